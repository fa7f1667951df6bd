import pytest

from tests.etl.read.stock.fridges import HEADER, SOUND, faults, read, shelves, table
from tests.etl.regions import warning_text

PLASMA = "product,shelf_life\nred cells,365\n"


def expiries(folder, *written, **tables):
    region = read(folder, table(*(f"A,O+,{text},{at + 1}" for at, text in enumerate(written))), **tables)
    return (
        faults(region)
        if region.stock_faults
        else [row[2] for row in sorted(shelves(region), key=lambda r: r[3])]
    )


def test_ways_to_write_the_tenth_of_july(tmp_path):
    isbt = ["025191", "25191", "0251912359", "251912359", "&>0251912359", "0251920630", "0251920000"]
    late = ["2025-07-10 12:00", "2025-07-10 1:00 PM", "2025-07-10 24:00", "202507102359", "45848.75"]
    early = ["2025-07-11 11:59", "11 Jul 2025 12:30 am", "2025-07-11T06:30:00Z", "20250711 0630", "45849.25"]
    midnight = ["2025-07-10 00:00:00", "10 Jul 2025 12:00 AM", "45848"]
    written = [*isbt, *late, *early, *midnight]
    assert expiries(tmp_path, *written) == ["2025-07-10"] * len(written)


def test_expiry_then_collected_then_days_left(tmp_path):
    rows = ("A,2025-07-02,2025-06-01,9,1", "A,,2025-06-01 08:00,9,1", "A,,,9,1", "A,,,-2,1")
    region = read(tmp_path, table(*rows, header="facility,expiry,collected,days_left,units"))
    assert [row[2] for row in shelves(region)] == ["2025-07-02", "2025-07-06", "2025-07-09"]


def test_the_reading_within_the_shelf_life_wins(tmp_path):
    assert expiries(tmp_path, "05/07/25", "03/08/25") == ["2025-07-05", "2025-08-03"]
    assert expiries(tmp_path, "07/05/25", "08/03/25") == ["2025-07-05", "2025-08-03"]


def test_where_both_readings_fit(tmp_path):
    assert "may be 2025-09-08 or 2025-08-09" in expiries(tmp_path, "08/09/2025", products=PLASMA)
    assert expiries(tmp_path, "08/09/2025", "13/09/2025", products=PLASMA)[0] == "2025-09-08"
    assert expiries(tmp_path, "08/09/2025", products=PLASMA, settings={"date_order": "mdy"}) == ["2025-08-09"]


def test_one_order_holds_for_the_file(tmp_path):
    assert "date_order" in expiries(tmp_path, "05/07/25", "07/06/25")
    # 7 June has passed, and is not turned into 6 July to make it fit.
    assert expiries(tmp_path, "05/07/25", "13/07/25", "14/07/25", "07/06/25") == [
        "2025-07-05",
        "2025-07-13",
        "2025-07-14",
    ]
    assert "cannot be day first" in expiries(tmp_path, "13/07/25", "14/07/25", "07/15/25")


def test_dates_that_excel_half_converted(tmp_path):
    assert "may be 2025-07-05" in expiries(tmp_path, "2025-05-07", "13/07/2025", "14/07/2025")


def test_units_whose_last_day_was_as_of_are_no_sign_of_an_old_file(tmp_path):
    assert expiries(tmp_path, "2025-06-30", "2025-06-30", "2025-07-01") == ["2025-07-01"]


def test_units_on_their_way(tmp_path):
    rows = (
        SOUND + ",",
        "C,,2025-08-04,9,2025-07-01 15:00",
        "C,,2025-08-04,2,2025-07-01",
        "A,O+,2025-07-02,1,2025-07-03",
    )
    region = read(tmp_path, table(*rows, header=HEADER + ",available"))
    assert shelves(region) == [("A", "O+", "2025-07-10", 5), ("C", "", "2025-08-04", 9)]
    assert str(region.stock["available"].max().date()) == "2025-07-02"
    assert "1 unit of red cells that will expire before they are available" in warning_text(region)


def counted(folder, *days, **tables):
    region = read(
        folder, table(*(f"A,3,1,{day}" for day in days), header="facility,days_left,units,counted"), **tables
    )
    if region.stock_faults:
        return faults(region)
    return {(str(row.counted.date()), str(row.expiry.date())) for row in region.stock.itertuples()}


@pytest.mark.parametrize("day", ["2025-07-02", "2025-07-02 18:00", "2025-07-03 06:00", "02/07/2025"])
def test_a_later_count_moves_as_of(tmp_path, day):
    assert counted(tmp_path, day, "") == {("2025-07-02", "2025-07-05")}


def test_an_old_count_is_refused(tmp_path):
    assert "counted on 2025-06-29, but the region's as_of is 2025-06-30" in counted(tmp_path, "2025-06-29")
    assert "counted on 2025-06-30, but another count" in counted(tmp_path, "2025-06-30", "2025-07-01")
    assert counted(tmp_path, "2025-06-29", settings={"as_of": "2025-06-29"}) == {("2025-06-29", "2025-07-02")}
    assert "in the future" in counted(tmp_path, "2925-06-30")


def test_files_with_no_history(tmp_path):
    assert counted(tmp_path, "2025-07-02", demand_history=None) == {("2025-07-02", "2025-07-05")}
    assert "Add a column counted" in counted(tmp_path, "", demand_history=None)
    assert expiries(tmp_path, "2025-07-10", demand_history=None) == ["2025-07-10"]
    assert "date_order" in expiries(tmp_path, "10/07/2025", demand_history=None)
