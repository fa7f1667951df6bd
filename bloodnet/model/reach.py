"""Graph searches: which facilities blood can reach, and at what least cost."""

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.model.links import Links
from bloodnet.model.network import Network


def reachable_from(marked: Flags, tail: Ints, head: Ints) -> Flags:
    """The marked facilities, and all that can be reached from them over the links tail → head."""
    marked = marked.copy()
    while len(new := head[marked[tail] & ~marked[head]]):
        marked[new] = True
    return marked


def reachable(network: Network) -> Flags:
    """For each facility, whether open links lead to it from an origin."""
    links = network.links
    is_open = links.capacity > 0
    return reachable_from(network.facilities.is_origin, links.tail[is_open], links.head[is_open])


def shortest_path_prices(price: Floats, links: Links, unit_cost: Floats, usable: Flags) -> Floats:
    """Each price, lowered to the least cost of buying a unit elsewhere and sending it over usable links.

    Bellman-Ford: it repeats until price[head] ≤ (price[tail] + unit_cost) / multiplier on every usable link.
    Prices must be ≥ 0. No cycle gains blood or money, so it takes no more rounds than the longest path.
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
    """The least cost of one unit at each facility over open links, full or not; infinite if unreachable."""
    price = np.where(network.facilities.is_origin, 0.0, np.inf)
    return shortest_path_prices(price, network.links, unit_cost, network.links.capacity > 0)
