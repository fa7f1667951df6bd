"""A region's files, or a Python user's DataFrames, to clean tables. All faults are raised together."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from bloodnet.findings import Findings
from bloodnet.model.network import SettingValue
from bloodnet.progress import announce
from bloodnet.region.declarations import Condition
from bloodnet.region.region import Region
from bloodnet.region.tables import HISTORY_KEYS, REQUIRED_TABLES, TABLES
from bloodnet.region.tables.settings import settings_in_force
from bloodnet.region.values.text import clean, id_key
from bloodnet_etl.read.files.grid import grid_of_frame
from bloodnet_etl.read.tables.date_columns import read_dates
from bloodnet_etl.read.tables.histories import HistoryReader, without_unreported
from bloodnet_etl.read.tables.loading import Loader, Source, sources_of
from bloodnet_etl.read.tables.network import check_network, name_links, texts
from bloodnet_etl.read.tables.number_columns import NumberReader
from bloodnet_etl.read.tables.settings import (
    read_numeric_settings,
    read_own_headers,
    read_worded_settings,
    unknown,
)
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.values import read_frame, without_worded_blanks


def read_region(path: Path) -> Region:
    """Read a folder of tables, or one workbook with a sheet for each."""
    findings = Findings()
    sources = sources_of(path, findings)
    # Not `resolve`: a link called "north" is the region north, wherever it points tonight.
    whole = Path(os.path.normpath(path.absolute()))
    return _read(whole.name if path.is_dir() else whole.stem, sources, findings)


def region_from_frames(
    name: str, tables: Mapping[str, pd.DataFrame], settings: Mapping[str, object]
) -> Region:
    """Check DataFrames as files are checked. Faults number a frame's first row 2, as if below its header."""
    findings = Findings()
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
            findings.refuse(f"tables: {unknown('table', table, TABLES)}")
        elif table in REQUIRED_TABLES or not frame.empty:
            sources[table] = [partial(Loader.from_grid, grid=grid_of_frame(table, frame), table=table)]
    return _read(name, sources, findings)


def _read(name: str, sources: Mapping[str, list[Source]], findings: Findings) -> Region:
    tables, settings = _load(sources, findings)
    announce("Checking the tables")
    numbers = NumberReader(
        [t for found in tables.values() for t in found], _text(settings, "decimal_mark"), findings
    )
    for table in tables["settings"]:
        settings |= read_numeric_settings(table, numbers)
    read = {t.name: (t, read_frame(t, numbers, findings)) for key in REQUIRED_TABLES for t in tables[key]}
    frames: dict[str, Any] = {key: frame for key, (_, frame) in read.items()}
    if "links" in frames:
        name_links(frames["links"])
    check_network(read, findings)
    for history, owner in (("demand_history", "demand_points"), ("link_history", "links")):
        ids = texts(frames[owner], HISTORY_KEYS[history][0]) if owner in frames and tables[history] else ()
        reader = HistoryReader(history, dict.fromkeys(ids).keys() - {""}, numbers, findings)
        dates = read_dates(tables[history], _text(settings, "date_order"), _period(settings), findings)
        frames[history] = reader.read(tables[history], dates)
    name = _text(settings, "name") or clean(name)
    if not name:
        findings.refuse("The region has no name. Give the setting name.")
    findings.raise_faults()
    return Region(name=name, settings=settings, warnings=findings.warnings, **frames)


def _text(settings: Mapping[str, SettingValue], name: str) -> str | None:
    return str(settings[name]) if name in settings else None


def _period(settings: Mapping[str, SettingValue]) -> str:
    return str(settings_in_force(settings)["period"])


def _load(
    sources: Mapping[str, list[Source]], findings: Findings
) -> tuple[dict[str, list[Table]], dict[str, SettingValue]]:
    """Every table that can be laid out, and the settings that are not numbers."""

    def load(table: str, loader: Loader) -> list[Table]:
        loaded = []
        for source in sources.get(table, ()):
            with loader.findings.collecting():
                loaded.append(without_worded_blanks(source(loader), loader.findings))
        return loaded

    loader = Loader(findings)
    # The settings name the code page that they are themselves written in. Any will do to find that name.
    trial = replace(loader, findings=Findings(), code_page="latin-1")
    for table in load("settings", trial):
        loader.code_page = _text(read_worded_settings(table, trial.findings), "encoding")
    for table in load("columns", loader):
        loader.own_headers = read_own_headers(table, findings)
    tables = {name: load(name, loader) for name in ("settings", "facilities")}
    settings = read_worded_settings(tables["settings"][0], findings) if tables["settings"] else {}
    loader.period = _period(settings)
    # A released region may hold a table called products that has nothing to do with stock.
    if load("products", replace(loader, findings=Findings())):
        loader.conditions |= {Condition.HAS_STOCK}
    for table in tables["facilities"]:
        loader.facilities = {id_key(text): text for text in table.cells["facility"].texts if text}
    tables |= {name: load(name, loader) for name in ("links", "demand_points", *HISTORY_KEYS)}
    tables["demand_history"] = [
        without_unreported(table, "missing" in settings, findings) for table in tables["demand_history"]
    ]
    return tables, settings
