"""Replays of a loaded region: one stored study for each product."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from bloodnet.analysis.replay import ReplayOptions, Replays
from bloodnet.analysis.scenario import Scenario
from bloodnet.analysis.sweep import parse_axes
from bloodnet.analysis.workers import open_pool
from bloodnet.model.study import BREAKDOWNS, Replay
from bloodnet.pipeline.dispatching import chosen_products, refuse_without_stock
from bloodnet.pipeline.loading import stored_region
from bloodnet.pipeline.stamp import utc_now
from bloodnet.progress import announce
from bloodnet.reporting.spreadsheets import plain_rows
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.replays import read_replay, save_replay
from bloodnet.store.studies import new_study
from bloodnet.version import versions


def replay(
    region: str | None = None,
    *,
    days: int | None = None,
    product: str | None = None,
    changes: Mapping[str, object] | Iterable[str] = (),
    vary: Mapping[str, Iterable[object]] | Iterable[str] = (),
    seed: int = 0,
    hospital_days: float | None = None,
    store_days: float | None = None,
    db: DatabaseName = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Live through the region's last days with bloodnet's orders, and with the days-of-stock rule.

    Both start from today's stock, meet the same demand and the same donors, and see only earlier history.

    Args:
        region: A loaded region's name. Needless if only one is loaded.
        days: How many. By default 91, or fewer where the history is short.
        product: Only this product. By default, each one.
        changes: What if these values were different, as for `dispatch`.
        vary: Replay each combination of these values, as in `{"shelf_life": [5, 7]}`.
        seed: Fixes the luck: the donors' groups, and the units that are lost in testing.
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
    fixed, axes = Scenario.parse(changes, ()), parse_axes(vary) if vary else []
    entry, tables = stored_region(database, region)
    work = Replays(tables, chosen_products(refuse_without_stock(tables), product), fixed, axes, options)
    with open_pool(workers, scheduler) as pool:
        done = work.run(pool)
    announce("Storing the study")
    with database.writing() as connection:
        replays = []
        for problem, demand, results in done:
            study_id = new_study(
                connection, entry.region_id, problem, "replay", started_at, versions(), demand
            )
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
        rows = {key: _records(part.drop(columns=keys)) for key, part in getattr(replay, name).groupby(keys)}
        nested[name] = [rows.get(key, []) for key in totals[keys].itertuples(index=False, name=None)]
    heading = pd.DataFrame({"region": replay.region, "product": replay.product}, totals.index)
    changed = pd.DataFrame(totals["changes"].tolist(), totals.index)
    return pd.concat([heading, changed, totals.drop(columns="changes")], axis=1).assign(
        study_id=replay.study_id, **nested
    )


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [dict(zip(table.columns, row, strict=True)) for row in plain_rows(table)]
