"""Demand by blood group: each demand point's forecast, times each group's share of it.

A small hospital asks for AB- a few times a year, which is too seldom for a forecast of its own. So a
hospital's shares are pulled toward the region's, and a group that it has never asked for keeps some chance.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bloodnet.model.arrays import Flags, Floats
from bloodnet.region.histories import Days
from bloodnet_etl.fit.forecast import Forecast, forecasts
from bloodnet_etl.fit.period_grid import LONGEST_DAYS
from bloodnet_etl.fit.smoothers import EARLY_PERIODS, RATES, TINY, Dispersion, clipped

# Three estimates of a hospital's shares: for one like the region, one unlike it, and one that is changing.
SHARE_RATES = np.array([0.003, 0.003, 0.05])[:, None, None]  # of forgetting, a day
SHARE_PRIOR_UNITS = np.array([300.0, 10.0, 30.0])[:, None, None]  # the region's shares count as so many units
LIKELIHOOD_RATE = 0.01  # of forgetting, a day
UNITS_A_PATIENT = 2  # a patient's units are all of one group, so they are one piece of evidence
HALF_WEIGHT_MEAN = 10  # see Dispersion: a group's spread is mostly the region's until it has many units


@dataclass(frozen=True, eq=False)
class GroupForecast:
    """What was known at one origin."""

    total: Forecast
    shares: Floats  # [demand point, group], adding up to 1 for each demand point
    dispersion: Floats  # [demand point, group]: variance over mean
    has_groups: Flags  # the demand points that have recorded any group so far

    def daily(self, days: Days, holidays: Days) -> tuple[Floats, Floats]:
        """The mean and the variance, each [demand point, group, day], for days from the origin on."""
        mean = self.shares[:, :, None] * self.total.daily_means(days, holidays)[:, None, :]
        return mean, mean * self.dispersion[:, :, None]


class GroupShares:
    """Three estimates of each demand point's shares, weighted by how well each foresaw the groups asked for.

    An estimate is (n + k·r) / (Σ n + k), where n is the demand point's units of a group, fading with time,
    r is the group's share in the region, and k is one of SHARE_PRIOR_UNITS.
    """

    def __init__(self, points: int, prior_units: Floats, days_a_period: int) -> None:
        self._prior_units = prior_units + TINY
        self._units_kept = (1 - SHARE_RATES) ** days_a_period
        self._likelihood_kept = (1 - LIKELIHOOD_RATE) ** days_a_period
        self._units = np.zeros((len(SHARE_RATES), points, len(prior_units)))
        self._log_likelihood = np.zeros((len(SHARE_RATES), points, 1))
        self._estimates = self._pulled_to_region()

    def estimate(self) -> Floats:
        weights = np.exp(self._log_likelihood - self._log_likelihood.max(axis=0))
        shares: Floats = (weights * self._estimates).sum(axis=0) / weights.sum(axis=0)
        return shares

    def learn(self, units: Floats) -> None:
        evidence = (units * np.log(self._estimates)).sum(axis=2, keepdims=True) / UNITS_A_PATIENT
        self._log_likelihood = self._likelihood_kept * self._log_likelihood + evidence
        self._units = self._units_kept * self._units + units
        self._estimates = self._pulled_to_region()

    def _pulled_to_region(self) -> Floats:
        region = self._units[0].sum(axis=0) + self._prior_units
        pulled = self._units + SHARE_PRIOR_UNITS * (region / region.sum())
        estimates: Floats = pulled / pulled.sum(axis=2, keepdims=True)
        return estimates


def group_forecasts(
    totals: Floats,
    by_group: Floats,
    prior_units: Floats,
    period: str,
    first_day: np.datetime64,
    holidays: Days,
) -> Iterator[GroupForecast]:
    """As `forecasts` of `totals`, and split by group.

    `by_group` is [period, demand point, group], with 0 where there is no record. It adds up to less than
    `totals` where units were recorded with no group. `prior_units` is, for each group, the units that the
    region is taken to have used before its history begins.
    """
    rates, (periods, points, groups) = RATES[period], by_group.shape
    group_shares = GroupShares(points, prior_units, LONGEST_DAYS[period])
    spread = Dispersion(points * groups, rates, HALF_WEIGHT_MEAN)
    grouped_periods = np.zeros((points, 1))
    for row, total in enumerate(forecasts(totals, period, first_day, holidays)):
        shares = group_shares.estimate()
        # With no errors by group to go on, the groups share the total's variance as they share its mean.
        own = np.maximum(spread.estimate(), 1).reshape(points, groups)
        dispersion = np.where((grouped_periods > 1) & (groups > 1), own, total.dispersion[:, None])
        yield GroupForecast(total, shares, dispersion, grouped_periods[:, 0] > 0)
        if row == periods or groups == 1:
            continue

        mean, is_warm = shares * total.mean[:, None], grouped_periods >= rates.warm_up
        counted = np.where(is_warm, clipped(by_group[row], mean, mean * dispersion), by_group[row])
        grouped, recorded = by_group[row].sum(axis=1, keepdims=True), totals[row][:, None]
        has_groups = (grouped >= recorded / 2) & (grouped + grouped_periods > 0)
        group_shares.learn(counted * has_groups)
        counted = counted + shares * np.where(has_groups, recorded - grouped, 0)
        spread.learn(
            (counted - mean).ravel(),
            np.where(is_warm, mean, (mean + counted) / 2).ravel(),
            np.repeat(has_groups & (grouped_periods > 0), groups).astype(float),
            np.repeat(grouped_periods <= EARLY_PERIODS, groups),
        )
        grouped_periods = grouped_periods + has_groups
