"""The donors who have been booked since the first morning. Each later morning has them as firm orders."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from bloodnet.stock.orders import Order
from bloodnet.stock.problem import FIRM_ORDER_COLUMNS, ProductProblem


class Diary:
    """A day with no entry has no donors, once it is nearer than its link's notice."""

    def __init__(self, first: ProductProblem) -> None:
        self._first = first.firm_orders
        self.donors: Counter[tuple[str, dt.date]] = Counter()  # by link and day

    def book(self, today: dt.date, bookings: Iterable[Order]) -> None:
        """Today's sessions leave it."""
        self.donors = Counter({key: units for key, units in self.donors.items() if key[1] > today})
        for order in (each for each in bookings if each.units):
            self.donors[order.route[0], order.date] += order.units

    def shown_in(self, problem: ProductProblem) -> ProductProblem:
        if not self.donors:
            return problem
        rows = [(link, date, "", "", units, "") for (link, date), units in sorted(self.donors.items())]
        table = pd.DataFrame(rows, columns=list(FIRM_ORDER_COLUMNS)).astype({"date": "datetime64[s]"})
        standing = self._first[~(self._first["date"] < pd.Timestamp(problem.date))]
        table = pd.concat([standing, table], ignore_index=True) if len(standing) else table
        return replace(problem, firm_orders=table)
