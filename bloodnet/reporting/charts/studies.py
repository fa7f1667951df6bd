"""A chart for each kind of study. Each takes the rows of the scenarios that were solved."""

import pandas as pd
from markupsafe import Markup

from bloodnet.reporting.charts.axes import number_axis
from bloodnet.reporting.charts.bars import Bar, bar_chart
from bloodnet.reporting.charts.lines import MOST_LINES, Line, line_chart
from bloodnet.reporting.charts.markup import tag
from bloodnet.reporting.formats import number, percent
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.overviews.studies import closed_names, hardest_hit, method_name
from bloodnet.reporting.plan.figures import spending, without_rounding

_WORST_OUTAGES = 8
_MOST_LABELLED = 10


def outages(rows: pd.DataFrame, labels: Labels) -> Markup:
    worst, bars = rows.head(_WORST_OUTAGES), []
    named = zip(
        closed_names(worst, labels), hardest_hit(worst, labels), worst.to_dict("records"), strict=True
    )
    for name, hit, row in named:
        short = without_rounding(row["added_shortage"], row["expected_demand"])
        cost, spent = (
            without_rounding(row[key], row["objective"]) for key in ("extra_cost", "extra_spending")
        )
        cuts_off = isinstance(row["cut_off"], str)
        below = without_rounding(row["added_below_target"], row["expected_demand"])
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


def backtest(rows: pd.DataFrame, labels: Labels) -> Markup:
    bars = []
    for row in rows.to_dict("records"):
        name = method_name(row["method"]) + " (in use)" * (row["in_use"] == 1)
        promised, seen = percent(row["promised_stockout_rate"]), percent(row["stockout_rate"])
        note = f"stockouts promised {promised}, seen {seen}"
        cost, colour = row["cost"] / row["periods"], "ink" if row["in_use"] == 1 else "blue"
        bars.append(Bar(name, cost, number(cost), note, "grey" if row["method"] == "mean" else colour))
    return bar_chart(bars)


def sweep(rows: pd.DataFrame, labels: Labels) -> Markup:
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
    charts = [_against(rows[column], title, varied, str(counts.idxmax())) for column, title in titles.items()]
    return tag("div", *(tag("div", chart) for chart in charts), class_="columns")


def _against(money: "pd.Series[float]", title: str, varied: pd.DataFrame, key: str) -> Markup:
    others = [other for other in varied if other != key]
    combinations = list(varied.groupby(others, sort=False)) if others else [((), varied)]
    lines = []
    for values, combination in combinations[:MOST_LINES]:
        x = combination[key].sort_values()
        y = money[x.index].tolist()
        name = ", ".join(f"{value:g}" if isinstance(value, float) else str(value) for value in values)
        hovers = [f"{name} at {at:g}: {number(cost)}".strip() for at, cost in zip(x, y, strict=True)]
        lines.append(Line(x.tolist(), y, hovers, name))
    across, up = number_axis(varied[key], key), number_axis((y for line in lines for y in line.y), title)
    return line_chart(f"{title} against {key}", lines, across, up, 200, ", ".join(map(str, others)))


def _frontier(rows: pd.DataFrame, labels: Labels) -> Markup:
    rows = rows.sort_values("risk")
    risk, cost = rows["risk"].tolist(), (rows["objective"] - rows["risk_cost"]).tolist()
    aversions = [f"{changes['risk_aversion']:g}" for changes in rows["changes"]]
    hovers = [
        f"Risk aversion {aversion}: risk {number(x)}, all other costs {number(y)}"
        for aversion, x, y in zip(aversions, risk, cost, strict=True)
    ]
    labelled = len(rows) <= _MOST_LABELLED
    line = Line(risk, cost, hovers, labels=aversions if labelled else ())
    across = number_axis(risk, "Risk taken" + ", at each labelled risk aversion" * labelled)
    return line_chart(
        "Cost against risk", [line], across, number_axis(cost, labels.money("All other costs")), 240
    )
