"""Rows in and out in bulk. A large run has millions, so they are held a column at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa
from numpy.typing import NDArray

Row = tuple[Any, ...]
# Floats with NaN for null, or integers, or plain objects (text and numbers) with None for null.
Values = NDArray[Any]

_SEAL = ("digest", "checksums")
# Many rows to a statement take half the time of one each. Any SQLite allows this many values.
_VALUES_A_STATEMENT = 999
_ROWS_AT_A_TIME = 20_000
_LARGEST_ID = 2**31 - 1  # of PostgreSQL's integer


@dataclass(frozen=True, eq=False)
class TableRows:
    """Some rows of one table: the values of each of its `content_columns`. A row is given as a tuple."""

    columns: Sequence[Values] = ()

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def __iter__(self) -> Iterator[Row]:
        return zip(*map(plain_values, self.columns), strict=True)

    def __getitem__(self, number: int) -> Row:
        return tuple(plain_values(values[[number]])[0] for values in self.columns)


Rows = dict[sa.Table, TableRows]


def content_columns(table: sa.Table) -> list[str]:
    """The columns that digests cover: all but the owners' ids, the seal and the unsealed."""
    return [column.name for column in _content(table)]


def _content(table: sa.Table) -> list[sa.Column[Any]]:
    return [c for c in table.c if not (c.info.get("owner") or c.info.get("unsealed") or c.name in _SEAL)]


def _name_in_python(column: sa.Column[Any]) -> str:
    return str(column.info.get("name", column.name))


def owner_ids(table: sa.Table, ids: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in ids.items() if name in table.c}


def plain_values(values: Values) -> list[Any]:
    """A column as Python's own values, with None for null."""
    if values.dtype.kind == "f" and (nulls := np.isnan(values)).any():
        values = values.astype(object)
        values[nulls] = None
    return values.tolist()  # type: ignore[no-any-return]


def to_rows(table: sa.Table, columns: Mapping[str, Any]) -> TableRows:
    """Columns to rows of content. Rows are numbered if no number is given, and an absent column is null."""
    length = max(map(len, columns.values()), default=0)
    stored = [_stored(column, columns, length) for column in _content(table)]
    if any(len(values) != length for values in stored):
        raise ValueError(f"The columns of {table.name} differ in length.")
    return TableRows(stored)


def _stored(column: sa.Column[Any], columns: Mapping[str, Any], length: int) -> Values:
    """A column as both databases give it back: NaN, NaT and infinity are null, −0 is 0, dates are text."""
    if (name := _name_in_python(column)) not in columns:
        if column.primary_key:
            return np.arange(length)
        if column.nullable:
            return np.full(length, None)
    given = columns[name]
    values: Values
    if isinstance(column.type, sa.Double | sa.Integer):
        values = np.asarray(given, float) + 0.0
        nulls = ~np.isfinite(values)
    else:
        values = _date_texts(given) if isinstance(column.type, sa.Date) else np.array(given, object)
        nulls = pd.isna(values)
    if (null_means := column.info.get("null_means")) is not None:
        nulls[~nulls] = values[~nulls] == null_means
    if isinstance(column.type, sa.Integer):
        values = np.where(nulls, 0, values).astype(np.int64)
    if nulls.any():
        values = values if values.dtype.kind == "f" else values.astype(object)
        values[nulls] = None  # which is NaN among floats
    return values


def _date_texts(dates: Any) -> Values:
    which, days = pd.factorize(np.asarray(dates))
    texts = np.datetime_as_string(np.asarray(days, "datetime64[D]")).tolist()
    return np.array([*texts, None], object)[which]  # a missing date is number -1


def to_columns(table: sa.Table, rows: TableRows) -> dict[str, Any]:
    """The inverse of `to_rows`: an array a column, with NaN for a null number."""
    content = _content(table)
    columns = rows.columns or [np.empty(0, object)] * len(content)
    return {
        _name_in_python(column): _array(column, values)
        for column, values in zip(content, columns, strict=True)
    }


def _array(column: sa.Column[Any], values: Values) -> Values:
    null_means = column.info.get("null_means")
    if null_means is not None:
        values = np.where(pd.isna(values), null_means, values)
    if isinstance(column.type, sa.Date):
        return np.array(values, "datetime64[s]")
    if isinstance(column.type, sa.Integer) and (null_means is not None or not column.nullable):
        return np.array(values, np.intp)
    return np.array(values, float if isinstance(column.type, sa.Double | sa.Integer) else object)


def to_frame(table: sa.Table, rows: TableRows) -> pd.DataFrame:
    """Rows that are keyed by `position`, without it."""
    columns = to_columns(table, rows)
    del columns["position"]
    return pd.DataFrame(columns)


def insert(
    connection: sa.Connection, table: sa.Table, ids: Mapping[str, Any], rows: TableRows, **unsealed: Values
) -> None:
    """Insert rows of content, all with the same owners, and the values of any unsealed columns."""
    if rows:
        owners = {name: np.full(len(rows), value) for name, value in owner_ids(table, ids).items()}
        content = dict(zip(content_columns(table), rows.columns, strict=True))
        insert_columns(connection, table, owners | content | unsealed)


def insert_columns(connection: sa.Connection, table: sa.Table, columns: Mapping[str, Values]) -> None:
    # Straight to the driver, since SQLAlchemy's work on each row would cost several times the insert.
    quote = connection.dialect.identifier_preparer.quote
    columns = {quote(name): values for name, values in columns.items()}
    cursor: Any = connection.connection.cursor()
    if connection.dialect.name == "sqlite":
        for statement, values in _sqlite_inserts(table, columns):
            cursor.execute(statement, values)
    else:
        with cursor.copy(f"COPY {table.name} ({', '.join(columns)}) FROM STDIN") as copy:
            for row in TableRows(list(columns.values())):
                copy.write_row(row)
    cursor.close()


def _sqlite_inserts(table: sa.Table, columns: Mapping[str, Values]) -> Iterator[tuple[str, list[Any]]]:
    """Handing values to SQLite is much of the cost, so one that all rows share is given once a statement."""
    shared = {name: plain_values(values[:1])[0] for name, values in columns.items() if _is_constant(values)}
    if len(shared) == len(columns):  # some column must say how many rows there are
        shared = {}
    own = {name: values for name, values in columns.items() if name not in shared}
    start = f"INSERT INTO {table.name} ({', '.join([*shared, *own])}) SELECT {'?, ' * len(shared)}* FROM"
    cells = np.empty((max(map(len, own.values())), len(own)), object)
    for at, values in enumerate(own.values()):
        cells[:, at] = values  # SQLite stores NaN as null
    marks, step = f"({', '.join('?' * len(own))})", (_VALUES_A_STATEMENT - len(shared)) // len(own)
    for first in range(0, len(cells), step):
        batch = cells[first : first + step]
        yield (
            f"{start} (VALUES {', '.join([marks] * len(batch))})",
            [*shared.values(), *batch.ravel().tolist()],
        )


def _is_constant(values: Values) -> bool:
    if len(values) < 2:
        return False
    return bool(pd.isna(values).all() if pd.isna(values[0]) else (values == values[0]).all())


def fetch(connection: sa.Connection, table: sa.Table, ids: Mapping[str, Any]) -> TableRows:
    """The content of these owners' rows, in the order of the table's key."""
    columns = _content(table)
    query = sa.select(*map(as_stored, columns)).select_from(table).filter_by(**owner_ids(table, ids))
    query = query.order_by(*table.primary_key)
    parts = [np.empty((0, len(columns)), object)]
    with connection.execute(query) as found:
        # Straight from the driver: wrapping each row would double the time.
        while rows := found.cursor.fetchmany(_ROWS_AT_A_TIME):
            parts.append(np.array(rows, object))
    return TableRows(list(map(_fetched, np.concatenate(parts).T)))


def _fetched(values: Values) -> Values:
    """Each value keeps its type, whatever the column's: one that was changed by hand must not pass."""
    types = set(map(type, values))
    if types == {int}:
        return values.astype(np.int64)
    if types == {float} and not np.isnan(floats := values.astype(float)).any():
        return floats
    return values.copy()


def as_stored(column: sa.ColumnElement[Any]) -> sa.ColumnElement[Any]:
    """The column, for a SELECT. Dates come as text, since PostgreSQL holds some that Python cannot."""
    return sa.cast(column, sa.Text) if isinstance(column.type, sa.Date | sa.DateTime) else column


def is_an_id(column: sa.ColumnElement[Any]) -> sa.ColumnElement[bool]:
    """Passes over a damaged one. To SQLite, a text or a blob is greater than any number."""
    return (column < _LARGEST_ID) & (column == sa.cast(column, sa.Integer))


def next_id(connection: sa.Connection, table: sa.Table) -> int:
    """Safe because writers take turns. Unlike a sequence it leaves no gaps, so a gap is a missing row."""
    (key,) = table.primary_key
    # Its children count too: where the newest parent was deleted by hand, they still hold its id.
    holders = [other.c[key.name] for other in table.metadata.tables.values() if _first_key(other) == key.name]
    newest = (connection.scalar(sa.select(sa.func.max(column)).where(is_an_id(column))) for column in holders)
    return max(number or 0 for number in newest) + 1


def _first_key(table: sa.Table) -> str:
    return next(iter(table.primary_key)).name
