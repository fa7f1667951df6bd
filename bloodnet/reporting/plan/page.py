"""Gather what a plan's report says, and fill in its template."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from bloodnet.model.run import Run
from bloodnet.model.study import Study
from bloodnet.reporting.charts.map import region_map
from bloodnet.reporting.charts.plan import money, supply_against_range, trends
from bloodnet.reporting.charts.sankey import sankey
from bloodnet.reporting.charts.studies import backtest, outages, sweep
from bloodnet.reporting.overview import Column, Listing
from bloodnet.reporting.overviews.studies import TOTAL_COST_NOTE, backtest_verdict
from bloodnet.reporting.plan import figures
from bloodnet.reporting.plan import overview as plan_overview
from bloodnet.reporting.templates import render

_STUDY_CHARTS = {"outages": outages, "sweep": sweep, "backtest": backtest}


def plan_page(run: Run, previous: Run | None, plans: pd.DataFrame, studies: Mapping[str, Study]) -> str:
    """`previous` is the plan to compare with, and `plans` has a row for each plan of the trend."""
    plan, labels = run.certified_plan(), figures.labels_of(run)
    studies = {kind: study for kind, study in studies.items() if kind in _STUDY_CHARTS}
    solved = {kind: study.rows[study.rows["status"] == "optimal"] for kind, study in studies.items()}
    charts = {
        "sankey": sankey(plan),
        "map": region_map(plan),
        "money": money(run),
        **{kind: _STUDY_CHARTS[kind](rows, labels) for kind, rows in solved.items() if len(rows)},
    }
    hospitals = figures.hospitals(run)
    return render(
        "plan.html",
        run=run,
        plan=plan,
        labels=labels,
        figures=figures.PlanFigures.of(run),
        overview=plan_overview,
        previous=previous,
        previous_labels=previous and figures.labels_of(previous),
        moves=_largest_moves(previous, run) if previous else [],
        most_short=hospitals.iloc[0].to_dict(),
        hospitals=_with_ranges(plan_overview.hospitals_at_risk(run), hospitals),
        charts={name: chart for name, chart in charts.items() if chart},
        trends=trends(plans, labels) if len(plans) > 1 else {},
        plans=len(plans),
        studies=studies,
        backtest_verdict=backtest_verdict(solved["backtest"], labels) if "backtest" in solved else [],
        total_cost_note=TOTAL_COST_NOTE,
    )


def _with_ranges(listing: Listing, hospitals: pd.DataFrame) -> Listing:
    """The page has room for a picture after each hospital's supply."""
    ranges = Column("supply against demand's range", supply_against_range(hospitals))
    return replace(listing, columns=[*listing.columns[:3], ranges, *listing.columns[3:]])


def _largest_moves(previous: Run, run: Run) -> list[tuple[str, float]]:
    """The few demand points whose supply moved most, among those where it moved by a hundredth or more."""
    before, after = (one.demand_points.set_index("facility")["projected_demand"] for one in (previous, run))
    before, after = before.align(after, fill_value=0.0)
    moved = (after - before)[(after - before).abs() > 0.01 * before]
    names = {**figures.labels_of(previous).names, **figures.labels_of(run).names}
    return [(names[key], moved[key]) for key in moved.abs().nlargest(3).index]
