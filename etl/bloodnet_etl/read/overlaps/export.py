"""An `Export` of a history, and `StackedExports`, which lines several up to be compared."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Flags, Floats, Ints, Texts
from bloodnet.region.histories import Days, day_numbers, distinct_days, key_numbers, stacked
from bloodnet.region.tables import HISTORY_KEYS
from bloodnet.region.translations import Translations, meant_names

STORED = "the stored history"


@dataclass(frozen=True, eq=False)
class Export:
    """One file of history, with one total for each key, under the names that the file uses.

    A *key* is a facility, date, product and blood group; or in link_history, a link and a date.
    """

    place: str  # a file, a sheet, or STORED
    rows: pd.DataFrame
    # Rows that it lists and does not count, such as a bag since returned. They remove an earlier total.
    withdrawn: pd.DataFrame
    period: str = ""  # "week" or "month" where it says so itself; its weeks are then dated by their last day
    lists_bags: bool = False  # it has a row for each bag, so a key that it lacks had no demand
    series: str = ""  # as in `Table`
    wards: frozenset[str] = frozenset()  # that its name or an unknown column gives
    bags: Sequence[Texts] = ()  # the distinct bag numbers of each of its files, if it is one of several

    @property
    def is_stored(self) -> bool:
        return self.place == STORED

    @cached_property
    def bag_numbers(self) -> set[str]:
        return {number.replace(" ", "") for numbers in self.bags for number in numbers} - {""}

    @cached_property
    def days(self) -> Days:
        days = np.concatenate([day_numbers(self.rows), day_numbers(self.withdrawn)])
        return distinct_days(days.astype("datetime64[D]"))


class StackedExports:
    """The rows of several exports, oldest first, with the withdrawn rows after them all.

    Attributes:
        written: The rows, under the names that their files use.
        translated: The same rows, under the names that those stand for.
        source: For each row, the position of its export.
        is_counted: False for a withdrawn row, whose `units` are 0.
    """

    def __init__(self, table: str, exports: Sequence[Export], translations: Translations) -> None:
        self.table, self.exports, self.keys = table, exports, HISTORY_KEYS[table]
        parts = [*(export.rows for export in exports), *(export.withdrawn for export in exports)]
        self.written = stacked(parts)
        self.translated = meant_names(self.written, translations)
        part = np.repeat(np.arange(len(parts)), [len(rows) for rows in parts])
        self.source: Ints = part % len(exports)
        self.is_counted: Flags = part < len(exports)
        self.day = day_numbers(self.written)
        measure = next(name for name in self.written.columns if name not in self.keys)
        self.units: Floats = np.where(self.is_counted, self.written[measure].to_numpy(), 0.0)

    def key_ids(self, *without: str) -> Ints:
        """An id for each row, from 0 up. Rows share one if their keys agree but for the columns `without`."""
        return pd.factorize(key_numbers(self.translated, [key for key in self.keys if key not in without]))[0]

    def latest_source(self, ids: Ints) -> Ints:
        """For each row, the last export that has a row with the same id."""
        latest = np.zeros(ids.max(initial=0) + 1, np.intp)
        np.maximum.at(latest, ids, self.source)
        return latest[ids]

    def place(self, row: int) -> str:
        return self.exports[int(self.source[row])].place

    def subject(self, row: int) -> str:
        """The row's facility or link."""
        return str(self.translated[self.keys[0]].iloc[row])

    def remedy(self, *rows: int) -> str:
        """What to tell the user to do about the conflicting exports that these rows are from."""
        if any(self.exports[self.source[row]].is_stored for row in rows):
            return "load with --replace to keep only the files' history"
        return "remove one of the two exports, and load with --replace if it is stored"
