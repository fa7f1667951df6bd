"""`sheet`, and what any sheet of an amended morning says of the pages that were printed before it."""

import subprocess
import sys

import pytest

import bloodnet
from bloodnet.pipeline import amending, batches
from tests.reporting.sheets import words_of_pages
from tests.stock_regions import one_store


@pytest.fixture
def bank(tmp_path):
    return one_store(tmp_path / "bank")


def latest_pages(db, folder):
    return words_of_pages(bloodnet.sheet(output=folder / "latest.html", db=db))


def test_every_later_sheet_names_a_list_that_an_unprinted_amendment_changed(cli, bank, tmp_path):
    cli("dispatch", bank)
    assert "`bloodnet sheet --output FILE`" in cli("amend", "--cancel", "van-general", "--reason", "Ice").err
    cli("amend", "--keep", "van-clinic", "--reason", "Left", "--output", "amend.html")
    cli("sheet", "--output", "sheet.html")
    cli("show", "--output", "show.html")
    for name in ("amend", "sheet", "show"):
        summary, *pages = words_of_pages(tmp_path / f"{name}.html")
        changed = summary.split("Changed list")[1].split("List Load")[0]
        assert "to General" in changed and "run 2 or lower" in changed and "Clinic" not in changed
        (cancelled,) = [page for page in pages if "CANCELLED. DO NOT SEND" in page]
        # One product's sheet must not stop the van for the others.
        assert ("DO NOT SEND: " in cancelled) == ("NOT ON THIS SHEET" in cancelled) == (name == "show")


def test_planning_again_voids_every_page_but_those_of_vans_kept_by_then(sqlite, bank, tmp_path):
    bloodnet.dispatch(bank, db=sqlite)
    bloodnet.amend(reason="Left", keep="van-clinic", db=sqlite)
    assert "PLANNED AGAIN" not in str(latest_pages(sqlite, tmp_path))
    plans = " · ".join(f"{run.product}: run {run.run_id}" for run in bloodnet.dispatch(bank, db=sqlite))
    bloodnet.amend(reason="Left", keep="van-general", db=sqlite)
    pages = latest_pages(sqlite, tmp_path)
    assert all("UTC · PLANNED AGAIN" in page for page in pages)
    kept = pages[0].split("Every earlier page is void, but those")[1].split("Take void pages")[0]
    assert "Clinic" in kept and "General" not in kept and f"than {plans}." in pages[0]


def test_planning_again_a_product_that_was_not_amended_is_said_too(sqlite, bank, tmp_path, monkeypatch):
    bloodnet.dispatch(bank, db=sqlite)
    monkeypatch.setattr(amending, "utc_now", lambda: "2020-01-01 00:00:00")
    bloodnet.amend(reason="Left", keep="van-clinic", product="red cells", db=sqlite)
    bloodnet.dispatch(bank, product="platelets", db=sqlite)
    assert "Every earlier page is void. " in latest_pages(sqlite, tmp_path)[0]


def test_missing_and_failed_products_are_named(cli, bank, tmp_path, monkeypatch):
    cli("load", bank)
    assert "has no orders to print" in cli("sheet", status=2).err
    cli("dispatch", "--product", "red cells")
    assert "NOT ON THIS SHEET: platelets" in cli("sheet").err
    assert all("NOT ON THIS SHEET: platelets" in page for page in words_of_pages(tmp_path / "sheet.html"))
    assert "End the name in" in cli("sheet", "--output", "sheet.pdf", status=2).err

    monkeypatch.setattr(batches, "table_faults", lambda *_: ["No."])
    for product, status in (("platelets", 0), ("red cells", 1)):
        cli("dispatch", "--product", product, status=1)
        assert "NO ORDERS for" in cli("sheet", status=status).err
        assert all("NO ORDERS for" in page for page in words_of_pages(tmp_path / "sheet.html"))


def test_it_needs_no_planner():
    code = "import sys, bloodnet; bloodnet.sheet; sys.exit('bloodnet.stock.planner' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
