"""From a region to a certified, stored plan."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace as with_fields
from pathlib import Path

import numpy as np
import pandas as pd

from bloodnet.analysis.scenario import Scenario, ScenarioBase
from bloodnet.analysis.worth import link_worths
from bloodnet.errors import InputError, SolveError, did_you_mean
from bloodnet.model.network import Network
from bloodnet.model.paths import enumerate_paths
from bloodnet.model.plan import Plan
from bloodnet.model.run import Run, RunRecord
from bloodnet.model.shortfalls import shortfall_warnings
from bloodnet.model.split import split_into_paths
from bloodnet.pipeline.loading import load_files, stored_region
from bloodnet.pipeline.stamp import utc_now, versions
from bloodnet.progress import announce
from bloodnet.region.region import Region
from bloodnet.solver.methods import refuse_unsuited, solve
from bloodnet.store import catalog
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.inputs import inputs_digest
from bloodnet.store.plan_rows import PlanResults
from bloodnet.store.regions import RegionEntry, list_regions
from bloodnet.store.runs import Attempt, SealedRun
from bloodnet_etl.fit.network import fit_network


class RunFailedError(SolveError):
    """No plan was certified. The failure is stored, as `run`."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.run = run

    def __str__(self) -> str:
        return f"Run {self.run.run_id} failed, and is stored without a plan: {self.run.reason}"


def run(
    region: str | os.PathLike[str] | None = None,
    *,
    db: DatabaseName = None,
    method: str = "auto",
    changes: Mapping[str, object] | Iterable[str] = (),
    close: Iterable[str] = (),
    merge: bool = False,
    replace: bool = False,
) -> Run:
    """Load (given a path), fit, solve, certify and store. `changes` or `close` make it a what-if."""
    database, started_at = Database(db), utc_now()
    scenario = Scenario.parse(changes, close)

    def fit(tables: Region) -> Network:
        base = ScenarioBase(tables)
        network = base.network_for(scenario)
        refuse_unsuited(network, method)
        unfair = _unfair_comparison(database, base) if scenario.steps() else []
        return with_fields(network, warnings=(*network.warnings, *unfair))

    if region is not None and (isinstance(region, os.PathLike) or os.path.exists(region)):
        entry, _, network = load_files(database, Path(region), fit, merge=merge, replace=replace)
    else:
        if region is not None:
            _refuse_unknown(database, region)
        if merge or replace:
            raise InputError("--merge and --replace are for loading: give the path of the region's files.")
        entry, tables = stored_region(database, region)
        network = fit(tables)
    attempt = Attempt(entry.name, started_at, versions(), method, scenario.steps())
    stored = store_attempt(database, entry, solve_attempt(attempt, network))
    assert isinstance(stored, Run)
    if stored.failed:
        raise RunFailedError(stored)
    return stored


def _refuse_unknown(database: Database, name: str) -> None:
    loaded = []
    if database.exists():
        with database.reading() as connection:
            loaded = list(list_regions(connection))
    if name not in loaded:
        raise InputError(
            f'There is no folder, workbook or loaded region "{name}".{did_you_mean(name, loaded)}'
        )


def _unfair_comparison(database: Database, base: ScenarioBase) -> list[str]:
    """A what-if is shown against the latest plan, which is fair only if nothing else has changed since.

    This also fits the unchanged region, so a what-if cannot load files that would break a working one.
    """
    if not database.exists():
        return []
    with database.reading() as connection:
        latest = catalog.latest_plan(connection, base.name)
        if latest is None or catalog.inputs_digest_of(connection, latest) == inputs_digest(base.network):
            return []
    return [
        f"The region itself has changed since its latest plan, run {latest}, so not all of the difference "
        "is this what-if's. Run the region unchanged first, and then the what-if."
    ]


def solve_attempt(attempt: Attempt, network: Network, start: Plan | None = None) -> Attempt:
    """The attempt with its results, or with the reason why there are none."""
    announce("Solving")
    attempt = with_fields(attempt, inputs=network, product=network.product)
    try:
        plan = solve(network, attempt.method, start)
    except SolveError as error:
        return with_fields(attempt, warnings=network.warnings, reason=str(error))
    announce("Splitting the plan into paths")
    paths, path_flow = split_into_paths(plan)
    results = PlanResults(plan, paths, path_flow, link_worths(plan))
    warnings = (*network.warnings, *shortfall_warnings(plan))
    return with_fields(attempt, warnings=warnings, results=results)


def store_attempt(database: Database, entry: RegionEntry, attempt: Attempt) -> RunRecord:
    announce("Storing the run")
    sealed = SealedRun(attempt)
    with database.writing() as connection:
        return sealed.save(connection, entry.region_id)


def paths(region: str | None = None, *, db: DatabaseName = None, to: str | None = None) -> pd.DataFrame:
    """Every path from an origin to a demand point, with μ_p and each of its links' α_ap."""
    network = fit_network(stored_region(Database(db), region)[1])
    announce("Listing the paths")
    found = enumerate_paths(network, to)

    def by_path(values: np.ndarray) -> list[list[object]]:
        return [part.tolist() for part in np.split(values, found.offsets[1:])[:-1]]

    return pd.DataFrame(
        {
            "path": np.arange(1, len(found.mu) + 1),
            "facility": network.facilities.id[network.demand_points.facility[found.point]],
            "mu": found.mu,
            "links": by_path(network.links.id[found.link]),
            "alpha_ap": by_path(found.alpha_ap),
        }
    )
