"""Tables as CSV files and workbooks, in which users' text never becomes a formula."""

import csv
import io
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from bloodnet.errors import InputError
from bloodnet.reporting.cells import one_cell, write_cell
from bloodnet.reporting.files import new_file
from bloodnet.reporting.overview import Overview, is_missing
from bloodnet.reporting.overview_sheet import OverviewSheet

# Excel's limits. Past them, XlsxWriter drops cells and cuts text short without a word.
_ROWS_IN_A_SHEET = 1_048_575  # below the header
_COLUMNS_IN_A_SHEET = 16_384
_CHARACTERS_IN_A_CELL = 32_767

_SHARES = ("probability", "rate", "multiplier", "service_level")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def plain_rows(table: pd.DataFrame) -> Iterator[list[Any]]:
    """Rows of Python's own values, with None for whatever is missing or infinite."""
    for row in table.astype(object).itertuples(index=False, name=None):
        yield [None if is_missing(value) else value for value in row]


def write_table(table: pd.DataFrame, path: Path, overview: Overview | None = None) -> None:
    """Write a CSV file or, if the name ends in .xlsx, a workbook with the overview as its second sheet."""
    if path.suffix.lower() == ".xlsx":
        write_workbook({"Results": table, **({"Overview": overview} if overview else {})}, path)
        return
    text = io.StringIO()
    writer = csv.writer(text)
    for row in (list(table.columns), *plain_rows(table)):
        writer.writerow(_never_a_formula(one_cell(value)) for value in row)
    content = text.getvalue()
    with new_file(path) as partial:
        # Excel takes a file without a byte-order mark to be in the local code page.
        partial.write_bytes(content.encode("ascii" if content.isascii() else "utf-8-sig"))


def _never_a_formula(value: object) -> object:
    """A CSV file has no way to say that a cell is text, short of a leading apostrophe."""
    risky = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if risky else value


def write_workbook(sheets: Mapping[str, pd.DataFrame | Overview], path: Path) -> None:
    """Write a sheet for each table. Raises an InputError, and writes nothing, if a table does not fit."""
    import xlsxwriter

    for name, table in sheets.items():
        if isinstance(table, pd.DataFrame):
            _check_fits(name, table)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, table in sheets.items():
            if isinstance(table, pd.DataFrame):
                _write_sheet(book, name, table)
            else:
                OverviewSheet(book, name).write(table)
    with new_file(path) as partial:
        partial.write_bytes(content.getvalue())


def _check_fits(name: str, table: pd.DataFrame) -> None:
    remedy = "Write a .csv instead."
    if len(table) > _ROWS_IN_A_SHEET:
        raise InputError(f"{name} has {len(table):,} rows, more than a sheet holds. {remedy}")
    if table.shape[1] > _COLUMNS_IN_A_SHEET:
        raise InputError(f"{name} has {table.shape[1]:,} columns, more than a sheet holds. {remedy}")
    for title, values in table.items():
        for row, cell in enumerate(map(one_cell, [title, *values]), 1):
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
    is_share = [str(column).endswith(_SHARES) for column in table.columns]
    for column, title in enumerate(table.columns):
        write_cell(sheet, 0, column, str(title), header)
    for row, values in enumerate(plain_rows(table), 1):
        for column, value in enumerate(values):
            if isinstance(value, float) and (is_share[column] or abs(value) >= 0.01):
                write_cell(sheet, row, column, value, share if is_share[column] else figure)
            else:
                write_cell(sheet, row, column, value)
    sheet.freeze_panes(1, 0)
    sheet.autofit(500)
