"""Reads `firm_orders` and `bookings`, which together make one table.

Only a replay uses a row whose date has passed. So a fault in such a row is not reported: the row is dropped.
"""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, name_list, quoted
from bloodnet.model.arrays import Flags, Texts
from bloodnet.region import limits
from bloodnet.region.donations import Carriers
from bloodnet.region.firm_orders import rows_by_day, total_fault, working_week
from bloodnet.region.histories import Days
from bloodnet.region.networks import link_ids, with_every_link
from bloodnet.region.tables import TABLES
from bloodnet.region.values.text import header_key, is_total
from bloodnet.region.values.workdays import DAYS, names_weekdays
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.stock.manual_tables import without_totals
from bloodnet_etl.read.stock.order_columns import check_unknown_columns, refuse_doubtful_reasons
from bloodnet_etl.read.stock.reader import NO_VALUE, NOTHING_CHOSEN, StockReader
from bloodnet_etl.read.tables.config_tables import translate_names
from bloodnet_etl.read.tables.dates import ONE_DAY, DateColumn, DateRules
from bloodnet_etl.read.tables.table import Table, constant_cells

_DATES = DateRules(is_blank=lambda text: not text)  # "pending" beside a weekday makes no standing order
_NEAR = np.timedelta64(28, "D")


def holds_firm_orders(table: Table, reader: StockReader) -> bool:
    """Theatre bookings too may have a link and a quantity, but they name none of the region's links.

    Only the name firm_orders, with the table's own columns, is taken at its word.
    """
    is_plain = header_key(table.headers["link"]) == "link" and bool({"date", "weekdays"} & table.cells.keys())
    if is_plain and (table.name == "firm_orders" or not len(table)):
        return True
    table = _with_sites_as_links(translate_names(table, reader.translations), reader)
    return bool(reader.matched(table, "link", _links(reader)).any())


def read_firm_orders(
    tables: list[Table], reader: StockReader, last_past: np.datetime64
) -> list[pd.DataFrame]:
    """Each product's rows. `last_past` is the day before the planned morning, or NaT if that is not known."""
    found = [rows for table in tables for rows in _rows_of(table, reader, last_past)]
    if not found:
        return []
    today = dt.date.today() if np.isnat(last_past) else pd.Timestamp(last_past).date()
    week = working_week(reader.region.settings, today)
    return [
        _without_clashes(rows.reset_index(drop=True), week, reader.product_findings[str(product)])
        for product, rows in pd.concat(found).groupby("product")
    ]


def _links(reader: StockReader) -> list[str]:
    return link_ids(reader.region.links, reader.region.distances)


def _carried(reader: StockReader) -> dict[str, list[str]]:
    """What each link carries."""
    of = Carriers(with_every_link(reader.region)).of
    return {link: [name for name in of if of[name][at]] for at, link in enumerate(_links(reader))}


def _rows_of(table: Table, reader: StockReader, last_past: np.datetime64) -> list[pd.DataFrame]:
    written, table = (
        table.cells.keys(),
        _with_every_column(_with_day_read(_with_sites_as_links(table, reader))),
    )
    has_no_link = reader.matched(table, "link", _links(reader)) == ""
    has_no_day = table.cells["date"].blank() & table.cells["weekdays"].blank()
    table = without_totals(
        table, has_no_link & has_no_day & table.cells["link"].where(is_total), reader.findings
    )
    dates = DateColumn(table, "date", _DATES)
    order = reader.typed_date_order(dates)
    days = dates.days(order)
    _warn_if_swapped(table, days, last_past, reader.findings)
    # A cell's fault must stop only its own product, which is not known until these two have been read.
    unheard = replace(reader, findings=FindingLog())
    # Beside other weekdays, a past date may be when a standing order began.
    weekdays = unheard.weekdays(table)
    table = replace(table, unplanned=(days <= last_past) & ((weekdays == "") | (weekdays == _weekday(days))))
    as_written = replace(table, cells={name: cells for name, cells in table.cells.items() if name in written})
    table = table.take(table.planned | ~check_unknown_columns(as_written, reader))
    if reader.findings.faults and written.isdisjoint({"date", "weekdays"}):
        return []  # the column that may hold the dates has been named, which is more use than each row's lack
    carried = _carried(reader)
    products = _rows_by_product(table, carried, reader, unheard.numbers(table, "units") == 0)
    return [
        _product_rows(table.take(rows), product, carried, order, replace(reader, findings=log))
        for product, log in reader.product_findings.items()
        if (rows := products[product]).any()
    ]


def _with_sites_as_links(table: Table, reader: StockReader) -> Table:
    """A diary names the site. That will do where only one link with notice brings it donors of any group."""
    links = reader.region.links
    is_open = reader.region.leaves_origin() & (links["blood_group"] == "")
    sessions = links[is_open].drop_duplicates("to", keep=False).query("notice > 0").set_index("to")["link"]
    sites = reader.matched(table, "link", list(sessions.index))
    is_site = (sites != "") & (reader.matched(table, "link", _links(reader)) == "")
    if "blood_group" in table.cells:  # these may be for a call by group
        is_site &= table.cells["blood_group"].blank()
    if not is_site.any():
        return table
    named = np.where(is_site, objects(map(sessions.get, sites)), table.cells["link"].all_texts())
    return replace(table, cells=table.cells | {"link": Cells.of(named)})


def _with_day_read(table: Table) -> Table:
    """Under the header Day, there may be dates or weekdays."""
    is_headed_day = header_key(table.headers.get("date", "")) == "day" and "weekdays" not in table.cells
    if is_headed_day and all(map(names_weekdays, table.cells["date"].texts)):
        cells = {name.replace("date", "weekdays"): column for name, column in table.cells.items()}
        return replace(table, cells=cells, headers=table.headers | {"weekdays": table.headers["date"]})
    return table


def _with_every_column(table: Table) -> Table:
    """With blanks for the columns that the file lacks, and for words such as n/a in place of a day."""
    blank = constant_cells("", len(table))
    cells = {column.name: blank for column in TABLES["firm_orders"].kept_columns} | table.cells
    for name in ("date", "weekdays"):
        cells[name] = replace(
            cells[name], texts=objects("" if t.casefold() in NO_VALUE else t for t in cells[name].texts)
        )
    return replace(table, cells=cells)


def _weekday(days: Days) -> Texts:
    return objects(DAYS[day.weekday()] if isinstance(day, dt.date) else "" for day in days.tolist())


def _warn_if_swapped(table: Table, days: Days, last_past: np.datetime64, findings: FindingLog) -> None:
    """Warn of past dates that would be coming ones with day and month swapped.

    In a diary that goes back months, the dates after the 12th vouch for those around them.
    """
    passed = np.unique(days[days <= last_past])
    sure = passed[np.array([day.day > 12 for day in passed.tolist()], bool)]
    for day in np.setdiff1d(passed, sure):
        date = day.item()
        swapped = np.datetime64(date.replace(month=date.day, day=date.month))
        is_soon = ONE_DAY <= swapped - last_past <= min(_NEAR, last_past - day)
        if is_soon and not (np.abs(sure - day) <= _NEAR).any():
            findings.warn(
                Code.PAST_ORDER_MAY_BE_SWAPPED,
                table.name,
                "Firm orders were passed over as past, but their day and month may be swapped",
                f"{table.lines(days == day)} ({day}, or {swapped})",
            )


def _rows_by_product(
    table: Table, carried: Mapping[str, list[str]], reader: StockReader, sends_none: Flags
) -> dict[str, Flags]:
    """A blank product is the one that the link carries. An order of 0 units is for all that it carries."""
    names = list(reader.carried_names)
    # Each product refuses a link that is not known.
    links = reader.matched(table, "link", carried)
    own = [carried.get(link) or names for link in links]
    products = reader.matched(table, "product", names)
    is_open = (products == "") & table.cells["product"].where(lambda text: text.casefold() in NOTHING_CHOSEN)
    reader.refuse_unknown(table, "product", (products == "") & ~is_open, names, "product")
    is_unclear = np.array([len(carried.get(link, ())) > 1 for link in links], bool) & ~sends_none

    def fault(at: int) -> str:
        return (
            f"no product is given, and {quoted(table.cells['link'].text(at))} carries several "
            f"({name_list(own[at])}). Say which, in a column product."
        )

    reader.findings.refuse(*table.faults("product", is_open & is_unclear, fault))
    is_open &= ~is_unclear
    return {
        name: (products == name) | (is_open & np.array([name in each for each in own], bool))
        for name in names
    }


def _product_rows(
    table: Table, product: str, carried: Mapping[str, list[str]], order: str, reader: StockReader
) -> pd.DataFrame:
    """The sound rows, with what `_without_clashes` needs to know of each."""
    links, units = reader.required_ids(table, "link", carried, "link"), reader.numbers(table, "units")
    is_wrong_link = np.array([product not in carried.get(link, [product]) for link in links], bool)
    fault = f"does not carry {product}. Correct the link or the product."
    reader.refuse(table, "link", is_wrong_link, fault)

    groups = reader.groups(table)
    is_no_group = reader.refuse_vague_groups(table, groups)

    dates = DateColumn(table, "date", _DATES)
    days = dates.checked_days(order, reader.findings)
    weekdays, is_dated = reader.weekdays(table, "leave it blank and give a date"), ~np.isnat(days)
    has_neither = table.cells["date"].blank() & table.cells["weekdays"].blank()
    fault = "the row has no date and no weekdays. Give a date, or weekdays for a standing order."
    reader.findings.refuse(*table.faults("date", has_neither, lambda _: fault))
    has_both = is_dated & (weekdays != "") & (weekdays != _weekday(days))
    fault = "is not the weekday of the row's date. Give only the date, or only weekdays for a standing order."
    reader.refuse(table, "weekdays", has_both, fault)

    is_doubted = refuse_doubtful_reasons(table, units > 0, ~is_dated, reader)
    others = (dates.minutes().clip(0), *(cells.all_texts() for cells in table.unused))
    reasons = objects(text[: limits.TEXT_LENGTH].strip() for text in table.cells["reason"].all_texts())
    rows = pd.DataFrame(
        {
            "link": links,
            "units": units,
            "date": days,
            "weekdays": np.where(is_dated, "", weekdays),
            "product": product,
            "blood_group": groups,
            "reason": reasons,
            "is_past": ~table.planned,
            "place": [f"{table.place}, row {row}" for row in table.rows],
            "other_cells": list(zip(reasons, *others, strict=True)),
        }
    )
    is_faulty: Flags = (links == "") | is_wrong_link | np.isnan(units) | is_no_group | has_both | is_doubted
    has_day: Flags = is_dated | (weekdays != "")
    return rows[has_day & ~is_faulty]


def _without_clashes(rows: pd.DataFrame, workdays: list[str], findings: FindingLog) -> pd.DataFrame:
    """Refuse the rows that cannot both hold on a day.

    A row that is repeated counts once. But equal units with another reason, time or donor's name beside
    them are likely meant to be added, so they clash too.
    """
    groups, units, places, others, is_past = (
        rows[name].tolist() for name in ("blood_group", "units", "place", "other_cells", "is_past")
    )
    dropped, repeats = list[int](), dict[str, None]()
    for order, positions in rows_by_day(rows, workdays).items():
        first: dict[str, int] = {}
        faults = []
        for at in positions:
            earlier = first.setdefault(groups[at], at)
            if units[at] != units[earlier] or (units[at] and others[at] != others[earlier]):
                faults.append(
                    f"{places[at]}: {quoted(order.link)} already has an order of {units[earlier]:,.0f} "
                    f"{groups[at] or 'in all'} on {order.day}, in {places[earlier]}. Rows are never added "
                    "together: keep one, with all the units."
                )
            elif at != earlier and units[at] and not is_past[at]:
                repeats[places[at]] = None
        if fault := total_fault(order, {group: units[at] for group, at in first.items()}):
            faults.append(
                f"{places[first['']]}: for {quoted(order.link)}, {fault}. A row with no group is the total "
                "of all groups: raise it, or remove it."
            )
        if not is_past[positions[0]]:
            findings.refuse(*faults)
        elif faults:
            dropped += positions
    for place in repeats:
        findings.warn(Code.REPEATED_ORDERS_COUNTED_ONCE, "firm_orders", "Repeated orders count once", place)
    return rows.drop(index=dropped)
