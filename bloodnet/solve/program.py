"""A network as a quadratic program: every cost and penalty cut into pieces with a straight marginal cost.

Quadratic costs and uniform or empirical demand are cut exactly. Smooth curves are approximated, most
finely near an earlier answer.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.model.network import Network
from bloodnet.model.reach import cheapest, reachable

_CHANCES = np.array([1 - 1e-12, 1 - 1e-4, 0.95, 0.6, 0.25, 0.05, 1e-3, 1e-6, 1e-11])[:, None]
_SHARES = np.array([0, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 1])[:, None]
_NEARBY = np.array([-8, -1, 0, 0.5, 1, 2, 8])[:, None]


class Answer(NamedTuple):
    """A plan that is not certified yet."""

    flow: Floats
    supply: Floats
    price: Floats


@dataclass(frozen=True, eq=False)
class Program:
    """Minimize Σ cost·x + slope·x²/2 over 0 ≤ x ≤ width, so that `excess(x)` is 0.

    A piece takes x from its tail and gives gain·x to its head. Nodes are the facilities and then the
    ground, whose price is 0 and which need not balance: it stands for all origins and all patients.
    """

    owner: Ints  # a link's position, or the number of links plus a demand point's
    start: Floats  # the owner's flow at which the piece begins
    end: Floats
    width: Floats
    cost: Floats
    slope: Floats
    tail: Ints
    head: Ints
    gain: Floats
    kept: Floats  # what each node must be left with
    least_flow: float  # the problem's own scale, for the places where flows or prices are 0
    least_price: float

    def excess(self, x: Floats) -> Floats:
        nodes = len(self.kept)
        excess = np.bincount(self.head, self.gain * x, nodes) - self.kept - np.bincount(self.tail, x, nodes)
        excess[-1] = 0.0
        return excess

    def throughput(self, x: Floats) -> Floats:
        nodes = len(self.kept)
        return (
            np.maximum(np.bincount(self.head, self.gain * x, nodes), np.bincount(self.tail, x, nodes)) + 0.0
        )

    def reward(self, price: Floats) -> Floats:
        return self.gain * price[self.head] - price[self.tail]

    def profit(self, x: Floats, price: Floats) -> Floats:
        """What one more unit on each piece would earn at these prices."""
        return self.reward(price) - self.cost - self.slope * x

    def price_scale(self, price: Floats) -> Floats:
        size = np.abs(price)
        return np.maximum(np.maximum(size[self.tail], self.gain * size[self.head]), self.least_price)

    def only(self, chosen: Flags) -> Program:
        columns = ("owner", "start", "end", "width", "cost", "slope", "tail", "head", "gain")
        return replace(self, **{name: getattr(self, name)[chosen] for name in columns})

    def fill(self, answer: Answer) -> tuple[Floats, Floats]:
        """An answer as flows on the pieces and prices at the nodes."""
        totals = np.concatenate([answer.flow, answer.supply])
        x = np.minimum(np.maximum(totals[self.owner] - self.start, 0.0), self.width)
        return x, np.concatenate([answer.price, [0.0]])


def is_exact(network: Network) -> bool:
    """Whether the program is the network's own problem, and no approximation."""
    return not len(network.costs.smooth) and not any(group.smooth for _, group in network.demand.groups)


def link_ends(network: Network) -> tuple[Ints, Ints]:
    """The nodes at the tail and the head of each link."""
    is_origin, tail = network.facilities.is_origin, network.links.tail
    return np.where(is_origin[tail], len(is_origin), tail), network.links.head


def cut_into_pieces(network: Network, near: Answer | None = None) -> Program:
    links, points, base = network.links, network.demand_points, network.costs.base
    count, ground = len(links.id), len(network.facilities.id)
    capacity = links.capacity.copy()
    capacity[network.costs.smooth] = 0.0
    parts = [(np.arange(count), np.zeros(count), capacity, base.linear, 2 * base.quadratic)]
    parts += _demand_pieces(network, near)
    if len(network.costs.smooth):
        parts.append(_smooth_link_pieces(network, near))
    owner, start, end, cost, slope = (np.concatenate(column) for column in zip(*parts, strict=True))

    tail, head = link_ends(network)
    tail = np.concatenate([tail, points.facility])[owner]
    width = end - start
    if not links.capacity.all() or near is None:
        # Where nothing can arrive, the right price is any high one, and no solver need look for it.
        width *= 1
        width[~np.append(reachable(network), True)[tail]] = 0.0
    flows, prices = network.demand.mean, np.abs(cost)
    return Program(
        owner,
        start,
        end,
        width,
        cost,
        slope,
        tail,
        head=np.concatenate([head, np.full(len(points.facility), ground)])[owner],
        gain=np.concatenate([links.multiplier, np.ones(len(points.facility))])[owner],
        kept=np.zeros(ground + 1),
        least_flow=_least_positive(flows),
        least_price=1e-3 * _least_positive(np.concatenate([base.linear, points.shortage_penalty])),
    )


def _least_positive(values: Floats) -> float:
    positive = values[values > 0]
    return float(positive.min()) if len(positive) else 1.0


def join_pieces(network: Network, program: Program, x: Floats, price: Floats) -> Answer:
    """The program's solution in the network's terms."""
    links, points = network.links, network.demand_points
    count = len(links.id) + len(points.facility)
    totals = np.bincount(program.owner, x, count) + 0.0
    # The widths of full pieces need not add up to the last one's end, to the last digit.
    full = np.flatnonzero((x == program.width) & (x > 0))
    full = full[np.abs(totals[program.owner[full]] - program.end[full]) <= 1e-13 * program.end[full]]
    totals[program.owner[full]] = program.end[full]
    flow, supply = totals[: len(links.id)], totals[len(links.id) :]

    highest = points.shortage_penalty.max(initial=0.0)
    price = np.minimum(np.maximum(price[:-1], 0.0), highest)
    idle = ~network.facilities.is_origin
    idle[links.head[flow > 0]] = False
    if idle.any():
        # Many prices suit an idle facility. Give it the cost of getting a first unit there.
        usable = idle[links.head] & (links.capacity > 0)
        price = cheapest(np.where(idle, highest, price), links, network.costs.base.linear, usable)
    return Answer(flow, supply, price)


_Pieces = tuple[Ints, Floats, Floats, Floats, Floats]


def _demand_pieces(network: Network, near: Answer | None) -> list[_Pieces]:
    demand, points = network.demand, network.demand_points
    owners = len(network.links.id) + np.arange(len(points.facility))
    parts = []
    for members, group in demand.groups:
        knots = group.corners
        if group.smooth:
            more = [knots, group.covering(_CHANCES)]
            if near is not None:
                best = demand.best_supply(near.price[points.facility])
                more.append(_knots_between(near.supply[members], best[members]))
            knots = np.sort(np.minimum(np.vstack(more), knots[-1]), axis=0)
        after, before = (-demand.worth_at_chance(chance, members) for chance in group.chances_between(knots))
        parts.append(_pieces(owners[members], knots, after, before))
    return parts


def _smooth_link_pieces(network: Network, near: Answer | None) -> _Pieces:
    links, costs = network.links, network.costs
    # No unit is worth more than the highest penalty, so no flow goes on until it costs twice that.
    highest = 2 * network.demand_points.shortage_penalty.max(initial=0.0)
    most = costs.best_flow(np.full(len(links.id), highest))[costs.smooth]
    more = [_SHARES * np.minimum(most, network.demand.most.sum())]
    if near is not None:
        best = costs.best_flow(links.price_difference(near.price))[costs.smooth]
        flow = near.flow[costs.smooth]
        more.append(_knots_between(flow, np.minimum(best, 10 * (flow + more[0][-1]))))
    knots = np.vstack(more)
    knots = np.sort(np.minimum(np.vstack([knots, 1e3 * knots.max(axis=0)]), most), axis=0)
    marginal = costs.smooth_marginal(knots)
    return _pieces(costs.smooth, knots, marginal[:-1], marginal[1:])


def _knots_between(last: Floats, best: Floats) -> Floats:
    """The optimum tends to lie between the last flow and the one that is best at the last prices."""
    step = best - last
    step = np.copysign(np.maximum(np.abs(step), 1e-7 * last), step)
    return np.maximum(np.vstack([last + _NEARBY * step, best, np.sqrt(last * best)]), 0.0)


def _pieces(owners: Ints, knots: Floats, after: Floats, before: Floats) -> _Pieces:
    """The pieces between rows of knots, given the marginal cost after each knot and before the next."""
    start, end = knots[:-1], knots[1:]
    real = end - start > 1e-150
    start, end, cost = start[real], end[real], after[real]
    return owners[real.nonzero()[1]], start, end, cost, np.maximum(before[real] - cost, 0.0) / (end - start)
