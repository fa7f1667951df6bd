"""What is printed of a dispatch, word for word. The orders are those written in tests/small_dispatch.py."""

import json
import re
from dataclasses import replace

import openpyxl
import pytest

from bloodnet.analysis.diff import compare_runs
from bloodnet.cli.tables import print_overview
from bloodnet.findings import Code, Finding, Severity
from bloodnet.reporting.diff import diff_overview
from bloodnet.reporting.dispatch.alerts import action_lines
from bloodnet.reporting.dispatch.comparing import dispatch_diff
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.dispatch.overview import all_warnings, dispatch_overview, headline
from tests.regions import ROOT
from tests.reporting.dispatches import many_hospitals
from tests.small_dispatch import ORDERS, day, dispatch, dispatch_of
from tests.small_region import squeezed
from tests.stock.problems import DONORS, by_group, link, problem
from tests.stock_regions import MORNING, PLATELETS_ON_HAND, RED_CELLS_ON_HAND, one_store

# North Hall is shut, and the store has nothing of O- for Ash General.
SHUT = {
    "collections": [row for row in ORDERS["collections"] if row[1] != "N"],
    "shipments": [row for row in ORDERS["shipments"] if (row[0], row[3]) != ("TA", "O-")],
    "shelves": [
        ("A", "O-", 4, 0, 0, 1.0, 0.37, 0.0, 4.0, 0.78) if row[:2] == ("A", "O-") else row
        for row in ORDERS["shelves"]
    ],
}
COMPARED = f"""run 1  run 2  change
    units to collect today  {19 + 7}  7  -19 ({-19 / 26:.1%})
    units to import today  3  3  no change
    units to obtain on later days  29  5  -24 ({-24 / 29:.1%})
    units to send  24  22  -2 ({-2 / 24:.1%})
    units in stock  123  123  no change
    units short today  1.54  2.10  +0.56 (+{0.56 / 1.54:.1%})
    units that may expire  2.40  2.40  no change
    hospitals at risk  2  2  no change"""


@pytest.fixture
def printed(capsys):
    def lines(overview):
        print_overview(overview)
        return squeezed(capsys.readouterr().out)

    return lines


def test_the_orders(printed):
    a_plus, o_minus = 8 + 9 + 93, 4 + 0 + 9
    short = 0.31 + 0.22 + 0.01 + 1.0
    assert printed(dispatch_overview(dispatch())) == squeezed(
        f"""
        Run 1: Vale, red cells, orders for Monday 2024-03-11
        That day is already past: this rests on data up to 2024-03-10.
        Checked against the stock, the expiry dates, the calendar and the capacities.

        Collect  {19 + 7} units at 2 sites
        Import  3 units
        Send  {11 + 6 + 2 + 1 + 4} units on 3 vans, 4 of them as transfers
        In stock  123 units, enough for {123 / 27:.1f} days; O- runs out first, in {o_minus / 5:.1f} days
        Shortage  {short:.2f} units expected today, {short / 27:.1%} of a demand of 27.0
        Expiry  {0.7 + 0.1 + 1.6:.2f} units would expire if left where they are, after moving 4

        Who is at risk today, most units short first
        will  daily  units  chance of
        hospital  group  hold  demand  short  running short
        Birch Clinic  O-  1  1.0  1.00  63.0%
        Ash General  A+  29  20.0  0.31  4.0%
        Ash General  O-  6  4.0  0.22  12.0%

        What to collect today
        site  group  units  for  ready on
        North Hall  any  19  Central Store  2024-03-13
        South Hall  O-  7  Central Store  2024-03-12

        What to import today
        from  group  units  for  ready on
        Neighbour Bank  O-  3  Central Store  2024-03-11

        Vans from Central Store
        to  units  A+  O-  arrives
        Ash General  19  {11 + 6}  2  2024-03-11
        Birch Clinic  1  0  1  2024-03-12

        Transfers, first to expire first
        from  to  group  units  expiry  reason
        Birch Clinic  Ash General  A+  4  2024-03-12  rescue

        What the stores hold after today's vans
        store  units  A+  O-
        Central Store  {93 - 17 + 9 - 3}  {93 - 17}  {9 - 3}

        Days of stock in the whole region
        group  in stock  on its way  daily demand  days of stock  may expire
        A+  {a_plus}  27  22.0  {a_plus / 22:.1f}  {0.7 + 1.6:.1f}
        O-  {o_minus}  {3 + 5}  5.0  {o_minus / 5:.1f}  0.1

        Units that may expire unless moved
        where  group  expiry  units  would expire  moved today
        Birch Clinic  A+  2024-03-12  8  4.2  4
        Central Store  A+  2024-03-14  70  1.6  0

        Outlook for the next days
        Tue  Wed
        collect from 2024-03-12  {23.4 + 5.3:.0f}  0
        These are not orders: each morning's dispatch decides that day's.

        What was assumed
        - An expired unit costs 50.
        """
    )


def test_a_day_with_nothing_to_do(printed):
    shelves = [(*row[:3], 0, 0, row[5], 0.0, 0.0, row[8], 0.0) for row in ORDERS["shelves"]]
    lines = printed(
        dispatch_overview(dispatch(None, shipments=[], collections=[], expiring=[], shelves=shelves))
    )
    assert lines[0] == "Dry run: Vale, red cells, orders for Monday 2024-03-11"
    assert lines[4:6] == ["Collect  0 units", "Send  0 units"]
    assert lines[10:13] == [
        "No hospital has as much as a 1% chance of running short of a group today.",
        "",
        "What the stores hold after today's vans",
    ]


def test_a_what_if(printed):
    lines = printed(dispatch_overview(dispatch(2, ("close N",), **SHUT), dispatch()))
    assert lines[:2] == [
        "Run 2: Vale, red cells, what-if for Monday 2024-03-11",
        "What if: close N. These are not orders to follow.",
    ]
    assert lines[5:15] == ["Against the latest dispatch", *squeezed(COMPARED)]


def test_a_diff(printed):
    before, after = dispatch(), dispatch(2, ("close N",), **SHUT)
    assert printed(diff_overview(compare_runs(before, after), before, after, dispatch_diff)) == squeezed(
        f"""
        Run 1: Vale, red cells, for Monday 2024-03-11.
        Run 2: Vale, red cells, for Monday 2024-03-11. What if: close N.

        Totals
        {COMPARED}

        Units to collect
        day  site  run 1  run 2  change
        2024-03-11  North Hall  19  0  -19

        Units to send
        link  group  run 1  run 2  change
        TA  O-  2  0  -2

        Chance of running short
        hospital  group  run 1  run 2  change
        Ash General  O-  12.0%  37.0%  +25.0 points
        """
    )


def test_a_shipment_through_a_place_with_no_shelf_counts_once():
    """Birch has no shelf here, so what goes through it reaches Ash a day after it leaves the store."""
    through = [("TB", "T", "B", "A+", day(9), 21), ("BA", "B", "A", "A+", day(9), 21)]
    figures = DispatchFigures.of(dispatch(shipments=through, with_shelves="TA"))
    assert figures.sent == 21
    assert figures.shipments[["link", "from", "to", "arrives"]].to_numpy().tolist() == [
        ["TB; BA", "T", "A", day(1)]
    ]


def test_a_warning_of_one_product_names_it():
    expired = Finding(Code.STOCK_EXPIRED, "stock", "Two bags had expired.")
    behind = Finding(Code.SUPPLY_FALLS_BEHIND, "", "Supply falls behind.")
    red_cells = replace(dispatch(), findings=(expired, behind))
    plasma = replace(dispatch(), product="plasma", findings=(expired,))
    assert all_warnings([red_cells, plasma]) == ["Two bags had expired.", "red cells: Supply falls behind."]


def test_a_warning_about_its_product_does_not_name_it_twice():
    shared = Finding(Code.SHARED_COLLECTION_LINKS, "plasma", "The plasma shares its donors.")
    plasma = replace(dispatch(), product="plasma", findings=(shared,))
    assert all_warnings([dispatch(), plasma]) == ["The plasma shares its donors."]


def test_severity_chooses_the_first_lines_and_the_code_their_heading():
    findings = (
        Finding(Code.SUPPLY_FALLS_BEHIND, "", "Supply falls behind demand, a little."),
        Finding(Code.NO_OPEN_ROUTE, "", "Ash is cut off.", Severity.ACT_TODAY),
        Finding(Code.MINIMUM_STOCK_MISSED, "", "Birch is low.", Severity.ACT_TODAY),
    )
    red_cells = replace(dispatch(), findings=findings)
    assert action_lines([red_cells]) == [
        "SHORT IN THE COMING DAYS. Ash is cut off.",
        "CHECK THE ORDERS. Birch is low.",
    ]
    assert action_lines([red_cells, replace(dispatch(), product="plasma")]) == [
        "SHORT OF RED CELLS IN THE COMING DAYS. Ash is cut off.",
        "CHECK THE ORDERS OF RED CELLS. Birch is low.",
    ]


def test_what_matters_most_is_first_whatever_its_product():
    def run(product, *codes):
        findings = tuple(Finding(code, "", "Act.", Severity.ACT_TODAY) for code in codes)
        return replace(dispatch(), product=product, findings=findings)

    plasma = run("plasma", Code.SUPPLY_FALLS_BEHIND, Code.FIRM_ORDER_UNMET)
    assert action_lines([plasma, run("red cells", Code.STORE_RUNS_LOW, Code.KEPT_VAN_LOST_BAGS)]) == [
        "CHECK A VAN OF RED CELLS THAT HAS LEFT. Act.",
        "FIRM ORDER OF PLASMA NOT MET. Act.",
        "STORE RUNNING OUT OF RED CELLS. Act.",
        "SHORT OF PLASMA IN THE COMING DAYS. Act.",
    ]


@pytest.mark.parametrize(
    ("days", "words"),
    [
        ({"O-": 0, "O+": 0, "A-": 0}, "; O- and O+ have run out"),
        ({"AB-": 0, "O-": 2}, "; O- runs out first, in 2.0 days"),
        ({"O+": 1}, f"; O+ runs out first, in {(36 * 1 + 8 * 5) / 44:.1f} days, with substitutes"),
        ({}, "enough for 5.0 days"),
    ],
)
def test_the_headline_names_the_group_whose_patients_go_without_first(days, words):
    """A hospital uses 100 a day, split like the donors, and holds 5 days of each group unless told."""
    stock = [("A", group, 30, round(100 * share * days.get(group, 5))) for group, share in DONORS.items()]
    run = dispatch_of(problem([link("Store", "A")], {"A": by_group(100)}, stock, donors=DONORS))
    assert headline(DispatchFigures.of(run))[2].detail.endswith(words)


def test_the_commands_print_the_orders_that_they_store(cli, tmp_path):
    lines = squeezed(cli("dispatch", one_store(tmp_path / "north")).out)
    runs = [json.loads(cli("show", run_id, "--json").out) for run_id in (1, 2)]
    assert lines[:2] == [
        f"north, {MORNING:%A} {MORNING}: all products",
        "product  collect  send  days of stock  hospitals at risk  may expire",
    ]
    for line, run, on_hand in zip(lines[2:4], runs, (PLATELETS_ON_HAND, RED_CELLS_ON_HAND), strict=True):
        at_risk = {shelf["facility"] for shelf in run["shelves"] if shelf["stockout_probability"] >= 0.01}
        assert line == (
            f"{run['product']}  {run['collected']:.0f}  {run['shipped']:.0f}  "
            f"{on_hand / run['daily_demand']:.1f}  {len(at_risk)}  {run['expected_expiry']:.1f}"
        )
    assert lines[5:] == [*squeezed(cli("show", 1).out), "", *squeezed(cli("show", 2).out)]

    assert "Against the latest dispatch" in cli("dispatch", "--close", "Lab", "--product", "platelets").out
    listed = [line.split("  ") for line in squeezed(cli("runs").out)[-3:]]
    assert [row[:7] for row in listed] == [
        ["1", "north", "platelets", "dispatch", "TIME", str(MORNING), f"{runs[0]['collected']:.0f}"],
        ["2", "north", "red cells", "dispatch", "TIME", str(MORNING), f"{runs[1]['collected']:.0f}"],
        ["3", "north", "platelets", "dispatch what-if", "TIME", str(MORNING), "0"],
    ]
    cli("export", 2, "orders.xlsx")
    first = openpyxl.load_workbook("orders.xlsx").worksheets[0]
    assert ("In stock", RED_CELLS_ON_HAND) in [row[:2] for row in first.values]


def test_the_manual_shows_what_is_printed(printed):
    page = (ROOT / "docs/daily-orders.md").read_text(encoding="utf-8")
    shown = squeezed("".join(re.findall(r"```text\n(.*?)```", page, re.DOTALL)))
    lines = printed(dispatch_overview(dispatch()))
    assert len(shown) > 30
    assert [line for line in shown if line not in lines] == []


def test_two_thousand_hospitals_print_in_a_few_screens(printed):
    lines = printed(dispatch_overview(many_hospitals(2000)))
    assert len(lines) < 100
    assert [line for line in lines if re.fullmatch(r"Vans from .* \(20 of 2,000\)", line)]
    assert lines[-1].startswith("Some lists are cut short.")
