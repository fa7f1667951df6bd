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

Only hospitals' usual vans are chosen here. Other trips are weighed once their loads are known, in
extra_trips.py.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from bloodnet.model.arrays import Flags, Floats, Ints, next_true, sums_at
from bloodnet.stock.planner.delivery_costs import DeliveryCosts
from bloodnet.stock.planner.lane_charges import LaneCharges
from bloodnet.stock.planner.params import TRIP_DAYS, Params
from bloodnet.stock.planner.schedule import Schedule, firm_shipments, schedule_on
from bloodnet.stock.product_data import ProductData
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


def schedule_trips(
    products: Sequence[ProductData], sourcings: Sequence[Sourcing], charges: LaneCharges, params: Params
) -> list[Schedule]:
    """A schedule for each product."""
    vans = [_vans(*each, params) for each in zip(products, sourcings, charges.of_lanes, strict=True)]
    ids: dict[tuple[str, ...], int] = {}
    drops = [
        np.array([ids.setdefault(each.data.lanes.link_ids(lane), len(ids)) for lane in each.lane], int)
        for each in vans
    ]
    goes = _choose_days(vans, drops, charges, params) if ids else np.zeros((0, TRIP_DAYS), bool)
    return [
        schedule_on(each.data, each.sourcing, each.lane, goes[drop], params)
        for each, drop in zip(vans, drops, strict=True)
    ]


def _vans(data: ProductData, sourcing: Sourcing, of_lanes: sparse.csr_array, params: Params) -> DeliveryCosts:
    """The usual lanes that have a fixed cost, to hospitals with no usual lane that is free of one."""
    lanes, is_paid = data.lanes, of_lanes.sum(axis=1) > 0
    has_free_van = np.isin(lanes.target, lanes.target[sourcing.is_delivery & ~is_paid])
    firm, coming = firm_shipments(data, sourcing), np.zeros((*data.shape, max(data.days, TRIP_DAYS)))
    np.add.at(coming[..., : data.days], lanes.target[firm.lane], firm.expected)
    return DeliveryCosts(data, sourcing, np.flatnonzero(sourcing.is_delivery & ~has_free_van), coming, params)


def _choose_days(
    vans: Sequence[DeliveryCosts], drops: Sequence[Ints], charges: LaneCharges, params: Params
) -> Flags:
    """[drop, day]. `drops` has each product's, by van."""
    count, day = 1 + max(drop.max(initial=0) for drop in drops), np.arange(TRIP_DAYS)
    rounds = _rounds(vans, drops, count, charges)
    cycle, waiting = np.zeros((count, params.cycle_days[-1])), np.zeros((count, TRIP_DAYS))
    carried = [(each, drop) for each, drop in zip(vans, drops, strict=True) if len(drop)]
    for each, drop in carried:
        cycle[drop] += each.cycle(1 + np.arange(cycle.shape[1]))
    rhythm = _usual_rhythm(rounds, cycle)
    for each, drop in carried:
        waiting[drop] += each.waiting(rhythm.drop_interval[drop], TRIP_DAYS)
        waiting[drop[each.is_below_minimum & np.isfinite(rounds.drop_cost[drop, 0])], 1:] = np.inf

    drop_days = (rounds.usual_drop_cost / rhythm.drop_interval)[:, None] * day
    # The last day stands for all that is beyond it, even if nothing is open.
    drop_cost = np.column_stack([rounds.drop_cost[:, :-1], rounds.usual_drop_cost])
    first_drop = drop_cost - drop_days + waiting
    following = _following_trips(rounds, rhythm)
    from_then = np.minimum.accumulate(first_drop[:, ::-1], axis=1)[:, ::-1]
    later = np.take_along_axis(from_then, following[rounds.of_drop], axis=1)
    cost = rounds.cost - (rounds.usual_cost / rhythm.interval)[:, None] * day
    is_due = first_drop <= later
    cost = np.where(rounds.total(is_due.astype(float)) > 0, cost, np.inf)  # no trip goes for nobody
    first = (cost + rounds.total(np.minimum(first_drop, later))).argmin(axis=1)
    return _timetable(rounds, rhythm, first, following, is_due)


def _rounds(
    vans: Sequence[DeliveryCosts], drops: Sequence[Ints], count: int, charges: LaneCharges
) -> _Rounds:
    """Drops that share any fixed cost are one round."""
    is_open, pays = np.zeros((count, TRIP_DAYS), bool), sparse.csr_array((count, len(charges.cost)))
    for each, drop, of_lanes in zip(vans, drops, charges.of_lanes, strict=True):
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
    gap = np.minimum(day[:, None] + 1 + np.arange(longest), TRIP_DAYS - 1)  # [day, days − 1]
    is_within = np.arange(longest) < 2 * rhythm.interval[:, None]
    cost = np.where(is_within, rhythm.excess, np.inf)[:, None] + rounds.cost[:, gap]
    best = np.take_along_axis(np.broadcast_to(gap, cost.shape), cost.argmin(axis=-1)[..., None], axis=-1)[
        ..., 0
    ]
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
