"""One value as a spreadsheet's cell. Users' text stays text, and a long number keeps its digits."""

import json
from typing import Any

import numpy as np

# Excel's limits.
_DIGITS_IN_A_NUMBER = 15
_LARGEST_NUMBER = 9.99999999999999e307


def one_cell(value: object) -> str | int | float | None:
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if value is None or isinstance(value, int | float):
        return value
    text = (
        json.dumps(value, ensure_ascii=False, default=str) if isinstance(value, list | dict) else str(value)
    )
    # A file's name may hold bytes that are no letter in any encoding.
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def write_cell(sheet: Any, row: int, column: int, value: object, *style: Any) -> None:
    """Write to an XlsxWriter sheet, whose own `write` would take some text for a formula or a link."""
    cell = one_cell(value)
    if isinstance(cell, str) or _too_large(cell):
        _write_text(sheet, row, column, str(cell), *style)
    elif cell is not None:
        sheet.write(row, column, cell, *style)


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
