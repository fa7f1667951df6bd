"""Whatever goes wrong, the sheet in the staff's hands says so, and no older one passes for it."""

import csv
import datetime as dt
import errno
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import bloodnet
from bloodnet.findings import MOST_OF_A_KIND, Code, Severity
from bloodnet.pipeline.dispatching import DispatchHandler
from bloodnet.reporting.dispatch.alerts import action_lines, vanished_finding
from tests.regions import LAST_DAY, write_tables
from tests.small_dispatch import dispatch

SHELVES = {"Depot": 40, "Elm": 9, "Fir": 1}


def count(night=0, **shelves):
    """The tables that change from night to night. A shelf of None has no row of plasma."""
    rows = [(at, "plasma", units) for at, units in (SHELVES | shelves).items() if units is not None]
    rows += [(at, "cryo", units + night) for at, units in SHELVES.items()]
    stock = [("facility", "product", "units", "expiry"), *((*row, "2025-04-20") for row in rows)]
    return {"stock": stock, "settings": {"as_of": LAST_DAY + dt.timedelta(night), "horizon": 2}}


@pytest.fixture
def bank(tmp_path):
    kinds = {"Donors": "origin", "Depot": "storage_facility", "Elm": "demand_point", "Fir": "demand_point"}
    return write_tables(
        tmp_path / "bank",
        facilities=[("facility", "kind"), *kinds.items()],
        links=[
            ("from", "to", "cost_linear"),
            ("Donors", "Depot", 90),
            ("Depot", "Elm", 5),
            ("Depot", "Fir", 5),
        ],
        demand_points=[("facility", "demand_mean", "demand_variance"), ("Elm", 4, 4), ("Fir", 4, 4)],
        products=[("product", "shelf_life", "shortage_penalty"), ("cryo", 30, 900), ("plasma", 30, 900)],
        **count(),
    )


def tabs(file):
    """Each worksheet's words."""
    book = openpyxl.load_workbook(file)
    cells = {tab.title: [str(cell) for row in tab.values for cell in row if cell] for tab in book}
    return {title: " ".join(texts).replace("\n", " ") for title, texts in cells.items()}


def csv_rows(file):
    with Path(file).open(encoding="utf-8-sig", newline="") as opened:
        return list(csv.DictReader(opened))


@pytest.fixture
def plasma_cannot_be_stored(monkeypatch):
    store = DispatchHandler.store

    def all_but_plasma(handler, entry, finished, *batch):
        if finished.request.product == "plasma":
            raise bloodnet.DatabaseError("The disk is full.")
        return store(handler, entry, finished, *batch)

    return lambda: monkeypatch.setattr(DispatchHandler, "store", all_but_plasma)


def test_a_product_that_is_not_stored_at_night_heads_the_only_sheet(
    sqlite, bank, tmp_path, plasma_cannot_be_stored, monkeypatch
):
    bloodnet.load(bank, db=sqlite)
    out = tmp_path / "out"
    first = bloodnet.nightly(db=sqlite, reports=out)["sheet"][0]
    write_tables(bank, **count(Depot=41))
    plasma_cannot_be_stored()
    night = bloodnet.nightly(db=sqlite, reports=out)
    (sheet,) = out.glob("*.xlsx")
    assert (list(night["outcome"]), set(night["sheet"])) == (["unchanged", "failed"], {str(sheet)})
    assert Path(f"{first}.replaced").exists()
    words = tabs(sheet)
    assert "NO ORDERS for plasma. Its run failed: The disk is full." in words["Summary"]
    assert "NO ORDERS for plasma. The store must telephone Fir" in words["From Depot"]
    monkeypatch.undo()
    bloodnet.nightly(db=sqlite, reports=out)
    (sheet,) = out.glob("*.xlsx")
    assert "NO ORDERS" not in str(tabs(sheet))


def test_a_product_that_dispatch_cannot_store_is_not_ordered(bank, cli, plasma_cannot_be_stored):
    plasma_cannot_be_stored()
    assert (
        "No orders for plasma: The disk is full." in cli("dispatch", bank, "--output", "a.csv", status=1).err
    )
    failed, *orders = csv_rows("a.csv")
    assert (failed["product"], failed["action"], failed["who"]) == ("plasma", "failed", "the analyst")
    assert {(row["product"], row["alert"][:21]) for row in orders} == {("cryo", "NO ORDERS for plasma.")}


def test_when_every_product_fails_the_sheet_says_so(bank, cli, tmp_path):
    cli("dispatch", bank, "--output", "today.html")
    cli("nightly", "--reports", "out")
    write_tables(bank, links=[("from", "to"), ("Donors", "Atlantis")])
    cli("nightly", "--reports", "out", status=1)
    (sheet,) = (tmp_path / "out").glob("*.xlsx")
    (summary,) = tabs(sheet).values()
    assert "NO ORDERS for cryo, plasma" in summary and "Atlantis" in summary
    cli("dispatch", bank, "--output", "today.html", status=2)
    page = (tmp_path / "today.html").read_text(encoding="utf-8")
    assert "NO ORDERS for any product" in page and "Van:" not in page
    cli("show", 1, "--output", "old.csv")
    assert "OUT OF DATE: cryo has a later run, 3" in csv_rows("old.csv")[-1]["alert"]
    assert [row["product"] for row in csv_rows("old.csv") if row["action"] == "failed"] == ["plasma"]


def test_a_sheet_of_one_product_names_the_others(bank, cli):
    cli("dispatch", bank, "--product", "cryo", "--output", "a.xlsx")
    cli("show", 1, "--output", "b.xlsx")
    assert all(
        "NOT ON THIS SHEET: plasma." in words for name in "ab" for words in tabs(f"{name}.xlsx").values()
    )


def test_a_sheet_that_cannot_be_written_leaves_no_older_one_in_its_place(bank, cli, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "today.xlsx").write_text("older")
    monkeypatch.setattr(Path, "write_bytes", full)
    assert "today.xlsx.replaced" in cli("dispatch", bank, "--output", "today.xlsx", status=1).err
    assert [(file.name, file.read_text()) for file in tmp_path.glob("today*")] == [
        ("today.xlsx.replaced", "older")
    ]


def test_regions_whose_names_give_one_file_name_keep_their_own_sheets(sqlite, bank, tmp_path):
    for name in ("East/West", "east west"):
        bloodnet.load(write_tables(bank, settings=count()["settings"] | {"name": name}), db=sqlite)
        bloodnet.nightly([name], db=sqlite, reports=tmp_path / "out")
    assert sorted(file.name.split("-sheet")[0] for file in tmp_path.glob("out/*.xlsx")) == [
        "East-West",
        "east-west.2",
    ]


def vanished(findings):
    found = [finding for finding in findings if finding.code is Code.STOCK_ROWS_VANISHED]
    assert all(finding.severity is Severity.ACT_TODAY for finding in found)
    return {finding.subject: finding.text.partition(",")[0] for finding in found}


def test_rows_that_vanish_are_told_until_they_are_back(db, bank):
    def load(night, **shelves):
        return vanished(bloodnet.load(write_tables(bank, **count(night, **shelves)), db=db).findings)

    elm = {"Elm": "Elm had 9 units of plasma at the count of 2025-03-31"}
    assert load(0) == {}
    write_tables(bank, **count(1, Elm=None))
    assert [vanished(run.findings) for run in bloodnet.dispatch(bank, dry_run=True, db=db)] == [{}, elm]
    assert load(1, Elm=None) == load(1, Elm=None) == load(2, Elm=None, Fir=0) == elm
    assert vanished(bloodnet.dispatch(db=db, product="plasma")[0].findings) == elm
    depot = {"Depot": "Depot had 40 units of plasma at the count of 2025-04-02"}
    assert load(3, Elm=0, Fir=None, Depot=None) == depot
    assert load(4, Elm=None) == {}


def test_vanished_rows_head_the_log_the_screen_the_report_and_their_own_vans_page(bank, cli, tmp_path):
    cli("load", bank)
    write_tables(bank, **count(1, Elm=None))
    told = "Elm had 9 units of plasma"
    for _ in ("planned", "unchanged"):
        assert f"WARNING bank, plasma: {told}" in cli("nightly", "--reports", "out").err
    assert cli("show", 2).out.index(told) < 400
    report = (tmp_path / "out" / "bank-plasma-run-2.html").read_text(encoding="utf-8")
    assert report.index(told) < report.index('class="lead"')
    (sheet,) = tmp_path.glob("out/*.xlsx")
    words = tabs(sheet)
    assert words["Summary"].index(told) < words["Summary"].index("Orders for")
    before, after = words["From Depot"].split("Van: Depot to Elm")
    assert "store must telephone Elm" in before and told not in after
    cli("show", 2, "--output", "a.csv")
    marked = [(row["action"], row["to"]) for row in csv_rows("a.csv") if told in row["alert"]]
    assert marked == [("check", "Elm"), ("send", "Elm")]
    write_tables(bank, **count(1, Elm=0))
    cli("nightly", "--reports", "out")
    (sheet,) = tmp_path.glob("out/*.xlsx")
    assert told not in str(tabs(sheet))


def test_a_hospital_that_vanishes_has_one_box_for_all_its_products(bank, cli):
    cli("load", bank)
    tables = count(1)
    write_tables(bank, **tables | {"stock": [row for row in tables["stock"] if row[0] != "Elm"]})
    cli("dispatch", bank, "--output", "a.xlsx")
    for tab in ("Summary", "From Depot"):
        words = tabs("a.xlsx")[tab]
        assert words.count("MISSING FROM THE COUNT") == words.count("must telephone Elm") == 1
        box = words.partition("must telephone")[0]
        assert "9 units of cryo" in box and "9 units of plasma" in box
    cli("show", 2, "--output", "a.csv")
    checks = [(row["who"], row["units"]) for row in csv_rows("a.csv") if row["action"] == "check"]
    assert checks == [("the store", "0")]


def test_the_head_of_the_sheet_names_every_facility_that_has_vanished():
    names = [f"Ward {number}" for number in range(MOST_OF_A_KIND + 2)]
    findings = tuple(vanished_finding(name, name, "red cells", 3, "") for name in names)
    *boxes, rest = action_lines([replace(dispatch(), findings=findings)])
    assert len(boxes) == MOST_OF_A_KIND and rest.endswith(f"The same goes for {names[-2]}, {names[-1]}.")


def test_a_what_if_that_is_refused_leaves_the_file_as_it_was(bank, cli, tmp_path):
    (tmp_path / "today.csv").write_text("good orders")
    cli("dispatch", bank, "--close", "Atlantis", "--output", "today.csv", status=2)
    assert (tmp_path / "today.csv").read_text() == "good orders"


@pytest.mark.parametrize("on_its_way", [("", "On the road"), ("2025-04-09", "Available")])
def test_units_on_their_way_do_not_hide_a_shelf_that_has_vanished(db, bank, on_its_way):
    def load(night, elm):
        tables = count(night, Elm=elm)
        header, *rows = tables["stock"]
        rows = [*((*row, "", "Available") for row in rows), ("Elm", "plasma", 2, "2025-04-20", *on_its_way)]
        tables["stock"] = [(*header, "available", "status"), *rows]
        tables["translations"] = [("column", "value", "means"), ("stock.status", "On the road", "coming")]
        return vanished(bloodnet.load(write_tables(bank, **tables), db=db).findings)

    assert load(0, elm=9) == {}
    assert load(1, elm=None) == {"Elm": "Elm had 9 units of plasma at the count of 2025-03-31"}
    assert load(2, elm=0) == load(3, elm=None) == {}
