"""Columns whose header is not known, but whose values show that passing them over would change the plan."""

import re

import pandas as pd

from bloodnet.findings import names, quoted
from bloodnet.region.tables.stock import GIVE_EXPIRY
from bloodnet.region.values.dates import read_date, read_label_date
from bloodnet.region.values.groups import is_full_group
from bloodnet.region.values.products import is_product_code, is_unavailable, product_named, products_named
from bloodnet_etl.read.stock.count_dates import history_end
from bloodnet_etl.read.stock.reading import Reading
from bloodnet_etl.read.stock.statuses import is_marker
from bloodnet_etl.read.tables.bags import may_head_counts
from bloodnet_etl.read.tables.dates import ONE_DAY, as_day
from bloodnet_etl.read.tables.profile import HALF, ColumnProfile
from bloodnet_etl.read.tables.table import Table

_SAMPLE_SIZE = 200  # distinct values are enough to show what a column holds
_SMALL_NUMBER = re.compile(r"\d{1,3}")
_NO_COUNT = re.compile(r"vol|\bml\b|weight|temp|shelf|rack|tray|fridge|cost|price|\b(id|no|nr)\W*$|#", re.I)


def check_unread_columns(table: Table, reading: Reading) -> None:
    """Refuse each such column of a count of stock. The columns table can read it, or ignore it."""
    check_unread_groups(table, reading)
    if not table.cells.keys() & set(GIVE_EXPIRY):
        _check_expiry(table, reading)
    if "status" not in table.cells:
        for column in table.unknown_columns(_SAMPLE_SIZE):
            if (statuses := column.matching(is_unavailable)) and not is_marker(column.header):
                _refuse(table, column, "status", f"statuses ({names(statuses)})", reading)
    if "product" not in table.cells:
        _check_products(table, reading)
    if table.row_is_a_unit:
        _check_counts(table, reading)


def check_unread_groups(table: Table, reading: Reading) -> None:
    for column in () if "blood_group" in table.cells else table.unknown_columns(_SAMPLE_SIZE):
        if column.value_share(is_full_group) > HALF:
            _refuse(table, column, "blood_group", "blood groups", reading)


def _refuse(table: Table, column: ColumnProfile, name: str, holds: str, reading: Reading) -> None:
    """Refuse a column that looks meant to be read as `name`."""
    header = column.header
    reading.findings.refuse(
        f"{table.place}, row {table.header_row}, column {quoted(header)}: holds {holds}, and no column is "
        f"read as {name}. Add to the columns table: {table.name},{name},{header}; or, to pass it over, "
        f"{table.name},ignore,{header}"
    )


def _check_expiry(table: Table, reading: Reading) -> None:
    tomorrow = history_end(reading) + ONE_DAY

    def is_ahead(text: str) -> bool:
        date = read_label_date(text) if text.startswith("0") else read_date(text)
        return bool(as_day(date.dmy or date.mdy) > tomorrow)

    for column in table.unknown_columns(_SAMPLE_SIZE):
        if column.value_share(is_ahead) > HALF:
            _refuse(table, column, "expiry", "dates in the future", reading)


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
    for column in table.unknown_columns(_SAMPLE_SIZE):
        named = column.examples(product_named)
        codes = column.examples(lambda text: text.lstrip("=<")[:5] if is_product_code(text) else None)
        # Remarks mention products too, but only here and there.
        if named and len(named.keys() | planned) > 1 and column.filled_share > HALF:
            _refuse(table, column, "product", f"products ({names(list(named.values()))})", reading)
        elif len(codes) > 1 and column.value_share(is_product_code) > HALF:
            holds = f"ISBT 128 product codes ({names(list(codes.values()))})"
            _refuse(table, column, "product", holds, reading)


def _check_counts(table: Table, reading: Reading) -> None:
    """In a list of bags, some rows are alike. If none are, a column of small numbers is likely a count."""
    columns = table.unknown_columns(sample_size=None)
    if "unit_id" in table.cells:
        ids = ColumnProfile(table.headers["unit_id"], table.cells["unit_id"], sample_size=None)
        columns = [ids] if may_head_counts(ids.header) else []
    key = pd.DataFrame({name: cells.codes for name, cells in table.cells.items() if name != "unit_id"})
    for column in () if key.duplicated().any() else columns:
        if _NO_COUNT.search(column.header) or not column.every_value(_SMALL_NUMBER.fullmatch):
            continue
        numbers = [int(text) for text in column.cells.all_texts() if text]
        is_row_number = numbers == list(range(1, len(table) + 1))
        if set(numbers) - {0, 1} and not is_row_number:
            _refuse(table, column, "units", "what may be counts", reading)
