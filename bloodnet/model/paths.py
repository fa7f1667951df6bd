"""Paths from the origins to the demand points, with the shares α_ap and μ_p of the paper.

`enumerate_paths` lists all the paths of a network. `split_into_paths` finds those that carry a plan's flow.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, cast

import numpy as np

from bloodnet.errors import InputError, did_you_mean
from bloodnet.model.arrays import Flags, Floats, Ints, sums_at
from bloodnet.model.network import Network, reachable, reachable_from
from bloodnet.model.plan import Plan

if TYPE_CHECKING:
    import networkx as nx

MOST_PATHS = 100_000
# Within a strongly connected component, paths can only be counted one by one.
_MOST_PATHS_COUNTED = 100_000


@dataclass(frozen=True, eq=False)
class PlanPaths:
    """Many paths, packed end to end. Path p has the links link[offsets[p]:offsets[p + 1]], origin first."""

    offsets: Ints
    link: Ints  # positions in Links
    alpha_ap: Floats  # for each entry of `link`: the share of the path's flow that enters that link
    point: Ints  # for each path, its end's position in DemandPoints
    mu: Floats  # for each path, the share that arrives

    def __len__(self) -> int:
        return len(self.point)

    @classmethod
    def along(cls, network: Network, routes: Sequence[Sequence[int]], points: Sequence[int]) -> PlanPaths:
        """From each path's links in order, and the demand point at which it ends."""
        lengths = np.fromiter(map(len, routes), np.intp, len(routes))
        offsets = np.concatenate([[0], np.cumsum(lengths)])
        link = np.fromiter(chain.from_iterable(routes), np.intp, offsets[-1])
        return cls.from_links(network, offsets, link, np.array(points, np.intp))

    @classmethod
    def from_links(cls, network: Network, offsets: Ints, link: Ints, point: Ints) -> PlanPaths:
        """Work out α_ap, the product of the multipliers before link a on path p, and μ_p, that of all."""
        alpha_ap, mu = np.ones(len(link)), np.ones(len(point))
        lengths, going = np.diff(offsets), np.arange(len(point))
        for step in range(lengths.max(initial=0)):
            going = going[lengths[going] > step]
            at = offsets[going] + step
            alpha_ap[at] = mu[going]
            mu[going] *= network.links.multiplier[link[at]]
        return cls(offsets, link, alpha_ap, point, mu)


def enumerate_paths(network: Network, to: str | None = None) -> PlanPaths:
    """Every path over open links that visits no facility twice, to one demand point or to all.

    Raises:
        InputError: `to` is no demand point's id, or there are more than MOST_PATHS paths.
    """
    ends = _ends(network, to)
    if (at_least := _count_shortest(network, list(ends))) > MOST_PATHS:
        raise InputError(_too_many_fault(f"at least {at_least:,.0f} paths", to))
    graph = _graph_between(network, ends)
    origins = [int(origin) for origin in np.flatnonzero(network.facilities.is_origin) if origin in graph]
    count = _count_paths(graph, origins, ends)
    if count is None or count > MOST_PATHS:
        raise InputError(
            _too_many_fault("too many paths to count" if count is None else f"{count:,} paths", to)
        )

    routes: list[list[int]] = []
    points: list[int] = []
    backwards = graph.reverse()  # searched from each demand point, as far fewer links lead in than out
    for end, point in ends.items():
        if end in graph:
            found = sorted(
                [link for _, _, link in reversed(walk)] for walk in _simple_paths(backwards, end, origins)
            )
            routes += found
            points += [point] * len(found)
    return PlanPaths.along(network, routes, points)


def _ends(network: Network, to: str | None) -> dict[int, int]:
    """The position in DemandPoints of each facility that paths end at."""
    facility = network.demand_points.facility
    names = network.facilities.id[facility].tolist()
    if to is not None and to not in names:
        raise InputError(f'There is no demand point "{to}".{did_you_mean(to, names)}')
    return {int(facility[point]): point for point, name in enumerate(names) if to in (None, name)}


def _count_shortest(network: Network, ends: list[int]) -> float:
    """How many paths have the fewest links to their end: all of them, where no link skips a tier.

    With it, a large network is refused before its graph is built.
    """
    is_open = network.links.capacity > 0
    tail, head = network.links.tail[is_open], network.links.head[is_open]
    paths = network.facilities.is_origin.astype(float)
    while (onward := (paths[tail] > 0) & (paths[head] == 0)).any():
        paths += sums_at(head[onward], paths[tail[onward]], len(paths))
    return float(paths[ends].sum())


def _graph_between(network: Network, ends: dict[int, int]) -> nx.MultiDiGraph[int]:
    """The open links that lie between an origin and an end, by position."""
    import networkx as nx

    links = network.links
    is_end: Flags = np.isin(np.arange(len(network.facilities.id)), list(ends))
    usable = (links.capacity > 0) & reachable(network)[links.tail]
    usable &= reachable_from(is_end, links.head[usable], links.tail[usable])[links.head]
    graph: nx.MultiDiGraph[int] = nx.MultiDiGraph()
    for link in np.flatnonzero(usable).tolist():
        graph.add_edge(int(links.tail[link]), int(links.head[link]), link)
    return graph


def _simple_paths(
    graph: nx.Graph[int], start: int, ends: Iterable[int]
) -> Iterator[list[tuple[int, int, int]]]:
    """The simple paths from start to any end, each link as (from, to, position)."""
    import networkx as nx

    return cast("Iterator[list[tuple[int, int, int]]]", nx.all_simple_edge_paths(graph, start, ends))


def _count_paths(graph: nx.MultiDiGraph[int], origins: list[int], ends: dict[int, int]) -> int | None:
    """How many paths there are; None if cycles make them too many to count."""
    import networkx as nx

    condensed = nx.condensation(graph)
    entering = dict.fromkeys(graph, 0) | dict.fromkeys(origins, 1)
    count, walks = 0, 0
    for component in nx.topological_sort(condensed):
        members = condensed.nodes[component]["members"]
        arriving = {member: entering[member] for member in members}
        if len(members) > 1:
            inside = graph.subgraph(members).copy()
            for entrance in (member for member in members if entering[member]):
                for walk in _simple_paths(inside, entrance, members - {entrance}):
                    arriving[walk[-1][1]] += entering[entrance]
                    walks += 1
                    if walks > _MOST_PATHS_COUNTED:
                        return None
        for member, paths in arriving.items():
            count += paths * (member in ends)
            for head, parallel in graph[member].items():
                entering[head] += paths * len(parallel)
    return count


def _too_many_fault(found: str, to: str | None) -> str:
    if to is None:
        return (
            f"The network has {found}, and at most {MOST_PATHS:,} are listed. "
            "Ask for one demand point's with --to FACILITY."
        )
    return (
        f'Even with --to, "{to}" has {found}, and at most {MOST_PATHS:,} are listed. '
        "The view run_paths holds the paths that a plan uses."
    )


_ROUNDING = 1e-10  # as a share of all that passes through a facility


def split_into_paths(plan: Plan) -> tuple[PlanPaths, Floats]:
    """Flow decomposition: the paths that carry flow, by demand point, and the flow x_p that enters each.

    Many decompositions give the same link flows. This one has at most one path per link and demand point.

    Each supply is traced back toward the origins as a batch. At each facility, the batches that leave are
    laid end to end, and so are the flows that arrive. A batch is cut wherever one arriving flow ends and the
    next begins, and each part goes back over its own link.
    """
    network, links = plan.network, plan.network.links
    flow, depth = _without_cycles(network, plan.flow)
    points = np.flatnonzero((plan.supply > 0) & (depth[network.demand_points.facility] > 0))
    # For each batch: where it is, its units there, whom it supplies, and the last step that it took.
    at, units, point, step = (
        network.demand_points.facility[points],
        plan.supply[points],
        points,
        -np.ones_like(points),
    )
    # For each step: its link, and the step that comes after it on the path, or −1.
    step_link, next_step = np.empty(0, np.intp), np.empty(0, np.intp)
    for layer in range(depth.max(initial=0), 0, -1):
        here, waiting = np.flatnonzero(depth[at] == layer), np.flatnonzero(depth[at] != layer)
        if not len(here):
            continue
        into = np.flatnonzero((flow > 0) & (sums_at(at[here], units[here], len(depth)) > 0)[links.head])
        batch, link, share = _match_batches(
            at[here], units[here], links.head[into], (flow * links.multiplier)[into]
        )
        batch, link, new_steps = here[batch], into[link], len(step_link) + np.arange(len(batch))
        step_link, next_step = np.append(step_link, link), np.append(next_step, step[batch])
        at, step = np.append(at[waiting], links.tail[link]), np.append(step[waiting], new_steps)
        units = np.append(units[waiting], units[batch] * share / links.multiplier[link])
        point = np.append(point[waiting], point[batch])
    order = np.lexsort([step_link[step], point])
    return PlanPaths.from_links(
        network, *_paths_of_steps(step[order], step_link, next_step), point[order]
    ), units[order]


def _match_batches(
    left_at: Ints, leaving: Floats, arrived_at: Ints, arriving: Floats
) -> tuple[Ints, Ints, Floats]:
    """Pairs of a batch that leaves a facility and a flow that arrives there, and the batch's share in each.

    >>> here = np.zeros(2, np.intp)
    >>> [part.tolist() for part in _match_batches(here, np.array([2.0, 2]), here, np.array([1.0, 3]))]
    [[0, 0, 1], [0, 1, 1], [0.5, 0.5, 1.0]]
    """
    batches, start, end = _end_to_end(left_at, leaving)
    flows, flow_start, flow_end = _end_to_end(arrived_at, arriving)
    # A batch takes no part of a flow that it overlaps only by rounding.
    margin = np.minimum(_ROUNDING, (end - start) / 2)
    lowest = np.searchsorted(arrived_at[flows], left_at[batches], "left")
    highest = np.searchsorted(arrived_at[flows], left_at[batches], "right") - 1
    first = np.clip(np.searchsorted(flow_end, start + margin, "right"), lowest, highest)
    last = np.clip(np.searchsorted(flow_end, end - margin, "left"), first, highest)
    count = last - first + 1
    batch = np.repeat(np.arange(len(count)), count)
    flow = first[batch] + np.arange(len(batch)) - (np.cumsum(count) - count)[batch]
    overlap = np.minimum(end[batch], flow_end[flow]) - np.maximum(start[batch], flow_start[flow])
    overlap[count[batch] == 1] = 1.0
    real = overlap > 0
    batch, flow, overlap = batch[real], flow[real], overlap[real]
    return batches[batch], flows[flow], overlap / sums_at(batch, overlap, len(count))[batch]


def _end_to_end(facility: Ints, amount: Floats) -> tuple[Ints, Floats, Floats]:
    """The order that sorts the amounts by facility, and each one's start and end in that order.

    The nth facility's amounts are scaled to fill the interval [n, n + 1].
    """
    order = np.argsort(facility, kind="stable")
    facility, share = facility[order], (amount / np.bincount(facility, amount)[facility])[order]
    is_last = np.append(facility[1:] != facility[:-1], True)
    before = np.cumsum(is_last) - is_last
    # Taking 1 away after each facility keeps the sum small, and so keeps its last digits.
    end = np.where(is_last, 1.0, np.clip(np.cumsum(share - is_last), 0.0, 1.0)) + before
    return order, np.append(0.0, end[:-1]), end


def _paths_of_steps(first_step: Ints, step_link: Ints, next_step: Ints) -> tuple[Ints, Ints]:
    """The `offsets` and `link` of the paths that begin with these steps."""
    path, step, layers = np.arange(len(first_step)), first_step, []
    lengths = np.zeros(len(path), np.intp)
    while len(path):
        layers.append((path, step_link[step]))
        lengths[path] += 1
        goes_on = next_step[step] >= 0
        path, step = path[goes_on], next_step[step[goes_on]]
    offsets = np.append(0, np.cumsum(lengths))
    link = np.empty(offsets[-1], np.intp)
    for position, (path, links) in enumerate(layers):
        link[offsets[path] + position] = links
    return offsets, link


def _without_cycles(network: Network, flow: Floats) -> tuple[Floats, Ints]:
    """The flow without its cycles, and each facility's depth: the most links on a used path to it.

    Flow round a cycle is on no path. The solvers leave none, but other plans may.
    """
    links, is_origin = network.links, network.facilities.is_origin
    while True:
        flow = flow * reachable_from(is_origin, links.tail[flow > 0], links.head[flow > 0])[links.tail]
        depth, left = np.zeros(len(is_origin), np.intp), np.flatnonzero(flow > 0)
        while len(left):
            depth[links.head[left]] += 1
            is_fed = np.bincount(links.head[left], minlength=len(depth)) > 0
            if (onward := is_fed[links.tail[left]]).all():
                break
            left = left[onward]
        else:
            return flow, depth
        # Each link that is left follows another, so walking back along them must find a cycle.
        link_into = dict(zip(links.head[left].tolist(), left.tolist(), strict=True))
        walk = [int(left[0])]
        while (link := link_into[links.tail[walk[-1]]]) not in walk:
            walk.append(link)
        cycle = walk[walk.index(link) :]
        flow[cycle] -= flow[cycle].min()
