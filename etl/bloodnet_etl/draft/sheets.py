"""The sheets of an export: where each one's table is, and which hold the demand. A doubt is asked about."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import FindingLog, first_few, name_list, quoted
from bloodnet.region.values.dates import is_written_date
from bloodnet.region.values.text import clean, header_key
from bloodnet_etl.draft.draft import HISTORY, Draft
from bloodnet_etl.draft.samples import ColumnSample, number_in
from bloodnet_etl.read.files.delimited import read_delimited
from bloodnet_etl.read.files.encoding import to_utf8
from bloodnet_etl.read.files.grid import Grid
from bloodnet_etl.read.files.workbook import Workbook, holds_sheets
from bloodnet_etl.read.sources import SORTS_FIRST, read_bytes
from bloodnet_etl.read.tables.as_list import as_list
from bloodnet_etl.read.tables.find_shape import top_rows
from bloodnet_etl.read.tables.header_levels import is_date_label
from bloodnet_etl.read.tables.headers import Vocabulary, name_by_position
from bloodnet_etl.read.tables.month_sheets import is_overview, names_a_month
from bloodnet_etl.read.tables.profile import HALF
from bloodnet_etl.read.tables.table import Table, sheet_and_file_names

_SAMPLE_ROWS = 2000
_NEARLY_FULL = 0.75  # of the filled cells of the fullest row
_PLAIN_ROW_SCORE = 3  # a row of only words, or mostly of dates, scores as much as so many known headers
_MOST_SHOWN = 36  # sheets: three years of months


class Sheet(NamedTuple):
    """A worksheet that is not empty, or the whole of a text file."""

    name: str
    samples: list[ColumnSample]  # none, if it holds no table
    is_a_month: bool
    top: list[list[str]]  # its first rows, among which are its headers as it writes them

    @property
    def headers(self) -> set[str]:
        """The key of each header that the next month's sheet would have too."""
        headers = (sample.header for sample in self.samples)
        return {header_key(text) for text in headers if text and not (text.isdigit() or is_date_label(text))}

    def is_like(self, other: "Sheet") -> bool:
        is_alike = len(self.headers & other.headers) >= HALF * len(self.headers | other.headers)
        return is_alike or (self.is_a_month and other.is_a_month)

    def has_dates(self) -> bool:
        """In a column, in parts or across. Those of expiry do not count."""
        headers = [sample.header for sample in self.samples]
        return (
            bool({"date", "month"} & Vocabulary(HISTORY).match(headers).keys())
            or sum(text.isdigit() or is_date_label(text) for text in headers) > 1
            or any(s.holds_past_dates() or s.holds_date_parts() for s in self.samples)
        )


class ExportFile:
    """One file of the export. `likely` are the sheets that may hold the demand."""

    def __init__(self, path: Path, code_page: str | None) -> None:
        self.path, self.place = path, clean(f"{HISTORY}/{path.name}")
        data = read_bytes(path, self.place)
        if holds_sheets(data):
            workbook = Workbook(data, self.place, code_page)
            names = [name for name in workbook.sheets if not workbook.is_empty(name)]
            named = [name for name in names if header_key(name) == header_key(HISTORY)]
            sheets = [_sampled(clean(name), workbook.grid(name)) for name in named or names]
        else:
            grid = next(read_delimited(to_utf8(data, self.place, code_page, FindingLog()), self.place))
            names, sheets = [""], [_sampled("", grid)]
        self.sheet_names = list(map(clean, names))
        tables = [sheet for sheet in sheets if sheet.samples]
        if not tables:
            raise InputError(
                f"{self.place}: holds no table of demand. That takes a row of headers, and rows below it "
                "with dates and units."
            )
        self.dated = [sheet for sheet in tables if sheet.has_dates()] or tables
        # Beside one other sheet, a summary may be the demand itself. Beside several parts, it is their sum.
        parts = [sheet for sheet in self.dated if not is_overview(sheet.name)]
        self.likely = parts if len(parts) > 1 or any(sheet.is_a_month for sheet in parts) else self.dated

    @property
    def has_one_table(self) -> bool:
        """Whether the likely sheets are alike, as are those of one history's months or hospitals."""
        return all(sheet.is_like(self.likely[0]) for sheet in self.likely[1:])

    def tables_among(self, tables: Sequence[Table]) -> list[Table]:
        return [t for t in tables if t.place == self.place or t.place.startswith(f"{self.place}, sheet ")]

    def was_read_whole(self, tables: Sequence[Table]) -> bool:
        """Whether the reader took the likely sheets and no others, or failed on sheets that are plain."""
        if not (own := self.tables_among(tables)):
            return len(self.likely) == 1 or all(sheet.is_a_month for sheet in self.likely)
        read = {sheet_and_file_names(table.place)[0] for table in own}
        return len(self.sheet_names) == 1 or read == {sheet.name for sheet in self.likely}

    def ask_which_sheet(self, draft: Draft) -> None:
        options = (
            f"{quoted(sheet.name)} (with {name_list([s.header for s in sheet.samples if s.header])})"
            for sheet in self.dated
        )
        listed = first_few(options, len(self.dated), " or ")
        draft.needs_another_export = True
        draft.questions.append(
            f"Which sheet of {self.shown} holds the demand? It may be {listed}. In the export, name that "
            f"sheet {HISTORY}. If several are parts of it, keep only those and name each after its month or "
            "its hospital; or save each as a file, and give their folder as the export."
        )

    def describe_sheets(self) -> list[str]:
        """Which sheets were read, and which were left out. Nothing for a file that has none."""
        read = [sheet.name for sheet in self.likely if sheet.name]
        left_out = [name for name in self.sheet_names if name and name not in read]
        return [
            f"Sheets of {self.shown} {what}: {first_few(map(quoted, names), len(names), most=_MOST_SHOWN)}"
            for what, names in (("read", read), ("left out", left_out))
            if names
        ]

    @property
    def shown(self) -> str:
        """Its name, without what its copy has in front."""
        return clean(self.path.name).removeprefix(SORTS_FIRST)


def _sampled(name: str, grid: Grid) -> Sheet:
    """A table's columns, sampled at evenly spaced rows. Titles are skipped."""
    is_a_month, top = names_a_month(grid), top_rows(grid)
    grid, header = as_list(grid, _header_row(top))
    if header is None or header + 1 == grid.height:
        return Sheet(name, [], is_a_month, top)
    rows = np.unique(np.linspace(header + 1, grid.height - 1, _SAMPLE_ROWS).astype(np.intp))
    samples = [ColumnSample(column.text(header), column, rows) for column in grid.columns]
    for at, sample in enumerate(samples):
        # Such as the labels of a pivot's rows. Numbers with no header may have slipped there.
        if not sample.header and sample.filled_share > HALF and not sample.holds_numbers():
            sample.header = name_by_position(at)
    return Sheet(name, samples, is_a_month, top)


def _header_row(top: list[list[str]]) -> int | None:
    """Of the rows that are about as full as the fullest, the first that looks most like a header."""
    filled = [[text for text in row if text] for row in top]
    most = max(map(len, filled), default=0)
    vocabulary = Vocabulary(HISTORY)

    def header_score(at: int) -> int:
        labels = sum(map(is_date_label, filled[at]))
        has_numbers = any(not math.isnan(number_in(text)) for text in filled[at])
        is_plain = labels > max(1, len(filled[at]) / 2) or not (labels or has_numbers)
        if not labels and at + 1 < len(top):  # hospitals across may have numbers for ids
            is_plain |= any(
                text and is_written_date(below) for text, below in zip(*top[at : at + 2], strict=True)
            )
        known_headers = 0 if labels and not is_plain else len(vocabulary.match(top[at]))
        return _PLAIN_ROW_SCORE * is_plain + known_headers

    full = [at for at, row in enumerate(filled) if len(row) >= max(2, min(most - 1, _NEARLY_FULL * most))]
    best = max(full, key=header_score, default=None)
    return best if best is not None and header_score(best) else None
