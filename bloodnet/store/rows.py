"""Rows in and out in bulk, as tuples of plain values: text, numbers and None."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
import sqlalchemy as sa

Row = tuple[Any, ...]
Rows = dict[sa.Table, list[Row]]

_SEAL = ("digest", "checksums")
# Many rows to a statement take half the time of one each. Any SQLite allows this many values.
_VALUES_A_STATEMENT = 999


def content_columns(table: sa.Table) -> list[str]:
    """The columns that say the same in any database: all but the owners' ids and the seal."""
    return [name for name in table.c.keys() if not name.endswith("_id") and name not in _SEAL]  # noqa: SIM118


def owner_ids(table: sa.Table, ids: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in ids.items() if name in table.c}


def plain_values(values: Iterable[Any]) -> list[Any]:
    """A column as both databases give it back: NaN and infinity become None, and −0 becomes 0."""
    if not isinstance(values, np.ndarray):
        return list(values)
    if values.dtype.kind != "f":
        return list(values.tolist())
    plain = (values + 0.0).astype(object)
    plain[~np.isfinite(values)] = None
    return list(plain)


def to_rows(table: sa.Table, columns: Mapping[str, Iterable[Any]]) -> list[Row]:
    return list(zip(*(plain_values(columns[name]) for name in content_columns(table)), strict=True))


def to_columns(table: sa.Table, rows: Sequence[Row]) -> dict[str, Any]:
    """The inverse of `to_rows`: an array a column, with NaN for a null number."""
    names = content_columns(table)
    columns = zip(*rows, strict=True) if rows else [()] * len(names)
    return {
        name: np.array(values, dtype=_dtype(table.c[name]))
        for name, values in zip(names, columns, strict=True)
    }


def _dtype(column: sa.Column[Any]) -> type:
    if isinstance(column.type, sa.Double):
        return np.float64
    return np.intp if isinstance(column.type, sa.Integer) else object


def insert(connection: sa.Connection, table: sa.Table, ids: Mapping[str, Any], rows: Iterable[Row]) -> None:
    """Insert rows of content, all with the same owners."""
    owners = owner_ids(table, ids)
    prefix = tuple(owners.values())
    insert_whole(connection, table, [*owners, *content_columns(table)], (prefix + row for row in rows))


def insert_whole(connection: sa.Connection, table: sa.Table, names: list[str], rows: Iterable[Row]) -> None:
    # Straight to the driver, since SQLAlchemy's work on each row would cost several times the insert.
    target = f"{table.name} ({', '.join(map(connection.dialect.identifier_preparer.quote, names))})"
    cursor: Any = connection.connection.cursor()
    if connection.dialect.name == "sqlite":
        marks, rows = f"({', '.join('?' * len(names))})", iter(rows)
        while batch := list(islice(rows, _VALUES_A_STATEMENT // len(names))):
            statement = f"INSERT INTO {target} VALUES {', '.join([marks] * len(batch))}"
            cursor.execute(statement, list(chain.from_iterable(batch)))
    else:
        with cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
    cursor.close()


def fetch(connection: sa.Connection, table: sa.Table, ids: Mapping[str, Any]) -> list[Row]:
    """The content of these owners' rows, in the order of the table's key."""
    columns = [table.c[name] for name in content_columns(table)]
    query = sa.select(*columns).filter_by(**owner_ids(table, ids)).order_by(*table.primary_key)
    found = connection.execute(query)
    if any(isinstance(column.type, sa.Date | sa.DateTime) for column in columns):
        return [tuple(map(dates_as_text, row)) for row in found]
    return list(map(tuple, found))


def dates_as_text(value: Any) -> Any:
    return str(value) if isinstance(value, dt.date) else value


def next_id(connection: sa.Connection, table: sa.Table) -> int:
    """Safe because writers take turns. Unlike a sequence it leaves no gaps, so a gap is a missing row."""
    (key,) = table.primary_key
    # Its children count too: where the newest parent was deleted by hand, they still hold its id.
    holders = [other.c[key.name] for other in table.metadata.tables.values() if _first_key(other) == key.name]
    return max(connection.scalar(sa.select(sa.func.max(column))) or 0 for column in holders) + 1


def _first_key(table: sa.Table) -> str:
    return next(iter(table.primary_key)).name
