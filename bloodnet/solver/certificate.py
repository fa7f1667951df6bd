"""Checks that a plan is optimal: its feasibility, its duality gap and complementary slackness.

It uses only the plan's flows, supplies and prices and the true curves, and none of the solver's code.
"""

import numpy as np

from bloodnet.model.arrays import Floats, least_positive, sums_at
from bloodnet.model.demand import Demand
from bloodnet.model.marginal import SUPPLY_ROUNDING, least_reachable_share
from bloodnet.model.network import Network, shortest_path_prices
from bloodnet.model.plan import BALANCE_TOLERANCE, MISMATCH_TOLERANCE, Certificate

# Where a plan has no flow or no cost, errors are relative to this share of the smallest demand or price.
_FLOOR = 1e-6
# Flows are known only to their last digits, which matters where a marginal cost is very steep.
_FLOW_ROUNDING = 1e-10


@np.errstate(over="ignore", invalid="ignore")  # absurd numbers end as NaN, which never passes
def certify(network: Network, flow: Floats, supply: Floats, price: Floats) -> Certificate:
    """Check a plan's balance, its duality gap, and each of its marginal costs against its prices.

    With service levels, a plan is compared with those that come as near to each target as it does. Where it
    misses a target, it must also show that no blood could be moved there from a better supplied place.

    Args:
        network: What was planned.
        flow: What enters each link.
        supply: What each demand point keeps.
        price: Of a unit at each facility. No price is trusted: wrong ones can only fail a plan.

    Returns:
        The three errors. All are infinite if any number is negative, infinite or NaN.
    """
    numbers = np.concatenate([flow, supply, price])
    if not (possible := (numbers >= 0) & (numbers < np.inf)).all():
        place = _place(network, int(possible.argmin()))
        return Certificate(np.inf, np.inf, np.inf, place, place)

    price, largest = price * ~network.facilities.is_origin, largest_flow(network, flow)
    marginal_at_largest = network.costs.marginal(np.full(len(flow), largest))
    price_floor = _FLOOR * least_positive(marginal_at_largest, network.demand.shortage_penalty)

    if (demand := network.demand).has_service_levels:
        demand = demand.with_required(np.minimum(demand.target_supply, supply), np.inf)
    imbalances = _imbalances(network, flow, supply) / largest
    on_links = _link_mismatches(network, flow, price, price_floor, largest)
    at_points = _demand_mismatches(
        demand, supply, price[network.demand_points.facility], price_floor, largest
    )
    balance, unbalanced = _worst(network, imbalances, BALANCE_TOLERANCE)
    mismatch, mismatched = _worst(network, np.concatenate([on_links, at_points]), MISMATCH_TOLERANCE)
    gap = _gap(network, demand, flow, supply, price, floor=price_floor * largest)
    if not demand.has_service_levels:
        return Certificate(balance, gap, mismatch, unbalanced, mismatched)
    unfair, too_well_supplied = _worst(
        network, _sharing_errors(network, flow, supply, largest), MISMATCH_TOLERANCE
    )
    if unfair > max(mismatch, MISMATCH_TOLERANCE):
        return Certificate(balance, gap, unfair, unbalanced, too_well_supplied, is_about_sharing=True)
    return Certificate(balance, gap, max(mismatch, unfair), unbalanced, mismatched)


def largest_flow(network: Network, flow: Floats) -> float:
    """What errors in flows are measured against: the largest flow, but no more than is collected."""
    # Only a cycle carries more than is collected, and it must not widen the tolerances.
    collected = flow[network.facilities.is_origin[network.links.tail]].sum()
    return float(max(min(flow.max(initial=0.0), collected), _FLOOR * least_positive(network.demand.mean)))


def _worst(network: Network, errors: Floats, tolerance: float) -> tuple[float, str]:
    """The largest error, and the name of its place if it is above the tolerance."""
    worst = float(errors.max(initial=0.0))
    return worst, "" if worst <= tolerance else _place(network, int(errors.argmax()))


def _place(network: Network, position: int) -> str:
    """Name a position among the links, then the demand points, then the facilities."""
    links, points, ids = network.links.id, network.demand_points.facility, network.facilities.id
    if position < len(links):
        return f'link "{links[position]}"'
    return f'facility "{np.concatenate([ids[points], ids])[position - len(links)]}"'


def _imbalances(network: Network, flow: Floats, supply: Floats) -> Floats:
    """flow − capacity on each link, and |inflow − outflow − supply| at each facility but an origin."""
    links, size = network.links, len(network.facilities.id)
    excess = sums_at(links.head, links.multiplier * flow, size) - sums_at(links.tail, flow, size)
    excess[network.demand_points.facility] -= supply
    excess[network.facilities.is_origin] = 0.0
    return np.concatenate([flow - links.capacity, np.zeros(len(supply)), np.abs(excess)])


def _gap(
    network: Network, demand: Demand, flow: Floats, supply: Floats, price: Floats, floor: float
) -> float:
    """|objective − bound| / objective. Any prices π give a Lagrangian lower bound on every plan's cost:

        bound = Σ over links  min over f of [g(f) − (α·π_head − π_tail)·f]
              + Σ over demand points  min over v of [penalty(v) + π·v]

    g is a link's cost, α its multiplier, f any flow within its capacity, and v any supply that is
    at least the required one.
    """
    links, costs = network.links, network.costs
    # A linear link with no capacity would earn without limit on a rounding error, so the prices are
    # lowered until none earns anything.
    unlimited = costs.is_linear & (links.capacity == np.inf)
    if unlimited.any():
        price = shortest_path_prices(price, links, costs.base.linear, unlimited)
    revenue, paid = links.price_difference(price) * ~unlimited, price[network.demand_points.facility]
    best_flow, best_supply = costs.best_flow(revenue), demand.best_supply(paid)
    on_links = costs.total(best_flow) - revenue * best_flow
    bound = on_links.sum() + (demand.penalty(best_supply) + paid * best_supply).sum()
    bound = np.maximum(bound, 0.0)  # no cost is negative
    objective = costs.total(flow).sum() + demand.penalty(supply).sum()
    gap = float(abs(objective - bound) / max(objective, floor))
    return gap if gap >= 0 else np.inf


def _link_mismatches(network: Network, flow: Floats, price: Floats, floor: float, largest: float) -> Floats:
    """For each link, the lesser of two errors. An optimal plan has one of them at 0.

    One is |α·π_head − π_tail − marginal cost|, as a share of the larger of those prices. The other is the
    distance to the bound that this difference calls for, as a share of the largest flow.
    """
    links, costs = network.links, network.costs
    at_tail, at_head = price[links.tail], links.multiplier * price[links.head]
    wants_more = at_head - at_tail - costs.marginal(flow + _FLOW_ROUNDING * largest)
    wants_less = costs.marginal(flow) - (at_head - at_tail)
    price_error = np.maximum(np.maximum(wants_more, wants_less), 0.0) / np.maximum(
        np.maximum(at_tail, at_head), floor
    )
    room = np.where(wants_more > 0, np.abs(links.capacity - flow), flow)
    return np.minimum(price_error, room / largest)


def _demand_mismatches(demand: Demand, supply: Floats, paid: Floats, floor: float, largest: float) -> Floats:
    """The same for each demand point, whose marginal saving must match its price."""
    wants_more = (demand.marginal_saving(supply * (1 + SUPPLY_ROUNDING)) - paid) * (supply < demand.maximum)
    wants_less = (paid - demand.marginal_saving(supply * (1 - SUPPLY_ROUNDING))) * (supply > demand.required)
    last_digit = 1e-15 * demand.surplus_penalty  # the rounding error of λ⁺·(1 − P(demand > supply))
    price_error = np.maximum(np.maximum(wants_more, wants_less) - last_digit, 0.0) / np.maximum(paid, floor)
    if price_error.max(initial=0.0) <= MISMATCH_TOLERANCE:
        return price_error
    # Near a breakpoint is not enough: the price must not call for a supply beyond it.
    room = np.maximum(demand.distance_to_breakpoint(supply), np.abs(demand.best_supply(paid) - supply))
    return np.minimum(price_error, room / largest)


def _sharing_errors(network: Network, flow: Floats, supply: Floats, largest: float) -> Floats:
    """For each place that holds blood, 1 − (the least share that a unit there could raise) / (its own share).

    A share is supply/target. It is infinite at an origin and for a supply above its target, so the error is 1
    if such blood could get to any hospital that misses its target. The order is that of `_place`.
    """
    target, rounding = network.demand.target_supply, BALANCE_TOLERANCE * largest
    if not (misses := supply + rounding < target).any():
        return np.zeros(0)
    infinite = np.full(len(supply), np.inf)
    share = np.divide(supply + rounding, target, infinite.copy(), where=misses)
    least_share = least_reachable_share(network, flow, share, MISMATCH_TOLERANCE * largest)
    spare = np.maximum(supply - rounding, 0.0)
    own = np.divide(spare, target, infinite, where=(spare <= target) & (target > 0))
    at_points = least_share[network.demand_points.facility]
    has_more = (spare > 0) & (at_points < own)
    errors = 1 - np.divide(at_points, own, np.ones(len(own)), where=has_more)
    return np.concatenate(
        [np.zeros(len(flow)), errors, network.facilities.is_origin & (least_share < np.inf)]
    )
