"""The matrix of Newton's method: how each facility's excess changes with each price."""

from __future__ import annotations

import threading

import numpy as np
import qdldl
from scipy import sparse

from bloodnet.model.arrays import Floats, Ints, sums_at
from bloodnet.model.network import Network
from bloodnet.solver.pieces import link_ends
from bloodnet.solver.program import Program

_last = threading.local()  # a factorization is overwritten in place, so threads must not share one


class Laplacian:
    """A weighted graph Laplacian, factorized by qdldl.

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
        """This thread's last one, if the network is linked in the same way."""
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
    def of_part(program: Program) -> Laplacian:
        """A new one, for a program that `Program.within` made."""
        return Laplacian(program.tail, program.head, program.outside + 1)

    def entries(self, program: Program) -> Ints:
        """For each piece, which stored entry of the matrix joins its two ends."""
        return self._entry.take(program.owner, mode="clip")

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
