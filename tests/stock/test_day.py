"""Days that are small enough to work out by hand."""

import numpy as np
import pandas as pd
import pytest

from bloodnet.stock.day import Simulation
from tests.stock.problems import DONORS, day, link, problem

TWO_GROUPS = {"O+": 0.75, "O-": 0.25}


def play(simulation, demand, collections=(), shipments=()):
    return simulation.play(
        pd.DataFrame([(simulation.date, *row) for row in collections], columns=["date", "route", "units"]),
        pd.DataFrame(list(shipments), columns=["link", "blood_group", "expiry", "units"]),
        np.array(demand),
    )


def lots(simulation):
    stock = simulation.stock()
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
    simulation = Simulation(problem(links, {"A": 1}, stock, donors=TWO_GROUPS), unit_cost=10)
    tally = play(simulation, [[4, 0]], [(["Donors>Store"], 3)], [("Store>A", "O+", day(4), 2)])
    assert tally.costs == {
        "links": 300 + 14 + 10,
        "shortage": 0,
        "substitution": 30,
        "expiry": 50,
        "holding": 1,
    }
    assert lots(simulation) == [("A", "O-", 3, 1, 1), ("Store", "O+", 4, 1, 1), ("Store", "O-", 35, 2, 3)]

    tally = play(simulation, [[2, 1]])
    assert tally.short[0].tolist() == [2, 0]
    assert tally.cost == 4000 + 0.5
    assert simulation.date == day(2)
    assert simulation.on_hand[2].sum(axis=1).tolist() == [1, 3]


def test_a_shipment_through_a_hub_takes_the_days_of_both_links():
    links = [link("Store", "Hub", days=1), link("Hub", "A", days=1, cost_linear=7)]
    simulation = Simulation(problem(links, {"A": 1}, [("Store", "", 5, 2)], holding_cost=0, penalty=100))
    first = play(simulation, [[1]], shipments=[(name, None, day(5), 2) for name in ("Store>Hub", "Hub>A")])
    assert [first.cost, play(simulation, [[1]]).cost, play(simulation, [[1]]).cost] == [100, 114, 0]


def test_a_hospital_with_no_shelf_draws_what_its_link_can_carry():
    links = [link("Store", "A", capacity=3, cost_linear=5, weekdays="Mon")]
    simulation = Simulation(problem(links, {"A": 1}, [("Store", "", 5, 9)], no_shelf=["A"]))
    monday, tuesday = play(simulation, [[4]]), play(simulation, [[4]])
    assert (monday.short.sum(), monday.costs["links"], tuesday.short.sum(), tuesday.held.sum()) == (
        1,
        15,
        4,
        6,
    )


def test_units_that_are_not_there_cannot_be_shipped():
    simulation = Simulation(problem([link("Store", "A")], {"A": 1}, [("Store", "", 5, 2)]))
    with pytest.raises(ValueError, match="not on the shelf"):
        play(simulation, [[0]], shipments=[("Store>A", None, day(5), 3)])


def test_two_policies_meet_the_same_donors():
    region = problem([link("Donors", "Store", multiplier=0.8)], {"A": 1}, donors=DONORS)

    def arrived(units, seed):
        return play(Simulation(region, seed), np.zeros((1, 8), int), [(["Donors>Store"], units)]).arrived.sum(
            axis=0
        )

    more = arrived(20_001, seed=1) - arrived(20_000, seed=1)
    assert more.min() == 0 and more.sum() <= 1
    assert (arrived(20_000, seed=2) != arrived(20_000, seed=1)).any()
    assert arrived(20_000, seed=1) / 20_000 == pytest.approx(0.8 * np.array(list(DONORS.values())), abs=0.01)
