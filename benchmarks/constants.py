"""What each of the planner's constants earns: python -m benchmarks.constants [--KIND]... [NAME[=VALUE]]...

A constant is given another value, by default its `against`, and the regions of `benchmarks.quality` are
simulated again with the same demand and donors. The figure is by how many percent the avoidable cost rises.
With no name, every constant is measured, which takes hours. The regions are the simple ones, or else those of
the kinds that are given: --simple, --paid-vans, --booked, --components and --everything.
"""

import ast
import sys
from dataclasses import fields, replace
from functools import partial

import numpy as np

from benchmarks.quality import SEEDS, Case, cases_of, cheapest_units, mean_ratio, score, workers
from benchmarks.stock_regions import SIZES
from bloodnet.stock.planner.params import DEFAULT_PARAMS, Params
from bloodnet.stock.planner.plan import plan_orders

KINDS = {f"--{size.kind.replace(' ', '-')}": size.kind for size in SIZES.values()}
AGAINST = {each.name: each.metadata["against"] for each in fields(Params)}


def avoidable_cost(params: Params, case: Case) -> float:
    past = case.past()
    accounts = past.simulate(partial(plan_orders, params=params, explain=False))
    return score(accounts, cheapest_units(past))["avoidable"]


def changed_params(argument: str) -> tuple[str, Params]:
    name, _, text = argument.partition("=")
    if name not in AGAINST:
        sys.exit(f"There is no constant {name}. Choose from {', '.join(AGAINST)}.")
    try:
        return name, replace(DEFAULT_PARAMS, **{name: ast.literal_eval(text) if text else AGAINST[name]})
    except (ValueError, SyntaxError, TypeError) as error:
        sys.exit(f"{argument}: {error}")


def main(arguments: list[str]) -> None:
    kinds = [KINDS[each] for each in arguments if each in KINDS] or ["simple"]
    cases = cases_of([name for name, size in SIZES.items() if size.kind in kinds], SEEDS[:4])
    changes = [changed_params(name) for name in [each for each in arguments if each not in KINDS] or AGAINST]
    products = np.array([case.product for case in cases])
    print(f"constant | value | {' | '.join(dict.fromkeys(products))}", flush=True)
    with workers() as pool:
        usual = np.array(list(pool.map(partial(avoidable_cost, DEFAULT_PARAMS), cases)))
        for name, params in changes:
            ratios = np.array(list(pool.map(partial(avoidable_cost, params), cases))) / usual
            by_product = (mean_ratio(ratios[products == each]) for each in dict.fromkeys(products))
            figures = (
                f"{100 * (mean - 1):+.1f} ± {100 * (high - low) / 2:.1f}" for mean, low, high in by_product
            )
            print(name, getattr(params, name), *figures, sep=" | ", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
