import itertools

import pytest

from bloodnet.stock.paths import daily_capacity, first_unit_cost
from bloodnet.stock.product_data import product_data
from tests.stock.problems import link, problem


def tiers(count, width):
    names = [["Donors"], *([f"T{tier}.{at}" for at in range(width)] for tier in range(count)), ["Store"]]
    pairs = [pair for layers in itertools.pairwise(names) for pair in itertools.product(*layers)]
    return [link(*pair, cost_linear=1 + at * 7 % 11) for at, pair in enumerate(pairs)]


def test_a_small_network_has_all_its_routes():
    assert len(product_data(problem(tiers(3, 3), {"A": 1})).routes) == 3**3


def test_a_tiered_network_has_few_routes_and_they_use_every_link():
    links = tiers(8, 10)  # a hundred million routes
    routes = product_data(problem(links, {"A": 1})).routes
    assert len(routes) < 8 * len(links)
    assert set(routes.leg_link) == set(range(len(links)))


def test_the_quick_route_is_kept_where_the_cheap_ones_arrive_expired():
    links = [
        link(tail, head, f"{tail}{at}", days=3 if at else 0, cost_linear=1 if at else 50)
        for tail, head in (("Donors", "Hall"), ("Hall", "Lab"), ("Lab", "Store"))
        for at in range(40)
    ]
    assert product_data(problem(links, {"A": 1}, shelf_life=2)).routes.chains == [(0, 40, 80)]


def test_the_calendar_wins_over_weekdays_and_capacity():
    links = [link("Donors", "Store", capacity=5, weekdays="Mon Tue Wed")]
    region = problem(links, {"A": 1}, calendar=[("Donors>Store", -4, 0, 0), ("Donors>Store", 2, 3, 9)])
    assert daily_capacity(region, 0, 8).tolist() == [[0, 5, 9, 9, 0, 0, 0, 5]]
    assert daily_capacity(region, 3, 2).tolist() == [[9, 0]]


def test_a_collection_pays_for_what_enters_each_link_and_a_shipment_for_its_expected_loss():
    def two_links(start, through, end):
        return [
            link(start, through, cost_linear=100, multiplier=0.5),
            link(through, end, cost_linear=10, multiplier=0.8),
        ]

    data = product_data(
        problem([*two_links("Donors", "Lab", "Store"), *two_links("Store", "Hub", "A")], {"A": 1})
    )
    link_cost = first_unit_cost(data.network)
    assert data.routes.cost(link_cost) == pytest.approx([100 + 0.5 * 10])
    assert data.lanes.cost(link_cost, replacement_cost=50) == pytest.approx([100 + 10 + (1 - 0.4) * 50])
