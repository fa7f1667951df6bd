"""Firm orders in the supply program: the donors who are booked, and the units that are promised.

A unit that a later firm order would lack costs as much as one that a patient would.
"""

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.lp import ABSENT
from bloodnet.stock.planner.safety_stock import ShortageCurves
from bloodnet.stock.planner.supply_model import Balances, SupplyModel, add_transfers
from bloodnet.stock.planner.trips import firm_priority


def define_bookings(model: SupplyModel, cost: Floats) -> tuple[Ints, Flags]:
    """Σ collected on the routes through a link + missed = its firm order, on each day that has one.

    `cost` is [route]. Returns the variables, and where they take the place of the usual ones: [route, day].
    """
    program, data, firm, routes = model.program, model.data, model.data.firm, model.data.routes
    leg = np.flatnonzero(np.isin(routes.leg_link, firm.link))
    route, row = routes.leg_path[leg], np.searchsorted(firm.link, routes.leg_link[leg])
    enters = np.arange(data.days) + routes.leg_day[leg, None]
    # [2, leg, day]. A route counts towards its link's total, and towards the group that it is called by.
    called = data.route_group[route]
    at = row[:, None], np.stack([np.full(len(leg), NONE), called])[..., None], enters
    counts = ~np.isnan(firm.units[at])
    counts[1, called == NONE] = False
    is_booked, is_due = np.zeros((len(routes), data.days), bool), np.zeros(firm.units.shape, bool)
    np.logical_or.at(is_booked, route, counts.any(axis=0))
    np.logical_or.at(is_due, at, counts)

    booked = program.variables(cost[:, None], np.floor(model.schedule.route_capacity), where=is_booked)
    rows = program.equations(np.nan_to_num(firm.units), where=is_due)
    program.add(np.where(counts, rows[at], ABSENT), booked[route])
    program.add(rows, program.variables(firm_priority(data, model.sourcing), where=is_due))
    return booked, is_booked


def define_firm_transfers(model: SupplyModel, balances: Balances) -> None:
    """A firm order from one zone to another is a transfer that earns what it would cost to miss it."""
    data, firm, zone = model.data, model.schedule.firm, model.sourcing.zones.of_shelf
    source, target = zone[data.lanes.source[firm.lane]], zone[data.lanes.target[firm.lane]]
    crosses = (source != target) & (source != NONE) & (target != NONE)
    source, target, days = source[crosses], target[crosses], data.lanes.days[firm.lane[crosses]]
    fresh_life = data.product.shelf_life + 1 - model.schedule.lead_time[source]
    life = np.maximum(np.round(fresh_life * np.median(model.params.transfer_life_shares)), days + 1)
    moved = model.program.variables(
        -_missed_cost(model), model.buckets.total(firm.expected[crosses])[:, None]
    )
    add_transfers(model, balances, moved, (source, target), days, life.astype(int)[:, None])


def define_firm_deliveries(model: SupplyModel, balances: Balances, curves: ShortageCurves) -> None:
    """On the morning of a firm delivery, the zone has that on top of what lies at its hospitals already.

        morning stock + missed ≥ Σ max(each shelf's demand until its next van, its units) + a margin

    A hospital's units are those that it has now or is promised, less its mean demand so far.
    """
    data, firm, zones, buckets = model.data, model.schedule.firm, model.sourcing.zones, model.buckets
    counted, promised = data.shelves.minimum_groups, np.zeros((data.shape[0], data.shape[1] + 1, data.days))
    np.add.at(promised, data.lanes.target[firm.lane], firm.units)
    promised[zones.is_depot] = 0
    is_due = zones.total(promised * (np.arange(data.days) > 0)) > 0
    if not is_due.any():
        return

    lots, life = data.stock, data.product.shelf_life
    arriving, expiring = (
        counted @ lots.units_by(day.clip(max=data.days), (*data.shape, data.days + 1))[..., :-1]
        for day in (lots.arrival, lots.life)
    )
    arriving += promised
    expiring[..., life:] += promised[..., : max(data.days - life, 0)]
    in_date, use = (arriving - expiring).cumsum(axis=-1), counted @ data.demand.mean
    held, left = np.zeros(promised.shape), np.zeros(promised.shape[:-1])
    for day in range(data.days):
        held[..., day] = np.minimum(left + arriving[..., day], in_date[..., day])
        left = np.maximum(held[..., day] - use[..., day], 0)
    held[zones.is_depot] = 0

    wanted = zones.total(np.maximum(held, counted @ curves.protected_demand)) * is_due
    wanted = np.maximum.reduceat(wanted, buckets.first, axis=-1)
    margin = model.params.minimum_stock_margin * np.sqrt(counted @ curves.stock_variance[:, : data.shape[1]])
    rows = model.program.rows(wanted + margin, where=wanted > 0)
    which, group = np.nonzero(counted)
    model.program.add(rows[:, which], balances.morning[:, group])
    model.program.add(rows, model.program.variables(_missed_cost(model), where=rows != ABSENT))


def _missed_cost(model: SupplyModel) -> float:
    """Never so little that a unit would not be collected for it."""
    data = model.data
    least = model.sourcing.costs.scale + data.product.expiry_cost
    return float(data.shelves.shortage_penalty.max(initial=0) + least)
