"""What a day's donations give, when the laboratories follow their orders."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Ints
from bloodnet.stock.orders import Order
from bloodnet.stock.planner.params import TINY
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.tables import LinkEnds


class Donations(NamedTuple):
    """Those that are separated today."""

    units: dict[str, Ints]  # by laboratory: [donors' group, age]
    groups: list[str]
    age: Ints  # [age]: the days since collection, rising


def made_units(
    problem: ProductProblem,
    orders: Iterable[Order],
    donations: Donations,
    random_stream: Callable[[Iterable[str]], np.random.Generator],
) -> dict[tuple[str, ...], Ints]:
    """By route: [group, age]. Named groups are made first, and of each group the freshest.

    An order for any group takes them as they come. No unit is made that would arrive expired.
    """
    ends, made, left = LinkEnds(problem), dict[tuple[str, ...], Ints](), dict[str, Ints]()
    for order in sorted(orders, key=lambda order: not order.blood_group):
        if (laboratory := ends.tail[order.route[0]]) not in donations.units:
            continue
        if laboratory not in left:
            left[laboratory] = _most_units(problem, donations.units[laboratory], donations.groups)
        fit = left[laboratory] * (donations.age + ends.days(order.route) <= problem.product.shelf_life)
        by_group = fit.sum(axis=1)
        if order.blood_group:
            by_group = by_group.clip(max=order.units) * (np.array(problem.groups) == order.blood_group)
        elif order.units < by_group.sum():
            stream = random_stream((laboratory, problem.product.name))
            by_group = stream.multivariate_hypergeometric(by_group, int(order.units))
        taken = first_units(fit, by_group)
        left[laboratory] -= taken
        made[order.route] = made.get(order.route, 0) + taken
    return made


def _most_units(problem: ProductProblem, donations: Ints, donors_groups: list[str]) -> Ints:
    """[group, age]: floor(yield × donations) of each donors' group. A pool is as old as its oldest part."""
    assert problem.component
    so_far = np.floor(problem.component.units_a_donation * donations.cumsum(axis=1) + TINY).astype(int)
    gives = np.array([problem.group_of(each) if problem.groups != [""] else "" for each in donors_groups])
    units: Ints = (np.array(problem.groups)[:, None] == gives) @ np.diff(so_far, prepend=0)
    return units


def first_units(queue: Ints, count: Ints) -> Ints:
    """The first `count` units along the last axis."""
    first: Ints = np.minimum(queue.cumsum(axis=-1), count[..., None])
    first[..., 1:] -= first[..., :-1].copy()
    return first
