"""Amend one product's orders by the least that will do, and say what that is expected to cost."""

from collections import Counter, defaultdict
from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Finding, name_list, quoted
from bloodnet.stock.amendments import (
    Action,
    AmendedLink,
    Amendment,
    AmendmentCost,
    ChangedLine,
    FixedUnits,
    amended_links,
)
from bloodnet.stock.due_orders import DueOrder, due_orders, ordered, shortfall_cause, soonest_entry
from bloodnet.stock.fixed_costs import Charge, charges_of, total_cost
from bloodnet.stock.kept_vans import kept_link, set_aside_kept
from bloodnet.stock.least_change import meet_firm_orders
from bloodnet.stock.movements import OrderArrays
from bloodnet.stock.orders import Order, OrderKind, Orders, OrderStatus, Reason
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.plan import plan_outlook
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.product_data import ProductData, product_data
from bloodnet.stock.tables import DispatchTables, plain_rows, route_name
from bloodnet.stock.until_next_van import Waits, find_waits, risk_until_next_van


class Request(NamedTuple):
    """One thing that a person asks of one link."""

    action: Action
    link: str
    blood_group: str = ""  # to send. "" is the total
    units: int = 0

    def __str__(self) -> str:
        load = f"={self.blood_group}{':' * bool(self.blood_group)}{self.units}"
        return f"{self.action} {self.link}" + load * (self.action is Action.SEND)


@dataclass(frozen=True, eq=False)
class AmendedOrders:
    problem: ProductProblem  # with the new amendment last. It lacks its expiry and its changed lines
    orders: Orders
    # For each hospital whose stock changes, `risk_until_next_van` before and after.
    risks: tuple[pd.DataFrame, pd.DataFrame]


def amend_orders(
    problem: ProductProblem,
    before: Orders,
    bags: pd.DataFrame,
    requests: Sequence[Request],
    record: Amendment,
    paid: Set[Charge] = frozenset(),
) -> AmendedOrders:
    """`bags` are those of `before`. `record` says who, when, what and why, and is given its links and cost.
    `paid` are the fixed costs that the morning's other products pay in any case.

    Raises:
        InputError: The requests cannot all be met, or not without taking from a firm order or a kept van.
    """
    waits = find_waits(problem, before)
    lines = [order for order in before.lines if order.date == problem.date]
    by_link: dict[str, list[Request]] = {}
    for request in requests:
        by_link.setdefault(request.link, []).append(request)
    links = tuple(_amended_link(waits.data, lines, bags, each) for each in by_link.values())
    carried = tuple(replace(each, is_carried=True) for each in problem.amendments)
    data = product_data(replace(problem, amendments=(*carried, replace(record, links=links))))

    amended = [_as_requested(order, requests) for order in _with_least_change(data, lines, requests, paid)]
    _refuse_shortfalls(data, amended, due_orders(waits.data, OrderArrays.of(waits.data, lines)), requests)
    outlook = _outlook(waits, before, data, amended)
    orders = Orders((*amended, *outlook.lines), {problem.product.name: outlook.findings}, before.next_vans)

    hospitals = _hospitals_affected(waits, lines, amended, list(by_link))
    risks = (
        risk_until_next_van(problem, before, facilities=hospitals, waits=waits),
        risk_until_next_van(data.problem, orders, facilities=hospitals, waits=replace(waits, data=data)),
    )
    cost = _cost(data, _spending(data, amended, paid) - _spending(data, lines, paid), risks, outlook)
    record = replace(record, links=links, cost=cost)
    return AmendedOrders(replace(problem, amendments=(*carried, record)), orders, risks)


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


class _Outlook(NamedTuple):
    """The coming days' collections, and what the amendment adds to the supply plan, today included."""

    lines: Sequence[Order]
    findings: tuple[Finding, ...]
    added_spending: float = 0.0
    added_shortage: float = 0.0  # after today


def _outlook(waits: Waits, before: Orders, data: ProductData, amended: Sequence[Order]) -> _Outlook:
    """It is planned again only if today's collections change."""

    def collected(orders: Sequence[Order]) -> dict[tuple[str, ...], int]:
        today = Orders(tuple(orders)).setting_out(data.problem.date, OrderKind.COLLECTION)
        return {order.route: order.units for order in today}

    if collected(before.lines) == collected(amended):
        later = [order for order in before.lines if order.status == OrderStatus.OUTLOOK]
        return _Outlook(later, before.findings.get(data.product.name, ()))
    was = plan_outlook(waits.data, waits.sourcing, collected(before.lines))
    now = plan_outlook(data, waits.sourcing, collected(amended))
    return _Outlook(now.lines, now.findings, now.spending - was.spending, now.shortage - was.shortage)


def _hospitals_affected(
    waits: Waits, before: Sequence[Order], after: Sequence[Order], links: Sequence[str]
) -> list[str]:
    """Those that draw or call on a shelf whose stock changes, and those at the end of an amended link."""
    data, shared = waits.data, waits.shared.of_facility
    changed = {order._replace(reason="") for order in before} ^ {order._replace(reason="") for order in after}
    paths, network = OrderArrays.of(data, list(changed)).paths, data.network
    shelves = np.append(paths.source, paths.target)
    is_affected = np.isin(data.demand.point_shelf, shelves[shelves != NONE])
    is_affected |= np.isin(
        network.demand_points.facility, network.links.head[np.isin(network.links.id, links)]
    )
    points = network.demand_points.facility
    touched = np.append(shared[data.shelves.facility[shelves[shelves != NONE]]], shared[points[is_affected]])
    is_affected |= np.isin(shared[points], touched[touched != NONE])
    hospitals: list[str] = data.problem.hospitals[is_affected].tolist()
    return hospitals


def _spending(data: ProductData, today: Sequence[Order], paid: Set[Charge]) -> float:
    """On today's vans, and on the fixed costs of its sessions. The outlook has the rest for the donors."""
    fixed = total_cost(charges_of(data.problem, today) - paid)
    moves = OrderArrays.of(data, [order for order in today if order.kind == OrderKind.SHIPMENT])
    return fixed + float(
        sum(map(np.sum, map(data.network.costs.total, moves.load(data.link_capacity.shape).T)))
    )


def _cost(
    data: ProductData, on_vans: float, risks: tuple[pd.DataFrame, pd.DataFrame], outlook: _Outlook
) -> AmendmentCost:
    """penalties = Σ each hospital's shortage penalty × its added shortage + the same for substitutes."""
    points, (before, after) = data.network.demand_points, risks
    short, substituted, urgently = (
        after[name] - before[name]
        for name in ("expected_shortage", "expected_substitutions", "expected_urgent_cost")
    )
    penalty = after["facility"].map(dict(zip(data.problem.hospitals, points.shortage_penalty, strict=True)))
    usual_penalty = (
        np.average(data.shelves.shortage_penalty, weights=data.demand.weight) if data.shape[0] else 0
    )
    penalties = (short * penalty).sum() + substituted.sum() * data.product.substitution_penalty
    return AmendmentCost(
        added_spending=on_vans + float(urgently.sum()) + outlook.added_spending,
        added_shortage=float(short.sum() + outlook.added_shortage),
        added_expiry=0.0,
        added_penalties=float(penalties + outlook.added_shortage * usual_penalty),
    )


def changed_lines(
    problem: ProductProblem, before: DispatchTables, after: DispatchTables
) -> tuple[ChangedLine, ...]:
    """Today's collections and the vans' lines whose units or bags differ."""
    loads: dict[tuple[str, ...], tuple[Counter[object], Counter[object]]] = defaultdict(
        lambda: (Counter(), Counter())
    )
    for side, tables in enumerate((before, after)):
        for link, sender, to, label, expiry, units, *bag in plain_rows(tables.bags):
            loads[link, sender, to, problem.group_of(label)][side][label, expiry, *bag] += units
        for date, site, route, shelf, _, group, units, _ in plain_rows(tables.collections):
            loads[route_name(route), site, shelf, group][side][date] += round(units) * (date == problem.date)
    return tuple(
        ChangedLine(link, sender, to, group, was.total(), now.total())
        for (link, sender, to, group), (was, now) in sorted(loads.items())
        if +was != +now
    )
