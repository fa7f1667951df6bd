import pytest

from tests.etl.regions import history, read, records, refusal, warning_text


def dated(*dates):
    return history(*(f'A,"{date}",{at}' for at, date in enumerate(dates)))


def days(region):
    return [day for _, day, _ in sorted(records(region), key=lambda record: record[2])]


@pytest.mark.parametrize(
    "text",
    [
        "2025/5/26",
        "20250526",
        "26.05.2025",
        "5/26/2025 0:00",
        "5/26/2025 11:59:00 PM",
        "2025-05-26T23:30:00.123",
        "26-May-2025",
        "26MAY2025:00:00:00",
        "Monday, May 26th, 2025",
        "26 Mei 2025",
        "26 de mayo de 2025",
        "2025년 5월 26일",
        "2025-05-26 (Mon)",
        "Mo, 26.05.2025 14.30",
        "lundi 26 mai 2025",
        "20250526T083000",
        "Mon May 26 08:00:00 2025",
        "May 26, 2025 at 8 PM",
        "'2025-05-26",
    ],
)
def test_dates_as_people_write_them(tmp_path, text):
    region = read(tmp_path, demand_history=dated(text))
    assert (days(region), region.warnings) == (["2025-05-26"], ())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("45803", "serial"),
        ("26/05/25", "Two-digit"),
        ("2025-05-26T23:30:00-05:00", "zones"),
        ("2025-05-26 01:00Z", "zones"),
    ],
)
def test_what_is_assumed_of_a_date_is_told(tmp_path, text, words):
    region = read(tmp_path, demand_history=dated(text))
    assert days(region) == ["2025-05-26"]
    assert words in warning_text(region)


@pytest.mark.parametrize(
    "text", ["Mar 2024", "2024-03", "03/2024", "Mar-24", "März 2024", "202403", "2024M03"]
)
def test_a_month(tmp_path, text):
    assert days(read(tmp_path, demand_history=dated(text), settings={"period": "month"})) == ["2024-03-01"]


@pytest.mark.parametrize("text", ["2025-W01", "2025W1", "Week 1, 2025", "KW 1/2025", "w/e 5 Jan 2025"])
def test_a_week(tmp_path, text):
    assert days(read(tmp_path, demand_history=dated(text), settings={"period": "week"})) == ["2025-01-05"]


@pytest.mark.parametrize("text", ["2025-W23", "Week ending 8 Jun 2025", "Jun 2025"])
def test_a_total_never_passes_for_a_day(tmp_path, text):
    assert "period is day" in refusal(read, tmp_path, demand_history=dated(text))
    exports = {"demand_history/1.csv": dated(text), "demand_history/2.csv": dated("2025-06-10")}
    assert "other dates are not" in refusal(read, tmp_path / "folder", exports)


def test_a_date_spread_over_columns(tmp_path):
    rows = history("A,2025,5,26,0", "A,2024,Dec,1,1", header="facility,Year,Month,Day,units")
    assert days(read(tmp_path, demand_history=rows)) == ["2025-05-26", "2024-12-01"]
    rows = history("2024,Dec,0", "2025,Jan,1", header="Year,Month,A")
    assert days(read(tmp_path, demand_history=rows)) == ["2024-12-01", "2025-01-01"]
    rows = history("A,24,Jan,15,0", header="facility,Year,Month,Day,units")
    assert "not a date" in refusal(read, tmp_path, demand_history=rows)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2025-02-30", "not a date"),
        ("26-May", "not a date"),
        ("Jun 25 08:00", "not a date"),
        ("2025-W53", "not a date"),
        ("2024.1", "not a date"),
        ("7", "not a date"),
        ("2205-05-26", "future"),
        ("1900-01-01", "before 1970"),
        ("", "blank"),
    ],
)
def test_bad_dates(tmp_path, text, words):
    fault = refusal(read, tmp_path, demand_history=dated("2025-05-25", text))
    assert fault.startswith('demand_history.csv, row 3, column "date"')
    assert words in fault


def test_the_order_is_settled_once_for_the_column(tmp_path):
    assert days(read(tmp_path, demand_history=dated("06/01/2025", "06/13/2025"))) == [
        "2025-06-01",
        "2025-06-13",
    ]


def test_the_order_is_settled_across_a_folder(tmp_path):
    files = {
        "demand_history/1.csv": history("A,31/05/2025,0"),
        "demand_history/2.csv": history("A,01/06/2025,1"),
    }
    assert days(read(tmp_path, files)) == ["2025-05-31", "2025-06-01"]


def test_dates_that_allow_both_need_the_setting(tmp_path):
    rows = dated("01/06/2025", "02/06/2025")
    assert "date_order" in refusal(read, tmp_path, demand_history=rows)
    assert days(read(tmp_path, demand_history=rows, settings={"date_order": "mdy"})) == [
        "2025-01-06",
        "2025-02-06",
    ]


def test_both_orders_in_one_column_are_refused(tmp_path):
    rows = dated("13/06/2025", "14/06/2025", "06/15/2025")
    assert 'row 4, column "date": "06/15/2025" cannot be day first' in refusal(
        read, tmp_path, demand_history=rows
    )


def test_one_slip_does_not_turn_the_other_dates_round(tmp_path):
    rows = dated("01/06/2025", "02/06/2025", "03/06/2025", "04/16/2025")
    assert "date_order" in refusal(read, tmp_path, demand_history=rows)


def test_dates_that_excel_half_converted_are_refused(tmp_path):
    rows = dated("2025-11-06", "2025-12-06", "13/06/2025", "14/06/2025")
    assert "may be 2025-06-11" in refusal(read, tmp_path, demand_history=rows)


def test_two_styles_that_run_on_are_read(tmp_path):
    rows = dated("2025-06-11", "2025-06-12", "13/06/2025")
    assert days(read(tmp_path, demand_history=rows)) == ["2025-06-11", "2025-06-12", "2025-06-13"]


def test_a_month_among_days_is_refused(tmp_path):
    assert "whole month" in refusal(
        read, tmp_path, demand_history=dated("2025-06-01", "2025-06-02", "Jun 2025")
    )


def test_as_of_follows_date_order(tmp_path):
    assert (
        read(tmp_path, settings={"as_of": "01/06/2025", "date_order": "dmy"}).settings["as_of"]
        == "2025-06-01"
    )
