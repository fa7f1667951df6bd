"""The risk until the next van agrees with closed forms and with the simulator."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bloodnet.stock.orders import Orders
from bloodnet.stock.projection import project
from bloodnet.stock.tables import order_tables, table_orders
from bloodnet.stock.until_next_van import risk_until_next_van
from tests.stock.problems import (
    PRODUCT,
    OneProduct,
    by_group,
    day,
    draw_demand,
    link,
    problem,
    random_problem,
    shipment,
)

SUPPLY = link("Donors", "Store")
GROUPS = {"O-": 0.2, "O+": 0.4, "A+": 0.4}


def demand(mean):
    """A negative binomial with the variance 1.5 × mean."""
    return stats.nbinom(2 * mean, 2 / 3)


def risk(region, *lines, **options):
    return risk_until_next_van(region, Orders(lines), **options).set_index("facility")


@pytest.mark.parametrize(
    ("van", "calendar", "arrives"),
    [
        ({}, [], 1),
        ({"days": 2}, [], 3),
        ({"weekdays": "Mon Thu"}, [], 3),
        ({"weekdays": "Mon", "days": 1}, [], 8),
        ({}, [("Store>A", 1, 4, 0)], 5),
        ({}, [("Store>A", 0, 20, 0)], 21),
        ({}, [("Store>A", 0, 199, 0)], None),
    ],
)
def test_the_stock_must_last_until_the_next_van_arrives(van, calendar, arrives):
    days = arrives or 14
    stock = [("A", "", 30, 3 * days)]
    row = risk(problem([SUPPLY, link("Store", "A", **van)], {"A": 3}, stock, calendar=calendar)).loc["A"]
    assert (row.next_van, row.days, row.blood_group) == (arrives and day(arrives), days, "")
    assert row.stockout_probability == pytest.approx(demand(3 * days).sf(3 * days), abs=0.04)
    shortage = demand(3 * days).expect(lambda units: np.maximum(units - 3 * days, 0))
    assert row.expected_shortage == pytest.approx(shortage, rel=0.1)


@pytest.mark.parametrize("expected", [day(5), None])
def test_the_van_that_the_policy_expects_is_shown_and_is_read_back_from_the_tables(expected):
    links = [SUPPLY, link("Store", "A"), link("Store", "B", weekdays="Wed")]
    region = problem(links, {"A": 3, "B": 3}, [("A", "", 30, 15)])
    orders = Orders(next_vans={PRODUCT: {"A": expected}})
    shelves = project(region, orders).shelves
    assert dict(zip(shelves.facility, shelves.next_van, strict=True)) == {
        "A": expected,
        "B": day(2),
        "Store": day(1),
    }
    read_back = table_orders(region, *order_tables(region, orders), shelves)
    row = risk_until_next_van(region, read_back).iloc[0]
    days = 5 if expected else 14
    assert (row.next_van, row.days) == (expected, days)
    assert row.stockout_probability == pytest.approx(demand(3 * days).sf(15), abs=0.04)


def test_a_slow_van_does_not_help_today_and_expired_units_do_not_help_tomorrow():
    links = [SUPPLY, link("Store", "A", days=1), link("Store", "B", days=1)]
    region = problem(links, {"A": 3, "B": 3}, [("Store", "", 9, 50), ("B", "", 0, 50)])
    rows = risk(region, shipment(["Store>A"], "", 9, 50))
    assert rows.expected_shortage.tolist() == pytest.approx([3, 3], abs=0.02)
    assert rows.stockout_probability.tolist() == pytest.approx([demand(3).sf(0)] * 2, abs=0.002)


def test_it_comes_true_in_the_simulator():
    links = [SUPPLY, link("Store", "A", weekdays="Mon Wed", days=1)]
    stock = [
        ("A", "O-", 0, 3),
        ("A", "O+", 1, 4),
        ("A", "A+", 9, 2),
        ("A", "", 9, 3, 2),
        ("Store", "O-", 9, 3),
    ]
    region = problem(links, {"A": by_group(4, GROUPS)}, stock, donors=GROUPS)
    van, random, days = [shipment(["Store>A"], "O-", 9, 3)], np.random.default_rng(0), []
    for simulator in (OneProduct(region, seed) for seed in range(300)):
        days.append([simulator.step(lines, draw_demand(random, region)) for lines in (van, [], [])])
    short, substituted = (
        np.array([sum(getattr(result, name)[0] for result in each) for each in days])
        for name in ("short", "substituted")
    )
    rows = risk(region, *van)
    assert rows.stockout_probability.tolist() == pytest.approx((short > 0).mean(axis=0), abs=0.08)
    assert rows.expected_shortage.tolist() == pytest.approx(short.mean(axis=0), abs=0.25)
    assert rows.expected_substitutions.tolist() == pytest.approx(substituted.mean(axis=0), abs=0.25)


def test_a_hospital_with_no_stock_shares_a_shelf_on_the_days_that_it_can_reach_it():
    links = [SUPPLY, link("Store", "A", weekdays="Thu"), link("A", "B", weekdays="Mon Tue")]
    rows = risk(problem(links, {"A": 3, "B": 1, "C": 1}, [("A", "", 9, 99)], no_shelf=("B", "C")))
    assert rows.next_van.tolist() == [day(3), day(3), None]
    assert rows.expected_shortage.tolist() == pytest.approx([0, 1, 14])
    assert rows.stockout_probability["B"] == pytest.approx(demand(1).sf(0))


def test_other_orders_and_other_hospitals_change_no_draw():
    links = [SUPPLY, *(link("Store", name, weekdays="Mon Thu") for name in "AB")]
    stock = [("Store", "O-", 9, 5), ("A", "O+", 9, 5), ("B", "O+", 1, 5)]
    region = problem(links, dict.fromkeys("AB", by_group(3, GROUPS)), stock, donors=GROUPS)
    before, after = risk(region), risk(region, shipment(["Store>A"], "O-", 9, 1))
    pd.testing.assert_frame_equal(before.loc["B"], after.loc["B"], check_exact=True)
    pd.testing.assert_frame_equal(before.loc["B"], risk(region, facilities=["B", "Store"]), check_exact=True)
    assert 0 < (before.expected_shortage - after.expected_shortage).sum() <= 1
    assert risk(region, facilities=[]).empty


@pytest.mark.parametrize("seed", range(12))
def test_in_any_network_the_wait_is_no_safer_than_its_first_day(seed):
    region = random_problem(seed)
    today = project(region, Orders()).shelves.fillna({"blood_group": ""})
    both = risk(region).reset_index().merge(today, on=["facility", "blood_group"])
    assert len(both) == region.demand_mean[..., 0].size
    assert (both.stockout_probability_x >= both.stockout_probability_y - 0.05).all()
