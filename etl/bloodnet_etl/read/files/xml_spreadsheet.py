"""Excel's "XML Spreadsheet 2003", which report writers save as .xls."""

import io
import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from bloodnet.region.values.text import UNCALCULATED
from bloodnet_etl.read.files.sheet import DAY_ZERO_1904, Sheet, Sheets, error_text

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{NAMESPACE}}}"
_MIDNIGHT = re.compile(r"T00:00:00(\.0*)?$")


class XmlSheets(Sheets):
    def __init__(self, xml: bytes) -> None:
        super().__init__()
        sheet, row = Sheet(), 0
        # A program that cannot calculate stores 0 for every formula.
        self._zero_formulas: list[tuple[Sheet, int, int]] = []
        self._is_calculated = False
        for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
            if event == "start" and element.tag == f"{_SS}Worksheet":
                sheet, row = self.add(_attribute(element, "Name") or f"Sheet{len(self.read) + 1}"), 0
            elif event == "end" and element.tag == f"{_SS}Row":
                row = int(_attribute(element, "Index") or row + 1)
                self._read_row(element, sheet, row - 1)
                row += int(_attribute(element, "Span") or 0)
                element.clear()
            elif element.tag.endswith("}Date1904"):
                self.day_zero = DAY_ZERO_1904
        if not self._is_calculated:
            for sheet, row, column in self._zero_formulas:
                sheet.put(row, column, UNCALCULATED)

    def _read_row(self, element: Element, sheet: Sheet, row: int) -> None:
        column = 0
        for cell in element.iterfind(f"{_SS}Cell"):
            if index := _attribute(cell, "Index"):
                column = int(index) - 1
            data = cell.find(f"{_SS}Data")  # not that of a comment, which lies deeper
            value = "" if data is None else _value(data)
            if formula := _attribute(cell, "Formula"):
                if data is None or (value == "" and '""' not in formula) or value == 0:
                    self._zero_formulas.append((sheet, row, column))
                    value = UNCALCULATED if data is None else value
                elif value != "":
                    self._is_calculated = True
            sheet.put(row, column, value)
            height, width = (1 + int(_attribute(cell, name) or 0) for name in ("MergeDown", "MergeAcross"))
            sheet.merge(row, column, height, width)
            column += width


def _attribute(element: Element, name: str) -> str | None:
    return element.get(_SS + name) or element.get(name)


def _value(data: Element) -> object:
    kind, text = _attribute(data, "Type"), "".join(data.itertext()).strip()
    if kind == "Error":
        return error_text(text)
    if kind == "Boolean":
        return {"1": "True", "0": "False"}.get(text, text)
    if kind == "DateTime":
        return _MIDNIGHT.sub("", text).replace("T", " ")
    if kind == "Number" and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text):
        return float(text)
    return text
