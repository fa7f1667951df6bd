"""A region as it is solved: every blank filled, every demand fitted, held as arrays.

Nothing here is changed in place; `dataclasses.replace` makes a variant that shares the other arrays.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

from bloodnet.model.arrays import Floats, Ints, Texts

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


@dataclass(frozen=True, eq=False)
class Facilities:
    id: Texts
    kind: Texts
    name: Texts  # the id, where no name was given
    latitude: Floats  # NaN where not given
    longitude: Floats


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


@dataclass(frozen=True, eq=False)
class DemandPoints:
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
class Network:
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
