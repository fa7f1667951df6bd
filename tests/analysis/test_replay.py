import itertools

import numpy as np
import pandas as pd
import pytest

from bloodnet.analysis.past_region import PastRegion
from bloodnet.analysis.replay import (
    POLICY_MAKERS,
    PolicyComparison,
    ReplayedPolicy,
    ReplayOptions,
    confidence_half_width,
)
from bloodnet.analysis.scenario import Scenario
from bloodnet.stock.order_up_to import DaysOfStock, OrderUpTo
from bloodnet.stock.orders import Orders
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.simulation.tuning import least_cost_settings
from tests.etl.fit.stock_regions import ROWS, day, history, link, lot, noisy_history, stock_region

STOCK = [
    lot(group, units, facility, 5)
    for facility in "SAB"
    for group, units in (("O+", 14), ("A+", 7), ("O-", 3))
]


def short_lived(**rows):
    products = [{"product": "rbc", "shelf_life": 5, "compatibility": "red_cells"}]
    return stock_region(**{"products": products, "stock": STOCK, "demand_history": noisy_history()} | rows)


def past_region(region, days, changes=(), seed=0):
    return PastRegion(region, ["rbc"], Scenario.parse(changes, ()), days, seed)


@pytest.mark.parametrize("policy", ["bloodnet", "rule"])
def test_each_night_sees_only_what_was_known_by_then(policy):
    """Every record from one day on is changed. The orders first change on the morning after it."""
    turn = day(-2)

    def orders(is_changed):
        def later(row, **changes):
            return row | changes if is_changed and row["date"] >= turn else row

        invoices = [
            {
                "link": "in",
                "date": day(-n),
                "units_in": 20 + n % 7,
                "units_out": 19 + n % 7,
                "cost": 90 * (20 + n % 7),
            }
            for n in range(30)
        ]
        own = [{"facility": "A", "product": "rbc", "date": day(n), "units": 90} for n in range(-9, 9)]
        region = short_lived(
            links=[link("in", "O", "S", days=1), *ROWS["links"][1:]],
            demand_points=[{"facility": "A"}, {"facility": "B"}],
            demand_history=[later(row, units=25 * (row["blood_group"] == "A+")) for row in noisy_history()],
            link_history=[later(row, units_out=5, cost=90_000) for row in invoices],
            demand_forecast=own * is_changed,
        )
        seen, ordering = [], plan_orders if policy == "bloodnet" else rule(2, 1)

        def watched(problem):
            seen.append(ordering(problem).lines)
            return Orders(seen[-1])

        past_region(region, 6).simulate(watched)
        return seen

    assert [one == other for one, other in zip(orders(False), orders(True), strict=True)][:5] == [
        True
    ] * 4 + [False]


def best(start, hospital_days=None, store_days=None):
    return start.best_days_of_stock({"rbc": (hospital_days, store_days)})["rbc"]


def rule(hospital_days, store_days):
    return OrderUpTo(DaysOfStock(hospital_days, store_days))


def test_both_policies_use_common_random_numbers():
    """Where bloodnet is made to order as the rule does, nothing is left to tell them apart."""

    def totals(seed):
        makers = POLICY_MAKERS | {"bloodnet": lambda *_: ReplayedPolicy(rule(2, 1))}
        (done,) = PolicyComparison(
            short_lived(), ["rbc"], Scenario(), [], ReplayOptions(10, seed, 2, 1), makers
        ).run(None)
        return done.tables["totals"].loc[:, "cost":"closing"].to_dict("records")

    ours, by_rule = totals(seed=3)
    assert ours == by_rule
    assert by_rule["lost"] > 0
    assert totals(seed=4)[1] != by_rule


def test_the_rules_days_are_the_best_of_all_that_could_be_tried(monkeypatch):
    choices = (0, 1, 2, 5)
    monkeypatch.setattr("bloodnet.analysis.past_region.DAYS_TRIED", choices)
    start = past_region(short_lived(), 7)
    each = itertools.starmap(DaysOfStock, itertools.product(choices, repeat=2))
    costs = {days: start.simulate(OrderUpTo(days))["rbc"].cost for days in each}
    assert costs[best(start)] == min(costs.values())
    assert best(start, 5) == min((days for days in costs if days[0] == 5), key=costs.get)


def with_vans(**terms):
    return [row | terms if row["from"] == "S" else row for row in ROWS["links"]]


def test_the_rule_waits_for_a_trigger_only_where_vans_have_a_fixed_cost():
    def tuned(**terms):
        region = stock_region(stock=[lot("O+", 400)], demand_history=history(), links=with_vans(**terms))
        start = past_region(region, 10)
        days = best(start, 6, 1)
        return days.trigger, *(
            start.simulate(OrderUpTo(d))["rbc"].totals() for d in (days, DaysOfStock(6, 1))
        )

    assert tuned()[0] == 0
    _, waiting, daily = tuned(fixed_cost=500)
    assert waiting["trips"] <= daily["trips"] / 2 and waiting["cost"] < daily["cost"]


@pytest.mark.parametrize(
    ("terms", "is_shared"),
    [({}, False), ({"fixed_cost": 9}, True), ({"fixed_cost": 9, "product": "rbc"}, False)],
)
def test_a_replay_says_when_its_product_pays_for_the_vans_of_another(terms, is_shared):
    products = [{"product": name, "shelf_life": 5, "compatibility": "red_cells"} for name in ("rbc", "ffp")]
    region = short_lived(products=products, links=with_vans(**terms))
    makers = {"days-of-stock": POLICY_MAKERS["days-of-stock"], "again": lambda *_: ReplayedPolicy(rule(2, 1))}
    (done,) = PolicyComparison(region, ["rbc"], Scenario(), [], ReplayOptions(2, 0, 2, 1), makers).run(None)
    assumed = " ".join(done.tables["totals"]["assumptions"][0])
    assert ('bears the whole fixed cost of the vans that it shares with "ffp"' in assumed) == is_shared
    assert ("best trigger" in assumed) == bool(terms)


def test_the_search_follows_a_valley_that_runs_across_both_numbers():
    def cost(one, other):
        return 100 * abs(one + other - 12) + abs(one - 9)

    assert least_cost_settings(cost, [range(20), range(20)], (2, 2), [(1, -1)]) == (9, 3)


def test_with_no_store_the_rule_has_no_days_for_one():
    region = short_lived(links=[link(name, "O", name, cost_linear=90) for name in "AB"], stock=STOCK[3:])
    assert best(past_region(region, 3), 2, 4) == DaysOfStock(2, None)


def test_under_another_shelf_life_the_first_units_keep_their_age():
    region = stock_region(stock=[lot(expiry=30), lot(expiry=4)], demand_history=history())

    def days_left(shelf_life):
        problem = past_region(region, 3, {"shelf_life": shelf_life}).problems["rbc"]
        return (problem.stock["expiry"] - pd.Timestamp(problem.network.as_of)).dt.days.tolist()

    assert [days_left(life) for life in (35, 42, 28)] == [[4, 30], [11, 37], [23]]


def test_orders_that_fail_their_check_fail_that_policy_alone():
    def too_many(problem):
        return Orders(tuple(order._replace(units=999) for order in plan_orders(problem).lines))

    makers = POLICY_MAKERS | {"bloodnet": lambda *_: ReplayedPolicy(too_many)}
    region, options = short_lived(stock=STOCK[:3]), ReplayOptions(2, 0, 2, 1)
    (done,) = PolicyComparison(region, ["rbc"], Scenario(), [], options, makers).run(None)
    totals = done.tables["totals"]
    assert totals["status"].tolist() == ["failed", "replayed"]
    assert totals["reason"][0].startswith(f"The orders for {day(-1)} failed their check.")
    assert totals["cost"].isna().tolist() == [True, False]


@pytest.mark.parametrize("days", [21, 30, 365])
def test_noise_alone_passes_the_half_width_once_in_twenty(days):
    """The days hang together: each shares its noise with the next."""
    noise = np.random.default_rng(days).normal(size=(1500, days + 1))
    differences = noise[:, 1:] + noise[:, :-1]
    assert np.mean([abs(row.sum()) > confidence_half_width(row) for row in differences]) == pytest.approx(
        0.05, abs=0.02
    )


def test_under_three_weeks_there_is_no_half_width():
    assert np.isnan(confidence_half_width(np.arange(20.0)))
