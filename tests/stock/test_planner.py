"""What any sound plan must do, on networks of every shape."""

from dataclasses import replace

import highspy
import numpy as np
import pandas as pd
import pytest

from bloodnet.errors import SolveError
from bloodnet.findings import Code, Severity
from bloodnet.stock.planner import lp
from bloodnet.stock.planner.params import Params
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.policy import orders_by_product
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.tables import TABLE_COLUMNS
from tests.stock.problems import (
    DONORS,
    TODAY,
    OneProduct,
    by_group,
    day,
    draw_demand,
    link,
    planned,
    problem,
    random_problem,
    simulated,
)

SUPPLY = link("Donors", "Store", cost_linear=150, days=2)
VANS = [link("Store", "A", cost_linear=5), link("Store", "B", cost_linear=5)]


def plan(region):
    return planned(region).tables


def warnings(region):
    return [finding.text for finding in planned(region).findings]


def sent(orders, name, group=None):
    rows = orders.shipments[orders.shipments["link"] == name]
    return (rows[rows["blood_group"] == group] if group else rows)["units"].sum()


def collected(orders):
    return orders.collections["units"][orders.collections["date"] == TODAY].sum()


@pytest.mark.parametrize("seed", range(30))
def test_orders_for_any_network_can_be_carried_out_and_no_unit_goes_astray(seed):
    region, random = random_problem(seed), np.random.default_rng(seed)
    simulator = OneProduct(region, seed)
    for _ in range(2):
        region = simulator.problem()
        made, orders, _ = planned(region)
        assert {name: tuple(getattr(orders, name)) for name in TABLE_COLUMNS} == TABLE_COLUMNS
        assert orders.shelves["stockout_probability"].between(0, 1).all()
        assert (orders.shelves[["expected_expiry", "expected_shortage"]] >= 0).all(axis=None)
        result = simulator.step(made.lines, draw_demand(random, region))
        assert result.issued.sum() + result.short.sum() == result.demand.sum()
        gone = result.lost + result.issued.sum() + result.expired.sum()
        assert (
            simulator.inventory.stock()["units"].sum()
            == region.stock["units"].sum() + result.collected - gone
        )


def test_the_same_stock_in_any_order_gives_the_same_orders():
    stock = [(place, group, life, 3) for place in ("Store", "A") for group in DONORS for life in (0, 2, 9)]
    region = problem([SUPPLY, *VANS], {"A": by_group(20), "B": by_group(4)}, stock, donors=DONORS)
    one, other = plan(region), plan(replace(region, stock=region.stock[::-1]))
    for name in TABLE_COLUMNS:
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name))


def test_a_known_demand_is_met_exactly():
    links = [SUPPLY | {"days": 0}, *VANS]
    _, orders, findings = planned(problem(links, {"A": 7, "B": 3}, dispersion=0))
    assert (collected(orders), sent(orders, "Store>A"), sent(orders, "Store>B")) == (10, 7, 3)
    assert orders.shelves["stockout_probability"].max() == 0
    assert findings == ()


def test_full_shelves_and_units_in_testing_stop_collections():
    assert collected(plan(problem([SUPPLY, *VANS], {"A": 10, "B": 2}, [("Store", "", 30, 36)]))) > 12
    for available in (0, 2):
        stock = [("Store", "", 30, 36), ("Store", "", 30, 200, available)]
        assert collected(plan(problem([SUPPLY, *VANS], {"A": 10, "B": 2}, stock))) == 0


def test_nothing_is_collected_for_a_penalty_below_its_cost():
    for penalty in (0, 100):
        assert plan(problem([SUPPLY, *VANS], {"A": 10, "B": 2}, penalty=penalty)).collections.empty


def test_stock_is_built_up_before_a_closure():
    def first_days(calendar):
        rows = plan(
            problem([SUPPLY, *VANS], {"A": 10, "B": 2}, [("Store", "", 30, 60)], calendar=calendar)
        ).collections
        return rows["units"][rows["date"] <= day(1)].sum()

    # Nothing more can arrive until day 9, and the store's 60 units last five days.
    assert first_days([("Donors>Store", 2, 6, 0)]) > 9 * 12 - 60 > first_days([])


def test_a_closure_that_is_weeks_away_is_met_from_scarce_donors():
    links, stock = [SUPPLY | {"capacity": 25}, VANS[0]], [("Store", "", 30, 60)]
    rows = plan(problem(links, {"A": 20}, stock, calendar=[("Donors>Store", 14, 16, 0)])).collections
    # Demand until day 18 is 19 × 20, and the 14 days before the closure can give 350.
    assert rows["units"].sum() == 350


@pytest.mark.parametrize("seed", range(4))
def test_interior_points_give_sound_orders_too(seed, monkeypatch):
    iterations, run = [], highspy.Highs.run

    def counted(highs):
        status = run(highs)
        iterations.append(highs.getInfo().ipm_iteration_count)
        return status

    monkeypatch.setattr(highspy.Highs, "run", counted)
    plan(random_problem(seed))
    assert not any(iterations)
    monkeypatch.setattr(lp, "MOST_SIMPLEX_ROWS", 0)
    plan(random_problem(seed))
    assert any(iterations)


def two_products():
    stock = [("Store", "", 4, 30)]
    return [
        problem([SUPPLY, *VANS], {"A": 9, "B": 2}, stock, name=name, shelf_life=life)
        for name, life in (("red cells", 35), ("platelets", 7))
    ]


def test_products_that_share_nothing_get_the_same_orders_together_as_alone():
    products = two_products()
    together = plan_orders(StockProblem(tuple(products)))
    assert {order.product for order in together.lines} == {"red cells", "platelets"}
    for each in products:
        assert together.of_product(each.product.name) == plan_orders(StockProblem((each,)))


def test_a_product_that_cannot_be_planned_does_not_stop_the_others():
    def fails_on_platelets(problem):
        if any(each.product.name == "platelets" for each in problem.products):
            raise SolveError("Too slow.")
        return plan_orders(problem)

    red_cells, platelets = two_products()
    outcomes = orders_by_product(fails_on_platelets, StockProblem((red_cells, platelets)))
    assert outcomes["red cells"] == plan_orders(StockProblem((red_cells,)))
    assert str(outcomes["platelets"]) == "Too slow."


def test_a_problem_is_of_different_products_on_one_morning():
    red_cells, platelets = two_products()
    tomorrow = platelets.on(day(1), platelets.stock, platelets.demand_mean, platelets.demand_variance)
    for products in ((), (red_cells, red_cells), (red_cells, tomorrow)):
        with pytest.raises(ValueError, match="different products, all on the same morning"):
            StockProblem(products)


def test_a_van_is_loaded_to_last_until_its_next_weekday():
    def load(weekdays):
        links = [SUPPLY, VANS[0] | {"weekdays": weekdays}]
        return sent(plan(problem(links, {"A": 10}, [("Store", "", 20, 90)], dispersion=0)), "Store>A")

    assert (load(""), load("Mon Thu")) == (10, 30)


@pytest.mark.parametrize("closed_days", [13, 21, 30])
def test_a_van_is_loaded_to_last_through_a_long_closure(closed_days):
    closure, stock = [("Store>A", 1, closed_days, 0)], [("Store", "", 35, 900)]
    region = problem([SUPPLY, *VANS], {"A": 10, "B": 1}, stock, dispersion=0, calendar=closure)
    assert sent(plan(region), "Store>A") == pytest.approx(10 * (1 + closed_days), rel=0.02)


@pytest.mark.parametrize("closed_days", [5, 10, 20])
def test_a_hospital_with_a_month_of_stock_is_no_alarm_while_its_van_rests(closed_days):
    stock = [("A", "", 34, 60), ("Store", "", 30, 50), ("B", "", 30, 20)]
    region = problem([SUPPLY, *VANS], {"A": 2, "B": 5}, stock, calendar=[("Store>A", 0, closed_days, 0)])
    assert warnings(region) == []


@pytest.mark.parametrize("change", [{"fairness": -0.1}, {"terminal_value": 1.5}, {"queue_grid": (1, 1)}])
def test_a_constant_out_of_its_range_is_refused(change):
    with pytest.raises(ValueError, match=f"{next(iter(change))} must be"):
        Params(**change)


def test_old_units_go_from_a_quiet_clinic_to_a_busy_hospital():
    links = [SUPPLY, *VANS, link("B", "A", cost_linear=15)]
    orders = plan(problem(links, {"A": 20, "B": 0.5}, [("B", "", 0, 10), ("Store", "", 20, 100)]))
    assert sent(orders, "B>A") >= 8
    (row,) = orders.expiring.itertuples()
    assert (row.facility, row.units, row.moved) == ("B", 10, sent(orders, "B>A"))
    assert row.expected_expiry_unless_moved == pytest.approx(9.5, abs=0.01)


def test_a_group_is_held_back_so_that_anothers_last_day_units_are_used():
    def fresh_units_sent(last_day):
        stock = [("Store", "A+", 5, 60), ("A", "A-", last_day, 12)]
        donors, links = {"A+": 0.95, "A-": 0.05}, [SUPPLY, VANS[0]]
        region = problem(links, {"A": by_group(20, donors)}, stock, donors=donors, shelf_life=7)
        return sent(plan(region), "Store>A", "A+")

    assert fresh_units_sent(last_day=0) <= fresh_units_sent(last_day=7) - 3


def test_too_few_donors_are_shared_and_the_hospitals_at_risk_are_named():
    region = problem([SUPPLY | {"capacity": 10}, *VANS], {"A": 20, "B": 20}, [("Store", "", 9, 30)])
    _, orders, (_store, today, later) = planned(region)
    assert sent(orders, "Store>A") + sent(orders, "Store>B") == 30
    assert collected(orders) == 10
    assert "at risk of going short today" in today.text
    assert "Supply falls behind demand from 2025-07-01" in later.text
    assert (later.code, later.severity) == (Code.SUPPLY_FALLS_BEHIND, Severity.ACT_TODAY)
    assert all('"A"' in finding.text and '"B"' in finding.text for finding in (today, later))


@pytest.mark.parametrize("share", [0.1, 0.3, 0.5, 0.7])
def test_a_deep_lack_is_shared_in_proportion_to_demand(share):
    orders = plan(problem([SUPPLY, *VANS], {"A": 200, "B": 100}, [("Store", "", 9, round(300 * share))]))
    assert [sent(orders, "Store>A") / 200, sent(orders, "Store>B") / 100] == pytest.approx(
        [share] * 2, abs=0.1
    )


def test_a_hospital_out_of_reach_is_named():
    told = warnings(
        problem([SUPPLY, VANS[0]], {"A": 2, "B": 2, "C": 2}, [("Store", "", 9, 50)], no_shelf=["C"])
    )
    assert told[0].startswith('Every patient goes short at "C"')
    assert 'at "B" on 2025-06-30, with no van in sight' in told[1]


def test_a_minimum_is_kept_if_it_can_be_and_else_is_a_warning():
    def with_store(units):
        stock = [("Store", "O-", 20, units), ("Store", "O+", 20, 90)]
        minimums, donors = [("B", "O-", 6), ("B", "", 15)], {"O+": 0.8, "O-": 0.2}
        demand = {"A": by_group(5, donors), "B": 0}
        return problem([SUPPLY, *VANS], demand, stock, donors=donors, minimums=minimums)

    kept = plan(with_store(30))
    assert sent(kept, "Store>B", "O-") >= 6 and sent(kept, "Store>B") == 15
    assert not any("minimum" in warning for warning in warnings(with_store(30)))
    assert warnings(with_store(4))[-1] == 'The minimum stock is missed this morning: "B" has 4 of its 6 O-.'


def test_rising_costs_spread_a_collection_over_two_sites():
    sites = [link("Donors", "Store", name, cost_quadratic=cost) for name, cost in (("near", 1), ("far", 3))]
    rows = plan(problem([*sites, VANS[0]], {"A": 80}, dispersion=0, holding_cost=5)).collections
    today = rows[rows["date"] == TODAY]
    units = {route[0]: units for route, units in zip(today["route"], today["units"], strict=True)}
    assert units == pytest.approx({"near": 60, "far": 20}, abs=5)  # where 2·near = 6·far


def test_routes_share_a_laboratorys_capacity_on_the_day_that_they_reach_it():
    links = [
        link("Donors", "Lab", name, cost_linear=cost, capacity=8, days=1)
        for name, cost in (("a", 1), ("b", 2))
    ]
    links += [link("Lab", "Store", capacity=30), VANS[0]]
    assert collected(plan(problem(links, {"A": 50}, calendar=[("Lab>Store", 1, 1, 11)]))) == 11


SHAPES = {
    "a distribution center two days on": (
        [
            SUPPLY,
            link("Store", "Center", days=2, weekdays="Mon Thu"),
            link("Center", "A"),
            link("Center", "B", days=1),
        ],
        {"shelves": ["Store", "Center"]},
    ),
    "a hub with no shelf": (
        [SUPPLY, link("Store", "Hub", capacity=40), link("Hub", "A"), link("Hub", "B", days=1)],
        {},
    ),
    "a hospital as its own first shelf": (
        [link("Donors", "A", cost_linear=150, days=1), link("A", "B", weekdays="Tue Fri")],
        {"shelves": []},
    ),
    "a hospital with no shelf": ([SUPPLY, *VANS], {"no_shelf": ["A"]}),
    "a second store for a narrow road": (
        [
            SUPPLY,
            link("Donors", "Far", cost_linear=170, days=1),
            VANS[0] | {"capacity": 5},
            VANS[1],
            link("Far", "A", cost_linear=20),
        ],
        {"shelves": ["Store", "Far"]},
    ),
    "free blood": ([link("Donors", "Store"), link("Store", "A"), link("Store", "B")], {}),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_from_empty_shelves_patients_are_soon_served_with_little_waste(shape):
    links, more = SHAPES[shape]
    results = simulated(problem(links, {"A": 15, "B": 4}, shelf_life=14, **more), days=35)[10:]
    demand, short, expired, held = (
        sum(getattr(result, name).sum() for result in results)
        for name in ("demand", "short", "expired", "held")
    )
    assert short <= 0.02 * demand and expired <= 0.03 * demand
    assert held <= 7 * demand
