"""The cheapest flow that meets an average day's demand within an average day's capacity. See sourcing.py."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints, least_positive, sums_at
from bloodnet.stock.donations import laboratories, whole_yield
from bloodnet.stock.paths import NONE, first_unit_cost, shelf_positions
from bloodnet.stock.planner.lp import ABSENT, LinkFlow, Program, define_link_limits
from bloodnet.stock.planner.params import (
    NEGLIGIBLE_UNITS,
    PROHIBITIVE_PENALTIES,
    QUICKEST_PATH,
    SOURCING_CURVE_DAYS,
    TINY,
    Params,
)
from bloodnet.stock.product_data import ProductData
from bloodnet.stock.session_costs import session_costs

_STEP = "Finding each hospital's usual supplier"


class UsualFlow(NamedTuple):
    """An average day, in units."""

    collected: Floats  # [route]
    shipped: Floats  # [lane]
    fetched: Floats  # [shelf]: urgently, for want of any other way
    fetched_from: Ints  # [shelf]
    link_cost: Floats  # [link]: of one more unit, at this flow
    # [route]: what a unit that sets out costs beside that. It has a share of its session's fixed cost, and of
    # a component, its making and a share of the donation.
    other_cost: Floats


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
    """Of one product alone. A laboratory is taken to have all the donations that it wants."""
    program = Program(_STEP, _cheapest_supply(data))
    variables = _define_flow(program, data, params)
    return variables.flow(program.solve().values)


def family_flows(
    products: Sequence[ProductData], donations: ProductData, params: Params
) -> tuple[list[UsualFlow], Floats]:
    """Each component's, and [route] the donors, where no laboratory makes more than its donations yield.

    The components share the cost of a donation in proportion to what one more would save each of them.
    """
    routes, labs, link_cost = donations.routes, donations.shape[0], first_unit_cost(donations.network)
    costs = session_costs(donations, products, params)
    route_cost = routes.cost(link_cost) + costs.a_donor
    program = Program(_STEP, max(*map(_cheapest_supply, products), least_positive(route_cost)))
    daily = [each.demand.average.sum(axis=0) for each in products]
    busiest = max(sum(use) / each.units_a_donation for each, use in zip(products, daily, strict=True))
    # Donors called by group can give only a part of the donations, however cheap they are.
    most = np.append(busiest * donations.donor_share, np.inf)[donations.route_group] / routes.multiplier
    capacity = donations.usual_route_capacity.mean(axis=1)
    donors = program.variables(route_cost, np.minimum(capacity, most))
    on_links = LinkFlow(routes.leg_link, np.zeros(1, int), donors[routes.leg_path], share=routes.leg_flow)
    _define_limits(program, donations, [on_links], busiest, params)

    dearest = routes.cost(donations.network.costs.marginal(np.full(len(link_cost), busiest))) + route_cost
    dearest = (dearest / routes.multiplier).max(initial=0)
    blocks, rows = [], program.rows(upper=np.zeros((len(products), labs)))
    for data, of_labs in zip(products, rows, strict=True):
        a_day = busiest / max(labs, 1) * donations.donor_share
        units_a_donation = float(whole_yield(data.units_a_donation, a_day) @ donations.donor_share) + TINY
        blocks.append(
            _define_flow(program, data, params, dearest / units_a_donation, laboratories(data, donations))
        )
        program.add(
            np.append(of_labs, ABSENT)[laboratories(data, donations)],
            blocks[-1].collected,
            1 / units_a_donation,
        )
        program.add(of_labs[routes.target], donors, -routes.multiplier)
    solution = program.solve()

    usual, flows = solution.values[donors], []
    spent, given = (sums_at(routes.target, usual * each, labs) for each in (route_cost, routes.multiplier))
    saved = -solution.duals[rows].clip(max=0)
    share = saved / (saved.sum(axis=0) + TINY) * spent / (given + TINY)
    for data, block, of_labs in zip(products, blocks, share, strict=True):
        flow, price = block.flow(solution.values), np.append(of_labs, 0)[laboratories(data, donations)]
        flows.append(flow._replace(other_cost=flow.other_cost + price / data.units_a_donation))
    return flows, usual


class _Variables(NamedTuple):
    data: ProductData
    collected: Ints
    shipped: Ints
    fetched: Ints
    fetched_from: Ints
    on_links: list[LinkFlow]
    other_cost: Floats

    def flow(self, values: Floats) -> UsualFlow:
        links = len(self.data.network.links.id)
        on_routes, on_lanes = (sums_at(f.link, values[f.variable] * f.share, links) for f in self.on_links)
        units = values[self.collected], values[self.shipped], values[self.fetched]
        link_cost = self.data.network.costs.marginal(on_routes + on_lanes)
        return UsualFlow(*units, self.fetched_from, link_cost, self.other_cost)


def _define_flow(
    program: Program,
    data: ProductData,
    params: Params,
    dearest_donation: float = 0.0,
    laboratory: Ints | None = None,
) -> _Variables:
    """The cheapest flow for an average day, with all groups added together.

    Variables:   the units collected on each route, shipped on each lane, and fetched urgently or lacking
                 at each shelf.
    Objective:   the paths' costs with their trips', and a cost of lacking that is above that of any supply.
    Constraints: at each shelf, arrivals + lacking − shipped out = demand; each link's average capacity.
    """
    scale, routes, lanes = _cheapest_supply(data), data.routes, data.lanes
    use, days = data.demand.average, params.average_days
    demand, link_cost = use.sum(axis=1) + NEGLIGIBLE_UNITS, first_unit_cost(data.network)
    tie_break = QUICKEST_PATH * (least_positive(link_cost) if link_cost.any() else scale)
    sessions = session_costs(data, [data], params)
    other_cost = data.making_cost + sessions.a_donor
    route_cost = routes.cost(link_cost) + other_cost + tie_break * routes.days
    lane_cost = lanes.cost(link_cost, route_cost.min() if len(routes) else 0) + tie_break * (1 + lanes.days)
    lane_cost += data.product.holding_cost * lanes.days + usual_trips(data, params).unit_cost

    # Donors called by group can meet only a part of the demand, however cheap they are.
    share_of_use = np.append(use.sum(axis=0) / max(demand.sum(), NEGLIGIBLE_UNITS), np.inf)[data.route_group]
    route_capacity = data.usual_route_capacity.mean(axis=1)
    if laboratory is not None:
        route_capacity[data.is_production & (laboratory == NONE)] = 0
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
    any_supply += (other_cost.max(initial=0) + dearest_donation) / routes.multiplier.min(initial=1)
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
    _define_limits(program, data, flows, demand.sum(), params)
    return _Variables(data, collected, shipped, fetched, urgent.source, flows, other_cost)


def _define_limits(
    program: Program, data: ProductData, flows: list[LinkFlow], demand: float, params: Params
) -> None:
    capacity = data.usual_link_capacity.mean(axis=1)[:, None]
    define_link_limits(
        program, data.network, flows, capacity, np.ones(1, int), SOURCING_CURVE_DAYS * demand, params
    )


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
