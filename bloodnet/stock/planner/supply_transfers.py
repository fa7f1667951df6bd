"""Transfers between zones in the supply program, and what it would cost to put off today's."""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints, sums_at
from bloodnet.stock.paths import NONE, first_unit_cost
from bloodnet.stock.planner.lp import ABSENT, LinkFlow, Solution
from bloodnet.stock.planner.params import (
    AVOID,
    MOST_ZONES_UNCLUSTERED,
    SPARE_TRANSFER_DAYS,
    TINY,
    ZONES_A_CLUSTER,
)
from bloodnet.stock.planner.schedule import firm_priority
from bloodnet.stock.planner.supply_model import (
    Balances,
    SupplyModel,
    add_transfers,
)


class Transfers(NamedTuple):
    """What is planned to go between zones today."""

    source: Ints  # [transfer]: zones
    target: Ints
    units: Floats  # [transfer, group]
    lane: Ints  # NONE where it goes to another zone's hospitals
    is_paid: Flags  # its trip has a fixed cost
    delay_cost: Floats  # of making that trip on the next day that it can, in place of today
    cluster: Ints  # [zone]: transfers are planned only between zones with the same number


class TransferLanes(NamedTuple):
    """Each lane between two depots; then, as one, all the lanes from a depot to another zone's hospitals."""

    between_depots: Ints  # the lanes of the first transfers
    source: Ints  # [transfer]: zones
    target: Ints
    days: Ints
    cost: Floats  # [transfer, bucket]
    capacity: Floats  # [transfer, group, bucket]
    trip_cost: Floats  # [transfer, bucket]: the part of `cost` that is for the trip
    is_paid: Flags
    is_lateral: Flags  # it only evens out two zones: the target does not depend on it
    cluster: Ints  # [zone]


def transfer_lanes(model: SupplyModel) -> TransferLanes:
    data, sourcing, buckets = model.data, model.sourcing, model.buckets
    lanes, zones, groups, costs = data.lanes, sourcing.zones, data.shape[1], sourcing.costs
    from_zone, to_zone = zones.of_shelf[lanes.source], zones.of_shelf[lanes.target]
    to_depot, capacity, firm = (
        zones.is_depot[lanes.target],
        model.schedule.lane_capacity.copy(),
        model.schedule.firm,
    )
    capacity[firm.lane] = np.where(firm.has_total, 0, capacity[firm.lane] - firm.units[:, -1])
    crosses = (
        zones.is_depot[lanes.source] & ~sourcing.is_delivery & (to_zone != NONE) & (to_zone != from_zone)
    )
    trunk, side = np.flatnonzero(crosses & to_depot), np.flatnonzero(crosses & ~to_depot)

    # Lanes to another zone's hospitals can carry only those hospitals' demand.
    pairs, pair = np.unique(from_zone[side] * len(zones) + to_zone[side], return_inverse=True)
    hospital, use = lanes.target[side], data.demand.weight[lanes.target[side]]
    reached = np.minimum(buckets.total(capacity[side]) / (use[:, None] * buckets.length), 1)
    side_capacity = np.zeros((len(pairs), groups, len(buckets)))
    np.add.at(side_capacity, pair, buckets.total(data.demand.mean[hospital]) * reached[:, None])
    side_days, side_cost = (
        sums_at(pair, use * by_lane[side], len(pairs)) / sums_at(pair, use, len(pairs))
        for by_lane in (lanes.days, costs.detour)
    )

    source = np.append(from_zone[trunk], pairs // len(zones))
    target = np.append(to_zone[trunk], pairs % len(zones))
    days = np.append(lanes.days[trunk], side_days.round().astype(int))
    cost = np.append(lanes.cost(first_unit_cost(data.network), costs.unit)[trunk], side_cost.clip(0))
    cost += data.product.holding_cost * days + AVOID * costs.scale
    trip_cost = np.minimum.reduceat(model.schedule.trip_cost, buckets.first, axis=1)
    side_trips = sums_at(pair, sourcing.trips.fixed_cost[side], len(pairs)) / sums_at(pair, use, len(pairs))
    trip_cost = np.vstack([trip_cost[trunk], np.tile(side_trips[:, None], len(buckets))])
    is_free = np.ones((len(trunk), groups, data.days), bool)
    is_free[np.isin(trunk, firm.lane)] = ~firm.is_fixed[np.isin(firm.lane, trunk)]
    trunk_capacity = buckets.total(np.where(is_free, capacity[trunk, None], 0))
    trunk_capacity[..., 0] = np.minimum(trunk_capacity[..., 0], _most_needed_today(model, trunk))
    is_lateral = np.append(~sourcing.is_main_lane[trunk], np.ones(len(pairs), bool))
    is_usual = np.append(sourcing.is_usual_lane[trunk], np.zeros(len(pairs), bool))
    order = np.lexsort((cost, ~is_usual, is_lateral))
    most_zones = np.where(
        is_lateral[order] & (len(zones) > MOST_ZONES_UNCLUSTERED), ZONES_A_CLUSTER, len(zones)
    )
    cluster = joined_clusters(np.arange(len(zones)), source[order], target[order], most_zones)
    most = np.concatenate([trunk_capacity, side_capacity])
    is_paid = np.append(sourcing.trips.fixed_cost[trunk], side_trips) > 0
    return TransferLanes(
        trunk, source, target, days, cost[:, None] + trip_cost, most, trip_cost, is_paid, is_lateral, cluster
    )


def _most_needed_today(model: SupplyModel, lane: Ints) -> Floats:
    """[lane, group]: a main lane with room to spare brings only what its zone needs until after the next van.

    Stock costs as much in one zone as in another, and the program would as soon send all of it at once.
    """
    data, sourcing, schedule, params = model.data, model.sourcing, model.schedule, model.params
    zones, target = sourcing.zones, data.lanes.target[lane]
    wait = schedule.protection_interval[:, 0]
    days = (
        wait[target]
        + sourcing.trips.interval[lane]
        + wait[~zones.is_depot].max(initial=0)
        + SPARE_TRANSFER_DAYS
    )
    promised = data.shelves.minimum.max(axis=1)
    np.add.at(promised, data.lanes.target[schedule.firm.lane], schedule.firm.units[:, -1].sum(axis=1))
    takers = data.compatibility.may_receive
    own = (
        data.demand.average @ takers,
        data.demand.average_variance @ takers,
        promised[:, None],
        data.stock.only(data.stock.life > SPARE_TRANSFER_DAYS).totals(data.shape),
    )
    use, variance, promised, held = (zones.with_downstream(each)[target] for each in own)
    needed = (
        use * days[:, None] + params.overstock_margin * np.sqrt(variance * days[:, None]) + promised - held
    )
    has_room = schedule.lane_capacity[lane].mean(axis=1) > 2 * use.max(axis=1)
    return np.where((sourcing.is_main_lane[lane] & has_room)[:, None], needed.clip(0), np.inf)


def joined_clusters(cluster: Ints, source: Ints, target: Ints, most_zones: Ints) -> Ints:
    """[zone]. Join the clusters of each source and target in turn, unless that makes one of over so many."""
    cluster = cluster.copy()
    for one, other, most in zip(source, target, most_zones, strict=True):
        joined = (cluster == cluster[one]) | (cluster == cluster[other])
        if joined.sum() <= most:
            cluster[joined] = cluster[one]
    return cluster


def define_transfers(model: SupplyModel, balances: Balances, lanes: TransferLanes) -> tuple[Ints, LinkFlow]:
    """Returns the variables, [transfer, life, group, bucket], and their flow on the links."""
    program, data, buckets, params = model.program, model.data, model.buckets, model.params
    fresh_life = data.product.shelf_life + 1 - model.schedule.lead_time[lanes.source]
    shares = np.array(params.transfer_life_shares[::-1])
    life = np.maximum(np.round(fresh_life[:, None] * shares).astype(int), lanes.days[:, None] + 1)
    is_offered = np.diff(life, append=0) < 0  # [transfer, life]: each different life once
    is_offered[lanes.is_lateral] = np.arange(len(shares)) == len(shares) // 2
    is_offered &= (lanes.cluster[lanes.source] == lanes.cluster[lanes.target])[:, None]
    is_lateral_day = (buckets.length > 1) | (buckets.first % params.lateral_transfer_days == 0)
    is_open = is_offered[..., None, None] & (~lanes.is_lateral[:, None] | is_lateral_day)[:, None, None]
    units = program.variables(lanes.cost[:, None, None], lanes.capacity[:, None], where=is_open)
    leaves = add_transfers(model, balances, units, (lanes.source, lanes.target), lanes.days, life)

    transfer = np.full(len(data.lanes), ABSENT)
    transfer[lanes.between_depots] = np.arange(len(lanes.between_depots))
    transfer = transfer[data.lanes.leg_path]  # [leg]
    legs = np.flatnonzero(transfer != ABSENT)
    enters = np.minimum(buckets.of(leaves + data.lanes.leg_day[legs, None, None, None]), len(buckets) - 1)
    return units, LinkFlow(data.lanes.leg_link[legs, None, None, None], enters, units[transfer[legs]])


def todays_transfers(model: SupplyModel, lanes: TransferLanes, units: Ints, solution: Solution) -> Transfers:
    """A delay is costed by solving again, with today's paid trips between depots on their next day."""
    values = solution.values
    today, lane = values[units[..., 0]].sum(axis=1), np.full(len(units), NONE)
    lane[: len(lanes.between_depots)] = lanes.between_depots
    delay_cost = np.zeros(len(lane))
    if len(at := np.flatnonzero(lanes.is_paid & (lane != NONE) & (today.sum(axis=1) >= 0.5))):
        next_day = 1 + (units[at, ..., 1:] != ABSENT).any(axis=(1, 2)).argmax(axis=1)
        cost = lanes.cost[at].copy()
        cost[np.arange(len(at)), next_day] -= lanes.trip_cost[at, next_day]
        cost[:, 0] += firm_priority(model.data, model.sourcing)
        delayed = model.program.what_if(units[at], cost[:, None, None])
        # Each trip's part of the loss is in proportion to what its units would now gain.
        gain = (cost[:, 0] - lanes.cost[at, 0])[:, None, None] - delayed.reduced_costs[units[at, ..., 0]]
        part = (gain.clip(0) * values[units[at, ..., 0]]).sum(axis=(1, 2))
        delay_cost[at] = max(delayed.cost - solution.cost, 0) * part / (part.sum() + TINY)
    return Transfers(lanes.source, lanes.target, today, lane, lanes.is_paid, delay_cost, lanes.cluster)
