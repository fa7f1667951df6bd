"""Every figure of the workbook, against the closed form in tests/small_region.py."""

import openpyxl
import pytest

import bloodnet
from tests.small_region import BOUNDS, LINKS, PLAN, VALE, WINDOW, Region, saving


@pytest.fixture(scope="module")
def sheets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbook")
    run = bloodnet.run(VALE.write(folder / "vale"), db=folder / "plans.db")
    bloodnet.export(run.run_id, folder / "plan.xlsx", db=folder / "plans.db")
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(folder / "plan.xlsx")}


def records(rows, columns):
    """Only these columns, which must be there under these names."""
    places = [rows[0].index(column) for column in columns.split()]
    return [[row[place] for place in places] for row in rows[1:]]


def close_to(rows):
    return [pytest.approx(row) for row in rows]


def test_summary(sheets):
    summary = dict(sheets["Summary"])
    totals = (
        "objective operating_cost discard_cost risk_cost shortage_cost surplus_cost risk "
        "collected delivered wasted expected_demand expected_shortage"
    )
    expected = {name: getattr(PLAN, name) for name in totals.split()} | {
        "run_id": 1,
        "region": "Vale",
        "purpose": "plan",
        "changes": None,
        "planned_for": "the week from 2024-03-11",
        "status": "optimal",
    }
    assert {name: summary[name] for name in expected} == pytest.approx(expected)
    assert summary.keys() >= {"started_at (UTC)", "gap", "inputs_digest"}


def test_collection(sheets):
    assert records(sheets["Collection"], "link from to flow") == close_to(
        [["north", "D", "N", 110], ["south", "D", "S", PLAN.flow["south"]]]
    )


def test_demand_points(sheets):
    def row(key, link):
        point = getattr(PLAN, key)
        marginal = (VALE.price_at_lab() + VALE.unit_cost(link)) / LINKS[link].multiplier
        return [key, *BOUNDS[key], *vars(point).values(), marginal, "uniform", WINDOW]

    columns = (
        "facility demand_low demand_high projected_demand expected_demand expected_shortage "
        "expected_surplus stockout_probability marginal_cost distribution observations"
    )
    assert records(sheets["Demand points"], columns) == close_to([row("B", "to-birch"), row("A", "to-ash")])


def test_links(sheets):
    def row(key, link):
        full = key == "north"
        return [
            *(key, link.start, link.end, PLAN.flow[key], PLAN.waste[key], link.multiplier),
            *([110, saving(Region(north_capacity=111))] if full else [None, None]),
            saving(VALE.with_less_loss(key)) if link.multiplier < 1 else None,
        ]

    columns = "link from to flow waste multiplier capacity capacity_worth_confirmed loss_worth_confirmed"
    assert records(sheets["Links"], columns) == close_to([row(key, link) for key, link in LINKS.items()])


def test_warnings(sheets):
    assert sheets["Warnings"] == [("warning",)]
