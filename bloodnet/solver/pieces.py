"""Builds a network's `QuadraticProgram`: cuts each cost and penalty into pieces with a linear marginal cost.

The cuts are called knots. Quadratic costs and uniform or empirical demand are cut exactly. Smooth curves are
approximated, most finely near an earlier candidate.
"""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints, least_positive
from bloodnet.model.demand import Demand
from bloodnet.model.network import Network, reachable
from bloodnet.solver.candidate import Candidate
from bloodnet.solver.quadratic_program import QuadraticProgram, link_ends

# Smooth curves are always cut at these values of P(demand > supply), and at these shares of the most that a
# link is likely to carry.
_DEMAND_KNOTS = np.array([[1 - 1e-12, 1 - 1e-4, 0.95, 0.6, 0.25, 0.05, 1e-3, 1e-6, 1e-11]]).T
_COST_KNOTS = np.array([[0, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 1]]).T
# And near a candidate: at these multiples of the distance to the flow that is best at its prices.
_STEP_KNOTS = np.array([[-16, -1, 0, 1, 16]]).T
# And at these multiples of its flow, or a long, steep piece beside it would allow only tiny moves.
_FLOW_KNOTS = np.array([[0.7, 0.97, 1.03, 1.4]]).T


class Pieces(NamedTuple):
    """Pieces of a `QuadraticProgram`, which defines these fields, before they are given their nodes."""

    arc: Ints
    start: Floats
    end: Floats
    cost: Floats
    slope: Floats

    def only(self, chosen: Flags) -> "Pieces":
        return Pieces._make(column[chosen] for column in self)


def cut_into_pieces(network: Network, demand: Demand, near: Candidate | None = None) -> QuadraticProgram:
    """The network's program. Its first pieces are the links, in order; a link with a smooth cost has more.

    A link that costs l·f + q·f² is one piece, with cost l and slope 2q. A demand point has a piece between
    each two breakpoints of its distribution, whose marginal cost is minus the marginal saving.
    """
    links, points, costs = network.links, network.demand_points, network.costs
    count = len(links.id)
    marginal_at_demand = costs.marginal(np.full(count, network.demand.mean.max(initial=0.0)))
    price_floor = 1e-3 * least_positive(costs.base.linear, marginal_at_demand, points.shortage_penalty)

    capacity = links.capacity.copy()
    capacity[costs.smooth] = 0.0
    parts = [Pieces(np.arange(count), np.zeros(count), capacity, costs.base.linear, 2 * costs.base.quadratic)]
    supplies = _demand_pieces(network, demand, near, price_floor)
    parts += _with_required(supplies, demand, count) if demand.has_service_levels else supplies
    if len(costs.smooth):
        parts.append(_smooth_link_pieces(network, demand, near))
    program = join_pieces(network, parts, price_floor)
    if near is None or not links.capacity.all():
        # Where nothing can arrive any high price is right, so spare the solvers the search for one.
        program.width[np.concatenate([~reachable(network), [False]])[program.tail]] = 0.0
    return program


def is_exact(network: Network) -> bool:
    """Whether the program is the network's own problem, and no approximation."""
    return not len(network.costs.smooth) and not any(
        group.smooth for _, group in network.demand.by_distribution
    )


def join_pieces(network: Network, parts: list[Pieces], price_floor: float) -> QuadraticProgram:
    """The program that has these pieces of the network's links and demand points."""
    links, points, outside = network.links, network.demand_points, len(network.facilities.id)
    arc, start, end, cost, slope = (np.concatenate(column) for column in zip(*parts, strict=True))

    tail, head = link_ends(network)
    tail = np.concatenate([tail, points.facility])[arc]
    head = np.concatenate([head, np.full(len(points.facility), outside)])[arc]
    multiplier = np.concatenate([links.multiplier, np.ones(len(points.facility))])[arc]
    width = end - start
    balance, flow_floor = np.zeros(outside + 1), least_positive(network.demand.mean)
    return QuadraticProgram(
        arc, start, end, width, cost, slope, tail, head, multiplier, balance, flow_floor, price_floor
    )


def knots_around(last: Floats, best: Floats) -> Floats:
    """Knots around the last flow and the best one at the last prices. The optimum tends to lie between."""
    step = best - last
    step = np.copysign(np.maximum(np.abs(step), 1e-7 * last), step)
    knots: Floats = np.maximum(
        np.vstack(
            [last + _STEP_KNOTS * step, last * _FLOW_KNOTS, np.sqrt(last * np.maximum(last + step, 0.0))]
        ),
        0.0,
    )
    return knots


def between_knots(arcs: Ints, knots: Floats, after: Floats, before: Floats) -> Pieces:
    """The pieces between rows of knots, with cost = after and slope = (before − after) / width.

    `after` is the marginal cost just after each knot, and `before` just before the next.
    """
    start, end = knots[:-1], knots[1:]
    real = end - start > 1e-150
    start, end, cost = start[real], end[real], after[real]
    slope = np.maximum(before[real] - cost, 0.0) / (end - start)
    return Pieces(arcs[real.nonzero()[1]], start, end, cost, slope)


def _demand_pieces(
    network: Network, demand: Demand, near: Candidate | None, price_floor: float
) -> list[Pieces]:
    points = network.demand_points
    arcs = len(network.links.id) + np.arange(len(points.facility))
    parts = []
    for members, group in demand.by_distribution:
        knots = group.breakpoints
        if group.smooth:
            more = [knots, group.inverse_survival(_DEMAND_KNOTS)]
            if near is not None:
                best = demand.best_supply(near.price[points.facility])
                more.append(knots_around(near.supply[members], best[members]))
            knots = np.sort(np.minimum(np.vstack(more), knots[-1]), axis=0)
        saving = demand.saving_at_survival(np.array(group.survival_between(knots)), members)
        if group.smooth:
            # With free blood and no surplus penalty, supply would stop wherever rounding made the saving 0.
            saving = np.where(saving > 0, np.maximum(saving, 1e-9 * price_floor), saving)
        pieces = between_knots(arcs[members], knots, -saving[0], -saving[1])
        useful = pieces.cost < 0
        parts.append(pieces if useful.all() else pieces.only(useful))
    return parts


def _with_required(parts: list[Pieces], demand: Demand, first_arc: int) -> list[Pieces]:
    """The supplies' pieces, with one that earns the reward in place of those below each required supply."""
    points = np.flatnonzero(demand.required)
    zeros = np.zeros(len(points))
    changed = [
        Pieces(first_arc + points, zeros, demand.required[points], zeros - demand.highest_saving, zeros)
    ]
    for part in parts:
        start = np.maximum(part.start, demand.required[part.arc - first_arc])
        above = part._replace(start=start, cost=part.cost + part.slope * (start - part.start))
        changed.append(above.only((start < part.end) & (above.cost < 0)))
    return changed


def _smooth_link_pieces(network: Network, demand: Demand, near: Candidate | None) -> Pieces:
    links, costs = network.links, network.costs
    # No unit is worth more than the highest saving, so no flow reaches a marginal cost of twice that.
    highest = 2 * demand.highest_saving
    most = costs.best_flow(np.full(len(links.id), highest))[costs.smooth]
    likely_most = np.minimum(most, demand.maximum.sum())
    knots = _COST_KNOTS * likely_most
    if near is not None:
        flow = near.flow[costs.smooth]
        best = costs.best_flow(links.price_difference(near.price))[costs.smooth]
        knots = np.vstack([knots, knots_around(flow, np.minimum(best, 10 * (flow + likely_most)))])
    # Heavy losses downstream can call for far more than all demand together.
    knots = np.sort(np.minimum(np.vstack([knots, 1e3 * knots.max(axis=0)]), most), axis=0)
    marginal = costs.smooth_marginal(knots)
    return between_knots(costs.smooth, knots, marginal[:-1], marginal[1:])
