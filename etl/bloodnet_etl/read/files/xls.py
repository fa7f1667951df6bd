"""An .xls workbook of Excel 2 to 2003, read by xlrd, which distinguishes an error cell from a blank.

xlrd passes over some damage, and stops at flaws that Excel does not mind. So the records are gone through
here first. Their layouts are those of Microsoft's [MS-XLS].
"""

import io
import struct
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import xlrd
from xlrd import biffh

from bloodnet_etl.read.files import compound_file
from bloodnet_etl.read.files.charsets import WESTERN, codec_named, decode
from bloodnet_etl.read.files.encoding import EncodingChoice
from bloodnet_etl.read.files.moments import DAY_ZERO_1904, serial_value
from bloodnet_etl.read.files.worksheet import WorkbookReader, Worksheet, error_text

_RECORD_HEAD = struct.Struct("<HH")
# These bear on no cell's value, and other programs often write them amiss.
_NOT_FOR_XLRD = {
    *(biffh.XL_COUNTRY, biffh.XL_WRITEACCESS),
    *(biffh.XL_NAME, biffh.XL_EXTERNNAME, biffh.XL_EXTERNSHEET, biffh.XL_SUPBOOK, biffh.XL_LABELRANGES),
    *(biffh.XL_HLINK, biffh.XL_QUICKTIP, biffh.XL_NOTE, biffh.XL_OBJ, biffh.XL_TXO, biffh.XL_MSO_DRAWING),
    *(biffh.XL_WINDOW2, biffh.XL_PANE, biffh.XL_SCL, biffh.XL_FEAT11),
    *(biffh.XL_DEFCOLWIDTH, biffh.XL_STANDARDWIDTH, biffh.XL_DEFAULTROWHEIGHT),
}
_UNUSED_CODE = 0x7FFF
_KEPT = {biffh.XL_FORMULA, biffh.XL_MERGEDCELLS, biffh.XL_WRITEACCESS}
_WIPED_SECTOR = bytes(512)
_MOST_ROWS = 65_536  # Excel 95 had a quarter of them, but programs that write its format go on
_CALCULATE_ON_OPENING = 0b11
_EMPTY_TEXT_LITERAL = b"\x17\x00"
_OTHER_LATIN_PAGES = ("cp1250", "cp1254", "cp1257", "cp1258")


class XlsReader(WorkbookReader):
    def __init__(self, data: bytes, encoding: EncodingChoice) -> None:
        super().__init__()
        if data.startswith(compound_file.SIGNATURE):
            data = compound_file.stream_named(data, "Workbook", "Book")
        self._stream, self._encoding = bytearray(data), encoding
        self._opening_records = _checked_records(self._stream, 0)
        self._book = _open(self._stream)
        if self._book.datemode:
            self.day_zero = DAY_ZERO_1904
        (names,) = self._decoded([self._book.sheet_names()])
        self._starts = dict(zip(names, self._book._sh_abs_posn, strict=True))

    def names(self) -> list[str]:
        return list(self._starts)

    def sheet(self, name: str) -> Worksheet:
        if name not in self.parsed:
            self.parsed[name] = self._sheet_at(self._starts[name])
        return self.parsed[name]

    def _sheet_at(self, start: int) -> Worksheet:
        records = _checked_records(self._stream, start)
        source, sheet = _read_sheet(self._book, start), Worksheet()
        if self._book.datemode:  # before Excel 5, the sheet says so
            self.day_zero = DAY_ZERO_1904
        for row, stored in enumerate(self._decoded(list(map(source.row_values, range(source.nrows))))):
            values = list(map(self._value, source.row_types(row), stored))
            while values and values[-1] == "":
                values.pop()
            if values:
                sheet.put(row, 0, values, width=len(values))
        authors = [record[1:].strip(b"\0 ") for record in self._opening_records[biffh.XL_WRITEACCESS]]
        if self._book.biff_version >= 50 and b"Calc" not in authors:
            sheet.put_uncalculated(_placeholders(records[biffh.XL_FORMULA]))
        for record in records[biffh.XL_MERGEDCELLS]:
            for top, bottom, left, right in struct.iter_unpack("<4H", record[2:]):
                sheet.merge(top, left, bottom + 1 - top, right + 1 - left)
        return sheet

    def _value(self, kind: int, value: Any) -> object:
        if kind == xlrd.XL_CELL_ERROR:
            return error_text(xlrd.error_text_from_code.get(value))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return str(bool(value))
        return serial_value(value, self.day_zero) if kind == xlrd.XL_CELL_DATE else value

    def _decoded(self, rows: list[list[Any]]) -> list[list[Any]]:
        """Before Excel 97, text is in a code page. xlrd was told to give each of its bytes as a letter."""
        if self._book.biff_version >= biffh.BIFF_FIRST_UNICODE:
            return rows
        page = self._book.codepage
        declared = codec_named(biffh.encoding_from_codepage.get(page, f"cp{page}"))
        if declared == WESTERN and self._encoding.code_page in _OTHER_LATIN_PAGES:
            declared = None  # the text cannot show which is right, and many programs always name this one
        lines = ("\t".join(v for v in row if isinstance(v, str)).replace("\n", " ") for row in rows)
        codec = self._encoding.codec("\n".join(lines).encode("latin-1"), declared)
        return [
            [decode(v.encode("latin-1"), codec) if isinstance(v, str) else v for v in row] for row in rows
        ]


def _open(stream: bytearray) -> Any:
    """What `xlrd.open_workbook` gives, but with no sheet read yet in any version."""
    book = xlrd.Book()
    # xlrd would print its remarks among our output.
    book.biff2_8_load(
        file_contents=stream, logfile=io.StringIO(), encoding_override="latin-1", ragged_rows=True
    )
    book.biff_version = book.getbof(biffh.XL_WORKBOOK_GLOBALS)
    if book.biff_version not in xlrd.book.SUPPORTED_VERSIONS:
        raise ValueError("an unknown version")
    if book.biff_version > 40:
        book.parse_globals()
    else:  # the file is one sheet
        xlrd.formatting.initialise_book(book)
        book._sheet_names, book._sh_abs_posn, book._sheet_visibility = ["Sheet 1"], [0], [0]
    return book


def _read_sheet(book: Any, start: int) -> Any:
    book._position = start
    book.getbof(biffh.XL_WORKSHEET)
    sheet = xlrd.sheet.Sheet(book, book._position, "", 0)
    sheet.utter_max_rows = _MOST_ROWS
    sheet.read(book)
    return sheet


def _checked_records(stream: bytearray, position: int) -> dict[int, list[bytes]]:
    """The `_KEPT` records of the sheet that starts here, or of the workbook's opening part, by their code.

    Records that are `_NOT_FOR_XLRD` get a code that it passes over.
    """
    kept = defaultdict(list)
    for code, start, end in _records(stream, position):
        if code in _KEPT:
            kept[code].append(bytes(stream[start:end]))
        if code in _NOT_FOR_XLRD:
            _RECORD_HEAD.pack_into(stream, start - _RECORD_HEAD.size, _UNUSED_CODE, end - start)
    return kept


def _records(stream: bytearray, position: int) -> Iterator[tuple[int, int, int]]:
    """Each record's code, start and end. Fails where they are cut short or wiped."""
    depth = 0  # a chart within the sheet has a beginning and an end of its own
    continued, was_empty = 0, False
    while True:
        code, length = _RECORD_HEAD.unpack_from(stream, position)
        start = position + _RECORD_HEAD.size
        position = start + length
        continued = continued if code == biffh.XL_CONTINUE else code
        is_empty = not (code or length)  # some programs leave one such record
        if (is_empty and was_empty) or (
            continued == biffh.XL_SST and _WIPED_SECTOR in stream[start:position]
        ):
            raise ValueError("a part of the file is wiped")
        was_empty = is_empty
        depth += (code in biffh.bofcodes) - (code == biffh.XL_EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield code, start, position


def _placeholders(formulas: list[bytes]) -> list[tuple[int, int]]:
    """The row and column of each formula, if the sheet was written by a program that cannot calculate.

    Such a program stores one result for all: an empty text, or 0 with a request to calculate on opening.
    LibreOffice, which signs its files "Calc", makes that request of every formula though it has calculated.
    """
    cells = []
    for record in formulas:
        row, column, result, flags = struct.unpack_from("<HH2x8sH", record)
        is_empty = result[0] == 3 and result[6:] == b"\xff\xff"
        if is_empty and _EMPTY_TEXT_LITERAL in record[22:]:
            continue  # as in =IF(A2>0, A2, ""), which may well give nothing
        if not is_empty and (any(result) or not flags & _CALCULATE_ON_OPENING):
            return []
        cells.append((row, column))
    return cells
