"""The cheapest plan that meets the service levels, or comes as near to them as it fairly can.

A service level requires a least supply. Each unit up to it earns a reward, which is raised until the plan
delivers all those units: a high enough reward acts exactly as the requirement would. Where a capacity makes
that impossible, the fair shares are required instead. Last, the prices are lowered until they hold no reward.
"""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from bloodnet.model.arrays import Floats, least_positive
from bloodnet.model.demand import Demand
from bloodnet.model.marginal import is_scarce, lowest_prices
from bloodnet.model.network import Network
from bloodnet.model.reach import cost_from_origins, reachable
from bloodnet.solver.candidate import Candidate
from bloodnet.solver.link_form import link_form_candidates
from bloodnet.solver.sharing import fair_supplies

_REWARD_RATIO = 100  # of each reward to the one before, and of the first to a likely price
_MOST_REWARDS = 30


def service_level_candidates(network: Network, start: Candidate | None) -> Iterator[Candidate]:
    """Plans to certify, best first. From a start that Newton's method cannot finish, there are none."""
    facility = network.demand_points.facility
    required = network.demand.target_supply * reachable(network)[facility]
    enough, is_shared = required * (1 - 1e-10), False
    reward = _REWARD_RATIO * _likely_price(network, required)
    for _ in range(_MOST_REWARDS):
        demand = network.demand.with_required(required, reward)
        candidates = link_form_candidates(network, demand, start)
        if (first := next(candidates, None)) is None:
            return
        if not (misses := first.supply < enough).any():
            for candidate in chain([first], candidates):
                yield from _without_reward(network, demand, candidate)
            return
        start, scarce = None, is_scarce(network, first.flow, misses)
        if is_shared or (scarce & network.facilities.is_origin).any():
            reward *= _REWARD_RATIO
            continue
        sharing, is_shared = scarce[facility], True
        required = np.where(sharing, fair_supplies(network, scarce), required)
        # The shares use all the blood there is, so the rounding of their sum falls on one of them.
        enough = required * (1 - 1e-10) - 1e-11 * required[sharing].sum() * sharing


def _likely_price(network: Network, required: Floats) -> float:
    """The most that a required unit would cost if each link carried the least requirement. It errs low."""
    demand = network.demand
    unit_cost = network.costs.marginal(np.minimum(network.links.capacity, least_positive(required)))
    cost = cost_from_origins(network, unit_cost)[network.demand_points.facility] + demand.surplus_penalty
    return float(cost[required > 0].max(initial=demand.highest_saving)) or 1.0


def _without_reward(network: Network, demand: Demand, candidate: Candidate) -> Iterator[Candidate]:
    """The candidate with its lowest prices. Those come from real costs and penalties alone."""
    yield (lowered := _with_lowest_prices(network, candidate))
    # Taking away a reward that is far above the costs loses digits, which Newton's method restores.
    for corrected in islice(link_form_candidates(network, demand, lowered), 1):
        yield _with_lowest_prices(network, corrected)


def _with_lowest_prices(network: Network, candidate: Candidate) -> Candidate:
    flow, supply, price = candidate
    price = lowest_prices(network, flow, supply, price)
    return Candidate(flow, _with_rounding_shared(network, flow, supply, price), price)


def _with_rounding_shared(network: Network, flow: Floats, supply: Floats, price: Floats) -> Floats:
    """Change the last digits of the supplies that miss their targets, until Σ price·imbalance is 0.

    Where every unit is needed, the last one can be very dear, as it comes from a detour that loses
    only slightly less. At such prices, even a balance that is wrong in its thirteenth digit would open a gap.
    """
    paid = price[network.demand_points.facility]
    misses = supply < network.demand.target_supply * (1 - 1e-9)
    left_over = (network.links.price_difference(price) * flow).sum() - (paid * supply).sum()
    value = (paid * supply)[misses].sum()
    return supply * (1 + misses * left_over / value) if abs(left_over) < 1e-11 * value else supply
