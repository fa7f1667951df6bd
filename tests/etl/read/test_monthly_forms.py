"""Days numbered from 1 to 31, across or down; and workbooks with a sheet for each month."""

import pytest

from bloodnet_etl.read.tables.captions import months_in
from tests.etl.read.layouts import hospitals, without_region, workbook
from tests.etl.regions import read, refusal, totals, warning_text

DAYS = ",".join(map(str, range(1, 32)))
WEEKDAYS = "Sa,So,Mo,Di,Mi,Do,Fr," * 4 + "Sa,So,Mo"
LENGTHS = {"2025-01": 31, "2025-02": 28}
# On each day, as many units as the day's number.
TWO_MONTHS = {f"{month}-{day:02}": day for month, last in LENGTHS.items() for day in range(1, last + 1)}
FEBRUARY = {date: units for date, units in TWO_MONTHS.items() if date >= "2025-02"}
YEAR = "Hospital,Jan 2025,Feb 2025\nA,496,406\n"


def counts(last, rest=""):
    return ",".join(str(day) if day <= last else rest for day in range(1, 32))


def across(last, rest=""):
    return f"Hospital,{DAYS},Total\nA,{counts(last, rest)},{last * (last + 1) // 2}\n"


def down(last, header="Day,A", cells="{day},{day}"):
    return "\n".join([header, *(cells.format(day=day) for day in range(1, last + 1)), ""])


def of_file(folder, content, name="issues.csv", **tables):
    return read(folder, {f"demand_history/{name}": content}, **tables)


def of_sheets(folder, sheets, name="issues 2025.xlsx"):
    return of_file(folder, workbook(sheets), name)


@pytest.mark.parametrize(
    ("text", "months"),
    [
        ("Laporan bulan Des 2024", [(12, 2024)]),
        ("issues_2025_02", [(2, 2025)]),
        ("03. März", [(3, None)]),
        ("2025년 2월", [(2, 2025)]),
        ("Period 01/02/2025 - 28/02/2025", [(2, 2025)]),
        ("Sorties des poches, Hospital del Mar 2025", []),
        ("Units out 2025, printed 3 March 2025", []),
        ("issues 2025-03-04", []),
    ],
)
def test_the_months_that_a_caption_names(text, months):
    assert months_in(text) == months


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("issues.csv", "Issues, February 2025\nPrinted 4 March 2025\n" + across(28)),
        ("2025-02.csv", across(28, "0")),
        ("issues.csv", "Month:,February,Year:,2025\n" + across(28)),
        ("issues.csv", "Bulan: 2 Tahun: 2025\n" + across(28)),
        ("issues 2025.csv", "Bulan: Februari\n" + across(28, "-")),
        ("issues.csv", f"Febrero de 2025\nHospital,Día{',' * 30}\n,{DAYS}\nA,{counts(28, 'x')}\n"),
        (
            "Feb 2025.csv",
            f"Hospital,{DAYS}\n,{WEEKDAYS}\nA,{counts(28)}\n",
        ),
        ("Feb 2025.csv", down(28)),
        ("Feb 2025.csv", down(28, "Tanggal,Hospital,Units", "{day},A,{day}") + "29,A,0\n30,A,\n"),
    ],
)
def test_the_month_of_a_title_or_a_name(tmp_path, name, text):
    region = of_file(tmp_path, text, name)
    assert totals(region, "date") == FEBRUARY
    assert "as 2025-02" in warning_text(region)


@pytest.mark.parametrize(
    "text",
    [
        f"Hospital,Month,{DAYS}\nA,2025-01,{counts(31)}\nA,2025-02,{counts(28)}\n",
        f"Hospital,Year,Month,{DAYS}\nA,2025,1,{counts(31)}\nA,2025,2,{counts(28, '0')}\n",
        f"Tahun,Bulan,Hospital,{DAYS}\n2025,Januari,A,{counts(31)}\n2025,Februari,A,{counts(28)}\n",
        f"Issues 2025\nHospital,Month,{DAYS}\nA,Jan,{counts(31)}\n,Feb,{counts(28)}\n,Mar,{counts(0, '0')}\n",
        f"Hospital,Jan 2025{',' * 31}Feb 2025{',' * 30}\n,{DAYS},{DAYS}\nA,{counts(31)},{counts(28)}\n",
        f",2025\n,Jan{',' * 31}Feb\nHospital,{DAYS},{DAYS}\nA,{counts(31)},{counts(28)}\n",
        down(31, "Month,Day,A", "Jan 2025,{day},{day}") + down(28, "", "Feb 2025,{day},{day}"),
    ],
)
def test_the_month_of_a_column_or_of_the_row_above(tmp_path, text):
    assert totals(of_file(tmp_path, text), "date") == TWO_MONTHS


@pytest.mark.parametrize(
    ("cells", "settings", "last"),
    [
        (counts(17), {}, 17),
        (counts(17, "0"), {}, 17),
        (counts(17, "0"), {"as_of": "2025-01-19"}, 19),
        (counts(17).replace("17,", "17,0"), {}, 18),
    ],
)
def test_days_still_to_come_are_no_days_without_demand(tmp_path, cells, settings, last):
    region = of_file(tmp_path, f"Hospital,{DAYS}\nA,{cells}\n", "2025-01.csv", settings=settings or None)
    assert max(totals(region, "date")) == f"2025-01-{last}"


def test_zeros_count_once_a_later_month_has_demand(tmp_path):
    files = {"demand_history/2025-01.csv": across(17, "0"), "demand_history/2025-02.csv": across(2, "0")}
    assert len(totals(read(tmp_path, files), "date")) == 33


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("issues.csv", across(28), "nothing gives their month"),
        ("2025-03-01.csv", across(28), "nothing gives their month"),
        ("February.csv", across(28), "no year"),
        ("2025-02.csv", across(29), 'row 2, column "29": 2025-02 has no day 29'),
        ("2025-02.csv", "January 2025\n" + across(28), "more than one month"),
        ("issues.csv", f"Hospital,Month,{DAYS}\nA,Jnauary,{counts(31)}\n", 'row 2, column "Month"'),
        ("issues.csv", f"January 2025\n{down(31)}February 2025\n{down(28)}", "another heading"),
        ("issues.csv", f"January 2025\n{across(31)}February 2025\nB,{counts(28)}\n", "row 4"),
        ("2025-02.csv", down(28, "Week,A"), "Week"),
    ],
)
def test_a_doubtful_month_is_refused(tmp_path, name, text, words):
    assert words in refusal(of_file, tmp_path, text, name)


@pytest.mark.parametrize("names", [("Jan", "Feb"), ("Januari 2025", "Februari 2025"), ("2025-01", "2025-02")])
@pytest.mark.parametrize("layout", [across, down])
def test_a_sheet_for_each_month(tmp_path, names, layout):
    sheets = {"Rekap": YEAR, names[0]: layout(31), names[1]: layout(28), "Notes": "Kept by the laboratory"}
    region = of_sheets(tmp_path, sheets)
    assert totals(region, "date") == TWO_MONTHS
    assert 'left out: demand_history/issues 2025.xlsx, sheet "Rekap"' in warning_text(region)


def test_sheets_with_their_own_dates_need_no_year(tmp_path):
    sheets = {
        name: down(last, "Date,Hospital,Units", month + "-{day:02},A,{day}")
        for name, (month, last) in zip(("Jan", "Feb"), LENGTHS.items(), strict=True)
    }
    assert totals(of_sheets(tmp_path, sheets | {"Sheet3": YEAR}, "issues.xlsx"), "date") == TWO_MONTHS


def test_sheets_of_totals_over_the_turn_of_a_year(tmp_path):
    sheets = {
        "Dec": "Hospital,O+,A+\nA,1,2\n",
        "Jan": "Hospital,O+,A+\nA,4,8\n",
        "Feb": "Hospital,O+,A+\nA,0,0\n",
    }
    assert totals(of_sheets(tmp_path, sheets, "issues 2024-25.xlsx"), "date") == {
        "2024-12-01": 3,
        "2025-01-01": 12,
    }


def test_sheets_of_hospitals_that_no_region_lists(tmp_path):
    tables = without_region(
        tmp_path, workbook({"Jan": across(31), "Feb": across(28), "2025": YEAR}), "2025.xlsx"
    )
    assert (hospitals(tables), sum(map(len, tables))) == ({"A"}, 59)


@pytest.mark.parametrize(
    ("sheets", "name", "words"),
    [
        ({"Jan": across(31), "Feb": across(28)}, "issues.xlsx", "no year"),
        ({"Dec": across(31), "Jan": across(31)}, "2025.xlsx", "does not settle it"),
        ({"Nov": across(30), "Dec": across(31)}, "export January 2025.xlsx", "year of December"),
        ({"Jan": across(31), "Jan (2)": across(31)}, "2025.xlsx", "same month"),
        (
            {"Q4": "Hospital,Date,Units\nA,2024-12-30,7", "Jan": across(31)},
            "2025.xlsx",
            "several of the sheets",
        ),
        ({"Jan": across(31), "Fbe": across(28)}, "2025.xlsx", "several of the sheets"),
        ({"Jan": across(31), "Feb": "January 2025\n" + across(28)}, "2025.xlsx", "more than one month"),
        ({"Jan": down(31), "Feb": down(28, "Nr,Stück")}, "2025.xlsx", 'sheet "Feb"'),
    ],
)
def test_doubtful_sheets_are_refused(tmp_path, sheets, name, words):
    assert words in refusal(of_sheets, tmp_path, sheets, name)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Issues June": "Hospital,Date,Units\nA,2025-06-02,7", "Stock June": "Hospital,Units\nA,90"},
        {"Data": "Hospital,Month,Units\nA,2025-05,3\nA,2025-06,4", "June": "Hospital,Units\nA,90"},
        {"2025": "Hospital,Date,Units\nA,2025-06-02,7", "June": "Hospital,Units\nA,90"},
        {
            "2025": "Hospital,Date,Units\nA,2025-06-02,7",
            **dict.fromkeys(("May", "June"), "Hospital,Units\nA,90"),
        },
        {"Export June": "Issues since April\nHospital,Date,Units\nA,2025-06-02,7", "Notes": "None"},
        {"Data": "Hospital,Date,Units\nA,2025-06-02,7", "Report": "June 2025\n" + across(30)},
    ],
)
def test_the_one_plain_table_of_a_workbook_is_still_the_one_that_is_read(tmp_path, sheets):
    assert totals(of_sheets(tmp_path, sheets), "facility") == {"A": 7}
