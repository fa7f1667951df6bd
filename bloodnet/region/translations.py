"""What an export's codes and old names stand for.

History is stored under the names that its exports wrote, and is translated each time that it is read. So a
translation applies to stored history too, and one that was mistaken can be corrected with nothing lost.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd

from bloodnet.region.histories import renamed, summed, where
from bloodnet.region.region import Region
from bloodnet.region.tables import HISTORY_KEYS
from bloodnet.region.tables.settings import IGNORE, NAME_COLUMNS
from bloodnet.region.values.blood import blood_group
from bloodnet.region.values.isbt import description_code
from bloodnet.region.values.text import id_key

AnyRegion = TypeVar("AnyRegion", bound=Region)


class Translations:
    """A region's clean `translations` table, to look values up in. Case and spacing do not count."""

    def __init__(self, table: pd.DataFrame | None = None) -> None:
        self._rows: dict[str, dict[str, tuple[str, str]]] = {}
        for column, value, means in [] if table is None else table.itertuples(index=False):
            self._rows.setdefault(column, {})[id_key(value)] = value, means

    def means(self, column: str, value: str) -> str | None:
        """What the table says that a value stands for; None where it has no row for the value.

        An ISBT 128 product code with no row of its own takes that of its first five characters.
        """
        if not (rows := self._rows.get(column)):
            return None
        row = rows.get(id_key(value))
        if not row and column == "product" and (described := description_code(value)):
            row = rows.get(id_key(described))
        return row[1] if row else None

    def has_row(self, column: str, value: str) -> bool:
        """Whether a value has a row of its very own."""
        return id_key(value) in self._rows.get(column, ())

    def of(self, column: str) -> dict[str, str]:
        """Each translated value of a column, with what it stands for."""
        return dict(self._rows.get(column, {}).values())

    def as_given(self, column: str, value: str) -> str:
        """What the table says that a value stands for, or else the value itself."""
        return self.means(column, value) or value

    def name(self, column: str, value: str) -> str:
        """The name that a plan knows a value by, or IGNORE. A blood group needs no row to be respelt."""
        return self.means(column, value) or (column == "blood_group" and blood_group(value)) or value

    def ignores(self, column: str, value: str) -> bool:
        return self.means(column, value) == IGNORE

    def namer(self, column: str) -> Callable[[str], str]:
        """A function like `name`, which also gives RBC and rbc one spelling: the first that it meets."""
        if column == "facility":  # two ids may differ by case alone
            return partial(self.name, column)
        spellings: dict[str, str] = {}
        return lambda value: spellings.setdefault(id_key(name := self.name(column, value)), name)

    def stored_namer(self, column: str) -> Callable[[str], str]:
        """As `namer`, for the names to store: a value that has a row stays untranslated."""
        spellings: dict[str, str] = {}

        def spelling(value: str) -> str:
            name = value if self.means(column, value) else self.name(column, value)
            return spellings.setdefault(id_key(name), name)

        return spelling


def meant_names(written: pd.DataFrame, translations: Translations) -> pd.DataFrame:
    """The same rows of history, under the names that they stand for."""
    columns = [column for column in NAME_COLUMNS if column in written]
    return written.assign(**{name: renamed(written[name], translations.namer(name)) for name in columns})


def translated_history(written: pd.DataFrame, translations: Translations) -> pd.DataFrame:
    """Demand history under the names that it stands for, one row a key. `written` itself if none changes."""
    namers = {column: translations.namer(column) for column in NAME_COLUMNS}
    if all(namers[c](name) == name for c in NAME_COLUMNS for name in pd.Categorical(written[c]).categories):
        return written
    ignored = np.zeros(len(written), bool)
    for column in NAME_COLUMNS:
        ignored |= where(written[column], partial(translations.ignores, column))
    rows = meant_names(written[~ignored].reset_index(drop=True), translations)
    for column in NAME_COLUMNS:
        rows[column] = rows[column].cat.remove_unused_categories()
    return summed(rows, HISTORY_KEYS["demand_history"])


def with_history(region: AnyRegion, written: pd.DataFrame) -> AnyRegion:
    """The region with this demand history, given under the names that its exports wrote."""
    history = translated_history(written, Translations(region.translations))
    return replace(region, demand_history=history, written_history=None if history is written else written)


def written_history(region: Region, table: str) -> pd.DataFrame:
    """A history under the names that its exports wrote."""
    if table == "demand_history" and region.written_history is not None:
        return region.written_history
    history: pd.DataFrame = getattr(region, table)
    return history


def planned_products(
    settings: Mapping[str, object], stocked: Iterable[str], translations: Translations
) -> set[str]:
    """The products that a region plans: those with stock, and that of the setting. There may be none."""
    return {
        translations.name("product", name) for name in (*stocked, str(settings.get("product", ""))) if name
    }
