"""Run a policy through given days; and find the order-up-to rule's best settings for those days."""

import datetime as dt
import itertools
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from bloodnet.errors import SolveError
from bloodnet.findings import first_few
from bloodnet.model.arrays import Floats, Ints
from bloodnet.progress import listening
from bloodnet.stock.order_up_to import Count, order_up_to
from bloodnet.stock.orders import Orders
from bloodnet.stock.planner.params import FIRST_TRIGGERS, TRIGGERS_TRIED
from bloodnet.stock.policy import Policy
from bloodnet.stock.problem import ProductProblem, StockProblem
from bloodnet.stock.product_data import product_data
from bloodnet.stock.rule_levels import Levels, Usage, usage_on
from bloodnet.stock.simulation.accounts import Accounts
from bloodnet.stock.simulation.simulator import Simulator
from bloodnet.stock.sourcing import Suppliers, find_suppliers
from bloodnet.stock.validate import order_faults


class Day(NamedTuple):
    """One product's day: that morning's forecast, as in `ProductProblem`, and the demand that came."""

    demand_mean: Floats
    demand_variance: Floats
    demand: Ints  # [demand point, group]


def simulate(
    policy: Policy, first: StockProblem, days: Iterable[Mapping[str, Day]], seed: int = 0
) -> dict[str, Accounts]:
    """Each product's accounts, from the `first` morning on. `days` has each day's `Day`, by product.

    The policy sees only the stock and the forecast. The demand comes after its orders have been checked.

    Raises:
        SolveError: On some day the policy gave no orders, or orders that cannot be carried out.
    """
    with listening(None):
        simulator, accounts = _start([find_suppliers(product_data(each)) for each in first.products], seed)
    for day in days:
        inventories = simulator.inventories.items()
        products = {
            name: each.problem(day[name].demand_mean, day[name].demand_variance) for name, each in inventories
        }
        orders = _checked_orders(policy, StockProblem(tuple(products.values())))
        for name, result in simulator.step(orders, {name: day[name].demand for name in products}).items():
            accounts[name].enter(result, _regional_use(products[name]))
    return accounts


def _start(suppliers: Sequence[Suppliers], seed: int) -> tuple[Simulator, dict[str, Accounts]]:
    by_name = {each.data.product.name: each for each in suppliers}
    first = StockProblem(tuple(each.data.problem for each in suppliers))
    simulator = Simulator(first, seed, {name: each.unit_cost for name, each in by_name.items()})
    return simulator, {
        name: Accounts(simulator.inventories[name], each, _regional_use(each.data.problem))
        for name, each in by_name.items()
    }


def _regional_use(problem: ProductProblem) -> Floats:
    use: Floats = problem.usual_use.sum(axis=0)
    return use


def _checked_orders(policy: Policy, problem: StockProblem) -> Orders:
    try:
        with listening(None):
            orders = policy(problem)
    except SolveError as error:
        raise SolveError(f"On {problem.date}: {error}") from None
    if faults := order_faults(problem, orders):
        raise SolveError(
            f"The orders for {problem.date} failed their check. {first_few(faults, len(faults), ' ')}"
        )
    return orders


class RuleTrials:
    """Simulates the order-up-to rule on one product's days again and again, with different levels.

    Each trial costs what `simulate` would give. It is quicker, because the rule's view of each morning is
    worked out once, and the orders are not checked. But a firm order acts here only as a limit on its link.
    """

    def __init__(self, first: ProductProblem, days: Iterable[Day], seed: int = 0) -> None:
        self._seed, self._mornings = seed, list(self._each_morning(first, days))

    @property
    def has_stores(self) -> bool:
        """Whether some shelf supplies another."""
        return any(usage.downstream.any() for usage, *_ in self._mornings)

    @property
    def has_paid_vans(self) -> bool:
        """Whether some shelf is usually supplied at a fixed cost, so that the trigger matters."""
        weeks = {usage.sources for usage, *_ in self._mornings}
        return any(each.suppliers.lane_share[list(each.paid_lanes)].any() for each in weeks)

    def best_settings(
        self, cost: Callable[..., float], choices: Sequence[Sequence[Any]], *starts: Sequence[float]
    ) -> tuple[Any, ...]:
        """The best that `least_cost_settings` finds from any start, with the trigger as a last setting.

        A start that gives no trigger is tried with each of the usual ones.
        """
        triggers, firsts = (TRIGGERS_TRIED, FIRST_TRIGGERS) if self.has_paid_vans else ((0,), (0,))
        cost = cache(cost)
        whole = dict.fromkeys((*start, first)[: len(choices) + 1] for start in starts for first in firsts)
        found = (least_cost_settings(cost, [*choices, triggers], start) for start in whole)
        return min(found, key=lambda settings: cost(*settings))

    def accounts(self, levels: Levels, on_each_day: Callable[[int], None] = lambda _: None) -> Accounts:
        suppliers = self._mornings[0][0].sources.suppliers
        simulator, accounts = _start([suppliers], self._seed)
        name, shelves = suppliers.data.product.name, suppliers.data.shelves.facility
        inventory = simulator.inventories[name]
        for count, (usage, regional_use, demand) in enumerate(self._mornings):
            on_each_day(count)
            stock = inventory.on_hand[shelves], inventory.in_transit[shelves]
            (lines,) = order_up_to(levels, [Count(usage, *stock)])
            accounts[name].enter(simulator.step(Orders(tuple(lines)), {name: demand})[name], regional_use)
        return accounts[name]

    @staticmethod
    def _each_morning(first: ProductProblem, days: Iterable[Day]) -> Iterator[tuple[Usage, Floats, Ints]]:
        usage = None
        for count, day in enumerate(days):
            problem = first.on(
                first.date + dt.timedelta(count), first.stock, day.demand_mean, day.demand_variance
            )
            with listening(None):
                usage = usage_on(problem, usage)
            yield usage, _regional_use(problem), day.demand


def least_cost_settings(
    cost: Callable[..., float], choices: Sequence[Sequence[Any]], start: Sequence[float]
) -> tuple[Any, ...]:
    """A local search over rising `choices` for each of the arguments of `cost`, from near `start`.

    It takes long steps, and then single ones. It ends where no step lowers the cost: of one setting, or of
    one up and another down.

    >>> least_cost_settings(lambda x, y: abs(x - 3) + abs(y - 8), [range(10), range(10)], (0, 0))
    (3, 8)
    """

    def settings(place: tuple[int, ...]) -> tuple[Any, ...]:
        return tuple(values[at] for values, at in zip(choices, place, strict=True))

    cost, axes, last = cache(cost), np.eye(len(choices), dtype=int), [len(values) - 1 for values in choices]
    straight, across = [*axes, *-axes], [up - down for up, down in itertools.permutations(axes, 2)]
    best = tuple(bisect_left(values[:-1], near) for values, near in zip(choices, start, strict=True))
    for size, steps in ((2, straight), (1, straight + across)):
        before = None
        while best != before:
            before = best
            for step in steps:
                near = tuple(np.clip(best + size * step, 0, last).tolist())
                if near != best and cost(*settings(near)) < cost(*settings(best)):
                    best = near
    return settings(best)
