"""Forecasts demand as level × weekday factor × holiday factor, by exponential smoothing.

`forecasts` passes through the history once, and gives the forecast before each period. So a backtest costs
no more than one fit. docs/how-dispatch-works.md describes the method.

Each part is a class with `estimate` and `update`, which works on all series (demand points) at once. In
`update`, `reported` is 1 for a series with a record in the period, and 0 for one that must stay unchanged.
`scored` is the same, but also 0 for a series' first record, which had no forecast and so has no error.
A *rate* is a forgetting rate: at each update, the weight of the past is multiplied by 1 − rate.

`total_forecasts` applies the method to a region's own history, with its own holidays.
"""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.model.network import SettingValue
from bloodnet.region.histories import Days
from bloodnet.region.values.workdays import NO_HOLIDAYS, holidays_between, weekend_days_worked

TINY = 1e-12
_CLIP_DEVIATIONS = 4
_WEEKDAY_RATE = 0.01  # per week
_WEEKDAY_PRIOR_UNITS = 25  # see _WeekdayFactors
_REGION_PRIOR_UNITS = 10  # the region's weekday and holiday factors get half weight at this many units
_LEAST_FACTOR = 0.01
_HOLIDAY_RATE = 0.03  # per holiday
_MOST_HOLIDAY_FACTOR = 3
_WEDNESDAY = 2  # stands for a day of the weekend that is worked, as it is a working day in every country
NO_DAYS: Days = np.array([], "datetime64[D]")
_DISPERSION_PRIOR_ERRORS = 5  # the region's dispersion counts as this many of a series' own errors
_HALF_WEIGHT_MEAN = 0.05  # see Dispersion
EARLY_PERIODS, _EARLY_RATE = 21, 0.25  # the first errors lack weekday factors, so they are forgotten fast


@dataclass(frozen=True, eq=False)
class Forecast:
    """The forecast from the history before one period. The last axis of each array is the series."""

    level: Floats  # 0 for a series with no record yet
    weekday_factors: Floats  # [weekday, series], Monday first; all 1 for weeks and months
    holiday_factor: float
    dispersion: Floats  # variance over mean; at least 1, which is that of a Poisson demand
    observations: Ints  # the periods with a record so far
    # Of the next period.
    mean: Floats
    variance: Floats
    worked: Days  # the days of a weekend that are working days

    def daily_means(self, days: Days, holidays: Days) -> Floats:
        """[series, day], for days after that history. A day's variance is its mean times `dispersion`."""
        factors = self.weekday_factors[_weekdays_as_worked(days, self.worked)].T
        return self.level[:, None] * factors * np.where(np.isin(days, holidays), self.holiday_factor, 1.0)


@dataclass(frozen=True)
class SmoothingRates:
    """The forecast's constants for one length of period."""

    levels: tuple[float, ...]  # the rate of each of the level's smoothers, slowest first
    level_errors: float  # the rate of their squared errors
    sharpness: float  # how strongly the level with the least error is favoured
    dispersion: float  # its rate
    warm_up: int  # the periods that a series must have before any is winsorized
    prior_ratio: float = 1.0  # each smoother's prior weight, over that of the slower one before it


RATES = {
    "day": SmoothingRates((0.002, 0.01, 0.05, 0.25), 0.01, 50, 0.003, 7, prior_ratio=0.5),
    "week": SmoothingRates((0.02, 0.1, 0.35), 0.02, 10, 0.05, 5),
    "month": SmoothingRates((0.05, 0.2, 0.5), 0.05, 5, 0.25, 3),
}


def forecasts(
    units: Floats, period: str, first_day: np.datetime64, holidays: Days, worked: Days = NO_DAYS
) -> Iterator[Forecast]:
    """The forecast from before each row of `units`, and then from after the last.

    `units` is [period, series], with NaN where there is no record. `first_day`, the date of its first row,
    `holidays` and the days of a weekend that are `worked` matter only where `period` is a day. A row is not
    read until its forecast has been given.

    >>> months = np.array([[np.nan], [90.0], [np.nan], [90.0]])
    >>> [round(f.mean[0]) for f in forecasts(months, "month", np.datetime64("2025-01-31"), NO_DAYS)]
    [0, 0, 90, 90, 90]
    """
    rates, series, is_daily = RATES[period], units.shape[1], period == "day"
    days = first_day + np.arange(len(units) + 1)
    is_holiday: Flags = np.isin(days, holidays) & is_daily
    level, weekday_factors, holiday_factor = _Level(series, rates), _WeekdayFactors(series), _HolidayFactor()
    dispersions = Dispersion(series, rates, _HALF_WEIGHT_MEAN)
    observations, no_factors = np.zeros(series, np.intp), np.ones((7, series))
    for row, weekday in enumerate(_weekdays_as_worked(days, worked).tolist()):
        dispersion = np.maximum(dispersions.estimate(), 1)
        factors = weekday_factors.estimate(dispersion) if is_daily and series else no_factors
        usual, on_holiday = level.estimate(), holiday_factor.estimate()
        factor = factors[weekday] * on_holiday if is_holiday[row] else factors[weekday]
        mean = usual * factor
        variance = dispersion * mean
        yield Forecast(usual, factors, on_holiday, dispersion, observations, mean, variance, worked)
        if row == len(units):
            return

        has_record, is_warm = ~np.isnan(units[row]), observations >= rates.warm_up
        reported = has_record.astype(float)
        scored = reported * (observations > 0)
        recorded = np.where(has_record, units[row], mean)
        robust = np.where(is_warm, winsorized(recorded, mean, variance), recorded)
        # A new series' mean may be far too low, and its error over that mean would then swamp all others.
        expected = np.where(is_warm, mean, (mean + robust) / 2)
        dispersions.update(robust - mean, expected, scored, observations <= EARLY_PERIODS)
        level.update(robust, factor, reported, scored)
        if is_holiday[row]:
            holiday_factor.update(float((recorded * scored).sum()), float((mean * scored).sum()) / on_holiday)
        elif is_daily:
            weekday_factors.update(weekday, robust, reported)
        observations = observations + has_record


def weekdays_of(days: Days) -> Ints:
    """0 for a Monday."""
    return (days.astype(np.intp) + 3) % 7  # day 0, 1 January 1970, was a Thursday


def winsorized(units: Floats, mean: Floats, variance: Floats) -> Floats:
    """The units, brought within mean ± 4·√(variance + 1). The 1 lets a series that was constant change.

    >>> winsorized(np.array([2213.0, 190.0]), mean=np.full(2, 200.0), variance=np.full(2, 399.0))
    array([280., 190.])
    """
    half_width = _CLIP_DEVIATIONS * np.sqrt(variance + 1)
    within: Floats = np.minimum(np.maximum(units, mean - half_width), mean + half_width)
    return within


class _Level:
    """The units of an average period: a weighted mean of smoothers, from slow to fast.

    A smoother is Σ w·units / Σ w·factor, where w decays at its rate and factor is the period's weekday and
    holiday factor. Its weight is (the least of their squared errors / its own) ** sharpness, times its prior
    weight. A fast smoother often wins by chance, so its prior weight may be lower.
    """

    def __init__(self, series: int, rates: SmoothingRates) -> None:
        self._rates, self._decay_rates = rates, np.array(rates.levels)[:, None]
        self._prior_weights = rates.prior_ratio ** np.arange(len(rates.levels))[:, None]
        self._units, self._factors, self._errors, self._levels = np.zeros((4, len(rates.levels), series))

    def estimate(self) -> Floats:
        errors = self._errors + TINY
        weights = (errors.min(axis=0) / errors) ** self._rates.sharpness * self._prior_weights
        level: Floats = (weights * self._levels).sum(axis=0) / weights.sum(axis=0)
        return level

    def update(self, units: Floats, factor: Floats, reported: Floats, scored: Floats) -> None:
        self._errors *= 1 - self._rates.level_errors * scored
        self._errors += scored * (units - self._levels * factor) ** 2
        kept = 1 - self._decay_rates * reported
        self._units = kept * self._units + reported * units
        self._factors = kept * self._factors + reported * factor
        self._levels = self._units / (self._factors + TINY**2)


class _WeekdayFactors:
    """Each weekday's units over an average day's: a series' own, shrunk toward the region's.

    The own pattern has the weight n / (n + 25·dispersion), where n is the series' units per weekday so far.
    """

    def __init__(self, series: int) -> None:
        self._units, self._days = np.zeros((2, 7, series))

    def estimate(self, dispersion: Floats) -> Floats:
        """[weekday, series], Monday first."""
        units = self._units.sum(axis=0)
        # A weekday that has not come yet is taken to be an average day.
        average = (self._units + TINY * units) / (self._days + TINY * (self._days.sum(axis=0) + TINY)) + TINY
        region, region_units = average.sum(axis=1, keepdims=True), units.sum() / 7
        region = 1 + (region * (7 / region.sum()) - 1) * (region_units / (region_units + _REGION_PRIOR_UNITS))
        own = units / (units + 7 * _WEEKDAY_PRIOR_UNITS * np.maximum(dispersion, 1))
        factors: Floats = average * (7 * own / average.sum(axis=0)) + region * (1 - own)
        return np.maximum(factors, _LEAST_FACTOR)

    def update(self, weekday: int, units: Floats, reported: Floats) -> None:
        kept = 1 - _WEEKDAY_RATE * reported
        self._units[weekday] = kept * self._units[weekday] + reported * units
        self._days[weekday] = kept * self._days[weekday] + reported


class _HolidayFactor:
    """The region's units on a holiday, over those of an ordinary such weekday. It starts at 1."""

    def __init__(self) -> None:
        self._ratios = self._holidays = 0.0

    def estimate(self) -> float:
        return (self._ratios + 1) / (self._holidays + 1)

    def update(self, units: float, ordinary: float) -> None:
        if ordinary > 0:
            weight = ordinary / (ordinary + _REGION_PRIOR_UNITS)
            ratio = min(units / ordinary, _MOST_HOLIDAY_FACTOR)
            self._ratios = (1 - _HOLIDAY_RATE) * self._ratios + weight * ratio
            self._holidays = (1 - _HOLIDAY_RATE) * self._holidays + weight


class Dispersion:
    """Variance over mean, from a series' own past errors, shrunk toward the median of the region's.

    A series' own is Σ w·(units − mean)² / (mean + c) over Σ w·mean / (mean + c), where w decays with time.
    The second sum counts its errors. `c` is the mean at which an error counts half: a period in which hardly
    a unit was expected says little of the spread.
    """

    def __init__(self, series: int, rates: SmoothingRates, half_weight_mean: float) -> None:
        self._rate, self._half_weight_mean = rates.dispersion, half_weight_mean
        self._squares, self._count = np.zeros((2, series))

    def estimate(self) -> Floats:
        known = self._count > 0.5
        own = self._squares[known] / self._count[known]
        middle = len(own) // 2
        own.sort()  # several times quicker than np.median on a region's few series
        region = (own[middle] + own[-middle - 1]) / 2 if len(own) else 1.0
        return (self._squares + _DISPERSION_PRIOR_ERRORS * region) / (self._count + _DISPERSION_PRIOR_ERRORS)

    def update(self, error: Floats, mean: Floats, scored: Floats, early: Flags) -> None:
        kept = 1 - np.where(early, _EARLY_RATE, self._rate) * scored
        weight = scored / (mean + self._half_weight_mean)
        self._squares = kept * self._squares + weight * error**2
        self._count = kept * self._count + weight * mean


def _weekdays_as_worked(days: Days, worked: Days) -> Ints:
    return np.where(np.isin(days, worked), _WEDNESDAY, weekdays_of(days))


# Ten years of days. Older ones would weigh nothing, and one mistyped year could fill the memory.
MOST_PERIODS = 3660


def first_day_of(totals: pd.DataFrame) -> np.datetime64:
    """The date of the first row of `period_totals`. With no rows, any date serves."""
    return np.datetime64(totals.index[0].date() if len(totals) else dt.date(2000, 1, 1), "D")


def holiday_days(
    settings: Mapping[str, SettingValue], totals: pd.DataFrame, until: dt.date | None = None
) -> Days:
    """The holidays from the first row of `totals` to `until`, or else to the day after its last row."""
    return _days_of(holidays_between, settings, totals, until)


def worked_days(
    settings: Mapping[str, SettingValue], totals: pd.DataFrame, until: dt.date | None = None
) -> Days:
    """As `holiday_days`, for the days of a weekend that are working days."""
    return _days_of(weekend_days_worked, settings, totals, until)


def _days_of(
    between: Callable[[str, dt.date, dt.date], list[dt.date]],
    settings: Mapping[str, SettingValue],
    totals: pd.DataFrame,
    until: dt.date | None,
) -> Days:
    if settings["period"] != "day" or not len(totals):
        return NO_DAYS
    last = until or totals.index[-1].date() + dt.timedelta(days=1)
    code = str(settings.get("holidays", NO_HOLIDAYS))
    return np.array(between(code, totals.index[0].date(), last), "datetime64[D]")


def holidays_used(holidays: Days) -> dict[str, SettingValue]:
    """The holidays as a setting to store with the run: they differ between versions of their package."""
    return {"holiday_dates": " ".join(map(str, holidays))} if len(holidays) else {}


def total_forecasts(settings: Mapping[str, SettingValue], totals: pd.DataFrame) -> Iterator[Forecast]:
    """Each demand point's forecast for each row of `period_totals`, and then for the period after them."""
    units, holidays = totals.to_numpy(np.float64), holiday_days(settings, totals)
    return forecasts(
        units, str(settings["period"]), first_day_of(totals), holidays, worked_days(settings, totals)
    )
