"""Columns of numbers. The decimal mark is settled once for a file, never cell by cell."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import repeat
from math import isfinite, nan
from typing import Any

import numpy as np

from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.model.arrays import Flags, Floats, Texts
from bloodnet.region.declarations import InputColumn
from bloodnet.region.rules import allows_sign, bounds_fault, number_fault, out_of_bounds
from bloodnet.region.tables import HISTORY_KEYS, TABLES
from bloodnet.region.values.numbers import number_text, read_numbers
from bloodnet_etl.read.files.grid import Cells, Merged, is_stored_number
from bloodnet_etl.read.tables.table import Table

_MARKS = ("point", "comma")
_SPREADSHEET_PRECISION = 5e-15  # it shows 15 digits


class NumberReader:
    """Reads a region's numbers. A file that shows no decimal mark takes that of others with its separator."""

    def __init__(self, tables: Iterable[Table], setting: str | None, findings: FindingLog) -> None:
        self._setting, self._findings = setting, findings
        self._parsed: dict[Cells, _ParsedNumbers] = {}
        self._shown: dict[tuple[str, str], list[str]] = {}  # by a table's place and separator
        for table in tables:
            own = {
                table.cells[column.name]: _ParsedNumbers.of(table.cells[column.name], column)
                for column in TABLES[table.name]
                if column.is_number and column.name in table.cells
            }
            self._parsed |= own
            self._shown[table.place, table.separator] = _marks_shown(own.values())

    def read(self, table: Table, column: InputColumn, findings: FindingLog | None = None) -> Floats:
        """NaN for a blank, and for a cell that was refused. The faults go to `findings`, if it is given."""
        name, findings = column.name, findings or self._findings
        parsed = self._parsed.get(table.cells[name]) or _ParsedNumbers.of(table.cells[name], column)
        cells = parsed.cells
        shown = self._shown.get((table.place, table.separator)) or _marks_shown([parsed])
        mark = self._mark(table, name, parsed, shown, findings)
        values = parsed.by_mark[mark or "point"].copy()
        if mark is None:
            values[parsed.ambiguous()] = np.nan

        def refuse(bad: Flags, fault: Callable[[int], str]) -> None:
            if bad.any():
                findings.refuse(*table.faults(name, bad[cells.codes], lambda at: fault(cells.codes[at])))
                values[bad] = np.nan

        texts = cells.texts
        unreadable = np.isnan(parsed.by_mark["point"]) & np.isnan(parsed.by_mark["comma"]) & (texts != "")
        merged = unreadable.copy()
        merged[unreadable] = [isinstance(value, Merged) for value in cells.values[unreadable]]
        wrong_sign = np.isin(parsed.signs, [s for s in set(parsed.signs) if not allows_sign(column, s)])
        refuse(
            merged, lambda at: f"{texts[at]} is merged over several cells. Unmerge them, and fill in each."
        )
        refuse((unreadable & ~merged) | wrong_sign, lambda at: number_fault(column, texts[at]))
        if mark:
            mixed = f"does not fit the decimal {mark} of this file's other numbers. Write them all one way."
            refuse(parsed.only(_other(mark)), lambda at: f"{quoted(texts[at])} {mixed}")
        currencies = [sign for sign in dict.fromkeys(parsed.signs) if sign not in ("", "%")]
        if len(currencies) > 1:
            foreign = f"is not in {currencies[0]}, as others in the column are. Use one currency."
            refuse(np.isin(parsed.signs, currencies[1:]), lambda at: f"{quoted(texts[at])} {foreign}")
        refuse(out_of_bounds(column, values), lambda at: bounds_fault(column, values[at]))
        return values[cells.codes]

    def _mark(
        self, table: Table, name: str, parsed: _ParsedNumbers, shown: list[str], findings: FindingLog
    ) -> str | None:
        """The decimal mark; None, with a fault, where it matters and nothing settles it."""
        ambiguous = parsed.ambiguous()
        if (
            ambiguous.any()
            and table.unplanned is not None
            and not ambiguous[parsed.cells.codes[table.planned]].any()
        ):
            return shown[0] if shown else self._setting
        if not ambiguous.any():
            return shown[0] if shown else "point"
        record = int(np.argmax(ambiguous[parsed.cells.codes]))
        code = parsed.cells.codes[record]
        cell, text = table.cell(name, record), quoted(parsed.cells.text(record))
        means = {mark: number_text(parsed.by_mark[mark][code]) for mark in _MARKS}
        remedy = f"Give the setting decimal_mark: point for {means['point']}, or comma for {means['comma']}."
        if shown:
            if self._setting in (None, shown[0]) or (table.separator, shown[0]) == (",", "point"):
                return shown[0]
            remedy = f"decimal_mark is {self._setting}, but this file shows a decimal {shown[0]}. Change one."
        elif self._setting:
            return self._setting
        elif mark := self._likely_mark(table, parsed):
            # Hand-entered tables share a style; a history is another system's export.
            plain = table.separator == "," and "." in text and self._sibling_marks(table) == {"point"}
            if not plain or table.name in HISTORY_KEYS:
                what = f"Numbers that allow both were read with a decimal {mark}; see decimal_mark"
                self._findings.warn(
                    Code.DECIMAL_MARK_ASSUMED, table.name, what, f"{cell} ({text} as {means[mark]})"
                )
            return mark
        findings.refuse(f"{cell}: {text} may be {means['point']} or {means['comma']}. {remedy}")
        return None

    def _likely_mark(self, table: Table, parsed: _ParsedNumbers) -> str | None:
        """A guess for a file that shows no mark, from its separator or from the other files."""
        if table.separator == ",":
            # Hardly any price has three decimals: Rp 2.200 is not two rupiah.
            priced = parsed.ambiguous() & (parsed.signs != "") & (parsed.signs != "%")
            return None if any("." in text for text in parsed.cells.texts[priced]) else "point"
        siblings = self._sibling_marks(table)
        return siblings.pop() if len(siblings) == 1 else None

    def _sibling_marks(self, table: Table) -> set[str]:
        alike = (marks for (_, separator), marks in self._shown.items() if separator == table.separator)
        return set().union(*alike)


@dataclass(frozen=True, eq=False)
class _ParsedNumbers:
    """Each distinct value of a column, parsed with each decimal mark. `signs` has its "%" or currency."""

    cells: Cells
    by_mark: dict[str, Floats]
    signs: Texts

    @staticmethod
    def of(cells: Cells, column: InputColumn) -> _ParsedNumbers:
        typed = np.fromiter(map(isinstance, cells.values, repeat(str)), bool)
        point, comma, signs = np.empty(len(typed)), np.empty(len(typed)), np.full(len(typed), "", object)
        point[typed], comma[typed], signs[typed] = read_numbers(cells.texts[typed])
        point[~typed] = comma[~typed] = list(map(_stored_number, cells.values[~typed]))
        if column.type == "integer":
            point[~typed] = comma[~typed] = _without_noise(point[~typed])
        by_mark = {"point": point, "comma": comma}
        if column.high < 1000:  # a multiplier of 1.000 is not a thousand, nor is a latitude of 51.507
            for mark, values in by_mark.items():
                values[(np.abs(values) >= 1000) & (np.abs(by_mark[_other(mark)]) < 1000)] = np.nan
        return _ParsedNumbers(cells, by_mark, signs)

    def only(self, mark: str) -> Flags:
        """The values that can be read with this mark and not with the other."""
        return ~np.isnan(self.by_mark[mark]) & np.isnan(self.by_mark[_other(mark)])

    def ambiguous(self) -> Flags:
        return np.abs(self.by_mark["point"] - self.by_mark["comma"]) > 0


def _stored_number(value: Any) -> float:
    """A number that a workbook or a DataFrame holds as one. NaN for anything else."""
    return float(value) + 0.0 if is_stored_number(value) and isfinite(value) else nan


def _without_noise(values: Floats) -> Floats:
    """A formula may store 3.0000000000000004, which a spreadsheet shows, and saves as text, as 3."""
    whole = np.round(values)
    return np.where(np.abs(values - whole) <= _SPREADSHEET_PRECISION * np.abs(whole), whole, values)


def _other(mark: str) -> str:
    return _MARKS[1 - _MARKS.index(mark)]


def _marks_shown(columns: Iterable[_ParsedNumbers]) -> list[str]:
    """The marks that some value can only be read with, the commonest first."""
    counts = dict.fromkeys(_MARKS, 0)
    for parsed in columns:
        for mark in _MARKS:
            counts[mark] += int(parsed.only(mark).sum())
    return sorted(filter(counts.get, _MARKS), key=lambda mark: -counts[mark])
