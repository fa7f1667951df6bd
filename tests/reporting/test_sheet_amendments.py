"""An amended sheet says so, and tells the floor what differs from the pages that it has."""

from dataclasses import replace

import openpyxl
import pytest

from bloodnet.errors import InputError
from bloodnet.stock.amendments import Action, AmendedLink, Amendment, AmendmentCost, ChangedLine, FixedUnits
from tests.reporting.dispatches import changed, failed, typed_dispatch
from tests.reporting.sheets import csv_rows, page_words, written

HOSPITALS = {"A": "Ash", "B": "Birch", "D": "Dale", "E": "Elm"}
STOCK = [("store", "O-", 9, 1, f"W{number}") for number in range(1, 7)]
DONORS = ["donors>hall", "hall>store"]


def morning(donors=30, product="red cells", run_id=7, **units):
    sent = [(f"store>{to}", "O-", 9, count) for to, count in units.items()]
    return typed_dispatch(HOSPITALS, STOCK, sent, [(0, DONORS, None, donors)], product=product, run_id=run_id)


def amendment(why="=flood & ice", at="07:42", **actions):
    links = tuple(
        AmendedLink(f"store>{to}", action, (FixedUnits("O-", 2),) * (action is Action.SEND))
        for to, action in actions.items()
    )
    what = "; ".join(f"{link.action} {link.link}" for link in links)
    return Amendment(7, "pat", f"2025-07-01 {at}:10", what, why, links, AmendmentCost(0, 0, 0, 0))


@pytest.fixture(scope="module")
def runs():
    """Ash's van is kept, Birch's cancelled, and Dale's given Birch's bag. Elm's has only plasma."""
    before = [morning(A=1, B=1, D=1), morning(product="plasma", run_id=8, E=1)]
    made = amendment(A=Action.KEEP, B=Action.CANCEL, D=Action.SEND)
    lines = (
        ChangedLine("; ".join(DONORS), "hall", "store", "", 30, 25),
        ChangedLine("store>B", "store", "B", "O-", 1, 0),
        ChangedLine("store>D", "store", "D", "O-", 1, 2),
    )
    red_cells = changed(morning(25, run_id=9, A=1, D=2), ["cover", "firm"], network=before[0].network)
    return before, [
        changed(red_cells, amendments=(replace(made, changed_lines=lines),)),
        changed(replace(before[1], run_id=10), amendments=(replace(made, amends=8),)),
    ]


def test_every_page_is_marked_and_the_summary_lists_each_amendment_once(runs, tmp_path):
    summary, _, ash, birch, dale, _ = pages = page_words(runs[1], tmp_path)
    assert all("AMENDED 2025-07-01 07:42 UTC" in page for page in pages)
    what = "keep store>A; cancel store>B; send store>D"
    assert f"2025-07-01 07:42 pat {what} (red cells, plasma) =flood & ice" in summary
    assert summary.count("pat ") == 1 and "PLANNED AGAIN" not in summary
    assert "Van: Main Store to Birch CANCELLED 4" in summary and "CANCELLED. DO NOT SEND." in birch
    assert "Van: Main Store to Ash red cells 1 PACKED OR GONE: red cells" in summary
    assert [page for page in pages if "PACKED OR GONE: red cells. DO NOT PICK AGAIN." in page] == [ash]
    assert "firm order: =flood & ice" in dale and "Take off" not in str(pages)


def test_a_cancelled_link_that_had_no_load_has_only_a_line(tmp_path):
    run = changed(morning(A=1), network=morning(A=1, B=1).network, amendments=(amendment(B=Action.CANCEL),))
    summary, *others = page_words([run], tmp_path)
    assert "Main Store to Birch, by store>B CANCELLED: red cells" in summary and len(others) == 2


def test_the_workbook_and_the_csv_are_marked_too(runs, tmp_path):
    for tab in openpyxl.load_workbook(written(runs[1], tmp_path / "sheet.xlsx", earlier=runs[0])):
        assert (tab["A2"].value, tab.print_title_rows) == ("AMENDED 2025-07-01 07:42 UTC", "$1:$2")
        assert "f" not in {cell.data_type for row in tab.iter_rows() for cell in row}
    rows = csv_rows(runs[1], tmp_path, "to", "amended", "amendment", "firm_reason")
    assert rows[2:] == [("A", "yes", "keep", ""), ("D", "yes", "send", "'=flood & ice"), ("E", "yes", "", "")]


def test_only_the_changed_lists_are_reprinted_with_what_to_take_off_and_add(runs, tmp_path):
    before, after = runs
    summary, collections, ash, birch, dale, elm = page_words(after, tmp_path, earlier=before[:1])
    void = "2025-07-01 07:42 red cells: run 7 or lower"
    assert summary.split("Void copies have Pages ")[1].startswith(
        f"Collections {void} 2 Van: Main Store to Birch {void} 4 Van: Main Store to Dale {void} 5 List"
    )
    assert all("exactly red cells: run 7 · plasma: run 10" in page for page in (birch, dale))
    assert "by store>B" not in summary
    assert "07:42 UTC. Town Hall, red cells, any group, for Main Store: from 30 to 25." in collections
    assert "CANCELLED. DO NOT SEND." in birch and "Take off 1 of red cells O- (neg) ☐ W2 exp" in birch
    assert "Add 1 of red cells O- (neg) ☐ W2 exp 2025-07-10 Box of red cells: 2 units" in dale
    assert "Take off" not in dale and "CHANGED" not in ash + elm


def test_a_reopened_van_is_no_longer_kept_and_nothing_needs_reprinting(tmp_path):
    before = morning(A=1)
    made = (replace(amendment(A=Action.KEEP), is_carried=True), amendment(at="08:00", A=Action.REOPEN))
    pages = page_words([changed(before, amendments=made)], tmp_path, earlier=[before])
    assert "No amendment has changed a list" in pages[0] and "AMENDED 2025-07-01 08:00" in pages[-1]
    assert "PACKED OR GONE" not in str(pages)


def test_a_product_that_fails_now_is_not_unpacked_and_one_that_failed_is_added(runs, tmp_path):
    red_cells, plasma = runs[0]
    assert "Take off" not in str(page_words([red_cells, failed(plasma, "No.")], tmp_path, earlier=runs[0]))
    assert "Add 1 of plasma" in page_words(runs[0], tmp_path, earlier=[failed(plasma, "No.")])[-1]


def test_earlier_runs_of_another_region_are_refused(runs, tmp_path):
    with pytest.raises(InputError, match="one region for one date"):
        written(runs[1], tmp_path / "sheet.html", earlier=[replace(runs[0][0], region="Hill")])
