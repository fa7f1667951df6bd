"""The quadratic program that PIQP and Newton's method both solve, and the matrix of its Newton steps."""

from __future__ import annotations

import threading
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import qdldl
from scipy import sparse
from scipy.sparse import csgraph

from bloodnet.model.arrays import Flags, Floats, Ints, sums_at
from bloodnet.model.network import Network

_MANY_PIECES = 5000
_last = threading.local()  # a factorization is overwritten in place, so threads must not share one


class QpSolution(NamedTuple):
    flow: Floats  # on each piece
    price: Floats  # at each node
    converged: bool = False


@dataclass(frozen=True, eq=False)
class QuadraticProgram:
    """A minimum-cost flow problem with losses, whose marginal costs are piecewise linear.

        minimize    Σ over pieces  cost·x + slope·x²/2
        subject to  0 ≤ x ≤ width                              on each piece
                    inflow − outflow = required_balance        at each node but the outside

    An *arc* is a link, or the supply that a demand point keeps. A *piece* is one segment of an arc's flow,
    and one variable x. It takes x from its tail and gives multiplier·x to its head. The nodes are the
    facilities and, last, the *outside*, which stands for all origins and all patients. A node's *price* is
    the dual of its balance. The outside need not balance, and its price is 0.
    """

    arc: Ints  # a link's position, or the number of links plus a demand point's position
    start: Floats  # the arc's flow where the piece begins
    end: Floats
    width: Floats  # end − start, or 0 for a piece that must stay empty
    cost: Floats  # the marginal cost at the start; negative for a supply, which saves a penalty
    slope: Floats
    tail: Ints
    head: Ints
    multiplier: Floats
    required_balance: Floats
    # A small flow and a small price for this problem. They scale tolerances where flows or prices are 0.
    flow_floor: float
    price_floor: float

    @property
    def outside(self) -> int:
        return len(self.required_balance) - 1

    @property
    def is_large(self) -> bool:
        """Whether the heuristics that save Newton steps repay their own cost."""
        return len(self.cost) >= _MANY_PIECES

    def inflow(self, flow: Floats) -> Floats:
        """At each node, Σ multiplier·x over the pieces that end there."""
        return sums_at(self.head, self.multiplier * flow, len(self.required_balance))

    def outflow(self, flow: Floats) -> Floats:
        """At each node, Σ x over the pieces that begin there."""
        return sums_at(self.tail, flow, len(self.required_balance))

    def hessian(self, flow_per_price: Floats, diagonal_floor: Floats) -> tuple[Floats, Floats]:
        """The matrix A·diag(flow_per_price)·Aᵀ + diag(diagonal_floor), as `Laplacian.factorize` takes it.

        A is the incidence matrix: a piece's column has −1 at its tail and its multiplier at its head.
        `flow_per_price` is how much each piece's flow rises with its price difference. So the matrix times a
        change in the prices is the change in each node's excess.
        """
        coupling = flow_per_price * self.multiplier
        diagonal = (self.outflow(flow_per_price) + self.inflow(coupling)) * (1 + 1e-14)
        return coupling, diagonal + diagonal_floor

    def excess(self, flow: Floats) -> Floats:
        """At each node, inflow − outflow − required_balance; 0 at the outside."""
        excess = self.inflow(flow) - self.outflow(flow) - self.required_balance
        excess[self.outside] = 0.0
        return excess

    def price_difference(self, price: Floats) -> Floats:
        """The value that a unit gains on each piece: multiplier·price[head] − price[tail]."""
        return self.multiplier * price[self.head] - price[self.tail]

    def profit(self, flow: Floats, price: Floats) -> Floats:
        """What one more unit would earn on each piece. It is the reduced cost, negated."""
        return self.price_difference(price) - self.cost - self.slope * flow

    def flow_scale(self, flow: Floats) -> Floats:
        """How much each piece might carry: the larger flow through its two ends, up to its own end."""
        through = np.maximum(self.outflow(flow) + np.abs(self.required_balance), self.flow_floor)
        through[self.outside] = 0.0
        at_ends = np.maximum(through[self.tail], through[self.head] / self.multiplier)
        return np.minimum(at_ends, self.end + 1e-150)

    def price_scale(self, price: Floats) -> Floats:
        """For each piece, the larger price at its two ends, and at least `price_floor`."""
        size = np.abs(price)
        return np.maximum(np.maximum(size[self.tail], self.multiplier * size[self.head]), self.price_floor)

    def components(self, joining: Flags) -> Ints:
        """Label each node with its connected component over the `joining` pieces. The outside joins none."""
        inner = joining & (self.tail != self.outside) & (self.head != self.outside)
        ends, size = (self.tail[inner], self.head[inner]), self.outside + 1
        graph = sparse.coo_array((np.ones(len(ends[0])), ends), shape=(size, size))
        return csgraph.connected_components(graph, directed=False)[1].astype(np.intp)

    def within(self, nodes: Flags) -> QuadraticProgram:
        """The same pieces, where only these nodes must balance and all others are part of the outside.

        The nodes keep their order, and each piece becomes an arc of its own.
        """
        position = np.where(nodes, np.cumsum(nodes) - 1, nodes.sum())
        return replace(
            self,
            arc=np.arange(len(self.arc)),
            tail=position[self.tail],
            head=position[self.head],
            required_balance=np.append(self.required_balance[nodes], 0.0),
        )

    def only(self, chosen: Flags | Ints) -> QuadraticProgram:
        """The program with these pieces alone, and the same nodes."""
        columns = ("arc", "start", "end", "width", "cost", "slope", "tail", "head", "multiplier")
        return replace(self, **{name: getattr(self, name)[chosen] for name in columns})


def link_ends(network: Network) -> tuple[Ints, Ints]:
    """The nodes at the tail and the head of each link. Every origin is the outside."""
    is_origin, tail = network.facilities.is_origin, network.links.tail
    return np.where(is_origin[tail], len(is_origin), tail), network.links.head


class Laplacian:
    """The matrix of a Newton step, a weighted graph Laplacian, with its LDLᵀ factorization by qdldl.

    Which entries can be nonzero depends only on which facilities are linked. So one symbolic factorization
    serves every step, and every network with the same links.
    """

    def __init__(self, tail: Ints, head: Ints, nodes: int) -> None:
        self._tail, self._head, self._nodes = tail, head, nodes
        inner = np.maximum(tail, head) < nodes - 1
        above = np.maximum(tail, head)[inner] * nodes + np.minimum(tail, head)[inner]
        positions, entries = np.unique(np.append(np.arange(nodes) * (nodes + 1), above), return_inverse=True)
        self._diagonal = entries[:nodes]
        # Supplies and links from origins have no entry off the diagonal. They share the outside's.
        self._entry = np.full(len(tail) + 1, self._diagonal[-1])
        self._entry[:-1][inner] = entries[nodes:]
        values = np.zeros(len(positions))
        values[self._diagonal] = 1.0
        starts = np.searchsorted(positions, np.arange(nodes + 1) * nodes)
        self._upper = sparse.csc_matrix((values, positions % nodes, starts), shape=(nodes, nodes))
        self._factors = qdldl.Solver(self._upper, upper=True)

    @staticmethod
    def of(network: Network) -> Laplacian:
        """The network's Laplacian. This thread's last one is reused if the links are the same."""
        (tail, head), nodes = link_ends(network), len(network.facilities.id) + 1
        last: Laplacian | None = getattr(_last, "laplacian", None)
        if not (
            last
            and last._nodes == nodes
            and np.array_equal(last._tail, tail)
            and np.array_equal(last._head, head)
        ):
            last = _last.laplacian = Laplacian(tail, head, nodes)
        return last

    @staticmethod
    def of_part(program: QuadraticProgram) -> Laplacian:
        """A new Laplacian, for a program that `QuadraticProgram.within` made."""
        return Laplacian(program.tail, program.head, program.outside + 1)

    def entries(self, program: QuadraticProgram) -> Ints:
        """For each piece, which stored entry of the matrix joins its two ends."""
        return self._entry.take(program.arc, mode="clip")

    def factorize(self, entries: Ints, coupling: Floats, diagonal: Floats) -> None:
        """Set the matrix to `diagonal`, with −Σ coupling over the pieces between each two nodes."""
        values = self._upper.data
        np.negative(sums_at(entries, coupling, len(values)), out=values)
        values[self._diagonal[-1]] = 0.0
        values[self._diagonal] += diagonal
        self._factors.update(self._upper, upper=True)

    def solve(self, right: Floats) -> Floats:
        """The x for which matrix·x = right."""
        solution: Floats = self._factors.solve(right)
        return solution
