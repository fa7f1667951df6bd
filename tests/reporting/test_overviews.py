"""The cases that the exact text in tests/cli does not meet."""

import json
import re
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

from bloodnet.errors import SolveError
from bloodnet.region.networks import network_from_tables
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.origins import is_import
from bloodnet.reporting.overview import Column, Figure, Headline, Listing, Paragraph
from bloodnet.reporting.spreadsheets import write_workbook
from bloodnet.reporting.studies import backtest_verdict, hardest_hit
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


def test_hospitals_are_ranked_by_units_short_and_not_by_chance(cli, tmp_path):
    """At a cost of 10, the chance is 10 / penalty. On 0 to b, the units short are b x chance squared / 2."""
    region = write_tables(
        tmp_path / "bay",
        facilities=[("facility", "kind"), ("D", "origin"), ("Clinic", "hospital"), ("General", "hospital")],
        links=[("from", "to", "cost_linear"), ("D", "Clinic", 10), ("D", "General", 10)],
        demand_points=[
            ("facility", "shortage_penalty", "demand_low", "demand_high"),
            *[("Clinic", 20, 0, 2), ("General", 100, 0, 800)],
        ],
    )
    assert "General  400.0  720.0  4.00  10.0%\nClinic  1.0  1.0  0.25  50.0%" in "\n".join(
        squeezed(cli("run", region).out)
    )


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


def test_an_id_that_holds_the_separator_is_one_hospital():
    labels = replace(LABELS, names={"Elm": "Elm", "Elm; East": "Elm, east wing", "Oak": "Oak"})
    rows = pd.DataFrame({"hardest_hit": "Elm; East; Oak", "cut_off": [None, "Elm; East", "Elm; Elm; East"]})
    assert hardest_hit(rows, labels) == [
        "Elm, east wing",
        "CUT OFF: Elm, east wing",
        "CUT OFF: Elm and 1 other",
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


@pytest.mark.parametrize(
    ("seen", "best", "rate"), [([0.2, 0.05, 0.0], "gamma", "5.0%"), ([0.2, 0.15, 0.1], "normal", "10.0%")]
)
def test_with_service_levels_a_backtest_does_not_praise_supplying_too_little(seen, best, rate):
    methods = ["empirical", "gamma", "normal"]
    rows = pd.DataFrame({"method": methods, "scenario": methods, "cost": [100.0, 600.0, 800.0]})
    rows = rows.assign(status="optimal", in_use=[1, 0, 0], promised_stockout_rate=0.05, stockout_rate=seen)
    assert backtest_verdict(rows, replace(LABELS, has_service_levels=True)) == [
        f"The settings that did best: {best}",
        f"They ran short {rate} of the time, and yours 20.0%.",
    ]


def test_a_missed_service_level_is_not_shown_as_a_saving(cli, tmp_path):
    """Demand is uniform on 60 to 140 at Ash and on 12 to 38 at Birch."""
    needed = (60 + 0.95 * 80) + (12 + 0.9 * 26)
    region = VALE.write(tmp_path / "vale")
    write_tables(region, demand_points=[("facility", "service_level"), ("A", 0.95), ("B", 0.9)])
    plan = squeezed(cli("run", region).out)
    assert re.fullmatch(r"Penalties  ([\d.]+) \(risk \1\)", plan[11])
    assert [line.split("  ")[4::2] for line in plan[17:19]] == [["10.0%", "10.0%"], ["5.0%", "5.0%"]]

    what_if = squeezed(cli("run", "--close", "L").out)
    assert f"units below service levels  0  {needed:.1f}  +{needed:.1f}" in what_if
    assert "A missed service level adds no cost, so a plan that misses one can look cheaper." in what_if

    outages = json.loads(cli("outages", "--json").out)
    assert [(row["facility"], row["extra_cost"] > 0) for row in outages] == [
        ("L", False),
        ("S", False),
        ("N", True),
    ]
    assert [outages[0]["added_below_target"], outages[2]["added_below_target"]] == pytest.approx([needed, 0])
    assert (
        f"  +{needed:.1f}  "
        in cli("sweep", "--vary", "links.to-ash.capacity=0", "--vary", "links.to-birch.capacity=0").out
    )


@pytest.mark.parametrize(
    ("module", "command"),
    [
        ("sensitivity", "sweep --vary risk_aversion=0,1"),
        ("sensitivity", "outages"),
        ("backtest", "backtest --periods 1"),
    ],
)
def test_a_study_whose_scenarios_all_fail_still_lists_them(cli, tmp_path, monkeypatch, module, command):
    def fail(*_, **__):
        raise SolveError("No plan was found.")

    cli("load", VALE.write(tmp_path / "vale"))
    monkeypatch.setattr(f"bloodnet.analysis.{module}.solve", fail)
    said = cli(*command.split(), status=1)
    assert said.out.count("  failed\n") == said.err.count("failed: No plan was found.") > 1
    assert "nan" not in said.out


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
