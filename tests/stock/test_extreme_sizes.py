"""Costs in any currency, prices that forbid a link, and counts far above any real one."""

import tracemalloc

import numpy as np
import pytest

from bloodnet.errors import SolveError
from bloodnet.stock.planner import allocator
from bloodnet.stock.product_data import product_data
from bloodnet.stock.sourcing import find_suppliers
from tests.stock.problems import DONORS, OneProduct, by_group, collection, link, planned, problem

BILLION = 10**9
STOCK = [
    ("Store", group, expiry, 1 + int(50 * share)) for group, share in DONORS.items() for expiry in (5, 25)
]


def region(*more_links, money=1.0, penalty=3000, stock=STOCK, **more):
    """Its donors are too few for its patients, so that any other source is looked at."""
    links = [
        link("Donors", "Store", cost_linear=120 * money, cost_quadratic=0.1 * money, days=1, capacity=15),
        link("Store", "A", cost_linear=4 * money),
        link("Store", "B", cost_linear=7 * money),
        *more_links,
    ]
    costs = {"substitution_penalty": 30 * money, "expiry_cost": 25 * money, "holding_cost": 0.5 * money}
    demand = {"A": by_group(18), "B": by_group(6)}
    return problem(links, demand, stock, donors=DONORS, penalty=penalty * money, **costs, **more)


def outcome(region):
    """The units collected today, and the patients who are expected to go short."""
    tables = planned(region).tables
    today = tables.collections[tables.collections["date"] == region.date]
    return today["units"].sum(), tables.shelves["expected_shortage"].sum()


@pytest.mark.parametrize("money", [2.0**-40, 2.0**-20, 2.0**30, 2.0**60])
def test_the_currency_does_not_change_the_orders(money):
    assert planned(region(money=money)).orders.lines == planned(region()).orders.lines


@pytest.mark.parametrize("price", [999_999, 1e12])
@pytest.mark.parametrize("ends", [("Donors abroad", "Store"), ("Store", "A")])
def test_a_link_at_a_prohibitive_price_is_as_good_as_none(ends, price):
    collected, short = outcome(region(link(*ends, "dear", cost_linear=price)))
    assert (collected, short) == pytest.approx(outcome(region()), abs=0.1)
    assert collected == 15


def test_the_store_is_still_used_where_every_source_is_prohibitive():
    links = [link("Donors", "Store", cost_linear=1e10), link("Store", "A", cost_linear=4)]
    collected, short = outcome(problem(links, {"A": 10}, [("Store", "", 20, 200)], dispersion=0))
    assert (collected, short) == (0, pytest.approx(0, abs=1e-6))


def test_a_return_van_does_not_pass_for_a_cheaper_source_than_the_donors():
    links = [link("Donors", "Store", cost_linear=100), link("Store", "A"), link("A", "Store")]
    assert find_suppliers(product_data(problem(links, {"A": 10}, penalty=1))).unit_cost == pytest.approx(100)


def test_a_huge_penalty_fills_the_capacity_or_is_refused():
    # Beside either penalty, the other costs are negligible.
    assert outcome(region(penalty=1e9)) == pytest.approx((15, outcome(region(penalty=1e6))[1]), abs=0.1)
    with pytest.raises(SolveError, match=r"no orders.*extreme size"):
        planned(region(penalty=1e30))


def peak_megabytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "huge",
    [
        {"stock": [*STOCK, *(("B", "O-", expiry, BILLION) for expiry in (1, 2, 3))]},  # past 32 bits
        {"stock": [*STOCK, ("B", "O-", 2, 40), ("B", "", 30, BILLION, 1), ("Store", "O+", 9, BILLION)]},
        {"stock": [*STOCK, ("B", "O-", 2, 40)], "minimums": [("B", "O-", BILLION)]},
    ],
)
def test_planning_takes_no_memory_for_each_unit(huge, monkeypatch):
    sampled, costs = [], allocator.sampled_costs
    monkeypatch.setattr(allocator, "sampled_costs", lambda *given: sampled.append(1) or costs(*given))
    assert peak_megabytes(lambda: planned(region(**huge))) < 50
    assert sampled


def test_a_billion_donors_are_simulated_in_their_shares():
    links = [link("Donors", "Store", multiplier=0.9, cost_linear=1), link("Store", "A")]
    on_its_way, days = [("A", "", 9, BILLION, 1)], []
    simulator = OneProduct(problem(links, {"A": 0}, on_its_way, donors=DONORS))

    def two_days():
        for lines in ([collection(["Donors>Store"], BILLION)], []):
            days.append(simulator.step(lines, np.zeros((1, 8), int)))

    assert peak_megabytes(two_days) < 50
    # Each margin is over five standard deviations of a binomial.
    assert days[0].lost == pytest.approx(0.1 * BILLION, abs=5e4)
    assert days[0].costs["links"] == BILLION
    at_hospital, _, at_store = days[1].held
    assert (at_hospital.sum(), at_store.sum()) == (BILLION, BILLION - days[0].lost)
    shares = np.array(list(DONORS.values()))
    assert at_hospital == pytest.approx(shares * BILLION, abs=8e4)
    assert at_store == pytest.approx(shares * 0.9 * BILLION, abs=8e4)
