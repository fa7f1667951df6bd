"""Regions as last loaded."""

import json
from dataclasses import dataclass

import pandas as pd
import sqlalchemy as sa

from bloodnet.errors import InputError, did_you_mean
from bloodnet.region.columns import TABLES
from bloodnet.region.region import Region
from bloodnet.store.history import HISTORIES
from bloodnet.store.rows import fetch, insert, next_id, to_columns, to_rows
from bloodnet.store.schema.regions import demand_points, facilities, links, regions

_NETWORK_TABLES = (facilities, links, demand_points)
_STORED_AS = {"from": "from_facility", "to": "to_facility"}


@dataclass(frozen=True)
class RegionEntry:
    region_id: int
    name: str
    source: str
    fingerprint: str


def list_regions(connection: sa.Connection) -> dict[str, RegionEntry]:
    query = sa.select(*regions.c["region_id", "name", "source", "fingerprint"]).order_by("region_id")
    return {row.name: RegionEntry(*row) for row in connection.execute(query)}


def find_region(connection: sa.Connection, name: str | None) -> RegionEntry:
    """The region of that name or, given none, the only one."""
    entries = list_regions(connection)
    if not entries:
        raise InputError("The database holds no region. Load one with `bloodnet load FOLDER`.")
    if name is None and len(entries) == 1:
        return next(iter(entries.values()))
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
    tables = {table.name: to_columns(table, fetch(connection, table, ids)) for table in _NETWORK_TABLES}
    frames = {
        name: pd.DataFrame({c.name: columns[_STORED_AS.get(c.name, c.name)] for c in TABLES[name]})
        for name, columns in tables.items()
    }
    for name, history in HISTORIES.items():
        frames[name] = history.read(connection, entry.region_id)[[column.name for column in TABLES[name]]]
    settings, warnings = connection.execute(
        sa.select(*regions.c["settings", "warnings"]).filter_by(**ids)
    ).one()
    return Region(entry.name, **frames, settings=json.loads(settings), warnings=tuple(json.loads(warnings)))


def save_region(
    connection: sa.Connection, region: Region, stored: Region | None, source: str, fingerprint: str, now: str
) -> RegionEntry:
    """Make the database hold `region`, which includes all of `stored`'s history, or else replaces it."""
    header = {
        "source": source,
        "fingerprint": fingerprint,
        "loaded_at": now,
        "settings": json.dumps(dict(region.settings)),
        "warnings": json.dumps(region.warnings),
    }
    region_id = connection.scalar(sa.select(regions.c.region_id).filter_by(name=region.name))
    if region_id is None:
        region_id = next_id(connection, regions)
        connection.execute(regions.insert(), {"region_id": region_id, "name": region.name, **header})
    else:
        connection.execute(regions.update().filter_by(region_id=region_id), header)
    _replace_network(connection, region_id, region)
    for name, history in HISTORIES.items():
        if stored is None:
            history.clear(connection, region_id)
        history.write(connection, region_id, getattr(region, name), getattr(stored, name, None))
    return RegionEntry(region_id, region.name, source, fingerprint)


def _replace_network(connection: sa.Connection, region_id: int, region: Region) -> None:
    for table in reversed(_NETWORK_TABLES):
        connection.execute(table.delete().filter_by(region_id=region_id))
    for table in _NETWORK_TABLES:
        frame = getattr(region, table.name).rename(columns=_STORED_AS)
        columns = {"position": range(len(frame)), **{name: frame[name].to_numpy() for name in frame}}
        insert(connection, table, {"region_id": region_id}, to_rows(table, columns))
