"""From an export to a region's files, step by step. Each step reads the export with what is known so far."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, name_list
from bloodnet.region.region import Region
from bloodnet.region.tables.settings import ONE_A_ROW
from bloodnet.region.values.text import clean, header_key, id_key
from bloodnet_etl.draft.columns import ColumnGuesser
from bloodnet_etl.draft.draft import HISTORY, Answer, Draft, copy_exports, write_tables
from bloodnet_etl.draft.network import draft_hospitals, network_tables, stock_tables
from bloodnet_etl.draft.notes import describe
from bloodnet_etl.draft.samples import sample_columns
from bloodnet_etl.draft.settings_and_translations import (
    draft_dates,
    draft_groups,
    draft_missing,
    draft_products,
    draft_statuses,
)
from bloodnet_etl.read.files.grid import grid_of_frame
from bloodnet_etl.read.loading import Loader, RegionTables, Source
from bloodnet_etl.read.region import read_region
from bloodnet_etl.read.tables.table import Table


def draft_region(
    export: Path, folder: Path, answered: Draft | None, stock: bool
) -> tuple[Draft, Region | None]:
    """Write a region into an empty folder. Returns the draft, and the region if it can be read as it stands.

    If the hospitals cannot be listed, the draft has none, and only its `columns` and `settings` are written.
    `answered` is such a draft, as the analyst completed it.

    Raises:
        InputError: The export holds no table that could be read as demand, whatever its columns mean.
    """
    findings = FindingLog()
    files = copy_exports(export, folder, findings)
    draft = answered or Draft()
    draft.findings += findings
    across = _draft_columns(files, draft)
    if draft.is_blocked:
        write_tables(draft.config_tables(), folder)
        return draft, None
    tables = _lay_out(files, draft, across)
    draft_hospitals(tables, draft)
    draft_dates(tables, draft)
    draft_statuses(tables, draft)
    draft_products(tables, draft)
    if stock:
        _check_daily(draft)
        draft_groups(tables, draft)
    lists_bags = all(table.row_is_a_unit for table in tables)
    del tables
    region = _read_back(folder, draft, lists_bags)
    more = stock_tables(draft) if stock else {}
    stocked = [row[0] for row in more["products"][1:]] if stock else None
    write_tables(draft.config_tables() | network_tables(draft.hospitals, stocked) | more, folder)
    return draft, None if draft.questions else region


def _place(file: Path) -> str:
    return clean(f"{HISTORY}/{file.name}")


def _draft_columns(files: Sequence[Path], draft: Draft) -> list[str]:
    """Work out what each file's columns mean. Returns the hospitals that head a pivot's columns or rows."""
    code_page = draft.settings["encoding"].value if "encoding" in draft.settings else None
    hospitals: list[str] = []
    unseen = {header_key(header.value): header.value for _, header in draft.columns}
    unseen.pop(header_key(ONE_A_ROW), None)
    for file in files:
        try:
            samples = sample_columns(file, _place(file), code_page)
        except InputError as error:
            if code_page or Code.ENCODING_UNCLEAR not in error.codes:
                raise
            draft.settings["encoding"] = Answer("", is_open=True)
            draft.questions.append(f"settings.csv: {error}")
            return []
        hospitals += ColumnGuesser(samples, draft).guess()
        for sample in samples:
            unseen.pop(header_key(sample.header), None)
        if draft.is_blocked:
            break
    if unseen:
        raise InputError(
            f"columns.csv: the export has no header {name_list(list(unseen.values()))}. Correct it."
        )
    draft.assumed = list(dict.fromkeys(draft.assumed))
    return hospitals


def _lay_out(files: Sequence[Path], draft: Draft, hospitals: list[str]) -> list[Table]:
    """The exports as tables of cells, read with the draft's provisional answers."""
    config = draft.config_tables(provisional=True)
    if hospitals:
        config["facilities"] = network_tables(hospitals)["facilities"]
    sources: dict[str, list[Source]] = {}
    for name, (header, *rows) in config.items():
        grid = grid_of_frame(f"{name}.csv", pd.DataFrame(rows, columns=header))
        sources[name] = [partial(Loader.from_grid, grid=grid, table=name)]
    sources[HISTORY] = [partial(Loader.from_file, path=f, place=_place(f), table=HISTORY) for f in files]
    findings = FindingLog()
    tables = RegionTables(sources, findings, whole_region=False).tables[HISTORY]
    if len(tables) < len(files):  # other faults are reported later, when the draft is read back
        findings.raise_faults()
    if not any(map(len, tables)):
        raise InputError(f"{_place(files[0])}: has no rows of demand below its header. Export it again.")
    return tables


def _check_daily(draft: Draft) -> None:
    if (period := draft.settings["period"]).value != "day" and not period.is_open:
        raise InputError(
            f"The export has a row a {period.value}, and stock is planned day by day. Export the demand by "
            "day, or leave out --stock."
        )


def _read_back(folder: Path, draft: Draft, lists_bags: bool) -> Region | None:
    """Read the draft as a run would, with provisional answers, to choose `missing` and to describe it."""
    is_given = "missing" in draft.settings
    usual = {"missing": "zero" if lists_bags else "skip", "fit": "forecast", "distribution": "gamma"}
    for name, value in (usual | {"holidays": "", "currency": ""}).items():
        draft.settings.setdefault(name, Answer(value))
    write_tables(draft.config_tables(provisional=True) | network_tables(draft.hospitals), folder)
    try:
        region = read_region(folder)
    except InputError as error:
        if not draft.questions:  # else the faults may be those of a provisional answer
            draft.questions += error.faults
        if not (is_given or lists_bags):
            draft.settings["missing"] = Answer("")  # so that a run asks, if there are many gaps
        draft.understood = describe(None, draft)
        return None
    history = region.demand_history
    draft.understood = describe(history, draft)
    if "product" in draft.settings:
        keys = history["product"].cat.categories.map(id_key)
        history = history[(keys == id_key(draft.settings["product"].value))[history["product"].cat.codes]]
    if len(history) and not is_given:
        draft_missing(history, lists_bags, draft)
    return replace(region, settings={**region.settings, "missing": draft.settings["missing"].value})
