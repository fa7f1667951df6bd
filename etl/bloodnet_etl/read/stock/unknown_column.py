"""One column of a count that was not read: what kind of values it holds, and the ways that it could be read.

Only a reading that its values allow is offered, each with the condition under which it is right.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bloodnet.findings import quoted
from bloodnet.model.arrays import Flags, Floats
from bloodnet.region.histories import Days
from bloodnet.region.tables.settings import IGNORE
from bloodnet.region.tables.stock import GIVE_EXPIRY
from bloodnet.region.values.dates import ORDERS, is_bag_date, read_label_date
from bloodnet.region.values.marks import is_flag, is_mark, says_nothing
from bloodnet.region.values.numbers import is_number, read_numbers
from bloodnet.region.values.statuses import denies_doubt, is_all_clear, mentions_doubt, mentions_stop
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.stock import column_words as words
from bloodnet_etl.read.stock.availability import (
    HELD_UNITS,
    ON_HOLD,
    STATUS,
    USABLE,
    is_about_the_past,
    may_say_usable,
)
from bloodnet_etl.read.tables.dates import ONE_DAY
from bloodnet_etl.read.tables.profile import MOST_CATEGORIES, ColumnProfile, Kind
from bloodnet_etl.read.tables.table import Table

# For each column that an unknown one may be read as, the condition under which that is right.
_RIGHT_IF = {
    "expiry": "it is the last day of use",
    "collected": "it is the day of collection",
    "counted": "it is the day of the count",
    "available": "units can first be used on that day",
    "days_left": "it is the days until expiry",
    "units": "it is the number of bags that can be given",
    HELD_UNITS: "so many of the row's units cannot be given",
    ON_HOLD: "no unit of a marked row can be given",
    USABLE: "only the marked rows can be given",
    STATUS: "it is a status or a place, whose values you will translate",
    IGNORE: "it has no bearing on what can be given",
}
_TIME = re.compile(r"[ T]\d\d?:\d\d.*")
_FIRST_LOOK = 20  # values
_NEARBY = np.timedelta64(400, "D")  # a number is a date only if it stands for one so near the count


@dataclass(frozen=True, eq=False)
class OnHand:
    """The rows of one file that would be on hand, with what was read of them."""

    table: Table
    units: Floats
    expiry: Days
    as_of: np.datetime64
    date_order: str | None  # None where nothing shows it

    @cached_property
    def has_counts(self) -> bool:
        return bool((self.units > 1).any())

    @property
    def has_expiry(self) -> bool:
        return not self.table.cells.keys().isdisjoint(GIVE_EXPIRY)

    @property
    def may_lack_units(self) -> bool:
        """Whether rows are taken for single bags, with no bag number to show that they are."""
        return self.table.row_is_a_unit and "unit_id" not in self.table.cells


class UnknownColumn:
    """`values` are its distinct texts, without blanks. `marked` rows hold something other than a no."""

    def __init__(self, profile: ColumnProfile, stock: OnHand) -> None:
        self.header, self.cells, self.stock = profile.header, profile.cells, stock
        is_nothing = np.fromiter(map(says_nothing, self.cells.texts), bool)
        self.values: list[str] = self.cells.texts[~is_nothing].tolist()
        self.filled: Flags = ~is_nothing[self.cells.codes]
        self.is_full = bool(self.filled.all())
        self.header_doubts = mentions_doubt(self.header) and not is_about_the_past(self.header)

    @cached_property
    def marked(self) -> Flags:
        return self.cells.where(is_mark)

    @cached_property
    def forms(self) -> set[str]:
        """Its values with 0 for each number. Thousands of ids have a few forms, so words are sought here."""
        return set(re.sub(r"\d+", "0", "\n".join(self.values)).splitlines())

    @cached_property
    def has_words_of_doubt(self) -> bool:
        return any(mentions_doubt(form) and not denies_doubt(form) for form in self.forms)

    def every(self, kind: Kind) -> bool:
        return all(map(kind, self.values))

    @cached_property
    def holds_flags(self) -> bool:
        return self.every(is_flag)

    @cached_property
    def dates(self) -> list[Days]:
        """Each row's date, in every order that the column may be in. Empty unless it holds only dates."""
        if not all(map(is_bag_date, self.values[:_FIRST_LOOK])):
            return []
        # Thousands of timestamps fall on a few days.
        cells = Cells.of(objects("" if says_nothing(t) else _TIME.sub("", t) for t in self.cells.texts))
        if not all(map(is_bag_date, filter(None, cells.texts))):
            return []
        dates, codes = list(map(read_label_date, cells.texts)), cells.codes[self.cells.codes]
        days = {order: np.array([date.day(order) for date in dates], "M8[D]")[codes] for order in ORDERS}
        if self.every(is_number) and not (abs(days["dmy"] - self.stock.as_of) <= _NEARBY)[self.filled].all():
            return []
        possible = [order for order in ORDERS if not np.isnat(days[order][self.filled]).any()]
        orders = [order for order in possible if order == self.stock.date_order] or possible or list(ORDERS)
        return [days[order] for order in orders]

    @cached_property
    def in_future(self) -> Flags:
        """[order, row]. A report may be printed the morning after its count, so that may be past."""
        last = self.stock.as_of + ONE_DAY * words.is_harmless(self.header)
        return np.array([days > last for days in self.dates], bool)

    @cached_property
    def numbers(self) -> Floats | None:
        """Each row's number, with NaN for a blank. None unless it holds only numbers that are no dates."""
        if self.dates or not all(map(is_number, self.values[:_FIRST_LOOK])):
            return None
        # With 1,063 as the larger of its two readings, a count is not taken for a measure.
        numbers: Floats = np.fmax(*read_numbers(self.cells.texts)[:2])[self.cells.codes]
        return None if np.isnan(numbers[self.filled]).any() else numbers

    def place(self, rows: Flags) -> str:
        return f"{self.stock.table.lines(rows)}, column {quoted(self.header)}"

    def fault(self, rows: Flags, doubt: str) -> str:
        """No value is shown, as it may be a patient's name."""
        readings = self._readings()
        ways = "; ".join(f"if {_RIGHT_IF[name]}, add stock,{name},{self.header}" for name in readings)
        if readings == [IGNORE]:
            doubt += ". If the count includes units that cannot be given, export it without them"
        return f"{self.place(rows)}: {doubt}. Say what it is in the columns table: {ways}"

    def _readings(self) -> list[str]:
        names = list(dict.fromkeys((*self._as_dates(), *self._as_counts(), *self._as_marks())))
        return (
            names
            if names and self.has_words_of_doubt and any(map(mentions_stop, self.forms))
            else [*names, IGNORE]
        )

    @cached_property
    def _is_bad_news(self) -> bool:
        return self.has_words_of_doubt or (self.header_doubts and not denies_doubt(self.header))

    @cached_property
    def _may_be_counts(self) -> bool:
        is_whole = self.numbers is not None and not ((self.numbers % 1 > 0) | (self.numbers < 0)).any()
        return is_whole and (self.stock.has_counts or self.stock.may_lack_units)

    def _as_dates(self) -> Iterator[str]:
        if not self.dates:
            return
        stock, is_expiry = self.stock, words.heads_expiry(self.header)
        is_future = self.in_future.all(axis=0).any()
        if self.is_full and not self.header_doubts and not words.heads_clearance(self.header):
            if is_expiry or self.in_future.any():
                yield "expiry"
            if not (is_future or is_expiry):
                yield from ("expiry", "collected") * (not stock.has_expiry)
                yield from ("counted",) * ("counted" not in stock.table.cells)
        if (
            self.in_future.any()
            and stock.has_expiry
            and not is_expiry
            and "available" not in stock.table.cells
        ):
            yield "available"

    def _as_counts(self) -> Iterator[str]:
        stock, header = self.stock, self.header
        if (
            self.numbers is None
            or not self._may_be_counts
            or stock.table.across
            or words.heads_volume(header)
        ):
            return
        is_whole_count = not self._is_bad_news and (
            words.heads_count(header) or words.heads_clearance(header)
        )
        if stock.has_counts and not is_whole_count and not (self.numbers > stock.units).any():
            yield HELD_UNITS
        if self.is_full and not self._is_bad_news and (is_whole_count or not self.holds_flags):
            yield "units"
            if not (stock.has_expiry or is_whole_count):
                yield "days_left"

    def _as_marks(self) -> Iterator[str]:
        if self._may_be_counts and not self.holds_flags:
            if not (
                self._is_bad_news or words.heads_count(self.header) or words.heads_clearance(self.header)
            ):
                yield STATUS
            return
        has_marks = self.holds_flags or not self.marked.all()
        if (has_marks or self.header_doubts) and (
            self._is_bad_news or not words.heads_clearance(self.header)
        ):
            yield ON_HOLD
        are_yeses = self.every(lambda text: may_say_usable(text) or not is_mark(text))
        if has_marks and are_yeses and not self._is_bad_news and not self.in_future.any():
            yield USABLE
        # A status is quoted when it needs a translation, and a remark may name a patient.
        is_remark = not self.is_full and not self.every(lambda text: " " not in text or is_all_clear(text))
        if not (self.dates or self.holds_flags or is_remark):
            yield STATUS


def unit_of_measure_fault(column: UnknownColumn) -> str | None:
    """The fault of a quantity in millilitres or boxes. Ignoring the column would count those as bags."""
    stock, header = column.stock, column.header
    if stock.table.row_is_a_unit or len(column.values) > MOST_CATEGORIES:
        return None
    is_measure = words.heads_unit_of_measure(header) or any(map(words.is_bag, column.values))
    volumes = column.cells.where(lambda text: words.is_volume(text, is_measure)) & (stock.units > 1)
    if not (rows := volumes | column.cells.where(words.is_box)).any():
        return None
    row, remedy = int(np.argmax(rows)), "Export the stock with every quantity in bags"
    if any(map(words.heads_volume, stock.table.unused_headers)):
        remedy += f". If it belongs to the volume alone, add to the columns table: stock,ignore,{header}"
    quantity = quoted(f"{stock.units[row]:g} {column.cells.text(row)}")
    return f"{column.place(rows)}: {quantity} is not a count of bags. {remedy}"
