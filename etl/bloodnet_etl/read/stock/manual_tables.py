"""The tables of stock that an analyst fills in by hand, from products to the calendar.

An unknown name in them is a typing slip, and is refused. In an export, it may be another region's.
"""

from itertools import pairwise

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.model.arrays import Flags
from bloodnet.region.networks import link_ids
from bloodnet.region.values.text import id_key, is_summary, is_total
from bloodnet_etl.read.files.grid import objects
from bloodnet_etl.read.stock.missing_columns import check_unknown_groups
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.tables.dates import ONE_DAY, STOCK_DATES, DateColumn
from bloodnet_etl.read.tables.network import column_texts
from bloodnet_etl.read.tables.number_columns import NumberReader
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.typed_columns import read_frame, refuse_repeats, warn_of_totals


def read_products(table: Table, decimal_mark: str | None, findings: FindingLog) -> pd.DataFrame:
    table = without_totals(table, table.cells["product"].where(is_total), findings)
    products = read_frame(table, NumberReader([table], decimal_mark, findings), findings)
    first: dict[str, str] = {}
    spelt = objects(first.setdefault(id_key(name), name) for name in products["product"])
    refuse_repeats(table, "product", spelt, "Give each product one row.", findings)
    return products


def links_with_stock(table: Table, reader: StockReader) -> pd.DataFrame:
    """The region's links, with each product, group and weekday in its standard spelling."""
    links = reader.region.links.copy()
    if "product" in table.cells:
        products = reader.matched(table, "product", reader.carried_names)
        unknown = products == ""
        unknown &= ~table.cells["product"].where(lambda text: text.casefold() in ("all", "any"))
        reader.refuse_unknown(table, "product", unknown, reader.carried_names, "product")
        links["product"] = pd.array(products, dtype="str")
    if "weekdays" in table.cells:
        links["weekdays"] = pd.array(reader.weekdays(table), dtype="str")
    if "blood_group" in table.cells:
        groups, from_origin = reader.groups(table), reader.region.leaves_origin()
        fault = "is on a link that does not start at an origin, where groups are not chosen. Leave it blank."
        reader.refuse(table, "blood_group", (groups != "") & ~from_origin, fault)
        links["blood_group"] = pd.array(groups, dtype="str")
    return links


def read_blood_groups(table: Table, reader: StockReader) -> list[pd.DataFrame]:
    table = without_totals(table, table.cells["blood_group"].where(is_summary), reader.findings)
    groups = reader.groups(table)
    reader.refuse_blanks(table, "blood_group")
    refuse_repeats(table, "blood_group", groups, "Give each group one row.", reader.findings)
    shares = {name: reader.numbers(table, name) for name in ("donor_share", "patient_share")}
    return [pd.DataFrame({"blood_group": groups, **shares})]


def read_demand_forecast(table: Table, reader: StockReader) -> list[pd.DataFrame]:
    check_unknown_groups(table, reader)
    order = reader.typed_date_order(DateColumn(table, "date", STOCK_DATES))
    parts = []
    for product, rows, its_reader in reader.by_product(table, reader.required_products(table)):
        hospitals = column_texts(its_reader.region.demand_points, "facility")
        its_reader.refuse_blanks(rows, "date")
        forecast = pd.DataFrame(
            {
                "facility": its_reader.required_ids(rows, "facility", hospitals, "demand point"),
                "date": DateColumn(rows, "date", STOCK_DATES).checked_days(order, its_reader.findings),
                "product": product,
                "blood_group": its_reader.groups(rows),
                "units": its_reader.numbers(rows, "units"),
                "variance": its_reader.numbers(rows, "variance"),
            }
        )
        if not its_reader.findings.faults:
            parts.append(_one_row_a_day(forecast, rows, its_reader))
    return parts


def _one_row_a_day(forecast: pd.DataFrame, table: Table, reader: StockReader) -> pd.DataFrame:
    """A surgery list has a row for each operation. Their units add up, and so do their variances."""
    if (forecast["date"].to_numpy() <= reader.history_end()).all():
        reader.findings.warn(
            Code.FORECAST_HAS_PASSED, table.name, "Every date of a demand_forecast has passed", table.place
        )
    has_no_group = forecast["blood_group"] == ""
    by_day = has_no_group.groupby([forecast["facility"], forecast["date"]])
    beside_groups = has_no_group & ~by_day.transform("all")

    def fault(at: int) -> str:
        return (
            f"{quoted(forecast['facility'][at])} has rows with and without a blood group on this day. Give "
            "each its group, or keep only the total."
        )

    reader.findings.refuse(*table.faults("date", beside_groups.to_numpy(), fault))
    keys = ["facility", "date", "product", "blood_group"]
    if not (again := forecast.duplicated(keys).to_numpy()).any():
        return forecast
    reader.findings.warn(
        Code.ROWS_ADDED_TOGETHER,
        table.name,
        "Rows for the same facility and date were added together",
        table.lines(again),
    )
    return forecast.groupby(keys, as_index=False).sum(skipna=False)


def read_calendar(table: Table, reader: StockReader) -> list[pd.DataFrame]:
    """The calendar's rows, cut so that those of a link never overlap."""
    findings = reader.findings
    links = reader.required_ids(table, "link", link_ids(reader.region.links, reader.region.distances), "link")
    columns = [DateColumn(table, name, STOCK_DATES) for name in ("date", "until")]
    order = reader.typed_date_order(*columns)
    first, last = (column.checked_days(order, findings) for column in columns)
    reader.refuse_blanks(table, "date")
    reader.refuse(table, "until", last < first, "is before the row's first day. Check both, or swap them.")
    capacity = reader.numbers(table, "capacity")
    if findings.faults:
        return []
    until = np.where(np.isnat(last), first, last)
    rows = pd.DataFrame({"link": links, "date": first, "until": until, "capacity": capacity})
    overlapping = _overlapping(rows)
    if not overlapping.any():
        return [rows]
    findings.warn(
        Code.CALENDAR_ROWS_OVERLAP,
        table.name,
        "Where rows of the calendar overlap, the lower capacity holds",
        table.lines(overlapping),
    )
    return [rows[~overlapping], *(_lowest_capacities(part) for _, part in rows[overlapping].groupby("link"))]


def _overlapping(rows: pd.DataFrame) -> Flags:
    """The rows that share a day with another of their link."""
    ordered = rows.sort_values(["link", "date"])
    by_link = ordered.groupby("link")
    reached = by_link["until"].cummax().groupby(ordered["link"]).shift()
    shares = (ordered["date"] <= reached) | (by_link["date"].shift(-1) <= ordered["until"])
    return shares.sort_index().to_numpy()


def _lowest_capacities(rows: pd.DataFrame) -> pd.DataFrame:
    """One link's rows, cut at each first and last day, with the lowest capacity that covers each piece."""
    starts, ends = rows["date"].to_numpy("M8[D]"), rows["until"].to_numpy("M8[D]") + ONE_DAY
    capacity = rows["capacity"].to_numpy()
    pieces = [
        (rows["link"].iloc[0], start, end - ONE_DAY, capacity[covering].min())
        for start, end in pairwise(np.union1d(starts, ends))
        if (covering := (starts <= start) & (start < ends)).any()
    ]
    return pd.DataFrame(pieces, columns=rows.columns).astype(rows.dtypes)


def without_totals(table: Table, totals: Flags, findings: FindingLog) -> Table:
    warn_of_totals(table, totals, findings)
    return table.take(~totals)
