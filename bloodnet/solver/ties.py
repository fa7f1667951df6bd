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
    flow, price = optimum.flow, optimum.price
    rounding = _TIED * program.price_scale(price)
    has_no_slope = program.slope * np.minimum(program.width, flow.max(initial=0.0)) <= rounding
    # A curved link may carry so little that the prices cannot tell it from nothing. It may then be emptied.
    negligible = (program.slope * flow <= rounding) & (program.start == 0)
    width = np.where(has_no_slope, program.width, flow * negligible)
    # The very narrow pieces of a smooth curve seem to have no slope, but they are not ties.
    candidates = (width > 1e-4 * program.start) & (np.abs(program.profit(flow, price)) <= rounding)
    tied = _free_to_move(program, np.flatnonzero(candidates))
    if not len(tied):
        return optimum

    flow = flow.copy()
    flow[tied] = least_squares(replace(program, width=width).only(tied), laplacian, flow[tied])
    # Taking out a large cycle leaves its rounding behind. Mend that without reopening what was emptied.
    width = program.width.copy()
    width[tied[flow[tied] == 0]] = 0.0
    rebalanced = newton(replace(program, width=width), laplacian, Solution(flow, price), _REBALANCING_STEPS)
    return rebalanced._replace(price=price)  # prices that prove one optimum prove them all


def least_squares(tied: Program, laplacian: Laplacian, flow: Floats) -> Floats:
    """The flows x on these pieces that minimize Σ (start + x)², with the same balances as `flow`."""
    squares = replace(
        tied,
        cost=tied.start,
        slope=np.ones(len(flow)),
        required_balance=tied.arrives(flow) - tied.leaves(flow),
        least_flow=flow.max(initial=tied.least_flow),  # the balances are no more exact than this
        least_price=tied.least_flow,
    )
    return solve_qp(squares, laplacian).flow


def _free_to_move(program: Program, pieces: Ints) -> Ints:
    """The pieces that lie on cycles, in either direction. A facility's balance fixes its only piece."""
    while len(pieces):
        tail, head = program.tail[pieces], program.head[pieces]
        is_leaf = np.bincount(np.concatenate([tail, head]), minlength=len(program.required_balance)) == 1
        is_leaf[program.outside] = False
        if not (fixed := is_leaf[tail] | is_leaf[head]).any():
            break
        pieces = pieces[~fixed]
    return pieces
