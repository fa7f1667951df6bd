"""A second look at the hospitals where units may be wasted, which plays out today's substitutions.

A patient gets a substitute only when their own group has run out. So sending fewer units of one group lets
another group's old units be used. The cost of a place then depends on the whole shelf, and is measured here
by changing one group at a time.
"""

from typing import Any

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.counts import versions
from bloodnet.stock.night import Night
from bloodnet.stock.places import Places
from bloodnet.stock.prices import Prices

SHELVES_AT_ONCE, VERSIONS = 20, 64


def shelves_with_waste(night: Night, places: Places, filled: Floats, least: float) -> Ints:
    """Those whose units that could stand in are expected to lose this much more than substitutions cost."""
    may_stand_in = night.compatibility.may_receive.sum(axis=0) > 1
    gain = (places.left_over - night.product.substitution_penalty).clip(0)
    waste = (filled * places.unused[..., None] * gain).sum(axis=(2, 3)) @ may_stand_in
    return np.flatnonzero(night.has_patients & (waste > least))


def measured_costs(night: Night, prices: Prices, places: Places, filled: Floats, shelves: Ints) -> Floats:
    """The cost of each place at these shelves, if their other groups are as `filled`."""
    parts = np.array_split(shelves, -(-len(shelves) // SHELVES_AT_ONCE))
    return np.concatenate([_measure(night, prices, places, filled[part], part) for part in parts])


def _measure(night: Night, prices: Prices, places: Places, filled: Floats, shelf: Ints) -> Floats:
    starts, left_over = places.start[shelf], places.left_over[shelf]  # [shelf, group, range(, band)]
    queue = filled.sum(axis=2).cumsum(axis=-1).round()  # [shelf, group, band]: the units up to each band
    count, own = queue[..., -1].astype(np.int32), np.eye(night.shape[1], dtype=bool)

    # [shelf, group, n]: what is saved if a group's first n units are not left over.
    place = np.arange(count.max() + 1)
    in_range = (starts[..., None, 1:] <= place[:, None]).sum(axis=-1)
    in_band = (queue[..., None, :-1] <= place[:, None]).sum(axis=-1)
    row, group = np.arange(len(shelf))[:, None, None], np.arange(night.shape[1])[:, None]
    each = left_over[row, group, in_range, in_band]
    saved = each.cumsum(axis=-1) - each

    # The axes are [shelf, changed group, its count, version, group].
    asked: Any = versions(night.mean[shelf, :, 0], night.variance[shelf, :, 0], VERSIONS)
    asked = asked.astype(np.int32)  # for speed
    there = np.where(own[:, None], starts[..., None].astype(np.int32), count[:, None, None])
    issued = night.compatibility.issue(there[..., None, :], asked[:, None, None])
    others = np.minimum(issued.taken, count[:, None, None, None])
    relief = saved[row[..., None, None], group[:, 0], others].mean(axis=3) * ~own[:, None]
    taken, substituted, short = (units.mean(axis=3) for units in issued)
    price = prices.fresh[shelf, None, None]
    total = (
        night.product.substitution_penalty * (substituted + short) + price * (taken + short) - relief
    ).sum(axis=-1)

    width = np.diff(starts)
    used = np.diff((taken * own[:, None]).sum(axis=-1)) / width
    slope = np.diff(_lower_hull(starts, total)) / width
    # A unit that is nearly sure to be used must not be charged for one unlucky version.
    unused = np.minimum(1 - used, 10 * places.unused[shelf, :, :-1])
    cost = places.cost[shelf]
    cost[:, :, :-1] = left_over[:, :, :-1] * unused[..., None] + slope[..., None]
    cost[:, :, -1] += np.maximum(cost[:, :, -2] - cost[:, :, -1], 0)
    return cost


def _lower_hull(x: Floats, y: Floats) -> Floats:
    """The highest convex curve under the points on the last axis, since a program fills cheap places first.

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
