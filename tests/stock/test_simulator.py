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
        "fixed": 0,
        "urgent": 0,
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


def test_an_order_that_is_split_in_two_meets_the_same_donors_as_one():
    region = problem([link("Donors", "Store", multiplier=0.8)], {"A": 1}, donors=DONORS)

    def after(*units):
        simulator = OneProduct(region)
        result = simulator.step([collection(["Donors>Store"], each) for each in units], np.zeros((1, 8), int))
        return result.collected, result.lost, lots(simulator)

    assert after(100, 100) == after(1, 199) == after(200)


def test_so_do_rows_of_the_donors_mix_that_arrive_together():
    def after(*units):
        stock = [("Store", "", 9, each, 1) for each in units]
        simulator = OneProduct(problem([link("Store", "A")], {"A": 1}, stock, donors=DONORS))
        simulator.step([], np.zeros((1, 8), int))
        return lots(simulator)

    assert after(*[1] * 200) == after(200)


def test_a_van_is_paid_once_and_its_products_share_the_cost_by_units():
    links = [link("Store", name, fixed_cost=20, round="North") for name in "ABC"]
    links += [link("Store", "D", fixed_cost=50), link("Donors", "Store", fixed_cost=300)]
    red, plasma = (
        problem(links, dict.fromkeys("ABCD", 1), [("Store", "", 5, 99)], rounds={"North": 100}, name=name)
        for name in ("red cells", "plasma")
    )
    lines = (
        shipment(["Store>A"], "", 5, 3),
        shipment(["Store>B"], "", 5, 6),
        shipment(["Store>C"], "", 5, 0),
        shipment(["Store>A"], "", 5, 1)._replace(product="plasma"),
        shipment(["Store>D"], "", 5, 2)._replace(product="plasma"),
        collection(["Donors>Store"], 4),
    )
    simulator = Simulator(StockProblem((red, plasma)))
    demand = dict.fromkeys(("red cells", "plasma"), np.zeros((4, 1), int))
    results = simulator.step(Orders(lines), demand)
    assert {name: (one.costs["fixed"], one.trips, one.drops) for name, one in results.items()} == {
        "red cells": (15 + 20 + 90 + 300, 1, 2),
        "plasma": (5 + 10 + 50, 2, 2),
    }
    assert [(one.costs["fixed"], one.trips) for one in simulator.step(Orders(), demand).values()] == [
        (0, 0)
    ] * 2


def test_a_fixed_cost_is_paid_on_the_day_that_units_enter_its_link():
    links = [link("Store", "Hub", days=1, fixed_cost=30), link("Hub", "A", fixed_cost=7)]
    simulator = OneProduct(problem(links, {"A": 1}, [("Store", "", 5, 2)]))
    days = [simulator.step(lines, [[0]]) for lines in ([shipment(["Store>Hub", "Hub>A"], "", 5, 2)], [], [])]
    assert [(one.costs["fixed"], one.trips, one.drops) for one in days] == [(30, 1, 0), (7, 0, 1), (0, 0, 0)]


def test_patients_who_are_left_get_urgent_units_over_the_cheapest_link_whether_it_is_open_or_not():
    links = [
        link("Store", "A", urgent_cost=90, cost_linear=5, fixed_cost=40, weekdays="Tue", days=2),
        link("B", "A", urgent_cost=60, capacity=0),
    ]
    stock = [("A", "O-", 5, 1), ("B", "O+", 5, 3), ("Store", "O+", 5, 1), ("Store", "O-", 5, 2)]
    simulator = OneProduct(problem(links, {"A": 1, "B": 1}, stock, donors=TWO_GROUPS))
    # A's O- serves its O- patient. B needs 2 itself, and gives 1. The store gives all 3, and 2 go short.
    result = simulator.step([], [[6, 1], [2, 0]])
    assert (result.urgent[0].tolist(), result.short[0].tolist(), result.short[1].sum()) == ([4, 0], [2, 0], 0)
    assert result.issued.tolist() == [[0, 1], [3, 0], [1, 2]]
    paid = {name: cost for name, cost in result.costs.items() if cost}
    assert (paid, result.trips) == ({"urgent": 60 + 3 * 90, "substitution": 2 * 30, "shortage": 2 * 2000}, 0)


def test_a_hospital_with_no_shelf_fetches_urgently_what_its_link_cannot_carry():
    links = [link("Store", "A", capacity=3, cost_linear=5, fixed_cost=11, urgent_cost=80)]
    result = OneProduct(problem(links, {"A": 1}, [("Store", "", 5, 9)], no_shelf=["A"])).step([], [[5]])
    assert [result.costs[name] for name in ("links", "fixed", "urgent", "shortage")] == [15, 11, 160, 0]


def test_it_draws_over_every_open_link_and_the_cheapest_first():
    links = [
        link("Store", "A", "taxi", cost_linear=50),
        link("Store", "A", "van", cost_linear=5, capacity=3, weekdays="Mon"),
    ]
    simulator = OneProduct(problem(links, {"A": 1}, [("Store", "", 5, 9)], no_shelf=["A"]))
    days = [simulator.step([], [[4]]) for _ in range(2)]
    assert [(one.costs["links"], one.short.sum()) for one in days] == [(3 * 5 + 50, 0), (4 * 50, 0)]
