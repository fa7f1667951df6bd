"""The replay: simulate two policies over a region's past days, for each product and scenario.

Both meet the same demand and use common random numbers, so their results can be compared day by day.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from bloodnet.analysis.past_region import PastRegion
from bloodnet.analysis.replay_notes import rule_notes, sharing_notes
from bloodnet.analysis.scenario import Scenario
from bloodnet.analysis.sensitivity import Axes
from bloodnet.analysis.stock_scenario import (
    changed_problem,
    changed_region,
    dated_scenario,
)
from bloodnet.analysis.workers import Pool, Summary, summarize_each
from bloodnet.errors import InputError
from bloodnet.findings import name_list
from bloodnet.model.arrays import Floats
from bloodnet.model.study import BLOODNET, BREAKDOWNS, COMPARED, REPLAY_COLUMNS, REPLAYED, RULE
from bloodnet.progress import announce
from bloodnet.region.region import Region
from bloodnet.stock.order_up_to import OrderUpTo
from bloodnet.stock.paid_vans import paid_vans, planned_together
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.policy import Policy
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.product_data import urgent_links

MOST_REPLAYED = 1000  # combinations of the values that are varied
_MOST_DAYS, _MOST_SEED = 365, 2**31 - 1
_FEWEST_BATCHES, _MOST_BATCHES, _CONFIDENCE = 3, 13, 0.95
Batch = tuple[str, ...]  # products that share vans or donations, and so are played together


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


class ReplayedPolicy(NamedTuple):
    policy: Policy
    # Both are by product.
    settings: Mapping[str, Mapping[str, object]] = {}  # for its row of totals
    assumptions: Mapping[str, Sequence[str]] = {}


# By product: the days at hospitals and at stores that were given. A product that was not asked for has none.
GivenDays = Mapping[str, tuple[float | None, float | None]]
# Sets a policy up for these past days. Its last argument labels the progress bar.
PolicyMaker = Callable[[PastRegion, GivenDays, str], ReplayedPolicy]


def _planner(*_: object) -> ReplayedPolicy:
    return ReplayedPolicy(partial(plan_orders, explain=False))


def _days_of_stock_rule(past: PastRegion, given: GivenDays, step: str) -> ReplayedPolicy:
    days = past.best_days_of_stock(given, step)
    assumed = {name: list(rule_notes(past, name, days[name], typed)) for name, typed in given.items()}
    return ReplayedPolicy(OrderUpTo(days), {name: each._asdict() for name, each in days.items()}, assumed)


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
        products = list(
            dict.fromkeys(each for name in products for each in region.components_of(name) or [name])
        )
        self._job, self._inputs = _Job(region, products, options, policies), {}
        on_rows = Scenario(tuple(axis[0] for axis in axes if axis[0].table != "products"))
        starts = self._starts(fixed)
        self._batches = list(starts)
        for product in products:
            (start,) = (each for batch, each in starts.items() if product in batch)
            changed_problem(
                start.problems[product], on_rows
            )  # A misspelt id fails the command, not each scenario.
            self._inputs[product] = start.problems[product], _daily_demand(start, product)

    def _starts(self, fixed: Scenario) -> dict[Batch, PastRegion]:
        """A product that was not asked for is played too if it shares vans or donations, and can be."""
        region, asked, options = self._job.region, self._job.asked, self._job.options
        alone: dict[str, PastRegion] = {}
        for product in dict.fromkeys([*asked, *sorted(region.products["product"])]):
            shares = (
                region.made_from(name) or paid_vans(each.problems[name]) for name, each in alone.items()
            )
            if product not in asked and not any(shares):
                break
            announce(f"Reading the history of {product}")
            try:
                alone[product] = PastRegion(region, [product], fixed, options.days, options.seed)
            except InputError as error:
                if product in asked:
                    others = [f"{product} cannot be replayed. --product replays another one without it."]
                    raise InputError(*error.faults, *others * (len(asked) > 1)) from None
        together = planned_together([each.problems[name] for name, each in alone.items()])
        return {
            batch: PastRegion(region, batch, fixed, options.days, options.seed)
            if batch[1:]
            else alone[batch[0]]
            for batch in sorted(tuple(sorted(names)) for names in together if not names.isdisjoint(asked))
        }

    def run(self, pool: Pool | None) -> list[ProductReplay]:
        cases = list(itertools.product(self._batches, self._scenarios, self._job.policies))
        summaries = iter(summarize_each("Replaying", self._job.simulate, cases, pool))
        rows = defaultdict[str, list[Summary]](list)
        for batch, scenario in itertools.product(self._batches, self._scenarios):
            both = [next(summaries) for _ in self._job.policies]
            for product in (name for name in batch if name in self._inputs):
                own = [_of_product(one, product, both) for one in both]
                rows[product] += self._scenario_rows(scenario, self._inputs[product][1], own)
        return [ProductReplay(*inputs, _result_tables(rows[name])) for name, inputs in self._inputs.items()]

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
    """What a worker needs to simulate one batch, scenario and policy."""

    region: Region
    asked: Sequence[str]
    options: ReplayOptions
    policies: Mapping[str, PolicyMaker]

    def simulate(self, case: tuple[Batch, Scenario, str]) -> Summary:
        (batch, scenario, policy), options = case, self.options
        start = PastRegion(self.region, batch, scenario, options.days, options.seed)
        step = ", ".join([*batch, *map(_without_products_prefix, scenario.steps()), policy])
        given = {name: (options.hospital_days, options.store_days) for name in batch if name in self.asked}
        replayed = self.policies[policy](start, given, step)
        accounts, products = start.simulate(replayed.policy, step), {}
        for name in given:
            problem, family = start.problems[name], dict.fromkeys((name, start.problems[name].family))
            has = {"trips": paid_vans(problem), "urgent": len(urgent_links(problem.network).point)}
            assumed = (
                *sharing_notes(self.region, problem, accounts),
                *replayed.assumptions.get(name, ()),
                *(text for each in family for text in start.assumptions[each]),
            )
            warnings = (text for each in family for text in start.problems[each].network.warnings)
            products[name] = {
                **{
                    figure: total
                    for figure, total in accounts[name].totals().items()
                    if has.get(figure, True)
                },
                **accounts[name].breakdowns(),
                **replayed.settings.get(name, {}),
                "assumptions": list(dict.fromkeys(assumed)),
                "warnings": list(dict.fromkeys(warnings)),
            }
        return {
            "status": REPLAYED,
            "products": products,
            "costs": {name: each.cost for name, each in accounts.items()},
        }


def _of_product(summary: Summary, product: str, both: Sequence[Summary]) -> Summary:
    """One product's part of a batch's summary. Only the batch's whole cost is a fair comparison."""
    own = {
        "status": summary["status"],
        "reason": summary["reason"],
        **summary.get("products", {}).get(product, {}),
    }
    if len(summary.get("costs", ())) > 1 and all("costs" in one for one in both):
        ours, theirs = (sum(one["costs"].values()) for one in both)
        together = (
            f"The products {name_list(list(summary['costs']))} are replayed together. Judge by their total: "
            f"{ours:,.0f} with bloodnet, and {theirs:,.0f} with the rule."
        )
        own["assumptions"] = [together, *own["assumptions"]]
    return own


def _without_products_prefix(text: str) -> str:
    """`products.*.shelf_life` as users write it: `shelf_life`."""
    return text.removeprefix("products.*.")


def _daily_demand(start: PastRegion, product: str) -> pd.DataFrame:
    """[day, demand point], all blood groups together."""
    network, dates = (
        start.problems[product].network,
        pd.date_range(start.first.date, periods=start.length).date,
    )
    totals = {
        pd.Timestamp(date): day[product].demand.sum(axis=1)
        for date, day in zip(dates, start.days(), strict=True)
    }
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
