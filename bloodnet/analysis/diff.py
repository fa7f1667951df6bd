"""Compare two runs: what changed in their inputs and results, and whether a plan moved sharply."""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, Finding, first_few, quoted
from bloodnet.model.plan import Plan
from bloodnet.model.run import COSTS, UNITS, Run, RunRecord, plan_totals
from bloodnet.stock.tables import DISPATCH_TOTALS

_COLUMNS = ["section", "table", "id", "column", "before", "after", "change"]

# Two certified plans of one network may differ by this share of the largest figure, which is no change.
_SOLVER_NOISE = 1e-7
_DAYS_OF_FORECAST = 7

# A move is sharp if it is more than this share of the earlier figure.
_SHARP_TOTAL = 0.2
_SHARP_SUPPLY = 0.5
# A move below this share of the average supply is a small clinic's ordinary ups and downs.
_LEAST_SUPPLY_MOVE = 0.25

# The columns that identify a row. Rows that share them are added up.
_KEYS = {
    "facilities": ["facility"],
    "links": ["link"],
    "demand_points": ["facility"],
    "products": ["product"],
    "blood_groups": ["blood_group"],
    "stock": ["facility", "blood_group"],
    "minimum_stock": ["facility", "blood_group"],
    "maximum_stock": ["facility", "blood_group"],
    "rounds": ["round"],
    "components": ["product"],
    "calendar": ["link", "date"],
    "firm_orders": ["link", "date", "weekdays", "blood_group"],
    "demand_forecast": ["facility", "blood_group"],
    "shipments": ["link", "blood_group"],
    "collections": ["date", "site", "blood_group"],
    "production": ["date", "facility", "blood_group"],
    "shelves": ["facility", "blood_group"],
}
# Groups of totals that share a unit, and so can be ranked together. A run may lack any of them.
_NOT_UNITS = ("trips", "expected_urgent_cost")
_TOTALS = (
    ("objective",),
    COSTS,
    UNITS,
    [name for name in DISPATCH_TOTALS if name not in (*UNITS, *_NOT_UNITS)],
    *([name] for name in _NOT_UNITS),
)


class _Section(NamedTuple):
    name: str
    table: str
    column: str


# The result columns that are compared, for each run that has the table.
_SECTIONS = (
    _Section("flow", "links", "flow"),
    _Section("supply", "demand_points", "projected_demand"),
    _Section("risk", "demand_points", "stockout_probability"),
    _Section("shipment", "shipments", "units"),
    _Section("collection", "collections", "units"),
    _Section("production", "production", "expected_units"),
    _Section("risk", "shelves", "stockout_probability"),
)


def compare_runs(before: RunRecord, after: RunRecord) -> pd.DataFrame:
    """A row a change: the inputs, the totals, and then each kind of result. In each, the largest is first."""
    if before.kind != after.kind:
        raise InputError(
            f"Run {before.run_id} is a {before.kind} and run {after.run_id} is a {after.kind}. "
            "Compare two of one kind; `bloodnet runs` lists them."
        )
    earlier, later = _input_tables(before), _input_tables(after)
    rows = [
        ["input", table, *row] for table in earlier for row in _cell_changes(earlier[table], later[table])
    ]
    rows.sort(key=_input_rank, reverse=True)
    if not (before.failed or after.failed):
        rows += _result_changes(before, after)
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=object).astype({"change": float})


def _input_rank(row: list[object]) -> tuple[float, float]:
    """A sort key: (relative change, absolute change), since inputs come in different units.

    Settings, and changes that are not from one number to another, rank highest.
    """
    _, table, _, _, before, after, _ = row
    if table != "settings" and isinstance(before, float) and isinstance(after, float):
        size = abs(after - before)
        return round(size / max(abs(before), abs(after)), 9), size
    return np.inf, 0


def _input_tables(run: RunRecord) -> dict[str, pd.DataFrame]:
    network = run.given_network()
    columns = network.tables()
    samples = columns["demand_points"].pop("sample")
    del columns["demand_points"]["observations"]
    columns["demand_points"] |= {
        "sample_mean": [sample.mean() if len(sample) else np.nan for sample in samples],
        "sample_deviation": [sample.std(ddof=1) if len(sample) else np.nan for sample in samples],
    }
    tables = {name: pd.DataFrame(table).replace(np.inf, np.nan) for name, table in columns.items()}
    tables = {name: _comparable(name, table) for name, table in (tables | run.more_inputs()).items()}
    settings = {name: value for name, value in network.settings.items() if name != "holiday_dates"}
    return {"settings": pd.DataFrame([settings], index=[""]), **tables}


def _comparable(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Stock and forecasts are summed: by bag and by day, two nights would differ in thousands of rows."""
    table = _indexed_by_id(name, table)
    if name == "demand_forecast":
        first_week = table.groupby(level=0).head(_DAYS_OF_FORECAST)
        return _sum_by_id(first_week["units"]).to_frame("units_in_a_week")
    return _sum_by_id(table["units"]).to_frame() if name == "stock" else table


def _indexed_by_id(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """The table, indexed by its key columns joined with spaces. Dates become text."""
    table = table.astype(dict.fromkeys(table.select_dtypes("datetime"), "str"))
    first, *others = (table[key].astype("str").fillna("") for key in _KEYS[name])
    ids = reduce(lambda text, more: (text + " " + more).str.strip(), others, first)
    return table.drop(columns=_KEYS[name]).set_axis(pd.Index(ids, name=None))


def _sum_by_id(values: "pd.Series[float]") -> "pd.Series[float]":
    return values.astype(float).groupby(level=0, sort=False).sum()


def _cell_changes(before: pd.DataFrame, after: pd.DataFrame) -> Iterator[list[object]]:
    """[id, column, before, after, change] for each row that was removed or added, and each changed cell."""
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


def _result_changes(before: RunRecord, after: RunRecord) -> Iterator[list[object]]:
    for names in _TOTALS:
        old, new = (
            pd.Series({name: run.totals[name] for name in names if name in run.totals}, dtype=float)
            for run in (before, after)
        )
        yield from (["total", "", "", *row] for row in _differences(old, new))
    both = before.result_tables(), after.result_tables()
    for section, table, column in _SECTIONS:
        if table in both[0]:
            old, new = (_sum_by_id(_indexed_by_id(table, tables[table])[column]) for tables in both)
            if section == "risk":  # a hospital that is gone has not become safe
                old, new = old.align(new, join="inner")
            yield from ([section, table, name, column, *figures] for name, *figures in _differences(old, new))


def _differences(
    before: "pd.Series[float]", after: "pd.Series[float]"
) -> Iterator[tuple[str, float, float, float]]:
    """(id, before, after, change), largest first. An id that one side lacks is NaN there, and counts as 0."""
    before, after = before.align(after)
    change = after.fillna(0) - before.fillna(0)
    ranked = change.abs().sort_values(ascending=False, kind="stable")
    real = ranked.index[ranked > _SOLVER_NOISE * np.fmax(before.max(), after.max())]
    return zip(real, before[real], after[real], change[real], strict=True)


def sharp_moves(earlier: Run, plan: Plan) -> list[Finding]:
    """One warning that names what moved sharply since the earlier run, or none."""
    totals = plan_totals(plan)
    supply = dict(zip(plan.demand_points["facility"], plan.supply, strict=True))
    moves = [
        f"{label} from {earlier.totals[name]:,.7g} to {totals[name]:,.7g}"
        for name, label in (("collected", "units collected"), ("objective", "total cost"))
        if abs(totals[name] - earlier.totals[name]) > _SHARP_TOTAL * earlier.totals[name]
    ]
    before = earlier.demand_points.set_index("facility")["projected_demand"].to_dict()
    floor = _LEAST_SUPPLY_MOVE * earlier.totals["delivered"] / len(before)
    change = {name: abs(now - before[name]) for name, now in supply.items() if name in before}
    moved = [name for name, size in change.items() if size > max(_SHARP_SUPPLY * before[name], floor)]
    moved.sort(key=change.__getitem__, reverse=True)
    if moved:
        each = (f"{quoted(name)} from {before[name]:,.4g} to {supply[name]:,.4g}" for name in moved)
        moves.append(f"supply to {first_few(each, len(moved))}")
    if not moves:
        return []
    text = (
        f"The plan moved sharply since run {earlier.run_id}: {'; '.join(moves)}. `bloodnet diff` shows why."
    )
    return [Finding(Code.PLAN_MOVED_SHARPLY, "", text)]
