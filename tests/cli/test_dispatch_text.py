"""What is printed of a dispatch, word for word. The orders are those written in tests/small_dispatch.py."""

import pytest

from bloodnet.analysis.diff import compare_runs
from bloodnet.cli.tables import print_overview
from bloodnet.reporting.diff_overview import diff_overview
from bloodnet.reporting.dispatch_figures import DispatchFigures
from bloodnet.reporting.dispatch_overview import dispatch_overview
from tests.small_dispatch import ORDERS, day, dispatch
from tests.small_region import squeezed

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
    units likely to expire  2.40  2.40  no change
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
        In stock  123 units, enough for {123 / 27:.1f} days; O- is lowest, with {o_minus / 5:.1f}
        Shortage  {short:.2f} units expected today, {short / 27:.1%} of a demand of 27.0
        Expiry  {0.7 + 0.1 + 1.6:.2f} units of today's stock expected to expire, after moving 4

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
        from  to  group  units  expiry
        Birch Clinic  Ash General  A+  4  2024-03-12

        Days of stock in the whole region
        group  in stock  on its way  daily demand  days of stock  likely to expire
        A+  {a_plus}  27  22.0  {a_plus / 22:.1f}  {0.7 + 1.6:.1f}
        O-  {o_minus}  {3 + 5}  5.0  {o_minus / 5:.1f}  0.1

        Units that may expire unless moved
        where  group  expiry  units  would expire  moved today
        Birch Clinic  A+  2024-03-12  8  4.2  4
        Central Store  A+  2024-03-14  70  1.6  0

        Outlook for the next days
        day  collect
        Tue 2024-03-12  {23.4 + 5.3:.0f}
        Wed 2024-03-13  0
        These are not orders: each morning's dispatch decides that day's.

        What was assumed
        An expired unit costs 50.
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
        "Days of stock in the whole region",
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
    assert printed(diff_overview(compare_runs(before, after), before, after)) == squeezed(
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
    figures = DispatchFigures(*dispatch(shipments=through, with_shelves="TA").checked_orders())
    assert figures.sent == 21
    assert figures.shipments[["link", "from", "to", "arrives"]].to_numpy().tolist() == [
        ["TB; BA", "T", "A", day(1)]
    ]
