"""The cases that the exact text in tests/cli does not meet."""

import openpyxl
import pandas as pd
import pytest

from bloodnet.region.networks import network_from_tables
from bloodnet.reporting.figures import is_import
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.overview import Column, Figure, Headline, Listing, Paragraph
from bloodnet.reporting.spreadsheets import write_workbook
from bloodnet.reporting.study_overviews import backtest_verdict, hardest_hit
from tests.regions import write_tables
from tests.small_region import PLAN, VALE, shown, squeezed

LABELS = Labels("Vale", "", "day", None, "EUR", {"A": "Ash General"})


@pytest.mark.parametrize(
    ("feeds", "imports"),
    [
        ({"Donors": "site", "Next door": "store"}, ["Next door"]),
        ({"Donors": "store"}, []),
        ({"East": "store", "West": "store"}, []),
        ({"East": "site", "West": "center"}, []),
        ({"Donors": "store", "Imported_units": "store"}, ["Imported_units"]),
        ({"Important donors": "site"}, []),
    ],
)
def test_which_origins_are_imports(feeds, imports):
    kinds = dict.fromkeys(feeds, "origin") | {
        "site": "collection_site",
        "center": "blood_center",
        "store": "storage_facility",
        "H": "demand_point",
    }
    tables = {
        "facilities": {"facility": list(kinds), "kind": list(kinds.values())},
        "links": {"link": list(feeds), "from": list(feeds), "to": list(feeds.values())},
        "demand_points": {"facility": ["H"]},
    }
    network = network_from_tables("Vale", tables)
    assert network.facilities.id[is_import(network)].tolist() == imports


def test_imports_are_kept_apart_from_collections(cli, tmp_path):
    """Ten units are needed. Donors give 7, which are cheaper, and 3 are bought."""
    region = write_tables(
        tmp_path / "bay",
        facilities=[
            ("facility", "kind"),
            *[
                ("Donors", "origin"),
                ("Next door", "origin"),
                ("Hall", "collection_site"),
                ("H", "demand_point"),
            ],
        ],
        links=[
            ("from", "to", "cost_linear", "capacity"),
            *[("Donors", "Hall", 1, 7), ("Hall", "H", 1, ""), ("Next door", "H", 5, "")],
        ],
        demand_points=[("facility", "shortage_penalty", "demand_low", "demand_high"), ("H", 100, 10, 10)],
    )
    text = "\n".join(squeezed(cli("run", region).out))
    assert "Collect  7.00 units\nImport  3.00 units\nDeliver  10.0 units" in text
    assert "Left over  0 units" in text
    assert "site  units\nHall  7.00\n\nWhat to import\nfrom  to  units\nNext door  H  3.00\n" in text
    assert "past" not in text


def test_the_product_and_the_currency_are_named(cli, tmp_path):
    region = VALE.write(tmp_path / "vale", currency="EUR")
    history = pd.read_csv(region / "demand_history.csv")
    history.assign(product="platelets").to_csv(region / "demand_history.csv", index=False)
    cli("run", region)
    lines = squeezed(cli("show").out)
    assert lines[0] == "Run 1: Vale, platelets, plan for the week from 2024-03-11"
    assert lines[10].startswith(f"Spending  {shown(PLAN.spent)} EUR (")
    assert "link  full at  one more unit is worth (EUR)" in lines
    assert "money spent (EUR)" in cli("run", "--close", "S").out
    assert "Figures are per week, and money is in EUR." in cli("outages").out


def test_all_who_are_cut_off_are_counted():
    cut_off = [None, "A", "; ".join(["A", *"BCDEFGHIJ", "and 1,200 more"])]
    assert hardest_hit(pd.DataFrame({"hardest_hit": "B; A", "cut_off": cut_off}), LABELS) == [
        "B",
        "CUT OFF: Ash General",
        "CUT OFF: Ash General and 1,209 others",
    ]


@pytest.mark.parametrize(
    ("in_use", "words"),
    [
        ("gamma", "You already use them."),
        ("normal", "Their total cost was 50.0 EUR a day (25.0%) below that of yours."),
    ],
)
def test_a_backtest_weighs_the_best_against_the_settings_in_use(in_use, words):
    methods = ["mean", "gamma", "normal"]
    rows = pd.DataFrame({"method": methods, "scenario": methods, "cost": [100.0, 600.0, 800.0]})
    rows = rows.assign(status="optimal", periods=4, in_use=rows["method"] == in_use)
    assert backtest_verdict(rows, LABELS) == ["The settings that did best: gamma", words]


def test_a_users_text_is_never_a_formula_in_an_overview(tmp_path):
    text = "=1+1"
    overview = [
        Paragraph([text], text),
        Headline([Figure(text, 2.5, text)]),
        Listing(text, [Column(text, [text]), Column("units", [3])], note=text),
    ]
    write_workbook({"Overview": overview}, tmp_path / "plan.xlsx")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "plan.xlsx").active for cell in row]
    assert [cell.data_type for cell in cells if cell.value == text] == ["s"] * 8
