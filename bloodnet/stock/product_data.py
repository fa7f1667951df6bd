"""One product's problem as arrays. The axes are shelf, group and day, and day 0 is the planned date.

A shelf is a facility that holds stock.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Flags, Floats, Ints, Texts
from bloodnet.model.network import Network
from bloodnet.stock.compatibility import Compatibility
from bloodnet.stock.demand_shares import DemandShares, UrgentLinks, demand_shares, points_at
from bloodnet.stock.firm_orders import FirmOrders, firm_orders
from bloodnet.stock.orders import Order, OrderKind
from bloodnet.stock.paths import (
    NONE,
    Paths,
    daily_capacity,
    find_lanes,
    find_routes,
    scheduled_capacity,
    shelf_positions,
)
from bloodnet.stock.planner.params import DEFAULT_PARAMS, FEWEST_PLAN_DAYS, MOST_PLAN_DAYS, TINY, Params
from bloodnet.stock.problem import Product, ProductProblem, is_urgent_link


class Lots(NamedTuple):
    """Units of one group and expiry, on one shelf or on their way to it. Each field is [lot]."""

    shelf: Ints
    group: Ints
    life: Ints  # days of use left, today included
    arrival: Ints  # the day on which they reach the shelf
    # Losses and the donors' groups are not known until a collection arrives, so these are random.
    units: Floats
    variance: Floats

    @property
    def is_on_hand(self) -> Flags:
        """On the shelf this morning, in a known number, and so fit to be shipped."""
        return np.asarray((self.arrival == 0) & (self.variance == 0))

    def only(self, chosen: Flags) -> "Lots":
        fields: list[Any] = [field[chosen] for field in self]
        return Lots(*fields)

    def joined(self, other: "Lots") -> "Lots":
        return Lots(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))

    def units_by(self, column: Ints, shape: tuple[int, ...]) -> Floats:
        """Their units in an array of this shape, [shelf, group, column], where `column` is [lot]."""
        units = np.zeros(shape)
        np.add.at(units, (self.shelf, self.group, column), self.units)
        return units

    def totals(self, shape: tuple[int, ...]) -> Floats:
        """Their units in an array of this shape, [shelf, group]."""
        return self.units_by(0 * self.shelf, (*shape, 1))[..., 0]


@dataclass(frozen=True, eq=False)
class Shelves:
    facility: Ints  # [shelf]
    has_patients: Flags
    shortage_penalty: Floats  # the mean over its patients
    minimum: Floats  # [shelf, minimum]: one for each group, and last the total
    maximum: Floats  # the same; infinite where there is none

    @property
    def limit_groups(self) -> Floats:
        """[minimum, group]: 1 where the group's units count towards that minimum."""
        groups = self.minimum.shape[1] - 1
        return np.vstack([np.eye(groups), np.ones(groups)])


@dataclass(frozen=True, eq=False)
class ShelfDemand:
    """The forecast of the demand on each shelf.

    A hospital that holds no stock draws on other shelves, as far as its links allow: see `demand_shares`.
    """

    mean: Floats  # [shelf, group, day]
    variance: Floats
    average: Floats  # [shelf, group]: on an average day
    average_variance: Floats
    point_shelf: Ints  # [demand point]: the shelf that serves it first, or NONE
    point_is_served: Flags  # [demand point, day]
    cumulative: Floats  # [mean and variance, shelf, group, day + 1]
    at_points: Floats  # [mean and variance, demand point, group, day]: all of it, whether served or not
    shares: DemandShares

    @property
    def weight(self) -> Floats:
        """[shelf]: an average day's demand, never quite 0, to take a mean over shelves with."""
        weight: Floats = self.average.sum(axis=1) + TINY
        return weight

    def before(self, days: Ints) -> tuple[Floats, Floats]:
        """The mean and variance of demand on the days before `days`, which is [shelf, group, any].

        Each day past the plan's end has the plan's average.
        """
        shelves, groups, planned_days = self.mean.shape
        known = np.minimum(days, planned_days)
        later = self.cumulative[..., -1:] / planned_days * (days - known)
        shelf, group = np.arange(shelves)[:, None, None], np.arange(groups)[:, None]
        mean, variance = self.cumulative[:, shelf, group, known] + later
        return mean, variance


@dataclass(frozen=True, eq=False)
class ProductData:
    """What the planner, the projection and the order-up-to rule all read. It holds no decision."""

    problem: ProductProblem
    compatibility: Compatibility
    donor_share: Floats  # [group]
    shelves: Shelves
    demand: ShelfDemand
    stock: Lots
    routes: Paths
    route_group: Ints  # [route]: the group that its donors are called by, or NONE
    lanes: Paths
    link_capacity: Floats  # [link, day], until the last path that sets out within the plan has arrived
    firm: FirmOrders  # for the same days
    # For the days that make an average day, from the first that is not in the diary.
    usual_link_capacity: Floats  # [link, day]
    usual_route_capacity: Floats  # [route, day]
    outlook_days: int  # of collections, today included
    urgent: UrgentLinks

    @property
    def product(self) -> Product:
        return self.problem.product

    @property
    def network(self) -> Network:
        return self.problem.network

    @property
    def shape(self) -> tuple[int, int]:
        """How many shelves and groups there are."""
        return len(self.shelves.facility), len(self.donor_share)

    @property
    def days(self) -> int:
        """How many days are planned."""
        return int(self.demand.mean.shape[-1])

    @property
    def is_production(self) -> Flags:
        """[route]: it starts at a laboratory, and not at an origin."""
        return np.asarray(~self.network.facilities.is_origin[self.network.links.tail[self.routes.first_link]])

    @property
    def units_a_donation(self) -> float:
        return self.problem.component.units_a_donation if self.problem.component else 1.0

    @property
    def making_cost(self) -> Floats:
        """[route]: of a unit that a laboratory makes for it."""
        return np.where(self.is_production, self.problem.component.cost if self.problem.component else 0, 0.0)

    @property
    def route_yield(self) -> Floats:
        """[route, group]: the units that arrive, for each donor."""
        groups = np.vstack([np.eye(self.shape[1]), self.donor_share])[self.route_group]
        return np.asarray(groups * self.routes.multiplier[:, None])

    def collection(self, date: dt.date, route: int, units: int) -> Order:
        """An order, from a position among the routes."""
        called = self.network.links.blood_group[self.routes.first_link[route]]
        return Order(
            OrderKind.COLLECTION, self.product.name, date, self.routes.link_ids(route), called, units
        )

    def shipment(
        self, date: dt.date, lane: int, group: int, life: int, units: int, reason: str = ""
    ) -> Order:
        """An order, from positions among the lanes and groups. The units have `life` days left."""
        links, name = self.lanes.link_ids(lane), self.problem.groups[group]
        expiry = date + dt.timedelta(life - 1)
        return Order(OrderKind.SHIPMENT, self.product.name, date, links, name, units, expiry, reason=reason)


def product_data(
    problem: ProductProblem, params: Params = DEFAULT_PARAMS, family: Sequence[ProductProblem] = ()
) -> ProductData:
    """It looks as far ahead as any of its `family`. A donation must be worth as much at the end as today."""
    network, shelf_life = problem.network, problem.product.shelf_life
    facilities, links = network.facilities, network.links
    longest_life = max(each.product.shelf_life for each in (problem, *family))
    days = int(np.clip(params.plan_shelf_lives * longest_life, FEWEST_PLAN_DAYS, MOST_PLAN_DAYS))
    notice = max(int(each.network.links.notice.max(initial=0)) for each in (problem, *family))
    days = max(days, notice + problem.horizon + params.days_past_horizon, notice + params.average_days)

    is_usable = scheduled_capacity(problem, 0, 2 * days).any(axis=1)
    is_usable &= ~facilities.is_origin[links.tail] | np.isin(links.blood_group, ["", *problem.groups])
    most_days = min(shelf_life, MOST_PLAN_DAYS)
    routes = find_routes(network, is_usable, most_days, is_made=problem.component is not None)
    lanes = find_lanes(network, is_usable, most_days)

    longest = int(max(routes.days.max(initial=0), lanes.days.max(initial=0)))
    link_capacity = daily_capacity(problem, 0, days + 2 * longest)
    firm, day = firm_orders(problem, 0, link_capacity.shape[1]), np.arange(link_capacity.shape[1])
    usual_capacity = np.take_along_axis(
        link_capacity, day[: len(day) - notice] + links.notice[:, None], axis=1
    )
    diary = np.zeros(link_capacity.shape)
    diary[firm.link] = np.nan_to_num(firm.least)
    link_capacity = np.where(day < links.notice[:, None], np.minimum(link_capacity, diary), link_capacity)
    demand, shelves = _demand_and_shelves(problem, link_capacity, days + longest, params)
    return ProductData(
        problem=problem,
        compatibility=Compatibility(problem.product.compatibility, problem.groups),
        donor_share=problem.donor_share,
        shelves=shelves,
        demand=demand,
        stock=stock_lots(problem),
        routes=routes,
        route_group=positions(links.blood_group[routes.first_link], problem.groups),
        lanes=lanes,
        link_capacity=link_capacity,
        firm=firm,
        usual_link_capacity=usual_capacity[:, : params.average_days],
        usual_route_capacity=routes.capacity(usual_capacity, params.average_days),
        outlook_days=notice + problem.horizon,
        urgent=urgent_links(network),
    )


def urgent_links(network: Network) -> UrgentLinks:
    links = network.links
    point, source = points_at(network, links.head), shelf_positions(network)[links.tail]
    link = np.flatnonzero(is_urgent_link(network))
    link = link[np.argsort(links.urgent_cost[link], kind="stable")]
    return UrgentLinks(point[link], source[link], links.urgent_cost[link])


def stock_lots(problem: ProductProblem) -> Lots:
    """The stock that is on hand or in transit."""
    stock, today = problem.stock, np.datetime64(problem.date)
    return _lots(
        problem,
        shelf=_shelves_named(problem.network, stock["facility"]),
        group=positions(problem.stock_groups, problem.groups),
        life=(stock["expiry"].to_numpy("datetime64[D]") - today).astype(int) + 1,
        arrival=np.maximum((stock["available"].to_numpy("datetime64[D]") - today).astype(int), 0),
        units=stock["units"].to_numpy(float),
        multiplier=np.ones(len(stock)),
        variation=np.zeros(len(stock)),
    )


def supplied_lots(
    problem: ProductProblem, routes: Paths, group: Ints, life: Ints, units: Ints, made: Floats
) -> Lots:
    """What is expected to arrive, if so many units are collected or made today. All are [route].

    `made` is the share of the units that is expected to set out, which is 1 for a collection.
    """
    return _lots(
        problem,
        shelf=routes.target,
        group=group,
        life=life,
        arrival=routes.days,
        units=units.astype(float),
        multiplier=routes.multiplier * made,
        variation=routes.variation,
    )


def positions(names: "Texts | pd.Series[str] | Sequence[str]", known: Texts | Sequence[str]) -> Ints:
    """Where each name stands among the known ones, or NONE."""
    position = {name: at for at, name in enumerate(known)}
    return np.array([position.get(name, NONE) for name in np.asarray(names, object).tolist()], int)


def _shelves_named(network: Network, names: "pd.Series[str]") -> Ints:
    return positions(names, network.facilities.id[network.facilities.holds_stock])


def _lots(
    problem: ProductProblem,
    *,
    shelf: Ints,
    group: Ints,
    life: Ints,
    arrival: Ints,
    units: Floats,
    multiplier: Floats,
    variation: Floats,
) -> Lots:
    """Split rows of the donors' mix by group. The units that arrive are binomial, at a chance that varies."""
    mix = problem.donor_share
    chances = np.vstack([np.eye(len(mix)), mix])[group] * multiplier[:, None]
    row, known_group = np.nonzero(chances * ((shelf != NONE) & (units > 0) & (life > arrival))[:, None])
    chance = chances[row, known_group]
    mean = units[row] * chance
    variance = mean * (1 - chance) + mean**2 * variation[row]
    return Lots(shelf[row], known_group, life[row], arrival[row], mean, variance)


def _demand_and_shelves(
    problem: ProductProblem, link_capacity: Floats, days: int, params: Params
) -> tuple[ShelfDemand, Shelves]:
    network, points = problem.network, problem.network.demand_points
    facility = np.flatnonzero(network.facilities.holds_stock)
    # The first axis is the mean and the variance.
    at_points = _extended(np.stack([problem.demand_mean, problem.demand_variance]), days)
    shares = point, shelf, share = demand_shares(
        network, urgent_links(network), at_points.sum(axis=2), link_capacity
    )
    point_shelf = np.full(len(points.facility), NONE)
    point_shelf[point[::-1]] = shelf[::-1]  # so that the first choice is written last
    point_is_served = shares.by_point(len(point_shelf)) > 0

    by_way = at_points[:, point] * share[:, None]
    by_shelf = np.zeros((2, len(facility), len(problem.groups), days))
    np.add.at(by_shelf.swapaxes(0, 1), shelf, by_way.swapaxes(0, 1))
    cumulative = np.concatenate([np.zeros((*by_shelf.shape[:-1], 1)), by_shelf.cumsum(axis=-1)], axis=-1)
    average = by_shelf[..., : params.average_days].mean(axis=-1)
    demand = ShelfDemand(
        by_shelf[0],
        by_shelf[1],
        average[0],
        average[1],
        point_shelf,
        point_is_served,
        cumulative,
        at_points,
        shares,
    )

    is_used = share.any(axis=1) | (point_shelf[point] == shelf)
    weight, shelf = by_way[0].sum(axis=(1, 2))[is_used] + TINY, shelf[is_used]
    penalties = np.bincount(shelf, weight * points.shortage_penalty[point[is_used]], len(facility))
    return demand, Shelves(
        facility=facility,
        has_patients=np.bincount(shelf, minlength=len(facility)) > 0,
        shortage_penalty=penalties / np.maximum(np.bincount(shelf, weight, len(facility)), TINY),
        minimum=_limits(problem, problem.minimum_stock, np.maximum, blank=0),
        maximum=_limits(problem, problem.maximum_stock, np.minimum, blank=np.inf),
    )


def _limits(problem: ProductProblem, table: pd.DataFrame, tighter: np.ufunc, blank: float) -> Floats:
    """[shelf, minimum], from a table of minimums or maximums."""
    limits = np.full((problem.network.facilities.holds_stock.sum(), len(problem.groups) + 1), float(blank))
    if len(table):
        shelf = _shelves_named(problem.network, table["facility"])
        names = table["blood_group"].to_numpy(object)
        group = np.where(names == "", NONE, positions(names, problem.groups))
        known = (shelf != NONE) & ((group != NONE) | (names == ""))
        tighter.at(limits, (shelf[known], group[known]), table["units"].to_numpy(float)[known])
    return limits


def _extended(forecast: Floats, days: int) -> Floats:
    """Past the forecast's end, each weekday repeats its median, so that a holiday is not repeated."""
    given = forecast.shape[-1]
    if given >= days:
        return forecast[..., :days]
    week = np.median(forecast.reshape(*forecast.shape[:-1], given // 7, 7), axis=-2)
    return np.concatenate([forecast, week[..., np.arange(given, days) % 7]], axis=-1)
