"""The chances that the orders promise come true when the days are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bloodnet.findings import Code
from bloodnet.stock.orders import OrderKind, Orders
from bloodnet.stock.planner.params import DEMAND_SCENARIOS
from bloodnet.stock.projection import project
from tests.stock.problems import DONORS, OneProduct, by_group, draw_demand, link, planned, problem, shipment


def promised(plan, column, region):
    """[facility, group], as a day's result has it."""
    table = plan.tables.shelves.set_index(["facility", "blood_group"])[column]
    keys = pd.MultiIndex.from_product([region.network.facilities.id, region.groups])
    return table.reindex(keys, fill_value=0).to_numpy().reshape(-1, len(region.groups))


@pytest.mark.parametrize("compatibility", ["red_cells", "platelets"])
def test_stockouts_come_as_often_as_promised(compatibility):
    links = [link("Store", "A"), link("Store", "B"), link("Donors", "C", capacity=8, multiplier=0.7)]
    stock = [("Store", group, 3, round(30 * share)) for group, share in DONORS.items()]
    demand = {"A": by_group(20), "B": by_group(5), "C": by_group(6)}
    region = problem(links, demand, stock, donors=DONORS, compatibility=compatibility)
    plan, random, trials = planned(region), np.random.default_rng(0), 400
    results = (
        OneProduct(region, seed).step(plan.orders.lines, draw_demand(random, region))
        for seed in range(trials)
    )
    short = np.array([result.short for result in results])
    chance = promised(plan, "stockout_probability", region)
    assert chance.max() > 0.2
    # The promise is itself counted over a number of scenarios.
    error = np.sqrt((chance * (1 - chance) + 0.002) * (1 / trials + 1 / DEMAND_SCENARIOS))
    assert (np.abs((short > 0).mean(axis=0) - chance) <= 4 * error).all()
    expected = promised(plan, "expected_shortage", region)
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
    expected, random = promised(planned(region), "expected_expiry", region), np.random.default_rng(0)
    expired = 0
    for simulator in (OneProduct(region) for _ in range(400)):
        expired += sum(simulator.step([], draw_demand(random, region)).expired for _ in range(4))
    assert expected[:2].min() > 1
    assert expired / 400 == pytest.approx(expected, rel=0.05, abs=0.3)


def test_a_stores_units_expire_as_promised_when_it_goes_on_supplying():
    stock = [("Store", "", 3, 70), ("A", "", 1, 15)]
    region = problem([link("Store", "A"), link("Store", "B")], {"A": 10, "B": 3}, stock)
    expected = planned(region).tables.shelves["expected_expiry"].sum()
    random, expired = np.random.default_rng(0), []
    for simulator in (OneProduct(region) for _ in range(16)):
        for _ in range(4):
            shipments = planned(simulator.problem()).orders.of_kind(OrderKind.SHIPMENT)
            expired.append(simulator.step(shipments, draw_demand(random, region)).expired.sum())
    assert expected == pytest.approx(85 - 4 * 13, abs=1)
    assert sum(expired) / 16 == pytest.approx(expected, abs=3 * np.sqrt(1.5 * 4 * 13 / 16))


def test_a_persons_orders_are_projected_too():
    links = [link("Store", "Hub"), link("Hub", "A")]
    region = problem(links, {"A": 4}, [("Store", "", 9, 30)], dispersion=2)
    by_hand = Orders((shipment(["Store>Hub", "Hub>A"], "", 9, 3),))
    _, tables, findings = planned(region, lambda _: by_hand)
    at_hospital = tables.shelves.set_index("facility").loc["A"]
    assert at_hospital["received"] == 3
    assert at_hospital["stockout_probability"] == pytest.approx(stats.nbinom.sf(3, 4, 0.5))
    # No donors refill the store, and its 30 units do not last the two weeks that are counted.
    assert [finding.code for finding in findings] == [Code.STORE_RUNS_LOW, Code.SHORTAGE_RISK_TODAY]


@pytest.mark.parametrize(
    ("group", "urgent_cost", "is_barred"), [("", 0, True), ("", 40, False), ("O-", 0, True), ("A+", 0, False)]
)
def test_a_maximum_of_0_needs_a_substitute_or_an_urgent_link(group, urgent_cost, is_barred):
    links = [link("Donors", "Store"), link("Store", "A", urgent_cost=urgent_cost)]
    region = problem(links, {"A": by_group(4)}, donors=DONORS, maximums=[("A", group, 0)])
    assert bool(project(region, Orders()).findings_of(Code.NO_STOCK_ALLOWED)) == is_barred
