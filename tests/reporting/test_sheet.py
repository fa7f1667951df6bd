"""The morning's sheet: what it lists, and how it prints from a browser and from a spreadsheet."""

import re
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
import zxingcpp
from PIL import Image

from bloodnet.errors import InputError
from bloodnet.findings import Code, Finding
from bloodnet.reporting.dispatch import sheet, sheet_workbook
from bloodnet.reporting.dispatch.sheet import write_sheet
from bloodnet.reporting.dispatch.sheet_temperatures import transport_words
from bloodnet.stock.problem import FIRM_ORDER_COLUMNS, Product
from tests.reporting.dispatches import (
    TODAY,
    changed,
    day,
    failed,
    many_hospitals,
    platelets,
    red_cells,
    typed_dispatch,
)
from tests.reporting.pages import spills
from tests.reporting.sheets import csv_rows, output, page_words, written
from tests.stock.problems import planned, random_problem

STAMP = "Vale · Tuesday 2025-07-01 · red cells: run 7 · platelets: run 8"
NAMES = {"store": "=1+1 R&G &P [a/b]'", "hub": "=1+1 r&g &p [a:b]", "A": "<b>A</b>", "B": "<r>B</r>"}


@pytest.fixture(params=["html", "xlsx"])
def printed(request, tmp_path, tmp_path_factory):
    """Prints a sheet to sheet.pdf, and gives the words on each page."""
    pdf = tmp_path / "sheet.pdf"

    def pages(dispatches):
        file = written(dispatches, tmp_path / f"sheet.{request.param}")
        if request.param == "html":
            request.getfixturevalue("visit")(file).pdf(path=pdf, prefer_css_page_size=True)
        else:
            profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'office').as_uri()}"
            output("soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, file)
        assert "(A4)" in output("pdfinfo", pdf)
        return [" ".join(page.split()) for page in output("pdftotext", "-layout", pdf, "-").split("\f")[:-1]]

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


def test_the_csv_only_gains_columns_at_its_end(tmp_path):
    header = written([red_cells()], tmp_path / "sheet.csv").read_text(encoding="utf-8-sig").split("\n")[0]
    assert header.startswith(
        "region,date,run,purpose,product,action,link,from,to,blood_group,expiry,units,arrives,bags,note,"
        "product_codes,origin,who,alert,"
    )
    rows = csv_rows([red_cells()], tmp_path, "to", "bags", "arriving_bags", "reason", "amended")
    assert ("A", "W100", "W003", "cover", "no") in rows


def test_a_bag_that_is_still_in_testing_is_not_picked(tmp_path):
    dispatch = red_cells()
    stock = dispatch.problem.stock.copy()
    stock.loc[stock["unit_id"] == "W100", "available"] = stock["expiry"].max()
    rows = csv_rows([changed(dispatch, stock=stock)], tmp_path, "to", "bags", "note")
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
    long_list = [("store", "O+", 10, 1, f"X0000 25 {n:06}") for n in range(120)]
    plasma = typed_dispatch(
        {"D": "Dale"}, long_list, [("store>D", "O+", 10, 120)], product="plasma", run_id=9
    )
    dates = " ".join(f"{'i' * count} 2025-06-30" for count in range(30))
    warning = Finding(Code.STALE_STOCK, "stock", f"Check the count. {dates}")
    pages = printed([red_cells(findings=(warning,)), platelets(), plasma])
    assert all(f"{STAMP} · plasma: run 9" in page and "WHAT-IF" not in page for page in pages)
    summary, collections, imports, *vans = pages
    assert "Units to collect: red cells 30. To import: red cells 4. Send 5 vans and 1 transfer." in summary
    assert "Warning: red cells: Check the count." in summary
    assert "Town Hall red cells any 30 Main Store, ready 2025-07-03" in collections
    assert "Imports red cells O- 4 Main Store, ready 2025-07-03" in imports
    assert "Main Store to Cedar Isle 10 units: red cells 5, platelets 5. Arrives on Wednesday" in vans[0]
    assert re.findall(r"X0000 25 \d+", " ".join(vans)) == [row[-1] for row in long_list]
    # The summary's page numbers are those of the paper.
    first, last = map(int, re.search(r"Dale plasma 120 (\d+)-(\d+)", summary).groups())
    spread = last - first + 1
    assert spread > 1
    for count, page in enumerate(pages[first - 1 : last], 1):
        assert f"Van: Main Store to Dale (page {count} of {spread})" in page
        assert ("Box of plasma, continued" in page) == ("O+ (pos), continued" in page) == (count > 1)
    assert f"Ash General to Birch Clinic red cells 2 {len(pages)} " in summary
    assert not any(re.search(r"\b2025-(?!\d\d-\d\d)", page) for page in pages), "a date wraps"


def test_a_scanner_reads_each_barcode_from_the_paper(printed, tmp_path):
    holds = {
        "=W12342512345600": "W123425123456",  # as its label scans
        "W1234 25 654321": "W123425654321",
        "99123456": "99123456",
        "007": "007",
        "ab-12/3 <&>": "ab-12/3 <&>",
        **dict.fromkeys(["Ü123", "=1+1", "too-long-for-its-bars"]),
    }
    stock = [("store", "O+", 10, 1, number) for number in holds]
    van = printed([typed_dispatch({"A": "Ash"}, stock, [("store>A", "O+", 10, len(stock))])])[-1]
    assert all(number in van for number in holds)
    output(
        "pdftoppm", "-r", "300", "-mono", "-f", "2", "-singlefile", tmp_path / "sheet.pdf", tmp_path / "van"
    )
    found = zxingcpp.read_barcodes(Image.open(tmp_path / "van.pbm").convert("L"), try_downscale=False)
    assert sorted(one.text for one in found) == sorted(filter(None, holds.values()))
    assert {one.symbology_identifier for one in found} == {"]C0"}
    (short,) = (one.position for one in found if one.text == "99123456")  # it is 79 bars wide
    assert 0.25 <= (short.top_right.x - short.top_left.x) / 79 * 25.4 / 300 <= 0.29


def test_a_workbook_with_too_many_barcodes_has_none_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(sheet, "_MOST_BARCODES_IN_A_WORKBOOK", 3)
    book = openpyxl.load_workbook(written([red_cells()], tmp_path / "sheet.xlsx"))
    assert not any(tab._images for tab in book)
    assert "too many bags" in str(list(book["Summary"].values))


def test_each_product_has_a_box_with_the_receivers_stock_and_a_line_for_each_group(tmp_path):
    *_, cedar, hub, ash, _, _ = page_words([red_cells(), platelets()], tmp_path)
    form = "Packed: time ________ temperature _____ °C Received: time ________ temperature _____ °C"
    assert (
        "Box of red cells: 5 units Usually travels at 2 to 10 °C At Cedar Isle O- O+ Holds now 0 12 "
        "Uses a day 2.0 2.0 Will hold, after all today's vans 3 14 "
        "☐ O- (neg): 3 units for patients until the next van "
        "☐ W200 exp 2025-07-21 ☐ 2 with no number exp 2025-07-21 "
        "☐ O+ (pos): 2 units for patients until the next van ☐ W001 exp 2025-07-11 ☐ W002 exp 2025-07-11 "
        f"{form} Box of platelets: 5 units"
    ) in cedar
    assert f"☐ 5 units exp 2025-07-04 {form} Picked by" in cedar
    assert "Its hospitals use a day 6.0 6.0" in hub and "Send it early" in hub and "early" not in cedar
    assert "☐ W100 exp 2025-07-11 1 arriving this morning from Main Store: ☐ W003 exp 2025-07-11" in ash


@pytest.mark.parametrize(
    ("name", "shelf_life", "compatibility", "words"),
    [
        ("Red Blood Cells, leukoreduced", 42, "red_cells", "2 to 10"),
        ("Pooled platelets", 5, "exact", "20 to 24"),
        ("FFP", 365, "plasma", "frozen"),
        ("red cells", 3650, "red_cells", None),
        ("platelets", 14, "platelets", None),
        ("platelets", 3, "platelets", None),
        ("plaquettes froides", 5, "platelets", None),
        ("platelets 4C", 5, "platelets", None),
        ("plasma", 5, "plasma", None),
        ("dried plasma", 730, "plasma", None),
        ("granulocytes", 1, "red_cells", None),
        ("red cells", 35, "plasma", None),
    ],
)
def test_a_temperature_is_printed_only_where_it_is_sure(name, shelf_life, compatibility, words):
    said = transport_words(Product(name, shelf_life, compatibility, 0, 0, 0))
    assert words in said if words else said == "Must travel at ________ °C"


def test_each_line_says_why_and_a_firm_one_in_the_users_words(tmp_path):
    stock = [("store", group, expiry, 9, "") for group in ("O-", "O+") for expiry in (3, 9)]
    sent = [
        ("store>A", "O-", 3, 1),
        ("store>A", "O-", 9, 2),
        ("store>A", "O+", 9, 4),
        ("store>B", "O+", 3, 1),
    ]
    donors = [(0, ["donors>hall", "hall>store"], None, 30)]
    firm = [
        ("store>A", None, "Mon Tue", "O-", 2, "standing"),
        ("store>A", TODAY, "", "O-", 2, "<b>liver transplant"),
        ("store>A", day(1), "", "O+", 4, "tomorrow"),
        ("store>A", None, "Wed", "O+", 4, "Wednesdays"),
        ("store>B", None, "Tue", "", 1, "contract"),
        ("donors>hall", TODAY, "", "", 30, "college drive"),
    ]
    firm = pd.DataFrame(firm, columns=FIRM_ORDER_COLUMNS).astype({"date": "datetime64[s]"})
    dispatch = typed_dispatch({"A": "Ash", "B": "Birch"}, stock, sent, donors)
    dispatch.collections["status"] = "firm"
    dispatch = changed(dispatch, ["rescue", "firm", "firm", "firm"], firm_orders=firm)
    _, collections, ash, birch = page_words([dispatch], tmp_path)
    assert "BOOKED: 30 (college drive)" in collections
    assert "O- (neg): 3 units 2 firm order: <b>liver transplant; 1 short-dated, and likelier" in ash
    assert "O+ (pos): 4 units firm order ☐" in ash and "1 unit firm order: contract ☐" in birch
    assert csv_rows([dispatch], tmp_path, "reason", "firm_reason")[:3] == [
        ("firm", "college drive"),
        ("rescue", ""),
        ("firm", "<b>liver transplant"),
    ]
    assert "O+ (pos): 1 unit ☐" in page_words([changed(dispatch, [None] * 4)], tmp_path)[-1]


def test_a_what_if_is_marked_on_every_page_and_names_stay_text(printed):
    pages = printed([red_cells(changes=("close lab",), names=NAMES, region="R&D &G &[Page] <i>")])
    assert len(pages) == 8
    for page in pages:
        assert "R&D &G &[Page] <i> · Tuesday 2025-07-01 · red cells: run 7 WHAT-IF: DO NOT CARRY OUT" in page
        assert "That day is already past" in page
    assert "What if: close lab." in pages[0]
    assert all(name in " ".join(pages) for name in NAMES.values())


def test_a_what_if_is_marked_on_every_row(tmp_path):
    rows = csv_rows([red_cells(changes=("close lab",))], tmp_path, "purpose")
    assert set(rows) == {("WHAT-IF: DO NOT CARRY OUT",)}


def test_a_workbook_has_no_formula_and_a_tab_for_each_sender(tmp_path):
    book = openpyxl.load_workbook(written([red_cells(names=NAMES)], tmp_path / "sheet.xlsx"))
    senders = ["From =1+1 R&G &P a b", "From =1+1 r&g &p a b (2)"]
    assert book.sheetnames == ["Summary", "Collections", "Imports", *senders, "Transfers"]
    cells = [cell for tab in book for row in tab.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert f"Transfer: {NAMES['A']} to {NAMES['B']}" in {cell.value for cell in cells}


def test_more_vans_than_a_worksheet_has_page_breaks(tmp_path, monkeypatch):
    monkeypatch.setattr(sheet_workbook, "_MOST_PAGES", 10)
    book = openpyxl.load_workbook(written([many_hospitals(13)], tmp_path / "sheet.xlsx"))
    assert [len(tab.row_breaks.brk) + 1 for tab in book if tab.title.startswith("From")] == [10, 3]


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


def test_each_bag_has_its_product_code_beside_its_number(tmp_path):
    stock = [("store", "O+", 10, *bag) for bag in ((1, "W7"), (1, "W7"), (1, "W8/2"), (1, "W9"), (2, ""))]
    dispatch = typed_dispatch({"A": "Ash"}, stock, [("store>A", "O+", 10, 6)])
    coded = dispatch.problem.stock.assign(product_code=["E0001VB0", "E0001VA0", "E0002V00", "", "E0003V00"])
    dispatch = changed(dispatch, stock=coded)
    assert csv_rows([dispatch], tmp_path, "bags", "product_codes") == [
        ("W7; W7; W8/2; W9", "E0001VA0; E0001VB0; E0002V00; ")
    ]
    van = page_words([dispatch], tmp_path)[-1]
    assert "W7 (E0001VA0) exp 2025-07-11 ☐ W7 (E0001VB0)" in van and "W8/2 (E0002V00)" in van
    assert "2 with no number (E0003V00)" in van


def test_each_collection_and_import_says_who_acts(tmp_path):
    assert csv_rows([red_cells()], tmp_path, "action", "origin", "who")[:2] == [
        ("collect", "donors", "Town Hall collects"),
        ("import", "abroad", "Main Store orders from Imports"),
    ]
    in_doubt = csv_rows([red_cells(names={"donors": "Purchase"})], tmp_path, "who")[0]
    assert in_doubt == ("Town Hall collects, or orders from Purchase if that is a supplier",)
