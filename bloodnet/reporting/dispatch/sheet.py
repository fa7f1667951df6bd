"""The morning sheet: one region's orders for one day, as the staff collect, pack and send them.

It is a workbook or a page to print, or a CSV file for other programs.
"""

import datetime as dt
import itertools
from collections.abc import Sequence
from operator import itemgetter
from pathlib import Path
from typing import Any

import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import counted
from bloodnet.reporting.dispatch.overview import action_lines, all_warnings
from bloodnet.reporting.dispatch.sheet_layout import (
    WIDTH,
    Bags,
    Cell,
    Field,
    MorningSheet,
    Part,
    sheet_workbook,
)
from bloodnet.reporting.dispatch.sheet_lines import collection_lines, shipment_lines
from bloodnet.reporting.files import new_file
from bloodnet.reporting.labels import Labels, run_name
from bloodnet.reporting.markup import render
from bloodnet.reporting.spreadsheets import write_table
from bloodnet.stock.run import Dispatch

_SUFFIXES = (".xlsx", ".csv", ".html", ".htm")

_CSV_COLUMNS = [
    *("region", "date", "run", "purpose", "product", "action", "link", "from", "to"),
    *("blood_group", "expiry", "units", "arrives", "bags", "note"),
]

_WHAT_IF_CAUTION = "WHAT-IF: DO NOT CARRY OUT"

_Line = dict[Any, Any]  # a row of `shipment_lines` or `collection_lines`


def write_sheet(dispatches: Sequence[Dispatch], path: Path) -> None:
    """Write one morning's orders for the staff.

    Args:
        dispatches: One for each product, all of one region and date. The sheet names any that failed.
        path: Its name ends in .xlsx, .csv, .html or .htm.

    Raises:
        InputError: The name or the place will not do, or the dispatches are of different mornings.
        SolveError: Every dispatch failed.
    """
    suffix = path.suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"Cannot write {path}. End the name in {' or '.join(_SUFFIXES)}.")
    if dispatches and all(dispatch.failed for dispatch in dispatches):
        dispatches[0].refuse_failed()
    if len({(dispatch.region, dispatch.date) for dispatch in dispatches if not dispatch.failed}) != 1:
        raise InputError("A sheet holds the orders of one region for one date.")
    if suffix == ".csv":
        write_table(_csv_table(dispatches), path)
        return
    sheet = _contents(dispatches)
    is_workbook = suffix == ".xlsx"
    content = (
        sheet_workbook(sheet) if is_workbook else render("sheet.html", sheet=sheet, width=WIDTH).encode()
    )
    with new_file(path) as draft:
        draft.write_bytes(content)


def _csv_table(dispatches: Sequence[Dispatch]) -> pd.DataFrame:
    """A row an order. It is for other programs, so facilities go by their ids."""
    planned = [dispatch for dispatch in dispatches if not dispatch.failed]
    collected, sent = collection_lines(planned), shipment_lines(planned)
    failed = [
        {"run": one.run_id, "product": one.product, "action": "failed", "note": one.reason}
        for one in dispatches
        if one.failed
    ]
    collected = collected.assign(
        action=collected["is_import"].map({False: "collect", True: "import"}),
        link=["; ".join(route) for route in collected["route"]],
        arrives=collected["available"],
        **{
            "from": collected["site"].mask(collected["is_import"], collected["origin"]),
            "to": collected["facility"],
        },
    )
    sent = sent.assign(
        action=sent["is_transfer"].map({False: "send", True: "transfer"}), bags=sent["bags"].map("; ".join)
    )
    rows = [*failed, *collected.to_dict("records"), *sent.to_dict("records")]
    purpose = _WHAT_IF_CAUTION if any(dispatch.changes for dispatch in dispatches) else "orders"
    table = pd.DataFrame(rows, columns=_CSV_COLUMNS, dtype=object)
    return table.assign(region=planned[0].region, date=planned[0].date, purpose=purpose)


def _contents(dispatches: Sequence[Dispatch]) -> MorningSheet:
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
    runs = [f"{one.product}: {run_name(one)}{' FAILED' * one.failed}" for one in dispatches]
    return MorningSheet(
        header=" · ".join([labels.region, labels.planned_period, *runs]),
        caution=_WHAT_IF_CAUTION if any(dispatch.changes for dispatch in dispatches) else "",
        parts=[
            _summary(dispatches, labels, collections, numbered),
            *_collections(collections[~collections["is_import"]], "Collections"),
            *_collections(collections[collections["is_import"]], "Imports"),
            *(_pick_list(name, van, problem.date, has_groups, has_bags) for name, van in numbered),
        ],
    )


def _grouped(lines: pd.DataFrame, *keys: str) -> list[list[_Line]]:
    return [list(group) for _, group in itertools.groupby(lines.to_dict("records"), itemgetter(*keys))]


def _units_by_product(lines: Sequence[_Line]) -> str:
    units: dict[str, int] = {}
    for line in lines:
        units[line["product"]] = units.get(line["product"], 0) + line["units"]
    return ", ".join(f"{product} {count:,}" for product, count in units.items())


def _summary(
    dispatches: Sequence[Dispatch],
    labels: Labels,
    collections: pd.DataFrame,
    vans: list[tuple[str, list[_Line]]],
) -> Part:
    changes = dict.fromkeys(change for dispatch in dispatches for change in dispatch.changes)
    warnings = all_warnings(dispatches)
    collected, imported = (
        _units_by_product(collections[collections["is_import"] == flag].to_dict("records"))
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
        rows=[[name, van[0]["from_name"], van[0]["to_name"], _units_by_product(van)] for name, van in vans],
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
        routes = []
        for line in lines:
            stops = [line["site_name"] if are_imports else "", line["onward_route"]]
            route = " → ".join(filter(None, stops)) or line["site_name"]
            routes.append(f"{line['units']:,} to " * (len(lines) > 1) + f"{route}, ready {line['available']}")
        first, units = lines[0], sum(line["units"] for line in lines)
        rows.append([first[where], first["product"], first["blood_group"] or "any", units, "\n".join(routes)])
    fields = [
        Field("From" if are_imports else "Site", 24),
        *(Field("Product", 13), Field("Group", 8), Field("Units", 9, is_number=True)),
        Field("Where it goes", 36),
    ]
    in_all = _units_by_product(ordered.to_dict("records"))
    return [Part(title, title, [f"Units in all: {in_all}."], fields, rows)]


def _pick_list(name: str, van: list[_Line], today: dt.date, has_groups: bool, has_bags: bool) -> Part:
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
        lines=[f"{units}: {_units_by_product(van)}. Arrives {arrives}. Link: {first['link']}"],
        fields=fields,
        rows=rows,
        signatures=("Picked by", "Checked by", "Received by"),
    )
