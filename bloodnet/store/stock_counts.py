"""The dates that each stock table was loaded with, by which one that has stopped changing is known."""

import datetime as dt
import json
from typing import NamedTuple

import sqlalchemy as sa

from bloodnet.store.schema.regions import regions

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
