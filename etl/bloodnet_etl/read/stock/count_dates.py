"""The dates of a count of stock: in which order they are written, and which day the count stands for."""

from typing import Any

import numpy as np

from bloodnet.findings import quoted
from bloodnet.model.arrays import Flags, Floats
from bloodnet.region.histories import Days
from bloodnet.region.values.dates import ORDERS, latest_today, read_label_date
from bloodnet_etl.read.stock.dates import NO_DAY, ONE_DAY, DateColumn, as_day, other_order
from bloodnet_etl.read.stock.reading import Reading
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
            DateColumn(table, name, read_label_date) for name in ("expiry", "collected")
        )
        self.available, self.counted = (DateColumn(table, name) for name in ("available", "counted"))

    def counted_days(self, order: str) -> Days:
        """A morning's count is of the end of the day before, unless that day itself is `as_of`."""
        days = self.counted.days(order)
        return np.where(self.counted.in_morning() & (days != self.end), days - ONE_DAY, days)

    def as_of(self, order: str) -> np.datetime64:
        """The day at whose end the stock stands: a later count moves it. NaT where nothing says."""
        counted = self.counted_days(order)
        return np.fmax.reduce(counted[counted <= as_day(latest_today())], initial=self.end)  # type: ignore[no-any-return]

    def order(self, reading: Reading) -> str:
        """The setting's order, or else the one in which the dates make sense. With neither, a fault."""
        columns = [self.expiry, self.collected, self.available, self.counted]
        if not any(column.has_order().any() for column in columns):
            return "dmy"  # either will do
        order = reading.setting("date_order") or self._order_that_fits(columns, reading)
        for column in (self.expiry, self.collected):
            self._check_half_converted(column, order, reading)
        return order

    def _order_that_fits(self, columns: list[DateColumn], reading: Reading) -> str:
        votes = dict.fromkeys(ORDERS, 0)
        for column in columns:
            fits = {order: self._fits(column, column.days(order), order) for order in ORDERS}
            for order in ORDERS:
                alone = column.only(order) | (column.ambiguous() & fits[order] & ~fits[other_order(order)])
                votes[order] += int(alone.sum())
        order = max(votes, key=votes.__getitem__)
        if votes[order] and votes[order] >= _CLEAR_MAJORITY * votes[other_order(order)]:
            return order
        for column in columns:
            # A date that fits in neither order is left out, or refused, whichever is meant.
            fits_one = [self._fits(column, column.days(either), either) for either in ORDERS]
            matters = column.ambiguous() & (fits_one[0] | fits_one[1] | np.isnat(self.as_of(order)))
            if matters.any():
                column.ask_for_order(matters, reading.findings)
                break
        return order

    def _fits(self, column: DateColumn, days: Days, order: str) -> Flags:
        """Which days lie where this column's should."""
        if column is self.counted:
            return (days <= as_day(latest_today())) & ~(days < self.end)
        as_of = self.as_of(order)
        first = as_of if column is self.expiry else as_of - self.life
        last = as_of if column is self.collected else as_of + self.life
        return (first <= days) & (days <= last)

    def _check_half_converted(self, column: DateColumn, order: str, reading: Reading) -> None:
        """Excel set to the other order turns 05/01 into May 1st, and leaves 13/01 as text."""
        days, as_text = column.days(order), column.has_order()
        converted = ~as_text & ~np.isnat(days)
        if not as_text.any() or not converted.any() or (as_text & ~column.only(order)).any():
            return
        dates = days[converted].tolist()
        if any(date.day > 12 for date in dates):
            return
        swapped = days.copy()
        swapped[converted] = [date.replace(month=date.day, day=date.month) for date in dates]
        if (suspect := converted & (swapped != days) & self._fits(column, swapped, order)).any():
            at, table = int(np.argmax(suspect)), column.table
            reading.findings.refuse(
                f"{table.cell(column.name, at)}: {quoted(table.cells[column.name].text(at))} may be "
                f"{swapped[at]}. Only the dates up to the 12th are written this way, as when Excel swaps day "
                "and month. Use the export as it was before Excel opened it, or write all dates one way."
            )
