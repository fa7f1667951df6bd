"""The one profiler of columns: what a column holds, measured from its values and not from its header.

A profile only measures. Its caller decides, with a named threshold:

>>> from bloodnet.region.values.blood import blood_group
>>> from bloodnet_etl.read.files.grid import objects
>>> column = ColumnProfile("Type", Cells.of(objects(["O+", "O+", "A-", "O+", "see note", ""])))
>>> column.matching(blood_group), column.row_share(blood_group), column.value_share(blood_group) > HALF
(['O+', 'A-'], 0.8, True)

A *kind* of value is any test of one text, so a new kind is just a new function. The usual ones are in
`bloodnet.region.values`:

    dates      is_date, is_written_date, is_bag_date
    numbers    is_number
    blood      blood_group, is_full_group, rh_sign
    products   product_named
    isbt       is_product_code, is_donation_number
    statuses   is_demand, is_no_demand, is_unavailable
    workdays   is_weekday, names_weekdays

`one_of` and `with_digits`, below, make the kinds for a region's facilities and for bag numbers.

Nothing is measured until it is asked for, and a kind is tested once for each distinct value, not each row.
"""

import re
from collections.abc import Callable, Container
from functools import cached_property

from bloodnet.region.values.text import id_key
from bloodnet_etl.read.files.grid import Cells

Kind = Callable[[str], object]

HALF = 0.5
NEARLY_ALL = 0.9
MOST_CATEGORIES = 30  # a column with more values holds order numbers or people's names, which are never shown
MOST_CODES = 1000  # a column with more values holds no product codes or statuses
SAMPLE_SIZE = 1000  # distinct values
SERIAL_DIGITS = 5  # shorter numbers may well be counts

_WHOLE_NUMBER = re.compile(r"[0-9]{1,30}")
_FEWEST_SERIALS = 5
# Short serial numbers must be many and hardly repeat: so many counts, so close together, would repeat more.
_FEWEST_SHORT_SERIALS, _SHORT_SERIALS_DISTINCT = 50, 0.99
_MOST_SERIAL_STEP = 10  # serial numbers are close together if their mean step is at most this


def one_of(keys: Container[str]) -> Kind:
    """The kind of the names whose `id_key` is among these."""
    return lambda text: id_key(text) in keys


def with_digits(fewest: int) -> Kind:
    """The kind of the texts that have at least so many digits."""
    return lambda text: sum(map(str.isdigit, text)) >= fewest


class ColumnProfile:
    """Measures of one column. A blank is of no kind, and a share of nothing is 0.

    The measures of *values* count each distinct value once, and look only at the first `sample_size` of them
    (None is all). The measures of *rows* look at the whole column.
    """

    def __init__(self, header: str, cells: Cells, sample_size: int | None = SAMPLE_SIZE) -> None:
        self.header, self.cells, self._sample_size = header, cells, sample_size
        self.rows = len(cells)
        self.distinct = len(cells.texts)  # a blank counts as one value
        self._rows_of_kind: dict[Kind, int] = {}

    @cached_property
    def values(self) -> list[str]:
        """The sample of distinct values, without the blank."""
        return [text for text in self.cells.texts[: self._sample_size] if text]

    def matching(self, kind: Kind) -> list[str]:
        return list(filter(kind, self.values))

    def any_value(self, kind: Kind) -> bool:
        return any(map(kind, self.values))

    def every_value(self, kind: Kind) -> bool:
        """False for a column that is all blank."""
        return bool(self.values) and all(map(kind, self.values))

    def value_share(self, kind: Kind) -> float:
        return len(self.matching(kind)) / max(len(self.values), 1)

    def examples(self, classify: Callable[[str], str | None]) -> dict[str, str]:
        """Each class that `classify` puts a value in, with the last such value."""
        return {name: text for text in self.values if (name := classify(text))}

    @cached_property
    def filled_rows(self) -> int:
        return len(self.cells) - int(self.cells.blank().sum())

    @property
    def filled_share(self) -> float:
        return self.filled_rows / max(self.rows, 1)

    def row_count(self, kind: Kind) -> int:
        if kind not in self._rows_of_kind:
            self._rows_of_kind[kind] = int(self.cells.where(lambda text: text and kind(text)).sum())
        return self._rows_of_kind[kind]

    def row_share(self, kind: Kind) -> float:
        """As a share of the rows that are not blank."""
        return self.row_count(kind) / max(self.filled_rows, 1)

    @cached_property
    def holds_serial_numbers(self) -> bool:
        """Whether it has whole numbers, nearly all different, that are too long or too close to be counts."""
        texts, rows = self.cells.texts[:SAMPLE_SIZE], len(self.cells)
        if rows < _FEWEST_SERIALS or self.distinct < NEARLY_ALL * rows:
            return False
        if not all(map(_WHOLE_NUMBER.fullmatch, texts)) or all(text.endswith("0") for text in texts):
            return False
        numbers, lengths = list(map(int, texts)), set(map(len, texts))
        are_close = max(numbers) - min(numbers) <= _MOST_SERIAL_STEP * rows
        if len(lengths) > 1 or min(lengths) < SERIAL_DIGITS:
            return are_close and self.distinct >= max(_FEWEST_SHORT_SERIALS, _SHORT_SERIALS_DISTINCT * rows)
        return are_close or min(lengths) > SERIAL_DIGITS
