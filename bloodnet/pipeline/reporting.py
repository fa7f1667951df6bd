"""A stored run, with its region's earlier plans and latest studies, to an HTML page."""

import os
import re
from pathlib import Path

from bloodnet.model.run import Run
from bloodnet.pipeline.records import show
from bloodnet.pipeline.targets import check_target
from bloodnet.progress import announce
from bloodnet.reporting.files import new_file
from bloodnet.reporting.plan_page import plan_page
from bloodnet.store import catalog
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.runs import intact_run
from bloodnet.store.studies import latest_studies

_PLANS_IN_TREND = 90


def report(
    run: int | str = "latest", output: str | os.PathLike[str] = "plan.html", *, db: DatabaseName = None
) -> Path:
    """Write a stored run as one HTML page that needs no network."""
    path = Path(output)
    check_target(path, ".html", ".htm")
    _write(Database(db), show(run, db=db), path)
    return path


def nightly_report(database: Database, run: Run, folder: Path, is_new: bool) -> Path:
    """The run's page in the folder. A new run replaces a page that another database left there."""
    # A region's name may hold anything, slashes included. The run's id alone keeps the files apart.
    name = re.sub(r"[^\w-]+", "-", run.region).strip("-")[:50] or "region"
    path = folder / f"{name}-run-{run.run_id}.html"
    if is_new or not os.path.exists(path):
        _write(database, run, path)
    return path


def _write(database: Database, run: Run, path: Path) -> None:
    run.certified_plan()
    announce("Drawing the report")
    with database.reading() as connection:
        previous = intact_run(connection, catalog.latest_plan(connection, run.region, before=run.run_id), Run)
        plans = catalog.list_plans(connection, run.region, run.run_id, _PLANS_IN_TREND)
        studies = latest_studies(connection, run.region)
    page = plan_page(run, previous, plans, studies)
    with new_file(path) as partial:
        partial.write_text(page, encoding="utf-8")
