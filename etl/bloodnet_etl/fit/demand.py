"""Fits each demand point's distribution to its typed figures, its typed observations or its history."""

import math
from collections import deque
from collections.abc import Mapping

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, capped, name_list, quoted
from bloodnet.model.arrays import Flags, Floats
from bloodnet.model.demand import DemandPoints
from bloodnet.model.network import SettingValue
from bloodnet.region.region import Region
from bloodnet.region.tables.settings import settings_in_force
from bloodnet_etl.fit.forecast import Forecast, total_forecasts
from bloodnet_etl.fit.periods import from_history, positions

LEAST_FORECAST = 1e-4  # units. A forecast that has faded below this is a known demand of 0.
_CODES_ABOUT_NAMES = (
    Code.DOUBTFUL_NAME,
    Code.HISTORY_OF_UNKNOWN_NAME,
    Code.HISTORY_UNDER_ANOTHER_NAME,
    Code.POSSIBLE_RENAME,
    Code.STOCK_AT_UNKNOWN_FACILITY,
    Code.UNTRANSLATED_PRODUCT_CODES,
    Code.UNTRANSLATED_STATUSES,
)


def fit_demand(
    region: Region, totals: pd.DataFrame, *, allow_unobserved: bool = False, forecast: Forecast | None = None
) -> DemandPoints:
    """The demand of the period after the rows of `totals`, which are as `period_totals` gives them.

    Only the last `window` rows count, unless `fit` is forecast. A caller that has already made that forecast
    may pass it. A demand point with nothing to fit on is refused. With `allow_unobserved`, as a backtest
    needs, it gets a known demand of 0 and no observations.
    """
    settings, points = settings_in_force(region.settings), region.demand_points
    has_bounds = points["demand_low"].notna().to_numpy()
    has_moments = points["demand_mean"].notna().to_numpy() & ~has_bounds
    _refuse_empirical_moments(settings, points["facility"][has_moments].tolist())
    observed = observations_of(points, fitted_periods(totals, settings))
    is_typed = has_bounds | has_moments
    counts = np.where(is_typed, 0, (~np.isnan(observed)).sum(axis=1))
    mean, variance = typed_moments(points) if has_moments.any() else np.full((2, len(points)), np.nan)
    if settings["fit"] == "forecast":
        forecast = forecast or deque(total_forecasts(settings, totals), maxlen=1)[0]
        forecasted = from_history(points)
        counts = np.where(forecasted, forecast.observations, counts)
        mean = np.where(forecasted, forecast.mean * (forecast.mean >= LEAST_FORECAST), mean)
        variance = np.where(forecasted, forecast.variance, variance)
        has_moments = has_moments | forecasted
    if not allow_unobserved:
        _refuse_unobserved(points["facility"][~is_typed & (counts == 0)].tolist(), totals, settings)

    scale, is_uniform = float(settings["demand_scale"]), settings["distribution"] == "uniform"
    with np.errstate(over="ignore", invalid="ignore"):
        bounds = _sample_bounds(observed, by_moments=is_uniform and settings["fit"] != "range")
        bounds = np.where(has_bounds, points[["demand_low", "demand_high"]].to_numpy(np.float64).T, bounds)
        mean, variance = mean * scale, variance * scale * scale
        low, high = np.where(has_moments, bounds_with_moments(mean, variance), bounds * scale)
    refuse_too_large(points["facility"], np.isfinite(high) & ~(has_moments & np.isinf(variance)))
    # Typed bounds and a known demand are uniform, whatever the setting.
    is_shaped = ~has_bounds & (low < high) & (not is_uniform)
    sampled, no_sample = is_shaped & ~has_moments, np.empty(0)
    return DemandPoints(
        facility=positions(points["facility"], region.facilities["facility"]),
        shortage_penalty=points["shortage_penalty"].fillna(0.0).to_numpy(np.float64, copy=True),
        surplus_penalty=points["surplus_penalty"].fillna(0.0).to_numpy(np.float64, copy=True),
        distribution=np.where(is_shaped, str(settings["distribution"]), "uniform").astype(object),
        low=low,
        high=high,
        sample=tuple(
            observed[at, : counts[at]] * scale if sampled[at] else no_sample for at in range(len(points))
        ),
        observations=counts,
        service_level=points["service_level"].to_numpy(np.float64, copy=True),
        mean=np.where(is_shaped & has_moments, mean, np.nan),
        variance=np.where(is_shaped & has_moments, variance, np.nan),
    )


def fitted_periods(totals: pd.DataFrame, settings: Mapping[str, SettingValue]) -> Floats:
    """The last `window` rows of `totals`. With `by_weekday`, only those on the weekday that is planned."""
    window = totals.to_numpy(np.float64)[-int(settings["window"]) :]
    if settings["by_weekday"] == "no":
        return window
    if settings["period"] != "day":
        raise InputError(f"settings: by_weekday needs period day, not {settings['period']}. Set it to no.")
    weekdays = pd.DatetimeIndex(totals.index).day_of_week.to_numpy()[len(totals) - len(window) :]
    return window.compress(weekdays == (weekdays[-1:] + 1) % 7, axis=0)


def observations_of(points: pd.DataFrame, window: Floats) -> Floats:
    """A row for each demand point: its observations in ascending order, then NaN."""
    own = {at: text.split() for at, text in enumerate(points["demand_observations"].tolist()) if text}
    observed = np.full((len(points), max(1, len(window), *map(len, own.values()))), np.nan)
    uses_history = from_history(points)
    observed[uses_history, : len(window)] = window.T[uses_history]
    for at, values in own.items():
        observed[at, : len(values)] = list(map(float, values))
    return np.sort(observed, axis=1)


def typed_moments(points: pd.DataFrame) -> tuple[Floats, Floats]:
    """The mean and the variance of the demand that `demand_points` gives; 0 where it gives none.

    Bounds a and b give (a + b) / 2 and (b − a)² / 12. A mean with no variance has that of a Poisson demand.
    """
    low, high, mean, variance = (
        points[f"demand_{name}"].to_numpy(np.float64) for name in ("low", "high", "mean", "variance")
    )
    with np.errstate(over="ignore", invalid="ignore"):
        observed = _sample_moments(observations_of(points, np.empty((0, len(points)))))
        given = np.where(np.isnan(mean), observed, (mean, np.where(np.isnan(variance), mean, variance)))
        mean, variance = np.where(np.isnan(low), given, ((low + high) / 2, (high - low) ** 2 / 12))
    return mean, variance


def bounds_with_moments(mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The uniform bounds: mean ± √(3·variance), narrowed about the mean to stay at or above 0.

    >>> bounds_with_moments(np.array([10.0, 1.0]), np.array([3.0, 3.0]))
    (array([7., 0.]), array([13.,  2.]))
    """
    half_width = np.minimum(math.sqrt(3) * np.sqrt(variance), mean)
    return mean - half_width, mean + half_width


def _sample_moments(observed: Floats) -> tuple[Floats, Floats]:
    """Each row's mean, and its variance with n − 1."""
    known = ~np.isnan(observed)
    counts = known.sum(axis=1)
    mean = np.where(known, observed, 0.0).sum(axis=1) / np.maximum(counts, 1)
    squares = (np.where(known, observed - mean[:, None], 0.0) ** 2).sum(axis=1)
    return mean, squares / np.maximum(counts - 1, 1)


def _sample_bounds(observed: Floats, by_moments: bool) -> Floats:
    """[low or high, demand point]: the least and the greatest observation, or bounds with their moments."""
    values = np.where(np.isnan(observed), 0.0, observed)
    ends = np.array([values[:, 0], values.max(axis=1)])
    if not by_moments:
        return ends
    # Rounding in the mean must not give a constant series a tiny range.
    return np.where(ends[0] == ends[1], ends, bounds_with_moments(*_sample_moments(observed)))


def refuse_too_large(ids: "pd.Series[str]", is_finite: Flags) -> None:
    if not is_finite.all():
        name = ids.iloc[int(np.argmin(is_finite))]
        raise InputError(
            f"demand_points: the demand of {quoted(name)} is too large. Check it, and demand_scale."
        )


def misspelling_notes(region: Region) -> list[str]:
    """The warnings to repeat under a refusal: a misspelt or changed name is the usual reason for one."""
    return [
        f"Note: {finding.text}"
        for finding in region.findings
        if finding.code in _CODES_ABOUT_NAMES or finding.subject == "translations"
    ]


def _refuse_empirical_moments(settings: Mapping[str, SettingValue], with_moments: list[str]) -> None:
    if settings["distribution"] != "empirical":
        return
    remedy = "but distribution empirical needs observations. Set distribution to gamma, normal or uniform."
    if settings["fit"] == "forecast":
        raise InputError(f"settings: fit forecast gives a mean and a variance, {remedy}")
    if with_moments:
        raise InputError(f"demand_points: demand_mean is given for {name_list(with_moments)}, {remedy}")


def _refuse_unobserved(ids: list[str], totals: pd.DataFrame, settings: Mapping[str, SettingValue]) -> None:
    if not ids:
        return
    where = f"no whole {settings['period']} of demand_history"
    if len(totals) and settings["fit"] == "forecast":
        where += f" up to {totals.index[-1]:%Y-%m-%d}"
    elif len(totals):
        weekday = " on the planned weekday" if settings["by_weekday"] == "yes" else ""
        where += f"{weekday} in the {settings['window']} up to {totals.index[-1]:%Y-%m-%d}"
    faults = (
        f"demand_points: {quoted(name)} has no bounds, and {where}. Give it demand_low and demand_high, "
        "or add its history under that very name."
        for name in ids
    )
    raise InputError(*capped("demand_points", faults, len(ids)))
