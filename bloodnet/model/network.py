"""A region as it is solved: every blank filled, every demand fitted, held as arrays.

Nothing here is changed in place; `dataclasses.replace` makes a variant that shares the other arrays.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from bloodnet.findings import Finding, HasFindings
from bloodnet.model.arrays import Columns, Flags, Floats, NetworkTable, PicklesFields, Texts
from bloodnet.model.demand import Demand, DemandPoints
from bloodnet.model.graph import to_networkx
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
