"""Name the rows of a run that are not as they were stored."""

import sqlalchemy as sa

from bloodnet.store.rows import Row, Rows, content_columns
from bloodnet.store.runs import StoredRun
from bloodnet.store.schema.inputs import input_demand, network_facilities, network_links
from bloodnet.store.seal import Damage

_MOST_ROWS_NAMED = 20

# Where a position in the network's arrays has its name. That is each of these tables' second column.
_NAMED_IN = {"facility_no": network_facilities, "link_no": network_links, "point_no": input_demand}


def name_damage(found: StoredRun) -> list[str]:
    for record in reversed(found.records):
        if not record.sealed.digest:
            return [f"Table {next(iter(record.rows)).name}: the run's row is missing."]
    damaged = [damage for record in found.records for damage in record.damage()]
    faults = [_describe(damage, found.rows) for damage in damaged[:_MOST_ROWS_NAMED]]
    if len(damaged) > _MOST_ROWS_NAMED:
        faults.append(f"{len(damaged) - _MOST_ROWS_NAMED:,} more rows differ.")
    if not faults and not all(record.intact for record in found.records):
        faults.append(
            "The digest does not match: it, or the region's name, or the run's inputs were changed."
        )
    return faults


def _describe(damage: Damage, rows: Rows) -> str:
    verb = "is missing" if damage.what == "missing" else f"was {damage.what}"
    return f"Table {damage.table.name}: {_which(damage, rows)} {verb}."


def _which(damage: Damage, rows: Rows) -> str:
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
