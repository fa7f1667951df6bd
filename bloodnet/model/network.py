"""A region as it is solved, held as arrays; its export to networkx; and searches of its graph.

Nothing here is changed in place; `dataclasses.replace` makes a variant that shares the other arrays.
"""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from bloodnet.findings import Finding, HasFindings
from bloodnet.model.arrays import Columns, Flags, Floats, Ints, NetworkTable, PicklesFields, Texts
from bloodnet.model.demand import Demand, DemandPoints
from bloodnet.model.links import LinkCosts, Links

if TYPE_CHECKING:
    import networkx as nx

KINDS = (
    "origin",
    "collection_site",
    "blood_center",
    "component_lab",
    "storage_facility",
    "distribution_center",
    "demand_point",
)

SettingValue = str | int | float


@dataclass(frozen=True, eq=False)
class Facilities(NetworkTable):
    column_names: ClassVar = {"id": "facility"}
    stock_fields = ("holds_stock",)

    id: Texts
    kind: Texts
    name: Texts  # the id, where no name was given
    latitude: Floats  # NaN where not given
    longitude: Floats
    holds_stock: Flags
    source: Texts  # of an origin: "donors" or "import"; "" where not given

    @cached_property
    def is_origin(self) -> Flags:
        is_origin: Flags = self.kind == "origin"
        return is_origin


NETWORK_TABLES: dict[str, type[NetworkTable]] = {
    "facilities": Facilities,
    "links": Links,
    "demand_points": DemandPoints,
}


@dataclass(frozen=True)
class LinkFit:
    """What a link's history filled in, and how well it fitted."""

    link: str
    observations: int
    multiplier_fitted: bool
    cost_fitted: bool
    fixed_cost: float | None = None  # the fitted constant, which no plan can change
    r_squared: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Network(PicklesFields, HasFindings):
    """A region, ready to solve. `read_network`, `build_network` and `load` return one.

    Attributes:
        name: The region's name.
        period: What one plan covers: day, week or month.
        as_of: The last day of history that was used, or None.
        settings: The settings in force, defaults included.
        warnings: What reading and fitting left out or assumed.
    """

    name: str
    facilities: Facilities
    links: Links
    demand_points: DemandPoints
    risk_aversion: float = 1.0
    # How the numbers above came about. The solvers read none of this.
    period: str = "day"
    as_of: dt.date | None = None
    settings: Mapping[str, SettingValue] = field(default_factory=dict)
    link_fits: tuple[LinkFit, ...] = ()
    findings: tuple[Finding, ...] = ()
    product: str = ""  # the one that is planned, where the settings or the history name it
    has_stock: bool = False  # it is one product's network, for a dispatch

    def __repr__(self) -> str:
        return (
            f"<Network {self.name!r}: {len(self.facilities.id)} facilities, {len(self.links.id)} links, "
            f"{len(self.demand_points.facility)} demand points>"
        )

    @cached_property
    def costs(self) -> LinkCosts:
        return LinkCosts(self.links, self.risk_aversion)

    @property
    def demand(self) -> Demand:
        return self.demand_points.demand

    def tables(self) -> dict[str, Columns]:
        """Facilities, links and demand points, under the names that the files give their columns."""
        return {name: self.table(name) for name in NETWORK_TABLES}

    def table(self, name: str) -> Columns:
        part: NetworkTable = getattr(self, name)
        return part.columns(self.facilities.id, self.has_stock)

    @classmethod
    def from_tables(cls, name: str, tables: Mapping[str, Columns], **more: Any) -> Network:
        """The inverse of `tables`. Every column must be there, with no blanks left to fill."""
        positions = {facility: at for at, facility in enumerate(tables["facilities"]["facility"].tolist())}
        parts: dict[str, Any] = {
            table: kind.from_columns(tables[table], positions) for table, kind in NETWORK_TABLES.items()
        }
        return cls(name, **parts | more)

    def to_networkx(self) -> nx.MultiDiGraph[str]:
        """Facilities by id and links keyed by id, with their inputs as attributes that GraphML accepts."""
        return to_networkx(self.tables(), name=self.name, risk_aversion=float(self.risk_aversion))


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


def reachable_from(marked: Flags, tail: Ints, head: Ints) -> Flags:
    """The marked facilities, and all that can be reached from them over the links tail → head."""
    marked = marked.copy()
    while len(new := head[marked[tail] & ~marked[head]]):
        marked[new] = True
    return marked


def reachable(network: Network) -> Flags:
    """For each facility, whether open links lead to it from an origin."""
    links = network.links
    is_open = links.capacity > 0
    return reachable_from(network.facilities.is_origin, links.tail[is_open], links.head[is_open])


def shortest_path_prices(price: Floats, links: Links, unit_cost: Floats, usable: Flags) -> Floats:
    """Each price, lowered to the least cost of buying a unit elsewhere and sending it over usable links.

    Bellman-Ford: it repeats until price[head] ≤ (price[tail] + unit_cost) / multiplier on every usable link.
    Prices must be ≥ 0. No cycle gains blood or money, so it takes no more rounds than the longest path.
    """
    price = price.copy()
    tail, head = links.tail[usable], links.head[usable]
    multiplier, cost = links.multiplier[usable], unit_cost[usable]
    while True:
        offer = (price[tail] + cost) / multiplier
        better = np.flatnonzero(offer < price[head])
        if not len(better):
            return price
        np.minimum.at(price, head[better], offer[better])


def cost_from_origins(network: Network, unit_cost: Floats) -> Floats:
    """The least cost of one unit at each facility over open links, full or not; infinite if unreachable."""
    price = np.where(network.facilities.is_origin, 0.0, np.inf)
    return shortest_path_prices(price, network.links, unit_cost, network.links.capacity > 0)
