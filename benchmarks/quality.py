"""How good the orders are: their avoidable cost on synthetic regions, as a share of a tuned rule's.

The avoidable cost is all cost, penalties included, less the cheapest making and delivery of the units that
were transfused. Every policy meets the same demand and the same donors, and sees only the history so far.
Each rule gets the settings that do best on the very days that are scored.
"""

import hashlib
import json
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product as each_combination
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.solver import print_table
from benchmarks.stock_regions import SIZES, synthetic_region
from bloodnet.analysis.past_region import PastRegion
from bloodnet.analysis.scenario import Scenario
from bloodnet.model.arrays import Floats
from bloodnet.stock.order_up_to import DaysOfStock
from bloodnet.stock.paths import first_unit_cost
from bloodnet.stock.planner import params
from bloodnet.stock.planner.params import DAYS_TRIED
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.rule_levels import Levels, Usage
from bloodnet.stock.rule_sources import weekly_sources
from bloodnet.stock.simulation.accounts import Accounts
from bloodnet.stock.simulation.runner import RuleTrials
from bloodnet.stock.simulation.tuning import Search, best_levels

SEEDS = range(4)
# The forecast learns from the first days. Then the stock settles to the policy, and then days are scored.
LEARNING_DAYS, WARM_UP_DAYS, SCORED_DAYS = 56, 14, 70
SAFETY_FACTORS = (0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6)
CONFIDENCE = 0.95
KEPT = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "bloodnet-benchmarks")
TUNING_SOURCES = (
    *("benchmarks/quality.py", "benchmarks/stock_regions.py", "bloodnet/stock/simulation/*.py"),
    *(f"bloodnet/stock/{name}.py" for name in ("order_up_to", "rule_*", "van_trigger")),
)


class Case(NamedTuple):
    product: str  # or whole blood, for its three components together
    size: str
    seed: int

    def past(self) -> PastRegion:
        days = WARM_UP_DAYS + SCORED_DAYS
        region = synthetic_region(SIZES[self.size], self.product, self.seed, LEARNING_DAYS + days)
        return PastRegion(region, list(region.products["product"]), Scenario(), days, self.seed)


def cases_of(sizes: Iterable[str], seeds: Iterable[int]) -> list[Case]:
    """The slowest first, so that no worker is left with a long one at the end."""
    each = each_combination(reversed(list(sizes)), seeds)
    return [Case(product, size, seed) for size, seed in each for product in SIZES[size].products]


def sizes_named(words: str) -> list[str]:
    if not (sizes := [size for size in SIZES if words in size]):
        sys.exit(f'No size has "{words}" in its name. They are: {"; ".join(SIZES)}.')
    return sizes


def workers() -> ProcessPoolExecutor:
    """A process for each core, with one thread each: more would only wait for one another."""
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
    return ProcessPoolExecutor(mp_context=get_context("spawn"))


class SafetyStock(NamedTuple):
    """The textbook's levels: days of stock, plus z × √(the use until the next delivery)."""

    hospital_days: float
    store_days: float
    hospital_z: float
    store_z: float
    trigger: float
    standing: float

    def units(self, usage: Usage) -> tuple[Floats, Floats]:
        own, for_others = DaysOfStock(self.hospital_days, self.store_days).units(usage)
        deviation, for_others_deviation = np.sqrt(
            np.array([usage.own, usage.downstream]).clip(0) * (1 + usage.wait)
        )
        return own + self.hospital_z * deviation, for_others + self.store_z * for_others_deviation


RULES = {"days of stock": DaysOfStock, "safety stock": SafetyStock}


def score(accounts: Mapping[str, Accounts], cheapest: Mapping[str, float]) -> Counter[str]:
    """The scored days' totals over all the products, with their avoidable cost."""
    totals: Counter[str] = Counter()
    for product, own in accounts.items():
        days = own.days[WARM_UP_DAYS:]
        sums = {name: sum(day[name] for day in days) for name in days[0] if name != "date"}
        totals.update(sums, avoidable=sums["cost"] - (sums["demand"] - sums["short"]) * cheapest[product])
    return totals


def cheapest_units(past: PastRegion) -> dict[str, float]:
    """By product: the cheapest route's cost for a unit that arrives, and lane's to the average patient.

    The component that needs most donations pays for them.
    """
    cheapest = {}
    for product, sources in weekly_sources(past.first).items():
        data = sources.suppliers.data
        link_cost, delivery = first_unit_cost(data.network), np.full(data.shape[0], np.inf)
        np.minimum.at(delivery, data.lanes.target, data.lanes.cost(link_cost))
        hospitals, use = data.shelves.has_patients, data.demand.weight
        making = (data.routes.cost(link_cost) / data.routes.multiplier).min()
        cheapest[product] = float(making + np.average(delivery[hospitals], weights=use[hospitals]))
    return cheapest


def tuned_rules(past: PastRegion, trials: RuleTrials) -> dict[str, dict[str, Any]]:
    """By rule and product."""
    cheapest, lives = (
        cheapest_units(past),
        {name: each.product.shelf_life for name, each in past.problems.items()},
    )
    days = {name: [each for each in DAYS_TRIED if each <= lives[name]] for name in cheapest}

    def cost(levels: Mapping[str, Levels]) -> float:
        return score(trials.accounts(levels), cheapest)["avoidable"]

    searches = {name: Search([each, each]) for name, each in days.items()}
    usual = past.usual_days_of_stock()
    lean = {name: DaysOfStock(each[0] / 2, (each[1] or 0) / 2) for name, each in usual.items()}
    plain = best_levels(trials, searches, [usual, lean], cost)
    # One start is the plain rule's best, so this rule is never the worse of the two.
    starts = [
        {name: SafetyStock(share * each[0], share * each[1], z, z, *each[2:]) for name, each in plain.items()}
        for share, z in ((1, 0), (0.7, 1), (0.5, 2), (0.25, 3))
    ]
    trades, trigger = ((0, 1), (0, 2), (1, 3)), next(iter(plain.values())).trigger
    searches = {
        name: Search([each, each, SAFETY_FACTORS, SAFETY_FACTORS], trades) for name, each in days.items()
    }
    return {"days of stock": plain, "safety stock": best_levels(trials, searches, starts, cost, [trigger])}


def kept_rules(case: Case, tune: Callable[[], dict[str, dict[str, Any]]]) -> dict[str, dict[str, Levels]]:
    """Tuning is slow, so its settings are kept until the rule, the simulator or a region changes.

    No score is kept. Delete the folder KEPT to tune afresh.
    """
    root, key = Path(__file__).parents[1], hashlib.sha256(repr((case, WARM_UP_DAYS, SCORED_DAYS)).encode())
    for path in (path for pattern in TUNING_SOURCES for path in sorted(root.glob(pattern))):
        key.update(path.read_bytes())
    key.update(
        Path(params.__file__)
        .read_text("utf-8")
        .partition("# --- The order-up-to rule")[2]
        .partition("# ---")[0]
        .encode()
    )
    if not (file := KEPT / f"{key.hexdigest()}.json").exists():
        KEPT.mkdir(parents=True, exist_ok=True)
        file.with_suffix(".new").write_text(json.dumps(tune()))
        file.with_suffix(".new").replace(file)
    return {
        rule: {name: RULES[rule](*each) for name, each in own.items()}
        for rule, own in json.loads(file.read_text()).items()
    }


def compare(case: Case) -> pd.DataFrame:
    """A row for each policy."""
    past = case.past()
    trials, cheapest = RuleTrials(past.first, past.days(), past.seed), cheapest_units(past)
    rules = kept_rules(case, partial(tuned_rules, past, trials))
    accounts = {"bloodnet": past.simulate(partial(plan_orders, explain=False))}
    accounts |= {name: trials.accounts(levels) for name, levels in rules.items()}
    scores = {name: dict(score(each, cheapest)) for name, each in accounts.items()}
    return pd.DataFrame(scores).T.rename_axis("policy").reset_index().assign(**case._asdict())


def mean_ratio(ratios: Sequence[float]) -> Floats:
    """The geometric mean, and the two ends of its confidence interval by Student's t on the logarithms."""
    logs = np.log(ratios)
    half_width = stats.t.ppf((1 + CONFIDENCE) / 2, len(logs) - 1) * stats.sem(logs)
    return np.exp(logs.mean() + np.array([0, -half_width, half_width]))


def main(words: str = "") -> None:
    """For the sizes whose names have these words."""
    cases = cases_of(sizes := sizes_named(words), SEEDS)
    with workers() as pool:
        scores = pd.concat(pool.map(compare, cases))
    avoidable = scores.pivot(index=list(Case._fields), columns="policy", values="avoidable")
    rules = list(RULES)
    ratios = avoidable[rules].rdiv(avoidable["bloodnet"], axis=0)
    regions = [(product, size) for size in sizes for product in SIZES[size].products]
    parts = [(*key, ratios.loc[key]) for key in regions] + [("all", "all", ratios)]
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

    kinds = scores["size"].map(lambda size: SIZES[size].kind).rename("kind")
    by_policy = scores.groupby([kinds, "product", "policy"], sort=False)
    totals = by_policy.sum(numeric_only=True)
    shares = 100 * totals[["short", "urgent", "expired", "substituted"]].div(totals["demand"], axis=0)
    shares["drops"] = by_policy["drops"].mean() / SCORED_DAYS  # of each product, added up
    shares["money"] = (totals["spent"] + totals["stock_used"]) / totals["demand"]
    print_table(
        "What happened, over all regions and seeds",
        "regions | product | policy | short % | urgent % | expired % | substituted % | drops a day | "
        "money a unit needed, without penalties",
        [[*key, *(f"{figure:.2f}" for figure in row)] for key, row in shares.iterrows()],
    )
