"""A table of a network, held as a dataclass of arrays. Its fields are the one list of its columns."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, ClassVar, Self

import numpy as np

from bloodnet.model.arrays import Texts

Columns = dict[str, Any]  # an array for each column's name


class PicklesFields:
    """A dataclass that leaves its cached properties out of its pickle."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}


class NetworkTable(PicklesFields):
    """Each field holds the input column of the same name, but for those that these list."""

    file_names: ClassVar[Mapping[str, str]] = {}  # what the files call a field
    facility_fields: ClassVar[tuple[str, ...]] = ()  # positions in Facilities, where the files hold ids
    stock_fields: ClassVar[tuple[str, ...]] = ()  # these mean something only in a network that has stock

    @classmethod
    def from_columns(cls, columns: Mapping[str, Any], positions: Mapping[str, int]) -> Self:
        """`positions` says where each id stands in Facilities."""
        arrays = {name: columns[cls.file_names.get(name, name)] for name in cls.field_names()}
        for name in cls.facility_fields:
            arrays[name] = np.array([positions[facility] for facility in arrays[name]], np.intp)
        return cls(**arrays)

    @classmethod
    def field_names(cls) -> list[str]:
        return [own.name for own in fields(cls)]

    def columns(self, facility_ids: Texts, has_stock: bool) -> Columns:
        arrays = {name: getattr(self, name) for name in self.field_names()}
        arrays |= {name: facility_ids[arrays[name]] for name in self.facility_fields}
        return {
            self.file_names.get(name, name): values
            for name, values in arrays.items()
            if has_stock or name not in self.stock_fields
        }
