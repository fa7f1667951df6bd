"""Plans: `run` and `paths`, and the handler that makes a plan."""

import datetime as dt
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace as with_fields

import numpy as np
import pandas as pd

from bloodnet.analysis.diff import sharp_moves
from bloodnet.analysis.scenario import Scenario, ScenarioBase
from bloodnet.analysis.worth import link_worths
from bloodnet.errors import InputError, SolveError
from bloodnet.findings import Code, Finding
from bloodnet.model.network import Network
from bloodnet.model.paths import enumerate_paths, split_into_paths
from bloodnet.model.run import TRACK_RECORD, Run
from bloodnet.model.shortfalls import shortfall_warnings
from bloodnet.pipeline.handler import Job, Prepared, RunHandler, jobs_of
from bloodnet.pipeline.loading import load_and_prepare, stored_region
from bloodnet.pipeline.viewers import PlanViewer
from bloodnet.progress import announce
from bloodnet.region.region import Region
from bloodnet.reporting.formats import number
from bloodnet.reporting.labels import Labels
from bloodnet.solver.methods import refuse_unsuited, solve
from bloodnet.store import catalog
from bloodnet.store.database import Database, DatabaseName, utc_now
from bloodnet.store.plan_rows import PlanResults
from bloodnet.store.runs import FinishedRun, RunRequest, intact_run
from bloodnet_etl.fit.network import fit_network, history_end
from bloodnet_etl.fit.promised_risk import history_risk

# By period: two periods and the time that an export may take, but a week for days.
_USUAL_HISTORY_AGE_DAYS = {"day": 7, "week": 21, "month": 75}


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
        close: What if these facilities or links were closed.
        merge, replace: As for `load`.

    Returns:
        The stored run, with a certified plan.

    Raises:
        InputError: The files or the arguments have faults. Nothing is stored.
        SolveError: No plan was certified. The failed run is stored.
    """
    handler, started_at = PlanHandler(Database(db)), utc_now()
    scenario = Scenario.parse(changes, close)

    def prepare(tables: Region) -> Prepared[Network]:
        request = RunRequest(Run.kind, tables.name, started_at, method=method, changes=scenario.steps())
        return handler.prepare(tables, request, scenario)

    entry, tables, prepared = load_and_prepare(
        handler.database, region, prepare, merge=merge, replace=replace
    )
    (finished,) = handler.solve(tables, jobs_of(prepared)).values()
    stored = handler.store(entry, finished)
    if stored.failed:
        raise RunFailedError(stored)
    return stored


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


class PlanHandler(PlanViewer, RunHandler[Network, Run]):
    """A plan: one period's flows through a network, with a certificate that none cost less."""

    def prepare(
        self, region: Region, request: RunRequest, scenario: Scenario, tolerated: type[Exception] = InputError
    ) -> Prepared[Network]:
        base = ScenarioBase(region)
        network = base.network_for(scenario)
        refuse_unsuited(network, request.method)
        if request.changes:
            unfair = self.baseline_warnings(region, network.product, lambda: base.network)
            network = with_fields(network, findings=(*network.findings, *unfair))
        job = Job(with_fields(request, product=network.product), network, network.findings)
        return {network.product: job}

    def solve(self, region: Region, jobs: Mapping[str, Job[Network]]) -> dict[str, FinishedRun]:
        return {product: self._solve(region, job) for product, job in jobs.items()}

    def _solve(self, region: Region, job: Job[Network]) -> FinishedRun:
        announce("Solving")
        start = self.narrowed(job.previous).plan if job.previous else None
        try:
            plan = solve(job.inputs, job.request.method, start)
        except SolveError as error:
            return job.failed(str(error))
        announce("Splitting the plan into paths")
        paths, path_flow = split_into_paths(plan)
        seen = history_risk(region, plan)
        track_record = {name: getattr(seen, name) for name in TRACK_RECORD}
        results = PlanResults(plan, paths, path_flow, link_worths(plan), track_record)
        return job.solved(results, (*shortfall_warnings(plan), *seen.findings))

    def age_warnings(self, region: Region, inputs: Network) -> list[Finding]:
        allowed = region.settings.get("max_history_age_days", _USUAL_HISTORY_AGE_DAYS[inputs.period])
        # Unless as_of is given it is the history's end, which spares a scan of the history.
        end = history_end(region) if "as_of" in region.settings else inputs.as_of
        if end is None:
            return []
        remedy = "Check that the export still arrives."
        if inputs.as_of and inputs.as_of < end:
            end, remedy = inputs.as_of, "Remove the setting as_of, which hides the later history."
        age = (dt.date.today() - end).days
        stale = f"The demand history is stale: it ends on {end}, {age} days ago"
        text = f"{stale}, and max_history_age_days is {allowed}. {remedy}"
        return [Finding(Code.STALE_HISTORY, "demand_history", text)] if age > float(allowed) else []

    def change_warnings(self, job: Job[Network], finished: FinishedRun) -> list[Finding]:
        if not isinstance(finished.results, PlanResults):
            return []
        earlier = self._plan_a_week_before(job.inputs) or job.previous
        return sharp_moves(self.narrowed(earlier), finished.results.plan) if earlier else []

    def _plan_a_week_before(self, network: Network) -> Run | None:
        """Plans by weekday swing every weekend, so they are compared with the same day a week before."""
        settings = network.settings
        is_daily_forecast = settings.get("fit") == "forecast" and network.period == "day"
        if not (settings.get("by_weekday") == "yes" or is_daily_forecast) or network.as_of is None:
            return None
        day = network.as_of - dt.timedelta(weeks=1)
        with self.database.reading() as connection:
            return intact_run(connection, catalog.latest_run(connection, Run, network.name, as_of=day), Run)

    def log_summary(self, run: Run) -> str:
        collected, cost = number(run.totals["collected"]), number(run.totals["objective"])
        return f"collect {collected} units, cost {cost} {Labels.of_run(run).currency}".strip()
