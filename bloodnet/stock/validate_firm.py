"""Were the firm orders and the amendments honoured? Like validate.py, this shares no code with the planner.

More than is firm is always a fault. Less is a fault where every route through the link plainly had room and a
unit for it, unless other firm orders needed those.

On a day that is nearer than its link's notice, no row means that no donor is booked.
"""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice

import pandas as pd

from bloodnet.findings import quoted
from bloodnet.region.values.workdays import DAYS
from bloodnet.stock.amendments import Action, amended_links
from bloodnet.stock.orders import Order, OrderKind, OrderStatus
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.tables import LinkEnds, route_name

Lot = tuple[str, str, dt.date]  # facility, blood group, expiry
Route = tuple[str, ...]

_MOST_ROUTES = 100  # through one link. With more, a shortfall is not questioned


class FirmCheck:
    """`orders` are today's, each sound by itself. `on_hand` is the stock before them."""

    def __init__(
        self,
        problem: ProductProblem,
        orders: Sequence[Order],
        on_hand: Mapping[Lot, int],
        capacity: Callable[[str, dt.date], float],
    ) -> None:
        self._problem, self._on_hand, self._capacity = problem, on_hand, capacity
        facilities, links = problem.network.facilities, problem.network.links
        self._ends, self._amended = LinkEnds(problem), amended_links(problem.amendments)
        self._origins = set(facilities.id[facilities.is_origin])
        self._shelves = set(facilities.id[facilities.holds_stock])
        self._called = dict(zip(links.id.tolist(), links.blood_group.tolist(), strict=True))
        days = zip(links.id.tolist(), links.notice.tolist(), strict=True)
        self._booked_for = {link: problem.date + dt.timedelta(notice) for link, notice in days if notice}
        self._only_group = "".join(problem.blood_groups["blood_group"][problem.donor_share == 1])
        said = [each for each, _ in self._amended.values() if each.action is Action.KEEP]
        self._kept_links = {each.link for each in said}
        self._kept = {bags for each in said for bags in each.bags}
        self._rows = defaultdict(list)
        for row in problem.firm_orders.to_dict("records"):
            self._rows[row["link"]].append(row)
        self._entering: dict[str, dict[dt.date, list[Order]]] = defaultdict(lambda: defaultdict(list))
        self._leaving: dict[str, list[Order]] = defaultdict(list)
        for order in orders:
            self._leaving[self._ends.tail[order.route[0]]].append(order)
            for link, date in self._entries(order.route):
                self._entering[link][date].append(order)
        self._into, self._out_of = defaultdict(list), defaultdict(list)
        for link in self._called:
            self._into[self._ends.head[link]].append(link)
            self._out_of[self._ends.tail[link]].append(link)

    def faults(self) -> Iterator[str]:
        for link in sorted({*self._rows, *self._amended, *self._booked_for} & self._called.keys()):
            routes = list(islice(self._routes_through(link), _MOST_ROUTES + 1))
            soonest = min((dict(self._entries(route))[link] for route in routes), default=self._problem.date)
            routes = [] if len(routes) > _MOST_ROUTES else routes
            for date in sorted({soonest, *self._entering[link]}):
                in_time = [route for route in routes if dict(self._entries(route))[link] == date == soonest]
                yield from self._faults_on(link, date, in_time)

    def booking_faults(
        self, later: Sequence[Order], load: Mapping[tuple[str, dt.date], int]
    ) -> Iterator[str]:
        """`later` are the collections after today. `load` is what all the orders put on each link and day."""
        shown: Counter[tuple[str, dt.date]] = Counter()
        entered = set()
        for order in (each for each in later if each.units):
            link, date = order.route[0], order.date
            if date < self._booked_for[link]:
                shown[link, date] += order.units
            elif order.status == OrderStatus.ORDER and self._firm(link, date):
                yield f"Donors are booked on {quoted(link)} for {date}, which already has a firm order."
            elif order.status == OrderStatus.ORDER:
                entered.update(self._entries(order.route, date))
        for (link, date), units in shown.items():
            if units > (firm := self._firm(link, date)[""]):
                yield f"Link {quoted(link)} shows {units:g} donors on {date}, but {firm:g} are booked."
        ways = [self._only_way(link) for link in self._called if self._ends.tail[link] in self._origins]
        for link, date in sorted(entered):
            capacity, own = self._capacity(link, date), load[link, date]
            units = own + sum(self._in_diary(way, link, date) for way in ways if link in way[1:])
            room = min(capacity, self._firm(link, date).get("", capacity))
            if own <= capacity and units > room:  # the orders alone are checked elsewhere
                yield f"Link {quoted(link)} would carry {units:g} on {date} with the diary, over {room:g}."

    def _in_diary(self, way: Route, link: str, date: dt.date) -> int:
        """The donors of a session after today whose donations enter this link of its way on that date."""
        day = date - dt.timedelta(self._ends.days(way[: way.index(link)]))
        firm = max(self._firm(way[0], day).values(), default=0) * (day > self._problem.date)
        return int(min(firm, *(self._capacity(*each) for each in self._entries(way, day))))

    def _only_way(self, first: str) -> Route:
        """As far as a session's donations have no choice of link. The diary does not name their route."""
        way = [first]
        while (at := self._ends.head[way[-1]]) not in self._shelves and len(self._out_of[at]) == 1:
            if self._out_of[at][0] in way:
                break
            way += self._out_of[at]
        return tuple(way)

    def kept_faults(self, listed: Counter[tuple[str, Lot, str]]) -> Iterator[str]:
        """`listed` is the pick lists: the units by route name, lot and bag number."""
        kept: Counter[tuple[str, Lot, str]] = Counter()
        for each in self._kept:
            kept[route_name(each.route), (each.sender, each.blood_group, each.expiry), each.unit_id] += (
                each.units
            )
        on_kept_vans = {
            route_name(order.route)
            for orders in self._leaving.values()
            for order in orders
            if self._is_kept(order)
        }
        missing = {(lot, number) for _, lot, number in kept - listed if number}
        for name, lot, number in listed - kept:
            what = f"Bag {quoted(number)}" if number else f"A unit of expiry {lot[2]}"
            if name in on_kept_vans:
                yield f"{what} is added to {quoted(name)}, which is packed or gone."
            elif (lot, number) in missing:
                yield f"{what} is picked for {quoted(name)}, but is on a van that is packed or gone."

    def _is_kept(self, order: Order) -> bool:
        return order.kind == OrderKind.SHIPMENT and any(
            link in self._kept_links
            for link, date in self._entries(order.route)
            if date == self._problem.date
        )

    def kept_load(self, link: str, date: dt.date) -> int:
        """What has gone has gone, even if the link has since been closed or given a smaller firm order."""
        return sum(order.units for order in self._entering[link][date] if self._is_kept(order))

    def _faults_on(self, link: str, date: dt.date, routes: Sequence[Route]) -> Iterator[str]:
        for group, units in self._firm(link, date).items():
            counted = [order for order in self._entering[link][date] if self._is_of(group, order)]
            sent = sum(order.units for order in counted)
            is_over = sent > units and not all(map(self._is_kept, counted))
            if is_over or (sent < units and routes and all(self._has_more(r, link, group) for r in routes)):
                given = f"{sent:g} {group or 'units'}"
                yield f"Link {quoted(link)} is given {given} on {date}, but {units:g} are firm."

    def _firm(self, link: str, date: dt.date) -> dict[str, int]:
        """By group. "" is the total."""
        if date == self._problem.date and link in self._amended:
            return {group: units for group, units, _ in self._amended[link][0].fixed}
        dated, standing = {}, {}
        for row in self._rows.get(link, ()):
            if DAYS[date.weekday()] in row["weekdays"].split():
                standing[row["blood_group"]] = row["units"]
            elif row["date"] == pd.Timestamp(date):
                dated[row["blood_group"]] = row["units"]
        firm = dated if "" in dated else standing | dated
        if "" in firm or date < self._booked_for.get(link, date):
            total = firm.get("", 0)
            firm[""] = max(total, sum(firm.values()) - total)
        return firm

    def _is_of(self, group: str, order: Order) -> bool:
        return group in ("", order.blood_group or self._only_group)

    def _has_more(self, route: Route, link: str, wanted: str) -> bool:
        """Whether one more unit of that group could take this route, if the free orders gave way."""
        today, days, sender = self._problem.date, self._ends.days(route), self._ends.tail[route[0]]
        for each, date in self._entries(route):
            firm = self._firm(each, date)
            room = min(self._capacity(each, date), firm.get("", float("inf")))
            taken = sum(order.units for order in self._entering[each][date] if self._serves_firm(order))
            is_fixed = each in self._kept_links or (each != link and firm)
            if room - taken < 1 or is_fixed or days > self._problem.product.shelf_life:
                return False
        # A total cannot be made up from a group that is fixed too.
        fixed = self._firm(link, dict(self._entries(route))[link]).keys() - {wanted, ""}
        if sender in self._origins:
            called = self._called[route[0]]
            return wanted in ("", called) and called in ("", *self._problem.groups) and not fixed
        taken_by_lot: Counter[Lot] = Counter()
        for order in filter(self._serves_firm, self._leaving[sender]):
            taken_by_lot[sender, order.blood_group, order.last_day] += order.units
        return any(
            units > taken_by_lot[facility, group, expiry]
            for (facility, group, expiry), units in self._on_hand.items()
            if facility == sender and expiry >= today + dt.timedelta(days)
            if wanted in ("", group) and group not in fixed
        )

    def is_firm(self, order: Order) -> bool:
        """It is kept, or counts towards a firm order or an amendment."""
        groups = (group for link, date in self._entries(order.route) for group in self._firm(link, date))
        return self._is_kept(order) or any(self._is_of(group, order) for group in groups)

    def _serves_firm(self, order: Order, passed: frozenset[Order] = frozenset()) -> bool:
        """It is firm, or its units may be passed on this morning to one that is."""
        if self.is_firm(order):
            return True
        onward = self._leaving[self._ends.head[order.route[-1]]] if not self._ends.days(order.route) else []
        return any(
            self._serves_firm(each, passed | {order})
            for each in onward
            if each not in passed
            if not order.expiry or (each.blood_group, each.expiry) == (order.blood_group, order.expiry)
        )

    def _entries(self, route: Route, start: dt.date | None = None) -> list[tuple[str, dt.date]]:
        """Each link, with the day on which units enter it. They set out today, or else on `start`."""
        start = start or self._problem.date
        return [(link, start + dt.timedelta(self._ends.days(route[:at]))) for at, link in enumerate(route)]

    def _routes_through(self, link: str) -> Iterator[Route]:
        """From an origin or a shelf to the next shelf, passing no facility twice."""
        ends = self._ends
        unfinished: list[Route] = [(link,)]
        while unfinished:
            route = unfinished.pop()
            first, last = ends.tail[route[0]], ends.head[route[-1]]
            passed = {first, *(ends.head[each] for each in route)}
            if first not in self._origins and first not in self._shelves:
                unfinished += [(each, *route) for each in self._into[first] if ends.tail[each] not in passed]
            elif last in self._shelves:
                yield route
            elif last not in self._origins:
                unfinished += [(*route, each) for each in self._out_of[last] if ends.head[each] not in passed]
