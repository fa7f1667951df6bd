"""Paths from the origins to the demand points, with the shares α_ap and μ_p of the paper."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, cast

import numpy as np

from bloodnet.errors import InputError, did_you_mean
from bloodnet.model.arrays import Flags, Floats, Ints, sums_at
from bloodnet.model.network import Network
from bloodnet.model.reach import reachable, spread

if TYPE_CHECKING:
    import networkx as nx

MOST_PATHS = 100_000
# Among facilities that all reach one another, paths can only be counted by walking them.
_MOST_WALKS = 100_000


@dataclass(frozen=True, eq=False)
class Paths:
    """Path p is link[offsets[p]:offsets[p + 1]], from its origin on."""

    offsets: Ints
    link: Ints  # positions in Links
    alpha_ap: Floats  # beside `link`: the share of the path's flow that enters that link
    point: Ints  # for each path, its end's position in DemandPoints
    mu: Floats  # for each path, the share that arrives

    def __len__(self) -> int:
        return len(self.point)

    @classmethod
    def along(cls, network: Network, routes: Sequence[Sequence[int]], points: Sequence[int]) -> Paths:
        """From each path's links in order, and the demand point at which it ends."""
        lengths = np.fromiter(map(len, routes), np.intp, len(routes))
        offsets = np.concatenate([[0], np.cumsum(lengths)])
        link = np.fromiter(chain.from_iterable(routes), np.intp, offsets[-1])
        return cls.from_links(network, offsets, link, np.array(points, np.intp))

    @classmethod
    def from_links(cls, network: Network, offsets: Ints, link: Ints, point: Ints) -> Paths:
        """Work out α_ap, the product of the multipliers before link a on path p, and μ_p, that of all."""
        alpha_ap, mu = np.ones(len(link)), np.ones(len(point))
        lengths, going = np.diff(offsets), np.arange(len(point))
        for step in range(lengths.max(initial=0)):
            going = going[lengths[going] > step]
            at = offsets[going] + step
            alpha_ap[at] = mu[going]
            mu[going] *= network.links.multiplier[link[at]]
        return cls(offsets, link, alpha_ap, point, mu)


def enumerate_paths(network: Network, to: str | None = None) -> Paths:
    """Every path over open links that visits no facility twice, to one demand point or to all.

    Raises:
        InputError: `to` is no demand point's id, or there are more than MOST_PATHS paths.
    """
    ends = _ends(network, to)
    if (at_least := _count_shortest(network, list(ends))) > MOST_PATHS:
        raise InputError(_too_many(f"at least {at_least:,.0f} paths", to))
    graph = _graph_between(network, ends)
    origins = [int(origin) for origin in np.flatnonzero(network.facilities.is_origin) if origin in graph]
    count = _count(graph, origins, ends)
    if count is None or count > MOST_PATHS:
        raise InputError(_too_many("too many paths to count" if count is None else f"{count:,} paths", to))

    routes: list[list[int]] = []
    points: list[int] = []
    backwards = graph.reverse()  # walked from each demand point, as far fewer links lead in than out
    for end, point in ends.items():
        if end in graph:
            found = sorted(
                [link for _, _, link in reversed(walk)] for walk in _walks(backwards, end, origins)
            )
            routes += found
            points += [point] * len(found)
    return Paths.along(network, routes, points)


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
    usable &= spread(is_end, links.head[usable], links.tail[usable])[links.head]
    graph: nx.MultiDiGraph[int] = nx.MultiDiGraph()
    for link in np.flatnonzero(usable).tolist():
        graph.add_edge(int(links.tail[link]), int(links.head[link]), link)
    return graph


def _walks(graph: nx.Graph[int], start: int, ends: Iterable[int]) -> Iterator[list[tuple[int, int, int]]]:
    """The simple paths from start to any end, each link as (from, to, position)."""
    import networkx as nx

    return cast("Iterator[list[tuple[int, int, int]]]", nx.all_simple_edge_paths(graph, start, ends))


def _count(graph: nx.MultiDiGraph[int], origins: list[int], ends: dict[int, int]) -> int | None:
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
                for walk in _walks(inside, entrance, members - {entrance}):
                    arriving[walk[-1][1]] += entering[entrance]
                    walks += 1
                    if walks > _MOST_WALKS:
                        return None
        for member, paths in arriving.items():
            count += paths * (member in ends)
            for head, parallel in graph[member].items():
                entering[head] += paths * len(parallel)
    return count


def _too_many(found: str, to: str | None) -> str:
    if to is None:
        return (
            f"The network has {found}, and at most {MOST_PATHS:,} are listed. "
            "Ask for one demand point's with --to FACILITY."
        )
    return (
        f'Even with --to, "{to}" has {found}, and at most {MOST_PATHS:,} are listed. '
        "The view run_paths holds the paths that a plan uses."
    )
