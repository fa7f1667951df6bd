"""Random demand in whole units, known by its mean and variance; and the outdating that it leaves."""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.planner.params import (
    LEAST_DISPERSION,
    MOST_DISPERSION,
    QUANTILE_GRID,
    TAIL_DEVIATIONS,
    TINY,
)


class NegativeBinomial:
    """X = s + N, where N is negative binomial. The shift s is 0 unless the variance is below the mean.

    >>> NegativeBinomial(np.array([4.0, 4.0]), np.array([0.0, 8.0])).survival(np.array(3.0)).round(2).tolist()
    [1.0, 0.5]
    """

    def __init__(self, mean: Floats, variance: Floats) -> None:
        self.mean = mean
        self._shift = np.floor(np.maximum(mean - variance, 0) + TINY)
        self._random_mean = np.maximum(mean - self._shift, TINY)
        dispersion = np.clip(variance / self._random_mean, LEAST_DISPERSION, MOST_DISPERSION)
        self._size, self._chance = self._random_mean / (dispersion - 1), 1 - 1 / dispersion

    def survival(self, units: Floats) -> Floats:
        """P(X > units), smooth between whole numbers."""
        return self._tail(units - self._shift, 0)

    def loss(self, units: Floats) -> tuple[Floats, Floats]:
        """The loss function E(X − units)⁺, and the second moment E((X − units)⁺)².

        E[N; N > k] = m·P(N′ > k − 1) and E[N(N − 1); N > k] = m²(1 + 1/r)·P(N″ > k − 2), at k = ⌊units − s⌋.
        N has the mean m and the size r, and N′ and N″ have the sizes r + 1 and r + 2.
        """
        level = units - self._shift
        whole = np.floor(level)
        chance, first = self._tail(whole, 0), self._random_mean * self._tail(whole - 1, 1)
        second = first + self._random_mean**2 * (1 + 1 / self._size) * self._tail(whole - 2, 2)
        return np.maximum(first - level * chance, 0), second - 2 * level * first + level**2 * chance

    def mean_loss(self, units: Floats) -> Floats:
        """The first of `loss` alone, which is quicker."""
        level = units - self._shift
        whole = np.floor(level)
        return np.maximum(self._random_mean * self._tail(whole - 1, 1) - level * self._tail(whole, 0), 0)

    def quantiles(self, levels: Floats) -> Floats:
        """[..., level]: the least x with P(X ≤ x) ≥ each level. X's last axis must have the length 1."""
        stretch = np.maximum(QUANTILE_GRID, 0) / TAIL_DEVIATIONS / (1 - self._chance)
        spread = np.sqrt(self._random_mean / (1 - self._chance)) + stretch
        points = distinct_integers(self.mean + QUANTILE_GRID * spread)
        below = np.concatenate([0 * self.mean, 1 - self.survival(points)], axis=-1)
        points = np.concatenate([points[..., :1] - 1, points], axis=-1)
        # One call serves all the rows, once each has its own stretch of the axis.
        row = 2.0 * np.arange(self.mean.size).reshape(self.mean.shape)
        below[..., -1] = 1
        found: Floats = np.ceil(np.interp(levels + row, (below + row).ravel(), points.ravel()))
        return found

    def _tail(self, units: Floats, added_size: int) -> Floats:
        chance = betainc(np.maximum(units + 1, TINY), self._size + added_size, self._chance)
        return np.where(units <= -1, 1.0, chance)


def sample_scenarios(mean: Floats, variance: Floats, count: int, seed: int = 0) -> Ints:
    """A Latin hypercube sample, [shelf, scenario, group], from moments that are [shelf, group].

    Each scenario takes a different slice of each group's distribution. The seed is fixed, so the same moments
    always give the same scenarios.
    """
    random, groups = np.random.default_rng(seed), mean.shape[1]
    levels = (np.arange(count) + random.random((groups, count))) / count
    units = NegativeBinomial(mean[..., None], variance[..., None]).quantiles(levels).astype(int)
    shuffled = [units[:, group, random.permutation(count)] for group in range(groups)]
    return np.stack(shuffled).transpose(1, 2, 0)


class Outdating(NamedTuple):
    """Each is [..., period]."""

    expired: Floats
    # The demand so far that older units have not met, and that is left for this period's and later ones.
    demand_mean: Floats
    demand_variance: Floats


def project_outdating(due: Floats, mean: Floats, variance: Floats, usable: Floats | None = None) -> Outdating:
    """The expected outdating on a shelf that issues its oldest units first. All are [..., period].

    X, the demand that has reached the units not yet due, follows X ← (min(X + D, usable) − due)⁺, and
    (due − X − D)⁺ units expire. Here D is a period's demand, `due` units expire at its end, and `usable`
    units have arrived and were not due before it. Only X's mean and variance are carried forward.

    >>> due, demand = np.array([[5.0, 4.0]]), np.full((1, 2), 3.0)
    >>> project_outdating(due, demand, 0 * demand).expired.round(2).tolist()
    [[2.0, 1.0]]
    """
    result = Outdating(*np.zeros((3, *due.shape)))
    carried_mean, carried_variance = np.zeros((2, *due.shape[:-1]))
    for period in range(due.shape[-1]):
        carried_mean = result.demand_mean[..., period] = carried_mean + mean[..., period]
        carried_variance = result.demand_variance[..., period] = carried_variance + variance[..., period]
        is_limited = usable is not None and period < usable.shape[-1]
        changes = (due[..., period] > 0) | is_limited
        if not changes.any():
            continue
        demand = NegativeBinomial(carried_mean[changes], carried_variance[changes])
        due_now = due[changes, period]
        first, second = demand.loss(due_now)
        result.expired[changes, period] = np.clip(due_now - demand.mean + first, 0, due_now)
        if usable is not None and is_limited:
            unmet, unmet_squared = demand.loss(usable[changes, period])
            first = np.maximum(first - unmet, 0)
            second = second - unmet_squared - 2 * (usable[changes, period] - due_now) * unmet
        carried_mean[changes], carried_variance[changes] = first, np.maximum(second - first**2, 0)
    return result


def days_on_shelf(expires: Floats, life: Floats | Ints) -> Floats:
    """How long a unit is expected to stay, if it has `life` days left and this chance of expiring.

    With the same chance q of staying each day, P = q^life, and the stay is (1 − P) / (1 − q).

    >>> days_on_shelf(np.array([0.0, 0.25, 1.0]), np.array(2.0)).round(2).tolist()
    [1.0, 1.5, 2.0]
    """
    chance = np.clip(expires, 1e-30, 1 - TINY)
    stay: Floats = (1 - chance) / (1 - chance ** (1 / life))
    return stay


def breakpoints(mean: Floats, variance: Floats, grid: tuple[float, ...]) -> Floats:
    """[..., point]: mean + grid × σ. The high ones reach further, for a negative binomial's long tail."""
    deviations = np.array(grid)
    spread = np.sqrt(variance) + np.maximum(deviations, 0) / TAIL_DEVIATIONS * variance / (mean + TINY)
    points: Floats = mean + deviations * spread
    return points


def distinct_integers(points: Floats) -> Floats:
    """Whole numbers from 0 up, near these, each at least 1 above the one before it on the last axis.

    >>> distinct_integers(np.array([-2.0, 0.2, 0.4, 5.6])).tolist()
    [0.0, 1.0, 2.0, 6.0]
    """
    rank = np.arange(points.shape[-1])
    rising: Floats = np.maximum.accumulate(np.maximum(np.round(points) - rank, 0), axis=-1) + rank
    return rising


def units_ahead(points: Floats) -> Floats:
    """For each segment between two points of a queue, the units ahead of the one in its middle."""
    ahead: Floats = (points[..., 1:] + points[..., :-1] - 1) / 2
    return ahead
