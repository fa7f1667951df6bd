"""The cheapest plan that meets the service levels, or comes as near to them as it fairly can.

A service level requires a least supply, which is enforced by an exact penalty method. Each unit up to that
supply earns a reward, which is raised until the plan delivers all those units. Where a capacity makes that
impossible, fair shares of the targets are required instead. Last, the reward is taken out of the prices.
"""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from bloodnet.model.arrays import Flags, Floats, least_positive, sums_at
from bloodnet.model.demand import Demand
from bloodnet.model.marginal import is_scarce, lowest_prices
from bloodnet.model.network import Network, cost_from_origins, reachable
from bloodnet.solver.candidate import Candidate
from bloodnet.solver.link_form import link_form_candidates
from bloodnet.solver.pieces import Pieces, between_knots, join_pieces, knots_around
from bloodnet.solver.qp_solver import solve_qp, solve_warm
from bloodnet.solver.quadratic_program import Laplacian, QpSolution

_REWARD_RATIO = 100  # of each reward to the one before, and of the first to a likely price
_MOST_REWARDS = 30

_SHARE_KNOTS = np.array([[0, 1e-12, 1e-9, 1e-6, 1e-4, 1e-3, 0.01, 0.05, 0.2, 0.5, 0.75, 1]]).T
_MOST_REFINEMENTS = 30


def service_level_candidates(network: Network, start: Candidate | None) -> Iterator[Candidate]:
    """Plans to certify, best first. From a start that Newton's method cannot finish, there are none."""
    facility = network.demand_points.facility
    required = network.demand.target_supply * reachable(network)[facility]
    enough, has_fair_shares = required * (1 - 1e-10), False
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
        if has_fair_shares or (scarce & network.facilities.is_origin).any():
            reward *= _REWARD_RATIO
            continue
        sharing, has_fair_shares = scarce[facility], True
        required = np.where(sharing, _fair_supplies(network, scarce), required)
        # The shares use all the blood there is, so the rounding of their sum falls on one of them.
        enough = required * (1 - 1e-10) - 1e-11 * required[sharing].sum() * sharing


def _likely_price(network: Network, required: Floats) -> float:
    """The most that a required unit would cost if each link carried the least requirement. It errs low."""
    demand = network.demand
    unit_cost = network.costs.marginal(np.minimum(network.links.capacity, least_positive(required)))
    cost = cost_from_origins(network, unit_cost)[network.demand_points.facility] + demand.surplus_penalty
    return float(cost[required > 0].max(initial=demand.highest_saving)) or 1.0


def _fair_supplies(network: Network, scarce: Flags) -> Floats:
    """The supplies v ≤ target that maximize Σ target·log v over the demand points at `scarce` facilities.

    This is proportional fairness. Hospitals behind one full link get equal shares of their targets, apart
    from losses on the way, and every hospital that can be reached gets something.

    Costs play no part. Every link into the scarce facilities from elsewhere must be full, and is taken to
    come from an origin. The marginal gain 1/share, with share = v/target, is a smooth curve, so it is cut
    into pieces, and cut again near each solution until the shares match their prices.
    """
    links, facility = network.links, network.demand_points.facility
    is_reached = reachable(network)
    chosen = np.flatnonzero(scarce[links.head] & is_reached[links.tail] & (links.capacity > 0))
    zeros = np.zeros(len(chosen))
    free_links = Pieces(chosen, zeros, links.capacity[chosen], zeros, zeros)
    target = network.demand.target_supply * (scarce & is_reached)[facility]
    points = np.flatnonzero(target)
    arcs, target = len(links.id) + points, target[points]
    nodes = (np.cumsum(scarce) - 1)[facility[points]]

    shares = fixed_knots = _SHARE_KNOTS * np.ones(len(points))
    totals, solution = np.zeros(len(links.id) + len(facility)), None
    for _ in range(_MOST_REFINEMENTS):
        gain = 1 / np.maximum(shares, _SHARE_KNOTS[1] / 2)
        supplies = between_knots(arcs, shares * target, -gain[:-1], -gain[1:])
        whole = join_pieces(network, [free_links, supplies], price_floor=1e-3)
        program = whole.within(np.append(scarce, False))
        laplacian = Laplacian.of_part(program)
        arc = np.concatenate([chosen, supplies.arc])
        if solution is not None:
            flow = np.clip(totals[arc] - program.start, 0.0, program.width)
            solution = solve_warm(program, laplacian, QpSolution(flow, solution.price))
        if solution is None or not solution.converged:
            solution = solve_qp(program, laplacian)
        totals = sums_at(arc, solution.flow, len(totals))
        share, best = totals[arcs] / target, 1 / np.maximum(solution.price[nodes], 1.0)
        if (np.abs(share - best) <= 1e-10 * best).all():
            break
        shares = np.sort(np.minimum(np.vstack([fixed_knots, knots_around(share, best)]), 1), 0)
    supply = np.zeros(len(facility))
    supply[points] = np.where(share > 1 - 1e-12, target, totals[arcs])
    return supply


def _without_reward(network: Network, demand: Demand, candidate: Candidate) -> Iterator[Candidate]:
    """The candidate with its lowest prices. Those come from real costs and penalties alone."""
    yield (lowered := _with_lowest_prices(network, candidate))
    # Taking away a reward that is far above the costs loses digits, which Newton's method restores.
    for corrected in islice(link_form_candidates(network, demand, lowered), 1):
        yield _with_lowest_prices(network, corrected)


def _with_lowest_prices(network: Network, candidate: Candidate) -> Candidate:
    flow, supply, price = candidate
    price = lowest_prices(network, flow, supply, price)
    return Candidate(flow, _with_rounding_corrected(network, flow, supply, price), price)


def _with_rounding_corrected(network: Network, flow: Floats, supply: Floats, price: Floats) -> Floats:
    """Change the last digits of the supplies that miss their targets, until Σ price·imbalance is 0.

    Where every unit is needed, the last one can be very dear, as it comes from a detour that loses
    only slightly less. At such prices, even a balance that is wrong in its thirteenth digit would open a gap.
    """
    paid = price[network.demand_points.facility]
    misses = supply < network.demand.target_supply * (1 - 1e-9)
    imbalance_value = (network.links.price_difference(price) * flow).sum() - (paid * supply).sum()
    value = (paid * supply)[misses].sum()
    return supply * (1 + misses * imbalance_value / value) if abs(imbalance_value) < 1e-11 * value else supply
