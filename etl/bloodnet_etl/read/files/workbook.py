"""The sheets of an .xlsx workbook as grids.

calamine gives an error cell, or a formula that was never calculated, as a blank. A blank is a valid cost or
capacity, so those cells are looked for in the sheet's XML. That is why other workbook formats are refused.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

from bloodnet.errors import InputError
from bloodnet.region import limits
from bloodnet.region.values.text import UNCALCULATED, clean, spreadsheet_error
from bloodnet_etl.read.files.grid import Cells, Grid, Merged, hashable, objects

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_CONTENT = re.compile(rb"<(?:\w+:)?(?:v|is|f)[ />]")
_ERROR_OR_FORMULA = re.compile(rb"""t=["']e["']|[<:]f[ />]""")


class Workbook:
    def __init__(self, data: bytes, place: str) -> None:
        from python_calamine import CalamineWorkbook

        self.place = place
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            unpacked = sum(part.file_size for part in self._archive.infolist())
            if unpacked > limits.WORKBOOK_UNPACKED_BYTES:
                raise InputError(
                    f"{place}: unpacks to {unpacked:,} bytes, and the limit is "
                    f"{limits.WORKBOOK_UNPACKED_BYTES:,}. Save its tables as CSV files."
                )
            contents = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))
            self._parts = self._sheet_parts(contents)
            # Programs that cannot calculate store 0 for each formula, and ask Excel to do it on opening.
            calculation = contents.find("{*}calcPr")
            self._stale = calculation is not None and calculation.get("fullCalcOnLoad") in ("1", "true")
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheets = list(self._parts)

    def is_empty(self, sheet: str) -> bool:
        with self._reading():
            return not _CONTENT.search(self._archive.read(self._parts[sheet]))

    def grid(self, sheet: str) -> Grid:
        place = f'{self.place}, sheet "{clean(sheet)}"'
        with self._reading():
            xml = self._archive.read(self._parts[sheet])
            _check_extent(xml, place)
            source = self._book.get_sheet_by_name(sheet)
            rows: list[list[Any]] = source.to_python(skip_empty_area=False)
            for row, column, error in _errors(xml, self._stale):
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = error
            width = max(map(len, rows), default=0)
            rows = [[*map(hashable, row), *[""] * (width - len(row))] for row in rows]
            for corners in source.merged_cell_ranges or ():
                _spread(rows, *corners)
        return Grid(place, [Cells.of(objects(column)) for column in zip(*rows, strict=True)])

    def _sheet_parts(self, contents: ElementTree.Element) -> dict[str, str]:
        relations = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        targets = {
            r.get("Id"): r.attrib["Target"] for r in relations if r.attrib["Type"].endswith("worksheet")
        }
        return {
            sheet.attrib["name"]: target[1:] if target.startswith("/") else f"xl/{target}"
            for sheet in contents.iterfind("{*}sheets/{*}sheet")
            for key, relation in sheet.items()
            if key.endswith("}id") and (target := targets.get(relation))
        }

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # damage shows in many ways, and a panic in calamine is no Exception
            raise InputError(
                f"{self.place}: cannot be read as a workbook; it may be damaged or have a password. "
                "Open it in Excel and save it again as .xlsx."
            ) from error


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def column_letters(position: int) -> str:
    """What a spreadsheet calls the column at this position: A, B, ... AA."""
    return (column_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def _check_extent(xml: bytes, place: str) -> None:
    """calamine sets aside room for the whole rectangle, so one far-off cell could take all memory."""
    height, letters = 0, set()
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    width = max((_column_number(column.decode()) for column in letters), default=0)
    if height * width > limits.SHEET_CELLS:
        raise InputError(
            f"{place}: reaches to {column_letters(width - 1)}{height}, and a sheet may span "
            f"{limits.SHEET_CELLS:,} cells. Delete stray cells far from the table, or save it as CSV."
        )


def _errors(xml: bytes, stale: bool) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of each cell that has an error or no result in place of a value."""
    if not _ERROR_OR_FORMULA.search(xml):
        return
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 1)), 0
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            column = _column_number(letters) if letters else column + 1
            value = cell.findtext("{*}v")
            if cell.get("t") == "e":
                yield row - 1, column - 1, value if value and spreadsheet_error(value) else "#ERROR!"
            elif cell.find("{*}f") is not None:
                gave_text = cell.get("t") == "inlineStr" or (cell.get("t") == "str" and value is not None)
                if (not value and not gave_text) or (stale and value == "0"):
                    yield row - 1, column - 1, UNCALCULATED
        element.clear()


def _spread(rows: list[list[Any]], first: tuple[int, int], last: tuple[int, int]) -> None:
    """Fill a merged range. Text goes down only: across, it is a title or a label."""
    top, left = first
    if top >= len(rows) or left >= len(rows[top]) or rows[top][left] == "":
        return
    value = rows[top][left]
    right = left if isinstance(value, str) else min(last[1], len(rows[top]) - 1)
    for row in rows[top : last[0] + 1]:
        row[left : right + 1] = [Merged(value)] * (right + 1 - left)
    rows[top][left] = value
