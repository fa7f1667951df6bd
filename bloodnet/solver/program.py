"""The quadratic program that PIQP and Newton's method both solve."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from bloodnet.model.arrays import Flags, Floats, Ints, sums_at


class Solution(NamedTuple):
    flow: Floats  # on each piece
    price: Floats  # at each node
    converged: bool = False


@dataclass(frozen=True, eq=False)
class Program:
    """A flow problem whose marginal costs are straight lines.

        minimize    Σ over pieces  cost·x + slope·x²/2
        subject to  0 ≤ x ≤ width                              on each piece
                    arrives − leaves = required_balance        at each node but the outside

    A piece is one stretch of a link's flow or of a demand point's supply. It takes its flow x from its tail
    and gives multiplier·x to its head. The nodes are the facilities and, last, the outside, which stands
    for all origins and all patients. The outside has the price 0 and need not balance.
    """

    owner: Ints  # a link's position, or the number of links plus a demand point's position
    start: Floats  # the owner's flow where the piece begins
    end: Floats
    width: Floats  # end − start, or 0 for a piece that must stay empty
    cost: Floats  # the marginal cost at the start; negative for a supply, which saves a penalty
    slope: Floats
    tail: Ints
    head: Ints
    multiplier: Floats
    required_balance: Floats
    # The problem's own scale, which is used where flows or prices are 0.
    least_flow: float
    least_price: float

    @property
    def outside(self) -> int:
        return len(self.required_balance) - 1

    @property
    def is_large(self) -> bool:
        """Whether saving Newton steps is worth some extra work. In a small program it is not."""
        return len(self.cost) >= 5000

    def arrives(self, flow: Floats) -> Floats:
        """At each node, Σ multiplier·x over the pieces that end there."""
        return sums_at(self.head, self.multiplier * flow, len(self.required_balance))

    def leaves(self, flow: Floats) -> Floats:
        """At each node, Σ x over the pieces that begin there."""
        return sums_at(self.tail, flow, len(self.required_balance))

    def hessian(self, flow_per_reward: Floats, diagonal_floor: Floats) -> tuple[Floats, Floats]:
        """The matrix A·diag(flow_per_reward)·Aᵀ + diag(diagonal_floor), as `Laplacian.factorize` takes it.

        A has a column a piece, with −1 at its tail and its multiplier at its head. The matrix times a
        change in the prices is the change in each node's excess.
        """
        coupling = flow_per_reward * self.multiplier
        diagonal = (self.leaves(flow_per_reward) + self.arrives(coupling)) * (1 + 1e-14)
        return coupling, diagonal + diagonal_floor

    def excess(self, flow: Floats) -> Floats:
        """At each node, arrives − leaves − required_balance; 0 at the outside."""
        excess = self.arrives(flow) - self.leaves(flow) - self.required_balance
        excess[self.outside] = 0.0
        return excess

    def reward(self, price: Floats) -> Floats:
        """What a unit earns on each piece before its cost: multiplier·price[head] − price[tail]."""
        return self.multiplier * price[self.head] - price[self.tail]

    def profit(self, flow: Floats, price: Floats) -> Floats:
        """What one more unit would earn on each piece: reward − (cost + slope·x)."""
        return self.reward(price) - self.cost - self.slope * flow

    def flow_scale(self, flow: Floats) -> Floats:
        """How much each piece might carry: the larger flow through its two ends, up to its own end."""
        through = np.maximum(self.leaves(flow) + np.abs(self.required_balance), self.least_flow)
        through[self.outside] = 0.0
        at_ends = np.maximum(through[self.tail], through[self.head] / self.multiplier)
        return np.minimum(at_ends, self.end + 1e-150)

    def price_scale(self, price: Floats) -> Floats:
        """For each piece, the larger price at its two ends, and at least `least_price`."""
        size = np.abs(price)
        return np.maximum(np.maximum(size[self.tail], self.multiplier * size[self.head]), self.least_price)

    def price_groups(self, joining: Flags) -> Ints:
        """A number for each node, shared by the facilities that these pieces join."""
        inner = joining & (self.tail != self.outside) & (self.head != self.outside)
        ends, size = (self.tail[inner], self.head[inner]), self.outside + 1
        graph = sparse.coo_array((np.ones(len(ends[0])), ends), shape=(size, size))
        return csgraph.connected_components(graph, directed=False)[1].astype(np.intp)

    def within(self, nodes: Flags) -> Program:
        """The same pieces, where only these nodes must balance and all others are part of the outside.

        The nodes keep their order, and each piece becomes its own owner.
        """
        position = np.where(nodes, np.cumsum(nodes) - 1, nodes.sum())
        return replace(
            self,
            owner=np.arange(len(self.owner)),
            tail=position[self.tail],
            head=position[self.head],
            required_balance=np.append(self.required_balance[nodes], 0.0),
        )

    def only(self, chosen: Flags | Ints) -> Program:
        """The program with these pieces alone, and the same nodes."""
        columns = ("owner", "start", "end", "width", "cost", "slope", "tail", "head", "multiplier")
        return replace(self, **{name: getattr(self, name)[chosen] for name in columns})
