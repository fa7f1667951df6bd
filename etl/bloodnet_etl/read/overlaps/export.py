"""One export of a history, and several side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.region.histories import Days, day_numbers, distinct_days, key_numbers, stacked
from bloodnet.region.tables import HISTORY_KEYS
from bloodnet.region.translations import Translations, meant_names

STORED = "the stored history"


@dataclass(frozen=True, eq=False)
class Export:
    """Its rows hold one total a key, under the names that it wrote."""

    place: str  # a file, a sheet, or STORED
    rows: pd.DataFrame
    # Rows that it lists and does not count, such as a bag since returned. They remove an earlier total.
    withdrawn: pd.DataFrame
    period: str = ""  # "week" or "month" where it says so itself; its weeks are then dated by their last day
    lists_bags: bool = False  # a row a bag, so a key that it lacks had no demand

    @cached_property
    def days(self) -> Days:
        days = np.concatenate([day_numbers(self.rows), day_numbers(self.withdrawn)])
        return distinct_days(days.astype("datetime64[D]"))


class Stack:
    """The rows of several exports, oldest first, with the withdrawn rows after them all."""

    def __init__(self, table: str, exports: Sequence[Export], translations: Translations) -> None:
        self.table, self.exports, self.keys = table, exports, HISTORY_KEYS[table]
        parts = [*(export.rows for export in exports), *(export.withdrawn for export in exports)]
        self.written = stacked(parts)
        self.meant = meant_names(self.written, translations)
        part = np.repeat(np.arange(len(parts)), [len(rows) for rows in parts])
        self.source: Ints = part % len(exports)
        self.is_counted: Flags = part < len(exports)
        self.day = day_numbers(self.written)
        measure = next(name for name in self.written.columns if name not in self.keys)
        self.units: Floats = np.where(self.is_counted, self.written[measure].to_numpy(), 0.0)

    def numbers(self, *without: str) -> Ints:
        """A number from 0 up for each row, shared by the rows of one key, leaving out some of its columns."""
        return pd.factorize(key_numbers(self.meant, [key for key in self.keys if key not in without]))[0]

    def latest_source(self, numbers: Ints) -> Ints:
        """For each row, the last export that has a row of the same number."""
        latest = np.zeros(numbers.max(initial=0) + 1, np.intp)
        np.maximum.at(latest, numbers, self.source)
        return latest[numbers]

    def place(self, row: int) -> str:
        return self.exports[int(self.source[row])].place

    def subject(self, row: int) -> str:
        """The row's facility or link."""
        return str(self.meant[self.keys[0]].iloc[row])

    def way_out(self, *rows: int) -> str:
        """How to be rid of one of two exports that do not agree."""
        if any(self.place(row) == STORED for row in rows):
            return "load with --replace to keep only the files' history"
        return "remove one of the two exports, and load with --replace if it is stored"
