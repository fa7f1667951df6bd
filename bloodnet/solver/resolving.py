"""A program solved from a nearby solution: by Newton's method, with PIQP for the places that hold it up.

Where many linear links must take over from a closed one, Newton's method needs a step for each, and every
step works on the whole network. PIQP solves such a place by itself in a fraction of that time.
"""

from dataclasses import replace

import numpy as np

from bloodnet.model.arrays import Flags
from bloodnet.solver.laplacian import Laplacian
from bloodnet.solver.newton import newton
from bloodnet.solver.program import Program, Solution
from bloodnet.solver.qp import solve_qp

_STEPS_AS_DEAR_AS_A_QP = 80
_STEPS_BETWEEN_PARTS = 20
_DISTANCES = (1, 2, 3)


@np.errstate(over="ignore", invalid="ignore")  # a distant start may overflow; it then does not converge
def solve_from(program: Program, laplacian: Laplacian, start: Solution) -> Solution:
    """The program's optimum, or a solution that is not `converged` if a QP from nothing would be faster."""
    if not program.is_large:
        return newton(program, laplacian, start, _STEPS_AS_DEAR_AS_A_QP)
    solution = newton(program, laplacian, start, _STEPS_BETWEEN_PARTS)
    for distance in _DISTANCES:
        if solution.converged:
            break
        nodes = _around_imbalances(program, solution, distance)
        if 0 < nodes.mean() < 0.5:
            solution = _with_part_solved(program, solution, nodes)
        solution = newton(program, laplacian, solution, _STEPS_BETWEEN_PARTS)
    return solution


def _around_imbalances(program: Program, solution: Solution, distance: int) -> Flags:
    """The nodes that do not balance, and those within this many pieces of them.

    A used piece with no slope counts as no distance, as the prices at its ends cannot move apart.
    """
    flow = solution.flow
    inner = (program.tail != program.outside) & (program.head != program.outside) & (program.width > 0)
    group = program.price_groups((flow > 0) & (flow < program.width) & (program.slope == 0))
    tail, head = group[program.tail[inner]], group[program.head[inner]]
    chosen = np.zeros(len(group), bool)
    chosen[group[np.abs(program.excess(flow)) > 1e-3 * (program.leaves(flow) + program.least_flow)]] = True
    for _ in range(distance):
        touching = chosen[tail] | chosen[head]
        chosen[tail[touching]] = chosen[head[touching]] = True
    return chosen[group]


def _with_part_solved(program: Program, solution: Solution, nodes: Flags) -> Solution:
    """Solve for these nodes, with the prices at all others fixed. Those others become the outside."""
    pieces = nodes[program.tail] | nodes[program.head]
    part = program.only(pieces)
    # At a fixed price a facility would take any amount, so it is offered at most twice what it passes on now.
    most_taken = np.where(nodes, np.inf, 2 * program.leaves(solution.flow))
    most_taken[program.outside] = np.inf
    part = replace(
        part,
        cost=part.cost - part.reward(solution.price * ~nodes),
        width=np.minimum(part.width, most_taken[part.head] / part.multiplier),
    ).within(nodes)
    solved = solve_qp(part, Laplacian.of_part(part))
    flow, price = solution.flow.copy(), solution.price.copy()
    flow[pieces], price[nodes] = solved.flow, solved.price[: part.outside]
    return Solution(flow, price)
