"""Tables as CSV files and workbooks, in which users' text never becomes a formula."""

import csv
import io
import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from bloodnet.errors import InputError
from bloodnet.reporting.files import new_file

_ROWS_IN_A_SHEET = 1_048_575
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def plain_rows(table: pd.DataFrame) -> Iterator[list[Any]]:
    """Rows of Python's own values, with None for whatever is missing or infinite."""
    for row in table.astype(object).itertuples(index=False, name=None):
        yield [None if _is_missing(value) else value for value in row]


def _is_missing(value: object) -> bool:
    return value is pd.NA or value is pd.NaT or (isinstance(value, float) and not math.isfinite(value))


def write_table(table: pd.DataFrame, path: Path) -> None:
    if path.suffix.lower() == ".xlsx":
        write_workbook({"Results": table}, path)
        return
    text = io.StringIO()
    writer = csv.writer(text)
    for row in (list(table.columns), *plain_rows(table)):
        writer.writerow(_defused(_one_cell(value)) for value in row)
    content = text.getvalue()
    with new_file(path) as partial:
        # Excel takes a file without the mark for the local code page.
        partial.write_bytes(content.encode("ascii" if content.isascii() else "utf-8-sig"))


def _one_cell(value: object) -> object:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _defused(value: object) -> object:
    """A CSV file has no way to say that a cell is text, short of a leading apostrophe."""
    risky = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if risky else value


def write_workbook(sheets: Mapping[str, pd.DataFrame], path: Path) -> None:
    import xlsxwriter

    for name, table in sheets.items():
        if len(table) > _ROWS_IN_A_SHEET:
            raise InputError(
                f"{name} has {len(table):,} rows, more than a sheet holds. Write a .csv instead."
            )
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, table in sheets.items():
            _write_sheet(book, name, table)
    with new_file(path) as partial:
        partial.write_bytes(content.getvalue())


def _write_sheet(book: Any, name: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    header = book.add_format({"bold": True, "bottom": 1})
    figure, share = (book.add_format({"num_format": form}) for form in ("#,##0.00", "0.0%"))
    is_share = [str(column).endswith(("probability", "rate", "multiplier")) for column in table.columns]
    for column, title in enumerate(table.columns):
        sheet.write_string(0, column, str(title), header)
    for row, values in enumerate(plain_rows(table), 1):
        for column, value in enumerate(map(_one_cell, values)):
            # Each type by its own method: `write` would take some text for a formula or a link.
            if isinstance(value, str):
                sheet.write_string(row, column, value)
            elif isinstance(value, float) and (is_share[column] or abs(value) >= 0.01):
                sheet.write_number(row, column, value, share if is_share[column] else figure)
            elif value is not None:
                sheet.write(row, column, value)
    sheet.freeze_panes(1, 0)
    sheet.autofit(500)
