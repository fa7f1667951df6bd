"""Who usually supplies whom, and at what cost. This does not depend on the stock.

It follows from the cheapest flow that meets an average day's demand within an average day's capacity. The
planner reads that flow as zones, and the order-up-to rule as each shelf's suppliers.

A *depot* is a shelf that is filled by collections, or that supplies other shelves. A *zone* is a depot and
the hospitals that it supplies.
"""

from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bloodnet.model.arrays import Flags, Floats, Ints, least_positive, sums_at
from bloodnet.stock.paths import NONE, first_unit_cost, shelf_positions
from bloodnet.stock.planner.lp import LinkFlow, Program, define_link_limits
from bloodnet.stock.planner.params import (
    DEFAULT_PARAMS,
    LEAST_DIVISOR,
    NEGLIGIBLE_UNITS,
    PENALTY_IN_COST_SCALES,
    PROHIBITIVE_PENALTIES,
    QUICKEST_PATH,
    SOURCING_CURVE_DAYS,
    TINY,
    USUAL_SOURCE_SHARE,
    Params,
)
from bloodnet.stock.product_data import ProductData


class UsualFlow(NamedTuple):
    """An average day, in units."""

    collected: Floats  # [route]
    shipped: Floats  # [lane]
    fetched: Floats  # [shelf]: urgently, for want of any other way
    link_cost: Floats  # [link]: of one more unit, at this flow


class UrgentSource(NamedTuple):
    """Each hospital's cheapest urgent link. Both are [shelf]."""

    source: Ints  # a shelf, or NONE
    cost: Floats  # infinite where there is none

    def or_else(self, cost: Floats) -> Floats:
        """[shelf]: the cost of an urgent delivery, or this where there can be none."""
        return np.where(self.source == NONE, cost, self.cost)


def urgent_sources(data: ProductData) -> UrgentSource:
    links, source, cost = data.urgent, np.full(data.shape[0], NONE), np.full(data.shape[0], np.inf)
    shelf = shelf_positions(data.network)[data.network.demand_points.facility[links.point]]
    dearest_first = np.flatnonzero(shelf != NONE)[::-1]  # so that the cheapest is written last
    source[shelf[dearest_first]], cost[shelf[dearest_first]] = (
        links.source[dearest_first],
        links.cost[dearest_first],
    )
    return UrgentSource(source, cost)


class UsualTrips(NamedTuple):
    """Each is [lane], if the lane supplied its target alone. A round's cost is shared equally by its links."""

    fixed_cost: Floats
    interval: Floats  # days between trips
    unit_cost: Floats  # what the trips, and the stock between them, add to a unit


def usual_trips(data: ProductData, params: Params) -> UsualTrips:
    """The economic order interval: √(2 × fixed cost / (a night's holding × the daily use)).

    A store is taken to have an equal part of all the demand.
    """
    links, lanes, has_patients = data.network.links, data.lanes, data.shelves.has_patients
    names, of_link, count = np.unique(links.round.astype(str), return_inverse=True, return_counts=True)
    of_round = np.array([data.problem.round_costs.get(name, 0.0) for name in names.tolist()]) / count
    fixed = sums_at(lanes.leg_path, (links.fixed_cost + of_round[of_link])[lanes.leg_link], len(lanes))
    use = np.where(has_patients, data.demand.weight, data.demand.weight.sum() / max((~has_patients).sum(), 1))
    use, holding = use[lanes.target], data.product.holding_cost + TINY
    longest = np.minimum(
        min(params.longest_trip_share * data.product.shelf_life, params.cycle_days[-1]),
        params.fullest_van * lanes.capacity(data.link_capacity, params.average_days).max(axis=1) / use,
    )
    interval = np.sqrt(2 * fixed / (holding * use)).clip(max=longest).clip(1)
    return UsualTrips(fixed, interval, fixed / np.maximum(use * interval, 1) + holding * (interval - 1) / 2)


def usual_flow(data: ProductData, params: Params) -> UsualFlow:
    """The cheapest flow for an average day, with all groups added together.

    Variables:   the units collected on each route, shipped on each lane, and fetched urgently or lacking at each shelf.
    Objective:   the paths' costs, and a cost of lacking that is above that of any supply.
    Constraints: at each shelf, arrivals + lacking − shipped out = demand; each link's average capacity.
    """
    scale, routes, lanes = _cheapest_supply(data), data.routes, data.lanes
    program = Program("Finding each hospital's usual supplier", scale)
    use, days = data.demand.average, params.average_days
    demand, link_cost = use.sum(axis=1) + NEGLIGIBLE_UNITS, first_unit_cost(data.network)
    tie_break = QUICKEST_PATH * (least_positive(link_cost) if link_cost.any() else scale)
    route_cost = routes.cost(link_cost) + tie_break * routes.days
    lane_cost = lanes.cost(link_cost, route_cost.min() if len(routes) else 0) + tie_break * (1 + lanes.days)
    lane_cost += data.product.holding_cost * lanes.days + usual_trips(data, params).unit_cost

    # Donors called by group can meet only a part of the demand, however cheap they are.
    share_of_use = np.append(use.sum(axis=0) / max(demand.sum(), NEGLIGIBLE_UNITS), np.inf)[data.route_group]
    route_capacity = routes.capacity(data.link_capacity, days).mean(axis=1)
    route_capacity = np.minimum(route_capacity, share_of_use * max(demand.sum(), 1))
    lane_capacity = lanes.capacity(data.link_capacity, days).mean(axis=1)
    is_route_tried, is_lane_tried = _worth_trying(data, link_cost, route_capacity > 0, lane_capacity > 0)
    collected = program.variables(route_cost, route_capacity, where=is_route_tried)
    shipped = program.variables(lane_cost, lane_capacity, where=is_lane_tried)
    # Where donors are too few, the lack is put at a store if possible, so that its hospitals stay its own.
    is_first_shelf = np.isin(np.arange(len(demand)), routes.target)
    rank = 1 + ~is_first_shelf + 2 * data.shelves.has_patients
    every_link = data.network.costs.marginal(np.full(len(link_cost), demand.sum())).sum()
    any_supply = every_link / routes.multiplier.min(initial=1) + lane_cost.sum()
    lacking = program.variables(rank * (any_supply + min(scale, 1)))
    urgent = urgent_sources(data)
    fetched = program.variables(any_supply / 2 + min(scale, 1) / 4, demand, where=urgent.source != NONE)

    balance = program.equations(demand)
    program.add(balance, lacking)
    program.add(balance, fetched)
    program.add(balance[urgent.source], fetched, -1)
    program.add(balance[routes.target], collected, routes.multiplier)
    program.add(balance[lanes.target], shipped)
    program.add(balance[lanes.source], shipped, -1)
    flows = [
        LinkFlow(paths.leg_link, np.zeros(1, int), units[paths.leg_path], share=paths.leg_flow)
        for paths, units in ((routes, collected), (lanes, shipped))
    ]
    capacity = data.link_capacity[:, :days].mean(axis=1)[:, None]
    most = SOURCING_CURVE_DAYS * demand.sum()
    define_link_limits(program, data.network, flows, capacity, np.ones(1, int), most, params)

    values = program.solve().values
    on_routes, on_lanes = (sums_at(f.link, values[f.variable] * f.share, len(link_cost)) for f in flows)
    link_cost = data.network.costs.marginal(on_routes + on_lanes)
    return UsualFlow(values[collected], values[shipped], values[fetched], link_cost)


def _worth_trying(
    data: ProductData, link_cost: Floats, open_routes: Flags, open_lanes: Flags
) -> tuple[Flags, Flags]:
    """[route] and [lane]: the open ones, less those at a prohibitive price that can be done without.

    Such a price is a way to forbid a path, so it must not pass for what a unit usually costs.
    """
    routes, lanes, most = data.routes, data.lanes, _prohibitive_cost(data)
    fair_routes = open_routes & (routes.cost(link_cost) <= most)
    fair_lanes = open_lanes & (lanes.cost(link_cost) <= most)
    has_other_way = np.isin(lanes.target, np.append(routes.target[fair_routes], lanes.target[fair_lanes]))
    return fair_routes if fair_routes.any() else open_routes, np.where(has_other_way, fair_lanes, open_lanes)


def _prohibitive_cost(data: ProductData) -> float:
    return PROHIBITIVE_PENALTIES * float(data.shelves.shortage_penalty.max(initial=0)) or np.inf


def _cheapest_supply(data: ProductData) -> float:
    """One unit's least cost above 0 on a route; or else on a link, or else for a night's holding."""
    on_links = data.network.costs.total(np.ones(len(data.network.links.id)))
    costs = data.routes.cost(on_links), on_links, np.array([data.product.holding_cost])
    return next((least_positive(each) for each in costs if each.any()), 1.0)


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
    is_usual_route: Flags  # [route]
    is_usual_lane: Flags  # [lane]
    is_main_lane: Flags  # its target depends on it
    is_delivery: Flags  # a usual lane from a depot to one of its hospitals
    return_lane: Ints  # [shelf]: its cheapest lane to a depot or a busier hospital, for old units; or NONE
    return_cost: Floats  # [shelf]: of a unit on it, with a share of the trip; infinite where there is none
    trips: UsualTrips
    urgent: UrgentSource

    def overage_loss(self, expiry_loss: Floats, params: Params) -> Floats:
        """[shelf, group]: what an unwanted unit loses, by expiring or by transshipment, whichever is less."""
        transshipment = self.return_cost[:, None]
        return np.asarray(np.minimum(expiry_loss, transshipment + params.transshipment_loss * expiry_loss))


def find_sourcing(data: ProductData, params: Params = DEFAULT_PARAMS) -> Sourcing:
    """Read the usual flow as zones."""
    routes, lanes, shelves = data.routes, data.lanes, data.shape[0]
    flow = usual_flow(data, params)
    arriving = flow.collected * routes.multiplier
    unit_cost = _mean(_landed_cost(data, flow), arriving)
    lane_cost = lanes.cost(flow.link_cost, unit_cost)

    # A hospital that only urgent deliveries reach is supplied by them, as if they were a lane.
    urgent, trips, caller = urgent_sources(data), usual_trips(data, params), np.flatnonzero(flow.fetched)
    source, target = np.append(lanes.source, urgent.source[caller]), np.append(lanes.target, caller)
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
    delivery_cost = sums_at(hospital, share * np.append(lane_cost, 0 * caller)[is_delivery], shelves)
    detour_cost = lane_cost + delivery_cost[lanes.source] - delivery_cost[lanes.target]
    scale = min(unit_cost, _prohibitive_cost(data)) or least_positive(
        data.shelves.shortage_penalty / PENALTY_IN_COST_SCALES, flow.link_cost
    )

    supplied_share = sparse.csr_array((supply_share, (source, target)), shape=(shelves, shelves))
    supplied_share.eliminate_zeros()
    with_trip = detour_cost + trips.fixed_cost / params.extra_trip_units
    return_lane = _return_lanes(data, is_depot, with_trip, params)
    return Sourcing(
        zones=_zones(is_depot, source[is_delivery], hospital, share, supplied_share),
        costs=UsualCosts(unit_cost, scale, delivery_cost, detour_cost),
        is_usual_route=flow.collected > 0,
        is_usual_lane=is_usual[: len(lanes)],
        is_main_lane=supply_share[: len(lanes)] > params.main_lane_share,
        is_delivery=is_delivery[: len(lanes)],
        return_lane=return_lane,
        return_cost=np.append(with_trip, np.inf)[return_lane].clip(0),
        trips=trips,
        urgent=urgent,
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
    return data.routes.cost(flow.link_cost) / data.routes.multiplier


def _mean(values: Floats, weights: Floats) -> float:
    return float(values @ weights / weights.sum()) if weights.sum() > 0 else 0.0
