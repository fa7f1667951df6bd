"""What changed between two runs' inputs, and what that did to the plan."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bloodnet.model.network import LINK_NUMBERS, Network
from bloodnet.model.run import COSTS, UNITS, Run

COLUMNS = ["section", "table", "id", "column", "before", "after", "change"]

# Two certified plans of one network may differ by this share of the largest figure, which is no change.
_SOLVER_NOISE = 1e-7


def compare_runs(before: Run, after: Run) -> pd.DataFrame:
    """A row a change, in the sections input, total, flow, supply and risk, and in each the largest first."""
    sections = []
    if before.network and after.network:
        sections.append(_input_changes(before.network, after.network))
    if before.plan and after.plan:
        sections += _result_changes(before, after)
    rows = [row for section in sections for row in section]
    return pd.DataFrame(rows, columns=COLUMNS, dtype=object).astype({"change": float})


def _input_changes(before: Network, after: Network) -> list[list[object]]:
    earlier, later = _input_tables(before), _input_tables(after)
    rows = [["input", table, *row] for table in earlier for row in _changed(earlier[table], later[table])]
    return sorted(rows, key=_weight, reverse=True)


def _weight(row: list[object]) -> tuple[float, float]:
    """Inputs come in different units, so rank by relative change, below settings and what has no size."""
    _, table, _, _, before, after, _ = row
    if table != "settings" and isinstance(before, float) and isinstance(after, float):
        size = abs(after - before)
        return round(size / max(abs(before), abs(after)), 9), size
    return np.inf, 0


def _input_tables(network: Network) -> dict[str, pd.DataFrame]:
    facilities, links, points = network.facilities, network.links, network.demand_points
    link_numbers = {name: getattr(links, name) for name in LINK_NUMBERS}
    link_numbers["capacity"] = np.where(np.isfinite(links.capacity), links.capacity, np.nan)
    facility_columns = {name: getattr(facilities, name) for name in ("kind", "name", "latitude", "longitude")}
    demand = {
        "shortage_penalty": points.shortage_penalty,
        "surplus_penalty": points.surplus_penalty,
        "distribution": points.distribution,
        "demand_low": points.low,
        "demand_high": points.high,
        "sample_mean": [sample.mean() if len(sample) else np.nan for sample in points.sample],
        "sample_deviation": [sample.std(ddof=1) if len(sample) else np.nan for sample in points.sample],
    }
    return {
        "settings": pd.DataFrame([dict(network.settings)], index=[""]),
        "facilities": pd.DataFrame(facility_columns, index=facilities.id),
        "links": pd.DataFrame(
            {"from": facilities.id[links.tail], "to": facilities.id[links.head], **link_numbers},
            index=links.id,
        ),
        "demand_points": pd.DataFrame(demand, index=facilities.id[points.facility]),
    }


def _changed(before: pd.DataFrame, after: pd.DataFrame) -> Iterator[list[object]]:
    for key in before.index.difference(after.index, sort=False):
        yield [key, "", "present", "removed", None]
    for key in after.index.difference(before.index, sort=False):
        yield [key, "", "absent", "added", None]
    before, after = before.align(after, join="inner", axis=0)
    before, after = before.align(after, axis=1)
    for column in before:
        old, new = before[column].astype(object), after[column].astype(object)
        differs = (old != new) & (old.notna() | new.notna())
        for key, *values in zip(old.index[differs], old[differs], new[differs], strict=True):
            was, now = (None if pd.isna(value) else value for value in values)
            numbers = isinstance(was, int | float) and isinstance(now, int | float)
            yield [key, column, was, now, now - was if numbers else None]  # type: ignore[operator]


def _result_changes(before: Run, after: Run) -> list[list[list[object]]]:
    def totals(*names: str) -> list[list[object]]:
        old, new = (pd.Series({name: run.totals[name] for name in names}) for run in (before, after))
        return [["total", "", "", *row] for row in _moved(old, new)]

    def rows(section: str, table: str, key: str, column: str) -> list[list[object]]:
        old, new = (getattr(run, table).set_index(key)[column] for run in (before, after))
        if section == "risk":  # a hospital that is gone has not become safe
            old, new = old.align(new, join="inner")
        return [[section, table, name, column, *figures] for name, *figures in _moved(old, new)]

    return [
        totals("objective"),
        totals(*COSTS),
        totals(*UNITS),
        rows("flow", "links", "link", "flow"),
        rows("supply", "demand_points", "facility", "projected_demand"),
        rows("risk", "demand_points", "facility", "stockout_probability"),
    ]


def _moved(
    before: "pd.Series[float]", after: "pd.Series[float]"
) -> Iterator[tuple[str, float, float, float]]:
    """What only one run has is blank in the other, and counts there as 0."""
    before, after = before.align(after)
    change = after.fillna(0) - before.fillna(0)
    ranked = change.abs().sort_values(ascending=False, kind="stable")
    real = ranked.index[ranked > _SOLVER_NOISE * max(before.max(), after.max())]
    return zip(real, before[real], after[real], change[real], strict=True)
