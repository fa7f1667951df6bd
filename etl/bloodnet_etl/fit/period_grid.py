"""Days, weeks and months: what a history's rows stand for, and how they add up to whole periods."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import some
from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.region.histories import Days as Days
from bloodnet.region.histories import month_ends, place_in_period, spacing
from bloodnet.region.tables.settings import ADJECTIVES

LONGEST_DAYS = {"day": 1, "week": 7, "month": 31}


def row_period(table: str, days: Days, period: str, missing: str) -> str:
    """What the rows on these distinct days each stand for. Refused unless that suits `period`."""
    if len(days) == 1:
        mid_month = days[0].item().day > 1 and days[0] != month_ends(days)[0]
        return "day" if period == "month" and mid_month else period
    gaps, found = np.diff(days).astype(np.intp), spacing(days)
    if found == "day":
        _refuse_months_dated_twice(table, days)
        if period == "day" or missing != "zero":
            _refuse_strays(table, days)
        return "day"
    if found != period:
        raise InputError(
            f"{table}: its dates are {ADJECTIVES[found]} ({some(days, len(days))}), but period is {period}. "
            f"Use daily rows, or set period to {found}, with costs and capacities for one {found}."
        )
    if len(days) > 3 and gaps.min() > LONGEST_DAYS[period] and missing != "zero":
        raise InputError(
            f"{table}: its dates ({some(days, len(days))}) are all more than a {period} apart, so a row may "
            f"stand for several. Give a row a {period}; or, if the others had no demand, set missing to zero."
        )
    return found


def _refuse_months_dated_twice(table: str, days: Days) -> None:
    places, months = place_in_period(days)["month"], days.astype("datetime64[M]")
    twice = np.flatnonzero(months[1:] == months[:-1])
    if len(days) > 3 and len(twice) and np.isin(places, (0, -1)).all():
        raise InputError(
            f"{table}: its dates are the first and last days of months, and one month has both "
            f"({days[twice[0]]} and {days[twice[0] + 1]}), so its units may be counted twice. Date each "
            "month one way, and load with --replace if both are stored."
        )


def _refuse_strays(table: str, days: Days) -> None:
    """One mistyped date must not make monthly or weekly totals pass for single days."""
    for period, pattern in place_in_period(days).items():
        values, counts = np.unique(pattern, return_counts=True)
        if counts.max() >= max(4, 0.75 * len(days)):
            strays = days[pattern != values[counts.argmax()]]
            raise InputError(
                f"{table}: its dates are {ADJECTIVES[period]}, except {some(strays, len(strays))}. "
                f"Correct those, and give the setting period as {period}."
            )


@dataclass(frozen=True, eq=False)
class PeriodGrid:
    """Whole periods up to `as_of`, cut into slots: the days, weeks or months that the rows stand for."""

    period: str
    slots: Days  # the last day of each slot, ascending
    ends: Days  # the last day of each period
    starts: Ints  # the first slot of each period
    opens: np.datetime64  # the first day of the first period

    @staticmethod
    def of(days: Days, rows: str, period: str, as_of: dt.date, last: int | None = None) -> PeriodGrid:
        """The periods from the first of these distinct days on, or only the `last` so many."""
        end = np.datetime64(as_of, "D")
        if period == "month":
            month = end.astype("datetime64[M]")
            # A monthly row dated up to as_of counts, though its month runs on.
            whole = end == month_ends(np.array([end]))[0] or (
                rows == "month" and ((days >= month) & (days <= end)).any()
            )
            bounds = month_ends(np.arange(days[0].astype("datetime64[M]") - 1, month + int(whole)))
        else:
            step = LONGEST_DAYS[period]
            count = int((end - days[0]).astype(np.intp)) // step + 1
            bounds = end - step * np.arange(count, -1, -1)
        if last is not None:
            bounds = bounds[-last - 1 :]
        opens, ends = bounds[0] + 1 if len(bounds) else end + 1, bounds[1:]
        slots = np.arange(opens, ends[-1] + 1) if rows == "day" and len(ends) else ends
        return PeriodGrid(period, slots, ends, np.searchsorted(slots, bounds[:-1], "right"), opens)

    def spread(self, days: Days, series: Ints, values: Floats, width: int) -> Floats:
        """The values summed by slot (down) and series (across), NaN where there is none."""
        slot = np.searchsorted(self.slots, days)
        inside = (days >= self.opens) & (slot < len(self.slots))
        cells, size = slot[inside] * width + series[inside], len(self.slots) * width
        totals = np.bincount(cells, values[inside], size).astype(np.float64, copy=False)
        totals[np.bincount(cells, minlength=size) == 0] = np.nan
        return totals.reshape(len(self.slots), width)

    def begun(self, days: Days, series: Ints, width: int) -> Flags:
        """For each slot and series, whether the series had begun: its first record is there or before."""
        never = np.iinfo(np.int64).max
        first = np.full(width, never)
        np.minimum.at(first, series, days.view(np.int64))
        return self.slots.view(np.int64)[:, None] >= first

    def totals(self, slots: Floats) -> Floats:
        """Slots summed to periods. A period with an unknown slot is unknown."""
        return slots if len(self.slots) == len(self.ends) else np.add.reduceat(slots, self.starts)
