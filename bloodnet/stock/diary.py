"""When new units can come: from the diary, the bookings and the laboratories, and from donors yet to book."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from bloodnet.model.arrays import Flags, Floats
from bloodnet.stock.amendments import amended_bookings
from bloodnet.stock.firm_orders import firm_orders
from bloodnet.stock.orders import Order, OrderKind, OrderStatus
from bloodnet.stock.paths import NONE
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.product_data import ProductData


def booked_donors(data: ProductData) -> Floats:
    """[route, day]: the firm order on its first link, or NaN where it has none."""
    firm, first, group = data.firm, data.routes.first_link, data.route_group
    if data.donor_share.max() == 1:
        group = np.where(group == NONE, data.donor_share.argmax(), group)
    booked = np.full((len(first), firm.units.shape[-1]), np.nan)
    route = np.flatnonzero(np.isin(first, firm.link) & ~data.is_production)
    row = np.searchsorted(firm.link, first[route])
    booked[route] = np.fmin(firm.total[row], firm.units[row, group[route]])
    return booked


def diary_on(problem: ProductProblem, link: int, day: int) -> float:
    """The donors whom the table firm_orders has on a link, whatever was amended. NaN where it has no row."""
    diary = firm_orders(replace(problem, amendments=()), day, 1)
    return float(diary.least[diary.link == link].item()) if link in diary.link else np.nan


def with_amended_bookings(problem: ProductProblem, orders: Iterable[Order]) -> list[Order]:
    """A policy takes an amended booking for a firm order, but it is in no diary and is still to be placed."""
    links, amended = problem.network.links, amended_bookings(problem.amendments)
    to_place = {
        (links.id[link], problem.date + dt.timedelta(notice))
        for link in np.flatnonzero(np.isin(links.id, list(amended))).tolist()
        if (notice := int(links.notice[link])) and np.isnan(diary_on(problem, link, notice))
    }
    return [
        order._replace(status=OrderStatus.ORDER, reason="")
        if (order.route[0], order.date) in to_place
        else order
        for order in orders
    ]


def has_donors_today(data: ProductData) -> Flags:
    """[route]: its donors come when they are asked, or are in today's diary."""
    return np.asarray(~data.is_production & ((data.routes.notice == 0) | (booked_donors(data)[:, 0] >= 1)))


def supply_days(data: ProductData, orders: Iterable[Order], days: int) -> Flags:
    """[route, day]: units are to set out on it then, or a later morning could still order some.

    Whether its links are open is not asked. A laboratory makes only what the `orders` foresee, since its
    donations are not part of a component's problem.
    """
    routes, booked = data.routes, booked_donors(data)[:, :days]
    has_supply = (np.arange(days) > routes.notice[:, None]) & ~data.is_production[:, None]
    has_supply[:, : booked.shape[1]] |= booked >= 1
    position = {routes.link_ids(route): route for route in range(len(routes))}
    for order in orders:
        day = (order.date - data.problem.date).days
        if order.kind != OrderKind.SHIPMENT and order.units and day < days and order.route in position:
            has_supply[position[order.route], day] = True
    return has_supply
