"""The rows of a grid to records: pivots are unfolded, and a value that is in parts is put together."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, names, quoted
from bloodnet.model.arrays import Ints, Texts
from bloodnet.region.tables.settings import IGNORE
from bloodnet.region.values.dates import is_date
from bloodnet.region.values.products import product_named
from bloodnet.region.values.text import header_key
from bloodnet_etl.read.files.grid import Cells, Grid, objects
from bloodnet_etl.read.files.sheet import column_letters
from bloodnet_etl.read.tables.bags import may_head_counts
from bloodnet_etl.read.tables.date_parts import lacks_year, years_from_title
from bloodnet_etl.read.tables.group_columns import group_headers, with_rh
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.owners import own_names
from bloodnet_etl.read.tables.profile import SAMPLE_SIZE
from bloodnet_etl.read.tables.shape import Shape
from bloodnet_etl.read.tables.table import Table, pivot_value
from bloodnet_etl.read.tables.timestamps import one_time_a_day

_DATE_PARTS = ("year", "month", "day")


def with_date_parts(grid: Grid, shape: Shape) -> Shape:
    """The shape with the columns that together give the date, if several do. `date` is the last of them."""
    if shape.across == "date":
        return shape
    parts = {name: at for name, at in shape.position.items() if name in _DATE_PARTS}
    found = {name: positions for name, positions in shape.found.items() if name not in parts}
    if "date" in found:
        column = grid.columns[found["date"][0]]
        if not parts or any(map(is_date, column.texts)):
            return replace(shape, found=found)
        # Day and Month are also names for a whole date, and were taken for that.
        parts["day" if "month" in parts else "month"] = found["date"][0]
    ordered = [parts[name] for name in _DATE_PARTS if name in parts]
    if not ordered:
        return shape
    # 24-1-15 could be read in any order.
    is_clear = "year" in parts and not any(len(year) == 2 for year in grid.columns[parts["year"]].texts)
    return replace(shape, found=found | {"date": ordered[-1:]}, date_parts=ordered if is_clear else [])


class Records:
    def __init__(self, grid: Grid, shape: Shape, vocabulary: Vocabulary, findings: FindingLog) -> None:
        self.grid, self.shape, self.vocabulary, self.findings = grid, shape, vocabulary, findings
        self.date_parts, self.headers = shape.date_parts, grid.row(shape.header)
        self.place = f"{grid.place}, row {shape.header + 1}"
        titles = [" ".join(filter(None, grid.row(at))) for at in range(shape.header)]
        corner = self.headers[: min(shape.spread)] if shape.across == "date" and shape.spread else []
        self.captions = [text for text in (*titles, *corner) if text]

    def table(self, rows: Ints, unused: list[int]) -> Table:
        """The records of these rows of the grid. `unused` are the columns that mean nothing to the table."""
        shape, columns, declared = self.shape, self.grid.columns, self.vocabulary.declared
        cells: dict[str, Cells] = {}
        if shape.across:
            rows, cells = self._unfolded(rows)
        cells = {name: columns[at].take(rows) for name, at in shape.position.items()} | cells
        headers = {name: self.headers[at] or column_letters(at) for name, at in shape.position.items()}
        is_export = bool(declared.history_key) or {"blood_group", "units"} <= {c.name for c in declared}
        others = {at: columns[at].take(rows) for at in unused if is_export}
        if declared.history_key:
            self._complete_dates(cells, rows)
            if (days := one_time_a_day(cells["date"])) is not cells["date"]:
                others[-1], cells["date"] = cells["date"], days  # the time still tells two rows apart
        if "abo" in cells:
            cells.setdefault("blood_group", cells.pop("abo"))
            headers.setdefault("blood_group", headers.pop("abo"))
        if "rh" in cells and "blood_group" in cells:
            cells["blood_group"] = with_rh(cells["blood_group"], cells.pop("rh"))
        if shape.owner:
            cells["facility"] = _same(shape.owner, len(rows))
            what = "With no facility column, all rows were taken to be one facility's"
            self.findings.warn(
                Code.FACILITY_ASSUMED,
                self.vocabulary.table,
                what,
                f"{self.grid.place} as {quoted(shape.owner)}",
            )
        row_is_a_unit = "units" not in cells and any(column.name == "unit_id" for column in declared)
        if row_is_a_unit:
            if declared.history_key and "unit_id" in cells:
                self._check_for_counts(cells, headers["unit_id"])
            cells["units"] = _same("1", len(rows))
        return Table(
            declared=declared,
            place=self.grid.place,
            separator=self.grid.separator,
            cells=cells,
            headers=headers,
            header_row=shape.header + 1,
            rows=rows + 1,
            across=shape.across,
            unused=list(others.values()),
            unused_headers=[self._unknown_header(at) for at in others],
            captions=self.captions,
            row_is_a_unit=row_is_a_unit,
        )

    def _check_for_counts(self, cells: dict[str, Cells], header: str) -> None:
        """Under the header Unit, large totals look like bag numbers. But no two of them share a date."""
        if not may_head_counts(header) or header_key(header) in self.vocabulary.own:
            return
        dates, rows = cells["date"], len(cells["date"])
        if (
            rows > 2
            and all(map(str.isdigit, cells["unit_id"].texts[:SAMPLE_SIZE]))
            and ":" not in dates.text(0)
        ):
            keys = [cells[name].codes for name in self.vocabulary.declared.history_key if name in cells]
            if not pd.MultiIndex.from_arrays(keys).has_duplicates:
                table = self.vocabulary.table
                raise InputError(
                    f"{self.place}, column {quoted(header)}: may hold counts or bag numbers. Say which in "
                    f"the columns table: {table},units,{header} or {table},unit_id,{header}"
                )

    def _unknown_header(self, at: int) -> str:
        return "" if at < 0 or self.vocabulary.is_ignored(self.headers[at]) else self.headers[at]

    def _unfolded(self, rows: Ints) -> tuple[Ints, dict[str, Cells]]:
        """A record for each filled cell of a pivot: the row of each, and what its cell and header give."""
        assert self.shape.across
        spread = self.shape.spread
        units = Cells.joined([self.grid.columns[at].take(rows) for at in spread])
        filled = np.flatnonzero(~units.blank())
        which, row = np.divmod(filled, max(len(rows), 1))
        headers = objects(self.headers[at] for at in spread)
        cells = {
            pivot_value(self.vocabulary.table): units.take(filled),
            self.shape.across: Cells.of(headers).take(which),
        }
        if self.shape.across == "blood_group":
            groups, products = self._groups_and_products()
            cells["blood_group"] = Cells(np.arange(len(spread), dtype=np.int32), headers, groups).take(which)
            if products is not None:
                cells["product"] = Cells.of(products).take(which)
        return rows[row], cells

    def _groups_and_products(self) -> tuple[Texts, Texts | None]:
        """What each header across names. Headers such as "RBC O+" give a product too."""
        headers = {at: self.headers[at] for at in self.shape.spread}
        parts = list(group_headers(headers, self.vocabulary.translations).values())
        groups, rests = objects(part.group for part in parts), objects(part.rest for part in parts)
        has_products = "product" not in self.shape.found and all(map(product_named, rests))
        kinds = [product_named(rest) if has_products else header_key(rest) for rest in rests]
        seen: dict[object, str] = {}
        for header, group, kind in zip(headers.values(), groups, kinds, strict=True):
            other = seen.setdefault((group, kind), header)
            if other == header and group in (
                "O",
                "A",
                "B",
                "AB",
            ):  # beside O+, O may be the total or the rest
                other = next(
                    (
                        h
                        for h, g in zip(headers.values(), groups, strict=True)
                        if g[:-1] == group and g[-1] in "+-"
                    ),
                    header,
                )
            if other == header and not has_products and kind != kinds[0]:
                other = next(iter(headers.values()))
            if other != header:
                raise InputError(
                    f"{self.place}: the columns {names([other, header])} may count the same units, or "
                    "different things. Keep one set of blood groups, and leave out each other column in the "
                    f"columns table, as in {self.vocabulary.table},{IGNORE},{header}"
                )
        return groups, rests if has_products else None

    def _complete_dates(self, cells: dict[str, Cells], rows: Ints) -> None:
        dates = cells["date"]
        if self.date_parts:
            parts = [_whole_numbers(self.grid.columns[at].take(rows)) for at in self.date_parts]
            is_week = len(parts) == 2 and header_key(self.headers[self.date_parts[1]]) == "week"
            if is_week:
                parts[1] = replace(
                    parts[1], texts=objects(re.sub(r"(?i)^w\D*", "", t) for t in parts[1].texts)
                )
            cells["date"] = Cells.side_by_side(parts, "-W" if is_week else "-")
            headers = names([self.headers[at] for at in self.date_parts])
            self.findings.warn(
                Code.DATE_FROM_SEVERAL_COLUMNS,
                self.vocabulary.table,
                "Dates were put together from several columns",
                f"{self.grid.place}, {headers}",
            )
        elif "year" in cells:  # with months across
            cells["date"] = Cells.side_by_side([dates, _whole_numbers(cells.pop("year"))], " ")
        elif "year" in map(header_key, self.headers):  # its years are unclear, and no title may overrule them
            return
        elif 0 < len(dates.texts) <= 366 and 2 * sum(map(lacks_year, dates.texts)) > len(dates.texts):
            labels = [self.headers[at] for at in self.shape.spread] if self.shape.across == "date" else []
            labels = labels or [text for text in dates.texts[pd.unique(dates.codes)] if text]
            captions = [self.captions, *([name] for name in own_names(self.grid.place))]
            years = dict(zip(labels, years_from_title(labels, captions, self.place), strict=True))
            texts = objects(f"{text} {years[text]}" if text else "" for text in dates.texts)
            cells["date"] = replace(dates, texts=texts)
            example = f"{self.grid.place} ({quoted(labels[0])} of {years[labels[0]]})"
            self.findings.warn(
                Code.YEAR_ASSUMED,
                self.vocabulary.table,
                "The year was taken from the title, or the name of the sheet or file",
                example,
            )


def _same(text: str, length: int) -> Cells:
    return Cells(np.zeros(length, np.int32), objects([text]), objects([text]))


def _whole_numbers(cells: Cells) -> Cells:
    """Without the .0 that some exports write after a year or a month."""
    return replace(cells, texts=objects(text.removesuffix(".0") for text in cells.texts))
