import datetime as dt
import random

import pytest

from bloodnet.region.values.workdays import read_weekdays
from tests.etl import regions
from tests.etl.read.stock.fridges import HEADER, SOUND, TWO_PRODUCTS, faults, read, table
from tests.etl.regions import refusal, warning_text

CALENDAR = "link,date,until,capacity"


def links(header, first="", second=""):
    return f"link,from,to,{header}\nin,O,C,{first}\na,C,A,{second}\nb,C,B,\n"


@pytest.mark.parametrize("products", [None, "product,price\nred cells,200\n"])
def test_without_a_shelf_life_nothing_of_stock_is_read(tmp_path, products):
    others = {"calendar.csv": "anything", "calendar.txt": "else", "minimum_stock.zip": "", "stock.xls": "x"}
    region = read(tmp_path, "item\npens\n", others, products=products, links=links("weekdays", "often"))
    assert not region.has_stock
    assert (region.stock_faults, set(region.links["weekdays"])) == ({}, {""})
    assert "shelf_life" in warning_text(region)


def test_products_need_a_stock_table(tmp_path):
    assert "no stock table" in faults(
        regions.read(tmp_path, products="Component,Shelf life (days)\nred cells,35\n")
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("rbc,35\nRBC,42", "already in row 2"),
        ("rbc,0", "1 or more|in .1, "),
        ("rbc,", "is blank"),
        ("", "no rows"),
    ],
)
def test_a_fault_in_products_refuses_the_region(tmp_path, rows, words):
    with pytest.raises(Exception, match=f"products.csv.*({words})"):
        read(tmp_path, products=f"product,shelf_life\n{rows}\n")


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Mon-Fri", "Mon Tue Wed Thu Fri"),
        ("Working days", "workdays"),
        ("Sunday to Thursday", "Mon Tue Wed Thu Sun"),
        ("tues. & thurs.", "Tue Thu"),
        ("Mon-Wed-Fri", "Mon Wed Fri"),
        ("M/W/F", "Mon Wed Fri"),
        ("Mo – Mi, Sa", "Mon Tue Wed Sat"),
        ("lundi au mercredi", "Mon Tue Wed"),
        ("weekends", "Sat Sun"),
        ("daily", "Mon Tue Wed Thu Fri Sat Sun"),
    ],
)
def test_weekdays(text, days):
    assert read_weekdays(text) == days


def test_the_stock_columns_of_links(tmp_path):
    region = read(
        tmp_path,
        links="from,to,days,weekdays,product,blood_group\nO,C,2,sat-sun,RED CELLS,O neg\nC,A,,,all,\n",
    )
    rows = region.links[["weekdays", "product", "blood_group"]].to_numpy().tolist()
    assert (rows, region.links["days"][0]) == ([["Sat Sun", "red cells", "O-"], ["", "", ""]], 2)


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [
        *[
            ("weekdays", text, "days of the week")
            for text in ("1-5", "not Sun", "Mon-", "T", "every other Mon")
        ],
        ("days", "1.5", "whole number"),
        ("product", "red cell", 'Did you mean "red cells"'),
        ("blood_group", "O-", "does not start at an origin"),
    ],
)
def test_faults_in_links(tmp_path, header, cell, words):
    fault = refusal(read, tmp_path, links=links(header, second=cell))
    assert fault.startswith(f'links.csv, row 3, column "{header}"')
    assert words in fault


def test_where_calendar_rows_overlap_the_lower_capacity_holds(tmp_path):
    rng, start = random.Random(3), dt.date(2025, 7, 1)
    rows = [(rng.choice("ab"), rng.randrange(60), rng.randrange(6), rng.randrange(5)) for _ in range(30)]
    lowest = {}
    for link, first, more, capacity in rows:
        for day in range(first, first + more + 1):
            lowest[link, day] = min(capacity, lowest.get((link, day), capacity))
    lines = (
        f"{a},{start + dt.timedelta(b)},{start + dt.timedelta(b + c) if c else ''},{d}" for a, b, c, d in rows
    )
    region = read(tmp_path, calendar=table(*lines, header=CALENDAR))
    days = [
        ((row.link, day), row.capacity)
        for row in region.calendar.itertuples()
        for day in range((row.date.date() - start).days, (row.until.date() - start).days + 1)
    ]
    assert sorted(days) == sorted(lowest.items())
    assert "the lower capacity holds" in warning_text(region)


def test_a_closure_with_no_end_in_sight(tmp_path):
    region = read(tmp_path, calendar=table("a,13/07/2925,31/12/9999,0", "a,01/08/2925,,5", header=CALENDAR))
    assert (region.calendar["until"].max().year, set(region.calendar["capacity"])) == (9999, {0})


def test_a_surgery_list_adds_up(tmp_path):
    rows = ("A,2025-07-02,O pos,2,1", "A,2025-07-02,O+,3,2", "B,2025-07-02,,4,")
    region = read(tmp_path, demand_forecast=table(*rows, header="hospital,date,group,units,variance"))
    forecast = region.demand_forecast[["facility", "blood_group", "units", "variance"]].fillna(-1)
    assert forecast.to_numpy().tolist() == [["A", "O+", 5, 3], ["B", "", 4, -1]]


def test_minimums_and_shares(tmp_path):
    region = read(
        tmp_path,
        minimum_stock="facility,blood_group,min\nA,0 neg,2\nA,All,9\n",
        blood_groups="ABO/Rh,Donor share\nO pos,60%\nO neg,20%\nTotal,80%\n",
    )
    assert region.minimum_stock.to_numpy().tolist() == [
        ["A", 2, "red cells", "O-"],
        ["A", 9, "red cells", ""],
    ]
    assert region.blood_groups.iloc[:, :2].to_numpy().tolist() == [["O+", 0.6], ["O-", 0.2]]


@pytest.mark.parametrize(
    ("name", "text", "words", "stops_red_cells"),
    [
        ("calendar", table("inn,2025-07-01,,0", header=CALENDAR), 'no link "inn". Did you mean "in"', True),
        (
            "calendar",
            table("in,2025-07-02,2025-07-01,0", header=CALENDAR),
            "before the row's first day",
            True,
        ),
        ("calendar", table("in,01/07/2025,,0", header=CALENDAR), "date_order", True),
        ("calendar", table("in,2025-07-01,,", header=CALENDAR), '"capacity": is blank', True),
        ("blood_groups", "blood_group\nO+\nO pos\n", "already in row 2", True),
        ("minimum_stock", "facility,units,product\nA,1,platelet\n", 'Did you mean "platelets"', True),
        ("minimum_stock", "facility,units,product\nO,1,platelets\n", "holds_stock", False),
        (
            "minimum_stock",
            "facility,units,product\nA,1,platelets\nA,2,platelets\n",
            "already in row 2",
            False,
        ),
        (
            "demand_forecast",
            "facility,date,units,product\nC,2025-07-01,1,platelets\n",
            'no demand point "C"',
            False,
        ),
        (
            "demand_forecast",
            "facility,date,units,product,group\nA,2025-07-01,1,platelets,\nA,2025-07-01,1,platelets,O+\n",
            "with and without a blood group",
            False,
        ),
    ],
)
def test_faults_in_typed_tables(tmp_path, name, text, words, stops_red_cells):
    stock = table(SOUND + ",red cells", header=HEADER + ",product")
    region = read(tmp_path, stock, products=TWO_PRODUCTS, **{name: text})
    assert faults(region, "platelets").startswith(f"{name}.csv, row")
    assert words in faults(region, "platelets")
    assert ("red cells" in region.stock_faults) == stops_red_cells
