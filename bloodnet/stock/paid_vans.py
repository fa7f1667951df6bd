"""Which links are paid for, and which products share them.

A *paid van* is a link or a round that has a fixed cost.
"""

from collections.abc import Sequence

import numpy as np

from bloodnet.stock.fixed_costs import Charge, Tariff
from bloodnet.stock.problem import ProductProblem


def paid_vans(problem: ProductProblem) -> dict[int, list[Charge]]:
    """By the position of each link that is not free to enter today: its own charge, its round's, or both."""
    links, tariff = problem.network.links, Tariff(problem)
    priced = np.flatnonzero((links.fixed_cost > 0) | (links.round != "")).tolist()
    return {link: sorted(paid) for link in priced if (paid := tariff.charges([links.id[link]]))}


def planned_together(problems: Sequence[ProductProblem]) -> list[set[str]]:
    """The products' names, in sets that share paid vans or donations, directly or through one another."""
    sets: list[tuple[set[str], set[str | Charge]]] = []
    for problem in problems:
        names = {problem.product.name}
        shared = set[str | Charge]([problem.family]).union(*paid_vans(problem).values())
        for joined in [each for each in sets if each[1] & shared]:
            sets.remove(joined)
            names, shared = names | joined[0], shared | joined[1]
        sets.append((names, shared))
    return [names for names, _ in sets]
