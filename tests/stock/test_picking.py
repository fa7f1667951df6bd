"""Which bags go on which van."""

from dataclasses import replace

import pandas as pd
import pytest

from bloodnet.stock.orders import Orders
from bloodnet.stock.picking import pick_bags
from bloodnet.stock.validate import table_faults
from tests.stock.problems import collection, link, planned, problem, shipment, with_bag_numbers

LINKS = [
    link("Donors", "Store", cost_linear=150, days=2),
    *(link(*ends, cost_linear=3) for ends in (("Store", "A"), ("Store", "Hub"), ("Hub", "B"))),
]


def region(stock):
    return with_bag_numbers(problem(LINKS, {"A": 10, "B": 8}, stock, shelves=("Store", "Hub")))


def picked(earlier=None, **units):
    """The store has bags 1 to 6, and the hub has 7."""
    names = {"a": "Store>A", "hub": "Store>Hub", "b": "Hub>B"}
    orders = Orders(tuple(shipment([names[van]], "", 20, count) for van, count in units.items()))
    return pick_bags(region([("Store", "", 20, 6), ("Hub", "", 20, 1)]), orders, earlier)


def numbers(bags):
    return {name: [int(number[1:]) for number in own] for name, own in bags.groupby("link")["unit_id"]}


def test_a_sender_takes_its_own_bags_first_and_names_those_that_it_waits_for():
    bags = picked(a=2, hub=3, b=3)
    assert numbers(bags) == {"Store>A": [1, 2], "Store>Hub": [3, 4, 5], "Hub>B": [7, 3, 4]}
    assert bags["arrives_from"][bags["link"] == "Hub>B"].tolist() == [None, "Store", "Store"]


def test_a_line_keeps_its_bags_whatever_happens_to_the_others():
    first = picked(a=2, hub=3, b=3)
    assert numbers(picked(first, hub=3, b=3)) == {"Store>Hub": [3, 4, 5], "Hub>B": [7, 3, 4]}
    assert numbers(picked(first, a=3, hub=3, b=3))["Store>A"] == [1, 2, 6]


def test_a_line_that_shrinks_keeps_the_bags_that_the_next_van_needs():
    first = picked(hub=3, b=2)
    first.loc[first["arrives_from"].notna(), "unit_id"] = "W003"
    assert numbers(picked(first, hub=1, b=2)) == {"Store>Hub": [3], "Hub>B": [7, 3]}


def test_todays_collection_is_followed_from_van_to_van():
    morning = problem([LINKS[0] | {"days": 0}, *LINKS[1:]], {"A": 1, "B": 1}, shelves=("Store", "Hub"))
    lines = (collection(["Donors>Store"], 2), *(shipment([van], "", 35, 2) for van in ("Store>Hub", "Hub>B")))
    bags = pick_bags(morning, Orders(lines))
    assert bags[["link", "units", "arrives_from"]].to_numpy().tolist() == [
        ["Hub>B", 2, "Store"],
        ["Store>Hub", 2, "Donors"],
    ]


@pytest.mark.parametrize("own", [19, 21, 33])
def test_a_van_does_not_wait_for_units_while_its_own_shelf_has_some(own):
    bags = planned(region([("Store", "", 20, 100), ("Hub", "", own, 30)])).tables.bags
    onward = bags[bags["link"] == "Hub>B"]
    assert len(onward) >= 8
    assert onward["arrives_from"].isna().all()


def test_the_check_finds_a_wrong_pick_list():
    morning = region([("Store", "", 20, 40)])
    tables = planned(morning).tables
    bags = tables.bags
    spoiled = {
        "lacks 1 unit of expiry": bags[1:],
        "has 1 unit too many": pd.concat([bags, bags[:1].assign(unit_id=None)]),
        "more often than it is there": bags.assign(unit_id=[*bags["unit_id"][:-1], "W999"]),
        'Bag "W001" is picked': bags.assign(unit_id=["W001", "W001", *bags["unit_id"][2:]]),
    }
    for words, wrong in spoiled.items():
        assert words in " ".join(table_faults(morning, replace(tables, bags=wrong)))
