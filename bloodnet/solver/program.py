"""The quadratic program that PIQP and Newton's method both solve."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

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

    def arrives(self, flow: Floats) -> Floats:
        """At each node, Σ multiplier·x over the pieces that end there."""
        return sums_at(self.head, self.multiplier * flow, len(self.required_balance))

    def leaves(self, flow: Floats) -> Floats:
        """At each node, Σ x over the pieces that begin there."""
        return sums_at(self.tail, flow, len(self.required_balance))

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

    def only(self, chosen: Flags | Ints) -> Program:
        """The program with these pieces alone, and the same nodes."""
        columns = ("owner", "start", "end", "width", "cost", "slope", "tail", "head", "multiplier")
        return replace(self, **{name: getattr(self, name)[chosen] for name in columns})
