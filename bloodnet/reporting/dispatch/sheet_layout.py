"""The morning sheet's layout, and the workbook that prints it on A4.

assets/sheet.html draws the same layout as a page.
"""

import datetime as dt
import io
import itertools
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from bloodnet.reporting.spreadsheets import write_cell

WIDTH = 90  # in letters: what fits between the margins of A4

_A4 = 9  # Excel's code for the paper
_LINE_HEIGHT, _PADDING, _TALLEST_ROW = 13, 4, 409  # in points
_PAGE_HEIGHT = 700  # in points, within the margins. It fits Letter too
_MOST_PAGES = 1000  # on one worksheet: Excel allows 1,023 page breaks
_BOLD = 1.1  # how much more room bold letters take
_LONGEST_TAB = 31
_LINES_PER_ROW = 6  # so that a page can break within a long list of bags

_RULED: dict[str, Any] = {"bottom": 1, "bottom_color": "#b9c2cb"}
_FORMATS: dict[str, dict[str, Any]] = {
    "header": {"font_color": "#444444"},
    "caution": {"bold": True, "border": 2, "bg_color": "#ffe0cc", "align": "center"},
    "alert": {"bold": True, "border": 2},
    "title": {"bold": True, "font_size": 15},
    "text": {},
    "heading": {"bold": True, "bottom": 2},
    "number heading": {"bold": True, "bottom": 2, "align": "right", "indent": 1},
    "cell": _RULED,
    "number cell": _RULED | {"bold": True, "num_format": "#,##0", "align": "right", "indent": 1},
    "date": _RULED | {"num_format": "yyyy-mm-dd", "align": "left"},
}


@dataclass(frozen=True)
class Bags:
    numbers: Sequence[str]  # each with its product code
    note: str  # on the units that have no number


Cell = str | int | dt.date | Bags | None


@dataclass(frozen=True)
class Field:
    heading: str
    width: int  # in letters. A part's fields add up to WIDTH
    is_number: bool = False


@dataclass(frozen=True)
class Part:
    """A table that starts on a new page."""

    tab: str  # parts of the same tab share a worksheet, and so must have the same fields
    title: str
    lines: Sequence[str]  # under the title
    fields: Sequence[Field]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()  # under the table
    signatures: Sequence[str] = ()
    alerts: Sequence[str] = ()  # above the title, each in a box


@dataclass(frozen=True)
class MorningSheet:
    header: str  # the region, the date and the runs, for the head of every page
    caution: str  # under the header, where the orders are not to be carried out
    parts: Sequence[Part]


# Its height in points, and each cell's value and format. A row of one cell runs across the page.
_Row = tuple[float, list[tuple[Cell, str]]]


def sheet_workbook(sheet: MorningSheet) -> bytes:
    # Imported here, because a command that writes no workbook should not wait for it.
    import xlsxwriter

    content = io.BytesIO()
    font = {"font_name": "Arial", "font_size": 10}
    with xlsxwriter.Workbook(content, {"in_memory": True, "default_format_properties": font}) as book:
        common = {"text_wrap": True, "valign": "top"}
        formats = {name: book.add_format(font | common | style) for name, style in _FORMATS.items()}
        # Rows that repeat on each page, and not Excel's page header, in which "&" starts a command.
        head = [_full_width_row(sheet.header, "header")]
        if sheet.caution:
            head.append(_full_width_row(sheet.caution, "caution"))
        page_height = _PAGE_HEIGHT - sum(height for height, _ in head)
        taken = {"history"}  # Excel keeps that name for itself
        for tab, grouped in itertools.groupby(sheet.parts, lambda part: part.tab):
            parts = list(grouped)
            pages = [page for part in parts for page in _pages(part, page_height)]
            for first in range(0, len(pages), _MOST_PAGES):
                worksheet = book.add_worksheet(_tab_name(tab, taken))
                widths = [field.width for field in parts[0].fields]
                _write_worksheet(worksheet, formats, widths, head, pages[first : first + _MOST_PAGES])
    return content.getvalue()


def _tab_name(wanted: str, taken: set[str]) -> str:
    """A name that Excel accepts, and that no other worksheet has."""
    plain = " ".join(re.sub(r"[][:*?/\\\x00-\x1f]", " ", wanted).split())
    for count in itertools.count(1):
        suffix = f" ({count})" * (count > 1)
        # Excel counts a name's length in UTF-16.
        start = plain.encode("utf-16-le")[: 2 * (_LONGEST_TAB - len(suffix))].decode("utf-16-le", "ignore")
        name = start.strip("' ") + suffix
        if name.lower() not in taken:
            break
    taken.add(name.lower())
    return name


def _pages(part: Part, page_height: float) -> list[list[_Row]]:
    """A part that is too long for one page has its title and headings again on the next."""
    headings = _table_row(part, [field.heading for field in part.fields], "heading")
    body = [_table_row(part, piece) for row in part.rows for piece in _wrap_bags(part, row)]
    notes = [_full_width_row(note, "text") for note in part.notes]
    signatures = [_full_width_row("     ".join(f"{who} {'_' * 14}" for who in part.signatures), "text")]
    gap: _Row = (_LINE_HEIGHT, [])
    foot = [*[gap, *notes] * bool(notes), *[gap, gap, *signatures] * bool(part.signatures)]
    pages: list[list[_Row]] = []
    left = 0.0
    for count, row in enumerate([*body, *foot] or [gap]):
        if row[0] > left:
            title = _full_width_row(part.title + " (continued)" * bool(pages), "title", size=1.6)
            lines = [] if pages else [_full_width_row(line, "text") for line in part.lines]
            alerts = [] if pages else [_full_width_row(alert, "alert", _BOLD) for alert in part.alerts]
            pages.append([*alerts, title, *lines, *[headings] * (count < len(body))])
            left = page_height - sum(height for height, _ in pages[-1])
        pages[-1].append(row)
        left -= row[0]
    return pages


def _wrap_bags(part: Part, row: Sequence[Cell]) -> list[list[Cell]]:
    """The row, with the bags in its last cell set out in lines. A long list goes on in further rows."""
    *cells, bags = row
    if not isinstance(bags, Bags):
        return [list(row)]
    numbers = bags.numbers
    longest = max(map(len, numbers), default=0)
    per_line = max(1, (_letters_that_fit(part.fields[-1].width) + 2) // (longest + 2))  # 2 for each ", "
    lines = [", ".join(numbers[first : first + per_line]) for first in range(0, len(numbers), per_line)]
    lines += [bags.note] * (bool(bags.note) or not lines)
    texts = ["\n".join(lines[top : top + _LINES_PER_ROW]) for top in range(0, len(lines), _LINES_PER_ROW)]
    # The units are given once, so that the column still adds up.
    again: list[Cell] = [None if isinstance(cell, int) else cell for cell in cells]
    return [[*cells, texts[0]], *([*again, text] for text in texts[1:])]


def _table_row(part: Part, values: Sequence[Cell], style: str = "cell") -> _Row:
    cells, lines = [], 1
    for field, value in zip(part.fields, values, strict=True):
        is_date = isinstance(value, dt.date)
        cells.append((value, "date" if is_date else f"number {style}" if field.is_number else style))
        if isinstance(value, str):
            lines = max(lines, _wrapped_lines(value, field.width))
    return min(_LINE_HEIGHT * lines + _PADDING, _TALLEST_ROW), cells


def _full_width_row(text: str, style: str, size: float = 1) -> _Row:
    height = _LINE_HEIGHT * size * _wrapped_lines(text, WIDTH / size) + _PADDING
    return min(height, _TALLEST_ROW), [(text, style)]


def _letters_that_fit(width: float) -> int:
    """How many letters surely fit a column. Excel measures it in digits, and capitals are wider."""
    return max(1, int(width * 0.97))


def _wrapped_lines(text: str, width: float) -> int:
    most = _letters_that_fit(width)
    return sum(1 if len(line) <= most else len(textwrap.wrap(line, most)) for line in text.split("\n"))


def _write_worksheet(
    worksheet: Any, formats: dict[str, Any], widths: list[int], head: list[_Row], pages: list[list[_Row]]
) -> None:
    for place, width in enumerate(widths):
        worksheet.set_column_pixels(place, place, 7 * width)
    for row, (height, cells) in enumerate(itertools.chain(head, *pages)):
        worksheet.set_row(row, height)
        if len(cells) == 1:
            worksheet.merge_range(row, 0, row, len(widths) - 1, "", formats[cells[0][1]])
        for column, (value, style) in enumerate(cells):
            if isinstance(value, dt.date) or value in (None, ""):
                worksheet.write(row, column, value, formats[style])
            else:
                write_cell(worksheet, row, column, value, formats[style])
    worksheet.set_h_pagebreaks(list(itertools.accumulate(map(len, pages[:-1]), initial=len(head)))[1:])
    worksheet.repeat_rows(0, len(head) - 1)
    worksheet.freeze_panes(len(head), 0)
    worksheet.set_paper(_A4)
    worksheet.set_margins(left=0.6, right=0.5, top=0.5, bottom=0.6)
    worksheet.set_footer("&RPage &P of &N", {"margin": 0.3})
    worksheet.hide_gridlines(2)
    worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
