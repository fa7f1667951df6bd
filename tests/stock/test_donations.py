"""The risks and warnings of donors who are booked ahead, and of what is made from their donations."""

from dataclasses import replace

import pytest

from bloodnet.errors import InputError
from bloodnet.findings import Code
from bloodnet.stock.amending import amend_orders
from bloodnet.stock.amendment_effects import with_effects
from bloodnet.stock.amendments import Action, Request
from bloodnet.stock.bag_labels import dispatch_tables
from bloodnet.stock.firm_orders import firm_orders
from bloodnet.stock.least_change import meet_firm_orders
from bloodnet.stock.movements import movements
from bloodnet.stock.orders import Order, OrderKind, Orders, OrderStatus, Reason
from bloodnet.stock.picking import pick_bags
from bloodnet.stock.product_data import product_data
from bloodnet.stock.projection import project
from bloodnet.stock.tables import dispatch_totals
from bloodnet.stock.until_next_van import find_waits
from tests.stock.problems import (
    PRODUCT,
    TODAY,
    collection,
    day,
    firm_table,
    link,
    problem,
    shipment,
    whole_blood,
)
from tests.stock.test_least_change import RECORD

LAB, DONATIONS = "Component lab", "whole blood"
SESSION = ("hall", "to lab")
VAN = link("Store", "Ash", "van")


def red_cells(*links, stock=(("Store", "", 20, 30),), **more):
    links = [link(LAB, "Store", "made"), VAN, *links]
    return problem(links, {"Ash": 10}, stock, components=[(DONATIONS, PRODUCT, 1.0, 5.0)], **more)


def donations(**more):
    hall = link("Donors", "Hall", "hall", notice=3, multiplier=0.8, capacity=50)
    return whole_blood([hall, link("Hall", LAB, "to lab")], [red_cells()], **more)


def session(units, when=0):
    order = collection(SESSION, units, day(when))._replace(product=DONATIONS, reason=Reason.FIRM)
    return order._replace(status=OrderStatus.OUTLOOK) if when else order


def made(most, expected, when=0):
    status = OrderStatus.OUTLOOK if when else OrderStatus.ORDER
    what = OrderKind.PRODUCTION, PRODUCT, day(when), ("made",), "", most, day(when + 35), status
    return Order(*what, expected_units=expected)


def texts(morning, *lines, code=None):
    findings = project(morning, Orders(lines)).findings
    return [each.text for each in findings if code in (None, each.code)]


def test_donations_have_no_shelves_and_a_full_diary_needs_no_warning():
    morning = donations(firm=[("hall", when, "", 40) for when in range(3)], stock=[(LAB, "", 34, 9, 1)])
    orders = Orders(tuple(session(40, when) for when in range(3)))
    projection = project(morning, orders)
    tables = dispatch_tables(morning, orders, projection)
    assert projection.findings == ()
    assert [len(each) for each in (tables.shelves, tables.expiring, tables.bags)] == [0, 0, 0]
    assert {name: n for name, n in dispatch_totals(morning, tables).items() if n} == {"collected": 40}


def test_a_session_that_is_too_small_for_its_diary_is_named_once():
    assert texts(donations(firm=[("hall", 0, "", 60)]), session(50)) == [
        'The diary has 60 donors on "hall" to Hall. Only 50 can give, as the link takes at most 50 on '
        "2025-06-30. Tell the session, or correct the diary."
    ]


def test_later_sessions_are_checked_to_the_laboratory_and_as_far_as_the_outlook():
    diary = [("hall", when, "", 40) for when in (1, 2, 16)]
    (text,) = texts(donations(firm=diary, calendar=[("to lab", 2, 2, 0), ("hall", 16, 16, 30)]))
    assert 'the way on from "hall" is closed on 2025-07-02, with 40 donors booked; "hall" takes' in text
    assert "at most 30 on 2025-07-16, with 40 donors booked." in text


def test_no_donor_is_added_within_the_notice_but_those_of_the_diary():
    asked = donations(firm=[("to lab", 0, "", 40)])
    assert meet_firm_orders(product_data(asked), []) == []
    assert "its donors are booked ahead, and the diary has none for today" in texts(asked)[0]
    booked = donations(firm=[("to lab", 0, "", 40), ("hall", 0, "", 25)])
    assert meet_firm_orders(product_data(booked), []) == [session(25)]


def test_production_counts_as_expected_and_is_never_on_hand():
    data = product_data(red_cells(stock=()))
    for most, expected in ((60, 32.0), (10, 10.0)):
        lots = movements(data, Orders((made(most, expected), made(50, 50, when=1)))).moved
        assert lots.units.sum() == pytest.approx(expected, rel=1e-5)
        assert not lots.is_on_hand.any()


def test_a_firm_order_from_a_laboratory_is_the_most_to_make():
    morning = red_cells(firm=[("made", 0, "", 40)])
    data = product_data(morning)
    assert meet_firm_orders(data, []) == []
    assert meet_firm_orders(data, [made(60, 45.0)]) == [made(40, 40.0)]
    assert texts(morning, made(40, 39.8), code=Code.FIRM_ORDER_UNMET) == []
    assert texts(morning, made(40, 31.9), code=Code.FIRM_ORDER_UNMET) == [
        'There is a firm order for 40 units on "made" to Store. Only about 32 can go, as too few donations '
        "are expected at Component lab today."
    ]


def test_what_is_still_to_be_made_cannot_fill_a_firm_order_for_a_van():
    morning = red_cells(stock=[("Store", "", 20, 3)], firm=[("van", 0, "", 8)])
    lines = meet_firm_orders(product_data(morning), [made(10, 10.0)])
    assert [(each.kind, each.units) for each in lines] == [("production", 10), ("shipment", 3)]


def next_supply(morning, *lines):
    waits = find_waits(morning, Orders(lines))
    return waits.date(waits.next_van[~waits.data.shelves.has_patients][0])


def test_a_store_of_a_component_waits_for_the_next_production():
    assert next_supply(red_cells(), made(40, 30.0), made(30, 30.0, when=4)) == day(4)
    assert next_supply(red_cells(), made(40, 30.0)) is None
    assert next_supply(red_cells(link("Donors", "Store", "import", days=1, cost_linear=500))) == day(2)


@pytest.mark.parametrize(
    ("diary", "bookings", "expected"), [((), (), 6), ((), (5,), 5), ((0, 2), (5,), 2), ((0,), (), 6)]
)
def test_a_store_waits_for_the_diary_or_the_notice(diary, bookings, expected):
    firm = [("hall", when, "", 20) for when in diary]
    morning = problem([link("Donors", "Store", "hall", notice=5), VAN], {"Ash": 10}, firm=firm)
    lines = [collection(["hall"], 20, day(when)) for when in bookings]
    assert (next_supply(morning, *lines) - TODAY).days == expected


# Amendments. The hall has 3 days of notice, and room for 50.


def booking(units):
    return collection(SESSION, units, day(3))._replace(product=DONATIONS)


def amended(morning, lines, *requests):
    orders = Orders(tuple(lines))
    return amend_orders(morning, orders, pick_bags(morning, orders), requests, RECORD)


def rebook(units, when=3, action=Action.SEND, group=""):
    return Request(action, "hall", group, units, day(when))


def test_a_session_may_pass_its_diary_only_with_a_warning():
    morning = donations(firm=[("hall", 0, "", 40)])
    fewer, more = (amended(morning, [session(40)], Request(Action.SEND, "hall", "", n)) for n in (30, 45))
    assert (fewer.orders.lines, more.orders.lines) == ((session(30),), (session(45),))
    assert texts(fewer.data.problem, *fewer.orders.lines) == []
    (text,) = texts(more.data.problem, *more.orders.lines)
    assert "the diary has 40. So 5 were not booked" in text


@pytest.mark.parametrize(
    ("request_", "lines"),
    [
        (rebook(45), [booking(45)]),
        (rebook(0, action=Action.CANCEL), []),
        (rebook(0, 3, Action.KEEP), [booking(20)]),
    ],
)
def test_a_booking_is_amended_apart_from_todays_session(request_, lines):
    change = amended(donations(firm=[("hall", 0, "", 40)]), [session(40), booking(20)], request_)
    assert list(change.orders.lines) == [session(40), *lines]
    assert change.changes_supply == (lines != [booking(20)])
    firm = firm_orders(change.data.problem, 0, 4).total[0]
    assert (firm[0], firm[3]) == (40, sum(each.units for each in lines))


def test_an_amended_booking_is_still_to_be_placed_until_the_diary_has_it():
    morning = amended(donations(), [booking(20)], rebook(45)).data.problem
    assert meet_firm_orders(product_data(morning), [session(45, 3)]) == [booking(45)]
    entered = replace(morning, firm_orders=firm_table([("hall", 3, "", 42)]))
    assert meet_firm_orders(product_data(entered), [session(42, 3)]) == [session(42, 3)]
    assert firm_orders(entered, 3, 1).total.item() == 42
    reopened = amended(morning, [booking(45)], rebook(0, action=Action.REOPEN))
    assert reopened.orders.lines == (booking(45),)
    assert not len(firm_orders(reopened.data.problem, 0, 4).link)


@pytest.mark.parametrize(
    ("more", "request_", "words"),
    [
        ({}, rebook(51), "has room for only 50"),
        ({"calendar": [("to lab", 3, 3, 0)]}, rebook(1), "is closed or full"),
        ({}, rebook(9, when=2), "today's booking is for 2025-07-03. For 2025-07-02, change the diary"),
        ({"firm": [("hall", "Thu", "", 30)]}, rebook(9), "is in the diary for 2025-07-03 already"),
        ({}, rebook(9)._replace(link="to lab"), "has no notice"),
        ({"donors": {"O-": 0.5, "A+": 0.5}}, rebook(9, group="O-"), "does not call its donors by that group"),
    ],
)
def test_an_impossible_booking_is_refused(more, request_, words):
    with pytest.raises(InputError, match=words):
        amended(donations(**more), [], request_)


def test_a_booking_leaves_room_for_the_diary_of_another_session():
    links = [link("Donors", "Hall", name, notice=notice) for name, notice in (("hall", 3), ("drive", 9))]
    morning = whole_blood([*links, link("Hall", LAB, "to lab", capacity=70)], [red_cells()])
    drive = session(40, 3)._replace(route=("drive", "to lab"))
    assert amended(morning, [drive], rebook(30)).orders.lines == (drive, booking(30))
    with pytest.raises(InputError, match="room for only 30"):
        amended(morning, [drive], rebook(31))


def test_a_van_is_amended_apart_from_the_bookings_and_the_production():
    morning = red_cells(link("Donors", "Store", "suite", notice=2))
    supply = [made(60, 32.0), collection(["suite"], 6, day(2)), made(30, 30.0, when=1)]
    change = amended(morning, [shipment(["van"], "", 20, 9), *supply], Request(Action.CANCEL, "van"))
    assert list(with_effects([change])[0].orders.lines) == supply
    assert not change.changes_supply
    with pytest.raises(InputError, match="is not known until today's donors have given"):
        amended(morning, supply, Request(Action.KEEP, "made"))
