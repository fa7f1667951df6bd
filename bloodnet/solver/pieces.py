"""A network as a quadratic program: every cost and penalty cut into pieces with a straight marginal cost.

Quadratic costs and uniform or empirical demand are cut exactly. Smooth curves are approximated, most
finely near an earlier candidate.
"""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints, least_positive
from bloodnet.model.demand import Demand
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


class Pieces(NamedTuple):
    """Some columns of a `Program`."""

    owner: Ints
    start: Floats
    end: Floats
    cost: Floats
    slope: Floats

    def only(self, chosen: Flags) -> "Pieces":
        return Pieces._make(column[chosen] for column in self)


def is_exact(network: Network) -> bool:
    """Whether the program is the network's own problem, and no approximation."""
    return not len(network.costs.smooth) and not any(
        group.smooth for _, group in network.demand.by_distribution
    )


def link_ends(network: Network) -> tuple[Ints, Ints]:
    """The nodes at the tail and the head of each link."""
    is_origin, tail = network.facilities.is_origin, network.links.tail
    return np.where(is_origin[tail], len(is_origin), tail), network.links.head


def cut_into_pieces(network: Network, demand: Demand, near: Candidate | None = None) -> Program:
    """The network's program. Its first pieces are the links, in order; a link with a smooth cost has more.

    A link that costs l·f + q·f² is one piece, with cost l and slope 2q. A demand point has a piece between
    each two corners of its distribution, whose marginal cost is the marginal saving with a minus sign.
    """
    links, points, costs = network.links, network.demand_points, network.costs
    count = len(links.id)
    when_busy = costs.marginal(np.full(count, network.demand.mean.max(initial=0.0)))
    least_price = 1e-3 * least_positive(costs.base.linear, when_busy, points.shortage_penalty)

    capacity = links.capacity.copy()
    capacity[costs.smooth] = 0.0
    parts = [Pieces(np.arange(count), np.zeros(count), capacity, costs.base.linear, 2 * costs.base.quadratic)]
    supplies = _demand_pieces(network, demand, near, least_price)
    parts += _with_required(supplies, demand, count) if demand.has_service_levels else supplies
    if len(costs.smooth):
        parts.append(_smooth_link_pieces(network, demand, near))
    program = join_pieces(network, parts, least_price)
    if near is None or not links.capacity.all():
        # Where nothing can arrive any high price is right, so spare the solvers the search for one.
        program.width[np.concatenate([~reachable(network), [False]])[program.tail]] = 0.0
    return program


def join_pieces(network: Network, parts: list[Pieces], least_price: float) -> Program:
    """The program that has these pieces of the network's links and demand points."""
    links, points, outside = network.links, network.demand_points, len(network.facilities.id)
    owner, start, end, cost, slope = (np.concatenate(column) for column in zip(*parts, strict=True))

    tail, head = link_ends(network)
    tail = np.concatenate([tail, points.facility])[owner]
    head = np.concatenate([head, np.full(len(points.facility), outside)])[owner]
    multiplier = np.concatenate([links.multiplier, np.ones(len(points.facility))])[owner]
    width = end - start
    balance, least_flow = np.zeros(outside + 1), least_positive(network.demand.mean)
    return Program(
        owner, start, end, width, cost, slope, tail, head, multiplier, balance, least_flow, least_price
    )


def _demand_pieces(
    network: Network, demand: Demand, near: Candidate | None, least_price: float
) -> list[Pieces]:
    points = network.demand_points
    owners = len(network.links.id) + np.arange(len(points.facility))
    parts = []
    for members, group in demand.by_distribution:
        knots = group.breakpoints
        if group.smooth:
            more = [knots, group.inverse_survival(_CHANCES)]
            if near is not None:
                best = demand.best_supply(near.price[points.facility])
                more.append(knots_around(near.supply[members], best[members]))
            knots = np.sort(np.minimum(np.vstack(more), knots[-1]), axis=0)
        saving = demand.saving_at_survival(np.array(group.survival_between(knots)), members)
        if group.smooth:
            # With free blood and no surplus penalty, supply would stop wherever rounding made the saving 0.
            saving = np.where(saving > 0, np.maximum(saving, 1e-9 * least_price), saving)
        pieces = between_knots(owners[members], knots, -saving[0], -saving[1])
        useful = pieces.cost < 0
        parts.append(pieces if useful.all() else pieces.only(useful))
    return parts


def _with_required(parts: list[Pieces], demand: Demand, first_owner: int) -> list[Pieces]:
    """The supplies' pieces, with those under each required supply replaced by one that earns the reward."""
    points = np.flatnonzero(demand.required)
    zeros = np.zeros(len(points))
    changed = [
        Pieces(first_owner + points, zeros, demand.required[points], zeros - demand.highest_saving, zeros)
    ]
    for part in parts:
        start = np.maximum(part.start, demand.required[part.owner - first_owner])
        above = part._replace(start=start, cost=part.cost + part.slope * (start - part.start))
        changed.append(above.only((start < part.end) & (above.cost < 0)))
    return changed


def _smooth_link_pieces(network: Network, demand: Demand, near: Candidate | None) -> Pieces:
    links, costs = network.links, network.costs
    # No unit is worth more than the highest saving, so no flow reaches a marginal cost of twice that.
    highest = 2 * demand.highest_saving
    most = costs.best_flow(np.full(len(links.id), highest))[costs.smooth]
    likely_most = np.minimum(most, demand.maximum.sum())
    knots = _SHARES * likely_most
    if near is not None:
        flow = near.flow[costs.smooth]
        best = costs.best_flow(links.price_difference(near.price))[costs.smooth]
        knots = np.vstack([knots, knots_around(flow, np.minimum(best, 10 * (flow + likely_most)))])
    # Heavy losses downstream can call for far more than all demand together.
    knots = np.sort(np.minimum(np.vstack([knots, 1e3 * knots.max(axis=0)]), most), axis=0)
    marginal = costs.smooth_marginal(knots)
    return between_knots(costs.smooth, knots, marginal[:-1], marginal[1:])


def knots_around(last: Floats, best: Floats) -> Floats:
    """Knots around the last flow and the best one at the last prices. The optimum tends to lie between."""
    step = best - last
    step = np.copysign(np.maximum(np.abs(step), 1e-7 * last), step)
    knots: Floats = np.maximum(
        np.vstack([last + _NEARBY * step, last * _AROUND, np.sqrt(last * np.maximum(last + step, 0.0))]), 0.0
    )
    return knots


def between_knots(owners: Ints, knots: Floats, after: Floats, before: Floats) -> Pieces:
    """The pieces between rows of knots, with cost = after and slope = (before − after) / width.

    `after` is the marginal cost just after each knot, and `before` just before the next.
    """
    start, end = knots[:-1], knots[1:]
    real = end - start > 1e-150
    start, end, cost = start[real], end[real], after[real]
    slope = np.maximum(before[real] - cost, 0.0) / (end - start)
    return Pieces(owners[real.nonzero()[1]], start, end, cost, slope)
