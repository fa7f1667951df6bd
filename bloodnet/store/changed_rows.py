"""Name the rows of a run that are not as they were stored, by comparing each row's checksum."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import sqlalchemy as sa

from bloodnet.store.rows import Row, Rows, TableRows, content_columns
from bloodnet.store.runs import StoredRun
from bloodnet.store.schema.inputs import input_demand, network_facilities, network_links
from bloodnet.store.seal import Record
from bloodnet.store.stored_values import as_text

_MOST_ROWS_NAMED = 20

# Where a position in the network's arrays has its name. That is each of these tables' second column.
_NAMED_IN = {"facility_no": network_facilities, "link_no": network_links, "point_no": input_demand}


@dataclass(frozen=True)
class _Damage:
    table: sa.Table
    what: Literal["changed", "missing", "added"]
    number: int  # the row's place among the rows as they were sealed
    row: Row | None  # as it is now
    after: Row | None = None  # the row before a missing one


def name_damage(found: StoredRun) -> list[str]:
    for record in reversed(found.records):
        if not record.sealed.digest:
            return [f"Table {next(iter(record.rows)).name}: the run's row is missing.", *found.bad_ids]
    damaged = [damage for record in found.records for damage in _damage_in(record)]
    faults = [_describe(damage, found.rows) for damage in damaged[:_MOST_ROWS_NAMED]]
    if len(damaged) > _MOST_ROWS_NAMED:
        faults.append(f"{len(damaged) - _MOST_ROWS_NAMED:,} more rows differ.")
    if not faults and not all(record.intact for record in found.records):
        faults.append(
            "The digest does not match: it, or the region's name, or the run's inputs were changed."
        )
    return faults + found.bad_values()


def _damage_in(record: Record) -> Iterator[_Damage]:
    for table, rows in record.rows.items():
        before, after = (seal.row_checksums(table) for seal in (record.sealed, record.now))
        if before != after:
            yield from _compare(table, rows, before, after)


def _compare(table: sa.Table, rows: TableRows, before: list[int], after: list[int]) -> Iterator[_Damage]:
    was, now = set(before), set(after)
    old = new = 0
    while old < len(before) or new < len(after):
        is_gone = old < len(before) and (new == len(after) or before[old] not in now)
        is_new = new < len(after) and (old == len(before) or after[new] not in was)
        if is_gone and not is_new:
            yield _Damage(table, "missing", old, None, rows[new - 1] if new else None)
        elif is_new and not is_gone:
            yield _Damage(table, "added", old, rows[new])
        elif before[old] != after[new]:
            yield _Damage(table, "changed", old, rows[new])
        old += is_gone or not is_new
        new += is_new or not is_gone


def _describe(damage: _Damage, rows: Rows) -> str:
    verb = "is missing" if damage.what == "missing" else f"was {damage.what}"
    return as_text(f"Table {damage.table.name}: {_which(damage, rows)} {verb}.")


def _which(damage: _Damage, rows: Rows) -> str:
    table = damage.table
    keys = _keys(table)
    if not keys:
        return "its row"
    if keys[0] in _NAMED_IN:
        number = damage.row[0] if damage.row else damage.number
        names = {row[0]: row[1] for row in rows.get(_NAMED_IN[keys[0]], [])}
        name = f' of "{names[number]}"' if number in names else ""
        return f"the row{name} ({keys[0]} {number})"
    if damage.row:
        return f"the row with {_key_text(keys, damage.row)}"
    return f"the row after {_key_text(keys, damage.after)}" if damage.after else "the first row"


def _keys(table: sa.Table) -> list[str]:
    return [name for name in content_columns(table) if table.c[name].primary_key]


def _key_text(keys: list[str], row: Row) -> str:
    return ", ".join(f"{name} {value}" for name, value in zip(keys, row, strict=False))
