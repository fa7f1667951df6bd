"""Fits the multipliers and operating costs that `links` leaves blank to the records in `link_history`."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.model.network import LinkFit
from bloodnet.region.histories import distinct_days
from bloodnet.region.networks import distance_costs
from bloodnet.region.region import Region
from bloodnet.region.rules import breaches
from bloodnet.region.tables.settings import settings_in_force
from bloodnet_etl.fit.periods import PeriodGrid, positions, row_period

OPERATING_COST = ("cost_linear", "cost_quadratic", "cost_power", "cost_exponent")
NARROW_FLOWS = 0.25  # flows whose range is under this share of their mean say little of a curve
POOR_FIT = 0.5  # R²
FEWEST_SESSIONS = 5  # to fit a spread on


def fit_links(
    region: Region, as_of: dt.date | None, findings: FindingLog, with_spread: bool = False
) -> tuple[dict[str, Floats], tuple[LinkFit, ...]]:
    """The columns that history and distances can fill, and how each fit went. Other blanks stay NaN."""
    turnout, of_sessions = _fit_turnout(region, as_of, findings)
    region = replace(region, links=region.links.assign(multiplier=turnout["multiplier"]))
    numbers, fits = _fit_to_history(region, as_of, findings)
    # A session's cost may have been fitted too.
    fits = tuple(replace(fit, multiplier_fitted=True) if fit.link in of_sessions else fit for fit in fits)
    fits += tuple(fit for name, fit in of_sessions.items() if all(name != other.link for other in fits))
    if with_spread:
        numbers["multiplier_sd"] = turnout["multiplier_sd"]
        for breach in breaches(
            {
                "multiplier": np.nan_to_num(numbers["multiplier"], nan=1.0),
                "multiplier_sd": turnout["multiplier_sd"],
            }
        ):
            for at in map(int, np.flatnonzero(breach.rows)):
                name = quoted(region.links["link"].iloc[at])
                findings.refuse(f'links, {name}, column "multiplier_sd": {breach.fault(at)}')
    if len(region.distances):
        numbers["cost_linear"] = np.nan_to_num(numbers["cost_linear"]) + distance_costs(region)
    return numbers, fits


def _fit_turnout(
    region: Region, as_of: dt.date | None, findings: FindingLog
) -> tuple[dict[str, Floats], dict[str, LinkFit]]:
    """`multiplier` and `multiplier_sd`, with the blanks filled where donors are booked or give donations.

    Each record is one session, however seldom they are held.
    """
    links, history, fits = region.links, region.link_history, {}
    mean, spread = (links[name].to_numpy(np.float64, copy=True) for name in ("multiplier", "multiplier_sd"))
    is_session = region.leaves_origin() & ((links["notice"] > 0) | links["product"].isin(region.donations))
    if len(history) and is_session.any():
        history = history[(history["units_in"] > 0) & history["units_out"].notna()].sort_values("date")
        history = history[history["date"] <= pd.Timestamp(as_of)] if as_of else history
        link = positions(history["link"], links["link"])
        for at in np.intersect1d(np.flatnonzero(is_session), link):
            name = links["link"].iloc[at]
            booked, attended = history[["units_in", "units_out"]].to_numpy(np.float64)[link == at].T
            if np.isnan(mean[at]):
                mean[at] = _multiplier(name, booked, attended, findings)
                fits[name] = LinkFit(name, len(booked), multiplier_fitted=True, cost_fitted=False)
            if np.isnan(spread[at]) and len(booked) >= FEWEST_SESSIONS:
                spread[at] = min(turnout_spread(booked, attended), np.sqrt(mean[at] * (1 - mean[at])))
    return {"multiplier": mean, "multiplier_sd": spread}, fits


def turnout_spread(booked: Floats, attended: Floats) -> float:
    """How much the chance of coming varies from day to day, beyond each donor's own luck.

    Of n donors with a chance whose mean is p and variance s², those who come vary by n·p·(1 − p) +
    n·(n − 1)·s². So over k sessions of N donors in all, with p as they give it, the method of moments solves

        Σ (attended − n·p)² / n = (k − 1)·p·(1 − p) + s²·(N − Σ n² / N − (k − 1))
    """
    total, freedom = booked.sum(), len(booked) - 1
    p = min(attended.sum() / total, 1.0)
    excess = ((attended - booked * p) ** 2 / booked).sum() - freedom * p * (1 - p)
    weight = total - (booked**2).sum() / total - freedom
    return float(np.sqrt(excess / weight)) if excess > 0 and weight > 1e-9 else 0.0


def _fit_to_history(
    region: Region, as_of: dt.date | None, findings: FindingLog
) -> tuple[dict[str, Floats], tuple[LinkFit, ...]]:
    links, history = region.links, region.link_history
    numbers = {name: links[name].to_numpy(np.float64, copy=True) for name in ("multiplier", *OPERATING_COST)}
    link = positions(history["link"], links["link"])

    def recorded(column: str) -> Flags:
        return np.bincount(link[(link >= 0) & history[column].notna().to_numpy()], minlength=len(links)) > 0

    needs_multiplier = np.isnan(numbers["multiplier"]) & recorded("units_out")
    needs_cost = np.isnan([numbers[name] for name in OPERATING_COST]).all(axis=0) & recorded("cost")
    wanted = np.flatnonzero(needs_multiplier | needs_cost)
    if not len(wanted):
        return numbers, ()
    period = settings_in_force(region.settings)["period"]
    entered, arrived, costs = _period_totals(region, link, wanted, as_of)
    fits = []
    for series, at in enumerate(wanted):
        name, flow = links["link"].iloc[at], entered[:, series]
        counted = ~np.isnan(flow + arrived[:, series]) & needs_multiplier[at]
        invoiced = ~np.isnan(flow + costs[:, series]) & needs_cost[at]
        if (needs_multiplier[at] and not flow[counted].any()) or (
            needs_cost[at] and not flow[invoiced].any()
        ):
            cut = f" up to {as_of}" if as_of else ""
            findings.refuse(
                f"link_history: {quoted(name)} has no whole {period} with flow{cut} to fit on. Type its "
                "multiplier and cost in links; or, if dates with no record had no flow, set missing to zero.",
                codes=[Code.NO_FLOW_TO_FIT],
            )
            continue
        fixed_cost = r_squared = None
        if needs_multiplier[at]:
            numbers["multiplier"][at] = _multiplier(name, flow[counted], arrived[counted, series], findings)
        if needs_cost[at]:
            terms, r_squared = _cost_curve(name, flow[invoiced], costs[invoiced, series], findings)
            fixed_cost, numbers["cost_linear"][at], numbers["cost_quadratic"][at] = terms.tolist()
        observations = int((counted | invoiced).sum())
        fits.append(
            LinkFit(
                name, observations, bool(needs_multiplier[at]), bool(needs_cost[at]), fixed_cost, r_squared
            )
        )
    return numbers, tuple(fits)


def _period_totals(region: Region, link: Ints, wanted: Ints, as_of: dt.date | None) -> list[Floats]:
    """Units in, units out and cost, each [whole period, wanted link]."""
    settings, history = settings_in_force(region.settings), region.link_history
    period, missing = str(settings["period"]), str(settings["missing"])
    series = pd.Index(wanted).get_indexer(pd.Index(link))
    days = history["date"].to_numpy().astype("datetime64[D]")
    dates = distinct_days(days[link >= 0])
    rows = row_period("link_history", dates, period, missing)
    end = as_of or dates[-1].item()
    grid = PeriodGrid.of(dates, rows, period, end)
    used = (series >= 0) & (days <= np.datetime64(end))
    days, series = days[used], series[used]
    slots = [
        grid.sum_by_slot(days, series, history[column].to_numpy(np.float64)[used], len(wanted))
        for column in ("units_in", "units_out", "cost")
    ]
    if missing == "skip":
        return [grid.totals(values) for values in slots]
    idle = np.isnan(slots[0]) & grid.has_begun(days, series, len(wanted))
    # A period with no record at all has an unknown cost, not a cost of 0.
    unrecorded = grid.totals((~idle).astype(np.float64)) == 0
    return [np.where(unrecorded, np.nan, grid.totals(np.where(idle, 0.0, values))) for values in slots]


def _multiplier(name: str, entered: Floats, arrived: Floats, findings: FindingLog) -> float:
    share = float(arrived.sum() / entered.sum())
    if not 0 < share <= 1 + 1e-12:
        findings.refuse(
            f"link_history: {quoted(name)} has {arrived.sum():.10g} units_out for {entered.sum():.10g} "
            "units_in, so its multiplier is not in (0, 1]. Check both, or type the multiplier in links."
        )
    return min(share, 1.0)


def _cost_curve(name: str, flow: Floats, cost: Floats, findings: FindingLog) -> tuple[Floats, float | None]:
    """The non-negative least squares fit of cost on 1, f and f², and its R²."""
    from scipy.optimize import nnls

    scales = flow.max() ** np.arange(3.0)
    design = flow[:, None] ** np.arange(3) / scales
    levels = len(np.unique(flow))
    terms, residual = nnls(design, cost)
    if levels < 3:
        # Many curves then fit equally well. Take the simplest, never one that makes the link free.
        for simpler in ([0, 1], [1]):
            candidate, its_residual = nnls(design[:, simpler], cost)
            if its_residual <= residual + 1e-9 * np.linalg.norm(cost):
                terms = np.zeros(3)
                terms[simpler] = candidate
    terms[terms < 1e-12 * cost.max()] = 0.0  # rounding, which would pass for a curve
    variation = float(((cost - cost.mean()) ** 2).sum())
    r_squared = 1 - float(residual) ** 2 / variation if np.ptp(cost) else None
    if levels < 4 or np.ptp(flow) < NARROW_FLOWS * flow.mean():
        findings.warn(
            Code.TOO_FEW_FLOWS,
            name,
            "link_history has too few or too similar flows to tell fixed, linear and quadratic cost apart; "
            "type the costs in links if you know them",
            f"{quoted(name)} (flows of {flow.min():.6g} to {flow.max():.6g})",
        )
    elif r_squared is None or r_squared < POOR_FIT:
        findings.warn(
            Code.POOR_COST_FIT,
            name,
            "Flow explains little of the cost in link_history, so the fitted cost of a unit is unsure",
            f"{quoted(name)} (R² {r_squared or 0:.2f})",
        )
    return terms / scales, r_squared
