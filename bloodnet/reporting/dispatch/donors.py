"""The donor planner's figures: what to book today, and a calendar of sessions by day.

A *session* is what enters one link from an origin on one day. Each figure is for one product or for several.
"""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bloodnet.findings import counted
from bloodnet.model.arrays import Flags
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.formats import sentence_case
from bloodnet.reporting.overview import Column, Figure, Listing, if_any
from bloodnet.stock.orders import OrderStatus, Reason
from bloodnet.stock.problem import ProductProblem

CALENDAR_KEY = (
    "40 is booked.   [40] is to book today.   40? is the outlook: do not book it yet.   × is closed."
)
_TOTAL_ROWS = ("All donors", "Expected turnout")
_DIARY_NOTE = "Enter each in the diary (firm_orders). Later mornings count only on what is there."


class Mark(Enum):
    """How a day of the calendar is written. They differ without colour."""

    BOOKED = "{:,}"
    TO_BOOK = "[{:,}]"
    OUTLOOK = "{:,}?"
    NO_SESSION = "–"
    CLOSED = "×"
    CLOSURE = "closed"  # by a holiday or the table calendar, on a weekday that is usually open
    UNPLANNED = ""  # past, or beyond the outlook


_MARKS: dict[str, Mark] = {Reason.FIRM: Mark.BOOKED, OrderStatus.ORDER: Mark.TO_BOOK}


class Entry(NamedTuple):
    mark: Mark
    donors: int = 0
    turnout: float = 0.0  # how many of them are expected to come
    fixed_cost: float = 0.0

    def __str__(self) -> str:
        return self.mark.value.format(self.donors)


class Week(NamedTuple):
    dates: Sequence[dt.date]  # from Monday
    products: dict[str, dict[str, Sequence[Entry]]]  # by product and site, an entry for each date

    @property
    def title(self) -> str:
        return f"Week of {self.dates[0]}"


def _days(rows: pd.DataFrame, today: dt.date) -> list[str]:
    return ["today" if date == today else f"{date} {date:%a}" for date in rows["date"]]


def _places(rows: pd.DataFrame, names: str) -> list[str]:
    """With the link, where nothing else would tell two rows apart."""
    is_alike = rows.duplicated([names, "site", "product", "date", "blood_group"], keep=False)
    each = zip(rows[names], rows["link"], is_alike, strict=True)
    return [name + f" ({link})" * needs_link for name, link, needs_link in each]


def to_place(products: Sequence[DispatchFigures], are_imports: bool = False) -> pd.DataFrame:
    """The sessions to book today, or else the orders to give suppliers. The soonest are first."""
    rows = pd.concat([one.sessions for one in products], ignore_index=True)
    rows = rows[(rows["status"] == OrderStatus.ORDER) & (rows["is_import"] == are_imports)]
    return rows.sort_values(["date", "site_name", "blood_group"], kind="stable")


def bookings(products: Sequence[DispatchFigures]) -> Listing:
    """It has no rows where no donors need notice."""
    rows = to_place(products).iloc[: None if any(one.books_ahead for one in products) else 0]
    columns = [
        Column("site", _places(rows, "site_name")),
        *[Column("product", rows["product"])] * (len(products) > 1),
        Column("session on", _days(rows, products[0].problem.date)),
        Column("call", [f"only {group}" if group else "any group" for group in rows["blood_group"]]),
        Column("donors", rows["units"].astype(int)),
        Column("expected turnout", rows["turnout"].round().astype(int)),
        *fixed_cost_column(rows, products[0]),
    ]
    return Listing("Donors to book today", columns, most=20, note=_DIARY_NOTE)


def imports_ahead(products: Sequence[DispatchFigures]) -> Listing:
    """What to order today from suppliers who need notice."""
    rows = to_place(products, are_imports=True)
    rows = rows[rows["date"] > products[0].problem.date]
    columns = [
        Column("from", _places(rows, "origin_name")),
        *[Column("product", rows["product"])] * (len(products) > 1),
        Column("group", rows["blood_group"].replace("", "any")),
        Column("units", rows["units"].astype(int)),
        Column("sets out on", _days(rows, products[0].problem.date)),
        Column("for", rows["site_name"]),
        *fixed_cost_column(rows, products[0]),
    ]
    return Listing("Imports to order today, for a later day", columns, most=10, note=_DIARY_NOTE)


def fixed_cost_column(rows: pd.DataFrame, figures: DispatchFigures) -> list[Column]:
    costs = [round(each) or None for each in rows["fixed_cost"].tolist()]
    return if_any(Column(figures.labels.money("fixed cost"), costs))


def donor_figures(figures: DispatchFigures) -> list[Figure]:
    """For the headline of a product whose donors are booked ahead."""
    rows, today = to_place([figures]), figures.collections_today.query("not is_import")
    first, last = (f"{date:%a} {date}" for date in rows["date"].iloc[[0, -1]]) if len(rows) else ("", "")
    when = f" for {first}" + f" to {last}" * (last != first) if first else ""
    sites = f", at {counted(rows['site'].nunique(), 'site')}" * bool(first)
    coming = f", of whom about {today['turnout'].sum():,.0f} should come" * bool(len(today))
    return [
        Figure("Book", figures.booked, f"donors{when}{sites}"),
        Figure("Today", figures.collected, f"donors have a session{coming}"),
    ]


def calendar(products: Sequence[DispatchFigures]) -> list[Week]:
    """From this week to the last with a session. A site is left out of a week in which it has none."""
    today = products[0].problem.date
    donations_first = sorted(products, key=lambda one: not one.is_donations)
    sites = {one.labels.product: dict(sorted(_sites(one))) for one in donations_first}
    last = max([today, *(date for one in products for date in one.sessions.query("not is_import")["date"])])
    weeks = []
    for start in range(-today.weekday(), (last - today).days + 1, 7):
        days = range(start, start + 7)
        rows: dict[str, dict[str, Sequence[Entry]]] = {}
        for product, own in sites.items():
            for site, entries in own.items():
                week = [entries[day] if 0 <= day < len(entries) else Entry(Mark.UNPLANNED) for day in days]
                if any(entry.donors for entry in week):
                    rows.setdefault(product, {})[site] = week
        weeks.append(Week([today + dt.timedelta(day) for day in days], rows))
    return weeks


def _sites(figures: DispatchFigures) -> Iterator[tuple[str, list[Entry]]]:
    """For each link that has donors, a name of its own, and an entry for each day from today."""
    problem, links = figures.problem, figures.problem.network.links
    by_link: dict[str, dict[dt.date, dict[Any, Any]]] = {}
    for row in figures.sessions.query("not is_import").to_dict("records"):
        by_link.setdefault(row["link"], {})[row["date"]] = row
    if not by_link:
        return
    dates = figures.outlook["date"].tolist()
    is_open = _open_days(problem, len(dates))
    is_usually_open = _open_days(replace(problem, calendar=problem.calendar.iloc[:0]), len(dates))
    names = {link: _site_name(next(iter(own.values()))) for link, own in by_link.items()}
    alike, position = Counter(names.values()), {link: at for at, link in enumerate(links.id)}
    for link, own in by_link.items():
        at, entries = position[link], []
        for day, date in enumerate(dates):
            if (row := own.get(date, {})) and (donors := round(row["units"])):
                mark = _MARKS.get(row["status"], Mark.OUTLOOK)
                entries.append(Entry(mark, donors, row["turnout"], row["fixed_cost"]))
            elif not is_open[at, day]:
                entries.append(Entry(Mark.CLOSURE if is_usually_open[at, day] else Mark.CLOSED))
            else:
                entries.append(Entry(Mark.NO_SESSION))
        yield names[link] + f" ({link})" * (alike[names[link]] > 1), entries


def _site_name(session: dict[Any, Any]) -> str:
    return str(session["site_name"]) + f", only {session['blood_group']}" * bool(session["blood_group"])


def _open_days(problem: ProductProblem, days: int) -> Flags:
    """[link, day]: some route that starts with it is open all the way. A shut laboratory shuts its sites."""
    from bloodnet.stock.paths import find_routes, scheduled_capacity  # most sheets need none of the planner

    network = problem.network
    routes = find_routes(network, np.ones(len(network.links.id), bool), problem.product.shelf_life)
    capacity = routes.capacity(scheduled_capacity(problem, 0, days + int(routes.days.max(initial=0))), days)
    is_open = np.zeros((len(network.links.id), days), bool)
    np.logical_or.at(is_open, routes.first_link, capacity > 0)
    return is_open


def _day_totals(sites: dict[str, Sequence[Entry]]) -> tuple[list[Entry], list[Entry]]:
    """The donors of each day, and those who are expected to come. With any outlook in it, a total is one."""
    donors, coming = [], []
    for day in zip(*sites.values(), strict=True):
        marks = {entry.mark for entry in day}
        in_all, turnout = sum(entry.donors for entry in day), sum(entry.turnout for entry in day)
        otherwise = Mark.BOOKED if in_all else Mark.NO_SESSION
        mark = next((each for each in (Mark.UNPLANNED, Mark.OUTLOOK) if each in marks), otherwise)
        donors.append(Entry(mark, in_all, turnout))
        coming.append(Entry(mark, round(turnout)))
    return donors, coming


def week_listing(week: Week, product: str, currency: str) -> Listing:
    """Its cells are `Entry`s. The totals of the days are last, unless there is only one site."""
    sites = week.products[product]
    rows = list(sites.items())
    if has_totals := len(rows) > 1:
        rows += zip(_TOTAL_ROWS, _day_totals(sites), strict=True)
    in_week: list[int | None] = [sum(entry.donors for entry in entries) for _, entries in rows]
    coming: list[int | None] = [round(sum(entry.turnout for entry in entries)) for _, entries in rows]
    if has_totals:
        in_week[-1] = coming[-1] = None
    columns = [
        Column(product, [name for name, _ in rows]),
        *(
            Column(f"{date:%a} {date.day} {date:%b}", [entries[day] for _, entries in rows])
            for day, date in enumerate(week.dates)
        ),
        Column("week", in_week),
        Column("turnout", coming),
    ]
    costs = [entry.fixed_cost for entries in sites.values() for entry in entries if entry.fixed_cost]
    note = f"fixed costs of {sum(costs):,.0f} {currency}".rstrip() + f" for {counted(len(costs), 'session')}"
    return Listing(week.title, columns, note=sentence_case(note) * bool(costs))
