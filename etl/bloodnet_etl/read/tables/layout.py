"""From a grid to a table's records: headers and row lengths are checked, and pivots unfolded."""

import re
from collections import Counter

import numpy as np

from bloodnet.findings import Findings, capped, names, nearest, quoted, some
from bloodnet.model.arrays import Ints
from bloodnet.region.tables import HISTORY_KEYS
from bloodnet.region.tables.columns import IGNORE
from bloodnet.region.values.dates import is_date
from bloodnet.region.values.text import header_key, is_summary
from bloodnet_etl.read.files.grid import Cells, Grid, objects
from bloodnet_etl.read.files.workbook import column_letters
from bloodnet_etl.read.tables.body import Body
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.shape import Shape
from bloodnet_etl.read.tables.table import Table

MOST_PRODUCTS = 500  # a column with more distinct values holds something else
_PRODUCTS = {
    "red cells": r"p?rbcs?|prc|red (blood )?cells?|erythrocytes?",
    "platelets": r"plts?|platelets?|thrombocytes?",
    "plasma": r"ffp|plasma",
    "cryoprecipitate": r"cryo(precipitate)?",
    "whole blood": r"whole blood",
}


class Layout:
    """`facilities` maps the loose form of each of the region's ids to the id."""

    def __init__(
        self, grid: Grid, shape: Shape, vocabulary: Vocabulary, facilities: dict[str, str], findings: Findings
    ) -> None:
        self.grid, self.shape, self.vocabulary, self.findings = grid, shape, vocabulary, findings
        self.facilities, self.position = facilities, shape.position
        self.headers = grid.row(shape.header)
        self.header_place = f"{grid.place}, row {shape.header + 1}"
        self.date_parts = self._date_parts()
        self.unused = [at for at in shape.unused(len(self.headers)) if at not in self.date_parts]
        self.body = Body(grid, shape, vocabulary, facilities, findings)

    def table(self) -> Table:
        self.body.trim()
        self._check_headers()
        self._check_row_lengths()
        self._check_split_numbers()
        if self.vocabulary.table == "demand_history" and "product" not in self.position:
            self._check_unread_products()
        return self._unfolded() if self.shape.across else self._listed()

    def _date_parts(self) -> list[int]:
        """The columns Year, Month and perhaps Day, where the date is spread over them."""
        folded = [header_key(header) for header in self.headers]
        for parts in (["year", "month", "day"], ["year", "month"]):
            if "date" in self.position and folded[self.position["date"]] == parts[-1]:
                is_whole = any(map(is_date, self.grid.columns[self.position["date"]].texts))
                if not is_whole and all(folded.count(part) == 1 for part in parts):
                    years = self.grid.columns[folded.index("year")].texts
                    is_short = any(len(year) == 2 for year in years)  # 24-1-15 could be read in any order
                    return [] if is_short else [folded.index(part) for part in parts]
        return []

    def _check_unread_products(self) -> None:
        """Under a header that is not known, products would be added together."""
        for at in self.unused:
            header, texts = self.headers[at], self.grid.columns[at].texts
            if not header or self.vocabulary.is_ignored(header) or len(texts) > MOST_PRODUCTS:
                continue
            cells = self.grid.columns[at].take(self.body.rows)
            named = {
                product: text
                for text in cells.texts
                for product, spellings in _PRODUCTS.items()
                if re.search(rf"\b({spellings})\b", text, re.IGNORECASE)
            }
            # Remarks mention products too, but only here and there.
            if len(set(named.values())) > 1 and cells.blank().mean() < 0.5:
                self.findings.refuse(
                    f"{self.header_place}, column {quoted(header)}: holds products "
                    f"({names(list(named.values()))}), which are never added together. Add to the columns "
                    f"table: demand_history,product,{header}; or, to add them all the same, "
                    f"demand_history,{IGNORE},{header}"
                )

    def _check_headers(self) -> None:
        place = self.header_place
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
        for stand_in in self.vocabulary.stand_ins(self.headers, self.shape.found):
            what = "A file lacks the header that the columns table names, and another was read"
            self.findings.warn(what, f"{self.grid.place}, {stand_in}")
        if totals:
            self.findings.warn("Totals columns were left out", self._columns(totals))
        if unknown and self.shape.across == "facility":
            ids = self.facilities.values()
            hints = (f"{quoted(self.headers[at])}{nearest(self.headers[at], ids)}" for at in unknown)
            listed = f"{self.grid.place}, {some(hints, len(unknown))}"
            self.findings.warn("Columns that name no facility of the region were left out", listed)
        elif unknown:
            self.findings.warn("Unknown columns were left out", self._columns(unknown))

    def _columns(self, positions: list[int]) -> str:
        return f"{self.grid.place}, {names([self.headers[at] for at in positions])}"

    def _check_row_lengths(self) -> None:
        """A stray or lost separator moves every later cell under the wrong header."""
        grid, first = self.grid, min(self.shape.used)
        overflowing = np.zeros(grid.height, bool)
        for at in self.unused:
            if not self.headers[at] and (stray := self.body.rows & ~self.body.blank[at]).any():
                if at > first and (self.shape.across or (grid.separator and not any(self.headers[at:]))):
                    overflowing |= stray
                else:
                    where = f"{grid.place}, column {column_letters(at)}"
                    self.findings.warn("Columns with no header were left out", where)
        if grid.lengths is not None and self.body.rows.any():
            usual = max(grid.lengths[self.shape.header], grid.lengths[self.body.rows].min())
            overflowing |= self.body.rows & (grid.lengths > usual)
            last = max(self.shape.used)
            if (short := self.body.rows & (grid.lengths <= last)).any():
                self.findings.warn(
                    "Rows shorter than the header were taken to end in blanks", self.body.lines(short)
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
        """Where rows leave off an unused last column, the end of an unquoted 1,124 can slip into it."""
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

    def _listed(self) -> Table:
        if not self.grid.separator:  # in a text file, such a row may be a record that failed to split
            remarks = np.all([self.body.blank[at] for at in self.position.values()], axis=0)
            self.body.set_aside("Notes beside the table were left out", remarks)
        return self._records(np.flatnonzero(self.body.rows), {})

    def _unfolded(self) -> Table:
        assert self.shape.across
        rows, spread = np.flatnonzero(self.body.rows), self.shape.spread
        units = Cells.joined([self.grid.columns[at].take(rows) for at in spread])
        filled = np.flatnonzero(~units.blank())
        labels = Cells.of(objects(self.headers[at] for at in spread)).take(filled // max(len(rows), 1))
        return self._records(
            rows[filled % max(len(rows), 1)], {"units": units.take(filled), self.shape.across: labels}
        )

    def _records(self, rows: Ints, unfolded: dict[str, Cells]) -> Table:
        columns, is_history = self.grid.columns, self.vocabulary.table in HISTORY_KEYS
        cells = {name: columns[at].take(rows) for name, at in self.position.items()} | unfolded
        if self.date_parts:
            self.findings.warn("Dates were put together from several columns", self._columns(self.date_parts))
            cells["date"] = Cells.side_by_side([columns[at].take(rows) for at in self.date_parts], "-")
        return Table(
            declared=self.vocabulary.declared,
            place=self.grid.place,
            separator=self.grid.separator,
            cells=cells,
            headers={name: self.headers[at] or column_letters(at) for name, at in self.position.items()},
            header_row=self.shape.header + 1,
            rows=rows + 1,
            across=self.shape.across,
            unused=[columns[at].take(rows) for at in self.unused if is_history and not unfolded],
        )
