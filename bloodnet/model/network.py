"""A region as it is solved: every blank filled, every demand fitted, held as arrays.

Nothing here is changed in place; `dataclasses.replace` makes a variant that shares the other arrays.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from bloodnet.model.arrays import Flags, Floats, Ints, Texts
from bloodnet.model.costs import LinkCosts

if TYPE_CHECKING:
    import networkx as nx

    from bloodnet.model.demand import Demand

KINDS = (
    "origin",
    "collection_site",
    "blood_center",
    "component_lab",
    "storage_facility",
    "distribution_center",
    "demand_point",
)

# The fields of Links that hold the input columns of the same names.
LINK_NUMBERS = (
    "multiplier",
    "capacity",
    "cost_linear",
    "cost_quadratic",
    "cost_power",
    "cost_exponent",
    "discard_per_wasted_unit",
    "discard_linear",
    "discard_quadratic",
    "risk_linear",
    "risk_quadratic",
)

SettingValue = str | int | float


class PicklesFields:
    """A dataclass that leaves its cached properties out of its pickle."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}


@dataclass(frozen=True, eq=False)
class Facilities(PicklesFields):
    id: Texts
    kind: Texts
    name: Texts  # the id, where no name was given
    latitude: Floats  # NaN where not given
    longitude: Floats

    @cached_property
    def is_origin(self) -> Flags:
        is_origin: Flags = self.kind == "origin"
        return is_origin


@dataclass(frozen=True, eq=False)
class Links:
    id: Texts
    tail: Ints  # positions in Facilities
    head: Ints
    multiplier: Floats
    capacity: Floats  # infinite where there is no limit
    cost_linear: Floats
    cost_quadratic: Floats
    cost_power: Floats
    cost_exponent: Floats  # 1 where there is no power cost
    discard_per_wasted_unit: Floats
    discard_linear: Floats
    discard_quadratic: Floats
    risk_linear: Floats
    risk_quadratic: Floats

    def price_difference(self, price: Floats) -> Floats:
        """What a unit that enters each link is worth at its head, less its price at its tail."""
        return self.multiplier * price[self.head] - price[self.tail]


@dataclass(frozen=True, eq=False)
class DemandPoints(PicklesFields):
    """Penalties and demand, with `demand_scale` already applied.

    A uniform demand lies in [low, high], and low = high is a known demand. Any other distribution is
    defined by its sorted `sample` of at least two distinct values; low and high are then the sample's ends.
    """

    facility: Ints  # positions in Facilities
    shortage_penalty: Floats
    surplus_penalty: Floats
    distribution: Texts
    low: Floats
    high: Floats
    sample: tuple[Floats, ...]  # empty arrays for uniform demands
    observations: Ints  # how many periods were fitted; 0 where the bounds were typed

    @cached_property
    def demand(self) -> Demand:
        from bloodnet.model.demand import Demand  # brings in scipy, which reading a region does not need

        return Demand(self)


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
class Network(PicklesFields):
    name: str
    facilities: Facilities
    links: Links
    demand_points: DemandPoints
    risk_aversion: float = 1.0
    # How the numbers above came about. The solvers read none of this.
    period: str = "day"
    as_of: dt.date | None = None
    settings: Mapping[str, SettingValue] = field(default_factory=dict)  # all in force, defaults included
    link_fits: tuple[LinkFit, ...] = ()
    warnings: tuple[str, ...] = ()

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

    def to_networkx(self) -> nx.MultiDiGraph[str]:
        """Facilities by id and links keyed by id, with their inputs as attributes that GraphML accepts."""
        from bloodnet.model.graph import to_networkx

        return to_networkx(self, {}, {})
