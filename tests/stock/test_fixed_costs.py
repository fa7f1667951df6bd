"""A morning's trips, and what is paid once for them."""

from dataclasses import replace

from bloodnet.stock.fixed_costs import Trip, morning_trips
from tests.stock.problems import link, problem


def test_a_round_is_one_trip_and_no_cost_is_paid_twice():
    links = [
        link("Donors", "Store"),
        *(link("Store", name, name, fixed_cost=10, round="north") for name in "ABC"),
        link("Store", "Hub", "trunk", fixed_cost=50),
        *(link("Hub", name, name, fixed_cost=7) for name in "DE"),
    ]
    red = problem(links, dict.fromkeys("ABCDE", 1), rounds={"north": 100})
    plasma = replace(red, product=replace(red.product, name="plasma"))
    trips = morning_trips(
        [(red, [("A",), ("A",), ("trunk", "D")]), (plasma, [("A",), ("B",), ("trunk", "E")])]
    )
    assert trips == [
        Trip("north", (("A",), ("B",)), ("red cells", "plasma"), 100 + 10 + 10),
        Trip("", (("trunk", "D"),), ("red cells",), 50 + 7),
        Trip("", (("trunk", "E"),), ("plasma",), 7),
    ]
