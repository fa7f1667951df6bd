"""How each region stands: how new its history is, its latest run, and whether it is retired."""

import pandas as pd
import sqlalchemy as sa

from bloodnet.store.rows import dates_as_text
from bloodnet.store.schema.regions import REGION_TABLES, demand_history, demand_series, regions
from bloodnet.store.schema.runs import runs

_PRODUCTS = REGION_TABLES["products"]
_NEWEST_DISPATCHES = (
    sa.select(sa.func.max(runs.c.run_id))
    .join(_PRODUCTS, (_PRODUCTS.c.region_id == runs.c.region_id) & (_PRODUCTS.c.product == runs.c.product))
    .where(runs.c.kind == "dispatch", runs.c.purpose == "plan")
    .group_by(runs.c.region_id, runs.c.product)
    .correlate(None)
)
_FAILING_PRODUCTS = (
    sa.select(regions.c.name, runs.c.run_id)
    .join_from(runs, regions)
    .where(runs.c.run_id.in_(_NEWEST_DISPATCHES), runs.c.status == "failed")
    .order_by(runs.c.run_id)
)


def region_summaries(connection: sa.Connection) -> pd.DataFrame:
    """Where a product's newest dispatch failed, that is the latest run: another product must not hide it."""
    # A series at a time, so that each end is one step in the index and not a scan of the history.
    series_end = sa.select(sa.func.max(demand_history.c.date)).where(
        demand_history.c.series_id == demand_series.c.series_id
    )
    history_end = sa.select(sa.func.max(series_end.scalar_subquery())).where(
        demand_series.c.region_id == regions.c.region_id
    )
    own = runs.alias()
    latest = sa.select(sa.func.max(own.c.run_id)).where(
        own.c.region_id == regions.c.region_id, own.c.purpose == "plan"
    )
    query = sa.select(
        regions.c.name.label("region"),
        *regions.c["source", "loaded_at"],
        history_end.scalar_subquery().label("history_end"),
        runs.c.run_id.label("latest_run"),
        runs.c.status,
        regions.c.retired_at.is_not(None).label("retired"),
    ).select_from(regions.outerjoin(runs, runs.c.run_id == latest.scalar_subquery()))
    found = connection.execute(query.order_by(regions.c.region_id))
    columns = list(found.keys())
    rows = pd.DataFrame([tuple(map(dates_as_text, row)) for row in found], columns=columns)
    for region, run_id in connection.execute(_FAILING_PRODUCTS):
        rows.loc[rows["region"] == region, ["latest_run", "status"]] = run_id, "failed"
    return rows.astype({"latest_run": "Int64", "retired": bool})


def stored_products(connection: sa.Connection, region_id: int) -> list[str]:
    return sorted(connection.scalars(sa.select(_PRODUCTS.c.product).filter_by(region_id=region_id)))


def retire_region(connection: sa.Connection, region_id: int, now: str) -> None:
    connection.execute(regions.update().filter_by(region_id=region_id, retired_at=None), {"retired_at": now})
