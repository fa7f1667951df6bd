"""How much a zone is expected to go short on each coming morning, as a falling curve of its stock.

This is what makes the supply program keep safety stock. It follows Clark and Scarf (1960), in three steps:

1. A hospital's n-th unit is worth P(demand until the next van ≥ n), less its risk of expiring there. So at
   any shadow price, each hospital has a base stock. Their total Z is the zone's echelon base stock.
2. Between the last collection that can change a morning's stock and that morning, it varies by U.
3. A zone that expects to have n units is then short by E(Z + U − n)⁺.

Prices are shares of what a unit saves when it is needed. Where a hospital has an urgent link, its unit saves
only that delivery, and Z includes the depot's base stock for such calls.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtr, ndtri

from bloodnet.model.arrays import Floats
from bloodnet.stock.distributions import NegativeBinomial, breakpoints, days_on_shelf, distinct_integers
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.group_sets import GroupSets, group_sets
from bloodnet.stock.planner.params import (
    AVOID,
    LEAST_PRICE,
    NEGLIGIBLE_UNITS,
    PRICE_LEVELS,
    PRICE_LOG_ODDS,
    TINY,
    TOLERANCE,
)
from bloodnet.stock.planner.supply_model import Balances, SupplyModel
from bloodnet.stock.planner.time_buckets import backlog
from bloodnet.stock.product_data import ProductData

# The shadow prices at which base stock is worked out, falling; and the range of prices that each stands for.
_EDGES = expit(-np.linspace(*PRICE_LOG_ODDS, PRICE_LEVELS + 1))
_PRICES, _PRICE_WIDTHS = np.sqrt(_EDGES[1:] * _EDGES[:-1]), -np.diff(np.append(1, _EDGES[1:]))


class ShortageCurves(NamedTuple):
    """A unit in a piece lowers the day's expected shortage by the piece's slope."""

    sets: GroupSets
    width: Floats  # [zone, set, bucket, piece]
    slope: Floats
    stock_variance: Floats  # [zone, set, bucket]: that of U
    protected_demand: Floats  # [shelf, group, day]: the mean, from that morning until the next van
    protected_variance: Floats


def shortage_curves(model: SupplyModel, balances: Balances) -> ShortageCurves:
    data, zones, buckets, params = model.data, model.sourcing.zones, model.buckets, model.params
    sets = group_sets(data.compatibility)
    day = np.broadcast_to(np.arange(data.days), (data.shape[0], 1, data.days))
    interval = np.where(zones.is_depot[:, None], 1, model.schedule.protection_interval)[:, None]
    protected = np.subtract(data.demand.before(day + interval), data.demand.before(day))
    mean, variance = (buckets.mean(sets.patients @ zones.total(moment)) for moment in protected)

    # One day's base stock is moved and stretched to fit each bucket's demand.
    base = _echelon_base_stock(model, sets)
    stretch = np.sqrt(variance / (base.demand_variance[..., None] + TINY))[..., None]
    base_stock = mean[..., None] + (base.units - base.demand_mean[..., None])[:, :, None] * stretch
    base_stock = np.maximum(base_stock, 0) * (base.units > 0)[:, :, None]

    by_day = _stock_variance(model, balances, sets)
    stock_variance = np.maximum(buckets.mean(by_day), by_day[..., buckets.last])
    deviation, daily = np.sqrt(stock_variance), buckets.mean(sets.patients @ model.demand.daily_mean)

    served = daily * np.minimum(base.served_share, 1)[..., None]
    sources, lead_time = model.schedule.sources, model.schedule.lead_time
    is_fine = np.isin(buckets.first, [*lead_time, *(lead_time[sources.zone] + sources.notice)])
    width, slope = np.zeros((2, *mean.shape, len(params.fine_shortage_grid)))
    for chosen, grid in ((is_fine, params.fine_shortage_grid), (~is_fine, params.coarse_shortage_grid)):
        parts = (each[:, :, chosen] for each in (base_stock, deviation, served))
        width[:, :, chosen, : len(grid)], slope[:, :, chosen, : len(grid)] = _pieces(list(grid), *parts)
    return ShortageCurves(sets, width, slope, stock_variance, *protected)


class _BaseStock(NamedTuple):
    units: Floats  # [zone, set, price]
    served_share: Floats  # [zone, set]: of the demand, that some hospital would stock a unit for
    demand_mean: Floats  # [zone, set]: the demand that those units are for
    demand_variance: Floats


def _echelon_base_stock(model: SupplyModel, sets: GroupSets) -> _BaseStock:
    """Total hospital base stock, as a function of a unit's shadow price.

    It is for the day that today's collection arrives, which matters most; or for an average day, if that one
    is quiet. Until the end, the axes are the zones' members, the sets, and points along a shelf's queue.
    """
    data, sourcing, schedule, params = model.data, model.sourcing, model.schedule, model.params
    product, zones, demand = data.product, sourcing.zones, data.demand
    shelf, lead_time = zones.member_shelf, schedule.lead_time[zones.member_zone]
    travel = np.where(zones.is_depot, 0, schedule.travel_days)[shelf, None, None]
    interval = schedule.protection_interval[:, : params.average_days].mean(axis=1)
    interval = np.where(zones.is_depot, 1, interval)[shelf, None, None]
    between_vans = np.maximum(2 * (interval - travel) - 1, 1)
    average = np.array([demand.average[shelf], demand.average_variance[shelf]])
    on_arrival = demand.mean[shelf, :, lead_time], demand.variance[shelf, :, lead_time]
    is_busy = on_arrival[0] >= average[0] / params.quiet_day_ratio
    daily = (np.where(is_busy, on_arrival, average) @ sets.patients.T)[..., None]
    mean, variance = daily * (travel + between_vans)
    ahead = distinct_integers(breakpoints(mean, variance, params.base_stock_grid))
    needed = NegativeBinomial(mean, variance).survival(ahead) / between_vans

    life = np.maximum(product.shelf_life + 1 - lead_time[:, None, None] - travel, 1)
    use = (average @ sets.donors.T)[..., None]
    expires = 1 - NegativeBinomial(*use * life).survival(ahead)
    # The zone's own expiry is counted elsewhere, so a hospital that is the whole zone adds none.
    expiry_loss, total = sourcing.costs.unit + product.expiry_cost, demand.average.sum(axis=1)
    others = (1 - total[shelf] / (zones.total(total)[zones.member_zone] + TINY)).clip(0)
    at_stake = sourcing.overage_loss(np.full((data.shape[0], 1), expiry_loss))[shelf] * others[:, None]
    substitution = product.substitution_penalty + AVOID * sourcing.costs.scale
    shortage = model.demand.shortage_penalty[zones.member_zone, None] + TINY * min(sourcing.costs.scale, 1)
    saved = np.where(sets.has_substitute, substitution, shortage)
    # Where a unit can be fetched urgently, one on the shelf saves only that cost.
    urgent, is_called = sourcing.urgent, (sourcing.urgent.source != NONE)[shelf, None] & ~sets.has_substitute
    share_saved = np.where(is_called, np.minimum(urgent.cost[shelf, None] / shortage, 1), 1)
    daily_risk = (at_stake / saved)[..., None] * expires / days_on_shelf(expires, life)
    value = needed * share_saved[..., None] - daily_risk
    units = np.minimum(_base_stock(value, ahead), _most_held(data, sets)[shelf, :, None])
    reserve = _urgent_reserve(
        model, NegativeBinomial(mean, variance), daily, units, is_called[..., None] / between_vans
    )

    # A surprise falls on the busy hospitals. A quiet one with no return lane keeps its usual stock, less its
    # own use.
    usual_price = (product.holding_cost + params.usual_outdating_risk * expiry_loss / life) / saved[..., None]
    usual = np.take_along_axis(units, np.searchsorted(-_PRICES, -usual_price).clip(0, PRICE_LEVELS - 1), -1)
    keeps_stock = ((sourcing.return_lane == NONE) & ~zones.is_depot)[shelf, None] & sets.is_pool
    units = np.maximum(units, (usual - use[0] * (1 + lead_time[:, None, None])) * keeps_stock[..., None])
    served = (zones.member_total(units) + reserve) @ _PRICE_WIDTHS
    # That is the level after a van. An average morning has half a cycle's demand less.
    units = units * (1 - daily[0] * (between_vans - 1) / 2 / np.maximum(units, mean + TINY))
    mean, variance = (zones.member_total(moment[..., 0]) for moment in daily * interval)
    return _BaseStock(
        zones.member_total(units) + reserve,
        served / (zones.member_total(daily[0, ..., 0]) + TINY),
        mean,
        variance,
    )


def _most_held(data: ProductData, sets: GroupSets) -> Floats:
    """[shelf, set]: by its maximums."""
    maximum = data.shelves.maximum
    of_groups = np.where(sets.donors > 0, maximum[:, None, :-1], 0).sum(axis=-1)
    return np.asarray(np.minimum(of_groups, maximum[:, -1:]))


def _urgent_reserve(
    model: SupplyModel, demand: NegativeBinomial, daily: Floats, units: Floats, a_day: Floats
) -> Floats:
    """[zone, set, price]: the depot's base stock, for a day's calls from hospitals that hold these `units`.

    `demand` is that of a whole cycle, and `a_day` is the share of what it leaves unmet that is a day's calls.
    `daily` is the mean and the variance of a day's demand.
    """
    if not a_day.any():
        return np.zeros(1)
    first, second = (moment * a_day for moment in demand.loss(units))
    calls = np.maximum([first, second - first**2], model.params.least_urgent_share * daily * (a_day > 0))
    mean, variance = (model.sourcing.zones.member_total(moment)[..., None] for moment in calls)
    ahead = distinct_integers(breakpoints(mean, variance, model.params.base_stock_grid))
    at_every_price = _base_stock(NegativeBinomial(mean, variance).survival(ahead), ahead)
    return np.asarray(np.diagonal(at_every_price, axis1=-2, axis2=-1))


def _base_stock(value: Floats, ahead: Floats) -> Floats:
    """[..., price]: the units that are worth more than it. Between points, value falls geometrically."""
    falling = np.maximum(np.minimum.accumulate(value, axis=-1), LEAST_PRICE)
    height = np.log(falling)[..., None] - np.log(_PRICES)
    part = np.clip(height[..., :-1, :] / np.maximum(-np.diff(height[..., :1], axis=-2), TINY), 0, 1)
    between = np.floor(part * np.diff(ahead)[..., None] + TINY).sum(axis=-2)
    units: Floats = ahead[..., :1] + (height[..., 0, :] > 0) * (1 + between)
    return units


def _stock_variance(model: SupplyModel, balances: Balances, sets: GroupSets) -> Floats:
    """[zone, set, day]: the variance of a morning's stock, seen from the last collection that can change it.

    Until today's collection arrives, it is that of the demand so far. Later it is the variance of the lead
    time's demand, of the donors' turnout and groups, and of earlier surprises that are not yet made good.
    Each day makes good the share s² / (s² + σ²) of those. σ² is a day's variance, and s is the spare capacity
    of the sessions that could still be booked once the surprise was known.
    """
    data, params, schedule = model.data, model.params, model.schedule
    capacity, daily = sets.donors @ schedule.supply_capacity, sets.donors @ model.demand.daily_variance
    demand, share = sets.patients @ model.demand.daily_mean, sets.donors @ data.donor_share
    has_substitute = sets.has_substitute[:, None]
    # Donors who are needed to build up stock for a closure are not spare.
    needed_later = backlog((demand - capacity)[..., ::-1])[..., ::-1]
    spare = (capacity - demand - np.append(needed_later[..., 1:], 0 * demand[..., :1], axis=-1)).clip(0)
    # [zone, set, days since the surprise]. At the last, every session can answer it.
    zones = len(model.sourcing.zones)
    quick_spare = sets.donors @ schedule.sources.quick_spare(zones)
    limited = np.minimum(
        spare[..., None], np.pad(quick_spare, ((0, 0), (0, 0), (0, 1)), constant_values=np.inf)[:, :, None]
    )
    # More donors bring every group, so a surprise in a rare one is made good more slowly.
    recovery = (
        limited**2
        / (limited**2 + daily.mean(axis=-1)[..., None, None] + TINY)
        * np.sqrt(share[:, None, None])
    )
    of_donors = model.sourcing.zones.total(data.demand.average.sum(axis=1))[:, None] * share * (1 - share)
    of_donors += schedule.sources.turnout_variance(zones, sets.donors)
    outstanding, by_age = np.zeros(daily.shape), np.zeros(recovery[:, :, 0].shape)
    for day in range(1, data.days):
        oldest, by_age = by_age[..., -1], np.roll(by_age, 1, axis=-1)
        by_age[..., 0] = 0
        by_age[..., -1] += oldest
        by_age[..., 0] = by_age[..., 0] + daily[..., day - 1] + of_donors
        by_age *= 1 - recovery[:, :, day]
        outstanding[..., day] = by_age.sum(axis=-1)

    days, lead_time = np.arange(data.days), schedule.lead_time[:, None, None]
    collected_on = np.broadcast_to(np.maximum(days - lead_time, 0), daily.shape)
    running = daily.cumsum(axis=-1) - daily
    variance: Floats = running + np.take_along_axis(outstanding - running, collected_on, axis=-1)
    early = days[: lead_time.max(initial=0) + 1]
    so_far = sets.donors @ (balances.outdating.demand_variance - model.demand.variance)[..., early].clip(0)
    variance[..., early] = np.where(early <= lead_time, so_far, variance[..., early])
    variance += of_donors[..., None] * (days >= lead_time)

    # An error in the forecast's level adds up from day to day, as far as spare donors cannot make it good.
    error = params.level_error * np.minimum(demand, daily).mean(axis=-1, keepdims=True)
    behind = backlog((error - spare) * (days > 0))
    drift = np.take_along_axis(behind, collected_on, axis=-1) * ~has_substitute
    drift += error * (np.minimum(days, lead_time) + 1)
    unanswered = np.pad((error - quick_spare).clip(0), ((0, 0), (0, 0), (1, 0)))
    drift += np.take_along_axis(
        unanswered.cumsum(axis=-1), collected_on.clip(max=quick_spare.shape[-1]), axis=-1
    )
    variance += np.minimum(drift, error * data.product.shelf_life) ** 2
    return variance


def _pieces(grid: list[int], base_stock: Floats, deviation: Floats, served: Floats) -> tuple[Floats, Floats]:
    """Widths and slopes of the shortage that stock saves, with a breakpoint at each price of the grid."""
    median, normal = base_stock[..., np.argmax(_PRICES < 0.5), None], -ndtri(_PRICES[grid])
    points = median + np.sign(normal) * np.hypot(
        base_stock[..., grid] - median, deviation[..., None] * normal
    )
    points = np.maximum.accumulate(np.append(0 * median, points, axis=-1), axis=-1)
    lack = base_stock[..., None, :] - points[..., None]  # [..., point, price]
    shortage = _normal_loss(lack, deviation[..., None, None]) @ _PRICE_WIDTHS
    # Demand that is not met is lost, so an empty shelf leaves one day's demand short, and no more. Demand
    # that no hospital would stock a unit for stays short whatever the stock.
    saved = np.maximum(served[..., None] - shortage, 0)[..., 1:]
    # The steepest line from an empty shelf to the curve makes the saving concave.
    chords = (saved / np.maximum(points[..., 1:], TINY)).clip(0, 1)
    saved = np.maximum(saved, points[..., 1:] * np.maximum.accumulate(chords[..., ::-1], axis=-1)[..., ::-1])
    width = np.diff(points)
    slope = np.diff(saved * (points[..., 1:] > 0), prepend=0) / np.maximum(width, TINY)
    return np.where((slope > TOLERANCE) & (width > TOLERANCE), width, 0), slope


def _normal_loss(lack: Floats, deviation: Floats) -> Floats:
    """E(lack + U)⁺ = lack × Φ(z) + σ × φ(z), where U is normal with the mean 0, and z = lack / σ.

    >>> _normal_loss(np.array([-9.0, 0.0, 9.0]), np.array(1.0)).round(2).tolist()
    [0.0, 0.4, 9.0]
    """
    deviation = np.maximum(deviation, NEGLIGIBLE_UNITS)
    z = lack / deviation
    return np.asarray(lack * ndtr(z) + deviation * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi))
