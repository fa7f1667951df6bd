"""The morning sheet's pages as a workbook that prints on A4."""

import io
import itertools
import re
from collections.abc import Sequence
from typing import Any

from bloodnet.reporting.dispatch import sheet_barcodes
from bloodnet.reporting.dispatch.sheet_layout import DATE, STYLES, Cell, MorningSheet, Page, Row, Style
from bloodnet.reporting.spreadsheets import write_cell

_A4 = 9  # Excel's code for the paper
_TALLEST_ROW = 545  # in pixels
_MOST_PAGES = 1000  # on one worksheet: Excel allows 1,023 page breaks
_LONGEST_TAB = 31
_UNDER_A_BARCODE = 5  # in pixels
_MOVES_WITH_ITS_CELL = 2  # but is not stretched with it

_FONT = {"font_name": "Arial", "font_size": 10}
_RULES: dict[str, dict[str, Any]] = {
    "": {},
    "thin": {"bottom": 1, "bottom_color": "#b9c2cb"},
    "thick": {"bottom": 2},
    "box": {"border": 2, "valign": "vcenter"},
}


def sheet_workbook(sheet: MorningSheet) -> bytes:
    # Imported here, because a command that writes no workbook should not wait for it.
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "default_format_properties": _FONT}) as book:
        formats = {name: book.add_format(_format(style)) for name, style in STYLES.items()}
        taken = {"history"}  # Excel keeps that name for itself
        for tab, grouped in itertools.groupby(sheet.pages, lambda page: page.tab):
            pages = list(grouped)
            for first in range(0, len(pages), _MOST_PAGES):
                worksheet, own = book.add_worksheet(_tab_name(tab, taken)), pages[first : first + _MOST_PAGES]
                _write_rows(worksheet, formats, [*sheet.head, *(row for page in own for row in page.rows)])
                _set_up_pages(worksheet, len(sheet.head), own)
    return content.getvalue()


def _format(style: Style) -> dict[str, Any]:
    return {
        **_FONT,
        **{"font_size": style.points, "bold": style.is_bold, "num_format": "#,##0", "text_wrap": True},
        **{"align": style.align, "indent": int(style.align == "right" and bool(style.rule))},
        "italic": style.is_italic,
        "valign": "bottom" if style.space_above else "top",
        **({"bg_color": style.fill} if style.fill else {}),
        **_RULES[style.rule],
    }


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


def _edges(row: Row) -> list[int]:
    return list(itertools.accumulate((cell.width for cell in row.cells), initial=0))


def _write_rows(worksheet: Any, formats: dict[str, Any], rows: Sequence[Row]) -> None:
    """A column starts wherever any cell does, and a cell that is wider merges several."""
    edges = sorted({edge for row in rows for edge in _edges(row)})
    column_at = {edge: column for column, edge in enumerate(edges)}
    for column, (left, right) in enumerate(itertools.pairwise(edges)):
        worksheet.set_column_pixels(column, column, right - left)
    for place, row in enumerate(rows):
        worksheet.set_row_pixels(place, min(row.height, _TALLEST_ROW))
        for cell, (left, right) in zip(row.cells, itertools.pairwise(_edges(row)), strict=True):
            first, last, style = column_at[left], column_at[right] - 1, formats[cell.style]
            if last > first:
                worksheet.merge_range(place, first, place, last, "", style)
            write_cell(worksheet, place, first, _value(cell), style)
            if cell.barcode:
                options = {
                    "image_data": io.BytesIO(cell.barcode.png),
                    **dict(zip(("x_scale", "y_scale"), cell.barcode.scale, strict=True)),
                    "y_offset": row.height - sheet_barcodes.HEIGHT - _UNDER_A_BARCODE,
                    "object_position": _MOVES_WITH_ITS_CELL,
                    "decorative": True,
                }
                worksheet.insert_image(place, first, "barcode.png", options)


def _value(cell: Cell) -> str | int:
    """A spreadsheet would break a line at a date's hyphen, so a text with a date comes with its breaks."""
    return "\n".join(cell.lines) if DATE.search(cell.text) else cell.value


def _set_up_pages(worksheet: Any, head_rows: int, pages: Sequence[Page]) -> None:
    starts = itertools.accumulate((len(page.rows) for page in pages[:-1]), initial=head_rows)
    worksheet.set_h_pagebreaks(list(starts)[1:])
    # Rows that repeat on each page, and not Excel's page header, in which "&" starts a command.
    worksheet.repeat_rows(0, head_rows - 1)
    worksheet.freeze_panes(head_rows, 0)
    worksheet.set_paper(_A4)
    worksheet.set_margins(left=0.6, right=0.5, top=0.5, bottom=0.6)
    worksheet.set_footer("&RPage &P of &N", {"margin": 0.3})
    worksheet.hide_gridlines(2)
    worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
