"""When one product can move, once the trips are chosen; and the waits that follow.

The later stages know a product only by its `Schedule`, and so load each van to last until the next one. That
keeps yes-or-no choices out of the supply program, whose duals the allocation needs.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints, next_true
from bloodnet.stock.paths import NONE, first_unit_cost
from bloodnet.stock.planner.params import AMPLE_SUPPLY_DAYS, FIRM_PENALTIES, TINY, Params
from bloodnet.stock.planner.sources import Sources, find_sources, production_capacity
from bloodnet.stock.product_data import ProductData
from bloodnet.stock.sourcing import Sourcing
from bloodnet.stock.usual_flow import prohibitive_cost


class FirmShipments(NamedTuple):
    """The firm orders on lanes, by the day on which their units set out."""

    lane: Ints  # [firm lane]: the cheapest through each link that has any
    units: Floats  # [firm lane, group, day], within the lane's capacity. The last group is their total
    is_fixed: Flags  # [firm lane, group, day]: by its own firm order, or by one for the total
    has_total: Flags  # [firm lane, day]
    expected: Floats  # [firm lane, group, day]: a total is split like its destination's demand


@dataclass(frozen=True, eq=False)
class Schedule:
    """When one product can move, and how much of it."""

    data: ProductData
    sourcing: Sourcing
    route_capacity: Floats  # [route, day]
    lane_capacity: Floats  # [lane, day]: 0 on a day when a hospital's van does not go
    is_planned: Flags  # [lane]: a hospital's van, whose days have been chosen
    trip_cost: Floats  # [lane, day]: a unit's share of a trip that would be made only for such units
    firm: FirmShipments
    supply_capacity: Floats  # [zone, group, day]: the most that could be collected for it
    sources: Sources
    # [shelf, day]: how long that morning's stock must last, which is until the next van after it arrives.
    protection_interval: Ints
    travel_days: Ints  # [shelf]: on its slowest usual lane
    route_days: Ints  # [route]: from setting out until the units can be used or sent on
    route_age: Ints  # [route]: the days since collection, when they set out
    lead_time: Ints  # [zone]: from collection until then, by its quickest usual supply. Notice is not counted

    @property
    def has_paid_van(self) -> Flags:
        """[shelf]: its van's days have been chosen."""
        return np.isin(np.arange(self.data.shape[0]), self.data.lanes.target[self.is_planned])

    @property
    def is_firm(self) -> Flags:
        """[lane, group]: a firm order fixes today's units."""
        is_firm = np.zeros((len(self.data.lanes), self.data.shape[1]), bool)
        is_firm[self.firm.lane] = self.firm.is_fixed[..., 0]
        return is_firm


def schedule_on(
    data: ProductData, sourcing: Sourcing, planned: Ints, goes: Flags, params: Params
) -> Schedule:
    """`planned` are the lanes whose days have been chosen, and `goes` is [planned lane, day]."""
    routes, lanes, usual = data.routes, data.lanes, sourcing.is_usual_lane
    route_capacity, lane_capacity = (
        paths.capacity(data.link_capacity, data.days) for paths in (routes, lanes)
    )
    firm, is_running = firm_shipments(data, sourcing), np.ones(lane_capacity.shape, bool)
    is_running[planned] = goes[:, np.arange(data.days).clip(max=goes.shape[1] - 1)]
    is_running[firm.lane] |= firm.units[:, -1] > 0
    lane_capacity, is_planned = (
        np.where(is_running, lane_capacity, 0),
        np.isin(np.arange(len(lanes)), planned),
    )
    travel_days = np.zeros(data.shape[0], int)
    np.maximum.at(travel_days, lanes.target[usual], lanes.days[usual])
    is_certain = is_certain_collection(data)
    route_days = routes.days + ((routes.days == 0) & ~is_certain & ~data.shelves.has_patients[routes.target])
    supply_capacity, age = _supply_capacity(data, sourcing, route_capacity, lane_capacity), 0 * route_days
    if separation := sourcing.separation:
        most, usual_part = production_capacity(separation, sourcing)
        fits = np.minimum(route_capacity / (usual_part.sum(axis=1) + TINY), 1) * routes.multiplier[:, None]
        to_depot, age = sourcing.zones.is_depot[routes.target], separation.age
        np.add.at(
            supply_capacity,
            sourcing.zones.of_shelf[routes.target[to_depot]],
            (usual_part * fits[:, None])[to_depot],
        )
        route_capacity = np.where(
            data.is_production[:, None], np.minimum(route_capacity, np.ceil(most)), route_capacity
        )
    return Schedule(
        data=data,
        sourcing=sourcing,
        route_capacity=route_capacity,
        lane_capacity=lane_capacity,
        is_planned=is_planned,
        trip_cost=_trip_costs(data, sourcing, lane_capacity, params),
        firm=firm,
        supply_capacity=supply_capacity,
        sources=find_sources(data, sourcing),
        protection_interval=protection_intervals(data, sourcing, lane_capacity, is_planned),
        travel_days=travel_days,
        route_days=route_days,
        route_age=age,
        lead_time=_lead_times(data, sourcing, route_days + age),
    )


def is_certain_collection(data: ProductData) -> Flags:
    """[route]. Any other's losses and groups are unknown until it arrives, so it cannot go on at once."""
    has_one_group = (data.route_group != NONE) | (data.donor_share.max() == 1)
    is_lossless = (data.routes.multiplier == 1) & (data.routes.variation == 0)
    return np.asarray(is_lossless & has_one_group & ~data.is_production)


def firm_priority(data: ProductData, sourcing: Sourcing) -> float:
    """What a unit that a firm order lacks costs: more than anything that meeting it could."""
    most = np.nan_to_num(data.firm.units).max(initial=0)
    on_links = data.network.costs.marginal(
        np.full(len(data.network.links.id), min(most, data.demand.weight.sum()))
    )
    moving = max(paths.cost(on_links).max(initial=0) for paths in (data.routes, data.lanes))
    keeping = data.product.expiry_cost + data.product.holding_cost * data.days + sourcing.costs.scale
    return float(FIRM_PENALTIES * (data.shelves.shortage_penalty.max(initial=0) + moving + keeping))


def _trip_costs(data: ProductData, sourcing: Sourcing, lane_capacity: Floats, params: Params) -> Floats:
    """[lane, day]: a unit's share of the fixed cost, which is 0 on a day when the van is expected.

    A van between stores may go on its first open day. A usual one is also expected when it is next needed,
    and at its interval after that. So the supply plan gathers its transfers on those days.
    """
    trips, day, next_open = sourcing.trips, np.arange(data.days), next_true(lane_capacity >= 1)
    since = (
        day - (_days_of_cover(data, sourcing, params)[data.lanes.target] - data.lanes.days).clip(0)[:, None]
    )
    is_due = (since >= 0) & (since % trips.interval.round()[:, None] == 0) & sourcing.is_usual_lane[:, None]
    lane, due = np.nonzero(is_due | (day == 0))
    on_timetable = np.zeros((len(lane_capacity), data.days + 1), bool)
    on_timetable[lane, next_open[lane, due]] = True
    load = np.maximum(
        params.extra_trip_load * sourcing.zones.total(data.demand.weight), params.extra_trip_units
    )
    load = np.append(load, params.extra_trip_units)[sourcing.zones.of_shelf[data.lanes.target]]
    return np.asarray(
        np.minimum(trips.fixed_cost / load, prohibitive_cost(data))[:, None] * ~on_timetable[:, :-1]
    )


def _days_of_cover(data: ProductData, sourcing: Sourcing, params: Params) -> Ints:
    """[shelf]: until some pool is down to its safety stock, there and at the shelves that it supplies."""
    donors, patients, _ = data.compatibility.pools()
    own = (
        data.stock.totals(data.shape) @ donors.T,
        data.demand.average @ patients.T,
        np.sqrt(data.demand.average_variance @ patients.T),
    )
    held, use, deviation = map(sourcing.zones.with_downstream, own)
    days = np.where(use > 0, (held - params.store_van_margin * deviation) / (use + TINY), data.days)
    return np.asarray(days.min(axis=1).clip(0, data.days).astype(int))


def firm_shipments(data: ProductData, sourcing: Sourcing) -> FirmShipments:
    firm, lanes = data.firm, data.lanes
    lane_capacity = lanes.capacity(data.link_capacity, data.days)
    leg = np.flatnonzero(np.isin(lanes.leg_link, firm.link))
    cost = lanes.cost(first_unit_cost(data.network))[lanes.leg_path[leg]]
    leg = leg[np.lexsort((cost, lanes.leg_day[leg]))]
    leg = leg[np.unique(lanes.leg_link[leg], return_index=True)[1]]
    lane, of_leg = np.unique(lanes.leg_path[leg], return_inverse=True)
    row, enters = (
        np.searchsorted(firm.link, lanes.leg_link[leg]),
        np.arange(data.days) + lanes.leg_day[leg, None],
    )
    given = np.full((len(lane), data.shape[1] + 1, data.days), np.nan)
    np.fmin.at(given, of_leg, np.take_along_axis(firm.units[row], enters[:, None], axis=-1))

    is_given, units = ~np.isnan(given), np.nan_to_num(given)
    named = units[:, :-1].sum(axis=1)
    units[:, -1] = np.maximum(units[:, -1], named)
    rest = units[:, -1] - named
    use = sourcing.zones.with_downstream(data.demand.average) + TINY * data.donor_share
    share = use[lanes.target[lane], :, None] * ~is_given[:, :-1]
    expected = units[:, :-1] + rest[:, None] * share / np.maximum(share.sum(axis=1, keepdims=True), TINY**2)
    fits = np.minimum(lane_capacity[lane] / np.maximum(units[:, -1], TINY), 1)[:, None]
    is_fixed = is_given[:, :-1] | is_given[:, -1:]
    return FirmShipments(lane, units * fits, is_fixed, is_given[:, -1], expected * fits)


def protection_intervals(
    data: ProductData, sourcing: Sourcing, lane_capacity: Floats, is_planned: Flags
) -> Ints:
    """protection interval = the days until the next usual van leaves + its days on the road.

    Beside a paid van, a free one is not counted: if it could carry enough, the paid one would not be usual.
    """
    lanes, shelves = data.lanes, data.shape[0]
    usual = np.flatnonzero(
        is_planned | (sourcing.is_usual_lane & ~np.isin(lanes.target, lanes.target[is_planned]))
    )
    longest = min(data.product.shelf_life + 1, data.days)
    wait = next_true(lane_capacity[usual] > 0)[:, 1:] - np.arange(data.days - 1)
    wait = np.append(wait, np.ones((len(usual), 1), int), axis=1)
    interval = np.full((shelves, data.days), longest + lanes.days.max(initial=0))
    np.minimum.at(interval, lanes.target[usual], np.minimum(wait, longest) + lanes.days[usual, None])
    has_van = np.isin(np.arange(shelves), lanes.target[usual])
    is_daily = sourcing.zones.is_depot | (sourcing.urgent.source != NONE)
    return np.where(has_van[:, None], interval, np.where(is_daily, 1, longest)[:, None])


def _supply_capacity(
    data: ProductData, sourcing: Sourcing, route_capacity: Floats, lane_capacity: Floats
) -> Floats:
    """What a zone's own donors could give. One with no usual donors counts its lanes from other depots."""
    zones, routes = sourcing.zones, data.routes
    zone, to_depot = zones.of_shelf[routes.target], zones.is_depot[routes.target]
    capacity = np.zeros((len(zones), data.shape[1] + 1, data.days))  # the last group is the donors' mix
    arriving = route_capacity * routes.multiplier[:, None]
    arriving[data.is_production & (sourcing.separation is not None)] = 0
    np.add.at(capacity, (zone[to_depot], data.route_group[to_depot]), arriving[to_depot])
    trunk, _, target = _trunk_lanes(data, sourcing)
    has_no_donors = ~np.isin(target, zone[to_depot & sourcing.is_usual_route])
    np.add.at(capacity[:, NONE], target[has_no_donors], lane_capacity[trunk[has_no_donors]])
    capacity = np.minimum(capacity, AMPLE_SUPPLY_DAYS * (data.demand.average.sum() + 1))
    by_group: Floats = capacity[:, :NONE] + capacity[:, NONE:] * data.donor_share[:, None]
    return by_group


def _lead_times(data: ProductData, sourcing: Sourcing, route_days: Ints) -> Ints:
    """The shortest paths from donors to each depot, by the usual routes and lanes (Bellman and Ford)."""
    zones, shelf = sourcing.zones, data.routes.target
    lead_time, direct = np.full(len(zones), np.inf), sourcing.is_usual_route & zones.is_depot[shelf]
    np.minimum.at(lead_time, zones.of_shelf[shelf[direct]], route_days[direct])
    trunk, source, target = _trunk_lanes(data, sourcing)
    for _ in range(len(zones)):
        before = lead_time.copy()
        np.minimum.at(lead_time, target, lead_time[source] + data.lanes.days[trunk])
        if (lead_time == before).all():
            break
    return np.minimum(np.where(np.isinf(lead_time), 0, lead_time), data.product.shelf_life).astype(int)


def _trunk_lanes(data: ProductData, sourcing: Sourcing) -> tuple[Ints, Ints, Ints]:
    """The usual lanes between depots, and the zones that they lead from and to."""
    lane, zone = np.flatnonzero(sourcing.is_usual_lane & ~sourcing.is_delivery), sourcing.zones.of_shelf
    return lane, zone[data.lanes.source[lane]], zone[data.lanes.target[lane]]
