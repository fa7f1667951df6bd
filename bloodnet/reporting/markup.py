"""Write HTML: fill in a page's template, and build elements and tables. Users' text is escaped here.

A page is one file, with its styles, script and charts inside it. The templates are in assets/.
"""

import datetime as dt
import re

from markupsafe import Markup, escape

from bloodnet.findings import counted
from bloodnet.reporting.formats import in_words, number, percent, sentence_case
from bloodnet.reporting.overview import Column, Listing

_HIGH_CHANCE = 0.25  # a share of this or more is highlighted


def render(template: str, **values: object) -> str:
    # Imported here, because a command that draws no page should not wait for it.
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("bloodnet.reporting", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters = (counted, html_table, in_words, number, percent, sentence_case, with_code)
    environment.filters |= {one.__name__: one for one in filters}
    return environment.get_template(template).render(values)


def tag(name: str, *children: object, **attributes: object) -> Markup:
    """An element. Children that are not `Markup` are text. In an attribute's name, `_` stands for `-`.

    >>> tag("text", "A & B", class_="label", text_anchor="end", dx=None)
    Markup('<text class="label" text-anchor="end">A &amp; B</text>')
    """
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{written}>{''.join(map(escape, children))}</{name}>")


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
        is_high = column.style == "share" and value >= _HIGH_CHANCE
        exact = f"{value:.5g}" if sortable and isinstance(value, float) else None
        cells.append(tag("td", text, class_="n high" if is_high else "n", data_value=exact))
    return cells


def sortable_heading(text: str, classes: str | None = None) -> Markup:
    # Not <button>: Chromium leaves those blank where it repeats the heading on paper.
    return tag("th", tag("span", text, role="button", tabindex=0), class_=classes)


def with_code(text: str) -> Markup:
    """Text in backticks becomes code.

    >>> with_code("Run `bloodnet verify` <now>.")
    Markup('Run <code>bloodnet verify</code> &lt;now&gt;.')
    """
    parts = re.split("`([^`]+)`", text)
    return Markup().join(tag("code", part) if place % 2 else part for place, part in enumerate(parts))
