"""What one unit more or less costs at each facility: the highest and lowest prices that prove a plan.

Where a facility is idle or capacities bind, many prices prove the same plan, so the plan's own price need
not be what a unit costs. Prices π prove a plan if, on each link with the multiplier α:

    α·π_head − π_tail ≤ marginal cost     where the link can carry more
    α·π_head − π_tail ≥ marginal cost     where it can carry less
"""

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.model.network import Network

SUPPLY_ROUNDING = 1e-12  # a supply this near a jump in its marginal saving counts as on it
_UNLIMITED = 1e200  # stands for infinity, which no factor could make smaller


def cost_of_one_more(network: Network, flow: Floats, price: Floats) -> Floats:
    """The link cost of one more unit at each facility, with every supply held; NaN where none can arrive.

    It is the highest price that the links alone allow. `price` is any that proves the plan.
    """
    rise = _room_to_move(network, flow, price, np.full(len(price), np.inf), rising=True)
    return np.where(rise < np.inf, price + rise, np.nan)


def highest_prices(network: Network, flow: Floats, supply: Floats, price: Floats) -> Floats:
    """The highest prices that prove a plan, given any that do. They may be infinite.

    No price is above what the last unit supplied there saves, unless a service level requires that unit.
    """
    demand, most = network.demand, np.full(len(price), np.inf)
    just_under = supply * (1 - SUPPLY_ROUNDING)
    could_give_up = just_under > demand.target_supply
    most[network.demand_points.facility[could_give_up]] = demand.marginal_saving(just_under)[could_give_up]
    return price + _room_to_move(network, flow, price, most - price, rising=True)


def lowest_prices(network: Network, flow: Floats, supply: Floats, price: Floats) -> Floats:
    """The lowest prices that prove a plan, given any that do: the money that a gift of one unit would save.

    No price is below 0, or below what one more unit supplied there saves.
    """
    demand, least = network.demand, np.zeros(len(price))
    saving = demand.marginal_saving(supply * (1 + SUPPLY_ROUNDING))
    least[network.demand_points.facility] = np.maximum(saving, 0.0) * (supply < demand.most)
    least = np.minimum(least, price)  # on a steep curve, the saving may fall to the price within rounding
    lowest = price - _room_to_move(network, flow, price, price - least, rising=False)
    lowest = np.where(lowest > 1e-11 * price, lowest, least)

    # An idle facility's price may have been so high that the subtraction left no digits. Work it out afresh.
    links, is_idle = network.links, ~network.facilities.is_origin
    is_idle[links.head[flow > 0]] = False
    lowest[is_idle] = least[is_idle]
    onward = np.flatnonzero(is_idle[links.tail] & (links.capacity > 0))
    tail, head, first_unit = links.tail[onward], links.head[onward], network.costs.base.linear[onward]
    while True:
        # The given price may be lower still, where a steep curve's flow was too small to keep.
        offer = np.minimum(links.multiplier[onward] * lowest[head] - first_unit, price[tail])
        if not (offer > lowest[tail]).any():
            return lowest
        np.maximum.at(lowest, tail, offer)


def _room_to_move(network: Network, flow: Floats, price: Floats, room: Floats, rising: bool) -> Floats:
    links = network.links
    can_carry_more, can_carry_less = flow < links.capacity, flow > 0
    loss = network.costs.marginal(flow) - links.price_difference(price)  # on one more unit
    loss[can_carry_more & can_carry_less] = 0.0
    room = np.where(network.facilities.is_origin, 0.0, np.maximum(room, 0.0))
    # A rise at a link's tail allows one at its head if it can carry more; a fall, if it can carry less.
    forward, backward = (can_carry_more, can_carry_less) if rising else (can_carry_less, can_carry_more)
    slack = loss if rising else -loss
    return greatest_within_limits(
        room,
        limited=np.concatenate([links.head[forward], links.tail[backward]]),
        by=np.concatenate([links.tail[forward], links.head[backward]]),
        factor=np.concatenate([1 / links.multiplier[forward], links.multiplier[backward]]),
        offset=np.maximum(np.concatenate([(slack / links.multiplier)[forward], -slack[backward]]), 0.0),
    )


def greatest_within_limits(
    ceiling: Floats, limited: Ints, by: Ints, factor: Floats, offset: Floats
) -> Floats:
    """The greatest x ≤ ceiling with x[limited] ≤ factor·x[by] + offset; infinite where nothing limits it.

    By policy iteration: each round picks the tightest limit on each x, and solves those as equations.
    Shortest paths would not do, as moving flow from a lossy link to a better one is a cycle that frees blood.
    """
    value = np.minimum(ceiling, _UNLIMITED)
    parent, slope, base = np.arange(len(value)), np.zeros(len(value)), value.copy()
    while True:
        offer = factor * value[by] + offset
        least = value * (1 - 1e-11)
        better = np.flatnonzero(offer < least[limited])
        if not len(better):
            return np.where(value < np.sqrt(_UNLIMITED), value, np.inf)
        np.minimum.at(least, limited[better], offer[better])
        chosen = better[offer[better] == least[limited[better]]]
        chosen = chosen[np.unique(limited[chosen], return_index=True)[1]]
        at = limited[chosen]
        parent[at], slope[at], base[at] = by[chosen], factor[chosen], offset[chosen]
        value = np.minimum(_solve_along_parents(parent, slope, base), least / (1 - 1e-11))


def _solve_along_parents(parent: Ints, slope: Floats, base: Floats) -> Floats:
    """Solve x = slope·x[parent] + base, looking twice as far up the parents each time.

    >>> _solve_along_parents(np.array([0, 0, 1]), np.array([0, 2.0, 1]), np.array([5.0, 1, 1])).tolist()
    [5.0, 11.0, 12.0]
    """
    for _ in range(64):
        if not slope.any():
            break
        parent, slope, base = parent[parent], slope * slope[parent], slope * base[parent] + base
    return base
