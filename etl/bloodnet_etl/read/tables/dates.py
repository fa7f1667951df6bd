"""The one reader of date columns, and its vote on whether they are day-first or month-first.

01/02/2025 is a date in either order, so no cell is read on its own. There are three steps:

1. `DateColumn` parses each distinct text in both orders, by the table's `DateRules`.
2. `vote_on_order` chooses one order for all the columns, unless the setting date_order gives it.
3. `DateColumn.checked_days` gives the days in that order, and refuses each cell that has none.

The order is "dmy" or "mdy". None stands for an order that could not be settled.
"""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, Protocol

import numpy as np

from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.model.arrays import Flags, Ints
from bloodnet.region.histories import Days
from bloodnet.region.rules import date_fault, is_plausible
from bloodnet.region.values.dates import DATE_WARNINGS, NOT_A_DATE, ORDERS, Date, read_date, read_label_date
from bloodnet.region.values.text import means_blank
from bloodnet_etl.read.files.grid import Codes
from bloodnet_etl.read.tables.table import Table

NO_DAY = np.datetime64("NaT", "D")
ONE_DAY = np.timedelta64(1, "D")
NOON = 12 * 60  # in minutes since midnight
_OTHER_ORDER = {"dmy": "mdy", "mdy": "dmy"}
_FEWEST_TO_DOUBT_A_VOTE = 3  # ambiguous dates, whose span may speak against a single vote
_MUCH_TIGHTER = 2  # one reading of some dates spans so many times fewer days than the other


@dataclass(frozen=True)
class DateRules:
    """What a kind of date column may hold."""

    parse: Callable[[str], Date] = read_date
    is_blank: Callable[[str], bool] = means_blank
    allows_future: bool = True  # if not, a date before 1970 is refused too
    allows_periods: bool = False  # whole weeks and months, such as "2025-W23" and "Jun 2025"


HISTORY_DATES = DateRules(is_blank=lambda text: not text, allows_future=False, allows_periods=True)
STOCK_DATES = DateRules()
LABEL_DATES = DateRules(parse=read_label_date)  # those on a bag, which may be ISBT 128 codes


class WrittenDates:
    """Rows of dates, each parsed in both orders. Row `i` shows `texts[codes[i]]`, and is at `place(i)`."""

    def __init__(
        self, texts: list[str], dates: list[Date], codes: Codes, place: Callable[[int], str], rules: DateRules
    ) -> None:
        self.texts, self.dates, self.codes, self.place, self.rules = texts, dates, codes, place, rules

    @cached_property
    def _days(self) -> dict[str, Days]:
        """Worked out only when asked for: most columns of a history never are."""
        allows_periods = self.rules.allows_periods
        allowed = [date if allows_periods or date.period == "day" else NOT_A_DATE for date in self.dates]
        return {order: np.array([date.day(order) for date in allowed], "M8[D]") for order in ORDERS}

    def text(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def days(self, order: str) -> Days:
        """Each row's day. NaT for a blank, and for a text that is no day in this order."""
        return self._days[order][self.codes]

    def minutes(self) -> Ints:
        """Each row's time of day, since midnight; -1 where it has none."""
        minutes = [-1 if date.minutes is None else date.minutes for date in self.dates]
        return np.array(minutes, np.int64)[self.codes]

    def in_morning(self) -> Flags:
        return (self.minutes() >= 0) & (self.minutes() < NOON)

    def has_order(self) -> Flags:
        """The rows in which the day and the month are both numbers, before the year."""
        return np.array([date.has_order for date in self.dates], bool)[self.codes]

    def only(self, order: str) -> Flags:
        """The rows that are a day in this order alone, as 13/06/2025 is."""
        return ~np.isnat(self.days(order)) & np.isnat(self.days(_OTHER_ORDER[order]))

    def ambiguous(self) -> Flags:
        """The rows that are a different day in each order, as 01/06/2025 is."""
        return np.abs(self.days("dmy") - self.days("mdy")) >= ONE_DAY


class DateColumn(WrittenDates):
    """One column of a table. A column that the file lacks is blank."""

    def __init__(self, table: Table, name: str, rules: DateRules) -> None:
        self.table, self.name = table, name
        cells = table.cells.get(name)
        texts = [""] if cells is None else cells.texts.tolist()
        codes = np.zeros(len(table), np.int32) if cells is None else cells.codes
        dates = [NOT_A_DATE if rules.is_blank(text) else rules.parse(text) for text in texts]
        super().__init__(texts, dates, codes, partial(table.cell, name), rules)

    def checked_days(self, order: str | None, findings: FindingLog, remedy: str = "") -> Days:
        """As `days`, with a fault and NaT for each cell that breaks the rules. Warns of what was assumed.

        `remedy` is added to the fault of a cell that is no date at all. With no `order`, a date that depends
        on it is NaT with no fault, since the vote has already reported one.
        """
        days: list[dt.date | None] = []
        faults: dict[str, str] = {}
        examples: dict[Code, str] = {}
        for text, date in zip(self.texts, self.dates, strict=True):
            day = date.day(order)
            if fault := self._fault(text, date, order, remedy):
                faults[text], day = fault, None
            elif day and date.assumed:
                examples.setdefault(date.assumed, f"{self.table.place} ({quoted(text)} as {day})")
            days.append(day)
        findings.refuse(*self.table.faults_of_texts(self.name, faults))
        for code, example in examples.items():
            findings.warn(code, self.table.name, DATE_WARNINGS[code], example)
        return np.array(days, "M8[D]")[self.codes]

    def _fault(self, text: str, date: Date, order: str | None, remedy: str) -> str | None:
        if not date.is_valid:
            return None if self.rules.is_blank(text) else date_fault(text, None) + remedy
        if not (day := date.day(order)):
            return order and (
                f"{quoted(text)} cannot be {ORDERS[order]}, as the other dates or the setting date_order "
                "say. Write all dates in one order."
            )
        if date.period != "day" and not self.rules.allows_periods:
            return f"{quoted(text)} is a whole {date.period}. Write the day, as in 2025-06-30."
        return None if self.rules.allows_future or is_plausible(day) else date_fault(text, day)


def distinct_dates(columns: Sequence[DateColumn]) -> WrittenDates:
    """A row for each distinct text, placed at its first cell. The columns must share their rules."""
    dates = {text: date for column in columns for text, date in zip(column.texts, column.dates, strict=True)}
    texts = list(dates)

    def place(row: int) -> str:
        column = next(column for column in columns if texts[row] in column.texts)
        return column.place(int(np.argmax(column.table.cells[column.name].where(texts[row].__eq__))))

    codes = np.arange(len(texts), dtype=np.int32)
    return WrittenDates(texts, list(dates.values()), codes, place, columns[0].rules)


class ExpectedDates(Protocol):
    """Knows where each column's dates should lie: an expiry, say, within a shelf life of the count."""

    def is_expected(self, column: WrittenDates, days: Days, order: str) -> Flags:
        """Which of these days, one for each row of the column, lie there."""

    def can_judge(self, order: str) -> bool:
        """False where the day to measure from is not known."""


class Vote(NamedTuple):
    order: str  # the one with more votes; "dmy" in a tie
    is_settled: bool
    unclear: tuple[WrittenDates, int] | None = None  # if not settled, the first row for which that matters

    def refuse_if_unclear(self, findings: FindingLog) -> None:
        if self.unclear:
            column, row = self.unclear
            findings.refuse(
                f"{column.place(row)}: {quoted(column.text(row))} may be {column.days('dmy')[row]} or "
                f"{column.days('mdy')[row]}, and the other dates do not settle it. Give the setting "
                "date_order: dmy or mdy.",
                codes=[Code.DATE_ORDER_UNCLEAR],
            )


def vote_on_order(
    columns: Sequence[WrittenDates],
    *,
    majority: int = 1,
    expected: ExpectedDates | None = None,
    doubt_single_vote: bool = False,
    near: np.datetime64 = NO_DAY,
) -> Vote:
    """Choose between day-first and month-first. Each row that is a day in only one order votes for it.

    Args:
        columns: They share one order. To give each text one vote, and not each row, pass `distinct_dates`.
        majority: The winner needs at least one vote, and this many times the votes of the other order.
        expected: With it, an ambiguous row votes too, if it lies where it is expected in only one order.
        doubt_single_vote: One vote may be a typing slip. It then settles nothing if the ambiguous dates
            would span fewer days in the other order.
        near: A day that the dates should lie close to. The votes settle nothing if the ambiguous dates would
            be much closer to it in the other order.
    """

    def is_expected(column: WrittenDates, order: str) -> Flags:
        if expected is None:
            return np.ones(len(column.codes), bool)
        return expected.is_expected(column, column.days(order), order)

    votes = dict.fromkeys(ORDERS, 0)
    for column in columns:
        for order, other in _OTHER_ORDER.items():
            likelier = column.ambiguous() & is_expected(column, order) & ~is_expected(column, other)
            votes[order] += int((column.only(order) | likelier).sum())
    winner = max(votes, key=votes.__getitem__)
    is_doubted = doubt_single_vote and sum(votes.values()) == 1 and _other_order_is_tighter(columns, winner)
    if not np.isnat(near):
        is_doubted |= any(_other_order_is_nearer(column, winner, near) for column in columns)
    if votes[winner] >= max(1, majority * votes[_OTHER_ORDER[winner]]) and not is_doubted:
        return Vote(winner, is_settled=True)
    for column in columns:
        matters = column.ambiguous()
        if expected and expected.can_judge(winner):
            # A date that is expected in neither order is left out, or refused, whichever is meant.
            matters &= is_expected(column, "dmy") | is_expected(column, "mdy")
        if matters.any():
            return Vote(winner, is_settled=False, unclear=(column, int(np.argmax(matters))))
    return Vote(winner, is_settled=False)


def _other_order_is_tighter(columns: Sequence[WrittenDates], order: str) -> bool:
    days, other_days = (
        np.concatenate([column.days(either)[column.ambiguous()] for column in columns])
        for either in (order, _OTHER_ORDER[order])
    )
    return len(days) >= _FEWEST_TO_DOUBT_A_VOTE and bool(np.ptp(other_days) < np.ptp(days))


def _other_order_is_nearer(column: WrittenDates, order: str, near: np.datetime64) -> bool:
    days = column.days(order)
    other_days = np.where(column.ambiguous(), column.days(_OTHER_ORDER[order]), days)
    return bool(_MUCH_TIGHTER * span(other_days, near) < span(days, near))


def span(days: Days, beside: np.datetime64) -> np.timedelta64:
    """The time from the first to the last of these days and one more. NaT does not count."""
    return np.fmax.reduce(days, initial=beside) - np.fmin.reduce(days, initial=beside)  # type: ignore[no-any-return]


def refuse_swapped_by_excel(
    column: WrittenDates,
    order: str,
    is_likely: Callable[[Days], Flags | bool],
    findings: FindingLog,
    beside: Sequence[WrittenDates] = (),
) -> None:
    """Refuse a column that Excel, set to the other order, has half converted.

    It turns 01/06/2025 into January 6th, and leaves 13/06/2025 as text. `is_likely` is given the column's
    days with the converted ones swapped back, and says whether they make sense: for each row, or for all.
    The text that was left may be in a column `beside` this one.
    """
    days = column.days(order)
    converted = ~column.has_order() & ~np.isnat(days)
    left_as_text = np.concatenate([each.only(order)[each.has_order()] for each in (column, *beside)])
    dates = days[converted].tolist()
    if not len(left_as_text) or not left_as_text.all() or not dates or any(date.day > 12 for date in dates):
        return
    swapped = days.copy()
    swapped[converted] = [date.replace(month=date.day, day=date.month) for date in dates]
    if (suspect := converted & (swapped != days) & is_likely(swapped)).any():
        row = int(np.argmax(suspect))
        findings.refuse(
            f"{column.place(row)}: {quoted(column.text(row))} may be {swapped[row]}. Only the dates up to "
            "the 12th are written this way, as when Excel swaps day and month. Use the export as it was "
            "before Excel opened it, or write all dates one way."
        )


def as_day(date: dt.date | str | None) -> np.datetime64:
    return NO_DAY if date is None else np.datetime64(date, "D")
