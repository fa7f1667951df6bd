import random
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bloodnet.errors import InputError
from bloodnet.region import limits
from bloodnet_etl.fit.network import fit_network
from bloodnet_etl.read.files import delimited
from tests.etl.regions import (
    FACILITIES,
    LINKS,
    daily,
    history,
    one_link,
    read,
    records,
    refusal,
    warning_text,
)


def named(name):
    return FACILITIES.replace("kind\nO,origin", f"kind,name\nO,origin,{name}")


@pytest.fixture(params=["small", "large"], autouse=True)
def either_splitter(request, monkeypatch):
    """Large files are split by other code, which must give the same."""
    if request.param == "large":
        monkeypatch.setattr(delimited, "_EDGE_BYTES", 1)
        monkeypatch.setattr(delimited, "_CHUNK_ROWS", 2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode(tmp_path, encoding):
    assert read(tmp_path, facilities=named("헌혈 é").encode(encoding)).facilities["name"][0] == "헌혈 é"


@pytest.mark.parametrize(("name", "page"), [("Hôpital L’Œuvre", "cp1252"), ("Городская больница", "cp1251")])
def test_an_assumed_code_page_is_told(tmp_path, name, page):
    region = read(tmp_path, facilities=named(name).encode(page))
    assert region.facilities["name"][0] == name
    assert page in warning_text(region)


@pytest.mark.parametrize(
    ("name", "page"), [("서울대학교병원", "cp949"), ("Γενικό Νοσοκομείο", "cp1253"), ("東京病院", "cp932")]
)
def test_other_code_pages_need_the_setting(tmp_path, name, page):
    facilities = named(name).encode(page)
    assert f'{page} for "{name[:12]}"' in refusal(read, tmp_path, facilities=facilities)
    region = read(
        tmp_path, facilities=facilities, settings=f"setting,value\nname,{name}\nencoding,{page}".encode(page)
    )
    assert region.name == region.facilities["name"][0] == name


def test_two_encodings_in_one_file_are_refused(tmp_path):
    facilities = named("Éloi").encode() + "Zoë,origin,\n".encode("cp1252")
    assert "row 6" in refusal(read, tmp_path, facilities=facilities)


@pytest.mark.parametrize(
    "name", ["Zoë\0", "\x1b[31mZoë\x1b[0m", "\xa0Zoë\u200b ", unicodedata.normalize("NFD", "Zoë"), '="Zoë"']
)
def test_text_is_cleaned(tmp_path, name):
    assert read(tmp_path, facilities=named(name)).facilities["name"][0] == "Zoë"


@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_line_ends(tmp_path, ending):
    assert read(tmp_path, links=LINKS.replace("\n", ending)).links["to"].tolist() == ["C", "A", "B"]


@pytest.mark.parametrize(("text", "value"), [("١٬٢٣٤٫٥", 1234.5), ("1٫234", 1.234), ("1٬234", 1234)])
def test_arabic_marks_need_no_setting(tmp_path, text, value):
    assert read(tmp_path, links=one_link("capacity", text, ";")).links["capacity"][0] == value


def test_a_separator_line_is_no_row(tmp_path):
    assert 'row 2, column "capacity"' in refusal(
        read, tmp_path, links="sep=;\n" + one_link("capacity", "x", ";")
    )


def test_rows_are_numbered_as_a_spreadsheet_shows_them(tmp_path):
    links = 'from,to,note\nO,C,"two\nlines"\n\nC,Z,\n'
    assert 'row 4, column "to"' in refusal(read, tmp_path, links=links)


@pytest.mark.parametrize("rows", ['O,"C\nC,A\nC,B\n', 'O,"C\nC,"A\nC,B\n'])
def test_an_unclosed_quote_swallows_no_rows(tmp_path, rows):
    assert "row 2: a cell opens with a quote" in refusal(read, tmp_path, links="from,to\n" + rows)


@pytest.mark.parametrize("position", [0, 10, 20])
def test_text_after_a_closing_quote_has_one_meaning_in_every_row(tmp_path, position):
    def with_row(row):
        rows = daily([1] * 20, more=",")
        rows.insert(position, row)
        return read(tmp_path, demand_history=history(*rows, header="facility,date,units,remark"))

    assert ("A", "2025-06-01", 7) in records(with_row('"A" ,2025-06-01, "7" ,"urgent" by phone'))
    assert f'row {position + 2}, column "units": ""12"3" is not a' in refusal(with_row, 'A,2025-06-01,"12"3,')
    assert f"row {position + 2}: a cell opens with a quote" in refusal(with_row, 'A,2025-06-01,"1,"late"')


def test_a_very_long_cell_in_a_column_that_is_not_read(tmp_path):
    links = f"from,to,outline\nO,C,\nC,A,{'7' * 140_000}\n"
    assert read(tmp_path, links=links).links["to"].tolist() == ["C", "A"]


@pytest.mark.parametrize("row", ["C,A,1,200,7", "C,A,1,200,"])
def test_a_stray_separator_is_refused(tmp_path, row):
    links = f"from,to,capacity,cost_linear\nO,C,5,6\n{row}\n"
    assert "row 3: has a cell with no header" in refusal(read, tmp_path, links=links)


def test_a_separator_after_every_row_is_harmless(tmp_path):
    assert read(tmp_path, links="from,to\nO,C,\nC,A,\n").warnings == ()


@pytest.mark.parametrize("row", ["A,2025-06-01,1,5", "A,2025-06-01,1,", 'A,"2025-06-01,1', "A;2025-06-01;1"])
def test_a_bad_row_is_found_amid_many(tmp_path, row):
    rows = daily([1] * 20)
    assert "row 12" in refusal(read, tmp_path, demand_history=history(*rows[:10], row, *rows[10:]))


def test_short_rows_are_told(tmp_path):
    region = read(tmp_path, links='from,to,link,capacity\nO,C,"a,b",5\nC,A,c\nC,B,d,1\n')
    assert "shorter than the header were taken to end in blanks: links.csv, row 3" in warning_text(region)


def test_a_row_with_another_separator_is_not_taken_for_a_note(tmp_path):
    assert "row 6" in refusal(read, tmp_path, links=LINKS + "\nc;O;A\n")


@pytest.mark.parametrize(
    "content", [b"", b"\n\n", b"\xff\xfe", b"\xff\xfea", b"PK\x03\x04", random.Random(1).randbytes(3000)]
)
def test_empty_files_and_junk_are_refused(tmp_path, content):
    assert refusal(read, tmp_path, links=content).startswith("links.csv")


@pytest.mark.parametrize(("limit", "value"), [("FILE_BYTES", 200), ("FILE_ROWS", 20), ("FILE_CELLS", 50)])
def test_limits(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    fault = refusal(read, tmp_path, demand_history=history(*daily([1] * 30)))
    assert fault.startswith("demand_history.csv")
    assert str(value) in fault


def test_damage_is_read_or_refused_and_never_a_crash(tmp_path):
    whole = history(*daily([3, 4, 5])).encode()
    pieces = st.sampled_from(
        [b'"', b",", b";", b"\n", b"\r", b"\0", b"Total", b"\xe9", b"-", b"9"]
    ) | st.binary(max_size=3)

    @given(st.lists(st.tuples(st.integers(0, len(whole)), st.integers(0, 9), pieces), min_size=1, max_size=3))
    def check(edits):
        data = whole
        for at, length, piece in edits:
            data = data[:at] + piece + data[at + length :]
        try:
            region = read(tmp_path, demand_history=data)
            fit_network(region)
        except InputError as error:
            assert all("demand_history" in fault and fault.isprintable() for fault in error.faults)
        else:
            assert all(facility == "A" and units >= 0 for facility, _, units in records(region))

    check()


@pytest.mark.parametrize("quote", ["", '"'])
@pytest.mark.parametrize("repeated", ["007", "1.000", "TRUE"])
def test_cells_stay_as_written_in_the_middle_of_a_large_file(monkeypatch, repeated, quote):
    monkeypatch.setattr(delimited, "_EDGE_BYTES", 100)
    rows = [[repeated, f"0{at}"] for at in range(99)]
    text = "".join(f"{quote}{a}{quote},{b}\n" for a, b in rows)
    grid = next(delimited.read_delimited(text.encode(), "file"))
    assert [grid.row(at) for at in range(grid.height)] == rows
