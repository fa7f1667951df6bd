"""An overview is what a person is shown of a result: paragraphs, headline figures and tables, in order.

It says nothing of layout. The terminal, the workbook and the page each draw the same one.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from bloodnet.reporting.formats import change, column_format, number, percent

Style = Literal[
    "plain",  # text, whole numbers, or figures with the same decimals all down the column
    "change",  # the same, with a sign
    "tenths",  # one decimal, however small the figures
    "share",  # as a percentage
    "points",  # the change in a share
    "mixed",  # each row has a unit of its own, and so digits of its own
    "mixed change",
    "exact",  # a number that the user typed, or an id
]


@dataclass(frozen=True)
class Paragraph:
    lines: Sequence[str]  # empty ones are left out
    title: str = ""


@dataclass(frozen=True)
class Figure:
    """Reads as "Waste: 31.4 units lost on the way"."""

    label: str
    value: float
    detail: str  # starts with the unit

    @property
    def shown(self) -> str:
        return number(self.value)


@dataclass(frozen=True)
class Headline:
    figures: Sequence[Figure]
    title: str = ""


@dataclass(frozen=True)
class Column:
    heading: str
    values: "Sequence[Any] | pd.Series[Any]"
    style: Style = "plain"

    def plain_values(self, most: int | None = None) -> list[Any]:
        """Python's own values, with None for whatever is missing or infinite."""
        values = self.values if isinstance(self.values, pd.Series) else pd.Series(self.values, dtype=object)
        return [None if is_missing(value) else value for value in values.iloc[:most].tolist()]

    def cells(self, most: int | None = None) -> list[str]:
        """The first `most` values as text."""
        values = self.plain_values(most)
        figure = self._format([value for value in values if isinstance(value, float)])

        def cell(value: object) -> str:
            if isinstance(value, float):
                return figure(value)
            if type(value) is int and self.style != "exact":
                return number(value, signed="change" in self.style)
            return "" if value is None else str(value)

        return list(map(cell, values))

    def _format(self, figures: list[float]) -> Callable[[float], str]:
        formats: dict[Style, Callable[[float], str]] = {
            "plain": column_format(figures),
            "change": column_format(figures, signed=True),
            "tenths": "{:,.1f}".format,
            "share": percent,
            "points": lambda size: f"{100 * size:+.1f} points",
            "mixed": number,
            "mixed change": lambda size: number(size, signed=True),
            "exact": "{:.12g}".format,
        }
        return formats[self.style]


@dataclass(frozen=True)
class Listing:
    """A table with its most important rows first."""

    title: str
    columns: Sequence[Column]
    most: int | None = None  # how many rows a terminal has room for
    note: str = ""

    def __len__(self) -> int:
        return len(self.columns[0].values)


Block = Paragraph | Headline | Listing
Overview = list[Block]


def is_missing(value: object) -> bool:
    is_nothing = value is None or value is pd.NA or value is pd.NaT
    return is_nothing or (isinstance(value, float) and not math.isfinite(value))


def if_any(column: Column) -> list[Column]:
    """The column, unless it is blank or 0 all the way down."""
    return [column] if pd.Series(column.values).dropna().astype(bool).any() else []


def if_filled(column: Column) -> list[Column]:
    """The column, unless it is blank all the way down."""
    return [column] if pd.Series(column.values).notna().any() else []


def with_warnings(overview: Overview, warnings: Sequence[str]) -> Overview:
    """For a file, which has no standard error: the warnings come right after the headline."""
    return [*overview[:2], Paragraph(warnings, "Warnings"), *overview[2:]] if warnings else overview


def before_and_after(title: str, first: str, second: str, rows: Mapping[str, tuple[float, float]]) -> Listing:
    """Two runs side by side, headed `first` and `second`. A figure that is 0 in both is left out."""
    rows = {label: both for label, both in rows.items() if any(both)}
    return Listing(
        title,
        [
            Column("", list(rows)),
            Column(first, [before for before, _ in rows.values()], "mixed"),
            Column(second, [after for _, after in rows.values()], "mixed"),
            Column("change", [change(*both) for both in rows.values()]),
        ],
    )
