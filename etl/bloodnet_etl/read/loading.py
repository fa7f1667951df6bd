"""From a region's files, sheets or DataFrames to tables of cells, which are not yet parsed.

`sources_of` finds each table's sources, a `Loader` lays out one source, and `RegionTables` loads them all.
"""

import datetime as dt
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, name_list, quoted
from bloodnet.model.network import SettingValue
from bloodnet.progress import announce
from bloodnet.region.declarations import Condition
from bloodnet.region.region import clean_table
from bloodnet.region.tables import HISTORY_KEYS, REQUIRED_TABLES, TABLES
from bloodnet.region.tables.settings import settings_in_force
from bloodnet.region.translations import Translations, planned_products
from bloodnet.region.values.dates import DATE_WARNINGS, read_date
from bloodnet.region.values.numbers import is_number
from bloodnet.region.values.products import product_named
from bloodnet.region.values.text import clean, header_key, id_key
from bloodnet_etl.read.files.delimited import read_delimited
from bloodnet_etl.read.files.encoding import to_utf8
from bloodnet_etl.read.files.grid import Cells, Grid, objects, text_of
from bloodnet_etl.read.files.workbook import Workbook, holds_sheets
from bloodnet_etl.read.sources import choose, is_folder, read_bytes, table_files
from bloodnet_etl.read.tables.config_tables import (
    is_given,
    read_custom_headers,
    read_text_settings,
    read_translations,
)
from bloodnet_etl.read.tables.days_of_month import without_days_to_come
from bloodnet_etl.read.tables.find_shape import named_in
from bloodnet_etl.read.tables.find_table import find_table
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.history_reader import planned_demand
from bloodnet_etl.read.tables.layout import Layout
from bloodnet_etl.read.tables.month_sheets import is_overview, month_sheets, names_a_month
from bloodnet_etl.read.tables.shape import Shape
from bloodnet_etl.read.tables.table import Table, sheet_and_file_names
from bloodnet_etl.read.tables.typed_columns import with_null_words_blank
from bloodnet_etl.read.tables.ward_names import series_of, ward_in

_BAG_COLUMNS = ("facility", "product", "blood_group", "abo", "rh", "unit_id")

_FIRST_SERIAL_IN_STOCK = 40_000  # below it, five digits are an ISBT 128 date without its first zero


@dataclass
class Loader:
    """Lays out one source as tables. Its fields are filled in from the tables that are loaded first."""

    findings: FindingLog
    code_page: str | None = None
    period: str = "day"
    conditions: frozenset[Condition] = frozenset()  # those that the region meets
    custom_headers: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    facilities: dict[str, str] = field(default_factory=dict)  # each id or translated name, by its `id_key`
    demand_points: Sequence[str] | None = ()  # None for an export that has no region around it
    translations: Translations = field(default_factory=Translations)
    products: Collection[str] = ()  # the `id_key` of each that the region plans

    def from_grid(self, grid: Grid, table: str) -> list[Table]:
        return [self._lay_out(*find_table(grid, self._vocabulary(table)), table)]

    def from_sheet(self, workbook: Workbook, sheet: str, table: str) -> list[Table]:
        return self.from_grid(workbook.grid(sheet), table)

    def from_file(self, path: Path, place: str, table: str) -> list[Table]:
        announce(f"Reading {place}")
        data = read_bytes(path, place)
        if holds_sheets(data):
            return self._from_workbook(Workbook(data, place, self.code_page, self.findings), table)
        data = to_utf8(data, place, self.code_page, self.findings, table)
        grid, shape = next(self._with_shapes(read_delimited(data, place), table))
        del data
        return [self._lay_out(grid, shape, table)]

    def _from_workbook(self, workbook: Workbook, table: str) -> list[Table]:
        """The sheet with the table's name; or else the one with its header; or a sheet for each hospital."""
        named = [sheet for sheet in workbook.sheets if header_key(sheet) == header_key(table)]
        grids = [grid for grid in map(workbook.grid, named or workbook.sheets) if not grid.is_empty()]
        if months := month_sheets(grids, self._vocabulary(table), self.findings):
            return [self._lay_out(grid, shape, table) for grid, shape in months]
        found = list(self._with_shapes(grids or [Grid(workbook.place, [])], table))
        # A sheet with a facility column is read before any that has none.
        found = [(grid, shape) for grid, shape in found if not shape.implied_facility] or found
        parts = {grid: self._part_named(grid, shape, table) for grid, shape in found}
        named_parts = [(grid, shape) for grid, shape in found if parts[grid]]
        if len(found) > 1 and 0 < len(named_parts) == len({parts[grid] for grid, _ in named_parts}):
            read = [grid.place for grid, _ in named_parts]
            for grid in (grid for grid in grids if grid.place not in read):
                self.findings.warn(
                    Code.SHEETS_NOT_READ,
                    table,
                    "Sheets that are named after no facility or product were left out",
                    grid.place,
                )
            return [self._lay_out(grid, shape, table) for grid, shape in named_parts]
        if table == "demand_history" and (wards := self._ward_sheets(found, grids)):
            return [self._lay_out(grid, shape, table) for grid, shape in wards]
        if not any(map(names_a_month, grids)):  # a plain table is read before a report that may be made of it
            found = [(grid, shape) for grid, shape in found if not shape.is_a_report] or found
        if len(found) > 1:
            raise InputError(
                f"{workbook.place}: several of the sheets {name_list([clean(s) for s in workbook.sheets])} "
                f"may hold {table}. Name the right one {table}, or save each as a file of its own."
            )
        if len(grids) > 1 or (named and len(workbook.sheets) > 1):
            self.findings.warn(
                Code.SHEETS_NOT_READ, table, "Only one sheet of a workbook was read", found[0][0].place
            )
        return [self._lay_out(*found[0], table)]

    def _ward_sheets(self, found: list[tuple[Grid, Shape]], grids: list[Grid]) -> list[tuple[Grid, Shape]]:
        """The sheets that are named after wards, if there are several and any other only sums them up."""
        names = {grid: sheet_and_file_names(grid.place)[0] for grid, _ in found}
        wards = [(grid, shape) for grid, shape in found if not is_overview(names[grid])]
        if len(wards) < 2 or not all(ward_in(names[grid]) for grid, _ in wards):
            return []
        read = [grid.place for grid, _ in wards]
        for place in (grid.place for grid in grids if grid.place not in read):
            what = "Sheets that hold no single ward's demand were left out"
            self.findings.warn(Code.SHEETS_NOT_READ, "demand_history", what, place)
        return wards

    def _part_named(self, grid: Grid, shape: Shape, table: str) -> str:
        """The facility that a sheet is named after; in stock, with any product. "" where there is neither."""
        if table != "stock":
            implied = shape.implied_facility
            return implied if implied and named_in(grid.place, [implied]) else ""
        facility = named_in(grid.place, self.facilities.values())
        return " ".join(filter(None, (facility, product_named(sheet_and_file_names(grid.place)[0]))))

    def _with_shapes(self, grids: Iterable[Grid], table: str) -> Iterator[tuple[Grid, Shape]]:
        """The grids that have the table's header, with their shapes. If none has, the first's faults."""
        errors, any_found = [], False
        try:
            for grid in grids:
                try:
                    found = find_table(grid, self._vocabulary(table))
                except InputError as error:
                    errors.append(error)
                else:
                    any_found = True
                    yield found
        except InputError as error:  # the text does not split by this separator
            errors.append(error)
        if not any_found:
            raise errors[0]

    def _vocabulary(self, table: str) -> Vocabulary:
        # One laboratory system exports both the history and the stock, under the same headers.
        of_history = self.custom_headers.get("demand_history", {}) if table == "stock" else {}
        of_orders = self.custom_headers.get("firm_orders", {}) if table == "bookings" else {}
        return Vocabulary(
            table,
            {**of_orders, **self.custom_headers.get(table, {})},
            self.period,
            self.conditions,
            self.facilities,
            self.demand_points,
            self.translations,
            self.products,
            from_history={key: column for key, column in of_history.items() if column in _BAG_COLUMNS},
        )

    def _lay_out(self, grid: Grid, shape: Shape, table: str) -> Table:
        layout = Layout(grid, shape, self._vocabulary(table), self.findings)
        return _with_serial_dates_from(grid.day_zero, layout.table(), self.findings)


# One file, sheet or DataFrame, not yet read.
Source = Callable[[Loader], list[Table]]


def sources_of(region: Path, findings: FindingLog) -> dict[str, list[Source]]:
    """The sources of each table that a region's folder or workbook has."""
    if is_folder(region):
        return {
            table: [
                partial(
                    Loader.from_file, path=file, place=clean(file.relative_to(region).as_posix()), table=table
                )
                for file in files
            ]
            for table, files in table_files(region, findings).items()
        }
    place = clean(region.name)
    announce(f"Reading {place}")
    workbook = Workbook(read_bytes(region, place), place, findings=findings)
    sheets = choose({sheet: sheet for sheet in workbook.sheets}, place, "sheet", findings)
    for table in [table for table in sheets if table not in REQUIRED_TABLES]:
        if workbook.is_empty(sheets[table]):
            findings.warn(
                Code.EMPTY_SHEET,
                table,
                "Empty sheets were left out",
                f"{place}, {quoted(clean(sheets.pop(table)))}",
            )
    return {
        table: [partial(Loader.from_sheet, workbook=workbook, sheet=sheet, table=table)]
        for table, sheet in sheets.items()
    }


class RegionTables:
    """A region's tables of cells, its settings that are not numbers, and its clean translations.

    They are loaded in order, as each needs those before it: a pivot, say, is recognized by the facilities'
    ids. With `whole_region` False there need be no network: every name in a history is taken for a demand
    point.
    """

    def __init__(
        self, sources: Mapping[str, Sequence[Source]], findings: FindingLog, whole_region: bool = True
    ) -> None:
        self.sources, self.findings, self.loader = sources, findings, Loader(findings)
        self.tables: dict[str, list[Table]] = {}
        self.settings = self._settings()
        loader, tables = self.loader, self.tables
        # A released region may hold a table called products that has nothing to do with stock.
        products = self.load("products", FindingLog())
        if "stock" not in sources:
            products = [table for table in products if all(map(is_number, table.cells["shelf_life"].texts))]
        if products:
            loader.conditions |= {Condition.HAS_STOCK}
        tables["facilities"] = self.load("facilities")
        loader.facilities = {id_key(name): name for name in _names(tables["facilities"], "facility")}
        self.translations = self._translations()
        loader.translations = translations = Translations(self.translations)
        tables |= {name: self.load(name) for name in ("links", "demand_points")}
        points = _names(tables["demand_points"], "facility")
        loader.demand_points = points if whole_region else None
        loader.facilities = {id_key(name): name for name in translations.of("facility")} | loader.facilities
        tables["distances"] = self._distances()
        self.planned_products = planned = planned_products(
            self.settings, _names(products, "product"), translations
        )
        loader.products = set(map(id_key, planned))
        tables |= {name: self.load(name) for name in HISTORY_KEYS}
        history = without_days_to_come(
            tables["demand_history"], self.setting("as_of"), self.setting("date_order"), findings
        )
        if self.setting("overlapping_exports") == "add":
            history = [replace(table, series=series_of(table)) for table in history]
        tables["demand_history"] = [
            planned_demand(table, points, planned, translations, "missing" in self.settings, findings)
            for table in history
        ]

    def setting(self, name: str) -> str | None:
        return str(self.settings[name]) if name in self.settings else None

    def load(self, table: str, findings: FindingLog | None = None) -> list[Table]:
        """A table's files or sheets that can be laid out. Faults go to `findings`, if it is given."""
        loader = replace(self.loader, findings=findings or self.findings)
        loaded: list[Table] = []
        for source in self.sources.get(table, ()):
            with loader.findings.collecting():
                loaded += [with_null_words_blank(found, loader.findings) for found in source(loader)]
        return loaded

    def _settings(self) -> dict[str, SettingValue]:
        # The settings name the code page that they are themselves written in. Any will do to find that name.
        self.loader.code_page, trial = "latin-1", FindingLog()
        pages = [read_text_settings(table, trial).get("encoding") for table in self.load("settings", trial)]
        self.loader.code_page = str(pages[0]) if any(pages) else None
        for table in self.load("columns"):
            self.loader.custom_headers = read_custom_headers(table, self.findings)
        found = self.tables["settings"] = self.load("settings")
        settings = read_text_settings(found[0], self.findings) if found else {}
        self.loader.period = str(settings_in_force(settings)["period"])
        return settings

    def _distances(self) -> list[Table]:
        """Read only with the setting cost_per_distance. Without it, the name may be used for anything."""
        if not any(is_given(table, "cost_per_distance") for table in self.tables["settings"]):
            if "distances" in self.sources:
                self.findings.warn(
                    Code.DISTANCES_NOT_READ,
                    "distances",
                    "Not read, as it needs the setting cost_per_distance",
                    "distances",
                )
            return []
        if len(tables := self.load("distances")) > 1:
            both = name_list([table.place for table in tables])
            self.findings.refuse(f"{both} each hold the table distances. Keep one, and move the rest away.")
        return tables[:1]

    def _translations(self) -> pd.DataFrame:
        """A file called translations that lacks the headers is something else, and is left out."""
        for source in self.sources.get("translations", ()):
            try:
                table = source(self.loader)[0]
            except InputError as error:
                self.findings.warn(
                    Code.TRANSLATIONS_NOT_READ,
                    "translations",
                    "The table translations was not read",
                    error.faults[0].removesuffix("."),
                )
            else:
                return read_translations(table, self.loader.facilities, self.findings)
        return clean_table("translations")


def _names(tables: list[Table], column: str) -> list[str]:
    return [text for table in tables if column in table.cells for text in table.cells[column].texts if text]


def _with_serial_dates_from(day_zero: dt.date | None, table: Table, findings: FindingLog) -> Table:
    """The table with each serial date written out, for a workbook that counts from 1904 and not 1900."""
    if day_zero is None:
        return table
    least = _FIRST_SERIAL_IN_STOCK if table.name == "stock" else 0
    has_warned = False

    def written_out(text: str) -> str:
        nonlocal has_warned
        is_serial = re.fullmatch(r"[\d.,]+", text) and read_date(text).assumed == Code.SERIAL_DATES
        if not is_serial or (days := float(text.replace(",", "."))) < least:
            return text
        moment = dt.datetime.combine(day_zero, dt.time()) + dt.timedelta(seconds=round(days * 86_400))
        if not has_warned:
            findings.warn(
                Code.SERIAL_DATES,
                table.name,
                DATE_WARNINGS[Code.SERIAL_DATES],
                f"{table.place} ({quoted(text)} as {moment.date()})",
            )
            has_warned = True
        return text_of(moment)

    cells = dict(table.cells)
    for name in (column.name for column in TABLES[table.name] if column.type == "date"):
        if name in cells:
            cells[name] = replace(cells[name], texts=objects(map(written_out, cells[name].texts)))
    if table.name == "settings":
        values = cells["value"]
        is_date = cells["setting"].where(lambda name: header_key(name) == "asof")
        stored = values.values[values.codes]
        stored[is_date] = [written_out(text) for text in values.all_texts()[is_date]]
        cells["value"] = Cells.of(stored)
    return replace(table, cells=cells)
