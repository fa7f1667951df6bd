"""The first program's account of each zone's expected stock. The axes are zone, group and step.

    morning = last night's stock + arrivals
    evening = morning − issued − expired
    overdue = all that has fallen due − all that was issued or expired ≤ 0

The last line says that the first unit to expire is issued first, and that none is kept past its date.
"""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.counts import RunDown, run_down
from bloodnet.stock.night import Night
from bloodnet.stock.program import ABSENT, Program
from bloodnet.stock.rules_of_thumb import LEFT_OVER_MOST, LEFT_OVER_WORTH
from bloodnet.stock.steps import Steps, next_true
from bloodnet.stock.zones import Zones


class Inlets(NamedTuple):
    """The rows that count units as they arrive, and as they fall due. Both are [zone, group, step + 1]."""

    arriving: Ints
    due: Ints


class Balances:
    """All demand counts as issued from its own group. `outflow` is the rows to correct where it is not."""

    def __init__(self, program: Program, night: Night, zones: Zones, steps: Steps) -> None:
        self.program, self.night, self.zones, self.steps = program, night, zones, steps
        self.demand, self.variance = steps.total(zones.mean), steps.total(zones.variance)
        arriving, due = self._by_step(night.lots.ready), self._by_step(night.lots.life - 1)
        self.known = self._run_down(arriving, due)  # of the stock that exists
        self.is_new = steps.last >= night.product.shelf_life  # [step]: today's collection has fallen due
        self.may_expire = self.is_new | (self.known.expired > 1e-3)

        arrivals, balance = self._add_stock(arriving)
        ageing = self._add_ageing(due)
        self.outflow = np.stack([balance, ageing])
        program.add(self.outflow, self.expired)
        beyond = np.full((*self.demand.shape[:2], 1), ABSENT)
        self.inlets = Inlets(np.append(arrivals, beyond, axis=-1), np.append(ageing, beyond, axis=-1))

    def _by_step(self, day: Ints) -> Floats:
        lots = self.night.lots
        units = np.zeros((*self.night.shape, len(self.steps) + 1))
        np.add.at(units, (lots.shelf, lots.group, self.steps.of(day)), lots.units)
        return self.zones.total(units[..., :-1])

    def _run_down(self, arriving: Floats, due: Floats) -> RunDown:
        """Until today's collection arrives, a zone can issue only what it already has."""
        lead = self.zones.lead[:, None, None]
        usable = (arriving.cumsum(axis=-1) - due.cumsum(axis=-1) + due)[..., : lead.max(initial=0)]
        usable += (np.arange(usable.shape[-1]) >= lead) * (self.demand.sum() + 1e3)
        return run_down(due, self.demand, self.variance, usable)

    def _add_stock(self, arriving: Floats) -> tuple[Ints, Ints]:
        program, product, length = self.program, self.night.product, self.steps.length
        every = np.ones(self.demand.shape, bool)
        nights = (length + np.append(length[1:], 1)) / 2
        evening = program.variables(
            (product.holding_cost + 1e-5 * self.zones.cost_scale) * nights, where=every
        )
        # In a step of n days, `morning` is that of the last day, which has 1/n of the step's issues.
        self.morning = program.variables(0, where=every)
        arrivals = program.equations(arriving)
        program.add(arrivals, self.morning, length)
        program.add(arrivals, evening, 1 - length)
        program.add(arrivals[..., 1:], evening[..., :-1], -1)
        balance = program.equations(-self.demand)
        program.add(balance, evening, length)
        program.add(balance, self.morning, -length)

        most = LEFT_OVER_MOST * product.shelf_life * self.zones.mean.mean(axis=-1)
        left_over = program.variables(-LEFT_OVER_WORTH * self.zones.unit_cost, most)
        limit = program.rows(upper=0, where=left_over != ABSENT)
        program.add(limit, left_over)
        program.add(limit, evening[..., -1], -1)
        return arrivals, balance

    def _add_ageing(self, due: Floats) -> Ints:
        """A step in which nothing can expire has no row of its own, and is counted in the next that has."""
        program = self.program
        has_row = self.may_expire | (self.steps.last == self.steps.days - 1)
        counted_in, change = next_true(has_row), np.zeros(has_row.shape)
        np.add.at(change, (*np.indices(has_row.shape)[:2], counted_in), due - self.demand)
        ageing = np.take_along_axis(program.equations(change, where=has_row), counted_in, axis=-1)
        self.overdue = program.variables(0, upper=0, lower=-np.inf, where=has_row)
        cost = self.night.product.expiry_cost + 1e-3 * self.zones.cost_scale
        self.expired = program.variables(cost, where=has_row)
        program.add(ageing, self.overdue)
        program.add(ageing[..., 1:], self.overdue[..., :-1], -1)
        return ageing
