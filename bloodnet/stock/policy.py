"""A policy turns a morning's problem into orders.

bloodnet's own is `planner.plan.plan_orders`, and the rule that banks use is `order_up_to.OrderUpTo`. The
check, the projection and the simulator take the orders of any policy.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol

from bloodnet.errors import SolveError, reason_for
from bloodnet.findings import Code, Finding
from bloodnet.stock.donations import families
from bloodnet.stock.orders import Orders
from bloodnet.stock.problem import ProductProblem, StockProblem

Outcomes = dict[str, Orders | SolveError]  # by product


class Policy(Protocol):
    def __call__(self, problem: StockProblem, /) -> Orders:
        """The orders for the problem's morning. Raises SolveError if it can give none."""


def orders_by_product(policy: Policy, problem: StockProblem) -> Outcomes:
    """Each product's orders, or the error that stopped them.

    The products are planned together. If that fails, even by a bug, those at fault are left out, so that they
    cannot stop the others. Donations are never planned without a component.
    """
    tolerated = Exception if len(problem.products) > 1 else SolveError
    return _planned(policy, problem.products, tolerated)


def _planned(policy: Policy, problems: Sequence[ProductProblem], tolerated: type[Exception]) -> Outcomes:
    plan = partial(_planned, policy, tolerated=tolerated)
    outcome = _attempt(policy, problems, tolerated)
    names = [each.product.name for each in problems]
    if isinstance(outcome, Orders):
        return {name: outcome.of_product(name) for name in names}
    if len(problems) == 1:
        return dict.fromkeys(names, outcome)
    if len(found := families(problems)) == 1:
        failed = _at_fault(policy, problems, outcome)
        return failed | plan([each for each in problems if each.product.name not in failed])
    apart = {name: own for family in found for name, own in plan(family.members).items()}
    sound = {name: orders for name, orders in apart.items() if isinstance(orders, Orders)}
    if len(sound) == len(problems):
        return {name: _with_warning(orders, name, outcome) for name, orders in sound.items()}
    rest = [each for each in problems if each.product.name in sound]
    return apart | plan(rest) if len(families(rest)) > 1 else apart


def _at_fault(policy: Policy, family: Sequence[ProductProblem], error: SolveError) -> Outcomes:
    """The components that fail with their donations. If all do, or none, it is the donations."""
    (donations,) = (each for each in family if each.separated_into)
    components = [each for each in family if each is not donations]
    tried = {each.product.name: _attempt(policy, [each, donations], Exception) for each in components}
    failed: Outcomes = {name: own for name, own in tried.items() if isinstance(own, SolveError)}
    return failed if 0 < len(failed) < len(components) else {donations.product.name: error}


def _attempt(
    policy: Policy, problems: Sequence[ProductProblem], tolerated: type[Exception]
) -> Orders | SolveError:
    if all(each.separated_into for each in problems):
        return SolveError("None of its components could be planned.")
    try:
        return policy(StockProblem(tuple(problems)))
    except tolerated as error:
        return SolveError(reason_for(error))


def _with_warning(orders: Orders, product: str, error: SolveError) -> Orders:
    text = (
        "The products that share vans could not be planned together, so each was planned alone, and more "
        f"vans may go than are needed. {error}"
    )
    warning = Finding(Code.PLANNED_ALONE, product, text)
    return replace(orders, findings={product: (*orders.findings.get(product, ()), warning)})
