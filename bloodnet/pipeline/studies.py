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
from bloodnet.pipeline.stamp import utc_now, versions
from bloodnet.progress import announce
from bloodnet.solver.methods import solve
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.studies import new_study, save_scenarios


def sweep(
    region: str | None = None,
    *,
    vary: Mapping[str, Iterable[object]] | Iterable[str],
    db: DatabaseName = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Solve every combination of the values in `vary`. A row a combination."""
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
    """Close each facility in turn, and with `links` each link too. A row an outage, worst first."""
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
    """Plan each of the last periods from those before it, by each way of fitting. A row a way, best first."""
    study = _Study("backtest", db, region)
    with open_pool(workers, scheduler) as pool:
        return study.stored(*run_backtest(study.region, study.base.network, periods, pool))


class _Study:
    def __init__(self, kind: str, db: DatabaseName, name: str | None) -> None:
        self.kind, self.database, self.started_at = kind, Database(db), utc_now()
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
        return rows.drop(columns="changes").assign(study_id=study_id)
