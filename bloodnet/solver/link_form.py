"""The default method: the problem in link flows, with no list of paths.

1. If costs are linear and the cheapest routes fit their capacities, start from those routes.
2. Cut the curves into pieces near the last candidate, and solve that quadratic program.
3. Repeat step 2 until the candidate stops moving. Without smooth curves, one round is exact.
4. Break ties, so that the plan does not depend on the start.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bloodnet.model.arrays import Floats, Ints, sums_at
from bloodnet.model.demand import Demand
from bloodnet.model.network import Network, cost_from_origins
from bloodnet.solver.candidate import Candidate
from bloodnet.solver.newton import newton
from bloodnet.solver.pieces import cut_into_pieces, is_exact
from bloodnet.solver.qp_solver import least_norm_flows, solve_qp, solve_warm
from bloodnet.solver.quadratic_program import Laplacian, QpSolution, QuadraticProgram

_MOST_ROUNDS = 30
_LEAST_MOVE = 1e-6  # refining converges so fast that after a move this small, only rounding is left

_TIE_TOLERANCE = 1e-10  # a profit below this share of the local price counts as 0
_REBALANCING_STEPS = 50


def link_form_candidates(
    network: Network, demand: Demand, start: Candidate | None = None
) -> Iterator[Candidate]:
    """Plans to certify, best first. From a `start`, there are none if the warm solve does not converge."""
    laplacian = Laplacian.of(network)
    exact, candidate = is_exact(network), _along_cheapest_routes(network, demand) or start
    for rounds_left in reversed(range(1 if exact else _MOST_ROUNDS)):
        program = cut_into_pieces(network, demand, candidate)
        solution = candidate and solve_warm(program, laplacian, candidate.in_pieces(program))
        if not (solution and solution.converged):
            if start:
                return
            solution = solve_qp(program, laplacian)
        last, candidate = candidate, Candidate.from_pieces(network, demand, program, solution)
        is_final = exact or (last and _has_converged(last, candidate))
        if not is_final and (rounds_left or start):
            continue
        untied = _break_ties(program, laplacian, solution)
        if untied is solution:
            yield candidate
        elif untied.converged or not start:  # rounding may keep it from converging, yet it may pass
            yield Candidate.from_pieces(network, demand, program, untied)
    if candidate and not start:
        yield candidate  # with its ties unbroken, which is better than no plan


def _has_converged(last: Candidate, now: Candidate) -> bool:
    before, after = np.concatenate([last.flow, last.supply]), np.concatenate([now.flow, now.supply])
    return bool((np.abs(after - before) <= _LEAST_MOVE * after + 1e-12 * after.max(initial=0.0)).all())


def _along_cheapest_routes(network: Network, demand: Demand) -> Candidate | None:
    """Supply each demand point by its cheapest route, with the amount that is best at that route's cost.

    That is the optimum if every cost is linear and the flows fit the capacities. Otherwise it returns None.
    """
    if not network.costs.is_linear.all():
        return None
    cost = cost_from_origins(network, network.costs.base.linear)
    price = np.minimum(cost, demand.highest_saving)
    supply = demand.best_supply(price[network.demand_points.facility])
    flow = _flows_to(network, supply, cost)
    return Candidate(flow, supply, price) if (flow <= network.links.capacity).all() else None


def _flows_to(network: Network, supply: Floats, cost: Floats) -> Floats:
    """The flows that deliver these supplies, over one link into each facility: one on a cheapest route."""
    links, size = network.links, len(cost)
    offer = (cost[links.tail] + network.costs.base.linear) / links.multiplier
    cheapest = np.flatnonzero((links.capacity > 0) & (offer <= cost[links.head]))
    # Going outward from the origins, so that links which cost nothing make no cycle.
    reached, layers = network.facilities.is_origin.copy(), []
    while len(onward := cheapest[reached[links.tail[cheapest]] & ~reached[links.head[cheapest]]]):
        layers.append(onward[np.unique(links.head[onward], return_index=True)[1]])
        reached[links.head[onward]] = True
    flow, needed = np.zeros(len(links.id)), sums_at(network.demand_points.facility, supply, size)
    for layer in reversed(layers):
        flow[layer] = needed[links.head[layer]] / links.multiplier[layer]
        needed += sums_at(links.tail[layer], flow[layer], size)
    return flow


def _break_ties(program: QuadraticProgram, laplacian: Laplacian, optimum: QpSolution) -> QpSolution:
    """The optimum with the least sum of squared flows; the same object if there are no ties.

    That optimum is unique. It shares evenly between tied routes and tied hospitals, sends nothing round a
    cycle, and collects nothing that does no good.
    """
    flow, price = optimum.flow, optimum.price
    rounding = _TIE_TOLERANCE * program.price_scale(price)
    has_no_slope = program.slope * np.minimum(program.width, flow.max(initial=0.0)) <= rounding
    # A curved link may carry so little that the prices cannot tell it from nothing. It may then be emptied.
    negligible = (program.slope * flow <= rounding) & (program.start == 0)
    width = np.where(has_no_slope, program.width, flow * negligible)
    # The very narrow pieces of a smooth curve seem to have no slope, but they are not ties.
    candidates = (width > 1e-4 * program.start) & (np.abs(program.profit(flow, price)) <= rounding)
    tied = _pieces_on_cycles(program, np.flatnonzero(candidates))
    if not len(tied):
        return optimum

    flow = flow.copy()
    flow[tied] = least_norm_flows(replace(program, width=width).only(tied), laplacian, flow[tied])
    # Taking out a large cycle leaves rounding errors. Rebalance, but keep the emptied pieces empty.
    width = program.width.copy()
    width[tied[flow[tied] == 0]] = 0.0
    rebalanced = newton(replace(program, width=width), laplacian, QpSolution(flow, price), _REBALANCING_STEPS)
    return rebalanced._replace(price=price)  # prices that prove one optimum prove them all


def _pieces_on_cycles(program: QuadraticProgram, pieces: Ints) -> Ints:
    """Those of the pieces that lie on undirected cycles. The balances fix the others' flows."""
    while len(pieces):
        tail, head = program.tail[pieces], program.head[pieces]
        is_leaf = np.bincount(np.concatenate([tail, head]), minlength=len(program.required_balance)) == 1
        is_leaf[program.outside] = False
        if not (fixed := is_leaf[tail] | is_leaf[head]).any():
            break
        pieces = pieces[~fixed]
    return pieces
