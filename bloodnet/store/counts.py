"""What a region remembers of its earlier counts of stock, so that a stale or an incomplete one is noticed.

It is the JSON object in `regions.stock_loaded`. Under each recent count's digest, the latest last, are the
`as_of` and the history's end with which it was first loaded, and its earliest `as_of`. Under `_VANISHED` are
the shelves whose rows have gone.
"""

import datetime as dt
import json
from typing import Any, NamedTuple

import pandas as pd
import sqlalchemy as sa

from bloodnet.region.tables.settings import COMING
from bloodnet.store.rows import fetch, to_frame
from bloodnet.store.schema.regions import REGION_TABLES, regions
from bloodnet.store.stored_values import is_plausible_day, json_rule, refuse_damaged, row_faults, value_fault

_COUNTS_REMEMBERED = 400
_VANISHED = "vanished"
_STOCK = REGION_TABLES["stock"]


class StockDates(NamedTuple):
    as_of: dt.date
    history_end: dt.date | None


class LoadedStock(NamedTuple):
    """The dates that a stock table with given contents has been loaded with."""

    first: StockDates
    earliest_as_of: dt.date  # before the first only if a date was corrected


class VanishedShelf(NamedTuple):
    """A facility with no row of a product, and what it held at the last count that listed it."""

    facility: str
    product: str
    units: int
    counted: str  # an ISO date; empty if the count had none


def loaded_stock(connection: sa.Connection, region_id: int, stock_digest: str) -> LoadedStock | None:
    if not (texts := _remembered(connection, region_id).get(stock_digest)):
        return None
    as_of, history_end, earliest = texts
    day = dt.date.fromisoformat
    return LoadedStock(StockDates(day(as_of), day(history_end) if history_end else None), day(earliest))


def vanished_shelves(
    connection: sa.Connection, region_id: int, stock: pd.DataFrame, dates: StockDates | None
) -> list[VanishedShelf]:
    """The shelves that `stock` has no row for, and that held units when they were last listed.

    The answer is the same before and after `stock` is stored.
    """
    remembered = _remembered(connection, region_id)
    digest = connection.scalar(sa.select(regions.c.stock_digest).filter_by(region_id=region_id))
    counted = remembered[digest][-1] if digest in remembered.keys() - {_VANISHED} else ""
    shelves = [VanishedShelf(*shelf) for shelf in remembered.get(_VANISHED, ())]
    rows = fetch(connection, _STOCK, {"region_id": region_id})
    if not any(row_faults(_STOCK, rows)):  # a damaged count must not stop the load that replaces it
        held = _on_shelves(to_frame(_STOCK, rows), counted)
        shelves += [VanishedShelf(at, of, int(units), counted) for at, of, units in held.to_numpy() if units]
    now = _on_shelves(stock, str(dates.as_of) if dates else "")
    listed = set(zip(now["facility"], now["product"], strict=True))
    return sorted(shelf for shelf in shelves if (shelf.facility, shelf.product) not in listed)


def _on_shelves(stock: pd.DataFrame, as_of: str) -> pd.DataFrame:
    """The units by facility and product. Rows of those on their way do not show that a shelf was counted."""
    is_later = stock["available"] > pd.Timestamp(as_of) + pd.Timedelta(days=1)
    rows = stock[~is_later & (stock["status"] != COMING)]
    return rows.groupby(["facility", "product"], as_index=False)[["units"]].sum()


def remember_count(
    connection: sa.Connection,
    region_id: int,
    stock_digest: str,
    dates: StockDates | None,
    vanished: list[VanishedShelf],
) -> None:
    counts = _remembered(connection, region_id)
    counts.pop(_VANISHED, None)
    if dates:
        as_of, history_end = (day.isoformat() if day else "" for day in dates)
        *first, earliest = counts.pop(stock_digest, [as_of, history_end, as_of])
        counts[stock_digest] = [*first, min(earliest, as_of)]
    recent = dict(list(counts.items())[-_COUNTS_REMEMBERED:]) | ({_VANISHED: vanished} if vanished else {})
    stored = {"stock_loaded": json.dumps(recent) if recent else None}
    connection.execute(regions.update().filter_by(region_id=region_id), stored)


def _remembered(connection: sa.Connection, region_id: int) -> dict[str, Any]:
    query = sa.select(*regions.c["name", "stock_loaded"]).filter_by(region_id=region_id)
    name, stored = connection.execute(query).one()
    if stored is None:
        return {}
    remedy = "Restore that value. Or set it to null, and check yourself that the next count is new and whole."
    fault = value_fault(regions.c.stock_loaded, stored, json_rule(_is_memory))
    refuse_damaged(f'The region "{name}"', [fault], remedy)
    return dict(json.loads(stored))


def _is_memory(remembered: Any) -> bool:
    counts = {**remembered}
    shelves = [tuple(map(type, shelf)) for shelf in counts.pop(_VANISHED, ())]
    days = [day for as_of, end, earliest in counts.values() for day in (as_of, end or as_of, earliest)]
    return set(shelves) <= {(str, str, int, str)} and all(map(is_plausible_day, days))
