"""A draft with stock guesses its vans, and says so until they are changed."""

import openpyxl
import pandas as pd

import bloodnet
from tests.etl.draft.usage import DAYS, NORTH, SOUTH, answer, listed

TWO_PRODUCTS = listed("Hospital,Date,Units,Product", "{0},{1},{2},plasma\n{0},{1},1,platelets")
UNCONFIRMED = "URGENT LINKS NOT CONFIRMED"


def count_stock(region):
    rows = (f"Blood center,{product},O+,2025-06-27,40\n" for product in ("plasma", "platelets"))
    (region / "stock.csv").write_text("facility,product,blood_group,expiry,units\n" + "".join(rows))


def test_hospitals_of_like_size_share_a_round(draft, region):
    sizes = dict(zip("ABCDEFGHI", (1, 90, 10, 2, 80, 11, 3, 70, 12), strict=True))
    rows = [(f"Clinic {name}", day, units) for day in DAYS for name, units in sizes.items()]
    draft(listed("Hospital,Date,Units", "{0},{1},{2}", rows), stock=True)
    links = pd.read_csv(region / "links.csv").set_index("to")
    rounds = links.groupby("round").groups
    assert ["".join(name[-1] for name in names) for names in rounds.values()] == ["BEH", "CFI", "ADG"]
    assert list(pd.read_csv(region / "rounds.csv")["round"]) == list(rounds)
    assert links.loc["Blood center", ["fixed_cost", "round", "urgent_cost"]].isna().all(axis=None)
    notes = (region / "README.md").read_text("utf-8")
    assert "rounds are only a guess" in notes and "delete the urgent_cost wherever" in notes


def test_a_draft_without_stock_has_no_vans(draft, region):
    draft(TWO_PRODUCTS)
    assert not (region / "rounds.csv").exists() and "urgent_cost" not in pd.read_csv(region / "links.csv")


def test_the_vans_costs_are_warned_of_until_they_are_changed(draft, region):
    draft(TWO_PRODUCTS, stock=True)
    count_stock(region)
    assert "fixed_cost in 2 rows of links; fixed_cost in 1 row of rounds" in " ".join(bloodnet.check(region))
    for name in ("links", "demand_points"):
        answer(region / f"{name}.csv", ".0001", "")
    answer(region / "bookings.csv", "placeholder", "")
    assert "your own: fixed_cost in 1 row of rounds." in " ".join(bloodnet.check(region))
    answer(region / "rounds.csv", ".0001", "")
    assert "placeholder" not in " ".join(bloodnet.check(region))


def test_a_guessed_urgent_link_heads_the_screen_and_the_sheet(draft, region, cli, tmp_path):
    def alerts():
        screen = " ".join(cli("dispatch", region, "--output", tmp_path / "sheet.xlsx").out.split())
        cells = (
            cell for row in openpyxl.load_workbook(tmp_path / "sheet.xlsx").active.values for cell in row
        )
        found = [cell for cell in cells if UNCONFIRMED in str(cell)]
        assert (UNCONFIRMED in screen.split("Run ")[0]) == bool(found) and all(
            text in screen for text in found
        )
        return found

    def set_urgent_cost(hospital, cost):
        links = pd.read_csv(region / "links.csv", dtype=str)
        links.loc[links["to"] == hospital, "urgent_cost"] = cost
        links.to_csv(region / "links.csv", index=False)

    draft(TWO_PRODUCTS, stock=True)
    count_stock(region)
    (alert,) = alerts()
    assert NORTH in alert and SOUTH in alert and "can harm a patient" in alert
    set_urgent_cost(NORTH, "150")
    (alert,) = alerts()
    assert NORTH not in alert and SOUTH in alert
    set_urgent_cost(SOUTH, "")
    assert not alerts()


def test_links_that_were_changed_keep_the_rounds_that_they_name(draft, region):
    """The answer leaves four hospitals of five, which would need only one round."""
    rows = [(f"Clinic {name}", day, "XFER" if name == "E" else "Issued") for day in DAYS for name in "ABCDE"]
    export = listed("Hospital,Date,Units,Status", "{0},{1},3,{2}", rows)
    assert draft(export, stock=True).questions
    before = (region / "rounds.csv").read_bytes()
    assert b"Guessed round 2" in before
    answer(region / "links.csv", "15.0001", "20")
    answer(region / "translations.csv", "XFER,", "XFER,ignore")
    assert len(draft(export, stock=True).hospitals) == 4
    assert (region / "rounds.csv").read_bytes() == before
