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
from bloodnet.stock.paths import NONE, daily_capacity
from bloodnet.stock.planner.params import UNKNOWN_WAIT
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.product_data import Lots, ProductData, positions, product_data
from bloodnet.stock.shortage import Shortage, at_hospitals, shortages_over
from bloodnet.stock.sourcing import Sourcing, find_sourcing


@dataclass(frozen=True, eq=False)
class Waits:
    """How long each shelf's stock must last."""

    data: ProductData
    sourcing: Sourcing
    # [shelf]: the day on which the first van or collection that sets out after today is expected, or NONE.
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
        return np.minimum(np.where(next_van == NONE, UNKNOWN_WAIT, next_van), self.data.days)


def find_waits(problem: ProductProblem, orders: Orders) -> Waits:
    """The next vans are those that the orders expect, or else the first that could come the usual way."""
    data = product_data(problem)
    sourcing, expected = find_sourcing(data), orders.next_vans.get(problem.product.name, {})
    next_van = _first_chances(data, sourcing)
    shelves = positions(list(expected), data.network.facilities.id[data.shelves.facility])
    days = np.array([max((date - problem.date).days, 1) if date else NONE for date in expected.values()], int)
    next_van[shelves[shelves != NONE]] = days[shelves != NONE]
    return Waits(data, sourcing, next_van)


def _first_chances(data: ProductData, sourcing: Sourcing) -> Ints:
    """[shelf]: the first day on which units that set out after today could arrive the usual way, or NONE."""
    lanes, routes, days = data.lanes, data.routes, 2 * data.days
    capacity, first = daily_capacity(data.problem, 0, days + data.days), np.full(data.shape[0], np.inf)
    # A long closure leaves a shelf with no usual way. It then waits for any from donors or a depot.
    has_usual = np.zeros(data.shape[0], bool)
    has_usual[lanes.target[sourcing.is_usual_lane]] = has_usual[routes.target[sourcing.is_usual_route]] = True
    for paths, is_way in (
        (lanes, sourcing.is_usual_lane | (~has_usual[lanes.target] & sourcing.zones.is_depot[lanes.source])),
        (routes, sourcing.is_usual_route | ~has_usual[routes.target]),
    ):
        runs = paths.capacity(capacity, days)[:, 1:] >= 1  # from tomorrow
        chosen = is_way & runs.any(axis=1)
        np.minimum.at(first, paths.target[chosen], (1 + runs.argmax(axis=1) + paths.days)[chosen])
    return np.where(np.isinf(first) | (data.shelves.maximum[:, -1] < 1), NONE, first).astype(int)


def risk_until_next_van(
    problem: ProductProblem,
    orders: Orders,
    *,
    facilities: Collection[str] | None = None,
    waits: Waits | None = None,
) -> pd.DataFrame:
    """A row for each hospital and patient's group. The orders must be ones that can be carried out.

    `next_van` is the date on which it arrives, or None. `days` are counted, from this morning until the night
    before that, but not past the plan's end; with no van, they are UNKNOWN_WAIT. The risks are over them all.

    Args:
        problem: One product's morning.
        orders: Anyone's. Any two sets meet the same random demands.
        facilities: Only these hospitals, which is quicker and changes no figure.
        waits: From `find_waits`, to save time over several calls.
    """
    waits, groups = waits or find_waits(problem, orders), len(problem.groups)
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
