import random

import pandas as pd
import pytest

from bloodnet_etl.fit.network import fit_network
from tests.etl.read.stock.fridges import HEADER, SOUND, TWO_PRODUCTS, faults, read, shelves, table
from tests.etl.regions import FACILITIES, warning_text

FIVE = ("A", "O+", "2025-07-10", 5)
BAGS = "Location,Unit No,ABO/Rh,Exp Date"
WITH_PRODUCT = HEADER + ",product"


def test_a_plain_count(tmp_path):
    region = read(tmp_path, table("c,0 neg,2025-08-04,2", SOUND))
    assert shelves(region) == [FIVE, ("C", "O-", "2025-08-04", 2)]
    assert set(region.stock["product"]) == {"red cells"}
    assert region.warnings == ()


def test_a_row_a_bag(tmp_path):
    region = read(tmp_path, table("A,W1,O Pos,2025-07-10", "A,W2,O Pos,2025-07-10", header=BAGS))
    assert shelves(region) == [("A", "O+", "2025-07-10", 1)] * 2
    assert (region.stock["unit_id"].tolist(), region.warnings) == (["W1", "W2"], ())


def test_rows_with_neither_a_count_nor_a_number(tmp_path):
    region = read(tmp_path, table(*["A,O+,2025-07-10"] * 2, header="facility,blood_group,expiry"))
    assert region.stock["units"].sum() == 2
    assert "each row of stock counts as one unit" in warning_text(region)


def test_groups_across_with_no_expiry(tmp_path):
    region = read(tmp_path, "facility,O+,A-,Total\nA,3,,3\nB,1,2,3\nTotal,4,2,6\n")
    assert shelves(region) == [
        ("A", "O+", "2025-07-17", 3),
        ("B", "A-", "2025-07-17", 2),
        ("B", "O+", "2025-07-17", 1),
    ]
    assert "expire in 17 days, half of its shelf life: stock.csv (6 units)" in warning_text(region)


def test_abo_and_rh_apart(tmp_path):
    assert shelves(read(tmp_path, "facility,ABO,Rh,expiry,units\nA,O,POS,2025-07-10,5\n")) == [FIVE]


@pytest.mark.parametrize("subtotal", ["A,Total,,5", "A,,Total,5", "A Total,,,5"])
def test_subtotals_are_not_stock(tmp_path, subtotal):
    region = read(tmp_path, table(SOUND, subtotal))
    assert shelves(region) == [FIVE]
    assert warning_text(region) == "Totals rows were left out: stock.csv, row 3."


@pytest.mark.parametrize(
    ("again", "left", "words"),
    [
        ("A,W 1,O+,2025-07-10,Available", [("A", "2025-07-10")], "listed more than once"),
        ("B,w1,O+,2025-07-09,Available", [("B", "2025-07-09")], "listed more than once"),
        ("A,W 1,O+,2025-07-10,Reserved", [], "another row leaves out"),
        ("A,W 1,A+,2025-07-10,Available", [], "another blood group"),
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_the_same_bag_twice(tmp_path, again, left, words, step):
    region = read(tmp_path, table(*["A,W 1,O+,2025-07-10,Available", again][::step], header=BAGS + ",status"))
    assert [(facility, expiry) for facility, _, expiry, _ in shelves(region)] == left
    assert words in warning_text(region)
    assert '"W 1"' in warning_text(region)


def test_the_parts_of_a_split_bag_differ(tmp_path):
    stock = table("A,W1,O+,2025-07-10,E0336VA0", "A,W1,O+,2025-07-10,E0336VB0", header=BAGS + ",Product code")
    translations = "column,value,means\nproduct,E0336VA0,red cells\nproduct,E0336VB0,red cells\n"
    region = read(tmp_path, stock, translations=translations)
    assert (region.stock["unit_id"].tolist(), region.warnings) == (["W1/1", "W1/2"], ())


def test_statuses(tmp_path):
    statuses = ["In stock", "Cross-matched", "QUARANTINE", "Issued", "", "Code 7", "Code 8"]
    stock = table(
        *(f"A,O+,2025-07-10,{2**at},{s}" for at, s in enumerate(statuses)), header=HEADER + ",status"
    )
    assert "stock.status,Code 7,count" in faults(read(tmp_path, stock))
    translations = (
        "column,value,means\nstock.status,code 7,count\nstock.status,Code 8,ignore\nstatus,Issued,count\n"
    )
    region = read(tmp_path, stock, translations=translations)
    assert region.stock["units"].tolist() == [1, 32]
    assert (
        "Left out 30 units of red cells by status: stock.csv, rows 3, 4, 5, 6 (blank: 16, "
        in warning_text(region)
    )


def test_a_blank_status_counts_where_only_exceptions_are_marked(tmp_path):
    assert shelves(read(tmp_path, table(SOUND + ",", SOUND + ",Reserved", header=HEADER + ",status"))) == [
        FIVE
    ]


def test_a_shelf_whose_units_are_all_left_out_is_listed_as_empty(tmp_path):
    region = read(tmp_path, table(SOUND + ",Reserved", "B,,,0,", header=HEADER + ",status"))
    assert region.stock[["facility", "units"]].to_numpy().tolist() == [["A", 0], ["B", 0]]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("A,O+,2025-06-30,7", "that expired by the end of 2025-06-30"),
        ("A,O+,2025-08-05,7", "whose expiry is more than its shelf life of 35 days ahead"),
        ("A,O+,9999-12-31,7", "whose expiry is more than"),
        ("A,O+,,7", "that have no expiry date"),
        ("A,O+,n/a,7", "that have no expiry date"),
        ("A,,2025-07-10,7", "that have no blood group"),
        ("Elsewhere,O+,2025-07-10,7", "at facilities that are not the region's"),
    ],
)
def test_doubt_leaves_a_unit_out(tmp_path, row, words):
    region = read(tmp_path, table(SOUND, row))
    assert shelves(region) == [FIVE]
    assert f"Left out 7 units of red cells {words}" in warning_text(region)
    assert "stock.csv, row 3" in warning_text(region)


@pytest.mark.parametrize(
    ("stock", "words"),
    [
        (table(SOUND, "A,O+,2025-07-10,-3"), 'row 3, column "units": -3 is negative'),
        (table("A,O+,2025-07-10,1.5"), "not a whole number"),
        (table("A,O+,2025-07-10,"), "0 for an empty shelf"),
        (table("A,Q+,2025-07-10,1"), "blood_group,Q+,GROUP"),
        (table("A,O+,#N/A,1"), "spreadsheet error"),
        (table("A,O+,Jul 2025,1"), "a whole month"),
        (table(SOUND, "O,O+,2025-07-10,1"), '"O" holds no stock. Give it holds_stock'),
        (table("Fridge 1,O+,2025-07-10,1"), "facility,Fridge 1,ID"),
        (table(SOUND, "A,O+,2024-07-10,1", "A,O+,,1"), "2 of the 3 rows of red cells have expired"),
        (table(), "has no rows of stock"),
        ("\n", "is empty"),
        (table("A,1.23457E+12,O+,2025-07-10", header=BAGS), "rounded"),
        (table("A,W1,O+,2025-07-10,280", header=BAGS + ",Quantity"), "stock,ignore,Quantity"),
        (table("A,O+,2025-07-10,1", header="facility,blood_group,Haltbar,units"), "stock,expiry,Haltbar"),
        (table(SOUND + ",Reserved", header=HEADER + ",Zustand"), "stock,status,Zustand"),
        (table(SOUND + ",2", header=HEADER + ",Crossmatched"), "stock,ignore,Crossmatched"),
        (table("A,O+,soon", header="facility,blood_group,Available"), "stock,status,Available"),
        (table("A,0 pos,3", header="facility,Blutgruppe,units"), "stock,blood_group,Blutgruppe"),
        ("Stock as at 29 June 2025 23:00 (all sites)\n" + table(SOUND), "the count is out of date"),
        (table(SOUND + ",RBC", header=WITH_PRODUCT), "product,RBC,red cells"),
    ],
)
def test_a_fault_stops_the_dispatch_and_not_the_plan(tmp_path, stock, words):
    region = read(tmp_path, stock)
    assert words in faults(region)
    assert faults(region).startswith("stock.csv")
    assert region.stock.empty
    assert "No dispatch of red cells can be made" in warning_text(fit_network(region))


def test_a_facility_may_say_that_it_holds_stock(tmp_path):
    facilities = FACILITIES.replace("kind\nO,origin", "kind,holds_stock\nO,origin,yes").replace(
        "ter\n", "ter,no\n"
    )
    assert shelves(read(tmp_path, table("O,O+,2025-07-10,1"), facilities=facilities))[0][0] == "O"
    assert "holds no stock" in faults(read(tmp_path, table("C,O+,2025-07-10,1"), facilities=facilities))


def test_a_fault_is_kept_to_its_product(tmp_path):
    rows = (SOUND + ",Red Cells", "A,O+,2025-07-10,1,platelets", "A,O+,2025-09-10,x,cryo", "A,O+,,4,cryo")
    region = read(tmp_path, table(*rows, header=WITH_PRODUCT), products=TWO_PRODUCTS)
    assert list(region.stock_faults) == ["platelets"]
    assert region.stock[["product", "units"]].to_numpy().tolist() == [["red cells", 5]]
    assert 'not in the products table: stock.csv, rows 4, 5 ("cryo": 4)' in warning_text(region)


def test_several_products_must_be_named(tmp_path):
    region = read(tmp_path, products=TWO_PRODUCTS)
    assert faults(region) == faults(region, "platelets")
    assert 'no column "product"' in faults(region)


def test_the_order_of_rows_changes_nothing(tmp_path):
    rng = random.Random(1)
    rows = [f"{rng.choice('ABC')},W{rng.randrange(40)},O+,2025-07-1{rng.randrange(4)}" for _ in range(60)]
    first, second = (read(tmp_path, table(*rng.sample(rows, 60), header=BAGS)) for _ in range(2))
    pd.testing.assert_frame_equal(first.stock, second.stock)
    assert first.stock["units"].sum() == len({row.split(",")[1] for row in rows})
    assert (
        first.stock_digest
        == second.stock_digest
        != read(tmp_path, table(*rows[1:], header=BAGS)).stock_digest
    )


def test_two_files_of_stock(tmp_path):
    assert "each hold the table stock" in faults(read(tmp_path, files={"stock.txt": table(SOUND)}))


@pytest.mark.parametrize(("time", "last_day"), [("06:30", "09"), ("630", "09"), ("23:59", "10"), ("", "10")])
def test_an_expiry_time_in_a_column_of_its_own(tmp_path, time, last_day):
    region = read(tmp_path, table(f"A,10/07/2025,{time},1", header="facility,Exp Date,Exp Time,units"))
    assert shelves(region) == [("A", "", f"2025-07-{last_day}", 1)]


@pytest.mark.parametrize(("header", "no", "yes"), [("Reserved for", "", "MRN 17"), ("Quarantine", "N", "Y")])
def test_a_column_that_marks_bags_as_spoken_for(tmp_path, header, no, yes):
    stock = table(f"A,W1,O+,2025-07-10,{no}", f"A,W2,O+,2025-07-10,{yes}", header=f"{BAGS},{header}")
    region = read(tmp_path, stock)
    assert region.stock["unit_id"].tolist() == ["W1"]
    assert f'1 unit of red cells that the column "{header}" marks' in warning_text(region)
    assert len(read(tmp_path, stock, columns=f"table,column,header\nstock,ignore,{header}\n").stock) == 2


@pytest.mark.parametrize(
    "stock",
    [
        "Stock as of 30/06/2025\nHospital,Group,Expiry,On hand,Reserved,Available\nA,O+,2025-07-10,8,3,5\n",
        "Hospital,Group,Expiry,Units,Available\nA,O+,2025-07-10,5,Y\nA,O+,2025-07-10,3,N\n",
        "Hospital,Group,Age (days),Units\nA,O+,25,5\n",
        "Hospital,Product,Product code,Group,Expiry,Units\nA,Red cells,E0336V00,O+,2025-07-10,5\n",
    ],
)
def test_other_ways_to_say_five_units(tmp_path, stock):
    assert shelves(read(tmp_path, stock)) == [FIVE]
