"""The morning sheet: one region's orders for one day, as the staff collect, pack and send them.

It is a workbook or a page to print, or a CSV file for other programs.
"""

import datetime as dt
import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from operator import itemgetter
from pathlib import Path
from typing import Any

import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import counted
from bloodnet.reporting.dispatch.alerts import (
    VanishedAlert,
    action_lines,
    failure_alerts,
    failure_lines,
    past_alerts,
    vanished_alerts,
)
from bloodnet.reporting.dispatch.overview import all_warnings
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
    *("product_codes", "origin", "who", "alert"),
]
_SUMMARY_FIELDS = [Field("Pick list", 13), Field("From", 23), Field("To", 27), Field("Load", 27)]

_WHAT_IF_CAUTION = "WHAT-IF: DO NOT CARRY OUT"

_Line = dict[Any, Any]  # a row of `shipment_lines` or `collection_lines`


def write_sheet(dispatches: Sequence[Dispatch], path: Path, alerts: Sequence[str] = ()) -> None:
    """Write one morning's orders for the staff.

    Args:
        dispatches: One for each product, all of one region and date. Any or all of them may have failed.
        path: Its name ends in .xlsx, .csv, .html or .htm.
        alerts: For the head of every page: what the dispatches themselves cannot show.

    Raises:
        InputError: The name or the place will not do, or the dispatches are of different mornings.
    """
    suffix = path.suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"Cannot write {path}. End the name in {' or '.join(_SUFFIXES)}.")
    planned = [dispatch for dispatch in dispatches if not dispatch.failed]
    if not dispatches or len({(dispatch.region, dispatch.date) for dispatch in planned}) > 1:
        raise InputError("A sheet holds the orders of one region for one date.")
    if planned:
        alerts = [*alerts, *past_alerts(Labels.of_run(planned[0]))]
    if suffix == ".csv":
        write_table(_csv_table(dispatches, alerts), path)
        return
    sheet = _contents(dispatches, alerts) if planned else _no_orders(dispatches, alerts)
    is_workbook = suffix == ".xlsx"
    content = (
        sheet_workbook(sheet) if is_workbook else render("sheet.html", sheet=sheet, width=WIDTH).encode()
    )
    with new_file(path) as draft:
        draft.write_bytes(content)


def _csv_table(dispatches: Sequence[Dispatch], alerts: Sequence[str]) -> pd.DataFrame:
    """A row an order, after the rows that say what is amiss. It is for programs, so facilities go by ids."""
    planned = [dispatch for dispatch in dispatches if not dispatch.failed]
    rows: list[_Line] = [
        {
            "run": one.run_id,
            "product": one.product,
            "action": "failed",
            "note": one.reason,
            "who": "the analyst",
        }
        for one in dispatches
        if one.failed
    ]
    check = {"action": "check", "units": 0}  # so that a script which adds up every row is still right
    rows += [
        {"run": one.run_id, "product": one.product, "to": at, "note": line, "who": who, **check}
        for one in dispatches
        for at, (_, who, line) in vanished_alerts([one]).items()
    ]
    rows += _csv_orders(planned) if planned else []
    common, vanished = [*failure_alerts(dispatches), *alerts], vanished_alerts(dispatches)
    for row in rows:
        row["alert"] = " ".join([*common, *_lines_on(vanished, [row.get("from"), row.get("to")])])
    purpose = _caution(dispatches) or "orders"
    table = pd.DataFrame(rows, columns=_CSV_COLUMNS, dtype=object)
    return table.assign(region=dispatches[0].region, date=(planned or dispatches)[0].date, purpose=purpose)


def _csv_orders(planned: Sequence[Dispatch]) -> list[_Line]:
    collected, sent = collection_lines(planned), shipment_lines(planned)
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
        action=sent["is_transfer"].map({False: "send", True: "transfer"}),
        bags=sent["bags"].map("; ".join),
        product_codes=["; ".join(codes) if any(codes) else "" for codes in sent["product_codes"]],
        who=[f"{name} sends" for name in sent["from_name"]],
    )
    return [*collected.to_dict("records"), *sent.to_dict("records")]


def _lines_on(vanished: Mapping[str, VanishedAlert], facilities: Iterable[Any]) -> list[str]:
    return [vanished[facility].line for facility in dict.fromkeys(facilities) if facility in vanished]


def _caution(dispatches: Sequence[Dispatch]) -> str:
    return _WHAT_IF_CAUTION if any(dispatch.changes for dispatch in dispatches) else ""


def _header(dispatches: Sequence[Dispatch], when: str) -> str:
    def outcome(run: Dispatch) -> str:
        return run_name(run) if not run.failed else f"{run_name(run)} FAILED" if run.run_id else "FAILED"

    runs = [f"{one.product}: {outcome(one)}" for one in dispatches if one.product]
    return " · ".join(filter(None, [dispatches[0].region, when, *runs]))


def _no_orders(dispatches: Sequence[Dispatch], alerts: Sequence[str]) -> MorningSheet:
    """It takes the place of a sheet, so that nobody goes looking for an older one."""
    lines = ["Do not pick from an earlier sheet.", *failure_lines(dispatches)]
    alerts = [*failure_alerts(dispatches), *alerts]
    part = Part("Summary", "No orders", lines, _SUMMARY_FIELDS, rows=[], alerts=alerts)
    header = _header(dispatches, f"tried at {dispatches[0].started_at[:16]} UTC")
    return MorningSheet(header, _caution(dispatches), [part])


def _contents(dispatches: Sequence[Dispatch], alerts: Sequence[str]) -> MorningSheet:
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
    vanished, common = vanished_alerts(dispatches), [*failure_alerts(dispatches), *alerts]
    parts = [
        replace(
            _summary(dispatches, labels, collections, numbered), alerts=[*common, *action_lines(dispatches)]
        )
    ]
    for title, is_import in (("Collections", False), ("Imports", True)):
        if len(rows := collections[collections["is_import"] == is_import]):
            own = _lines_on(vanished, rows["facility"])
            parts.append(replace(_collections(rows, title), alerts=[*common, *own]))
    for name, van in numbered:
        own = _lines_on(vanished, [van[0]["from"], van[0]["to"]])
        on_van = [*failure_alerts(dispatches, telephone=van[0]["to_name"]), *alerts, *own]
        parts.append(replace(_pick_list(name, van, problem.date, has_groups, has_bags), alerts=on_van))
    return MorningSheet(_header(dispatches, labels.planned_period), _caution(dispatches), parts)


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
        *failure_lines(dispatches),
        f"Units to collect: {collected or 'none'}." + f" To import: {imported}." * bool(imported),
        f"Send {counted(len(vans) - transfers, 'van')} and {counted(transfers, 'transfer')}.",
        *[f"This summary ends with {counted(len(warnings), 'warning')}."] * bool(warnings),
    ]
    return Part(
        tab="Summary",
        title=f"Orders for {labels.planned_period}",
        lines=lines,
        fields=_SUMMARY_FIELDS,
        rows=[[name, van[0]["from_name"], van[0]["to_name"], _units_by_product(van)] for name, van in vans],
        notes=[f"Warning: {warning}" for warning in warnings],
    )


def _collections(collections: pd.DataFrame, title: str) -> Part:
    """One row for each site, product and group, so that a site reads its own figure without adding up."""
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
        group, who = first["blood_group"] or "any", "\n".join(dict.fromkeys(line["who"] for line in lines))
        rows.append([first[where], first["product"], group, units, "\n".join(routes), who])
    fields = [
        Field("From" if are_imports else "Site", 15),
        *(Field("Product", 11), Field("Group", 7), Field("Units", 8, is_number=True)),
        *(Field("Where it goes", 29), Field("Who acts", 20)),
    ]
    in_all = _units_by_product(ordered.to_dict("records"))
    return Part(title, title, [f"Units in all: {in_all}."], fields, rows)


def _labelled(number: str, code: str) -> str:
    return f"{number} ({code})" if code else number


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
            Bags(list(map(_labelled, line["bags"], line["product_codes"])), line["note"]),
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
