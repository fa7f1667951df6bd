"""Amend one product's orders by the least that will do."""

from collections import Counter, defaultdict
from collections.abc import Sequence, Set
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import name_list, quoted
from bloodnet.model.arrays import Ints
from bloodnet.stock.amendments import (
    Action,
    AmendedLink,
    Amendment,
    ChangedLine,
    FixedUnits,
    Request,
    amended_links,
)
from bloodnet.stock.due_orders import DueOrder, due_orders, ordered, shortfall_cause, soonest_entry
from bloodnet.stock.fixed_costs import Charge, charges_of, total_cost
from bloodnet.stock.kept_vans import kept_link, set_aside_kept
from bloodnet.stock.least_change import meet_firm_orders
from bloodnet.stock.movements import OrderArrays
from bloodnet.stock.orders import Order, OrderKind, Orders, OrderStatus, Reason
from bloodnet.stock.paths import NONE
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.product_data import ProductData, product_data
from bloodnet.stock.rebooking import rebooked
from bloodnet.stock.tables import DispatchTables, plain_rows, route_name


@dataclass(frozen=True, eq=False)
class Change:
    """One product's morning, before and after an amendment. amendment_effects.py says what follows."""

    earlier: ProductProblem
    before: Orders
    data: ProductData  # with the new amendment last. It lacks its cost and its changed lines
    orders: Orders  # with the outlook as it was
    added_spending: float  # on today's vans, and on fixed costs

    @property
    def changes_supply(self) -> bool:
        """Whether other donors give or are booked, or a link from a laboratory is amended."""

        def new_units(orders: Orders) -> set[Order]:
            return {each._replace(reason="") for each in orders.lines if each.kind != OrderKind.SHIPMENT}

        amended = [each.link for each in self.data.problem.amendments[-1].links]
        is_made = np.isin(self.data.network.links.id[_production_links(self.data)], amended).any()
        return bool(is_made) or new_units(self.before) != new_units(self.orders)


def amend_orders(
    problem: ProductProblem,
    before: Orders,
    bags: pd.DataFrame,
    requests: Sequence[Request],
    record: Amendment,
    paid: Set[Charge] = frozenset(),
) -> Change:
    """`bags` are those of `before`. `record` says who, when, what and why, and is given its links.
    `paid` are the fixed costs that the morning's other products pay in any case.

    Raises:
        InputError: The requests cannot all be met, or not without taking from a firm order or a kept van.
    """
    earlier, lines, links = product_data(problem), list(before.lines), []
    # Those that book fewer go first, and make room for the rest.
    for request in sorted((each for each in requests if each.date), key=lambda each: each.units):
        said, lines = rebooked(earlier, lines, request)
        links.append(said)
    requests = [each for each in requests if not each.date]
    today = [order for order in lines if order.date == problem.date]
    for link in dict.fromkeys(each.link for each in requests):
        links.append(_amended_link(earlier, today, bags, [each for each in requests if each.link == link]))
    carried = (replace(each, is_carried=True) for each in problem.amendments)
    data = product_data(replace(problem, amendments=(*carried, replace(record, links=tuple(links)))))

    amended = [_as_requested(order, requests) for order in _with_least_change(data, today, requests, paid)]
    _refuse_shortfalls(data, amended, due_orders(earlier, OrderArrays.of(earlier, today)), requests)
    orders = replace(before, lines=(*amended, *(order for order in lines if order.date != problem.date)))
    return Change(
        problem, before, data, orders, _spending(data, amended, paid) - _spending(data, today, paid)
    )


def _production_links(data: ProductData) -> Ints:
    return data.routes.leg_link[data.is_production[data.routes.leg_path]]


def _with_least_change(
    data: ProductData, lines: Sequence[Order], requests: Sequence[Request], paid: Set[Charge]
) -> list[Order]:
    """The orders that stay are in their earlier places."""
    left, kept = set_aside_kept(data)
    was_kept = {
        each.route for said, _ in amended_links(data.problem.amendments).values() for each in said.bags
    }
    if not (named := sorted({each.link for each in requests if each.action is not Action.KEEP})):
        return list(lines)
    if Counter(order for order in lines if order.route in was_kept) != Counter(kept):
        raise InputError(
            f"A van that is packed or gone has bags that came by {name_list(named)}. Reopen that van too."
        )
    paid = paid | charges_of(data.problem, kept)
    changed = meet_firm_orders(left, [order for order in lines if order.route not in was_kept], paid)
    place = {order.emptied: at for at, order in enumerate(lines)}
    return sorted([*kept, *changed], key=lambda order: place.get(order.emptied, len(place)))


def _amended_link(
    data: ProductData, lines: Sequence[Order], bags: pd.DataFrame, requests: Sequence[Request]
) -> AmendedLink:
    """All that is fixed on one link, once its requests are granted."""
    action, name = requests[0].action, requests[0].link
    link = data.network.links.id.tolist().index(name)
    _refuse_request(data, link, requests)
    if action is Action.REOPEN:
        return AmendedLink(name, action)
    if action is Action.CANCEL:
        return AmendedLink(name, action, (FixedUnits("", 0),))
    if action is Action.KEEP:
        return kept_link(data.problem, name, lines, bags)

    firm = data.firm.units[data.firm.link == link, :, 0].ravel().tolist()
    names = [*data.problem.groups, ""]
    fixed = {group: int(units) for group, units in zip(names, firm, strict=False) if not np.isnan(units)}
    asked = {request.blood_group: request.units for request in requests}
    if "" in asked:  # groups that were fixed before give way, if they would rule out the total
        in_groups = [units for group, units in (fixed | asked).items() if group]
        has_free_group = len(in_groups) < len(data.problem.groups)
        fixed = (
            fixed if sum(in_groups) == asked[""] or (sum(in_groups) < asked[""] and has_free_group) else {}
        )
    elif "" in fixed:  # the rest of its load stays as it is
        rest = (order.units for order in lines if name in order.route and order.blood_group not in asked)
        fixed[""] = sum(asked.values()) + sum(rest)
    units = sorted((fixed | asked).items())
    return AmendedLink(name, action, tuple(FixedUnits(group, n, group in asked) for group, n in units))


def _refuse_request(data: ProductData, link: int, requests: Sequence[Request]) -> None:
    action, name = requests[0].action, requests[0].link
    if soonest_entry(data)[link] > 0:
        raise InputError(
            f"--{action}: today's units enter {quoted(name)} only on a later day. Name the link by which "
            "they set out, or give this one a row in firm_orders."
        )
    if action is Action.KEEP and link in _production_links(data):
        raise InputError(
            f"--keep: {quoted(name)} carries what a laboratory makes, which is not known until today's "
            "donors have given. Fix the most to make with --send."
        )
    for van, (said, by) in amended_links(data.problem.amendments).items():
        is_in_the_way = said.action is Action.KEEP and van == name
        is_in_the_way |= action is Action.CANCEL and any(name in each.route for each in said.bags)
        if is_in_the_way and action in (Action.SEND, Action.CANCEL):
            raise InputError(
                f"--{action}: {quoted(van)} is packed or gone, as {by.who} said at {by.amended_at} UTC "
                f"({by.why}). If it is back at the store, first amend with --reopen {quoted(van)}."
            )
    groups = sum(request.units for request in requests if request.blood_group)
    if action is Action.SEND and any(not each.blood_group and each.units < groups for each in requests):
        raise InputError(
            f"--send: the groups for {quoted(name)} come to {groups:,}, which is over its total."
        )


def _as_requested(order: Order, requests: Sequence[Request]) -> Order:
    is_asked = any(
        each.action is Action.SEND
        and each.link in order.route
        and each.blood_group in ("", order.blood_group)
        for each in requests
    )
    return order._replace(reason=Reason.FIRM) if is_asked else order


def _refuse_shortfalls(
    data: ProductData, amended: Sequence[Order], due_before: Sequence[DueOrder], requests: Sequence[Request]
) -> None:
    """What is asked must be met in full. No other firm order may lose by it, unless a link is cancelled."""
    moves, links, faults = OrderArrays.of(data, amended), data.network.links.id, []
    all_due, sent_before = (
        due_orders(data, moves),
        {(due.link, due.day, due.group): due.sent for due in due_before},
    )
    asked = {(each.link, each.blood_group) for each in requests if each.action is Action.SEND}
    named = {each.link for each in requests}
    has_cancelled = any(each.action is Action.CANCEL for each in requests)
    for due in (due for due in all_due if due.is_unmet):
        if (
            due.link in _production_links(data)
            and due.sent < due.units <= data.link_capacity[due.link, due.day]
        ):
            continue  # it is the most to make, and the production is still to be planned again
        how_far = f"Only {due.sent:,} could go" if due.sent else "None could go"
        why = f"{how_far}, as {shortfall_cause(data, moves, all_due, due)}."
        is_asked = (links[due.link], data.problem.groups[due.group] * (due.group != NONE)) in asked
        if links[due.link] in named and due.sent > due.units:
            faults.append(f"Cannot keep to {ordered(data, due)}: {due.sent:,} are packed or gone already.")
        elif is_asked:
            faults.append(f"Cannot send {ordered(data, due)}. {why}")
        elif (
            due.sent < sent_before.get((due.link, due.day, due.group), 0)
            and due.is_short
            and not has_cancelled
        ):
            faults.append(
                f"That would take from the firm order for {ordered(data, due)}. {why} Amend that too."
            )
    if faults:
        raise InputError(*faults)


def _spending(data: ProductData, today: Sequence[Order], paid: Set[Charge]) -> float:
    """On today's vans, and on the fixed costs of its sessions. The outlook has the rest for the donors."""
    fixed = total_cost(charges_of(data.problem, today) - paid)
    moves = OrderArrays.of(data, [order for order in today if order.kind == OrderKind.SHIPMENT])
    return fixed + float(
        sum(map(np.sum, map(data.network.costs.total, moves.load(data.link_capacity.shape).T)))
    )


def changed_lines(
    problem: ProductProblem, before: DispatchTables, after: DispatchTables
) -> tuple[ChangedLine, ...]:
    """Today's collections, bookings and production, and the vans' lines, whose units or bags differ."""
    loads: dict[tuple[str, ...], tuple[Counter[object], Counter[object]]] = defaultdict(
        lambda: (Counter(), Counter())
    )
    for side, tables in enumerate((before, after)):
        for link, sender, to, label, expiry, units, *bag in plain_rows(tables.bags):
            loads[link, sender, to, problem.group_of(label), ""][side][label, expiry, *bag] += units
        for date, site, route, shelf, _, group, units, status in plain_rows(tables.collections):
            if date == problem.date or status == OrderStatus.ORDER:
                booked_for = str(date) * (date > problem.date)
                loads[route_name(route), site, shelf, group, booked_for][side][date] += round(units)
        for date, laboratory, route, group, units, _, shelf, *_ in plain_rows(tables.production):
            if date == problem.date:
                loads[route_name(route), laboratory, shelf, group, ""][side][date] += round(units)
    return tuple(
        ChangedLine(link, sender, to, group, was.total(), now.total(), booked_for)
        for (link, sender, to, group, booked_for), (was, now) in sorted(loads.items())
        if +was != +now
    )
