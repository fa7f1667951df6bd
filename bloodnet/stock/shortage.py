"""Who goes short of given lots: today, or over several days with no further orders.

Each shelf's patients are served together. A hospital that holds no stock then shares the risk of the shelf
that it draws on. Where that is too simple, as with urgent links, `shared_shelves.py` takes over.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.distributions import NegativeBinomial, sample_scenarios
from bloodnet.stock.planner.params import DEMAND_SCENARIOS, SHELVES_A_BATCH, TINY
from bloodnet.stock.product_data import Lots, ProductData


class Shortage(NamedTuple):
    """Each is [shelf or demand point, patient's group]."""

    chance: Floats  # that a patient finds no suitable unit
    units: Floats
    substitutions: Floats
    any_chance: Floats  # that a patient of any group does. Its last axis has the length 1


def shortage_today(data: ProductData, lots: Lots, is_wanted: Flags) -> tuple[Shortage, Floats]:
    """By shelf; and the units of each [shelf, group] that other groups' patients are given.

    It is by formula where a group has no substitute and its stock is known, and otherwise by sampling.
    Only the shelves that are wanted have a meaning.
    """
    units, stock_variance = _moments(data, lots.only(lots.arrival == 0))
    mean, variance = data.demand.mean[..., 0], data.demand.variance[..., 0]
    demand = NegativeBinomial(mean, variance)
    chance, short = demand.survival(units.round()), demand.loss(units)[0]
    substituted, given = np.zeros((2, *data.shape))
    any_chance = 1 - (1 - chance).prod(axis=1, keepdims=True)
    is_sampled = (data.compatibility.may_receive.sum(axis=1) > 1) | (stock_variance > 0)
    for shelf in _batches(np.flatnonzero(is_sampled.any(axis=1) & data.shelves.has_patients & is_wanted)):
        asked = sample_scenarios(mean[shelf], variance[shelf], DEMAND_SCENARIOS)  # [shelf, scenario, group]
        on_shelf = _sample_stock(units[shelf], stock_variance[shelf], seed=1)
        issued = data.compatibility.issue(on_shelf, asked)
        chance[shelf] = np.where(is_sampled[shelf], (issued.short > 0).mean(axis=1), chance[shelf])
        short[shelf] = np.where(is_sampled[shelf], issued.short.mean(axis=1), short[shelf])
        substituted[shelf], any_chance[shelf] = issued.substituted.mean(axis=1), _any_chance(issued.short)
        given[shelf] = (issued.taken - np.minimum(on_shelf, asked)).mean(axis=1)
    return Shortage(chance, short, substituted, any_chance), given


def shortages_over(data: ProductData, cases: Sequence[Lots], days: Ints) -> list[Shortage]:
    """By shelf, for each case, over each shelf's `days`. A shelf with 0 days is passed over.

    A shelf meets the same demands in every case and every call, so a difference between two is not noise.
    """
    shelves, groups = data.shape
    results = [
        Shortage(*(np.zeros((shelves, count)) for count in (groups, groups, groups, 1))) for _ in cases
    ]
    mean, variance = data.demand.mean, data.demand.variance
    for length in np.unique(days[days > 0]):
        for shelf in _batches(np.flatnonzero(days == length)):
            # Demand has the even seeds, and stock the odd ones.
            asked = [
                sample_scenarios(mean[shelf, :, day], variance[shelf, :, day], DEMAND_SCENARIOS, 2 * day)
                for day in range(length)
            ]
            for lots, result in zip(cases, results, strict=True):
                for whole, part in zip(result, _play(data, lots, shelf, asked), strict=True):
                    whole[shelf] = part
    return results


def at_hospitals(data: ProductData, by_shelf: Shortage, days: Ints) -> Shortage:
    """From shelves to demand points, over each point's `days`.

    On a day when no shelf serves a hospital, all its patients go short.
    """
    shelf, longest = data.demand.point_shelf, int(days.max(initial=1))
    forecast = data.demand.at_points[..., :longest]
    is_counted, is_served = np.arange(longest) < days[:, None], data.demand.point_is_served[:, :longest]
    served, unserved = (
        (forecast * (is_counted & when)[:, None]).sum(axis=-1) for when in (is_served, ~is_served)
    )

    def of_its_shelf(values: Floats) -> Floats:
        return np.concatenate([values, np.zeros((1, *values.shape[1:]))])[shelf]  # NONE takes the last row

    def has_patient(mean: Floats, variance: Floats) -> Floats:
        return np.where(mean > 0, NegativeBinomial(mean, variance).survival(np.zeros(1)), 0)

    def either(on_shelf: Floats, served: Floats, unserved: Floats) -> Floats:
        """P(a or b) = a + b − ab, as different days are independent."""
        first, second = np.minimum(on_shelf, has_patient(*served)), has_patient(*unserved)
        return np.asarray(first + second - first * second)

    chance, short, substituted, any_chance = map(of_its_shelf, by_shelf)
    on_shelf = (of_its_shelf(data.demand.mean[..., :longest]) * is_counted[:, None]).sum(axis=-1)
    share = served[0] / np.maximum(on_shelf, TINY)
    return Shortage(
        either(chance, served, unserved),
        short * share + unserved[0],
        substituted * share,
        either(any_chance, served.sum(axis=-1, keepdims=True), unserved.sum(axis=-1, keepdims=True)),
    )


def _play(data: ProductData, lots: Lots, shelf: Ints, asked: Sequence[Ints]) -> Shortage:
    """Some shelves' days, as the simulator has them. Each day's `asked` is [shelf, scenario, group]."""
    days = len(asked)
    lots = lots.only(np.isin(lots.shelf, shelf))
    lots = lots._replace(life=np.minimum(lots.life, days))  # all that last the wait are alike
    held: dict[int, Ints] = defaultdict(lambda: np.zeros((len(shelf), 1, data.shape[1]), int))  # by life
    short, substituted = np.zeros((2, *asked[0].shape), int)
    for day, demand in enumerate(asked):
        arriving = lots.only(lots.arrival == day)
        for life in np.unique(arriving.life).tolist():
            units, variance = _moments(data, arriving.only(arriving.life == life))
            seed = 2 * (day * days + life) + 1
            held[life] = held[life] + _sample_stock(units[shelf].clip(0), variance[shelf], seed)
        taken, stood_in, lacking = data.compatibility.issue(sum(held.values(), 0 * demand), demand)
        short += lacking
        substituted += stood_in
        if day + 1 < days:
            for life in sorted(held):  # the oldest go first
                used = np.minimum(held[life], taken)
                held[life], taken = held[life] - used, taken - used
            held.pop(day + 1, None)  # they expire tonight
    return Shortage(
        (short > 0).mean(axis=1), short.mean(axis=1), substituted.mean(axis=1), _any_chance(short)
    )


def _any_chance(short: Ints) -> Floats:
    return np.asarray(short.any(axis=-1, keepdims=True).mean(axis=1))


def _moments(data: ProductData, lots: Lots) -> tuple[Floats, Floats]:
    """The mean and the variance of their units, [shelf, group]."""
    return lots.totals(data.shape), lots._replace(units=lots.variance).totals(data.shape)


def _sample_stock(units: Floats, variance: Floats, seed: int) -> Ints:
    """[shelf, scenario, group], with one scenario if all the units are known."""
    if variance.any():
        return sample_scenarios(units, variance, DEMAND_SCENARIOS, seed)
    return units[:, None].round().astype(int)


def _batches(shelves: Ints) -> list[Ints]:
    return [shelves[start : start + SHELVES_A_BATCH] for start in range(0, len(shelves), SHELVES_A_BATCH)]
