"""Live through a product's past days by one policy: bloodnet's orders, or the days-of-stock rule."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from bloodnet.analysis.scenario import Scenario
from bloodnet.analysis.stock_scenario import changed_problem, changed_region, standing_assumptions
from bloodnet.errors import SolveError
from bloodnet.findings import some
from bloodnet.model.arrays import Floats, Ints
from bloodnet.progress import announce, listening
from bloodnet.region.region import Region
from bloodnet.stock.check import order_faults
from bloodnet.stock.day import Simulation
from bloodnet.stock.ledger import Ledger
from bloodnet.stock.orders import Orders
from bloodnet.stock.planner import plan_orders
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.rule import RuleOrders
from bloodnet.stock.rule_tables import as_orders
from bloodnet.stock.rule_targets import RuleDays, Usage, usual_use
from bloodnet.stock.suppliers import WEEK, Suppliers
from bloodnet_etl.fit.stock.past import Past, PastDay

# The days that the rule is tried with. They are close enough for the next one to change the cost little.
DAYS_TRIED = (0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 21, 25, 30, 40, 60)


class PastRegion:
    """One product under one scenario, from the first morning of the replay."""

    def __init__(self, region: Region, product: str, scenario: Scenario, days: int | None, seed: int) -> None:
        self.past, self._seed = Past(changed_region(region, scenario), product, days), seed
        problem, assumed = self.past.first_problem()
        self.problem = changed_problem(problem, scenario)
        self.assumptions = standing_assumptions(assumed, product, scenario)
        with listening(None):
            self._first_suppliers = Suppliers(self.problem)

    def by_bloodnet(self, step: str) -> Ledger:
        return self._live(step, lambda problem, *_: plan_orders(problem))

    def by_rule(
        self, step: str, hospital_days: float | None, store_days: float | None
    ) -> tuple[Ledger, RuleDays]:
        """Days that are not given are those with which the rule costs least, on these very days."""
        mornings = list(self._mornings())
        tried = 0

        @cache
        def cost(days: RuleDays) -> float:
            nonlocal tried
            tried += 1
            simulation, ledger = self._start()
            for count, (usage, day) in enumerate(mornings):
                announce(f"{step}: trying its days ({tried})", count, len(mornings))
                orders = RuleOrders(self.problem, simulation, usage, days)
                ledger.enter(simulation.play_rows(orders.collections, orders.shipments, day), usage.of_region)
            return ledger.cost

        life, has_stores = self.problem.product.shelf_life, any(u.of_supplied.any() for u, _ in mornings)
        choices = [float(days) for days in DAYS_TRIED if days <= life + 1]
        at_hospitals, at_stores = (
            choices if days is None else [float(days)] for days in (hospital_days, store_days)
        )
        start = (min(1 + life / 4, 10), min(0.5 + life / 10, 5))
        best = least_cost_days(cost, [at_hospitals, at_stores if has_stores else [None]], start)

        def rule(problem: StockProblem, simulation: Simulation, count: int) -> Orders:
            return as_orders(problem, simulation, RuleOrders(problem, simulation, mornings[count][0], best))

        return self._live(step, rule), best

    def _start(self) -> tuple[Simulation, Ledger]:
        simulation = Simulation(self.problem, self._seed, self._first_suppliers.unit_cost)
        use = _of_region(self.problem.demand_mean)
        return simulation, Ledger(self.problem, simulation, self._first_suppliers, use)

    def _live(self, step: str, policy: Callable[[StockProblem, Simulation, int], Orders]) -> Ledger:
        """A policy sees only the shelves and the forecast. The demand comes after its orders are checked."""
        simulation, ledger = self._start()
        for count, day in enumerate(self.past.each_day(self._seed)):
            announce(step, count, self.past.days)
            problem = simulation.problem(*day.forecast)
            try:
                with listening(None):
                    orders = policy(problem, simulation, count)
            except SolveError as error:
                raise SolveError(f"On {day.date}: {error}") from None
            if faults := order_faults(problem, orders):
                raise SolveError(
                    f"The orders for {day.date} failed their check. {some(faults, len(faults), ' ')}"
                )
            tally = simulation.play(orders.collections, orders.shipments, day.demanded)
            ledger.enter(tally, _of_region(day.forecast.mean))
        return ledger

    def _mornings(self) -> Iterator[tuple[Usage, Ints]]:
        """What the rule knows each morning, and the demand that then comes. Suppliers are chosen weekly."""
        suppliers = self._first_suppliers
        for count, day in enumerate(self.past.each_day(self._seed)):
            if count and count % WEEK == 0:
                with listening(None):
                    suppliers = Suppliers(self._without_stock(day))
            yield Usage(self.problem, suppliers, count % WEEK, day.forecast.mean), day.demanded

    def _without_stock(self, day: PastDay) -> StockProblem:
        return replace(
            self.problem,
            network=replace(self.problem.network, as_of=day.date - dt.timedelta(1)),
            stock=self.problem.stock[:0],
            demand_mean=day.forecast.mean,
            demand_variance=day.forecast.variance,
        )


def _of_region(demand_mean: Floats) -> Floats:
    use: Floats = usual_use(demand_mean).sum(axis=0)
    return use


def least_cost_days(
    cost: Callable[[RuleDays], float], axes: Sequence[Sequence[Any]], start: Sequence[float]
) -> RuleDays:
    """Search the days on the two axes, from near `start`: in long steps, and then in single ones.

    It ends where no step lowers the cost: of either number, or of one up and the other down.
    """

    def days_at(place: tuple[int, ...]) -> RuleDays:
        return RuleDays(axes[0][place[0]], axes[1][place[1]])

    at = tuple(bisect_left(axis[:-1], days) for axis, days in zip(axes, start, strict=True))
    straight, last = [(1, 0), (0, 1), (-1, 0), (0, -1)], [len(axis) - 1 for axis in axes]
    for size, steps in ((2, straight), (1, [*straight, (1, -1), (-1, 1)])):
        before = None
        while at != before:
            before = at
            for step in steps:
                near = tuple(np.clip(at + size * np.array(step), 0, last).tolist())
                if near != at and cost(days_at(near)) < cost(days_at(at)):
                    at = near
    return days_at(at)
