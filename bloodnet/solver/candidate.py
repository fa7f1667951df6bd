"""A plan that is not certified yet, and how it maps to and from a program's pieces."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from bloodnet.model.arrays import Flags, Floats, Texts, sums_at
from bloodnet.model.network import Network
from bloodnet.model.plan import Plan
from bloodnet.model.reach import cheapest, spread
from bloodnet.solver.program import Program, Solution


class Candidate(NamedTuple):
    flow: Floats
    supply: Floats
    price: Floats

    @staticmethod
    def carried_over(start: Plan, network: Network) -> Candidate:
        """Another network's plan, matched by id; 0 for whatever it lacks."""
        old, ids = start.network, network.facilities.id
        kept = sums_at(old.demand_points.facility, start.supply, len(old.facilities.id))
        return Candidate(
            _by_id(start.flow, old.links.id, network.links.id),
            _by_id(kept, old.facilities.id, ids)[network.demand_points.facility],
            _by_id(start.price, old.facilities.id, ids) * ~network.facilities.is_origin,
        )

    @staticmethod
    def joined(network: Network, program: Program, solution: Solution) -> Candidate:
        links, x = len(network.links.id), solution.x
        totals = sums_at(program.owner, x, links + len(network.demand_points.facility))
        # Widths need not add up to the last piece's end, to the last digit.
        at_end = np.abs(totals[program.owner] - program.end) <= 1e-13 * totals[program.owner]
        totals[program.owner[at_end]] = program.end[at_end]
        flow, supply = _without_dust(network, totals[:links], totals[links:], program.least_flow)
        price = _settled_prices(network, flow, solution.price[:-1], program.least_price)
        return Candidate(flow, _onto_smooth_curves(network, supply, price), price)

    def in_pieces(self, program: Program) -> Solution:
        totals = np.concatenate([self.flow, self.supply])
        x = np.minimum(np.maximum(totals[program.owner] - program.start, 0.0), program.width)
        return Solution(x, np.concatenate([self.price, [0.0]]))


def _by_id(values: Floats, ids: Texts, wanted: Texts) -> Floats:
    if ids is wanted or np.array_equal(ids, wanted):
        return values
    known = dict(zip(ids.tolist(), values.tolist(), strict=True))
    return np.array([known.get(name, 0.0) for name in wanted.tolist()])


def _without_dust(network: Network, flow: Floats, supply: Floats, least_flow: float) -> tuple[Floats, Floats]:
    """Drop what rounding has left on cycles, and on links that lead from no origin or to no supply."""
    links, facility, size = network.links, network.demand_points.facility, len(network.facilities.id)
    used = flow > 0
    dust = used & (flow < 1e-8 * flow.max(initial=least_flow))
    if used.any() and not dust.any():
        return flow, supply
    while (cut := dust & _least_on_cycles(network, flow, used)).any():
        used &= ~cut
    fed = spread(network.facilities.is_origin, links.tail[used], links.head[used])
    supply = supply * fed[facility]
    feeds = spread(sums_at(facility, supply, size) > 0, links.head[used], links.tail[used])
    return flow * (used & fed[links.tail] & feeds[links.head]), supply


def _least_on_cycles(network: Network, flow: Floats, used: Flags) -> Flags:
    """In each group of facilities that the used links lead round, the link that carries least."""
    links, size = network.links, len(network.facilities.id)
    graph = sparse.csr_array((flow[used], (links.tail[used], links.head[used])), shape=(size, size))
    group = csgraph.connected_components(graph, connection="strong")[1]
    inside = used & (group[links.tail] == group[links.head])
    least = np.full(size, np.inf)
    np.minimum.at(least, group[links.tail[inside]], flow[inside])
    is_least: Flags = inside & (flow == least[group[links.tail]])
    return is_least


def _onto_smooth_curves(network: Network, supply: Floats, price: Floats) -> Floats:
    """A supply may stick to the end of a piece within rounding of its best, which a steep curve magnifies."""
    smooth = [members for members, group in network.demand.by_distribution if group.smooth]
    if not smooth:
        return supply
    best, supply = network.demand.best_supply(price[network.demand_points.facility]), supply.copy()
    for members in smooth:
        stuck = np.abs(best[members] - supply[members]) <= 1e-9 * supply[members]
        supply[members] = np.where(stuck, best[members], supply[members])
    return supply


def _settled_prices(network: Network, flow: Floats, price: Floats, least_price: float) -> Floats:
    """Many prices may prove a plan. Keep to those between 0 and the highest penalty, and give each idle
    facility the cost of getting a first unit there."""
    links = network.links
    highest = float(network.demand_points.shortage_penalty.max(initial=0.0))
    price = np.minimum(np.maximum(price, 0.0), highest)
    idle = ~network.facilities.is_origin
    idle[links.head[flow > 0]] = False
    if idle.any():
        usable = idle[links.head] & (links.capacity > 0)
        first_unit = cheapest(np.where(idle, highest, price), links, network.costs.base.linear, usable)
        # A price that is really higher stands for a flow too faint to keep, on a steep curve.
        price = np.where(price > first_unit + 1e-8 * least_price, price, first_unit)
    # Beside a cost of nothing, even rounding in a price would look like a profit.
    if (free := network.costs.is_free & (flow < links.capacity)).any():
        price = cheapest(price, links, network.costs.base.linear, free)
    return price
