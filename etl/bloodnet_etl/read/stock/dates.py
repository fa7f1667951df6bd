"""The date columns of the tables of stock. Unlike a history's, their dates may lie in the future."""

import datetime as dt
from collections.abc import Callable, Iterable

import numpy as np

from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.model.arrays import Flags, Ints
from bloodnet.region.histories import Days
from bloodnet.region.rules import date_fault
from bloodnet.region.values.dates import DATE_WARNINGS, NOT_A_DATE, ORDERS, Date, read_date
from bloodnet_etl.read.stock.reading import says_nothing
from bloodnet_etl.read.tables.table import Table

NO_DAY = np.datetime64("NaT", "D")
ONE_DAY = np.timedelta64(1, "D")
NOON = 12 * 60


class DateColumn:
    """One column, read in both orders. A column that the file lacks is blank."""

    def __init__(self, table: Table, name: str, read: Callable[[str], Date] = read_date) -> None:
        self.table, self.name = table, name
        cells = table.cells.get(name)
        self._texts: list[str] = [""] if cells is None else cells.texts.tolist()
        self._codes = np.zeros(len(table), np.int32) if cells is None else cells.codes
        self._dates = [NOT_A_DATE if says_nothing(text) else read(text) for text in self._texts]
        self._days = {
            order: np.array([d.day(order) if d.period == "day" else None for d in self._dates], "M8[D]")
            for order in ORDERS
        }

    def days(self, order: str) -> Days:
        """NaT stands for a blank, and for what is no day in this order."""
        return self._days[order][self._codes]

    def minutes(self) -> Ints:
        """The time of day, since midnight. 0 is no time."""
        return np.array([date.minutes for date in self._dates], np.int64)[self._codes]

    def in_morning(self) -> Flags:
        return (self.minutes() > 0) & (self.minutes() < NOON)

    def has_order(self) -> Flags:
        """The rows in which the day and the month are both numbers, before the year."""
        return np.array([date.has_order for date in self._dates], bool)[self._codes]

    def only(self, order: str) -> Flags:
        """The rows that are a day in this order alone."""
        return ~np.isnat(self.days(order)) & np.isnat(self.days(other_order(order)))

    def ambiguous(self) -> Flags:
        return np.abs(self.days("dmy") - self.days("mdy")) >= ONE_DAY

    def ask_for_order(self, rows: Flags, findings: FindingLog) -> None:
        at = int(np.argmax(rows))
        findings.refuse(
            f"{self.table.cell(self.name, at)}: {quoted(self._texts[self._codes[at]])} may be "
            f"{self.days('dmy')[at]} or {self.days('mdy')[at]}, and the other dates do not settle it. Give "
            "the setting date_order: dmy or mdy.",
            codes=[Code.DATE_ORDER_UNCLEAR],
        )

    def checked_days(self, order: str, findings: FindingLog, remedy: str = "") -> Days:
        """As `days`, with a fault for each cell that is no day, and a warning of what was assumed."""
        faults, assumed = {}, dict[Code | None, str]()
        for text, date, day in zip(self._texts, self._dates, self._days[order].tolist(), strict=True):
            if day:
                assumed.setdefault(date.assumed, f"{self.table.place} ({quoted(text)} as {day})")
            elif not says_nothing(text):
                faults[text] = _fault(text, date, order, remedy)
        findings.refuse(*self.table.faults_of_texts(self.name, faults))
        for code, example in assumed.items():
            if code:
                findings.warn(code, self.table.name, DATE_WARNINGS[code], example)
        return self.days(order)


def _fault(text: str, date: Date, order: str, remedy: str) -> str:
    if date.period != "day" and date.day(order):
        return f"{quoted(text)} is a whole {date.period}. Write the day, as in 2025-06-30."
    if date.dmy or date.mdy:
        return (
            f"{quoted(text)} cannot be {ORDERS[order]}, as the other dates or the setting date_order say. "
            "Write all dates in one order."
        )
    return date_fault(text, None) + remedy


def other_order(order: str) -> str:
    return "mdy" if order == "dmy" else "dmy"


def order_shown(columns: Iterable[DateColumn], setting: str | None, findings: FindingLog) -> str:
    """The order of a typed table: the setting's, or else the one that a date such as 13/06/2025 shows."""
    columns = list(columns)
    votes = {order: sum(int(column.only(order).sum()) for column in columns) for order in ORDERS}
    if not setting and not any(votes.values()):
        for column in [column for column in columns if column.ambiguous().any()][:1]:
            column.ask_for_order(column.ambiguous(), findings)
    return setting or max(votes, key=votes.__getitem__)


def as_day(date: dt.date | str | None) -> np.datetime64:
    return NO_DAY if date is None else np.datetime64(date, "D")
