"""Reports that name a facility once, on or above the first row of its section."""

import pytest

from tests.etl.read.layouts import hospitals, without_region, workbook
from tests.etl.read.stock import fridges
from tests.etl.regions import read, records, refusal, totals, warning_text

RECORDS = {("A", "2025-06-01", 3), ("A", "2025-06-02", 4), ("B", "2025-06-01", 5), ("B", "2025-06-02", 6)}
SHELVES = [("A", "A+", 2), ("A", "O+", 5), ("B", "B+", 1), ("B", "O+", 7)]


def report(text):
    return text.replace("|", "\n").replace("d1", "2025-06-01").replace("d2", "2025-06-02") + "\n"


def count(text):
    return report(text).replace("exp", "2025-07-10")


def shelves(region):
    return [(facility, group, units) for facility, group, _, units in fridges.shelves(region)]


REPORTS = [
    "Hospital,Date,Units|A,d1,3|,d2,4|B,d1,5|,d2,6",
    "Date,Hospital,Units|d1,A,3|d2,,4||d1,B,5|d2,,6",
    "Date,Hospital,Units|d1,A,3|,B,5|d2,A,4|,B,6",
    "Hospital,Date,Units|A,d1,3|,d2,4|A Total,,7|B,d1,5|,d2,6|,Subtotal,11|Grand Total,,18",
    "No,Hospital,Date,Units|1,A,d1,3|,,d2,4|Jumlah,,,7|2,B,d1,5|,,d2,6|Jumlah,,,11",
    "Hospital,Date,Units|A,d1,3|,d2,4|,,7|B,d1,5|,d2,6|,,11|,,18",
    "Hospital,Date,Units|A,,|,d1,3|,d2,4|B,,|,d1,5|,d2,6",
    "Hospital,Date,Units|A,,7|,d1,3|,d2,4|B,,11|,d1,5|,d2,6",
    "Date,Units|A|d1,3|d2,4|Total,7||B|d1,5|d2,6|Total,11",
    "Date,Units|Hospital:,A|d1,3|d2,4|Hospital:,B|d1,5|Page 1|Hospital: B (continued)|d2,6",
    "Issues|Hospital: A|Date,Units|d1,3|d2,4||Hospital: B|Date,Units|d1,5|d2,6",
    "A|Date,Units|d1,3||B|Date,Units|d1,5|d2,6||A|Date,Units|d2,4",
]


@pytest.mark.parametrize("text", REPORTS)
def test_a_name_stands_for_its_section(tmp_path, text):
    region = read(tmp_path, demand_history=report(text))
    assert records(region) == RECORDS
    assert "at the top of their section" in warning_text(region)


@pytest.mark.parametrize("text", REPORTS)
def test_also_where_no_region_lists_the_hospitals(tmp_path, text):
    named = text.replace("A,", "Ash,").replace("A|", "Ash|").replace("B", "Elm")
    (table,) = without_region(tmp_path, workbook({"Sheet1": report(named)}), "export.xlsx")
    assert (hospitals([table]), len(table)) == ({"Ash", "Elm"}, 4)


@pytest.mark.parametrize(
    "text",
    [
        "Hospital,Product,Date,Units|A,RBC,d1,1|,,d2,2|,RBC Total,,3|,FFP,d1,4|A Total,,,7|B,RBC,d1,8",
        "Hospital,Product,Date,Units|A,,,7|,RBC,,3|,,d1,1|,,d2,2|,FFP,,4|,,d1,4|B,,,8|,RBC,,8|,,d1,8",
        "Hospital,Product,d1,d2|A,RBC,1,2|,FFP,4,|B,RBC,8,|,FFP,,",
        "Product,d1,d2|A|RBC,1,2|FFP,4,|B|RBC,8,",
    ],
)
def test_products_within_hospitals(tmp_path, text):
    region = read(tmp_path, demand_history=report(text))
    assert totals(region, "facility", "product") == {("A", "RBC"): 3, ("A", "FFP"): 4, ("B", "RBC"): 8}


def test_the_rows_of_an_unknown_hospital_go_to_no_other(tmp_path):
    region = read(tmp_path, demand_history=report("Date,Units|A|d1,3|Larch|d2,9|B|d1,5"))
    assert totals(region, "facility") == {"A": 3, "B": 5}
    assert '"Larch"' in warning_text(region)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Hospital,Date,Units|A,d1,3|A,d2,4|B,d1,5|,d2,6", 'row 5, column "Hospital": is blank'),
        ("Hospital,Date,Units|,d1,3|A,d2,4|,d1,5|B,d2,6", "is blank"),
        ("Hospital,d1,d2|A,3,4|,5,6|,1,1", "is blank"),
        ("Hospital,Date,Units|A,d1,3|,d2,4|,d1,5|,d2,6", "row 4: has no facility"),
        ("Hospital,Date,Units|A,d1,3|A Total,,3|,d2,5|,2025-06-03,6", "follows that section's total"),
        ("Hospital,Date,Units|A,,9|,d1,3|,d2,4", 'row 2, column "Date": is blank'),
        ("Hospital,Product,Date,Units|A,RBC,d1,1|,,d2,2|B,,d1,8|,,d2,1", "row 4: has no product"),
        ("Date,Units|A|d1,3|Platelets|d2,9|B|d1,5", '"Platelets"'),
    ],
)
def test_a_blank_that_may_be_a_slip_is_refused(tmp_path, text, words):
    assert words in refusal(read, tmp_path, demand_history=report(text))


@pytest.mark.parametrize(
    "text",
    [
        "Hospital,Group,Expiry,Qty|A,O+,exp,5|,A+,exp,2||B,O+,exp,7|,B+,exp,1",
        "Hospital,Group,Expiry,Qty|A,,,7|,O+,exp,5|,A+,exp,2|B,,,8|,O+,exp,7|,B+,exp,1",
        "Hospital,Group,Expiry,Qty|A,O+,exp,5|,O+ Total,,5|,A+,exp,2|,Total,,7|B,O+,exp,7|,B+,exp,1",
        "Group,Expiry,Qty|Location: A|O+,exp,5|A+,exp,2|Total,,7|Location: B|O+,exp,7|B+,exp,1",
        "Hospital: A|Group,Expiry,Qty|O+,exp,5|A+,exp,2||Hospital: B|Group,Expiry,Qty|O+,exp,7|B+,exp,1",
    ],
)
def test_sections_of_stock(tmp_path, text):
    assert shelves(fridges.read(tmp_path, count(text))) == SHELVES


@pytest.mark.parametrize(
    "text",
    [
        "Hospital,Group,Expiry,Qty|A,O+,exp,5|B,O+,exp,7|,A+,exp,2",
        "Hospital,Group,Expiry,Qty|A,O+,exp,5|,A+,exp,2||,B+,exp,1",
        "Hospital,Group,Expiry,Qty|A,O+,exp,5|,A+,exp,2|,Total,,7|,B+,exp,1",
        "Hospital,Group,Expiry,Qty,Note|A,O+,exp,5,|,A+,exp,2,|,,,,moved to Larch|,B+,exp,1,",
        "Hospital,Group,Expiry,Qty,Status|A,O+,exp,5,Reserved|,A+,exp,2,|B,O+,exp,7,|,B+,exp,1,",
        "Unit No,Group,Expiry|Location: A|W1,O+,exp|Location: B,2 bags,Fridge 1|W2,O+,exp|Location: C",
        "Unit No,Group,Expiry,Rh|Location: A|W1,O,exp,+|Larch,2 bags|W2,O,exp,+|W3,O,exp,+|Location: C",
        "Group,Expiry,Qty|Location: A|O+,exp,5|Quarantine|O+,exp,2|Location: B|O+,exp,7",
        "Group,Expiry,Qty|Location: A|O+,exp,5|On loan: Larch|A+,exp,2|Location: B|O+,exp,7",
    ],
)
def test_no_unit_is_placed_by_a_guess(tmp_path, text):
    region = fridges.read(tmp_path, count(text))
    assert region.stock.empty and "row " in fridges.faults(region)
