"""Are the reasons true? Each one's cause is taken out of the inputs, and the whole morning planned again."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.quality import SEEDS, cases_of
from benchmarks.solver import print_table
from benchmarks.stock_regions import SIZES
from bloodnet.stock.orders import Order, OrderKind, Orders, Reason
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.problem import ProductProblem, StockProblem
from bloodnet.stock.tables import LinkEnds

EVERY_DAYS = 9  # so that the mornings that are tried fall on every weekday
AMPLE_DAYS = 10  # of the whole region's use


def main() -> None:
    lines: Counter[str] = Counter()
    shrinks: dict[str, list[bool]] = defaultdict(list)
    random = np.random.default_rng(0)

    def policy(morning: StockProblem) -> Orders:
        is_tried = morning.date.toordinal() % EVERY_DAYS == 0
        orders, by_reason = plan_orders(morning, explain=is_tried), defaultdict(list)
        for order in orders.of_kind(OrderKind.SHIPMENT) if is_tried else ():
            by_reason[order.reason].append(order)
        for reason, own in by_reason.items():
            lines[reason] += len(own)
            shrinks[reason].append(is_true(morning.products[0], orders, own[random.integers(len(own))]))
        return orders

    for case in cases_of(
        [name for name, size in SIZES.items() if not (size.booked or size.components)], SEEDS[:1]
    ):
        case.past().simulate(policy)
    rows = [
        [reason, f"{count / lines.total():.0%}", f"{sum(shrinks[reason])} of {len(shrinks[reason])}"]
        for reason, count in lines.most_common()
    ]
    print_table("Lines that shrink without their cause", "reason | share of lines | shrank", rows)


def is_true(problem: ProductProblem, orders: Orders, order: Order) -> bool:
    def on_its_line(made: Orders) -> int:
        line = order.route, order.blood_group
        return sum(each.units for each in made.lines if (each.route, each.blood_group) == line)

    without = plan_orders(StockProblem((without_cause(problem, order),)), explain=False)
    return on_its_line(without) < on_its_line(orders)


def without_cause(problem: ProductProblem, order: Order) -> ProductProblem:
    stock, to = (
        problem.stock.assign(blood_group=problem.stock_groups),
        LinkEnds(problem).head[order.route[-1]],
    )
    today, group = pd.Timestamp(problem.date), problem.groups.index(order.blood_group)
    if order.reason == Reason.FIRM:
        return replace(problem, firm_orders=problem.firm_orders[:0])
    if order.reason == Reason.MINIMUM:
        return replace(problem, minimum_stock=problem.minimum_stock[:0])
    fresh = (today + pd.Timedelta(days=problem.product.shelf_life)).as_unit("s")
    if order.reason == Reason.RESCUE:
        is_lot = (stock["blood_group"] == order.blood_group) & (stock["expiry"].dt.date == order.expiry)
        return replace(
            problem, stock=stock.assign(expiry=stock["expiry"].mask(is_lot, fresh + (fresh - today)))
        )
    if order.reason == Reason.REBALANCE or to not in problem.hospitals:
        units = int(AMPLE_DAYS * problem.usual_use[:, group].sum()) + order.units
        ample = {"facility": to, "blood_group": order.blood_group, "expiry": fresh, "available": today}
        more = pd.DataFrame([ample | {"units": units, "unit_id": "", "product_code": ""}])
        return replace(problem, stock=pd.concat([stock, more], ignore_index=True))
    # The patients that it is for: those of its own group, or of the others.
    stays = np.ones((*problem.demand_mean.shape[:2], 1))
    stays[problem.hospitals == to, :, 0] = (np.arange(len(problem.groups)) == group) != (
        order.reason == Reason.COVER
    )
    return replace(
        problem, demand_mean=problem.demand_mean * stays, demand_variance=problem.demand_variance * stays
    )
