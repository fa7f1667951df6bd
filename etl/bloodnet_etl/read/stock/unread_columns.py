"""Columns whose header is not known, but whose values show that passing them over would change the plan."""

import re
from collections.abc import Callable, Iterator

import pandas as pd

from bloodnet.findings import names, quoted
from bloodnet.region.tables.stock import GIVE_EXPIRY
from bloodnet.region.values.dates import read_date, read_label_date
from bloodnet.region.values.groups import blood_group
from bloodnet.region.values.products import is_product_code, product_named, products_named
from bloodnet_etl.read.files.grid import Cells
from bloodnet_etl.read.stock.count_dates import history_end
from bloodnet_etl.read.stock.reading import Reading
from bloodnet_etl.read.stock.statuses import is_marker, is_taken
from bloodnet_etl.read.tables.bags import may_head_counts
from bloodnet_etl.read.tables.dates import ONE_DAY, as_day
from bloodnet_etl.read.tables.table import Table

_SAMPLE = 200  # distinct values are enough to tell what a column holds
_NO_COUNT = re.compile(r"vol|\bml\b|weight|temp|shelf|rack|tray|fridge|cost|price|\b(id|no|nr)\W*$|#", re.I)


def check_unread_columns(table: Table, reading: Reading) -> None:
    """Refuse each such column of a count of stock. The columns table can read it, or ignore it."""
    check_unread_groups(table, reading)
    if not table.cells.keys() & set(GIVE_EXPIRY):
        _check_expiry(table, reading)
    if "status" not in table.cells:
        for header, cells in _unread(table):
            if (taken := list(filter(is_taken, cells.texts[:_SAMPLE]))) and not is_marker(header):
                _refuse(table, header, "status", f"statuses ({names(taken)})", reading)
    if "product" not in table.cells:
        _check_products(table, reading)
    if table.row_is_a_unit:
        _check_counts(table, reading)


def check_unread_groups(table: Table, reading: Reading) -> None:
    for header, cells in () if "blood_group" in table.cells else _unread(table):
        if _mostly(cells, lambda text: (blood_group(text) or " ")[-1] in "+-"):
            _refuse(table, header, "blood_group", "blood groups", reading)


def _unread(table: Table) -> Iterator[tuple[str, Cells]]:
    return (
        (header, cells) for header, cells in zip(table.unused_headers, table.unused, strict=True) if header
    )


def _mostly(cells: Cells, test: Callable[[str], bool]) -> bool:
    sample = [text for text in cells.texts[:_SAMPLE] if text]
    return 2 * sum(map(test, sample)) > len(sample)


def _refuse(table: Table, header: str, column: str, holds: str, reading: Reading) -> None:
    reading.findings.refuse(
        f"{table.place}, row {table.header_row}, column {quoted(header)}: holds {holds}, and no column is "
        f"read as {column}. Add to the columns table: {table.name},{column},{header}; or, to pass it over, "
        f"{table.name},ignore,{header}"
    )


def _check_expiry(table: Table, reading: Reading) -> None:
    tomorrow = history_end(reading) + ONE_DAY

    def is_ahead(text: str) -> bool:
        date = read_label_date(text) if text.startswith("0") else read_date(text)
        return bool(as_day(date.dmy or date.mdy) > tomorrow)

    for header, cells in _unread(table):
        if _mostly(cells, is_ahead):
            _refuse(table, header, "expiry", "dates in the future", reading)


def _check_products(table: Table, reading: Reading) -> None:
    """With no column of products, every row would count as the region's one product."""
    planned = set(filter(None, map(product_named, reading.of_product)))
    facilities = set(reading.region.facilities["facility"])
    for name in sorted(table.headers.keys() & {"facility", "unit_id"}):
        headings = table.cells[name].where(
            lambda text: (
                not text[-1:].isdigit() and text not in facilities and set(products_named(text)) - planned
            )
        )
        fault = "may head the rows of another product. Give each row its product, in a column."
        reading.refuse(table, name, headings, fault)
    for header, cells in _unread(table):
        texts = cells.texts[:_SAMPLE]
        named = {product: text for text in texts if (product := product_named(text))}
        codes = {text.lstrip("=<")[:5]: text for text in texts if is_product_code(text)}
        # Remarks mention products too, but only here and there.
        if cells.blank().mean() < 0.5 and len(named.keys() | planned) > 1 and named:
            _refuse(table, header, "product", f"products ({names(list(named.values()))})", reading)
        elif len(codes) > 1 and _mostly(cells, is_product_code):
            _refuse(
                table, header, "product", f"ISBT 128 product codes ({names(list(codes.values()))})", reading
            )


def _check_counts(table: Table, reading: Reading) -> None:
    """A list of bags has like rows. Where no two are alike, small whole numbers are likelier to be counts."""
    columns = list(_unread(table))
    if "unit_id" in table.cells:
        header = table.headers["unit_id"]
        columns = [(header, table.cells["unit_id"])] if may_head_counts(header) else []
    key = pd.DataFrame({name: cells.codes for name, cells in table.cells.items() if name != "unit_id"})
    for header, cells in () if key.duplicated().any() else columns:
        if _NO_COUNT.search(header) or not all(re.fullmatch(r"\d{0,3}", text) for text in cells.texts):
            continue
        numbers = [int(text) for text in cells.all_texts() if text]
        is_row_number = numbers == list(range(1, len(table) + 1))
        if set(numbers) - {0, 1} and not is_row_number:
            _refuse(table, header, "units", "what may be counts", reading)
