"""The orders that a least change may add to, in order to meet a morning's firm orders."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from bloodnet.model.arrays import Flags, Ints
from bloodnet.stock.due_orders import DueOrder
from bloodnet.stock.movements import OrderArrays
from bloodnet.stock.orders import Order
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.params import MOST_STORES_IN_TURN
from bloodnet.stock.product_data import ProductData


def helpful_orders(
    data: ProductData, today: Sequence[Order], moves: OrderArrays, all_due: Sequence[DueOrder]
) -> dict[Order, None]:
    """Each has 0 units. They are a set, in a fixed order."""
    gets_fewer = _shelves_that_get_fewer(data, moves, all_due)
    lacking = [due for due in all_due if due.is_short or gets_fewer[moves.paths.source[due.orders]].any()]
    additions = _additions(data, moves, lacking)
    return dict.fromkeys([*additions, *_replacements(data, today, moves, gets_fewer, additions)])


def _shelves_that_get_fewer(data: ProductData, moves: OrderArrays, all_due: Sequence[DueOrder]) -> Flags:
    """[shelf, and last NONE]: those beyond a link that carries more than is firm."""
    losing = [at for due in all_due if due.sent > due.units for at in due.orders.tolist()]
    paths, gets_fewer = moves.paths, np.zeros(data.shape[0] + 1, bool)
    while not gets_fewer[paths.target[losing]].all():
        gets_fewer[paths.target[losing]] = True
        losing = np.flatnonzero(gets_fewer[paths.source]).tolist()
    return gets_fewer


def _additions(data: ProductData, moves: OrderArrays, lacking: Sequence[DueOrder]) -> list[Order]:
    """An order of 0 units for each lot that could go on a link that may lack some, or on the way to it."""
    lanes, date, lots = data.lanes, data.problem.date, _lots_on_hand(data)
    routes = np.unique(data.routes.leg_path[np.isin(data.routes.leg_link, [due.link for due in lacking])])
    additions = [data.collection(date, route, 0) for route in routes.tolist()]
    for each in (moves, OrderArrays.of(data, additions)):
        arriving = np.column_stack([each.paths.target, each.group, each.life])[each.is_at_once]
        for shelf, group, life in arriving.tolist():
            lots[shelf].add((group, life))
    for due in lacking:
        own = lanes.leg_path[lanes.leg_link == due.link]
        for lane in [*_supplying_lanes(data, lanes.source[own]), *own.tolist()]:
            there, days = lots[lanes.source.item(lane)], lanes.days[lane]
            suitable = sorted(
                (group, life) for group, life in there if due.group in (NONE, group) and life > days
            )
            additions += (data.shipment(date, lane, *lot, 0) for lot in suitable)
            lots[lanes.target.item(lane)].update(() if days else suitable)
    return additions


def _replacements(
    data: ProductData,
    today: Sequence[Order],
    moves: OrderArrays,
    gets_fewer: Flags,
    additions: Sequence[Order],
) -> Iterator[Order]:
    """For each line that may lose its units, an order of 0 for each spare lot of its group at its sender.

    It may lose them to one of the additions; or, at a store, because fewer arrive there.
    """
    paths, added = moves.paths, OrderArrays.of(data, additions)
    is_refilled = gets_fewer & np.append(~data.shelves.has_patients, False)
    wanted = set(zip(added.paths.source.tolist(), added.group.tolist(), added.life.tolist(), strict=True))

    spare: dict[tuple[int, int], Counter[int]] = defaultdict(Counter)
    stock = data.stock.only(data.stock.is_on_hand)
    sent = np.column_stack([paths.source, moves.group, moves.life, -moves.units]).tolist()
    for shelf, group, life, units in [
        *np.column_stack([*stock[:3], stock.units]).astype(int).tolist(),
        *sent,
    ]:
        spare[shelf, group][life] += units
    for order, days, (shelf, group, life, _) in zip(today, paths.days.tolist(), sent, strict=True):
        if shelf != NONE and (is_refilled[shelf] or (shelf, group, life) in wanted):
            for other in sorted(each for each in +spare[shelf, group] if each > days):
                yield order.emptied._replace(expiry=order.date + dt.timedelta(other - 1))


def _lots_on_hand(data: ProductData) -> dict[int, set[tuple[int, int]]]:
    """By shelf, each group and life."""
    lots, stock = defaultdict(set), data.stock.only(data.stock.is_on_hand)
    for shelf, group, life in np.column_stack([stock.shelf, stock.group, stock.life]).tolist():
        lots[shelf].add((group, life))
    return lots


def _supplying_lanes(data: ProductData, senders: Ints) -> list[int]:
    """The lanes by which stores could reach these shelves this morning, the farthest first."""
    lanes, reached = data.lanes, senders
    is_usable = (lanes.days == 0) & ~data.shelves.has_patients[lanes.source]
    is_usable &= lanes.capacity(data.link_capacity, 1)[:, 0] >= 1
    found: list[int] = []
    for _ in range(MOST_STORES_IN_TURN):
        into = is_usable & np.isin(lanes.target, reached) & ~np.isin(lanes.source, reached)
        found, reached = [*np.flatnonzero(into).tolist(), *found], np.append(reached, lanes.source[into])
    return found
