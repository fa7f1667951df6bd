"""What the order-up-to rule knows before it looks at the stock: each shelf's sources, use and levels.

The axes are those of `ProductData`.
"""

import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from bloodnet.model.arrays import Floats, Ints, next_true, sums_at
from bloodnet.stock.paid_vans import paid_vans
from bloodnet.stock.planner.params import ORDINARY_PRICE, RARE_USE, TINY
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.product_data import ProductData, product_data
from bloodnet.stock.sourcing import Suppliers, find_suppliers

WEEK = 7


class PaidLane(NamedTuple):
    cost: float  # of a trip that serves it alone
    rounds: frozenset[str]


@dataclass(frozen=True, eq=False)
class WeeklySources:
    """Where each shelf orders from in one week. The lists of routes and lanes are cheapest first."""

    suppliers: Suppliers
    routes: Ints
    ordinary_routes: Ints  # those that are usual, or not much dearer
    other_lanes: Ints  # those that are not usual
    lanes_from_idle_stores: Ints  # such a store is nobody's usual supplier
    paid_lanes: dict[int, PaidLane]
    # [shelf, day of that week]: how much longer an order must last than if a van came daily and at once.
    wait: Floats


def weekly_sources(problem: ProductProblem) -> WeeklySources:
    """For the week from the problem's date."""
    data = product_data(problem)
    suppliers, routes, lanes, shelves = find_suppliers(data), data.routes, data.lanes, data.shape[0]
    by_route_cost, by_lane_cost = (
        np.argsort(c, kind="stable") for c in (suppliers.route_cost, suppliers.lane_cost)
    )
    is_ordinary = suppliers.route_cost <= ORDINARY_PRICE * suppliers.shelf_cost[routes.target]
    is_ordinary |= suppliers.route_share > 0
    is_idle = ~data.shelves.has_patients & (sums_at(lanes.source, suppliers.lane_share, shelves) == 0)

    wait = np.zeros((shelves, WEEK))
    for paths, share in ((routes, suppliers.route_share), (lanes, suppliers.lane_share)):
        opens_next = next_true(paths.capacity(data.link_capacity, data.days) >= 1)[:, 1 : WEEK + 1]
        until_next = (opens_next - np.arange(WEEK)).clip(max=problem.product.shelf_life + 1)
        np.add.at(wait, paths.target, share[:, None] * (until_next - 1 + paths.days[:, None]))
    return WeeklySources(
        suppliers=suppliers,
        routes=by_route_cost,
        ordinary_routes=by_route_cost[is_ordinary[by_route_cost]],
        other_lanes=by_lane_cost[suppliers.lane_share[by_lane_cost] == 0],
        lanes_from_idle_stores=by_lane_cost[is_idle[lanes.source[by_lane_cost]]],
        paid_lanes=_paid_lanes(data),
        wait=wait,
    )


def _paid_lanes(data: ProductData) -> dict[int, PaidLane]:
    by_link = paid_vans(data.problem)
    by_lane = ({van for link in chain for van in by_link.get(link, ())} for chain in data.lanes.chains)
    return {
        lane: PaidLane(
            sum(sorted(van.cost for van in vans)), frozenset(van.name for van in vans if van.is_round)
        )
        for lane, vans in enumerate(by_lane)
        if vans
    }


@dataclass(frozen=True, eq=False)
class Usage:
    """What the rule knows of one morning, apart from the stock. Arrays are units a day, [shelf, group]."""

    sources: WeeklySources
    date: dt.date
    own: Floats  # by its own patients
    downstream: Floats  # by the shelves that it supplies

    @property
    def day(self) -> int:
        """Of the sources' week, from 0."""
        return (self.date - self.sources.suppliers.data.problem.date).days

    @property
    def wait(self) -> Floats:
        return self.sources.wait[:, self.day, None]


def usage_on(problem: ProductProblem, earlier: Usage | None = None) -> Usage:
    """The sources of an `earlier` morning are kept until their week is over."""
    is_kept = earlier and 0 <= earlier.day + (problem.date - earlier.date).days < WEEK
    sources = earlier.sources if earlier and is_kept else weekly_sources(problem)
    suppliers = sources.suppliers
    own = _as_stocked(suppliers.data, suppliers.at_shelves(problem.usual_use))
    supplied = suppliers.with_downstream(own + _only_fetched(suppliers, problem.usual_use))
    return Usage(sources, problem.date, own, supplied - own)


def _only_fetched(suppliers: Suppliers, use: Floats) -> Floats:
    """[shelf, group]: the use of the hospitals that nothing supplies, at their cheapest urgent source."""
    data, fetched = suppliers.data, np.zeros(suppliers.data.shape)
    supplied = [*data.lanes.target[suppliers.lane_share > 0], *data.routes.target[suppliers.route_share > 0]]
    point, first = np.unique(data.urgent.point, return_index=True)
    is_cut_off = ~np.isin(data.demand.point_shelf[point], supplied)
    np.add.at(fetched, data.urgent.source[first[is_cut_off]], use[point[is_cut_off]])
    return fetched


def _as_stocked(data: ProductData, use: Floats) -> Floats:
    """A rare group's use goes to its best substitute that is stocked, or else to a more common one."""
    compatibility, mix = data.compatibility, data.donor_share
    use, order = use.copy(), np.lexsort((mix, compatibility.may_receive.sum(axis=0))).tolist()
    for at, group in enumerate(order):
        substitutes = compatibility.substitutes[group]
        wider = [donor for donor in substitutes if donor in order[at:]]
        stocked = np.full(len(use), max(wider, key=lambda donor: mix[donor], default=group))
        for donor in reversed(substitutes):
            stocked[use[:, donor] >= RARE_USE] = donor
        rare = np.flatnonzero((use[:, group] < RARE_USE) & (stocked != group))
        use[rare, stocked[rare]] += use[rare, group]
        use[rare, group] = 0
    return use


class Levels(Protocol):
    """How high the rule fills the shelves, and how far it lets them fall."""

    @property
    def trigger(self) -> float:
        """The share of its levels that a shelf must lack, for a paid van to go."""

    def units(self, usage: Usage) -> tuple[Floats, Floats]:
        """What each shelf keeps for its own patients, and for the shelves that it supplies; not rounded."""


def whole_levels(levels: Levels, usage: Usage) -> tuple[Floats, Floats]:
    """Each shelf's level for its own patients and minimums; and that with what it keeps for others."""
    data = usage.sources.suppliers.data
    (own, for_others), minimum = np.floor(np.add(levels.units(usage), 0.5)), data.shelves.minimum
    own = np.maximum(own, minimum[:, :-1])
    # What a minimum for the total adds is split like the use.
    for shelf in np.flatnonzero(own.sum(axis=1) < minimum[:, -1]):
        use = usage.own[shelf] + usage.downstream[shelf] + TINY * data.donor_share
        own[shelf] += _split(minimum[shelf, -1] - own[shelf].sum(), use)
    own = _within(own, minimum[:, :-1], data.shelves.maximum)
    return own, _within(own + for_others, own, data.shelves.maximum)


def _within(level: Floats, least: Floats, maximum: Floats) -> Floats:
    """Cut down to the maximum stocks. A total's cut is shared among the units above `least`."""
    level = np.minimum(level, maximum[:, :-1])
    for shelf in np.flatnonzero(level.sum(axis=1) > maximum[:, -1]):
        above = np.maximum(level[shelf] - least[shelf], 0) + TINY
        level[shelf] -= _split(level[shelf].sum() - maximum[shelf, -1], above)
    return level


def _split(units: float, weights: Floats) -> Floats:
    """Into whole units."""
    parts: Floats = np.diff(np.round(units * weights.cumsum() / weights.sum()), prepend=0)
    return parts
