"""Risks where hospitals call on other shelves agree with closed forms and with the simulator."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bloodnet.findings import Code, Severity
from bloodnet.stock.orders import Orders
from bloodnet.stock.planner.params import DEMAND_SCENARIOS
from bloodnet.stock.product_data import product_data
from bloodnet.stock.projection import project
from bloodnet.stock.until_next_van import risk_until_next_van
from tests.stock.problems import OneProduct, by_group, draw_demand, link, problem, random_problem, shipment

SUPPLY = link("Donors", "Store")
GROUPS = {"O-": 0.2, "O+": 0.4, "A+": 0.4}
TRIALS = 400


def demand(mean):
    """A negative binomial with the variance 1.5 × mean."""
    return stats.nbinom(2 * mean, 2 / 3)


def beyond(mean, units):
    return demand(mean).expect(lambda asked: np.maximum(asked - units, 0))


def shelves(region, *lines):
    return project(region, Orders(lines)).shelves.set_index("facility")


def codes(region, *lines):
    return [finding.code for finding in project(region, Orders(lines)).findings]


def linked_region(at_store):
    """A has a second store, B gets no van today, C may hold none, and the Ward has no shelf."""
    links = [
        link("Donors", "Store", days=2),
        *(link("Store", name, urgent_cost=40, weekdays="Mon Thu") for name in "ABC"),
        link("Far", "A", capacity=0, urgent_cost=90),
        link("Store", "Ward", capacity=2, urgent_cost=60),
    ]
    stock = [("Store", group, 9, at_store) for group in GROUPS]
    stock += [("Store", "O+", 0, 4), ("Far", "O-", 9, 2), ("A", "O+", 1, 4), ("B", "A+", 9, 3)]
    use = {name: by_group(units, GROUPS) for name, units in {"A": 6, "B": 4, "C": 1, "Ward": 3}.items()}
    places = {"shelves": ("Store", "Far"), "no_shelf": ("Ward",), "maximums": [("C", "", 0)]}
    return problem(links, use, stock, donors=GROUPS, **places)


def assert_comes_true(rows, region, runs):
    """`runs` are each trial's days. The promise is itself counted over a number of scenarios."""
    points, draws = region.network.demand_points.facility, 1 / TRIALS + 1 / DEMAND_SCENARIOS
    for name, chance, units in (
        ("urgent", "urgent_probability", "expected_urgent"),
        ("short", "stockout_probability", "expected_shortage"),
    ):
        seen = np.array([sum(getattr(day, name)[points] for day in run).ravel() for run in runs])
        chance, units = rows[chance].to_numpy(), rows[units].to_numpy()
        error = np.sqrt((chance * (1 - chance) + 0.002) * draws)
        assert (abs((seen > 0).mean(axis=0) - chance) <= 4 * error).all()
        assert (abs(seen.mean(axis=0) - units) <= 4 * np.sqrt((seen.var(axis=0) + 0.002) * draws)).all()
    paid = np.array([sum(day.costs["urgent"] for day in run) for run in runs])
    assert rows.expected_urgent_cost.sum() == pytest.approx(paid.mean(), abs=4 * np.sqrt(paid.var() * draws))


@pytest.mark.parametrize(("days", "at_store"), [(1, 2), (1, 60), (3, 8), (3, 60)])
def test_urgent_deliveries_and_shortages_come_true_today_and_until_the_next_van(days, at_store):
    region, van = linked_region(at_store), shipment(["Store>A"], "A+", 9, 2)
    random, runs = np.random.default_rng(0), []
    for simulator in (OneProduct(region) for _ in range(TRIALS)):
        runs.append([simulator.step([van] * (not day), draw_demand(random, region)) for day in range(days)])
    if days == 1:
        rows = shelves(region, van).loc[region.hospitals]
    else:
        rows = risk_until_next_van(region, Orders((van,)))
        assert (rows.days == 3).all()
    assert rows.urgent_probability.max() > 0.5
    assert (rows.stockout_probability.max() > 0.3) == (at_store < 60)
    assert_comes_true(rows, region, runs)


def test_two_hospitals_are_not_busy_on_the_same_days():
    links = [SUPPLY, *(link("Store", name, urgent_cost=40) for name in "AB")]
    rows = shelves(problem(links, {"A": 5, "B": 5}, [("Store", "", 9, 14)]))
    # With the same demands at both, it would be 2 × beyond(5, 7), which is over twice as much.
    assert rows.expected_shortage.sum() == pytest.approx(beyond(10, 14), abs=0.1)
    assert rows.expected_urgent_cost.sum() == pytest.approx(40 * (10 - beyond(10, 14)), rel=0.02)


def test_a_store_is_taken_to_be_refilled_from_its_own_next_supply():
    links = [SUPPLY, link("Store", "A", urgent_cost=40, weekdays="Sat")]
    (row,) = risk_until_next_van(problem(links, {"A": 3}, [("Store", "", 0, 4)]), Orders()).itertuples()
    assert row.days == 5
    assert row.expected_shortage == pytest.approx(5 * beyond(3, 4), rel=0.05)


@pytest.mark.parametrize("van", [{}, {"capacity": 0}])
def test_units_that_urgent_calls_will_use_do_not_expire_at_the_store(van):
    links = [SUPPLY, link("Store", "A", urgent_cost=40, **van)]
    row = shelves(problem(links, {"A": 3}, [("Store", "", 4, 16)], maximums=[("A", "", 0)])).loc["Store"]
    assert row.expected_expiry == pytest.approx(16 - 15 + beyond(15, 16), rel=0.01)
    assert row.daily_demand == 3


def test_a_store_that_supplies_nobody_is_used_by_the_calls_on_it():
    links = [SUPPLY, link("Store", "A"), link("Far", "A", capacity=0, urgent_cost=40)]
    region = problem(links, {"A": 3}, [("Far", "", 4, 16)], shelves=("Store", "Far"))
    assert shelves(region).expected_expiry["Far"] == pytest.approx(16 - 15 + beyond(15, 16), rel=0.03)


def test_what_cannot_pass_a_narrow_link_is_short_and_is_not_stocked_for():
    region = problem([SUPPLY, link("Store", "A", capacity=3)], {"A": 8}, [("Store", "", 9, 99)], no_shelf="A")
    row = shelves(region).loc["A"]
    assert row.expected_shortage == pytest.approx(beyond(8, 3), abs=0.02)
    assert row.stockout_probability == pytest.approx(demand(8).sf(3), abs=0.005)
    assert product_data(region).demand.average.item() == pytest.approx(8 - beyond(8, 3))
    (warning,) = project(region, Orders()).findings_of(Code.LINK_TOO_NARROW)
    assert f'about {7 * beyond(8, 3):.0f} at "A"' in warning.text


def test_another_shelf_has_the_demand_on_the_days_that_the_cheapest_path_rests_or_is_full():
    links = [
        *(link("Donors", name) for name in ("Store", "Far")),
        link("Store", "A", weekdays="Tue Wed", capacity=4, cost_linear=5),
        link("Far", "A", cost_linear=40),
    ]
    region = problem(links, {"A": 5}, [("Far", "", 9, 99)], shelves=("Store", "Far"), no_shelf="A")
    rest = beyond(5, 4)
    by_day = np.array([[5, rest, rest, 5], [0, 5 - rest, 5 - rest, 0]])  # Far, and Store
    assert product_data(region).demand.mean[:, 0, :4] == pytest.approx(by_day)
    assert shelves(region).expected_shortage["A"] == 0
    assert Code.LINK_TOO_NARROW not in codes(region)


def test_two_paths_through_one_narrow_link_share_its_room():
    links = [SUPPLY, link("Store", "Hub", capacity=3), link("Hub", "A", "van"), link("Hub", "A", "taxi")]
    region = problem(links, {"A": 8}, [("Store", "", 9, 99)], no_shelf="A")
    assert product_data(region).demand.average.item() == pytest.approx(8 - beyond(8, 3))
    assert shelves(region).expected_shortage["A"] == pytest.approx(beyond(8, 3), abs=0.02)


@pytest.mark.parametrize("clinic", [{"maximums": [("A", "", 0)]}, {"no_shelf": "A"}])
@pytest.mark.parametrize("capacity", [0, np.inf])
def test_a_clinic_that_rightly_holds_none_is_no_alarm_but_its_empty_store_is(clinic, capacity):
    links = [SUPPLY, link("Store", "A", urgent_cost=40, capacity=capacity)]

    def findings(units):
        stock = [("Store", group, 20, units) for group in GROUPS]
        region = problem(links, {"A": by_group(1, GROUPS)}, stock, donors=GROUPS, shelf_life=5, **clinic)
        return project(region, Orders()).findings

    assert findings(20) == ()
    alarm = findings(0)[0]
    assert (alarm.code, alarm.subject, alarm.severity) == (Code.STORE_RUNS_LOW, "Store", Severity.ACT_TODAY)
    assert "cannot answer a call" in alarm.text


def test_asking_about_one_hospital_changes_no_figure():
    region = linked_region(8)
    every, one = (risk_until_next_van(region, Orders(), facilities=names) for names in (None, ["B"]))
    pd.testing.assert_frame_equal(every[every.facility == "B"].reset_index(drop=True), one, check_exact=True)


@pytest.mark.parametrize("seed", range(12))
def test_in_any_network_urgent_links_leave_every_figure_possible(seed):
    region = random_problem(seed)
    links = replace(region.network.links, urgent_cost=10.0 * (np.arange(len(region.network.links.id)) % 3))
    region = replace(region, network=replace(region.network, links=links))
    rows = shelves(region).loc[region.hospitals]
    asked = region.demand_mean[..., 0].ravel()
    assert (rows.expected_urgent + rows.expected_shortage <= 1.05 * asked + 0.1).all()
    assert (rows.urgent_probability <= rows.expected_urgent).all()
    assert (10 * rows.expected_urgent <= rows.expected_urgent_cost + 1e-4).all()
    assert (
        risk_until_next_van(region, Orders()).expected_urgent.to_numpy() >= rows.expected_urgent - 1e-6
    ).all()
