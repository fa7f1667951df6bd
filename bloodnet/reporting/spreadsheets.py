"""Write tables and overviews as CSV files and workbooks.

Users' text never becomes a formula, figures stay numbers, and a long bag number keeps its digits.
"""

import csv
import io
import json
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.model.run import RunRecord
from bloodnet.reporting.files import new_file
from bloodnet.reporting.formats import decimals_for, sentence_case
from bloodnet.reporting.overview import (
    Column,
    Headline,
    Listing,
    Overview,
    Paragraph,
    Style,
    is_missing,
    with_warnings,
)

# Excel's limits. Past them, XlsxWriter drops cells and cuts text short without a word.
_ROWS_IN_A_WORKSHEET = 1_048_575  # below the header
_COLUMNS_IN_A_WORKSHEET = 16_384
_CHARACTERS_IN_A_CELL = 32_767
# Past these, Excel changes a number.
_DIGITS_IN_A_NUMBER = 15
_LARGEST_NUMBER = 9.99999999999999e307

_SHARE_SUFFIXES = ("probability", "rate", "multiplier", "service_level")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")

# For an overview's worksheet.
_MOST_ROWS = 5000  # of a listing. The other worksheets have every row
_MOST_DECIMALS = 10
_NARROWEST, _WIDEST = 14, 45
_FIXED_FORMATS = {"tenths": "#,##0.0", "share": "0.0%", "points": "+0.0%;-0.0%;0", "exact": "General"}


def plain_rows(table: pd.DataFrame) -> Iterator[list[Any]]:
    """Rows of Python's own values, with None for whatever is missing or infinite."""
    for row in table.astype(object).itertuples(index=False, name=None):
        yield [None if is_missing(value) else value for value in row]


def json_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    columns = list(map(str, table.columns))
    return [dict(zip(columns, row, strict=True)) for row in plain_rows(table)]


def write_table(table: pd.DataFrame, path: Path, overview: Overview | None = None) -> None:
    """Write a CSV file or, if the name ends in .xlsx, a workbook whose second worksheet is the overview."""
    if path.suffix.lower() == ".xlsx":
        write_workbook({"Results": table, **({"Overview": overview} if overview else {})}, path)
        return
    text = io.StringIO()
    writer = csv.writer(text)
    for row in (list(table.columns), *plain_rows(table)):
        writer.writerow(_escape_formula(_cell_value(value)) for value in row)
    content = text.getvalue()
    with new_file(path) as draft:
        # Excel takes a file without a byte-order mark to be in the local code page.
        draft.write_bytes(content.encode("ascii" if content.isascii() else "utf-8-sig"))


def _escape_formula(value: object) -> object:
    """A CSV file has no way to say that a cell is text, short of a leading apostrophe."""
    risky = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if risky else value


def write_run_workbook(
    run: RunRecord,
    overview: Overview,
    summary: Mapping[str, object],
    tables: Mapping[str, pd.DataFrame],
    path: Path,
) -> None:
    """A stored run of any kind: its overview for people, then its summary, its tables and its warnings."""
    worksheets: dict[str, pd.DataFrame | Overview] = {
        "Overview": with_warnings(overview, run.warnings),
        "Summary": pd.DataFrame({"item": summary.keys(), "value": summary.values()}),
        **tables,
        "Warnings": pd.DataFrame({"warning": run.warnings}),
    }
    write_workbook(worksheets, path)


def write_workbook(worksheets: Mapping[str, pd.DataFrame | Overview], path: Path) -> None:
    """Write a worksheet for each table. Raises an InputError, and writes nothing, if one does not fit."""
    import xlsxwriter

    for name, table in worksheets.items():
        if isinstance(table, pd.DataFrame):
            _check_fits(name, table)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, table in worksheets.items():
            if isinstance(table, pd.DataFrame):
                _write_worksheet(book, name, table)
            else:
                _OverviewWriter(book, name).write(table)
    with new_file(path) as draft:
        draft.write_bytes(content.getvalue())


def _check_fits(name: str, table: pd.DataFrame) -> None:
    remedy = "Write a .csv instead."
    if len(table) > _ROWS_IN_A_WORKSHEET:
        raise InputError(f"{name} has {len(table):,} rows, more than a sheet holds. {remedy}")
    if table.shape[1] > _COLUMNS_IN_A_WORKSHEET:
        raise InputError(f"{name} has {table.shape[1]:,} columns, more than a sheet holds. {remedy}")
    for title, values in table.items():
        for row, cell in enumerate(map(_cell_value, [title, *values]), 1):
            # Excel counts in UTF-16, where an emoji takes two places.
            if isinstance(cell, str) and len(cell.encode("utf-16-le")) > 2 * _CHARACTERS_IN_A_CELL:
                raise InputError(
                    f'{name}, row {row}, column "{str(title)[:40]}": the text is longer than the '
                    f"{_CHARACTERS_IN_A_CELL:,} characters that a cell holds. {remedy}"
                )


def _write_worksheet(book: Any, name: str, table: pd.DataFrame) -> None:
    worksheet = book.add_worksheet(name)
    header = book.add_format({"bold": True, "bottom": 1})
    figure, share = (book.add_format({"num_format": form}) for form in ("#,##0.00", "0.0%"))
    is_share = [str(column).endswith(_SHARE_SUFFIXES) for column in table.columns]
    for column, title in enumerate(table.columns):
        write_cell(worksheet, 0, column, str(title), header)
    for row, values in enumerate(plain_rows(table), 1):
        for column, value in enumerate(values):
            if isinstance(value, float) and (is_share[column] or abs(value) >= 0.01):
                write_cell(worksheet, row, column, value, share if is_share[column] else figure)
            else:
                write_cell(worksheet, row, column, value)
    worksheet.freeze_panes(1, 0)
    worksheet.autofit(500)


class _OverviewWriter:
    """Writes an overview's blocks down one worksheet."""

    def __init__(self, book: Any, name: str) -> None:
        self.book, self.worksheet, self.row = book, book.add_worksheet(name), 0
        self.widths: dict[int, int] = {}
        self.title = book.add_format({"bold": True, "font_size": 13})

    def write(self, overview: Overview) -> None:
        for block in overview:
            if isinstance(block, Paragraph):
                self._paragraph(block)
            elif isinstance(block, Headline):
                self._headline(block)
            else:
                self._listing(block)
            self.row += 1
        for column, width in self.widths.items():
            self.worksheet.set_column(column, column, min(max(width + 2, _NARROWEST), _WIDEST))
        self.worksheet.hide_gridlines(2)
        self.worksheet.set_landscape()
        self.worksheet.fit_to_pages(1, 0)

    def _line(self, text: str, *cell_format: Any) -> None:
        if text:
            write_cell(self.worksheet, self.row, 0, text, *cell_format)
            self.row += 1

    def _paragraph(self, paragraph: Paragraph) -> None:
        self._line(paragraph.title, self.title)
        for line in paragraph.lines:
            self._line(line)

    def _headline(self, headline: Headline) -> None:
        self._line(headline.title, self.title)
        bold, indented = self.book.add_format({"bold": True}), self.book.add_format({"indent": 1})
        for figure in headline.figures:
            cell_format = self.book.add_format({"bold": True, "num_format": _number_format([figure.value])})
            write_cell(self.worksheet, self.row, 0, figure.label, bold)
            write_cell(self.worksheet, self.row, 1, figure.value, cell_format)
            write_cell(self.worksheet, self.row, 2, figure.detail, indented)
            self.row += 1

    def _listing(self, listing: Listing) -> None:
        self._line(listing.title, self.title)
        for place, column in enumerate(listing.columns):
            self._column(place, column)
        self.row += 1 + min(len(listing), _MOST_ROWS)
        if len(listing) > _MOST_ROWS:
            self._line(
                f"These are the first {_MOST_ROWS:,} of {len(listing):,}. The other sheets have them all."
            )
        self._line(listing.note)

    def _column(self, place: int, column: Column) -> None:
        values = column.plain_values(_MOST_ROWS)
        numbers = [value for value in values if isinstance(value, int | float)]
        alignment = {"align": "right"} if numbers else {"align": "left", "indent": int(place > 0)}
        heading = self.book.add_format({"bold": True, "bottom": 1, "text_wrap": True, **alignment})
        shared = _number_format(numbers, column.style)
        cell_format = cache(lambda digits: self.book.add_format({"num_format": digits, **alignment}))
        write_cell(self.worksheet, self.row, place, sentence_case(column.heading), heading)
        for row, value in enumerate(values, self.row + 1):
            digits = _number_format([value], column.style) if "mixed" in column.style else shared
            write_cell(self.worksheet, row, place, value, cell_format(digits))
        lengths = [len(column.heading), *map(len, column.cells(_MOST_ROWS))]
        self.widths[place] = max(self.widths.get(place, 0), *lengths)


def _number_format(numbers: list[Any], style: Style = "plain") -> str:
    """Excel's format that shows these numbers with the digits that the terminal gives them."""
    if style in _FIXED_FORMATS:
        return _FIXED_FORMATS[style]
    largest = max((abs(number) for number in numbers if isinstance(number, float)), default=0)
    decimals = min(decimals_for(largest), _MOST_DECIMALS) if largest else 0
    digits = f"#,##0.{'0' * decimals}".rstrip(".")
    return f"+{digits};-{digits};0" if "change" in style else digits


def _cell_value(value: object) -> str | int | float | None:
    """A number, a text or None. A list or a mapping becomes JSON."""
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if value is None or isinstance(value, int | float):
        return value
    text = (
        json.dumps(value, ensure_ascii=False, default=str) if isinstance(value, list | dict) else str(value)
    )
    # A file's name may hold bytes that are no letter in any encoding.
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def write_cell(worksheet: Any, row: int, column: int, value: object, *style: Any) -> None:
    """Write to an XlsxWriter worksheet, whose own `write` would take some text for a formula or a link."""
    cell = _cell_value(value)
    if isinstance(cell, str) or _too_large(cell):
        _write_text(worksheet, row, column, str(cell), *style)
    elif cell is not None:
        worksheet.write(row, column, cell, *style)


def _too_large(number: int | float | None) -> bool:
    """Whether Excel would change the number. As text, a long bag number keeps its last digits."""
    if isinstance(number, int):
        return len(str(abs(number))) > _DIGITS_IN_A_NUMBER
    return number is not None and abs(number) > _LARGEST_NUMBER


def _write_text(worksheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup and leave it unescaped. In pieces, it is text.
        worksheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        worksheet.write_string(row, column, text, *style)
