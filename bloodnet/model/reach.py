"""What the origins can reach, and at what cost."""

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.model.links import Links
from bloodnet.model.network import Network


def spread(marked: Flags, tail: Ints, head: Ints) -> Flags:
    """The marked facilities, and all that these links lead to from them."""
    marked = marked.copy()
    while len(new := head[marked[tail] & ~marked[head]]):
        marked[new] = True
    return marked


def reachable(network: Network) -> Flags:
    """For each facility, whether open links lead to it from an origin."""
    links = network.links
    is_open = links.capacity > 0
    return spread(network.facilities.is_origin, links.tail[is_open], links.head[is_open])


def cheapest(price: Floats, links: Links, unit_cost: Floats, usable: Flags) -> Floats:
    """Prices ≥ 0, each lowered to the least cost of buying elsewhere and sending over usable links.

    That is, price[head] ≤ (price[tail] + unit_cost) / multiplier on each, by Bellman and Ford's method.
    No cycle gains blood or money, so it ends within the longest path's length.
    """
    price = price.copy()
    tail, head = links.tail[usable], links.head[usable]
    multiplier, cost = links.multiplier[usable], unit_cost[usable]
    while True:
        offer = (price[tail] + cost) / multiplier
        better = np.flatnonzero(offer < price[head])
        if not len(better):
            return price
        np.minimum.at(price, head[better], offer[better])


def cost_from_origins(network: Network, unit_cost: Floats) -> Floats:
    """The least cost of one unit at each facility, capacities aside; infinite where none can arrive."""
    price = np.where(network.facilities.is_origin, 0.0, np.inf)
    return cheapest(price, network.links, unit_cost, network.links.capacity > 0)
