"""Columns of stock whose header is not known, but which cannot safely be left out.

One that holds groups, expiries, statuses, products or counts is refused, until the columns table reads it or
ignores it. One that marks units as reserved or gone leaves them out.
"""

import re

import pandas as pd

from bloodnet.findings import name_list, quoted
from bloodnet.model.arrays import Flags
from bloodnet.region.tables.stock import GIVE_EXPIRY
from bloodnet.region.values.blood import is_full_group
from bloodnet.region.values.dates import read_date, read_label_date
from bloodnet.region.values.isbt import is_product_code
from bloodnet.region.values.products import product_named, products_named
from bloodnet.region.values.statuses import is_unavailable
from bloodnet.region.values.text import means_blank, word_key
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.tables.bags import may_head_counts
from bloodnet_etl.read.tables.dates import ONE_DAY, as_day
from bloodnet_etl.read.tables.profile import HALF, ColumnProfile
from bloodnet_etl.read.tables.table import Table

_SAMPLE_SIZE = 200  # distinct values are enough to show what a column holds
_SMALL_NUMBER = re.compile(r"\d{1,3}")
_NO_COUNT = re.compile(r"vol|\bml\b|weight|temp|shelf|rack|tray|fridge|cost|price|\b(id|no|nr)\W*$|#", re.I)

_MARKER = re.compile(
    r"(units|qty|is)?(reserved|allocated|assigned|(cross|x)matched|quarantined?)(for|to|until|units|qty|patient)?"
)
_DISPOSITION = re.compile(
    r"(date(of)?)?(issued?|transfus(ed|ion)|discard(ed)?|dispos(ed|al)|reserv(ed|ation)|crossmatch(ed)?)"
    r"(date|datetime|on|at|to)?|(patient|recipient)(name|id|no|number|mrn)?"
)
_NET_COUNT = re.compile(r"avail|closing|balance")  # such a count already leaves out what other columns give
_EARLIER = re.compile(r"prev|prior|former|^old|last")
_NO = re.compile(r"no?|f|false|0([.,]0*)?", re.IGNORECASE)
_MOST_STATUSES = 100  # a column with more values holds something else


def check_unknown_columns(table: Table, reader: StockReader) -> None:
    """Refuse each unknown column of a count whose values belong in a column that the table lacks."""
    check_unknown_groups(table, reader)
    if not table.cells.keys() & set(GIVE_EXPIRY):
        _check_expiry(table, reader)
    if "status" not in table.cells:
        for column in table.unknown_columns(_SAMPLE_SIZE):
            if (statuses := column.matching(is_unavailable)) and not _is_marker(column.header):
                _refuse(table, column, "status", f"statuses ({name_list(statuses)})", reader)
    if "product" not in table.cells:
        _check_products(table, reader)
    if table.row_is_a_unit:
        _check_counts(table, reader)


def check_unknown_groups(table: Table, reader: StockReader) -> None:
    if "blood_group" in table.cells:
        return
    for column in table.unknown_columns(_SAMPLE_SIZE):
        if column.value_share(is_full_group) > HALF:
            _refuse(table, column, "blood_group", "blood groups", reader)


def marked_rows(table: Table) -> dict[str, Flags]:
    """For each unknown column that says which units are reserved or gone, the rows that it marks."""
    if _NET_COUNT.search(word_key(table.headers.get("units", ""))):
        return {}
    marked = {}
    for column in table.unknown_columns():
        header, cells = column.header, column.cells
        if _is_marker(header):
            marked[header] = cells.where(_says_yes)
        elif "status" in table.cells:
            if column.distinct <= _MOST_STATUSES and not _EARLIER.search(word_key(header)):
                marked[header] = cells.where(is_unavailable)
        # Filled for every bag, "Date issued" is the day that its supplier sent it.
        elif _DISPOSITION.fullmatch(word_key(header)) and not (filled := cells.where(_says_yes)).all():
            marked[header] = filled
    return marked


def _refuse(table: Table, column: ColumnProfile, name: str, holds: str, reader: StockReader) -> None:
    """Refuse a column that looks meant to be read as `name`."""
    header = column.header
    reader.findings.refuse(
        f"{table.place}, row {table.header_row}, column {quoted(header)}: holds {holds}, and no column is "
        f"read as {name}. Add to the columns table: {table.name},{name},{header}; or, to pass it over, "
        f"{table.name},ignore,{header}"
    )


def _check_expiry(table: Table, reader: StockReader) -> None:
    tomorrow = reader.history_end() + ONE_DAY

    def is_ahead(text: str) -> bool:
        date = read_label_date(text) if text.startswith("0") else read_date(text)
        return bool(as_day(date.dmy or date.mdy) > tomorrow)

    for column in table.unknown_columns(_SAMPLE_SIZE):
        if column.value_share(is_ahead) > HALF:
            _refuse(table, column, "expiry", "dates in the future", reader)


def _check_products(table: Table, reader: StockReader) -> None:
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


def _check_counts(table: Table, reader: StockReader) -> None:
    """In a list of bags, some rows are alike. If none are, a column of small numbers is likely a count."""
    columns = table.unknown_columns(sample_size=None)
    if "unit_id" in table.cells:
        ids = ColumnProfile(table.headers["unit_id"], table.cells["unit_id"], sample_size=None)
        columns = [ids] if may_head_counts(ids.header) else []
    key = pd.DataFrame({name: cells.codes for name, cells in table.cells.items() if name != "unit_id"})
    if key.duplicated().any():
        return
    for column in columns:
        if _NO_COUNT.search(column.header) or not column.every_value(_SMALL_NUMBER.fullmatch):
            continue
        numbers = [int(text) for text in column.cells.all_texts() if text]
        is_row_number = numbers == list(range(1, len(table) + 1))
        if set(numbers) - {0, 1} and not is_row_number:
            _refuse(table, column, "units", "what may be counts", reader)


def _is_marker(header: str) -> bool:
    """Whether a header is itself a status, as "Reserved" and "Crossmatched for" are."""
    return is_unavailable(header) or bool(_MARKER.fullmatch(word_key(header)))


def _says_yes(text: str) -> bool:
    return not (means_blank(text) or _NO.fullmatch(text))
