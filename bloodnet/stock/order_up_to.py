"""The order-up-to rule that banks follow by hand: each morning, fill every shelf up to its level.

    level = usual daily use × (days of stock + wait), in whole units, from the minimum to the maximum stock

`wait` allows for the days on the road, and for the days with no van or no donors. A store's use is that of
the hospitals that it supplies. A van with a fixed cost waits for the trigger of van_trigger.py.
docs/replay.md describes the rule. The axes are those of `ProductData`.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.least_change import meet_firm_orders
from bloodnet.stock.orders import Order, Orders
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.params import BUSY_USE, FILL_STEPS, LOW_SHELF, TINY, TRANSFER_WORTH
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.product_data import product_data, stock_lots
from bloodnet.stock.rule_levels import Levels, Usage, usage_on, whole_levels
from bloodnet.stock.van_trigger import Lane, VanNeed, lanes_served


class DaysOfStock(NamedTuple):
    hospital_days: float
    store_days: float | None  # None where no shelf supplies another
    trigger: float = 0.0

    def units(self, usage: Usage) -> tuple[Floats, Floats]:
        store_days = self.store_days or 0
        return usage.own * (self.hospital_days + usage.wait), usage.downstream * (store_days + usage.wait)


class OrderUpTo:
    """The rule as a `Policy`. It chooses each shelf's sources on its first morning, and then once a week."""

    def __init__(self, levels: Levels) -> None:
        self.levels = levels
        self._usage: dict[str, Usage] = {}

    def __call__(self, problem: StockProblem) -> Orders:
        counts = []
        for each in problem.products:
            usage = self._usage[each.product.name] = usage_on(each, self._usage.get(each.product.name))
            lots = stock_lots(each)
            shape = (*usage.own.shape, lots.life.max(initial=each.product.shelf_life + 1))
            on_hand, in_transit = (
                part.units_by(part.life - 1, shape)
                for part in map(lots.only, (lots.is_on_hand, ~lots.is_on_hand))
            )
            counts.append(Count(usage, on_hand.astype(int), in_transit))
        lines: list[Order] = []
        for each, own in zip(problem.products, order_up_to(self.levels, counts), strict=True):
            lines += meet_firm_orders(product_data(each), own) if len(each.firm_orders) else own
        return Orders(tuple(lines))


class Count(NamedTuple):
    """One product's morning. The stock is [shelf, group, days until it expires]."""

    usage: Usage
    on_hand: Ints
    in_transit: Floats


def order_up_to(levels: Levels, counts: Sequence[Count]) -> list[list[Order]]:
    """Each product's orders."""
    mornings = [_Morning(levels, *count) for count in counts]
    for morning in mornings:
        morning.use_up_idle_stock()
        morning.collect_as_usual()
    served = lanes_served((need for morning in mornings for need in morning.van_needs()), levels.trigger)
    for morning in mornings:
        morning.deliver_as_usual(served)
        morning.top_up_low_shelves()
    return [morning.orders() for morning in mornings]


class _Morning:
    """The shelves as the orders so far leave them. A position is what is on hand and in transit."""

    def __init__(self, levels: Levels, usage: Usage, on_hand: Ints, in_transit: Floats) -> None:
        self._sources, self._suppliers, self._date = usage.sources, usage.sources.suppliers, usage.date
        self._usage, self.data = usage, self._suppliers.data
        data = self.data
        self._routes, self._lanes = data.routes, data.lanes
        self._called = data.route_group if data.shape[1] > 1 else np.full(len(data.routes), NONE)
        self._residual = data.link_capacity[:, usage.day :].copy()
        self._lane_capacity = data.lanes.capacity(self._residual, 1)[:, 0]  # before anything is sent
        self._use = usage.own + usage.downstream
        self._by_life, self._on_hand = on_hand.copy(), on_hand.sum(axis=-1)
        self._position = self._on_hand + in_transit.sum(axis=-1)
        self._own_level, self._level = whole_levels(levels, usage)
        self._has_maximum = (data.shelves.maximum.min(axis=1) < np.inf).tolist()
        self._shipments: list[Order] = []
        self._collected: dict[int, int] = {}  # by route

    def orders(self) -> list[Order]:
        return [
            *(self.data.collection(self._date, *each) for each in self._collected.items()),
            *self._shipments,
        ]

    def use_up_idle_stock(self) -> None:
        """What lies in a store that is nobody's usual supplier would otherwise expire there."""
        self._transfer(self._sources.lanes_from_idle_stores, self._level, self._level)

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

    def van_needs(self) -> Iterator[VanNeed]:
        """No van is called for units that its source cannot give, or that the shelf has no room for.

        A need is pressing if a busy group will not last until tomorrow's van, if the shelf is under a
        minimum, or if a firm order sends the van anyway.
        """
        data, paid, firm = self.data, self._sources.paid_lanes, self.data.firm
        if not paid:
            return
        usual = self._open(np.array([lane for lane in paid if self._suppliers.lane_share[lane]], int))
        level, spare = self._level_with_onward(), self._on_hand > self._own_level
        uncovered = self._uncovered(self._own_level)
        until_tomorrows_van = self._use * (self._use >= BUSY_USE) * (1 + self._usage.wait)
        is_nearly_out = self._uncovered(np.ceil(until_tomorrows_van - TINY)) > 0
        is_under = self._position @ data.shelves.limit_groups.T < data.shelves.minimum
        firm_links = set(firm.link[(firm.units[..., self._usage.day] > 0).any(axis=1)].tolist())
        for lane in usual.tolist():
            has, shelf = spare[self._lanes.source[lane]], self._lanes.target[lane]
            lacking = np.floor(level[shelf] - self._position[shelf] + 0.5).clip(0)
            lacking = np.where(has, lacking, uncovered[shelf] * (data.compatibility.may_receive @ has))
            units = min(lacking.sum(), self._room(shelf)[-1])
            is_low = is_nearly_out[shelf] | (is_under[shelf, :-1] & has) | is_under[shelf, -1]
            is_pressing = (units >= 1 and lacking[is_low].any()) or not firm_links.isdisjoint(
                self._lanes.chains[lane]
            )
            yield VanNeed(
                self._lanes.link_ids(lane), paid[lane].rounds, units, level[shelf].sum(), is_pressing
            )

    def deliver_as_usual(self, served: set[Lane]) -> None:
        """On the free lanes, and on those paid ones that are `served`."""
        waiting = [lane for lane in self._sources.paid_lanes if self._lanes.link_ids(lane) not in served]
        for lanes in self._suppliers.echelons:
            self._deliver(lanes[~np.isin(lanes, waiting)] if waiting else lanes)

    def _level_with_onward(self) -> Floats:
        """A shelf that supplies others also orders what it is about to pass on."""
        lacking = np.maximum(self._level - self._position, 0)
        level: Floats = self._level + np.floor(self._suppliers.with_downstream(lacking) - lacking + 0.5)
        return level

    def _uncovered(self, units: Floats) -> Ints:
        """[shelf, group]: what it lacks of these, once its spare units of other groups have stood in."""
        return self.data.compatibility.issue(self._position.astype(int), units.astype(int)).short

    def _deliver(self, lanes: Ints) -> None:
        """Send what each shelf lacks, the emptiest first. Then send substitutes for what it still lacks."""
        suppliers, lanes = self._suppliers, self._open(lanes)
        source, shelf = self._lanes.source[lanes], self._lanes.target[lanes]
        level = self._level_with_onward()[shelf]
        # Where the source has enough for all, and the van has room, there is nothing to ration.
        asked, left = np.maximum(level - self._position[shelf], 0), self._on_hand - self._own_level
        np.subtract.at(left, source, asked)
        is_enough = (left[source] >= 0) & (self._lane_capacity[lanes] >= asked.sum(axis=1))[:, None]
        self._fill(lanes, level * is_enough, self._own_level[source], suppliers.lane_share)
        for step in FILL_STEPS if not is_enough.all() else ():
            rationed = np.ceil(step * level) * ~is_enough
            self._fill(lanes, rationed, step * self._own_level[source], suppliers.lane_share)
        self._fill(lanes, level, self._own_level[source])

        compatibility, short = self.data.compatibility, self._uncovered(self._own_level)[shelf]
        for at, group in zip(*np.nonzero(short), strict=True):
            for donor in compatibility.substitutes[group]:
                spare = self._on_hand[source[at], donor] - self._own_level[source[at], donor]
                sent = self._send(lanes[at], donor, int(min(short[at, group], spare)))
                short[shelf == shelf[at], group] -= sent

    def top_up_low_shelves(self) -> None:
        """A shelf that is still low turns to any source, however dear."""
        low, kept = np.floor(LOW_SHELF * self._level), np.ceil(LOW_SHELF * self._level)
        self._transfer(self._sources.other_lanes, low, np.maximum(self._own_level, kept))
        routes = self._sources.routes
        for route in routes[(self._position < low).any(axis=1)[self._routes.target[routes]]]:
            shelf, group = self._routes.target[route], self._called[route]
            lacking = low[shelf] - self._position[shelf]
            self._collect(route, lacking.sum() if group == NONE else lacking[group])

    def _transfer(self, lanes: Ints, level: Floats, kept: Floats) -> None:
        """As `_fill`, but both are [shelf, group]. A paid lane needs enough units to be worth its cost."""
        are_open, paid = self._open(lanes).tolist(), self._sources.paid_lanes
        source, target = self._lanes.source, self._lanes.target
        if len(free := np.array([lane for lane in are_open if lane not in paid], int)):
            self._fill(free, level[target[free]], kept[source[free]])
        worth = TRANSFER_WORTH * self.data.shelves.shortage_penalty.max(initial=0)
        for lane in (lane for lane in are_open if lane in paid):
            giver, taker = source[lane], target[lane]
            lacking = np.floor(level[taker] - self._position[taker] + 0.5)
            units = np.minimum(lacking, self._on_hand[giver] - kept[giver]).clip(0).sum()
            if worth * min(units, self._lane_capacity[lane], self._room(taker)[-1]) >= paid[lane].cost:
                self._fill(np.array([lane]), level[None, taker], kept[None, giver])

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
            self._collected[route] = self._collected.get(route, 0) + units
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

    def _room(self, shelf: int) -> Floats:
        """The whole units that fit under its maximum of each group, and last under that of the total."""
        position = self._position[shelf]
        room: Floats = np.floor(self.data.shelves.maximum[shelf] - np.append(position, position.sum()) + TINY)
        return room.clip(0)

    def _send(self, lane: int, group: int, wanted: int) -> int:
        """Send the oldest units that the shelf should use in time, then the freshest. Returns how many."""
        if wanted <= 0:
            return 0
        lanes = self._lanes
        source, shelf, days = lanes.source.item(lane), lanes.target.item(lane), lanes.days.item(lane)
        if self._has_maximum[shelf]:
            wanted = int(min(wanted, *self._room(shelf)[[group, -1]]))
        by_life, use = self._by_life[source, group], self._use.item(shelf, group)
        lots = {last: by_life.item(last) for last in by_life.nonzero()[0].tolist() if last >= days}
        units = left = min(wanted, sum(lots.values()))
        if self._lane_capacity[lane] < np.inf:
            units = left = lanes.reserve(lane, units, self._residual)
        for last in (*(last for last in lots if use * (last - days + 1) >= 1), *reversed(lots)):
            if taken := min(left, lots[last]):
                lots[last], left = lots[last] - taken, left - taken
                by_life[last] = lots[last]
                self._shipments.append(self.data.shipment(self._date, lane, group, last + 1, taken))
                if days == 0:
                    self._by_life[shelf, group, last] += taken
            if not left:
                break
        self._on_hand[source, group] -= units
        self._on_hand[shelf, group] += units * (days == 0)
        self._position[source, group] -= units
        self._position[shelf, group] += units
        return units
