"""The sheet's parts, which its workbook and its page both draw."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

WIDTH = 90  # in letters: what fits between the margins of A4


@dataclass(frozen=True)
class Bags:
    numbers: Sequence[str]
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


@dataclass(frozen=True)
class Sheet:
    stamp: str  # the region, the date and the runs, for the head of every page
    caution: str  # under the stamp, where the orders are not to be carried out
    parts: Sequence[Part]
