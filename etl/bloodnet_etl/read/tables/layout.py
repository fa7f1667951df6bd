"""From a grid and its shape to a table: the headers and row lengths are checked, and the records taken."""

import re
from collections import Counter
from functools import partial

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, capped, code_of_unknown, first_few, name_list, nearest, quoted
from bloodnet.region.tables.settings import IGNORE
from bloodnet.region.values.products import product_named
from bloodnet.region.values.statuses import heads_unusable_units
from bloodnet.region.values.text import id_key, is_summary
from bloodnet_etl.read.files.grid import Cells, Grid
from bloodnet_etl.read.files.worksheet import column_letters
from bloodnet_etl.read.tables.bags import is_count_of_bags
from bloodnet_etl.read.tables.body import Body
from bloodnet_etl.read.tables.captions import months_in
from bloodnet_etl.read.tables.days_of_month import day_number, holds_day_numbers
from bloodnet_etl.read.tables.headers import Vocabulary, intended_column, name_by_position
from bloodnet_etl.read.tables.profile import HALF, ColumnProfile
from bloodnet_etl.read.tables.records import Records, with_date_parts
from bloodnet_etl.read.tables.shape import Shape
from bloodnet_etl.read.tables.table import Table

_LONGEST_CAPTION = 2  # cells, as in "Month:" and "June"
# A column of products in another language has always been read, with a warning, so it still is.
_IN_ENGLISH = re.compile(
    r"\b(p?rbcs?|prc|red (blood )?cells?|erythrocytes?|plts?|platelets?|thrombocytes?|ffp|plasma"
    r"|cryo(precipitate)?|whole blood)\b",
    re.IGNORECASE,
)
_MOST_PRODUCTS = 500  # a column with more distinct values holds something else


class Layout:
    def __init__(self, grid: Grid, shape: Shape, vocabulary: Vocabulary, findings: FindingLog) -> None:
        shape = with_date_parts(grid, shape)
        self.grid, self.shape, self.vocabulary, self.findings = grid, shape, vocabulary, findings
        self.facilities, self.position = vocabulary.facilities, shape.position
        self.headers = grid.row(shape.header)
        self.header_place = f"{grid.place}, row {shape.header + 1}"
        self.unused = shape.unused(len(self.headers))
        self.body = Body(grid, shape, vocabulary, findings)

    def table(self) -> Table:
        self._tell_of_header()
        if self.vocabulary.table == "stock":
            self._check_headings()
        self.body.trim()
        if "unit_id" in self.position:
            counts = self.grid.columns[self.position["unit_id"]].where(is_count_of_bags)
            self.body.leave_out(Code.TOTALS_LEFT_OUT, "Totals rows were left out", counts)
        self._check_other_months()
        self._check_headers()
        self._check_row_lengths()
        self._check_split_numbers()
        has_products = "product" in {*self.position, *self.shape.labels}
        if self.vocabulary.table == "demand_history" and not has_products:
            self._check_unread_products()
        # In a text file, a row with only remarks may be a record that failed to split.
        if not self.shape.across and not self.grid.separator:
            remarks = np.all([self.body.blank[at] for at in self.position.values()], axis=0)
            self.body.leave_out(Code.NOTES_LEFT_OUT, "Notes beside the table were left out", remarks)
        records = Records(self.body.grid, self.shape, self.vocabulary, self.findings)
        return records.table(np.flatnonzero(self.body.rows), self.unused, self.body.facility_of_rows)

    def _tell_of_header(self) -> None:
        first, last = self.shape.first_header, self.shape.header
        if first is not None and first < last:
            place = f"{self.grid.place}, rows {first + 1} to {last + 1}"
            if labels := self.shape.labels:
                meanings = ", ".join(f"{name} {quoted(texts[0])}" for name, texts in labels.items())
                place += f" (column {column_letters(self.shape.pivoted[0])} as {meanings})"
            self._warn(Code.HEADER_OF_TWO_ROWS, "Several rows were read as one header", place)

    def _check_other_months(self) -> None:
        """Refuse a month that heads more rows of numbered days, as they would pass for the first month's."""
        if "month" in self.shape.provides or not self._numbers_days():
            return
        for row in map(int, np.flatnonzero(self.body.rows & (self.body.filled <= _LONGEST_CAPTION))):
            for text in filter(months_in, self.grid.row(row)):
                if id_key(text) not in self.facilities:
                    raise InputError(
                        f"{self.grid.place}, row {row + 1}: {quoted(text)} may begin another month. Give "
                        "each month a sheet or file of its own, or add a column called month."
                    )

    def _numbers_days(self) -> bool:
        if "date" in self.position and not self.shape.date_parts:
            return holds_day_numbers(self._cells(self.position["date"]))
        return any(map(day_number, self.shape.labels.get("date", ())))

    def _check_headings(self) -> None:
        """Refuse a heading such as "Quarantine" among rows of stock, as nothing says where its rows end."""
        records = self.body.rows & (self.body.filled > 1)
        lone = np.flatnonzero(self.body.rows & ~records)
        for at in lone[lone < np.flatnonzero(records).max(initial=0)]:
            text = "".join(self.grid.row(int(at)))
            if id_key(text) not in self.facilities and heads_unusable_units(text):
                raise InputError(
                    f"{self.grid.place}, row {at + 1}: {quoted(text)} may head units that cannot be given. "
                    "Export a status on each row, in place of headings; or keep those rows out of the stock."
                )

    def _check_unread_products(self) -> None:
        """Refuse an unknown column of products, whose units would be added together."""
        for at in self.unused:
            header, texts = self.headers[at], self.grid.columns[at].texts
            if not header or self.vocabulary.is_ignored(header) or len(texts) > _MOST_PRODUCTS:
                continue
            column = ColumnProfile(header, self._cells(at))
            named = column.examples(lambda text: product_named(text) if _IN_ENGLISH.search(text) else None)
            # Remarks mention products too, but only here and there.
            if len(named) > 1 and column.filled_share > HALF:
                self.findings.refuse(
                    f"{self.header_place}, column {quoted(header)}: holds products "
                    f"({name_list(list(named.values()))}), which are never added together. Add to the "
                    f"columns table: demand_history,product,{header}; or, to add them all the same, "
                    f"demand_history,{IGNORE},{header}"
                )

    def _check_headers(self) -> None:
        place = self.header_place
        named = [
            at for at in self.unused if self.headers[at] and not self.vocabulary.is_ignored(self.headers[at])
        ]
        totals = [at for at in named if self.shape.across and is_summary(self.headers[at])]
        unknown = [at for at in named if at not in totals and at not in self.shape.mismatches]
        near_misses = {at: near for at in unknown if (near := self._intended_column(at))}
        faults = self.vocabulary.faults(self.headers, near_misses, self.shape.found)
        repeats = Counter(self.headers[at] for at in self.shape.pivoted)
        faults += [
            f"column {quoted(header)}: this header occurs {count} times. Keep one such column, or correct it."
            for header, count in repeats.items()
            if count > 1
        ]
        if faults:
            self.findings.refuse(*capped(place, (f"{place}, {fault}" for fault in faults), len(faults)))
        for substitute in self.vocabulary.substitutes(self.headers, self.shape.found):
            what = "A file lacks the header that the columns table names, and another was read"
            self._warn(Code.ANOTHER_HEADER_READ, what, f"{self.grid.place}, {substitute}")
        if totals:
            self._warn(Code.TOTALS_LEFT_OUT, "Totals columns were left out", self._columns(totals))
        if unknown and self.shape.has_only_facilities_across:
            ids = self.facilities.values()
            hints = (f"{quoted(self.headers[at])}{nearest(self.headers[at], ids)}" for at in unknown)
            listed = f"{self.grid.place}, {first_few(hints, len(unknown))}"
            code = code_of_unknown(
                (self.headers[at] for at in unknown), ids, Code.COLUMNS_OF_UNKNOWN_FACILITY
            )
            self._warn(code, "Columns that name no facility of the region were left out", listed)
        elif unknown and self.vocabulary.table != "stock":  # there, each is judged by its values
            self._warn(Code.UNKNOWN_COLUMNS, "Unknown columns were left out", self._columns(unknown))
        for at, needs in self.shape.mismatches.items():
            what = "Columns were left out that have a known name, but not the values that go with it"
            self._warn(Code.COLUMNS_WITH_WRONG_VALUES, what, f"{self._columns([at])} ({needs})")

    def _intended_column(self, at: int) -> str | None:
        if self.shape.has_only_facilities_across:
            return None
        return intended_column(
            self.headers[at], partial(self._cells, at), self.shape.provides, self.vocabulary
        )

    def _warn(self, code: Code, what: str, place: str) -> None:
        self.findings.warn(code, self.vocabulary.table, what, place)

    def _cells(self, position: int) -> Cells:
        return self.grid.columns[position].take(self.body.rows)

    def _columns(self, positions: list[int]) -> str:
        return f"{self.grid.place}, {name_list([self.headers[at] for at in positions])}"

    def _check_row_lengths(self) -> None:
        """Refuse rows with too many cells: a stray separator moves later cells under the wrong header."""
        grid, first = self.grid, min(self.shape.used)
        overflowing = np.zeros(grid.height, bool)
        for at in self.unused:
            if self.headers[at] or self.vocabulary.is_ignored(name_by_position(at)):
                continue
            if (stray := self.body.rows & ~self.body.blank[at]).any():
                if at > first and (self.shape.across or (grid.separator and not any(self.headers[at:]))):
                    overflowing |= stray
                elif self.vocabulary.table != "stock":
                    where = f"{grid.place}, {name_by_position(at)}"
                    self._warn(Code.COLUMNS_WITHOUT_HEADER, "Columns with no header were left out", where)
        if grid.lengths is not None and self.body.rows.any():
            usual = max(grid.lengths[self.shape.header], grid.lengths[self.body.rows].min())
            overflowing |= self.body.rows & (grid.lengths > usual)
            last = max(self.shape.used)
            if (short := self.body.rows & (grid.lengths <= last)).any():
                self._warn(
                    Code.SHORT_ROWS,
                    "Rows shorter than the header were taken to end in blanks",
                    self.body.lines(short),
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
        self.body.rows &= ~overflowing

    def _check_split_numbers(self) -> None:
        """Refuse an unquoted 1,124 whose end may have slipped into an unused last column."""
        grid, last = self.grid, max(self.shape.used)
        if grid.separator != "," or grid.lengths is None or last + 1 not in self.unused:
            return
        longer = self.body.rows & (grid.lengths > last + 1)
        if not longer.any() or (longer == self.body.rows).all():
            return
        start, end = (grid.columns[at].take(longer) for at in (last, last + 1))
        if (
            start.where(re.compile(r"\d{1,3}").fullmatch).all()
            and end.where(re.compile(r"\d{3}").fullmatch).all()
        ):
            self.findings.refuse(
                f"{self.body.lines(longer)}, column {quoted(self.headers[last])}: "
                f"{start.text(0)},{end.text(0)} may be one number. Put quotes around it; or, if it is not, "
                "end the shorter rows with a comma."
            )
