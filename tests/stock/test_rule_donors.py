"""The order-up-to rule with booked donors and components."""

import numpy as np
import pytest

from bloodnet.stock.order_up_to import DaysOfStock, OrderUpTo
from bloodnet.stock.orders import OrderKind
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.simulation.runner import Day, RuleTrials, simulate
from bloodnet.stock.validate import order_faults
from tests.stock.problems import DONORS, WEEKDAYS, by_group, day, draw_demand, link, problem, whole_blood

LAB = "Component lab"
VAN = link("Store", "H", cost_linear=1)


def session(name, notice, to="Store", **more):
    return link("Donors", to, name, **{"cost_linear": 100, "notice": notice} | more)


def ordered(products, standing=0.3):
    """A hospital keeps 2 days, and its store 3. Returns the units by first link and day, or by product."""
    morning = StockProblem(tuple(products))
    orders = OrderUpTo(DaysOfStock(2, 3, 0, standing))(morning)
    assert order_faults(morning, orders) == []
    donors = {
        (each.route[0], (each.date - day(0)).days): each.units
        for each in orders.of_kind(OrderKind.COLLECTION)
    }
    return donors | {each.product: each.units for each in orders.of_kind(OrderKind.PRODUCTION)}


def stocked(links, units, use=10, **more):
    return problem([*links, VAN], {"H": use}, [("Store", "", 5, units)], **more)


def test_the_quickest_session_fills_up_to_the_level_with_the_diary_counted():
    diary = [("hall", 0, "", 10), ("hall", 1, "", 5)]
    # The level is 50. In two days 20 are used, and 80% of the diary's 15 come.
    given = stocked([session("hall", 2, multiplier=0.8)], 42, firm=diary)
    assert ordered([given]) == {("hall", 0): 10, ("hall", 2): (50 - (42 - 20 + 12)) / 0.8}


def test_nothing_is_added_to_a_standing_order():
    assert ordered([stocked([session("hall", 2)], 0, firm=[("hall", "Wed", "", 3)])]) == {}


@pytest.mark.parametrize(("units", "donors"), [(550, 50), (350, 60), (1050, 25), (2000, 0), (0, 75)])
def test_a_slow_session_gets_a_standing_booking_that_leans_with_the_stock(units, donors):
    # With 550, the hall is left its usual 50 to fill. Each day's use more or less moves the drive by a tenth.
    given = stocked([session("hall", 1), session("drive", 28)], units, use=100)
    assert ordered([given], standing=0.5).get(("drive", 28), 0) == donors


def test_slow_sessions_carry_what_the_quick_ones_have_no_room_for():
    given = stocked([session("hall", 1, capacity=20), session("drive", 28)], 580, use=100)
    assert ordered([given], standing=0) == {("drive", 28): 80, ("hall", 1): 20}


def test_a_session_with_a_fixed_cost_is_opened_only_for_a_worthwhile_number():
    # 300 is 15% of what 20 donors cost, but a store that is under half of its level opens it for fewer.
    def booked(units):
        return ordered([stocked([session("drive", 0, fixed_cost=300)], units)]).get(("drive", 0), 0)

    assert [booked(units) for units in (45, 40, 20)] == [0, 0, 30]


def test_donors_are_called_for_the_group_that_is_lacking():
    calls = [session(group, 1, cost_linear=140, blood_group=group) for group in ("O-", "A+")]
    stock = [("Store", "A+", 9, 200), ("Store", "O-", 9, 20)]
    given = problem(
        [session("hall", 1), *calls, VAN], {"H": [[5], [20]]}, stock, donors={"O-": 0.2, "A+": 0.8}
    )
    assert ordered([given]) == {("O-", 1): 25 + 5 - 20}


def family(platelet_use, plasma_stock, own=()):
    def component(name, units, use, stock, links=()):
        made = [("whole blood", name, units, 10)]
        return stocked([link(LAB, "Store"), *links], stock, use, name=name, components=made)

    products = [
        component("red cells", 1, 10, 10),
        component("platelets", 0.5, platelet_use, platelet_use, own),
        component("plasma", 1, 2, plasma_stock),
    ]
    return [*products, whole_blood([session("hall", 0, LAB)], products)]


def test_donations_are_booked_for_the_component_that_needs_most_and_a_surplus_is_not_made():
    orders = ordered(family(platelet_use=2, plasma_stock=7))
    assert (orders["hall", 0], orders["platelets"], orders["plasma"]) == (50 - 10, 10 - 2, 10 - 7)
    assert orders["red cells"] >= 40 and "plasma" not in ordered(family(2, 99))
    assert ordered(family(platelet_use=15, plasma_stock=7))["hall", 0] == (75 - 15) / 0.5


def test_apheresis_gives_what_would_cost_more_from_whole_blood():
    # 40 donations give 20 of the 60 platelets that are lacking. One more would cost 210, and apheresis 150.
    orders = ordered(family(15, 7, [session("apheresis", 0, cost_linear=150)]))
    assert orders["hall", 0] == 40 and orders["apheresis", 0] == pytest.approx(60 - 20, abs=1)


def random_family(random):
    def one_of(*choices):
        return choices[random.integers(len(choices))]

    def terms(**usual):
        rare = {"capacity": one_of(0, 6, 25), "days": one_of(1, 2), "multiplier": 0.8, "multiplier_sd": 0.2}
        rare |= {"fixed_cost": 200, "weekdays": " ".join(name for name in WEEKDAYS if random.random() < 0.6)}
        return usual | {name: value for name, value in rare.items() if random.random() < 0.3}

    labs, stores = [LAB, LAB + " 2"][: one_of(1, 2)], ["Store", "Store 2"][: one_of(1, 2)]
    vans = [link(one_of(*stores), name, cost_linear=2) for name in "AB"]
    products = []
    for name, life, units in (("red cells", 35, 1), ("platelets", 4, 0.25), ("plasma", 365, one_of(1, 2))):
        groups = {"O": 0.44, "A": 0.39, "B": 0.12, "AB": 0.05} if name == "plasma" else DONORS
        links = [
            link(lab, store, **terms(cost_linear=5))
            for lab in labs
            for store in stores
            if random.random() < 0.8
        ]
        links += [session(name, one_of(0, 2, 9), one_of(*stores, *labs), **terms())] * one_of(0, 1)
        demand = {each: by_group(one_of(0, 2, 15), groups) for each in "AB"}
        more = {"name": name, "shelf_life": life, "compatibility": name.replace(" ", "_"), "shelves": stores}
        products.append(
            problem(
                links + vans, demand, donors=groups, components=[("whole blood", name, units, 20)], **more
            )
        )
    sessions = [
        session(
            f"S{at}", one_of(0, 1, 3, 56), one_of("Site", *labs), **terms(blood_group=one_of("", "", "O-"))
        )
        for at in range(4)
    ]
    diary = [(f"S{at}", when, "", 9) for at in range(4) for when in one_of((), (0, 1), ("Tue",))]
    onward = [link("Site", lab, **terms()) for lab in labs]
    coming = [(LAB, "", 364, 8, one_of(0, 1))]
    return StockProblem(
        (*products, whole_blood(sessions + onward, products, coming, donors=DONORS, firm=diary))
    )


@pytest.mark.parametrize("seed", range(8))
def test_on_a_random_family_its_orders_pass_their_check_and_every_unit_is_accounted_for(seed):
    random = np.random.default_rng(seed)
    first, levels = random_family(random), DaysOfStock(2, 2)
    days = [
        {
            each.product.name: Day(each.demand_mean, each.demand_variance, draw_demand(random, each))
            for each in first.products[:-1]
        }
        for _ in range(9)
    ]
    accounts = simulate(OrderUpTo(levels), first, days, seed)
    tried = RuleTrials(first, days, seed).accounts(dict.fromkeys(accounts, levels))
    for name, own in accounts.items():
        totals = own.totals()
        assert tried[name].totals() == totals
        gone = totals["lost"] + totals["expired"] + totals["demand"] - totals["short"]
        assert totals["opening"] + totals["collected"] - gone == totals["closing"]
