"""The demand history that a plan is fitted on: one product, the region's demand points, whole periods."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bloodnet.errors import InputError, did_you_mean
from bloodnet.findings import capped, names, quoted
from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.region.histories import Days, distinct_days, month_ends
from bloodnet.region.region import Region
from bloodnet.region.tables.settings import settings_in_force
from bloodnet.region.translations import Translations
from bloodnet.region.values.text import id_key
from bloodnet_etl.fit.period_grid import LONGEST_DAYS, PeriodGrid, row_period


def period_totals(region: Region) -> pd.DataFrame:
    """Each demand point's demand (across) in each whole period up to `as_of` (down, by its last day).

    NaN is a period with no record, or one that was skipped. `demand_scale` is not applied.
    """
    history = DemandHistory(region)
    if faults := history.unexplained_gaps(history.window()):
        raise InputError(*faults)
    return history.totals(history.records())


def positions(column: pd.Series[str], ids: pd.Series[str]) -> Ints:
    """Where each row's id stands among `ids`; -1 for one that is not there."""
    values = pd.Categorical(column)
    return np.asarray(pd.Index(ids).get_indexer(values.categories)[values.codes], np.intp)


def from_history(points: pd.DataFrame) -> Flags:
    """The demand points that have no bounds, mean or observations of their own."""
    return np.asarray(
        points["demand_low"].isna() & points["demand_mean"].isna() & (points["demand_observations"] == "")
    )


@dataclass(frozen=True, eq=False)
class Records:
    """Demand by slot of the calendar (down) and demand point (across)."""

    calendar: PeriodGrid
    units: Floats  # NaN where there is no record
    begun: Flags


class DemandHistory:
    """The rules on a history as a whole are held here, as one export may show only its newest days."""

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
        self.distinct = distinct_days(self.days) if len(rows) else self.days

    def _of_product(self, known: Flags) -> Flags:
        products = pd.Categorical(self.region.demand_history["product"])
        counts = np.bincount(products.codes[known], minlength=len(products.categories))
        held = sorted(products.categories[counts > 0])
        listed = names([product or "(blank)" for product in held])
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
        return row_period("demand_history", self.distinct, self.period, str(self.settings["missing"]))

    def _refuse_lone_last_date(self) -> None:
        if len(self.distinct) < 2 or "as_of" in self.settings:
            return
        before, last = self.distinct[-2:]
        if (last - before).astype(int) > int(self.settings["window"]) * LONGEST_DAYS[self.period]:
            who = sorted(self.ids.iloc[np.unique(self.point[self.days == last])])
            raise InputError(
                f"demand_history: the last date, {last} (for {names(who)}), is more than a window after the "
                f"rest, which end on {before}. Correct its year, and load with --replace if it is stored; "
                "or give the setting as_of."
            )

    @property
    def end(self) -> dt.date | None:
        """The last day that the rows cover."""
        if not len(self.distinct):
            return None
        last = self.distinct[-1:]
        day: dt.date = (month_ends(last) if self.row_period == "month" else last)[0].item()
        return day

    @property
    def as_of(self) -> dt.date | None:
        given = self.settings.get("as_of")
        return dt.date.fromisoformat(str(given)) if given else self.end

    def window(self) -> Records:
        return self.records(int(self.settings["window"]))

    def records(self, last: int | None = None) -> Records:
        width = len(self.ids)
        if self.as_of is None or not len(self.distinct):
            calendar = PeriodGrid(self.period, self.days, self.days, self.point, np.datetime64(0, "D"))
            return Records(calendar, np.empty((0, width)), np.empty((0, width), bool))
        calendar = PeriodGrid.of(self.distinct, self.row_period, self.period, self.as_of, last)
        units = calendar.spread(self.days, self.point, self.units, width)
        return Records(calendar, units, calendar.begun(self.days, self.point, width))

    def totals(self, records: Records) -> pd.DataFrame:
        units = records.units
        if self.settings["missing"] == "zero":
            units = np.where(np.isnan(units) & records.begun, 0.0, units)
        index = pd.DatetimeIndex(records.calendar.ends.astype("datetime64[s]"), name="date")
        return pd.DataFrame(records.calendar.totals(units), index, pd.Index(self.ids), copy=False)

    def unexplained_gaps(self, window: Records) -> list[str]:
        """Skipping the days on which a clinic ordered nothing would multiply its demand, so we ask."""
        if "missing" in self.region.settings:
            return []
        expected = window.begun.sum(axis=0)
        lacking = (window.begun & np.isnan(window.units)).sum(axis=0)
        gappy = np.flatnonzero((2 * lacking > expected) & from_history(self.region.demand_points))
        faults = (
            f"demand_history: {quoted(self.ids.iloc[at])} has no record on {lacking[at]} of its "
            f"{expected[at]} dates in the window. Give the setting missing: zero if those had no demand, "
            "or skip if they went unreported. Or give it demand_low and demand_high."
            for at in gappy
        )
        return capped("demand_history", faults, len(gappy))
