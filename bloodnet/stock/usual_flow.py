"""The cheapest flow that meets an average day's demand within an average day's capacity. See sourcing.py."""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints, least_positive, sums_at
from bloodnet.stock.paths import NONE, first_unit_cost, shelf_positions
from bloodnet.stock.planner.lp import LinkFlow, Program, define_link_limits
from bloodnet.stock.planner.params import (
    NEGLIGIBLE_UNITS,
    PROHIBITIVE_PENALTIES,
    QUICKEST_PATH,
    SOURCING_CURVE_DAYS,
    TINY,
    Params,
)
from bloodnet.stock.product_data import ProductData


class UsualFlow(NamedTuple):
    """An average day, in units."""

    collected: Floats  # [route]
    shipped: Floats  # [lane]
    fetched: Floats  # [shelf]: urgently, for want of any other way
    fetched_from: Ints  # [shelf]
    link_cost: Floats  # [link]: of one more unit, at this flow


class UrgentSource(NamedTuple):
    """Each hospital's cheapest urgent link. Both are [shelf]."""

    source: Ints  # a shelf, or NONE
    cost: Floats  # infinite where there is none


def urgent_sources(data: ProductData, is_source: Flags) -> UrgentSource:
    """Of the links from those shelves."""
    links, source, cost = data.urgent, np.full(data.shape[0], NONE), np.full(data.shape[0], np.inf)
    shelf = shelf_positions(data.network)[data.network.demand_points.facility[links.point]]
    link = np.flatnonzero((shelf != NONE) & is_source[links.source])[::-1]  # the cheapest is written last
    source[shelf[link]], cost[shelf[link]] = links.source[link], links.cost[link]
    return UrgentSource(source, cost)


class UsualTrips(NamedTuple):
    """Each is [lane], as if it alone supplied its target. A round's links share its cost equally."""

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

    Variables:   the units collected on each route, shipped on each lane, and fetched urgently or lacking
                 at each shelf.
    Objective:   the paths' costs with their trips', and a cost of lacking that is above that of any supply.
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
    urgent = urgent_sources(data, np.ones(len(demand), bool))
    # Dearer than any lane, and cheaper than a hospital's lack.
    fetched = program.variables(any_supply + min(scale, 1) / 2, demand, where=urgent.source != NONE)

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
    return UsualFlow(values[collected], values[shipped], values[fetched], urgent.source, link_cost)


def _worth_trying(
    data: ProductData, link_cost: Floats, open_routes: Flags, open_lanes: Flags
) -> tuple[Flags, Flags]:
    """[route] and [lane]: the open ones, less those at a prohibitive price that can be done without.

    Such a price is a way to forbid a path, so it must not pass for what a unit usually costs.
    """
    routes, lanes, most = data.routes, data.lanes, prohibitive_cost(data)
    fair_routes = open_routes & (routes.cost(link_cost) <= most)
    fair_lanes = open_lanes & (lanes.cost(link_cost) <= most)
    has_other_way = np.isin(lanes.target, np.append(routes.target[fair_routes], lanes.target[fair_lanes]))
    return fair_routes if fair_routes.any() else open_routes, np.where(has_other_way, fair_lanes, open_lanes)


def prohibitive_cost(data: ProductData) -> float:
    return PROHIBITIVE_PENALTIES * float(data.shelves.shortage_penalty.max(initial=0)) or np.inf


def _cheapest_supply(data: ProductData) -> float:
    """One unit's least cost above 0 on a route; or else on a link, or else for a night's holding."""
    on_links = data.network.costs.total(np.ones(len(data.network.links.id)))
    costs = data.routes.cost(on_links), on_links, np.array([data.product.holding_cost])
    return next((least_positive(each) for each in costs if each.any()), 1.0)
