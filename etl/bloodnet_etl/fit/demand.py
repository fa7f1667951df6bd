"""Each demand point's distribution, from its typed bounds, its own observations or its history."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import capped, quoted
from bloodnet.model.arrays import Floats
from bloodnet.model.demand import DemandPoints
from bloodnet.model.network import SettingValue
from bloodnet.region.region import Region
from bloodnet.region.tables.settings import settings_in_force
from bloodnet_etl.fit.periods import from_history, positions


def fit_demand(region: Region, totals: pd.DataFrame, *, allow_unobserved: bool = False) -> DemandPoints:
    """Fit on the last `window` rows of `period_totals`, for the period after them.

    A demand point with nothing to fit on is refused. With `allow_unobserved`, as a backtest needs, it gets a
    known demand of 0 and no observations.
    """
    settings, points = settings_in_force(region.settings), region.demand_points
    typed = points["demand_low"].notna().to_numpy()
    observed = _observations(points, fitted_periods(totals, settings))
    counts = np.where(typed, 0, (~np.isnan(observed)).sum(axis=1))
    if not allow_unobserved:
        _refuse_unobserved(points["facility"][~typed & (counts == 0)].tolist(), totals, settings)
    scale = float(settings["demand_scale"])
    is_uniform = settings["distribution"] == "uniform"
    with np.errstate(over="ignore", invalid="ignore"):
        low, high = _uniform_bounds(observed, by_moments=is_uniform and settings["fit"] == "moments")
        low = np.where(typed, points["demand_low"], low) * scale
        high = np.where(typed, points["demand_high"], high) * scale
    if not np.isfinite(high).all():
        name = points["facility"].iloc[int(np.argmin(np.isfinite(high)))]
        raise InputError(
            f"demand_points: the demand of {quoted(name)} is too large. Check it, and demand_scale."
        )
    sampled = ~typed & (low < high) & (not is_uniform)
    no_sample = np.empty(0)
    return DemandPoints(
        facility=positions(points["facility"], region.facilities["facility"]),
        shortage_penalty=points["shortage_penalty"].fillna(0.0).to_numpy(np.float64, copy=True),
        surplus_penalty=points["surplus_penalty"].fillna(0.0).to_numpy(np.float64, copy=True),
        distribution=np.where(sampled, str(settings["distribution"]), "uniform").astype(object),
        low=low,
        high=high,
        sample=tuple(
            observed[at, : counts[at]] * scale if sampled[at] else no_sample for at in range(len(points))
        ),
        observations=counts,
        service_level=points["service_level"].to_numpy(np.float64, copy=True),
        mean=np.full(len(points), np.nan),
        variance=np.full(len(points), np.nan),
    )


def fitted_periods(totals: pd.DataFrame, settings: Mapping[str, SettingValue]) -> Floats:
    """The rows of the window; with `by_weekday`, those on the weekday after the last."""
    window = totals.to_numpy(np.float64)[-int(settings["window"]) :]
    if settings["by_weekday"] == "no":
        return window
    if settings["period"] != "day":
        raise InputError(f"settings: by_weekday needs period day, not {settings['period']}. Set it to no.")
    weekdays = pd.DatetimeIndex(totals.index).day_of_week.to_numpy()[len(totals) - len(window) :]
    return window.compress(weekdays == (weekdays[-1:] + 1) % 7, axis=0)


def _observations(points: pd.DataFrame, window: Floats) -> Floats:
    """A row for each demand point: its observations in ascending order, then NaN."""
    own = {at: text.split() for at, text in enumerate(points["demand_observations"].tolist()) if text}
    observed = np.full((len(points), max(1, len(window), *map(len, own.values()))), np.nan)
    uses_history = from_history(points)
    observed[uses_history, : len(window)] = window.T[uses_history]
    for at, values in own.items():
        observed[at, : len(values)] = list(map(float, values))
    return np.sort(observed, axis=1)


def _uniform_bounds(observed: Floats, by_moments: bool) -> tuple[Floats, Floats]:
    """Min and max; or mean ± √3·s, which has the sample's variance, narrowed where it would go below 0."""
    known = ~np.isnan(observed)
    counts, values = known.sum(axis=1), np.where(known, observed, 0.0)
    least, most = values[:, 0], values.max(axis=1)
    if not by_moments:
        return least, most
    mean = values.sum(axis=1) / np.maximum(counts, 1)
    squares = (np.where(known, observed - mean[:, None], 0.0) ** 2).sum(axis=1)
    reach = np.minimum(math.sqrt(3) * np.sqrt(squares / np.maximum(counts - 1, 1)), mean)
    # Rounding in the mean must not turn a constant series into a sliver of a range.
    constant = least == most
    return np.where(constant, least, mean - reach), np.where(constant, most, mean + reach)


def _refuse_unobserved(ids: list[str], totals: pd.DataFrame, settings: Mapping[str, SettingValue]) -> None:
    if not ids:
        return
    where = f"no whole {settings['period']} of demand_history"
    if len(totals):
        weekday = " on the planned weekday" if settings["by_weekday"] == "yes" else ""
        where += f"{weekday} in the {settings['window']} up to {totals.index[-1]:%Y-%m-%d}"
    faults = (
        f"demand_points: {quoted(name)} has no bounds, and {where}. Give it demand_low and demand_high, "
        "or add its history under that very name."
        for name in ids
    )
    raise InputError(*capped("demand_points", faults, len(ids)))
