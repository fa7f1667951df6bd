"""One region's night: reload its files if they changed, prepare its runs, and solve those that are due."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from bloodnet.analysis.scenario import Scenario
from bloodnet.errors import InputError, reason_for
from bloodnet.findings import Code, Finding, name_list
from bloodnet.model.run import RunRecord
from bloodnet.pipeline.dispatching import DispatchHandler
from bloodnet.pipeline.handler import Job, Prepared, RunHandler
from bloodnet.pipeline.loading import load_files, stored_region
from bloodnet.pipeline.planning import PlanHandler
from bloodnet.region.region import Region
from bloodnet.store import catalog, regions
from bloodnet.store.database import Database, utc_now
from bloodnet.store.inputs import inputs_digest
from bloodnet.store.regions import RegionEntry
from bloodnet.store.runs import FinishedRun, RunRequest, intact_run
from bloodnet_etl.read.sources import fingerprint

log = logging.getLogger("bloodnet.nightly")

Handler = RunHandler[Any, Any]


class Outcome(NamedTuple):
    """How one run of the night ended."""

    run: RunRecord  # the new one, or the latest if its inputs are unchanged
    is_new: bool
    findings: Sequence[Finding]  # to be logged tonight


class _Compared(NamedTuple):
    """A job, held against the latest run."""

    job: Job[Any]
    findings: Sequence[Finding]  # to add to its run, if it is solved
    unchanged: Outcome | None  # None if it is due


class Tonight(NamedTuple):
    product: str
    run: FinishedRun | Outcome  # to be stored; or the outcome that nothing has changed
    batch: Sequence[Job[Any]] = ()


def _handler(database: Database, has_stock: bool) -> Handler:
    return DispatchHandler(database) if has_stock else PlanHandler(database)


def make_runs(
    database: Database, entry: RegionEntry, products_before: Sequence[str]
) -> tuple[Handler, Iterable[Tonight]]:
    """A batch is solved only when the caller gets to it, and so after the earlier ones are stored."""
    started_at = utc_now()
    try:
        handler, region, prepared = _reload_and_prepare(database, entry, started_at)
    except Exception as error:
        # With no region to go by, each product of the last load gets a failed run.
        handler = _handler(database, bool(products_before))
        request, reason = RunRequest(handler.run_type.kind, entry.name, started_at), reason_for(error)
        return handler, [
            Tonight(product, FinishedRun(replace(request, product=product), reason=reason))
            for product in products_before or [""]
        ]
    dropped = _dropped_product_warnings(products_before, region)
    prepared = {name: replace(each, findings=(*dropped, *each.findings)) for name, each in prepared.items()}
    return handler, (
        run for batch in handler.batches(prepared) for run in _make_batch(handler, region, batch)
    )


def _make_batch(handler: Handler, region: Region, batch: Prepared[Any]) -> list[Tonight]:
    """If one job is due, all are: a van that now goes for one product should carry the others."""
    compared = {
        name: _compare_with_latest(handler, region, each) if isinstance(each, Job) else each
        for name, each in batch.items()
    }
    jobs = {name: each for name, each in compared.items() if isinstance(each, _Compared)}
    ended: Mapping[str, FinishedRun | Outcome]
    if all(each.unchanged for each in jobs.values()):
        ended = {name: each.unchanged for name, each in jobs.items() if each.unchanged}
    else:
        ended = _solve(handler, region, jobs)
    solved_with = [each.job for each in jobs.values()]
    return [
        Tonight(name, ended[name] if isinstance(each, _Compared) else each, solved_with)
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
    dropped = sorted(set(products_before) - {*region.products["product"], *region.donations})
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
            is_current = latest and not job.refusal and not catalog.is_superseded(connection, latest)
        findings = handler.age_warnings(region, job.inputs)
        # Rows that vanish, and a row of 0 units, give the same inputs but not the same sheet.
        gaps = _gaps(job.findings)
        is_current = latest and is_current and _gaps(latest.findings) == gaps
        if latest and is_current and latest.inputs_digest == inputs_digest(job.inputs):
            # Rows that were left out change no input, and must be logged all the same.
            new = [finding for finding in job.findings if finding.text not in latest.warnings]
            unchanged = Outcome(latest, False, [*gaps, *new, *findings])
    except Exception as error:
        return job.failed(reason_for(error))
    if latest_id and not latest:
        changed = f"Run {latest_id} has been changed since it was stored. Run `bloodnet verify`."
        findings.append(Finding(Code.STORED_RUN_CHANGED, "", changed))
    return _Compared(replace(job, previous=latest), findings, unchanged)


def _gaps(findings: Iterable[Finding]) -> list[Finding]:
    return [each for each in findings if each.code in (Code.STOCK_ROWS_VANISHED, Code.BOOKING_NOT_IN_DIARY)]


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
