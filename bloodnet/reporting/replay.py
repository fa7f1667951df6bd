"""The overview of a replay: bloodnet's planner against the days-of-stock rule.

Users see the half-width of a difference's confidence interval under the heading "luck".
"""

import math
from typing import Any

import pandas as pd

from bloodnet.findings import counted
from bloodnet.model.study import BLOODNET, POLICIES, REPLAYED, RULE, Replay
from bloodnet.reporting.formats import number, percent
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.overview import Column, Listing, Overview, Paragraph, if_any

_MOST_FACILITIES = 12
_COMPARED_UNITS = ("short", "expired", "substituted")
_COST_NOTE = (
    "Total cost is the money spent, plus penalties, which nobody pays, plus the stock used: what the stock "
    "was worth at the start, less what it was worth at the end."
)
_HALF_WIDTH_NOTE = "A difference smaller than the last column may be luck."
_PAIR_NOTE = "Each pair is bloodnet / the rule."


def replay_overview(replay: Replay, labels: Labels) -> Overview:
    """One scenario is shown in full, and several side by side."""
    totals, first = replay.totals, replay.totals.iloc[0]
    days = f"{counted(int(first['days']), 'day')}, {first['first_date']} to {first['last_date']}"
    title = f"Replay of {replay.region}, {replay.product}: {days}"
    assumed = list(dict.fromkeys(line for lines in totals["assumptions"][::-1] for line in lines))
    ending: Overview = [Paragraph(assumed, "Assumed")] if assumed else []
    failed = int((totals["status"] != REPLAYED).sum())
    if len(totals) > len(POLICIES) or failed:
        failures = f"{failed:,} of the {len(totals):,} rows below failed, and cannot be compared."
        introduction = Paragraph([failures if failed else "", _currency(labels)], title)
        return [introduction, *_scenarios(totals), *ending]
    changed = f"What if {first['scenario']}?" if first["scenario"] else ""
    by_group = [_by_group(replay.by_group)] if len(replay.by_group) > len(POLICIES) else []
    return [
        Paragraph([changed, *replay_verdict(totals, labels)], title),
        _totals(totals, labels),
        *by_group,
        _by_facility(replay.by_facility, labels),
        *ending,
    ]


def replay_verdict(totals: pd.DataFrame, labels: Labels) -> list[str]:
    """The answer in a few sentences, from the two rows of one scenario in which neither policy failed."""
    planner, rule = _pair(totals)
    needed = counted(int(planner["demand"]), "unit")
    return [
        f"Patients needed {needed}. With bloodnet's orders, {_losses(planner)}.",
        f"With the rule of {_rule_days(rule)}, {_losses(rule)}.",
        _cost_verdict(planner["cost"], rule["cost"], planner["cost_margin"], labels),
    ]


def _losses(row: Any) -> str:
    return f"{int(row['short']):,} went short and {int(row['expired']):,} expired"


def _cost_verdict(planner: float, rule: float, half_width: float, labels: Labels) -> str:
    if math.isclose(planner, rule, rel_tol=1e-9, abs_tol=1e-9):
        return "Their total cost was the same."
    size = f"{number(abs(planner - rule))} {labels.currency}".strip()
    share = f" ({percent(abs(planner / rule - 1))})" if rule > 0 else ""
    if math.isnan(half_width):
        significance = "That may be luck: it takes three weeks or more to tell."
    elif abs(planner - rule) > half_width:
        significance = f"That is more than luck would explain, which is up to {number(float(half_width))}."
    else:
        significance = f"That may be luck, which could explain up to {number(float(half_width))}."
    direction = "lower" if planner < rule else "higher"
    return f"With bloodnet, the total cost was {size}{share} {direction}. {significance}"


def _rule_days(rule: Any) -> str:
    at_stores = "" if pd.isna(rule["store_days"]) else f" and {rule['store_days']:g} at stores"
    days = rule["hospital_days"]
    return f"{days:g} {'day' if days == 1 else 'days'} of stock at hospitals{at_stores}"


def _pair(totals: pd.DataFrame) -> tuple[Any, Any]:
    return totals[totals["policy"] == BLOODNET].iloc[0], totals[totals["policy"] == RULE].iloc[0]


def _currency(labels: Labels) -> str:
    return f"Money is in {labels.currency}." if labels.currency else ""


def _van_counts(totals: pd.DataFrame) -> dict[str, str]:
    """By label. They are null where the region has no urgent link, or no fixed cost."""
    counts = {"units fetched urgently": "urgent", "trips": "trips"}
    return {label: name for label, name in counts.items() if name in totals and totals[name].notna().any()}


def _totals(totals: pd.DataFrame, labels: Labels) -> Listing:
    counts = {f"units {name}": name for name in (*_COMPARED_UNITS, "collected")}
    counts |= _van_counts(totals)
    figures = {"days of stock": "days_of_stock", "money spent": "spent", "penalties": "penalties"}
    rows = counts | figures | {"stock used": "stock_used", "total cost": "cost"}
    planner, rule = (
        [int(row[name]) if label in counts else float(row[name]) for label, name in rows.items()]
        for row in _pair(totals)
    )
    half_widths = [float(totals.iloc[0].get(f"{name}_margin", math.nan)) for name in rows.values()]
    uncertainty = if_any(Column("luck", half_widths, "mixed"))
    columns = [
        Column("", list(rows)),
        Column("bloodnet", planner, "mixed"),
        Column("the rule", rule, "mixed"),
        Column("difference", [one - other for one, other in zip(planner, rule, strict=True)], "mixed change"),
        *uncertainty,
    ]
    notes = (_HALF_WIDTH_NOTE * bool(uncertainty), _COST_NOTE, _currency(labels))
    return Listing("In all", columns, note=" ".join(filter(None, notes)))


def _side_by_side(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    planner, rule = (rows[rows["policy"] == policy].reset_index(drop=True) for policy in POLICIES)
    return planner, rule


def _paired_columns(planner: pd.DataFrame, rule: pd.DataFrame) -> list[Column]:
    def pairs(name: str, form: str) -> list[str]:
        cells = [
            ["" if pd.isna(value) else format(value, form) for value in rows[name]]
            for rows in (planner, rule)
        ]
        left, right = (max(map(len, side), default=0) for side in cells)
        return [f"{a:>{left}} / {b:>{right}}" if a or b else "" for a, b in zip(*cells, strict=True)]

    return [
        Column("demand", planner["demand"]),
        *(
            Column(name, pairs(name, ","))
            for name in _COMPARED_UNITS
            if planner[name].any() or rule[name].any()
        ),
        Column("days of stock", pairs("days_of_stock", ",.1f")),
    ]


def _by_group(rows: pd.DataFrame) -> Listing:
    planner, rule = _side_by_side(rows)
    columns = [Column("group", planner["blood_group"]), *_paired_columns(planner, rule)]
    return Listing("By blood group", columns, note=_PAIR_NOTE)


def _by_facility(rows: pd.DataFrame, labels: Labels) -> Listing:
    is_used = (rows["demand"] > 0) | (rows["expired"] > 0) | (rows["days_of_stock"] > 0)
    planner, rule = _side_by_side(rows[rows["facility"].isin(rows["facility"][is_used])])
    weights = ["short", "expired", "demand"]
    order = (planner[weights] + rule[weights]).sort_values(weights, ascending=False, kind="stable").index
    planner, rule = planner.loc[order], rule.loc[order]
    names = [labels.names.get(facility, facility) for facility in planner["facility"]]
    columns = [Column("facility", names), *_paired_columns(planner, rule)]
    return Listing("By hospital and store, most short first", columns, _MOST_FACILITIES, _PAIR_NOTE)


def _scenarios(totals: pd.DataFrame) -> Overview:
    changes = pd.DataFrame(totals["changes"].tolist(), totals.index)
    keys = [
        Column(str(key), values, "exact")
        for key, values in changes.items()
        if values.nunique(dropna=False) > 1
    ]
    planner, rule = _side_by_side(totals)
    each = [
        *keys,
        Column("policy", totals["policy"].replace(RULE, "the rule")),
        *(Column(name, totals[name]) for name in _COMPARED_UNITS),
        *(Column(name, totals[name]) for name in _van_counts(totals).values()),
        Column("days of stock", totals["days_of_stock"]),
        Column("money spent", totals["spent"]),
        Column("total cost", totals["cost"]),
        *if_any(Column("status", totals["status"].where(totals["status"] != REPLAYED))),
    ]
    uncertainty = if_any(Column("luck", planner["cost_margin"]))
    compared = [
        Column("scenario", planner["scenario"]),
        Column("rule at hospitals", rule["hospital_days"], "exact"),
        *if_any(Column("rule at stores", rule["store_days"], "exact")),
        Column("bloodnet saves", rule["cost"] - planner["cost"]),
        *uncertainty,
    ]
    note = _HALF_WIDTH_NOTE if uncertainty else "Under three weeks, any difference may be luck."
    comparison = [Listing("The rule's days, and the saving in total cost", compared, note=note)]
    return [Listing("Each scenario", each, note=_COST_NOTE), *(comparison if keys else [])]
