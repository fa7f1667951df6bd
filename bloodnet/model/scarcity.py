"""Where blood is scarce: the places from which one more unit would go toward a missed service level.

Where targets cannot all be met, the supplies v are those that maximize Σ target·log(min(v, target)), which
is called proportional fairness. One more unit adds target/v to that sum, so it belongs to the hospital with
the smallest share v/target that it can reach. Hospitals behind one full link so get equal shares, but for
what is lost on the way, and none that can be reached gets nothing.
"""

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.model.marginal import greatest_within_limits
from bloodnet.model.network import Network
from bloodnet.model.reach import spread

# Two routes whose losses differ by less than this on each link count as equal.
_LOSS_TOLERANCE = 1e-6


def least_share_in_reach(network: Network, flow: Floats, share: Floats, rounding: float) -> Floats:
    """For each facility, the least of share/μ over the demand points that one more unit there could get to.

    μ is the part of the unit that would arrive. It can go forward over a link that is not full, or backward
    over a used link, by freeing what that link carries. The result is infinite where it can get to none.

    Args:
        share: For each demand point, the share of its target that it has; infinite if it lacks nothing.
        rounding: A flow that is this near a bound counts as on it.
    """
    source, sink, arriving = _moves(network, flow, rounding)
    useful = is_scarce(network, flow, share < np.inf, rounding)[sink]
    at_facilities = np.full(len(network.facilities.id), np.inf)
    at_facilities[network.demand_points.facility] = share
    factor = (1 + _LOSS_TOLERANCE) / arriving[useful]
    return greatest_within_limits(at_facilities, source[useful], sink[useful], factor, np.zeros(len(factor)))


def is_scarce(network: Network, flow: Floats, misses: Flags, rounding: float = 0.0) -> Flags:
    """For each facility, whether one more unit there could get to a demand point that `misses`."""
    source, sink, _ = _moves(network, flow, rounding)
    marked = np.zeros(len(network.facilities.id), bool)
    marked[network.demand_points.facility[misses]] = True
    return spread(marked, sink, source)


def _moves(network: Network, flow: Floats, rounding: float) -> tuple[Ints, Ints, Floats]:
    """From where to where one link lets a unit be moved, and how much arrives."""
    links = network.links
    has_room, is_used = flow + rounding < links.capacity * (1 - 1e-12), flow > rounding
    return (
        np.concatenate([links.tail[has_room], links.head[is_used]]),
        np.concatenate([links.head[has_room], links.tail[is_used]]),
        np.concatenate([links.multiplier[has_room], 1 / links.multiplier[is_used]]),
    )
