"""Builds one product's allocation program (allocation.py), and keeps it while its answer is revised."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints, Texts
from bloodnet.stock.distributions import NegativeBinomial
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.allocation import (
    ShortagePieces,
    count_queues,
    define_minimum_stock,
    define_most_usable,
    define_planned_transfers,
    define_queues,
    define_shipments,
    define_shortage,
)
from bloodnet.stock.planner.allocation_model import (
    AllocationModel,
    pools,
    protected_demand,
)
from bloodnet.stock.planner.firm_allocation import (
    define_firm_orders,
    define_firm_reserve,
    with_small_firm_vans,
)
from bloodnet.stock.planner.lp import Program
from bloodnet.stock.planner.marginal_costs import (
    band_of,
    shadow_prices,
)
from bloodnet.stock.planner.maximum_stock import define_maximum_stock
from bloodnet.stock.planner.params import Params
from bloodnet.stock.planner.reasons import Causes, find_reasons
from bloodnet.stock.planner.sampled_costs import sampled_costs, shelves_with_waste
from bloodnet.stock.planner.schedule import Schedule
from bloodnet.stock.planner.supply import SupplyPlan
from bloodnet.stock.planner.urgent_reserve import Reserve, define_reserve, reserve_values
from bloodnet.stock.product_data import Lots


class Allocation(NamedTuple):
    shipped: Floats  # [lane, group, band], nearly all in whole units
    bands: Ints  # the fewest days of life in each band
    reasons: Texts  # [lane, group, band]
    last_unit_cost: Floats  # [shelf, group, band]: of a unit at the back of the queue


class Allocator:
    """One product's program. It is solved when it is made, and again when extra_trips.py changes it.

    `lots` includes today's collections, and `residual_capacity` is what they leave of each [link, day].
    """

    def __init__(
        self, schedule: Schedule, supply: SupplyPlan, lots: Lots, residual_capacity: Floats, params: Params
    ) -> None:
        prices, self._transfers = shadow_prices(schedule, supply, params), supply.transfers
        schedule, all_lots = with_small_firm_vans(schedule, lots)
        schedule = _within_life(schedule, all_lots)
        soon = all_lots.only(all_lots.arrival < schedule.protection_interval[all_lots.shelf, 0])
        all_bands = np.array(params.life_bands)
        bands = np.unique(all_bands[band_of(all_bands, np.append(soon.life, prices.fresh_life))])
        program = Program("Planning shipments", schedule.sourcing.costs.scale)
        self.model = model = AllocationModel(schedule, prices, bands, params, program, soon)

        # Of equally good plans, the one that is found depends on this order.
        self._shipments = shipments = define_shipments(model, residual_capacity, supply.transfers.cluster)
        shortage = define_shortage(model, shipments)
        self._costs, self._placed = costs, placed = define_queues(model, shipments, shortage.most_useful)
        count_queues(model, shortage, costs, placed)
        define_most_usable(model, shipments)
        self._missed_minimum = define_minimum_stock(model, shipments)
        define_maximum_stock(model, shipments, lots)
        define_planned_transfers(model, shipments, supply.transfers)
        define_firm_orders(model, shipments)
        define_firm_reserve(model, shipments, all_lots)
        reserve = define_reserve(model, shipments) if (model.sourcing.urgent.source != NONE).any() else None

        self._values, self._placed_cost = program.solve().values, costs.total
        self._surcharge, self._is_changed = np.zeros(len(model.data.lanes)), False
        if reserve:
            self._weigh_urgent_calls(reserve, shortage)
        if len(shelves := shelves_with_waste(model, costs, self.values[placed])):
            self._placed_cost[shelves] = sampled_costs(model, costs, self.values[placed], shelves)
            self._change_costs(placed[shelves], self._placed_cost[shelves])

    @property
    def values(self) -> Floats:
        if self._is_changed:
            self._values, self._is_changed = self.model.program.solve_again().values, False
        return self._values

    @property
    def shipped(self) -> Floats:
        """[lane, group, band]"""
        return self.values[self._shipments.units]

    @property
    def load(self) -> Floats:
        """[lane]"""
        return np.asarray(self.shipped.sum(axis=(1, 2)))

    @property
    def is_planned(self) -> Flags:
        return self.model.schedule.is_planned

    def close(self, is_closed: Flags) -> None:
        """Send nothing on these lines, [lane, group]."""
        is_closed = np.broadcast_to(is_closed, self._shipments.units.shape[:2])
        if is_closed.any():
            variables = self._shipments.units[is_closed]
            self.model.program.fix_at_zero(variables)
            self._is_changed |= bool(self._values[variables].any())

    def surcharge(self, by_lane: Floats) -> None:
        """Add this to the cost of a unit, in place of any earlier surcharge."""
        if len(lane := np.flatnonzero(by_lane != self._surcharge)):
            self._change_costs(
                self._shipments.units[lane], (self._shipments.cost + by_lane)[lane, None, None]
            )
        self._surcharge = by_lane

    def allocation(self, explain: bool) -> Allocation:
        shipped, placed_cost = self.shipped, self._placed_cost
        causes = Causes(self._missed_minimum, self._placed, placed_cost, self._transfers)
        last_place = self.values[self._placed].sum(axis=(2, 3))[..., None] - 0.5
        last_segment = (self._costs.start[..., 1:] <= last_place).sum(axis=-1)[..., None, None]
        last_unit_cost = np.take_along_axis(placed_cost, last_segment, axis=2)[:, :, 0]
        reasons = np.full(shipped.shape, "", object)
        if explain:
            reasons = find_reasons(self.model, self._shipments, causes, shipped)
        return Allocation(shipped, self.model.bands, reasons, last_unit_cost)

    def _weigh_urgent_calls(self, reserve: Reserve, shortage: ShortagePieces) -> None:
        """At the calls that the first answer leaves: see urgent_reserve.py."""
        model = self.model
        saved, lost = reserve_values(model, reserve, self.values[self._placed].sum(axis=(2, 3)))
        self._change_costs(reserve.pieces, -saved)
        soon = NegativeBinomial(
            *(each[..., None] for each in protected_demand(model, reserve.days, *pools(model.data)))
        )
        added = lost[..., None] * soon.survival(shortage.ahead) * shortage.fairness
        self._change_costs(shortage.pieces, -shortage.value - added)

    def _change_costs(self, variables: Ints, cost: Floats) -> None:
        self.model.program.change_costs(variables, cost)
        self._is_changed = True


def _within_life(schedule: Schedule, lots: Lots) -> Schedule:
    """A shelf is stocked for no longer than the freshest unit that it has, or could be sent, will last."""
    lanes, life = schedule.data.lanes, np.zeros(schedule.data.shape[0], int)
    np.maximum.at(life, lots.shelf, lots.life * (lots.arrival == 0))
    runs, before = schedule.lane_capacity[:, 0] >= 1, life - 1
    while not np.array_equal(life, before):
        before = life.copy()
        np.maximum.at(life, lanes.target[runs], before[lanes.source[runs]])
    longest = np.maximum(life, schedule.travel_days + 1)[:, None]
    return replace(schedule, protection_interval=np.minimum(schedule.protection_interval, longest))
