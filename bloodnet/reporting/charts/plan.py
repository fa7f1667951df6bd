"""A plan's small charts: its money, each hospital's supply, and the trend over earlier plans."""

import datetime as dt

import pandas as pd
from markupsafe import Markup

from bloodnet.model.run import Run
from bloodnet.reporting.charts.axes import Axis, number_axis
from bloodnet.reporting.charts.bars import Bar, bar_chart
from bloodnet.reporting.charts.lines import Line, line_chart
from bloodnet.reporting.charts.markup import legend, tag
from bloodnet.reporting.formats import number, percent, share
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.plan.figures import COST_NAMES, NOT_SPENT, SPENT, without_rounding


def money(run: Run) -> Markup:
    """The money that is spent comes first, and in its own colour."""
    whole, bars = run.totals["objective"], []
    for parts, colour in ((SPENT, "blue"), (NOT_SPENT, "grey")):
        for part in sorted(parts, key=run.totals.__getitem__, reverse=True):
            cost = run.totals[part]
            figure = f"{number(cost)} · {percent(share(cost, whole))}"
            bars.append(Bar(COST_NAMES[part].capitalize(), cost, figure, colour=colour))
    return legend([("blue", "Money spent"), ("grey", "Penalties and risk")]) + bar_chart(bars, whole)


def supply_against_range(hospitals: pd.DataFrame) -> list[Markup]:
    """For each hospital, on a scale of its own: a bar for its range of demand, and a tick at its supply."""
    pictures = []
    for low, high, supply in hospitals[["demand_low", "demand_high", "projected_demand"]].to_numpy():
        scale = max(high, supply) or 1
        places = f"--low:{low / scale:.0%};--high:{high / scale:.0%};--supply:{supply / scale:.0%}"
        pictures.append(tag("span", class_="range", style=places, title=f"{number(low)} to {number(high)}"))
    return pictures


def trends(plans: pd.DataFrame, labels: Labels) -> dict[str, Markup]:
    """By the date that the data ends where each plan has its own, and otherwise by run."""
    if plans["as_of"].notna().all() and plans["as_of"].is_unique:
        plans = plans.sort_values("as_of")
        names = plans["as_of"].tolist()
        x = [dt.date.fromisoformat(name).toordinal() for name in names]
    else:
        names = [f"run {run_id}" for run_id in plans["run_id"]]
        x = list(range(len(plans)))
    across = Axis(x[0], x[-1], {x[0]: names[0], x[-1]: names[-1]})

    def trend(title: str, values: "pd.Series[float]") -> Markup:
        hovers = [f"Run {run}: {number(value)}" for run, value in zip(plans["run_id"], values, strict=True)]
        up = number_axis([0, values.max()], title)
        return line_chart(f"{title} over earlier plans", [Line(x, values.tolist(), hovers)], across, up, 110)

    return {
        "collected": trend("Units collected or imported", plans["collected"]),
        "shortage": trend(
            "Units short", without_rounding(plans["expected_shortage"], plans["expected_demand"])
        ),
        "spending": trend(labels.money("Money spent"), plans["spending"]),
        "total-cost": trend(labels.money("Total cost"), plans["objective"]),
    }
