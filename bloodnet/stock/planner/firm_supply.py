"""Firm orders in the supply program: the donors who are booked, and the transfers between zones.

What is promised to a hospital is allowed for in supply_costs.py, with any other units that it cannot use.
"""

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.lp import ABSENT, Program
from bloodnet.stock.planner.supply_model import Balances, SupplyModel, add_transfers
from bloodnet.stock.product_data import ProductData


def define_bookings(program: Program, data: ProductData, cost: Floats, priority: float) -> tuple[Ints, Flags]:
    """Σ collected on the routes through a link + missed = its firm order, on each day that has one.

    `cost` is [route]. Returns the variables, and where they take the place of the usual ones: [route, day].
    """
    firm, routes = data.firm, data.routes
    leg = np.flatnonzero(np.isin(routes.leg_link, firm.link))
    route, row = routes.leg_path[leg], np.searchsorted(firm.link, routes.leg_link[leg])
    enters = np.arange(data.days) + routes.leg_day[leg, None]
    # [2, leg, day]. A route counts towards its link's total, and towards the group that it is called by.
    called = data.route_group[route]
    at = row[:, None], np.stack([np.full(len(leg), NONE), called])[..., None], enters
    counts = ~np.isnan(firm.units[at])
    counts[1, called == NONE] = False
    is_firm, is_due = np.zeros((len(routes), data.days), bool), np.zeros(firm.units.shape, bool)
    np.logical_or.at(is_firm, route, counts.any(axis=0))
    np.logical_or.at(is_due, at, counts)

    capacity = np.floor(routes.capacity(data.link_capacity, data.days))
    booked = program.variables(cost[:, None], capacity, where=is_firm)
    rows = program.equations(np.nan_to_num(firm.units), where=is_due)
    program.add(np.where(counts, rows[at], ABSENT), booked[route])
    program.add(rows, program.variables(priority, where=is_due))
    return booked, is_firm


def define_firm_transfers(model: SupplyModel, balances: Balances) -> None:
    """A firm order from one zone to another is a transfer that earns what it would cost to miss it."""
    data, firm, zone = model.data, model.schedule.firm, model.sourcing.zones.of_shelf
    source, target = zone[data.lanes.source[firm.lane]], zone[data.lanes.target[firm.lane]]
    crosses = (source != target) & (source != NONE) & (target != NONE)
    source, target, days = source[crosses], target[crosses], data.lanes.days[firm.lane[crosses]]
    fresh_life = data.product.shelf_life + 1 - model.schedule.lead_time[source]
    life = np.maximum(np.round(fresh_life * np.median(model.params.transfer_life_shares)), days + 1)
    moved = model.program.variables(-model.lacking_cost, model.buckets.total(firm.expected[crosses])[:, None])
    add_transfers(model, balances, moved, (source, target), days, life.astype(int)[:, None])
