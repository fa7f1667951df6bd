"""A reason is true if the line shrinks or goes when its cause is taken out of the inputs."""

import numpy as np
import pytest

from benchmarks.reasons import is_true
from bloodnet.stock.orders import OrderKind, Reason
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.problem import StockProblem
from tests.stock.problems import link, planned, problem, random_problem

GROUPS = {"O-": 0.2, "O+": 0.4, "A+": 0.4}
SUPPLY = link("Donors", "Store", cost_linear=150, days=2)
VANS = [link("Store", "A", cost_linear=5), link("Store", "B", cost_linear=5)]
FULL = [("Store", group, 30, 60) for group in GROUPS]


def region(links=(), stock=FULL, a=(1, 8, 6), b=(0, 0.3, 0), **more):
    demand = {"A": np.array(a)[:, None], "B": np.array(b)[:, None]}
    return problem([SUPPLY, *VANS, *links], demand, stock, donors=GROUPS, **more)


def two_stores():
    links = [
        *(link("Donors", store, cost_linear=150, days=3) for store in ("Store", "North")),
        *(link("Store", "A", cost_linear=5), link("North", "B", cost_linear=5)),
        link("Store", "North", cost_linear=8),
    ]
    return problem(links, {"A": 10, "B": 10}, [("Store", "", 30, 200)], shelves=("Store", "North"))


def through_a_hub(**more):
    links = [SUPPLY, VANS[0], link("Store", "Hub", cost_linear=3), link("Hub", "B", cost_linear=3)]
    stock = [*FULL[1:], ("Store", "O-", 30, 9), ("B", "O+", 30, 5)]
    demand = {"A": np.array([[1], [8], [6]]), "B": np.array([[0], [0.3], [0]])}
    return problem(links, demand, stock, donors=GROUPS, shelves=("Store", "Hub"), **more)


CASES = [
    (Reason.COVER, "Store>A", "O+", region),
    (Reason.MINIMUM, "Store>B", "O-", lambda: region(minimums=[("B", "O-", 4)])),
    (Reason.MINIMUM, "Store>Hub", "O-", lambda: through_a_hub(minimums=[("B", "O-", 4)])),
    # A minimum that its patients' own need would pass anyway is not the reason.
    (Reason.COVER, "Store>A", "O+", lambda: region(minimums=[("A", "O+", 3)])),
    (Reason.FIRM, "Store>B", "A+", lambda: region(firm=[("Store>B", 0, "A+", 9)])),
    (Reason.FIRM, "Store>Hub", "A+", lambda: through_a_hub(firm=[("Hub>B", 0, "A+", 9)])),
    (Reason.SUBSTITUTE, "Store>A", "O+", lambda: region(stock=FULL[:2], a=(0, 0.2, 8))),
    (
        Reason.RESCUE,
        "B>A",
        "O+",
        lambda: region([link("B", "A", cost_linear=12)], [*FULL, ("B", "O+", 1, 9)]),
    ),
    (Reason.REBALANCE, "Store>North", "", two_stores),
]


@pytest.mark.parametrize(("reason", "name", "group", "make"), CASES)
def test_a_line_has_the_reason_that_it_was_given_and_shrinks_without_it(reason, name, group, make):
    morning = make()
    orders = planned(morning).orders
    (order,) = (each for each in orders.lines if (each.route, each.blood_group) == ((name,), group))
    assert order.reason == reason
    assert is_true(morning, orders, order)


def test_a_false_reason_would_be_caught():
    morning = region(minimums=[("A", "O+", 3)])
    orders = planned(morning).orders
    (order,) = (each for each in orders.lines if (each.route, each.blood_group) == (("Store>A",), "O+"))
    for false in (Reason.MINIMUM, Reason.FIRM, Reason.RESCUE):
        assert not is_true(morning, orders, order._replace(reason=false))


@pytest.mark.parametrize("seed", range(12))
def test_every_shipment_has_a_reason_and_finding_it_moves_no_order(seed):
    morning = StockProblem((random_problem(seed),))
    explained, bare = plan_orders(morning), plan_orders(morning, explain=False)
    assert {order.reason for order in explained.of_kind(OrderKind.SHIPMENT)} <= set(Reason)
    assert [order._replace(reason="") for order in explained.lines] == list(bare.lines)
