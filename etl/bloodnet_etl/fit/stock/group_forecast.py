"""Forecasts demand by blood group: each demand point's total, times each group's share of it.

A small hospital asks for AB- a few times a year, which is too seldom for a forecast of its own. So a
hospital's shares are shrunk toward the region's, and a group that it has never asked for keeps some chance.

`GroupHistory` holds the records, `group_forecasts` is the method, and `GroupForecaster` applies one to the
other.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import name_list
from bloodnet.model.arrays import Flags, Floats, Ints, sums_at
from bloodnet.region.histories import Days
from bloodnet.region.region import Region
from bloodnet.region.values.blood import blood_group, says_no_group
from bloodnet_etl.fit.forecast import (
    EARLY_PERIODS,
    MOST_PERIODS,
    NO_DAYS,
    RATES,
    TINY,
    Dispersion,
    Forecast,
    first_day_of,
    forecasts,
    winsorized,
)
from bloodnet_etl.fit.periods import LONGEST_DAYS, DemandHistory
from bloodnet_etl.fit.stock.plan_groups import PlanGroups, at_detail, detail_of, usual_detail

PATIENT_SHARE_UNITS = 100  # a typed patient_share counts as this many units of the region's history

# Three estimates of a hospital's shares: for one like the region, one unlike it, and one that is changing.
SHARE_RATES = np.array([0.003, 0.003, 0.05])[:, None, None]  # the forgetting rate, per day
SHARE_PRIOR_UNITS = np.array([300.0, 10.0, 30.0])[:, None, None]  # the region's shares count as so many units
LIKELIHOOD_RATE = 0.01  # the forgetting rate, per day
UNITS_A_PATIENT = 2  # a patient's units are all of one group, so they are one piece of evidence
HALF_WEIGHT_MEAN = 10  # see Dispersion: a group's spread is mostly the region's until it has many units


@dataclass(frozen=True, eq=False)
class GroupForecast:
    """The forecast by group from the history before one period."""

    total: Forecast
    shares: Floats  # [demand point, group], adding up to 1 for each demand point
    dispersion: Floats  # [demand point, group]: variance over mean
    has_groups: Flags  # the demand points that have recorded any group so far

    def daily(self, days: Days, holidays: Days) -> tuple[Floats, Floats]:
        """The mean and the variance, each [demand point, group, day], for days after that history."""
        mean = self.shares[:, :, None] * self.total.daily_means(days, holidays)[:, None, :]
        return mean, mean * self.dispersion[:, :, None]


class GroupHistory:
    """One product's daily history, in total and by blood group, up to the setting `as_of`."""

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
                f"{name_list(unknown)}. Say in translations which group each stands for."
            )

    def units_until(self, day: dt.date) -> dict[str, float]:
        return self._units_by_group(MOST_PERIODS, day)

    def _units_by_group(self, last_days: int, until: dt.date | None = None) -> dict[str, float]:
        """The region's units of each group in the `last_days` up to `until`, or to the history's end."""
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
        of_group = np.array([places.get(at_detail(group, detail), -1) for group in self._groups], np.intp)
        place = of_group[rows.group]
        known = place >= 0
        series = rows.point[known] * len(recorded) + place[known]
        units = self._records.grid.sum_by_slot(
            rows.days[known], series, rows.units[known], points * len(recorded)
        )
        return np.nan_to_num(units, copy=False).reshape(len(self.totals), points, len(recorded))


class GroupForecaster:
    """Forecasts a history in the groups that it records, and splits each of those into the plan's."""

    def __init__(self, history: GroupHistory, groups: PlanGroups, holidays: Days, worked: Days) -> None:
        self._history, self._groups, self.holidays, self._worked = history, groups, holidays, worked
        detail = min(history.detail, groups.detail)
        recorded = sorted({at_detail(name, detail) for name in groups.names})
        self._by_group = history.by_group(recorded)
        # For each of the plan's groups: the recorded group that it is part of, and its share of that.
        self._recorded_group = np.array([recorded.index(at_detail(name, detail)) for name in groups.names])
        self._share_of_recorded = np.sum([groups.split(group) for group in recorded], axis=0)
        self._patient_share = sums_at(self._recorded_group, groups.patient_share, len(recorded))

    def each_night(self) -> Iterator[GroupForecast]:
        """The forecast in the plan's groups from before each day of the history, then after the last."""
        totals, count, typed = self._history.totals, len(self._patient_share), self._groups.has_patient_share
        prior = PATIENT_SHARE_UNITS * self._patient_share if typed else np.full(count, 1 / count)
        units, first = totals.to_numpy(np.float64), first_day_of(totals)
        for forecast in group_forecasts(
            units, self._by_group, prior, "day", first, self.holidays, self._worked
        ):
            shares, dispersion = forecast.shares, forecast.dispersion
            if typed:
                shares = np.where(forecast.has_groups[:, None], shares, self._patient_share)
            if count < len(self._recorded_group):
                shares = shares[:, self._recorded_group] * self._share_of_recorded
                dispersion = dispersion[:, self._recorded_group]
            yield replace(forecast, shares=shares, dispersion=dispersion)

    def demanded(self, row: int, night_before: GroupForecast, scale: float, rng: np.random.Generator) -> Ints:
        """[demand point, group]: the whole units asked for on one day of the history, times `scale`.

        Fractions are rounded at random: 0.3 becomes 1 with a chance of 0.3. Where a record has less detail
        than the plan, the groups are drawn by the forecast shares. An unreported day has no units.
        """

        def randomly_rounded(units: Floats) -> Ints:
            return np.floor(units * scale + rng.random(units.shape)).astype(np.intp)

        recorded = self._by_group[row]
        ungrouped = np.fmax(self._history.totals.iloc[row].to_numpy() - recorded.sum(axis=1), 0)
        is_part = self._recorded_group == np.arange(recorded.shape[1])[:, None]  # [recorded group, group]
        parts = self._share_of_recorded * is_part
        units: Ints = rng.multinomial(randomly_rounded(recorded), parts).sum(axis=1)
        return units + rng.multinomial(randomly_rounded(ungrouped), night_before.shares)


def group_forecasts(
    totals: Floats,
    by_group: Floats,
    prior_units: Floats,
    period: str,
    first_day: np.datetime64,
    holidays: Days,
    worked: Days = NO_DAYS,
) -> Iterator[GroupForecast]:
    """As `forecasts` of `totals`, and split by group.

    `by_group` is [period, demand point, group], with 0 where there is no record. It adds up to less than
    `totals` where units were recorded with no group. `prior_units` is, for each group, the units that the
    region is taken to have used before its history begins.
    """
    rates, (periods, points, groups) = RATES[period], by_group.shape
    group_shares = _GroupShares(points, prior_units, LONGEST_DAYS[period])
    dispersions = Dispersion(points * groups, rates, HALF_WEIGHT_MEAN)
    grouped_periods = np.zeros((points, 1))
    for row, total in enumerate(forecasts(totals, period, first_day, holidays, worked)):
        shares = group_shares.estimate()
        # With no errors by group to go on, the groups share the total's variance as they share its mean.
        own = np.maximum(dispersions.estimate(), 1).reshape(points, groups)
        dispersion = np.where((grouped_periods > 1) & (groups > 1), own, total.dispersion[:, None])
        yield GroupForecast(total, shares, dispersion, grouped_periods[:, 0] > 0)
        if row == periods or groups == 1:
            continue

        mean, is_warm = shares * total.mean[:, None], grouped_periods >= rates.warm_up
        robust = np.where(is_warm, winsorized(by_group[row], mean, mean * dispersion), by_group[row])
        grouped, recorded = by_group[row].sum(axis=1, keepdims=True), totals[row][:, None]
        has_groups = (grouped >= recorded / 2) & (grouped + grouped_periods > 0)
        group_shares.update(robust * has_groups)
        robust = robust + shares * np.where(has_groups, recorded - grouped, 0)
        dispersions.update(
            (robust - mean).ravel(),
            np.where(is_warm, mean, (mean + robust) / 2).ravel(),
            np.repeat(has_groups & (grouped_periods > 0), groups).astype(float),
            np.repeat(grouped_periods <= EARLY_PERIODS, groups),
        )
        grouped_periods = grouped_periods + has_groups


class _GroupShares:
    """Three estimates of each demand point's shares, weighted by the likelihood of its history under each.

    An estimate is (n + k·r) / (Σ n + k), where n is the demand point's units of a group, decaying with time,
    r is the group's share in the region, and k is one of SHARE_PRIOR_UNITS.
    """

    def __init__(self, points: int, prior_units: Floats, days_a_period: int) -> None:
        self._prior_units = prior_units + TINY
        self._units_kept = (1 - SHARE_RATES) ** days_a_period
        self._likelihood_kept = (1 - LIKELIHOOD_RATE) ** days_a_period
        self._units = np.zeros((len(SHARE_RATES), points, len(prior_units)))
        self._log_likelihood = np.zeros((len(SHARE_RATES), points, 1))
        self._estimates = self._shrunk_to_region()

    def estimate(self) -> Floats:
        weights = np.exp(self._log_likelihood - self._log_likelihood.max(axis=0))
        shares: Floats = (weights * self._estimates).sum(axis=0) / weights.sum(axis=0)
        return shares

    def update(self, units: Floats) -> None:
        evidence = (units * np.log(self._estimates)).sum(axis=2, keepdims=True) / UNITS_A_PATIENT
        self._log_likelihood = self._likelihood_kept * self._log_likelihood + evidence
        self._units = self._units_kept * self._units + units
        self._estimates = self._shrunk_to_region()

    def _shrunk_to_region(self) -> Floats:
        region = self._units[0].sum(axis=0) + self._prior_units
        shrunk = self._units + SHARE_PRIOR_UNITS * (region / region.sum())
        estimates: Floats = shrunk / shrunk.sum(axis=2, keepdims=True)
        return estimates
