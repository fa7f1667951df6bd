"""The order-up-to rule that banks follow by hand: each morning, fill every shelf up to its level.

    level = usual daily use × (days of stock + wait), in whole units, and at least the minimum stock

`wait` allows for the days on the road, and for the days with no van or no donors. A store's use is that of
the hospitals that it supplies. docs/replay.md describes the rule. The axes are those of `ProductData`.
"""

import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from bloodnet.model.arrays import Floats, Ints, next_true, sums_at
from bloodnet.stock.least_change import meet_firm_orders
from bloodnet.stock.orders import Order, Orders
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.params import FILL_STEPS, LOW_SHELF, ORDINARY_PRICE, RARE_USE, TINY
from bloodnet.stock.problem import ProductProblem, StockProblem
from bloodnet.stock.product_data import ProductData, product_data, stock_lots
from bloodnet.stock.sourcing import Suppliers, find_suppliers

WEEK = 7


@dataclass(frozen=True, eq=False)
class WeeklySources:
    """Where each shelf orders from in one week. The lists of routes and lanes are cheapest first."""

    suppliers: Suppliers
    routes: Ints
    ordinary_routes: Ints  # those that are usual, or not much dearer
    other_lanes: Ints  # those that are not usual
    lanes_from_idle_stores: Ints  # such a store is nobody's usual supplier
    # [shelf, day of that week]: how much longer an order must last than if a van came daily and at once.
    wait: Floats


def weekly_sources(problem: ProductProblem) -> WeeklySources:
    """For the week from the problem's date."""
    data = product_data(problem)
    suppliers, routes, lanes, shelves = find_suppliers(data), data.routes, data.lanes, data.shape[0]
    by_route_cost, by_lane_cost = (
        np.argsort(c, kind="stable") for c in (suppliers.route_cost, suppliers.lane_cost)
    )
    is_ordinary = suppliers.route_cost <= ORDINARY_PRICE * suppliers.shelf_cost[routes.target]
    is_ordinary |= suppliers.route_share > 0
    is_idle = ~data.shelves.has_patients & (sums_at(lanes.source, suppliers.lane_share, shelves) == 0)

    wait = np.zeros((shelves, WEEK))
    for paths, share in ((routes, suppliers.route_share), (lanes, suppliers.lane_share)):
        opens_next = next_true(paths.capacity(data.link_capacity, data.days) >= 1)[:, 1 : WEEK + 1]
        until_next = (opens_next - np.arange(WEEK)).clip(max=problem.product.shelf_life + 1)
        np.add.at(wait, paths.target, share[:, None] * (until_next - 1 + paths.days[:, None]))
    return WeeklySources(
        suppliers=suppliers,
        routes=by_route_cost,
        ordinary_routes=by_route_cost[is_ordinary[by_route_cost]],
        other_lanes=by_lane_cost[suppliers.lane_share[by_lane_cost] == 0],
        lanes_from_idle_stores=by_lane_cost[is_idle[lanes.source[by_lane_cost]]],
        wait=wait,
    )


@dataclass(frozen=True, eq=False)
class Usage:
    """What the rule knows of one morning, apart from the stock. Arrays are units a day, [shelf, group]."""

    sources: WeeklySources
    date: dt.date
    own: Floats  # by its own patients
    downstream: Floats  # by the shelves that it supplies

    @property
    def day(self) -> int:
        """Of the sources' week, from 0."""
        return (self.date - self.sources.suppliers.data.problem.date).days

    @property
    def wait(self) -> Floats:
        return self.sources.wait[:, self.day, None]


def usage_on(problem: ProductProblem, earlier: Usage | None = None) -> Usage:
    """The sources of an `earlier` morning are kept until their week is over."""
    is_kept = earlier and 0 <= earlier.day + (problem.date - earlier.date).days < WEEK
    sources = earlier.sources if earlier and is_kept else weekly_sources(problem)
    suppliers = sources.suppliers
    own = _as_stocked(suppliers.data, suppliers.at_shelves(problem.usual_use))
    return Usage(sources, problem.date, own, suppliers.with_downstream(own) - own)


def _as_stocked(data: ProductData, use: Floats) -> Floats:
    """A rare group's use goes to its best substitute that is stocked, or else to a more common one."""
    compatibility, mix = data.compatibility, data.donor_share
    use, order = use.copy(), np.lexsort((mix, compatibility.may_receive.sum(axis=0))).tolist()
    for at, group in enumerate(order):
        substitutes = compatibility.substitutes[group]
        wider = [donor for donor in substitutes if donor in order[at:]]
        stocked = np.full(len(use), max(wider, key=lambda donor: mix[donor], default=group))
        for donor in reversed(substitutes):
            stocked[use[:, donor] >= RARE_USE] = donor
        rare = np.flatnonzero((use[:, group] < RARE_USE) & (stocked != group))
        use[rare, stocked[rare]] += use[rare, group]
        use[rare, group] = 0
    return use


class Levels(Protocol):
    """How high the rule fills the shelves."""

    def units(self, usage: Usage) -> tuple[Floats, Floats]:
        """What each shelf keeps for its own patients, and for the shelves that it supplies; not rounded."""


class DaysOfStock(NamedTuple):
    hospital_days: float
    store_days: float | None  # None where no shelf supplies another

    def units(self, usage: Usage) -> tuple[Floats, Floats]:
        store_days = self.store_days or 0
        return usage.own * (self.hospital_days + usage.wait), usage.downstream * (store_days + usage.wait)


class OrderUpTo:
    """The rule as a `Policy`. It chooses each shelf's sources on its first morning, and then once a week."""

    def __init__(self, levels: Levels) -> None:
        self.levels = levels
        self._usage: dict[str, Usage] = {}

    def __call__(self, problem: StockProblem) -> Orders:
        lines: list[Order] = []
        for each in problem.products:
            usage = self._usage[each.product.name] = usage_on(each, self._usage.get(each.product.name))
            lots = stock_lots(each)
            shape = (*usage.own.shape, lots.life.max(initial=each.product.shelf_life + 1))
            on_hand, in_transit = (
                part.units_by(part.life - 1, shape)
                for part in map(lots.only, (lots.is_on_hand, ~lots.is_on_hand))
            )
            own = order_up_to(self.levels, usage, on_hand.astype(int), in_transit)
            lines += meet_firm_orders(product_data(each), own) if len(each.firm_orders) else own
        return Orders(tuple(lines))


def order_up_to(levels: Levels, usage: Usage, on_hand: Ints, in_transit: Floats) -> list[Order]:
    """One product's orders. The stock is [shelf, group, days until it expires]."""
    morning = _Morning(levels, usage, on_hand, in_transit)
    morning.use_up_idle_stock()
    morning.collect_as_usual()
    for lanes in usage.sources.suppliers.echelons:
        morning.deliver(lanes)
    morning.top_up_low_shelves()
    collections = [morning.data.collection(usage.date, *each) for each in morning.collected.items()]
    return collections + morning.shipments


def _whole_levels(levels: Levels, usage: Usage) -> tuple[Floats, Floats]:
    """Each shelf's level for its own patients and minimums; and that with what it keeps for others."""
    data = usage.sources.suppliers.data
    (own, for_others), minimum = np.floor(np.add(levels.units(usage), 0.5)), data.shelves.minimum
    own = np.maximum(own, minimum[:, :-1])
    # What a minimum for the total adds is split like the use.
    for shelf in np.flatnonzero(own.sum(axis=1) < minimum[:, -1]):
        use = usage.own[shelf] + usage.downstream[shelf] + TINY * data.donor_share
        more = (minimum[shelf, -1] - own[shelf].sum()) * use.cumsum() / use.sum()
        own[shelf] += np.diff(np.round(more), prepend=0)
    return own, own + for_others


class _Morning:
    """The shelves as the orders so far leave them. A position is what is on hand and in transit."""

    def __init__(self, levels: Levels, usage: Usage, on_hand: Ints, in_transit: Floats) -> None:
        self._sources, self._suppliers, self._date = usage.sources, usage.sources.suppliers, usage.date
        self.data = data = self._suppliers.data
        self._routes, self._lanes = data.routes, data.lanes
        self._called = data.route_group if data.shape[1] > 1 else np.full(len(data.routes), NONE)
        self._residual = data.link_capacity[:, usage.day :].copy()
        self._lane_capacity = data.lanes.capacity(self._residual, 1)[:, 0]  # before anything is sent
        self._use = usage.own + usage.downstream
        self._by_life, self._on_hand = on_hand.copy(), on_hand.sum(axis=-1)
        self._position = self._on_hand + in_transit.sum(axis=-1)
        self._own_level, self._level = _whole_levels(levels, usage)
        self.shipments: list[Order] = []
        self.collected: dict[int, int] = {}  # by route

    def use_up_idle_stock(self) -> None:
        """What lies in a store that is nobody's usual supplier would otherwise expire there."""
        if len(lanes := self._open(self._sources.lanes_from_idle_stores)):
            self._fill(lanes, self._level[self._lanes.target[lanes]], self._level[self._lanes.source[lanes]])

    def collect_as_usual(self) -> None:
        """A shelf needs what it lacks, and its share of what the shelves that it supplies still lack."""
        suppliers, need, routes = self._suppliers, self._level - self._position, self._sources.ordinary_routes
        is_waiting = np.bincount(self._routes.target, suppliers.route_share, len(need)) > 0

        def collect_at(shelves: Ints) -> None:
            for shelf in np.unique(shelves[is_waiting[shelves]]):
                self._collect_for_shelf(routes[self._routes.target[routes] == shelf], need[shelf])
                is_waiting[shelf] = False

        for lanes in reversed(suppliers.echelons):
            supplied = self._lanes.target[lanes]
            collect_at(supplied)
            by_lanes = np.bincount(self._lanes.target, suppliers.lane_share)[supplied]
            share = suppliers.lane_share[lanes] / by_lanes * (need[supplied].sum(axis=1) > 0)
            np.add.at(need, self._lanes.source[lanes], share[:, None] * need[supplied])
        collect_at(np.arange(len(need)))

    def deliver(self, lanes: Ints) -> None:
        """Send what each shelf lacks, the emptiest first. Then send substitutes for what it still lacks."""
        suppliers, lanes = self._suppliers, self._open(lanes)
        source, shelf = self._lanes.source[lanes], self._lanes.target[lanes]
        # A shelf that supplies others also orders what it is about to pass on.
        lacking = np.maximum(self._level - self._position, 0)
        level = (self._level + np.floor(suppliers.with_downstream(lacking) - lacking + 0.5))[shelf]
        # Where the source has enough for all, and the van has room, there is nothing to ration.
        asked, left = np.maximum(level - self._position[shelf], 0), self._on_hand - self._own_level
        np.subtract.at(left, source, asked)
        is_enough = (left[source] >= 0) & (self._lane_capacity[lanes] >= asked.sum(axis=1))[:, None]
        self._fill(lanes, level * is_enough, self._own_level[source], suppliers.lane_share)
        for step in FILL_STEPS if not is_enough.all() else ():
            rationed = np.ceil(step * level) * ~is_enough
            self._fill(lanes, rationed, step * self._own_level[source], suppliers.lane_share)
        self._fill(lanes, level, self._own_level[source])

        compatibility = self.data.compatibility
        short = compatibility.issue(
            self._position[shelf].astype(int), self._own_level[shelf].astype(int)
        ).short
        for at, group in zip(*np.nonzero(short), strict=True):
            for donor in compatibility.substitutes[group]:
                spare = self._on_hand[source[at], donor] - self._own_level[source[at], donor]
                sent = self._send(lanes[at], donor, int(min(short[at, group], spare)))
                short[shelf == shelf[at], group] -= sent

    def top_up_low_shelves(self) -> None:
        """A shelf that is still low turns to any source, however dear."""
        low, lanes = np.floor(LOW_SHELF * self._level), self._open(self._sources.other_lanes)
        kept = np.maximum(self._own_level, np.ceil(LOW_SHELF * self._level))
        self._fill(lanes, low[self._lanes.target[lanes]], kept[self._lanes.source[lanes]])
        routes = self._sources.routes
        for route in routes[(self._position < low).any(axis=1)[self._routes.target[routes]]]:
            shelf, group = self._routes.target[route], self._called[route]
            lacking = low[shelf] - self._position[shelf]
            self._collect(route, lacking.sum() if group == NONE else lacking[group])

    def _collect_for_shelf(self, routes: Ints, need: Floats) -> None:
        """Each route brings its usual share of one shelf's need. The cheapest then make up what is left."""
        total, shares, called = need.sum(), self._suppliers.route_share[routes], self._called[routes]
        left_to_lanes = max(total, 0) * (1 - shares.sum())
        for route, share in zip(routes[called == NONE], shares[called == NONE], strict=True):
            need -= self._collect(route, share * total)
        for route, group in zip(routes, called, strict=True):
            need -= self._collect(route, need.sum() - left_to_lanes if group == NONE else need[group])

    def _collect(self, route: int, wanted: float) -> Floats:
        """Order enough for `wanted` units to arrive, if there is room. Returns those expected, by group."""
        routes, group, multiplier = self._routes, self._called[route], self._routes.multiplier[route]
        units = routes.reserve(route, int(wanted / multiplier + 0.5), self._residual)
        mix = self.data.donor_share if group == NONE else np.arange(self.data.shape[1]) == group
        expected: Floats = units * multiplier * mix
        if units:
            shelf = routes.target[route]
            self.collected[route] = self.collected.get(route, 0) + units
            self._position[shelf] += expected
            if routes.days[route] == 0 and multiplier == 1 == mix.max():  # nothing is left to chance
                self._on_hand[shelf, mix.argmax()] += units
                self._by_life[shelf, mix.argmax(), self.data.product.shelf_life] += units
        return expected

    def _fill(self, lanes: Ints, level: Floats, kept: Floats, share: Floats | None = None) -> None:
        """Bring each lane's target to `level`, and leave `kept` at its source. Both are [lane, group]."""
        source, shelf = self._lanes.source[lanes], self._lanes.target[lanes]
        position = self._position[shelf]
        most = np.ceil((level - position) * (1 if share is None else share[lanes, None]) - TINY)
        at, group = np.nonzero((most > 0) & (self._on_hand[source] >= kept + 1))
        emptiest = np.argsort(position[at, group] / level[at, group], kind="stable")
        at, group = at[emptiest], group[emptiest]
        wants = lanes[at], source[at], shelf[at], group, most[at, group], level[at, group], kept[at, group]
        rows = zip(*(column.tolist() for column in wants), strict=True)
        for lane, giver, taker, its_group, units, up_to, keep in rows:
            if (spare := self._on_hand.item(giver, its_group) - keep) >= 1:
                lacking = up_to - self._position.item(taker, its_group) + 0.5
                self._send(lane, its_group, int(min(units, lacking, spare)))

    def _open(self, lanes: Ints) -> Ints:
        return lanes[self._lane_capacity[lanes] >= 1]

    def _send(self, lane: int, group: int, wanted: int) -> int:
        """Send the oldest units that the shelf should use in time, then the freshest. Returns how many."""
        if wanted <= 0:
            return 0
        lanes = self._lanes
        source, shelf, days = lanes.source.item(lane), lanes.target.item(lane), lanes.days.item(lane)
        by_life, use = self._by_life[source, group], self._use.item(shelf, group)
        lots = {last: by_life.item(last) for last in by_life.nonzero()[0].tolist() if last >= days}
        units = left = min(wanted, sum(lots.values()))
        if self._lane_capacity[lane] < np.inf:
            units = left = lanes.reserve(lane, units, self._residual)
        for last in (*(last for last in lots if use * (last - days + 1) >= 1), *reversed(lots)):
            if taken := min(left, lots[last]):
                lots[last], left = lots[last] - taken, left - taken
                by_life[last] = lots[last]
                self.shipments.append(self.data.shipment(self._date, lane, group, last + 1, taken))
                if days == 0:
                    self._by_life[shelf, group, last] += taken
            if not left:
                break
        self._on_hand[source, group] -= units
        self._on_hand[shelf, group] += units * (days == 0)
        self._position[source, group] -= units
        self._position[shelf, group] += units
        return units
