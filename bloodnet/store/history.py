"""Demand and link histories: millions of rows, of which a night changes few."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bloodnet.model.arrays import Ints
from bloodnet.progress import announce
from bloodnet.region.histories import key_numbers
from bloodnet.store.rows import Row, Values, as_stored, content_columns, insert_columns, next_id
from bloodnet.store.schema import regions as tables
from bloodnet.store.stored_values import column_faults

_ROWS_AT_A_TIME = 100_000

# Raises on the first of these sentences on damaged values, if there is one.
Refuse = Callable[[Iterable[str | None]], None]


@dataclass(frozen=True)
class History:
    """A history's two tables. A series holds its labels, such as the facility, once for all of its dates."""

    series: sa.Table
    records: sa.Table

    @property
    def labels(self) -> list[str]:
        return content_columns(self.series)

    @property
    def numbers(self) -> list[str]:
        return content_columns(self.records)[1:]

    def read(self, connection: sa.Connection, region_id: int, refuse: Refuse) -> pd.DataFrame:
        series = self._series(connection, region_id)
        ids = np.array(list(series.values()), object)
        names = np.array(list(series), object).reshape(-1, len(self.labels)).T
        refuse(column_faults(self.series, {"series_id": ids, **dict(zip(self.labels, names, strict=True))}))
        chunks = [self._chunk(rows, refuse) for rows in chain([[]], self._fetch(connection, region_id))]
        columns = {name: np.concatenate([chunk[name] for chunk in chunks]) for name in chunks[0]}
        which = np.searchsorted(list(series.values()), columns.pop("series_id"))
        labels = {
            name: pd.Categorical(pd.Series([key[place] for key in series], dtype="str")).take(which)
            for place, name in enumerate(self.labels)
        }
        return pd.DataFrame({**labels, **columns}, copy=False)

    def clear(self, connection: sa.Connection, region_id: int) -> None:
        own = sa.select(self.series.c.series_id).filter_by(region_id=region_id)
        connection.execute(self.records.delete().where(self.records.c.series_id.in_(own)))
        connection.execute(self.series.delete().filter_by(region_id=region_id))

    def write(
        self, connection: sa.Connection, region_id: int, history: pd.DataFrame, stored: pd.DataFrame | None
    ) -> None:
        """Make the region hold `history`, writing only what differs from `stored`, which it holds now."""
        series_ids = self._series_ids(connection, region_id, history)
        keys = _keys(series_ids, history)
        new = np.argsort(keys, kind="stable")  # in key order, the inserts are appends
        if stored is not None and len(stored):
            stored_ids = self._series_ids(connection, region_id, stored)
            stored_row = pd.Index(_keys(stored_ids, stored)).get_indexer(keys)
            now, before = history[self.numbers].to_numpy(), stored[self.numbers].to_numpy()[stored_row]
            same = (stored_row >= 0) & ((now == before) | np.isnan(now) & np.isnan(before)).all(axis=1)
            new = new[~same[new]]
            outdated = np.ones(len(stored), bool)
            outdated[stored_row[same]] = False
            gone = self._columns(stored, stored_ids, np.flatnonzero(outdated))
            self._delete(connection, gone["series_id"].tolist(), gone["date"].tolist())
        for start in range(0, len(new), _ROWS_AT_A_TIME):
            announce("Storing the history", start, len(new))
            columns = self._columns(history, series_ids, new[start : start + _ROWS_AT_A_TIME])
            insert_columns(connection, self.records, columns)

    def _series(self, connection: sa.Connection, region_id: int) -> dict[Row, int]:
        query = sa.select(*self.series.c["series_id", *self.labels]).filter_by(region_id=region_id)
        return {row[1:]: row[0] for row in connection.execute(query.order_by("series_id"))}

    def _series_ids(self, connection: sa.Connection, region_id: int, history: pd.DataFrame) -> Ints:
        """Each row's series, which is stored first if it is new."""
        group = pd.factorize(key_numbers(history, self.labels))[0]
        member = np.empty(group.max(initial=-1) + 1, dtype=np.intp)
        member[group] = np.arange(len(group))
        keys = list(history[self.labels].iloc[member].itertuples(index=False, name=None))
        known = self._series(connection, region_id)
        unknown = (key for key in keys if key not in known)
        added = {key: number for number, key in enumerate(unknown, next_id(connection, self.series))}
        if rows := [(number, region_id, *key) for key, number in added.items()]:
            names = ["series_id", "region_id", *self.labels]
            insert_columns(connection, self.series, dict(zip(names, np.array(rows, object).T, strict=True)))
        known |= added
        return np.array([known[key] for key in keys], dtype=np.intp)[group]

    def _columns(self, history: pd.DataFrame, series_ids: Ints, chosen: Ints) -> dict[str, Values]:
        which, days = pd.factorize(history["date"].to_numpy()[chosen])
        dates = np.datetime_as_string(np.asarray(days), unit="D").astype(object)[which]
        numbers = {name: history[name].to_numpy(dtype=float)[chosen] + 0.0 for name in self.numbers}
        return {"series_id": series_ids[chosen], "date": dates, **numbers}

    def _delete(self, connection: sa.Connection, series_ids: list[int], days: list[str]) -> None:
        if keys := [{"series": series, "day": day} for series, day in zip(series_ids, days, strict=True)]:
            delete = self.records.delete().filter_by(
                series_id=sa.bindparam("series"), date=sa.bindparam("day")
            )
            connection.execute(delete, keys)

    def _fetch(self, connection: sa.Connection, region_id: int) -> Iterator[list[Row]]:
        query = sa.select(*map(as_stored, self.records.c)).join_from(self.records, self.series)
        query = query.where(self.series.c.region_id == region_id)
        # Straight from the driver: wrapping each row would double the time.
        cursor: Any = connection.connection.cursor()
        cursor.execute(str(query.compile(connection, compile_kwargs={"literal_binds": True})))
        while rows := cursor.fetchmany(_ROWS_AT_A_TIME):
            announce("Reading the stored history")
            yield rows
        cursor.close()

    def _chunk(self, rows: list[Row], refuse: Refuse) -> dict[str, Any]:
        fields = [("series_id", np.intp), ("date", object), *((name, object) for name in self.numbers)]
        table = np.array(rows, dtype=fields)
        refuse(column_faults(self.records, {name: table[name] for name, _ in fields}))
        which, days = pd.factorize(table["date"])
        return {
            "series_id": table["series_id"].copy(),
            "date": np.array(list(days), dtype="datetime64[s]")[which],
            **{name: table[name].astype(float) for name in self.numbers},
        }


def _keys(series_ids: Ints, history: pd.DataFrame) -> Any:
    days = history["date"].to_numpy().astype("datetime64[D]").astype(np.int64)
    return (series_ids.astype(np.int64) << 32) + days


HISTORIES = {
    "demand_history": History(tables.demand_series, tables.demand_history),
    "link_history": History(tables.link_series, tables.link_history),
}
