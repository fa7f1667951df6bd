"""Who usually supplies whom, and at what cost. This does not depend on the stock.

It follows from the cheapest flow that meets an average day's demand (usual_flow.py). The
planner reads that flow as zones, and the order-up-to rule as each shelf's suppliers.

A *depot* is a shelf that is filled by collections, or that supplies other shelves. A *zone* is a depot and
the hospitals that it supplies.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bloodnet.model.arrays import Flags, Floats, Ints, least_positive, sums_at
from bloodnet.stock.donations import Donors, Separation
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.params import (
    DEFAULT_PARAMS,
    LEAST_DIVISOR,
    PENALTY_IN_COST_SCALES,
    USUAL_SOURCE_SHARE,
    Params,
)
from bloodnet.stock.product_data import ProductData
from bloodnet.stock.usual_flow import (
    UrgentSource,
    UsualFlow,
    UsualTrips,
    family_flows,
    prohibitive_cost,
    urgent_sources,
    usual_flow,
    usual_trips,
)


@dataclass(frozen=True, eq=False)
class Zones:
    """A hospital with two usual suppliers is a member of both zones, in proportion."""

    is_depot: Flags  # [shelf]
    of_shelf: Ints  # [shelf]: its main zone, or NONE where nothing supplies it
    member_shelf: Ints  # [member]
    member_zone: Ints
    member_share: Floats
    supplied_share: sparse.csr_array  # [shelf, shelf]: of the second one's supply, that comes from the first

    @property
    def depot(self) -> Ints:
        """[zone]: its depot's shelf."""
        return np.flatnonzero(self.is_depot)

    def __len__(self) -> int:
        return int(self.is_depot.sum())

    def total(self, by_shelf: Floats) -> Floats:
        """[shelf, ...] to [zone, ...]."""
        return self.member_total(by_shelf[self.member_shelf])

    def member_total(self, by_member: Floats) -> Floats:
        """[member, ...] to [zone, ...]."""
        totals = np.zeros((len(self), *by_member.shape[1:]))
        np.add.at(totals, self.member_zone, (by_member.T * self.member_share).T)
        return totals

    def downstream(self, by_shelf: Floats) -> Floats:
        """[shelf, ...]: the total over the shelves that each one supplies, directly or through others."""
        layer = by_shelf.reshape(len(by_shelf), -1) if len(by_shelf) else by_shelf
        total = np.zeros(layer.shape)
        for _ in range(len(self)):
            layer = np.asarray(self.supplied_share @ layer)
            if not layer.any():
                break
            total += layer
        return total.reshape(by_shelf.shape)

    def with_downstream(self, by_shelf: Floats) -> Floats:
        """The same, and each one's own."""
        return by_shelf + self.downstream(by_shelf)


class UsualCosts(NamedTuple):
    unit: float  # of a unit on its first shelf
    scale: float  # the same, but never 0 or prohibitive. Small costs are shares of it
    delivery: Floats  # [shelf]: of bringing a unit from its depot
    # [lane]. A unit's usual delivery is paid sooner or later, so a shipment costs only what it adds to that.
    detour: Floats


@dataclass(frozen=True, eq=False)
class Sourcing:
    zones: Zones
    costs: UsualCosts
    usual_collected: Floats  # [route]: on an average day
    is_usual_lane: Flags  # [lane]
    is_main_lane: Flags  # its target depends on it
    is_delivery: Flags  # a usual lane from a depot to one of its hospitals
    return_lane: Ints  # [shelf]: its cheapest lane to a depot or a busier hospital, for old units; or NONE
    return_cost: Floats  # [shelf]: of a unit on it, with a share of the trip; infinite where there is none
    trips: UsualTrips
    urgent: UrgentSource
    separation: Separation | None = None  # of a component that is planned with its donations

    @property
    def is_usual_route(self) -> Flags:
        return self.usual_collected > 0

    def overage_loss(self, expiry_loss: Floats) -> Floats:
        """[shelf, group]: what an unwanted unit loses, by expiring or by transshipment, whichever is less."""
        return np.asarray(np.minimum(expiry_loss, self.return_cost[:, None]))


def find_sourcing(data: ProductData, params: Params = DEFAULT_PARAMS) -> Sourcing:
    """Of one product alone."""
    return _sourcing(data, usual_flow(data, params), params)


def family_sourcing(
    products: Sequence[ProductData], donations: ProductData, params: Params
) -> list[Sourcing]:
    """Of the components that share these donations."""
    flows, usual = family_flows(products, donations, params)
    shared = Donors(donations, usual)
    return [
        replace(_sourcing(data, flow, params), separation=Separation(data, shared))
        for data, flow in zip(products, flows, strict=True)
    ]


def _sourcing(data: ProductData, flow: UsualFlow, params: Params) -> Sourcing:
    """Read the usual flow as zones."""
    routes, lanes, shelves = data.routes, data.lanes, data.shape[0]
    arriving = flow.collected * routes.multiplier
    unit_cost = _mean(_landed_cost(data, flow), arriving)
    lane_cost = lanes.cost(flow.link_cost, unit_cost)

    # A hospital that only urgent deliveries reach is supplied by them, as if they were a lane.
    trips, caller = usual_trips(data, params), np.flatnonzero(flow.fetched)
    source, target = np.append(lanes.source, flow.fetched_from[caller]), np.append(lanes.target, caller)
    moved, from_donors = (
        np.append(flow.shipped, flow.fetched[caller]),
        sums_at(routes.target, arriving, shelves),
    )
    is_usual = moved > params.usual_lane_share * (sums_at(target, moved, shelves) + from_donors)[target]
    moved *= is_usual
    from_shelves = sums_at(target, moved, shelves)
    is_collected_to = np.isin(np.arange(shelves), routes.target) & (from_donors >= from_shelves)
    is_depot = (sums_at(source, moved, shelves) > 0) | is_collected_to | ~data.shelves.has_patients
    supply_share = moved / np.maximum(from_shelves + from_donors * is_depot, LEAST_DIVISOR)[target]

    is_delivery = is_usual & ~is_depot[target]
    hospital = target[is_delivery]
    share = moved[is_delivery] / from_shelves[hospital]
    delivery_cost = sums_at(hospital, share * np.pad(lane_cost, (0, len(caller)))[is_delivery], shelves)
    detour_cost = lane_cost + delivery_cost[lanes.source] - delivery_cost[lanes.target]
    scale = min(unit_cost, prohibitive_cost(data)) or least_positive(
        data.shelves.shortage_penalty / PENALTY_IN_COST_SCALES, flow.link_cost
    )

    supplied_share = sparse.csr_array((supply_share, (source, target)), shape=(shelves, shelves))
    supplied_share.eliminate_zeros()
    with_trip = detour_cost + trips.fixed_cost / params.extra_trip_units
    return_lane = _return_lanes(data, is_depot, with_trip, params)
    zones = _zones(is_depot, source[is_delivery], hospital, share, supplied_share)
    return Sourcing(
        zones=zones,
        costs=UsualCosts(unit_cost, scale, delivery_cost, detour_cost),
        usual_collected=flow.collected,
        is_usual_lane=is_usual[: len(lanes)],
        is_main_lane=supply_share[: len(lanes)] > params.main_lane_share,
        is_delivery=is_delivery[: len(lanes)],
        return_lane=return_lane,
        return_cost=np.append(with_trip, np.inf)[return_lane].clip(0),
        trips=trips,
        # Nobody stocks a neighbour or an idle store for the calls, so a link from one is not relied on.
        urgent=urgent_sources(data, zones.downstream(data.demand.average.sum(axis=1)) > 0),
    )


def _zones(
    is_depot: Flags, depot: Ints, hospital: Ints, share: Floats, supplied_share: sparse.csr_array
) -> Zones:
    """`depot`, `hospital` and `share` are those of each delivery lane."""
    depots, zone = np.flatnonzero(is_depot), np.where(is_depot, np.cumsum(is_depot) - 1, NONE)
    member_shelf, member_zone = np.append(depots, hospital), zone[np.append(depots, depot)]
    member_share = np.append(np.ones(len(depots)), share)
    rising = np.argsort(member_share, kind="stable")  # so that the largest share is written last
    zone[member_shelf[rising]] = member_zone[rising]
    return Zones(is_depot, zone, member_shelf, member_zone, member_share, supplied_share)


def _return_lanes(data: ProductData, is_depot: Flags, detour_cost: Floats, params: Params) -> Ints:
    lanes, use = data.lanes, data.demand.average.sum(axis=1)
    is_open = lanes.capacity(data.link_capacity, params.average_days).any(axis=1)
    helps = np.flatnonzero(is_open & (is_depot[lanes.target] | (use[lanes.target] > use[lanes.source])))
    falling = helps[np.argsort(-detour_cost[helps], kind="stable")]  # so that the cheapest is written last
    return_lane = np.full(data.shape[0], NONE)
    return_lane[lanes.source[falling]] = falling
    return return_lane


@dataclass(frozen=True, eq=False)
class Suppliers:
    """Each shelf's usual sources, and the share of its supply that each one brings."""

    data: ProductData
    route_share: Floats  # [route]
    lane_share: Floats  # [lane]
    # The usual lanes, from the donors' end: those into a shelf are in earlier echelons than those out of it.
    echelons: list[Ints]
    unit_cost: float  # of a unit on its first shelf
    shelf_cost: Floats  # [shelf]: of a unit, by the time that it is there
    route_cost: Floats  # [route]: the same, for a unit that comes this way
    lane_cost: Floats  # [lane]

    def at_shelves(self, by_point: Floats) -> Floats:
        """[demand point, group] to [shelf, group]."""
        shelf, total = self.data.demand.point_shelf, np.zeros((self.data.shape[0], by_point.shape[1]))
        np.add.at(total, shelf[shelf != NONE], by_point[shelf != NONE])
        return total

    def with_downstream(self, by_shelf: Floats) -> Floats:
        """[shelf, group]: each shelf's own, and its share of all the shelves that it supplies."""
        total, lanes = by_shelf.copy(), self.data.lanes
        for lane in reversed(self.echelons):
            np.add.at(total, lanes.source[lane], self.lane_share[lane, None] * total[lanes.target[lane]])
        return total


def find_suppliers(data: ProductData) -> Suppliers:
    """Read the usual flow as each shelf's suppliers."""
    routes, lanes, shelves = data.routes, data.lanes, data.shape[0]
    flow, target = usual_flow(data, DEFAULT_PARAMS), np.append(routes.target, lanes.target)

    def shares(units: Floats) -> Floats:
        return np.asarray(units / np.maximum(sums_at(target, units, shelves), LEAST_DIVISOR)[target])

    share = shares(np.append(flow.collected * routes.multiplier, flow.shipped))
    share = shares(share * (share > USUAL_SOURCE_SHARE))
    route_share, lane_share = np.split(share, [len(routes)])
    echelons = _echelons(lanes.source, lanes.target, np.flatnonzero(lane_share))

    route_cost = _landed_cost(data, flow)
    unit_cost = _mean(route_cost, flow.collected)
    transport = lanes.cost(flow.link_cost, unit_cost)
    shelf_cost = sums_at(routes.target, route_share * route_cost, shelves)
    for lane in echelons:
        paid = lane_share[lane] * (shelf_cost[lanes.source[lane]] + transport[lane])
        shelf_cost += sums_at(lanes.target[lane], paid, shelves)
    shelf_cost[sums_at(target, share, shelves) == 0] = unit_cost
    lane_cost = shelf_cost[lanes.source] + transport
    return Suppliers(data, route_share, lane_share, echelons, unit_cost, shelf_cost, route_cost, lane_cost)


def _echelons(source: Ints, target: Ints, usual: Ints) -> list[Ints]:
    sorter, echelons = TopologicalSorter[int](), []
    for supplier, supplied in zip(source[usual].tolist(), target[usual].tolist(), strict=True):
        sorter.add(supplied, supplier)
    sorter.prepare()  # the cheapest flow goes round no circle
    while ready := sorter.get_ready():
        echelons.append(usual[np.isin(source[usual], ready)])
        sorter.done(*ready)
    return [lanes for lanes in echelons if len(lanes)]


def _landed_cost(data: ProductData, flow: UsualFlow) -> Floats:
    """[route]: the cost of each unit that arrives."""
    return (data.routes.cost(flow.link_cost) + flow.other_cost) / data.routes.multiplier


def _mean(values: Floats, weights: Floats) -> float:
    return float(values @ weights / weights.sum()) if weights.sum() > 0 else 0.0
