"""From a grid to a table's records: titles, totals and notes are set aside, and pivots unfolded."""

import re
from collections import Counter
from functools import cached_property

import numpy as np

from bloodnet.errors import InputError
from bloodnet.model.arrays import Flags, Ints
from bloodnet_etl.cells.numbers import read_number
from bloodnet_etl.cells.text import is_summary, is_total, loose
from bloodnet_etl.columns import HISTORY_KEYS, column_of
from bloodnet_etl.files.grid import Cells, Grid, objects
from bloodnet_etl.files.workbook import column_letters
from bloodnet_etl.findings import Findings, capped, names, nearest, quoted, row_list, some
from bloodnet_etl.tables.headers import Vocabulary
from bloodnet_etl.tables.shape import Shape
from bloodnet_etl.tables.table import Table

_NOTE = re.compile(r"[#*(`]|.*:|.*\b(rows?|records?|printed|generated|exported|end of|page)\b", re.IGNORECASE)


def _is_number(text: str) -> bool:
    number = read_number(text)
    return number.point >= 0 or number.comma >= 0


class Layout:
    """`facilities` maps the loose form of each of the region's ids to the id."""

    def __init__(
        self, grid: Grid, shape: Shape, vocabulary: Vocabulary, facilities: dict[str, str], findings: Findings
    ) -> None:
        self.grid, self.shape, self.vocabulary, self.findings = grid, shape, vocabulary, findings
        self.facilities = facilities
        self.headers = grid.row(shape.header)
        self.position = {name: positions[0] for name, positions in shape.found.items()}
        self.blank = [column.blank() for column in grid.columns]
        self.filled = sum((~blank for blank in self.blank), np.zeros(grid.height, np.int32))
        self.body: Flags = self.filled > 0
        self.body[: shape.header + 1] = False

    def table(self) -> Table:
        self._check_titles()
        self._set_aside("Repeated header rows were left out", self._repeated_headers())
        self._set_aside("Notes below the table were left out", self._footnotes())
        self._set_aside("Totals rows were left out", self._totals())
        self._check_headers()
        self._check_row_lengths()
        return self._unfolded() if self.shape.across else self._listed()

    @cached_property
    def unused(self) -> list[int]:
        used = {at for positions in self.shape.found.values() for at in positions} | set(self.shape.spread)
        return [at for at in range(len(self.headers)) if at not in used]

    def _rows(self, rows: Flags) -> str:
        return f"{self.grid.place}, {row_list((np.flatnonzero(rows) + 1).tolist())}"

    def _set_aside(self, why: str, rows: Flags) -> None:
        if (rows := rows & self.body).any():
            self.findings.tell(why, self._rows(rows))
            self.body &= ~rows

    def _check_titles(self) -> None:
        above = self.filled[: self.shape.header] > 0
        if not above.any():
            return
        required = [self.position[name] for name in self.vocabulary.required if name in self.position]
        numbers = [at for name, at in self.position.items() if self._is_number_column(name)]
        for at in np.flatnonzero(above):
            row = self.grid.row(int(at))
            values = [row[position] for position in numbers]
            is_filled = all(row[position] for position in required) and self.filled[at] > 2
            if is_filled and not self.shape.across and any(_is_number(value) for value in values):
                raise InputError(
                    f"{self.grid.place}, row {at + 1}: this looks like a record, but the header is below it, "
                    f"in row {self.shape.header + 1}. Put the header first."
                )
        self.findings.tell("Rows above the header were left out", self._rows(above))

    def _is_number_column(self, name: str) -> bool:
        return column_of(self.vocabulary.table, name).type == "number"

    def _repeated_headers(self) -> Flags:
        rows = self.body.copy()
        for at in [*self.position.values(), *self.shape.spread]:
            column = self.grid.columns[at]
            rows &= (column.texts == self.headers[at])[column.codes]
        return rows

    def _footnotes(self) -> Flags:
        """Lines of one cell after the last record. A record that failed to split is not one of them."""
        notes = np.zeros(self.grid.height, bool)
        last = max(self.shape.header, *np.flatnonzero(self.filled > 1)[-1:], 0)
        first_column = next(at for at, blank in enumerate(self.blank) if not blank.all())
        for at in np.flatnonzero(self.body[last + 1 :]) + last + 1:
            text = self.grid.columns[first_column].text(at)
            apart = not self.filled[at - 1] or notes[at - 1] or _NOTE.match(text)
            notes[at] = bool(apart and re.search(r"[^\d.,]", text) and len(re.findall("[,;|]", text)) < 2)
        return notes

    def _totals(self) -> Flags:
        """Rows with a label such as Total that cannot be records. A facility may really be called that."""
        table, columns = self.vocabulary.table, self.grid.columns
        required = [name for name in self.vocabulary.required if not self._is_number_column(name)]
        keys = [self.position[name] for name in required if name in self.position]
        totals = np.zeros(self.grid.height, bool)
        # A labelled row that lacks a key, such as its date. Of a link, it must lack both ends.
        for row in np.flatnonzero(self.body & np.any([self.blank[at] for at in keys], axis=0)):
            cells = self.grid.row(int(row))
            names_none = all(not cells[at] or self._is_strange_label(cells[at]) for at in keys)
            totals[row] = (names_none or table in HISTORY_KEYS) and any(map(is_summary, cells))
        if "facility" in self.position and table != "facilities":
            totals |= columns[self.position["facility"]].where(self._is_strange_label)
        if table in HISTORY_KEYS:
            if "date" in self.position:
                totals |= columns[self.position["date"]].where(is_summary)
            for at in self.unused:  # a subtotal over wards, say, would count each unit twice
                subtotals = columns[at].where(is_total)
                if (self.body & ~subtotals).any():
                    totals |= subtotals
        return totals

    def _is_strange_label(self, text: str) -> bool:
        return loose(text) not in self.facilities and is_summary(text)

    def _check_headers(self) -> None:
        place = f"{self.grid.place}, row {self.shape.header + 1}"
        named = [
            at for at in self.unused if self.headers[at] and not self.vocabulary.is_ignored(self.headers[at])
        ]
        totals = [at for at in named if self.shape.across and is_summary(self.headers[at])]
        unknown = [at for at in named if at not in totals]
        if self.shape.across == "facility":
            faults = self.vocabulary.faults(self.headers, [], self.shape.found)
        else:
            present = {**self.shape.found, **({"date": [], "units": []} if self.shape.across else {})}
            faults = self.vocabulary.faults(self.headers, unknown, present)
        repeats = Counter(self.headers[at] for at in self.shape.spread)
        faults += [
            f"column {quoted(header)}: this header occurs {count} times. Keep one such column, or correct it."
            for header, count in repeats.items()
            if count > 1
        ]
        if faults:
            self.findings.refuse(*capped(place, (f"{place}, {fault}" for fault in faults), len(faults)))
        if totals:
            self.findings.tell("Totals columns were left out", self._columns(totals))
        if unknown and self.shape.across == "facility":
            ids = self.facilities.values()
            hints = (f"{quoted(self.headers[at])}{nearest(self.headers[at], ids)}" for at in unknown)
            listed = f"{self.grid.place}, {some(hints, len(unknown))}"
            self.findings.tell("Columns that name no facility of the region were left out", listed)
        elif unknown:
            self.findings.tell("Unknown columns were left out", self._columns(unknown))

    def _columns(self, positions: list[int]) -> str:
        return f"{self.grid.place}, {names([self.headers[at] for at in positions])}"

    def _check_row_lengths(self) -> None:
        """A stray or lost separator moves every later cell under the wrong header."""
        grid, first = self.grid, min([*self.position.values(), *self.shape.spread])
        overflowing = np.zeros(grid.height, bool)
        for at in self.unused:
            if not self.headers[at] and (stray := self.body & ~self.blank[at]).any():
                if at > first and (self.shape.across or (grid.separator and not any(self.headers[at:]))):
                    overflowing |= stray
                else:
                    where = f"{grid.place}, column {column_letters(at)}"
                    self.findings.tell("Columns with no header were left out", where)
        if grid.lengths is not None and self.body.any():
            usual = max(grid.lengths[self.shape.header], grid.lengths[self.body].min())
            overflowing |= self.body & (grid.lengths > usual)
            last = max([*self.position.values(), *self.shape.spread])
            if (short := self.body & (grid.lengths <= last)).any():
                self.findings.tell(
                    "Rows shorter than the header were taken to end in blanks", self._rows(short)
                )
        remedy = "Give that column a header"
        if grid.separator:
            remedy += f", or put quotes around a value that holds {grid.separator!r}"
        faults = (
            f"{grid.place}, row {at + 1}: has a cell with no header above it, in "
            f"{quoted((grid.separator.strip() or ' | ').join(grid.row(at)))}. {remedy}."
            for at in map(int, np.flatnonzero(overflowing))
        )
        self.findings.refuse(*capped(grid.place, faults, int(overflowing.sum())))
        self.body &= ~overflowing

    def _listed(self) -> Table:
        if not self.grid.separator:  # in a text file, such a row may be a record that failed to split
            remarks = np.all([self.blank[at] for at in self.position.values()], axis=0)
            self._set_aside("Notes beside the table were left out", remarks)
        return self._records(np.flatnonzero(self.body), {})

    def _unfolded(self) -> Table:
        assert self.shape.across
        rows, spread = np.flatnonzero(self.body), self.shape.spread
        units = Cells.joined([self.grid.columns[at].take(rows) for at in spread])
        filled = np.flatnonzero(~units.blank())
        labels = Cells.of(objects(self.headers[at] for at in spread)).take(filled // max(len(rows), 1))
        return self._records(
            rows[filled % max(len(rows), 1)], {"units": units.take(filled), self.shape.across: labels}
        )

    def _records(self, rows: Ints, unfolded: dict[str, Cells]) -> Table:
        columns, is_history = self.grid.columns, self.vocabulary.table in HISTORY_KEYS
        return Table(
            name=self.vocabulary.table,
            place=self.grid.place,
            separator=self.grid.separator,
            cells={name: columns[at].take(rows) for name, at in self.position.items()} | unfolded,
            headers={name: self.headers[at] or column_letters(at) for name, at in self.position.items()},
            header_row=self.shape.header + 1,
            rows=rows + 1,
            across=self.shape.across,
            unused=[columns[at].take(rows) for at in self.unused if is_history and not unfolded],
        )
