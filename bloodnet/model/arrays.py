"""Array types and helpers, and the base class of a table that is held as one array per column."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]
Columns = dict[str, Any]  # a table: an array for each column name


def sums_at(positions: Ints, values: Floats, size: int) -> Floats:
    """Add up the values that share a position.

    >>> sums_at(np.array([2, 0, 2]), np.array([1.0, 5.0, 3.0]), size=4).tolist()
    [5.0, 0.0, 4.0, 0.0]
    """
    return np.bincount(positions, values, size).astype(float, copy=False)  # of no values it gives integers


def least_positive(*arrays: Floats) -> float:
    """The smallest value above 0, or 1 if there is none. It serves as a scale for tolerances."""
    values = np.concatenate(arrays)
    positive = values[values > 0]
    return float(positive.min()) if len(positive) else 1.0


def next_true(flags: Flags) -> Ints:
    """For each position on the last axis, the next true one at or after it, or else the axis's length.

    >>> next_true(np.array([False, True, False])).tolist()
    [1, 1, 3]
    """
    positions = np.where(flags, np.arange(flags.shape[-1]), flags.shape[-1])
    return np.minimum.accumulate(positions[..., ::-1], axis=-1)[..., ::-1]


class PicklesFields:
    """A dataclass that leaves its cached properties out of its pickle."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}


class NetworkTable(PicklesFields):
    """A dataclass with an array field for each column of an input table."""

    column_names: ClassVar[Mapping[str, str]] = {}  # of the fields that are not named after their column
    facility_fields: ClassVar[tuple[str, ...]] = ()  # positions in Facilities, where the files hold ids
    stock_fields: ClassVar[tuple[str, ...]] = ()  # used only by a network that has stock

    @classmethod
    def from_columns(cls, columns: Mapping[str, Any], positions: Mapping[str, int]) -> Self:
        """`positions` maps each facility's id to its position in Facilities."""
        arrays = {name: columns[cls.column_names.get(name, name)] for name in cls.field_names()}
        for name in cls.facility_fields:
            arrays[name] = np.array([positions[facility] for facility in arrays[name]], np.intp)
        return cls(**arrays)

    @classmethod
    def field_names(cls) -> list[str]:
        return [field.name for field in fields(cls)]

    def columns(self, facility_ids: Texts, has_stock: bool) -> Columns:
        """The inverse of `from_columns`."""
        arrays = {name: getattr(self, name) for name in self.field_names()}
        arrays |= {name: facility_ids[arrays[name]] for name in self.facility_fields}
        return {
            self.column_names.get(name, name): values
            for name, values in arrays.items()
            if has_stock or name not in self.stock_fields
        }
