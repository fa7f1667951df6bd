"""Firm orders: met exactly, planned around, warned of where they cannot be met, and checked."""

from dataclasses import replace

import numpy as np
import pytest

from bloodnet.findings import Code, Severity
from bloodnet.stock.order_up_to import DaysOfStock, OrderUpTo
from bloodnet.stock.orders import Orders
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.validate import order_faults
from tests.stock.problems import (
    OneProduct,
    collection,
    day,
    draw_demand,
    firm_table,
    link,
    planned,
    problem,
    random_problem,
    shipment,
)

GROUPS = {"O-": 0.2, "O+": 0.8}
SUPPLY = link("Donors", "Store", "hall", cost_linear=150, days=2)
VANS = [link("Store", "A", cost_linear=5), link("Store", "B", cost_linear=5)]
STOCK = [("Store", "O-", 30, 12), ("Store", "O+", 30, 80)]


def region(firm, links=(SUPPLY, *VANS), stock=STOCK, **more):
    demand = {"A": np.array([[2], [8]]), "B": np.array([[0.1], [1]])}
    return problem(links, demand, stock, donors=GROUPS, firm=firm, **more)


def known_demand(firm, stock=(("Store", "", 30, 200),), links=(SUPPLY, *VANS), **more):
    """A uses exactly 10 a day, and B 2."""
    return problem(links, {"A": 10, "B": 2}, stock, firm=firm, dispersion=0, **more)


def units(orders, name, group=None, on=0):
    chosen = (each for each in orders.lines if name in each.route and each.date == day(on))
    return sum(each.units for each in chosen if group in (None, each.blood_group))


def unmet(findings):
    return [finding.text for finding in findings if finding.code is Code.FIRM_ORDER_UNMET]


@pytest.mark.parametrize("policy", [plan_orders, OrderUpTo(DaysOfStock(2, 2))], ids=["planner", "rule"])
def test_exactly_so_many_go_whatever_the_policy_would_send(policy):
    firm = [("Store>B", 0, "O-", 9), ("Store>A", 0, "", 7), ("hall", 0, "", 11)]
    orders, _, findings = planned(region(firm), policy)
    assert [units(orders, "Store>B", "O-"), units(orders, "Store>A"), units(orders, "hall")] == [9, 7, 11]
    assert units(orders, "Store>B", "O+") > 0  # the other groups are still planned
    assert unmet(findings) == []


@pytest.mark.parametrize(
    ("firm", "negative", "total"),
    [
        ([("Mon Thu", "O-", 8), ("Mon", "", 10)], 8, 10),
        ([("Mon", "O-", 8), (0, "O-", 3), (-1, "O-", 5), ("Mon", "", 4)], 3, 4),
        ([("Mon", "O-", 8), (0, "", 0)], 0, 0),
        ([("Mon", "", 0), (0, "O-", 6)], 6, 6),
    ],
)
def test_a_dated_row_wins_over_a_standing_one(firm, negative, total):
    orders = planned(region([("Store>B", *row) for row in firm])).orders
    assert (units(orders, "Store>B", "O-"), units(orders, "Store>B")) == (negative, total)


def test_a_firm_order_comes_before_patients_and_minimums_elsewhere():
    orders = planned(region([("Store>B", 0, "O-", 12)], minimums=[("A", "O-", 6)])).orders
    assert (units(orders, "Store>B", "O-"), units(orders, "Store>A", "O-")) == (12, 0)


@pytest.mark.parametrize(
    ("row", "more", "sent", "words"),
    [
        (
            ("Store>B", 0, "O-", 500),
            {},
            12,
            '500 units of O- on "Store>B" to B. Only 12 can go, as Store has only 12',
        ),
        (("Store>B", 0, "", 9), {"calendar": [("Store>B", 0, 0, 4)]}, 4, "takes at most 4 on 2025-06-30"),
        (
            ("Store>B", 0, "", 9),
            {"calendar": [("Store>B", 0, 0, 0)]},
            0,
            "None can go, as the link is closed",
        ),
        (("Store>B", 0, "", 9), {"no_shelf": ["B"]}, 0, "B holds no stock"),
        (("hall", 0, "O-", 9), {}, 0, "not called by that group"),
    ],
)
def test_one_that_cannot_be_met_is_met_as_far_as_it_can_be(row, more, sent, words):
    orders, _, findings = planned(region([row], **more))
    assert units(orders, row[0], row[2] or None) == sent
    assert words in findings[0].text
    assert (findings[0].code, findings[0].severity) == (Code.FIRM_ORDER_UNMET, Severity.ACT_TODAY)


def test_the_cause_is_not_the_stock_where_there_is_plenty():
    links = [SUPPLY, link("Store", "Depot", "trunk"), link("Depot", "A", "A"), link("Depot", "B", "B")]
    (text,) = unmet(planned(region([("trunk", 0, "", 5), ("B", 0, "O+", 9)], links)).findings)
    assert 'Only 5 can go, as the load of "trunk", on the same route, is fixed too' in text
    (text,) = unmet(planned(region([("Store>B", 0, "O+", 2), ("Store>B", 0, "", 20)])).findings)
    assert "Only 14 can go, as Store has only 12 of the groups that are not fixed" in text


def test_booked_donors_need_room_further_on():
    links = [link("Donors", "Lab", "hall", days=1), link("Lab", "Store", "test", capacity=6), *VANS]
    orders, _, findings = planned(region([("hall", 0, "", 9)], links))
    assert units(orders, "hall") == 6
    assert '"test", on the same route, is closed or has no more room' in unmet(findings)[0]
    # What enters the laboratory's link today set out yesterday. Tomorrow's sets out today.
    orders, _, findings = planned(region([("test", 0, "", 2), ("test", 1, "", 5)], links))
    assert (units(orders, "hall"), unmet(findings)) == (5, [])


def test_a_later_order_that_cannot_be_met_is_warned_of_now():
    findings = planned(region([("Store>B", 3, "", 9)], calendar=[("Store>B", 3, 3, 0)])).findings
    (found,) = (each for each in findings if each.code is Code.LATER_FIRM_ORDER_AT_RISK)
    assert '"Store>B" is closed on 2025-07-03' in found.text


@pytest.mark.parametrize(("tomorrow", "today"), [(0, 20), (4, 16), (10, 10), (50, 10)])
def test_todays_van_makes_up_for_a_small_one_tomorrow(tomorrow, today):
    assert units(planned(known_demand([("Store>A", 1, "", tomorrow)])).orders, "Store>A") == today


def test_later_bookings_are_in_the_outlook_and_fewer_donors_are_asked_elsewhere():
    links = [SUPPLY, link("Donors", "Store", "drive", cost_linear=300, days=2), *VANS]
    free, booked = (
        planned(known_demand(firm, [("Store", "", 30, 24)], links))
        for firm in ([], [("drive", 3, "", 30), ("drive", 12, "", 7)])
    )
    rows = booked.tables.collections
    assert rows[rows["status"] == "firm"][["date", "units"]].to_numpy().tolist() == [
        [day(3), 30],
        [day(12), 7],
    ]
    # The drive's 30 units are the whole demand of two and a half days.
    at_hall = [sum(units(each.orders, "hall", on=on) for on in range(8)) for each in (free, booked)]
    assert at_hall[0] - at_hall[1] == 30


def test_a_transfer_does_not_undo_a_firm_order_but_may_rescue_old_units():
    links, stock = (
        [SUPPLY, *VANS, link("B", "A", cost_linear=5)],
        [*STOCK, ("B", "O-", 30, 1), ("B", "O-", 0, 2)],
    )
    orders = planned(region([("Store>B", 0, "O-", 12)], links, stock)).orders
    moved = [(order.expiry, order.units) for order in orders.lines if order.route == ("B>A",)]
    assert (units(orders, "Store>B", "O-"), moved) == (12, [(day(0), 2)])


def test_donors_are_called_in_time_for_a_large_order_and_for_the_others_after_it():
    simulator = OneProduct(known_demand([("Store>B", 4, "", 60)], [("Store", "", 30, 24)]))
    for _ in range(10):
        orders, _, findings = planned(simulator.problem())
        assert unmet(findings) == []
        assert simulator.step(orders.lines, [[10], [2]]).short.sum() == 0


def test_an_order_that_supply_cannot_reach_is_warned_of_days_ahead():
    links, stock = [SUPPLY | {"capacity": 22}, *VANS], [("Store", "", 30, 24)]
    # By day 5, four days' donors leave 10 a day over the use, and B needs 2 of its order that day.
    for ordered, words in ((40, []), (100, ["come to 100 units, and about 58 of them may be lacking"])):
        findings = planned(known_demand([("Store>B", 5, "", ordered)], stock, links)).findings
        found = [each.text for each in findings if each.code is Code.FIRM_ORDERS_OUTRUN_SUPPLY]
        assert len(found) == len(words) and all(map(str.__contains__, found, words))


def test_a_store_is_stocked_for_what_it_owes_another():
    links = [SUPPLY, link("Donors", "North", "north", cost_linear=150, days=2), VANS[0]]
    links += [link("North", "B", cost_linear=5), link("Store", "North", cost_linear=50)]
    stock = [("Store", "", 30, 20), ("North", "", 30, 4)]
    simulator = OneProduct(
        known_demand([("Store>North", 3, "", 40)], stock, links, shelves=("Store", "North"))
    )
    for _ in range(5):
        orders, _, findings = planned(simulator.problem())
        assert unmet(findings) == []
        assert simulator.step(orders.lines, [[10], [2]]).short.sum() == 0


def test_units_are_kept_back_for_tomorrows_order_but_not_from_a_patient():
    stock = [*STOCK, ("A", "O-", 30, 3)]
    usual, owing = (planned(region(firm, stock=stock)).orders for firm in ([], [("Store>B", 1, "O-", 11)]))
    assert units(usual, "Store>A", "O-") + units(usual, "Store>B", "O-") > 1
    assert units(owing, "Store>A", "O-") + units(owing, "Store>B", "O-") <= 1
    # With none, A would go short on most days.
    assert units(planned(region([("Store>B", 1, "O-", 12)])).orders, "Store>A", "O-") > 0


@pytest.mark.parametrize(
    ("row", "lines", "words"),
    [
        (
            ("Store>B", 0, "O-", 3),
            [shipment(["Store>B"], "O-", 30, 4)],
            "given 4 O- on 2025-06-30, but 3 are",
        ),
        (("Store>B", 0, "O-", 3), [shipment(["Store>B"], "O-", 30, 2)], "given 2 O-"),
        (("Store>B", "Mon", "", 3), [], "given 0 units"),
        (("hall", 0, "", 3), [collection(["hall"], 2)], "given 2 units"),
        # The units exist, and went to a hospital that nobody had promised them.
        (
            ("Store>B", 0, "O-", 20),
            [shipment(["Store>B"], "O-", 30, 11), shipment(["Store>A"], "O-", 30, 1)],
            "given 11 O-",
        ),
    ],
)
def test_the_check_finds_a_firm_order_that_was_not_honoured(row, lines, words):
    (fault,) = order_faults(StockProblem((region([row]),)), Orders(tuple(lines)))
    assert words in fault


def with_random_firm_orders(seed):
    morning, random, rows = random_problem(seed), np.random.default_rng([seed, 1]), {}
    for name in morning.network.links.id:
        for _ in range(random.choice([0, 0, 1, 1, 2, 3])):
            when = [0, 0, 0, 1, 2, 5, "Mon Tue Thu"][random.integers(7)]
            rows[name, when, str(random.choice(["", "", *morning.groups[:3]]))] = random.choice(
                [0, 1, 3, 9, 60]
            )
    return replace(morning, firm_orders=firm_table([(*key, count) for key, count in rows.items()]))


@pytest.mark.parametrize("seed", range(20))
def test_no_firm_orders_on_any_network_fail_the_night(seed):
    morning = with_random_firm_orders(seed)
    for policy in (plan_orders, OrderUpTo(DaysOfStock(2, 2))):
        orders = planned(morning, policy).orders
        OneProduct(morning).step(orders.lines, draw_demand(np.random.default_rng(seed), morning))
