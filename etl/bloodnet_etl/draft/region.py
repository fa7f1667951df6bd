"""From an export to a region's files, step by step. Each step reads the export with what is known so far."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, name_list
from bloodnet.region.histories import where
from bloodnet.region.region import Region
from bloodnet.region.tables.settings import IGNORE, ONE_A_ROW
from bloodnet.region.values.text import header_key, id_key
from bloodnet_etl.draft.columns import ColumnGuesser
from bloodnet_etl.draft.donors import draft_supply
from bloodnet_etl.draft.draft import HISTORY, ONE_A_COLUMN, Answer, Draft
from bloodnet_etl.draft.folder import copy_exports, write_tables
from bloodnet_etl.draft.network import draft_hospitals, network_tables
from bloodnet_etl.draft.notes import describe
from bloodnet_etl.draft.products import draft_products
from bloodnet_etl.draft.settings_and_translations import (
    draft_dates,
    draft_groups,
    draft_missing,
    draft_statuses,
)
from bloodnet_etl.draft.sheets import ExportFile
from bloodnet_etl.draft.stock import stock_tables, stocked_products
from bloodnet_etl.draft.vans import draft_vans
from bloodnet_etl.read.files.grid import grid_of_frame
from bloodnet_etl.read.loading import Loader, RegionTables, Source
from bloodnet_etl.read.region import read_region
from bloodnet_etl.read.tables.table import Table


def draft_region(export: Path, folder: Path, draft: Draft, stock: bool) -> Region | None:
    """Write a region into an empty folder. Returns the region, if it can be read as it stands.

    If the hospitals cannot be listed, the draft has none, and only the tables that hold answers are written.
    `draft` begins with any answers that the analyst gave to an earlier one.

    Raises:
        InputError: The export holds no table that could be read as demand, whatever its columns mean.
    """
    findings = FindingLog()
    paths = copy_exports(export, folder, findings)
    draft.findings += findings
    if not (tables := _tables(paths, draft)):
        write_tables(draft.config_tables(), folder)
        return None
    draft_dates(tables, draft)
    draft_statuses(tables, draft)
    draft_products(tables, draft, stock, export.name if export.is_dir() else "")
    draft_hospitals(tables, draft)
    if stock:
        _check_daily(draft)
        draft_groups(tables, draft)
    lists_bags = all(table.row_is_a_unit for table in tables)
    del tables
    return _write_region(folder, draft, stock, lists_bags)


def _write_region(folder: Path, draft: Draft, stock: bool, lists_bags: bool) -> Region | None:
    """Settle what depends on the history as it is read, and write the tables."""
    given = set(draft.settings)
    if draft.products:
        draft.settings.setdefault("product", Answer(draft.products[0]))
    region = _read_back(folder, draft, stock, lists_bags)
    if region and "missing" not in given:
        draft_missing(_history_of(draft.products if stock else _planned(draft), region), lists_bags, draft)
        region = _with_setting(region, "missing", draft)
    stocked = stocked_products(region, draft) if stock else []
    if stocked and draft.products and "product" not in given:
        draft.settings["product"] = Answer(stocked[0])
    if len(draft.products) > 1:
        draft.assumed.append(f"A run plans one product: {draft.settings['product'].value} (settings.csv).")
    # Without stock, a hospital that takes only other products is refused, unless a gap is no demand.
    if region and draft.products and (stock or draft.settings["missing"].value != "zero"):
        _keep_hospitals_of(stocked or _planned(draft), region, draft)
    if stock:
        tables, supply = stock_tables(stocked, draft), draft_supply(stocked, region, draft)
        vans, tables["rounds"] = draft_vans(region, draft)
        tables |= network_tables(draft.hospitals, supply, vans)
    else:
        tables = network_tables(draft.hospitals)
    write_tables(draft.config_tables() | tables, folder)
    if draft.questions or not region:
        return None
    return replace(
        _with_setting(region, "product", draft) if draft.products else region,
        demand_points=region.demand_points[region.demand_points["facility"].isin(draft.hospitals)],
        findings=tuple(one for one in region.findings if one.code is not Code.PRODUCT_CANNOT_BE_DISPATCHED),
    )


def _tables(paths: Sequence[Path], draft: Draft) -> list[Table]:
    """The export as tables of cells. None, if a question must be answered first."""
    code_page = draft.settings["encoding"].value if "encoding" in draft.settings else None
    try:
        files = [ExportFile(path, code_page) for path in paths]
    except InputError as error:
        if code_page or Code.ENCODING_UNCLEAR not in error.codes:
            raise
        draft.settings["encoding"] = Answer("", is_open=True)
        draft.questions.append(f"settings.csv: {error}")
        return []
    given = deepcopy(draft)
    unclear = [file for file in files if not file.has_one_table]
    if not unclear:
        across = _draft_columns(files, draft)
        if draft.is_blocked:
            draft.understood = [line for file in files for line in file.describe_sheets()]
            return []
        tables, faults = _lay_out(files, draft, across)
        unclear = [file for file in files if not file.was_read_whole(tables)]
    if unclear:
        vars(draft).update(vars(given))  # the columns may be those of the wrong sheet
        for file in unclear:
            file.ask_which_sheet(draft)
        return []
    if not all(file.tables_among(tables) for file in files):
        # Any other fault is reported later, when the draft is read back.
        if not all("columns table" in fault for fault in faults.faults):
            faults.raise_faults()
        draft.questions += [f"columns.csv: {fault}" for fault in faults.faults]
        return []
    if not any(map(len, tables)):
        raise InputError(f"{files[0].place}: has no rows of demand below its header. Export it again.")
    draft.understood = [line for file in files for line in file.describe_sheets()]
    return tables


def _draft_columns(files: Sequence[ExportFile], draft: Draft) -> list[str]:
    """Work out what each sheet's columns mean. Returns the hospitals that head a pivot's columns."""
    sheets = [sheet for file in files for sheet in file.likely]
    headers = {header_key(sample.header) for sheet in sheets for sample in sheet.samples}
    headers |= {header_key(text) for sheet in sheets for row in sheet.top for text in row}
    headers |= {header_key(ONE_A_ROW), header_key(ONE_A_COLUMN)}
    named = [header.value for name, header in draft.columns if name != IGNORE]
    if unseen := [header for header in named if header_key(header) not in headers]:
        raise InputError(f"columns.csv: the export has no header {name_list(unseen)}. Correct it.")
    hospitals: list[str] = []
    for sheet in sheets:
        hospitals += ColumnGuesser(sheet.samples, draft).guess()
        if draft.is_blocked:
            break
    draft.assumed = list(dict.fromkeys(draft.assumed))
    return list(dict.fromkeys(hospitals))


def _lay_out(
    files: Sequence[ExportFile], draft: Draft, hospitals: list[str]
) -> tuple[list[Table], FindingLog]:
    """The exports as the reader lays them out with the draft's provisional answers, and its faults."""
    config = draft.config_tables(provisional=True)
    if hospitals:
        config["facilities"] = network_tables(hospitals)["facilities"]
    sources: dict[str, list[Source]] = {}
    for name, (header, *rows) in config.items():
        grid = grid_of_frame(f"{name}.csv", pd.DataFrame(rows, columns=header))
        sources[name] = [partial(Loader.from_grid, grid=grid, table=name)]
    sources[HISTORY] = [partial(Loader.from_file, path=f.path, place=f.place, table=HISTORY) for f in files]
    findings = FindingLog()
    return RegionTables(sources, findings, whole_region=False).tables[HISTORY], findings


def _check_daily(draft: Draft) -> None:
    if (period := draft.settings["period"]).value != "day" and not period.is_open:
        raise InputError(
            f"The export has a row a {period.value}, and stock is planned day by day. Export the demand by "
            "day, or leave out --stock."
        )


def _read_back(folder: Path, draft: Draft, stock: bool, lists_bags: bool) -> Region | None:
    """Read the draft as a run would, with provisional answers, and describe it."""
    is_given = "missing" in draft.settings
    usual = {"missing": "zero" if lists_bags else "skip", "fit": "forecast", "distribution": "gamma"}
    for name, value in (usual | {"holidays": "", "currency": ""}).items():
        draft.settings.setdefault(name, Answer(value))
    tables = draft.config_tables(provisional=True) | network_tables(draft.hospitals)
    if stock:  # the products bear on how the history is read, but their shelf lives do not
        names = draft.products or [draft.unnamed_product]
        tables["products"] = [("product", "shelf_life"), *((name, "1") for name in names)]
    write_tables(tables, folder)
    try:
        region = read_region(folder)
    except InputError as error:
        if not draft.questions:  # else the faults may be those of a provisional answer
            draft.questions += error.faults
        if not (is_given or lists_bags):
            draft.settings["missing"] = Answer("")  # so that a run asks, if there are many gaps
        draft.understood += describe(None, draft)
        return None
    draft.understood += describe(region.demand_history, draft)
    return region


def _with_setting(region: Region, name: str, draft: Draft) -> Region:
    return replace(region, settings={**region.settings, name: draft.settings[name].value})


def _planned(draft: Draft) -> list[str]:
    """The product that a run plans, if the export names any."""
    return (
        [draft.translator(provisional=True).name("product", draft.settings["product"].value)]
        if draft.products
        else []
    )


def _history_of(products: Sequence[str], region: Region) -> pd.DataFrame:
    """All of it, if there are no products."""
    history, keys = region.demand_history, set(map(id_key, products))
    return history[where(history["product"], lambda name: not keys or id_key(name) in keys)]


def _keep_hospitals_of(products: Sequence[str], region: Region, draft: Draft) -> None:
    users = set(map(id_key, _history_of(products, region)["facility"].unique()))
    if users and (others := [name for name in draft.hospitals if id_key(name) not in users]):
        draft.hospitals = [name for name in draft.hospitals if name not in others]
        draft.assumed.append(
            f"These have no record of {' or '.join(products)}, and are not in the network: "
            f"{name_list(others)}. Add them if you plan another product."
        )
