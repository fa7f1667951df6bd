"""An amendment changes the least that will do. The orders that it starts from are written by hand."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate

import numpy as np
import pandas as pd
import pytest
from scipy.stats import nbinom

from bloodnet.errors import InputError
from bloodnet.findings import Code
from bloodnet.stock.amending import amend_orders
from bloodnet.stock.amendment_effects import with_effects
from bloodnet.stock.amendments import Action, Amendment, AmendmentCost, Request
from bloodnet.stock.fixed_costs import Charge
from bloodnet.stock.kept_vans import feeding_links
from bloodnet.stock.least_change import meet_firm_orders
from bloodnet.stock.orders import OrderKind, Orders
from bloodnet.stock.picking import pick_bags
from bloodnet.stock.problem import LIMIT_COLUMNS, StockProblem
from bloodnet.stock.product_data import product_data
from bloodnet.stock.projection import project
from bloodnet.stock.validate import order_faults, table_faults
from tests.stock.problems import (
    by_group,
    collection,
    day,
    firm_table,
    link,
    planned,
    problem,
    random_problem,
    shipment,
    with_bag_numbers,
)

RECORD = Amendment(1, "the clerk", "2025-06-30 06:00:00", "", "a test", (), AmendmentCost(0, 0, 0, 0))
SUPPLY = link("Donors", "Store", "hall", cost_linear=150, days=2)


def send(name, units, group=""):
    return Request(Action.SEND, name, group, units)


def cancel(name):
    return Request(Action.CANCEL, name)


def keep(name):
    return Request(Action.KEEP, name)


def amended(morning, orders, *requests):
    (made,) = with_effects([amend_orders(morning, orders, pick_bags(morning, orders), requests, RECORD)])
    assert order_faults(StockProblem((made.problem,)), made.orders) == []
    return made


def loads(orders):
    units = Counter()
    for order in orders.of_kind(OrderKind.SHIPMENT):
        units[order.route[0]] += order.units
    return dict(units)


def one_store(sent, spare=0, use=None, **more):
    """Each hospital is sent so many, and the store has `spare` left."""
    links = [SUPPLY, *(link("Store", name, name, cost_linear=5) for name in sent)]
    stock = [("Store", "", 30, sum(sent.values()) + spare)]
    morning = problem(links, use or dict.fromkeys(sent, 3), stock, **more)
    return morning, Orders(tuple(shipment([name], "", 30, units) for name, units in sent.items() if units))


def test_spare_units_are_used_first():
    assert loads(amended(*one_store({"A": 2, "B": 5}, spare=4), send("A", 6)).orders) == {"A": 6, "B": 5}


@pytest.mark.parametrize("seed", range(8))
def test_as_few_other_lines_change_as_can(seed):
    random = np.random.default_rng(seed)
    others = {f"H{at}": int(units) for at, units in enumerate(random.integers(1, 9, 7))}
    needed = int(random.integers(1, sum(others.values())))
    after = loads(amended(*one_store({"A": 0, **others}, spare=2), send("A", needed + 2)).orders)
    # The fewest lines that can give so many are the largest ones.
    fewest = 1 + sum(total < needed for total in accumulate(sorted(others.values(), reverse=True)))
    assert sum(after.get(name) != units for name, units in others.items()) == fewest
    assert sum(after.values()) == sum(others.values()) + 2


def test_units_are_taken_from_the_hospital_that_needs_them_least():
    morning, orders = one_store({"A": 0, "Busy": 6, "Quiet": 6}, use={"A": 1, "Busy": 6, "Quiet": 0.5})
    assert loads(amended(morning, orders, send("A", 3)).orders) == {"A": 3, "Busy": 6, "Quiet": 3}


def test_no_unit_is_taken_from_a_firm_order_or_a_kept_van():
    morning, orders = one_store({"A": 0, "B": 6, "C": 6, "D": 1, "E": 1}, firm=[("B", 0, "", 6)])
    first = amended(morning, orders, keep("C"))
    assert first.orders.lines == orders.lines
    assert loads(amended(first.problem, first.orders, send("A", 2)).orders) == {"A": 2, "B": 6, "C": 6}
    with pytest.raises(InputError, match=r'Only 2 could go, as Store has only 14 .* 12 must go on "B", "C"'):
        amended(first.problem, first.orders, send("A", 3))
    with pytest.raises(InputError, match="packed or gone, as the clerk said"):
        amended(first.problem, first.orders, cancel("C"))
    reopened = amended(first.problem, first.orders, Request(Action.REOPEN, "C"))
    assert loads(amended(reopened.problem, reopened.orders, send("A", 3)).orders)["C"] == 3


def test_an_amendment_wins_over_its_own_links_firm_order_and_frees_units_for_another():
    morning, orders = one_store({"A": 4, "B": 2}, firm=[("A", 0, "", 4), ("B", 0, "", 5)])
    assert loads(amended(morning, orders, cancel("A")).orders) == {"B": 5}


def test_a_cancelled_van_can_be_replaced_by_a_taxi_with_one_group():
    stock, lines = [("Store", "O-", 30, 9), ("Store", "O+", 30, 9)], [("O-", 30, 2), ("O+", 30, 5)]
    morning = problem(
        [SUPPLY, link("Store", "A", "A", capacity=8)], {"A": 2}, stock, donors={"O-": 0.2, "O+": 0.8}
    )
    orders = Orders(tuple(shipment(["A"], *line) for line in lines))
    cancelled = amended(morning, orders, cancel("A"))
    taxi = amended(cancelled.problem, cancelled.orders, send("A", 4, "O-"))
    assert taxi.orders.lines == (shipment(["A"], "O-", 30, 4)._replace(reason="firm"),)
    # On the full van, the other group gives up only the room that is needed.
    assert [order.units for order in amended(morning, orders, send("A", 4, "O-")).orders.lines] == [4, 4]


def through_a_hub(at_hub):
    links = [SUPPLY, link("Store", "Hub", "trunk"), link("Hub", "A", "A"), link("Hub", "B", "B")]
    stock = [("Store", "", 30, 20), ("Hub", "", 25, at_hub)]
    lines = (shipment([name], "", 30, units) for name, units in {"trunk": 7, "A": 4, "B": 3}.items())
    return problem(links, {"A": 3, "B": 3}, stock, shelves=("Store", "Hub")), Orders(tuple(lines))


def test_a_hub_is_sent_what_it_must_pass_on():
    assert loads(amended(*through_a_hub(0), send("A", 12)).orders) == {"trunk": 15, "A": 12, "B": 3}


def test_without_its_own_van_a_hub_sends_what_it_has():
    assert loads(amended(*through_a_hub(9), cancel("trunk")).orders) == {"A": 4, "B": 3}
    assert sum(loads(amended(*through_a_hub(5), cancel("trunk")).orders).values()) == 5
    with pytest.raises(InputError, match="packed or gone has bags that came by"):
        amended(*through_a_hub(9), cancel("trunk"), keep("A"))


def test_a_breakdown_is_accepted_though_a_firm_order_beyond_it_then_falls_short():
    morning, orders = through_a_hub(0)
    morning = replace(morning, firm_orders=firm_table([("A", 0, "", 4)]))
    made = amended(morning, orders, cancel("trunk"))
    assert "None can go, as Hub has none" in project(made.problem, made.orders).warnings[0]
    with pytest.raises(InputError, match='take from the firm order for 4 units on "A"'):
        amended(morning, orders, send("trunk", 3))


def test_a_firm_transfer_goes_from_the_hospitals_own_shelf_when_its_van_is_cancelled():
    links, groups = [SUPPLY, link("Store", "A", "A"), link("A", "B", "on")], {"O-": 0.5, "A+": 0.5}
    stock = [("Store", "O-", 30, 9), ("A", "A+", 9, 3)]
    morning = problem(links, {"A": 1, "B": 1}, stock, donors=groups, firm=[("on", 0, "", 1)])
    orders = Orders((shipment(["A"], "O-", 30, 4), shipment(["on"], "O-", 30, 1)))
    assert loads(amended(morning, orders, cancel("A")).orders) == {"on": 1}


def test_another_store_with_its_own_donors_helps_out():
    links = [
        SUPPLY,
        link("Donors", "North", days=2),
        link("Store", "North", "shuttle"),
        link("North", "A", "A"),
    ]
    morning = problem(
        links, {"A": 3}, [("Store", "", 30, 60), ("North", "", 30, 4)], shelves=("Store", "North")
    )
    assert loads(amended(morning, Orders(), send("A", 10)).orders) == {"A": 10, "shuttle": 6}


def test_a_store_holds_back_what_it_was_sending_away_before_it_fetches_the_same_from_there():
    links = [SUPPLY, link("Store", "North", "out"), link("North", "Store", "back"), link("Store", "A", "A")]
    stock = [("Store", "", 30, 10), ("North", "", 20, 4)]
    morning = problem(links, {"A": 3}, stock, shelves=("Store", "North"))
    made = amended(morning, Orders((shipment(["out"], "", 30, 10),)), send("A", 2))
    assert loads(made.orders) == {"A": 2, "out": 8}


@pytest.mark.parametrize("firm", [[], [("B", 0, "", 6)]])
def test_a_line_that_loses_its_bags_gets_others_that_would_do(firm):
    links = [SUPPLY, link("Store", "A", "A", days=3), link("Store", "B", "B")]
    morning = problem(links, {"A": 3, "B": 3}, [("Store", "", 30, 6), ("Store", "", 2, 20)], firm=firm)
    lines = amended(morning, Orders((shipment(["B"], "", 30, 6),)), send("A", 6)).orders.lines
    assert [(order.route, order.expiry, order.units) for order in lines] == [
        (("A",), day(30), 6),
        (("B",), day(2), 6),
    ]


def test_keeping_the_link_to_a_ward_with_no_stock_leaves_it_served():
    morning, orders = one_store({"Ward": 0}, spare=50, no_shelf=["Ward"])
    kept, cancelled = (
        amended(morning, orders, ask("Ward")).risks[1]["expected_shortage"].sum() for ask in (keep, cancel)
    )
    assert (kept, cancelled) == (0, 3)


def test_a_kept_van_has_the_same_bags_for_the_same_drops_however_the_morning_is_planned_again():
    links = [
        SUPPLY,
        link("Store", "Depot", "trunk"),
        link("Depot", "B", "B"),
        link("Depot", "C", "C"),
        link("Store", "A", "A"),
    ]
    stock = [("Store", "", 30, 12), ("Store", "", 3, 12)]
    morning = with_bag_numbers(problem(links, {"A": 3, "B": 3, "C": 3}, stock))
    orders = Orders((shipment(["trunk", "B"], "", 30, 9), shipment(["trunk", "C"], "", 3, 1)))
    kept = amended(morning, orders, keep("trunk"), send("A", 14)).problem
    # B now has plenty, C has none, and the calendar has closed the link behind the van.
    again = problem(links, {"A": 3, "B": 0.1, "C": 9}, stock, calendar=[("trunk", 0, 0, 0)])
    bags = planned(replace(with_bag_numbers(again), amendments=kept.amendments)).tables.bags
    on_trunk = bags[bags["link"] != "A"]
    assert on_trunk.to_numpy().tolist() == pick_bags(morning, orders).to_numpy().tolist()

    tables = planned(kept).tables
    is_swapped = tables.bags["unit_id"].isin(["W001", "W010"])
    swapped = tables.bags.replace({"unit_id": {"W001": "W010", "W010": "W001"}})
    faults = table_faults(kept, replace(tables, bags=swapped))
    assert set(tables.bags["link"][is_swapped]) == {"A", "trunk; B"}
    assert sorted(faults) == [
        'Bag "W001" is picked for "A", but is on a van that is packed or gone.',
        'Bag "W010" is added to "trunk; B", which is packed or gone.',
    ]


def test_no_unit_is_sent_out_only_to_be_sent_back():
    links = [SUPPLY, link("Store", "A", "out"), link("A", "Store", "back")]
    morning = problem(links, {"A": 1}, [("Store", "", 30, 20), ("A", "", 9, 3)])
    with pytest.raises(InputError, match="Only 3 could go"):
        amended(morning, Orders(), send("back", 5))


def test_the_units_added_are_the_oldest_that_will_be_used():
    stock = [("Store", "", life, 10) for life in (0, 6, 30)]
    morning = problem([SUPPLY, link("Store", "A", "A"), link("Store", "B", "B")], {"A": 3, "B": 0.2}, stock)
    lines = amended(morning, Orders(), send("A", 6), send("B", 4)).orders.lines
    assert [(order.route[0], (order.expiry - order.date).days) for order in lines] == [("A", 6), ("B", 30)]


def test_the_cost_of_a_cancelled_van_is_its_patients_less_its_fare():
    morning, orders = one_store({"A": 3, "B": 3}, spare=50, dispersion=0)
    cost = amended(morning, orders, cancel("A")).problem.amendments[-1].cost
    assert (cost.added_spending, cost.added_shortage, cost.added_penalties) == (-3 * 5, 3, 3 * 2000)


def test_a_cancelled_session_changes_no_other_order_and_its_lack_falls_on_a_later_day():
    morning, orders = one_store({"A": 10}, spare=10, use={"A": 10}, dispersion=0)
    orders = Orders((*orders.lines, collection(["hall"], 10)))
    made = amended(morning, orders, cancel("hall"))
    assert [order for order in made.orders.lines if order.date == morning.date] == [orders.lines[0]]
    # The stock lasts two days, and tomorrow's donors are ready on the fourth.
    cost = made.problem.amendments[-1].cost
    assert (cost.added_shortage, cost.added_spending) == pytest.approx((10, -10 * 150), rel=0.02)
    assert "Supply falls behind demand on 2025-07-02" in made.orders.findings["red cells"][0].text


def test_a_cancelled_session_adds_risk_even_where_an_average_day_would_be_served():
    groups, links = {"O-": 0.2, "O+": 0.8}, [SUPPLY, link("Store", "A", "A")]
    stock = [("Store", "O-", 30, 9), ("Store", "O+", 30, 25)]
    morning = problem(links, {"A": by_group(10, groups)}, stock, donors=groups)
    made = amended(morning, Orders((collection(["hall"], 40),)), cancel("hall"))
    # The 34 units must last three days, whose demand has a mean of 30 and a variance of 45.
    beyond_stock = nbinom(60, 2 / 3).expect(lambda demand: np.maximum(demand - 34, 0))
    assert made.problem.amendments[-1].cost.added_shortage == pytest.approx(beyond_stock, rel=0.5)


def with_feeders(morning, orders, request):
    requests, bags = [request], pick_bags(morning, orders)
    for each in requests if request.action is Action.KEEP else ():
        requests += {*map(keep, feeding_links(morning, each.link, orders.lines, bags))} - {*requests}
    return requests


@pytest.mark.parametrize("seed", range(20))
def test_on_any_network_an_amendment_is_honoured_or_refused(seed):
    morning, random = random_problem(seed), np.random.default_rng(seed)
    orders = planned(morning).orders
    for _ in range(3):
        name = str(random.choice([order.route[0] for order in orders.lines] or morning.network.links.id))
        group, units = str(random.choice(["", *morning.groups[:2]])), int(random.choice([0, 2, 30]))
        request = [cancel(name), keep(name), send(name, units, group)][random.integers(3)]
        try:
            made = amended(morning, orders, *with_feeders(morning, orders, request))
        except InputError:
            assert request.action is not Action.KEEP
            continue
        today = [order for order in made.orders.lines if order.date == morning.date]
        if request.action is Action.KEEP:
            assert made.orders.lines == orders.lines
        else:
            mix = morning.groups[morning.donor_share.argmax()] * bool(morning.donor_share.max() == 1)
            on_link = [
                each
                for each in today
                if each.route[0] == name and request.blood_group in ("", each.blood_group or mix)
            ]
            assert sum(each.units for each in on_link) == request.units
        morning, orders = made.problem, planned(made.problem, lambda _, made=made: made.orders).orders
        planned(morning)  # and the planner honours it too, if the morning is dispatched again


def test_a_firm_order_may_pass_a_maximum_with_a_warning_but_the_other_lines_give_way():
    links = [SUPPLY, link("Store", "A", "van"), link("Store", "A", "taxi")]
    morning = problem(links, {"A": 3}, [("Store", "", 30, 50), ("A", "", 30, 2)], maximums=[("A", "", 10)])
    orders = Orders((shipment(["van"], "", 30, 6),))

    def warnings(made):
        return project(made.problem, made.orders).findings_of(Code.MAXIMUM_STOCK_EXCEEDED)

    within, over = (amended(morning, orders, send("taxi", units)) for units in (5, 12))
    assert (loads(within.orders), warnings(within)) == ({"van": 3, "taxi": 5}, ())
    assert loads(over.orders) == {"taxi": 12}
    assert '"A" will hold 14 units, and its maximum is 10' in warnings(over)[0].text
    reopened = amended(over.problem, over.orders, Request(Action.REOPEN, "taxi"))
    assert (loads(reopened.orders), warnings(reopened)) == ({"taxi": 8}, ())


def test_a_store_with_no_room_gets_less_when_its_own_van_is_cancelled():
    links = [SUPPLY, link("Store", "Annex", "trunk"), link("Annex", "A", "van")]
    limits = {"shelves": ("Store", "Annex"), "maximums": [("Annex", "", 4)]}
    morning = problem(links, {"A": 3}, [("Store", "", 30, 50)], **limits)
    orders = Orders((shipment(["trunk"], "", 30, 10), shipment(["van"], "", 30, 7)))
    assert loads(amended(morning, orders, cancel("van")).orders) == {"trunk": 4}


def test_a_firm_total_is_made_up_of_the_groups_that_have_room():
    groups, stock = {"O-": 0.5, "O+": 0.5}, [("Store", "O-", 20, 9), ("Store", "O+", 30, 9)]
    links, use = [SUPPLY, link("Store", "A", "A")], {"A": np.array([[9], [0.1]])}
    morning = problem(links, use, stock, donors=groups, maximums=[("A", "O-", 2)])
    lines = amended(morning, Orders(), send("A", 6)).orders.lines
    assert {order.blood_group: order.units for order in lines} == {"O-": 2, "O+": 4}


@pytest.mark.parametrize(("paid", "taken"), [(set(), "far"), ({Charge("near", False, 0, 80)}, "near")])
def test_units_are_fetched_by_a_van_that_costs_nothing_to_start(paid, taken):
    links = [
        SUPPLY,
        link("Near", "Store", "near", cost_linear=1, fixed_cost=80),
        link("Far", "Store", "far", cost_linear=2),
        link("Store", "A", "A"),
    ]
    stock = [("Near", "", 30, 9), ("Far", "", 30, 9)]
    morning = problem(links, {"A": 3}, stock, shelves=("Store", "Near", "Far"))
    (made,) = with_effects(
        [amend_orders(morning, Orders(), pick_bags(morning, Orders()), [send("A", 3)], RECORD, paid)]
    )
    assert loads(made.orders) == {taken: 3, "A": 3}


def test_the_cost_has_the_drop_the_round_when_its_last_drop_goes_and_the_urgent_deliveries():
    van = {"cost_linear": 5, "fixed_cost": 20, "round": "north", "urgent_cost": 70}
    links = [SUPPLY, *(link("Store", name, name, **van) for name in "AB")]
    morning = problem(links, {"A": 3, "B": 3}, [("Store", "", 30, 50)], rounds={"north": 100}, dispersion=0)
    orders = Orders(tuple(shipment([name], "", 30, 3) for name in "AB"))
    one, both = (
        amended(morning, orders, *map(cancel, names)).problem.amendments[-1].cost for names in ("A", "AB")
    )
    assert (one.added_spending, one.added_shortage) == (3 * (70 - 5) - 20, 0)
    assert both.added_spending == 6 * (70 - 5) - 2 * 20 - 100


def test_emptying_a_store_costs_the_hospitals_that_call_on_it():
    links = [SUPPLY, link("Store", "A", "A"), link("Store", "B", "B", urgent_cost=70)]
    morning = problem(links, {"A": 3, "B": 2}, [("Store", "", 30, 5), ("A", "", 30, 9)], dispersion=0)
    cost = amended(morning, Orders(), send("A", 5)).problem.amendments[-1].cost
    assert (cost.added_spending, cost.added_shortage) == (-2 * 70, 2)


@pytest.mark.parametrize("seed", range(25))
def test_in_any_network_an_amendment_keeps_to_the_maximums(seed):
    morning, random = random_problem(seed), np.random.default_rng(seed)
    orders, facilities = planned(morning).orders, morning.network.facilities
    limits = [
        (shelf, random.choice(["", *morning.groups]), random.choice([0, 3, 20]))
        for shelf in facilities.id[facilities.holds_stock]
    ]
    morning = replace(morning, maximum_stock=pd.DataFrame(limits, columns=LIMIT_COLUMNS))
    orders = Orders(tuple(meet_firm_orders(product_data(morning), orders.lines)))
    assert order_faults(StockProblem((morning,)), orders) == []
    for name in list(loads(orders))[:2]:
        for request in (cancel(name), send(name, loads(orders)[name] + 2)):
            with suppress(InputError):
                amended(morning, orders, request)
