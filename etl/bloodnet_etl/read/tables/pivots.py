"""Tables whose headers are dates, facilities or products."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from bloodnet.region.values.dates import is_date
from bloodnet.region.values.products import product_named
from bloodnet.region.values.text import id_key, is_summary
from bloodnet_etl.read.tables.date_parts import lacks_year
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.shape import Shape
from bloodnet_etl.read.tables.units import is_plain_unit


def pivots_in(top: list[list[str]], vocabulary: Vocabulary) -> Iterator[tuple[int, Shape]]:
    """Each way to read the table as a pivot, with the number of headers that speak for it."""
    for at in range(len(top)):
        dated = _dates_across(top, at, vocabulary, is_date) or _dates_across(top, at, vocabulary, lacks_year)
        yield from filter(None, (dated, _facilities_across(top, at, vocabulary)))


def _dates_across(
    top: list[list[str]], at: int, vocabulary: Vocabulary, is_label: Callable[[str], bool]
) -> tuple[int, Shape] | None:
    row, facilities = top[at], vocabulary.facilities
    dates = [position for position, text in enumerate(row) if is_label(text)]
    if not dates or any(id_key(text) in facilities for text in row[: dates[0]] if not is_summary(text)):
        return None
    found = vocabulary.match(row)
    if len(dates) < 2 and ("facility" not in found or is_label is lacks_year):
        return None
    if "facility" not in found:
        labelled = {position for positions in found.values() for position in positions}
        below = [p for p in range(dates[0]) if any(id_key(cells[p]) in facilities for cells in top[at + 1 :])]
        below = [position for position in below if position not in labelled]
        if len(below) == 1:
            found["facility"] = below
        elif not {"blood_group", "product"} & found.keys():
            return None
    dropped = ("date", "units", "month", "day", "unit_id", *(["year"] if is_label is is_date else []))
    found = {name: positions for name, positions in found.items() if name not in dropped}
    # A header with a digit among the dates is a mistyped date, and is to be refused as one.
    spread = [
        position
        for position, text in enumerate(row)
        if position > min(found.get("facility", dates)[0], dates[0] - 1)
        and (
            any(map(str.isdigit, text)) if is_label is is_date else text and dates[0] <= position <= dates[-1]
        )
        and not (is_summary(text) or vocabulary.is_ignored(text))
        and [position] not in found.values()
    ]
    return len(dates), Shape(at, found, "date", spread)


def _facilities_across(top: list[list[str]], at: int, vocabulary: Vocabulary) -> tuple[int, Shape] | None:
    row, facilities = top[at], vocabulary.facilities
    known = [position for position, text in enumerate(row) if id_key(text) in facilities]
    others = ["" if id_key(text) in facilities else text for text in row]
    if not known or any(map(is_date, others[: known[0]])):
        return None
    found = vocabulary.match(others)
    if "date" in vocabulary.lacking(found):
        below = [p for p in range(known[0]) if any(is_date(cells[p]) for cells in top[at + 1 : at + 4])]
        if len(below) != 1:
            return None
        found["date"] = below
    if "facility" in found:
        return None
    found = {name: positions for name, positions in found.items() if name not in ("units", "unit_id")}
    spread = [position for position in known if not vocabulary.is_ignored(row[position])]
    return len(known), Shape(at, found, "facility", spread)


def shelves_across(top: list[list[str]], at: int, vocabulary: Vocabulary) -> Shape | None:
    """A table of stock with a column of counts for each facility."""
    row, facilities = top[at], vocabulary.facilities
    spread = [
        p for p, text in enumerate(row) if id_key(text) in facilities and not vocabulary.is_ignored(text)
    ]
    first = [first_below(top, at, p) for p in spread]
    # "Store" may also head a list of facilities, and their ids may be numbers.
    if not any(text[:1].isdigit() and not is_date(text) for text in first) or (
        len(spread) == 1 and id_key(first[0]) in facilities
    ):
        return None
    found = vocabulary.match(["" if p in spread else text for p, text in enumerate(row)])
    if "facility" in found or not (found or len(spread) > 1):
        return None
    found = {name: positions for name, positions in found.items() if name not in ("units", "unit_id")}
    return Shape(at, found, "facility", spread)


def with_products_across(top: list[list[str]], shape: Shape, vocabulary: Vocabulary) -> Shape:
    """The shape with a column of counts for each product, if it has those and no other counts."""
    row, translations = top[shape.header], vocabulary.translations
    if {"units", "unit_id", "product"} & {*shape.gives}:
        return shape
    spread = [
        at
        for at in shape.unused(len(row))
        if (product_named(row[at]) or translations.means("product", row[at]))
        and not vocabulary.is_ignored(row[at])
        and first_below(top, shape.header, at).isdigit()
    ]
    # In a history, one such column is likelier to be its units under a header that is not known.
    is_plain = len(spread) > (vocabulary.table == "demand_history") and shape.found
    return replace(shape, across="product", spread=spread) if is_plain else shape


def first_below(top: list[list[str]], row: int, column: int) -> str:
    """The first cell under a header that is no blank, dash or word such as "units"."""
    return next((cells[column] for cells in top[row + 1 :] if not is_plain_unit(cells[column], "day")), "")


def distance_matrix(top: list[list[str]], vocabulary: Vocabulary) -> Shape | None:
    """Distances, with facilities both across a row and down a column to its left."""
    known = np.array([[id_key(text) in vocabulary.facilities for text in row] for row in top])
    left = int(np.argmax(known.any(axis=0)))
    across = np.asarray(known[:, left + 1 :].any(axis=1))
    header = int(np.argmax(across))
    is_a_list = known[header, left] and across[header + 1 :].any()  # whose headers are not known
    if not across.any() or not known[header + 1 :, left].any() or is_a_list:
        return None
    row = top[header]
    named = [at for at in range(left + 1, len(row)) if row[at] and not vocabulary.is_ignored(row[at])]
    return Shape(header, {"from": [left]}, "to", [at for at in named if not is_summary(row[at])])
