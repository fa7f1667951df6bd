"""Check a stored dispatch's orders and totals again, from its own rows."""

import math
from collections.abc import Iterator

from bloodnet.stock.run import Dispatch
from bloodnet.stock.tables import dispatch_totals
from bloodnet.stock.validate import table_faults


def recheck_dispatch(run: Dispatch) -> Iterator[str]:
    """The faults in a dispatch's orders and totals."""
    if run.failed:
        return
    if not (run.problem and run.tables):
        yield "The stock that the orders were made for is missing."
        return
    yield from table_faults(run.problem, run.tables)
    for name, value in dispatch_totals(run.problem, run.tables).items():
        if not math.isclose(run.totals[name], value, rel_tol=1e-9):
            yield f"The stored {name} is {run.totals[name]:.12g}, but the orders give {value:.12g}."
