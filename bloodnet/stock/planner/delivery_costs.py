"""What one product costs a hospital between two vans, apart from the vans themselves.

A van that comes every T days fills the shelf to S, the level of a newsvendor over those days:

    cycle(T) = lack(S, T) + holding × Σ over its nights (S − the demand so far) + T × outdating(S)
    lack(x, t) = Σ over groups (substitution × E(D_t − x)⁺) + max over pools (unserved × E(D_t − x)⁺)
                 + missed minimums

D_t is the demand of t days, and `unserved` is the cost of an urgent delivery, or else of a shortage. This is
coarser than the allocation, which has the supply plan's prices. It serves only to choose the days.

The axes are van, group set and day. A *van* is a usual lane to a hospital.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.distributions import NegativeBinomial, days_on_shelf
from bloodnet.stock.planner.group_sets import GroupSets, group_sets
from bloodnet.stock.planner.params import LEVEL_HALVINGS, TAIL_DEVIATIONS, TINY, Params
from bloodnet.stock.product_data import ProductData
from bloodnet.stock.sourcing import Sourcing


class _Cycles(NamedTuple):
    """For each of `Params.cycle_days`, on the last axis."""

    level: Floats  # [van, set, cycle]
    held: Floats  # [van, cycle]: the level of all groups together
    lack: Floats
    cost: Floats


@dataclass(frozen=True, eq=False)
class DeliveryCosts:
    data: ProductData
    sourcing: Sourcing
    lane: Ints  # [van]
    coming: Floats  # [shelf, group, day]: what later firm orders bring, by the day on which they set out
    params: Params

    def cycle(self, days: Ints) -> Floats:
        """[van, days]: cycle(T), for each T in `days`. It is infinite where the load would not fit."""
        grid = np.array(self.params.cycle_days)
        cost = (self._cycles.cost / grid) @ _weights(grid, days).T * days
        capacity = self.data.lanes.capacity(self.data.link_capacity, self.data.days)[self.lane].max(axis=1)
        load = np.minimum(self._use[:, None] * days, self._cycles.held @ _weights(grid, days).T)
        return np.where((load > self.params.fullest_van * capacity[:, None]) & (days > 1), np.inf, cost)

    def waiting(self, interval: Ints, days: int) -> Floats:
        """[van, day]: what it costs to send the first van on that day, over cycles of `interval` days.

            waiting(t) = lack(x, t) − lack(S, T) × t / T − holding × t × ((S − x)⁺ + use × (t − T) / 2)

        This is the cost of t days from the stock x, less t average days of a cycle. What the supplier could
        not send is counted as if it were there, as a van would not mend that lack.
        """
        day, grid = np.arange(days), np.array(self.params.cycle_days)
        weights = _weights(grid, interval)
        level = np.einsum("vsc,vc->vs", self._cycles.level, weights)
        usual_lack = (self._cycles.lack / grid * weights).sum(axis=1)[:, None]

        ahead = day + self._travel
        mean, variance = self._demand_before(ahead)
        stock = self._sets.donors @ self._usable_stock(ahead)
        on_shelf = self._sets.donors @ self.data.stock.totals(self.data.shape)[self._shelf, :, None]
        wanted = (level[..., None] - on_shelf).clip(0)
        lacking = (wanted - self._sets.donors @ self._offered).clip(0)
        lack = self._lack(NegativeBinomial(mean, variance), stock + lacking)
        lack += self._missed_minimums(ahead - 1, stock[:, : self.data.shape[1]])
        load = (wanted - lacking)[:, ~self._sets.is_pool].sum(axis=1)
        # Some patients are never stocked for, and on a busy day there are more of them.
        busy_days = (mean - mean[..., :1])[:, ~self._sets.is_pool].sum(axis=1) / self._use[:, None]
        kept = day * (load + self._use[:, None] * (day - interval[:, None]) / 2)
        return np.asarray(lack - lack[:, :1] - usual_lack * busy_days - self.data.product.holding_cost * kept)

    @property
    def is_below_minimum(self) -> Flags:
        """[van]: its hospital misses a minimum this morning, and its supplier has units that would count."""
        shelves, lots = self.data.shelves, self.data.stock
        is_there = lots.arrival <= _by_shelf(self.data, self._shelf, self._travel[:, 0])[lots.shelf]
        held = lots.only(is_there).totals(self.data.shape)[self._shelf] @ shelves.minimum_groups.T
        can_help = self._offered[..., 0] @ shelves.minimum_groups.T >= 1
        return np.asarray(((held.round() < shelves.minimum[self._shelf]) & can_help).any(axis=1))

    @cached_property
    def _cycles(self) -> _Cycles:
        data, sets, params, groups = self.data, self._sets, self.params, self.data.shape[1]
        grid, holding = np.array(params.cycle_days), self.data.product.holding_cost
        average = np.array([data.demand.average, data.demand.average_variance])[:, self._shelf]
        daily = (average @ sets.patients.T)[..., None]
        life = np.maximum(np.round(params.delivered_life * data.product.shelf_life) - self._travel, 1)[
            ..., None
        ]
        # No unit serves past its life.
        served_days = np.minimum(grid, life) + self._travel[..., None]
        demand, in_life = NegativeBinomial(*daily * served_days), NegativeBinomial(*daily * life)
        expiry_loss = np.full((data.shape[0], 1), self.sourcing.costs.unit + data.product.expiry_cost)
        at_stake = self.sourcing.overage_loss(expiry_loss, params)[self._shelf, None]

        # Bisect for the first unit that saves less than it costs.
        mean, deviation = daily[0] * served_days, np.sqrt(daily[1] * served_days)
        low, high = (
            np.floor(mean - deviation).clip(0) * (mean > 1),
            np.ceil(mean + TAIL_DEVIATIONS * deviation),
        )
        for _ in range(LEVEL_HALVINGS):
            middle = np.floor((low + high) / 2)
            expires = 1 - in_life.survival(middle)
            overage = np.minimum(grid, life) * (holding + at_stake * expires / days_on_shelf(expires, life))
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
        lack = self._lack(demand, level) + after_life[:, sets.is_last_resort].max(axis=1, initial=0)
        outdated = level - in_life.mean + in_life.loss(level)[0]
        outdating = (at_stake * outdated / life)[:, :groups].sum(axis=1) * np.minimum(grid, life[:, 0])
        kept = grid * (held - self._use[:, None] * (grid + 1) / 2).clip(0)
        return _Cycles(level, held, lack, lack + holding * kept + outdating)

    def _lack(self, demand: NegativeBinomial, stock: Floats) -> Floats:
        """[van, day]"""
        cost, is_unserved = self._lack_cost[..., None] * demand.loss(stock)[0], self._sets.is_last_resort
        return np.asarray(cost[:, ~is_unserved].sum(axis=1) + cost[:, is_unserved].max(axis=1))

    def _for_minimums(self, demand: Floats) -> Floats:
        """[van, minimum, cycle]: the level that keeps each minimum, from the moments of the demand."""
        shelves = self.data.shelves
        mean, variance = shelves.minimum_groups @ demand
        minimum = shelves.minimum[self._shelf, :, None]
        return np.asarray(
            (minimum + mean + self.params.minimum_stock_safety * np.sqrt(variance)) * (minimum > 0)
        )

    def _missed_minimums(self, days: Ints, stock: Floats) -> Floats:
        """[van, day]: what it costs, if the stock is expected to be below a minimum after so many days."""
        shelves = self.data.shelves
        if not (minimum := shelves.minimum[self._shelf, :, None]).any():
            return np.zeros(days.shape)
        counted, mean = shelves.minimum_groups, self._group_demand_before(days.clip(0))[0]
        missed = (minimum - counted @ (stock - mean)).clip(0) * (minimum > 0) * (days >= 0)[:, None]
        cost = self.params.minimum_stock_priority * self.sourcing.costs.scale
        return np.asarray(cost * np.minimum(missed, counted @ self._offered).sum(axis=1))

    def _usable_stock(self, days: Ints) -> Floats:
        """[van, group, day]: the units that can be used in so many days, oldest first, at the mean demand.

        usable = min over l of (the demand of the first l days + the units that outlast them)
        """
        data, longest = self.data, int(days.max(initial=0)) + 1
        by_life = data.stock.units_by(np.minimum(data.stock.life, longest), (*data.shape, longest + 1))
        outlasting = by_life[self._shelf, :, :0:-1].cumsum(axis=-1)[..., ::-1]
        mean = self._group_demand_before(np.tile(np.arange(longest), (len(self.lane), 1)))[0]
        usable = np.minimum.accumulate(mean + outlasting, axis=-1)
        usable = np.take_along_axis(usable, (days - 1).clip(0)[:, None], axis=-1)
        firm = self.coming[self._shelf, :, : days.shape[1]]
        return np.asarray(usable + firm.cumsum(axis=-1) - firm)

    @cached_property
    def _offered(self) -> Floats:
        """[van, group, 1]: what its supplier has this morning, or can get at once from another store."""
        data, lanes = self.data, self.data.lanes
        on_hand = data.stock.only(data.stock.is_on_hand).totals(data.shape)
        at_once = (lanes.days == 0) & (lanes.capacity(data.link_capacity, 1)[:, 0] >= 1)
        at_once &= self.sourcing.is_usual_lane
        offered = on_hand.copy()
        np.add.at(offered, lanes.target[at_once], on_hand[lanes.source[at_once]])
        is_collected_at_once = np.isin(np.arange(len(offered)), data.routes.target[data.routes.days == 0])
        offered[is_collected_at_once] += data.demand.average.sum(axis=0) * self.params.cycle_days[-1]
        return offered[lanes.source[self.lane], :, None]

    @cached_property
    def _lack_cost(self) -> Floats:
        """[van, set]: of a patient whom the set cannot serve."""
        data, costs = self.data, self.sourcing.costs
        short = (data.shelves.shortage_penalty - costs.unit).clip(0)
        unserved = (self.sourcing.urgent.or_else(short) - costs.delivery).clip(0)[self._shelf, None]
        substitution = data.product.substitution_penalty + self.params.substitute_scarcity * costs.scale
        return np.where(self._sets.has_substitute, np.minimum(substitution, unserved), unserved)

    def _group_demand_before(self, days: Ints) -> Floats:
        """[mean and variance, van, group, day], where `days` is [van, day]."""
        moments = self.data.demand.before(_by_shelf(self.data, self._shelf, days)[:, None])
        return np.array(moments)[:, self._shelf]

    def _demand_before(self, days: Ints) -> Floats:
        return np.asarray(self._sets.patients @ self._group_demand_before(days))

    @cached_property
    def _sets(self) -> GroupSets:
        return group_sets(self.data.compatibility)

    @property
    def _shelf(self) -> Ints:
        return self.data.lanes.target[self.lane]

    @property
    def _travel(self) -> Ints:
        """[van, 1]"""
        return np.asarray(self.data.lanes.days[self.lane, None])

    @property
    def _use(self) -> Floats:
        return self.data.demand.weight[self._shelf]


def _by_shelf(data: ProductData, shelf: Ints, by_van: Ints) -> Ints:
    values: Ints = np.zeros((data.shape[0], *by_van.shape[1:]), int)
    values[shelf] = by_van
    return values


def _weights(grid: Ints, points: Ints) -> Floats:
    """[point, grid]: of linear interpolation.

    >>> _weights(np.array([1, 3]), np.array([2, 9])).tolist()
    [[0.5, 0.5], [0.0, 1.0]]
    """
    return np.column_stack([np.interp(points, grid, row) for row in np.eye(len(grid))])
