"""What a zone's stock is worth on each coming morning: the shortfall that it leaves, as a falling curve.

There is a curve for each set of groups: each group alone, and then each pool of several donors' groups.
The n-th unit of a set is worth what it is at the hospital that needs it most (Clark and Scarf, 1960), after
the surprises in demand that later collections cannot answer in time.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtr, ndtri

from bloodnet.model.arrays import Floats
from bloodnet.stock.counts import TINY, Counts, days_on_shelf, rising_whole
from bloodnet.stock.night import NONE, SHORTEST_PLAN_DAYS, Night
from bloodnet.stock.steps import Steps
from bloodnet.stock.tune import T
from bloodnet.stock.zones import Zones

# Chances that a unit is needed, from nearly 1 down to 1 in 30,000.
_EDGES = expit(-np.linspace(-4, 10.4, 33))
_LEVELS, _WEIGHTS = np.sqrt(_EDGES[1:] * _EDGES[:-1]), -np.diff(np.append(1, _EDGES[1:]))
# Which levels are a curve's corners: many on the days that today's collection decides, and else few.
_FINE = np.array([0, 3, 6, 8, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 22, 24, 26, 28, 31])
_COARSE = np.array([0, 6, 10, 13, 16, 19, 22, 26, 31])
_DEVIATIONS = np.array([-2.5, -1.5, -0.7, 0, 0.6, 1.2, 1.8, 2.5, 3.3, 4.2, 5.4, 7])


class Curves(NamedTuple):
    """A unit in a piece lowers the day's shortfall by its slope. Both are [zone, set, step, piece]."""

    width: Floats
    slope: Floats


class Needs:
    def __init__(self, night: Night, zones: Zones, steps: Steps) -> None:
        self._night, self._zones, self._steps = night, zones, steps
        groups = night.shape[1]
        donors, patients = night.compatibility.pools()
        several = donors.sum(axis=1) > 1
        self.donors = np.vstack([np.eye(groups), donors[several]])  # [set, group]
        self.patients = np.vstack([np.eye(groups), patients[several]])
        # The sets whose shortfall is made up by substitutes.
        has_substitute = night.compatibility.may_receive.sum(axis=1) > 1
        self._is_own = np.append(has_substitute, np.zeros(several.sum(), bool))
        self.mean, self.variance = zones.total(night.mean), zones.total(night.variance)  # [zone, group, day]

        use = night.rate.sum(axis=1) + TINY
        penalty = np.maximum(night.penalty - zones.delivery_cost, 0)
        self.penalty = zones.total(use * penalty) / zones.total(use)  # [zone]

        # The demand that each morning's stock must meet before the next van, [shelf, group, day].
        day = np.broadcast_to(np.arange(night.days), (night.shape[0], 1, night.days))
        cover = np.where(zones.is_depot[:, None], 1, zones.cover)[:, None]
        self.covered = np.subtract(night.demand_before(day + cover), night.demand_before(day))

    def noise(self, early_variance: Floats) -> Floats:
        """The variance of each morning's stock, as seen from the last order that can change it.

        `early_variance` is [zone, group, day], for the days up to the longest lead time. The result is
        [zone, set, step]. A surprise is answered by the share a = s² / (s² + σ²) on each day that donors
        can come, where s is the spare capacity and σ² the variance of a day's demand.
        """
        night, zones = self._night, self._zones
        daily, share = self.donors @ self.variance, self.donors @ night.mix
        room = self.donors @ zones.supply_room
        usual_room, demand, usual_variance = (
            by_day[..., :SHORTEST_PLAN_DAYS].mean(axis=-1, keepdims=True) + TINY
            for by_day in (room, self.patients @ self.mean, daily)
        )
        spare = np.maximum(usual_room - demand, 0)
        answered = spare**2 / (spare**2 + T.get("sig", 1) * usual_variance) * np.minimum(room / demand, 1)
        answered = np.maximum(
            answered * share[:, None] ** T.get("ans", 0.5), self._is_own[:, None] * 0.1 * (room > 0)
        )
        total = self.mean.sum(axis=1)[:, :SHORTEST_PLAN_DAYS].mean(axis=1, keepdims=True)
        from_mix = total * share * (1 - share)  # [zone, set]: which groups a day's donors turn out to be
        unanswered = np.zeros(daily.shape)
        for day in range(1, night.days):
            before = unanswered[..., day - 1] + daily[..., day - 1] + from_mix
            unanswered[..., day] = (1 - answered[..., day]) * before
        days, lead = np.arange(night.days), zones.lead[:, None, None]
        ordered = np.broadcast_to(np.maximum(days - lead, 0), daily.shape)
        running = daily.cumsum(axis=-1) - daily
        variance = running + np.take_along_axis(unanswered - running, ordered, axis=-1)
        early = early_variance.shape[-1]
        variance[..., :early] = np.where(
            days[:early] <= lead, self.donors @ early_variance, variance[..., :early]
        )
        # The forecast's level may be wrong, day after day. That matters where no spare donors can make it up.
        error = T.get("tau", 0.015) * demand
        drift = error * (2 - spare / (T.get("gate", 4) * error)).clip(0, 1) * ~self._is_own[:, None]
        variance += (drift * np.minimum(days, night.product.shelf_life)) ** 2
        return self._steps.mean(variance + from_mix[..., None] * (days >= lead))

    def curves(self, noise: Floats) -> Curves:
        """With Z the units that hospitals would take and U the noise, n units leave E(Z + U − n)⁺ short."""
        steps, zones = self._steps, self._zones
        taken, usual_mean, usual_variance = self._units_taken()
        mean, variance = (steps.mean(self.patients @ zones.total(moment)) for moment in self.covered)
        stretch = np.sqrt(variance / (usual_variance[..., None] + TINY))[..., None]
        taken = (
            np.maximum(mean[..., None] + (taken - usual_mean[..., None])[:, :, None] * stretch, 0)
            * (taken > 0)[:, :, None]
        )
        daily = steps.mean(self.patients @ self.mean)
        deviation = np.sqrt(noise)
        skew = (
            (2 * variance / (mean + TINY) - 1) / (deviation + TINY) * T.get("skew", 1)
        )  # a negative binomial's

        is_fine = (steps.first >= zones.lead.min()) & (steps.first <= zones.lead.max() + T.get("fine", 0))
        width, slope = np.zeros((2, *mean.shape, len(_FINE)))
        for chosen, corners in ((is_fine, _FINE), (~is_fine, _COARSE)):
            pieces = _pieces(
                taken[:, :, chosen], deviation[..., chosen], skew[..., chosen], daily[..., chosen], corners
            )
            width[:, :, chosen, : len(corners)], slope[:, :, chosen, : len(corners)] = pieces
        return Curves(width, slope)

    def _units_taken(self) -> tuple[Floats, Floats, Floats]:
        """[zone, set, level]: how many units are worth each level on an average day; and that day's demand.

        A hospital's n-th unit is worth P(demand until the next van ≥ n), less its risk of expiring there.
        """
        night, zones, product = self._night, self._zones, self._night.product
        shelf = zones.member_shelf
        travel = np.where(zones.is_depot, 0, zones.travel_days)[shelf]
        cover = np.where(zones.is_depot, 1, zones.cover[:, :SHORTEST_PLAN_DAYS].mean(axis=1))[shelf]
        gap = np.maximum(2 * (cover - travel) - 1, 1)[:, None, None]  # days between vans
        rates = night.rate[shelf], night.rate_variance[shelf]
        # The day on which today's collection arrives matters most. It is the pattern, unless very quiet.
        arrives = zones.lead[zones.member_zone]
        then = night.mean[shelf, :, arrives], night.variance[shelf, :, arrives]
        pattern = np.where(then[0] >= rates[0] / 3, then, rates)
        mean, variance = (pattern @ self.patients.T)[..., None] * (travel[:, None, None] + gap)
        spread = np.sqrt(variance) + np.maximum(_DEVIATIONS, 0) / 7 * variance / (mean + TINY)
        ahead = rising_whole(mean + _DEVIATIONS * spread)  # [member, set, point]: the units ahead of this one
        worth = Counts(mean, variance).above(ahead) / gap

        life = np.maximum(product.shelf_life + 1 - zones.lead[zones.member_zone] - travel, 1)[:, None, None]
        expires = 1 - Counts(*((rate @ self.donors.T)[..., None] * life for rate in rates)).above(ahead)
        loss = np.full(len(shelf), zones.unit_cost + product.expiry_cost)
        way_back = zones.way_back[shelf]
        rescue = np.append(zones.lane_extra_cost, np.inf)[way_back] + T.get("resc", 0.2) * loss
        # The zone's own expiry is counted elsewhere, and a hospital that is the whole zone adds none.
        use = night.rate.sum(axis=1)
        loss = np.minimum(loss, rescue) * (
            1 - use[shelf] / (zones.total(use)[zones.member_zone] + TINY)
        ).clip(0)
        substitution = product.substitution_penalty + T.get("subx", 0.25) * zones.cost_scale
        saved = np.where(self._is_own, substitution, self.penalty[zones.member_zone, None] + TINY)
        worth -= (
            (loss[:, None] / saved)[..., None] * expires / days_on_shelf(expires, life) * T.get("rent", 1)
        )

        log_worth = np.log(np.maximum(np.minimum.accumulate(worth, axis=-1), 1e-7))
        # Between two points, a unit's worth is taken to fall geometrically.
        fall = np.maximum(-np.diff(log_worth), TINY)[..., None]
        part = np.clip((log_worth[..., :-1, None] - np.log(_LEVELS)) / fall, 0, 1)
        between = np.floor(part * np.diff(ahead)[..., None] + TINY).sum(axis=-2)
        units = np.where(log_worth[..., :1] > np.log(_LEVELS), ahead[..., :1] + 1 + between, ahead[..., :1])
        # A surprise falls on the busy hospitals: a quiet one keeps its usual stock, less its own use.
        usual = (
            product.holding_cost + T.get("us", 0.2) * (zones.unit_cost + product.expiry_cost) / life[..., 0]
        ) / saved
        kept = np.take_along_axis(
            units, np.searchsorted(-_LEVELS, -usual).clip(0, len(_LEVELS) - 1)[..., None], axis=-1
        )
        kept -= (rates[0] @ self.donors.T * (1 + T.get("shed", 1) * arrives[:, None]))[..., None]
        is_pool = np.arange(len(self.donors))[:, None] >= night.shape[1]
        units = np.maximum(
            units,
            kept * is_pool * ((way_back == NONE) & ~zones.is_depot[shelf])[:, None, None] * T.get("imb", 1),
        )
        average = (cover / (travel + gap[:, 0, 0]))[:, None]  # between two vans, less is left to cover
        total = zones.member_total
        return total(units), total(mean[..., 0] * average), total(variance[..., 0] * average)


def _excess(lack: Floats, deviation: Floats, skew: Floats) -> Floats:
    """E(lack + U)⁺, where U is a lognormal that is shifted to the mean 0. This is Black's formula."""
    shape = np.clip(skew, 0.01, 1.5) / 3
    forward = np.maximum(deviation, 1e-3) / np.sqrt(np.expm1(shape**2))
    strike = forward - lack
    distance = np.log(forward / np.maximum(strike, TINY**2)) / shape + shape / 2
    excess: Floats = forward * ndtr(distance) - strike * ndtr(distance - shape)
    return excess


def _pieces(
    taken: Floats, deviation: Floats, skew: Floats, daily: Floats, corners: np.ndarray
) -> tuple[Floats, Floats]:
    """Widths and slopes, [..., piece], from `taken`, which is [..., level]."""
    middle = taken[..., np.argmax(_LEVELS < 0.5), None]
    normal = -ndtri(_LEVELS[corners])
    knots = middle + np.sign(normal) * np.hypot(taken[..., corners] - middle, deviation[..., None] * normal)
    knots = np.maximum.accumulate(np.maximum(knots, 0), axis=-1)
    knots = np.concatenate([np.zeros_like(middle), knots], axis=-1)
    shortfall = (
        _excess(taken[..., None, :] - knots[..., None], deviation[..., None, None], skew[..., None, None])
        @ _WEIGHTS
    )
    # Demand that is not met is lost, so an empty shelf leaves one day's demand short, and no more. What the
    # hospitals would take no unit for stays short whatever the stock.
    most = np.minimum(taken @ _WEIGHTS, daily)[..., None]
    saved = np.maximum(most - shortfall, 0)
    steepest = (saved / np.maximum(knots, TINY))[..., 1:].clip(0, 1)
    saved = np.maximum(
        saved,
        knots
        * np.append(
            steepest[..., :1], np.maximum.accumulate(steepest[..., ::-1], axis=-1)[..., ::-1], axis=-1
        ),
    )
    width = np.diff(knots)
    slope = np.diff(saved) / np.maximum(width, TINY)
    return np.where((slope > 1e-6) & (width > 1e-6), width, 0), slope
