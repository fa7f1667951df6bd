"""A region's files, or a Python user's DataFrames, to clean tables. All faults are raised together."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from bloodnet.findings import Code, FindingLog
from bloodnet.progress import announce
from bloodnet.region.histories import empty_history
from bloodnet.region.networks import link_ids
from bloodnet.region.region import Region, clean_table
from bloodnet.region.tables import REQUIRED_TABLES, TABLES
from bloodnet.region.values.text import clean
from bloodnet_etl.read.files.grid import grid_of_frame
from bloodnet_etl.read.history import LoadedRegion, with_histories
from bloodnet_etl.read.loading import Loader, RegionTables, Source, sources_of
from bloodnet_etl.read.placeholders import warn_of_placeholders
from bloodnet_etl.read.stock.all_tables import with_stock, without_later_columns
from bloodnet_etl.read.tables.config_tables import no_such, read_numeric_settings
from bloodnet_etl.read.tables.history_dates import read_history_dates
from bloodnet_etl.read.tables.history_reader import HistoryReader
from bloodnet_etl.read.tables.network import check_network, name_links, read_distances
from bloodnet_etl.read.tables.number_columns import NumberReader
from bloodnet_etl.read.tables.special_demand import SpecialDemand
from bloodnet_etl.read.tables.typed_columns import read_frame


def read_region(path: Path) -> Region:
    """Read a folder of tables, or one workbook with a sheet for each."""
    findings = FindingLog()
    sources = sources_of(path, findings)
    # Not `resolve`: a link called "north" is the region north, wherever it points tonight.
    whole = Path(os.path.normpath(path.absolute()))
    return _read(whole.name if path.is_dir() else whole.stem, sources, findings)


def region_from_frames(
    name: str, tables: Mapping[str, pd.DataFrame], settings: Mapping[str, object]
) -> Region:
    """Check DataFrames as files are checked. Faults number a frame's first row 2, as if below its header."""
    findings = FindingLog()
    frames = dict(tables)
    if settings:
        if "settings" in frames:
            findings.refuse("settings: given both as a table and as a mapping. Give one.")
        frames["settings"] = pd.DataFrame(list(settings.items()), columns=["setting", "value"], dtype=object)
    findings.refuse(
        *(f"{table}: this table is required." for table in REQUIRED_TABLES if table not in frames)
    )
    sources: dict[str, list[Source]] = {}
    for table, frame in frames.items():
        if table not in TABLES:
            findings.refuse(f"tables: {no_such('table', table, TABLES)}")
        elif table in REQUIRED_TABLES or not frame.empty:
            sources[table] = [partial(Loader.from_grid, grid=grid_of_frame(table, frame), table=table)]
    return _read(name, sources, findings)


def _read(name: str, sources: Mapping[str, list[Source]], findings: FindingLog) -> LoadedRegion:
    loaded = RegionTables(sources, findings)
    tables, settings, loader = loaded.tables, loaded.settings, loaded.loader
    announce("Checking the tables")
    plain = {key: list(map(without_later_columns, found)) for key, found in tables.items()}
    numbers = NumberReader(
        [t for found in plain.values() for t in found], loaded.setting("decimal_mark"), findings
    )
    for table in tables["settings"]:
        settings |= read_numeric_settings(table, numbers)
    read = {t.name: (t, read_frame(t, numbers, findings)) for key in REQUIRED_TABLES for t in plain[key]}
    frames: dict[str, Any] = {
        key: read[key][1] if key in read else clean_table(key) for key in REQUIRED_TABLES
    }
    name_links(frames["links"])
    check_network(read, findings)
    frames["distances"] = read_distances(tables["distances"], frames, loader.translations, numbers, findings)
    special = SpecialDemand(loaded.planned_products, loader.translations, findings)
    tables["demand_history"] = special.read(tables["demand_history"])
    exports, left_out = {}, {}
    links = link_ids(frames["links"], frames["distances"]) if tables["link_history"] else []
    for history, names in (("demand_history", frames["demand_points"]["facility"]), ("link_history", links)):
        ids = set(names) - {""}
        reader = HistoryReader(
            history,
            ids,
            loader.period,
            loaded.setting("as_of"),
            loader.translations,
            numbers,
            findings,
        )
        dates = read_history_dates(tables[history], loaded.setting("date_order"), loader.period, findings)
        exports[history], left_out[history] = reader.read(tables[history], dates), reader.left_out
        frames[history] = empty_history(history)
    name = loaded.setting("name") or clean(name)
    if not name:
        findings.refuse("The region has no name. Give the setting name.")
    region = LoadedRegion(name=name, settings=settings, translations=loaded.translations, **frames)
    region = with_histories(replace(region, exports=exports, left_out=left_out["demand_history"]), findings)
    if findings.faults:  # the faults may come from translations that were not read
        findings.refuse(*(f"Note: {one.text}" for one in findings if one.code is Code.TRANSLATIONS_NOT_READ))
    findings.raise_faults()
    region = with_stock(region, loaded)
    warn_of_placeholders(region, findings)
    return replace(region, findings=tuple(findings))
