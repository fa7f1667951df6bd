"""What is done with a stored run of any kind: verify it, compare it, export it and report on it."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from bloodnet.analysis.diff import compare_runs
from bloodnet.model.run import RunRecord
from bloodnet.pipeline.records import show
from bloodnet.pipeline.targets import check_target
from bloodnet.pipeline.viewers import RunViewer, viewer_for
from bloodnet.progress import announce
from bloodnet.reporting.files import new_file, new_folder
from bloodnet.store import catalog
from bloodnet.store.changed_rows import name_damage
from bloodnet.store.counts import vanished_shelves
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.regions import list_regions, read_region
from bloodnet.store.runs import StoredRun, find_run
from bloodnet.store.stored_values import DamagedValueError
from bloodnet.store.studies import study_faults


def verify(run: int | str | None = None, *, db: DatabaseName = None) -> pd.DataFrame:
    """Check stored runs again from their rows alone: the digests, and a plan's proof or the orders.

    Args:
        run: As for `show`. By default, every run.
        db: The database, as for `run`.

    Returns:
        A row a run, with `verified` and its `faults`. A run that fails raises nothing. With no `run`, a
        region or a study that holds a damaged value has a row too, with no `run_id`.

    Raises:
        InputError: There is no such run.
    """
    rows: list[tuple[int | None, str, bool, list[str]]] = []
    with Database(db).reading() as connection:
        run_ids = catalog.run_ids(connection) if run is None else [catalog.resolve_run(connection, run)]
        previous = 0
        for done, run_id in enumerate(run_ids):
            announce("Verifying", done, len(run_ids))
            # Runs are numbered without gaps, and are never deleted.
            if run is None and run_id > previous + 1:
                gone = f"Runs {previous + 1} to {run_id - 1} are" if run_id > previous + 2 else "The run is"
                rows.append((previous + 1, "", False, [f"{gone} missing from table runs."]))
            found = find_run(connection, run_id)
            faults = _faults(found, db)
            rows.append((run_id, found.region, not faults, faults))
            previous = run_id
        if run is None:
            rows += [
                (run_id, "", False, ["The run is missing from table runs, though some of its rows remain."])
                for run_id in catalog.orphaned_run_ids(connection, after=previous)
            ]
            unsealed = [*_region_faults(connection), *study_faults(connection)]
            rows += [(None, region, False, [fault]) for region, fault in unsealed]
    verdicts = pd.DataFrame(rows, columns=["run_id", "region", "verified", "faults"])
    return verdicts.astype({"run_id": "Int64"}) if verdicts["run_id"].isna().any() else verdicts


def _region_faults(connection: Any) -> Iterator[tuple[str, str]]:
    for name, entry in list_regions(connection).items():
        try:
            vanished_shelves(connection, entry.region_id, read_region(connection, entry).stock, None)
        except DamagedValueError as error:
            yield name, str(error)


def _faults(found: StoredRun, db: DatabaseName) -> list[str]:
    faults = name_damage(found)
    if found.bad_values():
        return faults
    try:
        run = found.rebuild()
        faults += viewer_for(run, db).recheck(run, found.rows)
    except (ArithmeticError, AssertionError, AttributeError, LookupError, TypeError, ValueError):
        # Damaged rows need not make a run at all.
        faults.append("The rows no longer make a whole run, so its figures cannot be worked out again.")
    return faults


def diff(before: int | str, after: int | str, *, db: DatabaseName = None) -> pd.DataFrame:
    """Say which inputs differ between two runs, and what that did to their results.

    Args:
        before, after: Two plans or two dispatches, each as for `show`.
        db: The database, as for `run`.

    Returns:
        A row a change: its `section`, `table`, `id` and `column`, and `before`, `after` and `change`.

    Raises:
        InputError: The runs are of different kinds, or one failed before it had inputs.
    """
    return compare_runs(show(before, db=db), show(after, db=db))


def export(run: int | str, target: str | os.PathLike[str], *, db: DatabaseName = None) -> Path:
    """Write a stored run to files, and return their path.

    Args:
        run: As for `show`.
        target: An .xlsx for its results; a .graphml for its graph; or a new folder for its inputs, as a
            region that gives the same results. That holds every product that was planned together with it.
        db: The database, as for `run`.

    Raises:
        InputError: The target cannot be written, or the run failed before it had inputs.
    """
    path = Path(target)
    suffix = path.suffix.lower()
    # `run.2025` or `north.v2` may be a folder's name, but `plan.gml` is surely meant for a file.
    if suffix[1:].isalpha() and not os.path.isdir(path):
        check_target(path, ".xlsx", ".graphml")
    stored = show(run, db=db)
    stored.given_network()  # which refuses a run that has no inputs
    announce("Writing")
    if suffix == ".xlsx":
        viewer_for(stored, db).write_workbook(stored, path)
    elif suffix == ".graphml":
        with new_file(path) as partial:
            nx.write_graphml(stored.to_networkx(), partial)
    else:
        with new_folder(path) as partial:
            viewer_for(stored, db).write_inputs(stored, partial, f"{stored.region}-run-{stored.run_id}")
    return path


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
    stored = show(run, db=db)
    write_page(viewer_for(stored, db), stored, path)
    return path


def write_page(viewer: RunViewer[Any], run: RunRecord, path: Path) -> None:
    run.refuse_failed()
    announce("Drawing the report")
    page = viewer.page(run)
    with new_file(path) as partial:
        partial.write_text(page, encoding="utf-8")
