"""The benchmarks of the orders, on too few days to judge by: they must run, and count rightly."""

from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks import quality
from benchmarks.constants import AGAINST, changed_params
from benchmarks.stock_regions import PRODUCTS, SIZES
from bloodnet.stock.planner import params
from bloodnet.stock.planner.params import DEFAULT_PARAMS, Params
from bloodnet.stock.planner.plan import plan_orders
from tests.stock.problems import planned

SMALLEST = next(iter(SIZES))


@pytest.fixture(autouse=True)
def few_days(monkeypatch, tmp_path):
    monkeypatch.setattr(quality, "KEPT", tmp_path)
    monkeypatch.setattr(quality, "WARM_UP_DAYS", 1)
    monkeypatch.setattr(quality, "SCORED_DAYS", 3)


def test_every_policy_is_scored_on_the_same_days_after_the_warm_up():
    case = quality.Case("platelets", SMALLEST, seed=0)
    scores = quality.compare(case).set_index("policy")
    assert (
        scores["demand"] == sum(day["platelets"].demand.sum() for day in list(case.past().days())[1:])
    ).all()
    assert scores.loc["safety stock", "avoidable"] <= scores.loc["days of stock", "avoidable"]


def test_the_size_with_paid_vans_has_rounds_and_urgent_links_and_can_be_run_alone():
    past = quality.Case("platelets", "16 hospitals, paid vans", seed=0).past()
    (problem,) = past.problems.values()
    assert (len(problem.rounds), (problem.network.links.urgent_cost > 0).sum()) == (2 * 3, 16 - 3)
    with pytest.raises(SystemExit, match='No size has "lorries"'):
        quality.main("lorries")


def test_the_unavoidable_cost_is_the_hall_the_test_and_the_van():
    past = quality.Case("red cells", SMALLEST, seed=0).past()
    links = past.problems["red cells"].network.links
    vans = links.cost_linear[[name.startswith("van") for name in links.id]]
    making = (PRODUCTS["red cells"].collection_cost + 45) / 0.96
    assert making + vans.min() < quality.cheapest_units(past)["red cells"] < making + vans.max()


def test_the_margin_is_students_t_on_the_logarithms():
    # The logarithms are −0.1, 0 and 0.1, and t is 4.303 for two degrees of freedom.
    half_width = 4.303 * 0.1 / np.sqrt(3)
    lowest, highest = 2 * np.exp([-half_width, half_width])
    assert quality.mean_ratio(2 * np.exp([-0.1, 0, 0.1])) == pytest.approx([2, lowest, highest], rel=1e-3)


@pytest.mark.parametrize("product", PRODUCTS)
def test_other_constants_give_other_orders_that_can_still_be_carried_out(product):
    problem, others = (
        quality.Case(product, SMALLEST, seed=0).past().problems[product],
        replace(DEFAULT_PARAMS, **AGAINST),
    )
    assert planned(problem, lambda morning: plan_orders(morning, others)).orders != planned(problem).orders


def test_a_constant_is_tried_at_the_value_given_and_a_wrong_one_is_refused():
    assert changed_params("fairness=0.3") == ("fairness", Params(fairness=0.3))
    for argument, words in (("fairnes", "There is no constant fairnes"), ("fairness=-1", "must be from 0")):
        with pytest.raises(SystemExit, match=words):
            changed_params(argument)


def test_each_constant_is_used():
    file = Path(params.__file__)
    source = "".join(each.read_text("utf-8") for each in file.parents[1].rglob("*.py") if each != file)
    assert [each.name for each in fields(Params) if f"params.{each.name}" not in source] == []


def test_tuned_settings_are_kept_for_the_same_case_only():
    def kept(seed, days):
        tuned = {"days of stock": {"platelets": [days, 1, 0, 0.3]}}
        rules = quality.kept_rules(quality.Case("platelets", SMALLEST, seed), lambda: tuned)
        return rules["days of stock"]["platelets"].hospital_days

    assert [kept(0, 2), kept(0, 5), kept(1, 5)] == [2, 2, 5]


def test_red_cells_pay_for_the_whole_blood_and_plasma_only_for_its_making():
    past = quality.Case("whole blood", "10 hospitals, components", seed=0).past()
    cheapest = quality.cheapest_units(past)
    assert cheapest["plasma"] == pytest.approx((20 + 15) / 0.96 + 7.5, abs=4.5)  # a van costs 3 to 12
    assert cheapest["red cells"] == pytest.approx((110 + 30 + 15) / 0.96 + 7.5, abs=4.5)
