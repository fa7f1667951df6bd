"""Sensitivity analysis of an optimal plan: what one more unit at each facility costs, or is worth.

Prices π *prove* a plan (they are optimal duals) if, on each link with the multiplier α:

    α·π_head − π_tail ≤ marginal cost     where the link can carry more
    α·π_head − π_tail ≥ marginal cost     where it can carry less

Where a facility is idle or capacities bind, many prices do. So the plan's own price need not be what a unit
costs. `cost_of_one_more`, `highest_prices` and `lowest_prices` give the ends of that range.

Where service levels are missed, a unit's worth is not money. The supplies v then maximize
Σ target·log(min(v, target)), which is proportional fairness. One more unit adds target/v to that sum, so it
belongs to the hospital with the smallest share v/target that it can reach. `is_scarce` says whether there is
one, and `least_reachable_share` gives that share.
"""

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.model.network import Network, reachable_from

SUPPLY_ROUNDING = 1e-12  # a supply this near a jump in its marginal saving counts as on it
_LARGE = 1e200  # in place of infinity, which no factor could make smaller

# Two routes whose losses differ by less than this on each link count as equal.
_LOSS_TOLERANCE = 1e-6


def cost_of_one_more(network: Network, flow: Floats, price: Floats) -> Floats:
    """The link cost of one more unit at each facility, with every supply held; NaN where none can arrive.

    It is the highest price that the links alone allow. `price` is any that proves the plan.
    """
    rise = _price_range(network, flow, price, np.full(len(price), np.inf), rising=True)
    return np.where(rise < np.inf, price + rise, np.nan)


def highest_prices(network: Network, flow: Floats, supply: Floats, price: Floats) -> Floats:
    """The highest prices that prove a plan, given any that do. They may be infinite.

    No price is above what the last unit supplied there saves, unless a service level requires that unit.
    """
    demand, most = network.demand, np.full(len(price), np.inf)
    just_under = supply * (1 - SUPPLY_ROUNDING)
    could_give_up = just_under > demand.target_supply
    most[network.demand_points.facility[could_give_up]] = demand.marginal_saving(just_under)[could_give_up]
    return price + _price_range(network, flow, price, most - price, rising=True)


def lowest_prices(network: Network, flow: Floats, supply: Floats, price: Floats) -> Floats:
    """The lowest prices that prove a plan, given any that do: the money that a gift of one unit would save.

    No price is below 0, or below what one more unit supplied there saves.
    """
    demand, least = network.demand, np.zeros(len(price))
    saving = demand.marginal_saving(supply * (1 + SUPPLY_ROUNDING))
    least[network.demand_points.facility] = np.maximum(saving, 0.0) * (supply < demand.maximum)
    least = np.minimum(least, price)  # on a steep curve, the saving may fall to the price within rounding
    lowest = price - _price_range(network, flow, price, price - least, rising=False)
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


def is_scarce(network: Network, flow: Floats, misses: Flags, rounding: float = 0.0) -> Flags:
    """For each facility, whether one more unit there could get to a demand point marked in `misses`."""
    source, sink, _ = _residual_arcs(network, flow, rounding)
    marked = np.zeros(len(network.facilities.id), bool)
    marked[network.demand_points.facility[misses]] = True
    return reachable_from(marked, sink, source)


def least_reachable_share(network: Network, flow: Floats, share: Floats, rounding: float) -> Floats:
    """For each facility, the least of share/μ over the demand points that one more unit there could get to.

    μ is the part of the unit that would arrive, over the residual network. The result is infinite where the
    unit can get to no demand point that lacks anything.

    Args:
        share: For each demand point, the share of its target that it has; infinite if it lacks nothing.
        rounding: A flow that is this near a bound counts as on it.
    """
    source, sink, arriving = _residual_arcs(network, flow, rounding)
    useful = is_scarce(network, flow, share < np.inf, rounding)[sink]
    at_facilities = np.full(len(network.facilities.id), np.inf)
    at_facilities[network.demand_points.facility] = share
    factor = (1 + _LOSS_TOLERANCE) / arriving[useful]
    return _greatest_solution(at_facilities, source[useful], sink[useful], factor, np.zeros(len(factor)))


def _residual_arcs(network: Network, flow: Floats, rounding: float) -> tuple[Ints, Ints, Floats]:
    """The residual network: each arc's source, sink and the share of a unit that arrives.

    A unit can go forward over a link that is not full, or backward over a used link, by cancelling flow.
    """
    links = network.links
    has_room, is_used = flow + rounding < links.capacity * (1 - 1e-12), flow > rounding
    return (
        np.concatenate([links.tail[has_room], links.head[is_used]]),
        np.concatenate([links.head[has_room], links.tail[is_used]]),
        np.concatenate([links.multiplier[has_room], 1 / links.multiplier[is_used]]),
    )


def _price_range(network: Network, flow: Floats, price: Floats, room: Floats, rising: bool) -> Floats:
    """How far each price can rise (or else fall) and still prove the plan, and no farther than `room`."""
    links = network.links
    can_carry_more, can_carry_less = flow < links.capacity, flow > 0
    reduced_cost = network.costs.marginal(flow) - links.price_difference(price)
    reduced_cost[can_carry_more & can_carry_less] = 0.0
    room = np.where(network.facilities.is_origin, 0.0, np.maximum(room, 0.0))
    # A rise at a link's tail allows one at its head if it can carry more; a fall, if it can carry less.
    forward, backward = (can_carry_more, can_carry_less) if rising else (can_carry_less, can_carry_more)
    slack = reduced_cost if rising else -reduced_cost
    return _greatest_solution(
        room,
        limited=np.concatenate([links.head[forward], links.tail[backward]]),
        by=np.concatenate([links.tail[forward], links.head[backward]]),
        factor=np.concatenate([1 / links.multiplier[forward], links.multiplier[backward]]),
        offset=np.maximum(np.concatenate([(slack / links.multiplier)[forward], -slack[backward]]), 0.0),
    )


def _greatest_solution(ceiling: Floats, limited: Ints, by: Ints, factor: Floats, offset: Floats) -> Floats:
    """The greatest x ≤ ceiling with x[limited] ≤ factor·x[by] + offset; infinite where nothing limits it.

    By policy iteration: each round picks the tightest limit on each x, and solves those as equations.
    Bellman-Ford would not end: moving flow from a lossy link to a better one is a cycle that gains blood.
    """
    value = np.minimum(ceiling, _LARGE)
    parent, slope, base = np.arange(len(value)), np.zeros(len(value)), value.copy()
    while True:
        offer = factor * value[by] + offset
        least = value * (1 - 1e-11)
        better = np.flatnonzero(offer < least[limited])
        if not len(better):
            return np.where(value < np.sqrt(_LARGE), value, np.inf)
        np.minimum.at(least, limited[better], offer[better])
        chosen = better[offer[better] == least[limited[better]]]
        chosen = chosen[np.unique(limited[chosen], return_index=True)[1]]
        at = limited[chosen]
        parent[at], slope[at], base[at] = by[chosen], factor[chosen], offset[chosen]
        value = np.minimum(_solve_along_parents(parent, slope, base), least / (1 - 1e-11))


def _solve_along_parents(parent: Ints, slope: Floats, base: Floats) -> Floats:
    """Solve x = slope·x[parent] + base by pointer jumping: each round looks twice as far up the parents.

    >>> _solve_along_parents(np.array([0, 0, 1]), np.array([0, 2.0, 1]), np.array([5.0, 1, 1])).tolist()
    [5.0, 11.0, 12.0]
    """
    for _ in range(64):
        if not slope.any():
            break
        parent, slope, base = parent[parent], slope * slope[parent], slope * base[parent] + base
    return base
