"""How the order-up-to rule gets new units: what it books, and what it has the laboratories make.

A shelf's *lead* is the notice of its quickest ordinary session.

    lack at the lead = lack today + lead × use − what the diary will bring by then

Slower sessions get a standing booking, which leans with that lack. The quick ones then fill it.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.orders import Order, OrderKind
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.params import (
    BY_PRODUCT_SURPLUS,
    LEAN_DAYS,
    MOST_LEAN,
    MOST_SURPLUS,
    SESSION_COST_SHARE,
    SESSION_FILL,
    TINY,
    TRANSFER_WORTH,
)
from bloodnet.stock.rule_components import expected_units
from bloodnet.stock.rule_levels import Usage
from bloodnet.stock.rule_sessions import Sessions

_EVEN_STEP = (5**0.5 - 1) / 2  # its multiples fall evenly between 0 and 1, at any weekly stride


class Laboratories(NamedTuple):
    """One morning's donations, which all their components share."""

    sessions: Sessions
    # [laboratory, donors' group]: of earlier sessions, those that arrive today and those that arrive later.
    today: Floats
    later: Floats


class Supply:
    """One product's morning. It adds what sets out today to `position`, which is [shelf, group]."""

    def __init__(
        self, usage: Usage, level: Floats, position: Floats, own: Sessions, laboratories: Laboratories | None
    ) -> None:
        self._usage, self._sources, self._suppliers = usage, usage.sources, usage.sources.suppliers
        self._data, self._own, self._laboratories = self._suppliers.data, own, laboratories
        self._routes, self._level, self._position = self._data.routes, level, position
        self._use = usage.own + usage.downstream
        self._lacking = level - position  # today, with what each shelf is to pass on once that is known
        self._ahead = np.zeros(level.shape)  # how much the position will have risen, at the lead
        self.certain: list[tuple[int, int, int]] = []  # shelf, group and units that can be sent on at once

    def collect_as_usual(self, standing: float) -> None:
        """A shelf needs what it lacks, and its share of what the shelves that it supplies still lack."""
        suppliers, lanes, need = self._suppliers, self._data.lanes, self._level - self._position
        is_waiting, self._outlet_share = self._sources.supplied_share > 0, self._share_out(need)
        coming = self._coming()

        def collect_at(shelves: Ints) -> None:
            for shelf in np.unique(shelves[is_waiting[shelves]]).tolist():
                self._lacking[shelf] = need[shelf]
                if coming:
                    self._look_ahead(shelf, need[shelf], *(each[shelf] for each in coming))
                    self._book_standing(shelf, need[shelf].sum(), standing)
                self._fill(shelf, need[shelf])
                is_waiting[shelf] = False

        for echelon in reversed(suppliers.echelons):
            supplied = lanes.target[echelon]
            collect_at(supplied)
            by_lanes = np.bincount(lanes.target, suppliers.lane_share)[supplied]
            share = suppliers.lane_share[echelon] / by_lanes * (need[supplied].sum(axis=1) > 0)
            np.add.at(need, lanes.source[echelon], share[:, None] * need[supplied])
        collect_at(np.arange(len(need)))

    def top_up(self, low: Floats) -> None:
        """A shelf that is below this turns to any session in time, however dear."""
        sources, target = self._sources, self._routes.target
        worth = TRANSFER_WORTH * self._data.shelves.shortage_penalty.max(initial=0)
        is_low = (self._position + self._ahead.clip(max=0) < low).any(axis=1)
        for route in sources.quick_routes[is_low[target[sources.quick_routes]]].tolist():
            shelf, group = target[route], sources.called[route]
            is_later = sources.notice[route] > 0 or sources.donation_route[route] != NONE
            lacking = low[shelf] - self._position[shelf] - self._ahead[shelf] * is_later
            self._collect(route, lacking.sum() if group == NONE else lacking[group], worth)

    def _coming(self) -> tuple[Floats, Floats] | None:
        """[shelf, day, group]: what its own sessions will bring, and what could be made for it."""
        sources = self._sources
        if not (self._laboratories or sources.notice.any()):
            return None
        shelves, groups = self._level.shape
        own, made = np.zeros((2, shelves, sources.lead.max() + 1, groups))
        booked = self._own.booked[:, : own.shape[1]]
        np.add.at(own[:, : booked.shape[1]], self._routes.target, booked[..., None] * sources.brings[:, None])
        if self._laboratories and sources.making:
            making, booked = sources.making, self._laboratories.sessions.booked[:, : own.shape[1]]
            donations = np.zeros((len(self._laboratories.today), own.shape[1], making.groups.shape[0]))
            donations[:, 0] = self._laboratories.today + self._laboratories.later
            given = booked[..., None] * making.donations.mix[:, None]
            np.add.at(donations[:, : booked.shape[1]], making.donations.donors.routes.target, given)
            units = (expected_units(donations, making.units_a_donation) @ making.groups)[making.laboratory]
            share = self._outlet_share * making.outlets.multiplier
            np.add.at(made, making.outlets.target, share[:, None, None] * units)
        return own, made

    def _share_out(self, need: Floats) -> Floats:
        """[outlet]: its share of what its laboratory makes. Usual shares lean towards emptier shelves."""
        if not (making := self._sources.making):
            return np.zeros(0)
        shelf, use = making.outlets.target, self._use.sum(axis=1)
        lean = _lean(self._suppliers.with_downstream(need).sum(axis=1), use)
        weight = making.usual_share * (use * lean)[shelf] + TINY
        return np.asarray(weight / np.bincount(making.laboratory, weight)[making.laboratory])

    def _look_ahead(self, shelf: int, need: Floats, own: Floats, made: Floats) -> None:
        """Turn today's `need` into that at the shelf's lead. No more is made than `production` allows."""
        use = self._use[shelf] * self._sources.supplied_share[shelf]
        today, surplus = need.copy(), self._surplus(shelf)
        for day in range(self._sources.lead[shelf] + 1):
            need += use * (day > 0) - own[day]
            if most := made[day].sum():
                need -= made[day] * min(max(need.sum() + surplus, 0) / most, 1)
        self._position[shelf] += own[0]
        self._lacking[shelf] -= own[0]
        self._ahead[shelf] = today - own[0] - need

    def _surplus(self, shelf: int) -> float:
        """How far above its level a component is still made.

        The main one's donors were booked for it. A by-product in hand spares its own dearer donors.
        """
        days = MOST_SURPLUS * self._data.product.shelf_life
        if not (self._sources.making and self._sources.making.is_main):
            days = min(days, BY_PRODUCT_SURPLUS) * bool(len(self._sources.ordinary_routes))
        return float(days * self._use[shelf].sum())

    def _book_standing(self, shelf: int, lacking: float, standing: float) -> None:
        """The slow sessions, cheapest first, bring this share of the use, or what the quick ones cannot."""
        sources, day = self._sources, self._usage.day
        use = self._use[shelf].sum() * sources.supplied_share[shelf]
        quick = sources.ordinary_routes[self._routes.target[sources.ordinary_routes] == shelf]
        base = max(standing * use, use - sources.daily_most[quick[sources.called[quick] == NONE]].sum())
        wanted = base * _lean(lacking - (use - base), use)
        for route in sources.slow_routes[self._routes.target[sources.slow_routes] == shelf].tolist():
            group, most = sources.called[route], sources.daily_most[route]
            daily = min(wanted, most, np.inf if group == NONE else self._use[shelf, group])
            wanted -= daily
            units, fewest = daily / sources.open_share[route], self._fewest(route)
            # A session that would be too small is held on only some of its days, at a worthwhile size.
            if (self._usage.date.toordinal() * _EVEN_STEP) % 1 * fewest < units:
                room = sources.capacity[route, day + sources.notice[route]]
                self._book(route, min(max(units, fewest), room))

    def _fill(self, shelf: int, need: Floats) -> None:
        """Each quick route brings its usual share of one shelf's need. The cheapest make up what is left."""
        sources = self._sources
        routes = sources.ordinary_routes[self._routes.target[sources.ordinary_routes] == shelf]
        total, shares, called = need.sum(), self._suppliers.route_share[routes], sources.called[routes]
        left_to_lanes = max(total, 0) * (1 - sources.supplied_share[shelf])
        for route, share in zip(routes[called == NONE], shares[called == NONE], strict=True):
            need -= self._collect(route, share * total)
        for route, group in zip(routes, called, strict=True):
            need -= self._collect(route, need.sum() - left_to_lanes if group == NONE else need[group])

    def _session(self, route: int) -> tuple[Sessions, int]:
        donation_route = self._sources.donation_route[route]
        if self._laboratories and donation_route != NONE:
            return self._laboratories.sessions, donation_route
        return self._own, route

    def _fewest(self, route: int, worth: float = 0.0) -> float:
        """The units that are worth opening its session for. A low shelf gives each more `worth`."""
        sessions, at = self._session(route)
        if not (cost := sessions.opening_cost(at)):
            return 0.0
        sources = self._sources
        full = sources.daily_most[route] / max(sources.open_share[route], TINY)
        worth = max(worth, SESSION_COST_SHARE * self._suppliers.route_cost[route])
        return float(min(cost / (worth + TINY), SESSION_FILL * full))

    def _collect(self, route: int, wanted: float, worth: float = 0.0) -> Floats | float:
        """Book enough for `wanted` units to arrive, if there is room. Returns those expected, by group."""
        if wanted <= 0 or wanted < self._fewest(route, worth):
            return 0.0
        sources, routes, shelf = self._sources, self._routes, self._routes.target[route]
        is_made, units = sources.donation_route[route] != NONE, self._book(route, wanted)
        expected: Floats = units * sources.brings[route]
        if is_made or sources.notice[route]:
            self._ahead[shelf] += expected
        elif units:
            self._position[shelf] += expected
            self._lacking[shelf] -= expected
            is_certain = (
                routes.multiplier[route] == 1 == sources.brings[route].max() and not routes.variation[route]
            )
            if routes.days[route] == 0 and is_certain:
                self.certain.append((shelf, int(expected.argmax()), int(units)))
        return expected

    def _book(self, route: int, wanted: float) -> float:
        """Returns the units that set out."""
        sources, (sessions, at), units_a_donor = self._sources, self._session(route), 1.0
        if sources.making and sessions is not self._own:
            units_a_donor = sources.making.units_a_donation
            wanted = min(wanted, sources.capacity[route, self._usage.day + sources.notice[route]])
        donors = int(wanted / self._routes.multiplier[route] / units_a_donor + 0.5)
        return units_a_donor * sessions.book(at, donors)

    def production(self, residual: Floats) -> Iterator[Order]:
        """Once every component has booked: first the groups that a shelf lacks, then any, up to its total.

        A laboratory's last outlet may take all that the others leave.
        """
        if not (self._laboratories and (making := self._sources.making)):
            return
        donations, outlets = self._laboratories.today.copy(), making.outlets
        routes, booked = making.donations.donors.routes, self._laboratories.sessions.booked[:, 0]
        np.add.at(donations, routes.target, (booked * (routes.days == 0))[:, None] * making.donations.mix)
        left = expected_units(donations, making.units_a_donation) @ making.groups
        is_open = (outlets.capacity(residual, 1)[:, 0] >= 1) & (donations.sum(axis=1)[making.laboratory] > 0)
        in_turn = defaultdict[int, list[int]](list)
        for outlet in np.argsort(self._outlet_share, kind="stable").tolist():
            in_turn[making.laboratory[outlet]] += [outlet] * bool(is_open[outlet])
        for laboratory, each in in_turn.items():
            for at, outlet in enumerate(each):
                share = self._outlet_share[outlet] / self._outlet_share[each[at:]].sum()
                yield from self._make(outlet, left[laboratory], share, residual)

    def _make(self, outlet: int, left: Floats, share: float, residual: Floats) -> Iterator[Order]:
        """It may have this `share` of what is `left` to make, which is [group] and falls."""
        assert self._sources.making
        outlets, groups = self._sources.making.outlets, self._data.problem.groups
        shelf, multiplier = outlets.target[outlet], outlets.multiplier[outlet]
        lacking, most = self._lacking[shelf], share * left if share < 1 else np.full(len(left), np.inf)
        total = min((lacking.sum() + self._surplus(shelf)) / multiplier, most.sum())
        named = np.minimum(lacking / multiplier, most) * (len(groups) > 1)
        for group in (*np.flatnonzero(named >= 0.5).tolist(), NONE):
            units = outlets.reserve(outlet, int((total if group == NONE else named[group]) + 0.5), residual)
            made = left * (1 if group == NONE else np.arange(len(left)) == group)
            made *= min(units / (made.sum() + TINY), 1)
            left -= made
            total -= made.sum()
            lacking -= made * multiplier
            if units:
                what = self._usage.date, outlets.link_ids(outlet), groups[group] * (group != NONE), units
                yield Order(OrderKind.PRODUCTION, self._data.product.name, *what, expected_units=made.sum())


def _lean(lacking: Floats | float, use: Floats | float) -> Floats:
    """1 where nothing is lacking, more where the shelf is low, and less where it is full."""
    return np.asarray(1 + np.clip(lacking / (LEAN_DAYS * use + TINY), -1, MOST_LEAN))
