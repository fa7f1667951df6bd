"""A report of demand as the plain list that it stands for, so that `init` can guess its other columns.

It is only for guessing: its rows are not the file's, and a date that a title completes has a stand-in year.
"""

from dataclasses import replace

import numpy as np

from bloodnet.errors import InputError
from bloodnet.region.values.dates import LEAP_YEAR, lacks_year
from bloodnet.region.values.numbers import is_number
from bloodnet.region.values.text import is_summary
from bloodnet_etl.read.files.grid import Cells, Grid, objects
from bloodnet_etl.read.tables.captions import month_alone
from bloodnet_etl.read.tables.days_of_month import DAY_HEADER, day_number, holds_day_numbers, year_number
from bloodnet_etl.read.tables.find_table import find_table, plain_shape, stacked_pivot
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.headings import facility_headings
from bloodnet_etl.read.tables.month_sheets import has_dates, names_a_month
from bloodnet_etl.read.tables.profile import HALF, ColumnProfile
from bloodnet_etl.read.tables.sections import last_marked
from bloodnet_etl.read.tables.shape import Shape
from bloodnet_etl.read.tables.table import constant_cells

_VOCABULARY = Vocabulary("demand_history", demand_points=None)
_SECTION_COLUMNS = 3  # a report names its sections in its first few columns
_Columns = list[tuple[str, Cells]]


def as_list(grid: Grid, header: int | None) -> tuple[Grid, int | None]:
    """The list and the row of its header. `header` is the likeliest row, if the grid has just one."""
    if grid.is_empty():
        return grid, header
    if pivot := stacked_pivot(grid, plain_shape(grid, _VOCABULARY), _VOCABULARY):
        return _grid_of(grid, _unpivoted(*pivot)), 0
    grid, header = _with_one_header(grid, header)
    if header is None:
        return grid, None
    shape = Shape(header, _VOCABULARY.match(grid.row(header)))
    columns = _with_dates(grid, _with_sections_filled(grid, shape))
    return _grid_of(grid, columns), 0


def _with_one_header(grid: Grid, header: int | None) -> tuple[Grid, int | None]:
    try:
        joined, shape = find_table(grid, _VOCABULARY)
    except InputError:
        return grid, header
    return (grid, header) if shape.first_header is None else (joined, shape.header)


def _grid_of(grid: Grid, columns: _Columns) -> Grid:
    headed = [Cells.joined([constant_cells(header, 1), cells]) for header, cells in columns]
    return replace(grid, columns=headed, lengths=None)


def _with_sections_filled(grid: Grid, shape: Shape) -> _Columns:
    """Each column below the header, without the headings, and with a section's name on each of its rows."""
    headings = facility_headings(grid, shape, _VOCABULARY)
    rows = np.setdiff1d(np.arange(shape.header + 1, grid.height), list(headings))
    columns = [(column.text(shape.header), column.take(rows)) for column in grid.columns]
    for at, (header, cells) in enumerate(columns[:_SECTION_COLUMNS]):
        if len(rows) and _names_sections(cells):
            columns[at] = header, cells.take(last_marked(~cells.blank()))
    if headings:
        names = Cells.of(objects(headings.values())).take(np.searchsorted(list(headings), rows) - 1)
        columns = [column for at, column in enumerate(columns) if [at] != shape.found.get("facility")]
        columns.append(("facility", names))
    return columns


def _names_sections(cells: Cells) -> bool:
    blank = cells.blank()
    if blank[0] or not blank.any():
        return False
    written_twice = ~blank[1:] & (cells.codes[1:] == cells.codes[:-1])
    return not written_twice.any() and ColumnProfile("", cells).value_share(is_number) < HALF


def _with_dates(grid: Grid, columns: _Columns) -> _Columns:
    """With a column of dates, where the days are only numbered, or the sheet's name is all there is."""
    parts = (ColumnProfile("", cells) for _, cells in columns)
    numbered = [DAY_HEADER.fullmatch(header) or header.casefold() == "date" for header, _ in columns]
    for at, (_, cells) in enumerate(columns):
        if numbered[at] and holds_day_numbers(cells):
            if any(p.value_share(lambda text: year_number(text) or month_alone(text)) > HALF for p in parts):
                return columns
            return [*columns[:at], ("date", _as_dates(cells)), *columns[at + 1 :]]
    if names_a_month(grid) and not has_dates(grid):
        return [*columns, ("date", constant_cells(f"{LEAP_YEAR}-01", len(columns[0][1])))]
    return columns


def _unpivoted(grid: Grid, shape: Shape) -> _Columns:
    """A row for each count. The columns that are only totals, or parts of the date, are left out."""
    below = np.arange(shape.header + 1, grid.height)
    rows = np.setdiff1d(below, list(facility_headings(grid, shape, _VOCABULARY)))
    row, which = np.divmod(np.arange(len(rows) * len(shape.pivoted)), len(shape.pivoted))
    read = {*shape.pivoted, *shape.found.get("month", ()), *shape.found.get("year", ())}
    counts = {grid.columns[at].text(shape.header) for at in read}
    beside = [
        (header, cells.take(row))
        for header, cells in _with_sections_filled(grid, shape)
        if header not in counts - {""}
        and not is_summary(header)
        and "units" not in _VOCABULARY.match([header])
    ]
    labels = {name: Cells.of(objects(texts)).take(which) for name, texts in shape.labels.items()}
    if "date" in labels:
        labels = {name: cells for name, cells in labels.items() if name not in ("month", "year")}
        labels["date"] = _as_dates(labels["date"])
    else:
        beside = _with_dates(grid, beside)
    units = Cells.joined([grid.columns[at].take(rows) for at in shape.pivoted]).take(which * len(rows) + row)
    return [*beside, *labels.items(), ("units", units)]


def _as_dates(cells: Cells) -> Cells:
    def whole(text: str) -> str:
        if day := day_number(text):
            return f"{LEAP_YEAR}-01-{day:02}"
        return f"{text} {LEAP_YEAR}" if lacks_year(text) else text

    return Cells.of(objects(map(whole, cells.texts))).take(cells.codes)
