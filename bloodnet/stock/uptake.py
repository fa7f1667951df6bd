"""How many units a zone's hospitals would take, if a unit had to be worth so much.

A hospital's n-th unit is worth P(demand until the next van ≥ n), less its risk of expiring there. Worth is
counted as a share of what a unit saves when it is needed.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from bloodnet.model.arrays import Flags, Floats
from bloodnet.stock.counts import TINY, Counts, days_on_shelf, whole_points
from bloodnet.stock.groups import Compatibility
from bloodnet.stock.night import COMING_DAYS, NONE, Night
from bloodnet.stock.zones import Zones

# Levels of worth, from nearly 1 down to 1 in 30,000; and the stretch of worth that each stands for.
_EDGES = expit(-np.linspace(-4, 10.4, 33))
LEVELS, WEIGHTS = np.sqrt(_EDGES[1:] * _EDGES[:-1]), -np.diff(np.append(1, _EDGES[1:]))
_DEVIATIONS = np.array([-2.5, -1.5, -0.7, 0, 0.6, 1.2, 1.8, 2.5, 3.3, 4.2, 5.4, 7])


class GroupSets(NamedTuple):
    """Each group alone, and then each pool of several donors' groups."""

    donors: Floats  # [set, group]: 1 for a member
    patients: Floats
    is_pool: Flags  # [set]
    has_substitute: Flags  # its shortfall is made up from other groups


class Uptake(NamedTuple):
    units: Floats  # [zone, set, level]
    mean: Floats  # [zone, set]: the demand that those units are for
    variance: Floats


def group_sets(compatibility: Compatibility) -> GroupSets:
    donors, patients = compatibility.pools()
    several, alone = donors.sum(axis=1) > 1, np.eye(donors.shape[1])
    return GroupSets(
        np.vstack([alone, donors[several]]),
        np.vstack([alone, patients[several]]),
        np.arange(len(alone) + several.sum()) >= len(alone),
        np.append(compatibility.may_receive.sum(axis=1) > 1, np.zeros(several.sum(), bool)),
    )


def uptake(night: Night, zones: Zones, sets: GroupSets) -> Uptake:
    """On the day that today's collection arrives, which matters most; or on an average day, if that is quiet.

    Until the end, the axes are the zones' members, the sets, and points along a shelf's queue.
    """
    product, shelf, lead = night.product, zones.member_shelf, zones.lead[zones.member_zone]
    travel = np.where(zones.is_depot, 0, zones.travel_days)[shelf, None, None]
    cover = np.where(zones.is_depot, 1, zones.cover[:, :COMING_DAYS].mean(axis=1))[shelf, None, None]
    gap = np.maximum(2 * (cover - travel) - 1, 1)  # the days between vans
    rates = np.array([night.rate[shelf], night.rate_variance[shelf]])
    then = night.mean[shelf, :, lead], night.variance[shelf, :, lead]
    daily = (np.where(then[0] >= rates[0] / 3, then, rates) @ sets.patients.T)[..., None]
    ahead = whole_points(daily[0] * (travel + gap), daily[1] * (travel + gap), _DEVIATIONS)
    needed = Counts(*daily * (travel + gap)).above(ahead) / gap

    life = np.maximum(product.shelf_life + 1 - lead[:, None, None] - travel, 1)
    use = (rates @ sets.donors.T)[..., None]
    expires = 1 - Counts(*use * life).above(ahead)
    # The zone's own expiry is counted elsewhere, so a hospital that is the whole zone adds none.
    loss, demand = zones.unit_cost + product.expiry_cost, night.rate.sum(axis=1)
    others = (1 - demand[shelf] / (zones.total(demand)[zones.member_zone] + TINY)).clip(0)
    at_stake = zones.loss_after_rescue(np.full((night.shape[0], 1), loss))[shelf] * others[:, None]
    # A substitute is often a scarcer unit than the one that it stands in for.
    substitution = product.substitution_penalty + 0.25 * zones.cost_scale
    saved = np.where(sets.has_substitute, substitution, zones.penalty[zones.member_zone, None] + TINY)
    units = _units_worth(
        needed - (at_stake / saved)[..., None] * expires / days_on_shelf(expires, life), ahead
    )

    # A surprise falls on the busy hospitals. A quiet one that cannot send units back keeps its usual stock,
    # less its own use. Stock usually runs until a unit is worth a night's holding and a little expiry.
    usual_worth = (product.holding_cost + 0.2 * loss / life) / saved[..., None]
    usual = np.take_along_axis(
        units, np.searchsorted(-LEVELS, -usual_worth).clip(0, len(LEVELS) - 1), axis=-1
    )
    is_stuck = ((zones.way_back == NONE) & ~zones.is_depot)[shelf, None] & sets.is_pool
    units = np.maximum(units, (usual - use[0] * (1 + lead[:, None, None])) * is_stuck[..., None])
    mean, variance = (zones.member_total(moment[..., 0]) for moment in daily * cover)
    return Uptake(zones.member_total(units), mean, variance)


def _units_worth(worth: Floats, ahead: Floats) -> Floats:
    """[..., level]: the units that are worth more than it. Between points, worth falls geometrically."""
    height = np.log(np.maximum(np.minimum.accumulate(worth, axis=-1), 1e-7))[..., None] - np.log(LEVELS)
    part = np.clip(height[..., :-1, :] / np.maximum(-np.diff(height[..., :1], axis=-2), TINY), 0, 1)
    between = np.floor(part * np.diff(ahead)[..., None] + TINY).sum(axis=-2)
    units: Floats = ahead[..., :1] + (height[..., 0, :] > 0) * (1 + between)
    return units
