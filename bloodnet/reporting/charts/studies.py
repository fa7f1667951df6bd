"""A chart for each kind of study. Each takes the rows of the scenarios that were solved."""

import pandas as pd
from markupsafe import Markup

from bloodnet.reporting.charts.axes import number_axis
from bloodnet.reporting.charts.bars import Bar, bar_chart
from bloodnet.reporting.charts.lines import MOST_LINES, Line, line_chart
from bloodnet.reporting.figures import number, percent

_WORST_OUTAGES = 8
_MOST_LABELLED = 10


def outages(rows: pd.DataFrame) -> Markup:
    bars = []
    for row in rows.head(_WORST_OUTAGES).fillna({"facility": "", "cut_off": ""}).to_dict("records"):
        note = f"{number(row['added_shortage'])} more units short" + " · cuts off" * bool(row["cut_off"])
        name, cost = row["facility"] or f"link {row['link']}", row["extra_cost"]
        bars.append(
            Bar(name, cost, number(cost, signed=True), note, "vermilion" if row["cut_off"] else "blue")
        )
    return bar_chart(bars)


def backtest(rows: pd.DataFrame) -> Markup:
    bars = []
    for row in rows.to_dict("records"):
        note = f"stockouts {percent(row['stockout_rate'])}, promised {percent(row['promised_stockout_rate'])}"
        colour = "grey" if row["method"] == "mean" else "blue"
        bars.append(Bar(row["method"], row["cost"], number(row["cost"]), note, colour))
    return bar_chart(bars)


def sweep(rows: pd.DataFrame) -> Markup:
    """Cost against the number that was varied most, with a line for each combination of the other values.

    Where only words were varied, each scenario is a bar.
    """
    varied = pd.DataFrame(rows["changes"].tolist(), index=rows.index).fillna("blank")
    if list(varied) == ["risk_aversion"]:
        return _frontier(rows)
    counts = varied.select_dtypes("number").nunique()
    if not (counts > 1).any():
        scenarios = rows.head(MOST_LINES)[["scenario", "objective"]].to_numpy()
        return bar_chart([Bar(name, cost, number(cost)) for name, cost in scenarios])
    key = str(counts.idxmax())
    others = [other for other in varied if other != key]
    combinations = list(varied.groupby(others, sort=False)) if others else [((), varied)]
    lines = []
    for values, combination in combinations[:MOST_LINES]:
        x = combination[key].sort_values()
        shown = rows.loc[x.index]
        hovers = [f"{name}: {number(cost)}" for name, cost in shown[["scenario", "objective"]].to_numpy()]
        name = ", ".join(f"{value:g}" if isinstance(value, float) else str(value) for value in values)
        lines.append(Line(x.tolist(), shown["objective"].tolist(), hovers, name))
    across = number_axis(varied[key], key)
    up = number_axis((cost for line in lines for cost in line.y), "Expected cost")
    return line_chart(f"Expected cost against {key}", lines, across, up, 240, ", ".join(map(str, others)))


def _frontier(rows: pd.DataFrame) -> Markup:
    rows = rows.sort_values("risk")
    risk, cost = rows["risk"].tolist(), (rows["objective"] - rows["risk_cost"]).tolist()
    aversions = [f"{changes['risk_aversion']:g}" for changes in rows["changes"]]
    hovers = [
        f"Risk aversion {aversion}: risk {number(x)}, all other costs {number(y)}"
        for aversion, x, y in zip(aversions, risk, cost, strict=True)
    ]
    labelled = len(rows) <= _MOST_LABELLED
    line = Line(risk, cost, hovers, labels=aversions if labelled else ())
    across = number_axis(risk, "Risk taken" + ". Each point is labelled with its risk aversion." * labelled)
    return line_chart("Cost against risk", [line], across, number_axis(cost, "All other costs"), 240)
