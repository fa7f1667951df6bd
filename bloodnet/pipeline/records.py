"""Looking things up in the database."""

import pandas as pd

from bloodnet.model.run import Run
from bloodnet.progress import announce
from bloodnet.reporting.labels import Labels
from bloodnet.store import catalog
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.query import run_query
from bloodnet.store.regions import find_region
from bloodnet.store.runs import intact_run, read_run
from bloodnet.store.studies import study_network


def runs(region: str | None = None, *, db: DatabaseName = None, last: int | None = None) -> pd.DataFrame:
    """The stored runs, oldest first: of one region or of all, and all of them or only the `last` few."""
    with Database(db).reading() as connection:
        return catalog.list_runs(connection, region and find_region(connection, region).name, last)


def show(run: int | str = "latest", *, db: DatabaseName = None) -> Run:
    """A stored run, as it was stored."""
    announce("Reading the run")
    with Database(db).reading() as connection:
        return read_run(connection, catalog.resolve_run(connection, run))


def compared_plan(run: Run, *, db: DatabaseName = None) -> Run | None:
    """What a what-if is shown against: the region's latest plan at the time."""
    if run.purpose != "what_if":
        return None
    with Database(db).reading() as connection:
        return intact_run(connection, catalog.latest_plan(connection, run.region, before=run.run_id), Run)


def study_labels(study_id: int, *, db: DatabaseName = None) -> Labels:
    """What the region called things when the study was made."""
    with Database(db).reading() as connection:
        return Labels.of(study_network(connection, study_id))


def sql(query: str, *, db: DatabaseName = None) -> pd.DataFrame:
    """The result of one read-only query."""
    with Database(db).reading() as connection:
        return run_query(connection, query)


def upgrade(*, db: DatabaseName = None) -> str:
    """Create the schema or bring it up to date, and say what was done."""
    return Database(db).upgrade()
