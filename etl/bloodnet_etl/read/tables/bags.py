"""Bag numbers, in exports that have a row for each bag."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Flags, Ints
from bloodnet.region.values.isbt import is_product_code
from bloodnet.region.values.text import id_key
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.tables.profile import HALF, MOST_CODES, ColumnProfile
from bloodnet_etl.read.tables.table import Table, constant_cells

SMALLEST_VOLUME = 150  # mL. So many units in one bag are more likely its volume.
# What stands in for a number that is not known, and what Excel leaves of a long one.
_NO_NUMBER = re.compile(r"\D*|[0\W]*|[\d.,]+E\+\d+", re.IGNORECASE)
_COUNT = re.compile(r"(count|(sub|grand )?-?total|sum|number of|anzahl|summe|jumlah)\b", re.IGNORECASE)


def bag_numbers(tables: Sequence[Table]) -> Ints:
    """For the rows of these tables in turn, a number that the rows of one bag share; -1 where it has no id.

    A bag is its `unit_id` with its product code as written, since the parts of a split bag share the id.
    """
    ids = _joined([table.cells.get("unit_id") or constant_cells("", len(table)) for table in tables])
    numbers = ids.codes.astype(np.intp)
    texts = ids.texts
    # One id may be spaced differently in two exports, or be a number in one cell and a text in another.
    if len(tables) > 1 or not tables[0].separator:
        numbers, texts = pd.factorize(objects(text.replace(" ", "") for text in ids.texts))
        numbers = numbers[ids.codes]
    unknown = np.asarray(texts == "")
    shared = np.flatnonzero(np.bincount(numbers, minlength=len(texts)) > 1)
    unknown[shared] = [bool(_NO_NUMBER.fullmatch(text)) for text in texts[shared]]
    codes = _joined([product_codes(table) for table in tables])
    kinds = pd.factorize(objects(map(id_key, codes.texts)))[0][codes.codes]
    return np.where(unknown[numbers], -1, numbers * len(codes.texts) + kinds)


def product_codes(table: Table) -> Cells:
    """The column of ISBT codes if there is one beside the product's name, and else the product."""
    if "product_code" in table.cells:
        return table.cells["product_code"]
    for cells in table.unused:
        column = ColumnProfile("", cells)
        if column.distinct < MOST_CODES and column.row_count(is_product_code) > HALF * column.rows:
            return cells
    return table.written.get("product") or table.cells.get("product") or constant_cells("", len(table))


def listed_again(bags: Ints, rows: Flags, days: Ints) -> Flags:
    """Of these rows, each one whose bag has a later row among them: by date, and then by position."""
    again = np.zeros(len(bags), bool)
    chosen = np.flatnonzero(rows & (bags >= 0))
    chosen = chosen[pd.Index(bags[chosen]).duplicated(keep=False)]
    chosen = chosen[np.argsort(days[chosen], kind="stable")]
    again[chosen] = pd.Index(bags[chosen]).duplicated(keep="last")
    return again


def is_count_of_bags(text: str) -> bool:
    """Whether a cell is a subtotal such as "Count: 12", which a report writes below each day's bags."""
    return text[:3].isalpha() and bool(_COUNT.match(text))


def may_head_counts(header: str) -> bool:
    """Whether a header of bag numbers could as well head a count of units."""
    return header.casefold() in ("unit", "bag")


def _joined(parts: list[Cells]) -> Cells:
    return parts[0] if len(parts) == 1 else Cells.joined(parts)
