"""The proof that a plan is optimal, from its flows, supplies and prices alone and the true curves."""

import numpy as np

from bloodnet.model.arrays import Floats
from bloodnet.model.network import Network
from bloodnet.model.plan import BALANCE_TOLERANCE, MISMATCH_TOLERANCE, Certificate
from bloodnet.model.reach import cheapest

# Where a plan has no flow or no cost, ratios are taken against this share of the problem's least scale.
_FLOOR = 1e-6
# A supply is known only to its last digits, which matters at a step in demand or under a huge penalty.
_ROUNDING = 1e-12


def certify(network: Network, flow: Floats, supply: Floats, price: Floats) -> Certificate:
    """Check balance, the duality gap, and each marginal cost against its prices."""
    if place := _first_impossible(network, flow, supply, price):
        return Certificate(np.inf, np.inf, np.inf, place, place)
    price = np.where(network.facilities.is_origin, 0.0, price)
    least_demand = _least_positive(network.demand.mean)
    largest = max(flow.max(initial=0.0), supply.max(initial=0.0)) or _FLOOR * least_demand
    with np.errstate(over="ignore", invalid="ignore"):
        marginal = network.costs.marginal(flow)
        price_floor = _FLOOR * _least_positive(marginal, network.demand.shortage_penalty)
        balance, unbalanced = _balance(network, flow, supply, largest)
        gap = _gap(network, flow, supply, price, price_floor * min(largest, least_demand))
        on_links = _link_mismatch(network, flow, marginal, price, price_floor, largest)
        at_points = _demand_mismatch(network, supply, price, price_floor, largest)
    mismatches = np.concatenate([on_links, at_points])
    mismatch, mismatched = float(mismatches.max(initial=0.0)), ""
    if not mismatch <= MISMATCH_TOLERANCE:
        mismatched = _place(network, int(mismatches.argmax()))
    return Certificate(balance, gap, mismatch, unbalanced, mismatched)


def _first_impossible(network: Network, flow: Floats, supply: Floats, price: Floats) -> str:
    numbers = np.concatenate([flow, supply, price])
    possible = (numbers >= 0) & (numbers < np.inf)
    return "" if possible.all() else _place(network, int(possible.argmin()))


def _place(network: Network, position: int) -> str:
    """Name a position among the links, then the demand points, then the facilities."""
    links, points, ids = network.links.id, network.demand_points.facility, network.facilities.id
    if position < len(links):
        return f'link "{links[position]}"'
    return f'facility "{np.concatenate([ids[points], ids])[position - len(links)]}"'


def _least_positive(*arrays: Floats) -> float:
    values = np.concatenate(arrays)
    positive = values[values > 0]
    return float(positive.min()) if len(positive) else 1.0


def _balance(network: Network, flow: Floats, supply: Floats, largest: float) -> tuple[float, str]:
    links, size = network.links, len(network.facilities.id)
    left = np.zeros(size)
    left += np.bincount(links.head, links.multiplier * flow, size) - np.bincount(links.tail, flow, size)
    left[network.demand_points.facility] -= supply
    left[network.facilities.is_origin] = 0.0
    errors = np.concatenate([flow - links.capacity, np.zeros(len(supply)), np.abs(left)])
    balance = float(errors.max(initial=0.0) / largest)
    return balance, "" if balance <= BALANCE_TOLERANCE else _place(network, int(errors.argmax()))


def _gap(network: Network, flow: Floats, supply: Floats, price: Floats, floor: float) -> float:
    """Any prices give a lower bound: what the plan would cost if everyone could trade at them."""
    links, costs, demand = network.links, network.costs, network.demand
    # A linear link with no capacity would earn without limit on a rounding error, so lower the prices
    # until none earns anything.
    unlimited = costs.is_linear & (links.capacity == np.inf)
    if unlimited.any():
        price = cheapest(price, links, costs.base.linear, unlimited)
    reward = links.price_difference(price)
    reward[unlimited] = 0.0
    paid = price[network.demand_points.facility]
    best_flow, best_supply = costs.best_flow(reward), demand.best_supply(paid)
    on_links = costs.total(best_flow) - reward * best_flow
    bound = on_links.sum() + (demand.penalty(best_supply) + paid * best_supply).sum()
    objective = costs.total(flow).sum() + demand.penalty(supply).sum()
    gap = float(abs(objective - bound) / max(objective, floor))
    return gap if gap >= 0 else np.inf


def _link_mismatch(
    network: Network, flow: Floats, marginal: Floats, price: Floats, floor: float, largest: float
) -> Floats:
    links = network.links
    at_tail, at_head = price[links.tail], links.multiplier * price[links.head]
    push = at_head - at_tail - marginal
    room = np.where(push > 0, links.capacity - flow, flow)
    return np.minimum(np.abs(push) / np.maximum(np.maximum(at_tail, at_head), floor), np.abs(room) / largest)


def _demand_mismatch(network: Network, supply: Floats, price: Floats, floor: float, largest: float) -> Floats:
    demand, paid = network.demand, price[network.demand_points.facility]
    wants_more = (demand.worth(supply * (1 + _ROUNDING)) - paid) * (supply < demand.most)
    wants_less = (paid - demand.worth(supply * (1 - _ROUNDING))) * (supply > 0)
    mismatch: Floats = np.maximum(np.maximum(wants_more, wants_less), 0.0) / np.maximum(paid, floor)
    if mismatch.max(initial=0.0) > MISMATCH_TOLERANCE:
        # Near a corner is not enough: the price must not push the supply on past it.
        room = np.maximum(demand.distance_to_corner(supply), np.abs(demand.best_supply(paid) - supply))
        mismatch = np.minimum(mismatch, room / largest)
    return mismatch
