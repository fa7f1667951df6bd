"""A policy turns a morning's problem into orders.

bloodnet's own is `planner.plan.plan_orders`, and the rule that banks use is `order_up_to.OrderUpTo`. The
check, the projection and the simulator take the orders of any policy.
"""

from typing import Protocol

from bloodnet.errors import SolveError
from bloodnet.stock.orders import Orders
from bloodnet.stock.problem import StockProblem


class Policy(Protocol):
    def __call__(self, problem: StockProblem, /) -> Orders:
        """The orders for the problem's morning. Raises SolveError if it can give none."""


def orders_by_product(policy: Policy, problem: StockProblem) -> dict[str, Orders | SolveError]:
    """Each product's orders, or the error that stopped them.

    The products are planned together. If that fails, each is planned alone, so that one cannot stop the
    others.
    """
    try:
        orders = policy(problem)
    except SolveError as error:
        if len(problem.products) == 1:
            return {problem.products[0].product.name: error}
        alone = (orders_by_product(policy, StockProblem((each,))) for each in problem.products)
        return {name: outcome for one in alone for name, outcome in one.items()}
    return {each.product.name: orders.of_product(each.product.name) for each in problem.products}
