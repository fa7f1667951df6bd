"""Write the sheet in the format that its file's name asks for."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from bloodnet.errors import InputError
from bloodnet.reporting.files import new_file
from bloodnet.reporting.sheet.contents import WHAT_IF, sheet_contents
from bloodnet.reporting.sheet.layout import WIDTH
from bloodnet.reporting.sheet.lines import collection_lines, shipment_lines
from bloodnet.reporting.sheet.workbook import sheet_workbook
from bloodnet.reporting.spreadsheets import write_table
from bloodnet.reporting.templates import render
from bloodnet.stock.run import Dispatch

SHEET_SUFFIXES = (".xlsx", ".csv", ".html", ".htm")

_CSV_COLUMNS = [
    *("region", "date", "run", "purpose", "product", "action", "link", "from", "to"),
    *("blood_group", "expiry", "units", "arrives", "bags", "note"),
]


def write_sheet(dispatches: Sequence[Dispatch], path: Path) -> None:
    """Write one morning's orders for the staff.

    Args:
        dispatches: One for each product, all of one region and date. The sheet names any that failed.
        path: Its name ends in one of `SHEET_SUFFIXES`.

    Raises:
        InputError: The name or the place will not do, or the dispatches are of different mornings.
        SolveError: Every dispatch failed.
    """
    suffix = path.suffix.lower()
    if suffix not in SHEET_SUFFIXES:
        raise InputError(f"Cannot write {path}. End the name in {' or '.join(SHEET_SUFFIXES)}.")
    if dispatches and all(dispatch.failed for dispatch in dispatches):
        dispatches[0].refuse_failed()
    if len({(dispatch.region, dispatch.date) for dispatch in dispatches if not dispatch.failed}) != 1:
        raise InputError("A sheet holds the orders of one region for one date.")
    if suffix == ".csv":
        write_table(_one_table(dispatches), path)
        return
    sheet = sheet_contents(dispatches)
    is_workbook = suffix == ".xlsx"
    content = (
        sheet_workbook(sheet) if is_workbook else render("sheet.html", sheet=sheet, width=WIDTH).encode()
    )
    with new_file(path) as partial:
        partial.write_bytes(content)


def _one_table(dispatches: Sequence[Dispatch]) -> pd.DataFrame:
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
    purpose = WHAT_IF if any(dispatch.changes for dispatch in dispatches) else "orders"
    table = pd.DataFrame(rows, columns=_CSV_COLUMNS, dtype=object)
    return table.assign(region=planned[0].region, date=planned[0].date, purpose=purpose)
