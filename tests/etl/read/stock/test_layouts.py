"""Counts of stock that are not one plain list, and columns that only look like ours."""

import io

import openpyxl
import pytest

from bloodnet_etl.fit.stock import stock_problem
from tests.etl.read.stock.fridges import HEADER, SOUND, TWO_PRODUCTS, faults, read, shelves, table
from tests.etl.regions import LINKS, daily, history, refusal, warning_text

FIVE = ("A", "O+", "2025-07-10", 5)
COUNT = "Group,Expiry,Qty\nO+,2025-07-10,{}\n"
BAGS = "Hospital,Unit No,ABO/Rh,Exp Date"
ONE_HOSPITAL = {
    "facilities": "facility,kind\nDonors,origin\nStore,storage\nA,demand_point\n",
    "links": "from,to\nDonors,Store\nStore,A\n",
    "demand_points": "facility\nA\n",
}


def folder(path, files, **tables):
    return read(
        path,
        files={"stock.csv": None} | {f"stock/{name}.csv": text for name, text in files.items()},
        **tables,
    )


def bags(*numbers, at="A"):
    return table(*(f"{at},W{number},O+,2025-07-10" for number in numbers), header=BAGS)


def test_with_no_facility_column_the_stock_is_the_one_hospitals(tmp_path):
    region = read(tmp_path, COUNT.format(5), **ONE_HOSPITAL)
    assert shelves(region) == [FIVE]
    assert 'one facility\'s: stock.csv as "A"' in warning_text(region)


@pytest.mark.parametrize(
    "stock",
    [
        "Stock in the Store\n" + COUNT.format(5),
        COUNT.format(5) + "Location: Store,,\nO+,2025-07-10,9\n",
        "Standort,Group,Expiry,Qty\nStore,O+,2025-07-10,5\n",
    ],
)
def test_stock_that_names_another_facility_is_not_given_to_the_one_hospital(tmp_path, stock):
    assert 'no column "facility"' in faults(read(tmp_path, stock, **ONE_HOSPITAL))


def test_a_title_may_name_the_facility(tmp_path):
    assert shelves(read(tmp_path, "Hospital:,A,\n" + COUNT.format(5))) == [FIVE]
    assert "in a folder called stock" in faults(read(tmp_path, COUNT.format(5)))


def test_facilities_across(tmp_path):
    region = read(
        tmp_path, "Group,Expiry,Store,A,Total\n,,units,units,\nO+,2025-07-10,9,5,14\n", **ONE_HOSPITAL
    )
    assert shelves(region) == [FIVE, ("Store", "O+", "2025-07-10", 9)]


def test_products_across(tmp_path):
    stock = "Hospital,Group,Red cells,Platelets\nA,O+,5,2\n"
    rows = read(tmp_path, stock, products=TWO_PRODUCTS).stock
    assert rows[["product", "units"]].to_numpy().tolist() == [["platelets", 2], ["red cells", 5]]


def test_a_file_a_fridge(tmp_path):
    by_shelf = "Location,Group,Expiry,Qty\nTop shelf,O+,2025-07-10,2\n"
    region = folder(tmp_path, {"A": COUNT.format(5), "b": by_shelf, "C": "Group,Expiry,Qty\n"})
    assert shelves(region) == [FIVE, ("B", "O+", "2025-07-10", 2)]


def test_a_file_a_product(tmp_path):
    region = folder(tmp_path, {"RBC": table(SOUND), "platelets_today": table("A,O+,2025-07-02,2")})
    assert shelves(region) == [FIVE]


@pytest.mark.parametrize("counts", [(table(SOUND), table("A,O+,2025-07-11,4")), (bags(1, 2), bags(2, 3))])
def test_two_counts_of_one_fridge_are_never_added(tmp_path, counts):
    assert "may be counted twice" in faults(folder(tmp_path, dict(zip(("mon", "tue"), counts, strict=True))))


def test_a_bag_in_two_files_counts_once(tmp_path):
    region = folder(tmp_path, {"icu": bags(1), "lab": bags(2), "other": bags(2, 3, at="B")})
    assert sorted(region.stock["unit_id"]) == ["W1", "W2", "W3"]


def test_files_counted_on_different_days(tmp_path):
    files = {
        name: table(f"{name},O+,2025-07-10,5,{day}", header=HEADER + ",counted")
        for name, day in (("A", "2025-06-30"), ("B", "2025-07-01"))
    }
    assert '"A" counted on 2025-06-30, but another count is of 2025-07-01' in faults(folder(tmp_path, files))


def test_columns_that_only_share_a_word_with_ours(tmp_path):
    more = ",Collected By,Collection Site,Counted By,Donor Age,Status Date,Expiry Status,Date Issued"
    region = read(tmp_path, table(SOUND + ",jd,Hall,jd,41,2025-06-20,Soon,2025-06-20", header=HEADER + more))
    assert shelves(region) == [FIVE]


@pytest.mark.parametrize(
    ("stock", "words"),
    [
        ("facility,blood_group,Expirey,units\nA,O+,2025-07-01,5\n", 'Did you mean "expiry"'),
        ("facility,blood_group,expiry,Anzahl\nA,O+,2025-07-10,12\n", "stock,units,Anzahl"),
        ("facility,blood_group,Verfall,units\nA,O+,025191,5\n", "stock,expiry,Verfall"),
        (table(SOUND + ",Platelets", header=HEADER + ",Type"), "stock,product,Type"),
        (table(SOUND + ",E0336V00", SOUND + ",E3077V00", header=HEADER + ",Art"), "stock,product,Art"),
        (
            table(SOUND + ",2025-06-30 14:00", SOUND + ",2025-06-30 22:00", header=HEADER + ",counted"),
            "last count",
        ),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, stock, words):
    assert words in faults(read(tmp_path, stock))


@pytest.mark.parametrize(
    ("header", "free", "gone"),
    [("Date Issued", "", "2025-06-29"), ("Patient", "", "MRN 7"), ("Status,Hold", "OK,", "OK,Reserved")],
)
def test_bags_that_another_column_shows_to_be_gone(tmp_path, header, free, gone):
    stock = table(f"A,W1,O+,2025-07-10,{free}", f"A,W2,O+,2025-07-10,{gone}", header=f"{BAGS},{header}")
    assert read(tmp_path, stock).stock["unit_id"].tolist() == ["W1"]


def test_rows_that_are_added_are_told(tmp_path):
    assert "remove any that are doubles: stock.csv, row 3" in warning_text(
        read(tmp_path, table(SOUND, SOUND))
    )
    stock = table(SOUND + ",North", "A,O+,2025-07-10,9,South", header=HEADER + ",Supplier")
    assert '"South" 9, "North" 5' in warning_text(read(tmp_path, stock))


def test_a_whole_count_with_a_thousands_separator(tmp_path):
    assert shelves(read(tmp_path, "facility;expiry;units\nA;2025-07-10;1,063\n"))[0][3] == 1063
    assert "decimal_mark" in faults(read(tmp_path, "facility;expiry;units\nA;2025-07-10;5,000\n"))


def test_a_time_with_no_colon(tmp_path):
    assert shelves(read(tmp_path, table("A,O+,07/21/25 0630,5"))) == [("A", "O+", "2025-07-20", 5)]


def links_with(header, cell):
    return LINKS.replace("to\n", f"to,{header}\n").replace("O,C\n", f"O,C,{cell}\n")


@pytest.mark.parametrize(
    ("header", "cell", "meant"), [("Transit", 2, "days"), ("Open", "Mon-Fri", "weekdays")]
)
def test_the_timing_of_links_is_not_passed_over(tmp_path, header, cell, meant):
    assert f'Did you mean "{meant}"' in refusal(read, tmp_path, links=links_with(header, cell))


def test_workdays_follow_the_setting_holidays(tmp_path):
    def problem(code, **tables):
        links, settings = links_with("weekdays", "workdays"), {"holidays": code}
        return stock_problem(read(tmp_path, links=links, settings=settings, **tables), "")[0]

    assert set(problem("IL").network.links.weekdays) == {"", "Mon Tue Wed Thu Sun"}
    assert problem("US").calendar.astype(str).to_numpy().tolist() == [
        ["in", "2025-07-04", "2025-07-04", "0.0"]
    ]
    opened = problem("US", calendar="link,date,capacity\nin,2025-07-04,9\n")
    assert opened.calendar["capacity"].tolist() == [9]


def test_typed_tables_are_laid_out_as_freely(tmp_path):
    region = read(
        tmp_path,
        minimum_stock="Hospital,ABO,Rh,Minimum stock\nA,O,neg,2\n",
        demand_forecast="Date,A,B\n2025-07-02,30,60\n",
        calendar="link,First day,Last day,capacity\nin,2025-07-02,2025-07-04,0\n",
    )
    assert region.minimum_stock[["blood_group", "units"]].to_numpy().tolist() == [["O-", 2]]
    assert region.demand_forecast[["facility", "units"]].to_numpy().tolist() == [["A", 30], ["B", 60]]
    assert str(region.calendar["until"][0].date()) == "2025-07-04"
    assert "calendar,until,Bis" in faults(
        read(tmp_path, calendar="link,date,Bis,capacity\nin,2025-07-02,2025-07-04,0\n")
    )


def test_a_volume_beside_a_bag_number_in_the_history_is_told(tmp_path):
    rows = history(*daily([280], more=",W100001"), header="facility,date,Quantity,Unit No")
    assert "may be its volume" in warning_text(read(tmp_path, demand_history=rows))


def test_the_headers_given_for_the_history_serve_the_stock(tmp_path):
    stock = "Ship To,Location,Group,Expiry,Qty\nA,Shelf 2,O+,2025-07-10,5\n"
    region = read(tmp_path, stock, columns="table,column,header\ndemand_history,facility,Ship To\n")
    assert shelves(region) == [FIVE]


def test_a_list_of_products_with_remarks_for_shelf_lives_gives_no_stock(tmp_path):
    region = read(tmp_path, files={"stock.csv": None}, products="product,shelf life\nRBC,35 days\n")
    assert not region.has_stock
    assert "Not read" in warning_text(region)


@pytest.mark.parametrize(
    "stock",
    [
        "Location:,All,Blood group:,All\n" + table(SOUND),
        "Hospital: A\nGroup,Expiry,Qty,Supplier\nO+,2025-07-10,5,C\n",
    ],
)
def test_neither_a_title_nor_a_supplier_misleads(tmp_path, stock):
    assert shelves(read(tmp_path, stock)) == [FIVE]


def test_another_product_named_in_a_title_or_a_heading_is_not_counted(tmp_path):
    assert '"platelets": 5' in faults(read(tmp_path, "Platelets in stock\n" + table(SOUND)))
    assert "may head the rows" in faults(read(tmp_path, bags(1, 2) + "Platelets,,,\nA,W3,O+,2025-07-02\n"))


def test_a_sheet_a_product(tmp_path):
    workbook, saved = openpyxl.Workbook(), io.BytesIO()
    for name, units in (("RBC", 5), ("Platelets", 2)):
        sheet = workbook.create_sheet(name)
        sheet.append(HEADER.split(","))
        sheet.append(["A", "O+", "2025-07-02", units])
    workbook.save(saved)
    rows = read(
        tmp_path, files={"stock.csv": None, "stock.xlsx": saved.getvalue()}, products=TWO_PRODUCTS
    ).stock
    assert rows[["product", "units"]].to_numpy().tolist() == [["platelets", 2], ["red cells", 5]]
