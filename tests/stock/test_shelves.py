"""The chances that the orders promise come true when the days are played."""

import numpy as np
import pandas as pd
import pytest

from bloodnet.stock.day import Simulation
from bloodnet.stock.planner import plan_orders
from bloodnet.stock.shelves import SAMPLE_DAYS
from tests.stock.problems import DONORS, by_group, draw_demand, link, problem

NO_ORDERS = pd.DataFrame()


def promised(orders, column, region):
    """[facility, group], as a tally has it."""
    table = orders.shelves.set_index(["facility", "blood_group"])[column]
    keys = pd.MultiIndex.from_product([region.network.facilities.id, region.groups])
    return table.reindex(keys, fill_value=0).to_numpy().reshape(-1, len(region.groups))


@pytest.mark.parametrize("compatibility", ["red_cells", "platelets"])
def test_stockouts_come_as_often_as_promised(compatibility):
    links = [link("Store", "A"), link("Store", "B"), link("Donors", "C", capacity=8, multiplier=0.7)]
    stock = [("Store", group, 3, round(30 * share)) for group, share in DONORS.items()]
    demand = {"A": by_group(20), "B": by_group(5), "C": by_group(6)}
    region = problem(links, demand, stock, donors=DONORS, compatibility=compatibility)
    orders, random, trials = plan_orders(region), np.random.default_rng(0), 400
    short = np.array(
        [
            Simulation(region, seed)
            .play(orders.collections, orders.shipments, draw_demand(random, region))
            .short
            for seed in range(trials)
        ]
    )
    chance = promised(orders, "stockout_probability", region)
    assert chance.max() > 0.2
    # The promise is itself counted over a number of versions of the day.
    error = np.sqrt((chance * (1 - chance) + 0.002) * (1 / trials + 1 / SAMPLE_DAYS))
    assert (np.abs((short > 0).mean(axis=0) - chance) <= 4 * error).all()
    expected = promised(orders, "expected_shortage", region)
    assert short.mean(axis=0).sum(axis=1) == pytest.approx(expected.sum(axis=1), rel=0.15)


def test_a_hospitals_units_expire_as_promised():
    donors = {"O+": 0.8, "A+": 0.2}
    stock = [
        (place, group, life, units)
        for place in "AB"
        for group in donors
        for life, units in ((0, 2), (2, 7), (3, 3))
    ]
    demand = {"A": by_group(4, donors), "B": by_group(1, donors)}
    region = problem([link("Donors", "Store")], demand, stock, donors=donors, compatibility="exact")
    expected, random = promised(plan_orders(region), "expected_expiry", region), np.random.default_rng(0)
    expired = 0
    for simulation in (Simulation(region) for _ in range(400)):
        expired += sum(
            simulation.play(NO_ORDERS, NO_ORDERS, draw_demand(random, region)).expired for _ in range(4)
        )
    assert expected[:2].min() > 1
    assert expired / 400 == pytest.approx(expected, rel=0.05, abs=0.3)


def test_a_stores_units_expire_as_promised_when_it_goes_on_supplying():
    stock = [("Store", "", 3, 70), ("A", "", 1, 15)]
    region = problem([link("Store", "A"), link("Store", "B")], {"A": 10, "B": 3}, stock)
    expected, random, expired = (
        plan_orders(region).shelves["expected_expiry"].sum(),
        np.random.default_rng(0),
        [],
    )
    for simulation in (Simulation(region) for _ in range(16)):
        for _ in range(4):
            orders = plan_orders(simulation.problem(region.demand_mean, region.demand_variance))
            expired.append(
                simulation.play(NO_ORDERS, orders.shipments, draw_demand(random, region)).expired.sum()
            )
    assert expected == pytest.approx(85 - 4 * 13, abs=1)
    assert sum(expired) / 16 == pytest.approx(expected, abs=3 * np.sqrt(1.5 * 4 * 13 / 16))
