"""The quadratic program, scaled and handed to PIQP."""

import numpy as np
import piqp
from scipy import sparse

from bloodnet.model.arrays import Floats
from bloodnet.solve.program import Program


def interior_point(
    program: Program, x: Floats, price: Floats, unit: Floats, money: float
) -> tuple[Floats, Floats]:
    """Solve for the correction to x and price, with each piece's flow in its own unit."""
    is_open = program.width > 0
    if not is_open.any():
        return x, price
    excess = program.excess(x)[:-1]
    part, at, unit = program.only(is_open), x[is_open], unit[is_open]
    count, ground = len(at), len(price) - 1
    rows = np.column_stack([part.tail, part.head]).ravel()
    values = np.column_stack([-unit, part.gain * unit]).ravel()
    row_unit = np.zeros(ground + 1)
    np.maximum.at(row_unit, rows, np.abs(values))
    used = row_unit > 0
    used[-1] = False
    real = used[rows]
    starts = np.append(0, np.cumsum(real)[1::2])
    balance = sparse.csc_matrix(
        ((values / row_unit[rows])[real], (np.cumsum(used) - 1)[rows[real]], starts),
        shape=(used.sum(), count),
    )
    balance.sum_duplicates()
    steps = np.arange(count + 1)
    hessian = sparse.csc_matrix((part.slope * unit * unit / money, steps[:-1], steps), shape=(count, count))
    solver = piqp.SparseSolver()
    solver.setup(
        hessian,
        -part.profit(at, price) * unit / money,
        balance,
        -excess[used[:-1]] / row_unit[used],
        x_l=-at / unit,
        x_u=(part.width - at) / unit,
    )
    solver.solve()
    if not (np.isfinite(solver.result.x).all() and np.isfinite(solver.result.y).all()):
        return x, price
    x, price = x.copy(), price.copy()
    x[is_open] = np.clip(at + unit * solver.result.x, 0.0, part.width)
    price[used] -= solver.result.y * money / row_unit[used]
    return x, price
