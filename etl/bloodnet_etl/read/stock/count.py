"""The stock table as a whole: its columns, its products, and the day that it stands for."""

import hashlib
from collections.abc import Sequence, Set
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, code_of_unknown, counted, nearest, quoted, some
from bloodnet.model.arrays import Texts
from bloodnet.region.values.text import spreadsheet_error
from bloodnet_etl.read.stock.count_dates import CountDates, history_end
from bloodnet_etl.read.stock.count_layout import as_plain_count
from bloodnet_etl.read.stock.reading import Reading
from bloodnet_etl.read.stock.several_files import joined_files
from bloodnet_etl.read.stock.shelves import Shelves
from bloodnet_etl.read.tables.dates import NO_DAY
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.typed_columns import refuse_blanks


def count_digest(tables: Sequence[Table]) -> str:
    """A hash of the records as they are written, whatever their order. "" where there is no table."""
    records: list[str] = []
    for table in tables:
        columns = (table.cells[name].all_texts() for name in sorted(table.cells))
        records += map("\t".join, zip(*columns, strict=True))
    return hashlib.sha256("\n".join(sorted(records)).encode()).hexdigest() if tables else ""


def read_count(tables: Sequence[Table], reading: Reading) -> list[pd.DataFrame]:
    """The clean rows of each product, from all the files or sheets of the count."""
    tables = [as_plain_count(table, reading) for table in _with_rows(tables, reading)]
    named = [(table, reading.products(table)) for table in tables]
    listed = {product for _, products in named for product in products}
    lives = dict(zip(reading.region.products["product"], reading.region.products["shelf_life"], strict=True))
    files, days, undated = [], [], []
    for table, products in named:
        _tell_of_other_products(table, products, listed, reading)
        rows, planned = table.take(products != ""), products[products != ""]
        dates = CountDates(rows, np.array([lives[name] for name in planned], float), history_end(reading))
        order = dates.order(reading)
        files.append((rows, planned, order))
        days.append(dates.as_of(order))
        if np.isnat(dates.counted.days(order)).all():
            undated.append(table.place)
    if reading.findings.faults or not files:
        return []
    for place in undated if len(files) > 1 else ():
        what = "With no column counted, an old file among several of stock cannot be noticed"
        reading.findings.warn(Code.STOCK_FILE_UNDATED, "stock", what, place)
    as_of = np.fmax.reduce(np.array(days, "M8[D]"))
    parts: dict[str, dict[str, pd.DataFrame]] = {}
    for table, products, order in files:
        for product, rows, own in reading.by_product(table, products):
            shelves = Shelves(rows, product, int(lives[product]), order, as_of, own)
            parts.setdefault(product, {})[table.place] = shelves.read()
    return [
        joined_files(by_place, product, reading.of_product[product]).assign(
            product=product, counted=as_of if len(undated) < len(files) else NO_DAY
        )
        for product, by_place in parts.items()
    ]


def _with_rows(tables: Sequence[Table], reading: Reading) -> list[Table]:
    """One of several fridges may be empty. If all are, the export has more likely failed."""
    filled = [table for table in tables if len(table)]
    for table in (table for table in tables if not len(table)):
        if filled:
            reading.findings.warn(
                Code.NO_RECORDS, table.name, "Files of stock with a header and no rows", table.place
            )
        else:
            reading.findings.refuse(
                f"{table.place}: has no rows of stock. Export it again; or, if the shelves are empty, give a "
                "row of 0 units."
            )
    return filled


def _tell_of_other_products(table: Table, products: Texts, stocked: Set[str], reading: Reading) -> None:
    """A fridge holds products that are not planned. But one of those may be a planned one by another name.

    `stocked` are the products that have a row in any file.
    """
    others = products == ""
    if "product" not in table.cells or not others.any():
        return
    rows = table.take(others)
    names = rows.cells["product"]
    errors = {text: fault for text in names.texts if (fault := spreadsheet_error(text))}
    reading.findings.refuse(*rows.faults_of_texts("product", errors))
    unheard = replace(reading, findings=FindingLog())
    units = np.nan_to_num(unheard.numbers(rows, "units"))
    totals = pd.Series(units).groupby(names.all_texts()).sum().sort_values(ascending=False, kind="stable")
    hints = (
        f"{quoted(str(name)) + nearest(str(name), reading.of_product) if name else 'blank'}: {total:,.0f}"
        for name, total in totals.items()
    )
    listed = some(hints, len(totals))
    code = code_of_unknown(
        filter(None, map(str, totals.index)), reading.of_product, Code.STOCK_OF_UNKNOWN_PRODUCT
    )
    reading.findings.warn(
        code,
        table.name,
        f"Left out {counted(int(units.sum()), 'unit')} of stock whose product is not in the products table",
        f"{table.lines(others)} ({listed})",
    )
    for product, findings in reading.of_product.items():
        if product in stocked:
            continue
        if names.blank().any():
            refuse_blanks(rows, "product", findings)
        else:
            findings.refuse(
                f"{table.place}: has no row of {product}, but has products that are not known ({listed}). "
                f"Say what each means in the translations table, as in product,{totals.index[0]},{product}; "
                f"or, if there is no {product} in stock, give it a row of 0 units."
            )
