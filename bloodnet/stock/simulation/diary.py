"""The donors who have been booked since the first morning. Each later morning has them as firm orders."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

import pandas as pd

from bloodnet.stock.orders import Order
from bloodnet.stock.problem import FIRM_ORDER_COLUMNS, ProductProblem

Session = tuple[str, dt.date]  # a link from an origin, and a day


def booked_after(today: dt.date, diary: Mapping[Session, int], bookings: Iterable[Order]) -> Counter[Session]:
    """The diary with today's bookings, and without today's sessions."""
    later = Counter({session: donors for session, donors in diary.items() if session[1] > today})
    for order in (each for each in bookings if each.units):
        later[order.route[0], order.date] += order.units
    return later


def with_sessions(problem: ProductProblem, donors: Mapping[Session, int]) -> ProductProblem:
    """As more firm orders. A day with none has no donors, once it is nearer than its link's notice."""
    if not donors:
        return problem
    rows = [(link, date, "", "", units, "") for (link, date), units in sorted(donors.items())]
    table = pd.DataFrame(rows, columns=list(FIRM_ORDER_COLUMNS)).astype({"date": "datetime64[s]"})
    others = problem.firm_orders[~(problem.firm_orders["date"] < pd.Timestamp(problem.date))]
    return replace(
        problem, firm_orders=pd.concat([others, table], ignore_index=True) if len(others) else table
    )
