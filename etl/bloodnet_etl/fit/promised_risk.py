"""Tests the stockout probabilities that a plan promises against the history that it was fitted on."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import scipy

from bloodnet.findings import Code, Finding, HasFindings, counted, first_few, quoted
from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.model.demand import DemandPoints
from bloodnet.model.distributions import DISTRIBUTIONS, DemandParameters
from bloodnet.model.plan import Plan
from bloodnet.region.region import Region
from bloodnet_etl.fit.demand import (
    LEAST_FORECAST,
    bounds_with_moments,
    fit_demand,
    fitted_periods,
    observations_of,
)
from bloodnet_etl.fit.forecast import MOST_PERIODS, RATES, Forecast, total_forecasts
from bloodnet_etl.fit.periods import DemandHistory, from_history
from bloodnet_etl.fit.products import as_planned

SIGNIFICANCE_LEVEL = 0.05  # for all demand points together: the most chance of a false warning
JUST_MET = 1 + 1e-9  # rounding must not make a stockout of a demand that was just met


@dataclass(frozen=True, eq=False)
class HistoryRisk(HasFindings):
    """One value per demand point, in the plan's order."""

    history_stockout_rate: Floats  # NaN where there are no periods
    history_periods: Ints  # 0 where the demand was typed, or changed by a what-if
    findings: tuple[Finding, ...]


def history_risk(region: Region, plan: Plan) -> HistoryRisk:
    """The share of the fitted periods in which each demand point's demand exceeded the plan's supply.

    With `fit` = forecast, each of the last `window` periods is instead compared with the supply that its own
    forecast needed for the same promise. `region` is the one that was fitted, before any what-if: the
    settings are taken from the plan.
    """
    settings, planned = plan.network.settings, plan.network.demand_points
    if not planned.observations.any():
        return HistoryRisk(np.full(len(plan.supply), np.nan), np.zeros(len(plan.supply), np.intp), ())
    region = as_planned(replace(region, settings={**region.settings, **settings}))
    history, points, scale = DemandHistory(region), region.demand_points, float(settings["demand_scale"])
    is_forecast = settings["fit"] == "forecast"
    totals = history.totals(history.records(MOST_PERIODS) if is_forecast else history.window())
    observed = observations_of(points, fitted_periods(totals, settings)) * scale
    periods, stockouts = (
        (~np.isnan(observed)).sum(axis=1),
        (observed > JUST_MET * plan.supply[:, None]).sum(axis=1),
    )
    past = list(deque(total_forecasts(settings, totals), int(settings["window"]) + 1)) if is_forecast else []
    if past:
        periods, stockouts = np.where(
            from_history(points), _against_forecasts(plan, past, totals), (periods, stockouts)
        )
    fitted = fit_demand(region, totals, allow_unobserved=True, forecast=past[-1] if past else None)
    periods = np.where(_is_unchanged(planned, fitted), periods, 0)
    rate = np.divide(stockouts, periods, np.full(len(periods), np.nan), where=periods > 0)
    return HistoryRisk(rate, periods, _warnings(plan, stockouts, periods))


def _is_unchanged(planned: DemandPoints, fitted: DemandPoints) -> Flags:
    """For each demand point, whether the plan has its demand as fitted, and not as a what-if changed it."""
    same = (planned.low == fitted.low) & (planned.high == fitted.high)
    return np.asarray(same & (planned.observations > 0))


def _against_forecasts(plan: Plan, past: list[Forecast], totals: pd.DataFrame) -> tuple[Ints, Ints]:
    """The counts of periods and of stockouts. `past` has the last rows' forecasts, then the plan's own."""
    settings, (*earlier, latest) = plan.network.settings, past
    shape = (len(earlier), len(plan.supply))  # [period, demand point]; no demand_scale is applied in here
    units = totals.to_numpy(np.float64)[len(totals) - len(earlier) :]
    mean, variance, seen = (
        np.reshape([getattr(each, name) for each in earlier], shape)
        for name in ("mean", "variance", "observations")
    )
    scored = ~np.isnan(units) & (seen >= RATES[plan.network.period].warm_up)
    # A supply that is sure to fall short is no quantile, and is taken as the same share of each mean.
    scaled_mean = latest.mean * float(settings["demand_scale"])
    supply = mean * np.divide(plan.supply, scaled_mean, np.zeros(shape[1]), where=scaled_mean > 0)
    promised = np.broadcast_to(plan.stockout_probability, shape)
    cells = scored & (mean >= LEAST_FORECAST) & (promised < 1) & (plan.supply > 0)
    if cells.any():
        mean, variance = mean[cells], variance[cells]
        given = DemandParameters(
            *bounds_with_moments(mean, variance), (mean[:0],) * len(mean), mean, variance
        )
        supply[cells] = DISTRIBUTIONS[str(settings["distribution"])](given).inverse_survival(promised[cells])
    return scored.sum(axis=0), (scored & (units > JUST_MET * supply)).sum(axis=0)


def binomial_p_value(promised: Floats, stockouts: Ints, periods: Ints) -> Floats:
    """The two-sided p-value of so many stockouts, if each period had the promised chance of one.

    It is twice the lesser of the binomial P(X ≥ stockouts) and P(X ≤ stockouts), and at most 1.

    >>> binomial_p_value(np.array([0.5, 0.5]), np.array([0, 2]), np.array([4, 4]))
    array([0.125, 1.   ])
    """
    at_most = scipy.special.bdtr(stockouts, periods, promised)
    at_least = np.where(
        stockouts > 0, scipy.special.bdtrc(np.maximum(stockouts - 1, 0), periods, promised), 1.0
    )
    chance: Floats = np.minimum(2 * np.minimum(at_most, at_least), 1)
    return chance


def _warnings(plan: Plan, stockouts: Ints, periods: Ints) -> tuple[Finding, ...]:
    """A binomial test for each demand point that is supplied, with the Bonferroni correction."""
    network, tested = plan.network, np.flatnonzero((periods > 0) & (plan.supply > 0))
    promised, stockouts, periods = (
        np.clip(plan.stockout_probability[tested], 0, 1),
        stockouts[tested],
        periods[tested],
    )
    p_value = binomial_p_value(promised, stockouts, periods)
    rejected = np.flatnonzero(p_value * len(tested) < SIGNIFICANCE_LEVEL)
    if not len(rejected):
        return ()
    rate, names = stockouts / periods, network.facilities.name[network.demand_points.facility[tested]]
    # Those who were promised too little risk come first.
    worst_first = rejected[np.argsort((promised - rate)[rejected], kind="stable")]
    cases = (
        f"{quoted(names[at])} is promised {promised[at]:.1%}, and would have run short on {rate[at]:.0%} of "
        f"{counted(int(periods[at]), network.period)}"
        for at in worst_first
    )
    listed = first_few(cases, len(rejected), "; ")
    text = (
        f"The history does not bear out the promised chance of a stockout: {listed}. "
        "Another distribution or fit may suit such demand better: `bloodnet backtest` compares them."
    )
    return (Finding(Code.PROMISED_RISK_NOT_BORNE_OUT, "", text),)
