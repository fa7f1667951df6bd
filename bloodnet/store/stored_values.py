"""What each column may hold, and the words for a value that it may not.

SQLite lets any column hold anything, and neither database looks inside JSON. A run's seal shows that its rows
were edited; here the value is named. Regions and studies have no seal, so every read of them is checked.
"""

import datetime as dt
import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bloodnet.errors import DatabaseError, InputError
from bloodnet.findings import quoted
from bloodnet.model.run import Run
from bloodnet.model.study import POLICIES, REPLAYED, STUDY_KINDS
from bloodnet.region.declarations import InputColumn
from bloodnet.region.rules import out_of_bounds, parse_value
from bloodnet.region.tables import TABLES
from bloodnet.region.tables.settings import SETTINGS
from bloodnet.region.values.blood import blood_group
from bloodnet.region.values.workdays import read_weekdays
from bloodnet.stock.run import Dispatch
from bloodnet.store.rows import TableRows, Values, as_stored, content_columns, plain_values
from bloodnet.store.schema.regions import REGION_TABLES, demand_history, link_history

_LARGEST_WHOLE = 2**63
# A day that is planned, or is history, is within these. An expiry or a closure's end may be any date.
_PLAUSIBLE_YEARS = range(1900, 2200)
_NOT_UTF8 = re.compile("[\udc80-\udcff]")  # as `connections` decodes such bytes


class DamagedValueError(DatabaseError):
    """The database holds a value that bloodnet cannot have written."""


class Rule(NamedTuple):
    words: str  # as in "which is not ..."
    allows: Callable[[Any], bool]
    allows_null: bool = True  # where the column does


def _is_text(value: object) -> bool:
    return isinstance(value, str) and not _NOT_UTF8.search(value)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


def _is_whole(value: object) -> bool:
    return isinstance(value, int) and abs(value) < _LARGEST_WHOLE


def _is_date(value: Any) -> bool:
    return bool(dt.date.fromisoformat(value).isoformat() == value)


def is_plausible_day(value: Any) -> bool:
    return _is_date(value) and int(value[:4]) in _PLAUSIBLE_YEARS


def _fits(value: Any, shape: Any) -> bool:
    """A shape is a test; `[shape]`, a list; `{str: shape}`, an object; or a tuple, a list of so many."""
    if isinstance(shape, tuple):
        return isinstance(value, list) and len(value) == len(shape) and all(map(_fits, value, shape))
    if isinstance(shape, list):
        return isinstance(value, list) and all(_fits(item, shape[0]) for item in value)
    if isinstance(shape, dict):
        return isinstance(value, dict) and all(_fits(item, shape[str]) for item in value.values())
    return bool(shape(value))


def json_rule(shape: Any) -> Rule:
    return Rule(
        "the JSON that bloodnet wrote", lambda text: _is_text(text) and _fits(json.loads(text), shape)
    )


def one_of(*choices: str) -> Rule:
    return Rule(f"one of {', '.join(choices)}", choices.__contains__)


def _is_scalar(value: object) -> bool:
    return value is None or _is_text(value) or _is_number(value) or value == math.inf


def _are_settings(settings: Any) -> bool:
    return isinstance(settings, dict) and all(
        _declared_rule(SETTINGS[name]).allows(value) for name, value in settings.items() if name in SETTINGS
    )


def _declared_rule(column: InputColumn) -> Rule:
    """For a value that was read from a region's files."""

    def allows(value: Any) -> bool:
        if column.is_number:
            return _is_number(value) and not out_of_bounds(column, np.array([value], float))[0]
        if column.type == "date":
            return is_plausible_day(value) if column in SETTINGS.values() else _is_date(value)
        if column.name == "blood_group":
            return bool(blood_group(value) == value)
        if value and (column.parse or column.type == "numbers"):
            parse_value(column, value)
        return _is_text(value)

    return one_of(*column.choices) if column.type == "choice" else Rule("a value that it can have", allows)


_TEXTS, _SCALARS = json_rule([_is_text]), json_rule({str: _is_scalar})
_WEEKDAYS = Rule("a list of weekdays", lambda text: read_weekdays(text) == text)
_KEPT_BAGS = ([_is_text], *(_is_text,) * 3, _is_date, _is_text, _is_whole, *(_is_text,) * 3)
# By column, or by table and column.
_RULES = {
    **dict.fromkeys(("runs.changes", "warnings", "assumptions", "route", "missed_products"), _TEXTS),
    **dict.fromkeys(("changes", "versions", "inputs.settings"), _SCALARS),
    **dict.fromkeys(("sample", "input_forecast.mean", "input_forecast.variance"), json_rule([_is_number])),
    "amendment_results.links": json_rule(
        [(_is_text, _is_text, [(_is_text, _is_whole, _is_whole)], [_KEPT_BAGS])]
    ),
    "changed_lines": json_rule([(*(_is_text,) * 4, _is_whole, _is_whole, _is_text)]),
    **dict.fromkeys(
        ("links.weekdays", "region_firm_orders.weekdays", "input_firm_orders.weekdays"), _WEEKDAYS
    ),
    "regions.source": Rule("a path", lambda text: _is_text(text) and "\0" not in text),
    "region_stock.counted": Rule("a possible date", is_plausible_day),
    "policy": one_of(*POLICIES),
    "regions.settings": json_rule(_are_settings),
    "regions.findings": json_rule([(_is_scalar,) * 3]),
    "regions.stock_faults": json_rule({str: [_is_text]}),
    "runs.kind": one_of(Run.kind, Dispatch.kind),
    "runs.purpose": one_of("plan", "what_if"),
    "runs.status": one_of(Run.success_status, Dispatch.success_status, "failed"),
    "studies.kind": one_of(*STUDY_KINDS, "replay"),
    "study_results.status": one_of(Run.success_status, "failed"),
    "replay_totals.status": one_of(REPLAYED, "failed"),
}
_INPUT_TABLES = {table: name for name, table in REGION_TABLES.items()}
_INPUT_TABLES |= {demand_history: "demand_history", link_history: "link_history"}


@cache
def _rule_of(column: sa.Column[Any]) -> Rule:
    table, kind = column.table, column.type
    if rule := _RULES.get(f"{table.name}.{column.name}") or _RULES.get(column.name):
        return rule
    if isinstance(kind, sa.DateTime):
        return Rule("a time", lambda value: bool(dt.datetime.fromisoformat(value)))
    if isinstance(kind, sa.Date):
        is_any_date = table in REGION_TABLES.values() or table.name.startswith("input_")
        return Rule("a possible date", _is_date if is_any_date else is_plausible_day)
    if table in _INPUT_TABLES and not column.primary_key:
        return _declared_rule(TABLES[_INPUT_TABLES[table]][column.info.get("name", column.name)])
    if isinstance(kind, sa.Integer):
        return Rule("a whole number", _is_whole)
    return Rule("a number", _is_number) if isinstance(kind, sa.Double) else Rule("text", _is_text)


def filled(*columns: sa.Column[Any]) -> dict[str, Rule]:
    """These columns' rules, for rows in which they cannot be null."""
    return {column.name: _rule_of(column)._replace(allows_null=False) for column in columns}


def value_fault(column: sa.Column[Any], value: Any, rule: Rule | None = None, row: str = "") -> str | None:
    """A sentence, if the column cannot hold the value. A `rule` replaces the column's own."""
    rule = rule or _rule_of(column)
    if value is None and column.nullable and rule.allows_null:
        return None
    try:
        if value is not None and rule.allows(value):
            return None
    except (InputError, ArithmeticError, AttributeError, RecursionError, TypeError, ValueError):
        pass
    return f"Table {column.table.name}, column {column.name}{row}: {_shown(value)} is not {rule.words}."


def _shown(value: object) -> str:
    if isinstance(value, str):
        return quoted(as_text(value))
    return "null" if value is None else "a blob" if isinstance(value, bytes) else str(value)


def as_text(value: object) -> str:
    """Any stored value, in letters that can be printed and written."""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return _NOT_UTF8.sub("\N{REPLACEMENT CHARACTER}", text)


def column_faults(
    table: sa.Table, columns: Mapping[str, Values], rules: Mapping[str, Rule] | None = None
) -> Iterator[str]:
    """A sentence on the first bad value of each of these columns. Each distinct value is tested once."""
    keys = [column.name for column in table.primary_key if column.name in columns]
    for name, values in columns.items():
        column, rule, cells = table.c[name], (rules or {}).get(name), plain_values(values)
        for value in _worth_testing(cells):
            if value_fault(column, value, rule):
                at = next(at for at, cell in enumerate(cells) if cell is value or cell == value)
                row = ", ".join(f"{key} {as_text(columns[key][at])}" for key in keys if key != name)
                yield str(value_fault(column, value, rule, f", in the row with {row}" if row else ""))
                break


def _worth_testing(cells: list[Any]) -> list[Any]:
    """The distinct values; but of floats, which have only bounds to keep, the least and the greatest."""
    distinct = dict.fromkeys(cells)
    floats = [value for value in distinct if isinstance(value, float) and value == value]
    ends = [min(floats), max(floats)] if floats else []
    return [*ends, *(value for value in distinct if not isinstance(value, float) or value != value)]


def row_faults(table: sa.Table, rows: TableRows, rules: Mapping[str, Rule] | None = None) -> Iterator[str]:
    return column_faults(table, dict(zip(content_columns(table), rows.columns, strict=False)), rules)


def refuse_damaged(owner: str, faults: Iterable[str | None], remedy: str) -> None:
    """`owner` is the run, the region or the study that the values belong to."""
    if fault := next(filter(None, faults), None):
        raise DamagedValueError(f"{owner} cannot be read. {fault} {remedy}")


def readable_frame(
    connection: sa.Connection, query: sa.Select[Any], **taken_from: sa.Column[Any]
) -> pd.DataFrame:
    """The query's rows, with each bad value blanked and told in `fault`, so that no row hides another.

    `taken_from` gives the column behind each computed one. Any may be null, as after an outer join.
    """
    selected = dict(query.selected_columns.items())
    columns: dict[str, Any] = {name: getattr(each, "element", each) for name, each in selected.items()}
    columns |= taken_from
    query = query.with_only_columns(*(as_stored(each).label(name) for name, each in selected.items()))
    rows = []
    for found in connection.execute(query).mappings():
        faults = {
            name: fault
            for name, column in columns.items()
            if found[name] is not None and (fault := value_fault(column, found[name]))
        }
        rows.append({**found, **dict.fromkeys(faults), "fault": " ".join(faults.values()) or None})
    return pd.DataFrame(rows, columns=[*selected, "fault"])
