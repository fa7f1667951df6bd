"""Which of this morning's other trips are worth their fixed cost, once their loads are known.

These are transfers between stores, returns, and vans from another supplier. A hospital's usual van is chosen
earlier, in trips.py.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from bloodnet.model.arrays import Flags, Floats
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.allocator import Allocator
from bloodnet.stock.planner.lane_charges import LaneCharges
from bloodnet.stock.planner.params import MOST_TRIP_SOLVES, TINY, TOLERANCE
from bloodnet.stock.planner.schedule import Schedule
from bloodnet.stock.planner.supply import SupplyPlan


def delay_transfers(
    schedules: Sequence[Schedule], supplies: Sequence[SupplyPlan], charges: LaneCharges
) -> list[SupplyPlan]:
    """Take today's transfers out of the plans, where the trip can wait.

    It goes if Σ over the products of (a day's delay × the usual days between trips) ≥ its fixed cost. A paid
    van to another zone's hospital goes only if the allocation finds that it pays.
    """
    worth = np.zeros(len(charges.cost))
    for schedule, supply, of_lanes in zip(schedules, supplies, charges.of_lanes, strict=True):
        transfers, trips = supply.transfers, schedule.sourcing.trips
        lane = transfers.lane[transfers.lane != NONE]
        of_cost = transfers.delay_cost[: len(lane)] * trips.interval[lane] / (trips.fixed_cost[lane] + TINY)
        worth += of_lanes[lane].T @ of_cost
    can_wait, delayed = (worth < 1) & ~charges.is_paid[:, 0], []
    for supply, of_lanes in zip(supplies, charges.of_lanes, strict=True):
        transfers = supply.transfers
        waits = transfers.is_paid & np.append(of_lanes @ can_wait > 0, True)[transfers.lane]
        delayed.append(replace(supply, transfers=transfers._replace(units=transfers.units * ~waits[:, None])))
    return delayed


def close_unprofitable_trips(allocators: Sequence[Allocator], charges: LaneCharges) -> None:
    """By slope scaling: each trip's fixed costs are spread over its units, until the loads stop shrinking.

        surcharge = Σ over a lane's charges that no other trip pays, of the charge / the units that share it

    The trips that still have a load then go, with no surcharge, and the others are closed.
    """
    products = list(zip(allocators, charges.of_lanes, strict=True))

    def units_by_charge(is_planned: bool) -> Floats:
        """[charge]: the units that pay it, on the planned trips or on the others."""
        loads = (of_lanes.T @ (each.load * (each.is_planned == is_planned)) for each, of_lanes in products)
        return np.asarray(sum(loads))

    unpaid = charges.cost * ~charges.is_paid[:, 0] * (units_by_charge(True) < 0.5)
    is_closed, units = np.zeros(len(unpaid), bool), np.full(len(unpaid), np.inf)
    for solves in range(MOST_TRIP_SOLVES + 1):
        before, units = units, np.where(unpaid > 0, units_by_charge(False), np.inf)
        is_closed |= units < 0.5
        # A load that has not shrunk can bear its cost.
        is_settled = (is_closed | (units >= before - TOLERANCE)).all() or solves == MOST_TRIP_SOLVES
        for each, of_lanes in products:
            each.close((of_lanes @ is_closed > 0)[:, None])
            each.surcharge(of_lanes @ (unpaid / np.maximum(units, 1) * (not is_settled)))
        if is_settled:
            return


def close_crossings(allocator: Allocator) -> None:
    """No group goes round a circle of stores in one morning, as old units one way and fresh ones back.

    That would gain a little on paper, and no manager would believe it. Each circle loses its smallest line.
    """
    while (smallest := _smallest_crossings(allocator)).any():
        allocator.close(smallest)


def _smallest_crossings(allocator: Allocator) -> Flags:
    """[lane, group]: in each circle, the smallest line that no firm order fixes."""
    model, line = allocator.model, allocator.shipped.sum(axis=-1)
    lanes, is_depot, (shelves, groups) = model.data.lanes, model.sourcing.zones.is_depot, model.data.shape
    lane, group = np.nonzero((line > TOLERANCE) & (is_depot[lanes.source] & is_depot[lanes.target])[:, None])
    source, target = (end[lane] * groups + group for end in (lanes.source, lanes.target))
    graph = sparse.csr_array((np.ones(len(lane)), (source, target)), shape=(shelves * groups,) * 2)
    circle = connected_components(graph, connection="strong")[1]
    is_firm, smallest = model.schedule.is_firm, np.zeros(line.shape, bool)
    at = np.flatnonzero((circle[source] == circle[target]) & ~is_firm[lane, group])
    at = at[np.argsort(line[lane[at], group[at]], kind="stable")]
    at = at[np.unique(circle[source[at]], return_index=True)[1]]
    smallest[lane[at], group[at]] = True
    return smallest
