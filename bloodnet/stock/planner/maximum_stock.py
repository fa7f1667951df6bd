"""Maximum stocks in the allocation program. ../least_change.py takes off any unit that rounding adds.

A shelf's *room* is its maximum, less what it has and what arrives no later than its slowest van.
"""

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
    limit, group = np.nonzero(data.shelves.limit_groups)
    room, is_free = _room(model.schedule, lots), ~model.schedule.is_firm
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


def _room(schedule: Schedule, lots: Lots) -> Floats:
    """[shelf, maximum]. It is below 0 on a shelf that is over its maximum."""
    data, lanes = schedule.data, schedule.data.lanes
    slowest, runs = np.zeros(data.shape[0], int), schedule.lane_capacity[:, 0] >= 1
    np.maximum.at(slowest, lanes.target[runs], lanes.days[runs])
    held = lots.only(lots.arrival <= slowest[lots.shelf]).totals(data.shape)
    return np.asarray(data.shelves.maximum - np.round(held @ data.shelves.limit_groups.T))
