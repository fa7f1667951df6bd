"""A plan's link flows, split into flows along paths."""

import numpy as np

from bloodnet.model.arrays import Floats
from bloodnet.model.paths import Paths
from bloodnet.model.plan import Plan

_ROUNDING = 1e-11


def split_into_paths(plan: Plan) -> tuple[Paths, Floats]:
    """The paths that carry flow, by demand point, and the flow x_p that enters each.

    Many splits give the same link flows; this one has at most one path for each link and demand point.
    """
    left = _FlowLeft(plan)
    facility, supply = plan.network.demand_points.facility.tolist(), plan.supply.tolist()
    found: list[tuple[int, tuple[int, ...], float]] = []  # tuples, which the garbage collector skips
    # Smaller first, so that rounding falls on those too large to feel it. Only roughly: neighbours that stay
    # together find their links in the processor's cache.
    for point in np.argsort(np.frexp(plan.supply)[1] // 8, kind="stable").tolist():
        wanted = supply[point]
        while wanted > _ROUNDING * supply[point] and (route := left.route_to(facility[point])):
            arriving = left.take(route, wanted)
            found.append((point, tuple(route[::-1]), arriving))
            wanted -= arriving
    found.sort()
    paths = Paths.along(plan.network, [route for _, route, _ in found], [point for point, _, _ in found])
    return paths, np.array([arriving for _, _, arriving in found]) / paths.mu


class _FlowLeft:
    """The link flows that no path has taken yet. Routes are lists of links, from the demand point back."""

    def __init__(self, plan: Plan) -> None:
        links = plan.network.links
        self._tail: list[int] = links.tail.tolist()
        self._head: list[int] = links.head.tolist()
        self._multiplier: list[float] = links.multiplier.tolist()
        self._is_origin: list[bool] = plan.network.facilities.is_origin.tolist()
        self._left: list[float] = plan.flow.tolist()
        self._dust: list[float] = (_ROUNDING * plan.flow).tolist()
        # Links are used up from the end of each list. The first, the largest, stays to absorb rounding.
        self._into: list[list[int]] = [[] for _ in self._is_origin]
        by_size = np.argsort(-plan.flow * links.multiplier, kind="stable")
        for link in by_size[plan.flow[by_size] > 0].tolist():
            self._into[self._head[link]].append(link)

    def route_to(self, end: int) -> list[int]:
        """A route with flow left; empty if there is none."""
        route: list[int] = []
        at, seen = end, {end}
        while not self._is_origin[at]:
            if self._into[at]:
                route.append(self._into[at][-1])
                at = self._tail[route[-1]]
                if at not in seen:
                    seen.add(at)
                    continue
                self._cancel_cycle(route)
            elif route:
                self._into[self._head[route[-1]]].pop()  # rounding dust that no origin feeds
            else:
                break
            route, at, seen = [], end, {end}
        return route

    def take(self, route: list[int], wanted: float) -> float:
        """Deliver as much of what is wanted as the route has left, and return how much that is."""
        left, into, head = self._left, self._into, self._head
        shares, share = [], 1.0
        for link in route:
            share *= self._multiplier[link]
            shares.append(share)
            if left[link] * share < wanted and len(into[head[link]]) > 1:
                wanted = left[link] * share
        for link, share in zip(route, shares, strict=True):
            left[link] -= wanted / share
            if left[link] <= self._dust[link] and len(into[head[link]]) > 1:
                into[head[link]].pop()
        return wanted

    def _cancel_cycle(self, route: list[int]) -> None:
        """Blood that goes round and round is on no path. The solvers leave none, but other plans may."""
        heads = [self._head[link] for link in route]
        cycle = route[heads.index(self._tail[route[-1]]) :]
        least = min(self._left[link] for link in cycle)
        for link in cycle:
            self._left[link] -= least
            if self._left[link] <= self._dust[link]:
                self._into[self._head[link]].pop()
