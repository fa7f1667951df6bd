"""Which row is a table's header, and whether the table is a list or a pivot."""

from dataclasses import replace

from bloodnet.errors import InputError
from bloodnet.findings import names
from bloodnet.region import limits
from bloodnet.region.tables.settings import ONE_A_ROW
from bloodnet.region.values.text import id_key
from bloodnet_etl.read.files.grid import Grid
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.owners import history_owner, stock_owner
from bloodnet_etl.read.tables.pivots import (
    distance_matrix,
    first_below,
    pivots_in,
    shelves_across,
    with_products_across,
)
from bloodnet_etl.read.tables.shape import Shape, listed, without_misfits

_STOCK_COUNTS = ("stock", "minimum_stock", "demand_forecast")  # the tables of stock with units by facility
_AS_A_MATRIX = " (a matrix has the ids of facilities across its top, and down its left side)"
_COUNT_ROWS = f" (or, if each row is one unit, demand_history,units,{ONE_A_ROW})"
_OF_RECORDS = {"units", "unit_id", "blood_group", "abo", "expiry"}


def find_shape(grid: Grid, vocabulary: Vocabulary) -> Shape:
    if grid.is_empty():
        required = ", ".join(vocabulary.required)
        raise InputError(
            f"{grid.place}: is empty. Export it again, or fill it in under the headers {required}."
        )
    top = [grid.row(at) for at in range(min(grid.height, limits.TITLE_ROWS + 1))]
    lists = []
    if vocabulary.table in _STOCK_COUNTS:
        return _stock_count_shape(grid, top, vocabulary)
    for at in range(len(top)):
        lists.append(listed(grid, at, vocabulary))
        if all(name in lists[-1].found for name in vocabulary.required):
            return lists[-1]
    # Only then a row in which other columns stand in for required ones, as a title's words could.
    for shape in lists:
        if not vocabulary.lacking(shape.gives):
            return shape
    if vocabulary.table != "demand_history":
        if vocabulary.table == "distances" and (matrix := distance_matrix(top, vocabulary)):
            return matrix
        hint = _AS_A_MATRIX if vocabulary.table == "distances" else ""
        raise InputError(*(fault + hint for fault in _lacking(grid.place, top, lists, vocabulary)))
    return _history_shape(grid, top, lists, vocabulary)


def _history_shape(grid: Grid, top: list[list[str]], lists: list[Shape], vocabulary: Vocabulary) -> Shape:
    """Demand history as a pivot, or with no facility column."""
    # A title can hold a date or a facility too, but the header holds the most.
    pivots = [pivot for _, pivot in sorted(pivots_in(top, vocabulary), key=lambda pivot: -pivot[0])]
    by_product = (with_products_across(top, shape, vocabulary) for shape in lists)
    pivots += [s for s in by_product if s.across == "product" and "date" not in vocabulary.lacking(s.gives)]
    for shape in pivots:
        if "facility" in shape.gives:
            return without_misfits(grid, shape, vocabulary)
    for shape in [*lists, *pivots]:
        if vocabulary.lacking(shape.gives) == ["facility"]:
            if owner := history_owner(grid.place, top, shape, vocabulary):
                return replace(without_misfits(grid, shape, vocabulary), owner=owner)
            hint = "" if len(vocabulary.demand_points or ()) < 2 else _name_the_file("demand_history")
            raise InputError(*(fault + hint for fault in _lacking(grid.place, top, [shape], vocabulary)))
    raise InputError(*_lacking(grid.place, top, lists, vocabulary))


def _stock_count_shape(grid: Grid, top: list[list[str]], vocabulary: Vocabulary) -> Shape:
    """Few columns are required here, so a title such as "Hospital:" or a record could pass for the header."""
    shapes = [
        shelves_across(top, at, vocabulary)
        or with_products_across(top, listed(grid, at, vocabulary), vocabulary)
        for at in range(len(top))
    ]
    if vocabulary.table == "demand_forecast":
        shapes += [pivot for _, pivot in pivots_in(top, vocabulary) if pivot.across == "date"]

    def likelihood(shape: Shape) -> tuple[bool, int, int]:
        row = top[shape.header]
        return not _is_title_or_record(top, shape, vocabulary), len(shape.gives), sum(map(bool, row))

    complete = (s for s in shapes if not vocabulary.lacking(s.gives) and _OF_RECORDS & {*s.gives})
    shape = next((s for s in complete if likelihood(s)[0]), None) or max(shapes, key=likelihood)
    lacking = vocabulary.lacking(shape.gives)
    if shape.gives and lacking in ([], ["facility"]) and (owner := stock_owner(grid, shape, vocabulary)):
        found = {name: positions for name, positions in shape.found.items() if name != "facility"}
        return replace(shape, found=found, owner=owner)
    if not lacking:
        return shape
    hint = _name_the_file("stock") if (lacking, vocabulary.table) == (["facility"], "stock") else ""
    raise InputError(*(fault + hint for fault in _lacking(grid.place, top, [shape], vocabulary)))


def _is_title_or_record(top: list[list[str]], shape: Shape, vocabulary: Vocabulary) -> bool:
    row = top[shape.header]
    if any(id_key(row[at]) in vocabulary.facilities or row[at].isdigit() for at in shape.unused(len(row))):
        return True
    if len(shape.spread) == 1:  # a record's own group passes for a column of counts
        return not first_below(top, shape.header, shape.spread[0])[:1].isdigit()
    return bool(shape.used) and all(row[at].endswith(":") for at in shape.used)


def _name_the_file(folder: str) -> str:
    return (
        f" (if all its rows are one hospital's, name the file or sheet after it, in a folder called {folder})"
    )


def _lacking(place: str, top: list[list[str]], shapes: list[Shape], vocabulary: Vocabulary) -> list[str]:
    shape = max(shapes, key=lambda shape: (len(shape.gives), sum(map(bool, top[shape.header]))))
    headers = [header for header in top[shape.header] if header]
    nearly = {vocabulary.nearly(header, shape.found): header for header in headers}
    return [
        f'{place}, row {shape.header + 1}: no column "{column}" among {names(headers)}. Add it or rename '
        f"one; or say which it is in the columns table: {vocabulary.table},"
        f"{column},{nearly.get(column, 'HEADER')}"
        + (_COUNT_ROWS if (vocabulary.table, column) == ("demand_history", "units") else "")
        for column in vocabulary.lacking(shape.gives)
    ]
