"""What has a fixed cost, and which products share it. A *paid van* is such a link, or such a round."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bloodnet.stock.problem import ProductProblem


class PaidVan(NamedTuple):
    """Paid for once on each day that it carries anything, all products together."""

    name: str  # of the link or the round
    is_round: bool
    cost: float


def paid_vans(problem: ProductProblem) -> dict[int, list[PaidVan]]:
    """By the position of each link that is not free to use: itself, its round, or both."""
    links, vans = problem.network.links, {}
    for link in np.flatnonzero((links.fixed_cost > 0) | (links.round != "")).tolist():
        own = PaidVan(links.id[link], False, links.fixed_cost.item(link))
        its_round = PaidVan(links.round[link], True, problem.round_costs.get(links.round[link], 0.0))
        if paid := [van for van in (own, its_round) if van.cost]:
            vans[link] = paid
    return vans


def planned_together(problems: Sequence[ProductProblem]) -> list[set[str]]:
    """The products' names, in sets that share paid vans or donations, directly or through one another."""
    sets: list[tuple[set[str], set[object]]] = []
    for problem in problems:
        names = {problem.product.name}
        shared = {problem.family, *(van for each in paid_vans(problem).values() for van in each)}
        for joined in [each for each in sets if each[1] & shared]:
            sets.remove(joined)
            names, shared = names | joined[0], shared | joined[1]
        sets.append((names, shared))
    return [names for names, _ in sets]
