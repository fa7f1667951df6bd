"""The nightly run, which nobody watches.

For each region: make its runs (nightly_runs.py), store and log each, and write the reports. A failure at any
step is recorded, and stops nothing else.
"""

import logging
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from bloodnet.analysis.scenario import as_texts
from bloodnet.errors import BloodnetError, reason_for
from bloodnet.model.run import RunRecord
from bloodnet.pipeline.auditing import write_page
from bloodnet.pipeline.dispatching import DispatchHandler
from bloodnet.pipeline.handler import Job
from bloodnet.pipeline.nightly_runs import Handler, Outcome, make_runs
from bloodnet.pipeline.sheets import (
    file_name,
    file_prefixes,
    nightly_sheets,
    unstored_failure,
    write_nightly_sheet,
)
from bloodnet.reporting.dispatch.alerts import dropped_alerts
from bloodnet.stock.run import Dispatch
from bloodnet.store import regions
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.nightly_lock import nightly_lock
from bloodnet.store.regions import RegionEntry
from bloodnet.store.runs import FinishedRun

log = logging.getLogger("bloodnet.nightly")

COLUMNS = [
    "region",
    "outcome",
    "run_id",
    "objective",
    "collected",
    "reason",
    "warnings",
    "report",
    "product",
    "sheet",
]

Row = dict[str, object]


def nightly(
    names: Iterable[str] = (), *, db: DatabaseName = None, reports: str | os.PathLike[str] | None = None
) -> pd.DataFrame:
    """Reload each region whose files changed, and plan it again. A region with stock is dispatched.

    Args:
        names: The regions. By default, all that are not retired.
        db: The database, as for `run`.
        reports: A folder for each run's report, and for the morning's sheets.

    Returns:
        A row for each region, or each product of a region with stock. Its `outcome` is planned, unchanged
        or failed. A failure raises nothing, and stops no other row.

    Raises:
        InputError: There is no such region.
        DatabaseError: The database cannot be used.
    """
    database = Database(db)
    database.upgrade_if_file()
    with database.reading() as connection:
        entries = regions.list_regions(connection)
        # With no region at all, looking for the only one gives the message.
        asked: Iterable[str | None] = as_texts(names) or (
            [None] if not entries else [name for name, entry in entries.items() if not entry.retired]
        )
        wanted = dict.fromkeys(regions.find_region(connection, name).name for name in asked)
    if not wanted:
        log.info("Every region is retired, so there is nothing to plan.")
    with nightly_lock(
        database.address, lambda: log.info("Another nightly run is under way; waiting for it.")
    ):
        prefixes = {} if reports is None else file_prefixes(entries, Path(reports))
        rows = [row for name in wanted for row in _region_rows(database, name, prefixes.get(name))]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"run_id": "Int64"})


def _region_rows(database: Database, name: str, prefix: Path | None) -> list[Row]:
    """Not even a bug that one region or product sets off may cost the others their runs.

    `prefix` starts the path of each report and sheet.
    """
    products: list[str] = []
    try:
        with database.reading() as connection:
            entry = regions.find_region(connection, name)
            products = regions.stored_products(connection, entry.region_id)
        handler, tonight = make_runs(database, entry, products)
    except Exception as error:
        rows = [_failed_row(name, "", error)]
        if prefix and (products or nightly_sheets(prefix)):
            _write_sheet([unstored_failure(name, "", error)], rows, prefix, is_new=True)
        return rows
    runs: list[RunRecord] = []
    rows, is_new = [], False
    for product, each, batch in tonight:
        try:
            outcome = each if isinstance(each, Outcome) else _store(handler, entry, each, batch)
            run, row = outcome.run, _logged_row(handler, outcome)
            is_new |= outcome.is_new
            if prefix and not run.failed:
                row |= _write_report(handler, outcome, prefix)
        except Exception as error:
            run, row = unstored_failure(name, product, error), _failed_row(name, product, error)
        runs.append(run)
        rows.append(row)
    if prefix and isinstance(handler, DispatchHandler):
        dropped = [product for product in products if product not in {run.product for run in runs}]
        _write_sheet(list(map(handler.narrowed, runs)), rows, prefix, is_new, dropped_alerts(dropped))
    elif prefix and products:
        gone = BloodnetError("The region no longer has a table products with any row.")
        _write_sheet([unstored_failure(name, product, gone) for product in products], rows, prefix, is_new)
    return rows


def _store(handler: Handler, entry: RegionEntry, finished: FinishedRun, batch: Sequence[Job[Any]]) -> Outcome:
    """Results that cannot be stored leave a failed run, if that can be."""
    try:
        run = handler.store(entry, finished, batch)
    except Exception as error:
        run = handler.store(entry, finished.without_results(reason_for(error)))
    return Outcome(run, True, run.findings)


def _failed_row(region: str, product: str, error: Exception) -> Row:
    reason = _logged(error, f"{', '.join(filter(None, (region, product)))}: failed")
    return {
        "region": region,
        "product": product or None,
        "outcome": "failed",
        "reason": reason,
        "warnings": [],
    }


def _names(run: RunRecord) -> list[str]:
    """What tells it from the night's other runs."""
    return [run.region, run.product] if run.is_per_product else [run.region]


def _logged_row(handler: Handler, outcome: Outcome) -> Row:
    run, heading = outcome.run, ", ".join(_names(outcome.run))
    row: Row = {
        "region": run.region,
        "product": run.product or None,
        "run_id": run.run_id,
        "warnings": [finding.text for finding in outcome.findings],
    }
    for finding in outcome.findings:
        log.warning("%s: %s", heading, finding.text)
    if run.failed:
        return row | {"outcome": "failed", "reason": _logged(BloodnetError(run.reason), f"{heading}: failed")}
    happened = "planned as" if outcome.is_new else "unchanged since"
    log.info("%s: %s run %d: %s", heading, happened, run.run_id, handler.log_summary(run))
    figures = {name: run.totals.get(name) for name in ("objective", "collected")}
    return row | figures | {"outcome": "planned" if outcome.is_new else "unchanged"}


def _write_report(handler: Handler, outcome: Outcome, prefix: Path) -> Row:
    """A new run replaces a file that another database left in the folder."""
    run, heading = outcome.run, ", ".join(_names(outcome.run))
    path = Path("-".join([str(prefix), *map(file_name, _names(run)[1:]), f"run-{run.run_id}.html"]))
    try:
        if outcome.is_new or not os.path.exists(path):
            write_page(handler, run, path)
    except Exception as error:
        return {"reason": _logged(error, f"{heading}: the {run.kind} stands, but has no report")}
    log.info("%s: report in %s", heading, path)
    return {"report": str(path)}


def _write_sheet(
    runs: Sequence[Dispatch], rows: Sequence[Row], prefix: Path, is_new: bool, alerts: Sequence[str] = ()
) -> None:
    """Also notes in each row where the sheet is, or why there is none."""
    region = runs[0].region
    try:
        written = {"sheet": str(write_nightly_sheet(runs, prefix, is_new, alerts))}
        log.info("%s: the morning's sheet in %s", region, written["sheet"])
    except Exception as error:
        written = {"reason": _logged(error, f"{region}: the morning's sheet is not in order")}
    for row in rows:
        row |= written | ({"reason": row["reason"]} if row["outcome"] == "failed" else {})


def _logged(error: Exception, heading: str) -> str:
    reason = reason_for(error)
    for line in reason.splitlines():
        log.error("%s: %s", heading, line)
    return reason
