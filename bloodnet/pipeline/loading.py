"""Load a region's files into the database, all or nothing; and notice a stale or incomplete count."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace as with_fields
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

from bloodnet.errors import InputError, did_you_mean
from bloodnet.findings import Code, Finding
from bloodnet.model.network import Network
from bloodnet.progress import announce
from bloodnet.region.region import Region
from bloodnet.reporting.dispatch.alerts import vanished_finding
from bloodnet.store import regions
from bloodnet.store.counts import LoadedStock, StockDates, loaded_stock, remember_count, vanished_shelves
from bloodnet.store.database import Database, DatabaseName, utc_now
from bloodnet.store.regions import RegionEntry
from bloodnet_etl.fit.network import fit_network
from bloodnet_etl.fit.products import last_history_date
from bloodnet_etl.fit.stock import stock_as_of, stock_problem, stock_products
from bloodnet_etl.read.history import merge_history
from bloodnet_etl.read.region import read_region
from bloodnet_etl.read.sources import fingerprint

Fitted = TypeVar("Fitted")
RegionName = str | os.PathLike[str] | None  # the path of its files, or the name under which it is loaded


def load(
    path: str | os.PathLike[str], *, db: DatabaseName = None, merge: bool = False, replace: bool = False
) -> Network:
    """Store a region's files, all or nothing.

    Args:
        path: The region's folder or workbook.
        db: The database's file or URL. By default BLOODNET_DB, or else bloodnet.db.
        merge: The region came from another path before: keep its stored history.
        replace: Keep only the files' history.

    Returns:
        The network that the database now gives. For a region with stock, that of its first product.
        Its `warnings` say what was left out, and whether the stock is stale or has lost rows.

    Raises:
        InputError: The files have faults. Nothing is stored.
    """
    database = Database(db)
    entry, region, network = load_files(database, Path(path), _any_network, merge=merge, replace=replace)
    findings = [*chain(*vanished_warnings(database, entry, region).values()), *network.findings]
    if stale := stale_stock_fault(database, entry, region):
        findings.append(Finding(Code.STALE_STOCK, "stock", stale))
    return with_fields(network, findings=tuple(findings))


def _any_network(region: Region) -> Network:
    """The first product's network that can be fitted. One product's faults must not stop the load."""
    if not region.has_stock:
        return fit_network(region)
    *others, last = (name for name in stock_products(region) if name not in region.donations)
    for product in others:
        with suppress(InputError):
            return stock_problem(region, product)[0].network
    return stock_problem(region, last)[0].network


def load_files(
    database: Database,
    path: Path,
    fit: Callable[[Region], Fitted],
    *,
    merge: bool = False,
    replace: bool = False,
) -> tuple[RegionEntry, Region, Fitted]:
    """Store the files, unless `fit` refuses the region that they make together with its stored history."""
    _refuse_both(merge, replace)
    announce("Reading the files")
    # Taken first: a file that changes while it is read then counts as changed next time.
    files_fingerprint = fingerprint(path)
    files, source = read_region(path), _source(path)
    # Bad input must not leave a new, empty database behind.
    fitted_files = None if database.exists() else fit(files)
    with database.writing() as connection:
        before, stored, region = with_stored_history(connection, files, path, merge=merge, replace=replace)
        fitted = fitted_files if fitted_files and not stored else fit(region)
        announce("Storing the region")
        dates = stock_dates(region)
        vanished = vanished_shelves(connection, before.region_id, region.stock, dates) if before else []
        entry = regions.save_region(connection, region, stored, source, files_fingerprint, utc_now())
        remember_count(connection, entry.region_id, region.stock_digest, dates, vanished)
    return entry, region, fitted


def with_stored_history(
    connection: Any, files: Region, path: Path, *, merge: bool, replace: bool
) -> tuple[RegionEntry | None, Region | None, Region]:
    """The region's entry and what is stored of it, if it was loaded before; and what loading would make."""
    _refuse_both(merge, replace)
    entry, source = regions.list_regions(connection).get(files.name), _source(path)
    if entry and not (merge or replace):
        regions.refuse_damaged_source(connection, entry)
    if entry and not (merge or replace) and os.path.realpath(entry.source) != os.path.realpath(source):
        raise InputError(
            f'The region "{files.name}" was last loaded from {entry.source}, not from {source}. '
            "Add --merge to keep its stored history, or --replace to keep only these files' history, "
            "or give this one another `name` in its settings."
        )
    stored = regions.read_histories(connection, entry) if entry and not replace else None
    region = merge_history(stored, files) if stored else files
    if files.demand_history.empty and not region.demand_history.empty:
        kept = "The files hold no demand_history, so the stored one is used. --replace drops it."
        region = with_fields(
            region, findings=(*region.findings, Finding(Code.STORED_HISTORY_USED, "demand_history", kept))
        )
    return entry, stored, region


def _refuse_both(merge: bool, replace: bool) -> None:
    if merge and replace:
        raise InputError("--merge keeps the stored history and --replace drops it. Give one of them.")


def _source(path: Path) -> str:
    """The absolute path. Symbolic links are left in it, so that `nightly` follows them anew."""
    whole, tidy = str(path.absolute()), os.path.normpath(path.absolute())
    return tidy if os.path.realpath(tidy) == os.path.realpath(whole) else whole


def path_of(region: RegionName) -> Path | None:
    """The path of the region's files, or None if it is given by the name under which it is loaded."""
    is_path = region is not None and (isinstance(region, os.PathLike) or os.path.exists(region))
    return Path(region) if region is not None and is_path else None


def load_and_prepare(
    database: Database,
    region: RegionName,
    fit: Callable[[Region], Fitted],
    *,
    merge: bool,
    replace: bool,
    writes: bool = True,
) -> tuple[RegionEntry, Region, Fitted]:
    """A region from its files, which are loaded first, or from the database.

    `writes` says that the caller goes on to store a run, and so may upgrade an older file.
    """
    if path := path_of(region):
        return load_files(database, path, fit, merge=merge, replace=replace)
    if writes:
        database.upgrade_if_file()
    name = None if region is None else str(region)
    if name is not None:
        _refuse_unknown(database, name)
    if merge or replace:
        raise InputError("--merge and --replace are for loading: give the path of the region's files.")
    entry, tables = stored_region(database, name)
    return entry, tables, fit(tables)


def _refuse_unknown(database: Database, name: str) -> None:
    loaded = []
    if database.exists():
        with database.reading() as connection:
            loaded = list(regions.list_regions(connection))
    if name not in loaded:
        raise InputError(
            f'There is no folder, workbook or loaded region "{name}".{did_you_mean(name, loaded)}'
        )


def stored_region(database: Database, name: str | None) -> tuple[RegionEntry, Region]:
    announce("Reading the region")
    with database.reading() as connection:
        entry = regions.find_region(connection, name)
        return entry, regions.read_region(connection, entry)


def stock_dates(region: Region) -> StockDates | None:
    """None where no stock was read, or nothing gives an `as_of`."""
    try:
        return StockDates(stock_as_of(region), last_history_date(region)) if len(region.stock) else None
    except InputError:
        return None


def stale_stock_fault(database: Database, entry: RegionEntry, region: Region) -> str | None:
    """The fault, if `as_of` has moved on since a stock table with these very contents was first loaded.

    The reader has already refused a date in the column `counted` that is too old.
    """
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


def vanished_warnings(database: Database, entry: RegionEntry, region: Region) -> dict[str, list[Finding]]:
    """By product, one for each shelf that held some when it was last counted, and now has no row.

    It is planned as empty, so a hospital that an export has merely skipped would be sent far too much.
    """
    if not region.has_stock:
        return {}
    with database.reading() as connection:
        vanished = vanished_shelves(connection, entry.region_id, region.stock, stock_dates(region))
    shelves = region.facilities[region.holds_stock()].set_index("facility")
    products = set(region.products["product"]) - region.stock_faults.keys()
    findings: dict[str, list[Finding]] = {}
    for facility, product, units, day in vanished:
        if facility in shelves.index and product in products and facility not in region.kept_empty(product):
            name = str(shelves.at[facility, "name"] or facility)
            findings.setdefault(product, []).append(vanished_finding(facility, name, product, units, day))
    return findings
