"""The rounding stage: from the programs' fractions to whole units of exact expiry.

Variables:   for each fraction, whether it is rounded up.
Objective:   to stay near the plan, by largest-remainder rounding: each amount is rounded down, and then those
             with the largest remainders go up by one, while their total is still half a unit short.
Constraints: the links' capacities; and only units that are on hand are shipped.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.paths import Paths
from bloodnet.stock.planner.allocator import Allocation
from bloodnet.stock.planner.marginal_costs import band_of
from bloodnet.stock.planner.params import COLLECTION_TOLERANCE, NEGLIGIBLE_UNITS, TINY, TOLERANCE, Params
from bloodnet.stock.planner.schedule import Schedule
from bloodnet.stock.planner.sessions import Collected
from bloodnet.stock.product_data import Lots, ProductData

Move = tuple[int, int, int]  # lane, group, and band or life


class Collections(NamedTuple):
    units: Ints  # [route, day], as far as the outlook
    residual_capacity: Floats  # [link, day]: what the orders and the firm sessions leave


class Shipment(NamedTuple):
    """Whole units of one expiry."""

    lane: int
    group: int
    life: int  # days of use left, today included
    units: int
    reason: str


def round_collections(data: ProductData, collected: Collected, place: Ints) -> Collections:
    """Today's orders are rounded within each place and group, firm sessions by day, and the outlook by route.

    `place` is [route]: its zone or its laboratory. Production is not yet given room.
    """
    routes, residual, days = data.routes, data.link_capacity.copy(), np.arange(data.outlook_days)
    planned = collected.units[:, days]
    is_firm = collected.is_firm[:, days]
    size = collected.size[:, days]
    planned = planned * (~data.is_production[:, None] | (days > 0))
    is_ordered = days == routes.notice[:, None]
    units = np.diff(np.round((planned * is_firm * ~is_ordered).cumsum(axis=0)), axis=0, prepend=0)
    units[is_ordered] = ordered = np.floor(planned[is_ordered] + COLLECTION_TOLERANCE)
    np.subtract.at(
        residual, (routes.leg_link[:, None], routes.leg_day[:, None] + days), units[routes.leg_path]
    )

    total = np.unique([place, data.route_group, routes.notice], axis=1, return_inverse=True)[1].ravel()
    remainder = planned[is_ordered] - ordered
    lacking = np.bincount(total, remainder)
    for route in np.argsort(-remainder, kind="stable")[: np.count_nonzero(remainder > TOLERANCE)]:
        link, day = routes.legs(route)
        legs = (link, day + routes.notice[route])
        is_shut = size[route, routes.notice[route]] and not ordered[route]
        if (
            lacking[total[route]] >= 0.5
            and (residual[legs] >= 1).all()
            and not (is_shut and remainder[route] < 0.5)
        ):
            units[route, routes.notice[route]] += 1
            residual[legs] -= 1
            lacking[total[route]] -= 1
    capacity = np.floor(routes.capacity(data.link_capacity, len(days)) + TINY)
    capacity[is_firm | is_ordered] = 0
    units += _outlook(
        planned * (~is_firm & ~is_ordered),
        np.minimum(size, capacity),
        capacity,
        place * (data.shape[1] + 1) + data.route_group,
    )
    return Collections(units.astype(int), residual)


def _outlook(planned: Floats, size: Floats, capacity: Floats, place: Ints) -> Floats:
    """Rounding the running total keeps a route that is used a little on many days. Arrays are [route, day].

    A session with a fixed cost opens once its place is owed half of its `size`, and then has at least that
    many donors. Of several, the one that is owed most is first.
    """
    units = np.minimum(np.diff(np.round(planned.cumsum(axis=1)), prepend=0), capacity)
    is_paid = size.any(axis=1)
    for routes in (np.flatnonzero(is_paid & (place == each)) for each in np.unique(place[is_paid])):
        units[routes], owed = 0, np.zeros(len(routes))
        is_used = planned[routes].sum(axis=1) > TOLERANCE
        for day in range(planned.shape[1]):
            owed += planned[routes, day]
            for at in np.argsort(-owed, kind="stable"):
                route = routes[at]
                if is_used[at] and owed.sum() >= max(size[route, day], 1) / 2:
                    units[route, day] = min(round(max(owed[at], size[route, day])), capacity[route, day])
                    owed[at] -= units[route, day]
    return np.asarray(units)


def round_shipments(
    schedule: Schedule, lots: Lots, allocation: Allocation, residual_capacity: Floats, params: Params
) -> list[Shipment]:
    """Rounded within each receiving shelf's total, and its total of each group."""
    data = schedule.data
    picker, target = _Picker(data.lanes, lots, allocation.bands, residual_capacity), data.lanes.target
    lane, group, band = np.nonzero(allocation.shipped > TOLERANCE)
    # Within a band, the busiest hospital gets the oldest units.
    order = np.argsort(-data.demand.average[target[lane], group], kind="stable")
    moves = zip(lane[order].tolist(), group[order].tolist(), band[order].tolist(), strict=True)
    wanted = _without_cycles(data.lanes, {move: float(allocation.shipped[move]) for move in moves})
    unsent = {move: int(units + TOLERANCE) for move, units in wanted.items()}
    remainder = {move: part for move, units in wanted.items() if (part := units - unsent[move]) > TOLERANCE}
    picker.send_all(unsent)

    totals = {move: ((target[move[0]], move[1]), (target[move[0]], None)) for move in remainder}
    lacking: dict[tuple[int, int | None], float] = defaultdict(float)
    for move, part in remainder.items():
        for total in totals[move]:
            lacking[total] += part
    for move in sorted(remainder, key=lambda move: -remainder[move]):
        if max(lacking[total] for total in totals[move]) >= 0.5 - NEGLIGIBLE_UNITS and picker.send(*move, 1):
            for total in totals[move]:
                lacking[total] -= 1
    picker.send_all(unsent)
    sent = Counter({move: int(units) for move, units in _without_cycles(data.lanes, picker.sent).items()})
    reasons = {
        move: allocation.reasons[move[0], move[1], band_of(allocation.bands, np.array(move[2]))]
        for move in sent
    }
    for waiting, ready in _swaps_for_own_units(schedule, allocation, sent, params):
        reasons.setdefault(ready, reasons[waiting])
    return sorted(Shipment(*move, units, reasons[move]) for move, units in sent.items() if units)


def _swaps_for_own_units(
    schedule: Schedule, allocation: Allocation, sent: Counter[Move], params: Params
) -> Iterator[tuple[Move, Move]]:
    """Change `sent`, so that no van waits for units where its own shelf has some that would do as well.

    They do as well if they last until the next van, and exchanging the two costs the allocation little.
    Yields each move that lost units, with the one that gained them.
    """
    data, lanes = schedule.data, schedule.data.lanes
    stock = data.stock.only(data.stock.is_on_hand)
    # By shelf and group, and then by life: the units that it had and has not sent, and those that it is sent.
    own: dict[tuple[int, int], Counter[int]] = defaultdict(Counter)
    arriving: dict[tuple[int, int], Counter[int]] = defaultdict(Counter)
    for shelf, group, life, units in np.column_stack([*stock[:3], stock.units]).astype(int).tolist():
        own[shelf, group][life] += units
    for (lane, group, life), units in sent.items():
        own[lanes.source.item(lane), group][life] -= units
        arriving[lanes.target.item(lane), group][life] += units
    most_cost = params.waiting_cost * schedule.sourcing.costs.scale

    is_swapping = True
    while is_swapping:
        is_swapping, swaps = False, []
        for lane, group, life in sent:
            source, target = lanes.source.item(lane), lanes.target.item(lane)
            if own[source, group][life] < 0:
                cost = allocation.last_unit_cost[target, group] - allocation.last_unit_cost[source, group]
                lives = np.array([life, *+own[source, group]])
                added = cost[band_of(allocation.bands, lives)] - cost[band_of(allocation.bands, lives[0])]
                lasts = lives >= min(life, max(schedule.protection_interval[target, 0], lanes.days[lane] + 1))
                swaps += [(added[at], lane, group, life, lives.item(at)) for at in np.flatnonzero(lasts)[1:]]
        for added_cost, lane, group, life, own_life in sorted(swaps):
            left, target = own[lanes.source.item(lane), group], (lanes.target.item(lane), group)
            # The next van may be waiting for the rest.
            kept_there = own[target][life] + arriving[target][life]
            units = min(sent[lane, group, life], -left[life], left[own_life], kept_there)
            if units > 0 and added_cost <= most_cost:
                is_swapping = True
                sent.update({(lane, group, life): -units, (lane, group, own_life): units})
                left.update({life: units, own_life: -units})
                arriving[target].update({life: -units, own_life: units})
                yield (lane, group, life), (lane, group, own_life)


def _without_cycles(lanes: Paths, moves: Mapping[Move, float]) -> dict[Move, float]:
    """Cancel units of one kind that would come back to where they started on the same morning."""
    left, source, target = dict(moves), lanes.source.tolist(), lanes.target.tolist()
    candidates = [move for move in moves if lanes.days[move[0]] == 0]
    while candidates:
        onward = {(source[move[0]], *move[1:]): move for move in candidates}
        going_on = [move for move in candidates if (target[move[0]], *move[1:]) in onward]
        if len(going_on) == len(candidates):  # every move leads to another, so following them must repeat
            path, move = [], candidates[0]
            while move not in path:
                path.append(move)
                move = onward[target[move[0]], *move[1:]]
            cycle = path[path.index(move) :]
            least = min(left[move] for move in cycle)
            left.update({move: left[move] - least for move in cycle})
        candidates = [move for move in going_on if left[move] > 0]
    return {move: units for move, units in left.items() if units > 0}


class _Picker:
    """Takes real units off the shelves, oldest first within a band, as far as stock and capacity allow."""

    def __init__(self, lanes: Paths, lots: Lots, bands: Ints, residual_capacity: Floats) -> None:
        self._lanes, self._residual = lanes, residual_capacity.copy()
        self._is_limited = lanes.capacity(residual_capacity, 1)[:, 0] < np.inf
        self._on_hand: dict[tuple[int, int, int], Counter[int]] = defaultdict(Counter)
        self.sent: Counter[Move] = Counter()
        lots = lots.only(lots.is_on_hand)
        rows = np.column_stack([lots.shelf, lots.group, band_of(bands, lots.life), lots.life, lots.units])
        for shelf, group, band, life, units in rows.astype(int).tolist():
            self._on_hand[shelf, group, band][life] += units

    def send_all(self, unsent: dict[Move, int]) -> None:
        """Go round again while anything moves, since a shelf may pass on what it has just received."""
        is_moving = True
        while is_moving:
            is_moving = False
            for move, units in unsent.items():
                if units and (sent := self.send(*move, units)):
                    unsent[move], is_moving = units - sent, True

    def send(self, lane: int, group: int, band: int, units: int) -> int:
        """Returns how many could be sent."""
        lanes = self._lanes
        on_hand = self._on_hand[lanes.source[lane], group, band]
        units = left = min(units, on_hand.total())
        if self._is_limited[lane]:
            units = left = lanes.reserve(lane, units, self._residual)
        for life in sorted(on_hand):
            if taken := min(left, on_hand[life]):
                on_hand[life] -= taken
                self.sent[lane, group, life] += taken
                left -= taken
                if lanes.days[lane] == 0:
                    self._on_hand[lanes.target[lane], group, band][life] += taken
        return units
