"""The order-up-to rule that banks follow by hand: each morning, fill every shelf up to its level.

    level = usual daily use × (days of stock + wait), in whole units, from the minimum to the maximum stock

`wait` allows for the days on the road, and for the days with no van or no donors. A store's use is that of
the hospitals that it supplies. A van with a fixed cost waits for the trigger of van_trigger.py.
New units come by rule_supply.py. docs/replay.md describes the rule. The axes are those of `ProductData`.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.least_change import meet_firm_orders
from bloodnet.stock.orders import Order, Orders
from bloodnet.stock.planner.params import (
    BUSY_USE,
    FILL_STEPS,
    FIRST_STANDING,
    LOW_SHELF,
    TINY,
    TRANSFER_WORTH,
)
from bloodnet.stock.problem import ProductProblem, StockProblem
from bloodnet.stock.product_data import product_data, stock_lots
from bloodnet.stock.rule_levels import Levels, Usage, usage_on, whole_levels
from bloodnet.stock.rule_sessions import Booked, Sessions, diary_of, without_diary
from bloodnet.stock.rule_supply import Laboratories, Supply
from bloodnet.stock.van_trigger import Lane, VanNeed, lanes_served


class DaysOfStock(NamedTuple):
    hospital_days: float
    store_days: float | None  # None where no shelf supplies another
    trigger: float = 0.0
    standing: float = FIRST_STANDING

    def units(self, usage: Usage) -> tuple[Floats, Floats]:
        store_days = self.store_days or 0
        return usage.own * (self.hospital_days + usage.wait), usage.downstream * (store_days + usage.wait)


class Count(NamedTuple):
    """One product's morning, or the donations'. The stock is [shelf, group, days until it expires]."""

    on_hand: Ints
    in_transit: Floats
    diary: Booked


class OrderUpTo:
    """The rule as a `Policy`. It chooses each shelf's sources on its first morning, and then once a week.

    `levels` are those of every product, or else by product. A van waits for the highest of their triggers.
    """

    def __init__(self, levels: Levels | Mapping[str, Levels]) -> None:
        self.levels = levels
        self._usage: dict[str, Usage] = {}

    def __call__(self, problem: StockProblem) -> Orders:
        self._usage = usage_on(problem, self._usage)
        levels = self.levels if isinstance(self.levels, Mapping) else dict.fromkeys(self._usage, self.levels)
        orders = order_up_to(
            levels, self._usage, {each.product.name: _count(each) for each in problem.products}
        )
        lines: list[Order] = []
        for each in problem.products:
            own = orders.get(each.product.name, [])
            has_more = len(without_diary(each).firm_orders)
            lines += meet_firm_orders(product_data(each), own) if has_more else own
        return Orders(tuple(lines))


def _count(problem: ProductProblem) -> Count:
    lots, shelves = stock_lots(problem), int(problem.network.facilities.holds_stock.sum())
    shape = (shelves, len(problem.groups), lots.life.max(initial=problem.product.shelf_life + 1))
    is_here = lots.arrival == 0 if problem.separated_into else lots.is_on_hand
    on_hand, in_transit = (
        part.units_by(part.life - 1, shape) for part in map(lots.only, (is_here, ~is_here))
    )
    return Count(on_hand.round().astype(int), in_transit, diary_of(problem))


def order_up_to(
    levels: Mapping[str, Levels], usage: Mapping[str, Usage], counts: Mapping[str, Count]
) -> dict[str, list[Order]]:
    """The orders of each product, and of the donations. A main component books before its by-products."""
    mornings, shared = {}, dict[str, Laboratories]()
    for name, its_usage in usage.items():
        laboratories = None
        if making := its_usage.sources.making:
            donors, capacity = making.donations.donors, making.donations.link_capacity
            if donors.product not in shared:
                *stock, diary = counts[donors.product]
                sessions = Sessions(donors, its_usage.date, diary, capacity[:, its_usage.day :].copy())
                shared[donors.product] = Laboratories(
                    sessions, *(np.sum(each, axis=-1, dtype=float) for each in stock)
                )
            laboratories = shared[donors.product]
        mornings[name] = _Morning(levels[name], its_usage, counts[name], laboratories)
    in_turn = sorted(mornings.values(), key=lambda morning: morning.is_by_product)
    for morning in in_turn:
        morning.use_up_idle_stock()
        morning.collect_as_usual()
    trigger = max((levels[name].trigger for name in usage), default=0)
    served = lanes_served((need for morning in in_turn for need in morning.van_needs()), trigger)
    for morning in in_turn:
        morning.deliver_as_usual(served)
        morning.top_up_low_shelves()
    orders = {name: morning.orders() for name, morning in mornings.items()}
    return orders | {name: list(each.sessions.orders()) for name, each in shared.items()}


class _Morning:
    """The shelves as the orders so far leave them. A position is what is on hand and in transit."""

    def __init__(self, levels: Levels, usage: Usage, count: Count, laboratories: Laboratories | None) -> None:
        self._sources, self._suppliers, self._date = usage.sources, usage.sources.suppliers, usage.date
        self._usage, self.data, self._standing = usage, self._suppliers.data, levels.standing
        data, making = self.data, usage.sources.making
        self._lanes, self.is_by_product = data.lanes, bool(making and not making.is_main)
        self._residual = data.link_capacity[:, usage.day :].copy()
        self._lane_capacity = data.lanes.capacity(self._residual, 1)[:, 0]  # before anything is sent
        self._use = usage.own + usage.downstream
        self._by_life, self._on_hand = count.on_hand.copy(), count.on_hand.sum(axis=-1)
        self._position = self._on_hand + count.in_transit.sum(axis=-1)
        self._own_level, self._level = whole_levels(levels, usage)
        self._has_maximum = (data.shelves.maximum.min(axis=1) < np.inf).tolist()
        self._shipments: list[Order] = []
        self._sessions = Sessions(usage.sources.donors, usage.date, count.diary, self._residual)
        self._supply = Supply(usage, self._level, self._position, self._sessions, laboratories)

    def orders(self) -> list[Order]:
        return [*self._sessions.orders(), *self._supply.production(self._residual), *self._shipments]

    def use_up_idle_stock(self) -> None:
        """What lies in a store that is nobody's usual supplier would otherwise expire there."""
        self._transfer(self._sources.lanes_from_idle_stores, self._level, self._level)

    def collect_as_usual(self) -> None:
        self._supply.collect_as_usual(self._standing)
        for shelf, group, units in self._supply.certain:
            self._on_hand[shelf, group] += units
            self._by_life[shelf, group, self.data.product.shelf_life] += units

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
        has, shelf = spare[self._lanes.source[usual]], self._lanes.target[usual]
        lacking = np.floor(level[shelf] - self._position[shelf] + 0.5).clip(0)
        lacking = np.where(has, lacking, uncovered[shelf] * (has @ data.compatibility.may_receive.T))
        room = np.floor(data.shelves.maximum[shelf, -1] - self._position[shelf].sum(axis=1) + TINY).clip(0)
        units = np.minimum(lacking.sum(axis=1), room)
        is_low = is_nearly_out[shelf] | (is_under[shelf, :-1] & has) | is_under[shelf, -1:]
        is_pressing = (units >= 1) & (lacking * is_low).any(axis=1)
        columns = usual, units, level[shelf].sum(axis=1), is_pressing
        for lane, lacks, its_level, presses in zip(*(each.tolist() for each in columns), strict=True):
            is_firm = not firm_links.isdisjoint(self._lanes.chains[lane])
            yield VanNeed(self._lanes.link_ids(lane), paid[lane].rounds, lacks, its_level, presses or is_firm)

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
        self._supply.top_up(low)

    def _transfer(self, lanes: Ints, level: Floats, kept: Floats) -> None:
        """As `_fill`, but both are [shelf, group]. A paid lane needs enough units to be worth its cost."""
        if not len(lanes):
            return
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
