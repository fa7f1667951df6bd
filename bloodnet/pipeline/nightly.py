"""The nightly run, which nobody watches.

For each region: reload its files if they changed, prepare its runs, solve those whose inputs are new, store
and log each, and write the reports. A failure at any step is recorded, and stops nothing else.
"""

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from bloodnet.analysis.scenario import Scenario, as_texts
from bloodnet.errors import BloodnetError, InputError, reason_for
from bloodnet.findings import Code, Finding, name_list
from bloodnet.model.run import RunRecord
from bloodnet.pipeline.auditing import write_page
from bloodnet.pipeline.dispatching import DispatchHandler
from bloodnet.pipeline.handler import Job, Prepared, RunHandler
from bloodnet.pipeline.loading import load_files, stored_region
from bloodnet.pipeline.planning import PlanHandler
from bloodnet.pipeline.sheets import (
    file_name,
    file_prefixes,
    nightly_sheets,
    unstored_failure,
    write_nightly_sheet,
)
from bloodnet.region.region import Region
from bloodnet.reporting.dispatch.alerts import dropped_alerts
from bloodnet.stock.run import Dispatch
from bloodnet.store import catalog, regions
from bloodnet.store.database import Database, DatabaseName, utc_now
from bloodnet.store.inputs import inputs_digest
from bloodnet.store.nightly_lock import nightly_lock
from bloodnet.store.regions import RegionEntry
from bloodnet.store.runs import FinishedRun, RunRequest, intact_run
from bloodnet_etl.read.sources import fingerprint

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


Handler = RunHandler[Any, Any]


class _Outcome(NamedTuple):
    """How one run of the night ended."""

    run: RunRecord  # the new one, or the latest if its inputs are unchanged
    is_new: bool
    findings: Sequence[Finding]  # to be logged tonight


class _Compared(NamedTuple):
    """A job, held against the latest run."""

    job: Job[Any]
    findings: Sequence[Finding]  # to add to its run, if it is solved
    unchanged: _Outcome | None  # None if it is due


class _Tonight(NamedTuple):
    product: str
    run: FinishedRun | _Outcome  # to be stored; or the outcome that nothing has changed
    batch: Sequence[Job[Any]] = ()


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
        handler, tonight = _make_runs(database, entry, products)
    except Exception as error:
        rows = [_failed_row(name, "", error)]
        if prefix and (products or nightly_sheets(prefix)):
            _write_sheet([unstored_failure(name, "", error)], rows, prefix, is_new=True)
        return rows
    runs: list[RunRecord] = []
    rows, is_new = [], False
    for product, each, batch in tonight:
        try:
            outcome = each if isinstance(each, _Outcome) else _store(handler, entry, each, batch)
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


def _handler(database: Database, has_stock: bool) -> Handler:
    return DispatchHandler(database) if has_stock else PlanHandler(database)


def _make_runs(
    database: Database, entry: RegionEntry, products_before: Sequence[str]
) -> tuple[Handler, Iterable[_Tonight]]:
    """A batch is solved only when the caller gets to it, and so after the earlier ones are stored."""
    started_at = utc_now()
    try:
        handler, region, prepared = _reload_and_prepare(database, entry, started_at)
    except Exception as error:
        # With no region to go by, each product of the last load gets a failed run.
        handler = _handler(database, bool(products_before))
        request, reason = RunRequest(handler.run_type.kind, entry.name, started_at), reason_for(error)
        return handler, [
            _Tonight(product, FinishedRun(replace(request, product=product), reason=reason))
            for product in products_before or [""]
        ]
    dropped = _dropped_product_warnings(products_before, region)
    prepared = {name: replace(each, findings=(*dropped, *each.findings)) for name, each in prepared.items()}
    return handler, (
        run for batch in handler.batches(prepared) for run in _make_batch(handler, region, batch)
    )


def _make_batch(handler: Handler, region: Region, batch: Prepared[Any]) -> list[_Tonight]:
    """If one job is due, all are: a van that now goes for one product should carry the others."""
    compared = {
        name: _compare_with_latest(handler, region, each) if isinstance(each, Job) else each
        for name, each in batch.items()
    }
    jobs = {name: each for name, each in compared.items() if isinstance(each, _Compared)}
    ended: Mapping[str, FinishedRun | _Outcome]
    if all(each.unchanged for each in jobs.values()):
        ended = {name: each.unchanged for name, each in jobs.items() if each.unchanged}
    else:
        ended = _solve(handler, region, jobs)
    solved_with = [each.job for each in jobs.values()]
    return [
        _Tonight(name, ended[name] if isinstance(each, _Compared) else each, solved_with)
        for name, each in compared.items()
    ]


def _reload_and_prepare(
    database: Database, entry: RegionEntry, started_at: str
) -> tuple[Handler, Region, Prepared[Any]]:
    """The region as its files now have it, and the runs to make."""
    with database.reading() as connection:
        regions.refuse_damaged_source(connection, entry)
    source = Path(entry.source)

    def prepare(region: Region) -> tuple[Handler, Prepared[Any]]:
        if region.name != entry.name:
            raise InputError(
                f'{source} now calls itself "{region.name}". Set its `name` back to "{entry.name}", '
                "or load it under the new name and retire the old one."
            )
        handler = _handler(database, region.has_stock)
        request = RunRequest(handler.run_type.kind, entry.name, started_at)
        return handler, handler.prepare(region, request, Scenario(), tolerated=Exception)

    if fingerprint(source) == entry.fingerprint:
        region = stored_region(database, entry.name)[1]
        handler, prepared = prepare(region)
    else:
        log.info("%s: the files changed; loading %s", entry.name, source)
        _, region, (handler, prepared) = load_files(database, source, prepare)
    return handler, region, handler.against_earlier_loads(entry, region, prepared)


def _dropped_product_warnings(products_before: Sequence[str], region: Region) -> list[Finding]:
    """A table or a row that goes missing would otherwise end a product's orders with no word."""
    dropped = sorted(set(products_before) - set(region.products["product"]))
    if not dropped:
        return []
    instead = (
        "" if region.has_stock else " The region has no stock now, so its plan starts from empty shelves."
    )
    return [
        Finding(
            Code.PRODUCT_DROPPED,
            "products",
            f"No more orders are made for {name_list(dropped)}, "
            f"which the table products no longer has.{instead}",
        )
    ]


def _compare_with_latest(handler: Handler, region: Region, job: Job[Any]) -> _Compared | FinishedRun:
    """A job is due unless the latest run has the same inputs. It is finished only if comparing fails."""
    unchanged = None
    try:
        with handler.database.reading() as connection:
            latest_id = catalog.latest_run(connection, handler.run_type, region.name, job.request.product)
            latest = intact_run(connection, latest_id)
            # After a failure the run is stored again even if it is the same, to show that all is well again.
            is_current = latest and not catalog.is_superseded(connection, latest)
        findings = handler.age_warnings(region, job.inputs)
        # Rows that vanish, and a row of 0 units, give the same inputs but not the same sheet.
        vanished = _vanished(job.findings)
        is_current = latest and is_current and _vanished(latest.findings) == vanished
        if latest and is_current and latest.inputs_digest == inputs_digest(job.inputs):
            # Rows that were left out change no input, and must be logged all the same.
            new = [finding for finding in job.findings if finding.text not in latest.warnings]
            unchanged = _Outcome(latest, False, [*vanished, *new, *findings])
    except Exception as error:
        return job.failed(reason_for(error))
    if latest_id and not latest:
        changed = f"Run {latest_id} has been changed since it was stored. Run `bloodnet verify`."
        findings.append(Finding(Code.STORED_RUN_CHANGED, "", changed))
    return _Compared(replace(job, previous=latest), findings, unchanged)


def _vanished(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.code is Code.STOCK_ROWS_VANISHED]


def _solve(handler: Handler, region: Region, due: Mapping[str, _Compared]) -> dict[str, FinishedRun]:
    try:
        solved = handler.solve(region, {product: each.job for product, each in due.items()})
        for product, (job, findings, _) in due.items():
            run = solved[product]
            solved[product] = replace(
                run, findings=(*run.findings, *findings, *handler.change_warnings(job, run))
            )
    except Exception as error:
        return {product: each.job.failed(reason_for(error)) for product, each in due.items()}
    return solved


def _store(
    handler: Handler, entry: RegionEntry, finished: FinishedRun, batch: Sequence[Job[Any]]
) -> _Outcome:
    """Results that cannot be stored leave a failed run, if that can be."""
    try:
        run = handler.store(entry, finished, batch)
    except Exception as error:
        run = handler.store(entry, finished.without_results(reason_for(error)))
    return _Outcome(run, True, run.findings)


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


def _logged_row(handler: Handler, outcome: _Outcome) -> Row:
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


def _write_report(handler: Handler, outcome: _Outcome, prefix: Path) -> Row:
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
