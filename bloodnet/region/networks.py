"""Between the network tables that people type and a network's arrays.

A blank stands for its column's default. The table `distances` stands for more links, which are made when a
region is fitted, not when it is read, so that a what-if can change the two settings about distance.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.model.arrays import Columns, Floats
from bloodnet.model.network import NETWORK_TABLES, Network
from bloodnet.region.declarations import InputColumn
from bloodnet.region.region import Region, clean_table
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


def filled(column: InputColumn, values: Any, length: int) -> Any:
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
        for name in columns.keys() & {"fixed_cost", "urgent_cost", "notice", "multiplier_sd"}:
            blank(columns[name] == 0, name)
    else:
        blank(columns["distribution"] != "uniform", "demand_low", "demand_high")
    return columns


def with_distance_links(region: Region) -> Region:
    """The region with a link for each pair within `max_distance` that `links` does not have.

    Their costs are blank. `distance_costs` is added last, since a blank cost may be fitted to invoices.

    Raises:
        InputError: A setting about distances is given, and there are none.
    """
    if region.distances.empty:
        if given := [name for name in ("cost_per_distance", "max_distance") if name in region.settings]:
            raise InputError(
                f"{given[0]} has no effect, as the region was read with no distances. That takes both a "
                "table distances and the setting cost_per_distance in its files."
            )
        return region
    made = made_links(region.links, region.distances, float(region.settings.get("max_distance", np.inf)))
    return replace(region, links=pd.concat([region.links, made], ignore_index=True))


def with_every_link(region: Region) -> Region:
    """As `with_distance_links`, whatever `max_distance` is."""
    if region.distances.empty:
        return region
    made = made_links(region.links, region.distances)
    return replace(region, links=pd.concat([region.links, made], ignore_index=True))


def made_links(links: pd.DataFrame, distances: pd.DataFrame, max_distance: float = np.inf) -> pd.DataFrame:
    """A row of links, with the id FROM->TO, for each pair that is near enough and has no link yet."""
    rows = distances[(distances["distance"] <= max_distance) & ~_pairs(distances).isin(_pairs(links))]
    ends = {"from": rows["from"].array, "to": rows["to"].array}
    return clean_table("links", ends | {"link": (rows["from"] + "->" + rows["to"]).array})


def link_ids(links: pd.DataFrame, distances: pd.DataFrame) -> list[str]:
    """The ids that other tables may name, whatever `max_distance` is."""
    made = made_links(links, distances)["link"].tolist() if len(distances) else []
    return [*links["link"].tolist(), *made]


def distance_costs(region: Region) -> Floats:
    """For each link, distance × `cost_per_distance`. It is 0 where the pair has no distance."""
    rows = _pairs(region.distances).get_indexer(_pairs(region.links))
    distances: Floats = np.append(region.distances["distance"].to_numpy(float), 0.0)[rows]
    return distances * float(region.settings["cost_per_distance"])


def _pairs(table: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(table[["from", "to"]])
