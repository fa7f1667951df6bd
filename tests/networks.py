"""Small networks to test on, and an independent answer for them."""

from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np

from benchmarks.networks import make_demand_points, make_facilities, make_links
from bloodnet import read_network
from bloodnet.model.network import Network
from bloodnet.model.shortfalls import shortfall_warnings

SAMPLES = Path(__file__).parents[1] / "sample_data"


def example(name):
    """An example of Nagurney, Masoumi and Yu (2012): 1, 2, 3 or "3-effective"."""
    return read_network(SAMPLES / f"paper-example-{name}")


def small(routes, demand, penalty=100, surplus=0, distribution="uniform", **link_columns):
    """`small("O>A A>H", {"H": (0, 5)}, cost_linear=[1, 2])`. Names that start with O are origins."""
    pairs = [route.split(">") for route in routes.split()]
    names = list(dict.fromkeys([name for pair in pairs for name in pair] + list(demand)))
    kinds = ["demand_point" if n in demand else "origin" if n[0] == "O" else "blood_center" for n in names]
    tail, head = ([names.index(pair[end]) for pair in pairs] for end in (0, 1))
    hospitals = [names.index(name) for name in demand]
    points = make_demand_points(hospitals, penalty, surplus, list(demand.values()), distribution)
    return Network("small", make_facilities(kinds, names), make_links(tail, head, **link_columns), points)


def with_links(network, **columns):
    count = len(network.links.id)
    filled = {name: np.full(count, value, float) for name, value in columns.items()}
    return replace(network, links=replace(network.links, **filled))


def with_points(network, **columns):
    count = len(network.demand_points.facility)
    filled = {name: np.full(count, value, float) for name, value in columns.items()}
    return replace(network, demand_points=replace(network.demand_points, **filled))


def all_routes(network):
    """Each path over open links as (its demand point's position, its links' positions), by brute force."""
    links, graph = network.links, nx.MultiDiGraph()
    graph.add_nodes_from(range(len(network.facilities.id)))
    graph.add_edges_from((links.tail[a], links.head[a], int(a)) for a in np.flatnonzero(links.capacity > 0))
    return sorted(
        (point, [link for _, _, link in path])
        for point, end in enumerate(network.demand_points.facility.tolist())
        for origin in np.flatnonzero(network.facilities.kind == "origin").tolist()
        for path in nx.all_simple_edge_paths(graph, origin, end)
    )


def path_form_optimum(network, supply=None, at_least=0):
    """The paper's path form in cvxpy, sharing no code with bloodnet: the least objective or, for a given
    supply, the least link cost of delivering it. No supply is under `at_least`.
    For uniform and empirical demand."""
    import cvxpy as cp

    links, points, routes = network.links, network.demand_points, all_routes(network)
    alpha, mu = np.zeros((len(links.id), len(routes) + 1)), np.zeros((len(points.facility), len(routes) + 1))
    for path, (point, route) in enumerate(routes):
        shares = np.cumprod([1, *links.multiplier[route]])
        alpha[route, path], mu[point, path] = shares[:-1], shares[-1]
    x = cp.Variable(len(routes) + 1, nonneg=True)
    f, v = alpha @ x, mu @ x

    theta, wasted = network.risk_aversion, (1 - links.multiplier) * links.discard_per_wasted_unit
    cost = (links.cost_linear + wasted + links.discard_linear + theta * links.risk_linear) @ f
    cost += (links.cost_quadratic + links.discard_quadratic + theta * links.risk_quadratic) @ cp.square(f)
    for a in np.flatnonzero(links.cost_power):
        cost += links.cost_power[a] * cp.power(f[a], links.cost_exponent[a])
    constraints = [x[-1] == 0, *(f[a] <= links.capacity[a] for a in np.flatnonzero(links.capacity < np.inf))]
    constraints.append(v >= at_least)
    if supply is not None:
        constraints.append(v == supply)
    for k in range(len(points.facility) if supply is None else 0):
        low, high = points.low[k], points.high[k]
        if points.distribution[k] == "uniform" and low < high:
            mean, shortage = (low + high) / 2, cp.huber(cp.pos(high - v[k]), high - low) / (2 * (high - low))
        else:
            values = points.sample[k] if len(points.sample[k]) else np.array([low])
            mean, shortage = values.mean(), cp.sum(cp.pos(values - v[k])) / len(values)
        cost += points.shortage_penalty[k] * shortage + points.surplus_penalty[k] * (v[k] - mean + shortage)
    return cp.Problem(cp.Minimize(cost), constraints).solve(cp.CLARABEL, tol_gap_abs=1e-9, tol_gap_rel=1e-9)


def shortfall_texts(plan):
    return [finding.text for finding in shortfall_warnings(plan)]
