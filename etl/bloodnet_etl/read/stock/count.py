"""The stock table as a whole: its columns, its products, and the day that it stands for."""

import hashlib
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.findings import counted, nearest, quoted, some
from bloodnet.model.arrays import Texts
from bloodnet.region.values.dates import read_date, read_label_date
from bloodnet.region.values.text import is_summary, is_total, spreadsheet_error
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.stock.count_dates import CountDates, history_end
from bloodnet_etl.read.stock.dates import as_day
from bloodnet_etl.read.stock.reading import OwnFaults, Reading, says_nothing
from bloodnet_etl.read.stock.shelves import Shelves
from bloodnet_etl.read.stock.statuses import check_unread_statuses
from bloodnet_etl.read.tables.table import Table

_DATED_BY = ("expiry", "collected", "days_left")
_DASHES = ("-", "--", "–", "—")
_SAMPLE = 200  # distinct values are enough to tell what a column holds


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
    table = _with_plain_cells(_without_subtotals(table, reading))
    _check_columns(table, reading)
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


def _without_subtotals(table: Table, reading: Reading) -> Table:
    """Those under a facility's name. A total of groups is left for later, as it may be all that is given."""
    totals = np.zeros(len(table), bool)
    for name in table.cells.keys() & {"unit_id", "status", *_DATED_BY}:
        totals |= table.cells[name].where(lambda text: not text[-4:].isdigit() and is_summary(text))
    if "product" in table.cells:
        totals |= table.cells["product"].where(
            lambda text: text not in reading.of_product and is_summary(text)
        )
    for cells in table.unused:
        totals |= cells.where(is_total)
    if not totals.any() or totals.all():
        return table
    reading.findings.warn("Totals rows were left out", table.lines(totals))
    return table.take(~totals)


def _check_columns(table: Table, reading: Reading) -> None:
    """Refuse a column that is not read, where that would count units that cannot be used."""
    if table.row_is_a_unit and "unit_id" not in table.cells:
        reading.findings.warn(
            "With no column units or unit_id, each row of stock counts as one unit", table.place
        )
    unread = {
        header: cells for header, cells in zip(table.unused_headers, table.unused, strict=True) if header
    }
    check_unread_statuses(table, unread, reading)
    if table.cells.keys() & set(_DATED_BY):
        return
    end = history_end(reading)
    for header, cells in unread.items():
        days = [as_day(date.dmy or date.mdy) for text in cells.texts[:_SAMPLE] for date in [read_date(text)]]
        if 2 * sum(day > end + np.timedelta64(1, "D") for day in days) > len(days):
            reading.findings.refuse(
                f"{table.place}, row {table.header_row}, column {quoted(header)}: holds dates in the future, "
                f"and no column is read as the expiry. Add to the columns table: stock,expiry,{header}; or "
                f"stock,ignore,{header}"
            )


def _with_plain_cells(table: Table) -> Table:
    """With 0 for a dash among the counts, and with each expiry's time beside its date."""
    cells, units = dict(table.cells), table.cells["units"]
    if any(text in _DASHES for text in units.texts):
        values = objects("0" if value in _DASHES else value for value in units.values)
        cells["units"] = Cells.of(values).take(units.codes)
    if "expiry" in cells and "expiry_time" in cells:
        pairs = Cells.side_by_side([cells["expiry"], cells.pop("expiry_time")], "\t")
        cells["expiry"] = Cells.of(objects(map(_date_and_time, pairs.values))).take(pairs.codes)
    return replace(table, cells=cells)


def _date_and_time(pair: str) -> str:
    date, time = pair.split("\t")
    if not (day := read_label_date(date)).dmy and not day.mdy:
        return date
    if time.isdigit() and len(time) <= 4:  # 0630, or what Excel leaves of it
        time = f"{int(time) // 100}:{int(time) % 100:02}"
    plain = date if day.has_order else str(day.dmy)
    return date if day.minutes or says_nothing(time) else f"{plain} {time}"


def _tell_of_other_products(table: Table, products: Texts, reading: Reading) -> None:
    """A fridge holds products that are not planned. But one of those may be a planned one by another name."""
    others = products == ""
    if "product" not in table.cells or not others.any():
        return
    rows = table.take(others)
    names = rows.cells["product"]
    errors = {text: fault for text in names.texts if (fault := spreadsheet_error(text))}
    reading.findings.refuse(*rows.faults_of_texts("product", errors))
    unheard = replace(reading, findings=OwnFaults(reading.findings))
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
        if not (products == product).any():
            findings.refuse(
                f"{table.place}: has no row of {product}, but has products that are not known ({listed}). "
                f"Say what each means in the translations table, as in product,{totals.index[0]},{product}; "
                f"or, if there is no {product} in stock, give it a row of 0 units."
            )
