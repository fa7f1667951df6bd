"""Replays with booked donors, with components, and with shared vans."""

import datetime as dt

import pytest

from bloodnet.analysis.past_region import PastRegion
from bloodnet.analysis.replay import POLICY_MAKERS, PolicyComparison, ReplayedPolicy, ReplayOptions
from bloodnet.analysis.scenario import Scenario
from bloodnet.stock.order_up_to import DaysOfStock, OrderUpTo
from bloodnet.stock.orders import OrderKind
from tests.etl.services import NAMES, day, links, rows, service, stock
from tests.stock_regions import history

RULE = DaysOfStock(2, 1)
SAME_RULE = dict.fromkeys(POLICY_MAKERS, lambda *_: ReplayedPolicy(OrderUpTo(RULE)))


def booked(folder, **tables):
    """The history ends on a Monday. The diary has 31, 32 and 36 donors from Tuesday, and a past session."""
    diary = [
        {"link": "collect", "date": day(n), "units": units}
        for n, units in {-2: 50, 1: 31, 2: 32, 3: 36}.items()
    ]
    session = {"notice": 3, "multiplier": 0.8, "multiplier_sd": 0.1, "weekdays": "Mon-Sat"}
    return service(folder, **{"links": links(collect=session), "firm_orders": rows(*diary)} | tables)


@pytest.mark.parametrize(
    ("days", "diary"), [(7, {0: 31, 1: 32, 2: 36}), (5, {0: 36, 1: 33, 2: 33}), (2, {1: 33, 2: 31})]
)
def test_it_starts_with_the_diary_of_todays_weekdays_or_else_its_average(tmp_path, days, diary):
    donations = PastRegion(booked(tmp_path), NAMES, Scenario(), days, 0).problems["whole blood"]
    rows = donations.firm_orders[
        donations.firm_orders["date"].dt.date < donations.date + dt.timedelta(max(days, 3))
    ]
    found = {((row.date.date() - donations.date).days, row.units) for row in rows.itertuples()}
    assert found == set(diary.items())


def test_the_main_component_bears_the_donations_and_the_money_adds_up(tmp_path):
    region = booked(tmp_path)
    past, rule, donors = PastRegion(region, NAMES, Scenario(), 7, 0), OrderUpTo(RULE), []

    def watched(problem):
        orders = rule(problem)
        donors.extend(each.units for each in orders.setting_out(problem.date, OrderKind.COLLECTION))
        return orders

    usual = {name: each.totals()["spent"] for name, each in past.simulate(watched).items()}
    # An appointment costs 5 more, which changes no order.
    dearer = PastRegion(region, NAMES, Scenario.parse(["links.collect.cost_linear=25"], ()), 7, 0)
    more = [each.totals()["spent"] - usual[name] for name, each in dearer.simulate(OrderUpTo(RULE)).items()]
    assert sum(donors) > 99 and sorted(more) == pytest.approx([0, 0, 5 * sum(donors)])


def totals(region, products, makers=SAME_RULE):
    done = PolicyComparison(region, products, Scenario(), [], ReplayOptions(4), makers).run(None)
    return {each.problem.product.name: each.tables["totals"] for each in done}


def test_one_component_is_played_with_its_whole_family(tmp_path):
    region = booked(tmp_path)
    every, one = totals(region, ["whole blood"]), totals(region, ["plasma"])
    assert (list(every), list(one)) == (list(NAMES), ["plasma"])
    assert one["plasma"].equals(every["plasma"]) and one["plasma"]["cost"].nunique() == 1
    together, assumed = sum(each["cost"][0] for each in every.values()), one["plasma"]["assumptions"][0]
    assert (
        f"{together:,.0f} with bloodnet" in assumed[0] and 'of "whole blood" is counted under' in assumed[1]
    )


def test_a_component_that_cannot_be_replayed_does_not_stop_another(tmp_path):
    short = history(products=["red cells", "platelets"]) + history(days=3, products=["plasma"])[1:]
    (own,) = totals(booked(tmp_path, demand_history=short, stock=stock()), ["red cells"]).values()
    assert (own["status"] == "replayed").all()
    assert '"plasma" cannot be replayed' in " ".join(own["assumptions"][0])


def test_products_that_share_a_van_pay_for_it_once(tmp_path):
    def spent(fixed_cost):
        own = links(collect={"product": ""}, to_lab={"product": ""}, van={"fixed_cost": fixed_cost})
        region = service(tmp_path / str(fixed_cost), links=own, components=None)
        return sum(each["spent"][0] for each in totals(region, NAMES).values())

    assert spent(2) - spent(1) in map(pytest.approx, (1, 2, 3, 4))  # once on each of the days that it goes
