"""One product's orders and their projection, as the tables that a dispatch shows and stores."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from bloodnet.stock.fixed_costs import Route, morning_trips
from bloodnet.stock.orders import Order, OrderKind, Orders, OrderStatus, Reason
from bloodnet.stock.problem import ProductProblem

# Dates are `datetime.date`, and no blood group is None. Plasma is listed by its labels: see bag_labels.py.
TABLE_COLUMNS = {
    "shipments": ("link", "from", "to", "blood_group", "expiry", "units", "reason"),
    # `route` is a list of link ids, and `site` the facility that its first link leads to.
    "collections": ("date", "site", "route", "facility", "available", "blood_group", "units", "status"),
    # `facility` is the laboratory, and `to` the shelf that `route` leads to. `units` is the most to make.
    "production": (
        *("date", "facility", "route", "blood_group", "units"),
        *("expected_units", "to", "available", "expiry", "status"),
    ),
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
        "expected_shortage",  # today, after urgent deliveries
        "urgent_probability",  # that a unit is fetched urgently today, for a patient of this group here
        "expected_urgent",  # those units
        "expected_urgent_cost",
        "next_van",  # when the first that sets out after today is expected there, or None
    ),
    # The units on hand that may well expire where they lie, and how many of them the shipments move.
    "expiring": ("facility", "blood_group", "expiry", "units", "expected_expiry_unless_moved", "moved"),
    # The pick lists. `link` is a `route_name`, and `from` and `to` are shelves. A bag that its sender gets
    # only this morning `arrives_from` another facility, and is listed on the van that brings it too.
    "bags": (
        *("link", "from", "to", "blood_group", "expiry", "units"),
        *("unit_id", "product_code", "arrives_from"),
    ),
}
DISPATCH_TOTALS = (
    *("on_hand", "collected", "shipped", "daily_demand", "expected_shortage", "expected_expiry"),
    *("trips", "expected_urgent", "expected_urgent_cost", "made"),
)


@dataclass(frozen=True, eq=False, repr=False)
class DispatchTables:
    shipments: pd.DataFrame
    collections: pd.DataFrame
    shelves: pd.DataFrame
    expiring: pd.DataFrame
    bags: pd.DataFrame
    production: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=TABLE_COLUMNS["production"])
    )


class LinkEnds:
    """Each link's `tail` and `head`, by their ids."""

    def __init__(self, problem: ProductProblem) -> None:
        links, names = problem.network.links, problem.network.facilities.id
        self.tail, self.head, self._days = (
            dict(zip(links.id.tolist(), values.tolist(), strict=True))
            for values in (names[links.tail], names[links.head], links.days)
        )

    def days(self, route: Sequence[str]) -> int:
        return sum(self._days[link] for link in route)


def plain_rows(table: pd.DataFrame) -> list[list[Any]]:
    """With "" for a blank."""
    rows: list[list[Any]] = table.astype(object).fillna("").to_numpy().tolist()
    return rows


def route_name(route: Sequence[str]) -> str:
    return "; ".join(route)


def order_tables(problem: ProductProblem, orders: Orders) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The product's shipments and its collections.

    A shipment that passes facilities with no shelf has a row for each of its links, one after another.
    """
    ends, orders = LinkEnds(problem), orders.of_product(problem.product.name)
    shipments = [
        (link, ends.tail[link], ends.head[link], *_load(order), str(order.reason) or None)
        for order in orders.of_kind(OrderKind.SHIPMENT)
        for link in order.route
    ]
    collections = []
    for order in orders.of_kind(OrderKind.COLLECTION):
        site, shelf = ends.head[order.route[0]], ends.head[order.route[-1]]
        available, group = order.date + dt.timedelta(ends.days(order.route)), order.blood_group or None
        status = str(Reason.FIRM if order.reason == Reason.FIRM else order.status)
        collections.append(
            (order.date, site, list(order.route), shelf, available, group, order.units, status)
        )
    return (
        pd.DataFrame(shipments, columns=list(TABLE_COLUMNS["shipments"])),
        pd.DataFrame(collections, columns=list(TABLE_COLUMNS["collections"])),
    )


def production_table(problem: ProductProblem, orders: Orders) -> pd.DataFrame:
    ends, rows = LinkEnds(problem), []
    for order in orders.of_product(problem.product.name).of_kind(OrderKind.PRODUCTION):
        route, available = order.route, order.date + dt.timedelta(ends.days(order.route))
        what = order.date, ends.tail[route[0]], list(route), order.blood_group or None, order.units
        rows.append(
            (*what, order.expected_units, ends.head[route[-1]], available, order.expiry, str(order.status))
        )
    return pd.DataFrame(rows, columns=list(TABLE_COLUMNS["production"]))


def _load(order: Order) -> tuple[str | None, dt.date | None, int]:
    return order.blood_group or None, order.expiry, order.units


def table_orders(
    problem: ProductProblem,
    shipments: pd.DataFrame,
    collections: pd.DataFrame,
    shelves: pd.DataFrame | None = None,
    production: pd.DataFrame | None = None,
) -> Orders:
    """The inverse of `order_tables`, for tables that have passed their check. `shelves` has the next vans."""
    product, today, lines = problem.product.name, problem.date, []
    for date, _, route, _, _, group, units, status in plain_rows(collections):
        order = Order(OrderKind.COLLECTION, product, date, tuple(route), group, round(units))
        order = order._replace(reason=Reason.FIRM if status == Reason.FIRM else "")
        is_later = date > today and status != OrderStatus.ORDER
        lines.append(order._replace(status=OrderStatus.OUTLOOK) if is_later else order)
    for date, _, route, group, units, expected, _, _, expiry, status in (
        plain_rows(production) if production is not None else ()
    ):
        order = Order(OrderKind.PRODUCTION, product, date, tuple(route), group, round(units), expiry)
        lines.append(order._replace(status=OrderStatus(status), expected_units=expected))
    sent: Counter[Order] = Counter()  # an order of plasma has a row for each label
    for route, (*_, label, expiry, units, reason) in _journeys(problem, shipments):
        group = problem.group_of(label)
        sent[Order(OrderKind.SHIPMENT, product, today, route, group, 0, expiry, reason=reason)] += int(units)
    lines += (order._replace(units=units) for order, units in sent.items())
    if shelves is None or shelves["next_van"].isna().all():  # as in the runs of earlier releases
        return Orders(tuple(lines))
    next_vans = {facility: date or None for facility, date in plain_rows(shelves[["facility", "next_van"]])}
    return Orders(tuple(lines), next_vans={product: next_vans})


def shipment_routes(problem: ProductProblem, shipments: pd.DataFrame) -> list[Route]:
    """Each once, from shelf to shelf."""
    return list(dict.fromkeys(route for route, _ in _journeys(problem, shipments)))


def _journeys(problem: ProductProblem, shipments: pd.DataFrame) -> Iterator[tuple[Route, list[Any]]]:
    """Each shipment's route, and the row of its last link."""
    facilities = problem.network.facilities
    shelves, route = set(facilities.id[facilities.holds_stock]), []
    for row in plain_rows(shipments):
        link, _, to, *_ = row
        route.append(link)
        if to in shelves:
            yield tuple(route), row
            route = []


def dispatch_totals(problem: ProductProblem, tables: DispatchTables) -> dict[str, float]:
    """In units, but for the trips and the cost. What is collected, made, short or fetched is today's."""
    shelves, collections, production = tables.shelves, tables.collections, tables.production
    figures = (
        shelves["on_hand"].sum(),
        collections["units"][collections["date"] == problem.date].sum(),
        shelves["received"].sum(),
        shelves["daily_demand"][shelves["facility"].isin(problem.hospitals)].sum(),
        shelves["expected_shortage"].sum(),
        shelves["expected_expiry"].sum(),
        len(morning_trips([(problem, shipment_routes(problem, tables.shipments))])),
        shelves["expected_urgent"].sum(),
        shelves["expected_urgent_cost"].sum(),
        production["expected_units"][production["date"] == problem.date].sum(),
    )
    return dict(zip(DISPATCH_TOTALS, map(float, figures), strict=True))
