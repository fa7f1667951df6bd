"""Sweeps, outage scans and backtests of a loaded region. Only this process writes to the database."""

from collections.abc import Iterable, Mapping

import pandas as pd

from bloodnet.analysis.backtest import run_backtest
from bloodnet.analysis.outages import run_outages
from bloodnet.analysis.scenario import ScenarioBase
from bloodnet.analysis.sweep import parse_axes, run_sweep
from bloodnet.analysis.workers import open_pool
from bloodnet.model.plan import Plan
from bloodnet.pipeline.loading import stored_region
from bloodnet.pipeline.stamp import utc_now
from bloodnet.progress import announce
from bloodnet.solver.methods import solve
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.studies import new_study, save_scenarios
from bloodnet.version import versions


def sweep(
    region: str | None = None,
    *,
    vary: Mapping[str, Iterable[object]] | Iterable[str],
    db: DatabaseName = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Solve every combination of some values, and store the study.

    Args:
        region: A loaded region's name. Needless if only one is loaded.
        vary: The values to try: `{"risk_aversion": [0, 1]}` or `["links.*.capacity*=0.5,1"]`.
        db: The database, as for `run`.
        workers: How many processes to use on this machine.
        scheduler: The address of a Dask scheduler to send the work to instead.

    Returns:
        A row a combination: its values, its `status`, its totals, and its `extra_cost` over the region as it
        is. One that cannot be solved raises nothing, and has a `reason`.

    Raises:
        InputError: An argument has a fault, or the region cannot be planned.
        SolveError: The region as it is has no certified plan.
    """
    axes = parse_axes(vary)
    study = _Study("sweep", db, region)
    with open_pool(workers, scheduler) as pool:
        return study.stored(run_sweep(study.base, study.plan(), axes, pool))


def outages(
    region: str | None = None,
    *,
    links: bool = False,
    db: DatabaseName = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Close each facility in turn, and store the study.

    Args:
        links: Close each link in turn too.
        region, db, workers, scheduler: As for `sweep`.

    Returns:
        A row an outage, worst first: what was closed, its totals, its `extra_cost` and `added_shortage`,
        the hospital that is `hardest_hit`, and those that are `cut_off`.

    Raises:
        InputError, SolveError: As for `sweep`.
    """
    study = _Study("outages", db, region)
    with open_pool(workers, scheduler) as pool:
        return study.stored(run_outages(study.plan(), links, pool))


def backtest(
    region: str | None = None,
    *,
    periods: int | None = None,
    db: DatabaseName = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Plan each of the last periods from those before it, by each way of fitting demand, and store the study.

    Args:
        periods: How many. By default 28 days, 12 weeks or 6 months.
        region, db, workers, scheduler: As for `sweep`.

    Returns:
        A row for each `method`, cheapest first: its `cost`, `shortage` and `surplus` against what was then
        demanded, and its `promised_stockout_rate` beside the `stockout_rate` seen. `in_use` marks your own.

    Raises:
        InputError: An argument has a fault, or the history is too short.
    """
    study = _Study("backtest", db, region)
    with open_pool(workers, scheduler) as pool:
        return study.stored(*run_backtest(study.region, study.base.network, periods, pool))


class _Study:
    def __init__(self, kind: str, db: DatabaseName, name: str | None) -> None:
        self.kind, self.database, self.started_at = kind, Database(db), utc_now()
        self.database.upgrade_if_file()
        self.entry, self.region = stored_region(self.database, name)
        self.base = ScenarioBase(self.region)

    def plan(self) -> Plan:
        announce("Solving")
        return solve(self.base.network)

    def stored(self, rows: pd.DataFrame, history: pd.DataFrame | None = None) -> pd.DataFrame:
        announce("Storing the study")
        with self.database.writing() as connection:
            study_id = new_study(
                connection,
                self.entry.region_id,
                self.base.network,
                self.kind,
                self.started_at,
                versions(),
                history,
            )
            save_scenarios(connection, study_id, rows)
        rows = rows.drop(columns="changes")
        # A column that a later release adds goes after it, so that none changes its place.
        rows.insert(list(rows).index("scenario") + 1, "study_id", study_id)
        return rows
