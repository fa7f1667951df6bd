"""The plan for linear costs where no capacity binds, which needs no search."""

import numpy as np

from bloodnet.model.arrays import Floats, sums_at
from bloodnet.model.demand import Demand
from bloodnet.model.network import Network
from bloodnet.model.reach import cost_from_origins
from bloodnet.solver.candidate import Candidate


def along_cheapest_routes(network: Network, demand: Demand) -> Candidate | None:
    """Supply each demand point by its cheapest route, with the amount that is best at that route's cost.

    That is the optimum if every cost is linear and the flows fit the capacities. Otherwise it returns None.
    """
    if not network.costs.is_linear.all():
        return None
    cost = cost_from_origins(network, network.costs.base.linear)
    price = np.minimum(cost, demand.highest_saving)
    supply = demand.best_supply(price[network.demand_points.facility])
    flow = _flows_to(network, supply, cost)
    return Candidate(flow, supply, price) if (flow <= network.links.capacity).all() else None


def _flows_to(network: Network, supply: Floats, cost: Floats) -> Floats:
    """The flows that deliver these supplies, over one link into each facility: one on a cheapest route."""
    links, size = network.links, len(cost)
    offer = (cost[links.tail] + network.costs.base.linear) / links.multiplier
    cheapest = np.flatnonzero((links.capacity > 0) & (offer <= cost[links.head]))
    # Going outward from the origins, so that links which cost nothing make no cycle.
    reached, layers = network.facilities.is_origin.copy(), []
    while len(onward := cheapest[reached[links.tail[cheapest]] & ~reached[links.head[cheapest]]]):
        layers.append(onward[np.unique(links.head[onward], return_index=True)[1]])
        reached[links.head[onward]] = True
    flow, needed = np.zeros(len(links.id)), sums_at(network.demand_points.facility, supply, size)
    for layer in reversed(layers):
        flow[layer] = needed[links.head[layer]] / links.multiplier[layer]
        needed += sums_at(links.tail[layer], flow[layer], size)
    return flow
