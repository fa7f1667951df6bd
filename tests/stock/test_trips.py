"""Which vans the planner sends when trips cost money, and what a store keeps for urgent calls.

Where demand is known, the expected loads are economic order quantities: a van goes every
T = √(2 × fixed cost / (holding cost × daily use)) days.
"""

import numpy as np
import pytest
from scipy import stats

from bloodnet.stock.orders import OrderKind
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.validate import order_faults
from tests.stock.problems import DONORS, TODAY, by_group, day, link, planned, problem, simulated

SUPPLY = link("Donors", "Store", cost_linear=150, days=2)
PLENTY = ("Store", "", 30, 400)


def van(to, fixed_cost=0, **more):
    return link("Store", to, cost_linear=1, fixed_cost=fixed_cost, **more)


def loads(orders, product=None):
    by_link = {}
    for order in orders.of_kind(OrderKind.SHIPMENT):
        if product in (None, order.product):
            by_link[order.route[0]] = by_link.get(order.route[0], 0) + order.units
    return by_link


def known(links, demand, stock=(), **more):
    return problem([SUPPLY, *links], demand, [PLENTY, *stock], dispersion=0, **more)


@pytest.mark.parametrize(("fixed_cost", "days"), [(1, 1), (10, 2), (22.5, 3), (62.5, 5), (250, 10)])
def test_a_van_goes_at_the_economic_order_interval(fixed_cost, days):
    orders = planned(known([van("A", fixed_cost)], {"A": 10})).orders
    assert loads(orders) == {"Store>A": 10 * days}
    assert orders.next_vans["red cells"] == {"A": day(days)}


@pytest.mark.parametrize("days_left", [1, 2, 6])
def test_no_van_goes_before_the_shelf_would_run_out(days_left):
    orders = planned(known([van("A", 62.5)], {"A": 10}, [("A", "", 25, 10 * days_left)])).orders
    assert loads(orders) == {}
    assert orders.next_vans["red cells"] == {"A": day(days_left)}


def test_a_van_goes_early_if_it_rests_on_the_day_that_it_will_be_needed():
    rests = [("Store>A", 1, 9, 0)]
    orders = planned(known([van("A", 62.5)], {"A": 10}, [("A", "", 25, 30)], calendar=rests)).orders
    assert loads(orders) == {"Store>A": 10 * 10 - 30}


def test_a_slow_van_sets_out_in_time():
    def sent(stock):
        return loads(planned(known([van("A", 62.5, days=2)], {"A": 10}, [("A", "", 25, stock)])).orders)

    assert (sent(30), sent(20)) == ({}, {"Store>A": 50})


def test_a_round_serves_those_on_it_who_would_run_out_before_its_next_trip():
    """T = √(2 × 186 / (0.5 × 30)) = 5 days."""
    links = [van(name, 2, round="North") for name in "ABC"]
    stock = [("B", "", 25, 20), ("C", "", 25, 120)]
    orders = planned(known(links, dict.fromkeys("ABC", 10), stock, rounds={"North": 180})).orders
    assert loads(orders) == {"Store>A": 50, "Store>B": 30}


def test_a_round_that_a_firm_order_sends_anyway_serves_the_others():
    def sent(*firm):
        links, stock = [van(name, 2, round="North") for name in "AB"], [("A", "", 25, 90), ("B", "", 25, 20)]
        region = known(links, {"A": 10, "B": 10}, stock, rounds={"North": 180}, firm=firm)
        return loads(planned(region).orders)

    assert sent() == {}
    assert sent(("Store>A", 0, "", 1))["Store>B"] >= 30


def test_products_share_a_van():
    """Together, T = √(2 × 125 / (0.5 × 20)) = 5 days."""
    products = tuple(
        known([van("A", 125)], {"A": 10}, [("A", "", 25, held)], name=name)
        for name, held in (("red cells", 0), ("granulocytes", 20))
    )
    together = plan_orders(StockProblem(products))
    assert order_faults(StockProblem(products), together) == []
    assert (loads(together, "red cells"), loads(together, "granulocytes")) == (
        {"Store>A": 50},
        {"Store>A": 30},
    )
    assert loads(plan_orders(StockProblem(products[1:]))) == {}


@pytest.mark.parametrize("limit", [{"links": {"capacity": 30}}, {"maximums": [("A", "", 30)]}])
def test_a_small_van_or_fridge_means_more_trips(limit):
    links = [van("A", 250, **limit.get("links", {}))]
    results = simulated(known(links, {"A": 10}, maximums=limit.get("maximums", ())), days=1)
    orders = planned(known(links, {"A": 10}, maximums=limit.get("maximums", ()))).orders
    assert 20 <= results[0].sent.sum() <= 30
    assert orders.next_vans["red cells"]["A"] <= day(3)


def test_a_missed_minimum_sends_a_van():
    def sent(held):
        region = known([van("A", 250)], {"A": 1}, [("A", "", 25, held)], minimums=[("A", "", 10)])
        return loads(planned(region).orders)

    assert sent(12) == {} and sent(9)["Store>A"] > 10


def test_no_van_goes_from_a_store_that_lacks_what_is_needed():
    donors, stock = {"O+": 0.8, "O-": 0.2}, [("Store", "O+", 30, 200), ("A", "O+", 25, 30)]
    region = problem([SUPPLY, van("A", 200)], {"A": by_group(5, donors)}, stock, donors=donors)
    assert loads(planned(region).orders) == {}


EMPTY_HOSPITAL = {
    "the store has under a full load": ([], [("Store", "", 30, 15)], {}),
    "the store's units expire tomorrow": ([], [("Store", "", 1, 300)], {}),
    "its own units come in three days": ([], [PLENTY, ("A", "", 30, 100, 3)], {}),
    "a firm order comes tomorrow": ([], [PLENTY], {"firm": [("Store>A", 1, "", 50)]}),
    "its urgent link is from an idle store": (
        [link("Idle", "A", capacity=0, urgent_cost=10)],
        [PLENTY],
        {"shelves": ["Store", "Idle"]},
    ),
    "the units are two stores away": (
        [link("Main", "Middle"), link("Middle", "Store"), link("Donors", "Main", cost_linear=100)],
        [("Main", "", 30, 400)],
        {"shelves": ["Store", "Main", "Middle"]},
    ),
}


@pytest.mark.parametrize("case", EMPTY_HOSPITAL)
def test_a_hospital_with_nothing_gets_a_van(case):
    links, stock, more = EMPTY_HOSPITAL[case]
    region = problem([SUPPLY, van("A", 200), *links], {"A": 10}, stock, **more)
    assert 15 <= loads(planned(region).orders)["Store>A"] <= 150


def test_the_next_van_is_expected_sooner_after_a_small_load():
    stock = [("Store", "", 30, 20), ("Store", "", 30, 300, 1)]
    orders = planned(problem([SUPPLY, van("A", 250)], {"A": 10}, stock, dispersion=0)).orders
    assert (loads(orders), orders.next_vans["red cells"]) == ({"Store>A": 20}, {"A": day(2)})


def test_a_dear_van_is_still_the_usual_one_beside_an_urgent_link():
    region = known([van("A", 62.5, urgent_cost=500), van("B")], {"A": 10, "B": 1})
    assert loads(planned(region).orders)["Store>A"] == 50


def test_a_hospital_that_supplies_another_is_not_sent_the_whole_store():
    region = problem([SUPPLY, van("A"), link("A", "B")], {"A": 2, "B": 1}, [PLENTY])
    assert loads(planned(region).orders)["Store>A"] <= 3 * 21


def test_a_clinic_is_served_by_courier_where_a_van_would_cost_more():
    def links_used(use):
        links = [van("A", 600), link("Store", "A", "courier", cost_linear=20)]
        return set(loads(planned(known(links, {"A": use})).orders))

    assert (links_used(1), links_used(40)) == ({"courier"}, {"Store>A"})


@pytest.mark.parametrize(("fixed_cost", "goes"), [(100, True), (2000, False)])
def test_old_units_are_sent_on_only_if_they_are_worth_the_trip(fixed_cost, goes):
    """Five units, each worth 150 and 25 to discard, expire tonight at a clinic that uses none."""
    links = [van("A"), van("B"), link("B", "A", cost_linear=2, fixed_cost=fixed_cost)]
    region = problem([SUPPLY, *links], {"A": 20, "B": 0}, [("Store", "", 30, 80), ("B", "", 0, 5)])
    assert loads(planned(region).orders).get("B>A", 0) == 5 * goes


def test_a_van_between_stores_goes_every_few_days_and_nobody_goes_short():
    """T = √(2 × 200 / (0.5 × 20)) = 6 days, though the planner knows the demand less well."""
    links = [SUPPLY, link("Store", "Far", fixed_cost=200), link("Far", "A")]
    stock = [("Store", "", 30, 150), ("A", "", 30, 40)]
    results = simulated(problem(links, {"A": 20}, stock, shelves=["Store", "Far"]), days=30)
    assert 3 <= sum(result.costs["fixed"] for result in results) / 200 <= 10
    assert sum(result.short.sum() for result in results) <= 3


def test_a_clinic_holds_no_platelets_if_it_can_fetch_them():
    def sent(urgent_cost):
        links, stock = [SUPPLY, van("A"), van("B", urgent_cost=urgent_cost)], [("Store", "", 3, 40)]
        region = problem(links, {"A": 10, "B": 0.1}, stock, shelf_life=5, dispersion=1)
        return loads(planned(region).orders).get("Store>B", 0)

    assert sent(urgent_cost=0) >= 1 and sent(urgent_cost=60) == 0


def test_a_store_keeps_back_what_its_urgent_calls_are_worth():
    """Ten clinics hold nothing and get no van, and the busy hospital would take every unit.

    The store's n-th unit saves 1,900 × P(calls ≥ n), and one more at the hospital saves at most 2,000.
    """
    clinics = {f"C{at}": 0.4 for at in range(10)}

    def kept(urgent_cost):
        links = [SUPPLY, van("A", urgent_cost=urgent_cost)]
        links += [van(name, capacity=0, urgent_cost=urgent_cost) for name in clinics]
        region = problem(links, {"A": 10} | clinics, [("Store", "", 20, 22)], dispersion=1)
        return 22 - loads(planned(region).orders)["Store>A"]

    assert kept(urgent_cost=100) >= stats.poisson(4).isf(0.05) > 4 >= kept(urgent_cost=0)


def test_the_donors_give_for_a_hospital_that_only_urgent_deliveries_reach():
    region = problem([SUPPLY, van("A", capacity=0, urgent_cost=100)], {"A": 8}, [("Store", "", 20, 40)])
    results = simulated(region, days=20)
    demand = sum(result.demand.sum() for result in results)
    assert sum(result.urgent.sum() for result in results) >= 0.98 * demand


@pytest.mark.parametrize("seed", range(6))
def test_a_store_with_urgent_links_is_not_emptied_of_its_universal_group(seed):
    random = np.random.default_rng(seed)
    use = {f"H{at}": by_group(random.uniform(1, 20)) for at in range(6)}
    links = [SUPPLY, *(van(name, 30, urgent_cost=300) for name in use)]
    o_negative = round(2 * sum(each[0, 0] for each in use.values()))
    stock = [
        ("Store", group, 25, o_negative if group == "O-" else round(600 * DONORS[group])) for group in DONORS
    ]
    shelves = planned(problem(links, use, stock, donors=DONORS)).tables.shelves
    store = shelves.set_index(["facility", "blood_group"]).loc["Store", "O-"]
    assert 1 <= store["sent"] < store["on_hand"]


def test_collections_aim_below_a_stores_maximum():
    def collected(*maximums):
        region = problem([SUPPLY, van("A")], {"A": 20}, [("Store", "", 30, 60)], maximums=maximums)
        rows = planned(region).tables.collections
        return rows["units"][rows["date"] == TODAY].sum()

    # On the day that they arrive, 20 are left. The hospital takes 20 to 35, and the store has room for 10.
    assert 10 <= collected(("Store", "", 10)) <= 25 < collected()
