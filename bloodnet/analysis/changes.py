"""One change to a region, as `--set` and `--vary` write it, held to the rules of the files."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from bloodnet.errors import InputError, did_you_mean
from bloodnet.model.arrays import Ints
from bloodnet.model.network import Network, SettingValue
from bloodnet.region.declarations import Column
from bloodnet.region.rules import parse_value
from bloodnet.region.tables import TABLES
from bloodnet.region.tables.settings import READING_SETTINGS, SETTINGS
from bloodnet.region.values.numbers import number_text

_TABLES = ("links", "demand_points", "products")
_FACTOR = Column("a factor", "number", "What K*=V multiplies by.", sign="percent")
_FIXED_SETTINGS = {
    "period": "costs, capacities and bounds are for one period",
    "name": "it says which region this is",
    **dict.fromkeys(READING_SETTINGS, "it says how the files are read"),
}


def split_assignment(text: str) -> tuple[str, str]:
    """`K=V` as K and V. The star of `K*=V` stays with K."""
    # An id may hold an equals sign, and so may a product's name, but a number cannot.
    key, equals, value = text.rpartition("=") if text.startswith(_TABLES) else text.partition("=")
    if not equals:
        raise InputError(f'"{text}" has no value. Write K=V, or K*=V to multiply.')
    return key, value


@contextmanager
def faults_of(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{place}: {fault}" for fault in error.faults)) from None


@dataclass(frozen=True)
class Change:
    table: str  # settings, links, demand_points or products
    row: str  # an id or *; empty for a setting
    column: Column
    value: SettingValue | None  # None is a blank: a capacity with no limit, or no service level
    multiplies: bool

    @classmethod
    def parse(cls, key: str, value: object) -> "Change":
        key, text = key.strip(), "" if value is None else str(value).strip()
        multiplies = key.endswith("*")
        with faults_of(f"{key}={text}"):
            table, row, column = _target(key.removesuffix("*").strip())
            if multiplies and not column.is_number:
                raise InputError(f"{column.name} is not a number, and cannot be multiplied.")
            if not text.isprintable():
                raise InputError("the value has a character that cannot be read. Type it again.")
            if column.name == "service_level" and not (text or multiplies):
                return cls(table, row, column, None, multiplies)
            parsed = parse_value(_FACTOR if multiplies else column, text)
        return cls(table, row, column, None if parsed == math.inf else parsed, multiplies)

    @property
    def key(self) -> str:
        return f"{self.table}.{self.row}.{self.column.name}" if self.row else self.column.name

    @property
    def label(self) -> str:
        """The key as it was written, so that a factor is never taken for a value."""
        return self.key + "*" * self.multiplies

    def __str__(self) -> str:
        value = number_text(self.value) if isinstance(self.value, float) else self.value
        return f"{self.label}={'' if value is None else value}"

    def applied_to(self, value: SettingValue | None) -> SettingValue:
        """What becomes of a single value, such as a setting's."""
        if not self.multiplies:
            return "" if self.value is None else self.value
        with faults_of(str(self)):
            product = "" if value is None else f"{float(value) * float(str(self.value)):.15g}"
            return parse_value(self.column, product)

    def rows_in(self, network: Network) -> Ints:
        """The positions that it changes, among the links or the demand points."""
        if self.table in ("settings", "products"):
            return np.empty(0, dtype=np.intp)
        ids = row_ids(network, self.table)
        rows = np.arange(len(ids)) if self.row == "*" else np.flatnonzero(ids == self.row)
        if not len(rows):
            raise InputError(f'{self}: {self.table} has no "{self.row}".{did_you_mean(self.row, ids)}')
        return rows


def row_ids(network: Network, table: str) -> np.ndarray:
    return network.links.id if table == "links" else network.facilities.id[network.demand_points.facility]


def _target(key: str) -> tuple[str, str, Column]:
    if key in _FIXED_SETTINGS:
        raise InputError(
            f"{key} cannot be changed here, since {_FIXED_SETTINGS[key]}. Edit the files instead."
        )
    if key in SETTINGS:
        return "settings", "", SETTINGS[key]
    if any(key == column.name for column in TABLES["products"] if column.is_number):
        key = f"products.*.{key}"
    table, _, rest = key.partition(".")
    row, _, name = rest.rpartition(".")
    if table not in _TABLES or not row:
        raise InputError(
            f'"{key}" is not a setting, links.ID.COLUMN, demand_points.ID.COLUMN or products.ID.COLUMN.'
            f"{did_you_mean(key, SETTINGS)}"
        )
    numbers = {column.name: column for column in TABLES[table] if column.is_number and column.changeable}
    if name not in numbers:
        raise InputError(
            f'"{name}" cannot be changed.{did_you_mean(name, numbers)} '
            f"The numbers of {table} are {', '.join(numbers)}."
        )
    return table, row, numbers[name]
