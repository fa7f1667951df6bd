"""The morning sheet's pages for the donor planner, and for whoever orders imports."""

import itertools
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

import pandas as pd

from bloodnet.reporting.dispatch import donors
from bloodnet.reporting.dispatch.donors import Entry, Mark, Week
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.dispatch.sheet_layout import (
    WIDTH,
    Block,
    Cell,
    Field,
    Row,
    paragraphs,
    row,
    table,
    text_row,
    under,
)
from bloodnet.reporting.dispatch.sheet_lines import units_by_product
from bloodnet.reporting.formats import sentence_case
from bloodnet.reporting.overview import Listing

# By the start of a listing's heading. Its first column has the room that is left.
_ORDER_FIELDS = {
    "product": (88, "cell"),
    "session": (122, "strong-cell"),
    "sets": (122, "strong-cell"),
    "call": (78, "cell"),
    "group": (54, "cell"),
    "donors": (66, "number-cell"),
    "units": (56, "number-cell"),
    "expected": (78, "plain-number"),
    "fixed": (58, "plain-number"),
    "for": (90, "cell"),
}
_TURNOUT_FIELDS = [Field("Donors", 66, "number-cell"), Field("Turnout", 71, "plain-number")]
_DAY_WIDTH = 52
_DAY_STYLES = {
    Mark.BOOKED: "day-booked",
    Mark.TO_BOOK: "day-to-book",
    Mark.OUTLOOK: "day-outlook",
    Mark.CLOSED: "day-closed",
    Mark.CLOSURE: "day-closed",
}


def units_in(lines: pd.DataFrame) -> str:
    return units_by_product(zip(lines["product"], lines["units"], strict=True))


def ordered_ahead(products: Sequence[DispatchFigures], are_imports: bool) -> str | None:
    """The units to book or order today, by product. None where nothing needs notice."""
    rows = donors.to_place(products, are_imports).astype({"units": int})
    if are_imports:
        return units_in(rows[rows["date"] > products[0].problem.date]) or None
    return (units_in(rows) or "none") if any(one.books_ahead for one in products) else None


def supply_sentences(products: Sequence[DispatchFigures], today: pd.DataFrame) -> list[str]:
    """For the summary. `today` has `collection_lines`."""
    collected, imported = (units_in(today[today["is_import"] == flag]) for flag in (False, True))
    to_book, to_order = (ordered_ahead(products, flag) for flag in (False, True))
    made = units_by_product((one.labels.product, one.made) for one in products if one.plans_production)
    own = f"Donors to book today: {to_book}. At today's sessions" if to_book else "Units to collect"
    return [
        f"{own}: {collected or 'none'}."
        + f" To import: {imported}." * bool(imported)
        + f" To order for a later day: {to_order}." * bool(to_order),
        *[f"Units expected to be made: {made}."] * bool(made),
    ]


def collection_blocks(
    products: Sequence[DispatchFigures], today: pd.DataFrame, are_imports: bool
) -> list[Block]:
    """What to order ahead comes first, since only today can it be done. `today` has `collection_lines`."""
    has_notice = ordered_ahead(products, are_imports) is not None
    currency = products[0].labels.currency
    blocks = _todays_table(today, are_imports, currency, has_notice and not are_imports)
    if not has_notice:
        return blocks
    if are_imports:
        return [*_to_order(donors.imports_ahead(products)), *_section("Imports that set out today", blocks)]
    weeks = [block for week in donors.calendar(products) for block in _week(week, currency)]
    return [
        *_to_order(donors.bookings(products)),
        *_section("Calendar of donors", weeks, donors.CALENDAR_KEY),
        *_kept_together(_section("Today's sessions", blocks)),
    ]


def _section(title: str, blocks: Sequence[Block], key: str = "") -> list[Block]:
    """Nothing, if it has no blocks. Each of its pages has the key."""

    def heading(words: str) -> list[Row]:
        return [text_row(words, "subtitle"), *[text_row(key, "small")] * bool(key)]

    return under(heading(title), blocks, heading(f"{title}, continued")) if blocks else []


def _to_order(listing: Listing) -> list[Block]:
    if not len(listing):
        return _section(listing.title, paragraphs(["None. Sessions that are already booked go ahead."]))
    first, *others = listing.columns
    fields = [Field(sentence_case(each.heading), *_ORDER_FIELDS[each.heading.split()[0]]) for each in others]
    fields.insert(0, Field(sentence_case(first.heading), WIDTH - sum(field.width for field in fields)))
    columns = [["" if value is None else value for value in each.plain_values()] for each in listing.columns]
    rows = [[f"☐ {where}", *rest] for where, *rest in zip(*columns, strict=True)]
    return _section(listing.title, [*table(fields, rows), *paragraphs([listing.note], "small")])


def _week(week: Week, currency: str) -> list[Block]:
    listings = [donors.week_listing(week, product, currency) for product in week.products]
    if not listings:
        return paragraphs([f"{week.title}: no sessions."], "notice")
    days = [sentence_case(each.heading).replace(" ", "\n", 1) for each in listings[0].columns[1:]]
    width = WIDTH - _DAY_WIDTH * len(days)
    heading = [
        row(Cell(week.title, width, "heading"), *(Cell(day, _DAY_WIDTH, "day-heading") for day in days))
    ]
    blocks: list[Block] = []
    for listing, sites in zip(listings, week.products.values(), strict=True):
        names, *columns = listing.columns
        lines = zip(names.values, *(each.values for each in columns), strict=True)
        rows = [
            row(Cell(name, width, "site" if at < len(sites) else "site-total"), *map(_day_cell, values))
            for at, (name, *values) in enumerate(lines)
        ]
        # The totals stay with the last site.
        own = [*(Block([each]) for each in rows[: len(sites) - 1]), Block(rows[len(sites) - 1 :])]
        band = [text_row(sentence_case(names.heading) + f". {listing.note}" * bool(listing.note), "band")]
        blocks += under(band, own, band)
    return _kept_together(under(heading, blocks, heading))


def _kept_together(blocks: Sequence[Block]) -> list[Block]:
    """On one page, if that takes no more paper."""
    return [block._replace(starts_section=not at) for at, block in enumerate(blocks)]


def _day_cell(value: Entry | int | None) -> Cell:
    if isinstance(value, Entry):
        return Cell(str(value), _DAY_WIDTH, _DAY_STYLES.get(value.mark, "day"))
    return Cell("" if value is None else value, _DAY_WIDTH, "day")


def _todays_table(
    collections: pd.DataFrame, are_imports: bool, currency: str, with_turnout: bool
) -> list[Block]:
    """One row for each site, product and group, so that a site reads its own figure without adding up."""
    keys = ["origin_name" if are_imports else "site_name", "product", "blood_group"]
    ordered = collections.sort_values(keys, kind="stable").to_dict("records")
    rows: list[list[str | int]] = []
    for (where, product, group), grouped in itertools.groupby(ordered, itemgetter(*keys)):
        lines, routes = list(grouped), []
        for line in lines:
            stops = [line["site_name"] if are_imports else "", line["onward_route"]]
            route = " → ".join(filter(None, stops)) or line["site_name"]
            routes.append(f"{line['units']:,} to " * (len(lines) > 1) + f"{route}, ready {line['available']}")
        who = [
            *dict.fromkeys(line["who"] for line in lines),
            *(_booked(line) for line in lines if line["reason"]),
        ]
        if cost := sum(line["fixed_cost"] for line in lines):
            who.append(f"Fixed cost {cost:,.0f} {currency}".rstrip())
        units = [
            round(sum(line[name] for line in lines)) for name in ("units", "turnout")[: 1 + with_turnout]
        ]
        rows.append([where, product, group or "any", *units, "\n".join(routes), "\n".join(who)])
    fields = [
        Field("From" if are_imports else "Site", 95),
        *(Field("Product", 77), Field("Group", 56)),
        *(_TURNOUT_FIELDS if with_turnout else [Field("Units", 62, "number-cell")]),
        *(Field("Where it goes", 130 if with_turnout else 205), Field("Who acts", 135)),
    ]
    return table(fields, rows)


def _booked(line: dict[Any, Any]) -> str:
    what = "FIRM ORDER" if line["is_import"] else "BOOKED"
    return f"{what}: {line['units']:,}" + f" ({line['firm_reason']})" * bool(line["firm_reason"])
