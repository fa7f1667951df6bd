"""The first program: what each zone collects in the coming weeks, and so what a unit is worth tonight."""

from dataclasses import dataclass

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.balances import Balances
from bloodnet.stock.loads import LinkLoads
from bloodnet.stock.needs import Needs
from bloodnet.stock.night import COMING_DAYS, Night
from bloodnet.stock.program import Program
from bloodnet.stock.steps import Steps, backlog
from bloodnet.stock.supply import add_collections, add_transfers
from bloodnet.stock.zone_losses import add_expiry, add_minimums, add_shortfalls
from bloodnet.stock.zones import Zones


@dataclass(frozen=True, eq=False)
class Outlook:
    collected: Floats  # [route, day]
    short: Floats  # [zone, day]: the units that patients are expected to lack
    # [zone, group, life]: the worth of a unit that has so many days left today, and is still there tonight.
    value: Floats
    # [zone, group, day]: what it is worth to have a unit on each of the next three days.
    daily_worth: Floats
    # Today's planned transfers between zones: [transfer], [transfer] and [transfer, group].
    source: Ints
    target: Ints
    transferred: Floats
    cluster: Ints  # [zone]


def plan_collections(night: Night, zones: Zones) -> Outlook:
    program = Program("Planning collections", is_tangled=True)
    steps = Steps(night.days, int(zones.lead.max(initial=0)), _low_days(zones))
    stock = Balances(program, night, zones, steps)
    needs = Needs(stock)
    short = add_shortfalls(stock, needs)
    add_expiry(stock)
    add_minimums(stock, needs)
    most = 3 * night.rate.sum() + night.minimum.sum()
    loads = LinkLoads(program, night.network, steps.total(night.capacity), steps.length, most)
    orders, share_of_step = add_collections(program, night, zones, steps, loads, stock.inlets)
    transfers = add_transfers(program, night, zones, steps, loads, stock.inlets)
    loads.close()
    solution = program.solve()

    arriving, due = (solution.duals[rows] for rows in stock.inlets)
    return Outlook(
        collected=np.repeat(solution.values[orders].clip(0), steps.length, axis=-1) * share_of_step,
        short=np.repeat(solution.values[short].sum(axis=1) / steps.length, steps.length, axis=-1),
        value=_value_by_life(night, steps, arriving, due),
        daily_worth=np.diff(arriving[..., 1:5]).clip(0),
        source=transfers.source,
        target=transfers.target,
        transferred=solution.values[transfers.units[..., 0]].sum(axis=1),
        cluster=transfers.cluster,
    )


def _low_days(zones: Zones) -> Ints:
    """The last mornings before supply resumes, after it has fallen two days' demand behind."""
    demand = zones.mean.sum(axis=1)
    behind = backlog(demand - zones.supply_room.sum(axis=1))
    is_deep = behind[:, 1:-1] > 2 * demand.mean(axis=-1, keepdims=True)
    zone, day = np.nonzero(is_deep & (np.diff(behind)[:, :-1] > 0) & (np.diff(behind)[:, 1:] < 0))
    return np.unique(day + 1 + zones.lead[zone])


def _value_by_life(night: Night, steps: Steps, arriving: Floats, due: Floats) -> Floats:
    """From the inlets' duals. A unit that is left tonight arrives tomorrow, and falls due on its last day."""
    last_day = np.arange(-1, night.lots.life.max(initial=night.product.shelf_life + 1))
    place = np.interp(last_day, np.append(steps.last, night.days + COMING_DAYS), np.arange(len(steps) + 1))
    step = np.minimum(place.astype(int), len(steps) - 1)
    value = -arriving[..., 1:2] - due[..., step] - (due[..., step + 1] - due[..., step]) * (place - step)
    value[..., :2] = -night.product.expiry_cost
    return np.maximum.accumulate(value, axis=-1)


def whole_collections(night: Night, zones: Zones, planned: Floats) -> tuple[Ints, Floats]:
    """Today's collections in whole units, [route]; and the room that they leave, [link, day].

    Each is rounded down. Then those that lost most get a unit back, while their zone lacks half a unit.
    """
    routes, room = night.routes, night.capacity.copy()
    units = np.floor(planned + 1e-7).astype(int)
    np.subtract.at(room, (routes.leg_link, routes.leg_day), units[routes.leg_way])
    kind = zones.zone[night.route_shelf] * (night.shape[1] + 1) + night.route_group
    _, kind = np.unique(kind, return_inverse=True)
    remainder = planned - units
    lacking = np.bincount(kind, remainder)
    for route in np.argsort(-remainder, kind="stable")[: np.count_nonzero(remainder > 1e-6)]:
        legs = routes.legs(route)
        if lacking[kind[route]] >= 0.5 and (room[legs] >= 1).all():
            units[route] += 1
            room[legs] -= 1
            lacking[kind[route]] -= 1
    return units, room
