"""A program solved from nothing: PIQP comes close, and Newton's method puts each flow exactly in place."""

import numpy as np
import piqp
from scipy import sparse

from bloodnet.model.arrays import Flags, Floats
from bloodnet.solve.laplacian import Laplacian
from bloodnet.solve.newton import newton
from bloodnet.solve.program import Program, Solution

_ROUNDS = 8
_POLISHING_STEPS = 150


def solve_qp(program: Program, laplacian: Laplacian) -> Solution:
    """An interior point settles only the pieces with much money at stake. If Newton's method cannot settle
    the rest, the program is solved again, in units that magnify what is still wrong."""
    solution = Solution(np.zeros(len(program.cost)), np.zeros(len(program.kept)))
    unit, money = _first_units(program)
    for _ in range(_ROUNDS):
        close = _interior_point(program, solution, unit, money)
        solution = newton(program, laplacian, close, _POLISHING_STEPS)
        if solution.converged:
            break
        solution = close
        unit, money = _magnified_units(program, solution, money)
    return solution


def _first_units(program: Program) -> tuple[Floats, float]:
    """Blood in units of a typical demand, and money in units of a typical piece's cost for that much."""
    demands = np.concatenate(
        [program.end[program.head == program.ground], np.abs(program.kept[program.kept != 0])]
    )
    typical = float(demands.mean()) if len(demands) else 1.0
    unit = np.minimum(program.width, typical)
    prices = np.abs(program.cost) + program.slope * unit
    return unit, typical * float(np.median(prices[prices > 0])) if prices.any() else typical


def _magnified_units(program: Program, solution: Solution, money: float) -> tuple[Floats, float]:
    """A smaller unit of money, and for each piece the change of flow that would cost that much."""
    money /= 1e3
    with np.errstate(divide="ignore"):
        costs_that = np.minimum(money / np.abs(program.profit(*solution[:2])), np.sqrt(money / program.slope))
    return np.minimum(costs_that, program.flow_scale(solution.x)), money


def _interior_point(program: Program, near: Solution, unit: Floats, money: float) -> Solution:
    """Have PIQP find the correction to a solution, with each piece's flow in its own unit."""
    is_open = program.width > 0
    if not is_open.any():
        return near
    part, at, unit = program.only(is_open), near.x[is_open], unit[is_open]
    balance, nodes, node_unit = _balance_matrix(part, unit)
    lacking = (part.kept + part.leaves(at) - part.arrives(at))[nodes]
    # The slight curvature keeps a free cycle, where the optimum has no end, from filling without limit.
    curvature = part.slope * unit * unit / money + 1e-10
    steps = np.arange(len(at) + 1)
    solver = piqp.SparseSolver()
    solver.setup(
        sparse.csc_matrix((curvature, steps[:-1], steps), shape=(len(at), len(at))),
        -part.profit(at, near.price) * unit / money,
        balance,
        lacking / node_unit,
        x_l=-at / unit,
        x_u=(part.width - at) / unit,
    )
    solver.solve()  # its status is not read: any answer is a start for Newton's method
    if not np.isfinite(solver.result.x.sum() + solver.result.y.sum()):
        return near
    x, price = np.zeros(len(near.x)), near.price.copy()
    x[is_open] = np.clip(at + unit * solver.result.x, 0.0, part.width)
    price[nodes] -= solver.result.y * money / node_unit
    enters = program.leaves(x)[-1] + np.maximum(-program.kept, 0.0).sum()
    return Solution(np.minimum(x, enters), price)  # only a cycle carries more than enters the network


def _balance_matrix(program: Program, unit: Floats) -> tuple[sparse.csc_matrix, Flags, Floats]:
    """A row for each facility that a piece touches, in units of its largest entry; those nodes; those units."""
    ends = np.column_stack([program.tail, program.head]).ravel()
    values = np.column_stack([-unit, program.gain * unit]).ravel()
    largest = np.zeros(len(program.kept))
    np.maximum.at(largest, ends, np.abs(values))
    nodes = largest > 0
    nodes[-1] = False
    real = nodes[ends]
    rows, starts = (np.cumsum(nodes) - 1)[ends[real]], np.append(0, np.cumsum(real)[1::2])
    matrix = sparse.csc_matrix(
        (values[real] / largest[ends[real]], rows, starts), shape=(nodes.sum(), len(unit))
    )
    matrix.sum_duplicates()
    return matrix, nodes, largest[nodes]
