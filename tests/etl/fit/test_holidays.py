"""The setting `holidays`. The dates are those that each country's law or decree gives."""

import datetime as dt
import warnings

import pytest

from bloodnet.findings import Code
from bloodnet.region.values.workdays import holidays_between, years_not_known
from bloodnet.stock.paths import daily_capacity
from bloodnet_etl.fit.network import fit_network
from bloodnet_etl.fit.stock import stock_problem
from bloodnet_etl.fit.stock.past import PastDays
from tests.etl.fit.stock_regions import AS_OF, ROWS, history, link, lot, stock_region

CODES = (Code.HOLIDAYS_OF_WHOLE_COUNTRY, Code.HOLIDAYS_NOT_KNOWN)


def region(code, as_of, days=21, capacity=50, settings=None, **rows):
    """Its donors come on workdays, and its stock and history end on `as_of`."""
    later = (dt.date.fromisoformat(as_of) - AS_OF).days
    links = [link("in", "O", "S", cost_linear=90, capacity=capacity, weekdays="workdays"), *ROWS["links"][1:]]
    usual = {
        "links": links,
        "stock": [lot(expiry=later + 9)],
        "demand_history": history(days=days, last=later),
    }
    return stock_region({"holidays": code, "as_of": as_of} | (settings or {}), **usual | rows)


def open_days(region, days):
    problem = stock_problem(region, "")[0]
    return daily_capacity(problem, 0, days)[list(problem.network.links.id).index("in")].tolist()


def holiday_findings(network):
    return {finding.code: finding.text for finding in network.findings if finding.code in CODES}


def warned(region):
    return holiday_findings(stock_problem(region, "")[0].network)


@pytest.mark.parametrize(
    ("code", "part"), [("DE", "DE-BY"), ("CH", "CH-ZH"), ("AU", "AU-NSW"), ("MY", "MY-03")]
)
def test_the_parts_that_have_more_holidays_are_named(code, part):
    assert part in warned(region(code, "2025-06-29"))[Code.HOLIDAYS_OF_WHOLE_COUNTRY]
    assert warned(region(part, "2025-06-29")) == {}


@pytest.mark.parametrize("code", ["KR", "NO", "none"])
def test_a_country_that_shares_its_holidays_gets_no_warning(code):
    assert warned(region(code, "2025-06-29")) == {}


def test_the_warning_is_given_wherever_holidays_are_used():
    def in_a_plan(fit):
        settings = {"fit": fit, "distribution": "gamma"}
        return list(holiday_findings(fit_network(region("CA", "2025-06-29", settings=settings))))

    assert (in_a_plan("forecast"), in_a_plan("window")) == ([Code.HOLIDAYS_OF_WHOLE_COUNTRY], [])
    typed = {"demand_points": [row | {"demand_low": 1, "demand_high": 3} for row in ROWS["demand_points"]]}
    assert len(warned(region("CA", "2025-06-29", **typed))) == 1
    assert warned(region("CA", "2025-06-29", links=ROWS["links"], **typed)) == {}


def test_years_without_holidays_are_named_in_the_history_the_plan_and_a_replay():
    # The package has Sri Lanka from 2003, and no country after 2100.
    early = region("LK", "2003-01-10", days=30)
    assert "known for 2002, so" in warned(early)[Code.HOLIDAYS_NOT_KNOWN]
    assert Code.HOLIDAYS_NOT_KNOWN in holiday_findings(PastDays(early, "", 5).first_problem()[0].network)
    assert "known for 2101, so" in warned(region("KR", "2100-12-28"))[Code.HOLIDAYS_NOT_KNOWN]


@pytest.mark.parametrize("code", ["IN", "NP"])
def test_a_year_past_the_lunar_tables_is_not_known_and_the_package_keeps_quiet(code):
    with warnings.catch_warnings(action="error"):
        assert years_not_known(code, dt.date(2024, 1, 1), dt.date(2026, 1, 1)) == []
        assert "2095" in warned(region(code, "2095-06-01"))[Code.HOLIDAYS_NOT_KNOWN]


def test_sweden_closes_on_midsummer_eve_and_its_sundays_are_no_holidays():
    june = dt.date(2025, 6, 1), dt.date(2025, 6, 30)
    assert [day.day for day in holidays_between("SE", *june)] == [6, 20]
    assert open_days(region("SE", "2025-06-18"), 5) == [50, 0, 0, 0, 50]


def test_a_weekend_that_changes_within_the_plan():
    # The Emirates' weekend moved from Friday and Saturday to Saturday and Sunday with 2022. From a Monday:
    assert open_days(region("AE", "2021-12-19"), 21) == [
        *(50, 50, 50, 50, 0, 0, 50),
        *(50, 50, 50, 50, 0, 0, 0),
        *(50, 50, 50, 50, 50, 0, 0),
    ]


def test_a_saturday_that_is_worked_opens_the_link_unless_the_calendar_has_it():
    # Hungary worked on Saturday 3 August 2024.
    assert open_days(region("HU", "2024-08-01"), 4) == [50, 50, 0, 50]
    assert open_days(region("HU", "2024-08-01", capacity=None), 4)[1] >= 1e9
    saturday = dt.date(2024, 8, 3)
    closed = [{"link": "in", "date": saturday, "until": saturday, "capacity": 0}]
    assert open_days(region("HU", "2024-08-01", calendar=closed), 4) == [50, 0, 0, 50]
    assert any("2024-08-03" in each.text for each in stock_problem(region("HU", "2024-08-01"), "")[1])


def test_a_saturday_that_is_worked_is_forecast_as_a_working_day():
    rows = history({"A": {"O+": 100}, "B": {"O+": 100}}, 140, last=(dt.date(2024, 8, 1) - AS_OF).days)
    rows = [row | {"units": 100 if row["date"].weekday() < 5 else 20} for row in rows]
    mean = stock_problem(region("HU", "2024-08-01", demand_history=rows), "")[0].demand_mean[0].sum(axis=0)
    assert mean[[1, 2, 8]] == pytest.approx([100, 20, 20], rel=0.1)  # that weekend, and the next Saturday


def test_days_that_only_some_take_off_are_named_and_stay_open():
    carnival = region("BR-SP", "2025-03-02")
    assert open_days(carnival, 2) == [50, 50]
    assert any("2025-03-04 (Carnival" in each.text for each in stock_problem(carnival, "")[1])
