"""The dates of a count of stock: in which order they are written, and which day the count is of."""

from functools import partial
from typing import Any

import numpy as np

from bloodnet.model.arrays import Flags, Floats
from bloodnet.region.histories import Days
from bloodnet.region.values.dates import latest_today
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.tables.dates import (
    LABEL_DATES,
    ONE_DAY,
    STOCK_DATES,
    DateColumn,
    WrittenDates,
    as_day,
    refuse_swapped_by_excel,
)
from bloodnet_etl.read.tables.table import Table

_CLEAR_MAJORITY = 3  # one order needs this many times the votes of the other


class CountDates:
    """The four date columns of one file. `shelf_life` is that of each row's product, in days.

    It is the `ExpectedDates` of their vote on the order.
    """

    def __init__(self, table: Table, shelf_life: Floats, history_end: np.datetime64) -> None:
        self.shelf_life, self.history_end = whole_days(shelf_life), history_end
        self.expiry = DateColumn(table, "expiry", LABEL_DATES)
        self.collected = DateColumn(table, "collected", LABEL_DATES)
        self.available = DateColumn(table, "available", LABEL_DATES)
        self.counted = DateColumn(table, "counted", STOCK_DATES)

    def counted_days(self, order: str) -> Days:
        """The day at whose end each row stands.

        A morning's count is of the day before, unless the history ends on the day of that morning.
        """
        days = self.counted.days(order)
        return np.where(self.counted.in_morning() & (days != self.history_end), days - ONE_DAY, days)

    def as_of(self, order: str) -> np.datetime64:
        """The day that the count is of: the history's last, or any later `counted`. NaT with neither."""
        counted = self.counted_days(order)
        return np.fmax.reduce(counted[counted <= as_day(latest_today())], initial=self.history_end)  # type: ignore[no-any-return]

    def order(self, reader: StockReader) -> str:
        """The setting date_order, or else the order in which the dates make sense. With neither, a fault."""
        columns = [self.expiry, self.collected, self.available, self.counted]
        if not any(column.has_order().any() for column in columns):
            return "dmy"  # either will do
        order = reader.date_order(columns, majority=_CLEAR_MAJORITY, expected=self)
        for column in (self.expiry, self.collected):
            is_likely = partial(self.is_expected, column, order=order)
            refuse_swapped_by_excel(column, order, is_likely, reader.findings)
        # These hold a few days close together, so Excel may have converted them all.
        for column in (self.available, self.counted):
            is_likely = partial(self._is_nearer, column, order=order)
            refuse_swapped_by_excel(column, order, is_likely, reader.findings, beside=columns)
        return order

    def _is_nearer(self, column: WrittenDates, days: Days, order: str) -> Flags:
        """Which days are expected, and are nearer to the count than those that the column has."""
        near = self.history_end if column is self.counted else self.as_of(order)
        is_farther = abs(days - near) >= abs(column.days(order) - near)
        return (
            self.is_expected(column, days, order)
            & ~is_farther
            & (not np.isnat(near) or column.has_order().any())
        )

    def can_judge(self, order: str) -> bool:
        return not np.isnat(self.as_of(order))

    def is_expected(self, column: WrittenDates, days: Days, order: str) -> Flags:
        """Which days lie in their column's range.

        counted      the history's end    to today
        expiry       as_of                to as_of + shelf life
        collected    as_of − shelf life   to as_of
        available    as_of − shelf life   to as_of + shelf life
        """
        if column is self.counted:
            return (days <= as_day(latest_today())) & ~(days < self.history_end)
        as_of = self.as_of(order)
        first = as_of if column is self.expiry else as_of - self.shelf_life
        last = as_of if column is self.collected else as_of + self.shelf_life
        return (first <= days) & (days <= last)


def whole_days(days: Floats | float) -> Any:
    """Days, rounded down, as a timedelta. NaN becomes NaT."""
    return np.floor(days).astype("m8[D]")
