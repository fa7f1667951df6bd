"""A product's past days, ready to be simulated under any policy."""

from collections.abc import Iterator

from bloodnet.analysis.scenario import Scenario
from bloodnet.analysis.stock_scenario import changed_problem, changed_region, remaining_assumptions
from bloodnet.progress import announce
from bloodnet.region.region import Region
from bloodnet.stock.order_up_to import DaysOfStock
from bloodnet.stock.planner.params import DAYS_TRIED
from bloodnet.stock.policy import Policy
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.simulation.accounts import Accounts
from bloodnet.stock.simulation.runner import Day, RuleTrials, least_cost_settings, simulate
from bloodnet_etl.fit.stock.past import Past


class PastRegion:
    """One product's past days under one scenario, ready to be simulated under any policy."""

    def __init__(self, region: Region, product: str, scenario: Scenario, days: int | None, seed: int) -> None:
        self.past, self.seed = Past(changed_region(region, scenario), product, days), seed
        problem, assumed = self.past.first_problem()
        self.problem = changed_problem(problem, scenario)
        self.assumptions = remaining_assumptions(assumed, product, scenario)

    def days(self) -> Iterator[Day]:
        """Each day's forecast, from the history before it, and its demand."""
        return (Day(*day.forecast, day.demanded) for day in self.past.each_day(self.seed))

    def simulate(self, policy: Policy, step: str = "") -> Accounts:
        """`step` labels the progress bar."""
        name = self.problem.product.name

        def announced() -> Iterator[dict[str, Day]]:
            for count, day in enumerate(self.days()):
                announce(step, count, self.past.days)
                yield {name: day}

        return simulate(policy, StockProblem((self.problem,)), announced(), self.seed)[name]

    def best_days_of_stock(
        self, hospital_days: float | None = None, store_days: float | None = None, step: str = ""
    ) -> DaysOfStock:
        """The order-up-to rule's settings. Those not given are the ones that cost least, in hindsight."""
        trials, tried = RuleTrials(self.problem, self.days(), self.seed), 0

        def cost(at_hospitals: float, at_stores: float | None) -> float:
            nonlocal tried
            tried += 1
            trial = f"{step}: trying its days ({tried})"
            days = DaysOfStock(at_hospitals, at_stores)
            return trials.accounts(days, lambda count: announce(trial, count, self.past.days)).cost

        life = self.problem.product.shelf_life
        possible = [float(days) for days in DAYS_TRIED if days <= life + 1]
        at_hospitals, at_stores = (
            possible if days is None else [float(days)] for days in (hospital_days, store_days)
        )
        choices = (at_hospitals, at_stores if trials.has_stores else [None])
        first_guess = (min(1 + life / 4, 10), min(0.5 + life / 10, 5))
        return DaysOfStock(*least_cost_settings(cost, choices, first_guess))
