"""Proving, comparing and exporting stored runs."""

import os
from pathlib import Path

import networkx as nx
import pandas as pd

from bloodnet.analysis.diff import compare_runs
from bloodnet.analysis.recheck import recheck
from bloodnet.errors import InputError
from bloodnet.model.run import Run
from bloodnet.pipeline.records import show
from bloodnet.pipeline.targets import check_target
from bloodnet.progress import announce
from bloodnet.reporting.files import new_file, new_folder
from bloodnet.reporting.region_files import write_region
from bloodnet.reporting.workbook import write_plan
from bloodnet.store import catalog
from bloodnet.store.changed_rows import name_damage
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.plan_rows import paths_from_rows
from bloodnet.store.runs import FoundRun, find_run


def verify(run: int | str | None = None, *, db: DatabaseName = None) -> pd.DataFrame:
    """Check one stored run, or all, from its rows alone. A row a run: `verified`, and its `faults`."""
    rows = []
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
            faults = _faults(found)
            rows.append((run_id, found.region, not faults, faults))
            previous = run_id
        if run is None:
            rows += [
                (run_id, "", False, ["The run is missing from table runs, though some of its rows remain."])
                for run_id in catalog.orphaned_run_ids(connection, after=previous)
            ]
    return pd.DataFrame(rows, columns=["run_id", "region", "verified", "faults"])


def _faults(found: FoundRun) -> list[str]:
    faults = name_damage(found)
    try:
        run = found.rebuild()
        assert isinstance(run, Run)
        faults += recheck(run, *paths_from_rows(found.rows))
    except (ArithmeticError, LookupError, TypeError, ValueError):
        # Damaged rows need not make a plan at all.
        faults.append("The rows no longer make a whole plan, so its figures cannot be worked out again.")
    return faults


def diff(before: int | str, after: int | str, *, db: DatabaseName = None) -> pd.DataFrame:
    """Which inputs differ between two runs, and what that did to cost, flows and risk."""
    return compare_runs(_with_inputs(show(before, db=db)), _with_inputs(show(after, db=db)))


def export(run: int | str, target: str | os.PathLike[str], *, db: DatabaseName = None) -> Path:
    """Write a run's plan to an .xlsx, its graph to a .graphml, or its inputs to a folder, as a region."""
    path = Path(target)
    suffix = path.suffix.lower()
    # `run.2025` or `north.v2` may be a folder's name, but `plan.gml` is surely meant for a file.
    if suffix[1:].isalpha() and not os.path.isdir(path):
        check_target(path, ".xlsx", ".graphml")
    stored = _with_inputs(show(run, db=db))
    announce("Writing")
    if suffix == ".xlsx":
        write_plan(stored, path)
    elif suffix == ".graphml":
        with new_file(path) as partial:
            nx.write_graphml(stored.certified_plan().to_networkx(), partial)
    elif stored.network:
        with new_folder(path) as partial:
            write_region(stored.network, partial, f"{stored.region}-run-{stored.run_id}")
    return path


def _with_inputs(run: Run) -> Run:
    if run.network is None:
        raise InputError(f"Run {run.run_id} failed before it had inputs: {run.reason}")
    return run
