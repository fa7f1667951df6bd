"""How each region stands: how new its history and its stock are, and whether it is retired."""

import datetime as dt
import json

import pandas as pd
import sqlalchemy as sa

from bloodnet.store.rows import dates_as_text
from bloodnet.store.schema.regions import REGION_TABLES, demand_history, demand_series, regions
from bloodnet.store.schema.runs import runs

_COUNTS_REMEMBERED = 400


def region_summaries(connection: sa.Connection) -> pd.DataFrame:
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
    return rows.astype({"latest_run": "Int64", "retired": bool})


def stored_products(connection: sa.Connection, region_id: int) -> list[str]:
    products = REGION_TABLES["products"]
    return sorted(connection.scalars(sa.select(products.c.product).filter_by(region_id=region_id)))


def retire_region(connection: sa.Connection, region_id: int, now: str) -> None:
    connection.execute(regions.update().filter_by(region_id=region_id, retired_at=None), {"retired_at": now})


def stock_first_loaded(connection: sa.Connection, region_id: int, stock_digest: str) -> dt.date | None:
    """The `as_of` at which a stock table with these contents was first loaded, if it has been."""
    day = _counts(connection, region_id).get(stock_digest)
    return dt.date.fromisoformat(day) if day else None


def remember_stock(connection: sa.Connection, region_id: int, stock_digest: str, as_of: dt.date) -> None:
    counts = _counts(connection, region_id)
    counts[stock_digest] = counts.pop(stock_digest, as_of.isoformat())
    recent = dict(list(counts.items())[-_COUNTS_REMEMBERED:])
    connection.execute(regions.update().filter_by(region_id=region_id), {"stock_loaded": json.dumps(recent)})


def _counts(connection: sa.Connection, region_id: int) -> dict[str, str]:
    stored = connection.scalar(sa.select(regions.c.stock_loaded).filter_by(region_id=region_id))
    return dict(json.loads(stored or "{}"))
