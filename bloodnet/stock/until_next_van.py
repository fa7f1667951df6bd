"""Each hospital's risk today, and from this morning until its next van, whoever made the orders.

No other van goes in that time: not to the hospital, and not from it. Urgent deliveries do.
"""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.diary import supply_days
from bloodnet.stock.movements import movements
from bloodnet.stock.orders import Orders
from bloodnet.stock.paths import NONE, daily_capacity
from bloodnet.stock.planner.params import UNKNOWN_WAIT
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.product_data import Lots, ProductData, positions, product_data
from bloodnet.stock.shared_shelves import Outflow, Risk, SharedShelves
from bloodnet.stock.shortage import Shortage, at_hospitals, shortage_today, shortages_over
from bloodnet.stock.sourcing import Sourcing, Zones, find_sourcing


class Today(NamedTuple):
    risk: Risk
    outflow: Outflow
    # [shelf, group]: what goes today to other groups' patients, or to hospitals that it does not supply.
    other_use: Floats


@dataclass(frozen=True, eq=False)
class Waits:
    """How long each shelf's stock must last."""

    data: ProductData
    sourcing: Sourcing
    # [shelf]: the day on which the first van or collection that sets out after today is expected, or NONE.
    next_van: Ints
    has_supply: Flags  # [route, day]: see `supply_days`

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
        """[demand point]. One that may hold none waits with the first shelf that it calls on."""
        data, next_van = self.data, self.hospital_next_van
        point, source, _ = urgent = data.urgent
        holds_none = urgent.is_cheapest & (data.shelves.maximum[data.demand.point_shelf[point], -1] < 1)
        next_van[point[holds_none]] = self.next_van[source[holds_none]]
        return self._counted(next_van)

    def date(self, day: int) -> dt.date | None:
        return None if day == NONE else self.data.problem.date + dt.timedelta(int(day))

    @cached_property
    def shared(self) -> SharedShelves:
        return SharedShelves(self.data)

    @cached_property
    def zones(self) -> Zones:
        """The usual ones, but a hospital that gets no vans is supplied by the first shelf it calls on."""
        data, zones, urgent = self.data, self.sourcing.zones, self.data.urgent
        gets_no_van = ((zones.of_shelf == NONE) | (data.shelves.maximum[:, -1] < 1)) & ~zones.is_depot
        caller = data.demand.point_shelf[urgent.point]
        is_supply = urgent.is_cheapest & gets_no_van[caller] & ~gets_no_van[urgent.source]
        if not is_supply.any():
            return zones
        ends, every = (urgent.source[is_supply], caller[is_supply]), np.arange(data.shape[0])
        by_calls = sparse.csr_array((np.ones(is_supply.sum()), ends), shape=zones.supplied_share.shape)
        by_vans = zones.supplied_share.multiply(~np.isin(every, ends[1]))
        is_depot = zones.is_depot | np.isin(every, ends[0])
        return replace(zones, is_depot=is_depot, supplied_share=sparse.csr_array(by_vans + by_calls))

    def risk_today(self, lots: Lots) -> Today:
        data, days = self.data, np.ones(len(self.data.problem.hospitals), int)
        by_shelf, substitutes = shortage_today(
            data, lots, self.shared.of_facility[data.shelves.facility] == NONE
        )
        risk, outflow = self._alone(by_shelf, days), self._no_outflow()
        self.shared.sample([lots], days, self.next_van, [risk], outflow)
        # The demand of a hospital that a shelf supplies, or that holds no stock, is counted at it already.
        other_use, urgent = substitutes + outflow.substitutes, data.urgent
        if len(urgent.point):
            counted = self.zones.supplied_share[urgent.source, data.demand.point_shelf[urgent.point]]
            holds_stock = data.network.facilities.holds_stock[data.network.demand_points.facility]
            np.add.at(
                other_use,
                urgent.source,
                outflow.fetched * (holds_stock[urgent.point] * (1 - counted))[:, None],
            )
        return Today(risk, outflow, other_use)

    def risks(self, cases: Sequence[Lots], is_wanted: Flags) -> list[Risk]:
        """For each case, until each hospital's next van. Only the rows that are wanted have a meaning."""
        alone = self.data.demand.point_shelf[is_wanted & ~self.shared.has_point]
        by_shelf = shortages_over(self.data, cases, self.days * np.isin(np.arange(self.data.shape[0]), alone))
        risks = [self._alone(each, self.hospital_days) for each in by_shelf]
        self.shared.sample(cases, self.hospital_days * is_wanted, self.next_van, risks, self._no_outflow())
        return risks

    def _alone(self, by_shelf: Shortage, days: Ints) -> Risk:
        shortage = at_hospitals(self.data, by_shelf, days)
        return Risk(*shortage, *map(np.zeros_like, shortage))

    def _no_outflow(self) -> Outflow:
        shelves, groups = self.data.shape
        return Outflow(
            np.zeros((shelves, groups)), np.zeros((len(self.data.urgent.point), groups)), np.zeros(shelves)
        )

    def _counted(self, next_van: Ints) -> Ints:
        return np.minimum(np.where(next_van == NONE, UNKNOWN_WAIT, next_van), self.data.days)


def find_waits(problem: ProductProblem, orders: Orders) -> Waits:
    """The next vans are those that the orders expect, or else the first that could come the usual way."""
    data, own = product_data(problem), orders.of_product(problem.product.name)
    sourcing, expected = find_sourcing(data), own.next_vans[problem.product.name]
    has_supply = supply_days(data, own.lines, 2 * data.days)
    next_van = _first_chances(data, sourcing, has_supply)
    shelves = positions(list(expected), data.network.facilities.id[data.shelves.facility])
    days = np.array([max((date - problem.date).days, 1) if date else NONE for date in expected.values()], int)
    next_van[shelves[shelves != NONE]] = days[shelves != NONE]
    return Waits(data, sourcing, next_van, has_supply)


def _first_chances(data: ProductData, sourcing: Sourcing, has_supply: Flags) -> Ints:
    """[shelf]: the first day on which units that set out after today could arrive the usual way, or NONE."""
    lanes, routes, days = data.lanes, data.routes, has_supply.shape[1]
    capacity, first = daily_capacity(data.problem, 0, days + data.days), np.full(data.shape[0], np.inf)
    # A long closure leaves a shelf with no usual way. It then waits for any from donors or a depot.
    is_usual = (sourcing.is_usual_route | data.is_production) & has_supply[:, 1:].any(axis=1)
    has_usual = np.zeros(data.shape[0], bool)
    has_usual[lanes.target[sourcing.is_usual_lane]] = has_usual[routes.target[is_usual]] = True
    by_lane = sourcing.is_usual_lane | (~has_usual[lanes.target] & sourcing.zones.is_depot[lanes.source])
    # Donors of every group who are booked ahead will come, however dear their session is.
    is_booked = (np.arange(days) <= routes.notice[:, None]) & (data.route_group == NONE)[:, None]
    by_route = has_supply & ((is_usual | ~has_usual[routes.target])[:, None] | is_booked)
    for paths, is_way in ((lanes, by_lane[:, None]), (routes, by_route)):
        runs = (is_way & (paths.capacity(capacity, days) >= 1))[:, 1:]  # from tomorrow
        chosen = runs.any(axis=1)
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
    (risk,) = waits.risks([movements(waits.data, orders).moved], is_wanted)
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
            "urgent_probability": risk.urgent_chance[is_wanted].ravel(),
            "expected_urgent": risk.urgent_units[is_wanted].ravel(),
            "expected_urgent_cost": risk.urgent_cost[is_wanted].ravel(),
        }
    )
