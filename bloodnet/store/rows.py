"""Rows in and out in bulk, as tuples of plain values: text, numbers and None."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

Row = tuple[Any, ...]
Rows = dict[sa.Table, list[Row]]

_SEAL = ("digest", "checksums")
# Many rows to a statement take half the time of one each. Any SQLite allows this many values.
_VALUES_A_STATEMENT = 999


def content_columns(table: sa.Table) -> list[str]:
    """The columns that say the same in any database: all but the owners' ids and the seal."""
    return [column.name for column in _content(table)]


def _content(table: sa.Table) -> list[sa.Column[Any]]:
    return [column for column in table.c if not column.info.get("owner") and column.name not in _SEAL]


def _name_outside(column: sa.Column[Any]) -> str:
    return str(column.info.get("name", column.name))


def owner_ids(table: sa.Table, ids: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in ids.items() if name in table.c}


def plain_values(values: Iterable[Any]) -> list[Any]:
    """A column as both databases give it back: NaN, NaT and infinity are None, −0 is 0, dates are text."""
    if isinstance(values, pd.Series):
        values = values.to_numpy()
    if not isinstance(values, np.ndarray):
        return list(values)
    if values.dtype.kind == "M":
        return list(np.where(np.isnat(values), None, np.datetime_as_string(values, "D").astype(object)))  # type: ignore[call-overload]
    if values.dtype.kind != "f":
        return list(values.tolist())
    plain = (values + 0.0).astype(object)
    plain[~np.isfinite(values)] = None
    return list(plain)


def to_rows(table: sa.Table, columns: Mapping[str, Any]) -> list[Row]:
    """Columns to rows of content. Rows are numbered if no number is given, and an absent column is null."""
    length = max(map(len, columns.values()), default=0)
    return list(zip(*(_stored(column, columns, length) for column in _content(table)), strict=True))


def _stored(column: sa.Column[Any], columns: Mapping[str, Any], length: int) -> Sequence[Any]:
    if (name := _name_outside(column)) not in columns:
        if column.primary_key:
            return range(length)
        if column.nullable:
            return [None] * length
    given = columns[name]
    if isinstance(column.type, sa.Double):
        return plain_values(np.asarray(given, float))
    values, null_means = plain_values(given), column.info.get("null_means")
    if isinstance(column.type, sa.Integer) and np.asarray(given).dtype.kind != "i":
        values = [None if value is None else int(value) for value in values]
    elif isinstance(column.type, sa.Date):
        values = list(map(dates_as_text, values))
    if not column.nullable:
        return values
    # pandas may give NaN for a text that is missing.
    return [None if value == null_means or value != value else value for value in values]


def to_columns(table: sa.Table, rows: Sequence[Row]) -> dict[str, Any]:
    """The inverse of `to_rows`: an array a column, with NaN for a null number."""
    content = _content(table)
    columns = zip(*rows, strict=True) if rows else [()] * len(content)
    return {
        _name_outside(column): _array(column, values) for column, values in zip(content, columns, strict=True)
    }


def _array(column: sa.Column[Any], values: Sequence[Any]) -> Any:
    null_means = column.info.get("null_means")
    if null_means is not None:
        values = [null_means if value is None else value for value in values]
    if isinstance(column.type, sa.Date):
        return np.array(values, "datetime64[s]")
    if isinstance(column.type, sa.Integer) and (null_means is not None or not column.nullable):
        return np.array(values, np.intp)
    return np.array(values, float if isinstance(column.type, sa.Double | sa.Integer) else object)


def to_frame(table: sa.Table, rows: Sequence[Row]) -> pd.DataFrame:
    """Rows that are keyed by `position`, without it."""
    columns = to_columns(table, rows)
    del columns["position"]
    return pd.DataFrame(columns)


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
