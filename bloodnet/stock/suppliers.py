"""Where each shelf orders from, in a region that works by days of stock. The axes are those of `Night`."""

from graphlib import TopologicalSorter

import numpy as np

from bloodnet.model.arrays import Floats, Ints, sums_at
from bloodnet.stock.night import NONE, Night
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.zones import usual_flows

WEEK = 7
LEAST_SHARE = 0.02  # of a shelf's supply, for a source to count as usual
ORDINARY_PRICE = 1.25  # times the usual one. A dearer source is kept for when a shelf runs low


class Suppliers:
    """The arrangements for the week from the problem's date. They do not depend on the stock.

    A shelf's usual sources, and their shares, are those of the cheapest flow that meets an average day's
    demand within an average day's capacity.
    """

    def __init__(self, problem: StockProblem) -> None:
        night = Night(problem)
        routes, lanes, shelves = night.routes, night.lanes, night.shape[0]
        self.routes, self.lanes, self.facility = routes, lanes, night.facility
        self.route_shelf = night.route_shelf
        self.route_group = night.route_group if len(problem.groups) > 1 else np.full(len(routes), NONE)
        self.lane_from, self.lane_to = night.lane_from, night.lane_to
        self.point_shelf, self.minimum = night.point_shelf, night.minimum
        longest = max(routes.days.max(initial=0), lanes.days.max(initial=0))
        self.capacity = night.capacity[:, : WEEK + longest].copy()

        collected, shipped, load = usual_flows(night)
        shelf_of_source = np.append(self.route_shelf, self.lane_to)
        share = _shares(shelf_of_source, np.append(collected * routes.share, shipped), shelves)
        share = _shares(shelf_of_source, share * (share > LEAST_SHARE), shelves)
        self.route_share, self.lane_share = np.split(share, [len(routes)])
        self.tiers = self._tiers()

        # What a unit costs by the time that it is on each shelf.
        marginal = problem.network.costs.marginal(load)
        route_price = routes.total(marginal[routes.leg_link] * routes.leg_share) / routes.share
        self.unit_cost = float(route_price @ collected / collected.sum()) if collected.any() else 0.0
        fare = lanes.total(marginal[lanes.leg_link]) + (1 - lanes.share) * self.unit_cost
        self.price = sums_at(self.route_shelf, self.route_share * route_price, shelves)
        for tier in self.tiers:
            paid = self.lane_share[tier] * (self.price[self.lane_from[tier]] + fare[tier])
            self.price += sums_at(self.lane_to[tier], paid, shelves)
        self.price[sums_at(shelf_of_source, share, shelves) == 0] = self.unit_cost

        source_price = np.append(route_price, self.price[self.lane_from] + fare)
        is_ordinary = (share > 0) | (source_price <= ORDINARY_PRICE * self.price[shelf_of_source])
        # These lists are cheapest first.
        self.all_routes = np.argsort(route_price, kind="stable")
        self.ordinary_routes = self.all_routes[is_ordinary[self.all_routes]]
        by_price = np.argsort(source_price[len(routes) :], kind="stable")
        self.other_lanes = by_price[self.lane_share[by_price] == 0]
        is_idle = ~night.has_patients & (sums_at(self.lane_from, self.lane_share, shelves) == 0)
        self.lanes_from_idle_stores = by_price[is_idle[self.lane_from[by_price]]]

        # [shelf, day]: how much longer an order must last than if a van came daily and at once.
        days, room = np.append(routes.days, lanes.days), np.vstack([night.route_room, night.lane_room])
        wait = _days_to_next(room >= 1)[:, :WEEK].clip(max=problem.product.shelf_life + 1) - 1 + days[:, None]
        self.wait = np.zeros((shelves, WEEK))
        np.add.at(self.wait, shelf_of_source, share[:, None] * wait)

    def at_shelves(self, by_point: Floats) -> Floats:
        """[demand point, group] to [shelf, group]."""
        served, total = self.point_shelf != NONE, np.zeros((len(self.facility), by_point.shape[1]))
        np.add.at(total, self.point_shelf[served], by_point[served])
        return total

    def with_supplied(self, by_shelf: Floats) -> Floats:
        """[shelf, group]: each shelf's own, and its share of all the shelves that it supplies."""
        total = by_shelf.copy()
        for tier in reversed(self.tiers):
            np.add.at(total, self.lane_from[tier], self.lane_share[tier, None] * total[self.lane_to[tier]])
        return total

    def _tiers(self) -> list[Ints]:
        """The usual lanes, in batches. A shelf is supplied in earlier batches than it supplies others in."""
        usual, sorter, tiers = np.flatnonzero(self.lane_share), TopologicalSorter[int](), []
        for source, target in zip(self.lane_from[usual].tolist(), self.lane_to[usual].tolist(), strict=True):
            sorter.add(target, source)
        sorter.prepare()  # the cheapest flow goes round no circle
        while ready := sorter.get_ready():
            tiers.append(usual[np.isin(self.lane_from[usual], ready)])
            sorter.done(*ready)
        return [tier for tier in tiers if len(tier)]


def _shares(shelf: Ints, units: Floats, shelves: int) -> Floats:
    return units / np.maximum(sums_at(shelf, units, shelves), 1e-12)[shelf]


def _days_to_next(is_open: np.ndarray) -> Ints:
    """[source, day]: the days from each day to the next one after it on which the source is open.

    >>> _days_to_next(np.array([[True, False, False, True, True]])).tolist()
    [[3, 2, 1, 1]]
    """
    days = np.arange(is_open.shape[1])
    opens = np.minimum.accumulate(np.where(is_open, days, len(days))[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(opens[:, 1:] - days[:-1])
