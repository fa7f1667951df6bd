"""Amend one product's orders by the least that will do, and say what that is expected to cost."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Finding, quoted
from bloodnet.stock.amendments import Action, AmendedLink, Amendment, AmendmentCost, FixedUnits, amended_links
from bloodnet.stock.due_orders import DueOrder, due_orders, ordered, shortfall_cause, soonest_entry
from bloodnet.stock.least_change import meet_firm_orders
from bloodnet.stock.movements import OrderArrays
from bloodnet.stock.orders import Order, OrderKind, Orders, OrderStatus, Reason
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.plan import plan_outlook
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.product_data import ProductData, product_data
from bloodnet.stock.until_next_van import find_waits, risk_until_next_van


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
    problem: ProductProblem  # with the new amendment last. Its cost leaves out expiry, which is projected
    orders: Orders
    # For each hospital whose stock changes, `risk_until_next_van` before and after.
    risks: tuple[pd.DataFrame, pd.DataFrame]


def amend_orders(
    problem: ProductProblem, before: Orders, requests: Sequence[Request], record: Amendment
) -> AmendedOrders:
    """`record` says who, when, what and why. Its links and its cost are filled in here.

    Raises:
        InputError: The requests cannot all be met, or not without taking from a firm order or a kept van.
    """
    waits, lines = (
        find_waits(problem),
        [order for order in before.lines if order.status != OrderStatus.OUTLOOK],
    )
    moves = OrderArrays.of(waits.data, lines)
    by_link: dict[str, list[Request]] = {}
    for request in requests:
        by_link.setdefault(request.link, []).append(request)
    record = replace(
        record, links=tuple(_amended_link(waits.data, lines, moves, each) for each in by_link.values())
    )
    carried = tuple(replace(each, is_carried=True) for each in problem.amendments)
    data = product_data(replace(problem, amendments=(*carried, record)))

    amended = [_as_requested(order, requests) for order in meet_firm_orders(data, lines)]
    _refuse_shortfalls(data, amended, due_orders(waits.data, moves), requests)
    outlook = _outlook(problem, before, data.problem, amended)
    orders = Orders((*amended, *outlook.lines), {problem.product.name: outlook.findings})

    hospitals = _hospitals_affected(data, lines, amended, list(by_link))
    risks = (
        risk_until_next_van(problem, before, facilities=hospitals, waits=waits),
        risk_until_next_van(data.problem, orders, facilities=hospitals, waits=replace(waits, data=data)),
    )
    cost = _cost(data, _van_spending(data, amended) - _van_spending(data, lines), risks, outlook)
    return AmendedOrders(replace(problem, amendments=(*carried, replace(record, cost=cost))), orders, risks)


def _amended_link(
    data: ProductData, lines: Sequence[Order], moves: OrderArrays, requests: Sequence[Request]
) -> AmendedLink:
    """All that is fixed on one link, once its requests are granted."""
    action, name, paths = requests[0].action, requests[0].link, moves.paths
    link = data.network.links.id.tolist().index(name)
    _refuse_request(data, link, requests)
    load = [lines[at] for at in paths.leg_path[(paths.leg_link == link) & (paths.leg_day == 0)].tolist()]
    total = sum(order.units for order in load)
    if action is Action.REOPEN:
        return AmendedLink(name, action, ())
    if action is Action.CANCEL:
        return AmendedLink(name, action, (FixedUnits("", None, 0),))
    if action is Action.KEEP:
        lots = Counter[FixedUnits]()
        for order in (order for order in load if order.expiry):
            lots[FixedUnits(order.blood_group, order.expiry, 0)] += order.units
        kept = (lot._replace(units=units) for lot, units in sorted(lots.items()))
        return AmendedLink(name, action, (*kept, FixedUnits("", None, total)))

    firm = data.firm.units[data.firm.link == link, :, 0].ravel().tolist()
    names = [*data.problem.groups, ""]
    fixed = {group: int(units) for group, units in zip(names, firm, strict=False) if not np.isnan(units)}
    asked = {request.blood_group: request.units for request in requests}
    if "" in asked:
        in_groups = sum(units for group, units in (fixed | asked).items() if group)
        fixed = fixed if in_groups <= asked[""] else {}
    elif "" in fixed:  # the rest of its load stays as it is
        fixed[""] = sum(asked.values()) + sum(o.units for o in load if o.blood_group not in asked)
    return AmendedLink(
        name, action, tuple(FixedUnits(g, None, n, g in asked) for g, n in sorted((fixed | asked).items()))
    )


def _refuse_request(data: ProductData, link: int, requests: Sequence[Request]) -> None:
    action, name = requests[0].action, requests[0].link
    said, earlier = amended_links(data.problem.amendments).get(name, (None, None))
    if soonest_entry(data)[link] > 0:
        raise InputError(
            f"--{action}: today's units enter {quoted(name)} only on a later day. Name the link by which "
            "they set out, or give this one a row in firm_orders."
        )
    if said and earlier and said.action is Action.KEEP and action in (Action.SEND, Action.CANCEL):
        raise InputError(
            f"--{action}: {quoted(name)} is packed or gone, as {earlier.who} said at {earlier.amended_at} "
            f"UTC ({earlier.why}). If it is back at the store, first amend with --reopen {quoted(name)}."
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
    """What is asked must be met in full, and no other firm order may lose by it."""
    moves, links, faults = OrderArrays.of(data, amended), data.network.links.id, []
    all_due, lacked = due_orders(data, moves), {due[:5]: due.units - due.sent for due in due_before}
    asked = {(each.link, each.blood_group) for each in requests if each.action is Action.SEND}
    reopened = {each.link for each in requests if each.action is Action.REOPEN}
    for due in (due for due in all_due if due.is_unmet and links[due.link] not in reopened):
        how_far = f"Only {due.sent:,} could go" if due.sent else "None could go"
        why = f"{how_far}, as {shortfall_cause(data, moves, all_due, due)}."
        if (
            due.life == NONE
            and (links[due.link], data.problem.groups[due.group] * (due.group != NONE)) in asked
        ):
            faults.append(f"Cannot send {ordered(data, due)}. {why}")
        elif due.units - due.sent > lacked.get(due[:5], 0):
            faults.append(f"That would take from {ordered(data, due)}, which are firm or kept. {why}")
    if faults:
        raise InputError(*faults)


class _Outlook(NamedTuple):
    """The coming days' collections, and what the amendment adds to the supply plan, today included."""

    lines: Sequence[Order]
    findings: tuple[Finding, ...]
    added_spending: float = 0.0
    added_shortage: float = 0.0  # after today


def _outlook(
    problem: ProductProblem, before: Orders, amended_problem: ProductProblem, amended: Sequence[Order]
) -> _Outlook:
    """It is planned again only if today's collections change."""

    def collected(orders: Sequence[Order]) -> dict[tuple[str, ...], int]:
        today = Orders(tuple(orders)).to_carry_out(OrderKind.COLLECTION)
        return {order.route: order.units for order in today}

    if collected(before.lines) == collected(amended):
        later = [order for order in before.lines if order.status == OrderStatus.OUTLOOK]
        return _Outlook(later, before.findings.get(problem.product.name, ()))
    was, now = (
        plan_outlook(problem, collected(before.lines)),
        plan_outlook(amended_problem, collected(amended)),
    )
    return _Outlook(now.lines, now.findings, now.spending - was.spending, now.shortage - was.shortage)


def _hospitals_affected(
    data: ProductData, before: Sequence[Order], after: Sequence[Order], links: Sequence[str]
) -> list[str]:
    """Those that draw on a shelf whose stock changes, and those at the end of an amended link."""
    changed = {order._replace(reason="") for order in before} ^ {order._replace(reason="") for order in after}
    paths, network = OrderArrays.of(data, list(changed)).paths, data.network
    shelves = np.append(paths.source, paths.target)
    is_affected = np.isin(data.demand.point_shelf, shelves[shelves != NONE])
    is_affected |= np.isin(
        network.demand_points.facility, network.links.head[np.isin(network.links.id, links)]
    )
    hospitals: list[str] = data.problem.hospitals[is_affected].tolist()
    return hospitals


def _van_spending(data: ProductData, today: Sequence[Order]) -> float:
    moves = OrderArrays.of(data, [order for order in today if order.kind == OrderKind.SHIPMENT])
    return float(sum(map(np.sum, map(data.network.costs.total, moves.load(data.link_capacity.shape).T))))


def _cost(
    data: ProductData, on_vans: float, risks: tuple[pd.DataFrame, pd.DataFrame], outlook: _Outlook
) -> AmendmentCost:
    """penalties = Σ each hospital's shortage penalty × its added shortage + the same for substitutes."""
    points, (before, after) = data.network.demand_points, risks
    short, substituted = (
        after[name] - before[name] for name in ("expected_shortage", "expected_substitutions")
    )
    penalty = after["facility"].map(dict(zip(data.problem.hospitals, points.shortage_penalty, strict=True)))
    usual_penalty = (
        np.average(data.shelves.shortage_penalty, weights=data.demand.weight) if data.shape[0] else 0
    )
    penalties = (short * penalty).sum() + substituted.sum() * data.product.substitution_penalty
    return AmendmentCost(
        added_spending=on_vans + outlook.added_spending,
        added_shortage=float(short.sum() + outlook.added_shortage),
        added_expiry=0.0,
        added_penalties=float(penalties + outlook.added_shortage * usual_penalty),
    )
