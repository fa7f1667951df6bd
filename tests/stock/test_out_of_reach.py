"""A hospital whose van rests is named only if its stock will not last, and with the day."""

import pytest

from bloodnet.findings import Code, Severity
from bloodnet.stock.orders import Orders
from bloodnet.stock.projection import project
from tests.stock.problems import day, link, problem, shipment

SUPPLY = [link("Donors", "Store"), link("Store", "A")]


def told(stock, rests_until, links=SUPPLY, orders=(), demand=None, **more):
    """A uses 2 a day. Its van rests, after today if there are orders."""
    stock = [("Store", "O-" if more.get("donors") else "", 30, 50), *stock]
    calendar = [("Store>A", int(bool(orders)), rests_until, 0)]
    region = problem(links, demand or {"A": 2}, stock, calendar=calendar, **more)
    findings = project(region, Orders(tuple(orders))).findings
    codes = (Code.NO_OPEN_ROUTE, Code.NO_SHELF_IN_REACH)
    return [(each.severity, each.text) for each in findings if each.code in codes]


@pytest.mark.parametrize("rests_until", [10, 20, 29])
def test_thirty_days_of_stock_outlast_a_shorter_rest(rests_until):
    assert told([("A", "", 34, 60)], rests_until) == []


@pytest.mark.parametrize(
    ("stock", "first_short"),
    [
        ([("A", "", 34, 6)], 3),
        ([("A", "", 4, 60)], 5),  # they expire
        ([("A", "", 1, 9), ("A", "", 34, 6)], 5),  # the old ones serve for two days
        ([("A", "", 34, 6), ("A", "", 34, 8, 2)], 7),  # more are on their way
        ([("A", "", 34, 6), ("A", "", 34, 80, 5)], 3),  # but too late
    ],
)
def test_it_is_named_with_the_day_and_that_of_the_van(stock, first_short):
    [(severity, text)] = told(stock, 10)
    assert severity is Severity.ACT_TODAY
    assert f'"A" on {day(first_short)}, with no van until {day(11)}.' in text


def test_todays_van_counts():
    assert told([("A", "", 34, 6)], 10, orders=[shipment(["Store>A"], "", 30, 16)]) == []
    assert told([("A", "", 34, 6)], 10, orders=[shipment(["Store>A"], "", 30, 14)])


def test_a_lack_that_is_weeks_away_is_no_alarm():
    [(severity, text)] = told([("A", "", 34, 60)], 200)
    assert severity is Severity.WARNING and f'"A" on {day(30)}, with no van in sight' in text


def test_a_substitute_counts_but_not_a_group_that_cannot_stand_in():
    groups = {"donors": {"O-": 0.5, "A+": 0.5}, "demand": {"A": [[1], [1]]}}
    assert told([("A", "O-", 34, 60)], 20, **groups) == []
    assert f'"A" on {day(2)}' in told([("A", "O-", 34, 2), ("A", "A+", 34, 60)], 20, **groups)[0][1]


def test_a_neighbour_that_is_cut_off_too_helps_only_with_what_it_has():
    links, demand = [*SUPPLY, link("A", "B", cost_linear=5)], {"A": 2, "B": 2}
    assert told([("A", "", 34, 100)], 20, links, demand=demand) == []
    [(_, text)] = told([("A", "", 34, 12)], 20, links, demand=demand)
    assert f'"B" on {day(3)}, with no van until {day(21)}; at "A" on {day(6)},' in text


@pytest.mark.parametrize("no_shelf", [(), ("A",)])
def test_an_urgent_link_keeps_a_hospital_in_reach(no_shelf):
    links = [SUPPLY[0], link("Store", "A", capacity=0, urgent_cost=90)]
    assert told([], 200, links, no_shelf=no_shelf) == []
    assert told([], 200, [SUPPLY[0], link("Store", "A", capacity=0)], no_shelf=no_shelf)
