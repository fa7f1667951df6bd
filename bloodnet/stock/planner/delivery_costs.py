"""What one product costs a hospital between two vans, apart from the vans themselves.

A van that comes every T days fills the shelf to S, the level of a newsvendor over those days:

    cycle(T) = lack(S, T) + holding × Σ over its nights (S − the demand so far) + T × outdating(S)
    lack(x, t) = Σ over groups (substitution × E(D_t − x)⁺) + max over pools (unserved × E(D_t − x)⁺)
                 + missed minimums

D_t is the demand of t days, and `unserved` is the cost of an urgent delivery, or else of a shortage. This is
coarser than the allocation, which has the supply plan's prices. It serves only to choose the days.

The axes are lane, group set and day. The lanes are the paid ones that usually supply a hospital.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.distributions import NegativeBinomial, days_on_shelf
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.group_sets import GroupSets, group_sets
from bloodnet.stock.planner.marginal_costs import stranding_cost
from bloodnet.stock.planner.params import (
    AMPLE_UNITS,
    LEVEL_HALVINGS,
    TAIL_DEVIATIONS,
    TINY,
    TRIP_DAYS,
    WAIT_GRID,
    Params,
)
from bloodnet.stock.planner.schedule import is_certain_collection
from bloodnet.stock.product_data import Lots, ProductData
from bloodnet.stock.sourcing import Sourcing


class _Cycles(NamedTuple):
    """For each of `Params.cycle_days`, on the last axis."""

    level: Floats  # [lane, set, cycle]
    held: Floats  # [lane, cycle]: the level of all groups together
    lack: Floats
    cost: Floats


@dataclass(frozen=True, eq=False)
class DeliveryCosts:
    data: ProductData
    sourcing: Sourcing
    lane: Ints  # positions among all the lanes
    coming: Floats  # [shelf, group, day]: what later firm orders bring, by the day on which they set out
    params: Params

    def cycle(self, days: Ints) -> Floats:
        """[lane, days]: cycle(T), for each T in `days`. It is infinite where the load would not fit."""
        grid = np.array(self.params.cycle_days)
        cost = (self._cycles.cost / grid) @ _weights(grid, days).T * days
        capacity = self.data.lanes.capacity(self.data.link_capacity, self.data.days)[self.lane].max(axis=1)
        load = np.minimum(self._use[:, None] * days, self._cycles.held @ _weights(grid, days).T)
        return np.where((load > self.params.fullest_van * capacity[:, None]) & (days > 1), np.inf, cost)

    def waiting(self, interval: Ints, lots: Lots, offered: Floats) -> Floats:
        """[lane, day]: what it costs to send the first van on that day, over cycles of `interval` days.

            waiting(t) = lack(x, t) − lack(S, T) × t / T − holding × t × (load + use × (t − T) / 2)

        This is the cost of t days from the stock x, which is in `lots`, less t average days of a cycle. If
        the supplier has `offered` less than S − x, only the lack that its load would mend is counted.
        """
        day, grid, donors = np.array(WAIT_GRID), np.array(self.params.cycle_days), self._sets.donors
        weights = _weights(grid, interval)
        level = np.einsum("vsc,vc->vs", self._cycles.level, weights)[..., None]
        usual_lack = (self._cycles.lack / grid * weights).sum(axis=1)[:, None]

        ahead = day + self._travel
        mean, variance = self._sets.patients @ self._group_demand_before(ahead)
        demand = NegativeBinomial(mean, variance)
        usable = self._usable_stock(lots, ahead) + self._firm_before(day)
        to_level = (level - donors @ lots.totals(self.data.shape)[self._shelf, :, None]).clip(0)
        stock, load = donors @ usable, np.minimum(to_level, donors @ offered[..., None])
        lack = self._lack(demand, stock)
        if (load < to_level).any():
            lack += self._lack(demand, stock + to_level) - self._lack(demand, stock + load)
        # Units that come later are no help to the patients before them.
        lack = np.maximum.accumulate(lack + self._missed_minimums(ahead - 1, usable, offered), axis=1)

        # Some patients are never stocked for, and on a busy day there are more of them.
        is_group, use = ~self._sets.is_pool, self._use[:, None]
        busy_days = (mean - mean[..., :1])[:, is_group].sum(axis=1) / use
        nights = day * (load[:, is_group].sum(axis=1) + use * (day - interval[:, None]) / 2)
        cost = lack - lack[:, :1] - usual_lack * busy_days - self.data.product.holding_cost * nights
        return np.asarray(cost @ _weights(day, np.arange(TRIP_DAYS)).T)

    @property
    def is_below_minimum(self) -> Flags:
        """[lane]: its hospital misses a minimum this morning, and its supplier has units that would count."""
        shelves, lots = self.data.shelves, self.data.stock
        is_there = lots.arrival <= _by_shelf(self.data, self._shelf, self._travel[:, 0])[lots.shelf]
        held = lots.only(is_there).totals(self.data.shape)[self._shelf] @ shelves.limit_groups.T
        can_help = self.offered_today @ shelves.limit_groups.T >= 1
        return np.asarray(((held.round() < shelves.minimum[self._shelf]) & can_help).any(axis=1))

    @cached_property
    def offered_today(self) -> Floats:
        return self.offered(self.data.stock.only(self.data.stock.is_on_hand))

    def offered(self, lots: Lots) -> Floats:
        """[lane, group]: what its supplier has of these lots, or can get at once by its usual ways."""
        data, lanes, routes = self.data, self.data.lanes, self.data.routes
        own = lots.totals(data.shape).clip(0)
        is_certain = is_certain_collection(data) & (routes.days == 0)
        collected = routes.capacity(data.link_capacity, 1)[is_certain].clip(max=AMPLE_UNITS)
        np.add.at(own, routes.target[is_certain], collected)
        at_once = (lanes.days == 0) & (lanes.capacity(data.link_capacity, 1)[:, 0] >= 1)
        at_once &= self.sourcing.is_usual_lane & ~self.sourcing.is_delivery
        offered = own
        for _ in range(len(self.sourcing.zones)):
            before, offered = offered, own.copy()
            np.add.at(offered, lanes.target[at_once], before[lanes.source[at_once]])
            if (offered == before).all():
                break
        return np.asarray(offered[lanes.source[self.lane]])

    @cached_property
    def _cycles(self) -> _Cycles:
        data, sets, params, groups = self.data, self._sets, self.params, self.data.shape[1]
        grid, holding = np.array(params.cycle_days), self.data.product.holding_cost
        average = np.array([data.demand.average, data.demand.average_variance])[:, self._shelf]
        daily = (average @ sets.patients.T)[..., None]
        life = np.maximum(
            np.round(params.delivered_life * data.product.shelf_life) - self._travel[:, None], 1
        )
        # No unit serves past its life.
        served_days = np.minimum(grid, life) + self._travel[..., None]
        demand, in_life = NegativeBinomial(*daily * served_days), NegativeBinomial(*daily * life)
        expiry_loss = np.full((data.shape[0], 1), self.sourcing.costs.unit + data.product.expiry_cost)
        at_stake = self.sourcing.overage_loss(expiry_loss)[self._shelf, None]

        # Bisect for the first unit that saves less than it costs.
        mean, deviation = daily[0] * served_days, np.sqrt(daily[1] * served_days)
        low = np.floor(mean - deviation).clip(0) * (mean > 1)
        high = np.ceil(mean + TAIL_DEVIATIONS * deviation)
        for _ in range(LEVEL_HALVINGS):
            middle = np.floor((low + high) / 2)
            expires = 1 - in_life.survival(middle)
            overage = np.minimum(grid, life) * (holding + at_stake * expires / days_on_shelf(expires, life))
            overage += stranding_cost(data, self.sourcing, (middle + 1) / (daily[0] + TINY), params)
            pays = self._lack_cost[..., None] * demand.survival(middle) > overage
            low, high = np.where(pays, middle + 1, low), np.where(pays, high, middle)
            low = np.minimum(low, high)

        # One more unit of the last resort counts in every pool.
        own, limits = high[:, :groups], data.shelves
        extra = (high - sets.donors @ own).max(axis=1)
        for_minimum = self._for_minimums(average[..., None] * (grid - 1))
        own = np.minimum(np.maximum(own, for_minimum[:, :-1]), limits.maximum[self._shelf, :-1, None])
        wanted = np.maximum(own.sum(axis=1) + extra, for_minimum[:, -1])
        held = np.minimum(wanted, limits.maximum[self._shelf, -1:])
        most = sets.donors @ np.minimum(limits.maximum[self._shelf, :-1, None], high.max(initial=0) + own)
        level = np.minimum(np.maximum(high, sets.donors @ own), most) * (held / (wanted + TINY))[:, None]

        after_life = self._lack_cost[..., None] * daily[0] * (grid - life).clip(0)
        lack = self._lack(demand, level) + after_life[:, ~sets.has_substitute].max(axis=1, initial=0)
        outdated = level - in_life.mean + in_life.mean_loss(level)
        outdating = (at_stake * outdated / life)[:, :groups].sum(axis=1) * np.minimum(grid, life[:, 0])
        nights = grid * (held - self._use[:, None] * (grid + 1) / 2).clip(0)
        return _Cycles(level, held, lack, lack + holding * nights + outdating)

    def _lack(self, demand: NegativeBinomial, stock: Floats) -> Floats:
        """[lane, day]"""
        cost, is_unserved = self._lack_cost[..., None] * demand.mean_loss(stock), ~self._sets.has_substitute
        return np.asarray(cost[:, ~is_unserved].sum(axis=1) + cost[:, is_unserved].max(axis=1))

    def _for_minimums(self, demand: Floats) -> Floats:
        """[lane, minimum, cycle]: the level that keeps each minimum, from the moments of the demand."""
        shelves = self.data.shelves
        mean, variance = shelves.limit_groups @ demand
        minimum = shelves.minimum[self._shelf, :, None]
        return np.asarray(
            (minimum + mean + self.params.minimum_stock_safety * np.sqrt(variance)) * (minimum > 0)
        )

    def _missed_minimums(self, days: Ints, stock: Floats, offered: Floats) -> Floats:
        """[lane, day]: what it costs, if the stock is expected to be below a minimum after so many days."""
        shelves = self.data.shelves
        if not (minimum := shelves.minimum[self._shelf, :, None]).any():
            return np.zeros(days.shape)
        counted, mean = shelves.limit_groups, self._group_demand_before(days.clip(0))[0]
        missed = (minimum - counted @ (stock - mean)).clip(0) * (minimum > 0) * (days >= 0)[:, None]
        cost = self.params.minimum_stock_priority * self.sourcing.costs.scale
        return np.asarray(cost * np.minimum(missed, counted @ offered[..., None]).sum(axis=1))

    def _usable_stock(self, lots: Lots, days: Ints) -> Floats:
        """[lane, group, day]: the units that can be used in so many days, oldest first, at the mean demand.

        usable = min over l of (the demand of the first l days + the units that outlast them) − those to come
        """
        longest = int(days.max(initial=0)) + 1

        def units_past(day: Ints) -> Floats:
            """[lane, group, l]: of the lots whose `day` is over l."""
            by_day = lots.units_by(np.minimum(day, longest), (*self.data.shape, longest + 1))[self._shelf]
            return np.asarray(by_day[..., :0:-1].cumsum(axis=-1)[..., ::-1])

        outlasting, to_come = units_past(lots.life), units_past(lots.arrival)
        mean = self._group_demand_before(np.tile(np.arange(longest), (len(self.lane), 1)))[0]
        usable = (np.minimum.accumulate(mean + outlasting, axis=-1) - to_come).clip(0)
        return np.take_along_axis(usable, (days - 1).clip(0)[:, None], axis=-1)

    def _firm_before(self, day: Ints) -> Floats:
        """[lane, group, day]: what later firm orders bring, of those that set out before each day."""
        firm = self.coming[self._shelf]
        return np.asarray((firm.cumsum(axis=-1) - firm)[..., day])

    @cached_property
    def _lack_cost(self) -> Floats:
        """[lane, set]: of a patient whom the set cannot serve."""
        data, costs, urgent = self.data, self.sourcing.costs, self.sourcing.urgent
        # A store with under a day's stock may not answer. If it is the van's own, the van is empty too.
        held = data.stock.only(data.stock.is_on_hand).totals(data.shape).sum(axis=1)
        source, is_low = urgent.source[self._shelf], held < self.sourcing.zones.downstream(data.demand.weight)
        can_fetch = (source != NONE) & (~is_low[source] | (source == data.lanes.source[self.lane]))
        unserved = np.where(
            can_fetch, urgent.cost[self._shelf], data.shelves.shortage_penalty[self._shelf] - costs.unit
        )
        unserved = (unserved - costs.delivery[self._shelf]).clip(0)[:, None]
        substitution = data.product.substitution_penalty
        return np.where(self._sets.has_substitute, np.minimum(substitution, unserved), unserved)

    def _group_demand_before(self, days: Ints) -> Floats:
        """[mean and variance, lane, group, day], where `days` is [lane, day]."""
        moments = self.data.demand.before(_by_shelf(self.data, self._shelf, days)[:, None])
        return np.array(moments)[:, self._shelf]

    @cached_property
    def _sets(self) -> GroupSets:
        return group_sets(self.data.compatibility)

    @property
    def _shelf(self) -> Ints:
        return np.asarray(self.data.lanes.target[self.lane])

    @property
    def _travel(self) -> Ints:
        """[lane, 1]"""
        return np.asarray(self.data.lanes.days[self.lane, None])

    @property
    def _use(self) -> Floats:
        return self.data.demand.weight[self._shelf]


def _by_shelf(data: ProductData, shelf: Ints, by_lane: Ints) -> Ints:
    values: Ints = np.zeros((data.shape[0], *by_lane.shape[1:]), int)
    values[shelf] = by_lane
    return values


def _weights(grid: Ints, points: Ints) -> Floats:
    """[point, grid]: of linear interpolation.

    >>> _weights(np.array([1, 3]), np.array([2, 9])).tolist()
    [[0.5, 0.5], [0.0, 1.0]]
    """
    return np.column_stack([np.interp(points, grid, row) for row in np.eye(len(grid))])
