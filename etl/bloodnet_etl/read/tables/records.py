"""The rows of a grid to records: pivots are unpivoted, and a date or a group in parts is put together."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, name_list, quoted
from bloodnet.model.arrays import Ints, Texts
from bloodnet.region.tables.settings import IGNORE
from bloodnet.region.values.blood import blood_group, rh_sign_or_flag, says_no_group
from bloodnet.region.values.dates import is_date, lacks_year
from bloodnet.region.values.products import product_named
from bloodnet.region.values.special_units import special_kinds
from bloodnet.region.values.text import header_key
from bloodnet_etl.read.files.grid import Cells, Grid, objects
from bloodnet_etl.read.files.worksheet import column_letters
from bloodnet_etl.read.tables.bags import may_head_counts
from bloodnet_etl.read.tables.captions import years_from_title
from bloodnet_etl.read.tables.days_of_month import holds_day_numbers, with_whole_dates
from bloodnet_etl.read.tables.headers import Vocabulary, group_headers, name_by_position
from bloodnet_etl.read.tables.profile import SAMPLE_SIZE
from bloodnet_etl.read.tables.shape import Shape
from bloodnet_etl.read.tables.table import Table, constant_cells, pivot_value, sheet_and_file_names

_DATE_PARTS = ("year", "month", "day")

_MANY_TIMESTAMPS = 5000
_TIME = re.compile(
    r"(?:[ 01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:[.,]\d+)?)?(?: ?[AaPp][Mm])?(?P<zone>Z| ?[-+]\d\d(?::?\d\d)?)?"
)


class Records:
    def __init__(self, grid: Grid, shape: Shape, vocabulary: Vocabulary, findings: FindingLog) -> None:
        self.grid, self.shape, self.vocabulary, self.findings = grid, shape, vocabulary, findings
        self.date_parts, self.headers = shape.date_parts, grid.row(shape.header)
        self.place = f"{grid.place}, row {shape.header + 1}"
        titles = [" ".join(filter(None, grid.row(at))) for at in range(shape.header)]
        corner = self.headers[: min(shape.pivoted)] if shape.across == "date" and shape.pivoted else []
        self.captions = [text for text in (*titles, *shape.captions, *corner) if text]

    def table(self, rows: Ints, unused: list[int], facilities: Cells | None) -> Table:
        """The records of these rows of the grid. `unused` are the columns that mean nothing to the table.

        `facilities` has each row's, where headings give them and no column does.
        """
        shape, columns, declared = self.shape, self.grid.columns, self.vocabulary.declared
        cells: dict[str, Cells] = {}
        if shape.across:
            rows, cells = self._unpivoted(rows)
        cells = {name: columns[at].take(rows) for name, at in shape.position.items()} | cells
        headers = {name: self.headers[at] or column_letters(at) for name, at in shape.position.items()}
        if facilities:
            cells["facility"], headers["facility"] = facilities.take(rows), "facility"
        is_export = bool(declared.history_key) or {"blood_group", "units"} <= {c.name for c in declared}
        others = {at: columns[at].take(rows) for at in unused if is_export}
        has_dates = bool(declared.history_key) or "date" in shape.labels
        numbers_days = has_dates and self._numbers_days(cells, headers)
        if has_dates and not numbers_days:
            self._complete_dates(cells, rows)
            if (days := _one_time_a_day(cells["date"])) is not cells["date"]:
                others[-1], cells["date"] = cells["date"], days  # the time still tells two rows apart
        if "abo" in cells:
            cells.setdefault("blood_group", cells.pop("abo"))
            headers.setdefault("blood_group", headers.pop("abo"))
        if "rh" in cells and "blood_group" in cells:
            cells["blood_group"] = _with_rh(
                cells["blood_group"], cells.pop("rh"), keeps_lone_rh=declared.refuses_lone_rh
            )
        if shape.implied_facility:
            cells["facility"] = constant_cells(shape.implied_facility, len(rows))
            what = "With no facility column, all rows were taken to be one facility's"
            self.findings.warn(
                Code.FACILITY_ASSUMED,
                self.vocabulary.table,
                what,
                f"{self.grid.place} as {quoted(shape.implied_facility)}",
            )
        row_is_a_unit = "units" not in cells and any(column.name == "unit_id" for column in declared)
        if row_is_a_unit:
            if declared.history_key and "unit_id" in cells:
                self._check_for_counts(cells, headers["unit_id"])
            cells["units"] = constant_cells("1", len(rows))
        table = Table(
            declared=declared,
            place=self.grid.place,
            separator=self.grid.separator,
            cells=cells,
            headers=headers,
            header_row=shape.header + 1,
            rows=rows + 1,
            across=shape.across,
            unused=list(others.values()),
            unused_headers=[self._unknown_header(at, column) for at, column in others.items()],
            ignored={
                self.headers[at]: place
                for place, at in enumerate(others)
                if at >= 0 and self.vocabulary.is_ignored(self.headers[at])
            },
            captions=self.captions,
            row_is_a_unit=row_is_a_unit,
            above=list(shape.labels),
            is_form=shape.is_form or "date" in shape.labels,
        )
        return with_whole_dates(table, shape.month, self.findings) if numbers_days else table

    def _numbers_days(self, cells: dict[str, Cells], headers: dict[str, str]) -> bool:
        # Beside a month's column, one for the year is left out of the shape only if its years are unclear.
        has_unclear_years = "year" not in cells and "year" in map(header_key, self.headers)
        is_one_column = "date" in cells and not self.date_parts and not has_unclear_years
        return is_one_column and holds_day_numbers(cells["date"], headers.get("date", ""))

    def _check_for_counts(self, cells: dict[str, Cells], header: str) -> None:
        """Refuse a column headed Unit that may hold large counts and not bag numbers.

        Bags often share a facility and a date, and totals never do.
        """
        if not may_head_counts(header) or header_key(header) in self.vocabulary.custom:
            return
        dates, rows = cells["date"], len(cells["date"])
        are_numbers = all(map(str.isdigit, cells["unit_id"].texts[:SAMPLE_SIZE]))
        if rows > 2 and are_numbers and ":" not in dates.text(0):
            keys = [cells[name].codes for name in self.vocabulary.declared.history_key if name in cells]
            if not pd.MultiIndex.from_arrays(keys).has_duplicates:
                table = self.vocabulary.table
                raise InputError(
                    f"{self.place}, column {quoted(header)}: may hold counts or bag numbers. Say which in "
                    f"the columns table: {table},units,{header} or {table},unit_id,{header}"
                )

    def _unknown_header(self, at: int, cells: Cells) -> str:
        """The name of an unused column; "" if it is ignored, or has neither a header nor values."""
        if at < 0 or not (self.headers[at] or cells.texts.any()):
            return ""
        header = self.headers[at] or name_by_position(at)
        return "" if self.vocabulary.is_ignored(header) else header

    def _unpivoted(self, rows: Ints) -> tuple[Ints, dict[str, Cells]]:
        """A record for each filled cell of a pivot: its row, and the columns from its cell and its header."""
        assert self.shape.across
        pivoted = self.shape.pivoted
        units = Cells.joined([self.grid.columns[at].take(rows) for at in pivoted])
        filled = np.flatnonzero(~units.blank())
        which, row = np.divmod(filled, max(len(rows), 1))
        headers = objects(self.headers[at] for at in pivoted)
        cells = {
            pivot_value(self.vocabulary.table): units.take(filled),
            self.shape.across: Cells.of(headers).take(which),
        }
        if self.shape.labels:
            # Messages name a count's column by the value, and not the text, of its label.
            each = np.arange(len(pivoted), dtype=np.int32)
            for name, labels in self.shape.labels.items():
                own = Cells(each, headers, objects(labels)) if name == self.shape.across else None
                cells[name] = (own or Cells.of(objects(labels))).take(which)
        elif self.shape.across == "blood_group":
            groups, products = self._groups_and_products()
            cells["blood_group"] = Cells(np.arange(len(pivoted), dtype=np.int32), headers, groups).take(which)
            if products is not None:
                cells["product"] = Cells.of(products).take(which)
        return rows[row], cells

    def _groups_and_products(self) -> tuple[Texts, Texts | None]:
        """The group that each pivoted header names; and its product, if they are like "RBC O+"."""
        headers = {at: self.headers[at] for at in self.shape.pivoted}
        parts = list(group_headers(headers, self.vocabulary.translations).values())
        groups, rests = objects(part.group for part in parts), objects(part.rest for part in parts)
        has_products = "product" not in self.shape.found and all(map(product_named, rests))
        kinds = [(product_named(r), special_kinds(r)) if has_products else header_key(r) for r in rests]
        seen: dict[object, str] = {}
        for header, group, kind in zip(headers.values(), groups, kinds, strict=True):
            other = seen.setdefault((group, kind), header)
            if other == header and group in ("O", "A", "B", "AB"):
                # Beside O+, O may be the total or the rest.
                pairs = zip(headers.values(), groups, strict=True)
                other = next((h for h, g in pairs if g in (f"{group}+", f"{group}-")), header)
            if other == header and not has_products and kind != kinds[0]:
                other = next(iter(headers.values()))
            if other != header:
                raise InputError(
                    f"{self.place}: the columns {name_list([other, header])} may count the same units, or "
                    "different things. Keep one set of blood groups, and leave out each other column in the "
                    f"columns table, as in {self.vocabulary.table},{IGNORE},{header}"
                )
        return groups, rests if has_products else None

    def _complete_dates(self, cells: dict[str, Cells], rows: Ints) -> None:
        """Give `cells["date"]` whole dates, where their parts are in other columns or in the title."""
        if "date" not in cells:
            month = f"{self.shape.month:%Y-%m}"
            what = "With no date column, all rows were taken to be the totals of the sheet's month"
            place = f"{self.grid.place} as {month}"
            self.findings.warn(Code.MONTH_ASSUMED, self.vocabulary.table, what, place)
            cells["date"] = constant_cells(month, len(rows))
        dates = cells["date"]
        if self.date_parts:
            parts = [_whole_numbers(self.grid.columns[at].take(rows)) for at in self.date_parts]
            is_week = len(parts) == 2 and header_key(self.headers[self.date_parts[1]]) == "week"
            if is_week:
                parts[1] = replace(
                    parts[1], texts=objects(re.sub(r"(?i)^w\D*", "", t) for t in parts[1].texts)
                )
            cells["date"] = Cells.side_by_side(parts, "-W" if is_week else "-")
            headers = name_list([self.headers[at] for at in self.date_parts])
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
            labels = [self.headers[at] for at in self.shape.pivoted] if self.shape.across == "date" else []
            labels = list(dict.fromkeys(self.shape.labels["date"])) if "date" in self.shape.labels else labels
            labels = labels or [text for text in dates.texts[pd.unique(dates.codes)] if text]
            captions = [self.captions, *([name] for name in sheet_and_file_names(self.grid.place))]
            captions = [[f"year {self.shape.month.year}"]] if self.shape.month else captions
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


def with_date_parts(grid: Grid, shape: Shape) -> Shape:
    """The shape with its `date_parts`, if the date is split over columns. `date` is then the last of them."""
    if shape.across == "date" or "date" in shape.labels:
        return shape
    parts = {name: at for name, at in shape.position.items() if name in _DATE_PARTS}
    found = {name: positions for name, positions in shape.found.items() if name not in parts}
    if "date" in found:
        column = grid.columns[found["date"][0]]
        if not parts or any(map(is_date, column.texts)):
            return replace(shape, found=found)
        if parts.keys() == {"month"} and holds_day_numbers(column):
            return shape  # the month's cell has the year, or a title has
        # Day and Month are also names for a whole date, and were taken for that.
        parts["day" if "month" in parts else "month"] = found["date"][0]
    ordered = [parts[name] for name in _DATE_PARTS if name in parts]
    if not ordered:
        return shape
    # 24-1-15 could be read in any order.
    is_clear = "year" in parts and not any(len(year) == 2 for year in grid.columns[parts["year"]].texts)
    return replace(shape, found=found | {"date": ordered[-1:]}, date_parts=ordered if is_clear else [])


def _whole_numbers(cells: Cells) -> Cells:
    """Without the .0 that some exports write after a year or a month."""
    return replace(cells, texts=objects(text.removesuffix(".0") for text in cells.texts))


def _with_rh(abo: Cells, rh: Cells, keeps_lone_rh: bool) -> Cells:
    """One column of groups. Parts that make no group, as "A" and "weak D", stay as they are written.

    With `keeps_lone_rh`, so does RhD beside a blank, which would otherwise pass for the total of all groups.
    """

    def joined(letters: str, rhd: str) -> str:
        group, sign = blood_group(letters), rh_sign_or_flag(rhd)
        if keeps_lone_rh and not letters and sign and rhd != "-":
            return f"RhD {rhd}"
        if not group or not rhd or (says_no_group(rhd) and not sign):
            return letters
        return group.rstrip("+-") + sign if sign and group[-1] in f"{sign}ABO" else f"{letters} {rhd}"

    width = len(rh.texts)
    codes, pairs = pd.factorize(abo.codes.astype(int) * width + rh.codes)
    groups = objects(joined(abo.texts[pair // width], rh.texts[pair % width]) for pair in pairs)
    return Cells.of(groups).take(codes)


def _one_time_a_day(cells: Cells) -> Cells:
    """The column with one timestamp in place of all those that differ from it only in their time of day.

    A million timestamps fall on a few hundred dates, and only those need parsing.
    """
    if len(cells.texts) < _MANY_TIMESTAMPS:
        return cells
    texts = cells.texts.tolist()
    hours = [max(text.find(":") - 2, 0) for text in texts]
    day = pd.factorize(objects([text[:at] for text, at in zip(texts, hours, strict=True)]))[0]
    time, times = pd.factorize(objects([text[at:] for text, at in zip(texts, hours, strict=True)]))
    # What is left of each time is its zone; or all of it, if it is no time.
    rests = objects(plain["zone"] or " " if (plain := _TIME.fullmatch(t)) else t for t in times)
    left = pd.factorize(rests)[0]
    alike = pd.factorize(day * len(times) + left[time])[0].astype(np.int32)
    first = np.flatnonzero(~pd.Index(alike).duplicated())
    return Cells(alike[cells.codes], cells.values[first], cells.texts[first])
