"""Some products' past days under one scenario, ready to be simulated together under any policy."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.analysis.scenario import Scenario
from bloodnet.analysis.stock_scenario import (
    changed_problem,
    changed_region,
    dated_scenario,
    remaining_assumptions,
)
from bloodnet.errors import InputError
from bloodnet.findings import Assumption, name_list, quoted
from bloodnet.progress import announce
from bloodnet.region.region import Region
from bloodnet.stock.order_up_to import DaysOfStock
from bloodnet.stock.paths import scheduled_capacity
from bloodnet.stock.planner.params import DAYS_TRIED
from bloodnet.stock.policy import Policy
from bloodnet.stock.problem import ProductProblem, StockProblem
from bloodnet.stock.rule_sessions import diary_of
from bloodnet.stock.simulation.accounts import Accounts
from bloodnet.stock.simulation.diary import with_sessions
from bloodnet.stock.simulation.runner import Day, RuleTrials, simulate
from bloodnet.stock.simulation.tuning import Search, best_levels
from bloodnet_etl.fit.stock import stock_as_of
from bloodnet_etl.fit.stock.past import PastDays
from bloodnet_etl.fit.stock.product_fit import donations_problem


class PastRegion:
    """The days that all these products' histories cover. The donations of a component come with it.

    Attributes:
        problems: By name, the first morning's. The donations are last.
        assumptions: By the same names.
    """

    def __init__(
        self, region: Region, products: Sequence[str], scenario: Scenario, days: int | None, seed: int
    ) -> None:
        changed = changed_region(region, scenario)
        today = stock_as_of(changed) + dt.timedelta(1)
        changed = _without_past_bookings(changed, today)
        self._histories, self.seed = _same_days(changed, products, days), seed
        first = self._histories[products[0]].first_date
        self.length = min(each.days for each in self._histories.values())
        fitted = {name: each.first_problem() for name, each in self._histories.items()}
        for name in sorted({region.made_from(product) for product in products} - {""}):
            fitted[name] = _first_donations(changed, name, first)
        scenario = dated_scenario(region, scenario, first)
        for closure in scenario.close:
            closure.refuse_after(first + dt.timedelta(self.length - 1), f"the replay is of {first}")
        self.problems = {
            name: changed_problem(_with_diary_of(today, problem), scenario)
            for name, (problem, _) in fitted.items()
        }
        self.assumptions = {
            name: remaining_assumptions(assumed, name, scenario) for name, (_, assumed) in fitted.items()
        }

    @property
    def first(self) -> StockProblem:
        return StockProblem(tuple(self.problems.values()))

    def days(self) -> Iterator[dict[str, Day]]:
        """By product: each day's forecast, from the history before it, and its demand."""
        for of_each in zip(*(each.each_day(self.seed) for each in self._histories.values()), strict=False):
            yield {
                name: Day(day.forecast.mean, day.forecast.variance, day.demanded)
                for name, day in zip(self._histories, of_each, strict=True)
            }

    def simulate(self, policy: Policy, step: str = "") -> dict[str, Accounts]:
        """`step` labels the progress bar."""

        def announced() -> Iterator[dict[str, Day]]:
            for count, day in enumerate(self.days()):
                announce(step, count, self.length)
                yield day

        return simulate(policy, self.first, announced(), self.seed)

    def best_days_of_stock(
        self, given: Mapping[str, tuple[float | None, float | None]], step: str = ""
    ) -> dict[str, DaysOfStock]:
        """The order-up-to rule's settings, by product. `given` has any days at hospitals and at stores.

        The rest are those that cost least, in hindsight and all products together.
        """
        trials, tried, searches = RuleTrials(self.first, self.days(), self.seed), 0, {}

        def cost(levels: dict[str, DaysOfStock]) -> float:
            nonlocal tried
            tried += 1
            trial = f"{step}: trying its days ({tried})"
            accounts = trials.accounts(levels, lambda count: announce(trial, count, self.length))
            return sum(each.cost for each in accounts.values())

        for name in self._histories:
            life = self.problems[name].product.shelf_life
            possible = [float(days) for days in DAYS_TRIED if days <= life + 1]
            at_hospitals, at_stores = (
                possible if days is None else [float(days)] for days in given.get(name, (None, None))
            )
            searches[name] = Search((at_hospitals, at_stores if trials.has_stores(name) else [None]))
        return best_levels(trials, searches, [self.usual_days_of_stock()], cost)

    def usual_days_of_stock(self) -> dict[str, DaysOfStock]:
        """A first guess, by the shelf life."""
        lives = {name: self.problems[name].product.shelf_life for name in self._histories}
        return {
            name: DaysOfStock(min(1 + life / 4, 10), min(0.5 + life / 10, 5)) for name, life in lives.items()
        }


def _same_days(region: Region, products: Sequence[str], days: int | None) -> dict[str, PastDays]:
    """From the latest of their first days."""
    histories = {name: PastDays(region, name, days) for name in products}
    first = max(each.first_date for each in histories.values())
    for name, history in histories.items():
        if late := (first - history.first_date).days:
            if late >= history.days:
                raise InputError(
                    f"demand_history: {name_list(products)} share vans or donations, but the history of "
                    f"{quoted(name)} ends before {first}. Bring it up to date, or give more --days."
                )
            histories[name] = PastDays(region, name, history.days - late)
    return histories


def _first_donations(region: Region, name: str, first: dt.date) -> tuple[ProductProblem, list[Assumption]]:
    """Those that are on their way today are as far along on the first morning."""
    problem, assumed = donations_problem(region, name, first - dt.timedelta(1))
    back = pd.Timedelta(problem.date - first)
    dates = {column: (problem.stock[column] - back).dt.as_unit("s") for column in ("expiry", "available")}
    return problem.on(
        first, problem.stock.assign(**dates), problem.demand_mean, problem.demand_variance
    ), assumed


def _without_past_bookings(region: Region, today: dt.date) -> Region:
    """Each policy books its own donors, so what was really booked for those days must not bind it."""
    orders, booked = region.firm_orders, region.links["link"][region.links["notice"] > 0]
    is_past = orders["link"].isin(booked) & (orders["date"] < pd.Timestamp(today))
    return replace(region, firm_orders=orders[~is_past].reset_index(drop=True)) if is_past.any() else region


def _with_diary_of(today: dt.date, first: ProductProblem) -> ProductProblem:
    """Each open day within a link's notice gets the donors of its weekday in today's diary.

    Where that has no such session, it gets the link's average. A standing order stays as it is.
    """
    links = first.network.links
    if not (days := int(links.notice.max(initial=0))):
        return first
    later = first.on(today, first.stock, first.demand_mean, first.demand_variance)
    diary, standing, sessions = diary_of(later), diary_of(first), {}
    capacity, was_open = scheduled_capacity(first, 0, days), scheduled_capacity(later, 0, days) > 0
    for link in np.flatnonzero(links.notice).tolist():
        name, notice = links.id[link], int(links.notice[link])
        booked = {
            day: diary.get((name, today + dt.timedelta(day)), 0)
            for day in range(notice)
            if was_open[link, day]
        }
        average = sum(booked.values()) / max(len(booked), 1)
        for day in range(notice):
            like, date = day + (first.date - today).days % 7, first.date + dt.timedelta(day)
            donors = int(min(booked.get(like, booked.get(like - 7, round(average))), capacity[link, day]))
            if donors and (name, date) not in standing:
                sessions[name, date] = donors
    return with_sessions(first, sessions)
