"""What exports hold: bags, statuses, groups across the columns, dates in parts, and no facility column."""

import openpyxl
import pandas as pd
import pytest

from bloodnet_etl.read.region import read_region
from tests.etl.regions import (
    BOUNDS,
    daily,
    fit,
    history,
    read,
    records,
    refusal,
    totals,
    translations,
    warning_text,
    write,
)

BAGS = "facility,date,unit_id"
HOSPITALS = {
    "facilities": "facility,kind\nO,origin\nGeneral,demand_point\nNorth General,demand_point\n",
    "links": "from,to\nO,General\nO,North General\n",
    "demand_points": BOUNDS.replace("A,", "General,").replace("B,", "North General,"),
}
ONE_HOSPITAL = {
    "facilities": "facility,kind\nO,origin\nAsh,demand_point\n",
    "links": "from,to\nO,Ash\n",
    "demand_points": "facility,shortage_penalty\nAsh,100\n",
}


def mapped(*rows):
    return history(*(f"demand_history,{row}" for row in rows), header="table,column,header")


@pytest.mark.parametrize("header", ["unit_id", "Unit", "Bag No.", "DIN"])
def test_with_no_units_a_row_is_one_bag(tmp_path, header):
    rows = history(
        "A,2025-06-01,250001", "A,2025-06-01,250002", "B,2025-06-01,250003", header=f"facility,date,{header}"
    )
    region = read(tmp_path, demand_history=rows)
    assert (records(region), region.warnings) == ({("A", "2025-06-01", 2), ("B", "2025-06-01", 1)}, ())


@pytest.mark.parametrize("units", [[31, 28], [131_442, 128_907, 140_113]])
def test_a_column_called_unit_that_holds_counts_is_no_bag_number(tmp_path, units):
    rows = history(*daily(units), header="facility,date,Unit")
    assert "demand_history,units,Unit" in refusal(read, tmp_path, demand_history=rows)


def test_serial_numbers_are_never_added_up(tmp_path):
    rows = history(*(f"A,2025-06-0{1 + n % 2},{250001 + n}" for n in range(6)), header="facility,date,Bags")
    assert "demand_history,unit_id,Bags" in refusal(read, tmp_path, demand_history=rows)
    assert totals(read(tmp_path, demand_history=rows, columns=mapped("unit_id,Bags")), "facility") == {"A": 6}


def test_short_serial_numbers_show_by_their_run(tmp_path):
    rows = [f"A,2025-06-0{1 + n % 2},{n}" for n in range(1, 61)]
    assert totals(read(tmp_path, demand_history=history(*rows, header="facility,date,Unit")), "facility") == {
        "A": 60
    }
    assert "never added up" in refusal(read, tmp_path, demand_history=history(*rows))


def test_a_title_is_not_taken_for_a_header_of_bags(tmp_path):
    region = read(tmp_path, demand_history="Hospital,Month,Unit No\n" + history("A,2025-06-01,3"))
    assert records(region) == {("A", "2025-06-01", 3)}


def test_a_bag_listed_twice_counts_once_on_its_last_row(tmp_path):
    region = read(
        tmp_path, demand_history=history("B,2025-06-03,W1", "A,2025-06-01,W1", "A,2025-06-01,W2", header=BAGS)
    )
    assert records(region) == {("A", "2025-06-01", 1), ("B", "2025-06-03", 1)}
    assert 'counted once, on their last row: demand_history.csv, row 3 (such as "W1")' in warning_text(region)


@pytest.mark.parametrize(("header", "more"), [("product", ""), ("ISBT,product", ",RBC")])
def test_the_parts_of_a_split_bag_each_count(tmp_path, header, more):
    rows = history(*(f"A,2025-06-01,W1,E0336V{part}0{more}" for part in "AB"), header=f"{BAGS},{header}")
    codes = translations("product,E0336VA0,RBC", "product,E0336VB0,RBC")
    assert totals(read(tmp_path, demand_history=rows, translations=codes), "product") == {"RBC": 2}


@pytest.mark.parametrize("number", ["", "N/A", "0", "2.50007E+11"])
def test_bags_whose_number_is_lost_each_count(tmp_path, number):
    rows = history(*[f"A,2025-06-01,{number}"] * 2, "A,2025-06-01,W1", "A,2025-06-01,W2", header=BAGS)
    assert totals(read(tmp_path, demand_history=rows), "facility") == {"A": 4}


def test_bags_with_their_own_units_are_added_as_written_and_a_repeat_is_told(tmp_path):
    region = read(
        tmp_path, demand_history=history("A,2025-06-01,W1,1", "A,2025-06-02,W1,1", header=BAGS + ",units")
    )
    assert totals(region, "facility") == {"A": 2}
    assert "counted again" in warning_text(region)


def test_a_bag_with_no_group_is_no_total(tmp_path):
    rows = history("A,2025-06-01,W1,O+", "A,2025-06-01,W2,", "A,2025-06-01,Count: 2,", header=BAGS + ",group")
    assert totals(read(tmp_path, demand_history=rows), "blood_group") == {"O+": 1, "unknown": 1}


@pytest.mark.parametrize(
    "style", ["%Y-%m-%d %H:%M:%S", "%d/%m/%Y %I:%M %p", "%Y-%m-%dT%H:%M:%SZ", "%d %b %Y %H:%M"]
)
def test_thousands_of_timestamps_each_fall_on_their_date(tmp_path, style):
    moments = pd.date_range("2025-06-13", periods=6000, freq="1min")
    rows = [f"A,{moment},W{n}" for n, moment in enumerate(moments.strftime(style))]
    counts = totals(read(tmp_path, demand_history=history(*rows, header=BAGS)), "date")
    assert list(counts.values()) == [1440] * 4 + [240]
    rows[4000] = rows[4000].replace(moments[4000].strftime(":%M"), ":61")
    assert "row 4002" in refusal(read, tmp_path, demand_history=history(*rows, header=BAGS))


@pytest.mark.parametrize("status", ["Expired", "DISCARDED", "Order cancelled", "Returned to stock", "périmé"])
def test_a_status_that_is_no_demand_is_refused_until_it_is_translated(tmp_path, status):
    rows = history("A,2025-06-01,3,Issued", f"A,2025-06-02,4,{status}", header="facility,date,units,Status")
    assert f"status,{status},ignore" in refusal(read, tmp_path, demand_history=rows)
    for means, units in (("ignore", {"2025-06-01": 3}), ("Count", {"2025-06-01": 3, "2025-06-02": 4})):
        region = read(tmp_path, demand_history=rows, translations=translations(f"status,{status},{means}"))
        assert (totals(region, "date"), region.warnings) == (units, ())


def test_other_statuses_count_and_are_told_with_their_totals(tmp_path):
    rows = history("A,2025-06-01,3,Final", "A,2025-06-02,4,Draft", header="facility,date,units,status")
    region = read(tmp_path, demand_history=rows)
    assert totals(region, "facility") == {"A": 7}
    assert '"Draft" 4, "Final" 3' in warning_text(region)


def test_a_bag_whose_return_is_ignored_is_told(tmp_path):
    rows = history("A,2025-06-01,W1,Issued", "A,2025-06-02,W1,Returned", header=BAGS + ",status")
    region = read(tmp_path, demand_history=rows, translations=translations("status,Returned,ignore"))
    assert "says that they were not used: demand_history.csv, row 3 (1 bag)" in warning_text(region)


def test_an_unknown_column_that_tells_added_rows_apart_is_shown_with_totals(tmp_path):
    rows = history(
        "A,2025-06-01,3,Ery", "A,2025-06-01,8,Thr", "A,2025-06-02,1,Ery", header="facility,date,units,Sorte"
    )
    assert 'column "Sorte": "Thr" 8, "Ery" 4' in warning_text(read(tmp_path, demand_history=rows))
    assert "Sorte" not in warning_text(read(tmp_path, demand_history=rows, columns=mapped("ignore,Sorte")))


def test_product_codes_under_an_unknown_header_are_refused(tmp_path):
    rows = history("A,2025-06-01,3,E0336V00", "A,2025-06-01,8,E3077V00", header="facility,date,units,Code2")
    assert "demand_history,product,Code2" in refusal(read, tmp_path, demand_history=rows)


def test_added_rows_are_told_with_their_facility_and_date(tmp_path):
    region = read(tmp_path, demand_history=history("A,2025-06-01,3", "B,2025-06-01,3", "B,2025-06-01,4"))
    assert 'added together: demand_history.csv, row 4 ("B" on 2025-06-01)' in warning_text(region)


@pytest.mark.parametrize(
    "text",
    [
        "facility,date,O+,A-\nA,2025-06-01,5,2\n",
        "facility,date,OP,AN\nA,2025-06-01,5,2\n",
        "facility,date,Printed On,O Pos,A Neg,Mean BP\nA,2025-06-01,45838,5,2,90\n",
        "facility,date,blood_O+,blood_A-,Total\nA,2025-06-01,5,2,7\n",
        "facility,date,Units O pos,Units A Rh neg,Units B pos\nA,2025-06-01,5,2,\n",
        "facility,date,O,O+,O-,A-\nA,2025-06-01,5,5,,2\n",
        "facility,date,units,ABO,Rh\nA,2025-06-01,5,0,POS\nA,2025-06-01,2,A,-\n",
        "facility,date,units,Blood group,Rh(D)\nA,2025-06-01,5,O+,1\nA,2025-06-01,2,A,0\n",
        "facility,group,2025-06-01\nA,O positif,5\nA,0600,2\n",
    ],
)
def test_groups_across_the_columns_or_in_parts(tmp_path, text):
    assert totals(read(tmp_path, demand_history=text), "blood_group") == {"O+": 5, "A-": 2}


def test_leaving_out_one_group_leaves_its_other_sign(tmp_path):
    region = read(
        tmp_path, demand_history="facility,date,O+,O-,A+\nA,2025-06-01,5,2,1\n", columns=mapped("ignore,O+")
    )
    assert totals(region, "blood_group") == {"O-": 2, "A+": 1}


def test_headers_may_give_a_product_with_the_group(tmp_path):
    region = read(tmp_path, demand_history="facility,date,RBC O+,RBC A+,PLT O+\nA,2025-06-01,5,2,1\n")
    assert totals(region, "product", "blood_group") == {("RBC", "O+"): 5, ("RBC", "A+"): 2, ("PLT", "O+"): 1}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("facility,date,O+,O pos\nA,2025-06-01,5,5\n", "demand_history,ignore,O pos"),
        ("facility,date,O+ issued,A+ wasted\nA,2025-06-01,5,1\n", "demand_history,ignore,A+ wasted"),
        ("facility,date,O+,O\nA,2025-06-01,5,1\n", '"O+", "O" may count the same units'),
        ("facility,date,Ward A,Ward B\nA,2025-06-01,5,1\n", 'no column "units"'),
        ("facility,date,O pos,A pos\nA,2025-06-01,5,x\n", 'row 2, column "A pos": "x"'),
        ("facility,January,February\nA,5,6\n", "have no year, and no title gives it"),
        ("Printed 2025\nfacility,January,February\nA,5,6\n", "no title gives it"),
        ("Issues 2025\nfacility,Year,Month,units\nA,24,Jan,3\n", '"Jan" is not a date'),
        ("Issues 2024\nfacility,December,January\nA,5,6\n", "2024 does not settle it"),
        ("Issues 2023 and 2024\nfacility,January,February\nA,5,6\n", "does not settle it"),
    ],
)
def test_unclear_headers_are_refused(tmp_path, text, words):
    assert words in refusal(read, tmp_path, demand_history=text)


@pytest.mark.parametrize(
    "text",
    [
        "Issues 2024/25\nPrinted 03/02/2026\nfacility,Dec,Jan,Total\nA,5,6,11\n",
        "facility,Year,January,December\nA,2024,,5\nA,2025,6,\n",
        "Issues 2024-2025\nMonth,A\nDecember,5\nJanuary,6\n",
        "facility,Ano,Mês,units\nA,2024,12,5\nA,2025.0,1.0,6\n",
        "Ano,Mês,A\n2024,dezembro,5\n2025,janeiro,6\n",
    ],
)
def test_the_year_may_stand_apart_from_the_month(tmp_path, text):
    region = read(
        tmp_path, demand_history=text, columns=mapped("year,Ano", "month,Mês") if "Ano" in text else None
    )
    assert records(region) == {("A", "2024-12-01", 5), ("A", "2025-01-01", 6)}


def test_the_year_may_be_in_the_name_of_the_file(tmp_path):
    files = {f"demand_history/issues {year}.csv": "facility,Jan,Feb\nA,5,6\n" for year in (2024, 2025)}
    assert list(totals(read(tmp_path, files), "date")) == [
        "2024-01-01",
        "2024-02-01",
        "2025-01-01",
        "2025-02-01",
    ]


def test_a_year_and_a_week_number(tmp_path):
    rows = history("A,2025,1,5", "A,2025,2,6", header="facility,Year,Week,units")
    assert list(totals(read(tmp_path, demand_history=rows), "date")) == ["2025-01-05", "2025-01-12"]


def test_a_month_left_blank_in_each_year_heads_no_new_table(tmp_path):
    text = "Year,Month,A\n2024,April,1\n2024,May,\n2025,April,2\n"
    assert records(read(tmp_path, demand_history=text)) == {("A", "2024-04-01", 1), ("A", "2025-04-01", 2)}


@pytest.mark.parametrize(
    "text",
    [
        "Date,Units\n2025-06-01,7\n",
        "Date,O+,A+\n2025-06-01,5,2\n",
        "Group,2025-06-01,2025-06-02\nO+,7,\nTotal,7,\n",
    ],
)
def test_with_no_facility_column_the_rows_are_the_one_demand_points(tmp_path, text):
    assert totals(read(tmp_path, demand_history=text, **ONE_HOSPITAL), "facility") == {"Ash": 7}


def test_facilities_under_an_unknown_header_are_not_taken_for_one(tmp_path):
    text = "Kunde,Date,Units\nAsh,2025-06-01,7\nElm,2025-06-01,9\n"
    assert 'no column "facility"' in refusal(read, tmp_path, demand_history=text, **ONE_HOSPITAL)


def test_with_several_demand_points_the_files_name_says_whose(tmp_path):
    files = {
        "demand_history/north_general 2025-06.csv": "Date,Units\n2025-06-01,7\n",
        "demand_history/GEN.csv": "Date,Units\n2025-06-01,9\n",
    }
    assert "name the file or sheet after it" in refusal(read, tmp_path, files, **HOSPITALS)
    region = read(tmp_path, files, translations=translations("facility,GEN,General"), **HOSPITALS)
    assert totals(region, "facility") == {"General": 9, "North General": 7}


def test_a_sheet_for_each_hospital(tmp_path):
    book = openpyxl.Workbook()
    for name, units in (("General", 9), ("North General", 7), ("All", 16)):
        sheet = book.create_sheet(name)
        sheet.append(["Date", "Units"])
        sheet.append(["2025-06-01", units])
    book.save(write(tmp_path, **HOSPITALS) / "demand_history.xlsx")
    region = read_region(tmp_path)
    assert totals(region, "facility") == {"General": 9, "North General": 7}
    assert 'left out: demand_history.xlsx, sheet "All"' in warning_text(region)


@pytest.mark.parametrize(
    ("header", "value"),
    [("Unit", "Ward 3"), ("RH", "55%"), ("Year", "FY25"), ("Statuses", "x"), ("unit_id", "ICU")],
)
def test_a_column_that_only_shares_a_name_is_left_out(tmp_path, header, value):
    rows = history(
        f"A,2025-06-01,3,{value}", f"A,2025-06-02,1,{value}", header=f"facility,date,units,{header}"
    )
    region = read(tmp_path, demand_history=rows)
    assert totals(region, "facility") == {"A": 4}
    assert "left out" in warning_text(region) and f'"{header}"' in warning_text(region)


@pytest.mark.parametrize(
    ("header", "value"), [("service_level", "gold"), ("service_level", "2"), ("demand_mean", "9")]
)
def test_so_is_a_column_of_demand_points(tmp_path, header, value):
    points = (
        BOUNDS.replace("high\n", f"high,{header}\n").replace("5\n", f"5,{value}\n").replace("6\n", "6,\n")
    )
    region = read(tmp_path, demand_points=points)
    assert region.demand_points[header].isna().all()
    assert f'"{header}"' in warning_text(region)


UNREADABLE = (
    "Rows with a cell that cannot be read were left out, as the plan does not use them: "
    "demand_history.csv, row 3."
)
NO_RECORD = "Units that are blank, a dash or n/a were taken as no record: demand_history.csv, row 3."
UNKNOWN = 'Left out 1 row of demand_history for an unknown demand point: "Elm".'
RENAMED = (
    'One name\'s history stops as another\'s starts: "Elm" ends on 2025-06-02, and "A" begins on 2025-06-03. '
    "If they are one facility, add the row facility,Elm,A to translations."
)


@pytest.mark.parametrize(
    ("row", "of_other_product", "of_other_facility"),
    [
        ("A,2025-06-02,<3,", [UNREADABLE], [UNKNOWN]),
        ("A,2025-06-02,-,", [NO_RECORD], [NO_RECORD]),
        ("A,soon,2,", [UNREADABLE], [UNKNOWN]),
        ("A,2025-06-02,-2,", [UNREADABLE], [UNKNOWN]),
        ("A,2025-06-02,2,#N/A", [UNREADABLE], [UNKNOWN, RENAMED]),
        ("A,Jun 2025,9,", [UNREADABLE], [UNKNOWN]),
    ],
)
def test_a_bad_cell_refuses_only_where_the_plan_would_use_it(
    tmp_path, row, of_other_product, of_other_facility
):
    header, good = "facility,date,units,blood_group,product", "A,2025-06-03,3,,RBC"
    settings = {"product": "rbc"}
    assert "row 3" in refusal(
        read, tmp_path, demand_history=history(good, f"{row},RBC", header=header), settings=settings
    )
    for other, warnings in ((f"{row},plasma", of_other_product), (f"Elm{row[1:]},RBC", of_other_facility)):
        region = read(tmp_path, demand_history=history(good, other, header=header), settings=settings)
        assert records(region) == {("A", "2025-06-03", 3)}
        assert list(region.warnings) == warnings


def test_a_row_whose_product_cannot_be_read_may_be_the_planned_one(tmp_path):
    rows = history("A,2025-06-01,3,RBC", "A,2025-06-02,3,#N/A", header="facility,date,units,product")
    assert "row 3" in refusal(read, tmp_path, demand_history=rows, settings={"product": "RBC"})


def test_a_bad_count_after_as_of_is_not_used_either(tmp_path):
    region = read(
        tmp_path,
        demand_history=history("A,2025-06-01,3", "A,2025-06-02,tbc"),
        settings={"as_of": "2025-06-01"},
    )
    assert "does not use them: demand_history.csv, row 3" in warning_text(region)


def test_a_name_that_is_only_shown_may_be_bad(tmp_path):
    facilities = "facility,kind,name\nO,origin,#REF!\nC,blood_center,\nA,hospital,Ash\nB,hospital,\n"
    assert 'row 2, column "name"' in warning_text(read(tmp_path, facilities=facilities))


def test_a_bad_coordinate_is_left_blank(tmp_path):
    facilities = (
        "facility,kind,lat,lon\nO,origin,51,0\nC,blood_center,#N/A,1\nA,hospital,95,1\nB,hospital,,\n"
    )
    region = read(tmp_path, facilities=facilities)
    assert region.facilities["latitude"].isna().tolist() == [False, True, True, True]
    assert 'facilities.csv, row 3, column "lat"' in warning_text(region)


def test_dates_before_a_first_record_are_told_where_missing_is_zero(tmp_path):
    rows = history(*daily([4] * 10, "B"), *daily([None] * 5 + [3] * 5))
    assert 'give it a first row of 0: "A" (5)' in warning_text(
        fit(tmp_path, demand_history=rows, settings={"missing": "zero"})
    )
