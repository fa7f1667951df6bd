"""A session that books ahead or has a fixed cost: its diary, today's booking, and why it is not opened."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bloodnet.findings import counted, quoted
from bloodnet.model.arrays import Floats, Ints
from bloodnet.reporting.dispatch.why.facts import Facts
from bloodnet.reporting.origins import is_import
from bloodnet.stock.amendments import amended_bookings
from bloodnet.stock.diary import diary_on
from bloodnet.stock.fixed_costs import cost_over_days
from bloodnet.stock.orders import Order, OrderKind, OrderStatus, Reason
from bloodnet.stock.paths import Paths, first_unit_cost, scheduled_capacity

_NO_LIMIT = 10**9  # donors: so many that a fixed cost adds nothing to each
_NEARBY_DAYS = 3  # a session is compared with those of the week around it


@dataclass(frozen=True, eq=False)
class Session:
    facts: Facts
    link: int  # from an origin

    @property
    def name(self) -> str:
        return str(self.facts.figures.problem.network.links.id[self.link])

    @property
    def notice(self) -> int:
        return int(self.facts.figures.problem.network.links.notice[self.link])

    @property
    def date(self) -> dt.date:
        """The day that this morning decides."""
        return self.facts.figures.problem.date + dt.timedelta(self.notice)

    @cached_property
    def orders(self) -> list[Order]:
        return [
            each
            for each in self.facts.orders.of_kind(OrderKind.COLLECTION)
            if each.route[0] == self.name and each.units
        ]

    @cached_property
    def decided(self) -> list[Order]:
        return [each for each in self.orders if each.date == self.date]

    @property
    def to_book(self) -> int:
        return sum(each.units for each in self.decided if each.status == OrderStatus.ORDER) * bool(
            self.notice
        )

    @property
    def called(self) -> str:
        """The group that its donors are called by, or ""."""
        return str(self.facts.figures.problem.network.links.blood_group[self.link])

    @property
    def is_import(self) -> bool:
        network = self.facts.figures.problem.network
        return bool(is_import(network)[network.links.tail[self.link]])

    def _counted(self, units: int) -> str:
        return counted(units, "unit" if self.is_import else "donor")

    def lines(self, is_brief: bool) -> Iterator[str]:
        """If brief, only what is booked today. A session with no notice and no fixed cost has none."""
        facts, problem, routes = self.facts, self.facts.figures.problem, self.facts.waits.data.routes
        links, on_the_way = problem.network.links, routes.first_link[routes.leg_path] == self.link
        if is_brief or not (self.notice or links.fixed_cost[routes.leg_link[on_the_way]].any()):
            yield from [self._booking()] if self.to_book else ()
            return
        amended = amended_bookings(problem.amendments).get(self.name)
        if self.notice:
            yield f"{quoted(self.name)} is booked {counted(self.notice, 'day')} ahead. {self._diary()}"
            if not np.isnan(diary_on(problem, self.link, self.notice)):
                yield f"The diary has settled {self.date:%A} {self.date} already, so nothing is booked today."
                return
            yield self._booking()
            if amended:
                yield f'That was decided by {amended[1].who}: "{amended[1].why}".'
        if self.decided:
            if fixed := self._fixed_cost(self.decided):
                each = facts.money(round(self._cost_of_a_unit(self.decided)))
                yield f"Opening it costs {facts.money(fixed)}. With that, a unit costs about {each}."
        elif not (amended or (self.name in facts.decisions.fixed and not self.notice)):
            yield from self._why_not_opened()

    def _booking(self) -> str:
        turnout = self.facts.figures.problem.network.links.multiplier[self.link]
        whom = (
            self._counted(self.to_book) + f" of {self.called}" * bool(self.called) if self.to_book else "none"
        )
        expected = f", and expect about {self.to_book * turnout:,.0f}" * bool(self.to_book and turnout < 1)
        return f"Today, book {whom} on {quoted(self.name)} for {self.date:%A} {self.date}{expected}."

    def _diary(self) -> str:
        today = self.facts.figures.problem.date
        later = [each for each in self.orders if each.reason == Reason.FIRM and each.date > today]
        if not later:
            return "The diary has none after today."
        by_day = pd.Series([each.units for each in later]).groupby([each.date for each in later]).sum()
        first = self.facts.day(by_day.index[0])
        days = f"on {len(by_day):,} days, starting with {by_day.iloc[0]:,} " * (len(by_day) > 1)
        return f"After today, the diary has {self._counted(int(by_day.sum()))} {days}{first}."

    def _why_not_opened(self) -> Iterator[str]:
        facts, data = self.facts, self.facts.waits.data
        routes, own = data.routes, np.flatnonzero(data.routes.first_link == self.link)
        by_link = scheduled_capacity(data.problem, self.notice, int(routes.days.max(initial=0)) + 1)
        room = np.floor(routes.capacity(by_link, 1)[:, 0])
        if not len(own := own[room[own] >= 1]):
            if self.notice:  # today's closures are told with the capacities
                closed = "It is" if by_link[self.link, 0] < 1 else "The way on from it is"
                yield f"{closed} closed on that day."
            return
        yield f"The plan does not expect it to be worth its cost {facts.day(self.date)}."
        yield self._cost_if_opened(own, room)
        nearby = [each for each in facts.orders.of_kind(OrderKind.COLLECTION) if self._is_near(each)]
        if nearby:
            donors, each = sum(order.units for order in nearby), round(self._cost_of_a_unit(nearby))
            yield (
                f"Within {_NEARBY_DAYS} days of it, the plan has {self._counted(donors)} in all, at about "
                f"{facts.money(each)} a unit."
            )
        made = [each for each in facts.orders.of_kind(OrderKind.PRODUCTION) if self._is_near(each)]
        if units := round(sum(each.expected_units for each in made)):
            yield f"Within {_NEARBY_DAYS} days of it, laboratories should make about {units:,}."

    def _is_near(self, order: Order) -> bool:
        return abs((order.date - self.date).days) <= _NEARBY_DAYS and order.units > 0

    def _cost_if_opened(self, routes: Ints, room: Floats) -> str:
        money, data = self.facts.money, self.facts.waits.data
        full = (data.collection(self.date, route, int(min(room[route], _NO_LIMIT))) for route in routes)
        best = min(full, key=lambda order: self._cost_of_a_unit([order]))
        each, fixed = money(round(self._cost_of_a_unit([best]))), self._fixed_cost([best])
        if not fixed:
            return f"A unit from it costs about {each}."
        if best.units == _NO_LIMIT:
            return f"Opening it costs {money(fixed)}, and each unit about {each} more."
        return (
            f"Opening it costs {money(fixed)}, so even with {self._counted(best.units)}, which is all that "
            f"it can take, a unit would cost about {each}."
        )

    def _fixed_cost(self, orders: list[Order]) -> float:
        return cost_over_days(self.facts.figures.problem, orders)

    def _cost_of_a_unit(self, orders: list[Order]) -> float:
        """(the fixed costs + Σ donors × the route's cost) / Σ donors × the route's multiplier"""
        network = self.facts.figures.problem.network
        position = {name: at for at, name in enumerate(network.links.id.tolist())}
        routes = Paths(network, [tuple(map(position.__getitem__, each.route)) for each in orders], True)
        donors = np.array([each.units for each in orders], float)
        cost = self._fixed_cost(orders) + donors @ routes.cost(first_unit_cost(network))
        return float(cost / (donors @ routes.multiplier))
