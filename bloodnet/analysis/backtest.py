"""A rolling-origin backtest of the ways to fit demand.

Each past period is planned from the history before it, by each method, and scored on its real demand.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from bloodnet.analysis.workers import Pool, Summary, summarize_each
from bloodnet.errors import InputError
from bloodnet.findings import FindingLog
from bloodnet.model.arrays import Flags
from bloodnet.model.demand import DemandPoints
from bloodnet.model.links import Links
from bloodnet.model.network import Network, SettingValue
from bloodnet.region.networks import with_distance_links
from bloodnet.region.region import Region
from bloodnet.solver.methods import solve
from bloodnet_etl.fit.demand import fit_demand
from bloodnet_etl.fit.forecast import MOST_PERIODS, Forecast, total_forecasts
from bloodnet_etl.fit.links import fit_links
from bloodnet_etl.fit.periods import period_totals
from bloodnet_etl.fit.products import as_planned

_DEFAULT_PERIODS = {"day": 28, "week": 12, "month": 6}

_FITS = {
    "uniform-moments": {"distribution": "uniform", "fit": "moments"},
    "uniform-range": {"distribution": "uniform", "fit": "range"},
    "normal": {"distribution": "normal"},
    "gamma": {"distribution": "gamma"},
    "empirical": {"distribution": "empirical"},
}
_FORECAST_SHAPES = ("uniform", "normal", "gamma")
_SUPPLY_THE_MEAN = "mean"  # the baseline that the fits should beat
_COLUMNS = [
    *("method", "status", "cost", "shortage", "surplus", "fill_rate"),
    *("promised_stockout_rate", "stockout_rate", "periods", "reason", "scenario", "changes"),
    *("cost_per_period", "spending_per_period", "in_use"),
]


def run_backtest(
    region: Region, network: Network, periods: int | None, pool: Pool | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each method, cheapest first; and the history that was fitted on and scored against."""
    periods = _DEFAULT_PERIODS[network.period] if periods is None else periods
    if periods < 1:
        raise InputError(f"--periods must be 1 or more, not {periods}.")
    region = as_planned(with_distance_links(region))
    history = period_totals(region).tail(max(MOST_PERIODS, periods + int(network.settings["window"])))
    totals = history.tail(periods + int(network.settings["window"]))
    backtest = _Backtest(region.with_only("facilities", "demand_points"), network, totals, {}, {})
    # The forecast goes through the whole history, once. The other fits need only the rows of `totals`.
    for row, forecast in enumerate(total_forecasts(network.settings, history), len(totals) - len(history)):
        if (
            max(1, len(totals) - periods) <= row < len(totals)
            and backtest.scored_points(row).any()
            and (links := _links_as_of(region, network, totals.index[row - 1]))
        ):
            backtest.links[row], backtest.forecasts[row] = links, forecast
    if not backtest.links:
        raise InputError(
            f"A backtest needs a {network.period} of demand_history with an earlier one to fit on, "
            "and earlier link_history too where links are fitted. Load more history."
        )
    methods = _methods(network.settings)
    cases = [(method, settings, row) for method, settings in methods.items() for row in backtest.links]
    scores = summarize_each("Planning past periods", backtest.score, cases, pool)
    count = len(backtest.links)
    rows = [
        _method_totals(method, settings, scores[position * count : (position + 1) * count])
        | {"in_use": method == _method_in_use(network.settings)}
        for position, (method, settings) in enumerate(methods.items())
    ]
    return pd.DataFrame(rows, columns=_COLUMNS).sort_values("cost", kind="stable", ignore_index=True), history


def _method_in_use(settings: Mapping[str, SettingValue]) -> str:
    shape, fit = settings["distribution"], settings["fit"]
    if fit == "forecast":
        return f"{shape}-forecast"
    return f"{shape}{f'-{fit}' if shape == 'uniform' else ''}{'-weekday' * (settings['by_weekday'] == 'yes')}"


def _methods(in_use: Mapping[str, SettingValue]) -> dict[str, dict[str, str]]:
    """Each method, with the settings that would change the region over to it."""
    no_forecast = {"fit": "moments"} if in_use["fit"] == "forecast" else {}
    fits = {
        name: settings if "fit" in settings else settings | no_forecast for name, settings in _FITS.items()
    }
    methods = {name: {**settings, "by_weekday": "no"} for name, settings in fits.items()}
    if in_use["period"] == "day":
        methods |= {f"{name}-weekday": {**settings, "by_weekday": "yes"} for name, settings in fits.items()}
    methods |= {f"{shape}-forecast": {"distribution": shape, "fit": "forecast"} for shape in _FORECAST_SHAPES}
    return methods | {_SUPPLY_THE_MEAN: methods["uniform-moments"]}


def _links_as_of(region: Region, network: Network, day: pd.Timestamp) -> Links | None:
    """The links as fitted with no look-ahead, on link_history up to that day. None if that is too little."""
    if not network.link_fits:
        return network.links
    findings = FindingLog()
    numbers, _ = fit_links(region, day.date(), findings)
    if findings.faults:
        return None
    # A number that the history does not give has the same default then as now.
    fitted: dict[str, Any] = {
        name: np.where(np.isnan(numbers[name]), getattr(network.links, name), numbers[name])
        for name in ("multiplier", "cost_linear", "cost_quadratic")
    }
    return replace(network.links, **fitted)


@dataclass(frozen=True)
class _Backtest:
    """What a worker needs to plan and score one period by one method."""

    region: Region
    network: Network
    totals: pd.DataFrame  # demand, [period, demand point]
    links: dict[int, Links]  # for each row of `totals` that is scored
    forecasts: dict[int, Forecast]  # for the same rows

    def scored_points(self, row: int) -> Flags:
        """Those with a record now and in the window. All methods share them, so that costs compare."""
        earlier = self.totals.iloc[:row].tail(int(self.network.settings["window"]))
        return np.asarray(earlier.notna().any().to_numpy() & self.totals.iloc[row].notna().to_numpy())

    def score(self, case: tuple[str, dict[str, str], int]) -> Summary:
        method, settings, row = case
        scored = self.scored_points(row)
        points = _without_unscored(scored, self._fit(method, settings, row))
        plan = solve(replace(self.network, links=self.links[row], demand_points=points))
        real = self.totals.iloc[row].to_numpy()[scored] * float(self.network.settings["demand_scale"])
        supply = plan.supply[scored]
        # A demand that is met but for rounding is no stockout, as in the plan's stockout probability.
        shortage = np.where(real > supply * (1 + 1e-9), real - supply, 0)
        surplus = np.maximum(supply - real, 0)
        penalties = points.shortage_penalty[scored] @ shortage + points.surplus_penalty[scored] @ surplus
        return {
            "cost": plan.costs.spending + plan.costs.risk_cost + penalties,
            "spending": plan.costs.spending,
            "shortage": shortage.sum(),
            "surplus": surplus.sum(),
            "demand": real.sum(),
            "promised": plan.stockout_probability[scored].sum(),
            "stockouts": np.count_nonzero(shortage),
            "scored": len(real),
        }

    def _fit(self, method: str, settings: dict[str, str], row: int) -> DemandPoints:
        def fit(**more: str) -> DemandPoints:
            region = replace(self.region, settings={**self.region.settings, **settings, **more})
            return fit_demand(
                region, self.totals.iloc[:row], allow_unobserved=True, forecast=self.forecasts[row]
            )

        points = fit()
        if method == _SUPPLY_THE_MEAN:
            mean = (points.low + points.high) / 2
            return replace(points, low=mean, high=mean)
        if settings.get("by_weekday") == "yes" and not points.observations.all():
            # A demand point that has not yet seen this weekday is fitted on all days.
            return _demand_where(points.observations > 0, points, fit(by_weekday="no"))
        return points


def _without_unscored(scored: Flags, points: DemandPoints) -> DemandPoints:
    """Set the unscored points' demand to 0. They stay in the network, since a hub still passes blood on."""
    count = len(scored)
    uniform, zero = np.full(count, "uniform", dtype=object), np.zeros(count)
    none = replace(
        points, distribution=uniform, low=zero, high=zero, mean=zero * np.nan, variance=zero * np.nan
    )
    return _demand_where(scored, points, replace(none, sample=(zero[:0],) * count))


def _demand_where(first: Flags, one: DemandPoints, other: DemandPoints) -> DemandPoints:
    """Like `np.where`: each point's demand is from `one` where `first` is true, and else from `other`."""
    demand = {
        name: np.where(first, getattr(one, name), getattr(other, name))
        for name in ("distribution", "low", "high", "mean", "variance")
    }
    sample = tuple(a if chosen else b for chosen, a, b in zip(first, one.sample, other.sample, strict=True))
    return replace(one, **demand, sample=sample)


def _method_totals(method: str, settings: dict[str, str], scores: Sequence[Summary]) -> Summary:
    words = (
        "supply the mean"
        if method == _SUPPLY_THE_MEAN
        else ", ".join(f"{k}={v}" for k, v in settings.items())
    )
    row = {"method": method, "scenario": words, "changes": {} if method == _SUPPLY_THE_MEAN else settings}
    # A total that lacks a period would look cheaper than it is.
    if failed := [score for score in scores if score["status"] == "failed"]:
        return row | failed[0]
    total = pd.DataFrame(scores).sum(numeric_only=True)
    return row | {
        "status": "optimal",
        **{name: total[name] for name in ("cost", "shortage", "surplus")},
        "fill_rate": 1 - total["shortage"] / total["demand"] if total["demand"] else 1.0,
        "promised_stockout_rate": total["promised"] / total["scored"],
        "stockout_rate": total["stockouts"] / total["scored"],
        "periods": len(scores),
        "cost_per_period": total["cost"] / len(scores),
        "spending_per_period": total["spending"] / len(scores),
    }
