"""The link cost of one more unit at a facility, with every demand point's supply held.

Prices alone do not give it: where a facility is idle or capacities bind, many prices prove the same plan.
The cost of one more unit is the highest of them. Each link that can carry more limits the price at its
head, and each that can carry less limits the price at its tail; the highest prices meet all the limits.
"""

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.model.network import Network

_UNLIMITED = 1e200  # stands for infinity, which could not shrink round a cycle


def one_more_unit(network: Network, flow: Floats, price: Floats) -> Floats:
    """For each facility of an optimal plan; NaN where no more can arrive."""
    links = network.links
    slack = network.costs.marginal(flow) - links.price_difference(price)
    more, less = flow < links.capacity, flow > 0
    slack[more & less] = 0.0
    rise = _highest(
        np.where(network.facilities.is_origin, 0.0, _UNLIMITED),
        limited=np.concatenate([links.head[more], links.tail[less]]),
        by=np.concatenate([links.tail[more], links.head[less]]),
        factor=np.concatenate([1 / links.multiplier[more], links.multiplier[less]]),
        offset=np.maximum(np.concatenate([(slack / links.multiplier)[more], -slack[less]]), 0.0),
    )
    return np.where(rise < np.sqrt(_UNLIMITED), price + rise, np.nan)


def _highest(ceiling: Floats, limited: Ints, by: Ints, factor: Floats, offset: Floats) -> Floats:
    """The greatest x ≤ ceiling with x[limited] ≤ factor × x[by] + offset, by policy iteration.

    Shortest paths would not do: moving flow from a lossy link to a better one is a cycle that frees blood.
    """
    parent, slope, base = np.arange(len(ceiling)), np.zeros(len(ceiling)), ceiling.copy()
    value = ceiling
    while True:
        offer = factor * value[by] + offset
        least = value * (1 - 1e-11)
        better = np.flatnonzero(offer < least[limited])
        if not len(better):
            return value
        np.minimum.at(least, limited[better], offer[better])
        chosen = better[offer[better] == least[limited[better]]]
        chosen = chosen[np.unique(limited[chosen], return_index=True)[1]]
        at = limited[chosen]
        parent[at], slope[at], base[at] = by[chosen], factor[chosen], offset[chosen]
        value = np.minimum(_follow(parent, slope, base), least / (1 - 1e-11))


def _follow(parent: Ints, slope: Floats, base: Floats) -> Floats:
    """Solve x = slope × x[parent] + base, looking twice as far up the parents each time."""
    for _ in range(64):
        if not slope.any():
            break
        parent, slope, base = parent[parent], slope * slope[parent], slope * base[parent] + base
    return base
