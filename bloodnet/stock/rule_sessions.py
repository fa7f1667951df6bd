"""The order-up-to rule's book of donor sessions, for a product's own donors or for donations."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.firm_orders import firm_orders
from bloodnet.stock.fixed_costs import Charge, Tariff, total_cost
from bloodnet.stock.orders import Order, OrderKind, Reason
from bloodnet.stock.paths import Paths
from bloodnet.stock.problem import ProductProblem

Booked = Mapping[tuple[str, dt.date], int]  # donors, by link and day. Where there is a 0, none may be added
_DAYS_PAST_NOTICE = 7


def _has_diary(problem: ProductProblem) -> Flags:
    """[link]: it leaves an origin, and some donors are booked ahead or laboratories must know of them."""
    links, is_origin = problem.network.links, problem.network.facilities.is_origin
    return np.asarray(is_origin[links.tail] & bool(links.notice.any() or problem.separated_into))


def diary_of(problem: ProductProblem) -> Booked:
    """The firm orders for donors, from today until the last that could share a link with today's bookings."""
    links, has_diary = problem.network.links, _has_diary(problem)
    if not has_diary.any():
        return {}
    firm, diary = firm_orders(problem, 0, int(links.notice.max()) + _DAYS_PAST_NOTICE), {}
    for link, units in zip(firm.link.tolist(), firm.units, strict=True):
        called = links.blood_group[link]
        donors = np.fmin(units[-1], units[problem.groups.index(called) if called in problem.groups else -1])
        for day in np.flatnonzero(has_diary[link] & ~np.isnan(units).all(axis=0)).tolist():
            diary[links.id[link], problem.date + dt.timedelta(day)] = int(np.nan_to_num(donors[day]))
    return diary


def without_diary(problem: ProductProblem) -> ProductProblem:
    """As if donors came when they were asked. Who usually supplies whom does not turn on the diary."""
    network, links, firm = problem.network, problem.network.links, problem.firm_orders
    if not (has_diary := _has_diary(problem)).any():
        return problem
    network = replace(network, links=replace(links, notice=0 * links.notice))
    return replace(problem, network=network, firm_orders=firm[~firm["link"].isin(links.id[has_diary])])


class DonorRoutes:
    """What holds all week. `in_turn` is the routes, cheapest first, and `notice` is [link]."""

    def __init__(self, problem: ProductProblem, routes: Paths, in_turn: Ints, notice: Ints) -> None:
        links, tariff = problem.network.links, Tariff(problem)
        self.product, self.routes = problem.product.name, routes
        self.notice: list[int] = notice[routes.first_link].tolist()
        self.called: list[str] = links.blood_group[routes.first_link].tolist()
        self.paid = [tariff.charges(routes.link_ids(route)) for route in range(len(routes))]
        self.of_link = defaultdict[str, list[int]](list)
        for route in in_turn.tolist():
            self.of_link[links.id[routes.first_link[route]]].append(route)


class Sessions:
    """One morning's. A session in the diary takes its link's cheapest route that has room.

    `residual` is [link, day]: the capacity that is left. It is used up as donors are booked.
    """

    def __init__(self, donors: DonorRoutes, date: dt.date, diary: Booked, residual: Floats) -> None:
        self.donors, self._date, self._diary, self._residual = donors, date, diary, residual
        self.booked = np.zeros(
            (len(donors.routes), max(donors.notice, default=0) + _DAYS_PAST_NOTICE)
        )  # [route, day]
        self._paid = defaultdict[int, set[Charge]](set)  # by day
        self._firm: dict[int, int] = {}  # today's donors, by route
        self._new: dict[int, int] = {}  # by route
        for (link, when), units in sorted(diary.items(), key=lambda entry: entry[0][::-1]):
            day = (when - date).days
            for route in donors.of_link.get(link, ()):
                if units and (taken := self._reserve(route, day, units)):
                    units -= taken
                    if not day:
                        self._firm[route] = taken

    def opening_cost(self, route: int) -> float:
        """What booking donors on it today would add in fixed costs."""
        return total_cost(self.donors.paid[route] - self._paid[self.donors.notice[route]])

    def book(self, route: int, wanted: int) -> int:
        """For the day that is its notice ahead. Returns how many there is room for."""
        day = self.donors.notice[route]
        if wanted <= 0 or (self.donors.routes.link_ids(route)[0], self._on(day)) in self._diary:
            return 0
        if units := self._reserve(route, day, wanted):
            self._new[route] = self._new.get(route, 0) + units
        return units

    def orders(self) -> Iterator[Order]:
        """Today's sessions, and today's bookings."""
        donors = self.donors
        for units_by_route, reason in ((self._firm, Reason.FIRM), (self._new, "")):
            for route, units in units_by_route.items():
                date = self._on(0 if reason else donors.notice[route])
                what = donors.routes.link_ids(route), donors.called[route], units
                yield Order(OrderKind.COLLECTION, donors.product, date, *what, reason=reason)

    def _reserve(self, route: int, day: int, wanted: int) -> int:
        if units := self.donors.routes.reserve(route, wanted, self._residual[:, day:]):
            self.booked[route, day] += units
            self._paid[day] |= self.donors.paid[route]
        return units

    def _on(self, day: int) -> dt.date:
        return self._date + dt.timedelta(day)
