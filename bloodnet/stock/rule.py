"""The rule that banks follow by hand: each morning, fill every shelf up to so many days of its usual use.

docs/explanation/replay.md describes it. The axes are those of `Night`.
"""

import datetime as dt

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.day import Collection, Shipment, Simulation
from bloodnet.stock.night import NONE
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.rule_targets import RuleDays, Usage

LOW = 0.5  # of its target. A shelf below this turns to any source
FILL_LEVELS = (0.1, 0.25, 0.5, 0.75, 1.0)  # a store that cannot fill every shelf brings all to each in turn


class RuleOrders:
    """One morning's `collections` and `shipments`."""

    def __init__(self, problem: StockProblem, simulation: Simulation, usage: Usage, days: RuleDays) -> None:
        self._suppliers = suppliers = usage.suppliers
        self._usage, self._date, self._life = usage, simulation.date, problem.product.shelf_life
        self._link_ids, self._groups = problem.network.links.id, problem.groups
        self._room = suppliers.capacity[:, usage.day :].copy()
        self._lane_room = suppliers.lanes.room(self._room, 1)[:, 0]  # before anything is sent
        self._use = usage.own + usage.of_supplied
        self._on_hand = simulation.on_hand[suppliers.facility]  # [shelf, group, days until it expires]
        self._ready = self._on_hand.sum(axis=-1)
        self._position = self._ready + simulation.on_the_way[suppliers.facility].sum(axis=-1)
        self._own_target, self._target = usage.targets(days)
        self.shipments: list[Shipment] = []
        self._collected: dict[int, int] = {}

        self._use_up_idle_stock()
        self._collect_as_usual()
        for tier in suppliers.tiers:
            self._deliver(tier)
        self._top_up_low_shelves()
        self.collections: list[Collection] = [
            (self._link_ids[list(suppliers.routes.chains[route])].tolist(), units)
            for route, units in self._collected.items()
        ]

    def _use_up_idle_stock(self) -> None:
        """What lies in a store that is nobody's usual supplier would otherwise expire there."""
        suppliers = self._suppliers
        if len(lanes := self._open(suppliers.lanes_from_idle_stores)):
            self._fill(
                lanes, self._target[suppliers.lane_to[lanes]], self._target[suppliers.lane_from[lanes]]
            )

    def _collect_as_usual(self) -> None:
        """A shelf needs what it lacks, and its share of what the shelves that it supplies still lack."""
        suppliers, need = self._suppliers, self._target - self._position
        routes = suppliers.ordinary_routes
        is_waiting = np.bincount(suppliers.route_shelf, suppliers.route_share, len(need)) > 0

        def collect_at(shelves: Ints) -> None:
            for shelf in np.unique(shelves[is_waiting[shelves]]):
                self._collect_share(routes[suppliers.route_shelf[routes] == shelf], need[shelf])
                is_waiting[shelf] = False

        for tier in reversed(suppliers.tiers):
            supplied = suppliers.lane_to[tier]
            collect_at(supplied)
            by_lanes = np.bincount(suppliers.lane_to, suppliers.lane_share)[supplied]
            share = suppliers.lane_share[tier] / by_lanes * (need[supplied].sum(axis=1) > 0)
            np.add.at(need, suppliers.lane_from[tier], share[:, None] * need[supplied])
        collect_at(np.arange(len(need)))

    def _collect_share(self, routes: Ints, need: Floats) -> None:
        """Each route brings its usual share of one shelf's need. The cheapest then make up what is left."""
        suppliers, total = self._suppliers, need.sum()
        shares, called = suppliers.route_share[routes], suppliers.route_group[routes]
        left_to_lanes = max(total, 0) * (1 - shares.sum())
        for route, share in zip(routes[called == NONE], shares[called == NONE], strict=True):
            need -= self._collect(route, share * total)
        for route, group in zip(routes, called, strict=True):
            need -= self._collect(route, need.sum() - left_to_lanes if group == NONE else need[group])

    def _collect(self, route: int, wanted: float) -> Floats:
        """Order enough for `wanted` units to arrive, if there is room. Returns those expected, by group."""
        routes, group = self._suppliers.routes, self._suppliers.route_group[route]
        units = self._booked(routes.legs(route), int(wanted / routes.share[route] + 0.5))
        mix = self._usage.mix if group == NONE else np.arange(len(self._groups)) == group
        expected: Floats = units * routes.share[route] * mix
        if units:
            shelf = self._suppliers.route_shelf[route]
            self._collected[route] = self._collected.get(route, 0) + units
            self._position[shelf] += expected
            if routes.days[route] == 0 and routes.share[route] == 1 == mix.max():  # nothing is left to chance
                self._ready[shelf, mix.argmax()] += units
                self._on_hand[shelf, mix.argmax(), self._life] += units
        return expected

    def _booked(self, legs: tuple[Ints, Ints], wanted: int) -> int:
        """As many of the units as these links have room for, on the days when they would enter them."""
        units = max(int(min(wanted, self._room[legs].min() + 1e-9)), 0)
        self._room[legs] -= units
        return units

    def _deliver(self, lanes: Ints) -> None:
        """Send what each shelf lacks, the emptiest first. Then send substitutes for what it still lacks."""
        suppliers = self._suppliers
        lanes = self._open(lanes)
        source, shelf = suppliers.lane_from[lanes], suppliers.lane_to[lanes]
        # A shelf that supplies others also orders what it is about to pass on.
        lacking = np.maximum(self._target - self._position, 0)
        target = (self._target + np.floor(suppliers.with_supplied(lacking) - lacking + 0.5))[shelf]
        # Where the source has enough for all, and the van has room, there is nothing to share out.
        asked, left = np.maximum(target - self._position[shelf], 0), self._ready - self._own_target
        np.subtract.at(left, source, asked)
        is_enough = (left[source] >= 0) & (self._lane_room[lanes] >= asked.sum(axis=1))[:, None]
        self._fill(lanes, target * is_enough, self._own_target[source], suppliers.lane_share)
        for level in FILL_LEVELS if not is_enough.all() else ():
            shared = np.ceil(level * target) * ~is_enough
            self._fill(lanes, shared, level * self._own_target[source], suppliers.lane_share)
        self._fill(lanes, target, self._own_target[source])

        compatibility = self._usage.compatibility
        short = compatibility.issue(
            self._position[shelf].astype(int), self._own_target[shelf].astype(int)
        ).short
        for at, group in zip(*np.nonzero(short), strict=True):
            for donor in compatibility.substitutes[group]:
                spare = self._ready[source[at], donor] - self._own_target[source[at], donor]
                sent = self._send(lanes[at], donor, int(min(short[at, group], spare)))
                short[shelf == shelf[at], group] -= sent

    def _fill(self, lanes: Ints, level: Floats, kept: Floats, share: Floats | None = None) -> None:
        """Bring each lane's shelf to `level`, and leave `kept` at its source. Both are [lane, group]."""
        source, shelf = self._suppliers.lane_from[lanes], self._suppliers.lane_to[lanes]
        position = self._position[shelf]
        most = np.ceil((level - position) * (1 if share is None else share[lanes, None]) - 1e-9)
        at, group = np.nonzero((most > 0) & (self._ready[source] >= kept + 1))
        emptiest = np.argsort(position[at, group] / level[at, group], kind="stable")
        at, group = at[emptiest], group[emptiest]
        wants = lanes[at], source[at], shelf[at], group, most[at, group], level[at, group], kept[at, group]
        for lane, giver, taker, its_group, units, up_to, keep in zip(
            *(a.tolist() for a in wants), strict=True
        ):
            if (spare := self._ready.item(giver, its_group) - keep) >= 1:
                lacking = up_to - self._position.item(taker, its_group) + 0.5
                self._send(lane, its_group, int(min(units, lacking, spare)))

    def _top_up_low_shelves(self) -> None:
        suppliers, low = self._suppliers, np.floor(LOW * self._target)
        lanes = self._open(suppliers.other_lanes)
        kept = np.maximum(self._own_target, np.ceil(LOW * self._target))
        self._fill(lanes, low[suppliers.lane_to[lanes]], kept[suppliers.lane_from[lanes]])
        routes = suppliers.all_routes
        for route in routes[(self._position < low).any(axis=1)[suppliers.route_shelf[routes]]]:
            shelf, group = suppliers.route_shelf[route], suppliers.route_group[route]
            lacking = low[shelf] - self._position[shelf]
            self._collect(route, lacking.sum() if group == NONE else lacking[group])

    def _open(self, lanes: Ints) -> Ints:
        return lanes[self._lane_room[lanes] >= 1]

    def _send(self, lane: int, group: int, wanted: int) -> int:
        """Send the oldest units that the shelf should use in time, then the freshest. Returns how many."""
        if wanted <= 0:
            return 0
        suppliers, lanes = self._suppliers, self._suppliers.lanes
        source, shelf, days = (
            suppliers.lane_from.item(lane),
            suppliers.lane_to.item(lane),
            lanes.days.item(lane),
        )
        on_hand, use = self._on_hand[source, group], self._use.item(shelf, group)
        lots = {life: on_hand.item(life) for life in on_hand.nonzero()[0].tolist() if life >= days}
        units = left = min(wanted, sum(lots.values()))
        if self._lane_room[lane] < np.inf:
            units = left = self._booked(lanes.legs(lane), units)
        for life in (*(life for life in lots if use * (life - days + 1) >= 1), *reversed(lots)):
            if taken := min(left, lots[life]):
                lots[life], left = lots[life] - taken, left - taken
                on_hand[life] = lots[life]
                expiry = self._date + dt.timedelta(life)
                for link in lanes.chains[lane]:
                    self.shipments.append((self._link_ids[link], self._groups[group] or None, expiry, taken))
                if days == 0:
                    self._on_hand[shelf, group, life] += taken
            if not left:
                break
        self._ready[source, group] -= units
        self._ready[shelf, group] += units * (days == 0)
        self._position[source, group] -= units
        self._position[shelf, group] += units
        return units
