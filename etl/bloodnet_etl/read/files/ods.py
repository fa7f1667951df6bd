"""An OpenDocument spreadsheet (.ods).

Its XML is read as a stream. One element may stand for a million equal rows, and LibreOffice ends most sheets
with such a run of blanks, so runs are counted and never written out until the sheet's size has been checked.
"""

import datetime as dt
from collections.abc import Iterator
from typing import IO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from bloodnet.region.values.dates import EXCEL_DAY_ZERO
from bloodnet.region.values.text import UNCALCULATED, spreadsheet_error
from bloodnet_etl.read.files.sheet import Sheet, Sheets, error_text

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_LIBREOFFICE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_GAPS = {f"{_TEXT}{name}" for name in ("s", "tab", "line-break")}


class OdsSheets(Sheets):
    def __init__(self, content: IO[bytes]) -> None:
        super().__init__()
        sheet, row, depth = Sheet(), 0, 0  # a chart or a link to another file holds tables of its own
        for event, element in ElementTree.iterparse(content, ("start", "end")):
            if element.tag in (f"{_TABLE}table", f"{_TABLE}dde-links"):
                depth += 1 if event == "start" else -1
                if event == "start" and depth == 1:
                    name = element.get(f"{_TABLE}name")
                    sheet, row = self.add(name) if name else Sheet(), 0
            elif event == "end" and element.tag == f"{_TABLE}table-row" and depth == 1:
                repeats = _count(element, "number-rows-repeated")
                _read_row(element, sheet, row, repeats)
                row += repeats
                element.clear()
            elif element.tag == f"{_TABLE}null-date":
                day = dt.date.fromisoformat(element.get(f"{_TABLE}date-value", "1899-12-30")[:10])
                self.day_zero = None if day == EXCEL_DAY_ZERO else day


def _count(element: Element, attribute: str) -> int:
    return int(element.get(_TABLE + attribute, 1))


def _read_row(element: Element, sheet: Sheet, row: int, repeats: int) -> None:
    column = 0
    for cell in element:
        width = _count(cell, "number-columns-repeated")
        if cell.tag == f"{_TABLE}table-cell":
            sheet.put(row, column, _value(cell), repeats, width)
            spans = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
            sheet.merge(row, column, max(spans[0], repeats) if spans != (1, 1) else 1, spans[1])
        elif cell.tag != f"{_TABLE}covered-table-cell":
            continue
        column += width


def _value(cell: Element) -> object:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall(f"{_TEXT}p")  # not those of a comment, which lie deeper
    shown = " ".join("".join(_texts(paragraph)) for paragraph in paragraphs)
    if "error" in (kind, cell.get(_LIBREOFFICE_TYPE)):
        return error_text(shown)
    stored = cell.get(f"{_OFFICE}value")
    if cell.get(f"{_TABLE}formula") is not None:
        # OpenOffice stores an error as the number 0, and only shows what it is.
        if spreadsheet_error(shown) or shown.startswith("Err:"):
            return error_text(shown)
        others = any(cell.get(f"{_OFFICE}{name}-value") for name in ("string", "date", "boolean"))
        if not paragraphs and not others and not float(stored or 0):
            return UNCALCULATED
    if kind in ("float", "percentage", "currency") and stored and shown not in ("TRUE", "FALSE"):
        return float(stored)
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", shown).replace("T", " ").removesuffix(" 00:00:00")
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", shown).capitalize()
    return cell.get(f"{_OFFICE}string-value") or shown or cell.get(f"{_OFFICE}time-value", "")


def _texts(element: Element) -> Iterator[str]:
    yield " " if element.tag in _GAPS else element.text or ""
    for child in element:
        yield from _texts(child)
        yield child.tail or ""
