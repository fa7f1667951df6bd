"""Run a policy through given days; or the order-up-to rule, again and again."""

import datetime as dt
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from bloodnet.errors import SolveError
from bloodnet.findings import first_few
from bloodnet.model.arrays import Floats, Ints
from bloodnet.progress import listening
from bloodnet.stock.order_up_to import Count, order_up_to
from bloodnet.stock.orders import Orders
from bloodnet.stock.policy import Policy
from bloodnet.stock.problem import ProductProblem, StockProblem
from bloodnet.stock.rule_levels import Levels, Usage, usage_on
from bloodnet.stock.rule_sessions import Booked, diary_of
from bloodnet.stock.rule_sources import WeeklySources, weekly_sources
from bloodnet.stock.simulation.accounts import Accounts
from bloodnet.stock.simulation.simulator import Simulator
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
        books = _Books(first, weekly_sources(first), seed)
    for day in days:
        inventories = books.simulator.inventories.values()
        problem = StockProblem(
            tuple(each.problem(*_forecast(each.first_problem, day)) for each in inventories)
        )
        books.play(_checked_orders(policy, problem), day, _regional_use(problem))
    return books.accounts


class _Books:
    """A simulator with each product's accounts. The main component's have the cost of the donations."""

    def __init__(self, first: StockProblem, sources: Mapping[str, WeeklySources], seed: int) -> None:
        self.simulator = Simulator(
            first, seed, {name: each.suppliers.unit_cost for name, each in sources.items()}
        )
        use, inventories = _regional_use(first), self.simulator.inventories
        self.accounts = {
            name: Accounts(inventories[name], each.suppliers, use[name]) for name, each in sources.items()
        }
        self._pays_for = {
            name: [each.making.donations.donors.product] if each.making and each.making.is_main else []
            for name, each in sources.items()
        }

    def play(self, orders: Orders, day: Mapping[str, Day], use: Mapping[str, Floats]) -> None:
        results = self.simulator.step(orders, {name: each.demand for name, each in day.items()})
        for name, accounts in self.accounts.items():
            accounts.enter(results[name], use[name], [results[each] for each in self._pays_for[name]])


def _forecast(problem: ProductProblem, day: Mapping[str, Day]) -> tuple[Floats, Floats]:
    """Donations have none."""
    if problem.separated_into:
        return problem.demand_mean, problem.demand_variance
    return day[problem.product.name][:2]


def _regional_use(problem: StockProblem) -> dict[str, Floats]:
    return {each.product.name: each.usual_use.sum(axis=0) for each in problem.products}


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


class _Morning(NamedTuple):
    """All but the day's demand is known to the rule. Each field is by product."""

    usage: dict[str, Usage]
    firm_donors: dict[str, Booked]
    regional_use: dict[str, Floats]
    day: Mapping[str, Day]


class RuleTrials:
    """Simulates the order-up-to rule on the same days again and again, with different levels.

    Each trial costs what `simulate` would give. It is quicker, because the rule's view of each morning is
    worked out once, and the orders are not checked. But outside the diary, a firm order acts here only as a
    limit on its link.
    """

    def __init__(self, first: StockProblem, days: Iterable[Mapping[str, Day]], seed: int = 0) -> None:
        self._first, self._seed, self._mornings = first, seed, list(self._each_morning(first, days))
        self._weeks = {
            name: {each.usage[name].sources for each in self._mornings} for name in self._mornings[0].usage
        }

    def has_stores(self, product: str) -> bool:
        """Whether some shelf supplies another."""
        return any(each.usage[product].downstream.any() for each in self._mornings)

    def has_slow_sessions(self, product: str) -> bool:
        """Whether the standing share matters."""
        return any(len(each.slow_routes) for each in self._weeks[product])

    @property
    def has_paid_vans(self) -> bool:
        """Whether some shelf is usually supplied at a fixed cost, so that the trigger matters."""
        weeks = set[WeeklySources]().union(*self._weeks.values())
        return any(each.suppliers.lane_share[list(each.paid_lanes)].any() for each in weeks)

    def accounts(
        self, levels: Mapping[str, Levels], on_each_day: Callable[[int], None] = lambda _: None
    ) -> dict[str, Accounts]:
        books = _Books(
            self._first, {name: each.sources for name, each in self._mornings[0].usage.items()}, self._seed
        )
        for count, morning in enumerate(self._mornings):
            on_each_day(count)
            counts = {}
            for name, inventory in books.simulator.inventories.items():
                shelves = inventory.first_problem.network.facilities.holds_stock
                diary = {**morning.firm_donors[name], **inventory.diary}
                counts[name] = Count(inventory.on_hand[shelves], inventory.in_transit[shelves], diary)
            lines = itertools.chain.from_iterable(order_up_to(levels, morning.usage, counts).values())
            books.play(Orders(tuple(lines)), morning.day, morning.regional_use)
        return books.accounts

    @staticmethod
    def _each_morning(first: StockProblem, days: Iterable[Mapping[str, Day]]) -> Iterator[_Morning]:
        usage: dict[str, Usage] = {}
        for count, day in enumerate(days):
            date = first.date + dt.timedelta(count)
            problem = StockProblem(
                tuple(each.on(date, each.stock, *_forecast(each, day)) for each in first.products)
            )
            with listening(None):
                usage = usage_on(problem, usage)
            diaries = {each.product.name: diary_of(each) for each in problem.products}
            yield _Morning(usage, diaries, _regional_use(problem), day)
