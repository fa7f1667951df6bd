"""The trips stage: on which days each van goes, over all products together.

This is a joint replenishment problem. A *round* here is any vans that share a fixed cost K, or one van alone,
and a *drop* is one of its lanes, with its own fixed cost k. delivery_costs.py gives `cycle` and `waiting`.

1. The usual rhythm. The round goes every T days, and makes each drop on every m-th trip, so as to minimize

       the cost of a day = K / T + Σ over its drops of (k + cycle(m × T)) / (m × T)

2. The first trip is on the open day τ that costs least beside that rhythm, given this morning's stock. Each
   drop is made on that trip, or waits for a later one:

       cost(τ) = K − K × τ / T + Σ over its drops of the least, over such days t, of
                 k − k × t / (m × T) + waiting(t)

3. Later trips follow at the open days that are nearest in cost to T.

This is an (s, S) policy, worked out afresh each morning: a van goes once another day's wait would cost more
than an average day. A fixed cost is 0 on a day when a firm order or a kept van pays it anyway.

The loads are decided later, so `top_ups` then asks again with the real ones. Only hospitals' usual vans are
chosen here. Other trips are in extra_trips.py.
"""

import datetime as dt
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from bloodnet.model.arrays import Flags, Floats, Ints, next_true, sums_at
from bloodnet.stock.planner.delivery_costs import DeliveryCosts
from bloodnet.stock.planner.lane_charges import LaneCharges
from bloodnet.stock.planner.params import TINY, TRIP_DAYS, Params
from bloodnet.stock.planner.schedule import Schedule, firm_shipments, schedule_on
from bloodnet.stock.product_data import Lots, ProductData
from bloodnet.stock.sourcing import Sourcing


class _Rounds(NamedTuple):
    of_drop: Ints  # [drop]
    usual_cost: Floats  # [round]
    usual_drop_cost: Floats  # [drop]
    cost: Floats  # [round, day]: infinite where none of its drops is open
    drop_cost: Floats  # [drop, day]: infinite where it is closed

    def total(self, by_drop: Floats) -> Floats:
        """[drop, ...] to [round, ...]."""
        totals = np.zeros((len(self.usual_cost), *by_drop.shape[1:]))
        np.add.at(totals, self.of_drop, by_drop)
        return totals


class _Rhythm(NamedTuple):
    interval: Ints  # [round]: T
    drop_interval: Ints  # [drop]: m × T
    excess: Floats  # [round, days − 1]: how much more a cycle of so many days costs than as many usual days


class Trips:
    """The hospitals' paid vans, of every product. Their rhythm is worked out once, when this is made."""

    def __init__(
        self,
        products: Sequence[ProductData],
        sourcings: Sequence[Sourcing],
        charges: LaneCharges,
        params: Params,
    ) -> None:
        self._costs = [
            _delivery_costs(*each, params) for each in zip(products, sourcings, charges.of_lanes, strict=True)
        ]
        ids: dict[tuple[str, ...], int] = {}
        # For each product, [lane]. Products share a drop if their lanes have the same links.
        self._drops = [
            np.array([ids.setdefault(each.data.lanes.link_ids(lane), len(ids)) for lane in each.lane], int)
            for each in self._costs
        ]
        self._count, self._params = len(ids), params
        if ids:
            self._rounds = _rounds(self._costs, self._drops, len(ids), charges)
            days = 1 + np.arange(params.cycle_days[-1])
            self._rhythm = _usual_rhythm(
                self._rounds, self._by_drop(lambda _, costs, drop: costs.cycle(days))
            )

    def schedules(self) -> list[Schedule]:
        """For each product, from this morning's stock."""
        goes = self._days_given([each.offered_today for each in self._costs])
        return [
            schedule_on(each.data, each.sourcing, each.lane, goes[drop], self._params)
            for each, drop in zip(self._costs, self._drops, strict=True)
        ]

    def top_ups(self, schedules: Sequence[Schedule], loads: Sequence[Floats]) -> list[Flags]:
        """For each product, [lane]: today's vans that would not have been chosen for the loads that they got.

        The allocation may keep back what the schedule counted on. Each of `loads` is [lane, group].
        """
        if not any(load[each.lane].any() for each, load in zip(self._costs, loads, strict=True)):
            return [np.zeros(len(load), bool) for load in loads]
        offered = [
            np.where(schedule.lane_capacity[each.lane, :1] >= 1, load[each.lane], each.offered_today)
            for each, schedule, load in zip(self._costs, schedules, loads, strict=True)
        ]
        goes, top_ups = self._days_given(offered)[:, 0], []
        for each, drop, schedule in zip(self._costs, self._drops, schedules, strict=True):
            stays = np.isin(np.arange(len(each.data.lanes)), each.lane[~goes[drop]])
            top_ups.append(stays & ~schedule.is_firm.any(axis=1))
        return top_ups

    def next_vans(self, stocks: Sequence[Lots]) -> list[dict[str, dt.date | None]]:
        """For each product and hospital: when the next van should arrive, from its stock after today's loads.

        A load may be smaller or older than the schedule took it to be.
        """

        def waiting(product: int, costs: DeliveryCosts, drop: Ints) -> Floats:
            lots, shape = stocks[product], costs.data.shape
            is_served = (lots.totals(shape) - costs.data.stock.totals(shape)).max(axis=1) > TINY
            # What a store kept back from today's van, it would keep back from the next.
            to_come = costs.offered(lots.only(~lots.is_on_hand))
            offered = np.where(
                is_served[costs.data.lanes.target[costs.lane], None], to_come, costs.offered(lots)
            )
            return costs.waiting(self._rhythm.drop_interval[drop], lots, offered)

        goes, next_vans = self._days(waiting, first_day=1), []
        for costs, drop in zip(self._costs, self._drops, strict=True):
            data, lanes = costs.data, costs.data.lanes
            has_firm_order = costs.coming[lanes.target[costs.lane], :, :TRIP_DAYS].any(axis=1)
            at, leaves = np.nonzero((goes[drop] | has_firm_order)[:, 1:])
            arrives = np.full(data.shape[0], np.inf)
            np.minimum.at(arrives, lanes.target[costs.lane[at]], 1 + leaves + lanes.days[costs.lane[at]])
            names, shelves = data.network.facilities.id[data.shelves.facility], lanes.target[costs.lane]
            dates = (
                None if np.isinf(day) else data.problem.date + dt.timedelta(day) for day in arrives[shelves]
            )
            next_vans.append(dict(zip(names[shelves], dates, strict=True)))
        return next_vans

    def _days_given(self, offered: Sequence[Floats]) -> Flags:
        """[drop, day], from this morning's stock, if each product's vans had these loads on offer."""

        def waiting(product: int, costs: DeliveryCosts, drop: Ints) -> Floats:
            cost = costs.waiting(self._rhythm.drop_interval[drop], _with_firm_orders(costs), offered[product])
            cost[costs.is_below_minimum & np.isfinite(self._rounds.drop_cost[drop, 0]), 1:] = np.inf
            return cost

        return self._days(waiting, first_day=0)

    def _by_drop(self, of_product: Callable[[int, DeliveryCosts, Ints], Floats]) -> Floats:
        """[drop, ...]: the sum over the products. The function gets a product's place, costs and drops."""
        parts = [
            (drop, of_product(at, self._costs[at], drop)) for at, drop in enumerate(self._drops) if len(drop)
        ]
        total = np.zeros((self._count, parts[0][1].shape[1]))
        for drop, part in parts:
            total[drop] += part
        return total

    def _days(self, waiting: Callable[[int, DeliveryCosts, Ints], Floats], first_day: int) -> Flags:
        """[drop, day]: whether it is made. No trip is before `first_day`."""
        if not self._count:
            return np.zeros((0, TRIP_DAYS), bool)
        rounds, rhythm, day = self._rounds, self._rhythm, np.arange(TRIP_DAYS)
        # The last day stands for all that is beyond it, even if nothing is open.
        first_drop = np.column_stack([rounds.drop_cost[:, :-1], rounds.usual_drop_cost])
        first_drop += self._by_drop(waiting)
        first_drop -= (rounds.usual_drop_cost / rhythm.drop_interval)[:, None] * day
        following = _following_trips(rounds, rhythm)
        from_then = np.minimum.accumulate(first_drop[:, ::-1], axis=1)[:, ::-1]
        later = np.take_along_axis(from_then, following[rounds.of_drop], axis=1)
        is_due = first_drop <= later
        cost = rounds.cost - (rounds.usual_cost / rhythm.interval)[:, None] * day
        cost += rounds.total(np.minimum(first_drop, later))
        is_possible = (rounds.total(is_due.astype(float)) > 0) & (day >= first_day)  # no trip goes for nobody
        first = np.where(is_possible, cost, np.inf).argmin(axis=1)
        return _timetable(rounds, rhythm, first, following, is_due)


def _with_firm_orders(costs: DeliveryCosts) -> Lots:
    """The stock, and what today's firm orders bring."""
    data, firm = costs.data, firm_shipments(costs.data, costs.sourcing)
    at, group = np.nonzero(firm.expected[..., 0])
    lane, units = firm.lane[at], firm.expected[at, group, 0]
    life = np.full(len(at), data.product.shelf_life)
    return data.stock.joined(
        Lots(data.lanes.target[lane], group, life, data.lanes.days[lane], units, 0 * units)
    )


def _delivery_costs(
    data: ProductData, sourcing: Sourcing, of_lanes: sparse.csr_array, params: Params
) -> DeliveryCosts:
    lanes, is_paid = data.lanes, of_lanes.sum(axis=1) > 0
    firm, coming = firm_shipments(data, sourcing), np.zeros((*data.shape, max(data.days, TRIP_DAYS)))
    np.add.at(coming[..., 1 : data.days], lanes.target[firm.lane], firm.expected[..., 1:])
    return DeliveryCosts(data, sourcing, np.flatnonzero(sourcing.is_delivery & is_paid), coming, params)


def _rounds(
    costs: Sequence[DeliveryCosts], drops: Sequence[Ints], count: int, charges: LaneCharges
) -> _Rounds:
    """Drops that share any fixed cost are one round."""
    is_open, pays = np.zeros((count, TRIP_DAYS), bool), sparse.csr_array((count, len(charges.cost)))
    for each, drop, of_lanes in zip(costs, drops, charges.of_lanes, strict=True):
        is_open[drop] |= _open_days(each.data)[each.lane]
        placed = sparse.csr_array((np.ones(len(drop)), (drop, each.lane)), shape=(count, of_lanes.shape[0]))
        pays = pays.maximum(placed @ of_lanes)
    is_shared = pays.sum(axis=0) > 1
    rounds, of_drop = connected_components(pays @ pays.T, directed=False)
    in_round = sparse.csr_array((np.ones(count), (of_drop, np.arange(count))), shape=(rounds, count))
    of_round = (in_round @ pays).minimum(1)
    shared, own = charges.cost * is_shared, charges.cost * ~is_shared
    goes = in_round @ is_open > 0
    goes[:, -1] = True

    def by_day(incurred: sparse.csr_array, cost: Floats, is_possible: Flags) -> Floats:
        return np.where(is_possible, np.asarray(incurred @ (cost[:, None] * ~charges.is_paid)), np.inf)

    usual = np.asarray(of_round @ shared), np.asarray(pays @ own)
    return _Rounds(of_drop.astype(int), *usual, by_day(of_round, shared, goes), by_day(pays, own, is_open))


def _open_days(data: ProductData) -> Flags:
    """[lane, day], for TRIP_DAYS. The plan's last week repeats."""
    day = np.arange(TRIP_DAYS)
    day = np.where(day < data.days, day, data.days - 7 + (day - data.days) % 7)
    return np.asarray(data.lanes.capacity(data.link_capacity, data.days)[:, day] >= 1)


def _usual_rhythm(rounds: _Rounds, cycle: Floats) -> _Rhythm:
    """`cycle` is [drop, days − 1]."""
    days = 1 + np.arange(cycle.shape[1])
    a_day = (rounds.usual_drop_cost[:, None] + cycle) / days
    choices = np.where(days % days[:, None] == 0, a_day[:, None], np.inf)  # [drop, T, m × T]
    of_round = rounds.usual_cost[:, None] / days + rounds.total(choices.min(axis=-1))
    best = of_round.argmin(axis=1)
    drop_interval = days[choices[np.arange(len(cycle)), best[rounds.of_drop]].argmin(axis=-1)]
    # A van alone has no cost but its drop's, so each of its trips is that drop.
    is_alone = sums_at(rounds.of_drop, np.ones(len(cycle)), len(best)) == 1
    interval = np.where(is_alone, rounds.total(drop_interval.astype(float)), days[best]).astype(int)
    of_round = np.where(is_alone[:, None], rounds.total(a_day), of_round)
    return _Rhythm(interval, drop_interval, (of_round - of_round.min(axis=1, keepdims=True)) * days)


def _following_trips(rounds: _Rounds, rhythm: _Rhythm) -> Ints:
    """[round, day]: the day of the next trip, after one on that day."""
    day, longest = np.arange(TRIP_DAYS), rhythm.excess.shape[1]
    later = np.minimum(day[:, None] + 1 + np.arange(longest), TRIP_DAYS - 1)  # [day, days − 1]
    is_within = np.arange(longest) < 2 * rhythm.interval[:, None]
    cost = np.where(is_within, rhythm.excess, np.inf)[:, None] + rounds.cost[:, later]
    best = later[day, cost.argmin(axis=-1)]
    next_open = next_true(np.isfinite(rounds.cost))[:, np.minimum(day + 1, TRIP_DAYS - 1)]
    return np.where(np.isfinite(cost.min(axis=-1)), best, next_open)


def _timetable(rounds: _Rounds, rhythm: _Rhythm, first: Ints, following: Ints, is_due: Flags) -> Flags:
    """[drop, day]. Each drop is first made when it `is_due`, and then on the trip nearest to its interval."""
    drop, of_drop = np.arange(len(rounds.of_drop)), rounds.of_drop
    goes, last = np.zeros(is_due.shape, bool), np.full(len(drop), -1)
    day = first[of_drop]
    while (day < TRIP_DAYS - 1).any():
        then = following[of_drop, day]
        is_made = np.where(last < 0, is_due[drop, day], (day + then) / 2 - last >= rhythm.drop_interval)
        is_made &= day < TRIP_DAYS - 1
        # A drop that is closed when its round goes is made on its next open day.
        on = next_true(np.isfinite(rounds.drop_cost))[drop, day]
        is_made &= on < TRIP_DAYS
        goes[drop[is_made], on[is_made]] = True
        last, day = np.where(is_made, on, last), then
    return goes
