"""Regions as last loaded, and a summary of each."""

import json
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd
import sqlalchemy as sa

from bloodnet.errors import InputError, did_you_mean
from bloodnet.region.region import Region, clean_table
from bloodnet.region.translations import with_history, written_history
from bloodnet.store.findings import findings_from_json, findings_json
from bloodnet.store.history import HISTORIES
from bloodnet.store.rows import as_stored, fetch, insert, next_id, to_frame, to_rows
from bloodnet.store.schema.regions import REGION_TABLES, demand_history, demand_series, regions
from bloodnet.store.schema.runs import runs
from bloodnet.store.stored_values import (
    Rule,
    as_text,
    filled,
    readable_frame,
    refuse_damaged,
    row_faults,
    value_fault,
)

_IS_RETIRED = regions.c.retired_at.is_not(None).label("retired")
_RELOAD = "Load its files again, with `bloodnet load`."
# The columns that name a row of an earlier table, and those that reading the files always fills.
_NAMES_ROWS_OF = {
    **dict.fromkeys(("facility", "from_facility", "to_facility"), ("facilities", "facility")),
    "product": ("products", "product"),
}
_FILLED = {"stock": ("units",), "calendar": ("until",)}


@dataclass(frozen=True)
class RegionEntry:
    region_id: int
    name: str
    source: str
    fingerprint: str
    retired: bool = False


def list_regions(connection: sa.Connection) -> dict[str, RegionEntry]:
    """Damaged ones too, so that they hide no other. Reading one says what is wrong with it."""
    query = sa.select(*regions.c["region_id", "name", "source", "fingerprint"], _IS_RETIRED)
    entries = (
        RegionEntry(
            row.region_id, as_text(row.name), as_text(row.source), as_text(row.fingerprint), row.retired
        )
        for row in connection.execute(query.order_by("region_id"))
    )
    return {entry.name: entry for entry in entries}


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
    header = _read_header(connection, entry)
    frames: dict[str, Any] = {}
    for name in REGION_TABLES:
        frames[name] = _read_table(connection, entry, name, frames, _RELOAD)
    faults = json.loads(header["stock_faults"] or "{}")
    return replace(
        read_histories(connection, entry),
        **frames,
        settings=json.loads(header["settings"]),
        findings=findings_from_json(header["warnings"], header["findings"]),
        stock_digest=header["stock_digest"] or "",
        stock_faults={product: tuple(its_faults) for product, its_faults in faults.items()},
    )


def read_histories(connection: sa.Connection, entry: RegionEntry) -> Region:
    """Only what outlives a load: the histories, and their translations. So a load mends any other damage."""
    remedy = (
        "Correct that row in SQL. Or load the region with --replace, which keeps only its files' history."
    )
    frames: dict[str, Any] = {name: clean_table(name) for name in REGION_TABLES}
    frames["translations"] = _read_table(connection, entry, "translations", {}, remedy)
    for name, history in HISTORIES.items():
        found = history.read(
            connection, entry.region_id, partial(refuse_damaged, _named(entry), remedy=remedy)
        )
        frames[name] = clean_table(name, dict(found))
    region = Region(entry.name, **frames, settings={})
    return with_history(region, region.demand_history)


def refuse_damaged_source(connection: sa.Connection, entry: RegionEntry) -> None:
    """For a caller that would otherwise look for the region's files in a place that it never had."""
    _read_header(connection, entry, "name", "source")


def _read_header(connection: sa.Connection, entry: RegionEntry, *names: str) -> dict[str, Any]:
    columns = [regions.c[name] for name in names] or list(regions.c)
    values = connection.execute(
        sa.select(*map(as_stored, columns)).filter_by(region_id=entry.region_id)
    ).one()
    for column, value in zip(columns, values, strict=True):
        is_kept = column.name in ("name", "source", "stock_loaded")  # a load needs these, and mends the rest
        remedy = "Restore that value from a backup, or correct it in SQL." if is_kept else _RELOAD
        refuse_damaged(_named(entry), [value_fault(column, value)], remedy)
    return {column.name: value for column, value in zip(columns, values, strict=True)}


def _read_table(
    connection: sa.Connection, entry: RegionEntry, name: str, earlier: dict[str, pd.DataFrame], remedy: str
) -> pd.DataFrame:
    """`earlier` has the tables that its rows may name."""
    table = REGION_TABLES[name]
    rows = fetch(connection, table, {"region_id": entry.region_id})
    rules = filled(*(table.c[column] for column in _FILLED.get(name, ())))
    for column, (parent, key) in _NAMES_ROWS_OF.items():
        if column in table.c and parent in earlier:
            known = set(earlier[parent][key])
            if parent == "products" and "components" in earlier:
                known |= set(earlier["components"]["made_from"])
            rules[column] = Rule(f"in the table {parent}", known.__contains__, allows_null=False)
    refuse_damaged(_named(entry), row_faults(table, rows, rules), remedy)
    return to_frame(table, rows)


def _named(entry: RegionEntry) -> str:
    return f'The region "{entry.name}"'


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


_PRODUCTS, _COMPONENTS = REGION_TABLES["products"], REGION_TABLES["components"]
_DISPATCHED = sa.union(
    sa.select(*_PRODUCTS.c["region_id", "product"]), sa.select(*_COMPONENTS.c["region_id", "made_from"])
).subquery()
_NEWEST_DISPATCHES = (
    sa.select(sa.func.max(runs.c.run_id))
    .join(_DISPATCHED, sa.and_(*(runs.c[column.name] == column for column in _DISPATCHED.c)))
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


def is_of_donations(run: sa.FromClause) -> sa.Exists:
    return sa.exists().where(
        _COMPONENTS.c.region_id == run.c.region_id, _COMPONENTS.c.made_from == run.c.product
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
        own.c.region_id == regions.c.region_id, own.c.purpose == "plan", ~is_of_donations(own)
    )
    query = sa.select(
        regions.c.name.label("region"),
        *regions.c["source", "loaded_at"],
        history_end.scalar_subquery().label("history_end"),
        runs.c.run_id.label("latest_run"),
        runs.c.status,
        regions.c.retired_at.label("retired"),
    ).select_from(regions.outerjoin(runs, runs.c.run_id == latest.scalar_subquery()))
    rows = readable_frame(connection, query.order_by(regions.c.region_id), history_end=demand_history.c.date)
    entries = list_regions(connection).values()
    rows = rows.assign(region=[entry.name for entry in entries], retired=[entry.retired for entry in entries])
    for region, run_id in connection.execute(_FAILING_PRODUCTS):
        rows.loc[rows["region"] == region, ["latest_run", "status"]] = run_id, "failed"
    return rows.astype({"latest_run": "Int64", "retired": bool})


def stored_products(connection: sa.Connection, region_id: int) -> list[str]:
    """All that get a dispatch, with the donations last."""
    columns = _PRODUCTS.c.product, _COMPONENTS.c.made_from
    found = (connection.scalars(sa.select(column).filter_by(region_id=region_id)) for column in columns)
    return [name for names in found for name in sorted(set(map(as_text, names)))]


def retire_region(connection: sa.Connection, region_id: int, now: str) -> None:
    connection.execute(regions.update().filter_by(region_id=region_id, retired_at=None), {"retired_at": now})
