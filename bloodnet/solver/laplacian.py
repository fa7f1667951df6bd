"""How each facility's excess answers to the prices: a weighted graph Laplacian, factorized by qdldl."""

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
    """Its pattern depends only on which facilities are linked, so one symbolic factorization serves all."""

    def __init__(self, tail: Ints, head: Ints, nodes: int) -> None:
        self._tail, self._head, self._nodes = tail, head, nodes
        inner = tail < nodes - 1
        above = np.maximum(tail, head)[inner] * nodes + np.minimum(tail, head)[inner]
        entries, slots = np.unique(np.append(np.arange(nodes) * (nodes + 1), above), return_inverse=True)
        self._diagonal = slots[:nodes]
        # Links from the ground and demand points have no entry off the diagonal; the ground's own is reset.
        self._slot = np.full(len(tail) + 1, self._diagonal[-1])
        self._slot[:-1][inner] = slots[nodes:]
        values = np.zeros(len(entries))
        values[self._diagonal] = 1.0
        starts = np.searchsorted(entries, np.arange(nodes + 1) * nodes)
        self._upper = sparse.csc_matrix((values, entries % nodes, starts), shape=(nodes, nodes))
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

    def slots(self, program: Program) -> Ints:
        return self._slot.take(program.owner, mode="clip")

    def factorize(self, slots: Ints, coupling: Floats, diagonal: Floats) -> None:
        values = self._upper.data
        np.negative(sums_at(slots, coupling, len(values)), out=values)
        values[self._diagonal[-1]] = 0.0
        values[self._diagonal] += diagonal
        self._factors.update(self._upper, upper=True)

    def solve(self, right: Floats) -> Floats:
        solution: Floats = self._factors.solve(right)
        return solution
