"""Units in testing or in transit. The count is of 2025-06-30, so the planned morning is 1 July."""

import csv

import pytest

import bloodnet
from bloodnet.reporting.dispatch.sheet import write_sheet
from bloodnet_etl.fit.stock import stock_problem
from tests.etl.read.stock.fridges import faults, read, table
from tests.etl.regions import refusal, warning_text

HEADER = "facility,unit_id,blood_group,expiry,status,available"
ON_HAND = "A,W1,O+,2025-07-20,Available,"
NETWORK = {
    "facilities": "facility,kind\nDonors,origin\nAbroad,origin\nHall,lab\nC,storage\nA,demand_point\n",
    "links": "from,to,cost_linear,days\nDonors,Hall,50,1\nHall,C,30,3\nAbroad,C,400,9\nC,A,5,0\nA,C,0,6\n",
    "demand_points": "facility,shortage_penalty\nA,2000\n",
}


def meaning(status, means):
    return f"column,value,means\nstock.status,{status},{means}\n"


def arrivals(region):
    stock = stock_problem(region, "")[0].stock
    return dict(zip(stock["unit_id"], stock["available"].dt.strftime("%m-%d"), strict=True))


@pytest.mark.parametrize(
    ("facility", "date", "expected"),
    [
        ("C", "", "07-04"),  # 1 + 3 days on the cheapest route, and not the import's 9 or the return's 6
        ("A", "", "07-02"),  # a van of 0 days, but not this morning's
        ("C", "2025-07-01", "07-02"),
        ("C", "2025-07-08", "07-08"),
    ],
)
def test_when_a_coming_unit_arrives(tmp_path, facility, date, expected):
    stock = table(ON_HAND, f"{facility},W2,O+,2025-07-30,Code 4,{date}", header=HEADER)
    region = read(tmp_path, stock, translations=meaning("Code 4", "coming"), **NETWORK)
    assert arrivals(region) == {"W1": "07-01", "W2": expected}
    warnings = warning_text(stock_problem(region, "")[0].network)
    assert ("route's usual days" in warnings) == (not date)
    assert "lists nothing on its way" not in warnings


@pytest.mark.parametrize(
    "status", ["Awaiting test results", "UNTESTED", "En route", "Quarantine", "unterwegs"]
)
def test_a_unit_that_is_plainly_not_ready_is_coming_even_if_translated_as_count(tmp_path, status):
    stock = table(ON_HAND, f"C,W2,O+,2025-07-30,{status},", header=HEADER)
    assert arrivals(read(tmp_path, stock, translations=meaning(status, "count"), **NETWORK))["W2"] == "07-04"


@pytest.mark.parametrize(
    "status", ["Testing complete", "Released from quarantine", "Awaiting issue", "Reserved"]
)
def test_other_statuses_count_as_translated(tmp_path, status):
    stock = table(f"C,W2,O+,2025-07-30,{status},", header=HEADER)
    assert arrivals(read(tmp_path, stock, translations=meaning(status, "count"), **NETWORK)) == {
        "W2": "07-01"
    }


@pytest.mark.parametrize("status", ["In testing", "In-Transit", "QA hold 2", "Pending review"])
def test_count_is_not_offered_for_words_that_speak_against_it(tmp_path, status):
    fault = faults(read(tmp_path, table(ON_HAND, f"A,W2,O+,2025-07-30,{status},", header=HEADER)))
    assert f"stock.status,{status},coming" in fault
    assert ",count" not in fault


def test_each_unknown_status_is_asked_about_once(tmp_path):
    rows = (f"A,W{at},O+,2025-07-30,{'Code 4' if at < 20 else 'Code 5'}," for at in range(22))
    assert faults(read(tmp_path, table(*rows, header=HEADER))).count("what is a unit") == 2


def test_a_recalled_unit_cannot_be_translated_into_stock(tmp_path):
    stock = table(ON_HAND, "A,W2,O+,2025-07-30,Recalled,", header=HEADER)
    assert "cannot count" in faults(read(tmp_path, stock, translations=meaning("Recalled", "count")))


def test_overdue_units_are_named_and_left_out(tmp_path):
    stock = table(ON_HAND, "A,W2,O+,2025-07-30,coming,2025-06-30", header=HEADER)
    region = read(tmp_path, stock)
    assert region.stock["unit_id"].tolist() == ["W1"]
    assert 'row 3 ("W2" at "A", due on 2025-06-30)' in warning_text(region)


def test_a_coming_unit_needs_no_group_and_must_outlast_its_journey(tmp_path):
    stock = table(ON_HAND, "C,W2,,2025-07-30,coming,", "C,W3,O+,2025-07-03,coming,", header=HEADER)
    assert arrivals(read(tmp_path, stock, **NETWORK)) == {"W1": "07-01", "W2": "07-04"}


def test_a_bag_that_is_listed_as_both_there_and_coming_is_coming(tmp_path):
    for step in (1, -1):
        rows = ["C,W2,O+,2025-07-30,Available,", "C,W2,O+,2025-07-30,coming,"][::step]
        assert arrivals(read(tmp_path, table(ON_HAND, *rows, header=HEADER), **NETWORK)).get("W2") != "07-01"


def test_a_history_has_no_status_coming(tmp_path):
    assert "count or ignore" in refusal(read, tmp_path, translations="column,value,means\nstatus,X,coming\n")


def test_no_coming_bag_is_picked_from_files_or_from_the_database(tmp_path):
    due = ["", "2025-07-01"] * 10
    coming = (f"C,NEW{at},O+,2025-07-30,coming,{date}" for at, date in enumerate(due))
    read(tmp_path, table("C,W1,O+,2025-07-20,Available,", *coming, header=HEADER), **NETWORK)
    db, sheet = str(tmp_path / "runs.db"), tmp_path / "orders.csv"
    for region in (next(tmp_path.rglob("stock.csv")).parent, None):
        write_sheet(bloodnet.dispatch(region, db=db), sheet)
        with sheet.open(encoding="utf-8-sig") as file:
            sent = [(row["units"], row["bags"]) for row in csv.DictReader(file) if row["action"] == "send"]
        assert sent == [("1", "W1")]
