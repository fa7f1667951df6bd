"""Adds a history's rows up to whole periods, for the one product and the demand points that are planned.

A *period* is what one plan covers: a day, a week or a month. A *slot* is what one row of history covers.
So with daily rows and weekly plans, each period has seven slots.
"""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bloodnet.errors import InputError, did_you_mean
from bloodnet.findings import capped, first_few, name_list, quoted
from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.region.histories import Days, distinct_days, month_ends, place_in_period, spacing
from bloodnet.region.region import Region
from bloodnet.region.tables.settings import ADJECTIVES, settings_in_force
from bloodnet.region.translations import Translations
from bloodnet.region.values.text import id_key

LONGEST_DAYS = {"day": 1, "week": 7, "month": 31}


def period_totals(region: Region) -> pd.DataFrame:
    """[period, demand point]: the demand in each whole period up to `as_of`, indexed by its last day.

    NaN is a period with no record, or one that was skipped. `demand_scale` is not applied.
    """
    history = DemandHistory(region)
    if faults := history.unexplained_gaps(history.window()):
        raise InputError(*faults)
    return history.totals(history.records())


@dataclass(frozen=True, eq=False)
class SlotDemand:
    """Demand before it is added up to periods. The arrays are [slot, demand point]."""

    grid: PeriodGrid
    units: Floats  # NaN where there is no record
    has_begun: Flags  # from the demand point's first record on


class DemandHistory:
    """One product's demand history. `point`, `group`, `days` and `units` have an entry for each row.

    Rules on the history as a whole are checked here, not in reading, as an export may have only a few days.
    """

    def __init__(self, region: Region) -> None:
        self.region, self.settings = region, settings_in_force(region.settings)
        self.period = str(self.settings["period"])
        self.ids = region.demand_points["facility"]
        history = region.demand_history
        point = positions(history["facility"], self.ids)
        self.unlabelled = 0  # rows left out for having no product
        rows = np.flatnonzero(self._of_product(point >= 0))
        groups = pd.Categorical(history["blood_group"])
        self.groups = sorted(groups.categories)
        group = pd.Index(self.groups).get_indexer(groups.categories).astype(np.int32)[groups.codes]
        if len(self.groups) > 1:  # float sums depend on their order, and the order of the rows must not count
            rows = rows[np.argsort(group[rows], kind="stable")]
        self.point, self.group = point[rows], group[rows]
        self.days: Days = history["date"].to_numpy()[rows].astype("datetime64[D]")
        self.units: Floats = history["units"].to_numpy(np.float64)[rows]
        self.dates = distinct_days(self.days) if len(rows) else self.days

    def _of_product(self, known: Flags) -> Flags:
        """Which of the `known` rows are of the planned product. Sets `product` and `unlabelled`."""
        products = pd.Categorical(self.region.demand_history["product"])
        counts = np.bincount(products.codes[known], minlength=len(products.categories))
        held = sorted(products.categories[counts > 0])
        listed = name_list([product or "(blank)" for product in held])
        wanted = Translations(self.region.translations).name("product", str(self.settings.get("product", "")))
        self.product = wanted or (held[0] if held else "")
        if not held or (len(held) == 1 and not wanted):
            return known
        if not wanted:
            raise InputError(
                f"demand_history: holds several products ({listed}), which are never added together. "
                "Give the setting product, to say which one to plan."
            )
        matches = [product for product in held if id_key(product) == id_key(wanted)]
        if not matches:
            raise InputError(
                f"demand_history: has no product {quoted(wanted)}, only {listed}. Correct the setting "
                f"product, or remove it.{did_you_mean(wanted, held)}"
            )
        self.unlabelled = int(counts[products.categories == ""].sum())
        return np.asarray(known & products.categories.isin(matches)[products.codes])

    @cached_property
    def row_period(self) -> str:
        self._refuse_lone_last_date()
        if self.region.is_part_of_daily_history and self.settings["missing"] == "zero":
            return "day"  # a rare product may be used only on a weekly clinic's day
        return row_period("demand_history", self.dates, self.period, str(self.settings["missing"]))

    def _refuse_lone_last_date(self) -> None:
        if len(self.dates) < 2 or "as_of" in self.settings:
            return
        before, last = self.dates[-2:]
        if (last - before).astype(int) > int(self.settings["window"]) * LONGEST_DAYS[self.period]:
            who = sorted(self.ids.iloc[np.unique(self.point[self.days == last])])
            raise InputError(
                f"demand_history: the last date, {last} (for {name_list(who)}), is more than a window after "
                f"the rest, which end on {before}. Correct its year, and load with --replace if it is "
                "stored; or give the setting as_of."
            )

    @property
    def end(self) -> dt.date | None:
        """The last day that the rows cover."""
        if not len(self.dates):
            return None
        last = self.dates[-1:]
        day: dt.date = (month_ends(last) if self.row_period == "month" else last)[0].item()
        return day

    @property
    def as_of(self) -> dt.date | None:
        given = self.settings.get("as_of")
        return dt.date.fromisoformat(str(given)) if given else self.end

    def window(self) -> SlotDemand:
        return self.records(int(self.settings["window"]))

    def records(self, last: int | None = None) -> SlotDemand:
        """The demand in all whole periods up to `as_of`, or only in the `last` so many."""
        width = len(self.ids)
        if self.as_of is None or not len(self.dates):
            grid = PeriodGrid(self.period, self.days, self.days, self.point, np.datetime64(0, "D"))
            return SlotDemand(grid, np.empty((0, width)), np.empty((0, width), bool))
        grid = PeriodGrid.of(self.dates, self.row_period, self.period, self.as_of, last)
        units = grid.sum_by_slot(self.days, self.point, self.units, width)
        return SlotDemand(grid, units, grid.has_begun(self.days, self.point, width))

    def totals(self, records: SlotDemand) -> pd.DataFrame:
        """As `period_totals`, for these records."""
        units = records.units
        if self.settings["missing"] == "zero":
            units = np.where(np.isnan(units) & records.has_begun, 0.0, units)
        index = pd.DatetimeIndex(records.grid.ends.astype("datetime64[s]"), name="date")
        return pd.DataFrame(records.grid.totals(units), index, pd.Index(self.ids), copy=False)

    def unexplained_gaps(self, window: SlotDemand) -> list[str]:
        """A fault for each demand point that lacks most of its records, unless `missing` is given.

        Skipping the days on which a clinic ordered nothing would multiply its demand.
        """
        if "missing" in self.region.settings:
            return []
        expected = window.has_begun.sum(axis=0)
        lacking = (window.has_begun & np.isnan(window.units)).sum(axis=0)
        gappy = np.flatnonzero((2 * lacking > expected) & from_history(self.region.demand_points))
        faults = (
            f"demand_history: {quoted(self.ids.iloc[at])} has no record on {lacking[at]} of its "
            f"{expected[at]} dates in the window. Give the setting missing: zero if those had no demand, "
            "or skip if they went unreported. Or give it demand_low and demand_high."
            for at in gappy
        )
        return capped("demand_history", faults, len(gappy))


@dataclass(frozen=True, eq=False)
class PeriodGrid:
    """The whole periods up to `as_of`, and their slots."""

    period: str
    slots: Days  # the last day of each slot, ascending
    ends: Days  # the last day of each period
    starts: Ints  # the first slot of each period
    first_day: np.datetime64  # of the first period

    @staticmethod
    def of(days: Days, rows: str, period: str, as_of: dt.date, last: int | None = None) -> PeriodGrid:
        """The periods from the first of these distinct days on, or only the `last` so many.

        `rows` is what each row covers, as `row_period` gives it.
        """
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
        first_day, ends = bounds[0] + 1 if len(bounds) else end + 1, bounds[1:]
        slots = np.arange(first_day, ends[-1] + 1) if rows == "day" and len(ends) else ends
        return PeriodGrid(period, slots, ends, np.searchsorted(slots, bounds[:-1], "right"), first_day)

    def sum_by_slot(self, days: Days, series: Ints, values: Floats, width: int) -> Floats:
        """[slot, series]: the sum of the values, or NaN where there is none. There are `width` series."""
        slot = np.searchsorted(self.slots, days)
        inside = (days >= self.first_day) & (slot < len(self.slots))
        cells, size = slot[inside] * width + series[inside], len(self.slots) * width
        totals = np.bincount(cells, values[inside], size).astype(np.float64, copy=False)
        totals[np.bincount(cells, minlength=size) == 0] = np.nan
        return totals.reshape(len(self.slots), width)

    def has_begun(self, days: Days, series: Ints, width: int) -> Flags:
        """[slot, series]: whether the series' first record is in that slot or before."""
        never = np.iinfo(np.int64).max
        first = np.full(width, never)
        np.minimum.at(first, series, days.view(np.int64))
        return self.slots.view(np.int64)[:, None] >= first

    def totals(self, slots: Floats) -> Floats:
        """Slots summed to periods. A period with an unknown slot is unknown."""
        return slots if len(self.slots) == len(self.ends) else np.add.reduceat(slots, self.starts)


def row_period(table: str, days: Days, period: str, missing: str) -> str:
    """Whether rows on these distinct days each cover a day, a week or a month. It must suit `period`."""
    if len(days) == 1:
        mid_month = days[0].item().day > 1 and days[0] != month_ends(days)[0]
        return "day" if period == "month" and mid_month else period
    gaps, found = np.diff(days).astype(np.intp), spacing(days)
    if found == "day":
        _refuse_months_dated_twice(table, days)
        if period == "day" or missing != "zero":
            _refuse_stray_dates(table, days)
        return "day"
    if found != period:
        raise InputError(
            f"{table}: its dates are {ADJECTIVES[found]} ({first_few(days, len(days))}), "
            f"but period is {period}. "
            f"Use daily rows, or set period to {found}, with costs and capacities for one {found}."
        )
    if len(days) > 3 and gaps.min() > LONGEST_DAYS[period] and missing != "zero":
        raise InputError(
            f"{table}: its dates ({first_few(days, len(days))}) are all more than a {period} apart, "
            "so a row may "
            f"stand for several. Give a row a {period}; or, if the others had no demand, set missing to zero."
        )
    return found


def positions(column: pd.Series[str], ids: pd.Series[str]) -> Ints:
    """The position of each row's id in `ids`; -1 for one that is not there."""
    values = pd.Categorical(column)
    return np.asarray(pd.Index(ids).get_indexer(values.categories)[values.codes], np.intp)


def from_history(points: pd.DataFrame) -> Flags:
    """The demand points that have no bounds, mean or observations of their own."""
    return np.asarray(
        points["demand_low"].isna() & points["demand_mean"].isna() & (points["demand_observations"] == "")
    )


def _refuse_months_dated_twice(table: str, days: Days) -> None:
    places, months = place_in_period(days)["month"], days.astype("datetime64[M]")
    twice = np.flatnonzero(months[1:] == months[:-1])
    if len(days) > 3 and len(twice) and np.isin(places, (0, -1)).all():
        raise InputError(
            f"{table}: its dates are the first and last days of months, and one month has both "
            f"({days[twice[0]]} and {days[twice[0] + 1]}), so its units may be counted twice. Date each "
            "month one way, and load with --replace if both are stored."
        )


def _refuse_stray_dates(table: str, days: Days) -> None:
    """One mistyped date must not make monthly or weekly totals pass for single days."""
    for period, pattern in place_in_period(days).items():
        values, counts = np.unique(pattern, return_counts=True)
        if counts.max() >= max(4, 0.75 * len(days)):
            strays = days[pattern != values[counts.argmax()]]
            raise InputError(
                f"{table}: its dates are {ADJECTIVES[period]}, except {first_few(strays, len(strays))}. "
                f"Correct those, and give the setting period as {period}."
            )
