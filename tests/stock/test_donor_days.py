"""The check and the simulator, on bookings, turnout and separation that are worked out by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bloodnet.stock.orders import Order, OrderKind, Orders, OrderStatus
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.simulation.simulator import Simulator
from bloodnet.stock.tables import DispatchTables, order_tables, production_table
from bloodnet.stock.validate import order_faults, table_faults
from tests.stock.problems import OneProduct, collection, day, link, problem, shipment, whole_blood

LAB = "Component lab"
GROUPS = {"O-": 0.25, "O+": 0.25, "A+": 0.5}
HALL, DRIVE = ("hall", "testing"), ("drive", "testing")
BOOKED = [
    link("Donors", "Site", "hall", notice=2, capacity=20),
    link("Donors", "Site", "drive", notice=5, weekdays="Mon Tue Wed Thu Fri"),
    link("Site", "Store", "testing", capacity=30),
]


def faults(products, *lines):
    return " ".join(order_faults(StockProblem(tuple(products)), Orders(lines)))


def shown_faults(given, *lines):
    orders, nothing = Orders(lines), pd.DataFrame()
    tables = DispatchTables(*order_tables(given, orders), *[nothing] * 3, production_table(given, orders))
    return " ".join(table_faults(given, tables))


def outlook(route, units, offset):
    return collection(route, units, day(offset))._replace(status=OrderStatus.OUTLOOK)


@pytest.mark.parametrize(
    ("firm", "lines", "words"),
    [
        ([], [collection(HALL, 20, day(2)), outlook(HALL, 7, 3)], ""),
        ([], [outlook(HALL, 7.5, 3)], "on 2025-07-03 is for 7.5 units, which is not a whole number"),
        ([], [outlook(HALL, -1, 9)], "is for -1 units"),
        ([("hall", 0, "", 9), ("hall", 1, "", 4)], [collection(HALL, 9), outlook(HALL, 4, 1)], ""),
        ([("drive", 2, "", 15)], [collection(HALL, 15, day(2))], ""),
        ([("drive", 2, "", 15)], [collection(HALL, 16, day(2))], "31 on 2025-07-02 with the diary"),
        ([], [collection(HALL, 21, day(2))], "over its capacity, 20"),
        ([], [collection(HALL, 2.5, day(2))], "not a whole number"),
        ([], [collection(HALL, 5, day(1))], "booked for 2025-07-02"),
        ([], [collection(HALL, 5, day(3))], "booked for 2025-07-02"),
        ([], [collection(DRIVE, 5, day(5))], "is closed on 2025-07-05"),
        ([], [collection(HALL, 5)], "but 0 are firm"),
        ([], [outlook(DRIVE, 5, 3)], "but 0 are booked"),
        ([("hall", 0, "", 9)], [collection(HALL, 8)], "but 9 are firm"),
        ([("hall", "Wed", "", 9)], [collection(HALL, 1, day(2))], "already has a firm order"),
    ],
)
def test_bookings_are_checked_as_orders_and_as_tables(firm, lines, words):
    given = problem(BOOKED, {"A": 1}, firm=firm)
    found = faults([given], *lines)
    assert words in found and bool(found) == bool(words)
    assert shown_faults(given, *lines) == found


def test_units_whose_number_varies_cannot_be_sent_on_at_once():
    def found(deviation):
        links = [link("Donors", "Store", multiplier_sd=deviation), link("Store", "A")]
        lines = collection(["Donors>Store"], 2), shipment(["Store>A"], "", 35, 2)
        return faults([problem(links, {"A": 1})], *lines)

    assert not found(0) and "lacks 2 units" in found(0.1)


def family(coming=(), **session):
    onward = [link(LAB, "Store", "out", days=1, cost_linear=2, capacity=500), link("Store", "A")]

    def component(name, units, cost, **more):
        return problem(onward, {"A": 1}, name=name, components=[("whole blood", name, units, cost)], **more)

    products = [
        component("red cells", 1, 30, donors=GROUPS),
        component("platelets", 0.25, 100, donors=GROUPS, shelf_life=5),
        component("plasma", 1, 10, donors={"O": 0.5, "A": 0.5}, compatibility="plasma", shelf_life=365),
    ]
    links = [link("Donors", LAB, "hall", cost_linear=100, **session)]
    links += [link("Donors", LAB, group, blood_group=group) for group in GROUPS]
    return (*products, whole_blood(links, products, coming, donors=GROUPS))


def donors(name, units):
    return collection([name], units, group=name * (name in GROUPS))._replace(product="whole blood")


def make(product, units, group="", expected=0.0, route=("out",)):
    return Order(OrderKind.PRODUCTION, product, day(0), route, group, units, expected_units=expected)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (make("red cells", 500, expected=12), ""),
        (make("plasma", 20, "O", 12), ""),
        (make("red cells", 501), "over its capacity"),
        (make("red cells", 2.5), "not a whole number"),
        (make("red cells", -2)._replace(date=day(1), status=OrderStatus.OUTLOOK), "is for -2 units"),
        (make("red cells", 2)._replace(date=day(1), status=OrderStatus.OUTLOOK), ""),
        (make("red cells", 5, expected=6), "expects 6 units of at most 5"),
        (make("red cells", 5, route=("Store>A",)), 'cannot start at "Store"'),
        (make("plasma", 5, "O-"), "which this product does not have"),
        (make("red cells", 5)._replace(date=day(1)), "not today"),
        (make("red cells", 5)._replace(expiry=day(0)), "after it expires"),
        (make("platelets", 9, expected=3.5), "could give at most 3"),
        (make("red cells", 9, "O-", 5), "could give at most 4"),
    ],
)
def test_production_is_checked(line, words):
    products = family([(LAB, "O-", 364, 4), (LAB, "O-", 365, 50, 1)])
    found = faults(products, donors("O+", 8), line)
    assert words in found and bool(found) == bool(words)
    (own,) = (each for each in products if each.product.name == line.product)
    assert shown_faults(own, line) == ("" if "could give" in words else found)
    assert shown_faults(products[-1], donors("O+", 8)) == ""


def test_a_product_that_is_no_component_is_not_made():
    red = family()[0]
    assert "not made from donations" in faults(
        [replace(red, components=red.components[:0])], make("red cells", 1)
    )


def step(simulator, *lines):
    nobody = {
        name: np.zeros((1, len(each.first_problem.groups)), int)
        for name, each in simulator.inventories.items()
    }
    return simulator.step(Orders(lines), nobody)


def lots(simulator, product):
    stock = simulator.inventories[product].stock()
    days = (stock["expiry"] - pd.Timestamp(day(0))).dt.days
    return sorted(zip(stock["blood_group"], days, stock["units"], strict=True))


def test_a_separation_by_hand():
    # Three O- were given two days ago, and reach the laboratory today.
    simulator = Simulator(StockProblem(family([(LAB, "O-", 363, 3)], fixed_cost=70)))
    results = step(
        simulator,
        *(donors("O-", 6), donors("O+", 3), donors("A+", 7)),
        *(make("red cells", 99), make("red cells", 2, "A+"), make("platelets", 99), make("plasma", 10, "O")),
    )
    assert lots(simulator, "red cells") == [("A+", 35, 7), ("O+", 35, 3), ("O-", 33, 3), ("O-", 35, 6)]
    assert lots(simulator, "platelets") == [("A+", 5, 1), ("O-", 3, 1), ("O-", 5, 1)]
    assert lots(simulator, "plasma") == [("O", 363, 1), ("O", 365, 9)]
    assert [one.cost for one in results.values()] == [19 * 32, 3 * 102, 10 * 12, 0]
    later = step(simulator, make("plasma", 99)._replace(date=day(1)))
    assert (later["plasma"].made, later["whole blood"].cost) == (0, 0)  # what was not made is lost
    assert step(simulator, donors("hall", 3)._replace(date=day(2)))["whole blood"].cost == 370


def test_named_groups_go_first_and_any_takes_what_they_leave():
    simulator = Simulator(StockProblem(family()))
    step(simulator, donors("O-", 4), donors("A+", 400), make("red cells", 5), make("red cells", 9, "O-"))
    assert lots(simulator, "red cells") == [("A+", 35, 5), ("O-", 35, 4)]


def test_donations_that_take_days_are_separated_when_they_arrive_and_age_from_collection():
    simulator = Simulator(StockProblem(family(days=2)))
    made = [step(simulator, donors("hall", 8), make("red cells", 99))["red cells"].made]
    assert simulator.inventories["whole blood"].stock()["available"].tolist()[0] == pd.Timestamp(day(2))
    made += [step(simulator, make("red cells", 99)._replace(date=day(n)))["red cells"].made for n in (1, 2)]
    assert made == [0, 0, 8] and {days for _, days, _ in lots(simulator, "red cells")} == {35}


def test_bookings_are_firm_on_later_mornings_until_their_day_is_over():
    simulator = OneProduct(problem(BOOKED, {"A": 1}, firm=[("hall", 1, "", 4), ("drive", "Fri", "", 6)]))

    def diary():
        return simulator.problem().firm_orders[["link", "units"]].to_numpy().tolist()

    assert simulator.step([collection(HALL, 7, day(2)), outlook(HALL, 9, 3)], [[0]]).collected == 0
    assert diary() == [["hall", 4], ["drive", 6], ["hall", 7]]
    simulator.step([collection(HALL, 4, day(1))], [[0]])
    assert diary() == [["drive", 6], ["hall", 7]]
    assert "but 7 are firm" in faults([simulator.problem()])


def turnouts(booked, days, seed=0):
    links = [link("Donors", "Store", multiplier=0.7, multiplier_sd=0.08, notice=3)]
    simulator = OneProduct(problem(links, {"A": 1}), seed)
    days = (simulator.step([collection(["Donors>Store"], booked, day(n))], [[0]]) for n in range(days))
    return np.array([one.collected - one.lost for one in days])


def test_the_turnout_has_the_mean_and_variance_of_a_binomial_whose_chance_varies():
    came, variance = turnouts(100, 600), 100 * (0.7 * 0.3 - 0.08**2) + (100 * 0.08) ** 2
    assert came.mean() == pytest.approx(70, abs=4 * np.sqrt(variance / 600))
    assert came.var() == pytest.approx(variance, rel=4 * np.sqrt(2 / 600))


def test_one_more_booking_meets_the_same_donors_and_one_more():
    assert set(turnouts(51, 30) - turnouts(50, 30)) == {0, 1}
    assert (turnouts(50, 30, seed=1) != turnouts(50, 30)).any()
