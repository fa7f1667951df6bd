"""One file or sheet of a count, made plain before its rows are read.

Reports of stock hold subtotals, titles, and columns that are not what their headers suggest.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bloodnet.findings import Code, quoted
from bloodnet.region.tables.stock import GIVE_EXPIRY
from bloodnet.region.values.dates import read_date, with_time_of_day
from bloodnet.region.values.marks import is_flag
from bloodnet.region.values.products import product_named, products_named
from bloodnet.region.values.text import DASHES, is_summary, is_total
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.stock.availability import (
    as_unknown,
    with_availability_columns,
)
from bloodnet_etl.read.stock.column_words import says_in_volume
from bloodnet_etl.read.stock.missing_columns import with_missing_columns_checked
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.stock.special_products import with_products_of_codes
from bloodnet_etl.read.tables.dates import ONE_DAY, as_day
from bloodnet_etl.read.tables.find_shape import named_in
from bloodnet_etl.read.tables.profile import ColumnProfile
from bloodnet_etl.read.tables.table import Table, constant_cells, sheet_and_file_names
from bloodnet_etl.read.tables.typed_columns import warn_of_totals

_SMALL_COUNT = re.compile(r"\d{1,4}|[-–—]*")
_AS_OF = re.compile(
    r"\b(?:as (?:of|at|on)|(?:printed|generated|exported|counted)(?: on| at)?"
    r"|(?:report|run|print) date):? (.*)",
    re.IGNORECASE,
)


def normalized(table: Table, custom: Mapping[str, str], reader: StockReader) -> Table:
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
    product = named_in(table.place, reader.carried_names)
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
