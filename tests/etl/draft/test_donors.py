"""A draft with stock guesses its donors, sized to the export, and says so until they are changed."""

import pandas as pd
import pytest

import bloodnet
from bloodnet.findings import Code
from bloodnet_etl.read.region import read_region
from tests.etl.draft.usage import DAYS, NORTH, answer
from tests.etl.regions import history


def export(**use):
    """So many units a day of each product."""
    rows = (f"{NORTH},{day},{units},{name}" for day in DAYS for name, units in use.items())
    return history(*rows, header="Hospital,Date,Units,Product")


def table(region, name, index):
    return pd.read_csv(region / f"{name}.csv", index_col=index)


def collected(region):
    return table(region, "links", "from").loc[["Donors"], "product"].tolist()


@pytest.mark.parametrize(
    ("use", "sessions", "made"),
    [
        ({"RBC": 34}, ["RBC", "RBC"], []),
        ({"RBC": 2}, ["RBC"], []),  # too few for a drive
        ({"PLT": 6}, ["PLT"], []),
        ({"PLT": 6, "FFP": 9}, ["PLT", "FFP"], []),
        ({"RBC": 2, "FFP": 1}, ["whole blood"], ["RBC", "FFP"]),
        ({"RBC": 2, "FFP": 9}, ["whole blood", "FFP"], ["RBC", "FFP"]),  # more than whole blood gives
        ({"RBC": 34, "PLT": 6, "FFP": 9}, ["whole blood", "whole blood", "PLT"], ["RBC", "PLT", "FFP"]),
        ({"RBC": 2, "FFP": 1, "WB": 1}, ["donations", "WB"], ["RBC", "FFP"]),
        ({"RBC": 2, "Washed PLT": 1}, ["RBC", "Washed PLT"], []),
    ],
)
def test_each_export_gets_the_service_that_suits_it(draft, region, use, sessions, made):
    assert not draft(export(**use), stock=True).questions
    assert collected(region) == sessions
    assert sorted(read_region(region).components["product"]) == sorted(made)
    assert ("component_lab" in set(table(region, "facilities", "facility")["kind"])) == bool(made)


def test_the_diary_is_sized_to_the_use(draft, region):
    draft(export(RBC=34, PLT=17), stock=True)
    # With 85% turning out: a day's red cells, 1.75 days' of them, and the 17 − 34 / 4 that pools do not give.
    assert table(region, "bookings", "link")["units"].to_dict() == {
        "collect whole blood": 40,
        "drive for whole blood": 70,
        "collect PLT": 10,
    }
    drive = table(region, "links", "link").loc["drive for whole blood"]
    assert (drive["notice"], drive["capacity"], drive["fixed_cost"]) == (14, 140, 500.0001)


def test_a_fresh_draft_books_donors_and_makes_components_and_says_that_its_diary_is_made_up(draft, region):
    draft(export(RBC=34, PLT=6), stock=True)
    lots = "Blood center,RBC,2025-07-20,120\nBlood center,PLT,2025-06-27,15\n"
    (region / "stock.csv").write_text(f"facility,product,expiry,units\n{lots}")
    runs = {run.product: run for run in bloodnet.dispatch(region, dry_run=True, changes={"horizon": 7})}
    donors = runs["whole blood"].collections
    assert "order" in set(donors["status"]) and runs["RBC"].production["units"].iloc[0] > 0
    assert 0.7 < 0.85 * donors["units"].sum() / (34 * 21) < 1.3  # 14 days' notice, and the horizon
    assert Code.PLACEHOLDER_BOOKINGS in {finding.code for finding in runs["RBC"].findings}
    answer(region / "bookings.csv", "placeholder", "regulars")
    answer(region / "links.csv", ".0001", "")
    warnings = " ".join(bloodnet.check(region))
    assert "made up" not in warnings and "cost in 2 rows of components" in warnings


def test_links_that_were_changed_keep_the_diary_and_components_that_go_with_them(draft, region):
    rows = (f"{NORTH},{day},{cells}" for day in DAYS for cells in ("17,RBC,Issued", "17,RBC,XFER"))
    text = history(*rows, header="Hospital,Date,Units,Product,Status")
    assert draft(text, stock=True).questions
    before = (region / "bookings.csv").read_bytes()
    answer(region / "links.csv", "100.0001", "90")
    answer(region / "translations.csv", "XFER,", "XFER,ignore")
    assert not draft(text, stock=True).questions
    assert (region / "bookings.csv").read_bytes() == before
