"""The first program's sources: collections along routes, and transfers between zones."""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints, sums_at
from bloodnet.stock.balances import Inlets
from bloodnet.stock.loads import LinkLoads, first_unit_cost
from bloodnet.stock.night import NONE, Night
from bloodnet.stock.program import ABSENT, Program
from bloodnet.stock.steps import Steps
from bloodnet.stock.zones import Zones

# A transfer is of units with one of these shares of a fresh unit's life, so none gets younger on the way.
LIFE_SHARES = np.array([1.0, 0.5, 0.15])
# A program's time grows with the square of its zones, so a large region evens them out in clusters.
ZONES_ALL_TOGETHER, ZONES_A_CLUSTER = 6, 3


class Transfers(NamedTuple):
    source: Ints  # [transfer]: zones
    target: Ints
    units: Ints  # variables, [transfer, life, group, step]
    cluster: Ints  # [zone]: transfers are planned only between zones with the same number


def add_collections(
    program: Program, night: Night, zones: Zones, steps: Steps, loads: LinkLoads, inlets: Inlets
) -> tuple[Ints, Floats]:
    """The variables, [route, step], and the share of each that falls on each day, [route, day]."""
    routes, day, shelf = night.routes, np.arange(night.days), night.route_shelf
    zone, plenty = zones.zone[shelf], 1e3 * (night.rate.sum() + night.minimum.sum() + 1)
    # What is sent straight to a hospital that supplies nobody can be of use only there.
    own_use = (2 * night.rate.sum(axis=1) + night.minimum.max(axis=1))[shelf] / routes.share
    room = np.minimum(
        np.floor(night.route_room + 1e-9), np.where(zones.is_depot[shelf], plenty, own_use)[:, None]
    )
    room *= ((zone != NONE) & (zones.route_days <= night.product.shelf_life))[:, None]
    room *= day + zones.route_days[:, None] < night.days
    most = steps.total(room)
    weight = room / np.maximum(most, 1e-9)[:, steps.of(day)]
    cost = routes.total(first_unit_cost(night.network)[routes.leg_link] * routes.leg_share)
    cost += routes.share * (night.product.holding_cost * routes.days - zones.delivery_cost[shelf]).clip(-cost)
    # Of equal plans, the one that collects least, and latest.
    orders = program.variables(cost[:, None] + 1e-4 * zones.cost_scale * (2 - steps.first / night.days), most)
    by_day = orders[:, steps.of(day)]
    way = routes.leg_way
    entered = np.minimum(steps.of(day + routes.leg_day[:, None]), len(steps) - 1)
    is_planned = day + routes.leg_day[:, None] < night.days
    loads.enter(
        routes.leg_link[:, None], entered, by_day[way], weight[way] * is_planned, routes.leg_share[:, None]
    )

    is_mixed, units = night.route_group == NONE, weight * routes.share[:, None]
    for rows, days in zip(inlets, (zones.route_days[:, None], night.product.shelf_life), strict=True):
        step = np.broadcast_to(steps.of(day + days), by_day.shape)
        called = rows[zone[:, None], night.route_group[:, None], step]
        program.add(called[~is_mixed], by_day[~is_mixed], -units[~is_mixed])
        # One total a zone and step, since a large network has many more routes than zones.
        is_reached = np.zeros((len(zones), len(steps) + 1), bool)
        route, when = np.nonzero(is_mixed[:, None] & (room > 0) & (step < len(steps)))
        is_reached[zone[route], step[route, when]] = True
        mixed, totals = program.variables(0, where=is_reached), program.equations(0, where=is_reached)
        program.add(totals, mixed, -1)
        program.add(totals[zone[route], step[route, when]], by_day[route, when], units[route, when])
        program.add(rows, mixed[:, None], -night.mix[:, None])
    return orders, weight


def add_transfers(
    program: Program, night: Night, zones: Zones, steps: Steps, loads: LinkLoads, inlets: Inlets
) -> Transfers:
    """Lanes between depots; and, as one lane, all those from a depot to another zone's hospitals."""
    lanes, tail, head, groups = night.lanes, night.lane_from, night.lane_to, night.shape[1]
    crosses = zones.is_depot[tail] & ~zones.is_delivery & (zones.zone[head] != NONE)
    crosses &= zones.zone[head] != zones.zone[tail]
    trunk, side = (np.flatnonzero(crosses & kind) for kind in (zones.is_depot[head], ~zones.is_depot[head]))
    pairs, pair = np.unique(zones.zone[tail[side]] * len(zones) + zones.zone[head[side]], return_inverse=True)
    use = night.rate[head[side]].sum(axis=1) + 1e-9
    reached = np.minimum(steps.total(night.lane_room[side]) / (use[:, None] * steps.length), 1)
    side_most = np.zeros((len(pairs), groups, len(steps)))
    np.add.at(side_most, pair, steps.total(night.mean[head[side]]) * reached[:, None])

    def side_mean(by_lane: Floats | Ints) -> Floats:
        return sums_at(pair, use * by_lane[side], len(pairs)) / sums_at(pair, use, len(pairs))

    source = np.append(zones.zone[tail[trunk]], pairs // len(zones))
    target = np.append(zones.zone[head[trunk]], pairs % len(zones))
    days = np.append(lanes.days[trunk], side_mean(lanes.days).round().astype(int))
    cost = lanes.total(first_unit_cost(night.network)[lanes.leg_link]) + zones.lane_loss_cost
    cost = np.append(cost[trunk], side_mean(zones.lane_extra_cost).clip(0))
    cost += night.product.holding_cost * days + 1e-3 * zones.cost_scale
    trunk_most = np.repeat(steps.total(night.lane_room[trunk])[:, None], groups, axis=1)

    fresh = night.product.shelf_life + 1 - zones.lead[source]
    life = np.maximum(
        np.round(fresh[:, None] * LIFE_SHARES).astype(int), days[:, None] + 1
    )  # [transfer, life]
    is_offered = np.diff(life, append=0) < 0
    # Lanes that only even out two zones get one life and every other day, which keeps the program small.
    is_lateral = np.append(~zones.is_main[trunk], np.ones(len(pairs), bool))
    is_offered[is_lateral] = [False, True, False]
    is_timely = ~is_lateral[:, None] | (steps.length > 1) | (steps.first % 2 == 0)
    is_needed = np.append(zones.is_usual[trunk], np.zeros(len(pairs), bool))
    cluster = _clusters(len(zones), source, target, is_lateral, np.lexsort((cost, ~is_needed, is_lateral)))
    is_offered &= (cluster[source] == cluster[target])[:, None]
    most = np.concatenate([trunk_most, side_most])[:, None]
    units = program.variables(
        cost[:, None, None, None], most, where=is_offered[..., None, None] & is_timely[:, None, None]
    )

    leaves, group = steps.first + steps.length // 2, np.arange(groups)[:, None]
    due = steps.of(leaves + life[..., None, None] - 1)
    for zone, arrives, sign in ((source, leaves, 1), (target, leaves + days[:, None, None, None], -1)):
        program.add(inlets.arriving[zone[:, None, None, None], group, steps.of(arrives)], units, sign)
        program.add(inlets.due[zone[:, None, None, None], group, due], units, sign)
    position = np.full(len(lanes), ABSENT)
    position[trunk] = np.arange(len(trunk))
    legs = np.flatnonzero(position[lanes.leg_way] != ABSENT)
    entered = np.minimum(steps.of(leaves + lanes.leg_day[legs, None, None, None]), len(steps) - 1)
    one = np.ones(1)
    loads.enter(
        lanes.leg_link[legs, None, None, None], entered, units[position[lanes.leg_way[legs]]], one, one
    )
    return Transfers(source, target, units, cluster)


def _clusters(zones: int, source: Ints, target: Ints, is_lateral: Flags, order: Ints) -> Ints:
    """Join zones along the transfers in this order, but along a lateral one only while they are few."""
    cluster = np.arange(zones)
    for one, other, is_optional in zip(source[order], target[order], is_lateral[order], strict=True):
        joined = (cluster == cluster[one]) | (cluster == cluster[other])
        if not is_optional or joined.sum() <= ZONES_A_CLUSTER or zones <= ZONES_ALL_TOGETHER:
            cluster[joined] = cluster[one]
    return cluster
