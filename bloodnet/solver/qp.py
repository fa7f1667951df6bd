"""A program solved from nothing: PIQP comes close, and Newton's method puts each flow exactly in place.

PIQP's tolerances are absolute, so it is only ever handed numbers near 1, whatever the region's units.
"""

import numpy as np
import piqp
from scipy import sparse

from bloodnet.model.arrays import Flags, Floats
from bloodnet.solver.laplacian import Laplacian
from bloodnet.solver.newton import newton
from bloodnet.solver.program import Program, Solution

_ROUNDS = 8
_MONEY_UNIT_RATIO = 1e3  # of one round to the next
_FINISHING_STEPS = 60
_FINISHING_WEIGHT = 1e-2  # the first proximal weight is high, as PIQP's flows are better than its prices
_LONGEST_MOVE = 1e3  # how many of its units a flow may move in one round
_HIGHEST_COST = 1e2  # how many units of money a unit of flow may cost


def solve_qp(program: Program, laplacian: Laplacian) -> Solution:
    """The program's optimum, or the closest solution found if that is not `converged`.

    PIQP gets right only the pieces whose cost is large in its unit of money. If Newton's method cannot
    finish the rest, PIQP solves for a correction in a smaller unit, in which those costs are large too.
    """
    close = Solution(np.zeros(len(program.cost)), np.zeros(len(program.required_balance)))
    likely = _likely_flows(program)
    # Only a required balance can force a flow that earns nothing, or a price below 0.
    forced = program.required_balance.any()
    worth = program.cost + program.slope * likely if forced else -program.cost
    money_unit = float((likely * worth).max(initial=0.0)) / _HIGHEST_COST
    if money_unit == 0:
        return newton(program, laplacian, close, _FINISHING_STEPS)
    for tried in range(_ROUNDS):
        close = _interior_point(program, close, _units(program, close, likely, money_unit), money_unit)
        start = close if forced else Solution(close.flow, np.clip(close.price, 0.0, worth.max()))
        solution = newton(program, laplacian, start, _FINISHING_STEPS * (tried + 1), _FINISHING_WEIGHT)
        if solution.converged:
            break
        money_unit /= _MONEY_UNIT_RATIO
    return solution


def _likely_flows(program: Program) -> Floats:
    """The size of each piece's flow, if it is used: that of the largest need downstream."""
    need = program.leaves(np.where(program.head == program.outside, program.width, 0.0)) + np.abs(
        program.required_balance
    )
    need[-1] = np.inf
    while (more := (likely := np.minimum(program.width, need[program.head])) > need[program.tail]).any():
        np.maximum.at(need, program.tail[more], likely[more])
    return np.minimum(program.width, likely / program.multiplier)


def _units(program: Program, near: Solution, likely: Floats, money_unit: float) -> Floats:
    """Each piece's unit of flow: the least of its likely flow, M / |profit| and √(M / slope).

    M is the most that a unit may cost: `_HIGHEST_COST` units of money.
    """
    highest_cost = _HIGHEST_COST * money_unit
    with np.errstate(divide="ignore", over="ignore"):
        affordable = np.minimum(
            highest_cost / np.abs(program.profit(near.flow, near.price)),
            np.sqrt(highest_cost / program.slope),
        )
    return np.minimum(affordable, np.maximum(likely, near.flow))


def _interior_point(program: Program, near: Solution, unit: Floats, money_unit: float) -> Solution:
    """Have PIQP find the correction to a solution, with each piece's flow in its own unit."""
    movable = unit > 0
    part, at, unit = program.only(movable), near.flow[movable], unit[movable]
    balance, nodes, node_unit = _balance_matrix(part, unit)
    lacking = (part.required_balance + part.leaves(at) - part.arrives(at))[nodes]
    # The slight curvature keeps a free cycle, where the optimum has no end, from carrying ever more.
    curvature = part.slope * unit * unit / money_unit + 1e-8
    cost = -part.profit(at, near.price) * unit / money_unit
    room = (part.width - at) / unit
    # Each bound slows PIQP down, and a flow that costs something needs no upper one.
    room = np.where(room < _LONGEST_MOVE, room, np.where(cost > 1e-4, np.inf, _LONGEST_MOVE))
    steps = np.arange(len(at) + 1)
    solver = piqp.SparseSolver()
    solver.settings.max_iter = 60
    solver.settings.preconditioner_iter = 0
    solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = 1e-6
    solver.settings.eps_duality_gap_rel = 1e-8
    solver.setup(
        sparse.csc_matrix((curvature, steps[:-1], steps), shape=(len(at), len(at))),
        cost,
        balance,
        lacking / node_unit,
        x_l=np.maximum(-at / unit, -_LONGEST_MOVE),
        x_u=room,
    )
    solver.solve()  # its status is not read: any answer is a start for Newton's method
    if not np.isfinite(solver.result.x.sum() + solver.result.y.sum()):
        return near
    flow, price = near.flow.copy(), near.price.copy()
    flow[movable] = np.clip(at + unit * solver.result.x, 0.0, part.width)
    price[nodes] -= solver.result.y * money_unit / node_unit
    return Solution(flow, price)


def _balance_matrix(program: Program, unit: Floats) -> tuple[sparse.csc_matrix, Flags, Floats]:
    """The balance equations, which nodes have one, and the unit of each.

    A node in use has a row, divided by its largest entry. That entry is the row's unit.
    """
    ends = np.column_stack([program.tail, program.head]).ravel()
    values = np.column_stack([-unit, program.multiplier * unit]).ravel()
    largest = np.zeros(len(program.required_balance))
    np.maximum.at(largest, ends, np.abs(values))
    nodes = largest > 0
    nodes[-1] = False
    real = nodes[ends]
    rows, starts = (np.cumsum(nodes) - 1)[ends[real]], np.append(0, np.cumsum(real)[1::2])
    matrix = sparse.csc_matrix(
        (values[real] / largest[ends[real]], rows, starts), shape=(int(nodes.sum()), len(unit))
    )
    matrix.sum_duplicates()
    return matrix, nodes, largest[nodes]
