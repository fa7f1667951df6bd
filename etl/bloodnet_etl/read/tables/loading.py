"""From a region's files, sheets or DataFrames to tables of cells."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, names, quoted
from bloodnet.progress import announce
from bloodnet.region.declarations import Condition
from bloodnet.region.tables import REQUIRED_TABLES
from bloodnet.region.translations import Translations
from bloodnet.region.values.products import product_named
from bloodnet.region.values.text import clean, header_key
from bloodnet_etl.read.files.delimited import read_delimited
from bloodnet_etl.read.files.encoding import to_utf8
from bloodnet_etl.read.files.grid import Grid
from bloodnet_etl.read.files.workbook import Workbook, holds_sheets
from bloodnet_etl.read.sources import choose, is_folder, read_bytes, table_files
from bloodnet_etl.read.tables.find_shape import find_shape
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.layout import Layout
from bloodnet_etl.read.tables.owners import named_in, own_names
from bloodnet_etl.read.tables.serial_dates import with_dates_from
from bloodnet_etl.read.tables.shape import Shape
from bloodnet_etl.read.tables.table import Table

_DESCRIBE_A_BAG = ("facility", "product", "blood_group", "abo", "rh", "unit_id")


@dataclass
class Loader:
    """Each table teaches it something that the next ones need."""

    findings: FindingLog
    code_page: str | None = None
    period: str = "day"
    conditions: frozenset[Condition] = frozenset()  # those that the region meets
    own_headers: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    facilities: dict[str, str] = field(default_factory=dict)  # each id or translated name, by its `id_key`
    demand_points: Sequence[str] | None = ()  # None for an export that has no region around it
    translations: Translations = field(default_factory=Translations)

    def from_grid(self, grid: Grid, table: str) -> list[Table]:
        return [self._lay_out(grid, self._shape(grid, table), table)]

    def from_sheet(self, workbook: Workbook, sheet: str, table: str) -> list[Table]:
        return self.from_grid(workbook.grid(sheet), table)

    def from_file(self, path: Path, place: str, table: str) -> list[Table]:
        announce(f"Reading {place}")
        data = read_bytes(path, place)
        if holds_sheets(data):
            return self._from_workbook(Workbook(data, place, self.code_page, self.findings), table)
        data = to_utf8(data, place, self.code_page, self.findings, table)
        grid, shape = next(self._shaped(read_delimited(data, place), table))
        del data
        return [self._lay_out(grid, shape, table)]

    def _from_workbook(self, workbook: Workbook, table: str) -> list[Table]:
        """The sheet with the table's name; or else the one that has its header, or one a hospital."""
        named = [sheet for sheet in workbook.sheets if header_key(sheet) == header_key(table)]
        grids = [grid for grid in map(workbook.grid, named or workbook.sheets) if not grid.is_empty()]
        found = list(self._shaped(grids or [Grid(workbook.place, [])], table))
        # A sheet with a facility column is read before any that has none.
        found = [(grid, shape) for grid, shape in found if not shape.owner] or found
        parts = {grid: self._part_named(grid, shape, table) for grid, shape in found}
        own = [(grid, shape) for grid, shape in found if parts[grid]]
        if len(found) > 1 and 0 < len(own) == len({parts[grid] for grid, _ in own}):
            read = [grid for grid, _ in own]
            for grid in (grid for grid in grids if grid not in read):
                self.findings.warn(
                    Code.SHEETS_NOT_READ,
                    table,
                    "Sheets that are named after no facility or product were left out",
                    grid.place,
                )
            return [self._lay_out(grid, shape, table) for grid, shape in own]
        if len(found) > 1:
            raise InputError(
                f"{workbook.place}: several of the sheets {names([clean(s) for s in workbook.sheets])} may "
                f"hold {table}. Name the right one {table}, or save each as a file of its own."
            )
        if len(grids) > 1 or (named and len(workbook.sheets) > 1):
            self.findings.warn(
                Code.SHEETS_NOT_READ, table, "Only one sheet of a workbook was read", found[0][0].place
            )
        return [self._lay_out(*found[0], table)]

    def _part_named(self, grid: Grid, shape: Shape, table: str) -> str:
        """The facility that a sheet is named after; in stock, with any product. "" where there is neither."""
        if table != "stock":
            return shape.owner if shape.owner and named_in(grid.place, [shape.owner]) else ""
        facility = named_in(grid.place, self.facilities.values())
        return " ".join(filter(None, (facility, product_named(own_names(grid.place)[0]))))

    def _shaped(self, grids: Iterable[Grid], table: str) -> Iterator[tuple[Grid, Shape]]:
        """The grids that have the table's header. If none has, the faults of the first."""
        errors, any_found = [], False
        try:
            for grid in grids:
                try:
                    shape = self._shape(grid, table)
                except InputError as error:
                    errors.append(error)
                else:
                    any_found = True
                    yield grid, shape
        except InputError as error:  # the text does not split by this separator
            errors.append(error)
        if not any_found:
            raise errors[0]

    def _vocabulary(self, table: str) -> Vocabulary:
        # One laboratory system exports both the history and the stock, under the same headers.
        of_history = self.own_headers.get("demand_history", {}) if table == "stock" else {}
        return Vocabulary(
            table,
            self.own_headers.get(table, {}),
            self.period,
            self.conditions,
            self.facilities,
            self.demand_points,
            self.translations,
            borrowed={key: column for key, column in of_history.items() if column in _DESCRIBE_A_BAG},
        )

    def _shape(self, grid: Grid, table: str) -> Shape:
        return find_shape(grid, self._vocabulary(table))

    def _lay_out(self, grid: Grid, shape: Shape, table: str) -> Table:
        layout = Layout(grid, shape, self._vocabulary(table), self.findings)
        return with_dates_from(grid.day_zero, layout.table(), self.findings)


# One file, sheet or DataFrame, not yet read.
Source = Callable[[Loader], list[Table]]


def sources_of(region: Path, findings: FindingLog) -> dict[str, list[Source]]:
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
