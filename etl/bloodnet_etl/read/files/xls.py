"""An .xls workbook of Excel 97 to 2003, read by xlrd, which distinguishes an error cell from a blank."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd

from bloodnet_etl.read.files.grid import text_of
from bloodnet_etl.read.files.worksheet import DAY_ZERO_1904, WorkbookReader, Worksheet, error_text

# From Microsoft's [MS-XLS]: the records Formula, BOF and EOF, and the parts of a Formula.
_FORMULA, _BEGIN, _END = 0x0006, 0x0809, 0x000A
_CALCULATE_ON_OPENING = 0b11
_EMPTY_TEXT_LITERAL = b"\x17\x00"


class XlsReader(WorkbookReader):
    def __init__(self, data: bytes, code_page: str | None) -> None:
        super().__init__()
        # Merged cells come only with the formatting. xlrd would print its remarks among our output.
        self._book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            encoding_override=code_page,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        if self._book.datemode:
            self.day_zero = DAY_ZERO_1904

    def names(self) -> list[str]:
        return list(self._book.sheet_names())

    def sheet(self, name: str) -> Worksheet:
        source, sheet = self._book.sheet_by_name(name), Worksheet()
        for row in range(source.nrows):
            values = list(map(self._value, source.row_types(row), source.row_values(row)))
            while values and values[-1] == "":
                values.pop()
            if values:
                sheet.put(row, 0, values, width=len(values))
        if self._book.biff_version >= 50 and self._book.user_name.strip() != "Calc":
            sheet.put_uncalculated(_placeholders(self._book.mem, source._position))
        for top, bottom, left, right in source.merged_cells:
            sheet.merge(top, left, bottom - top, right - left)
        return sheet

    def _value(self, kind: int, value: Any) -> object:
        if kind == xlrd.XL_CELL_ERROR:
            return error_text(xlrd.error_text_from_code.get(value))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return str(bool(value))
        if kind == xlrd.XL_CELL_DATE:
            try:
                moment = xlrd.xldate_as_datetime(value, self._book.datemode)
            except (OverflowError, ValueError):
                return "########"  # as Excel shows it
            return text_of(moment.time() if 0 <= value < 1 else moment)
        return value


def _placeholders(stream: bytes, start: int) -> list[tuple[int, int]]:
    """The row and column of each formula, if the sheet was written by a program that cannot calculate.

    Such a program stores one result for all: an empty text, or 0 with a request to calculate on opening.
    LibreOffice, which signs its files "Calc", makes that request of every formula though it has calculated.
    """
    cells = []
    for record in _formulas(stream, start):
        row, column, result, flags = struct.unpack_from("<HH2x8sH", record)
        is_empty = result[0] == 3 and result[6:] == b"\xff\xff"
        if is_empty and _EMPTY_TEXT_LITERAL in record[22:]:
            continue  # as in =IF(A2>0, A2, ""), which may well give nothing
        if not is_empty and (any(result) or not flags & _CALCULATE_ON_OPENING):
            return []
        cells.append((row, column))
    return cells


def _formulas(stream: bytes, position: int) -> Iterator[bytes]:
    """The sheet's Formula records. xlrd gives their results, and not that they are formulas."""
    depth = 0  # a chart within the sheet has a beginning and an end of its own
    while position + 4 <= len(stream):
        code, length = struct.unpack_from("<HH", stream, position)
        position += 4 + length
        depth += (code == _BEGIN) - (code == _END)
        if code == _FORMULA:
            yield stream[position - length : position]
        elif code == _END and depth <= 0:
            return
