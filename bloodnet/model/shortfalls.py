"""Warnings about the hospitals that a plan is sure to leave short, each with its reason."""

from collections.abc import Callable

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.model.plan import Plan
from bloodnet.model.reach import cost_from_origins, reachable

__all__ = ["reachable", "shortfall_warnings"]

_AS_GOOD_AS_SURE = 0.999
_NAMED = 5


def shortfall_warnings(plan: Plan) -> list[str]:
    """At most one warning a reason, naming the hospitals that lack most."""
    network, points = plan.network, plan.network.demand_points
    short = (plan.stockout_probability >= _AS_GOOD_AS_SURE) | (
        (plan.supply == 0) & (plan.expected_demand > 0)
    )
    if not short.any():
        return []
    names = network.facilities.id[points.facility]
    # What one more unit would cost at today's flows, if full links could carry it.
    unit_cost = network.costs.marginal(plan.flow)
    cost = cost_from_origins(network, unit_cost)
    worth = network.demand.worth(plan.supply)
    cut_off = np.isinf(cost[points.facility])
    held_back = ~cut_off & (cost[points.facility] < worth * (1 - 1e-4)) & _full(plan).any()
    bottleneck = _bottlenecks(plan, unit_cost, cost)[points.facility] if (short & held_back).any() else None
    held_back &= bottleneck is not None and bottleneck >= 0

    def with_link(point: int) -> str:
        assert bottleneck is not None
        link = bottleneck[point]
        return f'"{names[point]}" (link "{network.links.id[link]}" is full at {_number(plan.flow[link])})'

    def with_costs(point: int) -> str:
        penalty, dearer = points.shortage_penalty[point], cost[points.facility[point]]
        return f'"{names[point]}" (penalty {_number(penalty)}, one more unit costs {_number(dearer)})'

    reasons: list[tuple[Flags, str, Callable[[int], str]]] = [
        (cut_off, "no origin reaches {them}", lambda point: f'"{names[point]}"'),
        (held_back, "a capacity binds", with_link),
        (~cut_off & ~held_back, "the shortage penalty is below the cost of supply", with_costs),
    ]
    return [
        _warning(plan, np.flatnonzero(short & applies), reason, describe)
        for applies, reason, describe in reasons
        if (short & applies).any()
    ]


def _full(plan: Plan) -> Flags:
    capacity = plan.network.links.capacity
    return (capacity > 0) & (plan.flow >= capacity * (1 - 1e-9))


def _bottlenecks(plan: Plan, unit_cost: Floats, cost: Floats) -> Ints:
    """For each facility, the full link that adds most to its price along a cheapest route; −1 if none."""
    links = plan.network.links
    offer = (cost[links.tail] + unit_cost) / links.multiplier
    on_route = np.flatnonzero((links.capacity > 0) & (offer <= cost[links.head]) & np.isfinite(offer))
    tail, head = links.tail[on_route], links.head[on_route]
    # Full links are ranked by the premium on them, and each facility inherits the highest rank upstream.
    full = np.flatnonzero(_full(plan))
    ranked = full[np.argsort((links.price_difference(plan.price) - unit_cost)[full], kind="stable")]
    rank = np.full(len(links.id), -1)
    rank[ranked] = np.arange(len(ranked))
    highest = np.full(len(cost), -1)
    while (rises := (passed := np.maximum(highest[tail], rank[on_route])) > highest[head]).any():
        np.maximum.at(highest, head[rises], passed[rises])
    return np.where(highest >= 0, ranked[highest], -1)


def _warning(plan: Plan, points: Ints, reason: str, describe: Callable[[int], str]) -> str:
    worst = points[np.argsort(-plan.expected_shortage[points], kind="stable")[:_NAMED]]
    listed = ", ".join(describe(point) for point in worst)
    if len(points) > _NAMED:
        listed += f" and {len(points) - _NAMED:,} more"
    who, them = ("1 hospital is", "it") if len(points) == 1 else (f"{len(points):,} hospitals are", "them")
    return f"{who} sure to run short because {reason.format(them=them)}: {listed}."


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
