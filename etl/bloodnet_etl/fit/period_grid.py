"""Days, weeks and months: what a history's rows stand for, and how they add up to whole periods."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bloodnet.errors import InputError
from bloodnet.findings import some
from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.region.tables.settings import ADJECTIVES

Days = NDArray[np.datetime64]
LONGEST_DAYS = {"day": 1, "week": 7, "month": 31}


def month_ends(days: Days) -> Days:
    ends: Days = (days.astype("datetime64[M]") + 1).astype("datetime64[D]") - 1
    return ends


def distinct_days(days: Days) -> Days:
    first = days.min()
    distinct: Days = first + np.flatnonzero(np.bincount((days - first).astype(np.intp)))
    return distinct


def row_period(table: str, days: Days, period: str, missing: str) -> str:
    """What the rows on these distinct days each stand for. Refused unless that suits `period`."""
    if len(days) == 1:
        mid_month = days[0].item().day > 1 and days[0] != month_ends(days)[0]
        return "day" if period == "month" and mid_month else period
    gaps = np.diff(days).astype(np.intp)
    of_month = (days - days.astype("datetime64[M]")).astype(np.intp)
    patterns = {
        "month": np.where(days == month_ends(days), -1, of_month),
        "week": days.astype(np.intp) % 7,
    }
    # Monthly rows may wander a few days, to the first or the last working day.
    wandering = len(days) > 2 and gaps.min() >= 25 and np.median(gaps) <= 32 and (gaps % 7).any()
    one_a_month = len(np.unique(days.astype("datetime64[M]"))) == len(days)
    if np.ptp(patterns["month"]) == 0 or np.ptp(of_month) == 0 or (wandering and one_a_month):
        found = "month"
    elif np.ptp(patterns["week"]) == 0:
        found = "week"
    else:
        if period == "day" or missing != "zero":
            _refuse_strays(table, days, patterns)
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


def _refuse_strays(table: str, days: Days, patterns: dict[str, Ints]) -> None:
    """One mistyped date must not make monthly or weekly totals pass for single days."""
    for period, pattern in patterns.items():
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
