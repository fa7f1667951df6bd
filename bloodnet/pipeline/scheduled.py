"""The nightly run, which nobody watches."""

import datetime as dt
import logging
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from bloodnet.analysis.drift import sharp_moves
from bloodnet.analysis.scenario import listed
from bloodnet.errors import BloodnetError, InputError, reason_for
from bloodnet.model.network import Network
from bloodnet.model.run import Run
from bloodnet.pipeline.loading import load_files, stored_region
from bloodnet.pipeline.planning import solve_attempt, store_attempt
from bloodnet.pipeline.stamp import utc_now, versions
from bloodnet.region.region import Region
from bloodnet.reporting.formats import number
from bloodnet.store import catalog, regions
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.inputs import inputs_digest
from bloodnet.store.nightly_lock import nightly_lock
from bloodnet.store.regions import RegionEntry
from bloodnet.store.runs import Attempt, intact_run
from bloodnet_etl.fit.network import fit_network, history_end
from bloodnet_etl.read.sources import fingerprint

log = logging.getLogger("bloodnet.nightly")

COLUMNS = ["region", "outcome", "run_id", "objective", "collected", "reason", "warnings", "report"]


def nightly(
    names: Iterable[str] = (), *, db: DatabaseName = None, reports: str | os.PathLike[str] | None = None
) -> pd.DataFrame:
    """Plan each region, or each one named, whose inputs changed. A row a region, with its outcome."""
    database = Database(db)
    if database.exists() and database.address.file:
        database.upgrade()
    with database.reading() as connection:
        # With no region at all, looking for the only one gives the message.
        asked: Iterable[str | None] = listed(names) or list(regions.list_regions(connection)) or [None]
        wanted = dict.fromkeys(regions.find_region(connection, name).name for name in asked)
    with nightly_lock(
        database.address, lambda: log.info("Another nightly run is under way; waiting for it.")
    ):
        rows = [_one_night(database, name, reports) for name in wanted]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"run_id": "Int64"})


def _one_night(database: Database, name: str, reports: str | os.PathLike[str] | None) -> dict[str, object]:
    row: dict[str, object] = {"region": name, "warnings": []}
    try:
        run, is_new, warnings = _plan_or_record_failure(database, name)
        row |= {"run_id": run.run_id, "warnings": warnings}
        for warning in warnings:
            log.warning("%s: %s", name, warning)
        if run.plan is None:
            raise BloodnetError(run.reason)
    except Exception as error:
        return row | {"outcome": "failed", "reason": _logged(error, f"{name}: failed")}
    row |= {figure: run.totals[figure] for figure in ("objective", "collected")}
    collected, cost = number(run.totals["collected"]), number(run.totals["objective"])
    state = "planned as" if is_new else "unchanged since"
    log.info("%s: %s run %d: collect %s units, cost %s", name, state, run.run_id, collected, cost)
    if reports is not None:
        from bloodnet.pipeline.reporting import nightly_report

        try:
            row["report"] = str(nightly_report(database, run, Path(reports), is_new))
            log.info("%s: report in %s", name, row["report"])
        except Exception as error:
            row["reason"] = _logged(error, f"{name}: the plan stands, but has no report")
    return row | {"outcome": "planned" if is_new else "unchanged"}


def _logged(error: Exception, heading: str) -> str:
    reason = reason_for(error)
    for line in reason.splitlines():
        log.error("%s: %s", heading, line)
    return reason


def _plan_or_record_failure(database: Database, name: str) -> tuple[Run, bool, list[str]]:
    """The run that now stands, whether it is new, and tonight's warnings."""
    with database.reading() as connection:
        entry = regions.find_region(connection, name)
        latest_id = catalog.latest_plan(connection, name)
        latest = intact_run(connection, latest_id, Run)
        recovering = latest_id is not None and catalog.failed_since(connection, name, latest_id)
    attempt = Attempt(name, utc_now(), versions())
    try:
        region, network = _refreshed(database, entry)
        warnings = _stale_history(region, network)
        # After a failure the plan is stored again even if it is the same, to show that all is well again.
        if latest and not recovering and latest.inputs_digest == inputs_digest(network):
            # Rows that were left out change no input, and must be told all the same.
            return (
                latest,
                False,
                [*(new for new in network.warnings if new not in latest.warnings), *warnings],
            )
        if latest_id and not latest:
            warnings.append(f"Run {latest_id} has been changed since it was stored. Run `bloodnet verify`.")
        attempt = solve_attempt(attempt, network, latest.plan if latest else None)
        if (earlier := _comparable_plan(database, network) or latest) and attempt.results:
            warnings += sharp_moves(earlier, attempt.results.plan)
        attempt = replace(attempt, warnings=(*attempt.warnings, *warnings))
    except Exception as error:
        # Not even a bug that one region sets off may cost the others their plans.
        attempt = replace(attempt, results=None, reason=reason_for(error))
    run = store_attempt(database, entry, attempt)
    return run, True, list(run.warnings)


def _refreshed(database: Database, entry: RegionEntry) -> tuple[Region, Network]:
    source = Path(entry.source)
    if fingerprint(source) == entry.fingerprint:
        region = stored_region(database, entry.name)[1]
        return region, fit_network(region)

    def fit(region: Region) -> Network:
        if region.name != entry.name:
            raise InputError(
                f'{source} now calls itself "{region.name}". Set its `name` back to "{entry.name}", '
                "or load it under the new name and give `nightly` the names to plan."
            )
        return fit_network(region)

    log.info("%s: the files changed; loading %s", entry.name, source)
    return load_files(database, source, fit)[1:]


def _comparable_plan(database: Database, network: Network) -> Run | None:
    """Plans by weekday swing every weekend, so they are held against the same day a week before."""
    if network.settings.get("by_weekday") != "yes" or network.as_of is None:
        return None
    week_before = network.as_of - dt.timedelta(weeks=1)
    with database.reading() as connection:
        return intact_run(connection, catalog.latest_plan(connection, network.name, as_of=week_before), Run)


def _stale_history(region: Region, network: Network) -> list[str]:
    allowed = region.settings.get("max_history_age_days")
    if allowed is None or (end := history_end(region)) is None:
        return []
    remedy = "Check that the export still arrives."
    if network.as_of and network.as_of < end:
        end, remedy = network.as_of, "Remove the setting as_of, which hides the later history."
    age = (dt.date.today() - end).days
    stale = f"The demand history is stale: it ends on {end}, {age} days ago"
    return [f"{stale}, and max_history_age_days is {allowed}. {remedy}"] if age > float(allowed) else []
