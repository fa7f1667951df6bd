"""Between a network's arrays and the tables that people type, where a blank stands for a default."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bloodnet.model.network import NETWORK_TABLES, Network
from bloodnet.model.table import Columns
from bloodnet.region.declarations import Column
from bloodnet.region.tables import TABLES
from bloodnet.region.tables.common import NO_OR_YES


def network_from_tables(name: str, tables: Mapping[str, Mapping[str, Any]], **more: Any) -> Network:
    """Build a network from columns. A blank, or a column that is not there, takes its declared default.

    Without a `distribution`, demand is uniform. `more` holds the other fields of `Network`.
    """
    filled = {table: filled_columns(table, tables[table]) for table in NETWORK_TABLES}
    return Network.from_tables(name, filled, **more)


def filled_columns(table: str, given: Mapping[str, Any]) -> Columns:
    length = len(next(iter(given.values())))
    columns = {c.name: filled(c, given.get(c.name), length) for c in TABLES[table].kept_columns}
    if table == "facilities":
        columns["name"] = np.where(columns["name"] == "", columns["facility"], columns["name"])
    elif table == "links":
        columns["cost_exponent"][columns["cost_power"] == 0] = 1.0
    else:
        columns["shortage_penalty"] = np.nan_to_num(columns["shortage_penalty"])
        columns["distribution"] = np.array(given.get("distribution", ["uniform"] * length), object)
        columns["sample"] = tuple(given.get("sample", [np.empty(0)] * length))
        columns["observations"] = np.array(given.get("observations", [0] * length), np.intp)
    return columns


def filled(column: Column, values: Any, length: int) -> Any:
    """One column as a network holds it. A number with no default stays NaN."""
    if column.is_number:
        numbers = np.full(length, np.nan) if values is None else np.array(values, float)
        if column.default is not None:
            numbers[np.isnan(numbers)] = column.default
        return numbers.astype(np.intp) if column.type == "integer" else numbers
    texts = np.full(length, "", object) if values is None else np.array(values, object)
    if column.choices.keys() == NO_OR_YES.keys():
        return np.array([text in ("yes", True) for text in texts], bool)
    return texts


def as_typed(network: Network, table: str) -> Columns:
    """One of the network's tables, with a blank wherever a file would have one."""
    columns = network.table(table)

    def blank(where: Any, *names: str) -> None:
        columns.update({name: np.where(where, np.nan, columns[name]) for name in names})

    if table == "facilities":
        columns["name"] = np.where(columns["name"] == columns["facility"], "", columns["name"])
    elif table == "links":
        blank(np.isinf(columns["capacity"]), "capacity")
        blank(columns["cost_power"] == 0, "cost_power", "cost_exponent")
    else:
        blank(columns["distribution"] != "uniform", "demand_low", "demand_high")
    return columns
