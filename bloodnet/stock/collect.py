"""The first program: what each zone collects in the coming weeks, and so what a unit is worth tonight.

It follows each zone's expected stock of each group. The axes are zone, group and step.

    morning = last night's stock + arrivals
    night   = morning − issued − expired
    overdue = all that has fallen due − all that was issued or expired ≤ 0

The last line is first to expire, first out. Shortfall and expiry are convex curves of these stocks.
"""

from dataclasses import dataclass

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.counts import Counts, RunDown, days_on_shelf, run_down
from bloodnet.stock.loads import LinkLoads
from bloodnet.stock.needs import Needs
from bloodnet.stock.night import Night
from bloodnet.stock.program import ABSENT, Program
from bloodnet.stock.steps import Steps
from bloodnet.stock.supply import Inlets, add_collections, add_transfers
from bloodnet.stock.tune import T
from bloodnet.stock.zones import Zones

_EXPIRY_DEVIATIONS = np.array([-3, -2.2, -1.7, -1.3, -0.9, -0.5, 0, 0.6, 1.4, 3])


@dataclass(frozen=True, eq=False)
class Outlook:
    collected: Floats  # [route, day]
    # [zone, group, life]: the worth of a unit that has so many days left today, and is still there tonight.
    value: Floats
    rent: (
        Floats  # [zone, group, day]: what it is worth to have a unit on each of the next days, from tomorrow
    )
    short: Floats  # [zone, day]: the units that patients are expected to lack
    # Today's planned transfers between zones: [transfer], [transfer] and [transfer, group].
    source: Ints
    target: Ints
    transferred: Floats
    cluster: Ints  # [zone]


def plan_collections(night: Night, zones: Zones) -> Outlook:
    steps = Steps(night.days, int(zones.lead.max(initial=0)))
    stocks = _Stocks(night, zones, steps)
    program = stocks.program
    most = 3 * night.rate.sum() + night.minimum.sum()
    loads = LinkLoads(program, night.network, steps.total(night.capacity), steps.length, most)
    inlets = Inlets(
        *(np.pad(rows, ((0, 0), (0, 0), (0, 1)), constant_values=ABSENT) for rows in stocks.inlets)
    )
    orders, share_of_step = add_collections(program, night, zones, steps, loads, inlets)
    transfers = add_transfers(program, night, zones, steps, loads, inlets)
    loads.close()
    solution = program.solve()

    # A unit that is left tonight arrives tomorrow, as it were, and falls due on its last day.
    arriving, due = solution.duals[inlets.arriving], solution.duals[inlets.due]
    last_day = np.arange(-1, max(night.product.shelf_life + 1, night.lots.life.max(initial=0)))
    place = np.interp(last_day, np.append(steps.last, night.days + 14), np.arange(len(steps) + 1))
    step = np.minimum(place.astype(int), len(steps) - 1)
    value = -arriving[..., 1:2] - due[..., step] - (due[..., step + 1] - due[..., step]) * (place - step)
    value[..., :2] = -night.product.expiry_cost
    return Outlook(
        solution.values[orders][:, steps.of(np.arange(night.days))] * share_of_step,
        np.maximum.accumulate(value, axis=-1),
        np.diff(arriving[..., 1:5]).clip(0),
        np.repeat(solution.values[stocks.short].sum(axis=1) / steps.length, steps.length, axis=-1),
        transfers.source,
        transfers.target,
        solution.values[transfers.units[..., 0]].sum(axis=1),
        transfers.cluster,
    )


class _Stocks:
    def __init__(self, night: Night, zones: Zones, steps: Steps) -> None:
        self._night, self._zones, self._steps = night, zones, steps
        self._needs = needs = Needs(night, zones, steps)
        self.program = Program("Planning collections")
        self._demand = steps.total(needs.mean)
        arriving, self._due = self._by_step(night.lots.ready), self._by_step(night.lots.life - 1)

        # Until today's collection arrives, a zone can issue only what it already has.
        lead, variance = int(zones.lead.max(initial=0)), steps.total(needs.variance)
        usable = (arriving.cumsum(axis=-1) - self._due.cumsum(axis=-1) + self._due)[..., :lead]
        plenty = usable + self._demand.sum() + 1e3
        usable = np.where(np.arange(lead) < zones.lead[:, None, None], usable, plenty)
        known = run_down(self._due, self._demand, variance, usable)
        self._is_new = steps.last >= night.product.shelf_life  # units that are yet to be collected fall due
        self._may_expire = self._is_new | (known.expired > 1e-3)

        self._add_balances(arriving)
        noise = needs.noise((known.reach_variance - variance)[..., : lead + 1].clip(0))
        self._add_shortfalls(noise)
        self._add_expiry(known)
        self._add_minimums(noise)

    def _add_balances(self, arriving: Floats) -> None:
        program, product, steps, scale = (
            self.program,
            self._night.product,
            self._steps,
            self._zones.cost_scale,
        )
        every = np.ones(self._demand.shape, bool)
        nights = (steps.length + np.append(steps.length[1:], 1)) / 2
        evening = program.variables((product.holding_cost + 1e-5 * scale) * nights, where=every)
        self._morning = program.variables(0, where=every)  # of a step's last day, which has 1/n of its issues
        arrivals = program.equations(arriving)
        program.add(arrivals, self._morning, steps.length)
        program.add(arrivals, evening, 1 - steps.length)
        program.add(arrivals[..., 1:], evening[..., :-1], -1)
        balance = program.equations(-self._demand)
        program.add(balance, evening, steps.length)
        program.add(balance, self._morning, -steps.length)

        # The world goes on after the last step. What is left then is likely to be used, unless it is a lot.
        most = self._needs.mean.mean(axis=-1) * product.shelf_life * T.get("most", 0.75)
        left_over = program.variables(-T.get("term", 0.7) * self._zones.unit_cost, most)
        limit = program.rows(upper=0, where=left_over != ABSENT)
        program.add(limit, left_over)
        program.add(limit, evening[..., -1], -1)

        # A step in which nothing can expire has no row of its own, and is counted in the next that has one.
        has_row = self._may_expire | (steps.last == steps.days - 1)
        counted_in = np.minimum.accumulate(
            np.where(has_row, np.arange(len(steps)), len(steps))[..., ::-1], axis=-1
        )[..., ::-1]
        change = np.zeros(has_row.shape)
        np.add.at(change, (*np.indices(has_row.shape)[:2], counted_in), self._due - self._demand)
        ageing = np.take_along_axis(program.equations(change, where=has_row), counted_in, axis=-1)
        self._overdue = program.variables(0, upper=0, lower=-np.inf, where=has_row)
        self._expired = program.variables(product.expiry_cost + 1e-3 * scale, where=has_row)
        program.add(ageing, self._overdue)
        program.add(ageing[..., 1:], self._overdue[..., :-1], -1)
        self._outflow = np.stack([balance, ageing])
        program.add(self._outflow, self._expired)
        self.inlets = Inlets(arrivals, ageing)

    def _by_step(self, day: Ints) -> Floats:
        lots = self._night.lots
        units = np.zeros((*self._night.shape, len(self._steps) + 1))
        np.add.at(units, (lots.shelf, lots.group, self._steps.of(day)), lots.units)
        return self._zones.total(units[..., :-1])

    def _add_shortfalls(self, noise: Floats) -> None:
        """Patients whom their own group does not serve get a substitute, or go short."""
        program, needs, length = self.program, self._needs, self._steps.length
        groups, penalty = self._night.shape[1], needs.penalty[:, None, None]
        curves = needs.curves(noise)
        # A pool's curve only adds a cost: a patient who goes short leaves the unit's own cost unspent.
        is_pool = (np.arange(len(needs.donors)) >= groups)[:, None]
        saved = is_pool * np.maximum(penalty - self._zones.unit_cost, 0) * length * T.get("pool", 1)
        pieces = program.variables(-saved[..., None] * curves.slope, curves.width)
        stocked = program.rows(upper=0, where=(pieces != ABSENT).any(axis=-1))
        program.add(stocked[..., None], pieces)
        sets, donor = np.nonzero(needs.donors)
        program.add(stocked[:, sets], self._morning[:, donor], -1)

        served = program.rows(lower=self._demand)
        program.add(served[..., None], pieces[:, :groups], curves.slope[:, :groups] * length[:, None])
        self.short = short = program.variables(penalty, self._demand)
        program.add(served, short)
        program.add(self._outflow, short, -1)
        patient, donor = np.array(self._night.compatibility.pairs, int).reshape(-1, 2).T
        cost = self._night.product.substitution_penalty + 1e-3 * self._zones.cost_scale
        # A later substitute is reached only where the earlier ones run out too, which is hard to arrange.
        rank = np.array(
            [
                self._night.compatibility.substitutes[one].index(other)
                for one, other in zip(patient, donor, strict=True)
            ]
        )
        cost += T.get("fric", 0.3) * self._zones.cost_scale * (1 - T.get("f0", 1) * 0.5**rank)[:, None]
        self.substituted = substituted = program.variables(
            cost, self._demand[:, patient] * T.get("subcap", 1) ** (self._night.mix[patient] > 0.2)[:, None]
        )
        program.add(served[:, patient], substituted)
        program.add(self._outflow[:, :, patient], substituted, -1)
        program.add(self._outflow[:, :, donor], substituted)

    def _add_expiry(self, known: RunDown) -> None:
        """Expiry is a rising curve of the units that have fallen due, less their expected demand.

        For stock that exists, the slope is the chance P that demand falls short of those units. A unit that
        is still to be collected is replaced when it goes, so its slope a day is P over its expected stay.
        """
        program, steps, life = self.program, self._steps, self._night.product.shelf_life
        is_new, is_counted = self._is_new, self._may_expire
        usable_days = (life + 1 - self._zones.lead * T.get("cyc", 0))[:, None, None]
        daily = (moment.mean(axis=-1, keepdims=True) for moment in (self._needs.mean, self._needs.variance))
        whole_life = [moment * (life + 1) for moment in daily]
        is_capped = (steps.first > life) & (known.reach_variance > whole_life[1])
        mean, variance = np.where(is_capped, whole_life, known[1:])[..., None]
        knots = np.maximum(mean + _EXPIRY_DEVIATIONS * np.sqrt(variance + 0.1), 0)
        expires = np.zeros(knots.shape)
        middle = (knots[..., 1:] + knots[..., :-1] - 1)[is_counted] / 2
        expires[is_counted, :-1] = 1 - Counts(mean[is_counted], variance[is_counted]).above(middle)
        expires[..., -1] = 1
        stay = days_on_shelf(expires, usable_days[..., None]) ** T.get("stay", 1)
        stay = np.maximum(stay / self._day_after_factor()[..., None], 1)
        slope = np.where(is_new[:, None], np.minimum(expires / stay * steps.length[:, None], 1), expires)

        pieces = program.variables(0, np.diff(knots, append=np.inf), where=is_counted[..., None])
        # Old units cannot all be where the next patient is. So they lose a part of their last day's demand.
        use = self._night.rate.sum(axis=1)
        scattered = 1 - self._zones.total(use**2) / (self._zones.total(use) ** 2 + 1e-9)
        missed = np.minimum(T.get("shift", 0.3) * (life + 1 - self._zones.lead), 2) * scattered.clip(0)
        missed = missed[:, None, None] * self._steps.mean(self._needs.mean) * is_new
        excess = program.rows(lower=(mean - knots[..., :1])[..., 0] + missed, where=is_counted)
        program.add(excess[..., None], pieces)
        program.add(excess, self._overdue, -1)
        # What expired within the life of a new unit is counted by its curve, and so is added back.
        earlier, later = np.arange(len(steps))[:, None], np.arange(len(steps))
        within = (steps.last[earlier] - steps.last[later] + usable_days) / steps.length[earlier]
        share = np.where(earlier == later, 1, within.clip(0, 1) * (earlier < later) * is_new[:, None])
        program.add(excess[:, :, None], self._expired[..., None], -share[:, None])
        expected = program.rows(lower=0, where=is_counted)
        program.add(expected, self._expired)
        program.add(expected[..., None], pieces, -slope)
        # The curve may ask for more than an empty shelf has, so its loss can be paid for instead.
        loss = 2 * (self._zones.cost_scale + self._night.product.expiry_cost)
        program.add(expected, program.variables(loss, where=is_counted))

    def _day_after_factor(self) -> Floats:
        """An expiry loses more where a unit one day younger would surely have been used.

        That is where demand on the day after is high, compared with the delivery that came next.
        """
        steps, needs = self._steps, self._needs
        after = np.minimum(steps.last + 1, steps.days - 1)
        delivered = (after - self._night.product.shelf_life + self._zones.lead[:, None, None]).clip(0)
        busier = needs.mean[..., after] - np.take_along_axis(needs.mean, delivered, axis=-1)
        deviations = busier / np.sqrt(needs.variance.mean(axis=-1, keepdims=True) + 0.1) * (steps.length == 1)
        return np.asarray(np.clip(1 + T.get("seas", 0.3) * deviations, 0.6, 1.4))

    def _add_minimums(self, noise: Floats) -> None:
        """A zone needs each hospital's minimum or its demand, whichever is more, and a margin."""
        night, zones, program = self._night, self._zones, self.program
        groups = night.shape[1]
        counted = np.vstack([np.eye(groups), np.ones(groups)])  # [minimum, group]
        has_minimum = zones.total(night.minimum)[..., None] > 0
        if not has_minimum.any():
            return
        wanted = np.maximum(counted @ self._steps.mean(self._needs.covered[0]), night.minimum[..., None])
        rows = program.rows(zones.total(wanted) + 2 * np.sqrt(counted @ noise[:, :groups]), where=has_minimum)
        minimum, group = np.nonzero(counted)
        program.add(rows[:, minimum], self._morning[:, group])
        cost = zones.cost_scale + night.product.expiry_cost + night.product.holding_cost
        program.add(rows, program.variables(cost * self._steps.length, where=rows != ABSENT))


def whole_collections(night: Night, zones: Zones, planned: Floats) -> tuple[Ints, Floats]:
    """Today's collections in whole units, [route]; and the room that they leave, [link, day].

    Each is rounded down. Then those that lost most get a unit back, while their zone lacks half a unit.
    """
    routes, room = night.routes, night.capacity.copy()
    units = np.floor(planned + 1e-7).astype(int)
    np.subtract.at(room, (routes.leg_link, routes.leg_day), units[routes.leg_way])
    kind = zones.zone[night.route_shelf] * (night.shape[1] + 1) + night.route_group
    _, kind = np.unique(kind, return_inverse=True)
    remainder = planned - units
    lacking = np.bincount(kind, remainder)
    for route in np.argsort(-remainder, kind="stable")[: np.count_nonzero(remainder > 1e-6)]:
        legs = routes.legs(route)
        if lacking[kind[route]] >= 0.5 and (room[legs] >= 1).all():
            units[route] += 1
            room[legs] -= 1
            lacking[kind[route]] -= 1
    return units, room
