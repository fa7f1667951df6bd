"""What each page of the sheet says."""

import datetime as dt
import itertools
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

import pandas as pd

from bloodnet.findings import counted
from bloodnet.reporting.dispatch.overview import action_lines, all_warnings
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.sheet.layout import WIDTH, Bags, Cell, Field, Part, Sheet
from bloodnet.reporting.sheet.lines import collection_lines, shipment_lines
from bloodnet.stock.run import Dispatch

WHAT_IF = "WHAT-IF: DO NOT CARRY OUT"

Line = dict[Any, Any]


def sheet_contents(dispatches: Sequence[Dispatch]) -> Sheet:
    """A summary, the collections and imports, then a pick list for each van and each transfer."""
    planned = [dispatch for dispatch in dispatches if not dispatch.failed]
    problem = planned[0].checked_tables()[0]
    labels, collections = Labels.of(problem.network), collection_lines(planned)
    lines = shipment_lines(planned)
    # Products may have links of their own, and so may use one id for different ends.
    vans = _grouped(lines, "from", "to", "link")
    numbered = [
        (f"{kind} {count}", van)
        for kind, is_transfer in (("Van", False), ("Transfer", True))
        for count, van in enumerate((van for van in vans if van[0]["is_transfer"] == is_transfer), 1)
    ]
    has_groups = any(dispatch.checked_tables()[0].groups != [""] for dispatch in planned)
    has_bags = bool(lines["bags"].map(len).any())
    return Sheet(
        stamp=" · ".join([labels.region, labels.planned_period, *map(_run, dispatches)]),
        caution=WHAT_IF if any(dispatch.changes for dispatch in dispatches) else "",
        parts=[
            _summary(dispatches, labels, collections, numbered),
            *_collections(collections[~collections["is_import"]], "Collections"),
            *_collections(collections[collections["is_import"]], "Imports"),
            *(_pick_list(name, van, problem.date, has_groups, has_bags) for name, van in numbered),
        ],
    )


def _grouped(lines: pd.DataFrame, *keys: str) -> list[list[Line]]:
    return [list(group) for _, group in itertools.groupby(lines.to_dict("records"), itemgetter(*keys))]


def _run(dispatch: Dispatch) -> str:
    run = "dry run" if dispatch.run_id is None else f"run {dispatch.run_id}"
    return f"{dispatch.product}: {run}{' FAILED' * dispatch.failed}"


def _by_product(lines: Sequence[Line]) -> str:
    units: dict[str, int] = {}
    for line in lines:
        units[line["product"]] = units.get(line["product"], 0) + line["units"]
    return ", ".join(f"{product} {count:,}" for product, count in units.items())


def _summary(
    dispatches: Sequence[Dispatch],
    labels: Labels,
    collections: pd.DataFrame,
    vans: list[tuple[str, list[Line]]],
) -> Part:
    changes = dict.fromkeys(change for dispatch in dispatches for change in dispatch.changes)
    warnings = all_warnings(dispatches)
    collected, imported = (
        _by_product(collections[collections["is_import"] == flag].to_dict("records"))
        for flag in (False, True)
    )
    transfers = sum(van[0]["is_transfer"] for _, van in vans)
    lines = [
        *[f"What if: {', '.join(changes)}."] * bool(changes),
        labels.past_note(),
        *(f"NO ORDERS for {one.product}. Its run failed: {one.reason}" for one in dispatches if one.failed),
        *action_lines(dispatches),
        f"Units to collect: {collected or 'none'}." + f" To import: {imported}." * bool(imported),
        f"Send {counted(len(vans) - transfers, 'van')} and {counted(transfers, 'transfer')}.",
        *[f"This summary ends with {counted(len(warnings), 'warning')}."] * bool(warnings),
    ]
    return Part(
        tab="Summary",
        title=f"Orders for {labels.planned_period}",
        lines=list(filter(None, lines)),
        fields=[Field("Pick list", 13), Field("From", 23), Field("To", 27), Field("Load", 27)],
        rows=[[name, van[0]["from_name"], van[0]["to_name"], _by_product(van)] for name, van in vans],
        notes=[f"Warning: {warning}" for warning in warnings],
    )


def _collections(collections: pd.DataFrame, title: str) -> list[Part]:
    """One row for each site, product and group, so that a site reads its own figure without adding up."""
    if collections.empty:
        return []
    are_imports = bool(collections["is_import"].all())
    where = "origin_name" if are_imports else "site_name"
    ordered = collections.sort_values([where, "product", "blood_group"], kind="stable")
    rows: list[list[Cell]] = []
    for lines in _grouped(ordered, where, "product", "blood_group"):
        ways = []
        for line in lines:
            way = (
                " → ".join(filter(None, [line["site_name"] * are_imports, line["way"]])) or line["site_name"]
            )
            ways.append(f"{line['units']:,} to " * (len(lines) > 1) + f"{way}, ready {line['available']}")
        first, units = lines[0], sum(line["units"] for line in lines)
        rows.append([first[where], first["product"], first["blood_group"] or "any", units, "\n".join(ways)])
    fields = [
        Field("From" if are_imports else "Site", 24),
        *(Field("Product", 13), Field("Group", 8), Field("Units", 9, is_number=True)),
        Field("Where it goes", 36),
    ]
    return [Part(title, title, [f"Units in all: {_by_product(ordered.to_dict('records'))}."], fields, rows)]


def _pick_list(name: str, van: list[Line], today: dt.date, has_groups: bool, has_bags: bool) -> Part:
    first = van[0]
    fields = [
        Field("Product", 14),
        *[Field("Group", 8)] * has_groups,
        *(Field("Expiry", 12), Field("Units", 9, is_number=True)),
    ]
    fields.append(Field("Bags" if has_bags else "Notes", WIDTH - sum(field.width for field in fields)))
    rows: list[list[Cell]] = [
        [
            line["product"],
            *[line["blood_group"]] * has_groups,
            line["expiry"],
            line["units"],
            Bags(line["bags"], line["note"]),
        ]
        for line in van
    ]
    arrives = "today" if first["arrives"] == today else f"on {first['arrives']:%A} {first['arrives']}"
    units = counted(sum(line["units"] for line in van), "unit")
    return Part(
        tab="Transfers" if first["is_transfer"] else f"From {first['from_name']}",
        title=f"{name}: {first['from_name']} to {first['to_name']}",
        lines=[f"{units}: {_by_product(van)}. Arrives {arrives}. Link: {first['link']}"],
        fields=fields,
        rows=rows,
        signatures=("Picked by", "Checked by", "Received by"),
    )
