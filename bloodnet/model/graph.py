"""A network's tables as a networkx graph."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from bloodnet.model.arrays import Columns

if TYPE_CHECKING:
    import networkx as nx

_NOT_ATTRIBUTES = ("facility", "link", "from", "to", "sample", "observations")


def to_networkx(tables: Mapping[str, Columns], **graph_attributes: Any) -> nx.MultiDiGraph[str]:
    """Facilities by id and links keyed by id, with their other columns as attributes."""
    import networkx as nx

    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph(**graph_attributes)
    for nodes in (tables["facilities"], tables["demand_points"]):
        graph.add_nodes_from(zip(nodes["facility"], _attributes(nodes), strict=True))
    links = tables["links"]
    for tail, head, link, row in zip(
        links["from"], links["to"], links["link"], _attributes(links), strict=True
    ):
        graph.add_edge(tail, head, link, **row)
    return graph


def _attributes(table: Columns) -> Iterator[dict[str, Any]]:
    """Rows of plain Python values. Blanks and unlimited capacities are left out: GraphML has no null."""
    columns = {name: values.tolist() for name, values in table.items() if name not in _NOT_ATTRIBUTES}
    for row in zip(*columns.values(), strict=True):
        named = zip(columns, row, strict=True)
        yield {name: value for name, value in named if isinstance(value, str) or math.isfinite(value)}
