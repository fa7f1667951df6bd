"""A plan's HTML report: the values for its template, and its smaller charts."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd
from markupsafe import Markup

from bloodnet.model.run import Run
from bloodnet.model.study import Study
from bloodnet.reporting.charts import MOST_LINES, Axis, Bar, Line, bar_chart, legend, line_chart, number_axis
from bloodnet.reporting.formats import number, percent, share, zero_if_negligible
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.markup import render, tag
from bloodnet.reporting.overview import Column, Listing
from bloodnet.reporting.plan import figures, overview
from bloodnet.reporting.plan.figures import COST_NAMES, PENALTY_PARTS, SPENDING_PARTS, spending
from bloodnet.reporting.plan.map import region_map
from bloodnet.reporting.plan.sankey import sankey
from bloodnet.reporting.studies import (
    TOTAL_COST_NOTE,
    backtest_verdict,
    closed_names,
    hardest_hit,
    method_name,
)

_WORST_OUTAGES = 8
_MOST_LABELLED = 10
_MOST_MOVES = 3
_LEAST_MOVE = 0.01  # of a demand point's earlier supply


def plan_page(run: Run, against: Run | None, plans: pd.DataFrame, studies: Mapping[str, Study]) -> str:
    """`against` is the plan to compare with, and `plans` has a row for each plan of the trend."""
    plan, labels = run.certified_plan(), Labels.of_run(run)
    studies = {kind: study for kind, study in studies.items() if kind in _STUDY_CHARTS}
    solved = {kind: study.rows[study.rows["status"] == "optimal"] for kind, study in studies.items()}
    charts = {
        "sankey": sankey(plan),
        "map": region_map(plan),
        "money": _cost_chart(run),
        **{kind: _STUDY_CHARTS[kind](rows, labels) for kind, rows in solved.items() if len(rows)},
    }
    hospitals = figures.hospitals(run)
    return render(
        "plan.html",
        run=run,
        plan=plan,
        labels=labels,
        figures=figures.PlanFigures.of(run),
        overview=overview,
        previous=against,
        previous_labels=against and Labels.of_run(against),
        moves=_largest_moves(against, run) if against else [],
        most_short=hospitals.iloc[0].to_dict(),
        hospitals=_with_ranges(overview.hospitals_at_risk(run), hospitals),
        charts={name: chart for name, chart in charts.items() if chart},
        trends=_trend_charts(plans, labels) if len(plans) > 1 else {},
        plans=len(plans),
        studies=studies,
        backtest_verdict=backtest_verdict(solved["backtest"], labels) if "backtest" in solved else [],
        total_cost_note=TOTAL_COST_NOTE,
    )


def _with_ranges(listing: Listing, hospitals: pd.DataFrame) -> Listing:
    """The page has room for a picture after each hospital's supply."""
    ranges = Column("supply against demand's range", _supply_against_range(hospitals))
    return replace(listing, columns=[*listing.columns[:3], ranges, *listing.columns[3:]])


def _largest_moves(previous: Run, run: Run) -> list[tuple[str, float]]:
    """The names of the demand points whose supply changed most, each with its change."""
    before, after = (one.demand_points.set_index("facility")["projected_demand"] for one in (previous, run))
    before, after = before.align(after, fill_value=0.0)
    moved = (after - before)[(after - before).abs() > _LEAST_MOVE * before]
    names = {**Labels.of_run(previous).names, **Labels.of_run(run).names}
    return [(names[key], moved[key]) for key in moved.abs().nlargest(_MOST_MOVES).index]


def _cost_chart(run: Run) -> Markup:
    """The money that is spent comes first, and in its own colour."""
    whole, bars = run.totals["objective"], []
    for parts, colour in ((SPENDING_PARTS, "blue"), (PENALTY_PARTS, "grey")):
        for part in sorted(parts, key=run.totals.__getitem__, reverse=True):
            cost = run.totals[part]
            figure = f"{number(cost)} · {percent(share(cost, whole))}"
            bars.append(Bar(COST_NAMES[part].capitalize(), cost, figure, colour=colour))
    return legend([("blue", "Money spent"), ("grey", "Penalties and risk")]) + bar_chart(bars, whole)


def _supply_against_range(hospitals: pd.DataFrame) -> list[Markup]:
    """For each hospital, on a scale of its own: a bar for its range of demand, and a tick at its supply."""
    pictures = []
    for low, high, supply in hospitals[["demand_low", "demand_high", "projected_demand"]].to_numpy():
        scale = max(high, supply) or 1
        places = f"--low:{low / scale:.0%};--high:{high / scale:.0%};--supply:{supply / scale:.0%}"
        pictures.append(tag("span", class_="range", style=places, title=f"{number(low)} to {number(high)}"))
    return pictures


def _trend_charts(plans: pd.DataFrame, labels: Labels) -> dict[str, Markup]:
    """Four figures over the earlier plans: by `as_of` if each plan has its own, and otherwise by run."""
    if plans["as_of"].notna().all() and plans["as_of"].is_unique:
        plans = plans.sort_values("as_of")
        names = plans["as_of"].tolist()
        x = [dt.date.fromisoformat(name).toordinal() for name in names]
    else:
        names = [f"run {run_id}" for run_id in plans["run_id"]]
        x = list(range(len(plans)))
    x_axis = Axis(x[0], x[-1], {x[0]: names[0], x[-1]: names[-1]})

    def trend(title: str, values: "pd.Series[float]") -> Markup:
        tooltips = [f"Run {run}: {number(value)}" for run, value in zip(plans["run_id"], values, strict=True)]
        y_axis = number_axis([0, values.max()], title)
        return line_chart(
            f"{title} over earlier plans", [Line(x, values.tolist(), tooltips)], x_axis, y_axis, 110
        )

    return {
        "collected": trend("Units collected or imported", plans["collected"]),
        "shortage": trend(
            "Units short", zero_if_negligible(plans["expected_shortage"], plans["expected_demand"])
        ),
        "spending": trend(labels.money("Money spent"), plans["spending"]),
        "total-cost": trend(labels.money("Total cost"), plans["objective"]),
    }


def _outages_chart(rows: pd.DataFrame, labels: Labels) -> Markup:
    worst, bars = rows.head(_WORST_OUTAGES), []
    named = zip(
        closed_names(worst, labels), hardest_hit(worst, labels), worst.to_dict("records"), strict=True
    )
    for name, hit, row in named:
        short = zero_if_negligible(row["added_shortage"], row["expected_demand"])
        cost, spent = (
            zero_if_negligible(row[key], row["objective"]) for key in ("extra_cost", "extra_spending")
        )
        cuts_off = isinstance(row["cut_off"], str)
        below = zero_if_negligible(row["added_below_target"], row["expected_demand"])
        notes = [
            f"{number(below)} more units below service levels" if below > 0 else "",
            f"{number(short)} more units short",
            # A study that an earlier version stored has no spending.
            f"spending {number(spent, signed=True)}" if pd.notna(spent) else "",
            hit if cuts_off or not hit else f"hardest hit: {hit}",
        ]
        colour = "vermilion" if cuts_off else "blue"
        bars.append(Bar(name, cost, number(cost, signed=True), " · ".join(filter(None, notes)), colour))
    return bar_chart(bars)


def _backtest_chart(rows: pd.DataFrame, labels: Labels) -> Markup:
    bars = []
    for row in rows.to_dict("records"):
        name = method_name(row["method"]) + " (in use)" * (row["in_use"] == 1)
        promised, seen = percent(row["promised_stockout_rate"]), percent(row["stockout_rate"])
        note = f"stockouts promised {promised}, seen {seen}"
        cost, colour = row["cost"] / row["periods"], "ink" if row["in_use"] == 1 else "blue"
        bars.append(Bar(name, cost, number(cost), note, "grey" if row["method"] == "mean" else colour))
    return bar_chart(bars)


def sweep_chart(rows: pd.DataFrame, labels: Labels) -> Markup:
    """Total cost and money spent, against the number that was varied most.

    There is a line for each combination of the other values. Where only words were varied, each scenario is
    a bar.
    """
    rows = rows.assign(spending=spending(rows))
    varied = pd.DataFrame(rows["changes"].tolist(), index=rows.index)
    varied = varied.map(lambda value: "blank" if pd.isna(value) else value)
    if list(varied) == ["risk_aversion"]:
        return _frontier(rows, labels)
    counts = varied.select_dtypes("number").nunique()
    if not (counts > 1).any():
        scenarios = rows.head(MOST_LINES)[["scenario", "objective", "spending"]].to_numpy()
        return bar_chart(
            [
                Bar(name, cost, f"total cost {number(cost)}", f"money spent {number(spent)}")
                for name, cost, spent in scenarios
            ]
        )
    titles = {"objective": labels.money("Total cost"), "spending": labels.money("Money spent")}
    charts = [
        _sweep_lines(rows[column], title, varied, str(counts.idxmax())) for column, title in titles.items()
    ]
    return tag("div", *(tag("div", chart) for chart in charts), class_="columns")


def _sweep_lines(money: "pd.Series[float]", title: str, varied: pd.DataFrame, key: str) -> Markup:
    others = [other for other in varied if other != key]
    combinations = list(varied.groupby(others, sort=False)) if others else [((), varied)]
    lines = []
    for values, combination in combinations[:MOST_LINES]:
        x = combination[key].sort_values()
        y = money[x.index].tolist()
        name = ", ".join(f"{value:g}" if isinstance(value, float) else str(value) for value in values)
        tooltips = [f"{name} at {at:g}: {number(cost)}".strip() for at, cost in zip(x, y, strict=True)]
        lines.append(Line(x.tolist(), y, tooltips, name))
    x_axis, y_axis = number_axis(varied[key], key), number_axis((y for line in lines for y in line.y), title)
    return line_chart(f"{title} against {key}", lines, x_axis, y_axis, 200, ", ".join(map(str, others)))


def _frontier(rows: pd.DataFrame, labels: Labels) -> Markup:
    """The efficient frontier: all other costs against risk, with a point for each risk aversion."""
    rows = rows.sort_values("risk")
    risk, cost = rows["risk"].tolist(), (rows["objective"] - rows["risk_cost"]).tolist()
    aversions = [f"{changes['risk_aversion']:g}" for changes in rows["changes"]]
    tooltips = [
        f"Risk aversion {aversion}: risk {number(x)}, all other costs {number(y)}"
        for aversion, x, y in zip(aversions, risk, cost, strict=True)
    ]
    labelled = len(rows) <= _MOST_LABELLED
    line = Line(risk, cost, tooltips, labels=aversions if labelled else ())
    x_axis = number_axis(risk, "Risk taken" + ", at each labelled risk aversion" * labelled)
    return line_chart(
        "Cost against risk", [line], x_axis, number_axis(cost, labels.money("All other costs")), 240
    )


# Each takes the rows of the scenarios that were solved.
_STUDY_CHARTS = {"outages": _outages_chart, "sweep": sweep_chart, "backtest": _backtest_chart}
