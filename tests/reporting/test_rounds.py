"""Rounds, fixed costs, urgent deliveries and next vans, on the sheet, the screen and the report."""

import html
import re
from dataclasses import replace

import pytest

from bloodnet.reporting.dispatch import deliveries
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.dispatch.overview import headline
from bloodnet.reporting.dispatch.page import dispatch_page
from bloodnet.stock.amendments import Action, ChangedLine
from tests.reporting.dispatches import changed, day, typed_dispatch, with_vans
from tests.reporting.sheets import csv_rows, page_words, written
from tests.reporting.test_sheet_amendments import amendment

HOSPITALS = {"A": "Ash", "B": "Birch", "D": "Dale", "E": "Elm"}
NORTH = "<b>north</b>"
TERMS = {
    "rounds": {NORTH: 100},
    "round": dict.fromkeys(["store>A", "store>B", "store>D", "A>E"], NORTH),
    "fixed_cost": {"store>A": 10, "store>B": 20, "store>D": 30, "store>E": 55},
    "urgent_cost": {"store>B": 200, "store>D": 300},
}


def morning(product="red cells", run_id=7, more=(), **units):
    stock = [(at, "O-", 9, 1, f"{product[0].upper()}{at}{n:03}") for at in ("store", "A") for n in range(200)]
    sent = [*((f"store>{to}", "O-", 9, count) for to, count in units.items()), *more]
    return typed_dispatch(HOSPITALS, stock, sent, groups=("O-", "O+"), product=product, run_id=run_id)


@pytest.fixture(scope="module")
def runs():
    """The round costs 100 + 10 + 20 + 30, and Elm's own van 55."""
    urgent = {
        "urgent_probability": {("B", "O-"): 0.5, ("B", "O+"): 0.2, ("D", "O-"): 0.001},
        "expected_urgent": {("B", "O-"): 0.75, ("B", "O+"): 0.25},
        "expected_urgent_cost": {("B", "O-"): 150.0, ("B", "O+"): 50.0},
        "next_van": {"A": day(3), "B": day(3), "E": day(1)},
    }
    later = {"urgent_probability": {("B", "O-"): 0.5}, "next_van": {"A": day(2), "B": day(6)}}
    return [
        with_vans(morning(A=2, B=1, E=4), shelves=urgent, **TERMS),
        with_vans(morning("plasma", 8, A=3, D=1), shelves=later, **TERMS),
    ]


def rows(listing):
    return list(zip(*(column.cells() for column in listing.columns), strict=True))


def test_a_rounds_first_page_has_every_drop_and_a_place_to_sign(runs, tmp_path):
    summary, *pages = page_words(runs, tmp_path)
    first = next(page for page in pages if "Round:" in page)
    assert f"Round: {NORTH}, from Main Store" in first and "3 drops: red cells 3, plasma 4." in first
    table = first[first.index("received by") : first.index("Loaded by")]
    assert re.findall(r"Ash|Birch|Dale|Elm|☐ [a-z ]+: \d", table) == [
        *("Ash", "☐ red cells: 2", "☐ plasma: 3", "Birch", "☐ red cells: 1", "Dale", "☐ plasma: 1")
    ]
    assert table.count("°C") == 4 and "Next van expected: 2025-07-03 (Thu) Birch" in table
    assert "To Ash; Birch; Dale" in summary and "Van: Main Store to Elm" in summary


def test_small_drops_take_fewer_pages_on_a_round(runs, tmp_path):
    apart = [morning(A=2, B=1, E=4), morning("plasma", 8, A=3, D=1)]
    assert len(page_words(runs, tmp_path)) < len(page_words(apart, tmp_path)) == 5


def test_every_bag_is_under_its_own_hospitals_name_on_its_own_page(tmp_path):
    run = with_vans(morning(A=70, B=5, D=61), **TERMS)
    listed = {}
    for page in page_words([run], tmp_path)[1:]:
        before, *bands = re.split(r"For (Ash|Birch|Dale)", page)
        assert "Rstore" not in before
        for name, text in zip(bands[::2], bands[1::2], strict=True):
            listed.setdefault(name, []).extend(re.findall(r"Rstore\d+", text))
    assert listed == {HOSPITALS[to]: list(bags) for to, bags in run.bags.groupby("to")["unit_id"]}


def test_what_a_round_picks_up_is_packed_from_a_page_of_its_own(tmp_path):
    run = with_vans(morning(B=1, more=[("A>E", "O-", 9, 2)]), **TERMS)
    _, driver, at_ash = page_words([run], tmp_path)
    assert "Elm, from Ash ☐ red cells: 2" in driver and "RA000" not in driver
    assert "RA000" in at_ash and f"round {NORTH} calls for it" in at_ash


def test_the_csv_has_the_round_in_its_place(runs, tmp_path):
    assert sorted(set(csv_rows(runs, tmp_path, "to", "round"))) == [*((to, NORTH) for to in "ABD"), ("E", "")]
    assert written(runs, tmp_path / "a.csv").read_text("utf-8").splitlines()[0].split(",")[25] == "round"


def test_the_summary_counts_a_shared_van_once(runs, tmp_path):
    summary = page_words(runs, tmp_path)[0]
    assert "Send 2 vans with 4 drops, at a fixed cost of 215 EUR." in summary
    assert "expect 1.00 units today, for about 200 EUR." in summary
    assert "urgent delivery today: Birch 80.0%." in summary  # 1 − 0.5 × 0.8 × 0.5
    days = "2025-07-02 (Wed): Elm. • 2025-07-03 (Thu): Ash. • 2025-07-04 (Fri): Birch."
    assert f"They are not promised. • {days} • None in sight: Dale." in summary


def test_the_screens_figures(runs):
    red_cells, plasma = map(DispatchFigures.of, runs)
    assert rows(deliveries.trips(deliveries.Deliveries([red_cells, plasma]))) == [
        (NORTH, "3", "3", "4", "160"),
        ("Main Store to Elm", "1", "4", "0", "55"),
    ]
    said = {figure.label: f"{figure.shown} {figure.detail}" for figure in headline(red_cells)}
    assert said["Send"] == "7 units on 2 vans with 3 drops" and said["Vans"].startswith("185 EUR")
    assert said["Urgent"] == "1.00 units expected to be fetched today, for about 200 EUR"
    assert [row[:3] for row in rows(deliveries.urgent(deliveries.Deliveries([red_cells])))] == [
        ("Birch", "1", "60.0%")
    ]


def test_where_vans_are_free_only_a_long_wait_is_news(tmp_path):
    run = with_vans(morning(A=1), shelves={"next_van": dict.fromkeys("ABE", day(1)) | {"D": day(3)}})
    figures = DispatchFigures.of(run)
    assert [row[:2] for row in rows(deliveries.next_vans(figures))] == [("Dale", "2025-07-04 (Fri)")]
    assert {"Vans", "Urgent"}.isdisjoint(figure.label for figure in headline(figures))
    assert not re.search("fixed cost|rgent|Next van", page_words([run], tmp_path)[0])
    assert not len(deliveries.next_vans(DispatchFigures.of(morning(A=1))))  # as an earlier release stored it


def test_the_report_has_all_products_trips_and_a_clinic_that_rightly_holds_none(runs):
    terms = TERMS | {"maximums": [("D", "", 0), ("A", "O-", 300)], "shelves": {"next_van": {"A": day(2)}}}
    page = dispatch_page(with_vans(morning(A=2, B=1, D=0, E=4), **terms), others=runs[1:])

    def table(name):
        body = page.split(f'id="{name}-table"')[1].split("<tbody>")[1].split("</tbody>")[0]
        return [html.unescape(re.sub("<[^>]*>", " ", row)).split() for row in body.split("</tr>")[:-1]], body

    assert table("trip")[0][0] == [NORTH, "3", "3", "4", "160"] and NORTH not in page
    assert table("limit")[0] == [["Ash", "O-", "202", "300"], ["Dale", "all", "0", "0"]]
    assert table("shelf")[0][-1][:4] == ["Dale", "(by", "urgent", "delivery)"]
    assert "shade" not in table("shelf")[1] and "Dale" not in table("next-van")[1]


def amended(before, made, **units):
    network = with_vans(before, **TERMS).network
    after = with_vans(morning(run_id=9, **units), **TERMS)
    return changed(after, network=network, amendments=(made,))


def test_an_amended_round_is_void_as_a_whole_and_marks_each_drop(tmp_path):
    before = morning(A=1, B=1, D=1, E=1)
    lines = (
        ChangedLine("store>B", "store", "B", "O-", 1, 0),
        ChangedLine("store>D", "store", "D", "O-", 1, 2),
    )
    made = replace(amendment(A=Action.KEEP, B=Action.CANCEL, D=Action.SEND), changed_lines=lines)
    after = amended(before, made, A=1, D=2, E=1)
    summary, *pages = page_words([after], tmp_path, earlier=[with_vans(before, **TERMS)])
    assert summary.count("run 7 or lower") == 1
    assert "from Main Store 2025-07-01 07:42 red cells: run 7 or lower" in summary
    text = " ".join(page for page in pages if "Round:" in page)
    driver, ash, birch, dale = re.split(r"For (?:Ash|Birch|Dale) Link", text)
    assert "An earlier copy is void" in driver and "2 drops" in driver
    assert re.search("Ash .*PACKED OR GONE.* Birch None on this sheet CANCELLED Dale .*CHANGED", driver)
    assert "DO NOT PICK AGAIN" in ash and "CHANGED" not in ash
    assert (
        "CANCELLED. DO NOT SEND: red cells." in birch
        and "Take off 1 of red cells O- (neg) ☐ Rstore001" in birch
    )
    assert "Add 1 of red cells O- (neg) ☐ Rstore001" in dale


def test_a_round_with_no_drop_left_is_cancelled(tmp_path):
    lines = (ChangedLine("store>B", "store", "B", "O-", 1, 0),)
    after = amended(morning(B=1, E=1), replace(amendment(B=Action.CANCEL), changed_lines=lines), E=1)
    [page] = (page for page in page_words([after], tmp_path)[1:] if "Round:" in page)
    assert "from Main Store CANCELLED. DO NOT SEND. CHANGED" in page and "Loaded by" not in page


def test_a_round_with_one_packed_drop_does_not_outlast_a_new_plan(tmp_path):
    made = replace(amendment(A=Action.KEEP, E=Action.KEEP), replanned_at="2025-07-01 08:00:00")
    summary = page_words([amended(morning(A=1, B=1, E=1), made, A=1, B=1, E=1)], tmp_path)[0]
    assert "packed or gone by then (Van: Main Store to Elm)." in summary
