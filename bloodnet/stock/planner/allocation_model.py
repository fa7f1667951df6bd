"""The core of the allocation program: what each of its blocks reads, and attaches to."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints, sums_at
from bloodnet.stock.distributions import NegativeBinomial
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.lp import Program
from bloodnet.stock.planner.marginal_costs import CostBasis, band_of
from bloodnet.stock.planner.params import TINY
from bloodnet.stock.product_data import Lots, ProductData


@dataclass(frozen=True, eq=False)
class AllocationModel(CostBasis):
    """One product's allocation program, and what each `define_…` function reads to add its block."""

    program: Program
    lots: Lots  # those that are there before their shelf's next van

    @property
    def protection_interval(self) -> Ints:
        """[shelf]: how long this morning's stock must last."""
        return self.schedule.protection_interval[:, 0]

    def by_band(self, chosen: Flags) -> Floats:
        """[shelf, group, band]: the units of the chosen lots."""
        lots = self.lots.only(chosen)
        return lots.units_by(band_of(self.bands, lots.life), (*self.data.shape, len(self.bands)))

    @cached_property
    def stock(self) -> Floats:
        """[shelf, group, band]: all the lots, in whole units."""
        return np.round(self.by_band(self.lots.arrival >= 0))

    @cached_property
    def lives(self) -> Ints:
        """[band]: its units' mean days of life."""
        band, units = band_of(self.bands, self.lots.life), self.lots.units.clip(0)
        total, count = (sums_at(band, each, len(self.bands)) for each in (units * self.lots.life, units))
        return np.where(count > 0, np.round(total / (count + TINY)), self.bands).astype(int)


class Shipments(NamedTuple):
    units: Ints  # variables, [lane, group, band]
    cost: Floats  # [lane]


def pools(data: ProductData) -> tuple[Floats, Floats]:
    donors, patients, _ = data.compatibility.pools()
    return donors.astype(float), patients.astype(float)


def protected_demand(
    model: AllocationModel, days: Ints, donors: Floats, patients: Floats
) -> tuple[Floats, Floats]:
    """The mean and variance, [shelf, pool], of the demand on so many days that a shipment could still meet.

    What goes short before the usual van arrives is lost, and leaves nothing to make up.
    """
    demand, travel_days = model.data.demand, model.schedule.travel_days
    mean, variance = (moment[..., 0] @ patients.T for moment in demand.before(days[:, None, None]))
    if not travel_days.any():
        return mean, variance
    until_van = np.where(travel_days < days, travel_days, 0)[:, None, None]
    early = NegativeBinomial(*(moment[..., 0] @ patients.T for moment in demand.before(until_van)))
    lost = early.loss(model.stock.sum(axis=-1) @ donors.T)[0]
    share = (1 - lost / (mean + TINY)).clip(0)
    return mean * share, variance * share


def shortage_saved(model: AllocationModel) -> Floats:
    """[shelf, pool]: what it saves when a patient does not go short."""
    data, params, costs = model.data, model.params, model.sourcing.costs
    donors, mix = pools(data)[0], data.donor_share + TINY
    penalty = np.maximum(data.shelves.shortage_penalty - costs.delivery, 0)[:, None]
    # A patient who goes short leaves a unit for another day. Today's patient still comes first.
    unit_price = model.prices.fresh @ (donors * mix).T / (donors @ mix)
    short = np.maximum(penalty - unit_price, penalty * params.least_penalty_saved)
    urgent = model.sourcing.urgent
    return np.where(
        (urgent.source == NONE)[:, None],
        short,
        (urgent.cost - costs.delivery).clip(0)[:, None],
    )


def add_net_shipments(
    model: AllocationModel, shipments: Shipments, rows: Ints, counted: Floats, arrives: Flags, weight: Floats
) -> None:
    """To each of the rows, [shelf, set], add what arrives less what leaves of the groups that it counts.

    `counted` is [set, group], `arrives` is [lane], and `weight` is [shelf, band].
    """
    sets, group = np.nonzero(counted)
    for shelf, sign in ((model.data.lanes.target, arrives), (model.data.lanes.source, -1)):
        factor = (weight[shelf].T * sign).T
        model.program.add(rows[shelf][:, sets, None], shipments.units[:, group], factor[:, None])
