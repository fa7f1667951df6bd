"""Plasma is planned by ABO, but its bags are labelled AB+ or AB-, and packers and users' SQL go by the label.

Only a problem's `stock` and the pick lists know the labels. This splits a dispatch's other tables by them,
and joins the shelves again for those who judge risks.
"""

import datetime as dt
from collections import Counter, defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from bloodnet.stock.orders import Orders
from bloodnet.stock.picking import bags_on_hand, pick_bags
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.tables import DispatchTables, order_tables, plain_rows, production_table, route_name

if TYPE_CHECKING:  # the sheet needs this file, and must not load the planner
    from bloodnet.stock.projection import Projection

_COUNTS = ("on_hand", "received", "sent")
_SHARED_OUT = (
    "daily_demand",
    "expected_shortage",
    "expected_expiry",
    "expected_urgent",
    "expected_urgent_cost",
)

_Units = Counter[tuple[str, str, dt.date]]  # by facility, label and expiry


def dispatch_tables(
    problem: ProductProblem,
    orders: Orders,
    projection: "Projection",
    earlier_bags: pd.DataFrame | None = None,
) -> DispatchTables:
    """With the bags picked, and each unit under its own label. `earlier_bags` are as for `pick_bags`."""
    bags, production = pick_bags(problem, orders, earlier_bags), production_table(problem, orders)
    if not problem.has_finer_labels:
        return DispatchTables(
            *order_tables(problem, orders), projection.shelves, projection.expiring, bags, production
        )
    on_hand, received, sent = _Units(), _Units(), _Units()
    for (facility, _, expiry), held in bags_on_hand(problem).items():
        for bag, units in held.items():
            on_hand[facility, bag.label, expiry] += units
    for _, sender, to, label, expiry, units, *_ in plain_rows(bags):
        sent[sender, label, expiry] += units
        received[to, label, expiry] += units
    return DispatchTables(
        *order_tables(problem, _orders_by_label(problem, orders, bags)),
        _shelves_by_label(projection.shelves, on_hand, received, sent),
        _expiring_by_label(projection.expiring, on_hand, sent),
        bags,
        production,
    )


def shelves_by_group(problem: ProductProblem, shelves: pd.DataFrame) -> pd.DataFrame:
    """The table `shelves` as it was projected: a row for each facility and group of the plan."""
    if not problem.has_finer_labels:
        return shelves
    rows = shelves.assign(blood_group=shelves["blood_group"].map(problem.group_of))
    keys, added = ["facility", "blood_group"], [*_COUNTS, *_SHARED_OUT]
    rows[added] = rows.groupby(keys)[added].transform("sum")
    return rows.drop_duplicates(keys, ignore_index=True)


def _labels_of(group: str) -> tuple[str, ...]:
    return group, f"{group}+", f"{group}-"


def _orders_by_label(problem: ProductProblem, orders: Orders, bags: pd.DataFrame) -> Orders:
    picked: _Units = Counter()  # by route, in place of the facility
    for route, _, _, label, expiry, units, *_ in plain_rows(bags):
        picked[route, label, expiry] += units
    lines = []
    for order in orders.of_product(problem.product.name).lines:
        left = order.units
        for label in _labels_of(order.blood_group) if order.expiry else ():
            line = route_name(order.route), label, order.last_day
            if units := min(left, picked[line]):
                lines.append(order._replace(blood_group=label, units=units))
                picked[line] -= units
                left -= units
        if left or not order.expiry:  # a collection; or units with no bags, which the check will refuse
            lines.append(order._replace(units=left))
    return replace(orders, lines=tuple(lines))


def _shelves_by_label(shelves: pd.DataFrame, *counts: _Units) -> pd.DataFrame:
    """Each has rows for + and -, and one with no RhD only if such bags are there.

    A label's share of its group's expected figures is its share of the units after the shipments, or equal
    if there are none. So the rows add up, and each has its group's chances and days of stock.
    """
    units: dict[tuple[str, str], list[int]] = defaultdict(lambda: [0] * len(_COUNTS))
    for column, count in enumerate(counts):
        for (facility, label, _), number in count.items():
            units[facility, label][column] += number
    positions, rows, shares = [], [], []
    for at, (facility, group) in enumerate(shelves[["facility", "blood_group"]].to_numpy()):
        own = {label: units[facility, label] for label in _labels_of(group)}
        after = {label: n[0] + n[1] - n[2] for label, n in own.items() if label != group or any(n)}
        total = sum(max(held, 0) for held in after.values())  # a fresh collection may be sent on uncounted
        for label, held in after.items():
            positions.append(at)
            rows.append((label, *own[label]))
            shares.append(max(held, 0) / total if total else 1 / len(after))
    split = shelves.iloc[positions].reset_index(drop=True)
    labelled = pd.DataFrame(rows, columns=["blood_group", *_COUNTS]).astype({"blood_group": object})
    changed: dict[Any, Any] = dict(labelled.items()) | {name: split[name] * shares for name in _SHARED_OUT}
    return split.assign(**changed)


def _expiring_by_label(expiring: pd.DataFrame, on_hand: _Units, sent: _Units) -> pd.DataFrame:
    """Units of one date are as likely to expire whatever their label."""
    rows = [
        (*lot, own, expected * own / units, min(sent[lot], own))
        for facility, group, expiry, units, expected, _ in plain_rows(expiring)
        for lot in ((facility, label, expiry) for label in _labels_of(group))
        if (own := on_hand[lot])
    ]
    return pd.DataFrame(rows, columns=expiring.columns).astype(expiring.dtypes)
