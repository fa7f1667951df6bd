"""Marginal costs by sampling today's demand, for the hospitals where units may be wasted.

A patient gets a substitute only when their own group has run out. So sending fewer units of one group lets
another group's old units be used. A unit's cost then depends on the whole shelf, which the formulas of
marginal_costs.py leave out. Here it is measured, by changing one group at a time.
"""

from typing import Any

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.distributions import sample_scenarios
from bloodnet.stock.planner.marginal_costs import CostBasis, MarginalCosts
from bloodnet.stock.planner.params import SAMPLED_COST_SHELVES_A_BATCH


def shelves_with_waste(basis: CostBasis, costs: MarginalCosts, placed: Floats) -> Ints:
    """Those with a daily van, whose units that could stand in would lose more than substitutions cost.

    `placed` is the units in each segment of each queue, [shelf, group, segment, band].
    """
    data = basis.data
    may_stand_in = data.compatibility.may_receive.sum(axis=0) > 1
    gain = (costs.overage - data.product.substitution_penalty).clip(0)
    waste = (placed * costs.unused[..., None] * gain).sum(axis=(2, 3)) @ may_stand_in
    is_wasteful = waste > basis.params.least_waste_sampled * basis.sourcing.costs.scale
    has_daily_van = basis.schedule.protection_interval[:, 0] == 1
    return np.flatnonzero(data.shelves.has_patients & is_wasteful & has_daily_van)


def sampled_costs(basis: CostBasis, costs: MarginalCosts, placed: Floats, shelves: Ints) -> Floats:
    """The cost of each segment at these shelves, if their other groups stay as `placed`."""
    overage, total = costs.overage, costs.total
    batches = np.array_split(shelves, -(-len(shelves) // SAMPLED_COST_SHELVES_A_BATCH))
    for shelf in batches:
        start = costs.start[shelf]
        slope, unused = _sample(basis, shelf, start, overage[shelf], placed[shelf])
        unused = np.minimum(unused, basis.params.most_sampled_ratio * costs.unused[shelf, :, :-1])
        total[shelf, :, :-1] = overage[shelf, :, :-1] * unused[..., None] + slope[..., None]
        total[shelf, :, -1] += np.maximum(total[shelf, :, -2] - total[shelf, :, -1], 0)
    return total[shelves]


def _sample(
    basis: CostBasis, shelf: Ints, start: Floats, overage: Floats, placed: Floats
) -> tuple[Floats, Floats]:
    """For each segment but the last: what a unit adds to the other costs, and the chance that it is left."""
    data = basis.data
    queue = placed.sum(axis=2).cumsum(axis=-1).round()  # [shelf, group, band]: the units up to each band
    count, is_changed = queue[..., -1].astype(np.int32), np.eye(data.shape[1], dtype=bool)

    # [shelf, group, n]: the overage that is saved if a group's first n units are used.
    place = np.arange(count.max() + 1)
    segment = (start[..., None, 1:] <= place[:, None]).sum(axis=-1)
    band = (queue[..., None, :-1] <= place[:, None]).sum(axis=-1)
    row, group = np.arange(len(shelf))[:, None, None], np.arange(data.shape[1])[:, None]
    each = overage[row, group, segment, band]
    saved = each.cumsum(axis=-1) - each

    # The axes are [shelf, changed group, its count, scenario, group].
    mean, variance = data.demand.mean[shelf, :, 0], data.demand.variance[shelf, :, 0]
    demand: Any = sample_scenarios(mean, variance, basis.params.waste_scenarios).astype(np.int32)  # for speed
    on_hand = np.where(is_changed[:, None], start[..., None].astype(np.int32), count[:, None, None])
    issued = data.compatibility.issue(on_hand[..., None, :], demand[:, None, None])
    of_others = np.minimum(issued.taken, count[:, None, None, None])
    others_saved = saved[row[..., None, None], group[:, 0], of_others].mean(axis=3) * ~is_changed[:, None]
    taken, substituted, short = (units.mean(axis=3) for units in issued)
    penalties = data.product.substitution_penalty * (substituted + short)
    cost = (penalties + basis.prices.fresh[shelf, None, None] * (taken + short) - others_saved).sum(axis=-1)

    width = np.diff(start)
    used = np.diff((taken * is_changed[:, None]).sum(axis=-1)) / width
    return np.diff(_lower_hull(start, cost)) / width, 1 - used


def _lower_hull(x: Floats, y: Floats) -> Floats:
    """The highest convex curve under the points on the last axis, since a program fills cheap segments first.

    >>> _lower_hull(np.arange(4.0), np.array([3.0, 3.0, 1.0, 1.0])).tolist()
    [3.0, 2.0, 1.0, 1.0]
    """
    hull = y.copy()
    for left in range(x.shape[-1] - 2):
        slopes = (y[..., left + 1 :] - y[..., left, None]) / (x[..., left + 1 :] - x[..., left, None])
        least = np.minimum.accumulate(slopes[..., ::-1], axis=-1)[..., ::-1]
        chord = y[..., left, None] + least * (x[..., left + 1 :] - x[..., left, None])
        hull[..., left + 1 :] = np.minimum(hull[..., left + 1 :], chord)
    return hull
