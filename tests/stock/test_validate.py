"""Orders that are written by hand, and then spoiled in one way each."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bloodnet.stock.amendments import Action, AmendedLink, Amendment, AmendmentCost, FixedUnits, KeptBags
from bloodnet.stock.orders import Orders, OrderStatus
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.tables import TABLE_COLUMNS, DispatchTables
from bloodnet.stock.validate import order_faults, table_faults
from tests.stock import problems
from tests.stock.problems import day, link, problem

LINKS = [
    link("Donors", "Lab", capacity=10, days=1),
    link("Lab", "Store", multiplier=0.9, weekdays="Tue Wed"),
    link("Donors", "Store", "import", blood_group="O-"),
    link("Donors", "Store", "walk-in"),
    link("Store", "A", capacity=8),
    link("A", "Store"),
    link("A", "B", days=2),
    link("Store", "Hub", days=1),
    link("Hub", "B", weekdays="Tue"),
]
STOCK = [("Store", "O+", 1, 6), ("Store", "O+", 9, 20), ("Store", "O-", 9, 5, 1)]


def region(links=LINKS, **more):
    return problem(links, {"A": 1, "B": 1}, STOCK, donors={"O+": 0.8, "O-": 0.2}, **more)


def shipment(name, group="O+", expiry=9, units=1):
    return (name, *name.split(">"), group, day(expiry), units)


def collection(route=("Donors>Lab", "Lab>Store"), units=10, date=0, site="Lab", available=1, group=None):
    return (day(date), site, list(route), "Store", day(available), group, units)


def tables(shipments=(), collections=()):
    counts = {("Store", "O+"): np.array([26.0, 0, 0])}
    for _, tail, head, group, _, units in shipments:
        for place, column in ((head, 1), (tail, 2)):
            counts.setdefault((place, group), np.zeros(3))[column] += units if place != "Hub" else 0
    shelves = pd.DataFrame(
        [(*key, *row) for key, row in counts.items()], columns=TABLE_COLUMNS["shelves"][:5]
    )
    given = (("shipments", shipments), ("collections", collections))
    sent, collected = (pd.DataFrame(list(rows), columns=TABLE_COLUMNS[name][:-1]) for name, rows in given)
    # No bag has a number. A journey through the hub has one row, for both of its links.
    bags = sent[sent["link"] != "Hub>B"].assign(unit_id=None)
    bags = bags.replace({"link": {"Store>Hub": "Store>Hub; Hub>B"}, "to": {"Hub": "B"}})
    return DispatchTables(sent, collected, shelves, pd.DataFrame(), bags)


def test_sound_orders_have_no_fault():
    shipments = [
        shipment("A>B", units=2),  # of what it receives this morning
        shipment("Store>A", units=5),
        shipment("Store>A", "O-", 35, 3),  # of today's import
        shipment("Store>Hub", expiry=1, units=6),
        shipment("Hub>B", expiry=1, units=6),
    ]
    collections = [
        collection(),
        collection(units=99, date=1),
        collection(["import"], 3, 0, "Store", 0, "O-"),
    ]
    assert table_faults(region(), tables(shipments, collections)) == []
    assert table_faults(region(), tables()) == []


@pytest.mark.parametrize(
    ("shipments", "words"),
    [
        ([shipment("Store>A", units=1.5)], "1.5 units, which is not a whole number"),
        ([shipment("Store>A", units=-1)], "not a whole number from 0 up"),
        ([shipment("Store>A", units=np.nan)], "not a whole number"),
        ([shipment("Store>A", expiry=1, units=7)], '"Store" lacks 1 O+ of expiry 2025-07-01'),
        ([shipment("Store>A", expiry=8)], "lacks 1 O+ of expiry 2025-07-08"),
        ([shipment("Store>A", "O-")], "lacks 1 O-"),  # still in testing
        ([shipment("Store>A", "O-"), shipment("A>Store", "O-")], "lacks 1 O-"),
        (
            [shipment("Store>A", expiry=1), shipment("A>B", expiry=1)],
            "arrives on 2025-07-02, after it expires",
        ),
        (
            [shipment("Store>A", units=5), shipment("Store>A", expiry=1, units=4)],
            "carry 9 on 2025-06-30, over",
        ),
        ([shipment("Store>B")], "a link that this product does not have"),
        ([("Store>A", "Store", "B", "O+", day(9), 1)], "not between the ends of its link"),
        ([shipment("Store>Hub")], "does not end at the first shelf"),
        ([shipment("Hub>B")], 'cannot start at "Hub"'),
        ([shipment("Store>Hub"), shipment("Hub>B", units=2)], "changes on the way"),
    ],
)
def test_a_bad_shipment_is_found(shipments, words):
    assert words in table_faults(region(), tables(shipments))[0]


@pytest.mark.parametrize(
    ("collections", "words"),
    [
        ([collection(units=2.5)], "not a whole number"),
        ([collection(units=6), collection(units=5)], '"Donors>Lab" would carry 11'),
        ([collection(date=-1)], "is past"),
        ([collection(["Donors>Lab"])], "does not end at the first shelf"),
        ([collection(["Donors>Lab", "Lab>Store", "Store>A"])], "does not end at the first shelf"),
        ([collection(["Donors>Lab", "Store>A"])], "do not join"),
        ([collection(["Lab>Store"])], 'cannot start at "Lab"'),
        ([collection(available=0)], "not its route's"),
        ([collection(group="O-")], "not its route's"),
    ],
)
def test_a_bad_collection_is_found(collections, words):
    (fault,) = table_faults(region(), tables(collections=collections))
    assert words in fault


def test_units_of_unknown_group_cannot_be_sent_on():
    spoiled = tables([shipment("Store>A", expiry=35)], [collection(["walk-in"], 50, 0, "Store", 0)])
    assert "lacks 1 O+" in table_faults(region(), spoiled)[0]


def test_a_collection_must_arrive_in_date():
    slow = region([LINKS[0] | {"days": 2}, *LINKS[1:]], shelf_life=1)
    assert "after it expires" in table_faults(slow, tables(collections=[collection(available=2)]))[0]


def test_a_link_must_be_open_on_the_day_that_the_units_enter_it():
    sound = tables([shipment("Store>Hub"), shipment("Hub>B")], [collection()])
    assert table_faults(region(calendar=[("Hub>B", -3, 0, 0), ("Lab>Store", 2, 5, 0)]), sound) == []
    assert table_faults(region(calendar=[("Hub>B", 0, 1, 0), ("Lab>Store", 1, 1, 9)]), sound) == [
        'Link "Lab>Store" would carry 10 on 2025-07-01, over its capacity, 9.',
        'Link "Hub>B" is closed on 2025-07-01, when 1 unit would enter it.',
    ]
    mondays = [*LINKS[:-1], LINKS[-1] | {"weekdays": "Mon"}]
    assert "is closed on 2025-07-01" in table_faults(region(mondays), sound)[0]
    assert table_faults(region(mondays, calendar=[("Hub>B", 1, 1, 1)]), sound) == []


@pytest.mark.parametrize("column", ["on_hand", "received", "sent"])
def test_the_shelves_table_must_count_rightly(column):
    spoiled = tables([shipment("Store>A")])
    spoiled.shelves.loc[0, column] += 1
    (fault,) = table_faults(region(), spoiled)
    assert fault.startswith(f'The shelves table gives {column} at "Store"')


SOUND = problems.shipment(["Store>A"], "O+", 9, 5)


@pytest.mark.parametrize(
    ("order", "words"),
    [
        (SOUND._replace(units=4), "carry 9 on 2025-06-30, over"),
        (SOUND._replace(units=1, expiry=day(8)), "lacks 1 O+ of expiry 2025-07-08"),
        (SOUND._replace(expiry=None), "has no expiry"),
        (SOUND._replace(date=day(1)), "is dated 2025-07-01, which is not today"),
        (SOUND._replace(product="plasma"), 'is of "plasma", which is not being planned'),
        (problems.collection(["import"], 1, group="O+"), "not its route's"),
    ],
)
def test_a_policys_orders_are_checked_by_the_same_rules(order, words):
    morning = StockProblem((region(),))
    (fault,) = order_faults(morning, Orders((SOUND, order)))
    assert words in fault
    if order.product == SOUND.product:
        assert order_faults(morning, Orders((SOUND, order._replace(status=OrderStatus.OUTLOOK)))) == []


def over_maximum(maximums, sent, stock=(), amended=(), **more):
    """A has 2 O+ and 1 O-. `sent` is (link, group, units)."""
    links = [link("Store", "A"), link("Store", "A", "slow", days=2), link("A", "Store")]
    stock = [("Store", "O+", 9, 50), ("Store", "O-", 9, 50), ("A", "O+", 9, 2), ("A", "O-", 9, 1), *stock]
    given = problem(links, {"A": 1}, stock, donors={"O+": 0.8, "O-": 0.2}, maximums=maximums, **more)
    amendments = [Amendment(1, "", "", "", "", (each,), AmendmentCost(0, 0, 0, 0)) for each in amended]
    lines = tuple(problems.shipment([name], group, 9, units) for name, group, units in sent)
    return order_faults(StockProblem((replace(given, amendments=tuple(amendments)),)), Orders(lines))


def test_a_shelf_may_be_filled_to_its_maximum_and_no_further():
    maximums = [("A", "", 10), ("A", "O-", 3)]
    assert over_maximum(maximums, [("Store>A", "O+", 5), ("Store>A", "O-", 2)]) == []
    assert over_maximum(maximums, [("Store>A", "O+", 5), ("slow", "O-", 3)]) == [
        '"A" would have 11 units on 2025-07-02, over its maximum, 10.',
        '"A" would have 4 O- on 2025-07-02, over its maximum, 3.',
    ]


def test_stock_counts_towards_a_maximum_from_its_arrival_and_the_mix_only_towards_the_total():
    coming = [("A", "", 9, 20, 1), ("A", "O-", -1, 9)]
    assert over_maximum([("A", "", 10)], [("Store>A", "O+", 7)], coming) == []
    assert over_maximum([("A", "O-", 3)], [("slow", "O-", 2)], coming) == []
    (fault,) = over_maximum([("A", "", 10)], [("slow", "O+", 1)], coming)
    assert "24 units on 2025-07-02" in fault


def test_a_shelf_that_is_over_its_maximum_may_rotate_units_but_not_gain():
    back = ("A>Store", "O+", 2)
    assert over_maximum([("A", "", 0)], [back, ("slow", "O-", 2)]) == []
    assert "4 units" in over_maximum([("A", "", 0)], [back, ("slow", "O-", 3)])[0]


KEPT = KeptBags(("Store>A",), "Store", "A", "O-", day(9), "cover", 6, "", "", "")


@pytest.mark.parametrize(
    "fixed",
    [
        {"firm": [("Store>A", 0, "O-", 6)]},
        {"firm": [("Store>A", "Mon", "", 6)]},
        {"amended": [AmendedLink("Store>A", Action.SEND, (FixedUnits("O-", 6),))]},
        {"amended": [AmendedLink("Store>A", Action.KEEP, bags=(KEPT,))]},
    ],
)
def test_only_what_a_person_fixed_may_take_a_shelf_over_its_maximum(fixed):
    assert over_maximum([("A", "", 5)], [("Store>A", "O-", 6)], **fixed) == []
    (fault,) = over_maximum([("A", "", 5)], [("Store>A", "O-", 6), ("slow", "O+", 1)], **fixed)
    assert "10 units" in fault


def test_the_tables_are_held_to_a_maximum_too_but_collections_are_not():
    shown = tables([shipment("Store>A", units=3)], [collection()])
    assert table_faults(region(maximums=[("A", "", 3), ("Store", "", 1)]), shown) == []
    assert table_faults(region(maximums=[("A", "O+", 2)]), shown) == [
        '"A" would have 3 O+ on 2025-06-30, over its maximum, 2.'
    ]
