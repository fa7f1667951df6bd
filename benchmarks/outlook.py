"""How steady the outlook of donors is, over the simulated mornings of the regions where they are booked."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from benchmarks.quality import SEEDS, WARM_UP_DAYS, Case, cases_of, workers
from benchmarks.solver import print_table
from benchmarks.stock_regions import SIZES
from bloodnet.stock.orders import OrderKind, Orders
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.problem import StockProblem

WEEK, LAST_DAYS = dt.timedelta(7), 3
Session = tuple[str, dt.date]  # a link from an origin, and a day


class Calendar(NamedTuple):
    """One morning's donors."""

    today: dt.date
    last: dt.date  # of the outlook
    donors: Counter[Session]  # in the diary, booked today, or expected
    booked_for: dict[str, dt.date]  # by link: the day that is booked today

    def total(self, first: dt.date, days: int) -> float:
        return sum(units for (_, date), units in self.donors.items() if 0 <= (date - first).days < days)


def calendar(problem: StockProblem, orders: Orders) -> Calendar:
    booked_for, donors = {}, Counter[Session]()
    for network in (each.network for each in problem.products):
        for link in np.flatnonzero(network.facilities.is_origin[network.links.tail]):
            booked_for[network.links.id[link]] = problem.date + dt.timedelta(int(network.links.notice[link]))
    for order in orders.of_kind(OrderKind.COLLECTION):
        donors[order.route[0], order.date] += order.units
    last = max(booked_for.values()) + dt.timedelta(problem.products[0].horizon - 1)
    return Calendar(problem.date, last, donors, booked_for)


def steadiness(mornings: Sequence[Calendar]) -> list[float]:
    """Five shares of the donors. The mornings follow one another.

    1. How far a site's day moves overnight, while it is not yet booked.
    2. The same for the total of a whole week from Monday, with what is booked.
    3. How far a booking is from the outlook of a week before.
    4. The outlook's last week, over its average week.
    5. Its last three days, over the same weekdays of the week before.
    """
    sessions, weeks, bookings, ends, last_days = [], [], [], [], []
    for before, after in pairwise(mornings):
        for link, date in before.donors.keys() | after.donors.keys():
            if after.booked_for[link] <= date <= before.last:
                sessions.append((before.donors[link, date], after.donors[link, date]))
        monday = after.today + dt.timedelta(-after.today.weekday() % 7)
        while monday + WEEK <= before.last + dt.timedelta(1):
            weeks.append((before.total(monday, 7), after.total(monday, 7)))
            monday += WEEK
    for before, after in zip(mornings, mornings[WEEK.days :], strict=False):
        bookings += [(after.donors[each], before.donors[each]) for each in after.booked_for.items()]
    for each in mornings:
        days, end = (each.last - each.today).days + 1, each.last + dt.timedelta(1)
        ends.append((each.total(end - WEEK, 7), 7 * each.total(each.today, days) / days))
        first = end - dt.timedelta(LAST_DAYS)
        last_days.append((each.total(first, LAST_DAYS), each.total(first - WEEK, LAST_DAYS)))
    moves = (_over((abs(one - other), one) for one, other in pairs) for pairs in (sessions, weeks, bookings))
    return [*moves, _over(ends), _over(last_days)]


def _over(pairs: Iterable[tuple[float, float]]) -> float:
    """The sum of the first of each pair, over the sum of the second."""
    above, below = np.reshape(list(pairs), (-1, 2)).sum(axis=0)
    return float(above / below) if below else np.nan


def measure(case: Case) -> list[float]:
    mornings = []

    def policy(problem: StockProblem) -> Orders:
        orders = plan_orders(problem, explain=False)
        mornings.append(calendar(problem, orders))
        return orders

    case.past().simulate(policy)
    return steadiness(mornings[WARM_UP_DAYS:])


def main() -> None:
    cases = cases_of([name for name, size in SIZES.items() if size.booked], SEEDS[:2])
    with workers() as pool:
        figures = np.array(list(pool.map(measure, cases)))
    print_table(
        "The outlook, as a share of the donors, over 2 seeds",
        "product | region | a site's day moves overnight | a week's total moves overnight | "
        "a booking differs from the outlook of a week before | last week, over the average week | "
        f"last {LAST_DAYS} days, over those of the week before",
        [
            [
                *region,
                *(f"{share:.0%}" for share in figures[[case[:2] == region for case in cases]].mean(axis=0)),
            ]
            for region in dict.fromkeys(case[:2] for case in reversed(cases))
        ],
    )
