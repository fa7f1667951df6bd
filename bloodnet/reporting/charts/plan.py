"""A plan's money, and its trend over earlier plans."""

import datetime as dt

import pandas as pd
from markupsafe import Markup

from bloodnet.model.run import Run
from bloodnet.reporting.charts.axes import Axis, number_axis
from bloodnet.reporting.charts.bars import Bar, bar_chart
from bloodnet.reporting.charts.lines import Line, line_chart
from bloodnet.reporting.figures import COST_NAMES, number, percent, share


def money(run: Run) -> Markup:
    whole = run.totals["objective"]
    bars = [
        Bar(name.capitalize(), cost, f"{number(cost)} · {percent(share(cost, whole))}")
        for key, name in COST_NAMES.items()
        for cost in [run.totals[key]]
    ]
    return bar_chart(sorted(bars, key=lambda bar: -bar.value), whole)


def trend(plans: pd.DataFrame, column: str, title: str) -> Markup:
    """By the date that the data ends where each plan has its own, and otherwise by run."""
    if plans["as_of"].notna().all() and plans["as_of"].is_unique:
        plans = plans.sort_values("as_of")
        names = plans["as_of"].tolist()
        x = [dt.date.fromisoformat(name).toordinal() for name in names]
    else:
        names = [f"run {run_id}" for run_id in plans["run_id"]]
        x = list(range(len(plans)))
    y = plans[column].tolist()
    hovers = [f"Run {run_id}: {number(value)}" for run_id, value in zip(plans["run_id"], y, strict=True)]
    across = Axis(x[0], x[-1], {x[0]: names[0], x[-1]: names[-1]})
    up = number_axis([0, 1.05 * max(y)], title, steps=3)
    return line_chart(f"{title} over earlier plans", [Line(x, y, hovers)], across, up, 120)
