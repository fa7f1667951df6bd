"""Finding runs, without reading them whole."""

import datetime as dt
import json
from typing import Any, NamedTuple

import pandas as pd
import sqlalchemy as sa

from bloodnet.errors import InputError, did_you_mean
from bloodnet.model.run import Run, RunRecord
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.run import Dispatch
from bloodnet.store.regions import is_of_donations, stored_products
from bloodnet.store.rows import is_an_id
from bloodnet.store.schema.dispatches import amendment_results, dispatch_totals
from bloodnet.store.schema.inputs import inputs
from bloodnet.store.schema.regions import regions
from bloodnet.store.schema.runs import link_results, runs
from bloodnet.store.stored_values import as_text, readable_frame

_KIND = sa.func.coalesce(runs.c.kind, "plan")  # a plan's kind is stored as null
_SUMMARY = sa.select(
    runs.c.run_id,
    regions.c.name.label("region"),
    *runs.c["purpose", "status", "started_at"],
    *inputs.c["as_of", "period"],
    *runs.c["method", "objective", "collected", "wasted", "expected_shortage", "gap", "reason"],
    *runs.c["kind", "product", "expected_demand", "operating_cost", "discard_cost", "region_id", "inputs_id"],
    *(dispatch_totals.c[name].label(f"dispatch_{name}") for name in ("collected", "expected_shortage")),
    inputs.c.settings,
).select_from(runs.outerjoin(regions).outerjoin(inputs).outerjoin(dispatch_totals))
_LISTED = [
    *("run_id", "region", "purpose", "status", "started_at", "as_of", "period", "method", "objective"),
    *("collected", "wasted", "expected_shortage", "gap", "reason", "kind", "product", "spending"),
    *("expected_demand", "currency", "fault"),
]

_NO_WHAT_IF = runs.c.purpose == "plan"


def run_ids(connection: sa.Connection) -> list[int]:
    return list(connection.scalars(sa.select(runs.c.run_id).order_by("run_id")))


def orphaned_run_ids(connection: sa.Connection, after: int) -> list[int]:
    """Later ids that have results, and so had a run."""
    ids = (
        sa.select(table.c.run_id).where(table.c.run_id > after, is_an_id(table.c.run_id))
        for table in (link_results, dispatch_totals)
    )
    return sorted(connection.scalars(sa.union(*ids)))


def resolve_run(connection: sa.Connection, run: int | str) -> int:
    """A run's id, from that id, a region's name, or `latest`.

    The last two pass over what-ifs and donations, and `latest` over retired regions, unless there is nothing
    else.
    """
    newest, text = _newest(connection), str(run)
    if newest is None:
        raise InputError("The database holds no run yet. Make one with `bloodnet run` or `dispatch`.")
    if text == "latest":
        in_use = runs.c.region_id.in_(sa.select(regions.c.region_id).filter_by(retired_at=None))
        return _latest(connection, in_use) or newest
    if (
        text.isascii()
        and text.isdigit()
        and len(text) < 10
        and _newest(connection, runs.c.run_id == int(text))
    ):
        return int(text)
    names = list(map(as_text, connection.scalars(sa.select(regions.c.name))))
    if text not in names:
        raise InputError(
            f'There is no run "{run}". Give `latest`, a region\'s name, or an id from `bloodnet runs` '
            f"(1 to {newest}).{did_you_mean(text, names)}"
        )
    found = _latest(connection, _of_region(text))
    if found is None:
        raise InputError(f'The region "{text}" has no run yet. Make one with `bloodnet run` or `dispatch`.')
    return found


def _latest(connection: sa.Connection, among: sa.ColumnElement[bool]) -> int | None:
    wanted = ~is_of_donations(runs)
    found = (_newest(connection, among, *each) for each in ([wanted, _NO_WHAT_IF], [wanted], []))
    return next(filter(None, found), None)


def latest_run(
    connection: sa.Connection,
    kind: type[RunRecord],
    region: str,
    product: str | None = None,
    before: int | None = None,
    as_of: dt.date | None = None,
) -> int | None:
    """The region's newest successful run of a kind, other than a what-if.

    `product` counts only where the kind has a run for each. `before` is a run's id.
    """
    conditions = [_succeeded(kind), _of_region(region), _of_product(kind, product)]
    if before is not None:
        conditions.append(runs.c.run_id < before)
    if as_of is not None:
        day = sa.literal(as_of.isoformat(), inputs.c.as_of.type)
        conditions.append(runs.c.inputs_id.in_(sa.select(inputs.c.inputs_id).filter_by(as_of=day)))
    return _newest(connection, *conditions)


def morning_run(connection: sa.Connection, region: str, problem: ProductProblem) -> int | None:
    """The latest dispatch of the problem's product for the problem's morning."""
    return latest_run(connection, Dispatch, region, problem.product.name, as_of=problem.network.as_of)


def earlier_morning_run(connection: sa.Connection, region: str, problem: ProductProblem) -> int | None:
    """The latest dispatch of the problem's product for any morning before the problem's."""
    day = sa.literal(problem.date.isoformat(), dispatch_totals.c.date.type)
    earlier = runs.c.run_id.in_(sa.select(dispatch_totals.c.run_id).where(dispatch_totals.c.date < day))
    product = runs.c.product == problem.product.name
    return _newest(connection, _succeeded(Dispatch), _of_region(region), product, earlier)


def runs_made_with(connection: sa.Connection, run: RunRecord) -> list[int]:
    """The dispatches of other products that the same command made."""
    own = sa.select(*runs.c["region_id", "started_at", "changes"]).filter_by(run_id=run.run_id).subquery()
    query = sa.select(*runs.c["product", "run_id"]).join(own, sa.and_(*(runs.c[c.name] == c for c in own.c)))
    made: dict[str, int] = {}
    for product, run_id in connection.execute(
        query.where(_of_kind("dispatch")).order_by(runs.c.run_id)
    ).all():
        if product in made:  # another command started in the same second
            if run.run_id in made.values():
                break
            made = {}
        made[product] = run_id
    return [run_id for run_id in made.values() if run_id != run.run_id]


def runs_that_missed_products(connection: sa.Connection, region: str, date: dt.date) -> list[int]:
    """The morning's amended runs whose amendment was meant for a product that had no orders, oldest first."""
    day = sa.literal(date.isoformat(), dispatch_totals.c.date.type)
    query = sa.select(runs.c.run_id).select_from(runs.join(amendment_results).join(dispatch_totals))
    own = amendment_results.c.carried == 0, amendment_results.c.missed_products != "[]"
    return sorted(connection.scalars(query.where(*own, _of_region(region), dispatch_totals.c.date == day)))


class NewestRun(NamedTuple):
    run_id: int
    status: str


def newest_dispatches(connection: sa.Connection, region: str) -> dict[str, NewestRun]:
    """By product, failed or not. What-ifs do not count."""
    newest = sa.select(sa.func.max(runs.c.run_id)).group_by(runs.c.product).correlate(None)
    newest = newest.where(_NO_WHAT_IF, _of_kind("dispatch"), _of_region(region))
    query = sa.select(*runs.c["product", "run_id", "status"]).where(runs.c.run_id.in_(newest))
    return {product: NewestRun(*run) for product, *run in connection.execute(query)}


def other_products(connection: sa.Connection, run_id: int) -> list[tuple[str, int, str]]:
    """For a dispatch: each other product of its region, with its newest run's id and status."""
    query = sa.select(regions.c.region_id, runs.c.product).join_from(runs, regions)
    if not (own := connection.execute(query.where(runs.c.run_id == run_id, _of_kind("dispatch"))).first()):
        return []
    newest = newest_dispatches(connection, region_of(connection, run_id))
    others = (product for product in stored_products(connection, own.region_id) if product != own.product)
    return [(product, *newest[product]) for product in others if product in newest]


def region_of(connection: sa.Connection, run_id: int) -> str:
    return as_text(connection.scalar(sa.select(regions.c.name).join(runs).where(runs.c.run_id == run_id)))


def inputs_digest_of(connection: sa.Connection, run_id: int) -> str | None:
    digest: str | None = connection.scalar(
        sa.select(inputs.c.digest).join(runs).where(runs.c.run_id == run_id)
    )
    return digest


def is_superseded(connection: sa.Connection, run: RunRecord) -> bool:
    """Whether a later run has failed in its place or, for a plan, the region has been dispatched since."""
    instead = (runs.c.status == "failed") & _of_kind(run.kind) & _of_product(type(run), run.product)
    if not run.is_per_product:
        instead |= ~_of_kind(run.kind)
    return (
        _newest(connection, _NO_WHAT_IF, _of_region(run.region), runs.c.run_id > run.run_id, instead)
        is not None
    )


def list_runs(connection: sa.Connection, region: str | None, limit: int | None) -> pd.DataFrame:
    """The newest runs, oldest first."""
    return _summaries(connection, limit, *([_of_region(region)] if region else []))


def list_plans(connection: sa.Connection, region: str, up_to: int, limit: int) -> pd.DataFrame:
    """The region's newest optimal plans up to a run, oldest first."""
    return _summaries(connection, limit, _succeeded(Run), _of_region(region), runs.c.run_id <= up_to)


def _succeeded(kind: type[RunRecord]) -> sa.ColumnElement[bool]:
    return _NO_WHAT_IF & (runs.c.status == kind.success_status) & _of_kind(kind.kind)


def _of_kind(kind: str) -> sa.ColumnElement[bool]:
    return _KIND.in_([kind])


def _of_product(kind: type[RunRecord], product: str | None) -> sa.ColumnElement[bool]:
    return runs.c.product == product if kind.is_per_product else sa.true()


def _of_region(name: str) -> sa.ColumnElement[bool]:
    region_id = sa.select(regions.c.region_id).filter_by(name=name).correlate(None).scalar_subquery()
    return runs.c.region_id == region_id


def _newest(connection: sa.Connection, *conditions: Any) -> int | None:
    newest: int | None = connection.scalar(sa.select(sa.func.max(runs.c.run_id)).where(*conditions))
    return newest


def _summaries(connection: sa.Connection, limit: int | None, *conditions: Any) -> pd.DataFrame:
    rows = readable_frame(connection, _SUMMARY.where(*conditions).order_by(runs.c.run_id.desc()).limit(limit))
    for name in ("collected", "expected_shortage"):
        rows[name] = rows[name].astype(float).fillna(rows[f"dispatch_{name}"].astype(float))
    rows["kind"] = rows["kind"].fillna("plan")
    rows["spending"] = rows["operating_cost"].astype(float) + rows["discard_cost"].astype(float)
    rows["currency"] = rows["settings"].map(lambda text: json.loads(text).get("currency"), na_action="ignore")
    return rows[_LISTED][::-1].reset_index(drop=True)
