"""One plan out of many equally cheap ones, whatever the solver started from.

Of all optimal plans, exactly one has the least sum of squared flows. It shares evenly between tied routes
and tied hospitals, sends nothing round a cycle, and collects nothing that does no good.
"""

from dataclasses import replace

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.solver.laplacian import Laplacian
from bloodnet.solver.newton import newton
from bloodnet.solver.program import Program, Solution
from bloodnet.solver.qp import solve_qp

_TIED = 1e-10
_REBALANCING_STEPS = 50


def break_ties(program: Program, laplacian: Laplacian, optimum: Solution) -> Solution:
    """The optimum with the least sum of squares: the same object, if there is no other."""
    x, price = optimum.x, optimum.price
    rounding = _TIED * program.price_scale(price)
    flat = program.slope * np.minimum(program.width, x.max(initial=0.0)) <= rounding
    # A curved link may carry so little that the prices cannot tell it from nothing. It may then be emptied.
    faint = (program.slope * x <= rounding) & (program.start == 0)
    width = np.where(flat, program.width, x * faint)
    # The slivers that a smooth curve is cut into near the answer look flat, and are not.
    candidates = (width > 1e-4 * program.start) & (np.abs(program.profit(x, price)) <= rounding)
    tied = _free_to_move(program, np.flatnonzero(candidates))
    if not len(tied):
        return optimum

    x = x.copy()
    x[tied] = least_squares(replace(program, width=width).only(tied), laplacian, x[tied])
    # Taking out a large cycle leaves its rounding behind. Mend that without reopening what was emptied.
    width = program.width.copy()
    width[tied[x[tied] == 0]] = 0.0
    mended = newton(replace(program, width=width), laplacian, Solution(x, price), _REBALANCING_STEPS)
    return mended._replace(price=price)  # prices that prove one optimum prove them all


def least_squares(tied: Program, laplacian: Laplacian, x: Floats) -> Floats:
    """The flows on these pieces, with the least sum of squares, that leave each facility what x leaves it."""
    squares = replace(
        tied,
        cost=tied.start,
        slope=np.ones(len(x)),
        kept=tied.arrives(x) - tied.leaves(x),
        least_flow=x.max(initial=tied.least_flow),  # `kept` is only as exact as the largest flow
        least_price=tied.least_flow,
    )
    return solve_qp(squares, laplacian).x


def _free_to_move(program: Program, pieces: Ints) -> Ints:
    """Those on cycles, whichever way they point. A facility's balance fixes the flow on its only piece."""
    while len(pieces):
        tail, head = program.tail[pieces], program.head[pieces]
        is_leaf = np.bincount(np.concatenate([tail, head]), minlength=len(program.kept)) == 1
        is_leaf[program.ground] = False
        if not (fixed := is_leaf[tail] | is_leaf[head]).any():
            break
        pieces = pieces[~fixed]
    return pieces
