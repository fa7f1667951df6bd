import numpy as np
import pytest

from bloodnet.stock.product_data import product_data
from bloodnet.stock.simulation.accounts import Accounts
from bloodnet.stock.sourcing import find_suppliers
from tests.stock.problems import OneProduct, collection, link, problem, shipment

ROUTE = ["Donors>Lab", "Lab>Store"]
LINKS = [
    link("Donors", "Lab", cost_linear=100, days=1),
    link("Lab", "Store", cost_linear=20, days=1),
    link("Store", "H", cost_linear=5, risk_linear=2),
]


def after(*days, stock=(), links=LINKS):
    """Each day is its orders and its demand. The usual use is 4 a day."""
    given, use = problem(links, {"H": 4}, stock), np.array([4.0])
    simulator = OneProduct(given)
    accounts = Accounts(simulator.inventory, find_suppliers(product_data(given)), use)
    for orders, demand in days:
        accounts.enter(simulator.step(orders, [[demand]]), use)
    return accounts


def test_money_spent_is_apart_from_penalties_and_from_the_stock_that_is_used():
    stock = [("Store", "", 20, 10), ("Store", "", 0, 1)]
    totals = after(([shipment(["Store>H"], "", 20, 3)], 4), stock=stock).totals()
    assert totals["spent"] == pytest.approx(3 * 5 + 1 * 25 + 7 * 0.5)
    assert totals["penalties"] == pytest.approx(1 * 2000 + 3 * 2)
    assert totals["stock_used"] == pytest.approx(4 * 120)
    assert totals["days_of_stock"] == 7 / 4


def test_trips_and_urgent_deliveries_are_money_spent():
    links = [*LINKS[:2], link("Store", "H", fixed_cost=40, urgent_cost=70)]
    totals = after(
        ([shipment(["Store>H"], "", 20, 3)], 5), stock=[("Store", "", 20, 5)], links=links
    ).totals()
    assert [totals[name] for name in ("spent", "penalties", "trips", "urgent")] == [40 + 2 * 70, 0, 1, 2]


@pytest.mark.parametrize("days", [1, 2])
def test_collecting_on_the_last_day_neither_gains_nor_loses(days):
    assert after(([collection(ROUTE, 10)], 0), *[([], 0)] * (days - 1)).cost == pytest.approx(0)


def test_units_that_cannot_be_used_in_time_are_worth_nothing():
    assert after(([collection(ROUTE, 200)], 0)).cost == pytest.approx((200 - 4 * 35) * 120)


def test_a_stores_days_of_stock_are_days_of_its_hospitals_demand():
    by_facility = after(([], 2), stock=[("Store", "", 20, 10), ("H", "", 20, 5)]).breakdowns()["by_facility"]
    assert dict(zip(by_facility["facility"], by_facility["days_of_stock"], strict=True)) == {
        "H": 1.5,
        "Store": 5,
    }
