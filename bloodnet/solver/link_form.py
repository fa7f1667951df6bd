"""The default method: the problem in link flows, as one quadratic program or a few. It lists no paths."""

from collections.abc import Iterator

import numpy as np

from bloodnet.model.demand import Demand
from bloodnet.model.network import Network
from bloodnet.solver.candidate import Candidate
from bloodnet.solver.laplacian import Laplacian
from bloodnet.solver.pieces import cut_into_pieces, is_exact
from bloodnet.solver.qp import solve_qp
from bloodnet.solver.resolving import solve_from
from bloodnet.solver.routes import along_cheapest_routes
from bloodnet.solver.ties import break_ties

_MOST_ROUNDS = 30
_LEAST_MOVE = 1e-6  # refining converges so fast that after a move this small, only rounding is left


def link_form_candidates(
    network: Network, demand: Demand, start: Candidate | None = None
) -> Iterator[Candidate]:
    """Plans to certify, best first.

    Each round cuts the curves into pieces near the last candidate and solves that program. Without smooth
    curves, one round is exact. From a start only Newton's method is tried, and it may give no candidate.
    """
    laplacian = Laplacian.of(network)
    exact, candidate = is_exact(network), along_cheapest_routes(network, demand) or start
    for rounds_left in reversed(range(1 if exact else _MOST_ROUNDS)):
        program = cut_into_pieces(network, demand, candidate)
        solution = candidate and solve_from(program, laplacian, candidate.in_pieces(program))
        if not (solution and solution.converged):
            if start:
                return
            solution = solve_qp(program, laplacian)
        last, candidate = candidate, Candidate.from_pieces(network, demand, program, solution)
        is_final = exact or (last and _has_stopped_moving(last, candidate))
        if not is_final and (rounds_left or start):
            continue
        untied = break_ties(program, laplacian, solution)
        if untied is solution:
            yield candidate
        elif untied.converged or not start:  # rounding may keep it from converging, yet it may pass
            yield Candidate.from_pieces(network, demand, program, untied)
    if candidate and not start:
        yield candidate  # with its ties unbroken, which is better than no plan


def _has_stopped_moving(last: Candidate, now: Candidate) -> bool:
    before, after = np.concatenate([last.flow, last.supply]), np.concatenate([now.flow, now.supply])
    return bool((np.abs(after - before) <= _LEAST_MOVE * after + 1e-12 * after.max(initial=0.0)).all())
