"""What follows from amended orders: the supply that is planned again, the risks, and the expected cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bloodnet.stock.amending import Change
from bloodnet.stock.amendments import AmendmentCost
from bloodnet.stock.diary import with_amended_bookings
from bloodnet.stock.fixed_costs import cost_over_days
from bloodnet.stock.movements import OrderArrays
from bloodnet.stock.orders import Order, OrderKind, Orders, OrderStatus
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.plan import Outlook, plan_outlook
from bloodnet.stock.problem import ProductProblem, StockProblem
from bloodnet.stock.product_data import ProductData
from bloodnet.stock.until_next_van import Waits, find_waits, risk_until_next_van


@dataclass(frozen=True, eq=False)
class AmendedOrders:
    problem: ProductProblem  # with the new amendment last. It lacks its expiry and its changed lines
    orders: Orders
    # For each hospital whose stock changes, `risk_until_next_van` before and after.
    risks: tuple[pd.DataFrame, pd.DataFrame]


def with_effects(family: Sequence[Change]) -> list[AmendedOrders]:
    """For one product, or for donations and their components.

    If some product's supply changes, the outlook and the production of all are planned again. That takes
    both the donations and a component, so if either kind has no orders this morning, the other keeps its own.
    """
    problems = [each.data.problem for each in family]
    is_partial = any(each.component for each in problems) != any(each.separated_into for each in problems)
    if is_partial or not any(each.changes_supply for each in family):
        return [_with_cost(each, each.orders) for each in family]
    was = _outlooks([each.earlier for each in family], [each.before for each in family])
    now = _outlooks(problems, [each.orders for each in family])
    amended = []
    for each, old, new in zip(family, was, now, strict=True):
        spending = _spending(each.earlier, each.orders, new) - _spending(each.earlier, each.before, old)
        amended.append(_with_cost(each, _with_outlook(each, new), spending, new.shortage - old.shortage))
    return amended


def _outlooks(problems: Sequence[ProductProblem], orders: Sequence[Orders]) -> list[Outlook]:
    settled = Orders(tuple(order for each in orders for order in each.lines))
    outlooks = plan_outlook(StockProblem(tuple(problems)), settled)
    return [outlooks[each.product.name] for each in problems]


def _spending(problem: ProductProblem, settled: Orders, outlook: Outlook) -> float:
    """The supply plan's, with the fixed costs of its later sessions. A `Change` has today's."""
    later = (order for order in outlook.lines if order.kind == OrderKind.COLLECTION)
    return outlook.spending + cost_over_days(problem, [*settled.bookings(problem.date), *later])


def _is_settled(order: Order) -> bool:
    return order.status == OrderStatus.ORDER and order.kind != OrderKind.PRODUCTION


def _with_outlook(change: Change, outlook: Outlook) -> Orders:
    data, name = change.data, change.data.product.name
    planned = (
        order for order in with_amended_bookings(data.problem, outlook.lines) if not _is_settled(order)
    )
    # A store's next supply may have moved, and is found again from the new lines.
    supplied = set(data.network.facilities.id[data.routes.end]) - set(data.problem.hospitals)
    next_vans = {at: day for at, day in change.orders.next_vans.get(name, {}).items() if at not in supplied}
    return Orders(
        (*filter(_is_settled, change.orders.lines), *planned), {name: outlook.findings}, {name: next_vans}
    )


def _with_cost(change: Change, orders: Orders, on_supply: float = 0, short_later: float = 0) -> AmendedOrders:
    """`on_supply` and `short_later` are what the change adds to the supply plan's spending and shortage."""
    data, waits = change.data, find_waits(change.earlier, change.before)
    *carried, record = data.problem.amendments
    hospitals = _hospitals_affected(waits, change.before, orders, [each.link for each in record.links])
    risks = (
        risk_until_next_van(change.earlier, change.before, facilities=hospitals, waits=waits),
        risk_until_next_van(data.problem, orders, facilities=hospitals, waits=replace(waits, data=data)),
    )
    record = replace(record, cost=_cost(data, change.added_spending + on_supply, short_later, risks))
    return AmendedOrders(replace(data.problem, amendments=(*carried, record)), orders, risks)


def _hospitals_affected(waits: Waits, before: Orders, after: Orders, links: Sequence[str]) -> list[str]:
    """Those that draw or call on a shelf whose stock changes, and those at the end of an amended link."""
    data, shared = waits.data, waits.shared.of_facility
    was, now = (
        {order._replace(reason="") for order in each.lines if order.date == data.problem.date}
        for each in (before, after)
    )
    paths, network = OrderArrays.of(data, list(was ^ now)).paths, data.network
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


def _cost(
    data: ProductData, spending: float, short_later: float, risks: tuple[pd.DataFrame, pd.DataFrame]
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
        added_spending=spending + float(urgently.sum()),
        added_shortage=float(short.sum() + short_later),
        added_expiry=0.0,
        added_penalties=float(penalties + short_later * usual_penalty),
    )
