"""Warnings about the hospitals that a plan leaves short, each with its reason."""

from collections.abc import Callable

import numpy as np

from bloodnet.findings import Code, Finding, first_few
from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.model.marginal import is_scarce, least_reachable_share
from bloodnet.model.network import cost_from_origins, reachable
from bloodnet.model.plan import Plan

_NEARLY_CERTAIN = 0.999

# Which demand points it applies to, the words after "because", and the detail that follows each name.
_Reason = tuple[Flags, str, Callable[[int], str]]


def shortfall_warnings(plan: Plan) -> list[Finding]:
    """Who misses a service level, and who is sure to run short. Each reason gives at most one warning."""
    return [*_missed_service_levels(plan), *_sure_to_run_short(plan), *_unbounded_service_levels(plan)]


def _missed_service_levels(plan: Plan) -> list[Finding]:
    if not (misses := plan.below_target > 0).any():
        return []
    network, points, target = plan.network, plan.network.demand_points, plan.network.demand.target_supply
    cut_off, bottleneck = ~reachable(network)[points.facility], _links_that_limit_shares(plan)

    def gap_text(point: int) -> str:
        level = f"{100 * points.service_level[point]:.6g}%"
        reached = np.floor(1000 * (1 - plan.stockout_probability[point]) + 1e-6) / 10  # never rounded up
        under, needed = _number(plan.below_target[point]), _number(target[point])
        return f"{under} under the {needed} units that {level} needs, so it reaches {reached:g}%"

    reasons: list[_Reason] = [
        (cut_off, "no origin reaches {them}", lambda point: f" ({gap_text(point)})"),
        (
            ~cut_off,
            "too little can get through",
            lambda point: f" ({'; '.join([gap_text(point), *_full_link_text(plan, bottleneck[point])])})",
        ),
    ]
    verbs = "misses its service level", "miss their service levels"
    return _warnings(Code.SERVICE_LEVEL_MISSED, plan, misses, plan.below_target, verbs, reasons)


def _sure_to_run_short(plan: Plan) -> list[Finding]:
    network, points, chance = plan.network, plan.network.demand_points, plan.stockout_probability
    short = (chance >= _NEARLY_CERTAIN) | ((plan.supply == 0) & (plan.expected_demand > 0))
    short &= ~(points.service_level > 0)  # those are judged by their service level
    if not short.any():
        return []
    # What one more unit would cost at the plan's flows, if full links could carry it.
    links, unit_cost = network.links, network.costs.marginal(plan.flow)
    at_facilities = cost_from_origins(network, unit_cost)
    offer = (at_facilities[links.tail] + unit_cost) / links.multiplier
    on_cheapest_route = (links.capacity > 0) & (offer <= at_facilities[links.head]) & np.isfinite(offer)
    bottleneck = _bottlenecks(plan, capacity_premiums(plan), on_cheapest_route)
    cost = at_facilities[points.facility]
    cut_off = np.isinf(cost)
    capacity_binds = (bottleneck >= 0) & (cost < network.demand.marginal_saving(plan.supply) * (1 - 1e-6))
    bottleneck_end = np.append(links.head, 0)[bottleneck]
    yields_to_targets = is_scarce(network, plan.flow, plan.below_target > 0)[bottleneck_end]

    def full_link(point: int) -> str:
        return f" ({_full_link_text(plan, bottleneck[point])[0]})"

    def both_costs(point: int) -> str:
        odds = "" if chance[point] >= _NEARLY_CERTAIN else f" at a {chance[point]:.0%} chance of need"
        penalty = _number(points.shortage_penalty[point])
        return f" (penalty {penalty}{odds}, one more unit costs {_number(cost[point])})"

    reasons: list[_Reason] = [
        (cut_off, "no origin reaches {them}", lambda _: ""),
        (capacity_binds & ~yields_to_targets, "a capacity binds", full_link),
        (
            capacity_binds & yields_to_targets,
            "a capacity binds and hospitals with a service level come first (give {them} one too, to share)",
            full_link,
        ),
        (~cut_off & ~capacity_binds, "the shortage penalty is at or below the cost of supply", both_costs),
    ]
    return _warnings(
        Code.SURE_TO_RUN_SHORT,
        plan,
        short,
        plan.expected_shortage,
        ("is sure to run short", "are sure to run short"),
        reasons,
    )


def _unbounded_service_levels(plan: Plan) -> list[Finding]:
    points, target = plan.network.demand_points, plan.network.demand.target_supply
    unbounded = (points.service_level == 1) & (
        (points.distribution == "normal") | (points.distribution == "gamma")
    )

    def supply(point: int) -> str:
        return f" ({_number(target[point])} units, where {_number(plan.expected_demand[point])} are expected)"

    reason = unbounded, "normal and gamma demand have no highest value (use a level such as 99.9%)", supply
    verbs = "needs a huge supply for a service level of 100%", "need huge supplies for service levels of 100%"
    return _warnings(Code.SERVICE_LEVEL_NEEDS_HUGE_SUPPLY, plan, unbounded, target, verbs, [reason])


def capacity_premiums(plan: Plan, price: Floats | None = None) -> Floats:
    """The shadow price of each full link's capacity: α·π_head − π_tail − marginal cost. NaN on other links.

    α is the link's multiplier, and π the given prices or else the plan's.
    """
    earned = plan.network.links.price_difference(plan.price if price is None else price)
    return np.where(_are_full(plan), np.maximum(earned - plan.network.costs.marginal(plan.flow), 0.0), np.nan)


def _are_full(plan: Plan) -> Flags:
    capacity = plan.network.links.capacity
    return (capacity > 0) & (plan.flow >= capacity * (1 - 1e-9))


def _links_that_limit_shares(plan: Plan) -> Ints:
    """For each demand point, the full link on its routes across which the shares of targets fall most."""
    network, target, misses = plan.network, plan.network.demand.target_supply, plan.below_target > 0
    share = np.divide(plan.supply, target, np.full(len(target), np.inf), where=misses)
    scarcity = 1 / np.maximum(least_reachable_share(network, plan.flow, share, rounding=0.0), 1e-100)
    premium = np.where(_are_full(plan), network.links.price_difference(scarcity), np.nan)
    return _bottlenecks(plan, premium, plan.flow > 0)


def _bottlenecks(plan: Plan, premium: Floats, on_route: Flags) -> Ints:
    """For each demand point, the link with the highest premium on these routes to it; −1 if none has one."""
    links = plan.network.links
    tail, head = links.tail[on_route], links.head[on_route]
    # Links are ranked by their premium, and each facility takes the highest rank that leads to it.
    full = np.flatnonzero(~np.isnan(premium))
    ranked = full[np.argsort(premium[full], kind="stable")]
    rank = np.full(len(links.id), -1)
    rank[ranked] = np.arange(len(ranked))
    highest = np.full(len(plan.price), -1)
    while (rises := (passed := np.maximum(highest[tail], rank[on_route])) > highest[head]).any():
        np.maximum.at(highest, head[rises], passed[rises])
    bottlenecks: Ints = np.append(ranked, -1)[highest[plan.network.demand_points.facility]]
    return bottlenecks


def _full_link_text(plan: Plan, link: int) -> list[str]:
    """A phrase that names the link, or none if `link` is −1."""
    return (
        [f'link "{plan.network.links.id[link]}" is full at {_number(plan.flow[link])}'] if link >= 0 else []
    )


def _warnings(
    code: Code, plan: Plan, among: Flags, size: Floats, verbs: tuple[str, str], reasons: list[_Reason]
) -> list[Finding]:
    """A warning for each reason that applies to any demand point in `among`, largest `size` first.

    `verbs` is what is said of them, in the singular and the plural.
    """
    names, warnings = plan.network.facilities.id[plan.network.demand_points.facility], []
    for applies, because, detail in reasons:
        if count := len(points := np.flatnonzero(among & applies)):
            ordered = points[np.argsort(-size[points], kind="stable")]
            listed = first_few((f'"{names[point]}"{detail(point)}' for point in ordered), count)
            who, them = (
                (f"1 hospital {verbs[0]}", "it")
                if count == 1
                else (f"{count:,} hospitals {verbs[1]}", "them")
            )
            warnings.append(Finding(code, "", f"{who} because {because.format(them=them)}: {listed}."))
    return warnings


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
