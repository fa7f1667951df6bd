from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bloodnet.stock.order_up_to import DaysOfStock, OrderUpTo
from bloodnet.stock.orders import OrderKind
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.simulation.runner import Day, RuleTrials, simulate
from tests.stock.problems import PRODUCT, TODAY, draw_demand, link, planned, problem, random_problem

COLLECT = link("Donors", "Store", cost_linear=100, days=1)
VAN = link("Store", "H", cost_linear=5)
PLENTY = [("Store", "", 20, 100)]


def morning(given, hospital_days=5, store_days=3, trigger=0):
    return planned(given, OrderUpTo(DaysOfStock(hospital_days, store_days, trigger))).orders


def sent(orders, key=lambda name, *_: name):
    units = Counter()
    for order in orders.of_kind(OrderKind.SHIPMENT):
        units[key(*order.route, order.blood_group, (order.expiry - TODAY).days)] += order.units
    return units


def collected(orders):
    return {order.route[0]: order.units for order in orders.of_kind(OrderKind.COLLECTION)}


@pytest.mark.parametrize(
    ("van", "units"), [({}, 20), ({"weekdays": "Mon Thu"}, 28), ({"days": 1}, 24), ({"weekdays": "Tue"}, 3)]
)
def test_a_shelf_is_filled_to_its_days_and_those_until_the_next_van(van, units):
    given = problem([COLLECT, VAN | van], {"H": 4}, [*PLENTY, ("H", "", 9, 3)])
    assert sent(morning(given)).total() == units - 3


def test_a_store_collects_what_it_and_its_hospitals_lack_and_allows_for_losses():
    stock = [("Store", "", 20, 6), ("Store", "", 30, 2, 1), ("H", "", 9, 3)]
    given = problem([COLLECT | {"multiplier": 0.5}, VAN], {"H": 4}, stock)
    assert collected(morning(given)) == {"Donors>Store": 2 * (4 * 5 + 4 * (3 + 1) - 11)}


def test_a_store_that_is_short_shares_by_need():
    given = problem([COLLECT, VAN, link("Store", "G")], {"H": 12, "G": 4}, [("Store", "", 20, 40)])
    assert sent(morning(given)) == {"Store>H": 30, "Store>G": 10}


def test_the_oldest_units_go_first_except_where_they_would_not_be_used_in_time():
    stock = [("Store", "", 2, 30), ("Store", "", 12, 30), ("Store", "", 30, 30)]
    orders = morning(problem([COLLECT, VAN, link("Store", "G")], {"H": 4, "G": 0.2}, stock))
    assert sent(orders, lambda name, _, life: (name, life)) == {("Store>H", 2): 20, ("Store>G", 12): 1}


def test_substitutes_stand_in_for_a_rare_group_and_for_one_that_the_store_lacks():
    donors = {"O-": 0.1, "O+": 0.4, "A+": 0.4, "B+": 0.1}
    stock = [
        ("Store", "O+", 20, 99),
        ("Store", "O-", 20, 99),
        ("Store", "B+", 20, 99),
        ("Store", "A+", 20, 4),
    ]
    given = problem([COLLECT, VAN], {"H": [[1], [2], [1], [0.09]]}, stock, donors=donors)
    by_group = sent(morning(given, hospital_days=10), lambda _, group, __: group)
    assert by_group == {"O-": 10, "O+": 20 + 1 + 6, "A+": 4}


def test_a_minimum_stock_holds_however_few_the_days():
    donors, stock = {"O-": 0.5, "O+": 0.5}, [("Store", group, 20, 50) for group in ("O-", "O+")]
    given = problem(
        [COLLECT, VAN], {"H": [[0], [1]]}, stock, donors=donors, minimums=[("H", "O-", 2), ("H", "", 9)]
    )
    assert sent(morning(given, hospital_days=1), lambda _, group, __: group) == {"O-": 2, "O+": 7}


def test_a_dear_source_is_used_only_to_half_of_the_target():
    links = [
        COLLECT | {"weekdays": "Tue Wed Thu Fri Sat Sun"},
        link("Donors abroad", "Store", cost_linear=500),
        VAN,
    ]
    full = ("H", "", 20, 20)
    assert collected(morning(problem(links, {"H": 4}, [full, ("Store", "", 20, 9)]))) == {}
    assert collected(morning(problem(links, {"H": 4}, [full, ("Store", "", 20, 5)]))) == {
        "Donors abroad>Store": 3
    }


def test_the_stock_of_a_store_that_nobody_orders_from_is_used_up_first():
    links, stock = [COLLECT, VAN, link("Depot", "H", cost_linear=9)], [*PLENTY, ("Depot", "", 20, 15)]
    given = problem(links, {"H": 4}, stock, shelves=["Store", "Depot"])
    assert sent(morning(given)) == {"Depot>H": 15, "Store>H": 5}


def test_rising_costs_spread_the_collection_over_the_sites():
    sites = [link(f"Donors {name}", "Store", cost_quadratic=curve) for name, curve in (("a", 1), ("b", 3))]
    units = collected(morning(problem([*sites, VAN], {"H": 40}, [("H", "", 9, 160), ("Store", "", 9, 120)])))
    assert units == pytest.approx({"Donors a>Store": 30, "Donors b>Store": 10}, abs=2)


@pytest.mark.parametrize(
    ("maximums", "expected"),
    [
        ([("H", "O+", 8)], {"O-": 5, "O+": 8}),
        ([("H", "", 12)], {"O-": 4, "O+": 8}),  # the 9 above the minimum are shared as 2 to 15
        ([("H", "", 0)], {}),
    ],
)
def test_no_shelf_is_filled_past_its_maximum(maximums, expected):
    donors, stock = {"O-": 0.5, "O+": 0.5}, [("Store", group, 20, 50) for group in ("O-", "O+")]
    minimums = [("H", "O-", 3)] * bool(expected)
    given = problem(
        [COLLECT, VAN], {"H": [[1], [3]]}, stock, donors=donors, minimums=minimums, maximums=maximums
    )
    assert sent(morning(given), lambda _, group, __: group) == expected


def test_a_firm_order_takes_the_room_under_a_maximum_first():
    donors, stock = {"O-": 0.5, "O+": 0.5}, [("Store", group, 20, 50) for group in ("O-", "O+")]
    limits = {"maximums": [("H", "", 12)], "firm": [("Store>H", 0, "O-", 5)]}
    given = problem([COLLECT, VAN], {"H": [[0], [4]]}, stock, donors=donors, **limits)
    assert sent(morning(given), lambda _, group, __: group) == {"O-": 5, "O+": 7}


def test_a_store_keeps_stock_for_a_hospital_that_only_fetches_urgently():
    given = problem([COLLECT, VAN | {"capacity": 0, "urgent_cost": 90}], {"H": 4}, maximums=[("H", "", 0)])
    assert collected(morning(given)) == {"Donors>Store": 4 * (3 + 1)}


def on_a_round(held, **more):
    """Each hospital's level is 20."""
    links = [
        COLLECT,
        *(link("Store", name, round="North") for name in "ABC"),
        link("Store", "D", fixed_cost=9),
    ]
    stock = [*PLENTY, *((name, "", 9, units) for name, units in zip("ABCD", held, strict=True))]
    return problem(links, dict.fromkeys("ABCD", 4), stock, rounds={"North": 100}, **more)


@pytest.mark.parametrize(
    ("held", "trigger", "more", "expected"),
    [
        ((11, 15, 16, 11), 0.5, {}, {}),
        ((10, 15, 16, 11), 0.5, {}, {"A": 10, "B": 5}),
        ((11, 15, 16, 10), 0.5, {}, {"D": 10}),
        ((3, 11, 12, 4), 0.9, {}, {"A": 17, "B": 9}),  # A has less than a day's use
        ((19, 15, 16, 11), 0.5, {"minimums": [("A", "", 20)]}, {"A": 1, "B": 5}),
        ((19, 15, 16, 11), 0.5, {"firm": [("Store>A", 0, "", 3)]}, {"A": 3, "B": 5}),
        ((19, 20, 20, 20), 0, {}, {"A": 1}),
    ],
)
def test_a_paid_van_waits_until_a_hospital_needs_it_and_then_tops_up_its_round(held, trigger, more, expected):
    assert sent(morning(on_a_round(held, **more), trigger=trigger), lambda name, *_: name[-1]) == expected


def test_the_trigger_counts_all_products_together_and_they_all_go():
    def to_a(red, plasma):
        both = on_a_round((red, 20, 20, 20)), on_a_round((plasma, 20, 20, 20), name="plasma")
        return sent(OrderUpTo(DaysOfStock(5, 3, 0.4))(StockProblem(both)))["Store>A"]

    assert [to_a(6, 19), to_a(6, 18)] == [0, 16]


def test_no_van_is_called_for_a_group_that_the_store_lacks():
    stock = [("Store", "O+", 20, 50), ("H", "O+", 9, 19)]
    links, donors = [COLLECT, VAN | {"fixed_cost": 50}], {"O-": 0.5, "O+": 0.5}
    assert sent(morning(problem(links, {"H": 4}, stock, donors=donors), trigger=0.3)) == {}


@pytest.mark.parametrize(("fixed_cost", "units"), [(700, 7), (701, 0)])
def test_a_paid_transfer_goes_only_with_enough_units(fixed_cost, units):
    """H is 7 short of half its level, and a unit is worth 5% of its penalty of 2,000."""
    links = [
        COLLECT,
        VAN | {"weekdays": "Tue"},
        link("Store", "G"),
        link("G", "H", cost_linear=20, fixed_cost=fixed_cost),
    ]
    given = problem(links, {"H": 4, "G": 4}, [("G", "", 9, 50), ("H", "", 9, 3)])
    assert sent(morning(given)).total() == units


NETWORKS = {
    "its own first shelf": ([link("Donors", "H", cost_linear=100, days=2)], {}),
    "no shelf": ([COLLECT, VAN], {"no_shelf": ["H"]}),
    "a hub with no shelf": ([COLLECT, link("Store", "Hub", days=1), link("Hub", "H")], {}),
    "a chain of stores": (
        [COLLECT, link("Store", "Depot", days=1, weekdays="Mon Thu"), link("Depot", "H")],
        {"shelves": ["Store", "Depot"]},
    ),
    "two stores with few donors": (
        [
            COLLECT | {"capacity": 7},
            link("Donors", "Depot", cost_linear=200, capacity=7),
            VAN,
            link("Depot", "H"),
        ],
        {"shelves": ["Store", "Depot"]},
    ),
    "a store that tops up another": (
        [
            COLLECT | {"capacity": 4},
            link("Donors", "Depot", cost_linear=200),
            link("Depot", "Store", days=1),
            VAN,
        ],
        {"shelves": ["Store", "Depot"]},
    ),
    "no weekends": ([each | {"weekdays": "Mon Tue Wed Thu Fri"} for each in (COLLECT, VAN)], {}),
}


def simulated(given, levels, demands):
    """The accounts of days whose orders passed their check."""
    days = ({PRODUCT: Day(given.demand_mean, given.demand_variance, demand)} for demand in demands)
    return simulate(OrderUpTo(levels), StockProblem((given,)), days, seed=1)[PRODUCT]


@pytest.mark.parametrize("name", NETWORKS)
def test_a_steady_demand_is_met_with_no_waste_on_any_kind_of_network(name):
    links, more = NETWORKS[name]
    accounts = simulated(problem(links, {"H": 10}, **more), DaysOfStock(2, 2), [np.array([[10]])] * 35)
    days = accounts.breakdowns()["by_day"]
    assert days[["short", "expired"]][14:].to_numpy().sum() == 0
    assert days["collected"][21:].sum() == pytest.approx(140, abs=10)


def with_paid_vans(given, random):
    """And with urgent links and maximum stocks."""
    links, facilities = given.network.links, given.network.facilities
    terms = {"fixed_cost": [0.0, 40], "round": np.array(["", "North"], object), "urgent_cost": [0.0, 90]}
    links = replace(links, **{name: random.choice(values, len(links.id)) for name, values in terms.items()})
    maximums = [
        (shelf, random.choice(["", *given.groups]), random.choice([0, 6, 25]))
        for shelf in facilities.id[facilities.holds_stock]
    ]
    return replace(
        given,
        network=replace(given.network, links=links),
        rounds=pd.DataFrame({"round": ["North"], "fixed_cost": [70.0]}),
        maximum_stock=pd.DataFrame(maximums, columns=["facility", "blood_group", "units"]),
    )


@pytest.mark.parametrize("seed", range(32))
def test_on_a_random_network_its_orders_can_be_carried_out_and_every_unit_is_accounted_for(seed):
    given, random = random_problem(seed), np.random.default_rng(seed)
    levels = DaysOfStock(*random.choice([0, 1, 4.5], 2))
    if seed >= 20:
        given, levels = with_paid_vans(given, random), DaysOfStock(4.5, 1, 0.3)
    demands = [draw_demand(random, given) for _ in range(9)]
    accounts = simulated(given, levels, demands)
    totals = accounts.totals()
    days = ({PRODUCT: Day(given.demand_mean, given.demand_variance, each)} for each in demands)
    assert (
        RuleTrials(StockProblem((given,)), days, seed=1).accounts({PRODUCT: levels})[PRODUCT].totals()
        == totals
    )
    assert totals["opening"] == given.stock["units"].sum()
    gone = totals["lost"] + totals["expired"] + totals["demand"] - totals["short"]
    assert totals["opening"] + totals["collected"] - gone == totals["closing"]
    assert totals["cost"] == pytest.approx(totals["spent"] + totals["penalties"] + totals["stock_used"])
    for table in accounts.breakdowns().values():
        for name in ("demand", "short", "expired", "substituted", "urgent"):
            assert table[name].sum() == totals[name]
