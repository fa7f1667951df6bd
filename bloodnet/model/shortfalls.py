"""Warnings about the hospitals that a plan is sure to leave short, each with its reason."""

from collections.abc import Callable

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.model.plan import Plan
from bloodnet.model.reach import cost_from_origins

_AS_GOOD_AS_SURE = 0.999
_NAMED = 5


def shortfall_warnings(plan: Plan) -> list[str]:
    """At most one warning a reason, naming the hospitals that lack most."""
    network, points, chance = plan.network, plan.network.demand_points, plan.stockout_probability
    short = (chance >= _AS_GOOD_AS_SURE) | ((plan.supply == 0) & (plan.expected_demand > 0))
    if not short.any():
        return []
    # What one more unit would cost at today's flows, if full links could carry it.
    unit_cost = network.costs.marginal(plan.flow)
    at_facilities = cost_from_origins(network, unit_cost)
    cost, bottleneck = (
        at_facilities[points.facility],
        _bottlenecks(plan, unit_cost, at_facilities)[points.facility],
    )
    cut_off = np.isinf(cost)
    held_back = (bottleneck >= 0) & (cost < network.demand.marginal_saving(plan.supply) * (1 - 1e-6))

    def full_link(point: int) -> str:
        link = bottleneck[point]
        return f' (link "{network.links.id[link]}" is full at {_number(plan.flow[link])})'

    def both_costs(point: int) -> str:
        odds = "" if chance[point] >= _AS_GOOD_AS_SURE else f" at a {chance[point]:.0%} chance of need"
        penalty = _number(points.shortage_penalty[point])
        return f" (penalty {penalty}{odds}, one more unit costs {_number(cost[point])})"

    reasons: list[tuple[Flags, str, Callable[[int], str]]] = [
        (cut_off, "no origin reaches {them}", lambda _: ""),
        (held_back, "a capacity binds", full_link),
        (~cut_off & ~held_back, "the shortage penalty is at or below the cost of supply", both_costs),
    ]
    return [
        _warning(plan, np.flatnonzero(short & applies), reason, detail)
        for applies, reason, detail in reasons
        if (short & applies).any()
    ]


def capacity_premiums(plan: Plan) -> Floats:
    """What one more unit on each full link would earn at the plan's prices; NaN on the other links."""
    links = plan.network.links
    is_full = (links.capacity > 0) & (plan.flow >= links.capacity * (1 - 1e-9))
    earned = links.price_difference(plan.price) - plan.network.costs.marginal(plan.flow)
    return np.where(is_full, np.maximum(earned, 0.0), np.nan)


def _bottlenecks(plan: Plan, unit_cost: Floats, cost: Floats) -> Ints:
    """For each facility, the full link that adds most to its price along a cheapest route; −1 if none."""
    links = plan.network.links
    offer = (cost[links.tail] + unit_cost) / links.multiplier
    on_route = np.flatnonzero((links.capacity > 0) & (offer <= cost[links.head]) & np.isfinite(offer))
    tail, head = links.tail[on_route], links.head[on_route]
    # Full links are ranked by the premium on them, and each facility inherits the highest rank upstream.
    premium = capacity_premiums(plan)
    full = np.flatnonzero(~np.isnan(premium))
    ranked = full[np.argsort(premium[full], kind="stable")]
    rank = np.full(len(links.id), -1)
    rank[ranked] = np.arange(len(ranked))
    highest = np.full(len(cost), -1)
    while (rises := (passed := np.maximum(highest[tail], rank[on_route])) > highest[head]).any():
        np.maximum.at(highest, head[rises], passed[rises])
    bottlenecks: Ints = np.append(ranked, -1)[highest]
    return bottlenecks


def _warning(plan: Plan, points: Ints, reason: str, detail: Callable[[int], str]) -> str:
    names = plan.network.facilities.id[plan.network.demand_points.facility]
    worst = points[np.argsort(-plan.expected_shortage[points], kind="stable")[:_NAMED]]
    listed = ", ".join(f'"{names[point]}"{detail(point)}' for point in worst)
    if len(points) > _NAMED:
        listed += f" and {len(points) - _NAMED:,} more"
    who, them = ("1 hospital is", "it") if len(points) == 1 else (f"{len(points):,} hospitals are", "them")
    return f"{who} sure to run short because {reason.format(them=them)}: {listed}."


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
