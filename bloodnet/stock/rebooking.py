"""Amend the booking that is placed today: the donors for the day that is a link's notice ahead."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import counted, quoted
from bloodnet.stock.amendments import Action, AmendedLink, FixedUnits, Request
from bloodnet.stock.diary import diary_on
from bloodnet.stock.movements import OrderArrays
from bloodnet.stock.orders import Order, OrderKind, OrderStatus, Reason
from bloodnet.stock.paths import daily_capacity, first_unit_cost
from bloodnet.stock.product_data import ProductData


def rebooked(data: ProductData, lines: Sequence[Order], request: Request) -> tuple[AmendedLink, list[Order]]:
    """The request as it is recorded, and all the product's lines after it."""
    assert request.date
    link = data.network.links.id.tolist().index(request.link)
    _refuse_request(data, link, request)
    if request.action is Action.REOPEN:
        return AmendedLink(request.link, Action.BOOK), list(lines)
    own = [order for order in lines if (order.route[0], order.date) == (request.link, request.date)]
    donors = sum(order.units for order in own) if request.action is Action.KEEP else request.units
    others = [order for order in lines if order not in own]
    booked = _shared_out(data, link, donors, own, others)
    if (most := sum(order.units for order in booked)) < donors:
        room = f"has room for only {most:,}" if most else "is closed or full"
        raise InputError(
            f"Cannot book {counted(donors, 'donor')} on {quoted(request.link)} for {request.date}. "
            f"The session, or the way on from it, {room}."
        )
    return AmendedLink(request.link, Action.BOOK, (FixedUnits("", donors),)), [*others, *booked]


def _refuse_request(data: ProductData, link: int, request: Request) -> None:
    links, start = data.network.links, f"--{request.action}: {quoted(request.link)}"
    notice = int(links.notice[link])
    if not notice:
        raise InputError(
            f"{start} has no notice, so only today's orders can be amended. Leave out the date, or give "
            f"{request.date} a row in firm_orders."
        )
    if request.date != (date := data.problem.date + dt.timedelta(notice)):
        raise InputError(
            f"{start} has {counted(notice, 'day')} of notice, so today's booking is for {date}. "
            f"For {request.date}, change the diary (firm_orders) and dispatch again."
        )
    if not np.isnan(diary_on(data.problem, link, notice)):
        raise InputError(
            f"{start} is in the diary for {date} already. Change it there (firm_orders), and dispatch again."
        )
    if request.blood_group not in ("", links.blood_group[link]):
        raise InputError(f"{start} does not call its donors by that group. Give the total.")


def _shared_out(
    data: ProductData, link: int, donors: int, own: Sequence[Order], others: Sequence[Order]
) -> list[Order]:
    """As many as fit on the link's routes: first as they were booked, and then the cheapest way."""
    routes, notice = data.routes, int(data.network.links.notice[link])
    date, days = data.problem.date + dt.timedelta(notice), notice + int(routes.days.max(initial=0)) + 1
    room = daily_capacity(replace(data.problem, amendments=()), 0, days)
    # The outlook gives way, as it is planned again.
    settled = [
        order
        for order in others
        if order.kind == OrderKind.COLLECTION
        and (order.status == OrderStatus.ORDER or order.reason == Reason.FIRM)
    ]
    paths, units = OrderArrays.of(data, settled).paths, np.array([order.units for order in settled])
    enters = np.array([(order.date - data.problem.date).days for order in settled], int)[paths.leg_path]
    enters += paths.leg_day
    np.subtract.at(
        room, (paths.leg_link[enters < days], enters[enters < days]), units[paths.leg_path][enters < days]
    )

    cost = routes.cost(first_unit_cost(data.network)) / routes.multiplier
    by_cost = sorted(np.flatnonzero(routes.first_link == link).tolist(), key=cost.item)
    earlier, booked = {order.route: order.units for order in own}, dict.fromkeys(by_cost, 0)
    for is_as_before in (True, False):
        for route in by_cost:
            wanted = donors - sum(booked.values())
            wanted = min(wanted, earlier.get(routes.link_ids(route), 0)) if is_as_before else wanted
            booked[route] += routes.reserve(route, wanted, room[:, notice:])
    return [data.collection(date, route, count) for route, count in booked.items() if count]
