"""A network as a quadratic program: every cost and penalty cut into pieces with a straight marginal cost.

Quadratic costs and uniform or empirical demand are cut exactly. Smooth curves are approximated, most
finely near an earlier candidate.
"""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints, least_positive
from bloodnet.model.network import Network
from bloodnet.model.reach import reachable
from bloodnet.solver.candidate import Candidate
from bloodnet.solver.program import Program

# Where smooth curves are always cut: demand at these chances of running short, costs at these shares of
# the most that a link might carry.
_CHANCES = np.array([[1 - 1e-12, 1 - 1e-4, 0.95, 0.6, 0.25, 0.05, 1e-3, 1e-6, 1e-11]]).T
_SHARES = np.array([[0, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 1]]).T
# And near a candidate: at these multiples of the distance to the flow that is best at its prices.
_NEARBY = np.array([[-16, -1, 0, 1, 16]]).T
# And at these multiples of its flow, or a long, steep piece beside it would allow only tiny moves.
_AROUND = np.array([[0.7, 0.97, 1.03, 1.4]]).T


class _Pieces(NamedTuple):
    owner: Ints
    start: Floats
    end: Floats
    cost: Floats
    slope: Floats


def is_exact(network: Network) -> bool:
    """Whether the program is the network's own problem, and no approximation."""
    return not len(network.costs.smooth) and not any(
        group.smooth for _, group in network.demand.by_distribution
    )


def link_ends(network: Network) -> tuple[Ints, Ints]:
    """The nodes at the tail and the head of each link."""
    is_origin, tail = network.facilities.is_origin, network.links.tail
    return np.where(is_origin[tail], len(is_origin), tail), network.links.head


def cut_into_pieces(network: Network, near: Candidate | None = None) -> Program:
    """The network's program. Its first pieces are the links, in order; a link with a smooth cost has more.

    A link that costs l·f + q·f² is one piece, with cost l and slope 2q. A demand point has a piece between
    each two corners of its distribution, whose marginal cost is the marginal saving with a minus sign.
    """
    links, points, costs = network.links, network.demand_points, network.costs
    count, outside = len(links.id), len(network.facilities.id)
    when_busy = costs.marginal(np.full(count, network.demand.mean.max(initial=0.0)))
    least_price = 1e-3 * least_positive(costs.base.linear, when_busy, points.shortage_penalty)

    capacity = links.capacity.copy()
    capacity[costs.smooth] = 0.0
    parts = [
        _Pieces(np.arange(count), np.zeros(count), capacity, costs.base.linear, 2 * costs.base.quadratic)
    ]
    parts += _demand_pieces(network, near, least_price)
    if len(costs.smooth):
        parts.append(_smooth_link_pieces(network, near))
    owner, start, end, cost, slope = (np.concatenate(column) for column in zip(*parts, strict=True))

    tail, head = link_ends(network)
    tail = np.concatenate([tail, points.facility])[owner]
    head = np.concatenate([head, np.full(len(points.facility), outside)])[owner]
    multiplier = np.concatenate([links.multiplier, np.ones(len(points.facility))])[owner]
    width = end - start
    if near is None or not links.capacity.all():
        # Where nothing can arrive any high price is right, so spare the solvers the search for one.
        width[np.concatenate([~reachable(network), [False]])[tail]] = 0.0
    balance, least_flow = np.zeros(outside + 1), least_positive(network.demand.mean)
    return Program(
        owner, start, end, width, cost, slope, tail, head, multiplier, balance, least_flow, least_price
    )


def _demand_pieces(network: Network, near: Candidate | None, least_price: float) -> list[_Pieces]:
    demand, points = network.demand, network.demand_points
    owners = len(network.links.id) + np.arange(len(points.facility))
    parts = []
    for members, group in demand.by_distribution:
        knots = group.corners
        if group.smooth:
            more = [knots, group.covering(_CHANCES)]
            if near is not None:
                best = demand.best_supply(near.price[points.facility])
                more.append(_knots_between(near.supply[members], best[members]))
            knots = np.sort(np.minimum(np.vstack(more), knots[-1]), axis=0)
        saving = demand.saving_at_chance(np.array(group.chances_between(knots)), members)
        if group.smooth:
            # With free blood and no surplus penalty, supply would stop wherever rounding made the saving 0.
            saving = np.where(saving > 0, np.maximum(saving, 1e-9 * least_price), saving)
        pieces = _between_knots(owners[members], knots, -saving[0], -saving[1])
        useful = pieces.cost < 0
        parts.append(pieces if useful.all() else _Pieces._make(column[useful] for column in pieces))
    return parts


def _smooth_link_pieces(network: Network, near: Candidate | None) -> _Pieces:
    links, costs = network.links, network.costs
    # No unit is worth more than the highest penalty, so no flow reaches a marginal cost of twice that.
    highest = 2 * network.demand_points.shortage_penalty.max(initial=0.0)
    most = costs.best_flow(np.full(len(links.id), highest))[costs.smooth]
    likely_most = np.minimum(most, network.demand.most.sum())
    knots = _SHARES * likely_most
    if near is not None:
        flow = near.flow[costs.smooth]
        best = costs.best_flow(links.price_difference(near.price))[costs.smooth]
        knots = np.vstack([knots, _knots_between(flow, np.minimum(best, 10 * (flow + likely_most)))])
    # Heavy losses downstream can call for far more than all demand together.
    knots = np.sort(np.minimum(np.vstack([knots, 1e3 * knots.max(axis=0)]), most), axis=0)
    marginal = costs.smooth_marginal(knots)
    return _between_knots(costs.smooth, knots, marginal[:-1], marginal[1:])


def _knots_between(last: Floats, best: Floats) -> Floats:
    """Knots around the last flow and the best one at the last prices. The optimum tends to lie between."""
    step = best - last
    step = np.copysign(np.maximum(np.abs(step), 1e-7 * last), step)
    knots: Floats = np.maximum(
        np.vstack([last + _NEARBY * step, last * _AROUND, np.sqrt(last * np.maximum(last + step, 0.0))]), 0.0
    )
    return knots


def _between_knots(owners: Ints, knots: Floats, after: Floats, before: Floats) -> _Pieces:
    """The pieces between rows of knots, with cost = after and slope = (before − after) / width.

    `after` is the marginal cost just after each knot, and `before` just before the next.
    """
    start, end = knots[:-1], knots[1:]
    real = end - start > 1e-150
    start, end, cost = start[real], end[real], after[real]
    slope = np.maximum(before[real] - cost, 0.0) / (end - start)
    return _Pieces(owners[real.nonzero()[1]], start, end, cost, slope)
