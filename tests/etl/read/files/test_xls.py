"""Old workbooks as other programs write them, built from the layouts in [MS-CFB] and [MS-XLS]."""

import struct

import pytest
import xlwt

from bloodnet.errors import InputError
from bloodnet.findings import FindingLog
from tests.etl.read.files.makers import cells, xls
from tests.etl.regions import refusal

END, FREE, TABLE = -2, -1, -3
ROWS = [[f"Bag {at}", at + 0.125] for at in range(300)]


def records_of(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for at, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(at, column, value)
    return book.get_biff_data()


def container(stream, size=512, runs_on=(), links=None):
    """Sector 0 has the chains, 1 the directory, 2 the small streams' chains, and 3 on the small streams."""
    is_small = len(stream) < 4096
    small, large = (stream, b"") if is_small else (b"properties", stream)
    small = small.ljust(-(-len(small) // 64) * 64, b"\0")
    parts = {"small": small, "large": large, "other": b"\x01" * size}
    chains, first, body = [TABLE, END, END], {}, b""
    for name, part in parts.items():
        first[name], count = len(chains), -(-len(part) // size)
        chains += range(first[name] + 1, first[name] + count + 1)
        if name not in runs_on:
            chains[-1] = END
        body += part.ljust(count * size, b"\0")
    for sector, following in (links or {}).items():
        chains[sector] = following

    def numbers(values, length):
        return struct.pack(f"<{length // 4}i", *values, *[FREE] * (length // 4 - len(values)))

    def entry(name, kind, child, start, length):
        fields = name.encode("utf-16-le"), 2 * len(name) + 2, kind, FREE, FREE, child, start, length
        return struct.pack("<64sHBx3i36xiQ", *fields)

    directory = entry("Root Entry", 5, 1, first["small"], len(small))
    directory += entry("Workbook", 2, FREE, 0 if is_small else first["large"], len(stream))
    version, shift = {512: (3, 9), 4096: (4, 12)}[size]
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16)
    header += struct.pack("<5H10x8i", 62, version, 0xFFFE, shift, 6, 1, 1, 0, 4096, 2, 1, END, 0)
    small_chains = [*range(1, len(small) // 64), END]
    sectors = header + numbers([0], 436), numbers(chains, size), directory, numbers(small_chains, size)
    return b"".join(sector.ljust(size, b"\0") for sector in sectors) + body


@pytest.mark.parametrize("rows", [ROWS[:3], ROWS], ids=["small", "large"])
@pytest.mark.parametrize(
    "layout", [{}, {"runs_on": ["small"]}, {"runs_on": ["small", "large"]}, {"size": 4096}], ids=str
)
def test_containers(rows, layout):
    assert cells(container(records_of(rows), **layout) + b"<!-- served in 0.1 s -->") == rows


@pytest.mark.parametrize(
    "following", [END, 1, 3, 8, 5000], ids=["ends early", "directory", "small streams", "loop", "outside"]
)
def test_a_broken_chain_is_refused(following):
    data = container(records_of(ROWS), runs_on=["small"], links={10: following})
    assert "may be damaged" in refusal(cells, data)


@pytest.mark.parametrize("damage", ["cut", b"\0", b"\xff"])
@pytest.mark.parametrize("whole", [xls(S=ROWS), container(records_of(ROWS), runs_on=["small"])], ids="ab")
def test_a_lost_sector_never_gives_other_cells(whole, damage):
    refused = 0
    for at in range(512, len(whole), 512):
        try:
            assert cells(whole[:at] + (b"" if damage == "cut" else damage * 512 + whole[at + 512 :])) == ROWS
        except InputError:
            refused += 1
    assert refused > 30


def record(code, body=b""):
    return struct.pack("<HH", code, len(body)) + body


def label(text, row=0):
    return record(0x204, struct.pack("<4H", row, 0, 0, len(text)) + text)


def begin(version, kind):
    return record(0x809, struct.pack("<4H", version, kind, 0, 1995))


EOF = record(0x0A)


def excel_95(sheet, page):
    opening = begin(0x500, 5) + (record(0x42, struct.pack("<H", page)) if page else b"")
    listing = struct.Struct("<iH2p")  # where the sheet starts, and its name
    start = len(opening) + 4 + listing.size + len(EOF)
    return opening + record(0x85, listing.pack(start, 0, b"S")) + EOF + one_sheet(sheet, 0x500)


def one_sheet(sheet, version=0):
    """As a script writes it, with no container and no code page."""
    return begin(version, 0x10) + sheet + EOF


@pytest.mark.parametrize(
    ("page", "setting", "name", "written_in", "is_told"),
    [
        (1251, None, "Больница", "cp1251", False),
        (936, None, "医院€", "gbk", False),
        (32768, None, "Zoë", "mac-roman", False),
        (850, None, "Zoë", "cp850", False),
        (None, None, "L’Œuvre du sang", "cp1252", True),
        (None, None, "Городская больница", "cp1251", True),
        (None, "cp932", "髙橋", "cp932", False),
        (1252, None, "Łódź", "utf-8", False),
        (1252, "cp1250", "Plzeň", "cp1250", False),
        (1252, "cp1251", "Больница", "cp1251", True),
        (1253, "cp1251", "Αίμα", "cp1253", True),
    ],
)
def test_code_pages(page, setting, name, written_in, is_told):
    findings, stored = FindingLog(), b"\x80".join(part.encode(written_in) for part in name.split("€"))
    assert cells(excel_95(label(stored), page), setting, findings) == [[name]]
    assert bool(list(findings)) == is_told


def test_an_unclear_code_page_is_refused():
    assert "row 2: the text is not UTF-8" in refusal(cells, one_sheet(label("혈액원".encode("cp949"), 1)))


def test_more_rows_than_the_old_format_had():
    assert cells(one_sheet(label(b"a") + label("Zoë".encode(), 20_000)))[::20_000] == [["a"], ["Zoë"]]


@pytest.mark.parametrize("code", [0x1B8, 0x1C, 0x23E, 0x5D], ids=["link", "note", "window", "drawing"])
def test_a_flaw_that_bears_on_no_cell(code):
    before, end, _ = records_of(ROWS[:2]).rpartition(EOF)
    assert cells(before + record(code, b"\x01\x02") + end) == ROWS[:2]


def test_a_sheet_that_is_cut_short_is_refused():
    assert "may be damaged" in refusal(cells, one_sheet(label(b"a")).removesuffix(EOF))
