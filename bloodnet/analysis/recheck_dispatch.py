"""Check a stored dispatch's orders and totals again, from its own rows."""

import math
from collections.abc import Iterator

from bloodnet.stock.check import order_faults
from bloodnet.stock.run import Dispatch, dispatch_totals


def recheck_dispatch(run: Dispatch) -> Iterator[str]:
    """What does not add up. Unlike a digest, this also catches rows that were wrong when they were sealed."""
    if run.failed:
        return
    if not (run.problem and run.orders):
        yield "The stock that the orders were made for is missing."
        return
    yield from order_faults(run.problem, run.orders)
    for name, value in dispatch_totals(run.problem, run.orders).items():
        if not math.isclose(run.totals[name], value, rel_tol=1e-9):
            yield f"The stored {name} is {run.totals[name]:.12g}, but the orders give {value:.12g}."
