"""One night's problem as arrays. The axes are shelf, group and day, and day 0 is the planned date."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Flags, Floats, Ints, Texts
from bloodnet.stock.groups import Compatibility
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.ways import daily_capacity, find_ways, on_demand_ways

NONE = -1  # no shelf; or no group, which is the donors' mix or the total
COMING_DAYS = 14  # an average day is the mean of these
LONGEST_PLAN_DAYS = 56  # past the longest route


class Lots(NamedTuple):
    """Units of one group and expiry, on one shelf or on their way to it."""

    shelf: Ints
    group: Ints
    life: Ints  # days of use left, today included
    ready: Ints  # the day on which they reach the shelf
    # Losses and the donors' groups are not known until a collection arrives.
    units: Floats
    variance: Floats

    @property
    def is_sure(self) -> Flags:
        """On the shelf this morning, in a known number: it can be shipped."""
        return np.asarray((self.ready == 0) & (self.variance == 0))

    def only(self, chosen: Flags) -> "Lots":
        fields: list[Any] = [field[chosen] for field in self]
        return Lots(*fields)

    def joined(self, other: "Lots") -> "Lots":
        return Lots(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))


class Night:
    def __init__(self, problem: StockProblem) -> None:
        network, product = problem.network, problem.product
        facilities, links = network.facilities, network.links
        self.problem, self.network, self.product = problem, network, product
        self.groups = problem.groups
        self.compatibility = Compatibility(product.compatibility, self.groups)
        self.mix = problem.blood_groups["donor_share"].to_numpy(float)

        is_shelf = facilities.holds_stock
        self.facility = np.flatnonzero(is_shelf)  # [shelf]
        self.shelf_at = np.where(is_shelf, np.cumsum(is_shelf) - 1, NONE)  # [facility]
        self.shape = (len(self.facility), len(self.groups))

        days = int(np.clip(2 * product.shelf_life, COMING_DAYS, LONGEST_PLAN_DAYS))
        days = max(days, problem.horizon + 7)  # the last days of a plan collect too little
        is_usable = daily_capacity(problem, 0, 2 * days).any(axis=1)
        is_usable &= ~facilities.is_origin[links.tail] | np.isin(links.blood_group, ["", *self.groups])
        most_days = min(product.shelf_life, LONGEST_PLAN_DAYS)
        self.routes = find_ways(
            network, facilities.is_origin, is_shelf & ~facilities.is_origin, is_usable, most_days
        )
        self.lanes = find_ways(network, is_shelf, is_shelf, is_usable, most_days)
        self.on_demand = on_demand_ways(network)
        longest = int(max(self.routes.days.max(initial=0), self.lanes.days.max(initial=0)))
        self.days = days + longest
        self.capacity = daily_capacity(problem, 0, self.days + longest)  # [link, day]
        self.route_room = self.routes.room(self.capacity, self.days)
        self.lane_room = self.lanes.room(self.capacity, self.days)
        self.route_group = self._group_positions(links.blood_group[self.routes.first_link])
        self.route_shelf = self.shelf_at[self.routes.end]
        self.lane_from, self.lane_to = self.shelf_at[self.lanes.start], self.shelf_at[self.lanes.end]

        self._place_demand()
        self.lots = self._stock_lots()
        self.minimum = np.zeros((self.shape[0], self.shape[1] + 1))  # the last column is the total
        self.minimum_groups = np.vstack([np.eye(self.shape[1]), np.ones(self.shape[1])])  # that each counts
        table = problem.minimum_stock
        if len(table):
            shelf, names = self._shelf_positions(table["facility"]), table["blood_group"].to_numpy(object)
            group = np.where(names == "", NONE, self._group_positions(names))
            known = (shelf != NONE) & ((group != NONE) | (names == ""))
            np.maximum.at(self.minimum, (shelf[known], group[known]), table["units"].to_numpy(float)[known])

    def demand_before(self, days: Ints) -> tuple[Floats, Floats]:
        """The mean and variance of demand on the days before `days`, which is [shelf, group, any]."""
        known = np.minimum(days, self.days)
        shelf, group = np.arange(self.shape[0])[:, None, None], np.arange(self.shape[1])[:, None]
        mean, variance = self._running[:, shelf, group, known] + self._running[..., -1:] / self.days * (
            days - known
        )
        return mean, variance

    def lots_of(
        self, shelf: Ints, group: Ints, life: Ints, ready: Ints, units: Floats, arrives: Floats
    ) -> Lots:
        """Lots of known groups, from rows that may be the donors' mix, and of which a share arrives."""
        chances = np.vstack([np.eye(self.shape[1]), self.mix])[group] * arrives[:, None]
        row, known_group = np.nonzero(chances * ((shelf != NONE) & (units > 0) & (life > ready))[:, None])
        chance = chances[row, known_group]
        mean = units[row] * chance
        return Lots(shelf[row], known_group, life[row], ready[row], mean, mean * (1 - chance))

    def group_names(self, group: Ints) -> pd.Series:
        """As a column of the orders, where no group is None."""
        return pd.Series(
            np.array([*(name or None for name in self.groups), None], object)[group], dtype=object
        )

    def dates(self, day: Ints) -> Texts:
        dates: Texts = (np.datetime64(self.problem.date) + day).astype(object)
        return dates

    def _place_demand(self) -> None:
        """A hospital that holds no stock draws on another shelf, on the days when the way from it is open."""
        points = self.network.demand_points
        self.point_shelf = self.shelf_at[points.facility]
        self.point_is_served = np.repeat((self.point_shelf != NONE)[:, None], self.days, axis=1)
        drawing = pd.Index(points.facility).get_indexer(pd.Index(self.on_demand.end))
        self.point_shelf[drawing] = self.shelf_at[self.on_demand.start]
        self.point_is_served[drawing] = self.on_demand.room(self.capacity, self.days) >= 1

        by_point = np.stack([self.problem.demand_mean, self.problem.demand_variance])
        by_point = _extended(by_point, self.days) * self.point_is_served[:, None]
        by_shelf = np.zeros((2, *self.shape, self.days))
        served = self.point_shelf != NONE
        np.add.at(by_shelf.swapaxes(0, 1), self.point_shelf[served], by_point.swapaxes(0, 1)[served])
        self.mean, self.variance = by_shelf  # [shelf, group, day]
        self._running = np.concatenate([np.zeros((2, *self.shape, 1)), by_shelf.cumsum(axis=-1)], axis=-1)
        # Of an average day in the coming two weeks, [shelf, group].
        self.rate, self.rate_variance = by_shelf[..., :COMING_DAYS].mean(axis=-1)

        weight, shelf = by_point[0].sum(axis=(1, 2))[served] + 1e-9, self.point_shelf[served]
        penalties = np.bincount(shelf, weight * points.shortage_penalty[served], self.shape[0])
        self.has_patients = np.bincount(shelf, minlength=self.shape[0]) > 0
        self.penalty = penalties / np.maximum(np.bincount(shelf, weight, self.shape[0]), 1e-9)  # [shelf]

    def _stock_lots(self) -> Lots:
        stock, today = self.problem.stock, np.datetime64(self.problem.date)
        return self.lots_of(
            self._shelf_positions(stock["facility"]),
            self._group_positions(stock["blood_group"].to_numpy(object)),
            (stock["expiry"].to_numpy("datetime64[D]") - today).astype(int) + 1,
            np.maximum((stock["available"].to_numpy("datetime64[D]") - today).astype(int), 0),
            stock["units"].to_numpy(float),
            np.ones(len(stock)),
        )

    def _shelf_positions(self, names: pd.Series) -> Ints:
        position = {name: at for at, name in enumerate(self.network.facilities.id[self.facility])}
        return np.array([position.get(name, NONE) for name in names.tolist()], int)

    def _group_positions(self, names: Texts) -> Ints:
        position = {name: at for at, name in enumerate(self.groups)}
        return np.array([position.get(name, NONE) for name in names.tolist()], int)


def _extended(forecast: Floats, days: int) -> Floats:
    """Past the forecast's end, each weekday repeats its median, so that a holiday is not repeated."""
    given = forecast.shape[-1]
    if given >= days:
        return forecast[..., :days]
    week = np.median(forecast.reshape(*forecast.shape[:-1], given // 7, 7), axis=-2)
    return np.concatenate([forecast, week[..., np.arange(given, days) % 7]], axis=-1)
