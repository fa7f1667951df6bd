"""The bar and line charts: money, the trend, and the studies."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from bloodnet.model.run import Run
from bloodnet.reporting.figures import COST_NAMES, number, percent, share
from bloodnet.reporting.style import BLUE, GREY, LINE_COLOURS, RULE, VERMILION, Chart, axis, chart, label

WORST_OUTAGES = 8
_DASHES = ("solid", "dash", "dot")


def money(run: Run) -> Chart:
    names = sorted(COST_NAMES, key=run.totals.__getitem__, reverse=True)
    costs = [run.totals[name] for name in names]
    notes = [f"{number(cost)} · {percent(share(cost, run.totals['objective']))}" for cost in costs]
    return _ranked_bars(
        [COST_NAMES[name].capitalize() for name in names], costs, notes, whole=run.totals["objective"]
    )


def trend(plans: pd.DataFrame, column: str) -> Chart:
    by_date = bool(plans["as_of"].notna().all() and plans["as_of"].is_unique)
    plans = plans.sort_values("as_of") if by_date else plans
    when = plans["as_of"].tolist() if by_date else [f"run {run_id}" for run_id in plans["run_id"]]
    trace = {
        **_line(when, plans[column].tolist(), 0),
        "hovertext": [
            f"Run {run_id}: {number(value)}"
            for run_id, value in zip(plans["run_id"], plans[column], strict=True)
        ],
    }
    ticks: dict[str, Any] = {
        "tickvals": [when[0], when[-1]],
        "showgrid": False,
        "tickangle": 0,
        "ticks": "outside",
        "ticklabeloverflow": "allow",
    }
    scale = {"type": "date", "tickformat": "%-d %b %Y"} if by_date else {"type": "category"}
    up = axis(range=[0, 1.25 * plans[column].max() or 1], nticks=4)
    margin = {"l": 4, "r": 44, "t": 8, "b": 8}
    return chart([trace], 170, xaxis=axis(**ticks, **scale), yaxis=up, margin=margin)


def outages(rows: pd.DataFrame) -> Chart:
    worst = rows.head(WORST_OUTAGES)
    cuts_off = worst["cut_off"].notna()
    notes = [
        f"{number(cost, signed=True)} · {number(short)} more units short" + " · cuts off" * cut
        for cost, short, cut in zip(worst["extra_cost"], worst["added_shortage"], cuts_off, strict=True)
    ]
    names = [
        facility or f"link {link}" for facility, link in worst[["facility", "link"]].fillna("").to_numpy()
    ]
    return _ranked_bars(
        names, worst["extra_cost"].tolist(), notes, [VERMILION if cut else BLUE for cut in cuts_off]
    )


def backtest(rows: pd.DataFrame) -> Chart:
    notes = [
        f"{number(row['cost'])} · stockouts {percent(row['stockout_rate'])}, "
        f"promised {percent(row['promised_stockout_rate'])}"
        for _, row in rows.iterrows()
    ]
    colours = [GREY if method == "mean" else BLUE for method in rows["method"]]
    return _ranked_bars(rows["method"].tolist(), rows["cost"].tolist(), notes, colours)


def sweep(rows: pd.DataFrame) -> Chart:
    """Cost against the value that was varied most, a line for each combination of the others."""
    varied = pd.DataFrame(rows["changes"].tolist(), index=rows.index).fillna("blank")
    if list(varied) == ["risk_aversion"]:
        return _frontier(rows)
    across = varied.nunique().idxmax()
    others = [key for key in varied if key != across]
    numeric = pd.api.types.is_numeric_dtype(varied[across])
    lines = list(varied.groupby(others, sort=False)) if others else [((), varied)]
    traces = []
    for count, (values, line) in enumerate(lines[: len(LINE_COLOURS) * len(_DASHES)]):
        along = line[across].sort_values() if numeric else line[across].map(label)
        shown = rows.loc[along.index]
        texts = [
            f"{label(text)}<br>cost {number(cost)}"
            for text, cost in shown[["scenario", "objective"]].to_numpy()
        ]
        name = label(
            ", ".join(f"{value:g}" if isinstance(value, float) else str(value) for value in values), 30
        )
        traces.append(
            {**_line(along.tolist(), shown["objective"].tolist(), count), "name": name, "hovertext": texts}
        )
    legend = {"title": {"text": label(", ".join(map(str, others)), 45), "side": "top"}}
    return chart(
        traces,
        360,
        showlegend=bool(others),
        legend={**legend, "orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        xaxis=axis(label(across, 45), type="linear" if numeric else "category"),
        yaxis=axis("Expected cost"),
    )


def _frontier(rows: pd.DataFrame) -> Chart:
    rows = rows.sort_values("risk")
    cost = rows["objective"] - rows["risk_cost"]
    texts = [f"θ {changes['risk_aversion']:g}" for changes in rows["changes"]]
    trace = {**_line(rows["risk"].tolist(), cost.tolist(), 0), "hovertext": texts}
    if len(rows) <= 10:
        trace |= {
            "mode": "lines+markers+text",
            "text": texts,
            "textposition": "top right",
            "cliponaxis": False,
        }
    margin = {"l": 4, "r": 30, "t": 16, "b": 8}
    return chart(
        [trace],
        340,
        xaxis=axis("Risk taken, at each risk aversion θ"),
        yaxis=axis("All other costs"),
        margin=margin,
    )


def _line(x: list[Any], y: list[float], count: int) -> dict[str, Any]:
    laps, place = divmod(count, len(LINE_COLOURS))
    look = {"color": LINE_COLOURS[place], "dash": _DASHES[laps], "width": 2}
    marker = {"size": 7 if len(x) < 30 else 3, "symbol": place}
    return {"type": "scatter", "mode": "lines+markers", "x": x, "y": y, "line": look, "marker": marker} | {
        "hoverinfo": "text"
    }


def _ranked_bars(
    names: Sequence[str],
    values: list[float],
    notes: Sequence[str],
    colours: list[str] | str = BLUE,
    whole: float = 0,
) -> Chart:
    """Names stand above their bars and notes below, so that nothing is squeezed on a phone."""
    places = list(range(len(names)))
    longest = max([whole, *values]) or 1
    bar = {"type": "bar", "orientation": "h", "y": places, "width": 0.16, "hoverinfo": "skip"}
    track = {**bar, "x": [longest] * len(places), "marker": {"color": RULE}}
    text = {"x": 0, "xref": "paper", "xanchor": "left", "showarrow": False, "borderpad": 0, "borderwidth": 0}
    above = [{**text, "y": y, "yshift": 15, "text": label(name, 44)} for y, name in enumerate(names)]
    below = [
        {**text, "y": y, "yshift": -14, "text": note, "font": {"size": 12, "color": GREY}}
        for y, note in enumerate(notes)
    ]
    return chart(
        [track, {**bar, "x": values, "marker": {"color": colours}}],
        60 * len(places) + 8,
        barmode="overlay",
        annotations=above + below,
        margin={"l": 0, "r": 0, "t": 4, "b": 4},
        xaxis=axis(visible=False, range=[0, longest]),
        yaxis=axis(visible=False, range=[len(places) - 0.5, -0.5]),
    )
