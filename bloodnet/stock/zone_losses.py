"""What a zone loses by too little stock and by too much, as convex curves in the first program."""

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.balances import Balances
from bloodnet.stock.counts import TINY, Counts, days_on_shelf
from bloodnet.stock.needs import Needs
from bloodnet.stock.program import ABSENT
from bloodnet.stock.rules_of_thumb import (
    BUSY_DAY_AFTER,
    LATER_SUBSTITUTE_COST,
    LIKELY_EXPIRY,
    MISSED_A_DAY_OF_LIFE,
    MISSED_DAYS,
)

_EXPIRY_DEVIATIONS = np.array([-3, -2.2, -1.7, -1.3, -0.9, -0.5, 0, 0.6, 1.4, 3])


def add_shortfalls(stock: Balances, needs: Needs) -> Ints:
    """Patients whom their own group does not serve get a substitute, or go short.

    Returns the variables of those who go short, [zone, group, step].
    """
    program, night, zones, length = stock.program, stock.night, stock.zones, stock.steps.length
    groups, penalty, curves = night.shape[1], zones.penalty[:, None, None], needs.curves()
    # A pool's curve only adds a cost. A patient who goes short leaves the unit's own cost unspent.
    saved = np.where(needs.sets.is_pool[:, None], np.maximum(penalty - zones.unit_cost, 0) * length, 0.0)
    pieces = program.variables(-saved[..., None] * curves.slope, curves.width)
    stocked = program.rows(upper=0, where=(pieces != ABSENT).any(axis=-1))
    program.add(stocked[..., None], pieces)
    sets, donor = np.nonzero(needs.sets.donors)
    program.add(stocked[:, sets], stock.morning[:, donor], -1)

    served = program.rows(lower=stock.demand)
    program.add(served[..., None], pieces[:, :groups], curves.slope[:, :groups] * length[:, None])
    short = program.variables(penalty, stock.demand)
    program.add(served, short)
    program.add(stock.outflow, short, -1)

    pairs, substitutes = night.compatibility.pairs, night.compatibility.substitutes
    patient, donor = np.array(pairs, int).reshape(-1, 2).T
    rank = np.array([substitutes[one].index(other) for one, other in pairs])
    added = (LATER_SUBSTITUTE_COST * (1 - 0.5**rank) + 1e-3) * zones.cost_scale
    substituted = program.variables(
        night.product.substitution_penalty + added[:, None], stock.demand[:, patient]
    )
    program.add(served[:, patient], substituted)
    program.add(stock.outflow[:, :, patient], substituted, -1)
    program.add(stock.outflow[:, :, donor], substituted)
    return short


def add_expiry(stock: Balances) -> None:
    """Expiry is a rising curve of the units that have fallen due, less their expected demand.

    For stock that exists, the slope is the chance P that demand falls short of those units. A unit that is
    still to be collected is replaced when it goes, so its slope a day is P over its expected stay.
    """
    program, steps, is_new, is_counted = stock.program, stock.steps, stock.is_new, stock.may_expire
    cycle = stock.night.product.shelf_life + 1  # from a unit's collection to that of its replacement
    whole_life = [
        cycle * daily.mean(axis=-1, keepdims=True) for daily in (stock.zones.mean, stock.zones.variance)
    ]
    is_later = (steps.first >= cycle) & (stock.known.reach_variance > whole_life[1])
    mean, variance = np.where(is_later, whole_life, stock.known[1:])[..., None]
    knots = np.maximum(mean + _EXPIRY_DEVIATIONS * np.sqrt(variance + 0.1), 0)
    middle = (knots[..., 1:] + knots[..., :-1] - 1)[is_counted] / 2
    expires = np.ones(knots.shape)
    expires[is_counted, :-1] = 1 - Counts(mean[is_counted], variance[is_counted]).above(middle)
    # Today's collection is a single batch, so a likely expiry is not shared among the batches before it.
    likeliest = np.where(steps.last == cycle - 1, LIKELY_EXPIRY, 1)[:, None]
    stay = np.maximum(
        days_on_shelf(np.minimum(expires, likeliest), np.array(cycle)) / _day_after_factor(stock)[..., None],
        1,
    )
    slope = np.where(is_new[:, None], np.minimum(expires / stay * steps.length[:, None], 1), expires)

    pieces = program.variables(0, np.diff(knots, append=np.inf), where=is_counted[..., None])
    excess = program.rows((mean - knots)[..., 0] + _missed_demand(stock) * is_new, where=is_counted)
    program.add(excess[..., None], pieces)
    program.add(excess, stock.overdue, -1)
    # What expired within the life of a new unit is counted by its curve, and so is added back.
    earlier, later = np.arange(len(steps))[:, None], np.arange(len(steps))
    within = ((steps.last[earlier] - steps.last[later] + cycle) / steps.length[earlier]).clip(0, 1)
    share = np.where(earlier == later, 1, within * (earlier < later) * is_new[:, None])
    program.add(excess[:, :, None], stock.expired[..., None], -share)

    expected = program.rows(lower=0, where=is_counted)
    program.add(expected, stock.expired)
    program.add(expected[..., None], pieces, -slope)
    # The curve may ask for more than an empty shelf has, so its loss can be paid for instead.
    loss = 2 * (stock.zones.cost_scale + stock.night.product.expiry_cost)
    program.add(expected, program.variables(loss, where=is_counted))


def _missed_demand(stock: Balances) -> Floats:
    """The demand that new units miss by lying in other fridges. It is 0 where a zone has one hospital."""
    zones, use = stock.zones, stock.night.rate.sum(axis=1)
    scattered = (1 - zones.total(use**2) / (zones.total(use) ** 2 + TINY)).clip(0)
    usable_days = stock.night.product.shelf_life + 1 - zones.lead
    days = np.clip(MISSED_A_DAY_OF_LIFE * (usable_days - 3), 0, MISSED_DAYS)
    missed: Floats = (days * scattered)[:, None, None] * stock.demand / stock.steps.length
    return missed


def _day_after_factor(stock: Balances) -> Floats:
    """An expiry loses more where a unit one day younger would surely have been used.

    That is where demand on the day after is high, compared with the delivery that came next.
    """
    steps, zones = stock.steps, stock.zones
    after = np.minimum(steps.last + 1, steps.days - 1)
    delivered = (after - stock.night.product.shelf_life + zones.lead[:, None, None]).clip(0)
    busier = zones.mean[..., after] - np.take_along_axis(zones.mean, delivered, axis=-1)
    deviations = busier / np.sqrt(zones.variance.mean(axis=-1, keepdims=True) + 0.1) * (steps.length == 1)
    return np.asarray(np.clip(1 + BUSY_DAY_AFTER * deviations, 0.6, 1.4))


def add_minimums(stock: Balances, needs: Needs) -> None:
    """A zone needs each hospital's minimum or its demand, whichever is more, and a margin."""
    program, night, zones, groups = stock.program, stock.night, stock.zones, stock.night.shape[1]
    has_minimum = zones.total(night.minimum)[..., None] > 0
    if not has_minimum.any():
        return
    counted = night.minimum_groups
    wanted = np.maximum(counted @ stock.steps.mean(needs.covered[0]), night.minimum[..., None])
    rows = program.rows(
        zones.total(wanted) + 2 * np.sqrt(counted @ needs.noise[:, :groups]), where=has_minimum
    )
    minimum, group = np.nonzero(counted)
    program.add(rows[:, minimum], stock.morning[:, group])
    cost = zones.cost_scale + night.product.expiry_cost + night.product.holding_cost
    program.add(rows, program.variables(cost * stock.steps.length, where=rows != ABSENT))
