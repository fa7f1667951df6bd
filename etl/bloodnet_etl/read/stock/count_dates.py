"""The dates of a count of stock: in which order they are written, and which day the count stands for."""

from functools import partial
from typing import Any

import numpy as np

from bloodnet.model.arrays import Flags, Floats
from bloodnet.region.histories import Days
from bloodnet.region.values.dates import latest_today
from bloodnet_etl.read.stock.reading import Reading
from bloodnet_etl.read.tables.dates import (
    LABEL_DATES,
    NO_DAY,
    ONE_DAY,
    STOCK_DATES,
    DateColumn,
    WrittenDates,
    as_day,
    refuse_swapped_by_excel,
    vote_on_order,
)
from bloodnet_etl.read.tables.table import Table

_CLEAR_MAJORITY = 3  # times as many rows must speak for one order as for the other


def whole_days(days: Floats | float) -> Any:
    """As a length of time. NaN becomes NaT."""
    return np.floor(days).astype("m8[D]")


def history_end(reading: Reading) -> np.datetime64:
    """The setting `as_of`, or else the last date of any product's history. NaT where there is neither."""
    dates = reading.region.demand_history["date"].to_numpy()
    if given := reading.setting("as_of"):
        return as_day(given)
    return dates.max().astype("M8[D]") if len(dates) else NO_DAY


class CountDates:
    """`shelf_life` is that of each row's product, and `end` is what `history_end` gives."""

    def __init__(self, table: Table, shelf_life: Floats, end: np.datetime64) -> None:
        self.life, self.end = whole_days(shelf_life), end
        self.expiry, self.collected = (
            DateColumn(table, name, LABEL_DATES) for name in ("expiry", "collected")
        )
        self.available, self.counted = (
            DateColumn(table, name, STOCK_DATES) for name in ("available", "counted")
        )

    def counted_days(self, order: str) -> Days:
        """A morning's count is of the end of the day before, unless that day itself is `as_of`."""
        days = self.counted.days(order)
        return np.where(self.counted.in_morning() & (days != self.end), days - ONE_DAY, days)

    def as_of(self, order: str) -> np.datetime64:
        """The day at whose end the stock stands: a later count moves it. NaT where nothing says."""
        counted = self.counted_days(order)
        return np.fmax.reduce(counted[counted <= as_day(latest_today())], initial=self.end)  # type: ignore[no-any-return]

    def order(self, reading: Reading) -> str:
        """The setting date_order, or else the order in which the dates make sense. With neither, a fault."""
        columns = [self.expiry, self.collected, self.available, self.counted]
        if not any(column.has_order().any() for column in columns):
            return "dmy"  # either will do
        if not (order := reading.setting("date_order")):
            vote = vote_on_order(columns, majority=_CLEAR_MAJORITY, expected=self)
            vote.refuse_if_unclear(reading.findings)
            order = vote.order
        for column in (self.expiry, self.collected):
            if column.only(order)[column.has_order()].all():
                is_likely = partial(self.is_expected, column, order=order)
                refuse_swapped_by_excel(column, order, is_likely, reading.findings)
        return order

    def can_judge(self, order: str) -> bool:
        return not np.isnat(self.as_of(order))

    def is_expected(self, column: WrittenDates, days: Days, order: str) -> Flags:
        """Which days lie where this column's should."""
        if column is self.counted:
            return (days <= as_day(latest_today())) & ~(days < self.end)
        as_of = self.as_of(order)
        first = as_of if column is self.expiry else as_of - self.life
        last = as_of if column is self.collected else as_of + self.life
        return (first <= days) & (days <= last)
