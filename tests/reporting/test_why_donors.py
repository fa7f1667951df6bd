"""What `why` says of booked sessions, laboratories and a component's store. The orders are typed."""

from dataclasses import replace

import pytest

from bloodnet.reporting.dispatch.why.explain import Answer, explain
from bloodnet.stock.orders import OrderStatus
from tests.reporting.service import HALL, LAB, dispatch_of, make, service, session
from tests.stock.problems import day, firm_table, link

RED_CELLS, PLATELETS, PLASMA, WHOLE_BLOOD = range(4)


def told(morning, product, facility, groups=()):
    (each,) = explain(morning[product], [facility], groups, morning)
    return " ".join([each.summary, *each.lines])


def rows(morning, product, facility):
    run = morning[product]
    return Answer(facility, [(run, *explain(run, [facility], (), morning))], []).table()


def test_a_session_has_its_diary_its_booking_and_its_turnout():
    """50 are booked at a turnout of 0.8, and 4 are called at 0.5."""
    morning = service()
    words = told(morning, WHOLE_BLOOD, "Hall")
    assert words.startswith(
        "It has 54 donors today, and about 42 should give. The diary has 50 donors today."
    )
    assert "After today, the diary has 100 donors on 2 days" in words
    assert 'Today, book 60 donors on "Donors>Hall" for Thursday 2025-07-03, and expect about 48.' in words
    assert "The outlook is for 45 units on Saturday" in words and "firm order" not in words
    figures = rows(morning, WHOLE_BLOOD, "Hall")[["collected", "expected_turnout", "to_book", "book_for"]]
    assert figures.to_numpy().tolist() == [[50, 40, 60, day(3)], [4, 2, 6, day(2)]]


def drive(firm=(), **terms):
    links = [
        link("Donors", "Hall", notice=3, multiplier=0.8, cost_linear=40),
        link("Donors", "Drive", notice=4, multiplier=0.75, cost_linear=40, fixed_cost=400, **terms),
        *(link(site, LAB, f"from {site}") for site in ("Hall", "Drive")),
    ]
    lines = [session("order", 3, (HALL[0], "from Hall"), 60)]
    run = service(lines, links)[WHOLE_BLOOD]
    return told([dispatch_of(replace(run.problem, firm_orders=firm_table(firm)), lines, 4)], 0, "Drive")


def test_why_a_session_is_not_opened():
    """Full, it costs (400 + 20 × 40) / (20 × 0.75) = 80 a unit. The hall's cost 40 / 0.8."""
    words = drive(capacity=20)
    assert "Opening it costs 400, so even with 20 donors, which is all that it can take" in words
    assert "would cost about 80. Within 3 days of it, the plan has 60 donors in all, at about 50" in words
    assert "Opening it costs 400, and each unit about 53 more." in drive()
    assert drive(weekdays="Mon").endswith("for Friday 2025-07-04. It is closed on that day.")
    assert drive([("Donors>Drive", 4, "", 0)]).endswith(
        "Friday 2025-07-04 already, so nothing is booked today."
    )


def test_a_laboratory_hears_what_comes_in_and_what_to_make():
    """42 of today's donors and 30 of yesterday's. Of those 72, 0.4 × 70 are A+."""
    morning = service()
    words = told(morning, WHOLE_BLOOD, LAB)
    assert words.startswith("It expects about 72 donations today.")
    assert words.endswith("it is to make about 64 of red cells, about 7 of platelets and no plasma.")
    assert rows(morning, WHOLE_BLOOD, LAB)["expected_units"].tolist() == pytest.approx([9, 35, 28])
    assert "For Store it makes all of O- and O+; at most 20 of A+." in told(morning, RED_CELLS, LAB)
    words = told(morning, RED_CELLS, LAB, ["A+"])
    assert "up to about 28 of A+. The plan does not expect more A+ to be worth making, at 30 a unit." in words
    assert "worth making" not in told(morning, RED_CELLS, LAB, ["O-"])
    assert "could give up to about 18." in told(morning, PLATELETS, LAB)
    assert "does not expect any to be worth making" in told(morning, PLASMA, LAB)
    assert "No whole blood is expected there" in told(without_stock(service([])), PLASMA, LAB)


def without_stock(morning):
    problem = morning[WHOLE_BLOOD].problem
    return [*morning[:-1], dispatch_of(replace(problem, stock=problem.stock[:0]), [], 4)]


def test_a_laboratory_whose_van_is_fixed_is_not_told_that_its_units_are_unwanted():
    problem = replace(service()[PLASMA].problem, firm_orders=firm_table([(f"{LAB}>Store", 0, "", 5)]))
    words = told([dispatch_of(problem, [make("O", 5, 5.0)], 3)], 0, LAB)
    assert "It makes no A." in words and "is closed, full, or fixed by a person" in words
    assert "worth making" not in words


def test_a_store_hears_of_its_next_production():
    morning = service()
    later = make("", 40, 40.0)._replace(date=day(2), status=OrderStatus.OUTLOOK)
    morning[PLASMA] = dispatch_of(morning[PLASMA].problem, [later], 3)
    words = told(morning, PLASMA, "Store")
    assert "Component lab should next make about 40 units for it on Wednesday 2025-07-02" in words
    assert words.endswith("What sets out after today can first reach it on Friday 2025-07-04.")
