"""Firm orders in the allocation program: today's are met first, and later ones are allowed for."""

from dataclasses import replace

import numpy as np

from bloodnet.model.arrays import Floats, next_true
from bloodnet.stock.amendments import amended_links
from bloodnet.stock.due_orders import soonest_entry
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.allocation_model import AllocationModel, Shipments, add_net_shipments
from bloodnet.stock.planner.lp import ABSENT
from bloodnet.stock.planner.params import ROTATED_LIFE_SHARE
from bloodnet.stock.planner.schedule import Schedule, firm_priority, protection_intervals
from bloodnet.stock.product_data import Lots


def with_small_firm_vans(schedule: Schedule, lots: Lots) -> tuple[Schedule, Lots]:
    """Make this morning's load last past any later van whose firm total is too small.

    Say that a hospital uses 10 a day, and tomorrow's van is fixed at 4. Today's load must then last two days,
    with those 4 counted as on their way. Returns the schedule with such intervals, and the lots with those.
    """
    data, firm, lanes = schedule.data, schedule.firm, schedule.data.lanes
    target, day = lanes.target[firm.lane], np.arange(data.days)
    lasts = next_true(schedule.lane_capacity[firm.lane] > 0)[:, np.minimum(day + 1, data.days - 1)]
    use = data.demand.average.sum(axis=1)[target, None] * (lasts - day)
    is_small = firm.has_total & (day > 0) & (firm.units[:, -1] > 0) & (firm.units[:, -1] < use)
    if not is_small.any():
        return schedule, lots
    capacity = schedule.lane_capacity.copy()
    capacity[firm.lane] = np.where(is_small, 0, capacity[firm.lane])
    interval = protection_intervals(data, schedule.sourcing, capacity, schedule.is_planned)
    at, group, leaves = np.nonzero(firm.expected * is_small[:, None])
    units = firm.expected[at, group, leaves]
    life = np.full(len(at), lots.life.max(initial=data.product.shelf_life))
    coming = Lots(target[at], group, life, leaves + lanes.days[firm.lane[at]], units, 0 * units)
    return replace(schedule, protection_interval=interval), lots.joined(coming)


def most_given_up(model: AllocationModel, on_hand: Floats) -> Floats:
    """[lane, group, band]. So as not to undo a firm order, a transfer takes only old units."""
    data, firm, lanes = model.data, model.schedule.firm, model.data.lanes
    is_brought = np.zeros(data.shape, bool)
    np.logical_or.at(is_brought, lanes.target[firm.lane], firm.expected[..., 0] > 0)
    is_transfer = data.shelves.has_patients[lanes.source] & ~model.sourcing.is_usual_lane
    is_limited = is_brought[lanes.source] & is_transfer[:, None] & ~model.schedule.is_firm
    old = on_hand * (model.bands <= ROTATED_LIFE_SHARE * (data.product.shelf_life + 1))
    return np.where(is_limited[..., None], old[lanes.source], np.inf)


def define_firm_orders(model: AllocationModel, shipments: Shipments) -> None:
    """Σ shipped through a link + missed = its firm order, for a group or in all."""
    program, data, firm, lanes = model.program, model.data, model.data.firm, model.data.lanes
    leg = np.flatnonzero(np.isin(lanes.leg_link, firm.link))
    row, day = np.searchsorted(firm.link, lanes.leg_link[leg]), lanes.leg_day[leg]
    units, is_entered = firm.units.swapaxes(1, 2), np.zeros(firm.total.shape, bool)  # [firm link, day, group]
    is_entered[row, day] = True
    rows = program.equations(np.nan_to_num(units), where=is_entered[..., None] & ~np.isnan(units))
    shipped = shipments.units[lanes.leg_path[leg]]
    program.add(rows[row, day, :-1, None], shipped)
    program.add(rows[row, day, -1:, None], shipped)

    # A later morning's orders can still make up what enters the link on a later day.
    is_due = np.arange(units.shape[1]) == soonest_entry(data)[firm.link, None]
    is_amended = np.isin(data.network.links.id[firm.link], list(amended_links(data.problem.amendments)))
    cost = firm_priority(data, model.sourcing) * (1 + is_amended[:, None]) * is_due
    program.add(rows, program.variables(cost[..., None], where=rows != ABSENT))


def define_firm_reserve(model: AllocationModel, shipments: Shipments, lots: Lots) -> None:
    """stock + missed ≥ the firm orders that must leave a shelf before anything ordered later can reach it.

    This gives way to patients who are nearly sure to go short today: tomorrow's order can still be changed.
    `lots` are all of them, however late they arrive.
    """
    program, data, schedule, firm = model.program, model.data, model.schedule, model.schedule.firm
    counted, promised = data.shelves.limit_groups, np.zeros((data.shape[0], data.shape[1] + 1, data.days))
    np.add.at(promised, data.lanes.source[firm.lane], firm.units)
    promised[..., 0] = 0
    zone, has_van = model.sourcing.zones.of_shelf, np.zeros(data.shape[0], bool)
    has_van[data.lanes.target[model.sourcing.is_usual_lane]] = True
    # What is collected tomorrow arrives after the lead time. A day more allows for its uncertain groups.
    until = np.where(
        has_van & (zone != NONE), model.protection_interval, np.append(schedule.lead_time, 0)[zone] + 2
    )
    promised *= np.arange(data.days) < until[:, None, None]

    cost = model.params.minimum_stock_priority * model.sourcing.costs.scale
    for day in np.flatnonzero(promised.any(axis=(0, 1))).tolist():
        there = lots.only((lots.arrival <= day) & (lots.life > day))
        stock = there.totals(data.shape) @ counted.T
        rows = program.rows(
            promised[..., : day + 1].sum(axis=-1) - np.floor(stock), where=promised[..., day] > 0
        )
        lasts = np.tile(model.bands > day, (data.shape[0], 1)).astype(float)
        add_net_shipments(model, shipments, rows, counted, data.lanes.days <= day, lasts)
        program.add(rows, program.variables(cost, where=rows != ABSENT))
