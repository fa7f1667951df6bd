"""From a region to a certified, stored plan."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace as with_fields

import numpy as np
import pandas as pd

from bloodnet.analysis.scenario import Scenario, ScenarioBase
from bloodnet.analysis.worth import link_worths
from bloodnet.errors import InputError, SolveError
from bloodnet.findings import Code, Finding
from bloodnet.model.network import Network
from bloodnet.model.paths import enumerate_paths, split_into_paths
from bloodnet.model.plan import Plan
from bloodnet.model.run import TRACK_RECORD, Run, RunRecord
from bloodnet.model.shortfalls import shortfall_warnings
from bloodnet.pipeline.loading import loaded_and_fitted, stored_region
from bloodnet.pipeline.stamp import utc_now
from bloodnet.progress import announce
from bloodnet.region.region import Region
from bloodnet.solver.methods import refuse_unsuited, solve
from bloodnet.store import catalog
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.inputs import Inputs, inputs_digest
from bloodnet.store.plan_rows import PlanResults
from bloodnet.store.regions import RegionEntry
from bloodnet.store.runs import Attempt, SealedRun
from bloodnet.version import versions
from bloodnet_etl.fit.network import fit_network
from bloodnet_etl.fit.promised_risk import history_risk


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
    """Plan one period with empty shelves: load, fit, solve, certify and store.

    Args:
        region: A folder or workbook to load first, or a loaded region's name. Needless if only one is loaded.
        db: The database's file or URL. By default BLOODNET_DB, or else bloodnet.db.
        method: "auto", or "euler" for the paper's far slower method.
        changes: What if these values were different: `{"demand_scale": 1.1}` or `["links.*.capacity*=0.5"]`.
        close: What if these facilities were closed.
        merge, replace: As for `load`.

    Returns:
        The stored run, with a certified plan.

    Raises:
        InputError: The files or the arguments have faults. Nothing is stored.
        SolveError: No plan was certified. The failed run is stored.
    """
    database, started_at = Database(db), utc_now()
    scenario = Scenario.parse(changes, close)

    def fit(tables: Region) -> Network:
        base = ScenarioBase(tables)
        network = base.network_for(scenario)
        refuse_unsuited(network, method)
        unfair = []
        if scenario.steps():
            unfair = unfair_comparison(database, tables, "plan", "", lambda: base.network)
        return with_fields(network, findings=(*network.findings, *unfair))

    entry, tables, network = loaded_and_fitted(database, region, fit, merge=merge, replace=replace)
    attempt = Attempt(entry.name, started_at, versions(), method, scenario.steps())
    stored = store_attempt(database, entry, solve_attempt(plan_attempt(attempt, network), tables))
    assert isinstance(stored, Run)
    if stored.failed:
        raise RunFailedError(stored)
    return stored


def unfair_comparison(
    database: Database, region: Region, kind: str, product: str, unchanged: Callable[[], Inputs]
) -> list[Finding]:
    """A what-if is shown against the latest run, which is fair only if nothing else has changed since.

    This also fits the unchanged region, so a what-if cannot load files that would break a working one.
    """
    if not database.exists():
        return []
    with database.reading() as connection:
        if (latest := catalog.latest_of_kind(connection, region.name, kind, product)) is None:
            return []
        digest = catalog.inputs_digest_of(connection, latest)
    try:
        if digest == inputs_digest(unchanged()):
            return []
    except InputError:
        # A region with stock needs no plan of its own: it may have several products, and name none.
        if not region.has_stock:
            raise
    text = (
        f"The region itself has changed since its latest {kind}, run {latest}, so not all of the difference "
        "is this what-if's. Run the region unchanged first, and then the what-if."
    )
    return [Finding(Code.REGION_CHANGED_SINCE_COMPARED_RUN, "", text)]


def plan_attempt(attempt: Attempt, network: Network) -> Attempt:
    return with_fields(attempt, inputs=network, product=network.product, findings=network.findings)


def solve_attempt(attempt: Attempt, region: Region, start: Plan | None = None) -> Attempt:
    """The attempt with its results, or with the reason why there are none."""
    assert isinstance(attempt.inputs, Network)
    announce("Solving")
    try:
        plan = solve(attempt.inputs, attempt.method, start)
    except SolveError as error:
        return with_fields(attempt, reason=str(error))
    announce("Splitting the plan into paths")
    paths, path_flow = split_into_paths(plan)
    seen = history_risk(region, plan)
    results = PlanResults(
        plan, paths, path_flow, link_worths(plan), {name: getattr(seen, name) for name in TRACK_RECORD}
    )
    findings = (*attempt.findings, *shortfall_warnings(plan), *seen.findings)
    return with_fields(attempt, findings=findings, results=results)


def store_attempt(database: Database, entry: RegionEntry, attempt: Attempt) -> RunRecord:
    announce("Storing the run")
    sealed = SealedRun(attempt)
    with database.writing() as connection:
        return sealed.save(connection, entry.region_id)


def paths(region: str | None = None, *, db: DatabaseName = None, to: str | None = None) -> pd.DataFrame:
    """List every path from an origin to a demand point.

    Args:
        region: A loaded region's name. Needless if only one is loaded.
        db: The database, as for `run`.
        to: Only the paths to this demand point.

    Returns:
        A row a path: its `facility`, the share `mu` that arrives, and the lists `links` and `alpha_ap`.

    Raises:
        InputError: There are more than 100,000 paths, or no such region or demand point.
    """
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
