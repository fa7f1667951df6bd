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
_MAGNIFICATION = 1e3
_POLISHING_STEPS = 60
_POLISHING_SPRING = 1e-2  # stiff at first: PIQP's flows are better than its prices
_REACH = 1e3  # how many of its units a flow may move in one round
_STAKE = 1e2  # how many units of money a unit of flow may cost


def solve_qp(program: Program, laplacian: Laplacian) -> Solution:
    """An interior point settles only the pieces with much money at stake. If Newton's method cannot settle
    the rest, PIQP corrects its own answer in a smaller unit of money, which magnifies what is still wrong."""
    close = Solution(np.zeros(len(program.cost)), np.zeros(len(program.kept)))
    likely = _likely_flows(program)
    # Only what is kept at the nodes can force a flow that earns nothing, or a price below 0.
    forced = program.kept.any()
    worth = program.cost + program.slope * likely if forced else -program.cost
    money = float((likely * worth).max(initial=0.0)) / _STAKE
    if money == 0:
        return newton(program, laplacian, close, _POLISHING_STEPS)
    for tried in range(_ROUNDS):
        close = _interior_point(program, close, _units(program, close, likely, money), money)
        start = close if forced else Solution(close.x, np.clip(close.price, 0.0, worth.max()))
        solution = newton(program, laplacian, start, _POLISHING_STEPS * (tried + 1), _POLISHING_SPRING)
        if solution.converged:
            break
        money /= _MAGNIFICATION
    return solution


def _likely_flows(program: Program) -> Floats:
    """The size of each piece's flow, if it is used: that of the largest need downstream."""
    need = program.leaves(np.where(program.head == program.ground, program.width, 0.0)) + np.abs(program.kept)
    need[-1] = np.inf
    while (more := (likely := np.minimum(program.width, need[program.head])) > need[program.tail]).any():
        np.maximum.at(need, program.tail[more], likely[more])
    return np.minimum(program.width, likely / program.gain)


def _units(program: Program, near: Solution, likely: Floats, money: float) -> Floats:
    """For each piece, the size of its flow, or the smaller change that would put all the stake at risk."""
    stake = _STAKE * money
    with np.errstate(divide="ignore", over="ignore"):
        dear = np.minimum(stake / np.abs(program.profit(near.x, near.price)), np.sqrt(stake / program.slope))
    return np.minimum(dear, np.maximum(likely, near.x))


def _interior_point(program: Program, near: Solution, unit: Floats, money: float) -> Solution:
    """Have PIQP find the correction to a solution, with each piece's flow in its own unit."""
    in_play = unit > 0
    part, at, unit = program.only(in_play), near.x[in_play], unit[in_play]
    balance, nodes, node_unit = _balance_matrix(part, unit)
    lacking = (part.kept + part.leaves(at) - part.arrives(at))[nodes]
    # The slight curvature keeps a free cycle, where the optimum has no end, from filling up.
    curvature = part.slope * unit * unit / money + 1e-8
    cost = -part.profit(at, near.price) * unit / money
    room = (part.width - at) / unit
    # Each bound slows PIQP down, and a flow that costs something needs none to hold it back.
    room = np.where(room < _REACH, room, np.where(cost > 1e-4, np.inf, _REACH))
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
        x_l=np.maximum(-at / unit, -_REACH),
        x_u=room,
    )
    solver.solve()  # its status is not read: any answer is a start for Newton's method
    if not np.isfinite(solver.result.x.sum() + solver.result.y.sum()):
        return near
    x, price = near.x.copy(), near.price.copy()
    x[in_play] = np.clip(at + unit * solver.result.x, 0.0, part.width)
    price[nodes] -= solver.result.y * money / node_unit
    return Solution(x, price)


def _balance_matrix(program: Program, unit: Floats) -> tuple[sparse.csc_matrix, Flags, Floats]:
    """A row for each node in use, in units of its largest entry; which nodes those are; those units."""
    ends = np.column_stack([program.tail, program.head]).ravel()
    values = np.column_stack([-unit, program.gain * unit]).ravel()
    largest = np.zeros(len(program.kept))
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
