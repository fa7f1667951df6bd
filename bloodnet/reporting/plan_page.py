"""Gather what a plan's report says, and fill in its template."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from bloodnet.model.run import Run
from bloodnet.model.study import Study
from bloodnet.reporting import figures
from bloodnet.reporting.charts.map import region_map
from bloodnet.reporting.charts.plan import money, trend
from bloodnet.reporting.charts.sankey import sankey
from bloodnet.reporting.charts.studies import backtest, outages, sweep
from bloodnet.reporting.templates import render

_TRENDS = {
    "collected": "Units collected",
    "objective": "Expected cost",
    "expected_shortage": "Expected shortage",
}
_STUDY_CHARTS = {"outages": outages, "sweep": sweep, "backtest": backtest}


def plan_page(run: Run, previous: Run | None, plans: pd.DataFrame, studies: Mapping[str, Study]) -> str:
    plan = run.certified_plan()
    studies = {kind: study for kind, study in studies.items() if kind in _STUDY_CHARTS}
    solved = {kind: study.rows[study.rows["status"] == "optimal"] for kind, study in studies.items()}
    charts = {
        "sankey": sankey(plan),
        "map": region_map(plan),
        "money": money(run),
        **{f"trend-{key}": trend(plans, key, title) for key, title in _TRENDS.items() if len(plans) > 1},
        **{kind: _STUDY_CHARTS[kind](rows) for kind, rows in solved.items() if len(rows)},
    }
    return render(
        "plan.html",
        run=run,
        plan=plan,
        previous=previous,
        moves=_largest_moves(previous, run) if previous else [],
        figures=figures,
        charts={name: chart for name, chart in charts.items() if chart},
        hospitals=_hospitals(run),
        trends=_TRENDS,
        plans=len(plans),
        studies=studies,
    )


def _hospitals(run: Run) -> list[dict[Any, Any]]:
    """Riskiest first, each with where its range and its supply lie on a little bar of its own scale."""
    table = figures.by_stockout_probability(run)
    scale = 100 / table[["demand_high", "projected_demand"]].max(axis=1).replace(0, 1)
    return table.assign(
        name=table["facility"].map(figures.facility_names(run)),
        bar_low=table["demand_low"] * scale,
        bar_high=table["demand_high"] * scale,
        bar_supply=table["projected_demand"] * scale,
    ).to_dict("records")


def _largest_moves(previous: Run, run: Run) -> list[tuple[str, float]]:
    """The few demand points whose supply moved most, among those where it moved by a hundredth or more."""
    before, after = (one.demand_points.set_index("facility")["projected_demand"] for one in (previous, run))
    before, after = before.align(after, fill_value=0.0)
    moved = (after - before)[(after - before).abs() > 0.01 * before]
    names = figures.facility_names(previous) | figures.facility_names(run)
    return [(names[key], moved[key]) for key in moved.abs().nlargest(3).index]
