"""The demand of a dispatch: the mean and variance for each demand point, blood group and day.

It is the forecast of the history, or the typed demand. `demand_forecast` wins over either on its days.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Flags, Floats, Ints, sums_at
from bloodnet.region.histories import Days
from bloodnet.region.region import Region
from bloodnet_etl.fit.demand import refuse_too_large, typed_moments
from bloodnet_etl.fit.forecast import weekdays_of
from bloodnet_etl.fit.group_forecast import GroupForecast
from bloodnet_etl.fit.periods import from_history, positions
from bloodnet_etl.fit.stock.groups import PlanGroups, at_detail, detail_of

SIGNIFICANT_DIGITS = 5
LEAST_DEMAND = 1e-9  # a mean or a variance below this is 0


class Moments(NamedTuple):
    """Each is [demand point, group, day]."""

    mean: Floats
    variance: Floats


class Sources:
    """Where each demand point's demand comes from, on the days that are planned."""

    def __init__(self, region: Region, has_history: Flags, days: Days) -> None:
        points, rows = region.demand_points, region.demand_forecast
        day = (rows["date"].to_numpy("datetime64[D]") - days[0]).astype(np.intp)
        point = positions(rows["facility"], points["facility"])
        self.days = days
        self.own_rows = rows.assign(point=point, day=day)[(day >= 0) & (day < len(days))]
        self.own_days = np.zeros((len(points), len(days)), bool)  # those that demand_forecast has a row for
        self.own_days[self.own_rows["point"], self.own_rows["day"]] = True
        self.own_at_times: Flags = self.own_days.sum(axis=1) > 0
        self.own_throughout: Flags = self.own_days.sum(axis=1) == len(days)
        self.history = from_history(points) & has_history
        self.typed = ~from_history(points)
        self.own_only = self.own_at_times & ~self.history & ~self.typed
        self.none = ~(self.history | self.typed | self.own_only)


class StockDemand:
    def __init__(self, region: Region, sources: Sources, groups: PlanGroups, holidays: Days) -> None:
        self._ids, self._sources, self._groups = region.demand_points["facility"], sources, groups
        self._holidays, self.scale = holidays, float(region.settings.get("demand_scale", 1))
        self._weeks = self._usual_weeks(region.demand_points)

    def tonight(self, forecast: GroupForecast) -> Moments:
        """For the days that are planned, with the rows of `demand_forecast`."""
        demand = self._usual(forecast, self._sources.days)
        # With nothing else to go on, a group that a day's rows leave out has no demand.
        told = (self._sources.own_days & self._sources.own_only[:, None])[:, None, :]
        return self._finished(self._with_own_rows(Moments(*np.where(told, 0.0, demand))))

    def on_past_night(self, forecast: GroupForecast, days: Days) -> Moments:
        return self._finished(self._usual(forecast, days))

    def _usual(self, forecast: GroupForecast, days: Days) -> Moments:
        fitted = self._sources.history[:, None, None]
        return Moments(
            *np.where(fitted, forecast.daily(days, self._holidays), self._weeks[..., weekdays_of(days)])
        )

    def _usual_weeks(self, points: pd.DataFrame) -> Floats:
        """[mean or variance, demand point, group, weekday], for the demand points that use no history."""
        sources = self._sources
        mean, variance = typed_moments(points)
        weeks = np.repeat(np.array(split(mean, variance, self._groups.patient_share))[..., None], 7, axis=3)
        if sources.own_only.any():
            # A day that demand_forecast lacks is like its last such weekday, or else like its average day.
            own = np.array(self._with_own_rows(Moments(*np.zeros((*weeks.shape[:3], len(sources.days))))))
            told = sources.own_days & sources.own_only[:, None]
            average = own.sum(axis=3) / np.maximum(told.sum(axis=1), 1)[:, None]
            weeks[:, sources.own_only] = average[:, sources.own_only, :, None]
            for day, weekday in enumerate(weekdays_of(sources.days)):
                weeks[..., weekday] = np.where(told[:, day, None], own[..., day], weeks[..., weekday])
        return weeks

    def _with_own_rows(self, usual: Moments) -> Moments:
        """A row for one of the plan's groups replaces that group's demand on its day.

        A row for several, such as a total, gives them what their own rows leave of it, in their usual shares.
        A row with no variance takes the usual variance over mean, which is at least that of a Poisson demand.
        """
        mean, variance = usual.mean.copy(), usual.variance.copy()
        replaced = np.zeros(mean.shape, bool)
        for members, point, day, units, units_variance in self._own_rows_by_group():
            at = (point, slice(None), day)  # selects [row, group]
            has_own_row = replaced[at] & members & (members.sum() > 1)
            left = np.maximum(units - (mean[at] * has_own_row).sum(axis=1), 0)
            takers, expected = members & ~has_own_row, usual.mean[at]
            shares = _first_shares(expected * takers, self._groups.patient_share * takers, takers * 1.0)
            share_left = np.divide(left, units, np.ones(len(left)), where=units > 0)
            parts, given = split(left, units_variance * share_left, shares)
            dispersion = np.divide(usual.variance[at], expected, np.ones(parts.shape), where=expected > 0)
            parts_variance = np.where(np.isnan(given), parts * np.maximum(dispersion, 1), given)
            mean[at] = np.where(takers, parts, mean[at])
            variance[at] = np.where(takers, parts_variance, variance[at])
            replaced[at] |= members
        return Moments(mean, variance)

    def _own_rows_by_group(self) -> Iterator[tuple[Flags, Ints, Ints, Floats, Floats]]:
        """The plan's groups that some rows are for; and the rows' demand points, days, units and variances.

        The most detailed come first. Rows that the plan cannot tell apart are added up.
        """
        rows, days = self._sources.own_rows, len(self._sources.days)
        written = rows["blood_group"].unique()
        for detail in sorted(set(map(detail_of, written)), reverse=True):
            planned = {g: at_detail(g, self._groups.detail) for g in written if detail_of(g) == detail}
            for group, its_rows in rows.groupby(rows["blood_group"].map(planned)):
                cells, cell = np.unique(its_rows["point"] * days + its_rows["day"], return_inverse=True)
                units, variance = (
                    sums_at(cell, its_rows[c].to_numpy(), len(cells)) for c in ("units", "variance")
                )
                yield self._groups.members(str(group)), cells // days, cells % days, units, variance

    def _finished(self, demand: Moments) -> Moments:
        with np.errstate(over="ignore", invalid="ignore"):
            mean, variance = demand.mean * self.scale, demand.variance * self.scale * self.scale
        refuse_too_large(self._ids, np.isfinite((mean + variance).sum(axis=(1, 2))))
        mean = rounded(mean)
        return Moments(mean, np.where(mean > 0, rounded(variance), 0.0))


def _first_shares(*weights: Floats) -> Floats:
    """Along each row, the shares by the first of these weights that are not all 0 there."""
    chosen = weights[-1]
    for preferred in reversed(weights[:-1]):
        chosen = np.where(preferred.any(axis=1, keepdims=True), preferred, chosen)
    shares: Floats = chosen / np.maximum(chosen.sum(axis=1, keepdims=True), 1e-300)
    return shares


def split(mean: Floats, variance: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """The moments [total, group] of the parts of some totals.

    A part with the share p of a total with mean m and variance V has the mean p·m and the variance
    p·(p·V + (1 − p)·max(V, m)). That is its share of the variance, and never less than it would have if each
    unit's group were drawn by chance: even a known total has uncertain groups.

    >>> split(np.array([10.0, 10.0]), np.array([0.0, 20.0]), np.array([0.5, 0.5]))[1]
    array([[ 2.5,  2.5],
           [10. , 10. ]])
    """
    mean, variance = mean[:, None], variance[:, None]
    return shares * mean, shares * (shares * variance + (1 - shares) * np.maximum(variance, mean))


def rounded(values: Floats) -> Floats:
    """To five significant digits, so that they are short in an export. Rounding again changes nothing.

    >>> rounded(np.array([1234567.0, 9.999996, 0.000123456789, 1e-12])).tolist()
    [1234600.0, 10.0, 0.00012346, 0.0]
    """
    decimals = SIGNIFICANT_DIGITS - 1 - np.floor(np.log10(np.maximum(values, LEAST_DEMAND)))
    up, down = 10 ** np.maximum(decimals, 0), 10 ** np.maximum(-decimals, 0)  # whole powers of ten are exact
    return np.where(values < LEAST_DEMAND, 0.0, np.round(values * up / down) * down / up)
