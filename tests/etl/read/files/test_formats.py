"""Each format gives the same cells, whatever the file is called."""

import datetime as dt
import re

import pytest
import xlwt

from bloodnet.region import limits
from bloodnet_etl.read.files.grid import Merged
from bloodnet_etl.read.region import read_region
from tests.etl.read.files.makers import (
    cells,
    ods,
    ods_cell,
    ods_row,
    page,
    xls,
    xlsx,
    xml_cell,
    xml_sheet,
    zipped,
)
from tests.etl.regions import read, records, refusal, warning_text

UNCALCULATED = "#UNCALCULATED!"
LINKS = [["from", "to", "capacity"], ["O", "C", 12.5], ["C", "A", ""]]


FORMATS = {
    "xlsx": xlsx,
    "xls": lambda rows: xls(S=rows),
    "ods": lambda rows: ods("".join(ods_row(*row) for row in rows)),
    "xml": lambda rows: xml_sheet(*("".join(map(xml_cell, row)) for row in rows)),
    "web page": page,
    "UTF-16 web page": lambda rows: page(rows).encode("utf-16"),
    "web archive": lambda rows: "MIME-Version: 1.0\nContent-Type: text/html\n\n" + page(rows),
    "text": lambda rows: "".join("\t".join(map(str, row)) + "\n" for row in rows),
}


@pytest.mark.parametrize("suffix", [".xls", ".csv", ".XLSX", ".ods"])
@pytest.mark.parametrize("kind", FORMATS)
def test_a_format_is_told_by_its_content(tmp_path, kind, suffix):
    links = read(tmp_path, {f"links{suffix}": FORMATS[kind](LINKS)}, links=None).links
    assert links["link"].tolist() == ["O->C", "C->A"]
    assert links["capacity"].fillna(-1).tolist() == [12.5, -1]


def test_a_whole_region_in_an_old_workbook(tmp_path):
    (tmp_path / "North.xls").write_bytes(
        xls(
            facilities=[["facility", "kind"], ["O", "origin"], [101, "hospital"]],
            links=[["from", "to"], ["O", 101]],
            demand_points=[["facility", "shortage_penalty"], [101, 5]],
            demand_history=[["facility", "date", "units"], [101, dt.date(2025, 5, 26), 3]],
            settings=[],
        )
    )
    assert records(read_region(tmp_path / "North.xls")) == {("101", "2025-05-26", 3)}


ZERO_FORMULA = 'table:formula="of:=6*10" office:value-type="float" office:value="0"'


@pytest.mark.parametrize(
    ("data", "value"),
    [
        *[
            (xlsx([["=6*10"]], lambda xml, zero=zero: xml.replace("<v>0<", f"<v>{zero}<")), UNCALCULATED)
            for zero in ("0", "0.0", "-0", "0E0", "")
        ],
        (
            xlsx([["=B1"]], lambda xml: xml.replace('A1"><f', 'A1" t="str"><f').replace(">0<", "><")),
            UNCALCULATED,
        ),
        (xlsx([["=2-2"]], lambda xml: xml.replace('fullCalcOnLoad="1"', "")), 0),
        (xls(S=[[xlwt.Formula("6*10")]]), UNCALCULATED),
        (ods_cell('table:formula="of:=6*10"'), UNCALCULATED),
        (ods_cell(ZERO_FORMULA), UNCALCULATED),
        (ods_cell(ZERO_FORMULA, "0"), 0),
        (ods_cell(ZERO_FORMULA, "#DIV/0!"), "#DIV/0!"),
        (ods_cell(ZERO_FORMULA, "Err:502"), "#ERROR!"),
        (ods_cell('office:value-type="error"'), "#ERROR!"),
        (xml_sheet('<Cell ss:Formula="=6*10"/>'), UNCALCULATED),
        (xml_sheet(xml_cell(0, "Number", 'ss:Formula="=6*10"')), UNCALCULATED),
        (xml_sheet(xml_cell(60, "Number", 'ss:Formula="=6*10"')), 60),
        (xml_sheet(xml_cell("", "Error")), "#ERROR!"),
        (xml_sheet(xml_cell("2025-05-26T00:00:00.000", "DateTime")), "2025-05-26"),
        ('<table><tr><td x:fmla="=6*10"></td></tr></table>', UNCALCULATED),
        ('<table><tr><td x:err="#N/A"></td></tr></table>', "#ERROR!"),
        ('<table><tr><td x:num="1234.5">1,235</td></tr></table>', 1234.5),
        ("<table><tr><td>12<sup>1</sup></td></tr></table>", "12^1"),
    ],
    ids=lambda value: str(value)[:12] if not isinstance(value, bytes) else "binary",
)
def test_an_error_or_a_placeholder_is_neither_a_blank_nor_a_number(data, value):
    assert cells(data) == [[value]]


def test_an_old_workbook_may_hold_a_formula_that_gives_nothing():
    assert cells(xls(S=[[xlwt.Formula('IF(B1>5,1,"")'), 3]])) == [["", 3]]


@pytest.mark.parametrize(
    "rename", [lambda name: name.replace("/", "\\"), lambda name: name.replace("sheet1", "Sheet1")]
)
def test_parts_are_found_whatever_their_slashes_and_case(rename):
    assert cells(xlsx([[1, "=1+1"]], rename=rename)) == [[1, UNCALCULATED]]


HISTORY_1904 = [["facility", "date", "units"], ["A", 44375, 3]]  # 44,375 days after 1904-01-01


@pytest.mark.parametrize(
    "data",
    [
        xlsx(HISTORY_1904, date_1904=True),
        xlsx([["facility", 44375], ["A", 3]], date_1904=True),
        xls(dates_1904=True, S=HISTORY_1904),
        ods(
            "".join(ods_row(*row) for row in HISTORY_1904), '<table:null-date table:date-value="1904-01-01"/>'
        ),
        xml_sheet(*("".join(map(xml_cell, row)) for row in HISTORY_1904), before="<Date1904/>"),
    ],
    ids=["xlsx", "pivot", "xls", "ods", "xml"],
)
def test_serial_dates_count_from_the_workbooks_own_first_day(tmp_path, data):
    region = read(tmp_path, {"demand_history.xls": data})
    assert records(region) == {("A", "2025-06-29", 3)}
    assert '"44375" as 2025-06-29' in warning_text(region)


def test_as_of_counts_from_the_workbooks_own_first_day(tmp_path):
    settings = xlsx([["setting", "value"], ["as_of", 44375], ["name", 44375]], date_1904=True)
    assert read(tmp_path, {"settings.xlsx": settings}).settings == {"as_of": "2025-06-29", "name": "44375"}


def test_repeated_rows_and_columns():
    blanks = ods_row("", rows=1_000_000, columns=16_384)
    assert cells(ods(ods_row("a", rows=2, columns=2) + ods_row("") + ods_row("b") + blanks)) == [
        ["a", "a"],
        ["a", "a"],
        ["", ""],
        ["b", ""],
    ]


def test_an_xml_spreadsheet_skips_rows_and_cells():
    first = xml_cell("a", more='ss:MergeAcross="1" ss:MergeDown="1"') + xml_cell(1, "Number")
    rows = [first, xml_cell("b", more='ss:Index="3"'), f'<Row ss:Index="4">{xml_cell("c")}</Row>']
    assert cells(xml_sheet(*rows)) == [["a", "", 1], [Merged("a"), "", "b"], ["", "", ""], ["c", "", ""]]


@pytest.mark.parametrize(
    "data",
    [
        ods(ods_row("a", rows=10**9, columns=1000)),
        ods(ods_row("a", columns=10**7)),
        ods(ods_row("", rows=10**12) + ods_row("a")),
        xml_sheet('<Row ss:Index="1000000">' + xml_cell("a", more='ss:Index="1000"') + "</Row>"),
        "<table><tr>" + "<td colspan=1000 rowspan=0>a" * 100_000 + "</table>",
        "<table><tr>" + "<td colspan=1000 rowspan=0>a" * 16 + "<tr><td>b" * 3000 + "</table>",
        xlsx(
            [[1] * 100, [1]],
            lambda xml: re.sub(r'<c r="\w+"', "<c", xml).replace('row r="2"', 'row r="1000000"'),
        ),
    ],
    ids=["ods block", "ods row", "ods gap", "xml", "wide page", "long page", "xlsx without addresses"],
)
def test_a_small_file_that_spans_too_much_is_refused(data):
    assert "a sheet may span 30,000,000 cells" in refusal(cells, data)


@pytest.mark.parametrize("kind", [kind for kind in FORMATS if kind != "text"])
@pytest.mark.parametrize("limit", ["SHEET_CELLS", "WORKBOOK_CELLS", "WORKBOOK_UNPACKED_BYTES"])
def test_the_limits_hold_for_every_format(monkeypatch, kind, limit):
    monkeypatch.setattr(limits, limit, 7)
    assert " 7" in refusal(cells, FORMATS[kind](LINKS))


def test_spans_in_a_web_page():
    html = """<h1>Issues</h1><table>
        <thead><tr><th rowspan=9>Site<th colspan=2>Day<th>Units</thead>
        <tr><td rowspan=2>St&nbsp;Mary&#39;s<td colspan=2>1<td>2<br>3
        <tr><td colspan=3>4</table>"""
    assert cells(html) == [
        ["Issues", "", "", ""],
        ["Site", "Day", "", "Units"],
        ["St Mary's", "1", "", "2 3"],
        [Merged("St Mary's"), "4", "", Merged("4")],
    ]


def test_tables_that_only_lay_a_page_out():
    inner = page([["a", page([["b"]])], ["c", "d"]])
    html = f"<style>td {{}}</style><table><tr><td rowspan=2>Logo<td>{inner}<tr><td>End</table>"
    assert cells(html) == [["Logo", ""], ["a", "b"], ["c", "d"], ["End", ""]]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (page(LINKS).removesuffix("</table>"), "cut short"),
        ("<!DOCTYPE html><body>Please sign in</body>", "no table"),
        ("<?xml version='1.0'?><links/>", "no spreadsheet"),
        (zipped({"links.csv": "from,to"}), "Unpack it"),
        (zipped({"xl/workbook.bin": ""}), ".xlsb"),
        (xls(S=LINKS)[:1500], "may be damaged"),
        (FORMATS["ods"](LINKS)[:-30], "may be damaged"),
        (FORMATS["xml"](LINKS)[:-30], "may be damaged"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_what_is_no_whole_workbook_is_refused(tmp_path, data, words):
    fault = refusal(read, tmp_path, {"links.xls": data}, links=None)
    assert fault.startswith("links.xls: ")
    assert words in fault
