"""Dates that are easily misread: ISBT 128's times, typing slips, and those that Excel has swapped."""

import datetime as dt

import pytest

from bloodnet.region.values.dates import read_label_date
from tests.etl.read.stock.fridges import faults, read, shelves, table


@pytest.mark.parametrize(
    ("text", "day", "minutes"),
    [
        ("&>0240600000", "2024-02-29", 0),
        ("250600000", "2025-03-01", 0),
        ("025060 0630", "2025-03-01", 390),
        ("=>024366", "2024-12-31", None),
        ("&}0250012359", "2025-01-01", 1439),
        ("0550322359", "2055-02-01", 1439),
        ("2025-03-01 00:00", "2025-03-01", None),
    ],
)
def test_dates_on_a_label(text, day, minutes):
    date = read_label_date(text)
    assert (date.dmy, date.minutes) == (dt.date.fromisoformat(day), minutes)


def test_days_and_times_that_isbt_128_does_not_have():
    assert not any(
        read_label_date(text).is_valid for text in ("025366", "025000", "0250602400", "0250601260")
    )


def test_a_bag_that_expires_as_a_day_begins_cannot_serve_it(tmp_path):
    region = read(tmp_path, table("A,O+,0251900000,1", "A,O+,025190,2", "A,O+,2025-07-09 00:00,3"))
    assert [shelf[2:] for shelf in shelves(region)] == [
        ("2025-07-08", 1),
        ("2025-07-09", 2),
        ("2025-07-09", 3),
    ]


def test_what_excel_leaves_of_the_code_for_no_group_is_not_group_o(tmp_path):
    region = read(tmp_path, table("A,6200,025190,1", "A,0,025190,2"))
    assert shelves(region) == [("A", "A+", "2025-07-09", 1)]


def typed(folder, name, dates):
    header, row = (
        ("link,date,capacity", "a,{},0") if name == "calendar" else ("facility,date,units", "A,{},4")
    )
    region = read(folder, **{name: table(*map(row.format, dates.split()), header=header)})
    return (
        faults(region) if region.stock_faults else [str(day.date()) for day in getattr(region, name)["date"]]
    )


@pytest.mark.parametrize("name", ["calendar", "demand_forecast"])
def test_typed_dates(tmp_path, name):
    for slipped in ("03/07/2025 07/15/2025", "01/07/2025 02/07/2025 04/07/2025 07/15/2025 07/16/2025"):
        assert "date_order" in typed(tmp_path, name, slipped)
    assert "may be 2025-07-03" in typed(tmp_path, name, "2025-03-07 2025-04-07 15/07/2025")
    assert typed(tmp_path, name, "07/03/2025 07/15/2025") == ["2025-07-03", "2025-07-15"]
    assert typed(tmp_path, name, "08/12/2025 25/12/2025") == ["2025-12-08", "2025-12-25"]
    assert typed(tmp_path, name, "2025-07-03 15/07/2025") == ["2025-07-03", "2025-07-15"]


def test_excel_may_have_swapped_every_date_of_one_column(tmp_path):
    header = "facility,blood_group,expiry,units,available"
    swapped = read(tmp_path, table("A,O+,20/07/2025,5,", "A,O+,21/07/2025,5,2025-03-07", header=header))
    assert 'column "available": "2025-03-07" may be 2025-07-03' in faults(swapped)
    assert shelves(read(tmp_path, table("A,O+,20/07/2025,5,2025-07-03", header=header)))
    header, settings = "facility,blood_group,expiry,units,counted", {"as_of": "2025-06-07"}
    history = table("A,2025-06-07,3", header="facility,date,units")
    for counted, is_refused in (("2025-07-06", True), ("2025-06-07", False)):
        stock = table(f"A,O+,30/06/2025,5,{counted}", header=header)
        region = read(tmp_path, stock, settings=settings, demand_history=history)
        assert ("may be 2025-06-07" in str(region.stock_faults)) == bool(region.stock_faults) == is_refused


def test_a_time_beside_an_isbt_128_date(tmp_path):
    rows = ("A,025190,0000,1", "A,0251902359,630,2", "A,025190,2359,3", "A,2025-07-09,0000,4")
    region = read(tmp_path, table(*rows, header="facility,expiry,expiry_time,units"))
    assert [shelf[2] for shelf in shelves(region)] == ["2025-07-08"] * 2 + ["2025-07-09"] * 2
