"""Demand as level × weekday factor × holiday factor, for all demand points at once.

One pass through the history gives the forecast from every origin, so a backtest costs no more than one fit.
docs/how-dispatch-works.md describes the method.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.region.histories import Days
from bloodnet_etl.fit.smoothers import (
    EARLY_PERIODS,
    RATES,
    Dispersion,
    HolidayFactor,
    Level,
    WeekdayFactors,
    clipped,
)

HALF_WEIGHT_MEAN = 0.05  # see Dispersion


@dataclass(frozen=True, eq=False)
class Forecast:
    """What was known at one origin. The last axis of each array is the series."""

    level: Floats  # 0 for a series with no record yet
    weekday_factors: Floats  # [weekday, series], Monday first; all 1 for weeks and months
    holiday_factor: float
    dispersion: Floats  # variance over mean; at least 1, as for units that are asked for one by one
    observations: Ints  # the periods with a record so far
    # Of the period that starts at the origin.
    mean: Floats
    variance: Floats

    def daily_means(self, days: Days, holidays: Days) -> Floats:
        """[series, day], for days from the origin on. A day's variance is its mean times `dispersion`."""
        factors = self.weekday_factors[weekdays_of(days)].T
        return self.level[:, None] * factors * np.where(np.isin(days, holidays), self.holiday_factor, 1.0)


def weekdays_of(days: Days) -> Ints:
    """0 for a Monday."""
    return (days.astype(np.intp) + 3) % 7  # day 0, 1 January 1970, was a Thursday


def forecasts(units: Floats, period: str, first_day: np.datetime64, holidays: Days) -> Iterator[Forecast]:
    """The forecast from before each row of `units`, and then from after the last.

    `units` is [period, series], with NaN where there is no record. `first_day`, the date of its first row,
    and `holidays` matter only where `period` is a day. A row is not read until its forecast has been given.

    >>> months = np.array([[np.nan], [90.0], [np.nan], [90.0]])
    >>> no_days = np.array([], "datetime64[D]")
    >>> [round(f.mean[0]) for f in forecasts(months, "month", np.datetime64("2025-01-31"), no_days)]
    [0, 0, 90, 90, 90]
    """
    rates, series, is_daily = RATES[period], units.shape[1], period == "day"
    days = first_day + np.arange(len(units) + 1)
    is_holiday: Flags = np.isin(days, holidays) & is_daily
    level, weekday_factors, holiday_factor = Level(series, rates), WeekdayFactors(series), HolidayFactor()
    spread = Dispersion(series, rates, HALF_WEIGHT_MEAN)
    observations, no_factors = np.zeros(series, np.intp), np.ones((7, series))
    for row, weekday in enumerate(weekdays_of(days).tolist()):
        dispersion = np.maximum(spread.estimate(), 1)
        factors = weekday_factors.estimate(dispersion) if is_daily and series else no_factors
        usual, on_holiday = level.estimate(), holiday_factor.estimate()
        factor = factors[weekday] * on_holiday if is_holiday[row] else factors[weekday]
        mean = usual * factor
        variance = dispersion * mean
        yield Forecast(usual, factors, on_holiday, dispersion, observations, mean, variance)
        if row == len(units):
            return

        has_record, is_warm = ~np.isnan(units[row]), observations >= rates.warm_up
        reported = has_record.astype(float)
        scored = reported * (observations > 0)  # a series' first record had no forecast to miss
        recorded = np.where(has_record, units[row], mean)
        counted = np.where(is_warm, clipped(recorded, mean, variance), recorded)
        # A new series' mean may be far too low, and its error over that mean would then swamp all others.
        expected = np.where(is_warm, mean, (mean + counted) / 2)
        spread.learn(counted - mean, expected, scored, observations <= EARLY_PERIODS)
        level.learn(counted, factor, reported, scored)
        if is_holiday[row]:
            holiday_factor.learn(float((recorded * scored).sum()), float((mean * scored).sum()) / on_holiday)
        elif is_daily:
            weekday_factors.learn(weekday, counted, reported)
        observations = observations + has_record
