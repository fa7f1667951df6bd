"""The trips stage: on which days each van and each donor session may go, and the waits that follow.

Variables:   for each link and day, whether it runs.
Objective:   none. A trip has no cost of its own, only that of its units, so there is nothing to weigh.
Constraints: a link runs only on its weekdays, and as the calendar allows.

So every link runs whenever it is open. A fixed cost for a van or a session belongs in `schedule_trips`, which
sees every product: it would set a link's capacity to 0 on the days that are not worth a trip. The later
stages know a product only by its `Schedule`, and so would load each van to last until the next one. That
keeps yes-or-no choices out of the supply program, whose duals the allocation needs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bloodnet.model.arrays import Floats, Ints, next_true
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.params import AMPLE_SUPPLY_DAYS, Params
from bloodnet.stock.product_data import ProductData, with_link_capacity
from bloodnet.stock.sourcing import Sourcing, find_sourcing


@dataclass(frozen=True, eq=False)
class Schedule:
    """When one product can move, and how much of it."""

    data: ProductData  # its `link_capacity` is 0 on a day with no trip
    sourcing: Sourcing  # by the trips that run
    route_capacity: Floats  # [route, day]
    lane_capacity: Floats  # [lane, day]
    supply_capacity: Floats  # [zone, group, day]: the most that could be collected for it
    # [shelf, day]: how long that morning's stock must last, which is until the next van after it arrives.
    protection_interval: Ints
    travel_days: Ints  # [shelf]: on its slowest usual lane
    route_days: Ints  # [route]: from collection until the units can be used or sent on
    lead_time: Ints  # [zone]: the same, by its quickest usual supply


def schedule_trips(
    products: Sequence[ProductData], sourcings: Sequence[Sourcing], params: Params
) -> list[Schedule]:
    """A schedule for each product."""
    return [
        schedule_on(data, sourcing, data.link_capacity, params)
        for data, sourcing in zip(products, sourcings, strict=True)
    ]


def schedule_on(data: ProductData, sourcing: Sourcing, link_capacity: Floats, params: Params) -> Schedule:
    """The schedule, if the links run on the days when their `link_capacity` is above 0."""
    if not np.array_equal(link_capacity, data.link_capacity):
        # Without its usual van, a hospital may have another supplier.
        data = with_link_capacity(data, link_capacity, params)
        sourcing = find_sourcing(data, params)
    routes, lanes, usual = data.routes, data.lanes, sourcing.is_usual_lane
    route_capacity, lane_capacity = (paths.capacity(link_capacity, data.days) for paths in (routes, lanes))
    travel_days = np.zeros(data.shape[0], int)
    np.maximum.at(travel_days, lanes.target[usual], lanes.days[usual])
    # A collection's losses and groups are not known until it arrives, so it cannot be sent on at once.
    is_certain = (routes.multiplier == 1) & ((data.route_group != NONE) | (data.donor_share.max() == 1))
    route_days = routes.days + ((routes.days == 0) & ~is_certain & ~data.shelves.has_patients[routes.target])
    return Schedule(
        data=data,
        sourcing=sourcing,
        route_capacity=route_capacity,
        lane_capacity=lane_capacity,
        supply_capacity=_supply_capacity(data, sourcing, route_capacity, lane_capacity),
        protection_interval=_protection_intervals(data, sourcing, lane_capacity, params),
        travel_days=travel_days,
        route_days=route_days,
        lead_time=_lead_times(data, sourcing, route_days),
    )


def _protection_intervals(
    data: ProductData, sourcing: Sourcing, lane_capacity: Floats, params: Params
) -> Ints:
    """protection interval = the days until the next usual van leaves + its days on the road."""
    lanes, usual, shelves = data.lanes, np.flatnonzero(sourcing.is_usual_lane), data.shape[0]
    longest = min(data.product.shelf_life + 1, params.longest_protection_interval)
    wait = next_true(lane_capacity[usual] > 0)[:, 1:] - np.arange(data.days - 1)
    wait = np.append(wait, np.ones((len(usual), 1), int), axis=1)
    interval = np.full((shelves, data.days), longest + lanes.days.max(initial=0))
    np.minimum.at(interval, lanes.target[usual], np.minimum(wait, longest) + lanes.days[usual, None])
    has_van = np.isin(np.arange(shelves), lanes.target[usual])
    return np.where(has_van[:, None], interval, np.where(sourcing.zones.is_depot, 1, longest)[:, None])


def _supply_capacity(
    data: ProductData, sourcing: Sourcing, route_capacity: Floats, lane_capacity: Floats
) -> Floats:
    """What a zone's own donors could give. One with no usual donors counts its lanes from other depots."""
    zones, routes = sourcing.zones, data.routes
    zone, to_depot = zones.of_shelf[routes.target], zones.is_depot[routes.target]
    capacity = np.zeros((len(zones), data.shape[1] + 1, data.days))  # the last group is the donors' mix
    arriving = route_capacity * routes.multiplier[:, None]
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
