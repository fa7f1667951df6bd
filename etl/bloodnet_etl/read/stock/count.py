"""The table stock as a whole: from its files or sheets to the clean rows of each product.

A *count* is a list of the units on hand at the end of one day, `as_of`. Each file is first normalized, as
reports of stock hold subtotals, titles and columns that are not what their headers suggest.
"""

import hashlib
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, code_of_unknown, counted, first_few, nearest, quoted
from bloodnet.model.arrays import Texts
from bloodnet.region.tables.stock import GIVE_EXPIRY
from bloodnet.region.values.dates import latest_today, read_date, with_time_of_day
from bloodnet.region.values.isbt import restricted_use
from bloodnet.region.values.marks import is_flag
from bloodnet.region.values.products import product_named, products_named
from bloodnet.region.values.special_units import special_kinds
from bloodnet.region.values.text import DASHES, is_summary, is_total
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.stock.availability import (
    HELD_UNITS,
    ON_HOLD,
    USABLE,
    as_unknown,
    counts,
    with_availability_columns,
)
from bloodnet_etl.read.stock.column_words import says_in_volume
from bloodnet_etl.read.stock.count_dates import CountDates
from bloodnet_etl.read.stock.doubtful_columns import check_doubtful_columns
from bloodnet_etl.read.stock.duplicates import joined_files
from bloodnet_etl.read.stock.missing_columns import with_missing_columns_checked
from bloodnet_etl.read.stock.product_count import ProductCount
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.stock.special_products import special_products, with_products_of_codes
from bloodnet_etl.read.stock.unknown_column import OnHand
from bloodnet_etl.read.tables.dates import NO_DAY, ONE_DAY, as_day
from bloodnet_etl.read.tables.find_shape import named_in
from bloodnet_etl.read.tables.profile import ColumnProfile
from bloodnet_etl.read.tables.table import Table, constant_cells, sheet_and_file_names
from bloodnet_etl.read.tables.typed_columns import refuse_blanks, refuse_spreadsheet_errors, warn_of_totals

_SMALL_COUNT = re.compile(r"\d{1,4}|[-–—]*")
# Release 0.2 did not read these, and a database remembers each count by its digest.
_NOT_IN_DIGEST = {"product_code", ON_HOLD, USABLE, HELD_UNITS}
_AS_OF = re.compile(
    r"\b(?:as (?:of|at|on)|(?:printed|generated|exported|counted)(?: on| at)?"
    r"|(?:report|run|print) date):? (.*)",
    re.IGNORECASE,
)


def read_count(tables: Sequence[Table], custom: Mapping[str, str], reader: StockReader) -> list[pd.DataFrame]:
    """The clean rows of each product, from all the files or sheets of the count.

    `custom` is the columns table's meaning for each `header_key`.
    """
    tables = [_normalized(table, custom, reader) for table in _with_rows(tables, reader)]
    given = [(table, reader.products(table)) for table in tables]
    named = [(table, products, special_products(table, products, reader)) for table, products in given]
    listed = {product for _, *both in named for products in both for product in products}
    lives = dict(zip(reader.region.products["product"], reader.region.products["shelf_life"], strict=True))
    files, days, undated = [], [], []
    for table, as_given, products in named:
        _check_other_products(table, as_given, listed, reader)
        rows, planned = table.take(products != ""), products[products != ""]
        dates = CountDates(rows, np.array([lives[name] for name in planned], float), reader.history_end())
        order = dates.order(reader)
        files.append((rows, planned, order, dates))
        days.append(dates.as_of(order))
        if np.isnat(dates.counted.days(order)).all():
            undated.append(table.place)
    if reader.findings.faults or not files:
        return []
    if len(files) > 1:
        what = "With no column counted, an old file among several of stock cannot be noticed"
        for place in undated:
            reader.findings.warn(Code.STOCK_FILE_UNDATED, "stock", what, place)
    as_of = np.fmax.reduce(np.array(days, "M8[D]"))
    parts: dict[str, dict[str, pd.DataFrame]] = {}
    for table, products, order, dates in files:
        on_hand, units, expiry = np.zeros(len(table), bool), np.zeros(len(table)), np.full(len(table), NO_DAY)
        for product, rows, its_reader in reader.by_product(table, products):
            count = ProductCount(rows, product, int(lives[product]), order, as_of, its_reader)
            parts.setdefault(product, {})[table.place] = count.read()
            own = products == product
            on_hand[own], units[own], expiry[own] = count.is_on_hand, count.listed_units, count.expiry
        shows_order = reader.setting("date_order") or dates.expiry.has_order().any()
        today = as_day(latest_today()) if np.isnat(as_of) else as_of
        stock = OnHand(
            table.take(on_hand), units[on_hand], expiry[on_hand], today, order if shows_order else None
        )
        _check_unknown_columns(stock, set(products), reader)
    return [
        joined_files(by_place, product, reader.product_findings[product]).assign(
            product=product, counted=as_of if len(undated) < len(files) else NO_DAY
        )
        for product, by_place in parts.items()
    ]


def _check_unknown_columns(stock: OnHand, products: Set[str], reader: StockReader) -> None:
    """A doubt stops every product of the file, as a blank may be what says that a unit cannot be given."""
    doubts = FindingLog()
    check_doubtful_columns(stock, doubts)
    reader.findings.add_warnings_of(doubts)
    for product in products:
        reader.product_findings[product].refuse(*doubts.faults)


def count_digest(tables: Sequence[Table]) -> str:
    """A hash of the records as they are written, whatever their order. "" where there is no table."""
    records: list[str] = []
    for table in tables:
        columns = (table.cells[name].all_texts() for name in sorted(table.cells.keys() - _NOT_IN_DIGEST))
        records += map("\t".join, zip(*columns, strict=True))
    return hashlib.sha256("\n".join(sorted(records)).encode()).hexdigest() if tables else ""


def _with_rows(tables: Sequence[Table], reader: StockReader) -> list[Table]:
    """The tables that have rows. One fridge may be empty; if all are, the export has likely failed."""
    filled = [table for table in tables if len(table)]
    for table in (table for table in tables if not len(table)):
        if filled:
            reader.findings.warn(
                Code.NO_RECORDS, table.name, "Files of stock with a header and no rows", table.place
            )
        else:
            reader.findings.refuse(
                f"{table.place}: has no rows of stock. Export it again; or, if the shelves are empty, give a "
                "row of 0 units."
            )
    return filled


def _check_other_products(table: Table, products: Texts, stocked: Set[str], reader: StockReader) -> None:
    """Warn of stock whose product is not planned.

    If a planned product has no row in any file (those that have are `stocked`), it may be here under another
    name, and so is refused.
    """
    others = products == ""
    if "product" not in table.cells or not others.any():
        return
    rows = table.take(others)
    names = rows.cells["product"]
    refuse_spreadsheet_errors(rows, "product", reader.findings)
    units = counts(rows, "units", reader)
    totals = pd.Series(units).groupby(names.all_texts()).sum().sort_values(ascending=False, kind="stable")
    hints = (
        f"{quoted(str(name)) + nearest(str(name), reader.product_names) if name else 'blank'}: {total:,.0f}"
        for name, total in totals.items()
    )
    listed = first_few(hints, len(totals))
    code = code_of_unknown(
        filter(None, map(str, totals.index)), reader.product_names, Code.STOCK_OF_UNKNOWN_PRODUCT
    )
    reader.findings.warn(
        code,
        table.name,
        f"Left out {counted(int(units.sum()), 'unit')} of stock whose product is not in the products table",
        f"{table.lines(others)} ({listed})",
    )
    for product, findings in reader.product_findings.items():
        if product in stocked:
            continue
        if names.blank().any():
            refuse_blanks(rows, "product", findings)
        else:
            findings.refuse(
                f"{table.place}: has no row of {product}, but has products that are not known ({listed}). "
                f"Say what each means in the translations table, as in {_example(totals.index, product)}; "
                f"or, if there is no {product} in stock, give it a row of 0 units."
            )


def _example(names: Iterable[str], product: str) -> str:
    """A row of translations. It never gives the product a name that is another's, or that is less special."""

    def may_mean(name: str) -> bool:
        is_other = len({product_named(name), product_named(product)} - {None}) > 1
        return not is_other and special_kinds(name) == special_kinds(product) and not restricted_use(name)

    return f"product,{next(filter(may_mean, names), 'NAME')},{product}"


def _normalized(table: Table, custom: Mapping[str, str], reader: StockReader) -> Table:
    """The table with just its records, and each value in the column that is meant for it."""
    table = _without_subtotals(table, reader)
    table = _with_available_reinterpreted(table, reader)
    table = _with_dashes_and_times_read(table)
    table = with_missing_columns_checked(with_products_of_codes(table, reader), reader)
    if table.row_is_a_unit and "unit_id" not in table.cells:
        what = "With no column units or unit_id, each row of stock counts as one unit"
        reader.findings.warn(Code.ROW_COUNTED_AS_ONE_UNIT, table.name, what, table.place)
    _check_title(table, reader)
    return _with_product_of_file(with_availability_columns(table, custom, reader), reader)


def _without_subtotals(table: Table, reader: StockReader) -> Table:
    """Without rows labelled as totals. A total over groups stays for now, as it may be all there is."""
    totals = np.zeros(len(table), bool)
    for name in table.cells.keys() & {"unit_id", "status", *GIVE_EXPIRY}:
        totals |= table.cells[name].where(lambda text: not text[-4:].isdigit() and is_summary(text))
    if "product" in table.cells:
        totals |= table.cells["product"].where(
            lambda text: text not in reader.product_names and is_summary(text)
        )
    for cells in table.unused:
        totals |= cells.where(is_total)
    if not totals.any() or totals.all():
        return table
    warn_of_totals(table, totals, reader.findings)
    return table.take(~totals)


def _with_available_reinterpreted(table: Table, reader: StockReader) -> Table:
    """A column called Available may hold no dates, but the units, or a yes or no for each row."""
    if "available" not in table.cells:
        return table
    header = table.headers["available"]
    profile = ColumnProfile(header, table.cells["available"], sample_size=None)
    if profile.every_value(_SMALL_COUNT.fullmatch) and profile.any_value(str.isdigit) and not table.across:
        what = "A column of stock holds no dates, so was read as units"
        reader.findings.warn(
            Code.DATE_COLUMN_READ_AS_ANOTHER, table.name, what, f"{table.place}, {quoted(header)}"
        )
        cells = dict(table.cells)
        cells["units"] = cells.pop("available")
        return replace(table, cells=cells, headers=table.headers | {"units": header}, row_is_a_unit=False)
    return as_unknown(table, "available") if profile.every_value(is_flag) else table


def _with_dashes_and_times_read(table: Table) -> Table:
    """With 0 for a dash among the counts, and with the column expiry_time joined to expiry."""
    cells, units = dict(table.cells), table.cells["units"]
    if any(text in DASHES for text in units.texts):
        values = objects("0" if value in DASHES else value for value in units.values)
        cells["units"] = Cells.of(values).take(units.codes)
    if "expiry" in cells and "expiry_time" in cells:
        pairs = Cells.side_by_side([cells["expiry"], cells.pop("expiry_time")], "\t")
        joined = objects(with_time_of_day(*pair.split("\t")) for pair in pairs.values)
        cells["expiry"] = Cells.of(joined).take(pairs.codes)
    return replace(table, cells=cells)


def _with_product_of_file(table: Table, reader: StockReader) -> Table:
    """With no column of products, a title or a name such as platelets.csv says which it is."""
    if "product" in table.cells:
        return table
    product = named_in(table.place, reader.product_names)
    labels = (*sheet_and_file_names(table.place), " ".join(table.captions))
    mentions = (products_named(label.replace("_", " ")) for label in labels)
    if not product and (kind := next((kinds[0] for kinds in mentions if len(kinds) == 1), None)):
        alike = [name for name in reader.product_names if product_named(name) == kind]
        product = alike[0] if len(alike) == 1 else kind
    if not product:
        return table
    what = "With no product column, all rows were taken to be one product's"
    reader.findings.warn(Code.PRODUCT_ASSUMED, product, what, f"{table.place} as {quoted(product)}")
    return replace(table, cells=table.cells | {"product": constant_cells(product, len(table))})


def _check_title(table: Table, reader: StockReader) -> None:
    """Refuse a report whose title shows that it is old, as "As at 13/06/2025" may, or that it counts mL."""
    for title in filter(says_in_volume, table.captions * (not table.row_is_a_unit)):
        remedy = "Export the stock with every quantity in bags."
        reader.findings.refuse(f"{table.place}: its title says {quoted(title)}. {remedy}")
    if "counted" in table.cells:
        return
    end = reader.history_end()
    for title in table.captions:
        words = dated[1].split()[:6] if (dated := _AS_OF.search(title)) else []
        dates = (read_date(" ".join(words[:length]).rstrip(".,;)")) for length in range(len(words), 0, -1))
        date = next((date for date in dates if date.period == "day" and date.is_valid), None)
        if date and all(as_day(day) < end for day in (date.dmy, date.mdy) if day):
            reader.findings.refuse(
                f"{table.place}: its title says {quoted(title)}, but the region's as_of is {end}, so the "
                "count is out of date. Export the stock again."
            )
        elif date and all(as_day(day) > end + ONE_DAY for day in (date.dmy, date.mdy) if day):
            what = f"The stock was taken for the end of {end}, though its title gives a later day"
            reader.findings.warn(
                Code.STOCK_TITLE_DATED_LATER,
                table.name,
                f"{what}; add a column counted, or a newer history",
                table.place,
            )
