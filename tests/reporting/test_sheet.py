"""The morning's sheet: what it lists, and how it prints from a browser and from a spreadsheet."""

import csv
import re
import shutil
import subprocess
from dataclasses import replace

import openpyxl
import pytest

from bloodnet.errors import InputError
from bloodnet.findings import Code, Finding
from bloodnet.reporting.dispatch.sheet import write_sheet
from tests.reporting.dispatches import failed, many_hospitals, platelets, red_cells, typed_dispatch
from tests.reporting.pages import spills
from tests.stock.problems import planned, random_problem

STAMP = "Vale · Tuesday 2025-07-01 · red cells: run 7 · platelets: run 8"
NAMES = {"store": "=1+1 R&G &P [a/b]'", "hub": "=1+1 r&g &p [a:b]", "A": "<b>A</b>", "B": "<r>B</r>"}


def written(dispatches, path):
    write_sheet(dispatches, path)
    return path


def csv_rows(dispatches, folder, *columns):
    with written(dispatches, folder / "sheet.csv").open(encoding="utf-8-sig", newline="") as file:
        return [tuple(row[column] for column in columns) for row in csv.DictReader(file)]


@pytest.fixture(params=["html", "xlsx"])
def printed(request, tmp_path, tmp_path_factory):
    """Prints a sheet, and gives the words on each page."""
    if missing := [
        name for name in ["pdftotext", *["soffice"] * (request.param == "xlsx")] if not shutil.which(name)
    ]:
        pytest.skip(f"no {missing[0]} on PATH to print the sheet with")

    def output(*command):
        return subprocess.run(command, check=True, capture_output=True, encoding="utf-8", cwd=tmp_path).stdout

    def pages(dispatches):
        file = written(dispatches, tmp_path / f"sheet.{request.param}")
        if request.param == "html":
            request.getfixturevalue("visit")(file).pdf(path=tmp_path / "sheet.pdf", prefer_css_page_size=True)
        else:
            profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'office').as_uri()}"
            output("soffice", profile, "--headless", "--convert-to", "pdf", file)
        assert "(A4)" in output("pdfinfo", "sheet.pdf")
        return [
            " ".join(page.split())
            for page in output("pdftotext", "-layout", "sheet.pdf", "-").split("\f")[:-1]
        ]

    return pages


def test_every_order_is_a_row_and_no_bag_is_listed_twice(tmp_path):
    columns = ("run", "action", "from", "to", "blood_group", "expiry", "units", "arrives", "bags", "note")
    assert [",".join(row) for row in csv_rows([red_cells(), platelets()], tmp_path, *columns)] == [
        "7,collect,hall,store,,,30,2025-07-03,,",
        "7,import,abroad,store,O-,,4,2025-07-03,,",
        "7,send,store,C,O-,2025-07-21,3,2025-07-02,W200,2 with no number",
        "7,send,store,C,O+,2025-07-11,2,2025-07-02,W001; W002,",
        "8,send,store,C,,2025-07-04,5,2025-07-02,,",
        "7,send,store,hub,O+,2025-07-11,3,2025-07-01,W003; W004; W005,",
        "7,send,hub,A,O+,2025-07-11,2,2025-07-01,W100,1 arriving this morning from Main Store",
        "7,send,hub,B,O+,2025-07-11,1,2025-07-01,,1 arriving this morning from Main Store",
        "7,transfer,A,B,O-,2025-07-03,2,2025-07-01,W300 \N{MULTIPLICATION SIGN}2,",
    ]


def test_a_bag_that_is_still_in_testing_is_not_picked(tmp_path):
    dispatch = red_cells()
    stock = dispatch.problem.stock.copy()
    stock.loc[stock["unit_id"] == "W100", "available"] = stock["expiry"].max()
    dispatch = replace(dispatch, problem=replace(dispatch.problem, stock=stock))
    rows = csv_rows([dispatch], tmp_path, "to", "bags", "note")
    assert ("A", "", "2 arriving this morning from Main Store") in rows


@pytest.mark.parametrize("seed", range(8))
def test_planned_orders_pick_only_bags_that_are_on_the_senders_shelf(seed, tmp_path):
    problem = random_problem(seed)
    bags = problem.stock.loc[problem.stock.index.repeat(problem.stock["units"])].reset_index(drop=True)
    bags = bags.assign(units=1, unit_id=[f"W{n}" for n in bags.index])
    problem = replace(problem, stock=bags)
    dispatch = replace(red_cells(), problem=problem, tables=planned(problem).tables)
    lots = {bag.unit_id: (bag.facility, bag.blood_group, str(bag.expiry.date())) for bag in bags.itertuples()}
    columns = ("action", "from", "blood_group", "expiry", "units", "bags", "note")
    sent = 0
    for action, *lot, units, listed, note in csv_rows([dispatch], tmp_path, *columns):
        if action in ("send", "transfer"):
            picked = listed.split("; ") if listed else []
            assert [lots.pop(bag) for bag in picked] == [tuple(lot)] * len(picked)
            assert len(picked) + int(note.split(" arriving")[0] or 0) == int(units)
            sent += int(units)
    assert sent == dispatch.shelves["sent"].sum()


def test_a_van_to_a_page_and_the_date_and_runs_on_each(printed):
    long_list = [("store", "O+", 10, 1, f"X0000 25 {n:06}") for n in range(300)]
    plasma = typed_dispatch(
        {"D": "Dale"}, long_list, [("store>D", "O+", 10, 300)], product="plasma", run_id=9
    )
    pages = printed(
        [red_cells(findings=(Finding(Code.STALE_STOCK, "stock", "Check the count."),)), platelets(), plasma]
    )
    assert all(f"{STAMP} · plasma: run 9" in page and "WHAT-IF" not in page for page in pages)
    summary, collections, imports, *vans = pages
    assert "Units to collect: red cells 30. To import: red cells 4. Send 5 vans and 1 transfer." in summary
    assert "Warning: red cells: Check the count." in summary
    assert "Town Hall red cells any 30 Main Store, ready 2025-07-03" in collections
    assert "Imports red cells O- 4 Main Store, ready 2025-07-03" in imports
    titles = [re.findall(r"(?:Van|Transfer) \d:", page) for page in vans]
    spread = titles.count(["Van 2:"])
    assert spread > 1
    assert titles == [["Van 1:"], *[["Van 2:"]] * spread, ["Van 3:"], ["Van 4:"], ["Van 5:"], ["Transfer 1:"]]
    assert "Main Store to Cedar Isle 10 units: red cells 5, platelets 5. Arrives on Wednesday" in vans[0]
    assert "red cells O+ 2025-07-11 2 W001 W002 platelets 2025-07-04 5" in vans[0].replace(",", "")
    assert re.findall(r"X0000 25 \d+", " ".join(vans)) == [row[-1] for row in long_list]


def test_a_what_if_is_marked_on_every_page_and_names_stay_text(printed):
    pages = printed([red_cells(changes=("close lab",), names=NAMES, region="R&D &G &[Page] <i>")])
    assert len(pages) == 8
    for page in pages:
        assert "R&D &G &[Page] <i> · Tuesday 2025-07-01 · red cells: run 7 WHAT-IF: DO NOT CARRY OUT" in page
        assert "That day is already past" in page
    assert "What if: close lab." in pages[0]
    assert all(name in pages[0] for name in NAMES.values())


def test_a_what_if_is_marked_on_every_row(tmp_path):
    rows = csv_rows([red_cells(changes=("close lab",))], tmp_path, "purpose")
    assert set(rows) == {("WHAT-IF: DO NOT CARRY OUT",)}


def test_a_workbook_has_no_formula_and_a_tab_for_each_sender(tmp_path):
    book = openpyxl.load_workbook(written([red_cells(names=NAMES)], tmp_path / "sheet.xlsx"))
    senders = ["From =1+1 R&G &P a b", "From =1+1 r&g &p a b (2)"]
    assert book.sheetnames == ["Summary", "Collections", "Imports", *senders, "Transfers"]
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n", "d"}
    assert set(NAMES.values()) <= {cell.value for cell in cells}


def test_more_vans_than_a_worksheet_has_page_breaks(tmp_path):
    book = openpyxl.load_workbook(written([many_hospitals(1100)], tmp_path / "sheet.xlsx"))
    assert [len(sheet.row_breaks.brk) + 1 for sheet in book if sheet.title.startswith("From")] == [1000, 100]


def test_a_failed_product_a_dry_run_and_a_morning_with_nothing_to_do(visit, tmp_path):
    idle = typed_dispatch({"A": "Ash"}, [], [], run_id=None)
    dispatches = [idle, failed(platelets(), "The stock is stale.")]
    text = " ".join(visit(written(dispatches, tmp_path / "sheet.html")).inner_text("main").split())
    assert "red cells: dry run · platelets: run 8 FAILED" in text
    assert "NO ORDERS for platelets. Its run failed: The stock is stale. Units to collect: none." in text
    assert csv_rows(dispatches, tmp_path, "run", "action", "note") == [("8", "failed", "The stock is stale.")]
    assert openpyxl.load_workbook(written(dispatches, tmp_path / "sheet.xlsx")).sheetnames == ["Summary"]


def test_the_page_fits_a_phone(visit, tmp_path):
    assert spills(visit(written([red_cells(), platelets()], tmp_path / "sheet.html"))) == []


@pytest.mark.parametrize(
    ("dispatches", "name", "error", "message"),
    [
        (lambda: [red_cells()], "sheet.pdf", InputError, "End the name in .xlsx or .csv or .html"),
        (lambda: [red_cells(), platelets(region="Hill")], "sheet.csv", InputError, "one region for one date"),
    ],
)
def test_refusals(tmp_path, dispatches, name, error, message):
    with pytest.raises(error, match=message):
        write_sheet(dispatches(), tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_each_bag_has_its_product_code_beside_its_number(printed, tmp_path):
    stock = [("store", "O+", 10, *bag) for bag in ((1, "W7"), (1, "W7"), (1, "W8/2"), (1, "W9"), (2, ""))]
    dispatch = typed_dispatch({"A": "Ash"}, stock, [("store>A", "O+", 10, 6)])
    coded = dispatch.problem.stock.assign(product_code=["E0001VB0", "E0001VA0", "E0002V00", "", "E0003V00"])
    dispatch = replace(dispatch, problem=replace(dispatch.problem, stock=coded))
    assert csv_rows([dispatch], tmp_path, "bags", "product_codes") == [
        ("W7; W7; W8/2; W9", "E0001VA0; E0001VB0; E0002V00; ")
    ]
    van = printed([dispatch])[-1].replace(",", "")
    assert "W7 (E0001VA0) W7 (E0001VB0)" in van and "W8/2 (E0002V00)" in van
    assert "2 with no number (E0003V00)" in van


def test_each_collection_and_import_says_who_acts(tmp_path):
    assert csv_rows([red_cells()], tmp_path, "action", "origin", "who")[:2] == [
        ("collect", "donors", "Town Hall collects"),
        ("import", "abroad", "Main Store orders from Imports"),
    ]
    in_doubt = csv_rows([red_cells(names={"donors": "Purchase"})], tmp_path, "who")[0]
    assert in_doubt == ("Town Hall collects, or orders from Purchase if that is a supplier",)
