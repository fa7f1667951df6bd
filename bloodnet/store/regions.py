"""Regions as last loaded; a summary of each; and the dates with which each count of stock was loaded."""

import datetime as dt
import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd
import sqlalchemy as sa

from bloodnet.errors import InputError, did_you_mean
from bloodnet.region.region import Region, clean_table
from bloodnet.region.translations import with_history, written_history
from bloodnet.store.findings import findings_from_json, findings_json
from bloodnet.store.history import HISTORIES
from bloodnet.store.rows import dates_as_text, fetch, insert, next_id, to_frame, to_rows
from bloodnet.store.schema.regions import REGION_TABLES, demand_history, demand_series, regions
from bloodnet.store.schema.runs import runs


@dataclass(frozen=True)
class RegionEntry:
    region_id: int
    name: str
    source: str
    fingerprint: str
    retired: bool = False


def list_regions(connection: sa.Connection) -> dict[str, RegionEntry]:
    query = sa.select(*regions.c["region_id", "name", "source", "fingerprint", "retired_at"])
    rows = connection.execute(query.order_by("region_id"))
    return {
        row.name: RegionEntry(row[0], row.name, row.source, row.fingerprint, bool(row.retired_at))
        for row in rows
    }


def find_region(connection: sa.Connection, name: str | None) -> RegionEntry:
    """The region of that name or, given none, the only one that is not retired."""
    entries = list_regions(connection)
    if not entries:
        raise InputError("The database holds no region. Load one with `bloodnet load FOLDER`.")
    in_use = [entry for entry in entries.values() if not entry.retired] or list(entries.values())
    if name is None and len(in_use) == 1:
        return in_use[0]
    held = ", ".join(f'"{known}"' for known in entries)
    if name is None:
        raise InputError(f"The database holds several regions. Name one of {held}.")
    if (name := str(name)) not in entries:
        raise InputError(
            f'No region "{name}" is loaded.{did_you_mean(name, entries)} The database holds {held}.'
        )
    return entries[name]


def read_region(connection: sa.Connection, entry: RegionEntry) -> Region:
    ids = {"region_id": entry.region_id}
    frames: dict[str, Any] = {
        name: to_frame(table, fetch(connection, table, ids)) for name, table in REGION_TABLES.items()
    }
    for name, history in HISTORIES.items():
        frames[name] = clean_table(name, dict(history.read(connection, entry.region_id)))
    header = connection.execute(sa.select(regions).filter_by(**ids)).one()
    faults = json.loads(header.stock_faults or "{}")
    region = Region(
        entry.name,
        **frames,
        settings=json.loads(header.settings),
        findings=findings_from_json(header.warnings, header.findings),
        stock_digest=header.stock_digest or "",
        stock_faults={product: tuple(its_faults) for product, its_faults in faults.items()},
    )
    return with_history(region, region.demand_history)


def save_region(
    connection: sa.Connection, region: Region, stored: Region | None, source: str, fingerprint: str, now: str
) -> RegionEntry:
    """Make the database hold `region` in place of `stored`. With no `stored`, its history is cleared."""
    header = {
        "source": source,
        "fingerprint": fingerprint,
        "loaded_at": now,
        "settings": json.dumps(dict(region.settings)),
        "warnings": json.dumps(region.warnings),
        "findings": findings_json(region.findings),
        "retired_at": None,
        "max_distance": region.settings.get("max_distance"),
        "stock_digest": region.stock_digest or None,
        "stock_faults": json.dumps(dict(region.stock_faults)) if region.stock_faults else None,
    }
    region_id = connection.scalar(sa.select(regions.c.region_id).filter_by(name=region.name))
    if region_id is None:
        region_id = next_id(connection, regions)
        connection.execute(regions.insert(), {"region_id": region_id, "name": region.name, **header})
    else:
        connection.execute(regions.update().filter_by(region_id=region_id), header)
    _replace_tables(connection, region_id, region)
    for name, history in HISTORIES.items():
        if stored is None:
            history.clear(connection, region_id)
        before = None if stored is None else written_history(stored, name)
        history.write(connection, region_id, written_history(region, name), before)
    return RegionEntry(region_id, region.name, source, fingerprint)


def _replace_tables(connection: sa.Connection, region_id: int, region: Region) -> None:
    for table in reversed(REGION_TABLES.values()):
        connection.execute(table.delete().filter_by(region_id=region_id))
    for name, table in REGION_TABLES.items():
        insert(connection, table, {"region_id": region_id}, to_rows(table, dict(getattr(region, name))))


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
    """A row for each region, with its latest run. A product whose newest dispatch failed comes first."""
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


_COUNTS_REMEMBERED = 400


class StockDates(NamedTuple):
    as_of: dt.date
    history_end: dt.date | None


class LoadedStock(NamedTuple):
    """The dates that a stock table with given contents has been loaded with."""

    first: StockDates
    earliest_as_of: dt.date  # before the first only if a date was corrected


def loaded_stock(connection: sa.Connection, region_id: int, stock_digest: str) -> LoadedStock | None:
    if not (texts := _counts(connection, region_id).get(stock_digest)):
        return None
    as_of, history_end, earliest = texts
    day = dt.date.fromisoformat
    return LoadedStock(StockDates(day(as_of), day(history_end) if history_end else None), day(earliest))


def remember_stock(connection: sa.Connection, region_id: int, stock_digest: str, now: StockDates) -> None:
    counts = _counts(connection, region_id)
    as_of, history_end = (day.isoformat() if day else "" for day in now)
    *first, earliest = counts.pop(stock_digest, [as_of, history_end, as_of])
    counts[stock_digest] = [*first, min(earliest, as_of)]
    recent = dict(list(counts.items())[-_COUNTS_REMEMBERED:])
    connection.execute(regions.update().filter_by(region_id=region_id), {"stock_loaded": json.dumps(recent)})


def _counts(connection: sa.Connection, region_id: int) -> dict[str, list[str]]:
    """By digest, the most recently loaded last: the first as_of and history's end, and the earliest as_of."""
    stored = connection.scalar(sa.select(regions.c.stock_loaded).filter_by(region_id=region_id))
    return dict(json.loads(stored or "{}"))
