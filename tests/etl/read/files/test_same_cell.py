"""One cell gives one value, whichever format and program saved it."""

import shutil
import subprocess

import pytest
import xlsxwriter

from bloodnet_etl.read.files.grid import Merged
from tests.etl.read.files.makers import cells, ods, ods_cell, xls, xlsx, xml_cell, xml_sheet

# What is stored, its number format, and what is to be read. Day 45,810 is 2 June 2025.
AWKWARD = [
    (45810, "dd/mm/yyyy", "2025-06-02"),
    (45810, "mm/dd/yy", "2025-06-02"),
    (45810, "d-mmm", "2025-06-02"),
    (45810, "mmm-yy", "2025-06-02"),
    (45810, "yyyymmdd", "2025-06-02"),
    (45810.34375, "yyyy-mm-dd", "2025-06-02 08:15:00"),
    (45810 + 86_399.5 / 86_400, "yyyy-mm-dd", "2025-06-02 23:59:59"),
    (0.34375, "h:mm AM/PM", "08:15:00"),
    (0.25, "[h]:mm", "06:00:00"),
    (45810, "#,##0", 45810),
    (0.96512, "0%", 0.96512),
    (2200.456, "[$€-407]#,##0.00", 2200.456),
    (0, '0;-0;"-"', 0),
    (-5, "0;[Red]0", -5),
    (1.5, "# ?/?", 1.5),
    (35, '0 "days"', 35),
    (7, ";;;", 7),
    (7, "000", 7),
    (123456789012345, "General", 123456789012345),
    ("007", "@", "007"),
    ("Zoë  &\n<Éloi>\xa0", "General", "Zoë & <Éloi>"),
    ("_x0041_", "General", "_x0041_"),
    (("=3+4", 7), "General", 7),
    (("=1/0", "#DIV/0!"), "General", "#DIV/0!"),
]
# These have no saved result until LibreOffice has calculated them.
CALCULATED = [(("=2-2", 0), "General", 0), (('=IF(1>2,1,"")', ""), "General", "")]
TRUTHS = [(("=1<2", True), "BOOLEAN", "True"), (("=1>2", False), "BOOLEAN", "False")]
DAYS_BEFORE_1904 = 1462
COMMA_LOCALE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Setup/L10N">
<prop oor:name="ooSetupSystemLocale"><value>de-DE</value></prop></item></oor:items>"""


def save(path, rows, date_1904=False):
    with xlsxwriter.Workbook(path, {"date_1904": date_1904}) as book:
        sheet = book.add_worksheet()
        sheet.merge_range(0, 0, len(rows) - 1, 0, "Ward", book.add_format())
        sheet.write_comment(0, 1, "a remark")
        for at, (value, shown_as, expected) in enumerate(rows):
            style = book.add_format({"num_format": shown_as})
            if isinstance(value, tuple):
                sheet.write_formula(at, 1, value[0], style, value[1])
            else:
                is_moved = date_1904 and str(expected).startswith("2025")
                sheet.write(at, 1, value - DAYS_BEFORE_1904 if is_moved else value, style)
    return path


def assert_read_as(path, rows):
    names, values = zip(*cells(path.read_bytes()), strict=True)
    assert names == ("Ward", *[Merged("Ward")] * (len(rows) - 1))
    assert [" ".join(v.split()) if isinstance(v, str) else v for v in values] == [row[2] for row in rows]


@pytest.mark.parametrize("date_1904", [False, True])
def test_as_a_library_saves_them(tmp_path, date_1904):
    assert_read_as(save(tmp_path / "book.xlsx", AWKWARD + TRUTHS, date_1904), AWKWARD + TRUTHS)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("suffix", ["ods", "fods", "xls", "html"])
def test_as_libreoffice_saves_them_with_a_decimal_comma(tmp_path, tmp_path_factory, suffix):
    rows = CALCULATED + AWKWARD + ([] if suffix == "xls" else TRUTHS)  # there it stores these as 1 and 0
    profile = tmp_path_factory.getbasetemp() / "office-de"
    if not profile.exists():
        (profile / "user").mkdir(parents=True)
        (profile / "user/registrymodifications.xcu").write_text(COMMA_LOCALE, encoding="utf-8")
    books = [save(tmp_path / f"{year}.xlsx", rows, year == 1904) for year in (1900, 1904)]
    command = ["soffice", f"-env:UserInstallation={profile.as_uri()}", "--headless", "--convert-to", suffix]
    subprocess.run([*command, *books], cwd=tmp_path, check=True, capture_output=True, timeout=120)
    for saved in (book.with_suffix(f".{suffix}") for book in books):
        if not saved.exists():
            pytest.skip("needs LibreOffice Calc")
        assert_read_as(saved, rows)


def in_page(cell):
    return f"<table><tr>{cell}</table>"


def in_xlsx(cell):
    return xlsx([[1]], lambda xml: xml.replace('<c r="A1"><v>1</v></c>', f'<c r="A1" {cell}</c>'))


def in_xml(value, kind):
    return xml_sheet(xml_cell(value, kind))


AS_OTHERS_WRITE = {
    "2025-06-02 08:15:00": [
        in_xml("2025-06-02T08:15:00.000", "DateTime"),
        in_xlsx('t="d"><v>2025-06-02T08:15:00</v>'),
        ods_cell('office:value-type="time" office:time-value="PT1099448H15M00S"', "08:15"),
        in_page('<td x:num="45810.34375">6/2/25 8:15'),
    ],
    "08:15:00": [in_xml("1899-12-31T08:15:00.000", "DateTime"), in_page('<td x:num="0.34375">8:15')],
    "True": [
        in_xml(1, "Boolean"),
        in_xml("true", "Boolean"),
        ods_cell('office:value-type="float" office:value="1"', "TRUE"),
        in_page('<td x:bool="TRUE">WAHR'),
        in_page("<td><span><input type=checkbox checked disabled></span>"),
    ],
    "False": [xlsx([[False]]), xls(S=[[False]]), in_page("<td><input type=checkbox>")],
    "On hold": [
        in_page('<td><img src="red.gif" alt="On hold">'),
        in_page('<td><input type=hidden value=17><input value="On hold">'),
        in_page('<td><img alt="sorted">On hold<script>"<td>"</script>'),
        in_page("<td>On hold<![if !supportAnnotations]><a>[1]</a><![endif]>"),
        ods_cell("", "On<text:s/>hold<office:annotation><text:p>why</text:p></office:annotation>"),
    ],
    "病院": [
        in_xlsx('t="inlineStr"><is><r><t>病</t></r><r><t>院</t></r><rPh><t>ビョウイン</t></rPh></is>'),
        in_page("<td><ruby>病院<rp>(<rt>ビョウイン<rp>)</ruby>"),
        in_page("<td><ruby>病<rt>ビョウ</rt></ruby>院"),
        ods_cell(
            "",
            "<text:ruby><text:ruby-base>病院</text:ruby-base><text:ruby-text>ビ</text:ruby-text></text:ruby>",
        ),
    ],
    0: [in_page('<td x:num="0">-'), in_page('<td><table><tr><td x:num="0">-</table>')],
    6.125: [in_page('<td sdval="6٫125">6٫13')],
    1234567: [in_page('<td x:num="1234567">####')],
    "": [in_page("""<td x:fmla='=IF(B1,1,"")'></td><td>a""")],
    # These do not show whether the days count from 1900 or from 1904.
    "June": [in_page('<td x:num="45810">June')],
    "Monday": [in_page('<td x:num="45810">Monday')],
}


@pytest.mark.parametrize(
    ("value", "data"),
    [(value, data) for value, files in AS_OTHERS_WRITE.items() for data in files],
    ids=lambda value: ascii(value) if len(str(value)) < 20 else "",
)
def test_as_other_programs_write_them(value, data):
    assert cells(data)[0][0] == value


def test_a_value_under_a_merged_title_is_read_as_in_other_workbooks():
    title = '<table:table-cell table:number-columns-spanned="2"><text:p>a</text:p></table:table-cell>'
    covered = "<table:covered-table-cell><text:p>b</text:p></table:covered-table-cell>"
    merged = '</sheetData><mergeCells><mergeCell ref="A1:B1"/></mergeCells>'
    assert cells(ods(f"<table:table-row>{title}{covered}</table:table-row>")) == [["a", "b"]]
    assert cells(xlsx([["a", "b"]], lambda xml: xml.replace("</sheetData>", merged))) == [["a", "b"]]
