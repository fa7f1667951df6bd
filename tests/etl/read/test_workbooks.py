import datetime as dt

import openpyxl
import pytest
import xlsxwriter

from bloodnet.region import limits
from bloodnet_etl.read.region import read_region
from tests.etl.regions import read, records, refusal, warning_text

MAY_26, MAY_27 = dt.date(2025, 5, 26), dt.date(2025, 5, 27)
HISTORY = [["facility", "date", "units"], ["A", MAY_26, 3]]


def save(path, merge=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merge:
            sheet.merge_cells(cells)
    book.save(path)
    return path


def test_one_workbook_for_the_region(tmp_path):
    path = save(
        tmp_path / "North.xlsx",
        Notes=[["#REF!"]],
        Facilities=[["Facility", "Kind"], ["007", "Origin"], [101, "Hospital"]],
        Links=[[], [None, "From", "To", "Capacity"], [None, "007", 101.0, 1.234]],
        DemandPoints=[["Facility", "Shortage penalty"], ["101", 5]],
        Settings=[["Setting", "Value"], ["By weekday", True], ["window", 1], ["as_of", MAY_27]],
        demand_history=[["Facility", MAY_26, dt.datetime(2025, 5, 27, 8)], [101, 3, 4]],
    )
    region = read_region(path)
    assert (region.name, region.warnings) == ("North", ())
    assert region.links.loc[0, ["link", "capacity"]].tolist() == ["007->101", 1.234]
    assert region.settings == {"by_weekday": "yes", "window": 1, "as_of": "2025-05-27"}
    assert records(region) == {("101", "2025-05-26", 3), ("101", "2025-05-27", 4)}


def test_an_optional_sheet_may_be_empty(tmp_path):
    path = save(
        tmp_path / "North.xlsx",
        facilities=[["facility", "kind"], ["O", "origin"], ["A", "hospital"]],
        links=[["from", "to"], ["O", "A"]],
        demand_points=[["facility", "shortage_penalty"], ["A", 5]],
        settings=[],
    )
    assert 'Empty sheets were left out: North.xlsx, "settings"' in warning_text(read_region(path))


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("#DIV/0!", "#DIV/0! is a spreadsheet error"),
        ("=1+1", "never been calculated"),
        (True, "True"),
        (MAY_26, "2025"),
    ],
)
def test_a_cell_with_no_number_is_not_a_blank(tmp_path, cell, words):
    save(tmp_path / "links.xlsx", Sheet1=[["from", "to", "capacity"], ["O", "C", 1], ["C", "A", cell]])
    fault = refusal(read, tmp_path, links=None)
    assert fault.startswith('links.xlsx, sheet "Sheet1", row 3, column "capacity"')
    assert words in fault


def test_a_formula_counts_by_its_result_but_not_by_a_stand_in_zero(tmp_path):
    def with_result(*result):
        with xlsxwriter.Workbook(tmp_path / "links.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["from", "to", "cost_linear"])
            sheet.write_row(1, 0, ["O", "C"])
            sheet.write_formula(1, 2, "=3+4", None, *result)
        return read(tmp_path, links=None)

    assert with_result(7).links["cost_linear"][0] == 7
    assert "never been calculated" in refusal(with_result)


def test_a_merged_name_counts_for_each_of_its_rows(tmp_path):
    save(tmp_path / "demand_history.xlsx", merge=["A2:A3"], Sheet1=[*HISTORY, [None, MAY_27, 4]])
    assert records(read(tmp_path)) == {("A", "2025-05-26", 3), ("A", "2025-05-27", 4)}


def test_a_merged_number_is_refused(tmp_path):
    save(
        tmp_path / "links.xlsx",
        merge=["C2:C3"],
        Sheet1=[["from", "to", "capacity"], ["C", "A", 9], ["C", "B"]],
    )
    assert 'row 3, column "capacity": 9 is merged' in refusal(read, tmp_path, links=None)


def test_the_sheet_with_the_header_is_found(tmp_path):
    save(tmp_path / "demand_history.xlsx", Notes=[["Draft"]], Data=HISTORY)
    region = read(tmp_path)
    assert records(region) == {("A", "2025-05-26", 3)}
    assert 'sheet "Data"' in warning_text(region)


def test_a_sheet_a_year_is_refused(tmp_path):
    save(tmp_path / "demand_history.xlsx", Y2024=HISTORY, Y2025=HISTORY)
    assert "several of the sheets" in refusal(read, tmp_path)


def test_a_damaged_workbook(tmp_path):
    whole = save(tmp_path / "whole.xlsx", Sheet1=HISTORY).read_bytes()
    half = {"links.xlsx": whole[: len(whole) // 2]}
    assert "cannot be read as a workbook" in refusal(read, tmp_path, half, links=None)
    assert "links.xlsx: is empty" in refusal(read, tmp_path, {"links.xlsx": b""}, links=None)


def test_a_far_off_cell_is_refused_before_it_takes_all_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "links.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "from")
        sheet.write("XFD1048576", 1)
    assert "XFD1048576" in refusal(read, tmp_path, links=None)


def test_the_limit_on_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_UNPACKED_BYTES", 1000)
    assert "the limit is 1,000" in refusal(read_region, save(tmp_path / "region.xlsx", Sheet1=HISTORY))


@pytest.mark.parametrize(("stored", "is_whole"), [(3 + 1e-15, True), (3 - 1e-15, True), (3.000001, False)])
def test_a_whole_number_may_have_a_formulas_noise(tmp_path, stored, is_whole):
    save(tmp_path / "links.xlsx", Sheet1=[["from", "to", "days"], ["O", "C", stored]])
    products = "product,shelf_life\nred cells,35\n"
    if is_whole:
        assert read(tmp_path, links=None, products=products).links["days"][0] == 3
    else:
        assert "not a whole number" in refusal(read, tmp_path, links=None, products=products)
