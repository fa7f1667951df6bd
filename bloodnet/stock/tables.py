"""One product's orders and their projection, as the tables that a dispatch shows and stores."""

import datetime as dt
from dataclasses import dataclass

import pandas as pd

from bloodnet.stock.orders import OrderKind, Orders
from bloodnet.stock.problem import ProductProblem

# Dates are `datetime.date`, and no blood group is None.
TABLE_COLUMNS = {
    "shipments": ("link", "from", "to", "blood_group", "expiry", "units"),
    # `route` is a list of link ids, and `site` the facility that its first link leads to.
    "collections": ("date", "site", "route", "facility", "available", "blood_group", "units"),
    "shelves": (
        "facility",
        "blood_group",
        "on_hand",  # before the morning's shipments
        "received",  # shipped to it today, however long that takes
        "sent",
        "days_of_stock",  # after the shipments, over `daily_demand`; NaN where that is 0
        "stockout_probability",  # that a patient of this group goes short here today; 0 at a store
        "expected_expiry",  # of the units that it holds after the shipments, if they stay there
        "daily_demand",  # over the coming week; at a store, that of the hospitals it serves
        "expected_shortage",  # today
    ),
    # The units on hand that may well expire where they lie, and how many of them the shipments move.
    "expiring": ("facility", "blood_group", "expiry", "units", "expected_expiry_unless_moved", "moved"),
}
DISPATCH_TOTALS = ("on_hand", "collected", "shipped", "daily_demand", "expected_shortage", "expected_expiry")


@dataclass(frozen=True, eq=False, repr=False)
class DispatchTables:
    shipments: pd.DataFrame
    collections: pd.DataFrame
    shelves: pd.DataFrame
    expiring: pd.DataFrame


def order_tables(problem: ProductProblem, orders: Orders) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The product's shipments and its collections.

    A shipment that passes facilities with no shelf has a row for each of its links, one after another.
    """
    links, names = problem.network.links, problem.network.facilities.id
    tail, head, days = (
        dict(zip(links.id.tolist(), values.tolist(), strict=True))
        for values in (names[links.tail], names[links.head], links.days)
    )
    orders = orders.of_product(problem.product.name)
    shipments = [
        (link, tail[link], head[link], order.blood_group or None, order.expiry, order.units)
        for order in orders.of_kind(OrderKind.SHIPMENT)
        for link in order.route
    ]
    collections = []
    for order in orders.of_kind(OrderKind.COLLECTION):
        site, shelf = head[order.route[0]], head[order.route[-1]]
        available = order.date + dt.timedelta(sum(days[link] for link in order.route))
        group = order.blood_group or None
        collections.append((order.date, site, list(order.route), shelf, available, group, order.units))
    return (
        pd.DataFrame(shipments, columns=list(TABLE_COLUMNS["shipments"])),
        pd.DataFrame(collections, columns=list(TABLE_COLUMNS["collections"])),
    )


def dispatch_totals(problem: ProductProblem, tables: DispatchTables) -> dict[str, float]:
    """In units. Collections and shortage are today's."""
    shelves, collections = tables.shelves, tables.collections
    figures = (
        shelves["on_hand"].sum(),
        collections["units"][collections["date"] == problem.date].sum(),
        shelves["received"].sum(),
        shelves["daily_demand"][shelves["facility"].isin(problem.hospitals)].sum(),
        shelves["expected_shortage"].sum(),
        shelves["expected_expiry"].sum(),
    )
    return dict(zip(DISPATCH_TOTALS, map(float, figures), strict=True))
