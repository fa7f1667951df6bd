"""Which row is a table's header, whether it is a list or a pivot, and whose it is if no column says."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import Code, name_list
from bloodnet.region import limits
from bloodnet.region.tables.settings import ONE_A_ROW
from bloodnet.region.values.blood import blood_group
from bloodnet.region.values.text import header_key, id_key
from bloodnet_etl.read.files.grid import Grid
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.headings import facility_headings
from bloodnet_etl.read.tables.profile import ColumnProfile, one_of
from bloodnet_etl.read.tables.shape import (
    Shape,
    distance_matrix,
    facility_counts_across,
    first_below,
    list_shape,
    pivots_in,
    with_products_across,
    without_mismatches,
)
from bloodnet_etl.read.tables.table import sheet_and_file_names

# The tables of stock with units by facility.
_STOCK_COUNTS = ("stock", "minimum_stock", "maximum_stock", "demand_forecast")
_AS_A_MATRIX = " (a matrix has the ids of facilities across its top, and down its left side)"
_COUNT_ROWS = f" (or, if each row is one unit, demand_history,units,{ONE_A_ROW})"
_RECORD_COLUMNS = {"units", "unit_id", "blood_group", "abo", "expiry"}

_SHORTEST_ID = 3  # that counts as a part of a longer name
_WITHIN_A_BUILDING = re.compile(r".*location|fridge")
_SUPPLIER = re.compile(r"suppl|source|origin|\bfrom\b|collect", re.IGNORECASE)
_LABELLED = re.compile(r"(?:hospital|facility|site|location):? (.*)", re.IGNORECASE)


def find_shape(grid: Grid, vocabulary: Vocabulary) -> Shape:
    """The shape in which a grid holds the vocabulary's table. Raises InputError if a column is missing."""
    if grid.is_empty():
        required = ", ".join(vocabulary.required)
        raise InputError(
            f"{grid.place}: is empty. Export it again, or fill it in under the headers {required}.",
            codes=[Code.NOT_THE_TABLE],
        )
    top, lists = top_rows(grid), []
    if vocabulary.table in _STOCK_COUNTS:
        return _stock_count_shape(grid, top, vocabulary)
    for at in range(len(top)):
        lists.append(list_shape(grid, at, vocabulary))
        if all(name in lists[-1].found for name in vocabulary.required):
            return with_facility(grid, lists[-1], vocabulary)
    # Second choice: a row in which other columns replace required ones. A title's words could do that too.
    for shape in lists:
        if not vocabulary.missing(shape.provides):
            return with_facility(grid, shape, vocabulary)
    if vocabulary.table != "demand_history":
        if vocabulary.table == "distances" and (matrix := distance_matrix(top, vocabulary)):
            return matrix
        hint = _AS_A_MATRIX if vocabulary.table == "distances" else ""
        raise _missing_columns(grid.place, top, lists, vocabulary, hint)
    return _history_shape(grid, top, lists, vocabulary)


def _history_shape(grid: Grid, top: list[list[str]], lists: list[Shape], vocabulary: Vocabulary) -> Shape:
    """Demand history as a pivot, or with no facility column."""
    # A title can hold a date or a facility too, but the header holds the most.
    pivots = [pivot for _, pivot in sorted(pivots_in(top, vocabulary), key=lambda pivot: -pivot[0])]
    by_product = (with_products_across(top, shape, vocabulary) for shape in lists)
    pivots += [
        s for s in by_product if s.across == "product" and "date" not in vocabulary.missing(s.provides)
    ]
    for shape in pivots:
        if "facility" in shape.provides:
            return with_facility(grid, without_mismatches(grid, shape, vocabulary), vocabulary)
    for shape in [*lists, *pivots]:
        if vocabulary.missing(shape.provides) == ["facility"]:
            return with_facility(grid, without_mismatches(grid, shape, vocabulary), vocabulary)
    raise _missing_columns(grid.place, top, lists, vocabulary)


def _stock_count_shape(grid: Grid, top: list[list[str]], vocabulary: Vocabulary) -> Shape:
    """The shape of a table of units by facility, such as stock.

    Few columns are required in it, so a title such as "Hospital:" or a record could pass for the header.
    """
    shapes = [
        facility_counts_across(top, at, vocabulary)
        or with_products_across(top, list_shape(grid, at, vocabulary), vocabulary)
        for at in range(len(top))
    ]
    if vocabulary.table == "demand_forecast":
        shapes += [pivot for _, pivot in pivots_in(top, vocabulary) if pivot.across == "date"]

    def likelihood(shape: Shape) -> tuple[bool, int, int]:
        row = top[shape.header]
        return not _is_title_or_record(top, shape, vocabulary), len(shape.provides), sum(map(bool, row))

    complete = (s for s in shapes if not vocabulary.missing(s.provides) and _RECORD_COLUMNS & {*s.provides})
    shape = next((s for s in complete if likelihood(s)[0]), None) or max(shapes, key=likelihood)
    return with_facility(grid, shape, vocabulary)


def with_facility(grid: Grid, shape: Shape, vocabulary: Vocabulary) -> Shape:
    """The shape with the facilities that headings or names give. Raises InputError if it lacks a column."""
    table, top, missing = vocabulary.table, top_rows(grid), vocabulary.missing(shape.provides)
    if table in (*_STOCK_COUNTS, "demand_history") and shape.provides and missing in ([], ["facility"]):
        if headings := facility_headings(grid, shape, vocabulary):
            return replace(shape, headings=headings)
        if table in _STOCK_COUNTS:
            facility = _implied_facility_of_stock(grid, shape, vocabulary)
        else:
            facility = _implied_facility_of_history(grid.place, top, shape, vocabulary) if missing else None
        if facility:
            found = {name: positions for name, positions in shape.found.items() if name != "facility"}
            return replace(shape, found=found, implied_facility=facility)
    if not missing:
        return shape
    has_several = table == "demand_history" and len(vocabulary.demand_points or ()) > 1
    hint = _name_the_file(table) if missing == ["facility"] and (table == "stock" or has_several) else ""
    raise _missing_columns(grid.place, top, [shape], vocabulary, hint)


def top_rows(grid: Grid) -> list[list[str]]:
    """The texts of the rows among which the header must be."""
    return [grid.row(at) for at in range(min(grid.height, limits.TITLE_ROWS + 1))]


def _is_title_or_record(top: list[list[str]], shape: Shape, vocabulary: Vocabulary) -> bool:
    row = top[shape.header]
    if any(id_key(row[at]) in vocabulary.facilities or row[at].isdigit() for at in shape.unused(len(row))):
        return True
    if len(shape.pivoted) == 1:  # a record's own group passes for a column of counts
        return not first_below(top, shape.header, shape.pivoted[0])[:1].isdigit()
    return bool(shape.used) and all(row[at].endswith(":") for at in shape.used)


def _name_the_file(folder: str) -> str:
    return (
        f" (if all its rows are one hospital's, name the file or sheet after it, in a folder called {folder})"
    )


def _missing_columns(
    place: str, top: list[list[str]], shapes: list[Shape], vocabulary: Vocabulary, hint: str = ""
) -> InputError:
    """A fault for each required column that the most complete of these shapes lacks."""
    shape = max(shapes, key=lambda shape: (len(shape.provides), sum(map(bool, top[shape.header]))))
    headers = [header for header in top[shape.header] if header]
    near_matches = {vocabulary.near_match(header, shape.found): header for header in headers}
    faults = [
        f'{place}, row {shape.header + 1}: no column "{column}" among {name_list(headers)}. Add it or rename '
        f"one; or say which it is in the columns table: {vocabulary.table},"
        f"{column},{near_matches.get(column, 'HEADER')}"
        + (_COUNT_ROWS if (vocabulary.table, column) == ("demand_history", "units") else "")
        for column in vocabulary.missing(shape.provides)
    ]
    return InputError(*(fault + hint for fault in faults), codes=[Code.NOT_THE_TABLE])


def named_in(place: str, ids: Iterable[str]) -> str | None:
    """The one id that the sheet's or the file's name holds, as in "st_marys 2025-06.csv"."""
    keys = {name: header_key(name) for name in ids}
    mentions = (_ids_in(name, keys) for name in sheet_and_file_names(place))
    return next((found[0] for found in mentions if len(found) == 1), None)


def _ids_in(text: str, keys: Mapping[str, str]) -> list[str]:
    """The ids that a text mentions. `keys` has the `header_key` of each id."""
    words = [header_key(word) for word in re.findall(r"[^\W_]+", text)[:40]]
    runs = {"".join(words[start:end]) for end in range(len(words) + 1) for start in range(end)}
    found = [
        name
        for name, key in keys.items()
        # The 1 of export_1 is no facility, so a short or numeric id must be the whole name.
        if key == "".join(words) or (key in runs and len(key) >= _SHORTEST_ID and not key.isdigit())
    ]
    # "North General" holds "General" too.
    return [one for one in found if not any(keys[one] in keys[other] for other in found if other != one)]


def _implied_facility_of_history(
    place: str, top: list[list[str]], shape: Shape, vocabulary: Vocabulary
) -> str | None:
    """The facility that the sheet or file is named for, or else the region's one demand point."""
    points, translations = vocabulary.demand_points, vocabulary.translations
    if points is None:
        return sheet_and_file_names(place)[0]
    known = [*points, *translations.of("facility")]
    keys = set(map(id_key, known))
    if any(id_key(row[p]) in keys for row in top[shape.header + 1 :] for p in shape.unused(len(row))):
        return None  # the facilities are there, under a header that is not known
    return named_in(place, known) or (points[0] if len(points) == 1 else None)


def _implied_facility_of_stock(grid: Grid, shape: Shape, vocabulary: Vocabulary) -> str | None:
    """The facility of every row: that of the file's name or its title, or else the one demand point.

    None where the rows name their own facilities. A column Location that names none gives only the shelf.
    """
    facilities, headers = vocabulary.facilities, grid.row(shape.header)
    column = shape.position.get("facility")
    if shape.across == "facility" or not (
        column is None or _WITHIN_A_BUILDING.fullmatch(header_key(headers[column]))
    ):
        return None
    titles = [" ".join(filter(None, grid.row(at))) for at in range(shape.header)]
    labels = (label[1] for title in titles if (label := _LABELLED.fullmatch(title)))
    facility = named_in(grid.place, facilities.values()) or facilities.get(id_key(next(labels, "")))
    keys = {name: header_key(name) for name in facilities.values()}
    named: set[str] = set()
    if not facility and column is None and len(points := vocabulary.demand_points or ()) == 1:
        facility, named = points[0], {name for title in titles for name in _ids_in(title, keys)}
    if not facility:
        return None
    below = np.arange(shape.header + 1, grid.height)
    is_heading = np.sum([~cells.blank()[below] for cells in grid.columns], axis=0) <= 2
    for at, cells in enumerate(grid.columns):
        if vocabulary.is_ignored(headers[at]) or _SUPPLIER.search(headers[at]):
            continue
        ids = ColumnProfile(headers[at], cells.take(below), sample_size=None).matching(one_of(facilities))
        listed = {
            facilities[id_key(t)] for t in ids if at == column or at not in shape.used or not _is_value(t)
        }
        if listed and at == column:
            return None
        headings = (text for text in cells.take(below[is_heading]).texts if not _is_value(text))
        named |= listed | {name for text in headings for name in _ids_in(text, keys)}
    meant = {vocabulary.translations.name("facility", name) for name in (facility, *named)}
    return facility if len(meant) == 1 else None


def _is_value(text: str) -> bool:
    """Whether a text is a count or a blood group. A facility may be called 12 or A too."""
    return not text or text.isdigit() or bool(blood_group(text))
