"""An .xlsx workbook, read by calamine.

calamine gives an error cell, or a formula that was never calculated, as a blank. A blank is a valid cost or
capacity, so those cells are looked for in the sheet's XML.
"""

import datetime as dt
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

import numpy as np

from bloodnet.model.arrays import Texts
from bloodnet.region.values.text import UNCALCULATED
from bloodnet_etl.read.files.grid import Cells
from bloodnet_etl.read.files.moments import DAY, DAY_ZERO_1904, serial_value
from bloodnet_etl.read.files.worksheet import WorkbookReader, Worksheet, check_extent, error_text

_FILLED_CELL = re.compile(rb"""<(?:\w++:)?+c\s[^>]*?\br=["']([A-Za-z]{1,3}+)(\d++)["'][^>]*+(?<!/)>""")
_CELL_WITHOUT_ADDRESS = re.compile(rb"<(?:\w+:)?c(?:>|\s(?![^>]*\br=))")
_CONTENT = re.compile(rb"<(?:\w+:)?(?:v|is|f)[ />]")
# Three patterns, not one: a pattern that starts with fixed text is found several times faster.
_ERROR_OR_FORMULA = tuple(map(re.compile, (rb"""t=["']e["']""", rb"<f[ />]", rb":f[ />]")))
_CALCULATE_SHEET = re.compile(rb"""sheetCalcPr[^>]*fullCalcOnLoad=["'](?:1|true)""")
_ZERO = re.compile(r"\s*[-+]?0*\.?0*(?:e[-+]?\d+)?\s*", re.IGNORECASE)
_TRUE = ("1", "true")


class XlsxReader(WorkbookReader):
    def __init__(self, data: bytes, archive: zipfile.ZipFile) -> None:
        from python_calamine import CalamineWorkbook

        super().__init__()
        self._archive = archive
        self._stored_names = {part_key(name): name for name in archive.namelist()}
        contents = ElementTree.fromstring(self._part("xl/workbook.xml"))
        self._sheet_parts = self._find_sheets(contents)
        # Programs that cannot calculate store 0 for each formula, and ask Excel to do it on opening.
        self._uncalculated = any(e.get("fullCalcOnLoad") in _TRUE for e in contents.iterfind("{*}calcPr"))
        if any(e.get("date1904") in _TRUE for e in contents.iterfind("{*}workbookPr")):
            self.day_zero = DAY_ZERO_1904
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def names(self) -> list[str]:
        return list(self._sheet_parts)

    def is_empty(self, name: str) -> bool:
        return not _CONTENT.search(self._part(self._sheet_parts[name]))

    def sheet(self, name: str) -> Worksheet:
        xml = self._part(self._sheet_parts[name])
        check_extent(*_extent(xml))
        source, sheet = self._book.get_sheet_by_name(name), Worksheet()
        if (values := np.array(source.to_python(skip_empty_area=False), object)).size:
            sheet.put(0, 0, _with_dates_as_text(values, self.day_zero), *values.shape)
        if any(pattern.search(xml) for pattern in _ERROR_OR_FORMULA):
            uncalculated = self._uncalculated or bool(_CALCULATE_SHEET.search(xml))
            for at, column, cell in _cells(xml):
                sheet.put(at, column, _error_marker(cell, uncalculated))
        for (top, left), (bottom, right) in source.merged_cell_ranges or ():
            sheet.merge(top, left, bottom + 1 - top, right + 1 - left)
        return sheet

    def _part(self, name: str) -> bytes:
        return self._archive.read(self._stored_names[part_key(name)])

    def _find_sheets(self, contents: ElementTree.Element) -> dict[str, str]:
        relations = ElementTree.fromstring(self._part("xl/_rels/workbook.xml.rels"))
        targets = {
            r.get("Id"): r.attrib["Target"] for r in relations if r.attrib["Type"].endswith("worksheet")
        }
        return {
            sheet.attrib["name"]: target if part_key(target).startswith("xl/") else f"xl/{target}"
            for sheet in contents.iterfind("{*}sheets/{*}sheet")
            for key, relation in sheet.items()
            if key.endswith("}id") and (target := targets.get(relation))
        }


def part_key(name: str) -> str:
    """A part's name, normalized: some report writers use backslashes, or another case."""
    return posixpath.normpath(name.replace("\\", "/")).lstrip("/").lower()


def _with_dates_as_text(values: Texts, day_zero: dt.date | None) -> Texts:
    """Whatever is neither text nor a number becomes the text that it shows: dates, times, TRUE and FALSE."""
    kept = np.fromiter(map({str, float, int}.__contains__, map(type, values.flat)), bool).reshape(
        values.shape
    )
    others = Cells.of(values[~kept])
    texts = others.texts.copy()
    for at, value in enumerate(others.values):
        if isinstance(value, dt.timedelta):
            texts[at] = serial_value(value / DAY, day_zero)
        elif isinstance(value, dt.time):
            texts[at] = value.isoformat("seconds")
    values[~kept] = texts[others.codes]
    return values


def _column_number(letters: str) -> int:
    return sum((ord(c) - ord("A") + 1) * 26**power for power, c in enumerate(reversed(letters.upper())))


def _extent(xml: bytes) -> tuple[int, int]:
    """The height and width of the rectangle that calamine will allocate."""
    height = width = 0
    is_usual = b"<c>" not in xml and 0 < xml.count(b"<c ") == xml.count(b"<c r=")  # far quicker to see
    if not is_usual and _CELL_WITHOUT_ADDRESS.search(xml):
        for row, column, cell in _cells(xml):
            if len(cell):
                height, width = max(height, row + 1), max(width, column + 1)
        return height, width
    letters, rows = set(), set()
    for address in _FILLED_CELL.finditer(xml):
        letters.add(address[1])
        rows.add(address[2])
    return max(map(int, rows), default=0), max((_column_number(text.decode()) for text in letters), default=0)


def _cells(xml: bytes) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """Each cell with its row and column. A row or cell that gives no address follows the one before."""
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 1)), 0
        for cell in element:
            address = cell.get("r", "")
            if letters := address.rstrip("0123456789"):
                row, column = int(address[len(letters) :]), _column_number(letters)
            else:
                column += 1
            yield row - 1, column - 1, cell
        element.clear()


def _error_marker(cell: ElementTree.Element, uncalculated: bool) -> str:
    """The text to put in a cell that holds an error or an uncalculated formula; "" for any other."""
    value, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
    if cell.get("t") == "e":
        return error_text(value)
    if formula is None or (value and cell.get("t") == "b"):
        return ""
    if cell.get("t") == "inlineStr":
        value = "".join(text for inline in cell.iterfind("{*}is") for text in inline.itertext())
    if value:
        return UNCALCULATED if uncalculated and _ZERO.fullmatch(value) else ""
    gave_empty_text = value is not None and cell.get("t") in ("str", "inlineStr")
    return "" if gave_empty_text and (not uncalculated or '""' in formula) else UNCALCULATED
