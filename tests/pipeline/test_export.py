import csv

import networkx as nx
import numpy as np
import openpyxl
import pytest

import bloodnet
from tests.regions import SAMPLE, two_labs

FORMULAS = {
    "General": "=1+1",
    "Clinic": "@SUM(A1)",
    "East lab": "+east",
    "West lab": "-west",
    "east": "{=A1}",
}


@pytest.mark.parametrize("distribution", ["uniform", "normal", "gamma", "empirical"])
def test_exported_inputs_solve_to_the_same_plan_beside_the_original(sqlite, tmp_path, distribution):
    changes = {"distribution": distribution, "demand_scale": 1.1, "links.*.cost_linear*": 1.2}
    original = bloodnet.run(SAMPLE, db=sqlite, changes=changes, close=["Corvale Depot"])
    again = bloodnet.run(bloodnet.export(1, tmp_path / "out", db=sqlite), db=sqlite)
    assert again.region == "synthetic-sample-run-1"
    np.testing.assert_array_equal(again.links["flow"], original.links["flow"])
    assert again.totals == original.totals


def test_an_export_never_overwrites_a_folder(sqlite, tmp_path):
    folder = two_labs(tmp_path / "north")
    bloodnet.run(folder, db=sqlite)
    before = (folder / "links.csv").read_bytes()
    with pytest.raises(bloodnet.InputError, match="not empty"):
        bloodnet.export(1, folder, db=sqlite)
    assert (folder / "links.csv").read_bytes() == before


def test_the_graph_has_its_flows(sqlite, tmp_path):
    run = bloodnet.run(SAMPLE, db=sqlite)
    graph = nx.read_graphml(bloodnet.export(1, tmp_path / "plan.graphml", db=sqlite), force_multigraph=True)
    flows = {link: flow for *_, link, flow in graph.edges(keys=True, data="flow")}
    assert flows == dict(zip(run.links["link"], run.links["flow"], strict=True))


@pytest.mark.parametrize(
    "command",
    [
        ("export", 1, "out.xlsx"),
        ("show", 1, "--output", "out.xlsx"),
        ("sql", 'SELECT facility AS "=name", -1.5 FROM run_demand', "--output", "out.xlsx"),
    ],
)
def test_no_name_becomes_a_formula_in_a_workbook(cli, tmp_path, command):
    cli("run", two_labs(tmp_path / "north", rename=FORMULAS))
    cli(*command)
    cells = [
        cell for sheet in openpyxl.load_workbook("out.xlsx") for row in sheet.iter_rows() for cell in row
    ]
    assert {"=1+1", "@SUM(A1)"} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f"]


def test_no_name_becomes_a_formula_in_a_csv_file_and_numbers_stay_numbers(cli, tmp_path):
    cli("run", two_labs(tmp_path / "north", rename=FORMULAS | {"Donors": "Dônors"}))
    cli("sql", 'SELECT facility AS "=name", -1.5 AS x FROM run_facilities ORDER BY 1', "--output", "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["'=name", "x"]
    assert rows == [[name, "-1.5"] for name in ("'+east", "'-west", "'=1+1", "'@SUM(A1)", "Dônors")]


@pytest.mark.parametrize("target", ["plan.csv", "north/links.csv/plan.xlsx"])
def test_a_target_that_cannot_be_is_bad_usage(cli, tmp_path, target):
    cli("run", two_labs(tmp_path / "north"))
    assert target in cli("export", 1, target, status=2).err


@pytest.mark.parametrize(
    "target", ["north/demand_points.csv", "north/Links.xlsx", "north/demand_history/x.csv", "book.xlsx"]
)
def test_results_never_take_the_place_of_a_regions_files(cli, tmp_path, target):
    north = two_labs(tmp_path / "north")
    book = openpyxl.Workbook()
    book.active.title = "Facilities"
    book.save("book.xlsx")
    before = {file: file.read_bytes() for file in tmp_path.rglob("*.*")}
    assert "a region is read from there" in cli("run", north, "--output", target, status=2).err
    assert {file: file.read_bytes() for file in tmp_path.rglob("*.*")} == before
    cli("run", north, "--output", "north/plan.xlsx")
    cli("export", 1, "north/plan.xlsx")
    cli("export", 1, "book.xlsx", status=2)
