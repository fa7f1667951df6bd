"""One product's daily history by blood group, and its forecast from each night."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import names
from bloodnet.model.arrays import Floats, Ints, sums_at
from bloodnet.region.histories import Days
from bloodnet.region.region import Region
from bloodnet.region.values.groups import blood_group, says_no_group
from bloodnet_etl.fit.group_forecast import GroupForecast, group_forecasts
from bloodnet_etl.fit.history_forecast import MOST_PERIODS, first_day_of
from bloodnet_etl.fit.periods import DemandHistory
from bloodnet_etl.fit.stock.groups import PlanGroups, at_detail, detail_of, usual_detail

PATIENT_SHARE_UNITS = 100  # a typed patient_share counts as this many units of the region's history


class StockHistory:
    """The history of a region with one product, up to its setting `as_of`."""

    def __init__(self, region: Region) -> None:
        self.rows = DemandHistory(region)
        self._refuse_unknown_groups()
        self._records = self.rows.records(MOST_PERIODS)
        self.totals = self.rows.totals(self._records)  # [day, demand point]
        self.observations: Ints = self.totals.notna().sum().to_numpy(np.intp)
        self._groups = [blood_group(written) or "" for written in self.rows.groups]
        self.units = self._units_by_group(MOST_PERIODS)
        self.detail = usual_detail(self._units_by_group(int(self.rows.settings["window"])) or self.units)

    def _refuse_unknown_groups(self) -> None:
        used = (self.rows.groups[at] for at in np.flatnonzero(np.bincount(self.rows.group)))
        if unknown := [text for text in used if text and not blood_group(text) and not says_no_group(text)]:
            raise InputError(
                "demand_history: stock is planned by blood group, but these are not known groups: "
                f"{names(unknown)}. Say in translations which group each stands for."
            )

    def units_until(self, day: dt.date) -> dict[str, float]:
        return self._units_by_group(MOST_PERIODS, day)

    def _units_by_group(self, last_days: int, until: dt.date | None = None) -> dict[str, float]:
        if not len(self.totals):
            return {}
        rows, end = self.rows, np.datetime64(until or self.totals.index[-1].date())
        in_range = (rows.days <= end) & (rows.days > end - last_days)
        # Summed by day and place first, so that the order of the rows cannot change the last digit.
        used = np.flatnonzero(in_range)[np.lexsort((rows.point[in_range], rows.days[in_range]))]
        sums = np.bincount(rows.group[used], rows.units[used])
        units: dict[str, float] = {}
        for at in np.flatnonzero(np.bincount(rows.group[used])):
            units[self._groups[at]] = units.get(self._groups[at], 0.0) + float(sums[at])
        return units

    def by_group(self, recorded: list[str]) -> Floats:
        """[day, demand point, recorded group]. Units with less detail than those groups are left out."""
        rows, detail, points = self.rows, detail_of(recorded[0]), self.totals.shape[1]
        places = {group: at for at, group in enumerate(recorded)}
        place = np.array([places.get(at_detail(group, detail), -1) for group in self._groups], np.intp)[
            rows.group
        ]
        known = place >= 0
        series = rows.point[known] * len(recorded) + place[known]
        units = self._records.calendar.spread(
            rows.days[known], series, rows.units[known], points * len(recorded)
        )
        return np.nan_to_num(units, copy=False).reshape(len(self.totals), points, len(recorded))


class HistoryForecast:
    """The history is forecast in the groups that it records, and each is then split into the plan's."""

    def __init__(self, history: StockHistory, groups: PlanGroups, holidays: Days) -> None:
        self._history, self._groups, self.holidays = history, groups, holidays
        detail = min(history.detail, groups.detail)
        recorded = sorted({at_detail(name, detail) for name in groups.names})
        self._by_group = history.by_group(recorded)
        # For each of the plan's groups: the recorded group that it is part of, and its share of that.
        self._whole = np.array([recorded.index(at_detail(name, detail)) for name in groups.names])
        self._part = np.sum([groups.split(group) for group in recorded], axis=0)
        self._patient_share = sums_at(self._whole, groups.patient_share, len(recorded))

    def nights(self) -> Iterator[GroupForecast]:
        """The forecast in the plan's groups from before each day of the history, then after the last."""
        totals, count, typed = self._history.totals, len(self._patient_share), self._groups.has_patient_share
        prior = PATIENT_SHARE_UNITS * self._patient_share if typed else np.full(count, 1 / count)
        units, first = totals.to_numpy(np.float64), first_day_of(totals)
        for found in group_forecasts(units, self._by_group, prior, "day", first, self.holidays):
            shares = (
                np.where(found.has_groups[:, None], found.shares, self._patient_share)
                if typed
                else found.shares
            )
            if count < len(self._whole):
                yield replace(
                    found,
                    shares=shares[:, self._whole] * self._part,
                    dispersion=found.dispersion[:, self._whole],
                )
            else:
                yield replace(found, shares=shares)

    def demanded(
        self, row: int, night_before: GroupForecast, scale: float, luck: np.random.Generator
    ) -> Ints:
        """[demand point, group]: the whole units asked for on one day of the history, times `scale`.

        A fraction of a unit becomes one unit by that chance. Where a unit was recorded with less of a group
        than the plan has, the rest is drawn, by the shares as forecast. An unreported day has no units.
        """

        def whole(units: Floats) -> Ints:
            return np.floor(units * scale + luck.random(units.shape)).astype(np.intp)

        recorded = self._by_group[row]
        ungrouped = np.fmax(self._history.totals.iloc[row].to_numpy() - recorded.sum(axis=1), 0)
        parts = self._part * (self._whole == np.arange(recorded.shape[1])[:, None])  # [recorded group, group]
        units: Ints = luck.multinomial(whole(recorded), parts).sum(axis=1)
        return units + luck.multinomial(whole(ungrouped), night_before.shares)
