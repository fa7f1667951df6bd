"""What a least change may do: the orders that it may add to, and how far each may change."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from bloodnet.model.arrays import Flags, Floats, Ints, sums_at
from bloodnet.stock.diary import has_donors_today
from bloodnet.stock.due_orders import DueOrder, due_orders, fixed_orders
from bloodnet.stock.maximums import Limit, limits
from bloodnet.stock.movements import OrderArrays
from bloodnet.stock.orders import Order
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.params import MOST_STORES_IN_TURN, TINY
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
    additions = [data.collection(date, route, 0) for route in routes[has_donors_today(data)[routes]].tolist()]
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


@dataclass(frozen=True, eq=False)
class Morning:
    """The orders as they stand, and how far each may change. Arrays are [order] unless they say otherwise."""

    data: ProductData
    moves: OrderArrays
    due: list[DueOrder]
    is_firm: Flags  # it counts towards a firm order that is not met yet
    may_grow: Flags
    source_lot: Ints  # a lot is one group and life at one shelf. NONE but for a shipment
    target_lot: Ints  # NONE unless it arrives at once
    on_hand: Floats  # [lot]
    spare: Floats  # [lot]: what the orders leave

    @classmethod
    def of(cls, data: ProductData, moves: OrderArrays, may_grow: Flags) -> "Morning":
        stock, paths = data.stock.only(data.stock.is_on_hand), moves.paths
        places = [(stock.shelf, stock.group, stock.life)]
        places += [(shelf, moves.group, moves.life) for shelf in (paths.source, paths.target)]
        lots, lot = np.unique(np.vstack([np.column_stack(at) for at in places]), axis=0, return_inverse=True)
        held, source, target = np.split(lot, [len(stock.shelf), len(stock.shelf) + len(paths)])
        is_shipment, on_hand = paths.source != NONE, sums_at(held, stock.units, len(lots))
        spare = on_hand + sums_at(target, 1.0 * moves.units * moves.is_at_once, len(lots))
        spare -= sums_at(source, 1.0 * moves.units * is_shipment, len(lots))
        due, is_firm = due_orders(data, moves), np.zeros(len(paths), bool)
        for each in due:
            is_firm[each.orders] |= each.is_unmet
        ends = np.where(is_shipment, source, NONE), np.where(moves.is_at_once, target, NONE)
        return cls(data, moves, due, is_firm, may_grow, *ends, on_hand, spare)

    @cached_property
    def limits(self) -> list[Limit]:
        return list(limits(self.data, self.moves))

    @cached_property
    def is_fixed(self) -> Flags:
        return fixed_orders(self.moves, self.due)

    @cached_property
    def may_change(self) -> Flags:
        """Those that must or may grow or shrink, those that compete with them, and those that they feed."""
        paths, chosen = self.moves.paths, self.is_firm | self.may_grow
        for limit in self.limits:
            chosen[limit.arriving] |= limit.is_broken(self.moves.units, self.is_fixed)
        is_limited = np.isfinite(self.data.link_capacity[paths.leg_link, paths.leg_day])
        is_shared = np.isin(paths.leg_link, paths.leg_link[chosen[paths.leg_path] & is_limited])
        chosen[paths.leg_path[is_shared]] = True
        while True:
            touched = np.append(self.source_lot[chosen], self.target_lot[chosen])
            more = np.isin(self.source_lot, touched[touched != NONE])
            for limit in self.limits:
                more[limit.arriving] |= chosen[limit.arriving].any() or chosen[limit.leaving].any()
            if not (more & ~chosen).any():
                return chosen
            chosen |= more

    @cached_property
    def is_in_circle(self) -> Flags:
        """Units that go round in a circle would seem to come from nowhere."""
        moving = (self.source_lot != NONE) & (self.target_lot != NONE)
        ends = self.source_lot[moving], self.target_lot[moving]
        graph = sparse.csr_array((np.ones(moving.sum()), ends), shape=(len(self.spare),) * 2)
        part = connected_components(graph, connection="strong")[1]
        return np.asarray(moving & (part[self.source_lot] == part[self.target_lot]))

    @cached_property
    def is_crossing(self) -> Flags:
        """The orders as they stand send its group the opposite way, between the same two shelves."""
        paths, group = self.moves.paths, self.moves.group
        ways = list(zip(paths.source.tolist(), paths.target.tolist(), group.tolist(), strict=True))
        taken = set(compress(ways, self.moves.units))
        return np.array([(target, source, group) in taken for source, target, group in ways], bool)

    @cached_property
    def most_added(self) -> Floats:
        moves, paths = self.moves, self.moves.paths
        wanted = sum(abs(due.units - due.sent) for due in self.due if due.is_unmet)
        most = np.minimum(wanted, np.floor(paths.capacity(self.data.link_capacity, 1)[:, 0] + TINY))
        # A tight bound keeps the solver's tolerance from hiding a change.
        is_collection = paths.source == NONE
        shippable = self.on_hand.sum() + (moves.units + most)[is_collection & moves.is_at_once].sum()
        most = np.where(is_collection, most, np.minimum(most, shippable))
        return np.asarray(most * (self.may_grow & (self.is_firm | ~self.is_in_circle)))

    @cached_property
    def held_after(self) -> Floats:
        """The units of its group at its destination, once the orders as they stand have arrived."""
        data, moves, paths = self.data, self.moves, self.moves.paths
        held = data.stock.totals(data.shape)
        shipped = np.flatnonzero(paths.source != NONE)
        for shelf, sign in ((paths.target, 1), (paths.source, -1)):
            np.add.at(held, (shelf[shipped], moves.group[shipped]), sign * moves.units[shipped])
        return np.asarray(held[paths.target, moves.group])
