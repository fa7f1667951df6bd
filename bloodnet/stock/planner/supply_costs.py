"""What a zone loses by too little stock and by too much, as convex curves in the supply program."""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.distributions import NegativeBinomial, days_on_shelf, units_ahead
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.lp import ABSENT
from bloodnet.stock.planner.params import AVOID, LEAST_VARIANCE, TINY
from bloodnet.stock.planner.safety_stock import ShortageCurves
from bloodnet.stock.planner.supply_model import Balances, SupplyModel


class ShortageVariables(NamedTuple):
    short: Ints  # [zone, group, bucket]: those whom even the expected stock cannot serve
    pieces: Ints  # [zone, set, bucket, piece]: of the `ShortageCurves`

    def with_chance(self, model: SupplyModel, curves: ShortageCurves, values: Floats) -> Floats:
        """[zone, bucket]: the units short, allowing for busy days, when a pool lacks its safety stock."""
        unsaved = (curves.slope * (curves.width - values[self.pieces])).sum(axis=-1) * model.buckets.length
        in_pools = unsaved[:, curves.sets.is_pool].max(axis=1, initial=0)
        return np.asarray(np.maximum(values[self.short].sum(axis=1), in_pools))


def define_shortage(
    model: SupplyModel, balances: Balances, curves: ShortageCurves, overstock: Ints
) -> ShortageVariables:
    """Patients whom their own group does not serve get a substitute, or go short.

        Σ pieces of a group set's curve ≤ the morning's stock of its donors' groups − their overstock
        Σ slope × pieces of a group's own curve + substituted + short ≥ its demand

    A pool's pieces serve nobody in that row, but earn the shortage that they prevent.
    """
    program, data, costs, params = model.program, model.data, model.sourcing.costs, model.params
    groups, length, demand = data.shape[1], model.buckets.length, model.demand.mean
    penalty = model.demand.shortage_penalty[:, None, None]
    # A patient who goes short leaves the unit's own cost unspent.
    saved = np.where(curves.sets.is_pool[:, None], np.maximum(penalty - costs.unit, 0) * length, 0.0)
    pieces = program.variables(-saved[..., None] * curves.slope, curves.width)
    stocked = program.rows(upper=0, where=(pieces != ABSENT).any(axis=-1))
    program.add(stocked[..., None], pieces)
    sets, donor = np.nonzero(curves.sets.donors)
    program.add(stocked[:, sets], balances.morning[:, donor], -1)
    program.add(stocked[:, sets], overstock[:, donor])

    served = program.rows(lower=demand)
    program.add(served[..., None], pieces[:, :groups], curves.slope[:, :groups] * length[:, None])
    short = program.variables(penalty, demand)
    program.add(served, short)
    program.add(balances.outflow_rows, short, -1)

    pairs, substitutes = data.compatibility.pairs, data.compatibility.substitutes
    patient, donor = np.array(pairs, int).reshape(-1, 2).T
    rank = np.array([substitutes[one].index(other) for one, other in pairs])
    added = (params.later_substitute_cost * (1 - params.substitute_decay**rank) + AVOID) * costs.scale
    substituted = program.variables(data.product.substitution_penalty + added[:, None], demand[:, patient])
    program.add(served[:, patient], substituted)
    program.add(balances.outflow_rows[:, :, patient], substituted, -1)
    program.add(balances.outflow_rows[:, :, donor], substituted)
    return ShortageVariables(short, pieces)


class Overstock(NamedTuple):
    """Variables, [zone, group, bucket]."""

    units: Ints
    undelivered: Ints  # of the later firm orders


def define_overstock(model: SupplyModel, balances: Balances, curves: ShortageCurves) -> Overstock:
    """A zone's stock is pooled, but for what a hospital holds far beyond its need and cannot send on.

        overstock + undelivered so far ≥ Σ (a hospital's units − the most it could use until its next van)⁺
        overstock ≤ the morning's stock

    A hospital's units include those of its later firm orders, so the zone collects for them. On their day,
    it aims at a margin more, as the donors' groups are left to chance.
    """
    program, data, zones, firm = model.program, model.data, model.sourcing.zones, model.schedule.firm
    promised = np.zeros((*data.shape, data.days))
    np.add.at(promised, data.lanes.target[firm.lane], firm.expected)
    useful = curves.protected_demand + model.params.overstock_margin * np.sqrt(curves.protected_variance)
    useful = np.maximum(useful, data.shelves.minimum[:, :-1, None])
    by_shelf = np.floor(_held_at_hospitals(model, promised) - useful).clip(0)
    later = model.buckets.total(zones.total(np.minimum(by_shelf, promised) * (np.arange(data.days) > 0)))
    # A bucket's stock is that of its last morning, but a firm order must be there whichever day it is for.
    by_day = zones.total(by_shelf)
    peak = np.maximum.reduceat(by_day, model.buckets.first, axis=-1)
    excess = np.where(later > 0, peak, by_day[..., model.buckets.last])
    margin = model.params.minimum_stock_margin * np.sqrt(curves.stock_variance[:, : data.shape[1]])

    units = program.variables(0, where=excess > 0)
    in_stock = program.rows(upper=0, where=excess > 0)
    program.add(in_stock, units)
    program.add(in_stock, balances.morning, -1)
    undelivered = program.variables(model.lacking_cost, later)
    rows = program.rows(excess + margin * (later > 0), where=excess > 0)
    program.add(rows, units)
    program.add(rows[..., None], undelivered[:, :, None], np.tri(len(model.buckets)))
    # The zone may not have even the units that are there now, once it has let them expire.
    program.add(rows, program.variables(model.lacking_cost * (1 + AVOID), where=excess > 0))
    return Overstock(units, undelivered)


def _held_at_hospitals(model: SupplyModel, promised: Floats) -> Floats:
    """[shelf, group, day]: what it has or is promised, less its mean demand so far, if it is sent no more.

    One with a return lane holds only that morning's firm orders, as it can send on the rest.
    """
    data, lots, sourcing = model.data, model.data.stock, model.sourcing
    # The zone's balance does not see these units expire, so they stay until new ones could replace them.
    lag = 1 + int(model.schedule.lead_time.max(initial=0))
    arriving, expiring = (
        lots.units_by(day.clip(max=data.days), (*data.shape, data.days + 1))[..., :-1]
        for day in (lots.arrival, lots.life + lag)
    )
    arriving += promised
    life = min(data.product.shelf_life + 1, data.days)
    expiring[..., life:] += promised[..., : data.days - life]
    in_date, held, left = (
        (arriving - expiring).cumsum(axis=-1),
        np.zeros(promised.shape),
        np.zeros(data.shape),
    )
    for day in range(data.days):
        held[..., day] = np.minimum(left + arriving[..., day], in_date[..., day])
        left = np.maximum(held[..., day] - data.demand.mean[..., day], 0)
    held = np.where((sourcing.return_lane == NONE)[:, None, None], held, promised)
    return np.asarray(held * ~sourcing.zones.is_depot[:, None, None])


def define_outdating(model: SupplyModel, balances: Balances) -> None:
    """Expected outdating is a rising curve of the units that have fallen due, less their expected demand.

        Σ pieces ≥ overdue + expired within a new unit's life + the demand that new units miss + a constant
        expired ≥ Σ slope × pieces

    For stock that exists, the slope is the chance P that demand falls short of those units. A unit that is
    still to be collected is replaced when it goes, so its slope a day is P over its expected stay.
    """
    program, buckets, params, product = model.program, model.buckets, model.params, model.data.product
    is_new, is_counted = model.has_new_units_due, balances.may_expire
    cycle = product.shelf_life + 1  # from a unit's collection to that of its replacement
    daily = model.demand.daily_mean, model.demand.daily_variance
    whole_life = [cycle * moment.mean(axis=-1, keepdims=True) for moment in daily]
    so_far = balances.outdating.demand_mean, balances.outdating.demand_variance
    is_later = (buckets.first >= cycle) & (so_far[1] > whole_life[1])
    mean, variance = np.where(is_later, whole_life, so_far)[..., None]
    points = np.maximum(mean + np.array(params.outdating_grid) * np.sqrt(variance + LEAST_VARIANCE), 0)
    demand, expires = NegativeBinomial(mean[is_counted], variance[is_counted]), np.ones(points.shape)
    expires[is_counted, :-1] = 1 - demand.survival(units_ahead(points[is_counted]))
    # Today's collection is a single batch, so a likely expiry is not shared among the batches before it.
    likeliest = np.where(buckets.last == cycle - 1, params.likely_expiry, 1)[:, None]
    stay = days_on_shelf(np.minimum(expires, likeliest), np.array(cycle)) / _busy_day_factor(model)[..., None]
    a_bucket = np.minimum(expires / np.maximum(stay, 1) * buckets.length[:, None], 1)
    slope = np.where(is_new[:, None], a_bucket, expires)

    pieces = program.variables(0, np.diff(points, append=np.inf), where=is_counted[..., None])
    excess = program.rows((mean - points)[..., 0] + _missed_demand(model) * is_new, where=is_counted)
    program.add(excess[..., None], pieces)
    program.add(excess, balances.overdue, -1)
    # What expired within the life of a new unit is counted by its curve, and so is added back.
    earlier, later = np.arange(len(buckets))[:, None], np.arange(len(buckets))
    within = ((buckets.last[earlier] - buckets.last[later] + cycle) / buckets.length[earlier]).clip(0, 1)
    share = np.where(earlier == later, 1, within * (earlier < later) * is_new[:, None])
    program.add(excess[:, :, None], balances.expired[..., None], -share)

    expected = program.rows(lower=0, where=is_counted)
    program.add(expected, balances.expired)
    program.add(expected[..., None], pieces, -slope)
    # The curve may ask for more than an empty shelf has, so its loss can be paid for instead.
    unmet_cost = params.unmet_outdating_cost * (model.sourcing.costs.scale + product.expiry_cost)
    program.add(expected, program.variables(unmet_cost, where=is_counted))


def _missed_demand(model: SupplyModel) -> Floats:
    """The demand that new units miss by lying in other fridges. It is 0 where a zone has one hospital."""
    zones, params, use = model.sourcing.zones, model.params, model.data.demand.average.sum(axis=1)
    # The chance that two of the zone's patients are at different hospitals.
    scattered = (1 - zones.total(use**2) / (zones.total(use) ** 2 + TINY)).clip(0)
    life = model.data.product.shelf_life + 1 - model.schedule.lead_time
    days = params.missed_demand_a_day * life
    days = np.clip(days, 0, params.most_missed_demand_days)
    missed: Floats = (days * scattered)[:, None, None] * model.demand.mean / model.buckets.length
    return missed


def _busy_day_factor(model: SupplyModel) -> Floats:
    """An expiry loses more where a unit one day younger would surely have been used.

    That is where demand on the day after is high, compared with the day on which that younger unit arrived.
    """
    buckets, params, mean = model.buckets, model.params, model.demand.daily_mean
    after = np.minimum(buckets.last + 1, model.data.days - 1)
    arrived = (after - model.data.product.shelf_life + model.schedule.lead_time[:, None, None]).clip(0)
    busier = mean[..., after] - np.take_along_axis(mean, arrived, axis=-1)
    deviation = np.sqrt(model.demand.daily_variance.mean(axis=-1, keepdims=True) + LEAST_VARIANCE)
    effect = params.busy_day_after * (busier / deviation * (buckets.length == 1))
    return np.asarray(1 + np.clip(effect, -params.most_busy_day_effect, params.most_busy_day_effect))


def define_minimum_stock(model: SupplyModel, balances: Balances, curves: ShortageCurves) -> None:
    """morning stock + missed ≥ Σ max(a hospital's minimum, its demand until its next van) + a margin.

    The minimum must still be there on the morning before that van, as in the allocation.
    """
    program, zones = model.program, model.sourcing.zones
    shelves = model.data.shelves
    has_minimum = zones.total(shelves.minimum)[..., None] > 0
    if not has_minimum.any():
        return
    counted, groups = shelves.limit_groups, model.data.shape[1]
    earlier = 1 - 1 / model.schedule.protection_interval[:, None]  # the share of those days before the last
    mean, variance = (
        counted @ model.buckets.mean(each * earlier)
        for each in (curves.protected_demand, curves.protected_variance)
    )
    minimum_until_van = (
        shelves.minimum[..., None] + mean + model.params.minimum_stock_safety * np.sqrt(variance)
    )
    wanted = np.maximum(
        counted @ model.buckets.mean(curves.protected_demand),
        minimum_until_van * (shelves.minimum > 0)[..., None],
    )
    margin = model.params.minimum_stock_margin * np.sqrt(counted @ curves.stock_variance[:, :groups])
    rows = program.rows(zones.total(wanted) + margin, where=has_minimum)
    minimum, group = np.nonzero(counted)
    program.add(rows[:, minimum], balances.morning[:, group])
    program.add(rows, program.variables(_missed_limit_cost(model), where=rows != ABSENT))


def define_maximum_stock(model: SupplyModel, balances: Balances, curves: ShortageCurves) -> None:
    """morning stock − excess ≤ the depot's maximum + what its hospitals will use until their next vans.

    Stock that exists already is allowed for, as collecting less cannot undo it.
    """
    program, data, zones, buckets = model.program, model.data, model.sourcing.zones, model.buckets
    maximum, counted, lots = data.shelves.maximum, data.shelves.limit_groups, data.stock
    if not (is_limited := np.isfinite(maximum[zones.depot])).any():
        return
    at_hospitals = np.minimum(counted @ buckets.mean(curves.protected_demand), maximum[..., None])
    most = maximum[zones.depot, :, None] + zones.total(at_hospitals * ~zones.is_depot[:, None, None])
    existing = zones.total(lots.totals(data.shape))[..., None] - model.demand.daily_mean.cumsum(axis=-1)
    existing = counted @ (existing + model.demand.daily_mean)[..., buckets.last].clip(0)
    rows = program.rows(upper=np.maximum(most, existing), where=is_limited[..., None])
    limit, group = np.nonzero(counted)
    program.add(rows[:, limit], balances.morning[:, group])
    program.add(rows, program.variables(_missed_limit_cost(model), where=rows != ABSENT), -1)


def _missed_limit_cost(model: SupplyModel) -> Floats:
    """[bucket]: of a unit below a minimum or above a maximum, which is that of a new unit each day."""
    product = model.data.product
    return np.asarray(
        (model.sourcing.costs.scale + product.expiry_cost + product.holding_cost) * model.buckets.length
    )
