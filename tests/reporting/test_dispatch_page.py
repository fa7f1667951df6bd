"""A dispatch's report in a browser."""

from dataclasses import replace

import pytest

import bloodnet
from bloodnet.findings import Code, Finding
from bloodnet.reporting.dispatch.page import dispatch_page
from bloodnet.stock.amendments import Amendment, AmendmentCost
from tests.reporting.dispatches import many_hospitals, platelets, red_cells, typed_dispatch
from tests.reporting.pages import drawn, hovers, spills
from tests.stock_regions import RED_CELLS_ON_HAND, one_store


@pytest.fixture
def report(visit, tmp_path):
    def open_report(*arguments, **more):
        (tmp_path / "dispatch.html").write_text(dispatch_page(*arguments, **more), encoding="utf-8")
        return visit(tmp_path / "dispatch.html")

    return open_report


def words(page, part):
    return " ".join(page.inner_text(part).split())


def rows(page, table):
    return [
        " ".join(row.split()) for row in page.locator(f"{table} tbody tr:not([hidden])").all_inner_texts()
    ]


def test_three_hospitals(report):
    page = report(
        red_cells(
            assumptions=("An expired unit costs 50.",),
            findings=(Finding(Code.STALE_STOCK, "stock", "Check the count."),),
        )
    )
    parts = [part.get_attribute("id") for part in page.locator("section, footer").all()]
    assert parts == [
        "answer",
        "stock",
        "risk",
        "expiry",
        "collections",
        "vans",
        "why",
        "replay",
        "assumptions",
        "audit",
    ]
    assert drawn(page) == ["days", "expiry", "outlook"]
    assert words(page, "h1") == "Red cells: orders for Tuesday 2025-07-01"
    assert words(page, ".lead") == (
        "Collect 30 units, import 4 and send 13 units on 5 vans. "
        "Birch Clinic is most at risk: its chance of running short today for O+ patients is 60.0%. "
        "Of today's stock, about 1 unit would expire if left in place."
    )
    assert "Check the count." in words(page, "#answer")
    assert "optimal" not in page.content().lower()
    assert spills(page) == []


def test_days_of_stock_by_group_and_by_shelf(report):
    page = report(red_cells())
    # Three hospitals use 6 of each group a day. There are 13 of O- and 18 of O+.
    assert words(page, "#chart-days") == "O- 2.2 days O+ 3.0 days"
    assert rows(page, "#shelf-table") == [
        "North Hub 1 0.1 0 0.2",
        "Main Store 2 0.2 0.3 0",
        "Birch Clinic 3 0.8 1.0 0.5",
        "Ash General 8 2.0 3.0 1.0",
        "Cedar Isle 17 4.2 1.5 7.0",
    ]
    coloured = page.locator("#shelf-table td:is(.shade-4, .sky)").all()
    assert [cell.get_attribute("title") for cell in coloured] == [
        "2 units, 70.0% chance of running short",
        "1 unit, 60.0% chance of running short",
        "6 units, 1.00 may expire",
        "2 units, 30.0% chance of running short",
    ]


def test_who_is_at_risk_what_expires_and_what_to_collect(report):
    page = report(red_cells())
    assert [row.split(" O")[0] for row in rows(page, "#risk")] == [
        "Birch Clinic",
        "Ash General",
        "Birch Clinic",
    ]
    assert hovers(page, "#chart-expiry .day") == [
        "Thu 2025-07-03: 3 would expire unless moved, 5 others",
        "Sun 2025-07-06: 12 others",
        "Fri 2025-07-11: 6 others",
        "Mon 2025-07-21: 5 others",
    ]
    heights = [mark.bounding_box()["height"] for mark in page.locator("#chart-expiry .mark").all()]
    assert [12 * height / heights[2] for height in heights] == pytest.approx([3, 5, 12, 6, 5], abs=0.05)
    assert hovers(page, "#chart-outlook .day")[:3] == [
        "Tue 2025-07-01: 30 to collect today, 4 to import",
        "Wed 2025-07-02: 12 to collect later",
        "Thu 2025-07-03: 0",
    ]


def test_amendments_reasons_stores_and_each_hospitals_why(report):
    run, cost = red_cells(), AmendmentCost(0, 0, 0, 0)
    said = Amendment(6, "<b>jo", "2025-07-01 06:10:00", "keep store>C", "<i>it has left", (), cost)
    page = report(replace(run, problem=replace(run.problem, amendments=(said,))))
    amended = 'AMENDED by <b>jo at 2025-07-01 06:10 UTC, from run 6: keep store>C. Why: "<i>it has left"'
    assert amended in words(page, "#answer")
    assert rows(page, "#store-table") == ["Main Store 2 2 0", "North Hub 1 0 1"]
    assert "cover 13 patients may need them before the next van" in words(page, "#vans")
    page.locator("#why summary").last.click()
    assert "From Main Store it gets 3 O- and 2 O+, arriving on Wednesday 2025-07-02" in words(page, "#why")
    assert spills(page) == []


def test_a_year_of_expiry_dates_is_drawn_by_the_week(report):
    stock = [("store", "", days, 1, "") for days in range(364)]
    page = report(typed_dispatch({"A": "Ash"}, stock, [], groups=("",)))
    assert [text.split(": ")[1] for text in hovers(page, "#chart-expiry .day")] == ["7 others"] * 52
    assert spills(page) == []


def test_no_groups_and_nothing_at_all(report):
    assert rows(report(platelets()), "#shelf-table")[-1] == "Cedar Isle 5 2.5"
    text = words(report(typed_dispatch({"A": "Ash"}, [], [])), "main")
    assert "The shelves are empty." in text
    assert "Nothing is to be collected in the next 14 days." in text


def test_a_what_if_is_marked_and_names_stay_text(report):
    names = {key: f'</td><script>window.obeyed=1</script><i>{key}"' for key in ("hall", "store", "A", "B")}
    page = report(red_cells(names=names, changes=("close <u>lab",), product="<b>cells"), red_cells(run_id=6))
    assert page.evaluate("window.obeyed") is None
    assert page.locator("main :is(b, i, u, script)").count() == 0
    assert all(name in words(page, "main") for name in names.values())
    assert "This is a what-if. Do not carry it out. It assumes: close <u>lab." in words(page, "#answer")
    assert "Against the latest dispatch" in words(page, "#answer")


def test_2000_hospitals_can_be_mailed_and_each_can_be_found(report, tmp_path):
    page = report(many_hospitals(2000))
    assert (tmp_path / "dispatch.html").stat().st_size < 2_000_000
    assert (len(rows(page, "#shelf-table")), len(rows(page, "#risk-table"))) == (100, 15)
    assert "These are 100 of 2,000 hospitals" in words(page, "#why")
    page.fill("#shelf-table input", "hospital 1999")
    assert [row[:13] for row in rows(page, "#shelf-table")] == ["Hospital 1999"]
    assert spills(page) == []


def test_a_stored_dispatch_and_a_what_if_are_reported_from_the_database(visit, sqlite, tmp_path):
    (run,) = bloodnet.dispatch(one_store(tmp_path / "bank"), product="red cells", db=sqlite)
    (what_if,) = bloodnet.dispatch("bank", product="red cells", close=["Lab"], db=sqlite)
    answer = words(visit(bloodnet.report(run.run_id, tmp_path / "1.html", db=sqlite)), "#answer")
    assert f"In stock {RED_CELLS_ON_HAND} units" in answer
    assert f"send {run.shipments['units'].sum()} units" in answer
    answer = words(visit(bloodnet.report(what_if.run_id, tmp_path / "2.html", db=sqlite)), "#answer")
    assert "Collect 0 units" in answer
    assert "Against the latest dispatch Run 1 Run 2" in answer


def test_the_latest_replay_of_the_same_product_is_drawn(visit, sqlite, tmp_path):
    runs = {run.product: run.run_id for run in bloodnet.dispatch(one_store(tmp_path / "bank"), db=sqlite)}
    bloodnet.replay("bank", days=7, product="platelets", hospital_days=0.5, store_days=1, db=sqlite)
    page = visit(bloodnet.report(runs["red cells"], tmp_path / "1.html", db=sqlite))
    assert "no replay yet" in words(page, "#replay")
    page = visit(bloodnet.report(runs["platelets"], tmp_path / "2.html", db=sqlite))
    stored = bloodnet.sql("SELECT * FROM replay_summary ORDER BY policy", db=sqlite)
    assert stored["short"].nunique() == 2
    for figure in ("short", "expired", "cost"):
        ours, rule = (f"{total:,.0f}" for total in stored[figure])
        assert words(page, f"#chart-replay-{figure} .legend") == f"bloodnet {ours} the rule {rule}"
        assert len(hovers(page, f"#chart-replay-{figure} .dot")) == 2 * 7
    assert "may be luck" in words(page, "#replay")
    assert spills(page) == []
