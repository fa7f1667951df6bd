"""One plan out of many equally cheap ones, whatever the solver started from.

Of all optimal plans, exactly one has the least sum of squared flows. It shares evenly between tied routes
and tied hospitals, sends nothing round a cycle, and collects nothing that does no good.
"""

from dataclasses import replace

import numpy as np

from bloodnet.model.arrays import Ints
from bloodnet.solve.laplacian import Laplacian
from bloodnet.solve.newton import newton
from bloodnet.solve.program import Program, Solution
from bloodnet.solve.qp import solve_qp

_TIED = 1e-10
_REBALANCING_STEPS = 50


def break_ties(program: Program, laplacian: Laplacian, optimum: Solution) -> Solution:
    """The optimum with the least sum of squares: the same object, if there is no other."""
    x, price = optimum.x, optimum.price
    rounding = _TIED * program.price_scale(price)
    reach = np.minimum(program.width, x.max(initial=0.0))
    tied = (program.slope * reach <= rounding) & (reach > 0)
    if tied.any():
        tied &= np.abs(program.profit(x, price)) <= rounding
    if not _has_cycle(program.tail[tied], program.head[tied], len(price)):
        return optimum

    part = program.only(tied)
    kept = part.arrives(x[tied]) - part.leaves(x[tied])
    squares = replace(
        part,
        cost=part.start,
        slope=np.ones(len(part.start)),
        kept=kept,
        least_flow=x[tied].max(initial=part.least_flow),  # `kept` is only as exact as the largest flow
        least_price=part.least_flow,
    )
    x = x.copy()
    x[tied] = solve_qp(squares, laplacian).x
    # Taking out a large cycle leaves its rounding behind. Mend that without reopening what was emptied.
    narrowed = replace(program, width=np.where(tied & (x == 0), 0.0, program.width))
    return newton(narrowed, laplacian, Solution(x, price), _REBALANCING_STEPS)


def _has_cycle(tail: Ints, head: Ints, nodes: int) -> bool:
    """Whichever way its links point. Without one, the balances leave no flow free to move."""
    while len(tail):
        degree = np.bincount(np.concatenate([tail, head]), minlength=nodes)
        inner = (degree[tail] > 1) & (degree[head] > 1)
        if inner.all():
            return True
        tail, head = tail[inner], head[inner]
    return False
