"""What each of the planner's constants earns: python -m benchmarks.constants [--paid-vans] [NAME[=VALUE]]...

A constant is given another value, by default its `against`, and the regions of `benchmarks.quality` are
simulated again with the same demand and donors. The figure is by how many percent the avoidable cost rises.
With no name, every constant is measured, which takes hours. The regions are those with free vans, or else
those with paid ones.
"""

import ast
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import fields, replace
from functools import partial
from itertools import product as each_combination

import numpy as np

from benchmarks.quality import SEEDS, Case, mean_ratio, score
from benchmarks.stock_regions import PRODUCTS, SIZES
from bloodnet.stock.planner.params import DEFAULT_PARAMS, Params
from bloodnet.stock.planner.plan import plan_orders

PAID_VANS = "--paid-vans"
AGAINST = {each.name: each.metadata["against"] for each in fields(Params)}


def avoidable_cost(params: Params, case: Case) -> float:
    past = case.past()
    return score(past, past.simulate(partial(plan_orders, params=params, explain=False)))["avoidable"]


def changed_params(argument: str) -> tuple[str, Params]:
    name, _, text = argument.partition("=")
    if name not in AGAINST:
        sys.exit(f"There is no constant {name}. Choose from {', '.join(AGAINST)}.")
    try:
        return name, replace(DEFAULT_PARAMS, **{name: ast.literal_eval(text) if text else AGAINST[name]})
    except (ValueError, SyntaxError, TypeError) as error:
        sys.exit(f"{argument}: {error}")


def main(arguments: list[str]) -> None:
    sizes = [name for name, size in SIZES.items() if size.paid_vans == (PAID_VANS in arguments)]
    cases = [Case(*each) for each in each_combination(PRODUCTS, sizes, SEEDS[:4])]
    changes = [changed_params(name) for name in [each for each in arguments if each != PAID_VANS] or AGAINST]
    print(f"constant | value | {' | '.join(PRODUCTS)}", flush=True)
    with ProcessPoolExecutor() as pool:
        usual = np.array(list(pool.map(partial(avoidable_cost, DEFAULT_PARAMS), cases)))
        for name, params in changes:
            ratios = np.array(list(pool.map(partial(avoidable_cost, params), cases))) / usual
            by_product = map(mean_ratio, np.split(ratios, len(PRODUCTS)))
            figures = (
                f"{100 * (mean - 1):+.1f} ± {100 * (high - low) / 2:.1f}" for mean, low, high in by_product
            )
            print(name, getattr(params, name), *figures, sep=" | ", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
