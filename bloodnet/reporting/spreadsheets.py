"""Tables as CSV files and workbooks, in which users' text never becomes a formula."""

import csv
import io
import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.reporting.files import new_file

# Excel's limits. Past them, XlsxWriter drops cells and cuts text short without a word.
_ROWS_IN_A_SHEET = 1_048_575  # below the header
_COLUMNS_IN_A_SHEET = 16_384
_CHARACTERS_IN_A_CELL = 32_767
_DIGITS_IN_A_NUMBER = 15
_LARGEST_NUMBER = 9.99999999999999e307

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def plain_rows(table: pd.DataFrame) -> Iterator[list[Any]]:
    """Rows of Python's own values, with None for whatever is missing or infinite."""
    for row in table.astype(object).itertuples(index=False, name=None):
        yield [None if _is_missing(value) else value for value in row]


def _is_missing(value: object) -> bool:
    return value is pd.NA or value is pd.NaT or (isinstance(value, float) and not math.isfinite(value))


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write a workbook of one sheet if the name ends in .xlsx, and a CSV file otherwise."""
    if path.suffix.lower() == ".xlsx":
        write_workbook({"Results": table}, path)
        return
    text = io.StringIO()
    writer = csv.writer(text)
    for row in (list(table.columns), *plain_rows(table)):
        writer.writerow(_never_a_formula(_one_cell(value)) for value in row)
    content = text.getvalue()
    with new_file(path) as partial:
        # Excel takes a file without a byte-order mark to be in the local code page.
        partial.write_bytes(content.encode("ascii" if content.isascii() else "utf-8-sig"))


def _one_cell(value: object) -> str | int | float | None:
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if value is None or isinstance(value, int | float):
        return value
    text = (
        json.dumps(value, ensure_ascii=False, default=str) if isinstance(value, list | dict) else str(value)
    )
    # A file's name may hold bytes that are no letter in any encoding.
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def _never_a_formula(value: object) -> object:
    """A CSV file has no way to say that a cell is text, short of a leading apostrophe."""
    risky = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if risky else value


def write_workbook(sheets: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write a sheet for each table. Raises an InputError, and writes nothing, if a table does not fit."""
    import xlsxwriter

    for name, table in sheets.items():
        _check_fits(name, table)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, table in sheets.items():
            _write_sheet(book, name, table)
    with new_file(path) as partial:
        partial.write_bytes(content.getvalue())


def _check_fits(name: str, table: pd.DataFrame) -> None:
    remedy = "Write a .csv instead."
    if len(table) > _ROWS_IN_A_SHEET:
        raise InputError(f"{name} has {len(table):,} rows, more than a sheet holds. {remedy}")
    if table.shape[1] > _COLUMNS_IN_A_SHEET:
        raise InputError(f"{name} has {table.shape[1]:,} columns, more than a sheet holds. {remedy}")
    for title, values in table.items():
        for row, cell in enumerate(map(_one_cell, [title, *values]), 1):
            # Excel counts in UTF-16, where an emoji takes two places.
            if isinstance(cell, str) and len(cell.encode("utf-16-le")) > 2 * _CHARACTERS_IN_A_CELL:
                raise InputError(
                    f'{name}, row {row}, column "{str(title)[:40]}": the text is longer than the '
                    f"{_CHARACTERS_IN_A_CELL:,} characters that a cell holds. {remedy}"
                )


def _write_sheet(book: Any, name: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    header = book.add_format({"bold": True, "bottom": 1})
    figure, share = (book.add_format({"num_format": form}) for form in ("#,##0.00", "0.0%"))
    is_share = [str(column).endswith(("probability", "rate", "multiplier")) for column in table.columns]
    for column, title in enumerate(table.columns):
        _write_text(sheet, 0, column, str(_one_cell(title)), header)
    for row, values in enumerate(plain_rows(table), 1):
        for column, value in enumerate(map(_one_cell, values)):
            # Each type by its own method: `write` would take some text for a formula or a link.
            if isinstance(value, str) or _too_large(value):
                _write_text(sheet, row, column, str(value))
            elif isinstance(value, float) and (is_share[column] or abs(value) >= 0.01):
                sheet.write_number(row, column, value, share if is_share[column] else figure)
            elif value is not None:
                sheet.write(row, column, value)
    sheet.freeze_panes(1, 0)
    sheet.autofit(500)


def _too_large(number: int | float | None) -> bool:
    """Whether Excel would change the number. As text, a long bag number keeps its last digits."""
    if isinstance(number, int):
        return len(str(abs(number))) > _DIGITS_IN_A_NUMBER
    return number is not None and abs(number) > _LARGEST_NUMBER


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup and leave it unescaped. In pieces, it is text.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)
