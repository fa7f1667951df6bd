"""The two spreadsheet formats that are parsed here as a stream of XML: OpenDocument and SpreadsheetML."""

import datetime as dt
import io
import re
from collections.abc import Iterator
from typing import IO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from bloodnet.region.values.dates import EXCEL_DAY_ZERO
from bloodnet.region.values.text import UNCALCULATED, spreadsheet_error
from bloodnet_etl.read.files.moments import DAY_ZERO_1904, iso_duration_value, iso_moment_text
from bloodnet_etl.read.files.worksheet import WorkbookReader, Worksheet, error_text

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_LIBREOFFICE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ODS_SPACES = {f"{_TEXT}{name}" for name in ("s", "tab", "line-break")}
_ODS_ASIDES = {f"{_TEXT}ruby-text", f"{_TEXT}note", f"{_OFFICE}annotation"}  # a reading aid, or a remark

SPREADSHEET_ML = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{SPREADSHEET_ML}}}"


class OdsReader(WorkbookReader):
    """An OpenDocument spreadsheet (.ods).

    One element may stand for a million equal rows, and LibreOffice ends most sheets with such a run of
    blanks. So runs are counted, and never written out until the sheet's size has been checked.
    """

    def __init__(self, content: IO[bytes]) -> None:
        super().__init__()
        sheet, row, depth = Worksheet(), 0, 0  # a chart or a link to another file holds tables of its own
        for event, element in ElementTree.iterparse(content, ("start", "end")):
            if element.tag in (f"{_TABLE}table", f"{_TABLE}dde-links"):
                depth += 1 if event == "start" else -1
                if event == "start" and depth == 1:
                    name = element.get(f"{_TABLE}name")
                    sheet, row = self.add(name) if name else Worksheet(), 0
            elif event == "end" and element.tag == f"{_TABLE}table-row" and depth == 1:
                repeats = _ods_count(element, "number-rows-repeated")
                _read_ods_row(element, sheet, row, repeats, self.day_zero)
                row += repeats
                element.clear()
            elif element.tag == f"{_TABLE}null-date":
                day = dt.date.fromisoformat(element.get(f"{_TABLE}date-value", "1899-12-30")[:10])
                self.day_zero = None if day == EXCEL_DAY_ZERO else day


def _ods_count(element: Element, attribute: str) -> int:
    return int(element.get(_TABLE + attribute, 1))


def _read_ods_row(
    element: Element, sheet: Worksheet, row: int, repeats: int, day_zero: dt.date | None
) -> None:
    column = 0
    for cell in element:
        if cell.tag in (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
            width = _ods_count(cell, "number-columns-repeated")
            sheet.put(row, column, _ods_value(cell, day_zero), repeats, width)
            spans = _ods_count(cell, "number-rows-spanned"), _ods_count(cell, "number-columns-spanned")
            sheet.merge(row, column, max(spans[0], repeats) if spans != (1, 1) else 1, spans[1])
            column += width


def _ods_value(cell: Element, day_zero: dt.date | None) -> object:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall(f"{_TEXT}p")  # not those of a comment, which lie deeper
    shown = " ".join("".join(_ods_texts(paragraph)) for paragraph in paragraphs)
    if "error" in (kind, cell.get(_LIBREOFFICE_TYPE)):
        return error_text(shown)
    stored = cell.get(f"{_OFFICE}value")
    if cell.get(f"{_TABLE}formula") is not None:
        # OpenOffice stores an error as the number 0, and only shows what it is.
        if spreadsheet_error(shown) or shown.startswith("Err:"):
            return error_text(shown)
        others = any(cell.get(f"{_OFFICE}{name}-value") for name in ("string", "date", "time", "boolean"))
        if not paragraphs and not others and not float(stored or 0):
            return UNCALCULATED
    if kind in ("float", "percentage", "currency") and stored:
        return shown.capitalize() if shown in ("TRUE", "FALSE") else float(stored)
    if kind == "date":
        return iso_moment_text(cell.get(f"{_OFFICE}date-value", shown))
    if kind == "time":
        return iso_duration_value(cell.get(f"{_OFFICE}time-value", shown), day_zero)
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", shown).capitalize()
    return cell.get(f"{_OFFICE}string-value") or shown


def _ods_texts(element: Element) -> Iterator[str]:
    yield " " if element.tag in _ODS_SPACES else element.text or ""
    for child in element:
        if child.tag not in _ODS_ASIDES:
            yield from _ods_texts(child)
        yield child.tail or ""


class SpreadsheetMlReader(WorkbookReader):
    """SpreadsheetML, Excel's "XML Spreadsheet 2003", which report writers save as .xls."""

    def __init__(self, xml: bytes) -> None:
        super().__init__()
        sheet, row = Worksheet(), 0
        # A program that cannot calculate stores 0 for every formula.
        self._zero_formulas: list[tuple[Worksheet, int, int]] = []
        self._is_calculated = False
        for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
            if event == "start" and element.tag == f"{_SS}Worksheet":
                sheet, row = self.add(_ml_attribute(element, "Name") or f"Sheet{len(self.parsed) + 1}"), 0
            elif event == "end" and element.tag == f"{_SS}Row":
                row = int(_ml_attribute(element, "Index") or row + 1)
                self._read_row(element, sheet, row - 1)
                row += int(_ml_attribute(element, "Span") or 0)
                element.clear()
            elif element.tag.endswith("}Date1904"):
                self.day_zero = DAY_ZERO_1904
        if not self._is_calculated:
            for sheet, row, column in self._zero_formulas:
                sheet.put(row, column, UNCALCULATED)

    def _read_row(self, element: Element, sheet: Worksheet, row: int) -> None:
        column = 0
        for cell in element.iterfind(f"{_SS}Cell"):
            if index := _ml_attribute(cell, "Index"):
                column = int(index) - 1
            data = cell.find(f"{_SS}Data")  # not that of a comment, which lies deeper
            value = "" if data is None else _ml_value(data)
            if formula := _ml_attribute(cell, "Formula"):
                if data is None or (value == "" and '""' not in formula) or value == 0:
                    self._zero_formulas.append((sheet, row, column))
                    value = UNCALCULATED if data is None else value
                elif value != "":
                    self._is_calculated = True
            sheet.put(row, column, value)
            height, width = (1 + int(_ml_attribute(cell, name) or 0) for name in ("MergeDown", "MergeAcross"))
            sheet.merge(row, column, height, width)
            column += width


def _ml_attribute(element: Element, name: str) -> str | None:
    return element.get(_SS + name) or element.get(name)


def _ml_value(data: Element) -> object:
    kind, text = _ml_attribute(data, "Type"), "".join(data.itertext()).strip()
    if kind == "Error":
        return error_text(text)
    if kind == "Boolean":
        return {"1": "True", "0": "False"}.get(text, text.capitalize())
    if kind == "DateTime":
        return iso_moment_text(text)
    if kind == "Number" and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text):
        return float(text)
    return text
