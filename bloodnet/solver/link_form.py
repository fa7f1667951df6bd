"""The default method: the problem in link flows, as one quadratic program or a few. It lists no paths."""

from collections.abc import Iterator

import numpy as np

from bloodnet.model.network import Network
from bloodnet.solver.candidate import Candidate
from bloodnet.solver.laplacian import Laplacian
from bloodnet.solver.newton import newton
from bloodnet.solver.pieces import cut_into_pieces, is_exact
from bloodnet.solver.qp import solve_qp
from bloodnet.solver.ties import break_ties

_MOST_ROUNDS = 30
_NEWTON_STEPS = 80  # about what a QP costs
_STILL = 1e-6  # refining converges so fast that after a move this small, only rounding is left


def link_form_answers(network: Network, start: Candidate | None = None) -> Iterator[Candidate]:
    """Answers to certify, best first. From a start only Newton's method is tried, and it may give none."""
    laplacian = Laplacian.of(network)
    exact, answer = is_exact(network), start
    for rounds_left in reversed(range(1 if exact else _MOST_ROUNDS)):
        program = cut_into_pieces(network, answer)
        solution = answer and newton(program, laplacian, answer.in_pieces(program), _NEWTON_STEPS)
        if not (solution and solution.converged):
            if start:
                return
            solution = solve_qp(program, laplacian)
        last, answer = answer, Candidate.joined(network, program, solution)
        settled = exact or (last and _is_still(last, answer))
        if not settled and (rounds_left or start):
            continue
        even = break_ties(program, laplacian, solution)
        if even is solution:
            yield answer
        elif even.converged or not start:  # rounding dust may keep it from converging, yet pass
            yield Candidate.joined(network, program, even)
    if answer and not start:
        yield answer  # with its ties unbroken, which is better than no plan


def _is_still(last: Candidate, now: Candidate) -> bool:
    before, after = np.concatenate([last.flow, last.supply]), np.concatenate([now.flow, now.supply])
    return bool((np.abs(after - before) <= _STILL * after + 1e-12 * after.max(initial=0.0)).all())
