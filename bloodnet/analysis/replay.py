"""The replay: simulate two policies over a region's past days, for each product and scenario.

Both meet the same demand and use common random numbers, so their results can be compared day by day.
"""

import datetime as dt
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from bloodnet.analysis.scenario import Scenario
from bloodnet.analysis.sensitivity import Axes
from bloodnet.analysis.stock_scenario import (
    changed_problem,
    changed_region,
    dated_scenario,
    remaining_assumptions,
)
from bloodnet.analysis.workers import Pool, Summary, summarize_each
from bloodnet.errors import InputError
from bloodnet.findings import name_list
from bloodnet.model.arrays import Floats
from bloodnet.model.study import BLOODNET, BREAKDOWNS, COMPARED, REPLAY_COLUMNS, REPLAYED, RULE
from bloodnet.progress import announce
from bloodnet.region.region import Region
from bloodnet.stock.order_up_to import DaysOfStock, OrderUpTo
from bloodnet.stock.paid_vans import paid_vans
from bloodnet.stock.planner.params import DAYS_TRIED
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.policy import Policy
from bloodnet.stock.problem import ProductProblem, StockProblem
from bloodnet.stock.product_data import urgent_links
from bloodnet.stock.simulation.accounts import Accounts
from bloodnet.stock.simulation.runner import Day, RuleTrials, simulate
from bloodnet_etl.fit.products import stock_products
from bloodnet_etl.fit.stock.past import PastDays

MOST_REPLAYED = 1000  # combinations of the values that are varied
_MOST_DAYS, _MOST_SEED = 365, 2**31 - 1
_FEWEST_BATCHES, _MOST_BATCHES, _CONFIDENCE = 3, 13, 0.95


@dataclass(frozen=True)
class ReplayOptions:
    days: int | None = None
    seed: int = 0
    hospital_days: float | None = None  # the rule's days of stock; None searches for the cheapest
    store_days: float | None = None

    def __post_init__(self) -> None:
        if self.days is not None and not (isinstance(self.days, int | np.integer) and self.days >= 1):
            raise InputError(f"--days must be a whole number, 1 or more, not {self.days}.")
        if not (isinstance(self.seed, int | np.integer) and 0 <= self.seed <= _MOST_SEED):
            raise InputError(f"--seed must be a whole number from 0 to {_MOST_SEED}, not {self.seed}.")
        for option, days in {"--hospital-days": self.hospital_days, "--store-days": self.store_days}.items():
            if days is not None and not (
                isinstance(days, int | float | np.number) and 0 <= days <= _MOST_DAYS
            ):
                raise InputError(f"{option} must be a number of days from 0 to {_MOST_DAYS}, not {days}.")


class PastRegion:
    """One product's past days under one scenario, ready to be simulated under any policy."""

    def __init__(self, region: Region, product: str, scenario: Scenario, days: int | None, seed: int) -> None:
        self.history, self.seed = PastDays(changed_region(region, scenario), product, days), seed
        problem, assumed = self.history.first_problem()
        scenario = dated_scenario(region, scenario, problem.date)
        last = problem.date + dt.timedelta(self.history.days - 1)
        for closure in scenario.close:
            closure.refuse_after(last, f"the replay is of {problem.date}")
        self.problem = changed_problem(problem, scenario)
        self.assumptions = remaining_assumptions(assumed, product, scenario)

    def days(self) -> Iterator[Day]:
        """Each day's forecast, from the history before it, and its demand."""
        return (Day(*day.forecast, day.demanded) for day in self.history.each_day(self.seed))

    def simulate(self, policy: Policy, step: str = "") -> Accounts:
        """`step` labels the progress bar."""
        name = self.problem.product.name

        def announced() -> Iterator[dict[str, Day]]:
            for count, day in enumerate(self.days()):
                announce(step, count, self.history.days)
                yield {name: day}

        return simulate(policy, StockProblem((self.problem,)), announced(), self.seed)[name]

    def best_days_of_stock(
        self, hospital_days: float | None = None, store_days: float | None = None, step: str = ""
    ) -> DaysOfStock:
        """The order-up-to rule's settings. Those not given are the ones that cost least, in hindsight."""
        trials, tried = RuleTrials(self.problem, self.days(), self.seed), 0

        def cost(at_hospitals: float, at_stores: float | None, trigger: float) -> float:
            nonlocal tried
            tried += 1
            trial = f"{step}: trying its days ({tried})"
            days = DaysOfStock(at_hospitals, at_stores, trigger)
            return trials.accounts(days, lambda count: announce(trial, count, self.history.days)).cost

        life = self.problem.product.shelf_life
        possible = [float(days) for days in DAYS_TRIED if days <= life + 1]
        at_hospitals, at_stores = (
            possible if days is None else [float(days)] for days in (hospital_days, store_days)
        )
        choices = (at_hospitals, at_stores if trials.has_stores else [None])
        first_guess = (min(1 + life / 4, 10), min(0.5 + life / 10, 5))
        return DaysOfStock(*trials.best_settings(cost, choices, first_guess))


class ReplayedPolicy(NamedTuple):
    policy: Policy
    settings: Mapping[str, object] = {}  # for its row of totals
    assumptions: Sequence[str] = ()


# Sets a policy up for these past days. Its last argument labels the progress bar.
PolicyMaker = Callable[[PastRegion, ReplayOptions, str], ReplayedPolicy]


def _planner(*_: object) -> ReplayedPolicy:
    return ReplayedPolicy(partial(plan_orders, explain=False))


def _days_of_stock_rule(past: PastRegion, options: ReplayOptions, step: str) -> ReplayedPolicy:
    days = past.best_days_of_stock(options.hospital_days, options.store_days, step)
    given = {"at hospitals": options.hospital_days, "at stores": options.store_days}
    chosen = [
        where
        for (where, typed), used in zip(given.items(), days[:2], strict=True)
        if typed is None and used is not None
    ]
    hindsight = (
        f"The rule's days {' and '.join(chosen)} are the best that were found, with hindsight. "
        "To compare with your own, give --hospital-days and --store-days."
    )
    lack = f"{days.trigger:.0%} of its target" if days.trigger else "a unit"
    trigger = (
        f"The rule sends a van that has a fixed cost once a shelf on its way lacks {lack}, or is nearly out. "
        "That is the best trigger that was found, with hindsight."
    )
    assumed = [hindsight] * bool(chosen) + [trigger] * bool(paid_vans(past.problem))
    return ReplayedPolicy(OrderUpTo(days), days._asdict(), assumed)


POLICY_MAKERS: Mapping[str, PolicyMaker] = {BLOODNET: _planner, RULE: _days_of_stock_rule}


class ProductReplay(NamedTuple):
    """One product's results, with its inputs as they were before any varied change."""

    problem: ProductProblem  # of the first morning
    demand: pd.DataFrame  # [day, demand point]
    tables: dict[str, pd.DataFrame]


class PolicyComparison:
    """A comparison of two policies. The constructor refuses early what would fail every scenario."""

    def __init__(
        self,
        region: Region,
        products: Sequence[str],
        fixed: Scenario,
        axes: Axes,
        options: ReplayOptions,
        policies: Mapping[str, PolicyMaker] = POLICY_MAKERS,
    ) -> None:
        examples = Scenario((*fixed.changes, *(axis[0] for axis in axes)))
        for change in examples.changes:
            if change.key == "as_of":
                raise InputError(
                    f"{change}: a replay ends with the history. Use --days to say where it starts."
                )
        changed_region(region, examples)
        self._scenarios = [
            Scenario((*fixed.changes, *changes), fixed.close) for changes in itertools.product(*axes)
        ]
        self._job, self._inputs = _Job(region, options, policies), {}
        on_rows = Scenario(tuple(axis[0] for axis in axes if axis[0].table != "products"))
        for product in products:
            announce(f"Reading the history of {product}")
            try:
                start = PastRegion(region, product, fixed, options.days, options.seed)
            except InputError as error:
                others = [f"{product} cannot be replayed. --product replays another one alone."]
                raise InputError(*error.faults, *others * (len(products) > 1)) from None
            changed_problem(start.problem, on_rows)  # A misspelt id fails the command, not each scenario.
            self._inputs[product] = start.problem, _daily_demand(start)

    def run(self, pool: Pool | None) -> list[ProductReplay]:
        cases = list(itertools.product(self._inputs, self._scenarios, self._job.policies))
        summaries = iter(summarize_each("Replaying", self._job.simulate, cases, pool))
        replays = []
        for problem, demand in self._inputs.values():
            rows = []
            for scenario in self._scenarios:
                both = [next(summaries) for _ in self._job.policies]
                rows += self._scenario_rows(scenario, demand, both)
            replays.append(ProductReplay(problem, demand, _result_tables(rows)))
        return replays

    def _scenario_rows(self, scenario: Scenario, demand: pd.DataFrame, both: list[Summary]) -> list[Summary]:
        closed = dated_scenario(
            self._job.region, Scenario(close=scenario.close), demand.index[0].date()
        ).close
        values = {_without_products_prefix(change.label): change.value for change in scenario.changes}
        shared: dict[str, Any] = {
            "scenario": ", ".join(map(_without_products_prefix, Scenario(scenario.changes, closed).steps())),
            "changes": values | ({"close": ", ".join(map(str, closed))} if closed else {}),
            "first_date": demand.index[0].date(),
            "last_date": demand.index[-1].date(),
            "days": len(demand),
            "seed": self._job.options.seed,
            "assumptions": [],
            "warnings": [],
        }
        if all(one["status"] == REPLAYED for one in both):
            first, second = (one["by_day"] for one in both)
            shared |= {
                f"{name}_margin": confidence_half_width((first[name] - second[name]).to_numpy())
                for name in COMPARED
            }
        return [
            {**shared, "policy": policy, **one} for policy, one in zip(self._job.policies, both, strict=True)
        ]


@dataclass(frozen=True)
class _Job:
    """What a worker needs to simulate one product, scenario and policy."""

    region: Region
    options: ReplayOptions
    policies: Mapping[str, PolicyMaker]

    def simulate(self, case: tuple[str, Scenario, str]) -> Summary:
        (product, scenario, policy), options = case, self.options
        start = PastRegion(self.region, product, scenario, options.days, options.seed)
        step = ", ".join([product, *map(_without_products_prefix, scenario.steps()), policy])
        replayed = self.policies[policy](start, options, step)
        accounts = start.simulate(replayed.policy, step)
        notes = {
            "assumptions": [
                *_shared_van_notes(self.region, start.problem),
                *replayed.assumptions,
                *start.assumptions,
            ],
            "warnings": list(start.problem.network.warnings),
        }
        has = {"trips": paid_vans(start.problem), "urgent": len(urgent_links(start.problem.network).point)}
        return {
            "status": REPLAYED,
            **{name: total for name, total in accounts.totals().items() if has.get(name, True)},
            **accounts.breakdowns(),
            **replayed.settings,
            **notes,
        }


def _shared_van_notes(region: Region, problem: ProductProblem) -> list[str]:
    """A dispatch plans the products of one van together, but a replay does not."""
    paid, links, product = paid_vans(problem), region.links, problem.product.name
    rounds = {van.name for vans in paid.values() for van in vans if van.is_round}
    is_on_van = links["link"].isin(problem.network.links.id[list(paid)]) | links["round"].isin(rounds)
    carried = set(links["product"][is_on_van])  # a blank is every product
    others = [name for name in stock_products(region) if name != product and carried & {"", name}]
    if not others:
        return []
    return [
        "This product is replayed alone, so under both policies it bears the whole fixed cost of the vans "
        f"that it shares with {name_list(others)}. Its trips cost it more here than they really would, so do "
        "not add up the products' trips or costs."
    ]


def _without_products_prefix(text: str) -> str:
    """`products.*.shelf_life` as users write it: `shelf_life`."""
    return text.removeprefix("products.*.")


def _daily_demand(start: PastRegion) -> pd.DataFrame:
    """[day, demand point], all blood groups together."""
    network, days = start.problem.network, start.history.each_day(start.seed)
    totals = {pd.Timestamp(day.date): day.demanded.sum(axis=1) for day in days}
    return pd.DataFrame(totals, index=network.facilities.id[network.demand_points.facility]).T


def _result_tables(rows: list[Summary]) -> dict[str, pd.DataFrame]:
    tables = {"totals": pd.DataFrame([{k: v for k, v in row.items() if k not in BREAKDOWNS} for row in rows])}
    for name in BREAKDOWNS:
        parts = [
            row[name].assign(scenario=row["scenario"], policy=row["policy"]) for row in rows if name in row
        ]
        tables[name] = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return {
        name: table.reindex(columns=["scenario", "policy", *REPLAY_COLUMNS[name]])
        for name, table in tables.items()
    }


def confidence_half_width(differences: Floats) -> float:
    """Half the width of a 95% confidence interval for the sum of daily differences, by batch means.

    half-width = t × s × √k

    One day's outcome depends on the days before it, so the days are cut into k batches of a week or more.
    s is the standard deviation of their sums, each scaled to the average length, and t is Student's quantile
    for k − 1 degrees of freedom. NaN under three weeks.

    >>> round(confidence_half_width(np.repeat([1.0, 2.0, 3.0], 7)), 1)  # 4.303 × 7 × √3
    52.2
    """
    count = min(len(differences) // 7, _MOST_BATCHES)
    if count < _FEWEST_BATCHES:
        return math.nan
    sums = [batch.mean() * len(differences) / count for batch in np.array_split(differences, count)]
    return float(stdtrit(count - 1, (1 + _CONFIDENCE) / 2) * np.std(sums, ddof=1) * math.sqrt(count))
