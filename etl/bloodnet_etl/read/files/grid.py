"""A `Grid` is a file's or worksheet's cells, before any is read as a header, a number or a date.

Each column is dictionary-encoded as `Cells`, so that each distinct value is parsed only once.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bloodnet.model.arrays import Flags, Ints, Texts
from bloodnet.region.values.numbers import number_text
from bloodnet.region.values.text import are_clean, clean

Codes = NDArray[np.int32]


@dataclass(frozen=True)
class Merged:
    """A later cell of a merged range, with the first one's value. That suits a name, but not a number."""

    value: object


def objects(values: Iterable[object]) -> Texts:
    """The values as a one-dimensional array of objects, whatever they are."""
    return np.fromiter(values, dtype=object)


def text_of(value: object) -> str:
    """What a cell shows. The workbook number 101 is the text 101."""
    if isinstance(value, str):
        return clean(str(value))
    if isinstance(value, Merged):
        return text_of(value.value)
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else number_text(float(value))
    if isinstance(value, dt.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return clean(str(value))


def is_stored_number(value: object) -> bool:
    return isinstance(value, float | int | np.integer | np.floating | Decimal) and not isinstance(value, bool)


def _distinct(column: Texts | pd.Series[Any]) -> tuple[Codes, Texts]:
    codes, distinct = pd.factorize(column)
    values = np.asarray(distinct, dtype=object)
    if (codes < 0).any():  # NaN, None and NaT
        codes[codes < 0], values = len(values), np.append(values, objects([None]))
    return codes.astype(np.int32), values


@dataclass(frozen=True, eq=False)
class Cells:
    """A column. The cell at position `i` shows `texts[codes[i]]`, and was stored as `values[codes[i]]`."""

    codes: Codes
    values: Texts
    texts: Texts

    @staticmethod
    def of(column: Texts | pd.Series[Any]) -> Cells:
        codes, values = _distinct(column)
        return Cells(codes, values, values if are_clean(values) else objects(map(text_of, values)))

    @staticmethod
    def joined(parts: Sequence[Cells]) -> Cells:
        """The parts, one below another."""
        merged, values = _distinct(np.concatenate([part.values for part in parts]))
        texts = np.empty(len(values), object)
        texts[merged] = np.concatenate([part.texts for part in parts])
        starts = np.cumsum([0, *(len(part.values) for part in parts)])
        codes = [merged[start:][part.codes] for start, part in zip(starts, parts, strict=False)]
        return Cells(np.concatenate(codes), values, texts)

    @staticmethod
    def side_by_side(parts: Sequence[Cells], between: str) -> Cells:
        """For each row, the parts' texts joined by `between`."""
        combinations, codes = np.unique([part.codes for part in parts], axis=1, return_inverse=True)
        columns = (part.texts[its_codes] for part, its_codes in zip(parts, combinations, strict=True))
        return Cells.of(objects(map(between.join, zip(*columns, strict=True)))).take(codes.ravel())

    def __len__(self) -> int:
        return len(self.codes)

    def text(self, position: int) -> str:
        return str(self.texts[self.codes[position]])

    def all_texts(self) -> Texts:
        return self.texts[self.codes]

    def blank(self) -> Flags:
        return np.asarray(self.texts == "")[self.codes]

    def where(self, test: Callable[[str], object]) -> Flags:
        return np.fromiter((bool(test(text)) for text in self.texts), bool, len(self.texts))[self.codes]

    def take(self, positions: Ints | Codes | Flags) -> Cells:
        """These cells only. Values that no longer occur are dropped, so that they cause no fault."""
        codes = self.codes[positions]
        used = np.zeros(len(self.values), bool)
        used[codes] = True
        renumbered = np.cumsum(used, dtype=np.int32) - np.int32(1)
        return Cells(renumbered[codes], self.values[used], self.texts[used])


@dataclass(frozen=True, eq=False)
class Grid:
    """A text file or a worksheet. Position 0 in each column is the row that a spreadsheet shows as 1."""

    place: str  # its name in messages
    columns: list[Cells]
    separator: str = ""  # of a text file
    lengths: Codes | None = None  # how many cells each row of a text file has
    day_zero: dt.date | None = None  # the day that a workbook stores as 0, where it is not Excel's usual one

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def row(self, position: int) -> list[str]:
        return [column.text(position) for column in self.columns]

    def is_empty(self) -> bool:
        return not any(column.texts.any() for column in self.columns if len(column))


def grid_of_frame(place: str, frame: pd.DataFrame) -> Grid:
    """A DataFrame as the sheet that it would be saved as. An index counts only where it has a name."""
    levels = [
        (name, frame.index.get_level_values(at).to_series()) for at, name in enumerate(frame.index.names)
    ]
    named = [(name, level) for name, level in levels if name is not None and name not in frame.columns]
    columns = []
    for header, column in [*named, *frame.items()]:
        if column.dtype == object:
            column = column.map(_hashable)
        columns.append(Cells.joined([Cells.of(objects([text_of(header)])), Cells.of(column)]))
    return Grid(place, columns, separator=",")  # so that "1.234" means what it does in Python


def _hashable(value: object) -> object:
    """A value that is safe to group by: True would be taken for 1, and a list cannot be hashed."""
    return value if type(value) is str or is_stored_number(value) else text_of(value)
