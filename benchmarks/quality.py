"""How good the orders are: their avoidable cost on synthetic regions, as a share of a tuned rule's.

The avoidable cost is all cost, penalties included, less the cheapest making and delivery of the units that
were transfused. Every policy meets the same demand and the same donors, and sees only the history so far.
Each rule gets the settings that do best on the very days that are scored.
"""

import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product as each_combination
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.solver import print_table
from benchmarks.stock_regions import PRODUCTS, SIZES, synthetic_region
from bloodnet.analysis.replay import PastRegion
from bloodnet.analysis.scenario import Scenario
from bloodnet.model.arrays import Floats
from bloodnet.stock.order_up_to import DaysOfStock, OrderUpTo
from bloodnet.stock.paths import first_unit_cost
from bloodnet.stock.planner.params import DAYS_TRIED
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.product_data import product_data
from bloodnet.stock.rule_levels import Levels, Usage
from bloodnet.stock.simulation.accounts import Accounts
from bloodnet.stock.simulation.runner import RuleTrials

SEEDS = range(8)
# The forecast learns from the first days. Then the stock settles to the policy, and then days are scored.
LEARNING_DAYS, WARM_UP_DAYS, SCORED_DAYS = 56, 14, 70
SAFETY_FACTORS = (0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6)
CONFIDENCE = 0.95
Rule = TypeVar("Rule", bound=Levels)


class Case(NamedTuple):
    product: str
    size: str
    seed: int

    def past(self) -> PastRegion:
        days = WARM_UP_DAYS + SCORED_DAYS
        region = synthetic_region(SIZES[self.size], self.product, self.seed, LEARNING_DAYS + days)
        return PastRegion(region, self.product, Scenario(), days, self.seed)


class SafetyStock(NamedTuple):
    """The textbook's levels: days of stock, plus z × √(the use until the next delivery)."""

    hospital_days: float
    store_days: float
    hospital_z: float
    store_z: float
    trigger: float

    def units(self, usage: Usage) -> tuple[Floats, Floats]:
        own, for_others = DaysOfStock(self.hospital_days, self.store_days).units(usage)
        deviation, for_others_deviation = np.sqrt(
            np.array([usage.own, usage.downstream]).clip(0) * (1 + usage.wait)
        )
        return own + self.hospital_z * deviation, for_others + self.store_z * for_others_deviation


def score(past: PastRegion, accounts: Accounts) -> pd.Series:
    """The scored days' totals, with their avoidable cost."""
    totals = accounts.breakdowns()["by_day"].drop(columns="date")[WARM_UP_DAYS:].sum()
    totals["avoidable"] = totals["cost"] - (totals["demand"] - totals["short"]) * cheapest_unit(past)
    return totals


def cheapest_unit(past: PastRegion) -> float:
    """The cheapest route's cost for a unit that arrives, plus the cheapest lane to the average patient."""
    data, link_cost = product_data(past.problem), first_unit_cost(past.problem.network)
    delivery = np.full(data.shape[0], np.inf)
    np.minimum.at(delivery, data.lanes.target, data.lanes.cost(link_cost))
    hospitals, use = data.shelves.has_patients, data.demand.weight
    making = (data.routes.cost(link_cost) / data.routes.multiplier).min()
    return float(making + np.average(delivery[hospitals], weights=use[hospitals]))


def tuned_rules(past: PastRegion) -> dict[str, Levels]:
    trials = RuleTrials(past.problem, past.days(), past.seed)
    days = [each for each in DAYS_TRIED if each <= past.problem.product.shelf_life]
    costs: dict[Levels, float] = {}

    def best(kind: Callable[..., Rule], choices: Sequence[Sequence[float]], *starts: Sequence[float]) -> Rule:
        def cost(*settings: float) -> float:
            if (levels := kind(*settings)) not in costs:
                costs[levels] = score(past, trials.accounts(levels))["avoidable"]
            return costs[levels]

        return kind(*trials.best_settings(cost, choices, *starts))

    plain = best(DaysOfStock, [days, days], (2, 1), (8, 4))
    # One search starts from the plain rule's best, so this rule is never the worse of the two.
    choices, as_plain = [days, days, SAFETY_FACTORS, SAFETY_FACTORS], (*plain[:2], 0, 0, plain.trigger)
    return {"days of stock": plain, "safety stock": best(SafetyStock, choices, as_plain, (1, 1, 2, 2))}


def compare(case: Case) -> pd.DataFrame:
    """A row for each policy."""
    past = case.past()
    policies = {"bloodnet": partial(plan_orders, explain=False)} | {
        name: OrderUpTo(levels) for name, levels in tuned_rules(past).items()
    }
    scores = {name: score(past, past.simulate(policy)) for name, policy in policies.items()}
    return pd.DataFrame(scores).T.rename_axis("policy").reset_index().assign(**case._asdict())


def mean_ratio(ratios: Sequence[float]) -> Floats:
    """The geometric mean, and the two ends of its confidence interval by Student's t on the logarithms."""
    logs = np.log(ratios)
    half_width = stats.t.ppf((1 + CONFIDENCE) / 2, len(logs) - 1) * stats.sem(logs)
    return np.exp(logs.mean() + np.array([0, -half_width, half_width]))


def main(words: str = "") -> None:
    """For the sizes whose names have these words."""
    if not (sizes := [size for size in SIZES if words in size]):
        sys.exit(f'No size has "{words}" in its name. They are: {"; ".join(SIZES)}.')
    cases = [Case(*each) for each in each_combination(PRODUCTS, sizes, SEEDS)]
    with ProcessPoolExecutor() as pool:
        scores = pd.concat(pool.map(compare, cases))
    avoidable = scores.pivot(index=list(Case._fields), columns="policy", values="avoidable")
    rules = ["days of stock", "safety stock"]
    ratios = avoidable[rules].rdiv(avoidable["bloodnet"], axis=0)
    parts = [(*key, ratios.loc[key]) for key in each_combination(PRODUCTS, sizes)] + [("both", "all", ratios)]
    print_table(
        f"bloodnet's avoidable cost, as a share of each rule's, over {len(SEEDS)} seeds",
        f"product | region | {' | '.join(rules)} | worst seed against safety stock",
        [
            [
                product,
                size,
                *("{:.2f} ({:.2f}-{:.2f})".format(*mean_ratio(part[rule])) for rule in rules),
                f"{part['safety stock'].max():.2f}",
            ]
            for product, size, part in parts
        ],
    )

    vans = scores["size"].map(lambda size: "paid" if SIZES[size].paid_vans else "free").rename("vans")
    by_policy = scores.groupby([vans, "product", "policy"], sort=False)
    totals = by_policy.sum(numeric_only=True)
    shares = 100 * totals[["short", "urgent", "expired", "substituted"]].div(totals["demand"], axis=0)
    shares["drops"] = by_policy["drops"].mean() / SCORED_DAYS
    shares["money"] = (totals["spent"] + totals["stock_used"]) / totals["demand"]
    print_table(
        "What happened, over all regions and seeds",
        "vans | product | policy | short % | urgent % | expired % | substituted % | drops a day | "
        "money a unit needed, without penalties",
        [[*key, *(f"{figure:.2f}" for figure in row)] for key, row in shares.iterrows()],
    )
