"""The commands that list, read and query what is stored, and that look after the database."""

import pandas as pd

from bloodnet.model.run import Run
from bloodnet.progress import announce
from bloodnet.reporting.labels import Labels
from bloodnet.stock.run import Dispatch
from bloodnet.store import catalog
from bloodnet.store.database import Database, DatabaseName, utc_now
from bloodnet.store.query import run_query
from bloodnet.store.regions import find_region, list_regions, region_summaries, retire_region
from bloodnet.store.runs import read_run
from bloodnet.store.studies import study_network


def runs(region: str | None = None, *, db: DatabaseName = None, last: int | None = None) -> pd.DataFrame:
    """List the stored runs, plans and dispatches alike.

    Args:
        region: Only this region's.
        db: The database, as for `run`.
        last: Only the newest so many.

    Returns:
        A row a run, oldest first. A value that was damaged in the database is null, and told in `fault`.

    Raises:
        InputError: There is no such region.
    """
    with Database(db).reading() as connection:
        return catalog.list_runs(connection, region and find_region(connection, region).name, last)


def show(run: int | str = "latest", *, db: DatabaseName = None) -> Run | Dispatch:
    """Read a stored run, as it was stored.

    Args:
        run: Its id; a region's name, for its latest run; or "latest".
        db: The database, as for `run`.

    Returns:
        A `Run` for a plan, or a `Dispatch`. Either may have the `status` failed.

    Raises:
        InputError: There is no such run.
        DatabaseError: Its rows have been changed since it was stored.
    """
    announce("Reading the run")
    with Database(db).reading() as connection:
        found = read_run(connection, catalog.resolve_run(connection, run))
    assert isinstance(found, Run | Dispatch)
    return found


def chosen_run(run: str, *, db: DatabaseName = None) -> tuple[int, str | None]:
    """The run's id and, where it was one of several that could be meant, a sentence that says which."""
    with Database(db).reading() as connection:
        run_id = catalog.resolve_run(connection, run)
        if run == str(run_id):
            return run_id, None
        in_use = [name for name, entry in list_regions(connection).items() if not entry.retired]
        region, others = catalog.region_of(connection, run_id), catalog.other_products(connection, run_id)
    hints = [
        f"For {product}, give run {other}{', which FAILED' * (status == 'failed')}."
        for product, other, status in others
    ]
    if run == "latest" and set(in_use) - {region}:
        hints.append("For another region, give its name.")
    return run_id, " ".join([f'Took run {run_id}, the latest of "{region}".', *hints]) if hints else None


def regions(*, db: DatabaseName = None) -> pd.DataFrame:
    """List the loaded regions.

    Args:
        db: The database, as for `run`.

    Returns:
        A row a region: its `source`, `loaded_at`, `history_end`, `latest_run` with its `status`, and
        whether it is `retired`. If a product's newest dispatch failed, that is the latest run. `fault` is as
        for `runs`.
    """
    with Database(db).reading() as connection:
        return region_summaries(connection)


def retire(region: str, *, db: DatabaseName = None) -> None:
    """Have a bare `nightly` and `latest` pass a region over. Its runs stay, and loading it brings it back.

    Args:
        region: A loaded region's name.
        db: The database, as for `run`.

    Raises:
        InputError: There is no such region.
    """
    database = Database(db)
    database.upgrade_if_file()
    with database.reading() as connection:
        entry = find_region(connection, str(region))
    with database.writing() as connection:
        retire_region(connection, entry.region_id, utc_now())


def study_labels(study_id: int, *, db: DatabaseName = None) -> Labels:
    """What the region called things when the study was made."""
    with Database(db).reading() as connection:
        return Labels.of(study_network(connection, study_id))


def sql(query: str, *, db: DatabaseName = None) -> pd.DataFrame:
    """Run one read-only query, and return its rows.

    Args:
        query: One SELECT, in the SQL of the database. The views keep their columns between releases.
        db: The database, as for `run`.

    Raises:
        InputError: The query is wrong, or would write.
    """
    with Database(db).reading() as connection:
        return run_query(connection, query)


def upgrade(*, db: DatabaseName = None) -> str:
    """Create the schema or bring it up to date, all or nothing. An SQLite file is backed up first.

    Args:
        db: The database, as for `run`.

    Returns:
        A sentence on what was done, with the name of any backup.

    Raises:
        DatabaseError: It is another program's or a newer bloodnet's, or it cannot be changed.
    """
    return Database(db).upgrade()
