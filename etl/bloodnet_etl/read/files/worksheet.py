"""What the readers of all workbook formats share: their base class, and the `Worksheet` that they fill."""

import datetime as dt

import numpy as np

from bloodnet.model.arrays import Texts
from bloodnet.region import limits
from bloodnet.region.values.numbers import is_number
from bloodnet.region.values.text import UNCALCULATED, spreadsheet_error
from bloodnet_etl.read.files.grid import Cells, Merged


class Unreadable(Exception):
    """Why a workbook or a sheet cannot be read, and the remedy. `Workbook` adds the file's name."""


class Worksheet:
    """Collects a worksheet's cells. Its size is checked before they are laid out in an array.

    Rows and columns count from 0. A value is a text or a number; a date is its ISO text.
    """

    def __init__(self) -> None:
        self.height = self.width = 0
        self._blocks: list[tuple[int, int, int, int, object]] = []
        self._merged: list[tuple[int, int, int, int]] = []

    def put(self, row: int, column: int, value: object, height: int = 1, width: int = 1) -> None:
        """Fill a cell, or a block of cells with one value. A list or an array has a value for each."""
        if min(row, column, height - 1, width - 1) < 0:
            raise ValueError("a cell lies outside the sheet")
        if not isinstance(value, str) or value:
            self._blocks.append((row, column, height, width, value))
            self.height, self.width = max(self.height, row + height), max(self.width, column + width)

    def put_uncalculated(self, cells: list[tuple[int, int]]) -> None:
        for row, column in cells:
            self.put(row, column, UNCALCULATED)

    def merge(self, row: int, column: int, height: int, width: int) -> None:
        if height > 1 or width > 1:
            self._merged.append((row, column, height, width))

    def columns(self) -> list[Cells]:
        check_extent(self.height, self.width)
        cells = np.full((self.height, self.width), "", object)
        for row, column, height, width, value in self._blocks:
            cells[row : row + height, column : column + width] = value
        if self._merged:
            self._spread_merged(cells)
        return [Cells.of(column) for column in cells.T]

    def _spread_merged(self, cells: Texts) -> None:
        """Copy each merged range's value into its other cells.

        A text is copied down only: across, it is a title or a label. A number is also copied across, so that
        it is refused there and not taken for a blank. Columns that are otherwise empty are skipped: report
        writers use those to set the widths of others.
        """
        in_use = (cells != "").any(axis=0)
        room = cells.size
        for top, left, height, width in self._merged:
            block = cells[top : top + height, left : left + width]
            if (room := room - block.size) < 0:
                raise Unreadable("its merged cells overlap. Unmerge them.")
            if not block.size or (value := block[0, 0]) == "":
                continue
            if isinstance(value, str) and not (is_number(value) or spreadsheet_error(value)):
                block[:, 0] = Merged(value)
            else:
                block[:, in_use[left : left + width]] = Merged(value)
            block[0, 0] = value


class WorkbookReader:
    """Reads one format. A reader that must parse the whole file at once calls `add` for each sheet."""

    day_zero: dt.date | None = None  # the day that is stored as 0, where that is not Excel's usual one

    def __init__(self) -> None:
        self.parsed: dict[str, Worksheet] = {}

    def names(self) -> list[str]:
        return list(self.parsed)

    def sheet(self, name: str) -> Worksheet:
        return self.parsed[name]

    def is_empty(self, name: str) -> bool:
        return not self.sheet(name).height

    def add(self, name: str) -> Worksheet:
        if name in self.parsed:
            raise Unreadable(f'two sheets are called "{name}". Rename one.')
        return self.parsed.setdefault(name, Worksheet())


def column_letters(position: int) -> str:
    """What a spreadsheet calls the column at this position: A, B, ... AA."""
    return (column_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def check_extent(height: int, width: int) -> None:
    """A sheet is held as a whole rectangle, so one far-off cell could take all memory."""
    if height * width > limits.SHEET_CELLS or width > limits.SHEET_COLUMNS:
        raise Unreadable(
            f"reaches to {column_letters(width - 1)}{height}, and a sheet may span {limits.SHEET_CELLS:,} "
            f"cells and {limits.SHEET_COLUMNS:,} columns. Delete stray cells far from the table, or save "
            "it as CSV."
        )


def error_text(shown: str | None) -> str:
    """The text for an error cell: what it shows if that is a known error, or else "#ERROR!"."""
    return shown if shown and spreadsheet_error(shown) else "#ERROR!"
