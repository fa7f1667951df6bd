"""The fair shares of hospitals whose service levels cannot all be met, as `model.scarcity` defines them."""

import numpy as np

from bloodnet.model.arrays import Flags, Floats, sums_at
from bloodnet.model.network import Network
from bloodnet.model.reach import reachable
from bloodnet.solver.laplacian import Laplacian
from bloodnet.solver.pieces import Pieces, between_knots, join_pieces, knots_around
from bloodnet.solver.program import Solution
from bloodnet.solver.qp import solve_qp
from bloodnet.solver.resolving import solve_from

_SHARES = np.array([[0, 1e-12, 1e-9, 1e-6, 1e-4, 1e-3, 0.01, 0.05, 0.2, 0.5, 0.75, 1]]).T  # always cut here
_MOST_ROUNDS = 30


def fair_supplies(network: Network, scarce: Flags) -> Floats:
    """The supplies v ≤ target that maximize Σ target·log v over the demand points at `scarce` facilities.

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
    owners, target = len(links.id) + points, target[points]
    nodes = (np.cumsum(scarce) - 1)[facility[points]]

    totals, shares = np.zeros(len(links.id) + len(facility)), _SHARES * np.ones(len(points))
    solution = None
    for _ in range(_MOST_ROUNDS):
        gain = 1 / np.maximum(shares, _SHARES[1] / 2)
        supplies = between_knots(owners, shares * target, -gain[:-1], -gain[1:])
        program = join_pieces(network, [free_links, supplies], least_price=1e-3).within(
            np.append(scarce, False)
        )
        laplacian = Laplacian.of_part(program)
        owner = np.concatenate([chosen, supplies.owner])
        if solution is not None:
            flow = np.clip(totals[owner] - program.start, 0.0, program.width)
            solution = solve_from(program, laplacian, Solution(flow, solution.price))
        if solution is None or not solution.converged:
            solution = solve_qp(program, laplacian)
        totals = sums_at(owner, solution.flow, len(totals))
        share, best = totals[owners] / target, 1 / np.maximum(solution.price[nodes], 1.0)
        if (np.abs(share - best) <= 1e-10 * best).all():
            break
        shares = np.sort(
            np.minimum(np.vstack([_SHARES * np.ones(len(points)), knots_around(share, best)]), 1), 0
        )
    supply = np.zeros(len(facility))
    supply[points] = np.where(share > 1 - 1e-12, target, totals[owners])
    return supply
