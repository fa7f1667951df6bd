"""Parse the changes that `--set` and `--vary` write, and apply them to a fitted network.

A changed value must pass the same rules as one that is typed in a region's files.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import pandas as pd

from bloodnet.errors import InputError, did_you_mean
from bloodnet.findings import capped
from bloodnet.model.arrays import Floats, Ints
from bloodnet.model.network import Network, SettingValue
from bloodnet.region.declarations import InputColumn
from bloodnet.region.networks import as_typed, filled
from bloodnet.region.rules import (
    TOTAL_LOSS,
    Breach,
    bounds_fault,
    breaches,
    one_minus,
    out_of_bounds,
    parse_value,
)
from bloodnet.region.tables import TABLES
from bloodnet.region.tables.settings import READING_SETTINGS, SETTINGS
from bloodnet.region.values.numbers import number_text
from bloodnet.region.values.text import id_key

LIMIT_TABLES = ("minimum_stock", "maximum_stock")
_TABLES = (
    "links",
    "demand_points",
    "products",
    "components",
    "rounds",
    "firm_orders",
    "bookings",
    *LIMIT_TABLES,
)
_FACTOR = InputColumn("a factor", "number", "What K*=V multiplies by.", sign="percent")
_FIXED_SETTINGS = {
    "period": "costs, capacities and bounds are for one period",
    "name": "it says which region this is",
    **dict.fromkeys(READING_SETTINGS, "it says how the files are read"),
}


@dataclass(frozen=True)
class Change:
    """One assignment, such as `links.*.capacity*=1.1` or `risk_aversion=0.5`."""

    table: str  # settings, or one of _TABLES
    # An id or *; empty for a setting. In firm_orders it is a link's, and in a limit it may end in :GROUP.
    row: str
    column: InputColumn
    value: SettingValue | None  # None is a blank: a capacity with no limit, no service level, or no round
    multiplies: bool  # written K*=V

    @classmethod
    def parse(cls, key: str, value: object) -> "Change":
        key, text = key.strip(), "" if value is None else str(value).strip()
        multiplies = key.endswith("*")
        with _prefix_faults(f"{key}={text}"):
            table, row, column = _parse_key(key.removesuffix("*").strip())
            if multiplies and not column.is_number:
                raise InputError(f"{column.name} is not a number, and cannot be multiplied.")
            if not text.isprintable():
                raise InputError("the value has a character that cannot be read. Type it again.")
            if column.name in ("service_level", "round") and not (text or multiplies):
                return cls(table, row, column, None, multiplies)
            parsed = parse_value(_FACTOR if multiplies else column, text)
        return cls(table, row, column, None if parsed == math.inf else parsed, multiplies)

    @property
    def key(self) -> str:
        return f"{self.table}.{self.row}.{self.column.name}" if self.row else self.column.name

    @property
    def label(self) -> str:
        """The key, followed by a star if the value is a factor."""
        return self.key + "*" * self.multiplies

    def __str__(self) -> str:
        value = number_text(self.value) if isinstance(self.value, float) else self.value
        return f"{self.label}={'' if value is None else value}"

    def applied_to(self, value: SettingValue | None) -> SettingValue:
        """The new value of a setting, or of a product's or a round's column, given the old one."""
        if not self.multiplies:
            return "" if self.value is None else self.value
        with _prefix_faults(str(self)):
            product = "" if value is None else f"{float(value) * float(str(self.value)):.15g}"
            return parse_value(self.column, product)

    def applies_to(self, name: str) -> bool:
        """Whether it changes the row with this id. The case of a name, unlike an id's, does not count."""
        is_by_name = self.table in ("products", "components", "rounds")
        return self.row in ("*", name) or (is_by_name and id_key(self.row) == id_key(name))

    def refuse_unless_among(self, ids: Collection[str]) -> None:
        if not any(map(self.applies_to, ids)):
            raise InputError(f'{self}: {self.table} has no "{self.row}".{did_you_mean(self.row, ids)}')

    def rows_in(self, network: Network) -> Ints:
        """The positions that it changes, among the links or the demand points."""
        if self.table not in ("links", "demand_points"):
            return np.empty(0, dtype=np.intp)
        ids = row_ids(network, self.table)
        rows = np.arange(len(ids)) if self.row == "*" else np.flatnonzero(ids == self.row)
        if not len(rows):
            raise InputError(f'{self}: {self.table} has no "{self.row}".{did_you_mean(self.row, ids)}')
        return rows


def split_assignment(text: str) -> tuple[str, str]:
    """`K=V` as K and V. The star of `K*=V` stays with K."""
    # An id may hold an equals sign, and so may a product's name, but a number cannot.
    key, equals, value = text.rpartition("=") if text.startswith(_TABLES) else text.partition("=")
    if not equals:
        raise InputError(f'"{text}" has no value. Write K=V, or K*=V to multiply.')
    return key, value


@contextmanager
def _prefix_faults(prefix: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{prefix}: {fault}" for fault in error.faults)) from None


def row_ids(network: Network, table: str) -> np.ndarray:
    return network.links.id if table == "links" else network.facilities.id[network.demand_points.facility]


def _parse_key(key: str) -> tuple[str, str, InputColumn]:
    """The table, row and column that a key names.

    A key is a setting, or TABLE.ID.COLUMN. A column of products may stand alone, for every product.
    """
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
            f'"{key}" is not a setting, links.ID.COLUMN, demand_points.ID.COLUMN, products.ID.COLUMN, '
            "components.PRODUCT.COLUMN, rounds.ID.fixed_cost, firm_orders.LINK.units, or FACILITY.units of "
            "minimum_stock or maximum_stock."
            f"{did_you_mean(key, SETTINGS)}"
        )
    if (table, name) == ("links", "turnout"):
        raise InputError("the turnout is the link's multiplier. Change that.")
    if (table, name) == ("links", "round"):
        return table, row, TABLES[table][name]
    numbers = {column.name: column for column in TABLES[table] if column.is_number and column.changeable}
    if name not in numbers:
        raise InputError(
            f'"{name}" cannot be changed.{did_you_mean(name, numbers)} '
            f"The numbers of {table} are {', '.join(numbers)}."
        )
    return "firm_orders" if table == "bookings" else table, row, numbers[name]


def with_rows_changed(rows: pd.DataFrame, ids: str, changes: Iterable[Change]) -> pd.DataFrame:
    """A table such as rounds or components, whose rows the column `ids` names. A blank is 0."""
    for change in changes:
        pairs = zip(rows[ids], rows[change.column.name].fillna(0.0), strict=True)
        values = [change.applied_to(value) if change.applies_to(name) else value for name, value in pairs]
        rows = rows.assign(**{change.column.name: np.array(values, float)})
    return rows


def with_links_changed(network: Network, changes: Sequence[Change]) -> Network:
    # multiplier = 1 − loss, so changes to either must be applied in the order given.
    for is_loss, consecutive in groupby(changes, lambda change: change.column.name == "loss"):
        network = (_with_losses if is_loss else _with_link_numbers)(network, list(consecutive))
    return network


def _with_losses(network: Network, changes: Sequence[Change]) -> Network:
    before = network.links.multiplier
    loss = _edited_columns(network, {"loss": one_minus(before)}, changes)["loss"]
    _refuse_breaches(network, "links", [Breach("loss", loss == 1, lambda _: TOTAL_LOSS)])
    multiplier = np.where(loss == one_minus(before), before, one_minus(loss))
    return replace(network, links=replace(network.links, multiplier=multiplier))


def _with_link_numbers(network: Network, changes: Sequence[Change]) -> Network:
    edited = _edited_columns(network, as_typed(network, "links"), changes)
    numbers = {name: filled(TABLES["links"][name], values, len(values)) for name, values in edited.items()}
    return replace(network, links=replace(network.links, **numbers))


def with_demand_changed(network: Network, changes: Sequence[Change]) -> Network:
    """Apply changes to the table demand_points.

    A new `demand_low` or `demand_high` acts as if typed in the file: it replaces a fit to history (so both
    are then needed), and it is multiplied by `demand_scale`.
    """
    points = network.demand_points
    typed = as_typed(network, "demand_points")
    scale = float(network.settings.get("demand_scale", 1))
    changes, retyped = list(changes), np.zeros(len(points.low), dtype=bool)
    for position, change in enumerate(changes):
        if change.column.name in ("demand_low", "demand_high") and not change.multiplies:
            retyped[change.rows_in(network)] = True
            changes[position] = replace(change, value=scale * float(str(change.value)))
    for name in ("demand_low", "demand_high"):
        typed[name][retyped & (points.observations > 0)] = np.nan
    edited = _edited_columns(network, typed, changes)
    low, high = (edited.pop(name, typed[name]) for name in ("demand_low", "demand_high"))
    changed = replace(
        points,
        **{name: filled(TABLES["demand_points"][name], values, len(low)) for name, values in edited.items()},
        distribution=np.where(retyped, "uniform", points.distribution),
        low=np.where(np.isnan(low), points.low, low),
        high=np.where(np.isnan(low), points.high, high),
        sample=tuple(
            sample[:0] if new else sample for sample, new in zip(points.sample, retyped, strict=True)
        ),
        observations=np.where(retyped, 0, points.observations),
        mean=np.where(retyped, np.nan, points.mean),
        variance=np.where(retyped, np.nan, points.variance),
    )
    return replace(network, demand_points=changed)


def _edited_columns(
    network: Network, typed: Mapping[str, Floats], changes: Sequence[Change]
) -> dict[str, Floats]:
    """The changed columns, checked against the input rules. NaN is a blank."""
    edited = {change.column.name: typed[change.column.name].astype(float) for change in changes}
    for change in changes:
        name, rows = change.column.name, change.rows_in(network)
        values, value = edited[name], np.nan if change.value is None else float(change.value)
        if change.multiplies:
            refuse_blanks(change, values[rows])
        with np.errstate(over="ignore"):
            values[rows] = values[rows] * value if change.multiplies else value
    table = changes[0].table
    broken = [_beyond_bounds(TABLES[table][name], values) for name, values in edited.items()]
    _refuse_breaches(network, table, [*broken, *breaches({**typed, **edited})])
    return edited


def refuse_blanks(change: Change, values: Floats) -> None:
    """Multiplying a blank does nothing, and a change that does nothing is a mistake."""
    name, blank = change.column.name, np.isnan(values)
    # With `*`, links that have no capacity or power cost are simply passed over.
    if blank.all() or (blank.any() and change.table == "demand_points"):
        remedy = "Use demand_scale" if change.table == "demand_points" else f"Give it a value: {change.key}=V"
        raise InputError(f"{change}: there is no {name} to multiply. {remedy}.")


def _beyond_bounds(column: InputColumn, values: Floats) -> Breach:
    return Breach(column.name, out_of_bounds(column, values), lambda row: bounds_fault(column, values[row]))


def _refuse_breaches(network: Network, table: str, broken: Sequence[Breach]) -> None:
    ids, faults = row_ids(network, table), []
    for breach in broken:
        rows = np.flatnonzero(breach.rows).tolist()
        lines = (f'{table}, "{ids[row]}", column "{breach.column}": {breach.fault(row)}' for row in rows)
        faults += capped(table, lines, len(rows))
    if faults:
        raise InputError(*faults)
