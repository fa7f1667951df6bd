"""A listing as an HTML table."""

import datetime as dt
import re

from markupsafe import Markup

from bloodnet.reporting.charts.markup import tag
from bloodnet.reporting.overview import Column, Listing

HIGH_CHANCE = 0.25  # from here on, a share is marked


def html_table(listing: Listing, most: int | None = None, sortable: bool = False) -> Markup:
    """The first `most` rows. A column of `Markup` is a picture in each row, which a phone leaves out."""
    headings, *rows = zip(*(_column(column, most, sortable) for column in listing.columns), strict=True)
    return tag("table", tag("thead", tag("tr", *headings)), tag("tbody", *(tag("tr", *row) for row in rows)))


def _column(column: Column, most: int | None, sortable: bool) -> list[Markup]:
    """Its heading, then its cells."""
    values, heading = column.plain_values(most), sentence_case(column.heading)
    if any(isinstance(value, Markup) for value in values):
        return [
            tag("th", heading, class_="wide-only"),
            *(tag("td", one, class_="wide-only") for one in values),
        ]
    is_number = any(isinstance(value, int | float) for value in values)
    classes = "n" if is_number else None
    cells = [sortable_heading(heading, classes) if sortable else tag("th", heading, class_=classes)]
    for value, text in zip(values, column.cells(most), strict=True):
        if not is_number or value is None:
            cells.append(tag("td", text, class_="date" if isinstance(value, dt.date) else None))
            continue
        is_high = column.style == "share" and value >= HIGH_CHANCE
        exact = f"{value:.5g}" if sortable and isinstance(value, float) else None
        cells.append(tag("td", text, class_="n high" if is_high else "n", data_value=exact))
    return cells


def sortable_heading(text: str, classes: str | None = None) -> Markup:
    # Not <button>: Chromium leaves those blank where it repeats the heading on paper.
    return tag("th", tag("span", text, role="button", tabindex=0), class_=classes)


def sentence_case(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters alone: a currency or a name may be among them."""
    return text[:1].upper() + text[1:]


def with_code(text: str) -> Markup:
    """
    >>> with_code("Run `bloodnet verify` <now>.")
    Markup('Run <code>bloodnet verify</code> &lt;now&gt;.')
    """
    parts = re.split("`([^`]+)`", text)
    return Markup().join(tag("code", part) if place % 2 else part for place, part in enumerate(parts))
