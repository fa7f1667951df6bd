"""Both policies, for each product and scenario, on the same past demand and with the same luck."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from bloodnet.analysis.batches import Summary, summarize_each
from bloodnet.analysis.changes import Change
from bloodnet.analysis.past_region import PastRegion
from bloodnet.analysis.scenario import Scenario
from bloodnet.analysis.stock_scenario import changed_problem, changed_region
from bloodnet.analysis.sweep import Axes
from bloodnet.analysis.workers import Pool
from bloodnet.errors import InputError
from bloodnet.model.arrays import Floats
from bloodnet.model.study import BLOODNET, BREAKDOWNS, COMPARED, REPLAY_COLUMNS, REPLAYED, RULE
from bloodnet.progress import announce
from bloodnet.region.region import Region
from bloodnet.stock.order_up_to import OrderUpTo
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.policy import Policy
from bloodnet.stock.problem import ProductProblem

MOST_SCENARIOS, MOST_RULE_DAYS, MOST_SEED = 1000, 365, 2**31 - 1
# Luck is judged from stretches of whole weeks, since one day's outcome hangs on the days before it.
FEWEST_STRETCHES, MOST_STRETCHES, CONFIDENCE = 3, 13, 0.95


@dataclass(frozen=True)
class ReplayOptions:
    days: int | None = None
    seed: int = 0
    hospital_days: float | None = None  # of the rule; None is the best
    store_days: float | None = None

    def __post_init__(self) -> None:
        if self.days is not None and not (isinstance(self.days, int | np.integer) and self.days >= 1):
            raise InputError(f"--days must be a whole number, 1 or more, not {self.days}.")
        if not (isinstance(self.seed, int | np.integer) and 0 <= self.seed <= MOST_SEED):
            raise InputError(f"--seed must be a whole number from 0 to {MOST_SEED}, not {self.seed}.")
        for option, days in {"--hospital-days": self.hospital_days, "--store-days": self.store_days}.items():
            if days is not None and not (
                isinstance(days, int | float | np.number) and 0 <= days <= MOST_RULE_DAYS
            ):
                raise InputError(f"{option} must be a number of days from 0 to {MOST_RULE_DAYS}, not {days}.")


class ReplayedPolicy(NamedTuple):
    policy: Policy
    settings: Mapping[str, object] = {}  # for its row of totals
    assumptions: Sequence[str] = ()


# Sets a policy up for these past days. Its last argument names the work to the user.
PolicyMaker = Callable[[PastRegion, ReplayOptions, str], ReplayedPolicy]


def _planner(*_: object) -> ReplayedPolicy:
    return ReplayedPolicy(plan_orders)


def _days_of_stock_rule(past: PastRegion, options: ReplayOptions, step: str) -> ReplayedPolicy:
    days = past.best_days_of_stock(options.hospital_days, options.store_days, step)
    given = {"at hospitals": options.hospital_days, "at stores": options.store_days}
    chosen = [
        where
        for (where, typed), used in zip(given.items(), days, strict=True)
        if typed is None and used is not None
    ]
    hindsight = (
        f"The rule's days {' and '.join(chosen)} are the best that were found, with hindsight. "
        "To compare with your own, give --hospital-days and --store-days."
    )
    return ReplayedPolicy(OrderUpTo(days), days._asdict(), [hindsight] if chosen else [])


POLICY_MAKERS: Mapping[str, PolicyMaker] = {BLOODNET: _planner, RULE: _days_of_stock_rule}


class ProductReplay(NamedTuple):
    """`problem` is the first morning's, and `demand` is [day, demand point]. Neither has what is varied."""

    problem: ProductProblem
    demand: pd.DataFrame
    tables: dict[str, pd.DataFrame]


class Replays:
    """A comparison of two policies. It refuses, before any long work, what would fail every scenario."""

    def __init__(
        self,
        region: Region,
        products: Sequence[str],
        fixed: Scenario,
        axes: Axes,
        options: ReplayOptions,
        policies: Mapping[str, PolicyMaker] = POLICY_MAKERS,
    ) -> None:
        if (count := math.prod(map(len, axes))) > MOST_SCENARIOS:
            raise InputError(
                f"That is {count:,} replays, and the limit is {MOST_SCENARIOS:,}. Vary less at once."
            )
        examples = Scenario((*fixed.changes, *(axis[0] for axis in axes)))
        for change in examples.changes:
            if change.key == "as_of":
                raise InputError(
                    f"{change}: a replay ends with the history. Use --days to say where it starts."
                )
        changed_region(region, examples)
        self._scenarios = [Scenario((*fixed.changes, *changes)) for changes in itertools.product(*axes)]
        self._work, self._inputs = _Work(region, options, policies), {}
        on_rows = Scenario(tuple(axis[0] for axis in axes if axis[0].table != "products"))
        for product in products:
            announce(f"Reading the history of {product}")
            try:
                start = PastRegion(region, product, fixed, options.days, options.seed)
            except InputError as error:
                others = [f"{product} cannot be replayed. --product replays another one alone."]
                raise InputError(*error.faults, *others * (len(products) > 1)) from None
            changed_problem(start.problem, on_rows)  # A misspelt id is the command's fault, not a scenario's.
            self._inputs[product] = start.problem, _demand(start)

    def run(self, pool: Pool | None) -> list[ProductReplay]:
        cases = list(itertools.product(self._inputs, self._scenarios, self._work.policies))
        summaries = iter(summarize_each("Replaying", self._work.replay, cases, pool))
        replays = []
        for problem, demand in self._inputs.values():
            rows = [
                row
                for scenario in self._scenarios
                for row in self._compared(scenario, demand, [next(summaries) for _ in self._work.policies])
            ]
            replays.append(ProductReplay(problem, demand, _tables(rows)))
        return replays

    def _compared(self, scenario: Scenario, demand: pd.DataFrame, both: list[Summary]) -> list[Summary]:
        shared: dict[str, Any] = {
            "scenario": ", ".join(_as_typed(str(change)) for change in scenario.changes),
            "changes": {column_name(change): change.value for change in scenario.changes},
            "first_date": demand.index[0].date(),
            "last_date": demand.index[-1].date(),
            "days": len(demand),
            "seed": self._work.options.seed,
            "assumptions": [],
            "warnings": [],
        }
        if all(one["status"] == REPLAYED for one in both):
            first, second = (one["by_day"] for one in both)
            shared |= {
                f"{name}_margin": luck_margin((first[name] - second[name]).to_numpy()) for name in COMPARED
            }
        return [
            {**shared, "policy": policy, **one} for policy, one in zip(self._work.policies, both, strict=True)
        ]


@dataclass(frozen=True)
class _Work:
    """What a worker is sent."""

    region: Region
    options: ReplayOptions
    policies: Mapping[str, PolicyMaker]

    def replay(self, case: tuple[str, Scenario, str]) -> Summary:
        (product, scenario, policy), options = case, self.options
        start = PastRegion(self.region, product, scenario, options.days, options.seed)
        step = ", ".join([product, *map(_as_typed, scenario.steps()), policy])
        replayed = self.policies[policy](start, options, step)
        accounts = start.simulate(replayed.policy, step)
        notes = {
            "assumptions": [*replayed.assumptions, *start.assumptions],
            "warnings": list(start.problem.network.warnings),
        }
        return {
            "status": REPLAYED,
            **accounts.totals(),
            **accounts.breakdowns(),
            **replayed.settings,
            **notes,
        }


def column_name(change: Change) -> str:
    return _as_typed(change.label)


def _as_typed(text: str) -> str:
    return text.removeprefix("products.*.")


def _demand(start: PastRegion) -> pd.DataFrame:
    network, days = start.problem.network, start.past.each_day(start.seed)
    totals = {pd.Timestamp(day.date): day.demanded.sum(axis=1) for day in days}
    return pd.DataFrame(totals, index=network.facilities.id[network.demand_points.facility]).T


def _tables(rows: list[Summary]) -> dict[str, pd.DataFrame]:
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


def luck_margin(differences: Floats) -> float:
    """How far luck alone may move the sum of these daily differences, 19 times in 20. NaN under three weeks.

    margin = t × s × √k

    The days are cut into k stretches of a week or more. s is the standard deviation of their sums, with each
    scaled to the average length, and t is Student's quantile for k − 1 degrees of freedom.

    >>> round(luck_margin(np.repeat([1.0, 2.0, 3.0], 7)), 1)  # 4.303 × 7 × √3
    52.2
    """
    count = min(len(differences) // 7, MOST_STRETCHES)
    if count < FEWEST_STRETCHES:
        return math.nan
    sums = [stretch.mean() * len(differences) / count for stretch in np.array_split(differences, count)]
    return float(stdtrit(count - 1, (1 + CONFIDENCE) / 2) * np.std(sums, ddof=1) * math.sqrt(count))
