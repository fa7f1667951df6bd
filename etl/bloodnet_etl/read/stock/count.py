"""The table stock as a whole: from its files or sheets to the clean rows of each product.

A *count* is a list of the units on hand at the end of one day, `as_of`.
"""

import hashlib
from collections.abc import Mapping, Sequence, Set

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, code_of_unknown, counted, first_few, nearest, quoted
from bloodnet.model.arrays import Texts
from bloodnet.region.values.dates import latest_today
from bloodnet.region.values.isbt import restricted_use
from bloodnet.region.values.products import product_named
from bloodnet.region.values.special_units import special_kinds
from bloodnet_etl.read.stock.availability import (
    HELD_UNITS,
    ON_HOLD,
    USABLE,
    counts,
)
from bloodnet_etl.read.stock.count_dates import CountDates
from bloodnet_etl.read.stock.count_file import normalized
from bloodnet_etl.read.stock.donation_count import DonationCount
from bloodnet_etl.read.stock.doubtful_columns import check_doubtful_columns
from bloodnet_etl.read.stock.duplicates import joined_files
from bloodnet_etl.read.stock.product_count import ProductCount
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.stock.special_products import special_products
from bloodnet_etl.read.stock.unknown_column import OnHand
from bloodnet_etl.read.tables.dates import NO_DAY, as_day
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.typed_columns import refuse_blanks, refuse_spreadsheet_errors

# Release 0.2 did not read these, and a database remembers each count by its digest.
_NOT_IN_DIGEST = {"product_code", ON_HOLD, USABLE, HELD_UNITS}


def read_count(tables: Sequence[Table], custom: Mapping[str, str], reader: StockReader) -> list[pd.DataFrame]:
    """The clean rows of each product, from all the files or sheets of the count.

    `custom` is the columns table's meaning for each `header_key`.
    """
    tables = [normalized(table, custom, reader) for table in _with_rows(tables, reader)]
    given = [(table, reader.products(table)) for table in tables]
    named = [(table, products, special_products(table, products, reader)) for table, products in given]
    listed = {product for _, *both in named for products in both for product in products}
    region = reader.region
    lives = dict(zip(region.products["product"], region.products["shelf_life"], strict=True))
    lives |= {name: region.donations_life(name) for name in region.donations}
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
        read = {
            product: (DonationCount if product in region.donations else ProductCount)(
                rows, product, int(lives[product]), order, as_of, its_reader
            )
            for product, rows, its_reader in reader.by_product(table, products)
        }
        for product, count in read.items():
            parts.setdefault(product, {})[table.place] = count.read()
        shows_order = reader.setting("date_order") or dates.expiry.has_order().any()
        _check_unknown_columns(table, products, read, as_of, order if shows_order else None, reader)
    return [
        joined_files(by_place, product, reader.product_findings[product]).assign(
            product=product, counted=as_of if len(undated) < len(files) else NO_DAY
        )
        for product, by_place in parts.items()
    ]


def _check_unknown_columns(
    table: Table,
    products: Texts,
    read: Mapping[str, ProductCount],
    as_of: np.datetime64,
    order: str | None,
    reader: StockReader,
) -> None:
    """A doubt stops every product of the file, as a blank may be what says that a unit cannot be given."""
    on_hand, units, expiry = np.zeros(len(table), bool), np.zeros(len(table)), np.full(len(table), NO_DAY)
    for product, count in read.items():
        own = products == product
        if not isinstance(count, DonationCount):  # they are on no shelf
            on_hand[own], units[own], expiry[own] = count.is_on_hand, count.listed_units, count.expiry
    doubts, day = FindingLog(), as_day(latest_today()) if np.isnat(as_of) else as_of
    check_doubtful_columns(OnHand(table.take(on_hand), units[on_hand], expiry[on_hand], day, order), doubts)
    reader.findings.add_warnings_of(doubts)
    for product in read.keys() - reader.region.donations:
        read[product].findings.refuse(*doubts.faults)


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

    def with_hint(name: str) -> str:
        return quoted(name) + nearest(name, [each for each in reader.product_names if _may_mean(name, each)])

    hints = (f"{with_hint(str(name)) if name else 'blank'}: {total:,.0f}" for name, total in totals.items())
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
        if product in stocked or product in reader.region.donations:
            continue
        if names.blank().any():
            refuse_blanks(rows, "product", findings)
        else:
            example = next((name for name in totals.index if _may_mean(name, product)), "NAME")
            findings.refuse(
                f"{table.place}: has no row of {product}, but has products that are not known ({listed}). "
                f"Say what each means in the translations table, as in product,{example},{product}; "
                f"or, if there is no {product} in stock, give it a row of 0 units."
            )


def _may_mean(name: str, product: str) -> bool:
    """Whether that is safe to suggest: not for another product's name, nor a more or less special one."""
    is_other = len({product_named(name), product_named(product)} - {None}) > 1
    return not is_other and special_kinds(name) == special_kinds(product) and not restricted_use(name)
