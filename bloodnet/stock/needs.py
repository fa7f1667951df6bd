"""What a zone's stock is worth on each coming morning: the shortfall that it leaves, as a falling curve.

The n-th unit is worth what it is at the hospital that needs it most (Clark and Scarf, 1960), after the
surprises in demand that later collections cannot answer in time.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.balances import Balances
from bloodnet.stock.counts import TINY
from bloodnet.stock.rules_of_thumb import LEVEL_ERROR
from bloodnet.stock.steps import backlog
from bloodnet.stock.uptake import LEVELS, WEIGHTS, group_sets, uptake

# Which levels are a curve's corners: many on the day that today's collection arrives, and else few.
_FINE = np.array([0, 3, 6, 8, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 22, 24, 26, 28, 31])
_COARSE = np.array([0, 6, 10, 13, 16, 19, 22, 26, 31])


class Curves(NamedTuple):
    """A unit in a piece lowers the day's shortfall by its slope. Both are [zone, set, step, piece]."""

    width: Floats
    slope: Floats


class Needs:
    def __init__(self, stock: Balances) -> None:
        night, zones = self._night, self._zones = stock.night, stock.zones
        self._steps, self.sets = stock.steps, group_sets(night.compatibility)
        # The mean and variance of the demand from each morning until the next van, [shelf, group, day].
        day = np.broadcast_to(np.arange(night.days), (night.shape[0], 1, night.days))
        cover = np.where(zones.is_depot[:, None], 1, zones.cover)[:, None]
        self.covered = np.subtract(night.demand_before(day + cover), night.demand_before(day))
        early = (stock.known.reach_variance - stock.variance)[..., : zones.lead.max(initial=0) + 1]
        noise = self._noise(self.sets.donors @ early.clip(0))
        self.noise = np.maximum(self._steps.mean(noise), noise[..., self._steps.last])

    def _noise(self, early: Floats) -> Floats:
        """[zone, set, day]: the variance of a morning's stock, seen from the last order that can change it.

        Until today's collection arrives it is `early`. Later it is the variance of the lead time's demand, of
        the donors' groups, and of earlier surprises that are still unanswered. Each day answers the share
        s² / (s² + σ²) of those, where s is its spare capacity and σ² a day's variance.
        """
        night, zones, sets = self._night, self._zones, self.sets
        room, daily, share = (sets.donors @ each for each in (zones.supply_room, zones.variance, night.mix))
        demand, has_substitute = sets.patients @ zones.mean, sets.has_substitute[:, None]
        # Donors who are needed to build up stock for a closure are not spare.
        needed_later = backlog((demand - room)[..., ::-1])[..., ::-1]
        spare = (room - demand - np.append(needed_later[..., 1:], 0 * demand[..., :1], axis=-1)).clip(0)
        # More donors bring every group, so a surprise in a rare one is answered more slowly.
        answered = spare**2 / (spare**2 + daily.mean(axis=-1, keepdims=True) + TINY) * np.sqrt(share[:, None])
        answered = np.maximum(answered, 0.1 * has_substitute * (room > 0))
        from_mix = zones.total(night.rate.sum(axis=1))[:, None] * share * (1 - share)
        unanswered = np.zeros(daily.shape)
        for day in range(1, night.days):
            before = unanswered[..., day - 1] + daily[..., day - 1] + from_mix
            unanswered[..., day] = (1 - answered[..., day]) * before

        days, lead = np.arange(night.days), zones.lead[:, None, None]
        ordered = np.broadcast_to(np.maximum(days - lead, 0), daily.shape)  # the day of that last order
        running = daily.cumsum(axis=-1) - daily
        variance: Floats = running + np.take_along_axis(unanswered - running, ordered, axis=-1)
        first = days[: early.shape[-1]]
        variance[..., first] = np.where(first <= lead, early, variance[..., first])
        variance += from_mix[..., None] * (days >= lead)

        # An error in the forecast's level adds up from day to day, as far as spare donors cannot make good
        # one and a half times that error.
        error = LEVEL_ERROR * np.minimum(demand, daily).mean(axis=-1, keepdims=True)
        behind = np.take_along_axis(backlog((error - spare / 1.5) * (days > 0)), ordered, axis=-1)
        drift = behind * ~has_substitute + error * (np.minimum(days, lead) + 1)
        variance += np.minimum(drift, error * night.product.shelf_life / 2) ** 2
        return variance

    def curves(self) -> Curves:
        """With Z the units that hospitals would take and U the noise, n units leave E(Z + U − n)⁺ short."""
        steps, zones, patients = self._steps, self._zones, self.sets.patients
        mean, variance = (steps.mean(patients @ zones.total(moment)) for moment in self.covered)
        # One day's uptake is moved and stretched to fit each step's demand.
        pattern = uptake(self._night, zones, self.sets)
        stretch = np.sqrt(variance / (pattern.variance[..., None] + TINY))[..., None]
        taken = mean[..., None] + (pattern.units - pattern.mean[..., None])[:, :, None] * stretch
        taken = np.maximum(taken, 0) * (pattern.units > 0)[:, :, None]
        deviation, daily = np.sqrt(self.noise), steps.mean(patients @ zones.mean)
        skew = (2 * variance / (mean + TINY) - 1) / (deviation + TINY)  # that of a negative binomial

        is_fine = np.isin(steps.first, zones.lead)
        width, slope = np.zeros((2, *mean.shape, len(_FINE)))
        for chosen, corners in ((is_fine, _FINE), (~is_fine, _COARSE)):
            pieces = _pieces(corners, *(each[:, :, chosen] for each in (taken, deviation, skew, daily)))
            width[:, :, chosen, : len(corners)], slope[:, :, chosen, : len(corners)] = pieces
        return Curves(width, slope)


def _pieces(corners: Ints, taken: Floats, deviation: Floats, skew: Floats, daily: Floats) -> Curves:
    middle, normal = taken[..., np.argmax(LEVELS < 0.5), None], -ndtri(LEVELS[corners])
    knots = middle + np.sign(normal) * np.hypot(taken[..., corners] - middle, deviation[..., None] * normal)
    knots = np.maximum.accumulate(np.append(0 * middle, knots, axis=-1), axis=-1)
    lack = taken[..., None, :] - knots[..., None]  # [..., knot, level]
    shortfall = _expected_excess(lack, deviation[..., None, None], skew[..., None, None]) @ WEIGHTS
    # Demand that is not met is lost, so an empty shelf leaves one day's demand short, and no more. What the
    # hospitals would take no unit for stays short whatever the stock.
    saved = np.maximum(np.minimum(taken @ WEIGHTS, daily)[..., None] - shortfall, 0)[..., 1:]
    # The steepest line from an empty shelf to the curve makes the saving concave.
    chords = (saved / np.maximum(knots[..., 1:], TINY)).clip(0, 1)
    saved = np.maximum(saved, knots[..., 1:] * np.maximum.accumulate(chords[..., ::-1], axis=-1)[..., ::-1])
    width = np.diff(knots)
    slope = np.diff(saved * (knots[..., 1:] > 0), prepend=0) / np.maximum(width, TINY)
    return Curves(np.where((slope > 1e-6) & (width > 1e-6), width, 0), slope)


def _expected_excess(lack: Floats, deviation: Floats, skew: Floats) -> Floats:
    """E(lack + U)⁺, where U is a lognormal that is shifted to the mean 0. This is Black's formula.

    >>> _expected_excess(np.array([-9.0, 0.0, 9.0]), np.array(1.0), np.array(0.0)).round(2).tolist()
    [0.0, 0.4, 9.0]
    """
    shape = np.clip(skew, 0.01, 1.5) / 3
    forward = np.maximum(deviation, 1e-3) / np.sqrt(np.expm1(shape**2))
    strike = forward - lack
    distance = np.log(forward / np.maximum(strike, TINY**2)) / shape + shape / 2
    excess: Floats = forward * ndtr(distance) - strike * ndtr(distance - shape)
    return excess
