"""Writes a region's table as a CSV file that can be opened in a spreadsheet, saved again, and read back."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path

# A zero-width space, which the reader drops. A cell that begins with it is text however often it is saved.
# A plain space does not keep +44 from becoming 44, and ="=1+1" is saved as =1+1, which then runs.
_KEEP_AS_TEXT = "\u200b"

FORMULAS = re.compile(r"(?!-\d+(\.\d+)?(e[-+]\d+)?$)[-=+@].*")  # all but a negative number
# Also the ids that a spreadsheet respells as a number or a date: 007, 1E5, 3-4, 12.10, and long ones.
FORMULAS_AND_IDS = re.compile(rf"{FORMULAS.pattern}|0\d+|\d{{12,}}|\d+[Ee]\d+|\d+([-/:]\d+){{1,2}}|\d+\.\d*0")


def write_csv(path: Path, rows: Iterable[Iterable[str]], keep_as_text: re.Pattern[str] = FORMULAS) -> None:
    # The byte-order mark is how Excel knows UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(
            [_KEEP_AS_TEXT + cell if keep_as_text.fullmatch(cell) else cell for cell in row] for row in rows
        )
