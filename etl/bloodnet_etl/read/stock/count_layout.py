"""What a report of stock holds beside its records, and columns that are not what their headers suggest."""

import re
from dataclasses import replace

import numpy as np

from bloodnet.findings import Code, quoted
from bloodnet.region.tables.stock import GIVE_EXPIRY
from bloodnet.region.values.dates import read_date, read_label_date
from bloodnet.region.values.products import product_named, products_named
from bloodnet.region.values.text import DASHES, is_summary, is_total, means_blank
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.stock.count_dates import history_end
from bloodnet_etl.read.stock.reading import Reading
from bloodnet_etl.read.stock.unread_columns import check_unread_columns
from bloodnet_etl.read.tables.dates import ONE_DAY, as_day
from bloodnet_etl.read.tables.find_shape import named_in
from bloodnet_etl.read.tables.profile import ColumnProfile
from bloodnet_etl.read.tables.table import Table, sheet_and_file_names

_COUNT = re.compile(r"\d{1,4}|[-–—]*")
_YES_OR_NO = dict.fromkeys(("y", "yes", "true"), "available") | dict.fromkeys(
    ("n", "no", "false"), "unavailable"
)
_AS_OF = re.compile(
    r"\b(?:as (?:of|at|on)|(?:printed|generated|exported|counted)(?: on| at)?"
    r"|(?:report|run|print) date):? (.*)",
    re.IGNORECASE,
)


def as_plain_count(table: Table, reading: Reading) -> Table:
    """The table with just its records, each value in the column that is meant for it."""
    table = _with_plain_cells(_with_available_as_meant(_without_subtotals(table, reading), reading))
    if table.row_is_a_unit and "unit_id" not in table.cells:
        what = "With no column units or unit_id, each row of stock counts as one unit"
        reading.findings.warn(Code.ROW_COUNTED_AS_ONE_UNIT, table.name, what, table.place)
    check_unread_columns(table, reading)
    _check_title(table, reading)
    return _with_product_of_file(table, reading)


def _without_subtotals(table: Table, reading: Reading) -> Table:
    """Those under a facility's name. A total of groups is left for later, as it may be all that is given."""
    totals = np.zeros(len(table), bool)
    for name in table.cells.keys() & {"unit_id", "status", *GIVE_EXPIRY}:
        totals |= table.cells[name].where(lambda text: not text[-4:].isdigit() and is_summary(text))
    if "product" in table.cells:
        totals |= table.cells["product"].where(
            lambda text: text not in reading.of_product and is_summary(text)
        )
    for cells in table.unused:
        totals |= cells.where(is_total)
    if not totals.any() or totals.all():
        return table
    reading.findings.warn(Code.TOTALS_LEFT_OUT, table.name, "Totals rows were left out", table.lines(totals))
    return table.take(~totals)


def _with_available_as_meant(table: Table, reading: Reading) -> Table:
    """A column called Available may hold no dates, but a count of units, or yes and no."""
    if "available" not in table.cells or table.cells["available"].blank().all():
        return table
    cells, headers = dict(table.cells), dict(table.headers)
    column, header = cells.pop("available"), headers.pop("available")
    profile = ColumnProfile(header, column, sample_size=None)
    if profile.every_value(_COUNT.fullmatch) and profile.any_value(str.isdigit) and not table.across:
        name, cells["units"] = "units", column
    elif "status" not in cells and profile.every_value(lambda text: text.casefold() in _YES_OR_NO):
        statuses = objects(_YES_OR_NO.get(text.casefold(), "") for text in column.texts)
        name, cells["status"] = "status", Cells.of(statuses).take(column.codes)
    else:
        return table
    reading.findings.warn(
        Code.DATE_COLUMN_READ_AS_ANOTHER,
        table.name,
        f"A column of stock holds no dates, so was read as {name}",
        f"{table.place}, {quoted(header)}",
    )
    row_is_a_unit = table.row_is_a_unit and name != "units"
    return replace(table, cells=cells, headers=headers | {name: header}, row_is_a_unit=row_is_a_unit)


def _with_plain_cells(table: Table) -> Table:
    """With 0 for a dash among the counts, and with each expiry's time beside its date."""
    cells, units = dict(table.cells), table.cells["units"]
    if any(text in DASHES for text in units.texts):
        values = objects("0" if value in DASHES else value for value in units.values)
        cells["units"] = Cells.of(values).take(units.codes)
    if "expiry" in cells and "expiry_time" in cells:
        pairs = Cells.side_by_side([cells["expiry"], cells.pop("expiry_time")], "\t")
        cells["expiry"] = Cells.of(objects(map(_date_and_time, pairs.values))).take(pairs.codes)
    return replace(table, cells=cells)


def _date_and_time(pair: str) -> str:
    date, time = pair.split("\t")
    if not (day := read_label_date(date)).is_valid:
        return date
    if time.isdecimal() and len(time) <= 4:  # 0630, or what Excel leaves of it
        time = f"{int(time) // 100}:{int(time) % 100:02}"
    plain = date if day.has_order else str(day.dmy)
    return date if day.minutes or means_blank(time) else f"{plain} {time}"


def _with_product_of_file(table: Table, reading: Reading) -> Table:
    """With no column of products, a title or a name such as platelets.csv says which it is."""
    if "product" in table.cells:
        return table
    product = named_in(table.place, reading.of_product)
    labels = (*sheet_and_file_names(table.place), " ".join(table.captions))
    mentions = (products_named(label.replace("_", " ")) for label in labels)
    if not product and (kind := next((kinds[0] for kinds in mentions if len(kinds) == 1), None)):
        alike = [name for name in reading.of_product if product_named(name) == kind]
        product = alike[0] if len(alike) == 1 else kind
    if not product:
        return table
    what = "With no product column, all rows were taken to be one product's"
    reading.findings.warn(Code.PRODUCT_ASSUMED, product, what, f"{table.place} as {quoted(product)}")
    return replace(table, cells=table.cells | {"product": Cells.of(objects([product] * len(table)))})


def _check_title(table: Table, reading: Reading) -> None:
    """Refuse a report whose title, such as "Stock as at 13/06/2025", shows that it is old."""
    end = history_end(reading)
    for title in () if "counted" in table.cells else table.captions:
        words = dated[1].split()[:6] if (dated := _AS_OF.search(title)) else []
        dates = (read_date(" ".join(words[:length]).rstrip(".,;)")) for length in range(len(words), 0, -1))
        date = next((date for date in dates if date.period == "day" and date.is_valid), None)
        if date and all(as_day(day) < end for day in (date.dmy, date.mdy) if day):
            reading.findings.refuse(
                f"{table.place}: its title says {quoted(title)}, but the region's as_of is {end}, so the "
                "count is out of date. Export the stock again."
            )
        elif date and all(as_day(day) > end + ONE_DAY for day in (date.dmy, date.mdy) if day):
            what = f"The stock was taken for the end of {end}, though its title gives a later day"
            reading.findings.warn(
                Code.STOCK_TITLE_DATED_LATER,
                table.name,
                f"{what}; add a column counted, or a newer history",
                table.place,
            )
