"""Finds a table in a grid, whether its header is one row or several, and its dates whole or in parts."""

from dataclasses import replace

import numpy as np

from bloodnet.errors import InputError
from bloodnet.region.values.blood import blood_group
from bloodnet.region.values.dates import is_written_date, lacks_year
from bloodnet.region.values.numbers import is_number
from bloodnet.region.values.text import header_key, id_key, is_summary
from bloodnet_etl.read.files.grid import Grid
from bloodnet_etl.read.tables.captions import month_alone
from bloodnet_etl.read.tables.days_of_month import DAY_HEADER, day_number, holds_day_numbers, year_number
from bloodnet_etl.read.tables.find_shape import find_shape, top_rows, with_facility
from bloodnet_etl.read.tables.header_levels import is_product
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.profile import HALF, ColumnProfile, Kind, one_of
from bloodnet_etl.read.tables.shape import Shape, without_mismatches
from bloodnet_etl.read.tables.stacked_header import StackedHeader, stacked_header, with_header

_DATE_PARTS = {"year", "month", "day"}
_PARTS = {"abo", "rh", *_DATE_PARTS}  # these mean the same under any other header


def find_table(grid: Grid, vocabulary: Vocabulary) -> tuple[Grid, Shape]:
    """The grid with its header in one row, and its shape. Raises InputError if it lacks a column."""
    if not {"facility", "units"} <= {column.name for column in vocabulary.declared} or grid.is_empty():
        return grid, find_shape(grid, vocabulary)
    vocabulary = _with_day_headers(grid, vocabulary)
    plain = plain_shape(grid, vocabulary)
    if pivot := stacked_pivot(grid, plain, vocabulary):
        grid, shape = pivot
        return grid, with_facility(grid, without_mismatches(grid, shape, vocabulary), vocabulary)
    top = top_rows(grid)
    if plain:  # the row above a whole header is a title
        unheaded = (column for column, text in zip(grid.columns, top[plain.header], strict=True) if not text)
        is_whole = all(column.blank()[max(plain.header - 1, 0) :].all() for column in unheaded)
        top = [] if is_whole else top[: plain.header + 2]
    return _stacked_list(grid, top, vocabulary) or (grid, plain or find_shape(grid, vocabulary))


def plain_shape(grid: Grid, vocabulary: Vocabulary) -> Shape | None:
    """The grid's shape under a header of one row, if it has one."""
    try:
        return find_shape(grid, vocabulary)
    except InputError:
        return None


def _with_day_headers(grid: Grid, vocabulary: Vocabulary) -> Vocabulary:
    """The vocabulary, in which a header such as Tanggal means the date if the days' numbers are below it."""
    if not vocabulary.declared.history_key:
        return vocabulary
    days = {
        header_key(text): "date"
        for at, row in enumerate(top_rows(grid))
        for position, text in enumerate(row)
        if DAY_HEADER.fullmatch(text)
        and not {"date", "day", "month"} & vocabulary.match(row).keys()
        and holds_day_numbers(grid.columns[position].take(np.arange(at + 1, grid.height)))
    }
    return replace(vocabulary, custom={**days, **vocabulary.custom}) if days else vocabulary


def stacked_pivot(grid: Grid, plain: Shape | None, vocabulary: Vocabulary) -> tuple[Grid, Shape] | None:
    """The grid as a pivot with a `StackedHeader`, unless its `plain_shape` says as much."""
    top = top_rows(grid)
    header = stacked_header(top, vocabulary, grid.place, len(top) if plain is None else plain.header + 4)
    if not header or not _says_more(header, plain, vocabulary):
        return None
    grid = header.joined(grid)
    shape = _pivot_shape(grid, header, vocabulary)
    return (grid, shape) if shape else None


def _says_more(header: StackedHeader, plain: Shape | None, vocabulary: Vocabulary) -> bool:
    """Whether the rows above the counts' labels are more than titles. `plain` takes them for titles."""
    if plain is None or header.repeats_labels:
        return True
    if header.first == header.last:  # numbered days; they may also be facilities, or lie beside their total
        return plain.across is None and ("units" not in plain.found or vocabulary.period != "month")
    if plain.header != header.last or not plain.across or set(header.adds_headers) - set(plain.used):
        return True
    return any(len(set(level.labels.values())) > 1 for level in header.levels[1:])


def _pivot_shape(grid: Grid, header: StackedHeader, vocabulary: Vocabulary) -> Shape | None:
    """The shape of a grid whose header has been joined. None if its levels do not fit its other columns."""
    beside = _ColumnsBeside(grid, header, vocabulary)
    labels = {level.kind: list(level.labels.values()) for level in header.levels}
    if "" in labels:  # its labels are whatever the table lacks
        is_named = "facility" in {*beside.found, *labels} or beside.holding(lambda t: _is_name(t, vocabulary))
        kind = "facility" if vocabulary.demand_points is None and not is_named else "product"
        if kind in labels or not vocabulary.declared.history_key:
            return None
        labels = {name or kind: texts for name, texts in labels.items()}
    if "date" in labels and not beside.complete(labels):
        return None
    if labels.keys() & beside.found.keys() or any(name not in beside.declared for name in labels):
        return None
    if "facility" not in labels:
        beside.find("facility", one_of(vocabulary.facilities), least_share=0)
    if "date" in vocabulary.missing({*beside.found, *labels}):
        beside.find("date", is_written_date)
    across = "facility" if "facility" in labels else next(iter(labels))
    shape = Shape(header.last, beside.found, across, header.pivoted)
    return replace(shape, labels=labels, first_header=header.first, captions=header.captions)


class _ColumnsBeside:
    """The columns beside a pivot's counts. They are `found` by their headers, or else by what they hold."""

    def __init__(self, grid: Grid, header: StackedHeader, vocabulary: Vocabulary) -> None:
        texts, below = header.texts, np.arange(header.last + 1, grid.height)
        self.declared = {column.name for column in vocabulary.declared}
        found = vocabulary.match(["" if at in header.pivoted else text for at, text in enumerate(texts)])
        self.found = {name: at for name, at in found.items() if name not in ("units", "unit_id")}
        self.columns = {
            at: ColumnProfile(text, grid.columns[at].take(below))
            for at, text in enumerate(texts[: min(header.pivoted)])
            if not vocabulary.is_ignored(text)
        }

    def holding(self, kind: Kind, least_share: float = HALF) -> list[int]:
        free = (at for at in self.columns if [at] not in self.found.values())
        return [at for at in free if self.columns[at].value_share(kind) > least_share]

    def find(self, name: str, kind: Kind, least_share: float = HALF) -> None:
        if name not in self.found and len(positions := self.holding(kind, least_share)) == 1:
            self.found[name] = positions

    def complete(self, labels: dict[str, list[str]]) -> bool:
        """Keep just the columns that complete these labels' dates. False if one has dates of its own."""
        first, dated = labels["date"][0], self.found.pop("date", None)
        lacking = {"month", "year"} if day_number(first) else {"year"} if lacks_year(first) else set()
        lacking -= labels.keys()
        self.found = {name: at for name, at in self.found.items() if name not in _DATE_PARTS - lacking}
        if "month" in lacking:
            if self.holding(_is_a_day):  # the numbers across are hours, say
                return False
            self.found = ({"month": dated} if dated else {}) | self.found  # Month is also a name for a date
            self.find("month", month_alone)
        if "year" in lacking:
            self.find("year", year_number)
        return True


def _is_a_day(text: str) -> bool:
    return is_written_date(text) and not month_alone(text)


def _is_name(text: str, vocabulary: Vocabulary) -> bool:
    others = (is_number, is_written_date, lacks_year, blood_group, is_summary)
    return len(text) > 0 and not is_product(text, vocabulary) and not any(test(text) for test in others)


def _stacked_list(grid: Grid, top: list[list[str]], vocabulary: Vocabulary) -> tuple[Grid, Shape] | None:
    """A list in which some headers have a second row, as Group has in ABO and Rh."""
    for at in range(1, len(top)):
        upper, lower = top[at - 1], top[at]
        alone = [text if below in ("", text) else "" for text, below in zip(upper, lower, strict=True)]
        spans = any(below and not text for text, below in zip(upper, lower, strict=True))
        if not (spans and vocabulary.match(alone)) or any(_is_a_value(text, vocabulary) for text in lower):
            continue
        texts, label = [], ""
        for text, below, single in zip(upper, lower, alone, strict=True):
            label = "" if single or not below else text or label
            texts.append(single or _joined(label, below, vocabulary))
        if not vocabulary.match([text for text, single in zip(texts, alone, strict=True) if not single]):
            continue
        joined = with_header(grid, at - 1, at, texts)
        if (shape := plain_shape(joined, vocabulary)) and shape.header == at:
            return joined, replace(shape, first_header=at - 1)
    return None


def _is_a_value(text: str, vocabulary: Vocabulary) -> bool:
    return any(map(str.isdigit, text)) or id_key(text) in vocabulary.facilities


def _joined(upper: str, lower: str, vocabulary: Vocabulary) -> str:
    """One header for two. "Qty" under "Returned" must not pass for the units."""
    known = (text for text in (f"{upper} {lower}", f"{lower} {upper}") if vocabulary.match([text]))
    if not upper or vocabulary.is_ignored(lower) or header_key(lower) in _PARTS:
        return lower
    return next(known, f"{upper} {lower}")
