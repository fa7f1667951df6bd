"""A plan that is not certified yet, and its conversion to and from a quadratic program's solution."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from bloodnet.model.arrays import Flags, Floats, Texts, sums_at
from bloodnet.model.demand import Demand
from bloodnet.model.network import Network, reachable_from, shortest_path_prices
from bloodnet.model.plan import Plan
from bloodnet.solver.quadratic_program import QpSolution, QuadraticProgram


class Candidate(NamedTuple):
    flow: Floats  # what enters each link
    supply: Floats  # at each demand point
    price: Floats  # at each facility

    @staticmethod
    def from_plan(start: Plan, network: Network) -> Candidate:
        """Another network's plan, matched by id; 0 for whatever it lacks."""
        old, ids = start.network, network.facilities.id
        supply = sums_at(old.demand_points.facility, start.supply, len(old.facilities.id))
        return Candidate(
            _by_id(start.flow, old.links.id, network.links.id),
            _by_id(supply, old.facilities.id, ids)[network.demand_points.facility],
            _by_id(start.price, old.facilities.id, ids) * ~network.facilities.is_origin,
        )

    @staticmethod
    def from_pieces(
        network: Network, demand: Demand, program: QuadraticProgram, solution: QpSolution
    ) -> Candidate:
        """Add up the pieces of each link and demand point, and clean up rounding errors."""
        links = len(network.links.id)
        totals = sums_at(program.arc, solution.flow, links + len(network.demand_points.facility))
        # The widths of full pieces may add up to a last digit more or less than the last one's end.
        at_end = np.abs(totals[program.arc] - program.end) <= 1e-13 * totals[program.arc]
        totals[program.arc[at_end]] = program.end[at_end]
        flow, supply = _without_stray_flows(network, totals[:links], totals[links:], program.flow_floor)
        price = _canonical_prices(
            network, flow, solution.price[:-1], program.price_floor, demand.highest_saving
        )
        return Candidate(
            flow, _snapped_supplies(demand, supply, price[network.demand_points.facility]), price
        )

    def in_pieces(self, program: QuadraticProgram) -> QpSolution:
        """Each piece carries clip(its arc's flow − its start, 0, its width)."""
        totals = np.concatenate([self.flow, self.supply])
        flow = np.minimum(np.maximum(totals[program.arc] - program.start, 0.0), program.width)
        return QpSolution(flow, np.concatenate([self.price, [0.0]]))


def _by_id(values: Floats, ids: Texts, wanted: Texts) -> Floats:
    if ids is wanted or np.array_equal(ids, wanted):
        return values
    known = dict(zip(ids.tolist(), values.tolist(), strict=True))
    return np.array([known.get(name, 0.0) for name in wanted.tolist()])


def _without_stray_flows(
    network: Network, flow: Floats, supply: Floats, flow_floor: float
) -> tuple[Floats, Floats]:
    """Drop what rounding has left on cycles, and on links that lead from no origin or to no supply."""
    links, facility, size = network.links, network.demand_points.facility, len(network.facilities.id)
    used = flow > 0
    tiny = used & (flow < 1e-8 * flow.max(initial=flow_floor))
    if used.any() and not tiny.any():
        return flow, supply
    while (cut := tiny & _least_on_cycles(network, flow, used)).any():
        used &= ~cut
    fed = reachable_from(network.facilities.is_origin, links.tail[used], links.head[used])
    supply = supply * fed[facility]
    feeds = reachable_from(sums_at(facility, supply, size) > 0, links.head[used], links.tail[used])
    return flow * (used & fed[links.tail] & feeds[links.head]), supply


def _least_on_cycles(network: Network, flow: Floats, used: Flags) -> Flags:
    """In each strongly connected component of the used links, the link that carries least."""
    links, size = network.links, len(network.facilities.id)
    graph = sparse.csr_array((flow[used], (links.tail[used], links.head[used])), shape=(size, size))
    component = csgraph.connected_components(graph, connection="strong")[1]
    inside = used & (component[links.tail] == component[links.head])
    least = np.full(size, np.inf)
    np.minimum.at(least, component[links.tail[inside]], flow[inside])
    is_least: Flags = inside & (flow == least[component[links.tail]])
    return is_least


def _snapped_supplies(demand: Demand, supply: Floats, price: Floats) -> Floats:
    """Where demand is smooth, replace a supply by the best one at its price if they differ only by rounding.

    It may have stopped at the end of a piece, and on a steep curve even so small an error matters.
    """
    smooth = [members for members, group in demand.by_distribution if group.smooth]
    if not smooth:
        return supply
    best, supply = demand.best_supply(price), supply.copy()
    for members in smooth:
        is_close = np.abs(best[members] - supply[members]) <= 1e-9 * supply[members]
        supply[members] = np.where(is_close, best[members], supply[members])
    return supply


def _canonical_prices(
    network: Network, flow: Floats, price: Floats, price_floor: float, highest: float
) -> Floats:
    """A standard choice among the many sets of prices that may prove a plan.

    They lie between 0 and the `highest` saving, and an idle facility's is the cost of a first unit there.
    """
    links = network.links
    price = np.minimum(np.maximum(price, 0.0), highest)
    idle = ~network.facilities.is_origin
    idle[links.head[flow > 0]] = False
    if idle.any():
        usable = idle[links.head] & (links.capacity > 0)
        first_unit = shortest_path_prices(
            np.where(idle, highest, price), links, network.costs.base.linear, usable
        )
        # A clearly higher price comes from a steep curve whose flow was too small to keep.
        price = np.where(price > first_unit + 1e-8 * price_floor, price, first_unit)
    # On a link that costs nothing, even rounding in a price would look like a profit.
    if (free := network.costs.is_free & (flow < links.capacity)).any():
        price = shortest_path_prices(price, links, network.costs.base.linear, free)
    return price
