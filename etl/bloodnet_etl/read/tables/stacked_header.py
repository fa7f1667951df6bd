"""Pivots whose header takes several rows, such as years over months; or whose days are only numbered.

The rows are joined into one, so that the grid can be laid out as any other.
"""

from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import quoted
from bloodnet.region.tables.settings import IGNORE
from bloodnet.region.values.blood import blood_group, is_full_group, rh_sign
from bloodnet.region.values.dates import EARLIEST, LEAP_YEAR, is_written_date, lacks_year, read_date
from bloodnet.region.values.numbers import is_number
from bloodnet.region.values.text import id_key, is_summary, means_blank
from bloodnet_etl.read.files.grid import Cells, Grid, objects
from bloodnet_etl.read.tables.days_of_month import day_number, year_number
from bloodnet_etl.read.tables.header_levels import (
    CAPTION,
    MEASURE,
    NUMBER,
    WORD,
    Level,
    count_up,
    is_date_label,
    is_product,
    is_status,
    kind_above,
    lowest_levels,
    spread_right,
)
from bloodnet_etl.read.tables.headers import Vocabulary, repeats_weekly
from bloodnet_etl.read.tables.profile import HALF

_MOST_LEVELS = 4
# A shorter run of numbers may be weeks or months.
_FEWEST_DAYS, _FEWEST_DAYS_OF_A_NAMED_MONTH = 14, 7


@dataclass(frozen=True)
class StackedHeader:
    """The header in the rows `first` to `last`.

    Attributes:
        texts: Each column's header, in one text.
        levels: From the lowest row up, what the counts' labels mean. Captions are not among them.
        adds_headers: The columns beside the counts whose header is not in the last row.
    """

    first: int
    last: int
    texts: list[str]
    levels: list[Level]
    captions: list[str]
    adds_headers: list[int]

    @property
    def pivoted(self) -> list[int]:
        return list(self.levels[0].labels)

    @property
    def repeats_labels(self) -> bool:
        """Whether the last row alone could not tell the counts apart."""
        return len(set(self.levels[0].labels.values())) < len(self.pivoted)

    def joined(self, grid: Grid) -> Grid:
        return with_header(grid, self.first, self.last, self.texts)


def stacked_header(
    top: list[list[str]], vocabulary: Vocabulary, place: str, before: int
) -> StackedHeader | None:
    """The header among these first rows of a grid, if it is of such a pivot and ends `before` a row."""
    found = None
    for at, row in enumerate(top[:before]):
        if found and at > found.last + 2:  # the months over a row of days are not the last of the header
            break
        levels = (level for level in lowest_levels(row, vocabulary) if _is_over_counts(top[at + 1 :], level))
        headers = (_Stack(top, at, level, vocabulary, place).header() for level in levels)
        found = next((h for h in headers if h and (not found or h.first <= found.last)), found)
    return found


def with_header(grid: Grid, first: int, last: int, texts: list[str]) -> Grid:
    """The grid with `texts` in place of the header in these rows, here and wherever it is repeated whole."""
    repeats = np.arange(last, grid.height)
    for back in range(last - first + 1):
        for column in grid.columns:
            repeats = repeats[(column.texts == column.text(last - back))[column.codes[repeats - back]]]
    source = np.arange(grid.height)
    for back in range(last - first + 1):
        source[repeats - back] = grid.height + bool(back)
    columns = zip(grid.columns, texts, strict=True)
    lengths = grid.lengths
    if lengths is not None:
        lengths = lengths.copy()
        lengths[last] = lengths[first : last + 1].max()
    joined = [Cells.joined([column, Cells.of(objects([text, ""]))]).take(source) for column, text in columns]
    return replace(grid, columns=joined, lengths=lengths)


def _is_over_counts(below: list[list[str]], level: Level) -> bool:
    rows = [cells for row in below if (cells := [row[at] for at in level.labels if row[at]])]
    return not rows or any(
        sum(is_number(t) or means_blank(t) for t in cells) > HALF * len(cells) for cells in rows
    )


class _Stack:
    """Reads a header upwards from its last row, for as long as the rows label the counts."""

    def __init__(
        self, top: list[list[str]], last: int, lowest: Level, vocabulary: Vocabulary, place: str
    ) -> None:
        self.top, self.last, self.vocabulary, self.place = top, last, vocabulary, place
        self.first, self.row = last, top[last]
        self.levels, self.captions = [lowest], list[str]()
        self.above: list[dict[int, str]] = []  # each level's label over each column, the lowest level first
        self.beside = list(self.row)  # the header of each column that is no count

    def header(self) -> StackedHeader | None:
        lowest = self.levels[0]
        is_record = lowest.kind not in ("date", NUMBER) and any(map(is_written_date, self.row))
        if is_record or any(map(self._labels_a_record, self.row[: min(lowest.labels)])):
            return None
        while self.first and self.last - self.first < _MOST_LEVELS and self._add_row_above():
            self.first -= 1
        if not self._settle_kinds():
            return None
        texts = [self._text(at) for at in range(len(self.row))]
        counts = [at for at in self.levels[0].labels if not self._is_left_out(at, texts[at])]
        if (
            lowest := self.levels[0]
        ).kind == MEASURE:  # the units are one of them, as they would be in a list
            words = list(dict.fromkeys(lowest.labels.values()))
            chosen = [words[at] for at in self.vocabulary.match(words).get("units", ())]
            counts = [at for at in counts if [lowest.labels[at]] == chosen] if self.levels[1:] else []
        levels = [
            level._replace(labels={at: level.labels[at] for at in counts})
            for level in self.levels
            if level.kind != MEASURE
        ]
        added = [at for at, text in enumerate(self.beside) if text and not self.row[at]]
        return StackedHeader(self.first, self.last, texts, levels, self.captions, added) if counts else None

    def _labels_a_record(self, text: str) -> bool:
        return bool(is_date_label(text) or is_full_group(text) or id_key(text) in self.vocabulary.facilities)

    def _add_row_above(self) -> bool:
        row, lowest = self.top[self.first - 1], self.levels[0]
        if any(text.endswith(":") for text in row):  # a title, such as "Printed:" and a date
            return False
        if lowest.kind == WORD:  # the words to the left of the first label head no counts
            start = next((at for at in lowest.labels if row[at] and row[at] != self.row[at]), len(row))
            counts = {at: text for at, text in lowest.labels.items() if at >= start and row[at] != text}
            lowest = self.levels[0] = lowest._replace(labels=counts or lowest.labels)
        if not (lowest.kind in (NUMBER, "date") and repeats_weekly([row[at] for at in lowest.labels])):
            starts = [at in lowest.labels or (at > 0 and is_summary(t)) for at, t in enumerate(self.row)]
            # A cell that is merged downwards is the same in both rows.
            stops = [t in ("", row[at]) and at not in lowest.labels for at, t in enumerate(self.row)]
            if not self._add_level(spread_right(row, starts, stops)):
                return False
        self.beside = [own or upper for own, upper in zip(self.beside, row, strict=True)]
        return True

    def _add_level(self, spread: dict[int, str]) -> bool:
        counts = self.levels[0].labels
        labels = {at: spread[at] for at in counts if at in spread}
        spans = len(set(labels.values())) < len(labels)
        meant = [text for text in labels.values() if not self._means_no_count(text)]
        if len(labels) < len(counts) or not spans or not meant:
            return False
        kind, is_guessed = kind_above(meant, self.levels[-1].kind, self.vocabulary)
        if kind in (level.kind for level in self.levels) or (not kind and len(self.levels) > 2):
            return False
        if is_guessed and len(set(counts.values())) == len(counts):  # the row below does without it
            return False
        if not self.vocabulary.declared.history_key or kind != CAPTION:
            self._check_labels(meant, kind)
        if kind == "year":
            labels = {at: str(year_number(text) or text) for at, text in labels.items()}
        if kind == CAPTION:
            self.captions.append(meant[0])
        else:
            self.levels.append(Level(kind, labels))
        self.above.append({at: text for at, text in spread.items() if kind != CAPTION or text != meant[0]})
        return True

    def _check_labels(self, labels: list[str], kind: str) -> None:
        """Refuse a label that may qualify the other counts: a status, or in stock any that is no product."""
        table, is_stock = self.vocabulary.table, not self.vocabulary.declared.history_key
        for text in labels:
            is_odd = is_stock and kind == "product" and not is_product(text, self.vocabulary)
            if is_odd or is_status(text, self.vocabulary):
                raise InputError(
                    f"{self.place}, row {self.first}: {quoted(text)} heads some of the counts, and is no "
                    f"product or facility. If no other count includes its units, add to the columns table: "
                    f"{table},{IGNORE},{text}. If one does, export the file without them."
                )

    def _means_no_count(self, label: str) -> bool:
        is_known = label in self.vocabulary.facilities.values()
        return self.vocabulary.is_ignored(label) or (is_summary(label) and not is_known)

    def _is_left_out(self, at: int, text: str) -> bool:
        return any(map(self._means_no_count, (text, *(labels.get(at, "") for labels in self.above))))

    def _text(self, at: int) -> str:
        """A column's header. It begins with any label that is a summary, and is any that is to be ignored."""
        parts = [*(labels[at] for labels in self.above[::-1] if at in labels), self.row[at]]
        if len(parts) == 1 or (at not in self.levels[0].labels and self.vocabulary.match([self.row[at]])):
            return self.beside[at]
        if ignored := next(filter(self.vocabulary.is_ignored, parts), None):
            return ignored
        if summary := next(filter(self._means_no_count, parts), None):
            parts.remove(summary)
            return f"{summary} ({' '.join(parts)})"
        return " ".join(parts)

    def _settle_kinds(self) -> bool:
        """Give each level a declared column, and its labels in that column's terms. False if one has none."""
        levels, kinds = self.levels, [level.kind for level in self.levels]
        if kinds[0] == NUMBER:
            return self._settle_numbers(kinds[1:2])
        if kinds[:2] == ["rh", "abo"]:
            signs, letters = levels[0].labels, levels[1].labels
            groups = {at: f"{blood_group(letters[at]) or ''}{rh_sign(signs[at])}" for at in signs}
            levels[:2] = [Level("blood_group", groups)]
        elif kinds[0] == WORD:
            is_named = any("facility" in self.vocabulary.match([text]) for text in self.captions)
            if not (is_named or {"product", "blood_group", "date"} & set(kinds)):
                return False
            levels[0] = levels[0]._replace(kind="facility")
        elif "year" in kinds and not any(map(lacks_year, levels[kinds.index("year") - 1].labels.values())):
            years, dates = levels.pop(kinds.index("year")).labels, levels[kinds.index("year") - 1].labels
            return all(year[2:] in dates[at] for at, year in years.items() if year_number(year))
        elif kinds[:2] == ["date", "year"]:
            self._check_years()
        return self.first < self.last and levels[0].kind != "rh"

    def _check_years(self) -> None:
        """Refuse months that start again under one year, whose label must then be misplaced."""
        months, years = self.levels[0].labels, self.levels[1].labels
        for before, at in pairwise(months):
            days = [read_date(f"{months[one]} {LEAP_YEAR}").dmy or EARLIEST for one in (before, at)]
            if years[before] == years[at] and days[1] < days[0]:
                raise InputError(
                    f"{self.place}, row {self.last + 1}: {quoted(months[at])} is under {years[at]}, but "
                    f"follows {quoted(months[before])}. Write each year above its first month."
                )

    def _settle_numbers(self, above: list[str]) -> bool:
        numbers = self.levels[0].labels
        blocks = [
            [numbers[at] for at in block]
            for _, block in groupby(numbers, key=lambda at: [labels.get(at) for labels in self.above])
        ]
        highest = max(day_number(text) or 0 for text in numbers.values())
        if not all(map(count_up, blocks)):
            return False
        if above == ["year"] and highest <= 12 and max(map(len, blocks)) > 1:
            years = self.levels.pop(1).labels
            months = {at: f"{year_number(years[at])}-{day_number(numbers[at]):02}" for at in numbers}
            self.levels[0] = Level("date", months)
            return True
        self.levels[0] = Level("date", numbers)
        if above == ["month"]:
            return max(map(len, blocks)) >= _FEWEST_DAYS_OF_A_NAMED_MONTH
        return day_number(blocks[0][0]) == 1 and len(blocks[0]) >= _FEWEST_DAYS
