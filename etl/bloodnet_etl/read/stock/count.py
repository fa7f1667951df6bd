"""The stock table as a whole: its columns, its products, and the day that it stands for."""

import hashlib
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.findings import Findings, counted, nearest, quoted, some
from bloodnet.model.arrays import Texts
from bloodnet.region.values.text import spreadsheet_error
from bloodnet_etl.read.stock.count_dates import CountDates, history_end
from bloodnet_etl.read.stock.count_layout import as_plain_count
from bloodnet_etl.read.stock.dates import as_day
from bloodnet_etl.read.stock.reading import Reading
from bloodnet_etl.read.stock.shelves import Shelves
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.values import refuse_blanks


def count_digest(table: Table) -> str:
    """A hash of the records as they are written, whatever their order."""
    columns = (table.cells[name].all_texts() for name in sorted(table.cells))
    return hashlib.sha256("\n".join(sorted(map("\t".join, zip(*columns, strict=True)))).encode()).hexdigest()


def read_count(table: Table, reading: Reading) -> list[pd.DataFrame]:
    """The clean rows of each product."""
    if not len(table):
        reading.findings.refuse(
            f"{table.place}: has no rows of stock. Export it again; or, if the shelves are empty, give a row "
            "of 0 units."
        )
        return []
    table = as_plain_count(table, reading)
    products = reading.products(table)
    _tell_of_other_products(table, products, reading)
    lives = dict(zip(reading.region.products["product"], reading.region.products["shelf_life"], strict=True))
    table, products = table.take(products != ""), products[products != ""]
    dates = CountDates(table, np.array([lives[product] for product in products], float), history_end(reading))
    order = dates.order(reading)
    if reading.findings.faults:
        return []
    as_of = dates.as_of(order)
    is_dated = not np.isnat(dates.counted.days(order)).all()
    return [
        Shelves(rows, product, int(lives[product]), order, as_of, own)
        .read()
        .assign(counted=as_of if is_dated else as_day(None))
        for product, rows, own in reading.by_product(table, products)
    ]


def _tell_of_other_products(table: Table, products: Texts, reading: Reading) -> None:
    """A fridge holds products that are not planned. But one of those may be a planned one by another name."""
    others = products == ""
    if "product" not in table.cells or not others.any():
        return
    rows = table.take(others)
    names = rows.cells["product"]
    errors = {text: fault for text in names.texts if (fault := spreadsheet_error(text))}
    reading.findings.refuse(*rows.faults_of_texts("product", errors))
    unheard = replace(reading, findings=Findings())
    units = np.nan_to_num(unheard.numbers(rows, "units"))
    totals = pd.Series(units).groupby(names.all_texts()).sum().sort_values(ascending=False, kind="stable")
    hints = (
        f"{quoted(str(name)) + nearest(str(name), reading.of_product) if name else 'blank'}: {total:,.0f}"
        for name, total in totals.items()
    )
    listed = some(hints, len(totals))
    reading.findings.warn(
        f"Left out {counted(int(units.sum()), 'unit')} of stock whose product is not in the products table",
        f"{table.lines(others)} ({listed})",
    )
    for product, findings in reading.of_product.items():
        if (products == product).any():
            continue
        if names.blank().any():
            refuse_blanks(rows, "product", findings)
        else:
            findings.refuse(
                f"{table.place}: has no row of {product}, but has products that are not known ({listed}). "
                f"Say what each means in the translations table, as in product,{totals.index[0]},{product}; "
                f"or, if there is no {product} in stock, give it a row of 0 units."
            )
