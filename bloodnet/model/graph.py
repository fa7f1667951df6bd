"""A network as a networkx graph."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import networkx as nx
from numpy.typing import NDArray

from bloodnet.model.network import LINK_NUMBERS, Network

Columns = Mapping[str, NDArray[Any]]


def to_networkx(network: Network, on_links: Columns, on_demand_points: Columns) -> nx.MultiDiGraph[str]:
    """Facilities by id and links keyed by id, with their inputs and these further columns as attributes."""
    facilities, links, points = network.facilities, network.links, network.demand_points
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph(
        name=network.name, risk_aversion=float(network.risk_aversion)
    )

    described = {name: getattr(facilities, name) for name in ("kind", "name", "latitude", "longitude")}
    graph.add_nodes_from(zip(facilities.id, _attributes(described), strict=True))

    demand: Columns = {
        "shortage_penalty": points.shortage_penalty,
        "surplus_penalty": points.surplus_penalty,
        "distribution": points.distribution,
        "demand_low": points.low,
        "demand_high": points.high,
        **on_demand_points,
    }
    graph.add_nodes_from(zip(facilities.id[points.facility], _attributes(demand), strict=True))

    numbers = _attributes({**{name: getattr(links, name) for name in LINK_NUMBERS}, **on_links})
    tails, heads = facilities.id[links.tail], facilities.id[links.head]
    for tail, head, link, attributes in zip(tails, heads, links.id, numbers, strict=True):
        graph.add_edge(tail, head, link, **attributes)
    return graph


def _attributes(columns: Columns) -> Iterator[dict[str, Any]]:
    """Rows of plain Python values. Blanks and unlimited capacities are left out: GraphML has no null."""
    for row in zip(*(column.tolist() for column in columns.values()), strict=True):
        named = zip(columns, row, strict=True)
        yield {name: value for name, value in named if isinstance(value, str) or math.isfinite(value)}
