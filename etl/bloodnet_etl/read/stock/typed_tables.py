"""The tables of stock that an analyst types. A name that is not known is a slip there, so it is refused."""

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.model.arrays import Flags, Texts
from bloodnet.region.values.text import id_key, is_summary, is_total
from bloodnet.region.values.weekdays import read_weekdays
from bloodnet_etl.read.files.grid import objects
from bloodnet_etl.read.stock.count_dates import history_end
from bloodnet_etl.read.stock.reading import Reading
from bloodnet_etl.read.stock.unread_columns import check_unread_groups
from bloodnet_etl.read.tables.dates import STOCK_DATES, DateColumn
from bloodnet_etl.read.tables.network import column_texts
from bloodnet_etl.read.tables.number_columns import NumberReader
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.typed_columns import read_frame, refuse_repeats


def _without_totals(table: Table, totals: Flags, findings: FindingLog) -> Table:
    if totals.any():
        findings.warn(Code.TOTALS_LEFT_OUT, table.name, "Totals rows were left out", table.lines(totals))
    return table.take(~totals)


def read_products(table: Table, decimal_mark: str | None, findings: FindingLog) -> pd.DataFrame:
    table = _without_totals(table, table.cells["product"].where(is_total), findings)
    products = read_frame(table, NumberReader([table], decimal_mark, findings), findings)
    first: dict[str, str] = {}
    spelt = objects(first.setdefault(id_key(name), name) for name in products["product"])
    refuse_repeats(table, "product", spelt, "Give each product one row.", findings)
    return products


def links_with_stock(table: Table, reading: Reading) -> pd.DataFrame:
    """The region's links, with each product, group and weekday written in its one way."""
    links = reading.region.links.copy()
    if "product" in table.cells:
        products = reading.matched(table, "product", reading.of_product)
        unknown = (products == "") & ~table.cells["product"].where(
            lambda text: text.casefold() in ("all", "any")
        )
        reading.refuse_unknown(table, "product", unknown, reading.of_product, "product")
        links["product"] = pd.array(products, dtype="str")
    if "weekdays" in table.cells:
        links["weekdays"] = pd.array(_weekdays(table, reading), dtype="str")
    if "blood_group" in table.cells:
        groups, facilities = reading.groups(table), reading.region.facilities
        from_origin = links["from"].isin(facilities["facility"][facilities["kind"] == "origin"]).to_numpy()
        fault = "is on a link that does not start at an origin, where groups are not chosen. Leave it blank."
        reading.refuse(table, "blood_group", (groups != "") & ~from_origin, fault)
        links["blood_group"] = pd.array(groups, dtype="str")
    return links


def _weekdays(table: Table, reading: Reading) -> Texts:
    cells, faults = table.cells["weekdays"], {}
    days = np.full(len(cells.texts), "", object)
    for at, text in enumerate(cells.texts):
        try:
            days[at] = text and read_weekdays(text)
        except InputError as error:
            faults[text] = str(error)
    reading.findings.refuse(*table.faults_of_texts("weekdays", faults))
    return days[cells.codes]


def read_blood_groups(table: Table, reading: Reading) -> list[pd.DataFrame]:
    table = _without_totals(table, table.cells["blood_group"].where(is_summary), reading.findings)
    groups = reading.groups(table)
    reading.refuse_blanks(table, "blood_group")
    refuse_repeats(table, "blood_group", groups, "Give each group one row.", reading.findings)
    shares = {name: reading.numbers(table, name) for name in ("donor_share", "patient_share")}
    return [pd.DataFrame({"blood_group": groups, **shares})]


def read_minimum_stock(table: Table, reading: Reading) -> list[pd.DataFrame]:
    check_unread_groups(table, reading)
    parts = []
    for product, rows, own in reading.by_product(table, reading.required_products(table)):
        facilities = own.required_ids(
            rows, "facility", column_texts(own.region.facilities, "facility"), "facility"
        )
        groups, units = own.groups(rows), own.numbers(rows, "units")
        own.refuse_where_no_stock(rows, facilities, units > 0, "or remove this row")
        shelves = np.where(facilities == "", "", facilities + np.where(groups == "", "", " " + groups))
        refuse_repeats(rows, "facility", shelves, "Keep one minimum for it.", own.findings)
        parts.append(
            pd.DataFrame({"facility": facilities, "units": units, "product": product, "blood_group": groups})
        )
    return parts


def read_demand_forecast(table: Table, reading: Reading) -> list[pd.DataFrame]:
    check_unread_groups(table, reading)
    order = reading.date_order(DateColumn(table, "date", STOCK_DATES))
    parts = []
    for product, rows, own in reading.by_product(table, reading.required_products(table)):
        hospitals = column_texts(own.region.demand_points, "facility")
        own.refuse_blanks(rows, "date")
        forecast = pd.DataFrame(
            {
                "facility": own.required_ids(rows, "facility", hospitals, "demand point"),
                "date": DateColumn(rows, "date", STOCK_DATES).checked_days(order, own.findings),
                "product": product,
                "blood_group": own.groups(rows),
                "units": own.numbers(rows, "units"),
                "variance": own.numbers(rows, "variance"),
            }
        )
        if not own.findings.faults:
            parts.append(_one_row_a_day(forecast, rows, own))
    return parts


def _one_row_a_day(forecast: pd.DataFrame, table: Table, reading: Reading) -> pd.DataFrame:
    """A surgery list has a row for each operation. Their units add up, and so do their variances."""
    if (forecast["date"].to_numpy() <= history_end(reading)).all():
        reading.findings.warn(
            Code.FORECAST_HAS_PASSED, table.name, "Every date of a demand_forecast has passed", table.place
        )
    is_total = forecast["blood_group"] == ""
    beside_groups = is_total & ~is_total.groupby([forecast["facility"], forecast["date"]]).transform("all")

    def fault(at: int) -> str:
        return (
            f"{quoted(forecast['facility'][at])} has rows with and without a blood group on this day. Give "
            "each its group, or keep only the total."
        )

    reading.findings.refuse(*table.faults("date", beside_groups.to_numpy(), fault))
    keys = ["facility", "date", "product", "blood_group"]
    if not (again := forecast.duplicated(keys).to_numpy()).any():
        return forecast
    reading.findings.warn(
        Code.ROWS_ADDED_TOGETHER,
        table.name,
        "Rows for the same facility and date were added together",
        table.lines(again),
    )
    return forecast.groupby(keys, as_index=False).sum(skipna=False)
