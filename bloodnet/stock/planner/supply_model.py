"""The core of the supply program: each zone's expected stock. The axes are zone, group and time bucket.

    morning = last night's stock + arrivals
    evening = morning − issued − expired
    overdue = all that has fallen due − all that was issued or expired ≤ 0

A unit falls due on its last day. The last line says that the oldest unit is issued first, and that none is
kept past its date.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints, next_true
from bloodnet.stock.distributions import Outdating, project_outdating
from bloodnet.stock.planner.lp import ABSENT, Program
from bloodnet.stock.planner.params import (
    AMPLE_UNITS,
    AVOID,
    HOLD_LEAST,
    LATER_FIRM_PENALTIES,
    NEGLIGIBLE_UNITS,
    Params,
)
from bloodnet.stock.planner.schedule import Schedule
from bloodnet.stock.planner.time_buckets import TimeBuckets, backlog, time_buckets
from bloodnet.stock.product_data import ProductData
from bloodnet.stock.sourcing import Sourcing


class ZoneDemand(NamedTuple):
    daily_mean: Floats  # [zone, group, day]
    daily_variance: Floats
    mean: Floats  # [zone, group, bucket]: in all
    variance: Floats
    shortage_penalty: Floats  # [zone]: less the delivery that a shortage leaves unspent


@dataclass(frozen=True, eq=False)
class SupplyModel:
    """One product's part of a supply program, and what each `define_…` function reads to add its block."""

    program: Program
    schedule: Schedule
    buckets: TimeBuckets
    demand: ZoneDemand
    params: Params

    @property
    def data(self) -> ProductData:
        return self.schedule.data

    @property
    def sourcing(self) -> Sourcing:
        return self.schedule.sourcing

    @property
    def lacking_cost(self) -> float:
        """Of a unit that a later firm order would lack: less than a patient's, but enough to collect one."""
        penalties = self.data.shelves.shortage_penalty[self.data.shelves.has_patients]
        least = self.sourcing.costs.scale + self.data.product.expiry_cost
        return float(max(LATER_FIRM_PENALTIES * penalties.min(initial=penalties.max(initial=0)), 2 * least))

    @property
    def has_new_units_due(self) -> Flags:
        """[bucket]: whether today's collection has fallen due by its end."""
        return self.buckets.last >= self.data.product.shelf_life


def supply_model(program: Program, schedule: Schedule, notices: Iterable[int], params: Params) -> SupplyModel:
    """With no variable or constraint yet. Its time buckets are single days again after each notice."""
    data, sourcing, zones = schedule.data, schedule.sourcing, schedule.sourcing.zones
    mean, variance = zones.total(data.demand.mean), zones.total(data.demand.variance)
    buckets = time_buckets(
        data.days, int(schedule.lead_time.max(initial=0)), params, notices, data.product.shelf_life
    )
    use, penalty = data.demand.weight, (data.shelves.shortage_penalty - sourcing.costs.delivery).clip(0)
    demand = ZoneDemand(
        mean,
        variance,
        buckets.total(mean),
        buckets.total(variance),
        zones.total(use * penalty) / zones.total(use),
    )
    return SupplyModel(program, schedule, buckets, demand, params)


class Balances(NamedTuple):
    """What the other blocks attach to. Each is [zone, group, bucket] unless it says otherwise."""

    # Variables.
    morning: Ints
    overdue: Ints
    expired: Ints
    # The rows that count units as they arrive, and as they fall due. They have one more bucket, which is
    # ABSENT.
    arrival_rows: Ints
    due_rows: Ints
    # [2, zone, group, bucket]. These rows take all demand as issued from its own group. `define_shortage`
    # corrects them for substitutes and shortage.
    outflow_rows: Ints
    outdating: Outdating  # of the stock that exists already
    may_expire: Flags


def define_balances(model: SupplyModel) -> Balances:
    """The three lines at the top of this file, with the costs of holding and of expiry."""
    program, lots, demand = model.program, model.data.stock, model.demand
    arriving, due = (_stock_by_bucket(model, day) for day in (lots.arrival, lots.life - 1))
    outdating = _outdating_of_stock(model, arriving, due)
    may_expire = model.has_new_units_due | (outdating.expired > NEGLIGIBLE_UNITS)
    morning, arrival_rows, evening_rows = _define_stock(model, arriving)

    # A bucket in which nothing can expire has no row of its own, and is counted in the next that has.
    has_row = may_expire | (model.buckets.last == model.data.days - 1)
    counted_in, change = next_true(has_row), np.zeros(has_row.shape)
    np.add.at(change, (*np.indices(has_row.shape)[:2], counted_in), due - demand.mean)
    due_rows = np.take_along_axis(program.equations(change, where=has_row), counted_in, axis=-1)
    overdue = program.variables(0, upper=0, lower=-np.inf, where=has_row)
    expiry_cost = model.data.product.expiry_cost + AVOID * model.sourcing.costs.scale
    expired = program.variables(expiry_cost, where=has_row)
    program.add(due_rows, overdue)
    program.add(due_rows[..., 1:], overdue[..., :-1], -1)

    outflow_rows = np.stack([evening_rows, due_rows])
    program.add(outflow_rows, expired)
    beyond = np.full((*demand.mean.shape[:2], 1), ABSENT)
    arrival_rows, due_rows = (np.append(rows, beyond, axis=-1) for rows in (arrival_rows, due_rows))
    return Balances(morning, overdue, expired, arrival_rows, due_rows, outflow_rows, outdating, may_expire)


def add_transfers(
    model: SupplyModel, balances: Balances, units: Ints, zones: tuple[Ints, Ints], days: Ints, life: Ints
) -> Ints:
    """A transfer takes units out of one zone's balances, and puts them into another's with the same expiry.

    `units` are variables, [transfer, life, group, bucket]; `zones` are each transfer's source and target; and
    `life` is [transfer, life]. Returns the day in each bucket on which they leave.
    """
    program, buckets = model.program, model.buckets
    leaves, group = buckets.first + buckets.length // 2, np.arange(model.data.shape[1])[:, None]
    arrives, due = leaves + days[:, None, None, None], buckets.of(leaves + life[..., None, None] - 1)
    for zone, day, sign in zip(zones, (leaves, arrives), (1, -1), strict=True):
        program.add(balances.arrival_rows[zone[:, None, None, None], group, buckets.of(day)], units, sign)
        program.add(balances.due_rows[zone[:, None, None, None], group, due], units, sign)
    return leaves


def _define_stock(model: SupplyModel, arriving: Floats) -> tuple[Ints, Ints, Ints]:
    """Returns the mornings' variables, and the rows of the mornings and of the evenings."""
    program, product, costs = model.program, model.data.product, model.sourcing.costs
    length, everywhere = model.buckets.length, np.ones(arriving.shape, bool)
    nights = (length + np.append(length[1:], 1)) / 2
    evening = program.variables((product.holding_cost + HOLD_LEAST * costs.scale) * nights, where=everywhere)
    # In a bucket of n days, `morning` is that of the last day, which has 1/n of the bucket's issues.
    morning = program.variables(0, where=everywhere)
    morning_rows = program.equations(arriving)
    program.add(morning_rows, morning, length)
    program.add(morning_rows, evening, 1 - length)
    program.add(morning_rows[..., 1:], evening[..., :-1], -1)
    evening_rows = program.equations(-model.demand.mean)
    program.add(evening_rows, evening, length)
    program.add(evening_rows, morning, -length)

    daily, params = model.demand.daily_mean.mean(axis=-1), model.params
    if params.terminal_stock * product.shelf_life > params.ample_stock_days:
        _define_ample_stock(model, evening, nights)
    most = min(params.terminal_stock * product.shelf_life, params.ample_stock_days) * daily
    terminal_stock = program.variables(-model.params.terminal_value * costs.unit, most)
    is_left = program.rows(upper=0, where=terminal_stock != ABSENT)
    program.add(is_left, terminal_stock)
    program.add(is_left, evening[..., -1], -1)
    return morning, morning_rows, evening_rows


def _define_ample_stock(model: SupplyModel, evening: Ints, nights: Floats) -> None:
    """Outdating limits other stocks. A long-lived one would grow and grow, for the sake of one rare group.

    So a group's stock costs a little above its ample level. The total costs much more if it grows above both
    that level and today's, unless a closure calls for that.
    """
    program, data, params, zones = model.program, model.data, model.params, model.sourcing.zones
    daily, minimum = model.demand.daily_mean, zones.total(data.shelves.minimum)
    ample = params.ample_stock_days * daily.mean(axis=-1) + minimum.max(axis=1, keepdims=True)
    of_groups = program.rows(upper=ample[..., None], where=evening != ABSENT)
    behind = (daily.sum(axis=1) - model.schedule.supply_capacity.sum(axis=1))[:, ::-1]
    # Today's level is that which will be left when today's collection arrives.
    waited = np.minimum(model.buckets.last + 1, model.schedule.lead_time[:, None])
    used = np.take_along_axis(daily.sum(axis=1).cumsum(axis=1) - daily.sum(axis=1), waited, axis=1)
    level = zones.total(data.stock.totals(data.shape).sum(axis=1))[:, None] - used
    in_all = program.rows(upper=np.maximum((ample.sum(axis=1) + backlog(behind).max(axis=1))[:, None], level))
    for rows, share in ((of_groups, params.excess_stock_cost), (in_all[:, None], 1)):
        program.add(rows, evening)
        program.add(
            rows, program.variables(share * model.sourcing.costs.scale * nights, where=rows != ABSENT), -1
        )


def _stock_by_bucket(model: SupplyModel, day: Ints) -> Floats:
    """The units of the lots that exist, each in the bucket of its `day`."""
    units = model.data.stock.units_by(model.buckets.of(day), (*model.data.shape, len(model.buckets) + 1))
    return model.sourcing.zones.total(units[..., :-1])


def _outdating_of_stock(model: SupplyModel, arriving: Floats, due: Floats) -> Outdating:
    """Until today's collection arrives, a zone can issue only what it already has."""
    lead_time, demand = model.schedule.lead_time[:, None, None], model.demand
    usable = (arriving.cumsum(axis=-1) - due.cumsum(axis=-1) + due)[..., : lead_time.max(initial=0)]
    usable += (np.arange(usable.shape[-1]) >= lead_time) * (demand.mean.sum() + AMPLE_UNITS)
    return project_outdating(due, demand.mean, demand.variance, usable)
