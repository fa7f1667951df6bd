"""A store that is left with too little is an alarm, and one that is empty by design is not."""

from dataclasses import replace

import pytest

from bloodnet.findings import Code, Severity
from bloodnet.stock.amendments import Action, AmendedLink, Amendment, AmendmentCost, FixedUnits
from bloodnet.stock.orders import Orders
from bloodnet.stock.projection import project
from tests.stock.problems import DONORS, by_group, day, link, problem, shipment

LINKS = [link("Donors", "Store", days=2), link("Store", "A")]


def plenty(place, but=(), expiry=30):
    return [(place, group, expiry, 500) for group in DONORS if group not in but]


def warned(stock, *lines, links=LINKS, use=50, said=None, **more):
    region = problem(links, {"A": by_group(use)}, stock, donors=DONORS, **more)
    if said:
        region = replace(
            region, amendments=(Amendment(1, "jo", "", "", "", (said,), AmendmentCost(0, 0, 0, 0)),)
        )
    return [each for each in project(region, Orders(lines)).findings if each.code is Code.STORE_RUNS_LOW]


def test_a_van_that_takes_the_last_o_minus_is_an_alarm():
    stock = [*plenty("Store", ["O-"]), ("Store", "O-", 30, 24), ("Store", "O-", 30, 6, 2)]
    assert warned(stock, shipment(["Store>A"], "O-", 30, 20)) == []
    (found,) = warned(stock, shipment(["Store>A"], "O-", 30, 24))
    assert (found.subject, found.severity) == ("Store", Severity.ACT_TODAY)
    assert found.text.startswith(
        '"Store" is left with no O-, for which no other group can stand in. Its hospitals use 4.0 a day and '
        f"hold 24. About 6 more should reach it on {day(2)}."
    )


@pytest.mark.parametrize(("units", "expiry", "lack"), [(2, 30, 3 * 4 - 2), (50, 0, 2 * 4)])
def test_too_little_to_last_until_the_next_supply_is_an_alarm(units, expiry, lack):
    """Tomorrow's donors reach the store in three days, and each day takes exactly 4 of O-."""
    (found,) = warned([*plenty("Store", ["O-"]), ("Store", "O-", expiry, units)], dispersion=0)
    assert found.severity is Severity.ACT_TODAY
    assert f"lack about {lack}. None is on its way, and its next supply is on {day(3)}." in found.text


def test_after_a_heavy_night_o_minus_is_told_before_the_larger_lack():
    (found,) = warned(plenty("Store", ["O-", "O+"]), dispersion=0)
    assert found.text.index("no O-,") < found.text.index("For O+ patients it has no suitable units.")
    assert f"lack about {3 * (4 + 18)}." in found.text


def test_plasmas_last_resort_is_ab_of_either_sign():
    assert warned(plenty("Store", ["AB-", "O-"]), compatibility="plasma") == []
    (found,) = warned(plenty("Store", ["AB-", "AB+"]) + plenty("A"), compatibility="plasma")
    assert "left with no AB- or AB+" in found.text


def test_lesser_cases_are_no_alarm():
    assert warned(plenty("Store", ["A+", "B-", "AB-"])) == []
    assert warned(plenty("A", expiry=5), compatibility="platelets", shelf_life=7) == []
    through_hub = [link("Donors", "Store"), link("Store", "Hub"), link("Hub", "A")]
    assert warned(plenty("Store"), links=through_hub, shelves=("Store", "Hub")) == []
    (well_covered,) = warned([*plenty("A"), ("Store", "O-", 30, 6, 1)])
    assert well_covered.severity is Severity.WARNING


@pytest.mark.parametrize(
    ("more", "is_watched"),
    [
        ({"said": AmendedLink("Store>Hub", Action.CANCEL, (FixedUnits("", 0),))}, True),
        ({"said": AmendedLink("Store>Hub", Action.KEEP)}, True),
        ({"firm": [("Store>Hub", 0, "", 3)]}, True),
        ({"firm": [("Store>Hub", 0, "O-", 0)]}, True),
        ({"firm": [("Store>Hub", 0, "A+", 3)]}, False),
    ],
)
def test_a_hub_is_watched_if_its_van_is_not_free_today(more, is_watched):
    links = [link("Donors", "Store"), link("Store", "Hub"), link("Hub", "A")]
    found = warned(plenty("Store") + plenty("A"), links=links, shelves=("Store", "Hub"), **more)
    assert [(each.subject, each.severity) for each in found] == [("Hub", Severity.ACT_TODAY)] * is_watched


@pytest.mark.parametrize(("held", "minimum", "is_alarm"), [(0, 0, True), (2, 3, True), (3, 3, False)])
def test_one_hospitals_plenty_does_not_cover_another(held, minimum, is_alarm):
    stock = [*plenty("A"), *plenty("Store", ["O-"]), ("Store", "O-", 30, 6, 2), ("B", "O-", 30, held)]
    demand, links = {"A": by_group(50), "B": by_group(1)}, [*LINKS, link("Store", "B")]
    region = problem(links, demand, stock, donors=DONORS, minimums=[("B", "O-", minimum)])
    (found,) = project(region, Orders()).findings_of(Code.STORE_RUNS_LOW)
    assert (found.severity is Severity.ACT_TODAY) == ("1 of them has none" in found.text) == is_alarm


def test_a_hub_that_is_refilled_weekly_is_watched():
    links = [link("Donors", "Store"), link("Store", "Hub", weekdays="Fri"), link("Hub", "A")]
    (found,) = warned(plenty("Store") + plenty("A"), links=links, shelves=("Store", "Hub"))
    assert (found.subject, found.severity) == ("Hub", Severity.ACT_TODAY)
