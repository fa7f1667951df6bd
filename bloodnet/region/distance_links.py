"""The links that the table distances makes, and what it adds to their costs.

They are made when a region is fitted, not when it is read, so that a what-if can change the two settings.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.model.arrays import Floats
from bloodnet.region.region import Region, clean_table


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
