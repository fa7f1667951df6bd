"""What a store keeps back, so that it can answer its hospitals' urgent calls.

A patient whom the hospital's shelf cannot serve costs the urgent delivery u, and the penalty p only if the
store has run out too. With C the calls on a pool until more reaches the store, and s the units that it keeps,

    cost = u × E(C) + (p − u) × E(C − s)⁺

So the store's n-th unit saves (p − u) × P(C ≥ n). A hospital's saves u when it is needed, and p − u more with
the chance P(C ≥ s). The calls depend on the shipments, so the program is solved again with those of its
first answer. Arrays are [shelf, pool].
"""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints, sums_at
from bloodnet.stock.distributions import NegativeBinomial, distinct_integers, units_ahead
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.allocation_model import AllocationModel, Shipments, add_net_shipments, pools
from bloodnet.stock.planner.lp import ABSENT
from bloodnet.stock.planner.params import LONGEST_RESERVE_DAYS, RESERVE_PIECES, TINY


class Reserve(NamedTuple):
    pieces: Ints  # variables, [shelf, pool, piece]
    ahead: Floats  # [piece]: the units before its middle
    days: Ints  # [shelf]: over which demand is counted: until more reaches the store, or a hospital's van


def define_reserve(model: AllocationModel, shipments: Shipments) -> Reserve:
    """Σ pieces ≤ what a store has of a pool once the vans have left. `reserve_values` gives their costs."""
    program, data, source = model.program, model.data, model.sourcing.urgent.source
    donors, is_called = pools(data)[0], np.isin(np.arange(data.shape[0]), source)
    stock = np.round(model.by_band(model.lots.arrival == 0)).sum(axis=-1) @ donors.T
    most = max(data.demand.weight.sum() * LONGEST_RESERVE_DAYS, RESERVE_PIECES)
    points = distinct_integers(np.geomspace(1, most, RESERVE_PIECES + 1) - 1)
    pieces = program.variables(0, np.diff(points), where=np.tile(is_called[:, None, None], (len(donors), 1)))
    rows = program.rows(lower=-stock, where=(pieces != ABSENT).any(axis=-1))
    program.add(rows[..., None], pieces, -1)
    every_band = np.ones((data.shape[0], len(model.bands)))
    add_net_shipments(model, shipments, rows, donors, data.lanes.days == 0, every_band)

    days = _days_until_more(model)
    days = np.where(source == NONE, days, np.minimum(days[source], model.protection_interval))
    return Reserve(pieces, units_ahead(points), days)


def reserve_values(model: AllocationModel, reserve: Reserve, held: Floats) -> tuple[Floats, Floats]:
    """What a unit in each piece saves, if the shelves hold these units of each group after the vans.

    Also, at each hospital, what a call loses by the chance that its store has run out: (p − u) × P(C ≥ s).
    """
    data, urgent, (donors, patients) = model.data, model.sourcing.urgent, pools(model.data)
    caller, held = np.flatnonzero(urgent.source != NONE), held @ donors.T
    store = urgent.source[caller]
    mean, variance = (each[..., 0] @ patients.T for each in data.demand.before(reserve.days[:, None, None]))
    first, second = NegativeBinomial(mean[caller], variance[caller]).loss(held[caller])
    least = model.params.least_urgent_share
    called_mean = np.maximum(first, least * mean[caller])
    called_variance = np.maximum(second - first**2, least * variance[caller])
    # A store's own patients come before the calls.
    np.add.at(mean, store, called_mean)
    np.add.at(variance, store, called_variance)
    lost = np.zeros(held.shape)
    lost[caller] = (data.shelves.shortage_penalty - urgent.cost)[caller, None].clip(0)
    weight = data.demand.weight[caller]
    usual_loss = sums_at(store, weight * lost[caller, 0], len(held)) / (
        sums_at(store, weight, len(held)) + TINY
    )

    called, saved = np.unique(store), np.zeros(reserve.pieces.shape)
    calls = NegativeBinomial(mean[called, :, None], variance[called, :, None])
    saved[called] = usual_loss[called, None, None] * calls.survival(reserve.ahead)
    lost[caller] *= NegativeBinomial(mean[store], variance[store]).survival(held[store].round() - 1)
    return saved, lost


def _days_until_more(model: AllocationModel) -> Ints:
    """[shelf]: until units arrive that are on their way, or that a later collection or van brings."""
    data, schedule = model.data, model.schedule
    days, coming = np.full(data.shape[0], LONGEST_RESERVE_DAYS), data.stock.only(data.stock.arrival > 0)
    np.minimum.at(days, coming.shelf, coming.arrival)
    for paths, capacity, is_usual in (
        (data.routes, schedule.route_capacity, model.sourcing.is_usual_route),
        (data.lanes, schedule.lane_capacity, model.sourcing.is_usual_lane),
    ):
        path, leaves = np.nonzero(is_usual[:, None] & (capacity[:, :LONGEST_RESERVE_DAYS] >= 1))
        arrives = leaves + paths.days[path]
        np.minimum.at(days, paths.target[path[arrives > 0]], arrives[arrives > 0])
    return days
