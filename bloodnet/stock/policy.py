"""A policy turns a morning's problem into orders.

bloodnet's own is `planner.plan.plan_orders`, and the rule that banks use is `order_up_to.OrderUpTo`. The
check, the projection and the simulator take the orders of any policy.
"""

from dataclasses import replace
from typing import Protocol

from bloodnet.errors import SolveError, reason_for
from bloodnet.findings import Code, Finding
from bloodnet.stock.orders import Orders
from bloodnet.stock.problem import StockProblem


class Policy(Protocol):
    def __call__(self, problem: StockProblem, /) -> Orders:
        """The orders for the problem's morning. Raises SolveError if it can give none."""


def orders_by_product(policy: Policy, problem: StockProblem) -> dict[str, Orders | SolveError]:
    """Each product's orders, or the error that stopped them.

    The products are planned together. If that fails, even by a bug, each is tried alone, so that one cannot
    stop the others. Those that are sound are then planned together.
    """
    products = {each.product.name: each for each in problem.products}
    outcome = _attempt(policy, problem, Exception if len(products) > 1 else SolveError)
    if isinstance(outcome, Orders):
        return {name: outcome.of_product(name) for name in products}
    if len(products) == 1:
        return dict.fromkeys(products, outcome)
    alone = {name: _attempt(policy, StockProblem((each,)), Exception) for name, each in products.items()}
    sound = {name: orders for name, orders in alone.items() if isinstance(orders, Orders)}
    if len(sound) == len(products):
        return {name: _with_warning(orders, name, outcome) for name, orders in sound.items()}
    if len(sound) > 1:
        alone |= orders_by_product(policy, StockProblem(tuple(products[name] for name in sound)))
    return alone


def _attempt(policy: Policy, problem: StockProblem, tolerated: type[Exception]) -> Orders | SolveError:
    try:
        return policy(problem)
    except tolerated as error:
        return SolveError(reason_for(error))


def _with_warning(orders: Orders, product: str, error: SolveError) -> Orders:
    text = (
        "The products that share vans could not be planned together, so each was planned alone, and more "
        f"vans may go than are needed. {error}"
    )
    warning = Finding(Code.PLANNED_ALONE, product, text)
    return replace(orders, findings={product: (*orders.findings.get(product, ()), warning)})
