"""Regions as last loaded."""

import json
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from bloodnet.errors import InputError, did_you_mean
from bloodnet.region.region import Region, clean_table
from bloodnet.region.translations import with_history, written_history
from bloodnet.store.findings import findings_from_json, findings_json
from bloodnet.store.history import HISTORIES
from bloodnet.store.rows import fetch, insert, next_id, to_frame, to_rows
from bloodnet.store.schema.regions import REGION_TABLES, regions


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
