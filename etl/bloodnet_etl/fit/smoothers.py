"""The parts of the forecast. Each learns one thing about all series at once, a period at a time.

`reported` is 1 for a series with a record in the period, and 0 for one without, which learns nothing from it.
"""

from dataclasses import dataclass

import numpy as np

from bloodnet.model.arrays import Flags, Floats

TINY = 1e-12
CLIP_DEVIATIONS = 4
WEEKDAY_RATE = 0.01  # of forgetting, a week
WEEKDAY_PRIOR_UNITS = 25  # a weekday, times the dispersion: own and regional factors then weigh the same
REGION_PRIOR_UNITS = 10  # the region's weekday and holiday factors count half at this many units
LEAST_FACTOR = 0.01
HOLIDAY_RATE = 0.03  # of forgetting, a holiday
MOST_HOLIDAY_FACTOR = 3
DISPERSION_PRIOR_ERRORS = 5  # the region's dispersion counts as this many of a series' own errors
EARLY_PERIODS, EARLY_RATE = 21, 0.25  # the first errors are made without weekday factors: forget them fast


@dataclass(frozen=True)
class Rates:
    """How fast the past is forgotten: after each period, its weight is multiplied by 1 − rate."""

    levels: tuple[float, ...]
    level_errors: float
    sharpness: float  # how strongly the level with the least error is favoured
    dispersion: float
    warm_up: int  # the periods that a series must have before any is clipped
    trust: float = 1.0  # in each level, as a share of that in the slower one before it


RATES = {
    "day": Rates((0.002, 0.01, 0.05, 0.25), 0.01, 50, 0.003, 7, trust=0.5),
    "week": Rates((0.02, 0.1, 0.35), 0.02, 10, 0.05, 5),
    "month": Rates((0.05, 0.2, 0.5), 0.05, 5, 0.25, 3),
}


def clipped(units: Floats, mean: Floats, variance: Floats) -> Floats:
    """The units, brought within mean ± 4·√(variance + 1). The 1 lets a series that was constant change.

    >>> clipped(np.array([2213.0, 190.0]), mean=np.array([200.0, 200.0]), variance=np.array([399.0, 399.0]))
    array([280., 190.])
    """
    reach = CLIP_DEVIATIONS * np.sqrt(variance + 1)
    within: Floats = np.minimum(np.maximum(units, mean - reach), mean + reach)
    return within


class Level:
    """The units of an average period: smoothers from slow to fast, weighted by their errors.

    A smoother is Σ w·units / Σ w·factor, where w fades at its rate and factor is the period's weekday and
    holiday factor. Its weight is (the least of their squared errors / its own) ** sharpness,
    times the trust in it. A fast smoother often wins by chance, so it may be trusted less.
    """

    def __init__(self, series: int, rates: Rates) -> None:
        self._rates, self._fading = rates, np.array(rates.levels)[:, None]
        self._trust = rates.trust ** np.arange(len(rates.levels))[:, None]
        self._units, self._factors, self._errors, self._levels = np.zeros((4, len(rates.levels), series))

    def estimate(self) -> Floats:
        errors = self._errors + TINY
        weights = (errors.min(axis=0) / errors) ** self._rates.sharpness * self._trust
        level: Floats = (weights * self._levels).sum(axis=0) / weights.sum(axis=0)
        return level

    def learn(self, units: Floats, factor: Floats, reported: Floats, scored: Floats) -> None:
        self._errors *= 1 - self._rates.level_errors * scored
        self._errors += scored * (units - self._levels * factor) ** 2
        kept = 1 - self._fading * reported
        self._units = kept * self._units + reported * units
        self._factors = kept * self._factors + reported * factor
        self._levels = self._units / (self._factors + TINY**2)


class WeekdayFactors:
    """Each weekday's units over an average day's: a series' own, pulled toward the region's.

    The own pattern has the weight n / (n + 25·dispersion), where n is the series' units a weekday so far.
    """

    def __init__(self, series: int) -> None:
        self._units, self._days = np.zeros((2, 7, series))

    def estimate(self, dispersion: Floats) -> Floats:
        """[weekday, series], Monday first."""
        units = self._units.sum(axis=0)
        # A weekday that has not come yet is taken to be an average day.
        average = (self._units + TINY * units) / (self._days + TINY * (self._days.sum(axis=0) + TINY)) + TINY
        region, region_units = average.sum(axis=1, keepdims=True), units.sum() / 7
        region = 1 + (region * (7 / region.sum()) - 1) * (region_units / (region_units + REGION_PRIOR_UNITS))
        own = units / (units + 7 * WEEKDAY_PRIOR_UNITS * np.maximum(dispersion, 1))
        factors: Floats = average * (7 * own / average.sum(axis=0)) + region * (1 - own)
        return np.maximum(factors, LEAST_FACTOR)

    def learn(self, weekday: int, units: Floats, reported: Floats) -> None:
        kept = 1 - WEEKDAY_RATE * reported
        self._units[weekday] = kept * self._units[weekday] + reported * units
        self._days[weekday] = kept * self._days[weekday] + reported


class HolidayFactor:
    """The region's units on a holiday, over those of an ordinary such weekday. It starts at 1."""

    def __init__(self) -> None:
        self._ratios = self._holidays = 0.0

    def estimate(self) -> float:
        return (self._ratios + 1) / (self._holidays + 1)

    def learn(self, units: float, ordinary: float) -> None:
        if ordinary > 0:
            weight = ordinary / (ordinary + REGION_PRIOR_UNITS)
            ratio = min(units / ordinary, MOST_HOLIDAY_FACTOR)
            self._ratios = (1 - HOLIDAY_RATE) * self._ratios + weight * ratio
            self._holidays = (1 - HOLIDAY_RATE) * self._holidays + weight


class Dispersion:
    """Variance over mean, from a series' own past errors, pulled toward the median of the region's.

    A series' own is Σ w·(units − mean)² / (mean + c) over Σ w·mean / (mean + c), where w fades with time.
    The second sum counts its errors. `c` is the mean at which an error counts half: a period in which hardly
    a unit was expected says little of the spread.
    """

    def __init__(self, series: int, rates: Rates, half_weight_mean: float) -> None:
        self._rate, self._half_weight_mean = rates.dispersion, half_weight_mean
        self._squares, self._count = np.zeros((2, series))

    def estimate(self) -> Floats:
        known = self._count > 0.5
        own = self._squares[known] / self._count[known]
        middle = len(own) // 2
        own.sort()  # several times quicker than np.median on a region's few series
        region = (own[middle] + own[-middle - 1]) / 2 if len(own) else 1.0
        return (self._squares + DISPERSION_PRIOR_ERRORS * region) / (self._count + DISPERSION_PRIOR_ERRORS)

    def learn(self, error: Floats, mean: Floats, scored: Floats, early: Flags) -> None:
        kept = 1 - np.where(early, EARLY_RATE, self._rate) * scored
        weight = scored / (mean + self._half_weight_mean)
        self._squares = kept * self._squares + weight * error**2
        self._count = kept * self._count + weight * mean
