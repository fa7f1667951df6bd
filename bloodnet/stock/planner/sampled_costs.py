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
    count, is_changed = queue[..., -1], np.eye(data.shape[1], dtype=bool)

    # The axes are [shelf, changed group, its count, scenario, group].
    mean, variance = data.demand.mean[shelf, :, 0], data.demand.variance[shelf, :, 0]
    demand = sample_scenarios(mean, variance, basis.params.waste_scenarios)
    on_hand = np.where(is_changed[:, None], start[..., None], count[:, None, None])
    whole: Any = np.int32 if max(on_hand.max(), demand.max()) <= np.iinfo(np.int32).max else int  # for speed
    issued = data.compatibility.issue(
        on_hand[..., None, :].astype(whole), demand[:, None, None].astype(whole)
    )
    of_others = np.minimum(issued.taken, count[:, None, None, None])
    others_saved = _overage_saved(of_others, start, queue, overage).mean(axis=3) * ~is_changed[:, None]
    taken, substituted, short = (units.mean(axis=3) for units in issued)
    penalties = data.product.substitution_penalty * (substituted + short)
    cost = (penalties + basis.prices.fresh[shelf, None, None] * (taken + short) - others_saved).sum(axis=-1)

    width = np.diff(start)
    used = np.diff((taken * is_changed[:, None]).sum(axis=-1)) / width
    return np.diff(_lower_hull(start, cost)) / width, 1 - used


def _overage_saved(used: Floats, start: Floats, queue: Floats, overage: Floats) -> Floats:
    """The overage of each group's first so many units. `used` and the result are [shelf, ..., group].

    A unit's overage changes only where a segment or a band begins, so the total is straight between those.

    >>> start, queue, overage = np.array([[[0, 2]]]), np.array([[[1, 9]]]), np.array([[[[1, 10], [0, 100]]]])
    >>> _overage_saved(np.array([[[1], [2], [4]]]), start, queue, overage).ravel().tolist()
    [1.0, 11.0, 211.0]
    """
    places = np.sort(np.concatenate([start, queue], axis=-1))
    segment, band = (
        (ends[..., None, :] <= places[..., :-1, None]).sum(axis=-1)
        for ends in (start[..., 1:], queue[..., :-1])
    )
    saved = np.empty(used.shape)
    for shelf, group in np.ndindex(places.shape[:2]):
        each = overage[shelf, group, segment[shelf, group], band[shelf, group]]
        totals = np.append(0, np.cumsum(each * np.diff(places[shelf, group])))
        saved[shelf, ..., group] = np.interp(used[shelf, ..., group], places[shelf, group], totals)
    return saved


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
