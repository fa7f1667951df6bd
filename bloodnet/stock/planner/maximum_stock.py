"""Maximum stocks: in the allocation program, and once more after rounding.

A shelf's *room* is its maximum, less what it has and what arrives no later than its slowest van.
"""

from collections import Counter

import numpy as np

from bloodnet.model.arrays import Floats
from bloodnet.stock.planner.allocation_model import AllocationModel, Shipments
from bloodnet.stock.planner.schedule import Schedule
from bloodnet.stock.product_data import Lots


def define_maximum_stock(model: AllocationModel, shipments: Shipments, lots: Lots) -> None:
    """received − sent ≤ room. A firm order may pass that at a cost, but then leaves no room for others.

    `lots` are all of them, however late they arrive.
    """
    program, data, lanes, firm = model.program, model.data, model.data.lanes, model.schedule.firm
    if not (is_limited := np.isfinite(data.shelves.maximum)).any():
        return
    limit, group = np.nonzero(data.shelves.minimum_groups)
    room, is_free = room_left(model.schedule, lots), ~model.schedule.is_firm
    # A firm total's groups are open, so any one of them may get all that is not named.
    brought, ordered = np.zeros(room.shape), firm.units[..., 0].copy()
    ordered[:, :-1] += ordered[:, -1:] - ordered[:, :-1].sum(axis=1, keepdims=True)
    np.add.at(brought, lanes.target[firm.lane], ordered)

    planned = program.rows(upper=(room - brought).clip(0), where=is_limited)
    in_all = program.rows(upper=room.clip(0), where=is_limited & (brought > 0))
    program.add(in_all, program.variables(model.sourcing.costs.scale, where=is_limited & (brought > 0)), -1)
    for rows, counts in ((planned, is_free[:, group, None]), (in_all, 1)):
        program.add(rows[lanes.target][:, limit, None], shipments.units[:, group], counts)
        program.add(rows[lanes.source][:, limit, None], shipments.units[:, group], -1)


def room_left(schedule: Schedule, lots: Lots) -> Floats:
    """[shelf, maximum]. It is below 0 on a shelf that is over its maximum."""
    data, lanes = schedule.data, schedule.data.lanes
    slowest, runs = np.zeros(data.shape[0], int), schedule.lane_capacity[:, 0] >= 1
    np.maximum.at(slowest, lanes.target[runs], lanes.days[runs])
    held = lots.only(lots.arrival <= slowest[lots.shelf]).totals(data.shape)
    return np.asarray(data.shelves.maximum - np.round(held @ data.shelves.minimum_groups.T))


def trim_to_maximums(schedule: Schedule, sent: Counter[tuple[int, int, int]]) -> None:
    """Take the freshest units off the vans, while rounding leaves a shelf over. Keys are lane, group and life."""
    data, lanes, counted = schedule.data, schedule.data.lanes, schedule.data.shelves.minimum_groups
    if not np.isfinite(data.shelves.maximum).any():
        return
    room, is_firm = room_left(schedule, data.stock), schedule.is_firm
    while True:
        net, firm, left = np.zeros(data.shape), np.zeros(data.shape), Counter[tuple[int, int, int]]()
        for (lane, group, life), units in sent.items():
            firm[lanes.target[lane], group] += units * is_firm[lane, group]
            for shelf, change in ((lanes.target.item(lane), units), (lanes.source.item(lane), -units)):
                net[shelf, group] += change
                left[shelf, group, life] += change
        is_over = (net @ counted.T > np.maximum(room, firm @ counted.T)) @ counted > 0
        # A unit that goes on to another shelf must still come.
        spare = [
            (life, lane, group)
            for (lane, group, life), units in sent.items()
            if units and is_over[lanes.target[lane], group] and not is_firm[lane, group]
            if left[lanes.target.item(lane), group, life] > 0
        ]
        if not spare:
            return
        life, lane, group = max(spare)
        sent[lane, group, life] -= 1
