"""Closures on some days, and changes to firm orders. The morning that is planned is Monday 2025-06-30."""

import pandas as pd
import pytest

import bloodnet
from bloodnet.analysis.past_region import PastRegion
from bloodnet.analysis.scenario import Scenario, ScenarioBase
from bloodnet.analysis.stock_scenario import changed_region, scenario_problem
from bloodnet.stock.paths import daily_capacity
from bloodnet_etl.fit.stock import stock_problem
from bloodnet_etl.read.region import read_region
from tests.etl.fit.stock_regions import ROWS, day, link, listed, order, stock_region
from tests.etl.regions import refusal
from tests.stock_regions import OPTIONAL_TABLES, one_store

ORDERS = [order("Mon", 5, "O+"), order("Mon", 1, "O-"), order("Mon", 6), order(2, 7, link="b")]


def what_if(changes=(), close=(), **tables):
    scenario = Scenario.parse(changes, close)
    return scenario_problem(changed_region(stock_region(**tables), scenario), "rbc", scenario)[0]


def closed_days(problem):
    """By link, the days of the first week on which it is closed, from 0."""
    closed = zip(problem.network.links.id, daily_capacity(problem, 0, 7) == 0, strict=True)
    return {name: days.nonzero()[0].tolist() for name, days in closed if days.any()}


@pytest.mark.parametrize(
    ("close", "expected"),
    [
        (["a@today"], {"a": [0]}),
        (["S@Tomorrow..2025-07-02"], {"in": [1, 2], "a": [1, 2], "b": [1, 2]}),
        (["A@2025-06-01..today", "a@2025-07-04", "b@2025-08-01"], {"a": [0, 4]}),
        (["b"], {"b": [0, 1, 2, 3, 4, 5, 6]}),
    ],
)
def test_a_closure_is_of_its_days_only(close, expected):
    assert closed_days(what_if(close=close)) == expected


def test_a_closure_cuts_the_calendars_rows():
    calendar = [{"link": "a", "date": day(1), "until": day(5), "capacity": 9}]
    rows = what_if(close=["a@2025-07-01..2025-07-02", "A@2025-07-02"], calendar=calendar).calendar
    assert [(row.date.day, row.until.day, row.capacity) for row in rows.itertuples()] == [
        (30, 30, 9),
        (1, 1, 0),
        (2, 2, 0),
        (3, 4, 9),
    ]


def test_an_id_may_hold_an_at_sign_and_a_facility_wins_over_a_link():
    links = [ROWS["links"][0], link("B", "S", "A"), link("B@today", "S", "B")]
    assert closed_days(what_if(close=["B@today"], links=links)) == {"B@today": list(range(7))}
    assert closed_days(what_if(close=["B@today@today", "B@tomorrow"], links=links)) == {"B@today": [0, 1]}


@pytest.mark.parametrize(
    ("close", "words"),
    [
        ("a@2025-06-29", "has passed, as the plan starts on 2025-06-30"),
        ("a@2072-01-01", "plans at most from 2025-06-30 to 2025-08-24"),
        ("a@tomorrow..today", "before it starts"),
        ("a@today..", "write one day or two"),
        ("a@soon", "is not a date"),
        ("a@02/07/2025", "day first or month first"),
        ("inn@today", 'no facility or link "inn". Did you mean "in"?'),
    ],
)
def test_a_closure_that_is_not_clear_is_refused(close, words):
    assert words in refusal(what_if, close=[close])


def test_a_plan_closes_a_link_but_knows_no_days():
    network_for = ScenarioBase(stock_region(firm_orders=ORDERS)).network_for
    links = network_for(Scenario.parse((), ["b"])).links
    assert links.id[links.capacity == 0].tolist() == ["b"]
    assert 'whole period: --close "b"' in refusal(network_for, Scenario.parse((), ["b@today"]))
    assert "only `dispatch`" in refusal(network_for, Scenario.parse(["firm_orders.a.units=0"], ()))


def test_in_a_replay_today_is_the_first_day():
    def past(close):
        return PastRegion(stock_region(), ["rbc"], Scenario.parse((), [close]), 7, 0).problems["rbc"]

    assert closed_days(past("a@today..2025-06-24")) == {"a": [0, 1]}
    assert "the replay is of 2025-06-23 to 2025-06-29" in refusal(past, "a@2025-06-30")


def test_set_changes_each_row_of_a_link():
    changed = what_if(["firm_orders.*.units*=1.5", "bookings.b.units=2"], firm_orders=ORDERS)
    assert listed(changed) == [("Mon", "", 9), ("Mon", "O+", 7), ("Mon", "O-", 1), ("07-01", "", 2)]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("firm_orders.a.units=4", "is 4, but its groups add up to 8"),
        ("firm_orders.c.units=4", 'no row for "c"'),
        ("firm_orders.in.units=4", 'no row for "in" from 2025-06-30 on'),
        ("firm_orders.b.units=2.5", "whole"),
        ("firm_orders.b.units*=1e12", "units*="),
    ],
)
def test_a_change_that_cannot_hold_is_refused(change, words):
    assert words in refusal(what_if, [change], firm_orders=[*ORDERS, order(0, 3, link="in")])


def test_a_what_if_is_stored_compared_and_exported(db, tmp_path):
    bank = one_store(tmp_path / "bank", firm_orders=OPTIONAL_TABLES["firm_orders"])
    (first,) = bloodnet.dispatch(bank, db=db, product="red cells")
    changes, close = ["firm_orders.van-clinic.units=1"], ["back@today..tomorrow"]
    (second,) = bloodnet.dispatch("bank", db=db, product="red cells", changes=changes, close=close)
    stored = bloodnet.show(second.run_id, db=db)
    assert list(stored.changes) == [*changes, "close back@2025-04-01..2025-04-02"]
    assert listed(stored.problem) == [("Mon Thu", "", 1), ("04-02", "A+", 3)]

    moved = bloodnet.diff(first.run_id, second.run_id, db=db).query("table == 'firm_orders'")
    assert moved[["id", "before", "after"]].to_numpy().tolist() == [["van-clinic Mon Thu", 2, 1]]
    again, _ = stock_problem(read_region(bloodnet.export(second.run_id, tmp_path / "again", db=db)), "")
    for table in ("firm_orders", "calendar"):
        pd.testing.assert_frame_equal(
            getattr(again, table), getattr(second.problem, table), check_dtype=False
        )
