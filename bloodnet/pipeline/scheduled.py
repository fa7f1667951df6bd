"""The nightly run, which nobody watches."""

import logging
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from bloodnet.analysis.scenario import Scenario, listed
from bloodnet.errors import BloodnetError, InputError, reason_for
from bloodnet.findings import Code, Finding
from bloodnet.model.run import Run, RunRecord
from bloodnet.pipeline.dispatching import dispatch_attempts, order_attempts, with_stale_stock_refused
from bloodnet.pipeline.loading import load_files, stored_region
from bloodnet.pipeline.nightly_warnings import (
    dropped_product_warnings,
    sharp_move_warnings,
    stale_history_warnings,
)
from bloodnet.pipeline.planning import plan_attempt, solve_attempt, store_attempt
from bloodnet.pipeline.stamp import utc_now
from bloodnet.region.region import Region
from bloodnet.reporting.formats import number
from bloodnet.reporting.labels import Labels
from bloodnet.stock.run import Dispatch
from bloodnet.store import catalog, regions
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.inputs import inputs_digest
from bloodnet.store.nightly_lock import nightly_lock
from bloodnet.store.region_status import stored_products
from bloodnet.store.regions import RegionEntry
from bloodnet.store.runs import Attempt, intact_run
from bloodnet.version import versions
from bloodnet_etl.fit.network import fit_network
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


class _Night(NamedTuple):
    run: RunRecord  # the one that now stands
    is_new: bool
    findings: list[Finding]  # tonight's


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
        asked: Iterable[str | None] = listed(names) or (
            [None] if not entries else [name for name, entry in entries.items() if not entry.retired]
        )
        wanted = dict.fromkeys(regions.find_region(connection, name).name for name in asked)
    if not wanted:
        log.info("Every region is retired, so there is nothing to plan.")
    with nightly_lock(
        database.address, lambda: log.info("Another nightly run is under way; waiting for it.")
    ):
        rows = [row for name in wanted for row in _region_rows(database, name, reports)]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"run_id": "Int64"})


def _region_rows(database: Database, name: str, reports: str | os.PathLike[str] | None) -> list[Row]:
    """Not even a bug that one region or product sets off may cost the others their runs."""
    try:
        entry, region, attempts = _attempts(database, name)
    except Exception as error:
        return [_unstored_failure(name, "", error)]
    nights: list[tuple[_Night, Row]] = []
    rows: list[Row] = []
    for attempt in attempts:
        try:
            night = _night(database, entry, region, attempt)
            rows.append(_logged_row(night))
            nights.append((night, rows[-1]))
        except Exception as error:
            rows.append(_unstored_failure(name, attempt.product, error))
    if reports is not None:
        _write_reports(database, nights, Path(reports))
    return rows


def _unstored_failure(region: str, product: str, error: Exception) -> Row:
    reason = _logged(error, f"{', '.join(filter(None, (region, product)))}: failed")
    return {
        "region": region,
        "product": product or None,
        "outcome": "failed",
        "reason": reason,
        "warnings": [],
    }


def _attempts(database: Database, name: str) -> tuple[RegionEntry, Region | None, list[Attempt]]:
    """Tonight's runs. Where the files are refused there is no region, and a failure for each product."""
    with database.reading() as connection:
        entry = regions.find_region(connection, name)
        products = stored_products(connection, entry.region_id)
    blank = Attempt(name, utc_now(), versions())
    try:
        region, attempts = _refreshed(database, entry, blank)
    except Exception as error:
        failed = replace(blank, reason=reason_for(error))
        return entry, None, [replace(failed, kind="dispatch", product=one) for one in products] or [failed]
    dropped = dropped_product_warnings(products, region)
    return entry, region, [replace(one, findings=(*dropped, *one.findings)) for one in attempts]


def _refreshed(database: Database, entry: RegionEntry, blank: Attempt) -> tuple[Region, list[Attempt]]:
    """The region as its files now have it, and the runs to make."""
    source = Path(entry.source)

    def prepare(region: Region) -> list[Attempt]:
        if region.name != entry.name:
            raise InputError(
                f'{source} now calls itself "{region.name}". Set its `name` back to "{entry.name}", '
                "or load it under the new name and retire the old one."
            )
        if region.has_stock:
            return dispatch_attempts(blank, region, Scenario(), survived=Exception)
        return [plan_attempt(blank, fit_network(region))]

    if fingerprint(source) == entry.fingerprint:
        region = stored_region(database, entry.name)[1]
        attempts = prepare(region)
    else:
        log.info("%s: the files changed; loading %s", entry.name, source)
        _, region, attempts = load_files(database, source, prepare)
    return region, with_stale_stock_refused(database, entry, region, attempts)


def _night(database: Database, entry: RegionEntry, region: Region | None, attempt: Attempt) -> _Night:
    try:
        if region and attempt.inputs:
            outcome = _unchanged_or_made(database, region, attempt)
            if isinstance(outcome, _Night):
                return outcome
            attempt = outcome
        run = store_attempt(database, entry, attempt)
    except Exception as error:
        failed = replace(attempt, results=None, reason=attempt.reason or reason_for(error))
        run = store_attempt(database, entry, failed)
    return _Night(run, True, list(run.findings))


def _unchanged_or_made(database: Database, region: Region, attempt: Attempt) -> _Night | Attempt:
    """The run that still stands, if the inputs are the same as its own. Else the attempt, carried out."""
    assert attempt.inputs
    with database.reading() as connection:
        latest_id = catalog.latest_of_kind(connection, region.name, attempt.kind, attempt.product)
        latest = intact_run(connection, latest_id)
        # After a failure the run is stored again even if it is the same, to show that all is well again.
        stands = latest_id is not None and not catalog.is_superseded(connection, latest_id)
    findings = stale_history_warnings(region, attempt.inputs)
    if latest and stands and latest.inputs_digest == inputs_digest(attempt.inputs):
        # Rows that were left out change no input, and must be told all the same.
        untold = [finding for finding in attempt.findings if finding.text not in latest.warnings]
        return _Night(latest, False, [*untold, *findings])
    if latest_id and not latest:
        changed = f"Run {latest_id} has been changed since it was stored. Run `bloodnet verify`."
        findings.append(Finding(Code.STORED_RUN_CHANGED, "", changed))
    if attempt.kind == "dispatch":
        (attempt,) = order_attempts([attempt])
    else:
        earlier = latest if isinstance(latest, Run) else None
        attempt = solve_attempt(attempt, region, earlier.plan if earlier else None)
        findings += sharp_move_warnings(database, attempt, earlier)
    return replace(attempt, findings=(*attempt.findings, *findings))


def _heading(run: RunRecord) -> str:
    return f"{run.region}, {run.product}" if run.kind == "dispatch" else run.region


def _logged_row(night: _Night) -> Row:
    run, heading = night.run, _heading(night.run)
    row: Row = {
        "region": run.region,
        "product": run.product or None,
        "run_id": run.run_id,
        "warnings": [finding.text for finding in night.findings],
    }
    for finding in night.findings:
        log.warning("%s: %s", heading, finding.text)
    if run.failed:
        return row | {"outcome": "failed", "reason": _logged(BloodnetError(run.reason), f"{heading}: failed")}
    totals = run.totals
    if isinstance(run, Dispatch):
        summary = f"on {run.date}, collect {totals['collected']:,.0f} units and send {totals['shipped']:,.0f}"
    else:
        summary = f"collect {number(totals['collected'])} units, cost {number(totals['objective'])}"
        summary = f"{summary} {Labels.of_run(run).currency}".strip()
    log.info(
        "%s: %s run %d: %s", heading, "planned as" if night.is_new else "unchanged since", run.run_id, summary
    )
    figures = {name: totals.get(name) for name in ("objective", "collected")}
    return row | figures | {"outcome": "planned" if night.is_new else "unchanged"}


def _write_reports(database: Database, nights: list[tuple[_Night, Row]], folder: Path) -> None:
    from bloodnet.pipeline.reporting import nightly_report, nightly_sheet

    made = [(night, row) for night, row in nights if not night.run.failed]
    for (run, is_new, _), row in made:
        try:
            row["report"] = str(nightly_report(database, run, folder, is_new))
            log.info("%s: report in %s", _heading(run), row["report"])
        except Exception as error:
            row["reason"] = _logged(error, f"{_heading(run)}: the {run.kind} stands, but has no report")
    # A van carries every product, so they share one sheet.
    dispatches = [night.run for night, _ in nights if isinstance(night.run, Dispatch)]
    if dispatches and made:
        name = dispatches[0].region
        try:
            sheet = nightly_sheet(dispatches, folder, any(night.is_new for night, _ in nights))
            log.info("%s: the morning's sheet in %s", name, sheet)
            written: Row = {"sheet": str(sheet)}
        except Exception as error:
            written = {"reason": _logged(error, f"{name}: the orders stand, but have no sheet")}
        for _, row in made:
            row |= written


def _logged(error: Exception, heading: str) -> str:
    reason = reason_for(error)
    for line in reason.splitlines():
        log.error("%s: %s", heading, line)
    return reason
