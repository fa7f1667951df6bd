"""A stored run, with its region's earlier plans and latest studies, to an HTML page."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from bloodnet.model.run import Run, RunRecord
from bloodnet.pipeline.records import show
from bloodnet.pipeline.targets import check_target
from bloodnet.progress import announce
from bloodnet.reporting.dispatch.page import dispatch_page
from bloodnet.reporting.files import new_file
from bloodnet.reporting.plan.page import plan_page
from bloodnet.reporting.sheet.write import write_sheet
from bloodnet.stock.run import Dispatch
from bloodnet.store import catalog
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.replays import latest_replay
from bloodnet.store.runs import intact_run
from bloodnet.store.studies import latest_studies

_PLANS_IN_TREND = 90


def report(
    run: int | str = "latest", output: str | os.PathLike[str] = "plan.html", *, db: DatabaseName = None
) -> Path:
    """Write a stored plan or dispatch as one HTML page that needs no network.

    Args:
        run: A run's id, a region's name for its latest run, or "latest".
        output: The file to write. Its name ends in .html.
        db: The database.

    Returns:
        The file that was written.

    Raises:
        InputError: There is no such run, or the file cannot go there.
        SolveError: The run failed, and so has nothing to show.
    """
    path = Path(output)
    check_target(path, ".html", ".htm")
    _write(Database(db), show(run, db=db), path)
    return path


def nightly_report(database: Database, run: RunRecord, folder: Path, is_new: bool) -> Path:
    """The run's page in the folder. A new run replaces a page that another database left there."""
    about = [run.region, run.product] if isinstance(run, Dispatch) else [run.region]
    path = folder / f"{'-'.join(map(_file_name, about))}-run-{run.run_id}.html"
    if is_new or not os.path.exists(path):
        _write(database, run, path)
    return path


def nightly_sheet(dispatches: Sequence[Dispatch], folder: Path, is_new: bool) -> Path:
    """The morning's sheet for a region's dispatches, of which at least one has not failed."""
    date = next(dispatch.date for dispatch in dispatches if not dispatch.failed)
    newest = max(dispatch.run_id or 0 for dispatch in dispatches)
    path = folder / f"{_file_name(dispatches[0].region)}-sheet-{date}-run-{newest}.xlsx"
    if is_new or not os.path.exists(path):
        write_sheet(dispatches, path)
    return path


def _file_name(name: str) -> str:
    """A name may hold anything, slashes included. The run's id alone keeps the files apart."""
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:50] or "region"


def _write(database: Database, run: RunRecord, path: Path) -> None:
    run.refuse_failed()
    announce("Drawing the report")
    page = _dispatch_page(database, run) if isinstance(run, Dispatch) else _plan_page(database, run)
    with new_file(path) as partial:
        partial.write_text(page, encoding="utf-8")


def _plan_page(database: Database, run: RunRecord) -> str:
    assert isinstance(run, Run) and run.run_id
    with database.reading() as connection:
        previous = intact_run(connection, catalog.latest_plan(connection, run.region, before=run.run_id), Run)
        plans = catalog.list_plans(connection, run.region, run.run_id, _PLANS_IN_TREND)
        studies = latest_studies(connection, run.region)
    return plan_page(run, previous, plans[plans["product"].fillna("") == run.product], studies)


def _dispatch_page(database: Database, run: Dispatch) -> str:
    with database.reading() as connection:
        latest = catalog.latest_of_kind(connection, run.region, run.kind, run.product, before=run.run_id)
        against = intact_run(connection, latest, Dispatch) if run.changes else None
        replay = latest_replay(connection, run.region, run.product)
    return dispatch_page(run, against, replay)
