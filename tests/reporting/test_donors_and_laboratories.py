"""The pages of the donor planner and the laboratory. Each figure is worked by hand from service.py."""

from dataclasses import replace

import openpyxl
import pytest

from bloodnet.findings import Code, Finding, Severity
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.dispatch.overview import all_products, dispatch_overview, headline
from bloodnet.reporting.dispatch.page import dispatch_page
from bloodnet.reporting.dispatch.production import to_make
from bloodnet.reporting.dispatch.supply import todays_work
from bloodnet.stock.amendments import Amendment, AmendmentCost, ChangedLine
from tests.reporting.dispatches import failed, red_cells, with_vans
from tests.reporting.service import (
    CALLS,
    HALL,
    LAB,
    MADE,
    SESSIONS,
    dispatch_of,
    make,
    many_drives,
    service,
    session,
)
from tests.reporting.sheets import csv_rows, page_words, written
from tests.stock.problems import link


@pytest.fixture(scope="module")
def runs():
    return service()


def amended(run, line):
    made = Amendment(1, "pat", "2025-06-30 07:42:10", "", "", (), AmendmentCost(0, 0, 0, 0), False, (line,))
    return replace(run, run_id=5, problem=replace(run.problem, amendments=(made,)))


def test_what_to_book_is_first_and_an_import_is_no_donor(runs, tmp_path):
    summary, donors, imports, _ = page_words(runs, tmp_path)
    assert "Donors to book today: whole blood 186, platelets 10." in summary
    assert donors.split("Fixed cost ", 1)[1].startswith(
        "☐ Hall whole blood 2025-07-02 Wed only O- 6 3 "
        "☐ Hall whole blood 2025-07-03 Thu any group 60 48 "
        "☐ Suite platelets 2025-07-03 Thu any group 10 9 "
        "☐ Drive whole blood 2025-07-07 Mon any group 120 90 400 Enter each in the diary"
    )
    assert "abroad" not in donors and "☐ Donors abroad red cells any 8 2025-07-02 Wed Store" in imports
    assert "Hall whole blood any 50 40 Component lab" in donors.split("Today's sessions")[1]


def test_the_calendar_needs_no_colour(runs, tmp_path):
    _, first, second = page_words(runs, tmp_path)[1].split("Week of ")
    assert first.endswith(
        "Whole blood. Fixed costs of 400 for 1 session "
        "Drive – 100 – – – – – 100 75 "
        "Hall 50 50 50 [60] closed 45? × 255 204 "
        "Hall, only O- 4 – [6] – closed – – 10 5 "
        "All donors 54 150 56 60 – 45? – 365 284 "
        "Expected turnout 42 115 43 48 – 36? – "
        "Platelets Suite – – – [10] – – – 10 9 "
    )
    assert "Drive [120] – – – – – – 120 90 Hall 55? " in second and "Suite" not in second


def test_a_morning_with_nothing_to_book_says_so_and_the_laboratory_may_be_idle(runs, tmp_path):
    idle = dispatch_of(replace(runs[3].problem, stock=runs[3].problem.stock.iloc[:0]), [], 4)
    summary, donors = page_words([runs[2], idle], tmp_path)
    assert "Donors to book today None." in donors and f"To make at {LAB} no donations expected" in summary


def test_a_cost_that_sessions_share_is_shown_once(tmp_path):
    links = [*SESSIONS[:3], link("Hall", LAB, fixed_cost=70), SESSIONS[4]]
    booked = [session("order", 2, CALLS, 6, "O-"), session("firm", 2, HALL, 5), session("order", 3, HALL, 60)]
    rows = csv_rows(service(booked, links)[3:], tmp_path, "link", "fixed_cost")
    assert rows == [("Donors>Hall", "70.0"), ("call", "0.0")]


def test_with_no_notice_the_page_stays_simple_and_shows_a_fixed_cost(tmp_path):
    page = page_words([with_vans(red_cells(), fixed_cost={"donors>hall": 250})], tmp_path)[1]
    assert page.endswith("ready 2025-07-03 Town Hall collects Fixed cost 250 EUR") and "book" not in page


def test_eight_weeks_of_forty_sites_take_about_a_page_a_week(tmp_path):
    pages = [page for page in page_words(many_drives(40), tmp_path) if "Calendar of donors" in page]
    assert 9 <= len(pages) <= 10
    assert all("Week of " in page and "is to book today" in page for page in pages)
    assert " ".join(pages).split("Today's sessions")[0].count("Hall 39") == 9


def test_the_laboratory_is_told_all_at_most_or_none(runs, tmp_path):
    page = page_words(runs, tmp_path)[-1]
    # 30 on their way and 50 × 0.8 of the donors' mix, and 4 × 0.5 of O-.
    assert "Expect about 72 donations of whole blood today. O- O+ A+ 9 35 28 Red cells" in page
    goes = "Store, ready 2025-07-02"
    assert (
        f"O- ALL 9 {goes} O+ ALL 35 {goes} A+ AT MOST 20 20 {goes} Platelets About 4 donations give" in page
    )
    assert f"O+ AT MOST 5 5 {goes} any group AT MOST 2 MORE 2 {goes} Plasma Make NONE today" in page


def test_a_group_with_no_line_is_none_and_only_its_last_line_can_be_all(runs, tmp_path):
    run = dispatch_of(runs[0].problem, [make("O+", 30, 10.0), make("O+", 60, 5.0)], 1)
    assert [line.words for line in to_make(DispatchFigures.of(run))] == ["at most 30", "all the rest"]
    assert "O-, A+ NONE" in page_words([run], tmp_path)[-1]


def test_a_product_with_no_orders_is_never_none(runs, tmp_path):
    page = page_words([runs[0], failed(runs[2], "Stale."), runs[3]], tmp_path)[-1]
    assert "Each pool is of one group. NOT ON THIS SHEET" in page
    assert "Plasma NO ORDERS: make it as usual." in page and "NONE" not in page


def test_each_page_says_what_its_own_readers_do_about_a_failure(runs, tmp_path):
    summary, donors, *_, laboratory = page_words([runs[0], failed(runs[2], "Stale."), runs[3]], tmp_path)
    assert "plasma. The store must telephone each hospital" in summary
    assert "plasma. For that, booked sessions go ahead" in donors
    assert "plasma. For that, the laboratory must work as usual" in laboratory
    assert "telephone" not in donors + laboratory


@pytest.mark.parametrize(
    ("code", "heading"), [(Code.NO_DIARY, "NO DIARY"), (Code.PLACEHOLDER_BOOKINGS, "DONORS NOT CONFIRMED")]
)
def test_the_donor_planner_is_told_that_the_diary_is_not_the_real_one(runs, tmp_path, code, heading):
    run = replace(runs[3], findings=(Finding(code, "", "Export it.", Severity.ACT_TODAY),))
    assert f"{heading}. Export it." in page_words([run], tmp_path)[1]


def test_a_product_whose_donations_have_no_orders_is_never_none(runs, tmp_path):
    plasma = replace(runs[2], findings=(Finding(Code.DONATIONS_FAILED, "", "None.", Severity.ACT_TODAY),))
    morning = [plasma, failed(runs[3], "Stale.")]
    summary, page = page_words(morning, tmp_path)
    assert "NO ORDERS for whole blood. Sessions that are booked go ahead" in page
    assert "Plasma NO ORDERS: make it as usual." in page and "to be made" not in summary
    assert csv_rows(morning, tmp_path, "action", "units", "note")[-1] == ("make", "", "as usual")
    assert todays_work(DispatchFigures.of(plasma)) == "make it as usual and send 0 units"


def test_the_donor_planner_is_told_of_a_gap_in_the_diary_and_of_a_changed_booking(runs, tmp_path):
    line = ChangedLine("; ".join(HALL), "Hall", LAB, "", 70, 60, "2025-07-03")
    gap = Finding(Code.BOOKING_NOT_IN_DIARY, "", "Add it.", Severity.ACT_TODAY)
    page = page_words([replace(amended(runs[3], line), findings=(gap,))], tmp_path)[1]
    assert "BOOKINGS MISSING FROM THE DIARY. Add it." in page
    assert "Hall, whole blood, any group, to book for 2025-07-03: from 70 to 60." in page


def test_the_csv_and_the_workbook(runs, tmp_path):
    rows = csv_rows(
        runs, tmp_path, "action", "product", "link", "for_date", "units", "expected_units", "note"
    )
    assert {
        ("book", "whole blood", "Donors>Drive", "2025-07-07", "120", "90.0", ""),
        ("order", "red cells", "purchase", "2025-07-02", "8", "8.0", ""),
        ("make", "red cells", MADE[0], "", "70", "35.0", "all"),
        ("make", "plasma", "", "", "0", "", "none"),
    } <= set(rows)
    assert sum(int(row[4]) for row in rows if row[0] == "book") == 6 + 60 + 120 + 10
    book = openpyxl.load_workbook(written(runs, tmp_path / "sheet.xlsx"))
    assert book.sheetnames == ["Summary", "Collections", "Imports", "Laboratories"]
    assert {"[60]", "45?", "closed"} <= {cell for row in book["Collections"].values for cell in row}


def test_an_amendment_to_production_voids_the_laboratorys_page_and_is_no_van(runs, tmp_path):
    line = ChangedLine(MADE[0], LAB, "Store", "A+", 28, 20)
    summary, *_, page = page_words([amended(runs[0], line), *runs[1:]], tmp_path)
    assert f"To make at {LAB} 2025-06-30 07:42 red cells: run 1 or lower" in summary
    assert "An earlier copy is void" in page and "Read these again: red cells (A+)." in page


def test_the_headline_is_the_decision_of_the_day(runs):
    figures = list(map(DispatchFigures.of, runs))
    assert [(one.label, one.value) for one in headline(figures[3])] == [
        ("Book", 186),
        ("Today", 54),
        ("Separate", 72),
    ]
    assert [one.label for one in headline(figures[2])][:2] == ["Make", "Send"]
    assert list(map(todays_work, figures[1:])) == [
        "book 10 donors, make about 7 units and send 0 units",
        "make about 0 units and send 0 units",
        "book 186 donors",
    ]
    together = {column.heading: column.values for column in all_products(figures).columns}
    assert (together["book"], together["make"]) == ([None, 10, None, 186], [64, 7, 0, None])
    assert "hospital" not in str(dispatch_overview(runs[3]))


def test_the_report_of_donations_has_no_shelves_or_vans(runs):
    page = dispatch_page(runs[3])
    assert "The laboratories make\n    red cells, platelets and plasma" in page and "<td>[60]</td>" in page
    assert "Days of stock" not in page and "replay" not in page.split("<main")[1]
    assert "What to make today" in dispatch_page(runs[0])
