"""Headers of two or three rows, in a history and in stock."""

import pytest

from tests.etl.read.layouts import hospitals, without_region, workbook
from tests.etl.read.stock import fridges
from tests.etl.regions import read, refusal, totals, warning_text

BY_MONTH = {("A", "2024-11-01"): 1, ("A", "2024-12-01"): 2, ("A", "2025-01-01"): 4, ("A", "2025-02-01"): 8}
BY_GROUP = {("RBC", "O+"): 1, ("RBC", "A-"): 2, ("FFP", "O+"): 4, ("FFP", "A-"): 8}
BY_PRODUCT = {("A", "RBC"): 1, ("A", "FFP"): 2, ("B", "RBC"): 4, ("B", "FFP"): 8}


def lines(text):
    return text.replace("|", "\n").replace("day", "2025-06-30").replace("exp", "2025-07-03") + "\n"


def history(folder, text, **tables):
    return read(folder, demand_history=lines(text), **tables)


def stock(folder, text, **tables):
    region = fridges.read(folder, lines(text), products=fridges.TWO_PRODUCTS, **tables)
    assert not region.stock_faults
    return region.stock.groupby(["facility", "product", "blood_group"])["units"].sum().to_dict()


@pytest.mark.parametrize(
    "text",
    [
        "Hospital,2024,,2025,|,Nov,Dec,Jan,Feb|A,1,2,4,8",
        "Issues|,2024,2024,2025,2025|Hospital,11,12,1,2|A,1,2,4,8",
        "No,Hospital,2024,,,2025,,,Total|,,Nov,Des,Jumlah,Jan,Feb,Jumlah,|1,A,1,2,3,4,8,12,15",
        "Hospital,2024,,2025,|,Month,,,|,Nov,Dec,Jan,Feb|A,1,2,4,8",
        "Hospital,Tahun 2024,,Tahun 2025,|,Nov,Dec,Jan,Feb|A,1,2,4,8",
        "Hospital,Nov 2024,,Dec 2024,,Jan 2025,,Feb 2025,|" + ",Expired,Issued" * 4 + "|A,9,1,9,2,9,4,9,8",
        "Issues 2024/25|Hospital,Month,,,,Total|,Nov,Dec,Jan,Feb,|A,1,2,4,8,15",
    ],
)
def test_years_over_months(tmp_path, text):
    region = history(tmp_path, text, settings={"period": "month"})
    assert totals(region, "facility", "date") == BY_MONTH
    assert "Several rows were read as one header" in warning_text(region)


def test_months_still_to_come_may_hold_zeros(tmp_path):
    text = "Hospital,2024,,2025,,,|,Nov,Dec,Jan,Feb,Mar,Apr|A,1,2,4,8,0,0"
    assert totals(history(tmp_path, text), "facility", "date") == BY_MONTH


@pytest.mark.parametrize(
    "text",
    [
        "Hospital,Date,RBC,,FFP,|,,O+,A-,O+,A-|A,day,1,2,4,8",
        ",,RBC,,,FFP,,,Total,|Hospital,Date,O pos,A-,Total,O+,A-,Total,O+,A-|A,day,1,2,3,4,8,12,5,10",
        "Hospital,Date,O+,,A-,|,,RBC,FFP,RBC,FFP|A,day,1,4,2,8",
        "Hospital,Date,RBC,,,,FFP,,,|,,O,,A,,O,,A,|,,+,-,+,-,+,-,+,-|A,day,1,,,2,4,,,8",
        "Date,A,,,|,RBC,,FFP,|,O+,A-,O+,A-|day,1,2,4,8",
        "Hospital,Date,RBC,,FFP,|,,O+,A-,O+,A-|A,day,1,2,,|Hospital,Date,RBC,,FFP,|,,O+,A-,O+,A-|B,day,,,4,8",
    ],
)
def test_products_and_groups(tmp_path, text):
    assert totals(history(tmp_path, text), "product", "blood_group") == BY_GROUP


@pytest.mark.parametrize(
    "text",
    [
        "Date,A,,B,|,RBC,FFP,RBC,FFP|day,1,2,4,8",
        ",A,,Larch,,B,|,RBC,FFP,RBC,FFP,RBC,FFP|day,1,2,50,50,4,8",
        "Date,RBC,,FFP,|,A,B,A,B|day,1,4,2,8",
        "Hospital,2025-06-29,,day,|,RBC,FFP,RBC,FFP|A,1,,,2|B,,8,4,",
    ],
)
def test_hospitals_and_products(tmp_path, text):
    assert totals(history(tmp_path, text), "facility", "product") == BY_PRODUCT


@pytest.mark.parametrize("text", ["Date,Ash,,Elm,|,RBC,FFP,RBC,FFP", "Date,RBC,,FFP,|,Ash,Elm,Ash,Elm"])
def test_hospitals_that_no_region_lists(tmp_path, text):
    assert hospitals(without_region(tmp_path, lines(f"{text}|day,1,2,4,8"))) == {"Ash", "Elm"}


def test_merged_cells(tmp_path):
    sheets = {"Issues": lines("Hospital,Date,RBC,,FFP,|,,O+,A-,O+,A-|A,day,1,2,4,8")}
    book = workbook(sheets, merged=("A1:A2", "B1:B2", "C1:D1", "E1:F1"))
    assert totals(read(tmp_path, {"demand_history.xlsx": book}), "product", "blood_group") == BY_GROUP


def test_a_list_whose_headers_are_split(tmp_path):
    text = "Hospital,Date,Blood group,,Units,|,,ABO,Rh,Issued,Returned|A,day,O,pos,5,1"
    assert totals(history(tmp_path, text), "blood_group") == {"O+": 5}


def test_a_title_over_a_whole_header_stays_a_title(tmp_path):
    region = history(tmp_path, "Ward:,,All,,Printed|Hospital,Date,O+,A-,B+|A,day,1,2,4")
    assert totals(region, "product") == {"": 7}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Hospital,Date,RBC,,FFP,|,,O+,A-,O+,A-|A,day,1,2,x,8", 'row 3, column "FFP O+"'),
        ("Hospital,Date,RBC,,,FFP|,,O+,A-,O+,A-|A,day,1,2,4,8", '"RBC O+": this header occurs 2 times'),
        ("Hospital,Date,Issued,,Returned,|,,O+,A-,O+,A-|A,day,1,2,4,8", "demand_history,ignore,Returned"),
        ("Month,A,,B,|,2024,2025,2024,2025|Jan,1,2,4,8|Feb,1,2,4,8", "no header"),
        ("Hospital,2024,,2025,|,Nov,Dce,Jan,Feb|A,1,2,4,8", '"Dce"'),
        ("Hospital,2024,,,2025|,Nov,Dec,Jan,Feb|A,1,2,4,8", '"Jan" is under 2024'),
        ("Hospital,Jan 2025,,,,Feb 2025,,,|,1,2,3,4,1,2,3,4|A,1,2,4,8,1,2,4,8", "no header"),
    ],
)
def test_doubtful_headers_are_refused(tmp_path, text, words):
    assert words in refusal(history, tmp_path, text)


def test_the_columns_table_leaves_out_all_that_a_label_heads(tmp_path):
    text = "Hospital,Date,Issued,,Returned,|,,O+,A-,O+,A-|A,day,1,2,4,8"
    region = history(tmp_path, text, columns="table,column,header\ndemand_history,ignore,Returned\n")
    assert totals(region, "product", "blood_group") == {("", "O+"): 1, ("", "A-"): 2}


@pytest.mark.parametrize(
    "text",
    [
        "Hospital,Expiry,Red cells,,Platelets,|,,O+,A-,O+,A-|A,exp,1,2,4,|B,exp,8,,,",
        "Group,Expiry,A,,B,|,,Red cells,Platelets,Red cells,Platelets|O+,exp,1,4,8,|A-,exp,2,,,",
        "Product,Expiry,A,,B,,Total,|,,O+,A-,O+,A-,O+,A-|Red cells,exp,1,2,8,,9,2|Platelets,exp,4,,,,4,",
    ],
)
def test_stock(tmp_path, text):
    assert stock(tmp_path, text) == {
        ("A", "red cells", "O+"): 1,
        ("A", "red cells", "A-"): 2,
        ("A", "platelets", "O+"): 4,
        ("B", "red cells", "O+"): 8,
    }


@pytest.mark.parametrize(
    "text",
    [
        "Hospital,Available,,Reserved,|,O+,A-,O+,A-|A,1,2,4,8",
        "Hospital,Red cells,,Of which held,|,O+,A-,O+,A-|A,4,8,1,2",
        "Hospital,Opening,,Closing,|,O+,A-,O+,A-|A,1,2,4,8",
        "Hospital,Red cells,,,Note|,O+,A-,Status,|A,1,2,Recalled?,x",
        "Hospital,Red cells,,,|,O+,A-,State,|A,1,2,Quarantined,",
    ],
)
def test_stock_that_a_label_or_a_column_qualifies_is_not_counted(tmp_path, text):
    assert fridges.read(tmp_path, lines(text)).stock["units"].sum() == 0
