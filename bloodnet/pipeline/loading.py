"""Files into the database, all or nothing."""

import os
from collections.abc import Callable
from dataclasses import replace as with_fields
from pathlib import Path

from bloodnet.errors import InputError
from bloodnet.model.network import Network
from bloodnet.pipeline.stamp import utc_now
from bloodnet.progress import announce
from bloodnet.region.region import Region
from bloodnet.store import regions
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.regions import RegionEntry
from bloodnet_etl.fit.network import fit_network
from bloodnet_etl.read.history import merge_history
from bloodnet_etl.read.region import read_region
from bloodnet_etl.read.sources import fingerprint


def load(
    path: str | os.PathLike[str], *, db: DatabaseName = None, merge: bool = False, replace: bool = False
) -> Network:
    """Store a region's files, and return the network that the database now gives."""
    return load_files(Database(db), Path(path), merge=merge, replace=replace)[2]


def load_files(
    database: Database,
    path: Path,
    fit: Callable[[Region], Network] = fit_network,
    *,
    merge: bool = False,
    replace: bool = False,
) -> tuple[RegionEntry, Region, Network]:
    """Store the files, unless `fit` refuses the region that they make together with its stored history."""
    if merge and replace:
        raise InputError("--merge keeps the stored history and --replace drops it. Give one of them.")
    announce("Reading the files")
    # Taken first: a file that changes while it is read then counts as changed next time.
    files_print = fingerprint(path)
    files, source = read_region(path), str(path.resolve())
    # Bad input must not leave a new, empty database behind.
    fitted_files = None if database.exists() else fit(files)
    with database.writing() as connection:
        entry = regions.list_regions(connection).get(files.name)
        if entry and entry.source != source and not (merge or replace):
            raise InputError(
                f'The region "{files.name}" was last loaded from {entry.source}, not from {source}. '
                "Add --merge to keep its stored history, or --replace to keep only these files' history, "
                "or give this one another `name` in its settings."
            )
        stored = regions.read_region(connection, entry) if entry and not replace else None
        region = merge_history(stored, files) if stored else files
        if files.demand_history.empty and not region.demand_history.empty:
            kept = "The files hold no demand_history, so the stored one is used. --replace drops it."
            region = with_fields(region, warnings=(*region.warnings, kept))
        network = fitted_files if fitted_files and not stored else fit(region)
        announce("Storing the region")
        entry = regions.save_region(connection, region, stored, source, files_print, utc_now())
    return entry, region, network


def stored_region(database: Database, name: str | None) -> tuple[RegionEntry, Region]:
    announce("Reading the region")
    with database.reading() as connection:
        entry = regions.find_region(connection, name)
        return entry, regions.read_region(connection, entry)
