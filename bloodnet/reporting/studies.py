"""The overviews of a sweep, an outage scan and a backtest."""

import re
from collections.abc import Collection

import pandas as pd

from bloodnet.findings import counted
from bloodnet.reporting.formats import number, percent, zero_if_negligible
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.overview import Column, Listing, Overview, Paragraph, if_any
from bloodnet.reporting.plan.figures import left_over, penalties_and_risk, spending

TOTAL_COST_NOTE = "Total cost is the money spent, plus penalties and risk, which nobody pays."

_WORST_OUTAGES = 15
_UNNAMED = re.compile(r"and ([\d,]+) more")
_TIE_TOLERANCE = 1e-6
_METHOD_NAMES = {
    "mean": "supply the average",
    "uniform-moments": "uniform",
    "uniform-range": "least to most",
    "empirical": "past values",
}


def sweep_overview(rows: pd.DataFrame, labels: Labels) -> Overview:
    varied = list(rows.columns[: list(rows.columns).index("status")])
    columns = [
        *(Column(key, rows[key], "exact") for key in varied),
        Column("collected or imported", rows["collected"]),
        Column("units short", zero_if_negligible(rows["expected_shortage"], rows["expected_demand"])),
        *_below_target(rows),
        Column("units wasted", rows["wasted"]),
        Column("left over", left_over(rows)),
        Column("money spent", spending(rows)),
        Column("penalties and risk", penalties_and_risk(rows)),
        Column("total cost", rows["objective"]),
        *(
            [Column("risk, unweighted", rows["risk"])]
            if {"risk_aversion", "risk_aversion*"} & {*varied}
            else []
        ),
        *_failures(rows),
    ]
    return [
        _introduction("Sweep", labels),
        Listing("The best plan for each value", columns, note=_cost_note(labels)),
    ]


def outages_overview(rows: pd.DataFrame, labels: Labels) -> Overview:
    columns = [
        Column("closed", closed_names(rows, labels)),
        Column(
            "more units short", zero_if_negligible(rows["added_shortage"], rows["expected_demand"]), "change"
        ),
        *_below_target(rows),
        Column("change in spending", zero_if_negligible(rows["extra_spending"], rows["objective"]), "change"),
        Column("change in total cost", zero_if_negligible(rows["extra_cost"], rows["objective"]), "change"),
        Column("hardest hit", hardest_hit(rows, labels)),
        *_failures(rows),
    ]
    cutting = int(rows["cut_off"].notna().sum())
    verdict = f"{cutting:,} of {counted(len(rows), 'closure')} would cut a hospital off." if cutting else ""
    return [
        _introduction("Outages", labels, verdict),
        Listing("What each closure changes, worst first", columns, _WORST_OUTAGES, _cost_note(labels)),
    ]


def closed_names(rows: pd.DataFrame, labels: Labels) -> list[str]:
    """What each outage closes."""
    closed = rows.reindex(columns=["facility", "link"]).to_numpy()
    return [labels.names.get(key, key) if isinstance(key, str) else f"link {link}" for key, link in closed]


def hardest_hit(rows: pd.DataFrame, labels: Labels) -> list[str]:
    """For each outage, the hospital that loses most, or those that it cuts off."""

    def first_and_others(listed: str) -> tuple[str, int]:
        """From a stored list of ids, such as "A; B; and 3 more"."""
        first, *others = _split_ids(listed, labels.names)
        unnamed = _UNNAMED.fullmatch(others[-1]) if others else None
        count = len(others) + (int(unnamed[1].replace(",", "")) - 1 if unnamed else 0)
        return labels.names.get(first, first), count

    def words(hit: object, cut_off: object) -> str:
        if isinstance(cut_off, str):
            first, others = first_and_others(cut_off)
            return f"CUT OFF: {first}" + (f" and {counted(others, 'other')}" if others else "")
        return first_and_others(hit)[0] if isinstance(hit, str) else ""

    return list(map(words, rows["hardest_hit"], rows["cut_off"]))


def _split_ids(listed: str, known: Collection[str]) -> list[str]:
    """An id may itself hold the separator, so the list is cut where that leaves only known ids, if it can be.

    >>> _split_ids("A; B; C; and 3 more", {"A", "A; B", "B; C"})
    ['A', 'B; C', 'and 3 more']
    """
    pieces = listed.split("; ")
    ids_up_to: dict[int, list[str]] = {0: []}
    for end in range(1, len(pieces) + 1):
        for start in list(ids_up_to):
            if (name := "; ".join(pieces[start:end])) in known or _UNNAMED.fullmatch(name):
                ids_up_to.setdefault(end, [*ids_up_to[start], name])
    return ids_up_to.get(len(pieces), pieces)


def backtest_overview(rows: pd.DataFrame, labels: Labels) -> Overview:
    periods, in_use = rows["periods"], rows["in_use"].eq(True)
    methods = zip(rows["method"], in_use, strict=True)
    columns = [
        Column("way of fitting", [method_name(method) + " (in use)" * used for method, used in methods]),
        Column("total cost", rows["cost_per_period"]),
        Column("money spent", rows["spending_per_period"]),
        Column("units short", rows["shortage"] / periods),
        Column("left over", rows["surplus"] / periods),
        Column("demand met", rows["fill_rate"], "share"),
        Column("stockouts promised", rows["promised_stockout_rate"], "share"),
        Column("stockouts seen", rows["stockout_rate"], "share"),
        *_failures(rows),
    ]
    scored = counted(int(periods.fillna(0).max()), f"past {labels.period}")
    title = f"Backtest of {labels.subject}, on {scored}"
    return [
        Paragraph([*backtest_verdict(rows, labels), labels.per_period], title),
        Listing("Each way of fitting demand, cheapest first", columns, note=_cost_note(labels)),
    ]


def method_name(method: str) -> str:
    """
    >>> [method_name(method) for method in ("gamma", "uniform-moments-weekday", "gamma-forecast")]
    ['gamma', 'uniform, by weekday', 'gamma, forecast']
    """
    for ending, words in {"-weekday": "by weekday", "-forecast": "forecast"}.items():
        if method.endswith(ending):
            return f"{method_name(method.removesuffix(ending))}, {words}"
    return _METHOD_NAMES.get(method, method)


def backtest_verdict(rows: pd.DataFrame, labels: Labels) -> list[str]:
    """Which settings did best, and by how much they beat those in use.

    A missed service level costs nothing, so the cheapest way may be one that supplies too little. With
    service levels, a way counts only if it ran short no more often than promised, or else least often.
    """
    fitted = rows[(rows["status"] == "optimal") & (rows["method"] != "mean")]
    if fitted.empty:
        return []
    eligible = fitted
    if labels.has_service_levels:
        allowed = max(fitted["promised_stockout_rate"].max(), fitted["stockout_rate"].min())
        eligible = fitted[fitted["stockout_rate"] <= allowed + _TIE_TOLERANCE]
    best = eligible[eligible["cost"] <= eligible["cost"].min() * (1 + _TIE_TOLERANCE)]
    if len(best) == len(fitted) > 1:
        return [
            "No way of fitting did better than another: bounds are typed, or penalties or capacities decide."
        ]
    lines = [
        f"{'and as well' if count else 'The settings that did best'}: {settings}"
        for count, settings in enumerate(best["scenario"])
    ]
    used = fitted[fitted["in_use"].eq(True)]
    if used.index.isin(best.index).any():
        lines.append("You already use them.")
    elif used.index.isin(eligible.index).any():
        now, least = used["cost"].iloc[0], best["cost"].iloc[0]
        less = f"{number((now - least) / best['periods'].iloc[0])} {labels.currency}".strip()
        lines.append(
            f"Their total cost was {less} a {labels.period} ({percent(1 - least / now)}) below that of yours."
        )
    elif len(used):
        theirs, yours = (percent(way["stockout_rate"].iloc[0]) for way in (best, used))
        lines.append(f"They ran short {theirs} of the time, and yours {yours}.")
    return lines


def _introduction(study: str, labels: Labels, *lines: str) -> Paragraph:
    title = f"{study} of {labels.subject}, for {labels.planned_period}"
    return Paragraph([labels.past_note(), *lines, f"{labels.per_period} Shelves start empty."], title)


def _cost_note(labels: Labels) -> str:
    return f"{TOTAL_COST_NOTE} {labels.service_level_note}".strip()


def _below_target(rows: pd.DataFrame) -> list[Column]:
    added = rows["added_below_target"]
    return if_any(Column("more below target", zero_if_negligible(added, rows["expected_demand"]), "change"))


def _failures(rows: pd.DataFrame) -> list[Column]:
    return if_any(Column("status", rows["status"].where(rows["status"] == "failed")))
