"""The rounding stage: from the programs' fractions to whole units of exact expiry.

Variables:   for each fraction, whether it is rounded up.
Objective:   to stay near the plan, by largest-remainder rounding: each amount is rounded down, and then those
             with the largest remainders go up by one, while their total is still half a unit short.
Constraints: the links' capacities; and only units that are on hand are shipped.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.paths import Paths
from bloodnet.stock.planner.allocation import Allocation
from bloodnet.stock.planner.marginal_costs import band_of
from bloodnet.stock.planner.params import COLLECTION_TOLERANCE, NEGLIGIBLE_UNITS, TOLERANCE
from bloodnet.stock.planner.trips import Schedule
from bloodnet.stock.product_data import Lots, ProductData

Move = tuple[int, int, int]  # lane, group, and band or life


class Collections(NamedTuple):
    units: Ints  # [route, day], as far as the horizon
    residual_capacity: Floats  # [link, day]: what today's collections leave


class Shipment(NamedTuple):
    """Whole units of one expiry."""

    lane: int
    group: int
    life: int  # days of use left, today included
    units: int


def round_collections(schedule: Schedule, planned: Floats) -> Collections:
    """`planned` is [route, day]. Today's is rounded within each zone and group, and later days' by route."""
    data, zones = schedule.data, schedule.sourcing.zones
    routes, residual, horizon = data.routes, data.link_capacity.copy(), data.problem.horizon
    today = np.floor(planned[:, 0] + COLLECTION_TOLERANCE).astype(int)
    np.subtract.at(residual, (routes.leg_link, routes.leg_day), today[routes.leg_path])
    zone_and_group = zones.of_shelf[routes.target] * (data.shape[1] + 1) + data.route_group
    _, total = np.unique(zone_and_group, return_inverse=True)
    remainder = planned[:, 0] - today
    lacking = np.bincount(total, remainder)
    for route in np.argsort(-remainder, kind="stable")[: np.count_nonzero(remainder > TOLERANCE)]:
        legs = routes.legs(route)
        if lacking[total[route]] >= 0.5 and (residual[legs] >= 1).all():
            today[route] += 1
            residual[legs] -= 1
            lacking[total[route]] -= 1
    # Rounding the running total keeps a route that is used a little on many days.
    later = np.diff(np.round(planned[:, 1:horizon].cumsum(axis=1)), prepend=0)
    later = np.minimum(later, schedule.route_capacity[:, 1:horizon])
    return Collections(np.column_stack([today, later]).astype(int), residual)


def round_shipments(
    data: ProductData, lots: Lots, allocation: Allocation, residual_capacity: Floats
) -> list[Shipment]:
    """Rounded within each receiving shelf's total, and its total of each group."""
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
    return sorted(
        Shipment(*lot, int(units)) for lot, units in _without_cycles(data.lanes, picker.sent).items()
    )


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
