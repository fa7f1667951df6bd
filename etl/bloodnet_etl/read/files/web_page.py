"""A web page that a report writer saved as .xls. As in Excel, its tables go one below another."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import lru_cache
from html.parser import HTMLParser

from bloodnet.region import limits
from bloodnet.region.values.dates import is_written_date, read_date
from bloodnet.region.values.numbers import is_number
from bloodnet.region.values.text import UNCALCULATED, clean, spreadsheet_error
from bloodnet_etl.read.files.moments import DAY_ZERO_1904, serial_value
from bloodnet_etl.read.files.worksheet import (
    Unreadable,
    WorkbookReader,
    Worksheet,
    check_extent,
    error_text,
)

_HIDDEN_TAGS = {"script", "style", "title", "xml", "comment", "rt", "rp"}
_LINE_BREAK_TAGS = {"br", "p", "div", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6"}
_ROW_GROUPS = {"thead", "tbody", "tfoot"}
_WIDEST_CELL = 1000  # as in a browser
_EXCEL_COMMENT = re.compile(r"<!\[if !supportAnnotations\]>.*?<!\[endif\]>", re.DOTALL)
_STORED_NUMBER = re.compile(r"-?\d+(?:[.,٫]\d+)?(?:[eE][-+]?\d{1,3})?")  # LibreOffice uses the user's mark
_CLOCK = re.compile(r"\d:\d\d")
_FIRST_SERIAL, _LAST_SERIAL = 20_000, 80_000  # a number between them may be a date


class HtmlReader(WorkbookReader):
    def __init__(self, text: str) -> None:
        super().__init__()
        page = _PageParser()
        page.feed(_EXCEL_COMMENT.sub("", text))
        page.close()
        if not page.has_table or re.search(r"<frameset\b", text, re.IGNORECASE):
            raise Unreadable(
                "is a web page with no table in it, such as a sign-in page, or one that only points to its "
                "sheets. Export it again, or open it in Excel and save it as .xlsx."
            )
        if len(page.open) > 1:
            raise Unreadable("ends in the middle of a table, so it was cut short. Export it again.")
        _lay_out(page.rows, self.add(""))


@dataclass(slots=True)
class _Cell:
    attributes: dict[str, str | None]
    texts: list[str] = field(default_factory=list)
    unwritten: str = ""  # what a tick box, a field or a picture in it says

    def span(self, name: str) -> int | None:
        digits = re.match(r"\s*(\d{1,9})", self.attributes.get(name) or "") if self.attributes else None
        return int(digits[1]) if digits else None

    def value(self) -> object:
        shown = clean("".join(self.texts)) or self.unwritten
        if not self.attributes:
            return shown
        if "x:err" in self.attributes:
            return error_text(shown)
        # Excel and LibreOffice show a value in its format, and keep the value itself beside.
        if truth := self.attributes.get("x:bool"):
            return truth.capitalize()
        stored = self.attributes.get("x:num") or self.attributes.get("sdval")
        if stored and (self.attributes.get("sdnum") or "").endswith(";BOOLEAN"):
            return str(stored != "0")
        if stored:
            return _stored_value(stored, shown)
        formula = self.attributes.get("x:fmla")
        return UNCALCULATED if not shown and formula and '""' not in formula else shown


@lru_cache(maxsize=1 << 14)
def _stored_value(stored: str, shown: str) -> object:
    """What a workbook would give for the number `stored`. Only `shown` says whether that is a date."""
    if shown.startswith("Err:") or (spreadsheet_error(shown) and shown.strip("#")):  # ### is a narrow column
        return error_text(shown)
    if not _STORED_NUMBER.fullmatch(stored):
        return shown
    number = float(stored.replace(",", ".").replace("٫", "."))
    is_plain, may_be_date = not shown or is_number(shown), _FIRST_SERIAL <= number < _LAST_SERIAL
    if is_plain and not may_be_date:
        return number
    for day_zero in (None, DAY_ZERO_1904):  # a page need not say which its workbook had
        if _shows(shown, moment := str(serial_value(number, day_zero))):
            return moment
    if not is_plain and (may_be_date or is_written_date(shown)):
        return shown
    return serial_value(number) if _CLOCK.search(shown) else number


def _shows(shown: str, moment: str) -> bool:
    """Whether a text is this moment's date in either order, or its month, or its day with no year."""
    has_year = is_written_date(shown)
    date = read_date(shown if has_year else f"{shown} {moment[:4]}")
    length = len("2025-06" if date.period == "month" else "2025-06-30")
    is_alike = any(str(day)[:length] == moment[:length] for day in (date.dmy, date.mdy))
    return is_alike and (has_year or date.period == "day")


def _unwritten(tag: str, attributes: dict[str, str | None]) -> str:
    """A mark such as "on hold" may be only a ticked box or a picture, and must not pass for a blank."""
    if tag == "img":
        return clean(attributes.get("alt") or "")
    kind = (attributes.get("type") or "text").lower()
    if kind in ("checkbox", "radio"):
        return str("checked" in attributes)
    return clean(attributes.get("value") or "") if kind in ("text", "number", "date") else ""


@dataclass(eq=False)
class _Table:
    first_row: int  # among the page's rows
    holds_tables: bool = False  # so it only lays out the page
    row: list[_Cell] | None = None
    cell: _Cell | None = None
    group: object = field(default_factory=object)  # no cell spans from a header into the body


class _PageParser(HTMLParser):
    """Gathers the rows of all tables, in order. End tags of rows and cells may be left out."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[tuple[_Table, object, list[_Cell]]] = []
        self.open = [_Table(0)]  # the page itself: each line outside a table is a row of one cell
        self.has_table = False
        self._hidden_tag: str | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        table = self.open[-1]
        if tag in ("td", "th"):
            self._hidden_tag = None
            self._start_cell(table, dict(attrs))
        elif tag in ("input", "img") and table.cell and table.row is not None:
            table.cell.unwritten = table.cell.unwritten or _unwritten(tag, dict(attrs))
        elif tag in _HIDDEN_TAGS:
            self._hidden_tag = tag
        elif tag == "table":
            self.has_table, self._hidden_tag = True, None
            self._end_line(table)
            self.open.append(_Table(len(self.rows)))
        elif tag == "tr":
            table.row, table.cell = [], None
            self.rows.append((table, table.group, table.row))
        elif tag == "sup":
            self.handle_data("^")  # 12 with the footnote 1 is not 121
        else:
            self._separate(tag, table)

    def handle_endtag(self, tag: str) -> None:
        table = self.open[-1]
        if tag in ("td", "th"):
            table.cell = None
        elif tag in (self._hidden_tag, "ruby"):
            self._hidden_tag = None
        elif tag == "table" and len(self.open) > 1:
            self._end_table()
        elif tag in ("body", "html"):
            while len(self.open) > 1:
                self._end_table()
        else:
            self._separate(tag, table)

    def handle_data(self, data: str) -> None:
        table = self.open[-1]
        if self._hidden_tag or (table.cell is None and data.isspace()):
            return
        if table.cell is None and table.row is not None:
            return  # between two cells, where it would move the later ones
        (table.cell or self._start_cell(table, {}, is_line=True)).texts.append(data)

    def _start_cell(self, table: _Table, attributes: dict[str, str | None], is_line: bool = False) -> _Cell:
        table.cell = _Cell(attributes)
        if table.row is None:
            row = [table.cell]
            self.rows.append((table, table.group, row))
            table.row = None if is_line else row
        else:
            table.row.append(table.cell)
        return table.cell

    def _separate(self, tag: str, table: _Table) -> None:
        if tag == "tr" or tag in _ROW_GROUPS:
            table.row = table.cell = None
            if tag != "tr":
                table.group = object()
        elif tag in _LINE_BREAK_TAGS:
            self._end_line(table)

    def _end_line(self, table: _Table) -> None:
        if table.row is None:
            table.cell = None
        elif table.cell:
            table.cell.texts.append(" ")

    def _end_table(self) -> None:
        """A table with one value, within a cell, is only that cell's formatting."""
        inner, outer = self.open.pop(), self.open[-1]
        if outer.cell is None:
            return
        rows = [] if inner.holds_tables else self.rows[inner.first_row :]
        filled = [cell for _, _, row in rows for cell in row if cell.value() != ""]
        if inner.holds_tables or len(filled) > 1:
            outer.holds_tables = True
        else:
            del self.rows[inner.first_row :]
            for cell in filled:
                if outer.cell.value() == "":
                    stored = {name: text for name, text in cell.attributes.items() if "span" not in name}
                    outer.cell.attributes |= stored
                    outer.cell.unwritten = cell.unwritten
                outer.cell.texts += cell.texts


def _lay_out(rows: list[tuple[_Table, object, list[_Cell]]], sheet: Worksheet) -> None:
    """Give each cell its column: the first that no cell of an earlier row still covers."""
    group_end = {group: at + 1 for at, (_, group, _) in enumerate(rows)}
    covered_until: dict[int, int] = {}
    for at, (table, group, cells) in enumerate(rows):
        column = 0
        for cell in cells:
            while covered_until.get(column, 0) > at:
                column += 1
            width = min(cell.span("colspan") or 1, _WIDEST_CELL)
            spanned = None if table.holds_tables else cell.span("rowspan")
            left = group_end[group] - at
            height = 1 if spanned is None else min(spanned or left, left)  # 0 is "to the end"
            if height > 1:
                covered_until.update(dict.fromkeys(range(column, column + width), at + height))
            sheet.put(at, column, cell.value())
            sheet.merge(at, column, height, width)
            column += width
            if column > limits.SHEET_COLUMNS:
                check_extent(at + 1, column)
        check_extent(at + 1, len(covered_until))
