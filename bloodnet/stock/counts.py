"""Random whole numbers of units, known by their mean and variance, and what they leave to expire."""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from bloodnet.model.arrays import Floats, Ints

TINY = 1e-9
LEAST_DISPERSION = 1.01  # variance over mean; a negative binomial needs more than 1
_DEVIATIONS = np.concatenate([[-4.5, -3], np.arange(-2.4, 3.7, 0.4), [4.2, 5, 6, 8]])


class Counts:
    """X = s + N, where N is negative binomial. The sure part s is 0 unless the variance is below the mean.

    >>> Counts(np.array([4.0, 4.0]), np.array([0.0, 8.0])).above(np.array([3.0, 3.0])).round(2).tolist()
    [1.0, 0.5]
    """

    def __init__(self, mean: Floats, variance: Floats) -> None:
        self.mean = mean
        self._sure = np.floor(np.maximum(mean - variance, 0) + TINY)
        self._random = np.maximum(mean - self._sure, TINY)
        dispersion = np.clip(variance / self._random, LEAST_DISPERSION, 1e6)
        self._size, self._odds = self._random / (dispersion - 1), 1 - 1 / dispersion

    def above(self, units: Floats) -> Floats:
        """P(X > units), smooth between whole numbers."""
        return self._tail(units - self._sure, 0)

    def excess(self, units: Floats) -> tuple[Floats, Floats]:
        """E(X − units)⁺ and E((X − units)⁺)².

        E[N; N > k] = m·P(N′ > k − 1) and E[N(N − 1); N > k] = m²(1 + 1/r)·P(N″ > k − 2), at k = ⌊units − s⌋.
        N has the mean m and the size r, and N′ and N″ have the sizes r + 1 and r + 2.
        """
        level = units - self._sure
        whole = np.floor(level)
        chance, first = self._tail(whole, 0), self._random * self._tail(whole - 1, 1)
        second = first + self._random**2 * (1 + 1 / self._size) * self._tail(whole - 2, 2)
        return np.maximum(first - level * chance, 0), second - 2 * level * first + level**2 * chance

    def quantiles(self, levels: Floats) -> Floats:
        """[..., level]: the least x with P(X ≤ x) ≥ each level. Its last axis must have the length 1."""
        spread = np.sqrt(self._random / (1 - self._odds)) + np.maximum(_DEVIATIONS, 0) / 7 / (1 - self._odds)
        points = rising_whole(self.mean + _DEVIATIONS * spread)
        below = np.concatenate([0 * self.mean, 1 - self.above(points)], axis=-1)
        points = np.concatenate([points[..., :1] - 1, points], axis=-1)
        # One call serves all the rows, once each has its own stretch of the axis.
        row = 2.0 * np.arange(self.mean.size).reshape(self.mean.shape)
        below[..., -1] = 1
        found: Floats = np.ceil(np.interp(levels + row, (below + row).ravel(), points.ravel()))
        return found

    def _tail(self, units: Floats, added_size: int) -> Floats:
        chance = betainc(np.maximum(units + 1, TINY), self._size + added_size, self._odds)
        return np.where(units <= -1, 1.0, chance)


def versions(mean: Floats, variance: Floats, count: int, seed: int = 0) -> Ints:
    """So many versions of a day, [shelf, version, group], from moments that are [shelf, group].

    Each version takes a different slice of each group's distribution, which is a Latin hypercube. The seed is
    fixed, so the same moments always give the same versions.
    """
    luck, groups = np.random.default_rng(seed), mean.shape[1]
    levels = (np.arange(count) + luck.random((groups, count))) / count
    units = Counts(mean[..., None], variance[..., None]).quantiles(levels).astype(int)
    return np.stack([units[:, group, luck.permutation(count)] for group in range(groups)]).transpose(1, 2, 0)


class RunDown(NamedTuple):
    """Each is [..., period]."""

    expired: Floats
    # The mean and variance of the demand that has reached the units not yet due, by the period's end.
    reach_mean: Floats
    reach_variance: Floats


def run_down(due: Floats, mean: Floats, variance: Floats, usable: Floats | None = None) -> RunDown:
    """Follow a shelf from which the first unit to expire is issued first. All are [..., period].

    X, the demand that has reached the units not yet due, follows X ← (min(X + D, usable) − due)⁺, and
    (due − X − D)⁺ units expire. Here D is a period's demand, `due` units expire at its end, and `usable`
    units have arrived and were not due before it. Only X's mean and variance are carried forward.

    >>> run_down(np.array([[5.0, 4.0]]), np.full((1, 2), 3.0), np.zeros((1, 2))).expired.round(2).tolist()
    [[2.0, 1.0]]
    """
    result = RunDown(*np.zeros((3, *due.shape)))
    carried_mean, carried_variance = np.zeros((2, *due.shape[:-1]))
    for period in range(due.shape[-1]):
        carried_mean = result.reach_mean[..., period] = carried_mean + mean[..., period]
        carried_variance = result.reach_variance[..., period] = carried_variance + variance[..., period]
        falling = due[..., period]
        is_limited = usable is not None and period < usable.shape[-1]
        changes = (falling > 0) | is_limited
        if not changes.any():
            continue
        demand, falling = Counts(carried_mean[changes], carried_variance[changes]), falling[changes]
        first, second = demand.excess(falling)
        result.expired[changes, period] = np.clip(falling - demand.mean + first, 0, falling)
        if usable is not None and is_limited:
            unmet, unmet_squared = demand.excess(usable[changes, period])
            first = np.maximum(first - unmet, 0)
            second = second - unmet_squared - 2 * (usable[changes, period] - falling) * unmet
        carried_mean[changes], carried_variance[changes] = first, np.maximum(second - first**2, 0)
    return result


def days_on_shelf(expires: Floats, life: Floats | Ints) -> Floats:
    """How long a unit is expected to stay, if it has `life` days left and this chance of expiring.

    With the same chance q of staying each day, P = q^life, and the stay is (1 − P) / (1 − q).

    >>> days_on_shelf(np.array([0.0, 0.25, 1.0]), np.array(2.0)).round(2).tolist()
    [1.0, 1.5, 2.0]
    """
    chance = np.clip(expires, 1e-30, 1 - 1e-9)
    stay: Floats = (1 - chance) / (1 - chance ** (1 / life))
    return stay


def rising_whole(positions: Floats) -> Floats:
    """Whole numbers from 0 up, near these, each at least 1 above the one before it on the last axis."""
    rank = np.arange(positions.shape[-1])
    rising: Floats = np.maximum.accumulate(np.maximum(np.round(positions) - rank, 0), axis=-1) + rank
    return rising


def whole_points(mean: Floats, variance: Floats, deviations: Floats) -> Floats:
    """Rising whole numbers at about mean + deviation × σ. The high ones reach further, for the long tail."""
    spread = np.sqrt(variance) + np.maximum(deviations, 0) / 7 * variance / (mean + TINY)
    return rising_whole(mean + deviations * spread)
