"""Reads the columns that the tables of stock share: facilities, products, groups, numbers and dates."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, name_list, nearest_id, quoted
from bloodnet.model.arrays import Flags, Floats, Texts
from bloodnet.region.region import Region
from bloodnet.region.tables import TABLES
from bloodnet.region.translations import Translations
from bloodnet.region.values.blood import blood_group, says_no_group
from bloodnet.region.values.isbt import coded_group
from bloodnet.region.values.text import DASHES, id_key, is_summary, means_blank, spreadsheet_error
from bloodnet.region.values.workdays import EVERY_DAY_IF_BLANK, read_weekdays
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.tables.dates import (
    NO_DAY,
    DateColumn,
    WrittenDates,
    as_day,
    distinct_dates,
    refuse_swapped_by_excel,
    span,
    vote_on_order,
)
from bloodnet_etl.read.tables.number_columns import NumberReader
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.typed_columns import read_numbers, refuse_blanks

NO_VALUE = {"", *DASHES, "n/a", "na", "null"}
# Beside other rows, "unknown" and "other" would be further units, and not the total.
NOTHING_CHOSEN = {*NO_VALUE, "any", "all"}


@dataclass(frozen=True, eq=False)
class StockReader:
    """`region` already has its network, history and products. Faults and warnings go to `findings`."""

    region: Region
    translations: Translations
    findings: FindingLog
    product_findings: dict[str, FindingLog]  # kept apart, so that a fault stops only its own product

    @cached_property
    def product_names(self) -> Collection[str]:
        """Without the donations, which have their own findings too."""
        return self.region.products["product"].tolist()

    @property
    def carried_names(self) -> Collection[str]:
        """The products, and then the donations."""
        return self.product_findings.keys()

    def setting(self, name: str) -> str | None:
        return str(self.region.settings[name]) if name in self.region.settings else None

    def history_end(self) -> np.datetime64:
        """The setting as_of, or else the last date of any product's history. NaT where there is neither."""
        if given := self.setting("as_of"):
            return as_day(given)
        dates = self.region.demand_history["date"].to_numpy()
        return dates.max().astype("M8[D]") if len(dates) else NO_DAY

    def date_order(self, columns: Sequence[WrittenDates], **rules: Any) -> str:
        """The setting date_order, or else what `vote_on_order` chooses by `rules`. With neither, a fault."""
        if setting := self.setting("date_order"):
            return setting
        vote = vote_on_order(columns, **rules)
        vote.refuse_if_unclear(self.findings)
        return vote.order

    def typed_date_order(self, *columns: DateColumn) -> str:
        """As `date_order`, for dates near the count that are typed by hand, so that some may be slips."""
        dates, near = distinct_dates(columns), self.history_end()
        order = self.date_order([dates], doubt_single_vote=True, near=near)
        written = span(dates.days(order), near)
        refuse_swapped_by_excel(dates, order, lambda days: bool(span(days, near) < written), self.findings)
        return order

    def refuse(self, table: Table, column: str, bad: Flags, fault: str) -> None:
        """Refuse some cells. `fault` follows the cell's text."""
        if bad.any():
            cells = table.cells[column]
            self.findings.refuse(*table.faults(column, bad, lambda at: f"{quoted(cells.text(at))} {fault}"))

    def refuse_blanks(self, table: Table, column: str) -> None:
        """Refuse each blank, and each word for one, such as n/a."""
        blank = table.cells[column].where(means_blank)
        self.findings.refuse(
            *table.faults(column, blank, lambda _: "is blank. Fill it in, or remove the row.")
        )

    def numbers(self, table: Table, name: str) -> Floats:
        """NaN for a blank, and for a cell that was refused."""
        column = TABLES[table.name][name]
        if column.required:
            refuse_blanks(table, name, self.findings)
        if column.type == "integer" and name in table.cells and not self.setting("decimal_mark"):
            counts = _without_thousands_marks(table.cells[name], table.separator)
            table = replace(table, cells=table.cells | {name: counts})
        return read_numbers(table, column, NumberReader([table], self.setting("decimal_mark"), self.findings))

    def optional_numbers(self, table: Table, name: str) -> Floats:
        """As `numbers`, for a column that most rows lack, which people write as "none" or a dash."""
        if name in table.cells:
            cells = table.cells[name]
            if (worded := cells.where(means_blank) & ~cells.blank()).any():
                at = int(np.argmax(worded))
                example = f"{table.cell(name, at)} ({quoted(cells.text(at))})"
                what = "Words in place of a number were read as a blank"
                self.findings.warn(Code.WORDS_READ_AS_BLANK, table.name, what, example)
            texts = objects("" if means_blank(text) else text for text in cells.texts)
            table = replace(table, cells=table.cells | {name: replace(cells, texts=texts)})
        return self.numbers(table, name)

    def matched(self, table: Table, column: str, known: Collection[str]) -> Texts:
        """The known id that each cell names, apart from case and spacing. "" where it names none."""
        ids, alike = set(known), dict[str, list[str]]()
        cells = table.cells[column]
        if not ids.issuperset(cells.texts):
            for name in ids:
                alike.setdefault(id_key(name), []).append(name)

        def match(text: str) -> str:
            found = [text] if text in ids else alike.get(id_key(text), [])
            return found[0] if len(found) == 1 else ""

        return objects(map(match, cells.texts))[cells.codes]

    def required_ids(self, table: Table, column: str, known: Collection[str], noun: str) -> Texts:
        """As `matched`, for a table that is filled in by hand: a blank or an unknown name is refused."""
        refuse_blanks(table, column, self.findings)
        ids = self.matched(table, column, known)
        self.refuse_unknown(table, column, ids == "", known, noun)
        return ids

    def refuse_unknown(
        self, table: Table, column: str, bad: Flags, known: Collection[str], noun: str
    ) -> None:
        cells = table.cells[column]

        def fault(at: int) -> str:
            text = cells.text(at)
            remedy = nearest_id(text, known) or f" Use one of {name_list(list(known))}."
            return spreadsheet_error(text) or f"no {noun} {quoted(text)}.{remedy}"

        self.findings.refuse(*table.faults(column, bad & ~cells.blank(), fault))

    def groups(self, table: Table) -> Texts:
        """Each row's group, as in O- or AB+. "" where it is blank, unknown or "All", or was refused."""
        if "blood_group" not in table.cells:
            return np.full(len(table), "", object)
        cells = table.cells["blood_group"]
        groups = objects(blood_group(text) or "" for text in cells.texts)
        faults = {
            text: spreadsheet_error(text)
            or f"{quoted(text)} is no blood group. Write it as in O- or AB+; or add to the translations "
            f"table: blood_group,{text},GROUP (or ignore)"
            for text in cells.texts[groups == ""]
            if not (means_blank(text) or says_no_group(text) or is_summary(text))
        }
        self.findings.refuse(*table.faults_of_texts("blood_group", faults))
        written = table.written.get("blood_group", cells)
        # Among ISBT 128's codes, 0 is no group O, but what Excel leaves of 0000, "not known".
        is_unknown = written.where("0".__eq__) & any(map(coded_group, written.texts))
        return np.where(is_unknown, "", groups[cells.codes])

    def refuse_vague_groups(self, table: Table, groups: Texts) -> Flags:
        """Refuse words such as "other", which would pass for the total. Gives the rows that are neither."""
        written = table.cells["blood_group"]
        is_neither: Flags = (groups == "") & ~written.where(
            lambda t: t.casefold() in NOTHING_CHOSEN or is_summary(t)
        )
        is_vague = is_neither & written.where(lambda text: says_no_group(text) or means_blank(text))
        self.refuse(
            table, "blood_group", is_vague, "is no blood group. Name one, or give the total with a blank."
        )
        return is_neither

    def weekdays(self, table: Table, otherwise: str = EVERY_DAY_IF_BLANK) -> Texts:
        """Each row's, as `read_weekdays` gives them. "" where they are blank, or were refused."""
        cells, faults = table.cells["weekdays"], {}
        days = np.full(len(cells.texts), "", object)
        for at, text in enumerate(cells.texts):
            try:
                days[at] = text and read_weekdays(text, otherwise)
            except InputError as error:
                faults[text] = str(error)
        self.findings.refuse(*table.faults_of_texts("weekdays", faults))
        return days[cells.codes]

    def refuse_where_no_stock(self, table: Table, facilities: Texts, rows: Flags, remedy: str) -> None:
        """Refuse those of `rows` whose facility holds no stock."""
        all_ids = self.region.facilities["facility"].to_numpy(object)
        without = set(all_ids[~self.region.holds_stock()])
        bad = rows & np.fromiter((name in without for name in facilities), bool, len(facilities))
        self.refuse(
            table, "facility", bad, f"holds no stock. Give it holds_stock = yes in facilities, {remedy}."
        )

    def products(self, table: Table) -> Texts:
        """Each row's product, "" where it names none of the region's. With one product, a blank is that."""
        known = list(self.product_names)
        only = known[0] if len(known) == 1 else ""
        if "product" not in table.cells:
            if not only:
                self.findings.refuse(
                    f'{table.place}, row {table.header_row}: no column "product", and the region has several '
                    f"({name_list(known)}). Add it, or say which it is in the columns table: "
                    f"{table.name},product,HEADER"
                )
            return np.full(len(table), only, object)
        products = self.matched(table, "product", self.carried_names)
        products[table.cells["product"].blank()] = only
        return products

    def required_products(self, table: Table) -> Texts:
        """As `products`, for a table that is filled in by hand: a row with no known product is refused."""
        products = self.products(table)
        products[np.isin(products, self.region.donations)] = ""
        if "product" in table.cells:
            if len(self.product_names) > 1:
                refuse_blanks(table, "product", self.findings)
            self.refuse_unknown(table, "product", products == "", self.product_names, "product")
        return products

    def by_product(self, table: Table, products: Texts) -> Iterator[tuple[str, Table, "StockReader"]]:
        """Each product that has rows, those rows, and a reader whose faults stop that product alone."""
        for product, findings in self.product_findings.items():
            if (rows := products == product).any():
                yield product, table if rows.all() else table.take(rows), replace(self, findings=findings)


def _without_thousands_marks(counts: Cells, separator: str) -> Cells:
    """The counts with 1,063 written as 1063. Not if one is like 5,000, as its comma may be decimal."""
    grouped = re.compile(rf"[1-9]\d{{0,2}}[{',' if separator == ',' else ',.'}]\d{{3}}")
    written = [value for value in counts.values if isinstance(value, str) and grouped.fullmatch(value)]
    if not written or any(text.endswith("000") for text in written):
        return counts
    values = objects(re.sub("[,.]", "", value) if value in written else value for value in counts.values)
    return Cells.of(values).take(counts.codes)
