"""Unknown columns that hold what a count lacks: its groups, its products or its bag numbers."""

import re
from dataclasses import replace

import pandas as pd

from bloodnet.findings import Code, name_list, quoted
from bloodnet.region.values.blood import is_full_group
from bloodnet.region.values.isbt import is_donation_number, is_product_code
from bloodnet.region.values.products import product_named, products_named
from bloodnet_etl.read.stock.availability import as_unknown
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.tables.bags import may_head_counts
from bloodnet_etl.read.tables.profile import HALF, NEARLY_ALL, ColumnProfile, with_digits
from bloodnet_etl.read.tables.table import Table

_SAMPLE_SIZE = 200  # distinct values are enough to show what a column holds
_SMALL_NUMBER = re.compile(r"\d{1,3}")


def with_missing_columns_checked(table: Table, reader: StockReader) -> Table:
    """Refuse groups and products under an unknown header. Donation numbers are sure, so they are read."""
    check_unknown_groups(table, reader)
    if "product" not in table.cells:
        check_unknown_products(table, reader)
    if "unit_id" in table.cells and may_head_counts(header := table.headers["unit_id"]):
        ids = ColumnProfile(header, table.cells["unit_id"], sample_size=None)
        if not ids.any_value(with_digits(1)):  # it is a ward, or a unit of measure
            table = as_unknown(table, "unit_id")
        elif table.row_is_a_unit:
            _check_for_counts(table, ids, reader)
    return table if "unit_id" in table.cells else _with_donation_numbers(table, reader)


def check_unknown_groups(table: Table, reader: StockReader) -> None:
    if "blood_group" in table.cells:
        return
    for column in table.unknown_columns(_SAMPLE_SIZE):
        if column.value_share(is_full_group) > HALF:
            _refuse(table, column, "blood_group", "blood groups", reader)


def _refuse(table: Table, column: ColumnProfile, name: str, holds: str, reader: StockReader) -> None:
    """Refuse a column that looks meant to be read as `name`."""
    header = column.header
    reader.findings.refuse(
        f"{table.place}, row {table.header_row}, column {quoted(header)}: holds {holds}, and no column is "
        f"read as {name}. Add to the columns table: {table.name},{name},{header}; or, to pass it over, "
        f"{table.name},ignore,{header}"
    )


def check_unknown_products(table: Table, reader: StockReader) -> None:
    """With no column of products, every row would count as the region's one product."""
    planned = set(filter(None, map(product_named, reader.product_names)))
    facilities = set(reader.region.facilities["facility"])
    for name in sorted(table.headers.keys() & {"facility", "unit_id"}):
        headings = table.cells[name].where(
            lambda text: (
                not text[-1:].isdigit() and text not in facilities and set(products_named(text)) - planned
            )
        )
        fault = "may head the rows of another product. Give each row its product, in a column."
        reader.refuse(table, name, headings, fault)
    for column in table.unknown_columns(_SAMPLE_SIZE):
        named = column.examples(product_named)
        codes = column.examples(lambda text: text.lstrip("=<")[:5] if is_product_code(text) else None)
        # Remarks mention products too, but only here and there.
        if named and len(named.keys() | planned) > 1 and column.filled_share > HALF:
            _refuse(table, column, "product", f"products ({name_list(list(named.values()))})", reader)
        elif len(codes) > 1 and column.value_share(is_product_code) > HALF:
            holds = f"ISBT 128 product codes ({name_list(list(codes.values()))})"
            _refuse(table, column, "product", holds, reader)


def _with_donation_numbers(table: Table, reader: StockReader) -> Table:
    columns = [
        column for column in table.unknown_columns() if column.value_share(is_donation_number) > NEARLY_ALL
    ]
    if len(columns) != 1 or not table.row_is_a_unit:
        return table
    header, what = columns[0].header, "A column of stock holds donation numbers, so was read as unit_id"
    reader.findings.warn(Code.ANOTHER_HEADER_READ, table.name, what, f"{table.place}, {quoted(header)}")
    return replace(
        table,
        cells=table.cells | {"unit_id": columns[0].cells},
        headers=table.headers | {"unit_id": header},
        unused_headers=["" if other == header else other for other in table.unused_headers],
    )


def _check_for_counts(table: Table, ids: ColumnProfile, reader: StockReader) -> None:
    """A column headed Unit may hold counts. In a list of bags, some rows are alike but for their number."""
    key = pd.DataFrame({name: cells.codes for name, cells in table.cells.items() if name != "unit_id"})
    if not key.duplicated().any() and ids.every_value(_SMALL_NUMBER.fullmatch):
        numbers = [int(text) for text in ids.cells.all_texts() if text]
        is_row_number = numbers == list(range(1, len(table) + 1))
        if set(numbers) - {0, 1} and not is_row_number:
            _refuse(table, ids, "units", "what may be counts", reader)
