"""Can the orders be carried out? This reads only the tables, and shares no code with the planner."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from bloodnet.findings import quoted
from bloodnet.region.values.weekdays import DAYS
from bloodnet.stock.orders import Orders
from bloodnet.stock.problem import StockProblem

Lot = tuple[str, str, dt.date]  # facility, blood group, expiry
Row = dict[str, Any]


def order_faults(problem: StockProblem, orders: Orders) -> list[str]:
    """One sentence for each thing that stops today's orders from being carried out; none if they can be.

    Units must be whole, on the shelf, in date on arrival, on open links and within capacity, and the
    shelves table must count them rightly. Collections on later dates are an outlook, and are not checked.
    """
    morning = _Morning(problem)
    return [
        *(fault for row in _rows(orders.collections) for fault in morning.collect(row)),
        *(fault for legs in morning.journeys(_rows(orders.shipments)) for fault in morning.ship(legs)),
        *morning.stock_faults(),
        *morning.capacity_faults(),
        *morning.count_faults(_rows(orders.shelves)),
    ]


class _Morning:
    def __init__(self, problem: StockProblem) -> None:
        self._problem, self._today = problem, problem.date
        facilities, self._links = problem.network.facilities, problem.network.links
        self._position = {link: at for at, link in enumerate(self._links.id.tolist())}
        self._tail, self._head = (facilities.id[end].tolist() for end in (self._links.tail, self._links.head))
        self._shelves = set(facilities.id[facilities.holds_stock])
        self._origins = set(facilities.id[facilities.is_origin])
        self._groups = set(problem.groups)
        donors = problem.blood_groups
        self._only_donors = donors["blood_group"][donors["donor_share"] == 1].tolist()

        self._stock: Counter[Lot] = Counter()
        self._counts: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
        for row in _rows(problem.stock):
            group = self._known_group(row["blood_group"])
            if group is not None and _date(row["available"]) <= self._today <= _date(row["expiry"]):
                self._stock[row["facility"], group, _date(row["expiry"])] += row["units"]
                self._counts["on_hand"][row["facility"], group] += row["units"]
        self._moves: list[tuple[Lot, Lot | None, int]] = []  # from, to (if it arrives at once), units
        self._load: Counter[tuple[str, dt.date]] = Counter()

    def collect(self, row: Row) -> Iterator[str]:
        if _date(row["date"]) > self._today:
            return
        route, units = list(row["route"]), row["units"]
        what = f"The collection by {', '.join(map(quoted, route))}"
        if _date(row["date"]) < self._today:
            yield f"{what} is dated {_date(row['date'])}, which is past."
        elif fault := _number_fault(units) or self._chain_fault(route, self._origins):
            yield f"{what} {fault}."
        else:
            links = [self._position[link] for link in route]
            arrives, called = self._travel(route, units), self._links.blood_group[links[0]]
            expiry = self._today + dt.timedelta(self._problem.product.shelf_life)
            stated = row["site"], row["facility"], _date(row["available"]), _group(row)
            if stated != (self._head[links[0]], self._head[links[-1]], arrives, called):
                yield f"{what} gives a site, facility, date or blood group that is not its route's."
            if arrives > expiry:
                yield f"{what} arrives on {arrives}, after it expires."
            # It can go on at once only if nothing about it is left to chance.
            group = self._known_group(called)
            if arrives == self._today and group is not None and all(self._links.multiplier[links] == 1):
                self._stock[self._head[links[-1]], group, expiry] += units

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

    def ship(self, legs: list[Row]) -> Iterator[str]:
        route, first, last = [leg["link"] for leg in legs], legs[0], legs[-1]
        group, expiry, units = _group(first), _date(first["expiry"]), first["units"]
        what = f"The shipment of {_units(units, group)} by {', '.join(map(quoted, route))}"
        if fault := _number_fault(units) or self._chain_fault(route, self._shelves):
            yield f"{what} {fault}."
        elif any((leg["from"], leg["to"]) != self._ends(leg["link"]) for leg in legs):
            yield f"{what} is not between the ends of its link."
        elif any((_group(leg), _date(leg["expiry"]), leg["units"]) != (group, expiry, units) for leg in legs):
            yield f"{what} changes on the way, where there is no shelf."
        else:
            arrives = self._travel(route, units)
            if arrives > expiry:
                yield f"{what} arrives on {arrives}, after it expires on {expiry}."
            at_once = (last["to"], group, expiry) if arrives == self._today else None
            self._moves.append(((first["from"], group, expiry), at_once, units))
            self._counts["sent"][first["from"], group] += units
            self._counts["received"][last["to"], group] += units

    def stock_faults(self) -> Iterator[str]:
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
                yield f"{quoted(facility)} lacks {_units(units, group)} of expiry {expiry} to send."

    def capacity_faults(self) -> Iterator[str]:
        calendar = defaultdict(list)
        for row in _rows(self._problem.calendar):
            calendar[row["link"]].append(row)
        for (link, day), units in self._load.items():
            weekdays = self._links.weekdays[self._position[link]].split() or DAYS
            capacity = self._links.capacity[self._position[link]] if DAYS[day.weekday()] in weekdays else 0
            for row in calendar[link]:
                if _date(row["date"]) <= day <= _date(row["date" if pd.isna(row["until"]) else "until"]):
                    capacity = row["capacity"]
            if units > 0 == capacity:
                yield f"Link {quoted(link)} is closed on {day}, when {_units(units, '')} would enter it."
            elif units > capacity + 1e-6:
                yield f"Link {quoted(link)} would carry {units:g} on {day}, over its capacity, {capacity:g}."

    def count_faults(self, rows: list[Row]) -> Iterator[str]:
        for column in ("on_hand", "received", "sent"):
            stated: Counter[tuple[str, str]] = Counter()
            for row in rows:
                stated[row["facility"], _group(row)] += row[column]
            counted = self._counts[column]
            for facility, group in sorted({*stated, *counted}):
                if stated[facility, group] != counted[facility, group]:
                    yield (
                        f"The shelves table gives {column} at {quoted(facility)} as "
                        f"{_units(stated[facility, group], group)}, but it is {counted[facility, group]:g}."
                    )

    def _known_group(self, group: str) -> str | None:
        """No group is the donors' mix, which is known only if all donors are of one group."""
        if group in self._groups:
            return group
        return self._only_donors[0] if not group and self._only_donors else None

    def _ends(self, link: str) -> tuple[str, str]:
        return self._tail[self._position[link]], self._head[self._position[link]]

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

    def _travel(self, route: Sequence[str], units: int) -> dt.date:
        """Load each link on the day of entry, as if no unit were lost. Returns the day of arrival."""
        day = self._today
        for link in route:
            self._load[link, day] += units
            day += dt.timedelta(int(self._links.days[self._position[link]]))
        return day


def _rows(table: pd.DataFrame) -> list[Row]:
    columns = [
        (table[name].to_numpy("datetime64[D]") if table[name].dtype.kind == "M" else table[name]).tolist()
        for name in table
    ]
    return [dict(zip(table.columns.tolist(), row, strict=True)) for row in zip(*columns, strict=True)]


def _date(value: dt.date) -> dt.date:
    return value.date() if isinstance(value, dt.datetime) else value


def _group(row: Row) -> str:
    return row["blood_group"] if isinstance(row["blood_group"], str) else ""


def _units(units: float, group: str) -> str:
    return f"{units:g} {group or ('unit' if units == 1 else 'units')}"


def _number_fault(units: float) -> str:
    is_whole = math.isfinite(units) and units == int(units) >= 0
    return "" if is_whole else f"is for {units:g} units, which is not a whole number from 0 up"
