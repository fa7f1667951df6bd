"""Sweeps, outage scans, backtests and replays of a loaded region. Workers never write to the database."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from bloodnet.analysis.backtest import run_backtest
from bloodnet.analysis.replay import MOST_REPLAYED, PolicyComparison, ReplayOptions
from bloodnet.analysis.scenario import Scenario, ScenarioBase
from bloodnet.analysis.sensitivity import MOST_SWEPT, parse_axes, run_outages, run_sweep
from bloodnet.analysis.workers import open_pool
from bloodnet.model.plan import Plan
from bloodnet.model.study import BREAKDOWNS, Replay
from bloodnet.pipeline.dispatching import chosen_products, refuse_without_stock
from bloodnet.pipeline.loading import stored_region
from bloodnet.progress import announce
from bloodnet.reporting.spreadsheets import json_rows
from bloodnet.solver.methods import solve
from bloodnet.store.database import Database, DatabaseName, utc_now
from bloodnet.store.studies import new_study, read_replay, save_replay, save_scenarios
from bloodnet_etl.fit.products import stock_products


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
    axes = parse_axes(vary, MOST_SWEPT)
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
                history,
            )
            save_scenarios(connection, study_id, rows)
        rows = rows.drop(columns="changes")
        # A column that a later release adds goes after it, so that none changes its place.
        rows.insert(list(rows).index("scenario") + 1, "study_id", study_id)
        return rows


def replay(
    region: str | None = None,
    *,
    days: int | None = None,
    product: str | None = None,
    changes: Mapping[str, object] | Iterable[str] = (),
    close: Iterable[str] = (),
    vary: Mapping[str, Iterable[object]] | Iterable[str] = (),
    seed: int = 0,
    hospital_days: float | None = None,
    store_days: float | None = None,
    db: DatabaseName = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Simulate the region's last days with bloodnet's orders, and with the days-of-stock rule.

    Both start from today's stock and diary, meet the same demand and the same donors, and see only
    earlier history.

    Args:
        region: A loaded region's name. Needless if only one is loaded.
        days: How many. By default 91, or fewer where the history is short.
        product: Only this product's results. Those that share its vans or donations are still played.
        changes: What if these values were different, as for `dispatch`.
        close: What if these were closed, as for `dispatch`. `today` is the first day that is replayed.
        vary: Replay each combination of these values, as in `{"shelf_life": [5, 7]}`.
        seed: Fixes the random draws: the donors' turnout and groups, and the units lost in testing.
        hospital_days, store_days: The days of stock that the rule keeps. By default, those that cost least.
        db, workers, scheduler: As for `sweep`.

    Returns:
        A row of totals for each product, scenario and policy, with the columns of the view `replay_summary`
        and one for each value that was changed. `by_group`, `by_facility` and `by_day` each hold a list of
        rows, for `pandas.DataFrame`. A policy that could not go on has the `status` failed, and a `reason`.

    Raises:
        InputError: An argument or one of the region's tables has a fault, or the history is too short.
    """
    database, started_at = Database(db), utc_now()
    options = ReplayOptions(days, seed, hospital_days, store_days)
    fixed, axes = Scenario.parse(changes, close), parse_axes(vary, MOST_REPLAYED) if vary else []
    entry, tables = stored_region(database, region)
    work = PolicyComparison(
        tables, chosen_products(stock_products(refuse_without_stock(tables)), product), fixed, axes, options
    )
    with open_pool(workers, scheduler) as pool:
        done = work.run(pool)
    announce("Storing the study")
    with database.writing() as connection:
        replays = []
        for problem, demand, results in done:
            study_id = new_study(connection, entry.region_id, problem, "replay", started_at, demand)
            save_replay(connection, study_id, results)
            replays.append(read_replay(connection, study_id))
    return pd.concat(map(_with_breakdowns, replays), ignore_index=True)


def stored_replays(study_ids: Sequence[int], *, db: DatabaseName = None) -> list[Replay]:
    with Database(db).reading() as connection:
        return [read_replay(connection, study_id) for study_id in study_ids]


def _with_breakdowns(replay: Replay) -> pd.DataFrame:
    """Each breakdown goes inside its total's row, so that nobody adds the two together."""
    totals, keys = replay.totals, ["scenario", "policy"]
    nested: dict[str, Any] = {}
    for name in BREAKDOWNS:
        rows = {key: json_rows(part.drop(columns=keys)) for key, part in getattr(replay, name).groupby(keys)}
        nested[name] = [rows.get(key, []) for key in totals[keys].itertuples(index=False, name=None)]
    heading = pd.DataFrame({"region": replay.region, "product": replay.product}, totals.index)
    changed = pd.DataFrame(totals["changes"].tolist(), totals.index)
    return pd.concat([heading, changed, totals.drop(columns="changes")], axis=1).assign(
        study_id=replay.study_id, **nested
    )
