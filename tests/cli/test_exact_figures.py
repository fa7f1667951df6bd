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


def test_the_first_sheet_is_for_people(sheets):
    def loss(link):
        return [link, PLAN.waste[link], saving(VALE.with_less_loss(link)) / (0.01 * PLAN.flow[link])]

    assert list(sheets) == ["Overview", "Summary", "Collection", "Demand points", "Links", "Warnings"]
    rows = [[cell for cell in row if cell is not None] for row in sheets["Overview"] if any(row)]
    assert rows[0] == ["Run 1: Vale, plan for the week from 2024-03-11"]
    assert [row[:2] for row in rows[4:12]] == close_to(
        [
            ["Collect", PLAN.collected],
            ["Deliver", PLAN.delivered],
            ["Shortage", PLAN.expected_shortage],
            ["Waste", PLAN.wasted],
            ["Left over", PLAN.left_over],
            ["Spending", PLAN.spent],
            ["Penalties", PLAN.not_spent],
            ["Total cost", PLAN.objective],
        ]
    )
    assert rows[12:] == close_to(
        [
            ["Hospitals at risk, most units short first"],
            ["Hospital", "Demand", "Supply", "Units short", "Chance of running short", "In history"],
            ["Birch Clinic", 25, PLAN.B.supply, PLAN.B.shortage, PLAN.B.chance, PLAN.B.seen],
            ["Ash General", 100, PLAN.A.supply, PLAN.A.shortage, PLAN.A.chance, PLAN.A.seen],
            ["In history: the share of past weeks in which demand was above this supply."],
            ["Where to collect"],
            ["Site", "Units"],
            ["North Hall", 110],
            ["South Hall", PLAN.flow["south"]],
            ["Routes in use, busiest first"],
            ["From", "To", "Units sent", "Units lost"],
            ["Central Lab", "Ash General", PLAN.flow["to-ash"], PLAN.waste["to-ash"]],
            ["North Hall", "Central Lab", 104.5, 0],
            ["South Hall", "Central Lab", PLAN.flow["south-lab"], 0],
            ["Central Lab", "Birch Clinic", PLAN.B.supply, 0],
            ["Where to invest in capacity"],
            ["Link", "Full at", "One more unit is worth"],
            ["north", 110, saving(Region(north_capacity=111))],
            ["Where to invest in losing less"],
            ["Link", "Units lost a week", "Each unit saved is worth"],
            *map(loss, ("to-ash", "south", "north")),
        ]
    )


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
        "expected_surplus stockout_probability history_stockout_rate marginal_cost distribution observations"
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
