"""The morning that is planned is Monday 2025-06-30."""

import pandas as pd

from bloodnet.findings import Code
from bloodnet.stock.problem import FIRM_ORDER_COLUMNS
from bloodnet.store.inputs import inputs_digest
from bloodnet_etl.fit.stock import stock_problem
from bloodnet_etl.fit.stock.past import PastDays
from tests.etl.fit.stock_regions import listed, lot, order, stock_region
from tests.etl.regions import refusal


def problem_with(*orders, **more):
    return stock_problem(stock_region(firm_orders=orders, **more), "rbc")[0]


def test_the_table_is_sorted_and_has_no_day_twice():
    problem = problem_with(
        order("Mon Thu", 8, "O+"), order("Thu Fri", 8, "O+"), order(9, 2), order(1, 3, "B-")
    )
    assert listed(problem) == [("06-30", "B-", 3), ("07-08", "", 2), ("Mon Thu Fri", "O+", 8)]
    assert "B-" in problem.groups
    assert tuple(problem.firm_orders) == FIRM_ORDER_COLUMNS
    assert problem.firm_orders.dtypes[["date", "units"]].tolist() == ["M8[s]", "int64"]


def test_past_rows_move_no_digest():
    assert inputs_digest(problem_with(order(0, 4, "AB-"), order(-3, 1, "A"))) == inputs_digest(problem_with())


def test_workdays_are_the_countrys_own():
    assert listed(problem_with(order("workdays", 5))) == [("Mon Tue Wed Thu Fri", "", 5)]
    assert listed(problem_with(order("workdays", 5), settings={"holidays": "IL"})) == [
        ("Mon Tue Wed Thu Sun", "", 5)
    ]


def test_a_holiday_lifts_only_the_order_for_workdays():
    """Friday 4 July has no total, and not one of 0. A dated total hides standing rows, so O- is dated too."""
    orders = order("workdays", 5), order("Fri", 2, "O-"), order(12, 6, "O+")
    assert listed(problem_with(*orders, settings={"holidays": "US"})) == [
        ("07-04", "O-", 2),
        *[("07-11", "", 8), ("07-11", "O+", 6), ("07-11", "O-", 2)],
        *[("07-18", "", 5), ("07-18", "O-", 2)],
        ("Mon Tue Wed Thu", "", 5),
    ]


def test_groups_finer_than_the_plans_are_added_up():
    orders = order("Mon", 3, "O+"), order("Mon", 2, "O-"), order(8, 4, "O-", reason="trauma")
    problem = problem_with(*orders, stock=[lot("O"), lot("A")])
    assert listed(problem) == [("07-07", "O", 7), ("Mon", "O", 5)]
    assert problem.firm_orders["reason"][0] == "3 O+; 4 O- trauma"
    assert Code.FIRM_ORDER_GROUPS_ADDED_TOGETHER in {finding.code for finding in problem.network.findings}


def test_in_a_plan_with_no_groups_one_group_cuts_no_total_and_cancels_no_van():
    problem = problem_with(order("Mon", 10), order(1, 3, "O-"), order("Tue", 0, "O-"), stock=[lot("")])
    assert listed(problem) == [("06-30", "", 10), ("Mon", "", 10)]


def test_a_group_needs_its_rhd_where_the_plan_has_it():
    assert "Write A+ or A-" in refusal(problem_with, order(1, 3, "A"))


def test_an_order_for_a_link_beyond_max_distance_is_warned_of():
    distances, settings = (
        [{"from": "A", "to": "B", "distance": 90}],
        {"cost_per_distance": 1, "max_distance": 50},
    )
    problem = problem_with(order(1, 3, link="A->B"), distances=distances, settings=settings)
    assert listed(problem) == []
    assert '"A->B" are not followed' in " ".join(problem.network.warnings)


def test_a_replay_has_the_rows_from_its_first_day_on():
    region = stock_region(firm_orders=[order(-7, 1), order(-6, 2), order(3, 3), order("Sat", 4)])
    problem, _ = PastDays(region, "rbc", 7).first_problem()
    assert pd.Timestamp(problem.date) == problem.firm_orders["date"].min()
    assert listed(problem) == [("06-23", "", 2), ("07-02", "", 3), ("Sat", "", 4)]
