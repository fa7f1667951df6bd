"""Which rows of a grid hold records. Titles, units, notes and totals are left out, with a warning."""

import re

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, quoted, row_list
from bloodnet.model.arrays import Flags
from bloodnet.region.tables import HISTORY_KEYS
from bloodnet.region.values.dates import is_date
from bloodnet.region.values.numbers import read_number
from bloodnet.region.values.text import id_key, is_summary, is_total
from bloodnet.region.values.workdays import is_weekday
from bloodnet_etl.read.files.grid import Cells, Grid
from bloodnet_etl.read.tables.headers import Vocabulary, is_plain_unit, repeats_weekly
from bloodnet_etl.read.tables.headings import NOTE, filled_cells
from bloodnet_etl.read.tables.sections import Sections
from bloodnet_etl.read.tables.shape import Shape
from bloodnet_etl.read.tables.summaries import summaries_among_names

_PAGE = re.compile(r"page \d+( ?(of|/) ?\d+)?", re.IGNORECASE)
_FEWEST_NUMBERED = 4  # columns. A shorter row of 1, 2, 3 may be a record.


def _is_amount(text: str) -> bool:
    number = read_number(text)
    return number.point >= 0 or number.comma >= 0


class Body:
    """`rows` marks the rows that are still taken for records: at first, all filled ones below the header."""

    def __init__(self, grid: Grid, shape: Shape, vocabulary: Vocabulary, findings: FindingLog) -> None:
        self.grid, self.shape, self.vocabulary, self.findings = grid, shape, vocabulary, findings
        self.facilities, self.position = vocabulary.facilities, shape.position
        self.blank = [column.blank() for column in grid.columns]
        self.filled = filled_cells(grid)
        self.rows: Flags = self.filled > 0
        self.rows[: shape.header + 1] = self.rows[list(shape.headings)] = False
        self.facility_of_rows: Cells | None = None  # where only headings give it

    def trim(self) -> None:
        """Leave out each kind of row that is no record."""
        self._check_titles()
        headers = self._repeated_headers()
        self.leave_out(Code.REPEATED_HEADERS, "Repeated header rows were left out", headers)
        self.leave_out(Code.ROW_OF_UNITS, "A row of units under the header was left out", self._units())
        self.leave_out(Code.NOTES_LEFT_OUT, "Notes below the table were left out", self._footnotes())
        self.leave_out(
            Code.NOTES_LEFT_OUT,
            "Page numbers, repeated titles and comments were left out",
            self._page_breaks(),
        )
        if {"facility", "units"} <= {column.name for column in self.vocabulary.declared}:
            self._fill_sections()
        self.leave_out(Code.TOTALS_LEFT_OUT, "Totals rows were left out", self._totals())
        self.leave_out(Code.TOTALS_LEFT_OUT, "Totals rows were left out", self._unlabelled_total())
        if self.shape.across and self.position and not self.shape.headings:
            self._check_sections(headers)

    def lines(self, rows: Flags) -> str:
        return f"{self.grid.place}, {row_list((np.flatnonzero(rows) + 1).tolist())}"

    def leave_out(self, code: Code, why: str, rows: Flags) -> None:
        if (rows := rows & self.rows).any():
            self.findings.warn(code, self.vocabulary.table, why, self.lines(rows))
            self.rows &= ~rows

    def _fill_sections(self) -> None:
        sections = Sections(self.grid, self.shape, self.vocabulary, self.rows)
        if not sections.filled:
            return
        self.grid, self.facility_of_rows = sections.filled_grid, sections.facilities
        self.blank = [column.blank() for column in self.grid.columns]
        for name, rows in sections.filled.items():
            what = f"Rows with no {name} were given the one at the top of their section"
            self.findings.warn(Code.NAMES_FILLED_DOWN, self.vocabulary.table, what, self.lines(rows))
        self.rows &= ~(sections.summaries & (self.filled == 1))
        self.leave_out(Code.TOTALS_LEFT_OUT, "Totals rows were left out", sections.summaries)

    def _check_titles(self) -> None:
        """Warn of the rows above the header, and refuse one that looks like a record."""
        above = self.filled[: self.shape.header] > 0
        above[[row for row in self.shape.headings if row < self.shape.header]] = False
        if not above.any():
            return
        required = [self.position[name] for name in self.vocabulary.required if name in self.position]
        numbers = [at for name, at in self.position.items() if self._is_number_column(name)]
        for at in np.flatnonzero(above):
            row = self.grid.row(int(at))
            values = [row[position] for position in numbers]
            is_filled = all(row[position] for position in required) and self.filled[at] > 2
            names_facility = self.vocabulary.table in ("facilities", "link_history") or any(
                id_key(text) in self.facilities for text in row
            )
            if is_filled and names_facility and not self.shape.across and any(map(_is_amount, values)):
                raise InputError(
                    f"{self.grid.place}, row {at + 1}: this looks like a record, but the header is below it, "
                    f"in row {self.shape.header + 1}. Put the header first."
                )
        self.findings.warn(
            Code.ROWS_ABOVE_HEADER,
            self.vocabulary.table,
            "Rows above the header were left out",
            self.lines(above),
        )

    def _is_number_column(self, name: str) -> bool:
        return self.vocabulary.declared[name].is_number

    def _repeated_headers(self) -> Flags:
        rows = self.rows.copy()
        for at in self.shape.used:
            column = self.grid.columns[at]
            rows &= (column.texts == column.text(self.shape.header))[column.codes]
        return rows

    def _units(self) -> Flags:
        """The first row, where it only numbers the columns, or gives their units or their weekdays."""
        units, first = np.zeros(self.grid.height, bool), int(np.argmax(self.rows))
        cells = [text for at in self.shape.used if (text := self.grid.columns[at].text(first))]
        if self.vocabulary.table == "settings" or not cells:  # "name" is a setting
            return units
        numbers = [text.strip("()") for text in self.grid.row(first)]
        is_numbering = (
            bool(self.shape.across)
            and len(numbers) >= _FEWEST_NUMBERED
            and numbers == [str(at + 1) for at in range(len(numbers))]
        )
        units[first] = not any(id_key(text) in self.facilities for text in cells) and (
            is_numbering
            or (len(cells) <= len(self.shape.pivoted) and repeats_weekly(cells))
            or all(is_plain_unit(text, self.vocabulary.period) or is_weekday(text) for text in cells)
        )
        return units

    def _page_breaks(self) -> Flags:
        """Page numbers, repeated titles and comments. In a history comments stay: one may name a product."""
        found = np.zeros(self.grid.height, bool)
        lone = self.rows & (self.filled == 1)
        if not lone.any():
            return found
        titles = {text for at in range(self.shape.header) for text in self.grid.row(at)}
        has_comments = self.vocabulary.table not in HISTORY_KEYS
        for column, blank in zip(self.grid.columns, self.blank, strict=True):
            for at in map(int, np.flatnonzero(lone & ~blank)):
                text = column.text(at)
                is_title = text in titles and id_key(text) not in self.facilities and not is_date(text)
                found[at] = bool(
                    is_title or _PAGE.fullmatch(text) or (has_comments and text.startswith("# "))
                )
        return found

    def _footnotes(self) -> Flags:
        """Lines of one cell after the last record. A record that failed to split is not one of them."""
        notes = np.zeros(self.grid.height, bool)
        last = max(self.shape.header, *np.flatnonzero(self.filled > 1)[-1:], 0)
        first_column = next(at for at, blank in enumerate(self.blank) if not blank.all())
        for at in np.flatnonzero(self.rows[last + 1 :]) + last + 1:
            text = self.grid.columns[first_column].text(at)
            apart = not self.filled[at - 1] or notes[at - 1] or NOTE.match(text)
            is_prose = len(re.findall("[,;|]", text)) < 2 or re.match(r"(?i)\W*(notes?|sources?):", text)
            notes[at] = bool(apart and re.search(r"[^\d.,]", text) and is_prose)
        return notes

    def _totals(self) -> Flags:
        """Rows with a label such as Total that cannot be records. A facility may really be called that."""
        table, columns = self.vocabulary.table, self.grid.columns
        required = [name for name in self.vocabulary.required if not self._is_number_column(name)]
        keys = [self.position[name] for name in required if name in self.position]
        totals = np.zeros(self.grid.height, bool)
        # A labelled row that lacks a key, such as its date. Of a link, it must lack both ends.
        for row in np.flatnonzero(self.rows & np.any([self.blank[at] for at in keys], axis=0)):
            cells = self.grid.row(int(row))
            names_none = all(not cells[at] or self._is_summary_label(cells[at]) for at in keys)
            totals[row] = (names_none or table in HISTORY_KEYS) and any(map(is_summary, cells))
        if "facility" in self.position and table != "facilities":
            totals |= self._summaries_for_facilities(self.rows & ~totals)
        if table in HISTORY_KEYS:
            if "date" in self.position:
                totals |= columns[self.position["date"]].where(is_summary)
            labelled = ["unit_id", "status"]
            if self.shape.implied_facility and self.shape.across:
                labelled.append("blood_group")
            for name in labelled:
                if name in self.position:
                    totals |= columns[self.position[name]].where(is_total)
            # A subtotal over wards, say, would count each unit twice.
            for at in self.shape.unused(len(columns)):
                subtotals = columns[at].where(is_total)
                if (self.rows & ~subtotals).any():
                    totals |= subtotals
        return totals

    def _summaries_for_facilities(self, rows: Flags) -> Flags:
        if self.vocabulary.demand_points is None and self.vocabulary.table == "demand_history":
            return summaries_among_names(self.grid, self.shape, rows)
        return self.grid.columns[self.position["facility"]].where(self._is_summary_label)

    def _unlabelled_total(self) -> Flags:
        """A last row that holds only numbers, each the sum of its column."""
        total = np.zeros(self.grid.height, bool)
        rows = np.flatnonzero(self.rows)
        labels = [at for name, at in self.position.items() if not self._is_number_column(name)]
        if len(rows) < 3 or not all(self.blank[at][rows[-1]] for at in labels):
            return total

        def is_sum(position: int) -> bool:
            cells = self.grid.columns[position].take(rows)
            by_mark = np.array([read_number(text)[:2] for text in cells.texts])[cells.codes]
            return bool(np.isclose(np.nansum(by_mark[:-1], axis=0), by_mark[-1]).any())

        summed = [at for at in self.shape.used if not self.blank[at][rows[-1]]]
        total[rows[-1]] = bool(summed) and all(map(is_sum, summed))
        return total

    def _check_sections(self, headers: Flags) -> None:
        """Refuse one pivot below another, such as one for each product, as the two would be added up."""
        empty = np.all([self.blank[at] for at in self.shape.pivoted], axis=0)
        labels = [name for name in ("facility", "date", *self.position) if name in self.position]
        label = self.grid.columns[self.position[labels[0]]]
        captions = empty & label.where(lambda text: id_key(text) not in self.facilities and not is_date(text))
        section = np.cumsum(headers | (captions & self.rows))
        first: dict[tuple[str, ...], int] = {}
        for row in map(int, np.flatnonzero(self.rows & ~empty) if section[-1] else ()):
            earlier = first.setdefault(
                tuple(
                    self.grid.columns[at].text(row)
                    for at in (*self.position.values(), *self.shape.date_parts)
                ),
                row,
            )
            if section[earlier] != section[row]:
                raise InputError(
                    f"{self.grid.place}, row {row + 1}: {quoted(label.text(row))} is already in row "
                    f"{earlier + 1}, under another heading. Keep one table, or tell the rows apart by a "
                    "product or blood_group column."
                )

    def _is_summary_label(self, text: str) -> bool:
        return id_key(text) not in self.facilities and is_summary(text)
