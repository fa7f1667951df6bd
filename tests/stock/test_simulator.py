"""Days that are small enough to work out by hand."""

import numpy as np
import pandas as pd
import pytest

from bloodnet.stock.orders import Orders, OrderStatus
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.simulation.simulator import Simulator
from tests.stock.problems import DONORS, OneProduct, collection, day, link, problem, shipment

TWO_GROUPS = {"O+": 0.75, "O-": 0.25}


def lots(simulator):
    stock = simulator.inventory.stock()
    offsets = ((stock[name] - pd.Timestamp(day(0))).dt.days for name in ("expiry", "available"))
    return list(zip(stock["facility"], stock["blood_group"], *offsets, stock["units"], strict=True))


def test_a_day_by_hand():
    links = [
        link("Donors", "Store", cost_linear=100, days=2, blood_group="O-"),
        link("Store", "A", cost_linear=5, cost_quadratic=1, multiplier=0.5),
    ]
    stock = [
        ("A", "O+", 0, 1),
        ("A", "O-", 0, 1),
        ("A", "O-", 3, 1),
        ("Store", "O+", 4, 3),
        ("Store", "O-", 0, 2),
    ]
    simulator = OneProduct(problem(links, {"A": 1}, stock, donors=TWO_GROUPS), replacement_cost=10)
    result = simulator.step([collection(["Donors>Store"], 3), shipment(["Store>A"], "O+", 4, 2)], [[4, 0]])
    assert result.costs == {
        "links": 300 + 14 + 10,
        "shortage": 0,
        "substitution": 30,
        "expiry": 50,
        "holding": 1,
    }
    assert lots(simulator) == [("A", "O-", 3, 1, 1), ("Store", "O+", 4, 1, 1), ("Store", "O-", 35, 2, 3)]

    result = simulator.step([], [[2, 1]])
    assert result.short[0].tolist() == [2, 0]
    assert result.cost == 4000 + 0.5
    assert simulator.inventory.date == day(2)
    assert simulator.inventory.on_hand[2].sum(axis=1).tolist() == [1, 3]


def test_a_shipment_through_a_hub_takes_the_days_of_both_links():
    links = [link("Store", "Hub", days=1), link("Hub", "A", days=1, cost_linear=7)]
    simulator = OneProduct(problem(links, {"A": 1}, [("Store", "", 5, 2)], holding_cost=0, penalty=100))
    first = simulator.step([shipment(["Store>Hub", "Hub>A"], "", 5, 2)], [[1]])
    assert [first.cost, simulator.step([], [[1]]).cost, simulator.step([], [[1]]).cost] == [100, 114, 0]


def test_a_hospital_with_no_shelf_draws_what_its_link_can_carry():
    links = [link("Store", "A", capacity=3, cost_linear=5, weekdays="Mon")]
    simulator = OneProduct(problem(links, {"A": 1}, [("Store", "", 5, 9)], no_shelf=["A"]))
    monday, tuesday = simulator.step([], [[4]]), simulator.step([], [[4]])
    assert (monday.short.sum(), monday.costs["links"], tuesday.short.sum(), tuesday.held.sum()) == (
        1,
        15,
        4,
        6,
    )


def test_units_that_are_not_there_cannot_be_shipped():
    simulator = OneProduct(problem([link("Store", "A")], {"A": 1}, [("Store", "", 5, 2)]))
    with pytest.raises(ValueError, match="not on the shelf"):
        simulator.step([shipment(["Store>A"], "", 5, 3)], [[0]])


def test_two_policies_meet_the_same_donors():
    region = problem([link("Donors", "Store", multiplier=0.8)], {"A": 1}, donors=DONORS)

    def arrived(units, seed):
        result = OneProduct(region, seed).step([collection(["Donors>Store"], units)], np.zeros((1, 8), int))
        return result.arrived.sum(axis=0)

    more = arrived(20_001, seed=1) - arrived(20_000, seed=1)
    assert more.min() == 0 and more.sum() <= 1
    assert (arrived(20_000, seed=2) != arrived(20_000, seed=1)).any()
    assert arrived(20_000, seed=1) / 20_000 == pytest.approx(0.8 * np.array(list(DONORS.values())), abs=0.01)


def test_each_product_follows_its_own_orders_and_the_outlook_is_not_carried_out():
    links = [link("Donors", "Store", cost_linear=100), link("Store", "A", cost_linear=5)]
    red, plasma = (
        problem(links, {"A": 1}, [("Store", "", 5, 9)], name=name) for name in ("red cells", "plasma")
    )
    lines = (
        shipment(["Store>A"], "", 5, 2),
        shipment(["Store>A"], "", 5, 7)._replace(product="plasma"),
        collection(["Donors>Store"], 4, day(1))._replace(status=OrderStatus.OUTLOOK),
    )
    demand = {"red cells": np.array([[3]]), "plasma": np.array([[3]])}
    results = Simulator(StockProblem((red, plasma))).step(Orders(lines), demand)
    assert {name: (one.short.sum(), one.held.sum(), one.costs["links"]) for name, one in results.items()} == {
        "red cells": (1, 7, 10),
        "plasma": (0, 6, 35),
    }
