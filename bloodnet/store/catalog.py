"""Finding runs, without reading them whole."""

import datetime as dt
from typing import Any

import pandas as pd
import sqlalchemy as sa

from bloodnet.errors import InputError
from bloodnet.store.rows import dates_as_text
from bloodnet.store.schema.inputs import inputs
from bloodnet.store.schema.regions import regions
from bloodnet.store.schema.runs import link_results, runs

_SUMMARY = sa.select(
    runs.c.run_id,
    regions.c.name.label("region"),
    *runs.c["purpose", "status", "started_at"],
    *inputs.c["as_of", "period"],
    *runs.c["method", "objective", "collected", "wasted", "expected_shortage", "gap", "reason"],
).select_from(runs.join(regions).outerjoin(inputs))

_A_PLAN = (runs.c.purpose == "plan") & (runs.c.status == "optimal")


def run_ids(connection: sa.Connection) -> list[int]:
    return list(connection.scalars(sa.select(runs.c.run_id).order_by("run_id")))


def orphaned_run_ids(connection: sa.Connection, after: int) -> list[int]:
    """Later ids that have results, and so had a run."""
    query = sa.select(link_results.c.run_id).where(link_results.c.run_id > after).distinct()
    return list(connection.scalars(query.order_by("run_id")))


def resolve_run(connection: sa.Connection, run: int | str) -> int:
    """A run's id. `latest` passes over what-ifs, unless there is nothing else."""
    newest = _newest(connection)
    if newest is None:
        raise InputError("The database holds no run yet. Make one with `bloodnet run`.")
    if run == "latest":
        return _newest(connection, runs.c.purpose == "plan") or newest
    text = str(run)
    known = text.isascii() and text.isdigit() and len(text) < 10
    if not known or not _newest(connection, runs.c.run_id == int(text)):
        raise InputError(
            f'There is no run "{run}". Give `latest`, or an id from `bloodnet runs` (1 to {newest}).'
        )
    return int(text)


def latest_plan(
    connection: sa.Connection, region: str, before: int | None = None, as_of: dt.date | None = None
) -> int | None:
    """The region's newest optimal plan: before a run, or made as of a day, if either is given."""
    conditions = [_A_PLAN, _of_region(region)]
    if before is not None:
        conditions.append(runs.c.run_id < before)
    if as_of is not None:
        day = sa.literal(as_of.isoformat(), inputs.c.as_of.type)
        conditions.append(runs.c.inputs_id.in_(sa.select(inputs.c.inputs_id).filter_by(as_of=day)))
    return _newest(connection, *conditions)


def inputs_digest_of(connection: sa.Connection, run_id: int) -> str | None:
    digest: str | None = connection.scalar(
        sa.select(inputs.c.digest).join(runs).where(runs.c.run_id == run_id)
    )
    return digest


def failed_since(connection: sa.Connection, region: str, run_id: int) -> bool:
    failed = (runs.c.purpose == "plan") & (runs.c.status == "failed")
    return _newest(connection, failed, _of_region(region), runs.c.run_id > run_id) is not None


def list_runs(connection: sa.Connection, region: str | None, limit: int | None) -> pd.DataFrame:
    """The newest runs, oldest first."""
    return _summaries(connection, limit, *([_of_region(region)] if region else []))


def list_plans(connection: sa.Connection, region: str, up_to: int, limit: int) -> pd.DataFrame:
    """The region's newest optimal plans up to a run, oldest first."""
    return _summaries(connection, limit, _A_PLAN, _of_region(region), runs.c.run_id <= up_to)


def _of_region(name: str) -> sa.ColumnElement[bool]:
    region_id = sa.select(regions.c.region_id).filter_by(name=name).correlate(None).scalar_subquery()
    return runs.c.region_id == region_id


def _newest(connection: sa.Connection, *conditions: Any) -> int | None:
    newest: int | None = connection.scalar(sa.select(sa.func.max(runs.c.run_id)).where(*conditions))
    return newest


def _summaries(connection: sa.Connection, limit: int | None, *conditions: Any) -> pd.DataFrame:
    found = connection.execute(_SUMMARY.where(*conditions).order_by(runs.c.run_id.desc()).limit(limit))
    columns = list(found.keys())
    return pd.DataFrame([tuple(map(dates_as_text, row)) for row in found][::-1], columns=columns)
