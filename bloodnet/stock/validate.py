"""Can the orders be carried out? This shares no code with the planner, so that one slip cannot fool both."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from bloodnet.findings import quoted
from bloodnet.region.values.workdays import DAYS
from bloodnet.stock.orders import Order, OrderKind, Orders, OrderStatus
from bloodnet.stock.problem import ProductProblem, StockProblem
from bloodnet.stock.tables import DispatchTables, LinkEnds
from bloodnet.stock.validate_firm import FirmCheck, Lot
from bloodnet.stock.validate_production import overdrawn_donations
from bloodnet.stock.validate_tables import (
    Row,
    as_date,
    bag_faults,
    count_faults,
    dict_rows,
    listed_bags,
    row_group,
    units_of,
)

_ABO = {"O", "A", "B", "AB"}
_TOLERANCE = 1e-6  # of a unit


class _Arrival(NamedTuple):
    """Units that reach a shelf; or, below 0, that leave it."""

    date: dt.date
    group: str | None  # None is the donors' mix
    units: int


def order_faults(problem: StockProblem, orders: Orders) -> list[str]:
    """One sentence for each thing that stops the orders from being carried out; none if they can be.

    Units must be whole, on the shelf, in date on arrival, on open links, and within capacities and maximum
    stocks. Firm orders must be honoured. Donors are booked exactly their notice ahead, and no more is
    expected to be made than the donations could give. The outlook must be whole, and show the diary
    rightly within the notice.
    """
    mornings = {each.product.name: _Morning(each, by_label=False) for each in problem.products}
    faults = []
    for order in orders.lines:
        if order.product not in mornings:
            faults.append(f"{_subject(order)} is of {quoted(order.product)}, which is not being planned.")
        else:
            faults += mornings[order.product].carry_out(order)
    for morning in mornings.values():
        faults += morning.joint_faults()
    sound = [order for morning in mornings.values() for order in morning.orders]
    return [*faults, *overdrawn_donations(problem, sound)]


def table_faults(problem: ProductProblem, tables: DispatchTables) -> list[str]:
    """As `order_faults`, for the orders as they are shown and stored.

    The other columns must agree with the routes too, the shelves table must count the units rightly, and
    the pick lists must hold those units and no bag twice.
    """

    def as_shown(order: Order, row: Row) -> Order:
        is_later = order.date > problem.date and row.get("status") != OrderStatus.ORDER
        return order._replace(status=OrderStatus.OUTLOOK) if is_later else order

    morning, product = _Morning(problem, by_label=True), problem.product.name
    faults: list[str] = []
    for row in dict_rows(tables.collections):
        order = Order(
            OrderKind.COLLECTION,
            product,
            as_date(row["date"]),
            tuple(row["route"]),
            row_group(row),
            row["units"],
        )
        faults += morning.carry_out(as_shown(order, row), [row])
    for row in dict_rows(tables.production):
        what = as_date(row["date"]), tuple(row["route"]), row_group(row), row["units"]
        last: dt.date | None = None if pd.isna(row["expiry"]) else as_date(row["expiry"])
        order = Order(OrderKind.PRODUCTION, product, *what, last, expected_units=row["expected_units"])
        faults += morning.carry_out(as_shown(order, row), [row])
    for rows in morning.journeys(dict_rows(tables.shipments)):
        route, first = tuple(row["link"] for row in rows), rows[0]
        group, expiry = row_group(first), as_date(first["expiry"])
        order = Order(OrderKind.SHIPMENT, product, problem.date, route, group, first["units"], expiry)
        faults += morning.carry_out(order, rows)
    return [*faults, *morning.joint_faults(), *morning.listing_faults(tables)]


class _Morning:
    """One product's stock and links, as the orders so far leave them.

    Plasma's maximums and firm orders are by ABO. So are a policy's orders, but the tables are `by_label`.
    """

    def __init__(self, problem: ProductProblem, *, by_label: bool) -> None:
        self._problem, self._today = problem, problem.date
        facilities, self._links = problem.network.facilities, problem.network.links
        self._position = {link: at for at, link in enumerate(self._links.id.tolist())}
        self._tail, self._head = (facilities.id[end].tolist() for end in (self._links.tail, self._links.head))
        self._shelves = set(facilities.id[facilities.holds_stock])
        self._origins = set(facilities.id[facilities.is_origin])
        self._laboratories = set(facilities.id[facilities.kind == "component_lab"]) - self._shelves
        self._groups = set(problem.groups)
        is_plasma = problem.product.compatibility == "plasma"
        self._abo = {abo + rhd: abo for abo in self._groups & _ABO for rhd in "+-" if is_plasma}
        donors = problem.blood_groups
        self._only_donors = donors["blood_group"][donors["donor_share"] == 1].tolist()

        self._stock: Counter[Lot] = Counter()
        self._counts: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
        self._bags: Counter[tuple[Lot, str]] = Counter()  # on hand, by their numbers
        self._coming: dict[str, list[_Arrival]] = defaultdict(list)  # by shelf, with what is on hand
        for row in () if problem.separated_into else dict_rows(problem.stock):  # donations lie on no shelf
            label, available = row["blood_group"], max(as_date(row["available"]), self._today)
            group = self._known_group(self._planned(label))
            if available <= as_date(row["expiry"]):
                self._coming[row["facility"]].append(_Arrival(available, group, row["units"]))
            group = label if by_label and label in self._abo else group
            if group is not None and available == self._today <= as_date(row["expiry"]):
                self._stock[row["facility"], group, as_date(row["expiry"])] += row["units"]
                self._bags[(row["facility"], group, as_date(row["expiry"])), row["unit_id"]] += row["units"]
                self._counts["on_hand"][row["facility"], group] += row["units"]
        self._moves: list[tuple[Lot, Lot | None, int]] = []  # from, to (if it arrives at once), units
        self._load: Counter[tuple[str, dt.date]] = Counter()
        self.orders: list[Order] = []  # today's, with no fault of their own
        self._later: list[Order] = []  # collections: the sound bookings, and the outlook
        self._calendar = defaultdict(list)
        for row in dict_rows(problem.calendar):
            self._calendar[row["link"]].append(row)

    def carry_out(self, order: Order, rows: Sequence[Row] = ()) -> Iterator[str]:
        """The faults of this order alone. `rows` are those that show it in a table."""
        if order.status == OrderStatus.OUTLOOK:
            if fault := _number_fault(order.units):
                yield f"{_subject(order)} on {order.date} {fault}."
            elif self._notice(order):
                self._later.append(order)
            return
        starts, carry = {
            OrderKind.COLLECTION: (self._origins, self._collect),
            OrderKind.PRODUCTION: (self._laboratories, self._make),
            OrderKind.SHIPMENT: (self._shelves, self._ship),
        }[order.kind]
        fault = (
            self._date_fault(order)
            or _number_fault(order.units)
            or self._chain_fault(order.route, starts)
            or carry(order, rows)
        )
        if fault:
            yield f"{_subject(order)} {fault}."
        else:
            (self.orders if order.date == self._today else self._later).append(order)

    def _collect(self, order: Order, rows: Sequence[Row]) -> str:
        links = [self._position[link] for link in order.route]
        arrives = self._travel(order)
        site, shelf, called = self._head[links[0]], self._head[links[-1]], self._links.blood_group[links[0]]
        expiry = order.date + dt.timedelta(self._problem.product.shelf_life)
        # It can go on at once only if nothing about it is left to chance.
        group = self._known_group(called)
        is_certain = all(self._links.multiplier[links] == 1) and not any(self._links.multiplier_sd[links])
        if arrives == self._today and group is not None and is_certain:
            self._stock[shelf, group, expiry] += order.units
        shown = ((row["site"], row["facility"], as_date(row["available"])) for row in rows)
        if order.blood_group != called or any(each != (site, shelf, arrives) for each in shown):
            return "gives a site, facility, date or blood group that is not its route's"
        return f"arrives on {arrives}, after it expires" if arrives > expiry else ""

    def _make(self, order: Order, rows: Sequence[Row]) -> str:
        """How many are made depends on the day's donors, so none can go on at once."""
        if not self._problem.component:
            return f"is of {quoted(order.product)}, which is not made from donations"
        if order.blood_group not in {"", *self._groups}:
            return f"is of the group {quoted(order.blood_group)}, which this product does not have"
        if not 0 <= order.expected_units <= order.units + _TOLERANCE:
            return f"expects {order.expected_units:g} units of at most {order.units:g}"
        arrives = self._travel(order)
        way = self._ends(order.route[0])[0], self._ends(order.route[-1])[1], arrives
        if any((row["facility"], row["to"], as_date(row["available"])) != way for row in rows):
            return "gives a facility or date that is not its route's"
        last = self._today + dt.timedelta(self._problem.product.shelf_life)
        if order.expiry and order.expiry > last:
            return f"gives the expiry {order.expiry}, which is beyond the shelf life"
        return f"arrives on {arrives}, after it expires" if arrives > (order.expiry or last) else ""

    def _ship(self, order: Order, rows: Sequence[Row]) -> str:
        group, expiry, units = order.blood_group, order.expiry, order.units
        if expiry is None:
            return "has no expiry"
        if any((row["from"], row["to"]) != self._ends(row["link"]) for row in rows):
            return "is not between the ends of its link"
        if any(
            (row_group(row), as_date(row["expiry"]), row["units"]) != (group, expiry, units) for row in rows
        ):
            return "changes on the way, where there is no shelf"
        source, target = self._ends(order.route[0])[0], self._ends(order.route[-1])[1]
        arrives = self._travel(order)
        at_once = (target, group, expiry) if arrives == self._today else None
        self._moves.append(((source, group, expiry), at_once, units))
        self._counts["sent"][source, group] += units
        self._counts["received"][target, group] += units
        return f"arrives on {arrives}, after it expires on {expiry}" if arrives > expiry else ""

    def journeys(self, rows: list[Row]) -> Iterator[list[Row]]:
        """A shipment's rows follow one another until one of them ends at a shelf."""
        legs: list[Row] = []
        for row in rows:
            legs.append(row)
            if row["to"] in self._shelves:
                yield legs
                legs = []
        if legs:
            yield legs

    def joint_faults(self) -> Iterator[str]:
        """The faults of all the orders together, once each has been carried out."""
        yield from self._stock_faults()
        yield from self._capacity_faults()
        yield from self._maximum_faults()
        if len(self._problem.firm_orders) or self._problem.amendments or self._links.notice.any():
            yield from self._firm_check.faults()
            yield from self._firm_check.booking_faults(self._later, self._load)

    def listing_faults(self, tables: DispatchTables) -> Iterator[str]:
        bags, shipments = (
            dict_rows(tables.bags),
            (each for each in self.orders if each.kind == OrderKind.SHIPMENT),
        )
        yield from count_faults(dict_rows(tables.shelves), self._counts)
        yield from bag_faults(bags, shipments, LinkEnds(self._problem), self._bags)
        yield from self._firm_check.kept_faults(listed_bags(bags)) if self._problem.amendments else ()

    def _stock_faults(self) -> Iterator[str]:
        """Move whatever is there, again and again. Units that only go round in a circle are never there."""
        stock, unsent = self._stock.copy(), [units for *_, units in self._moves]
        is_moving = True
        while is_moving:
            is_moving = False
            for at, (source, target, _) in enumerate(self._moves):
                if moved := min(unsent[at], stock[source]):
                    stock[source] -= moved
                    unsent[at] -= moved
                    if target:
                        stock[target] += moved
                    is_moving = True
        for ((facility, group, expiry), _, _), units in zip(self._moves, unsent, strict=True):
            if units:
                yield f"{quoted(facility)} lacks {units_of(units, group)} of expiry {expiry} to send."

    def _capacity_faults(self) -> Iterator[str]:
        for (link, day), units in self._load.items():
            capacity = self._capacity(link, day)
            if self._problem.amendments and units == self._firm_check.kept_load(link, day):
                continue
            if units > 0 == capacity:
                yield f"Link {quoted(link)} is closed on {day}, when {units_of(units, '')} would enter it."
            elif units > capacity + _TOLERANCE:
                yield f"Link {quoted(link)} would carry {units:g} on {day}, over its capacity, {capacity:g}."

    def _capacity(self, link: str, day: dt.date) -> float:
        for row in self._calendar[link]:
            if as_date(row["date"]) <= day <= as_date(row["date" if pd.isna(row["until"]) else "until"]):
                return float(row["capacity"])
        weekdays = self._links.weekdays[self._position[link]].split() or DAYS
        return self._links.capacity.item(self._position[link]) if DAYS[day.weekday()] in weekdays else 0

    def _maximum_faults(self) -> Iterator[str]:
        """On each day that a shipment reaches a shelf, counting no use meanwhile, and no collection:

            after = before + firm + free ≤ the maximum, unless free ≤ 0

        `before` is the stock that is there by then, and `firm` is what firm orders and amendments bring.
        `free` is what the other shipments bring, less all that the shelf sends.
        """
        if not len(self._problem.maximum_stock):
            return
        firm: dict[str, list[_Arrival]] = defaultdict(list)
        free: dict[str, list[_Arrival]] = defaultdict(list)
        for order in (each for each in self._as_planned() if each.kind == OrderKind.SHIPMENT and each.units):
            source, target = self._ends(order.route[0])[0], self._ends(order.route[-1])[1]
            days = sum(self._links.days.item(self._position[link]) for link in order.route)
            arrival = _Arrival(self._today + dt.timedelta(days), order.blood_group, order.units)
            (firm if self._firm_check.is_firm(order) else free)[target].append(arrival)
            free[source].append(_Arrival(self._today, order.blood_group, -order.units))
        for row in dict_rows(self._problem.maximum_stock):
            shelf, group, most = row["facility"], row["blood_group"], row["units"]
            for date in sorted({each.date for each in (*firm[shelf], *free[shelf])}):
                parts = [
                    sum(each.units for each in part[shelf] if each.date <= date and group in ("", each.group))
                    for part in (self._coming, firm, free)
                ]
                if sum(parts) > most and parts[-1] > 0:
                    held = units_of(sum(parts), group)
                    yield f"{quoted(shelf)} would have {held} on {date}, over its maximum, {most:g}."
                    break

    @cached_property
    def _firm_check(self) -> FirmCheck:
        """Once every order has been carried out."""
        on_hand: Counter[Lot] = Counter()
        for (facility, label, expiry), units in self._stock.items():
            on_hand[facility, self._planned(label), expiry] += units
        return FirmCheck(self._problem, self._as_planned(), on_hand, self._capacity)

    def _planned(self, label: str) -> str:
        return self._abo.get(label, label)

    def _as_planned(self) -> list[Order]:
        return [order._replace(blood_group=self._planned(order.blood_group)) for order in self.orders]

    def _known_group(self, group: str) -> str | None:
        """No group is the donors' mix, which is known only if all donors are of one group."""
        if group in self._groups:
            return group
        return self._only_donors[0] if not group and self._only_donors else None

    def _ends(self, link: str) -> tuple[str, str]:
        return self._tail[self._position[link]], self._head[self._position[link]]

    def _notice(self, order: Order) -> int:
        is_known = order.kind == OrderKind.COLLECTION and order.route and order.route[0] in self._position
        return int(self._links.notice[self._position[order.route[0]]]) if is_known else 0

    def _date_fault(self, order: Order) -> str:
        """Today's session on a link with notice is held against the diary, by `FirmCheck`."""
        date, due = order.date, self._today + dt.timedelta(self._notice(order))
        if date in (self._today, due):
            return ""
        if min(date, due) > self._today:
            return f"is dated {date}, but today its donors are booked for {due}"
        return f"is dated {date}, which is {'past' if date < self._today else 'not today'}"

    def _chain_fault(self, route: Sequence[str], starts: set[str]) -> str:
        if not route or any(link not in self._position for link in route):
            return "uses a link that this product does not have"
        tails, heads = zip(*map(self._ends, route), strict=True)
        if tails[0] not in starts:
            return f"cannot start at {quoted(tails[0])}"
        if tails[1:] != heads[:-1]:
            return "uses links that do not join"
        if heads[-1] not in self._shelves or self._shelves.intersection(heads[:-1]):
            return "does not end at the first shelf on its way"
        return ""

    def _travel(self, order: Order) -> dt.date:
        """Load each link on the day of entry, as if no unit were lost. Returns the day of arrival."""
        day = order.date
        for link in order.route:
            self._load[link, day] += order.units
            day += dt.timedelta(int(self._links.days[self._position[link]]))
        return day


def _subject(order: Order) -> str:
    of_what = f" of {units_of(order.units, order.blood_group)}" * (order.kind == OrderKind.SHIPMENT)
    return f"The {order.kind}{of_what} by {', '.join(map(quoted, order.route))}"


def _number_fault(units: float) -> str:
    is_whole = math.isfinite(units) and units == int(units) >= 0
    return "" if is_whole else f"is for {units:g} units, which is not a whole number from 0 up"
