"""A table's records, still as cells, with the place that each came from."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

import numpy as np

from bloodnet.findings import capped, quoted, row_list
from bloodnet.model.arrays import Flags, Ints
from bloodnet.region.declarations import InputTable
from bloodnet_etl.read.files.grid import Cells, objects, text_of
from bloodnet_etl.read.tables.profile import SAMPLE_SIZE, ColumnProfile

_PLACE = re.compile(r'(?P<file>.*?)(?:, sheet "(?P<sheet>.*)")?')


@dataclass(frozen=True, eq=False)
class Table:
    """The records of one file or sheet. Their cells are still texts.

    In a pivot, each filled cell is a record, and the column named by `across` comes from the header.
    """

    declared: InputTable  # with the columns that apply in this region
    place: str  # the file, and any sheet, as messages name it
    separator: str  # "" in a workbook
    cells: dict[str, Cells]  # by declared column; only those that the file has
    headers: dict[str, str]  # what the file calls them
    header_row: int
    rows: Ints  # each record's row in the file, from 1
    across: str | None = None
    above: Collection[str] = ()  # all the columns that come from the header, where it has several rows
    series: str = ""  # where exports are added together, what it shares with those that it may replace
    is_form: bool = False  # its dates were written ahead of time, so its last zeros may be days to come
    unused: list[Cells] = field(default_factory=list)  # an export's other columns, to tell rows apart
    # "column F" for one with values and no header; "" for one with neither, or that the columns table ignores
    unused_headers: list[str] = field(default_factory=list)
    ignored: dict[str, int] = field(default_factory=dict)  # the place in `unused` of each ignored header
    captions: list[str] = field(default_factory=list)  # its titles, and the corner of a pivot
    row_is_a_unit: bool = False  # the file has no units, so each record was given 1
    written: dict[str, Cells] = field(default_factory=dict)  # the cells that were translated, as they were
    unplanned: Flags | None = None  # the records that no plan uses, so that a bad cell in them is no fault

    @property
    def name(self) -> str:
        return self.declared.name

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def planned(self) -> Flags:
        return np.ones(len(self), bool) if self.unplanned is None else ~self.unplanned

    def unknown_columns(self, sample_size: int | None = SAMPLE_SIZE) -> list[ColumnProfile]:
        """The profile of each unused column with a header or values, unless the columns table ignores it."""
        columns = zip(self.unused_headers, self.unused, strict=True)
        return [ColumnProfile(header, cells, sample_size) for header, cells in columns if header]

    def take(self, records: Ints | Flags) -> Table:
        return replace(
            self,
            cells={name: column.take(records) for name, column in self.cells.items()},
            rows=self.rows[records],
            unused=[column.take(records) for column in self.unused],
            written={name: column.take(records) for name, column in self.written.items()},
            unplanned=None if self.unplanned is None else self.unplanned[records],
        )

    def cell(self, column: str, record: int) -> str:
        """Where one value is in the file, as in: stock.csv, row 3, column "Expiry"."""
        row = self.header_row if column in (self.across, *self.above) else self.rows[record]
        if self.across and column in (pivot_value(self.name), self.across, *self.above):
            labels = self.written.get(self.across, self.cells[self.across])
            header = text_of(labels.values[labels.codes[record]])
        else:
            header = self.headers.get(column, column)
        return f"{self.place}, row {row}, column {quoted(header)}"

    def lines(self, records: Flags) -> str:
        """Where some records are in the file, as in: stock.csv, rows 3, 4."""
        return f"{self.place}, {row_list(np.unique(self.rows[records]).tolist())}"

    def faults(self, column: str, bad: Flags, fault: Callable[[int], str]) -> list[str]:
        """A message for each of the first few bad records that are planned. `fault(record)` gives its end."""
        records = np.flatnonzero(bad & self.planned)
        # In a pivot, many records share one label's cell.
        if self.across and column != pivot_value(self.name) and len(records):
            cell_of = self.cells[column].codes if column in (self.across, *self.above) else self.rows
            records = records[np.sort(np.unique(cell_of[records], return_index=True)[1])]
        lines = (f"{self.cell(column, record)}: {fault(record)}" for record in map(int, records))
        return capped(f"{self.place}, column {quoted(self.headers.get(column, column))}", lines, len(records))

    def faults_of_texts(self, column: str, faults: Mapping[str, str]) -> list[str]:
        """As `faults`, given what is wrong with each bad text."""
        if not faults:
            return []
        cells = self.cells[column]
        return self.faults(column, cells.where(faults.get), lambda at: faults[cells.text(at)])


def sheet_and_file_names(place: str) -> list[str]:
    """The names in a place: that of its sheet, if it has one, and then that of its file.

    >>> sheet_and_file_names('exports/june.xlsx, sheet "North"')
    ['North', 'june']
    """
    parts = _PLACE.fullmatch(place)
    assert parts
    return [name for name in (parts["sheet"], PurePosixPath(parts["file"]).stem) if name]


def pivot_value(table: str) -> str:
    """The column that the cells of a pivot give."""
    return "distance" if table == "distances" else "units"


def constant_cells(text: str, length: int) -> Cells:
    return Cells(np.zeros(length, np.int32), objects([text]), objects([text]))
