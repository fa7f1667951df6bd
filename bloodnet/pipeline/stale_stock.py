"""A stock table whose contents have not changed is as old as their first load."""

from bloodnet.errors import InputError
from bloodnet.region.region import Region
from bloodnet.store.database import Database
from bloodnet.store.regions import RegionEntry
from bloodnet.store.stock_counts import LoadedStock, StockDates, loaded_stock
from bloodnet_etl.fit.products import last_history_date
from bloodnet_etl.fit.stock import stock_as_of


def stock_dates(region: Region) -> StockDates | None:
    """None where no stock was read, or nothing gives an `as_of`."""
    try:
        return StockDates(stock_as_of(region), last_history_date(region)) if len(region.stock) else None
    except InputError:
        return None


def stale_stock_fault(database: Database, entry: RegionEntry, region: Region) -> str | None:
    """Says that the stock is stale, if it is. The reader has already refused a `counted` that is too old."""
    if not (now := stock_dates(region)):
        return None
    with database.reading() as connection:
        loaded = loaded_stock(connection, entry.region_id, region.stock_digest)
    if not loaded or not _has_moved_on(loaded, now):
        return None
    return (
        f"The stock is stale: it has not changed since it was loaded as of {loaded.earliest_as_of}, but "
        f"as_of has moved on to {now.as_of}, so units may be counted that have been used. Export the stock "
        f"again. If it does show the shelves at the end of {now.as_of}, put that date in a column counted."
    )


def _has_moved_on(loaded: LoadedStock, now: StockDates) -> bool:
    """A later `as_of` only corrects a mistake if it goes back to a date that the stock first came with."""
    is_corrected = now.history_end == loaded.first.history_end and now.as_of in loaded.first
    return now.as_of > loaded.earliest_as_of and not is_corrected
