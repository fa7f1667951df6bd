import numpy as np
import pytest

from bloodnet.analysis.scenario import Scenario, ScenarioBase
from bloodnet.analysis.stock_scenario import changed_region, scenario_problem, stand_in_problem
from bloodnet.errors import InputError
from bloodnet.findings import Code, Severity
from bloodnet_etl.fit.links import turnout_spread
from bloodnet_etl.fit.stock import stock_problem, stock_products
from tests.etl.services import COMPONENTS, NAMES, day, links, service, stock
from tests.stock_regions import history

BLANK = {"product": ""}
VANS = ["car", "release", "van"]
BOOKED = {"notice": 3, "multiplier": 0.8}
BAD_ROW = {"facility": "Store", "product": "platelets", "units": -1}


def problems(region, *changes):
    scenario = Scenario.parse(changes, [])
    region = changed_region(region, scenario)
    return {name: scenario_problem(region, name, scenario)[0] for name in stock_products(region)}


def link_ids(problem):
    return problem.network.links.id.tolist()


def of_link(network, link, column):
    return getattr(network.links, column)[network.links.id == link].item()


@pytest.fixture(scope="module")
def region(tmp_path_factory):
    return service(tmp_path_factory.mktemp("service"), links=links(collect=BOOKED))


def test_donations_are_a_problem_of_their_own_that_ends_at_the_laboratory(region):
    *products, donations = problems(region).values()
    assert [each.product.name for each in (*products, donations)] == [*NAMES, "whole blood"]
    assert [link_ids(each) for each in products] == [VANS] * 3
    assert [each.component[2:] for each in products] == [(1, 0), (0.25, 180), (1, 30)]
    facilities = donations.network.facilities
    assert (link_ids(donations), facilities.id[facilities.holds_stock]) == (["collect", "to lab"], ["Lab"])
    assert donations.separated_into == [each.component for each in products]
    assert (donations.product.shelf_life, len(donations.hospitals), len(donations.stock)) == (365, 0, 0)
    assert (donations.groups, products[0].groups) == (["A+", "O+", "O-"], ["A", "O"])
    assert donations.donor_share == pytest.approx(np.array([4, 7, 1]) / 12, abs=0.01)


def test_a_blank_link_to_a_laboratory_is_the_donations_alone(tmp_path):
    region = service(tmp_path, links=links(collect=BLANK, to_lab=BLANK))
    assert [link_ids(each) for each in problems(region).values()] == [*[VANS] * 3, ["collect", "to lab"]]
    assert any('"collect", "to lab"' in each.text for each in stock_problem(region, "whole blood")[1])
    assert not stock_problem(region, "plasma")[0].network.findings_of(Code.SHARED_COLLECTION_LINKS)


@pytest.mark.parametrize(
    ("more", "own"), [({}, ["to lab"]), ({"direct": ("Hall", "Store", {"product": "platelets"})}, ["direct"])]
)
def test_apheresis_shares_a_later_link_only_if_it_needs_it(tmp_path, more, own):
    call = ("Donors", "Hall", {"product": "platelets"})
    found = problems(service(tmp_path, links=links(collect=BLANK, to_lab=BLANK, call=call, **more)))
    assert link_ids(found["platelets"]) == sorted([*VANS, "call", *own])
    assert link_ids(found["plasma"]) == VANS


def test_a_component_has_every_group_of_the_donors(tmp_path):
    rare = ("General", day(0), "red cells", "B-", 1)
    found = problems(service(tmp_path, demand_history=[*history(products=NAMES), rare]))
    assert found["platelets"].groups == found["whole blood"].groups == ["A+", "B-", "O+", "O-"]
    assert found["plasma"].groups == ["A", "B", "O"]


def test_units_with_no_date_take_their_routes_usual_days(tmp_path):
    donations = {"facility": "Lab", "product": "whole blood", "units": 12, "available": day(1)}
    testing = {
        "facility": "Store",
        "product": "plasma",
        "units": 5,
        "expiry": day(99),
        "status": "coming",
    }
    slow = links(to_lab={"days": 2}, release={"days": 3})
    found = problems(service(tmp_path, links=slow, stock=stock(donations, testing)))
    (row,) = found["whole blood"].stock.itertuples()
    assert (row.blood_group, row.units, row.expiry.date()) == ("", 12, day(-1 + 365))
    assert found["plasma"].stock["available"].max().date() == day(3)


def test_a_fault_in_one_products_stock_leaves_a_usual_one_to_book_donors_for(tmp_path):
    minimum = [("facility", "product", "units"), ("General", "platelets", 2)]
    region = service(tmp_path, stock=stock(BAD_ROW), minimum_stock=minimum)
    assert list(region.stock_faults) == ["platelets"]
    assert len(stock_problem(region, "whole blood")[0].separated_into) == 3
    problem = stand_in_problem(region, "platelets", Scenario())
    # A third of 6 days, of about 4, 7 and 1 units a day.
    assert problem.stock["units"].tolist() == pytest.approx([8, 14, 2], abs=1)
    assert set(problem.stock["facility"]) == {"Store"}
    assert problem.minimum_stock["units"].tolist() == [2]
    assert stand_in_problem(region, "plasma", Scenario()).stock["units"].sum() == pytest.approx(7 * 12, abs=4)


def test_a_blank_cost_follows_from_the_donation_and_the_making(region):
    # A donation costs 20 / 0.8 + 70, and gives 2.25 units. Making, release and the van add 180 + 10 + 4.
    expiry_cost = stock_problem(region, "platelets")[0].product.expiry_cost
    assert expiry_cost == pytest.approx(0.15 * (95 / 2.25 + 194), abs=0.05)


@pytest.mark.parametrize(("notice", "days"), [(0, 21), (3, 28), (56, 84)])
def test_the_forecast_and_the_holidays_reach_past_the_familys_notice(tmp_path, notice, days):
    # Notice, a horizon of 14, 3 days on the way and a week, in whole weeks. 26 May is 56 days ahead.
    tables = {"links": links(release={"weekdays": "workdays"}), "settings": {"holidays": "US"}}
    found = problems(service(tmp_path, **tables), f"links.*.notice={notice}")
    assert {each.demand_mean.shape[-1] for each in found.values()} == {days}
    assert (day(56) in set(found["plasma"].calendar["date"].dt.date)) == (notice == 56)
    assert found["whole blood"].network.links.notice.tolist() == [notice, 0]


def test_notice_with_no_diary_heads_the_sheet(region, tmp_path):
    (finding,) = stock_problem(region, "whole blood")[0].network.findings_of(Code.NO_DIARY)
    assert finding.severity is Severity.ACT_TODAY
    diary = [("link", "date", "units"), ("collect", day(1), 0)]
    kept = service(tmp_path, links=links(collect=BOOKED), bookings=diary)
    assert not stock_problem(kept, "whole blood")[0].network.findings


def test_changes_reach_each_of_the_family(region):
    found = problems(
        region,
        "components.Platelets.yield*=0.8",
        "components.*.cost=9",
        "links.*.capacity*=0.5",
        "links.*.multiplier_sd=0.1",
        "demand_points.General.shortage_penalty=5",
        "holding_cost=2",
        "products.plasma.shelf_life=700",
    )
    donations = found["whole blood"]
    assert found["platelets"].component == donations.separated_into[1] == ("whole blood", "platelets", 0.2, 9)
    assert [of_link(donations.network, "collect", name) for name in ("capacity", "multiplier_sd")] == [
        30,
        0.1,
    ]
    assert (donations.product.holding_cost, donations.product.shelf_life) == (0, 700)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("components.plasma.yield=0", "is not in"),
        ("components.plasma.yield*=0", "is not in"),
        ("components.cryo.cost=1", 'components has no "cryo"'),
        ("links.van.notice=2", "leaves no origin"),
        ("links.collect.notice*=0.5", "not a whole number"),
        ("links.collect.multiplier_sd=0.5", "is impossible"),
        ("links.*.urgent_cost*=2", "no urgent_cost to multiply"),
    ],
)
def test_a_wrong_change_is_refused(region, change, words):
    with pytest.raises(InputError, match=words):
        problems(region, change)


@pytest.mark.parametrize("units", [0.25, 4])
def test_run_counts_donations_in_units_of_the_product(tmp_path, units):
    curved = links(collect={"cost_quadratic": 2}, to_lab={"multiplier": 0.9})
    components = [*COMPONENTS[:2], ("whole blood", "platelets", 1, 180), COMPONENTS[3]]
    base = ScenarioBase(service(tmp_path, links=curved, components=components))
    network = base.network_for(
        Scenario.parse(["product=platelets", f"components.platelets.yield={units}"], [])
    )
    # 40 donors cost 20·40 + 2·40² and 70·40, and 36 donations are made into platelets.
    flow = 40.0 * units * np.isin(network.links.id, ["collect", "to lab"])
    assert network.costs.total(flow).sum() == pytest.approx(800 + 3200 + 2800 + 36 * units * 180)
    assert of_link(network, "collect", "capacity") == 60 * units
    assert network.findings_of(Code.PLANNED_FROM_DONATIONS)
    with pytest.raises(InputError, match="no plan of its own"):
        base.network_for(Scenario.parse(["product=whole blood"], []))


@pytest.mark.parametrize("spread", [0, 0.05, 0.12])
def test_the_spread_of_turnout_leaves_out_each_donors_own_luck(spread):
    """Of 12 donors, the share who come varies by 0.14 even at a fixed chance."""
    random = np.random.default_rng(1)
    booked = random.integers(5, 20, 4000)
    attended = random.binomial(booked, random.normal(0.55, spread, len(booked)).clip(0, 1))
    # The variance's standard error is about √2 · (0.02 + s²) / √4000, at most 0.0008.
    assert turnout_spread(booked * 1.0, attended * 1.0) ** 2 == pytest.approx(spread**2, abs=0.002)


def test_turnout_is_fitted_from_weekly_sessions(tmp_path):
    attended = [70, 90, 70, 90, 70, 90]
    sessions = [("collect", day(-7 * week), 100, came) for week, came in enumerate(attended)]
    records = [("Session", "Session date", "Booked", "Attended"), *sessions]
    network = problems(service(tmp_path, link_history=records))["whole blood"].network
    # Σ (attended − 80)² / 100 = 6, of which luck explains 5 · 0.16. The rest is s² · (600 − 100 − 5).
    assert of_link(network, "collect", "multiplier") == pytest.approx(0.8)
    assert of_link(network, "collect", "multiplier_sd") == pytest.approx(np.sqrt(5.2 / 495))
    assert [(fit.link, fit.observations) for fit in network.link_fits] == [("collect", 6)]
    typed = service(tmp_path, link_history=records, links=links(collect={"multiplier_sd": 0.45}))
    with pytest.raises(InputError, match=r"cannot vary by more than 0\.4"):
        problems(typed)


def test_no_spread_is_fitted_where_no_donors_are_booked(tmp_path):
    sessions = [("collect", day(-back), 100, 70 + back % 2 * 20) for back in range(10)]
    records = [("link", "date", "units_in", "units_out"), *sessions]
    region = service(
        tmp_path, link_history=records, components=None, links=links(collect=BLANK, to_lab=BLANK)
    )
    network = stock_problem(region, "plasma")[0].network
    assert [of_link(network, "collect", name) for name in ("multiplier", "multiplier_sd")] == [0.8, 0]
