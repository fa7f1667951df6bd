"""Vans that are packed or gone. Their bags are fixed by number, and are set aside before anything is planned.

A kept bag that its sender no longer has in stock is dropped from the orders, and no other takes its place.
"""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, Finding, Severity, counted, name_list, quoted
from bloodnet.stock.amendments import Action, AmendedLink, FixedUnits, KeptBags, amended_links
from bloodnet.stock.movements import OrderArrays, movements
from bloodnet.stock.orders import Order, OrderKind, Orders
from bloodnet.stock.picking import bag_of, bags_on_hand
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.product_data import ProductData
from bloodnet.stock.tables import LinkEnds, plain_rows, route_name


def kept_link(problem: ProductProblem, link: str, orders: Iterable[Order], bags: pd.DataFrame) -> AmendedLink:
    """The link, fixed as one run's orders and `bags` have it."""
    today = _entering_today(problem, link, orders)
    if collected := sum(order.units for order in today if order.kind == OrderKind.COLLECTION):
        if collected < sum(order.units for order in today):
            raise InputError(
                f"--keep: {quoted(link)} carries both donations and shipments today. Name the link by which "
                "each sets out."
            )
        return AmendedLink(link, Action.KEEP, (FixedUnits("", collected),))
    return AmendedLink(link, Action.KEEP, bags=_bags_of(problem, today, bags))


def _entering_today(problem: ProductProblem, link: str, orders: Iterable[Order]) -> list[Order]:
    ends = LinkEnds(problem)
    taking = (order for order in orders if order.date == problem.date and link in order.route)
    return [order for order in taking if not ends.days(order.route[: order.route.index(link)])]


def _bags_of(problem: ProductProblem, orders: Iterable[Order], bags: pd.DataFrame) -> tuple[KeptBags, ...]:
    on_link = {(route_name(order.route), order.blood_group, order.expiry): order for order in orders}
    kept = []
    for name, sender, to, group, expiry, units, *label in plain_rows(bags):
        if order := on_link.get((name, problem.group_of(group), expiry)):
            kept.append(KeptBags(order.route, sender, to, group, expiry, str(order.reason), units, *label))
    return tuple(kept)


def feeding_links(
    problem: ProductProblem, link: str, orders: Sequence[Order], bags: pd.DataFrame
) -> set[str]:
    """The links that bring this one's bags to its sender. If it is packed, then they have arrived."""
    ends = LinkEnds(problem)
    awaited = {
        (each.arrives_from, each.sender)
        for each in _bags_of(problem, _entering_today(problem, link, orders), bags)
        if each.arrives_from
    }
    routes = (order.route for order in orders if order.date == problem.date and not ends.days(order.route))
    return {route[0] for route in routes if (ends.tail[route[0]], ends.head[route[-1]]) in awaited}


def kept_bags(problem: ProductProblem) -> dict[KeptBags, int]:
    """Every kept van's bags, and how many of each can still be ordered."""
    said = (each for each, _ in amended_links(problem.amendments).values())
    found = dict.fromkeys((bags for each in said for bags in each.bags), 0)
    if not found:
        return found
    ends, at_hand = LinkEnds(problem), bags_on_hand(problem)
    facilities = problem.network.facilities
    origins, shelves = (set(facilities.id[flag]) for flag in (facilities.is_origin, facilities.holds_stock))
    waiting = [each for each in found if _can_travel(each, ends, shelves, problem.date)]
    is_moving = True
    while is_moving:  # again, for those that another kept van has just brought
        is_moving = False
        for each in waiting:
            group, bag, lacking = problem.group_of(each.blood_group), bag_of(each), each.units - found[each]
            there = at_hand[each.sender, group, each.expiry]
            # Today's collection is kept too, and is not in the stock.
            if units := lacking if each.arrives_from in origins else min(lacking, there[bag]):
                found[each], is_moving = found[each] + units, True
                there[bag] -= units
                if not ends.days(each.route):
                    further_on = at_hand[each.to, group, each.expiry]
                    further_on[bag._replace(arrives_from=each.sender)] += units
    return found


def _can_travel(bags: KeptBags, ends: LinkEnds, shelves: set[str], today: dt.date) -> bool:
    """The network may have been edited since."""
    route = bags.route
    if not ends.tail.keys() >= set(route) or any(ends.head[a] != ends.tail[b] for a, b in pairwise(route)):
        return False
    stops = [ends.tail[route[0]], *(ends.head[link] for link in route)]
    is_same = [stop for stop in stops if stop in shelves] == [bags.sender, bags.to] == [stops[0], stops[-1]]
    return is_same and (bags.expiry - today).days >= ends.days(route)


def set_aside_kept(data: ProductData) -> tuple[ProductData, list[Order]]:
    """What is left to plan once the kept vans have gone, and their orders."""
    problem, said = data.problem, amended_links(data.problem.amendments)
    links = [name for name, (each, _) in said.items() if each.action is Action.KEEP and not each.fixed]
    if not links:
        return data, []
    units: Counter[Order] = Counter()
    for each, count in kept_bags(problem).items():
        line = each.route, problem.group_of(each.blood_group), 0, each.expiry
        units[Order(OrderKind.SHIPMENT, data.product.name, problem.date, *line, reason=each.reason)] += count
    orders = [order._replace(units=count) for order, count in (+units).items()]

    # A kept van may share a link with others, and that link may have a firm order.
    kept, firm = OrderArrays.of(data, orders), data.firm.units.copy()
    load = kept.load(data.link_capacity.shape)
    capacity = (data.link_capacity - load).clip(0)
    capacity[np.isin(data.network.links.id, links), 0] = 0
    firm[:, -1] -= load[data.firm.link]
    for group in np.unique(kept.group):
        of_group = kept._replace(units=kept.units * (kept.group == group))
        firm[:, group] -= of_group.load(load.shape)[data.firm.link]
    stock, still_firm = movements(data, Orders(tuple(orders))).moved, data.firm._replace(units=firm.clip(0))
    return replace(data, stock=stock, link_capacity=capacity, firm=still_firm), orders


def lost_bag_findings(problem: ProductProblem) -> Iterator[Finding]:
    """A warning for each kept van with bags that the count has neither at their sender nor further on."""
    dropped = {each: each.units - units for each, units in kept_bags(problem).items() if units < each.units}
    if not dropped:
        return
    counted_at = set(map(tuple, problem.stock[["facility", "unit_id"]].to_numpy()))
    delivered = {each.unit_id for each in dropped if each.unit_id and (each.to, each.unit_id) in counted_at}
    for link, (said, _) in amended_links(problem.amendments).items():
        if lost := [each for each in said.bags if each in dropped and each.unit_id not in delivered]:
            numbers = sorted({each.unit_id for each in lost} - {""})
            which = name_list(numbers) if numbers else counted(sum(dropped[each] for each in lost), "unit")
            text = (
                f"{quoted(link)} is packed or gone with {which}, which the stock no longer has as fit to "
                "send. The store must find out why. If a bag is recalled, it must stop the van or telephone "
                "the hospital."
            )
            yield Finding(Code.KEPT_VAN_LOST_BAGS, link, text, Severity.ACT_TODAY)
