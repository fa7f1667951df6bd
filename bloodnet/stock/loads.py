"""What links add to a program: a capacity and a rising cost on the total that enters each one."""

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.model.network import Network
from bloodnet.stock.program import ABSENT, Program

PIECES, EXACT_PERIODS = 36, 3  # of a cost curve; after the first few periods it has a third as many


def first_unit_cost(network: Network) -> Floats:
    """[link]: the marginal cost at no flow, which every unit pays. `LinkLoads` adds the rest."""
    return network.costs.marginal(np.zeros(len(network.links.id)))


class LinkLoads:
    """Rows for each link and period, where `capacity` is [link, period] and periods are `days` long.

    A cost curve is cut into straight pieces, out to `most` units a day.
    """

    def __init__(self, program: Program, network: Network, capacity: Floats, days: Ints, most: float) -> None:
        self._program, self._network = program, network
        self._capacity, self._days, self._most = capacity, days, max(most, PIECES)
        self._entries: list[tuple[Ints, Ints, Ints, Floats, Floats]] = []

    def enter(self, link: Ints, period: Ints, variable: Ints, units: Floats, surviving: Floats) -> None:
        """For each 1 of a variable, `units` set out for the link, and the share `surviving` gets there.

        Room is kept for them all, since none may be lost on the day. The cost is that of those expected.
        """
        fields = np.broadcast_arrays(link, period, variable, units, units * surviving)
        is_limited = np.isfinite(self._capacity).any(axis=1) | ~self._network.costs.is_linear
        kept = (fields[2] != ABSENT) & (fields[3] > 0) & is_limited[fields[0]]
        link, period, variable, units, expected = (field[kept] for field in fields)
        self._entries.append((link, period, variable, units, expected))

    def close(self) -> None:
        """Add the rows. A variable that has a link to itself is left to its own upper bound."""
        program, costs, shape = self._program, self._network.costs, self._capacity.shape
        link, period, variable, units, expected = map(np.concatenate, zip(*self._entries, strict=True))
        first, last = np.full(shape, np.inf), np.full(shape, -np.inf)
        np.minimum.at(first, (link, period), variable)
        np.maximum.at(last, (link, period), variable)
        limits = program.rows(upper=self._capacity, where=np.isfinite(self._capacity) & (first < last))
        program.add(limits[link, period], variable, units)
        if costs.is_linear[link].all():
            return
        is_curved = ~costs.is_linear[:, None] & (first <= last)
        totals = program.equations(0, where=is_curved)
        program.add(totals[link, period], variable, expected)
        top = np.clip((self._capacity / self._days).max(axis=1), 1, self._most)
        # [knot, link]. Each piece is longer than the last by a fixed factor, to suit small and large flows.
        flows = np.expm1(np.linspace(0, 1, PIECES + 1)[:, None] * np.log1p(top / 5)) * 5
        curve = np.array([costs.total(flow) for flow in flows]) - first_unit_cost(self._network) * flows
        is_soon = np.arange(shape[1]) < EXACT_PERIODS
        for chosen, stride in ((is_soon, 1), (~is_soon, 3)):
            widths = np.diff(flows[::stride], axis=0)
            slopes, widths[-1] = np.diff(curve[::stride], axis=0) / widths, np.inf
            pieces = program.variables(
                slopes[..., None], widths[..., None] * self._days, where=is_curved & chosen
            )
            program.add(totals, pieces, -1)
