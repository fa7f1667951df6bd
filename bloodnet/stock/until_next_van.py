"""Each hospital's risk from this morning until its next van, whoever made the orders.

Nothing else is sent in that time: not to the hospital, and not from it.
"""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Flags, Ints
from bloodnet.stock.movements import movements
from bloodnet.stock.orders import Orders
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.params import LONGEST_WAIT
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.product_data import Lots, ProductData, product_data
from bloodnet.stock.shortage import Shortage, at_hospitals, shortages_over
from bloodnet.stock.sourcing import Sourcing, find_sourcing


@dataclass(frozen=True, eq=False)
class Waits:
    """How long each shelf's stock must last. This depends on neither the stock nor the orders."""

    data: ProductData
    sourcing: Sourcing
    # [shelf]: the day on which the first usual van or collection that sets out after today arrives, or NONE.
    next_van: Ints

    @property
    def days(self) -> Ints:
        """[shelf]: the days that are counted, today included."""
        return self._counted(self.next_van)

    @property
    def hospital_next_van(self) -> Ints:
        """[demand point]. One that holds no stock waits with the shelf that it draws on."""
        return np.append(self.next_van, NONE)[self.data.demand.point_shelf]

    @property
    def hospital_days(self) -> Ints:
        return self._counted(self.hospital_next_van)

    def date(self, day: int) -> dt.date | None:
        return None if day == NONE else self.data.problem.date + dt.timedelta(int(day))

    def shortages(self, cases: Sequence[Lots], is_wanted: Flags) -> list[Shortage]:
        """By demand point, for each case. Only the rows that are wanted have a meaning."""
        is_followed = np.isin(np.arange(self.data.shape[0]), self.data.demand.point_shelf[is_wanted])
        by_shelf = shortages_over(self.data, cases, self.days * is_followed)
        return [at_hospitals(self.data, each, self.hospital_days) for each in by_shelf]

    def _counted(self, next_van: Ints) -> Ints:
        longest = min(LONGEST_WAIT, self.data.days)
        return np.where(next_van == NONE, longest, np.minimum(next_van, longest))


def find_waits(problem: ProductProblem) -> Waits:
    data = product_data(problem)
    sourcing, never = find_sourcing(data), 2 * data.days
    next_van = np.full(data.shape[0], never)
    for paths, is_usual in ((data.lanes, sourcing.is_usual_lane), (data.routes, sourcing.is_usual_route)):
        runs = paths.capacity(data.link_capacity, data.days)[:, 1:] >= 1  # from tomorrow
        chosen = is_usual & runs.any(axis=1)
        np.minimum.at(next_van, paths.target[chosen], (1 + runs.argmax(axis=1) + paths.days)[chosen])
    return Waits(data, sourcing, np.where(next_van == never, NONE, next_van))


def risk_until_next_van(
    problem: ProductProblem,
    orders: Orders,
    *,
    facilities: Collection[str] | None = None,
    waits: Waits | None = None,
) -> pd.DataFrame:
    """A row for each hospital and patient's group. The orders must be ones that can be carried out.

    `next_van` is the date on which it arrives, or None. `days` are counted, from this morning until the night
    before that, and at most LONGEST_WAIT. The risks are over all those days.

    Args:
        problem: One product's morning.
        orders: Anyone's. Any two sets meet the same random demands.
        facilities: Only these hospitals, which is quicker and changes no figure.
        waits: The problem's `find_waits`, to save time over several calls.
    """
    waits, groups = waits or find_waits(problem), len(problem.groups)
    is_wanted = np.isin(problem.hospitals, problem.hospitals if facilities is None else list(facilities))
    (risk,) = waits.shortages([movements(waits.data, orders).moved], is_wanted)
    next_van = np.array([waits.date(day) for day in waits.hospital_next_van[is_wanted]], object)
    return pd.DataFrame(
        {
            "facility": np.repeat(problem.hospitals[is_wanted], groups),
            "blood_group": problem.groups * int(is_wanted.sum()),
            "next_van": pd.Series(np.repeat(next_van, groups), dtype=object),
            "days": np.repeat(waits.hospital_days[is_wanted], groups),
            "stockout_probability": risk.chance[is_wanted].ravel(),
            "expected_shortage": risk.units[is_wanted].ravel(),
            "expected_substitutions": risk.substitutions[is_wanted].ravel(),
        }
    )
