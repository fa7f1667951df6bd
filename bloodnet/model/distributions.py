"""Demand distributions. One object holds all the demand points of its kind, as arrays."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy  # which imports scipy.special on first use: reading a region does not need it

from bloodnet.model.arrays import Floats

# An unbounded distribution is cut off where P(d > v) falls to this, which is lost in rounding.
NEGLIGIBLE = 1e-18


class DemandParameters(NamedTuple):
    """What defines the demand of some demand points. Each distribution takes what it needs."""

    low: Floats
    high: Floats
    samples: Sequence[Floats]
    mean: Floats  # NaN where the sample's mean is to be used
    variance: Floats


class Distribution(ABC):
    """A demand d ≥ 0. Each method takes a supply v ≥ 0 for each demand point, along the last axis.

    E is the expected value, and x⁺ is max(x, 0).
    """

    mean: Floats
    breakpoints: Floats  # [breakpoint, demand point]: the supplies, in order, where P(d > v) jumps or bends
    smooth = True  # False where P(d > v) is linear between its breakpoints

    @abstractmethod
    def __init__(self, given: DemandParameters) -> None: ...

    @abstractmethod
    def survival(self, supply: Floats) -> Floats:
        """P(d > v)."""

    @abstractmethod
    def inverse_survival(self, chance: Floats) -> Floats:
        """The least v with P(d > v) ≤ chance, for a chance in [0, 1)."""

    @abstractmethod
    def shortage(self, supply: Floats) -> Floats:
        """The expected shortage, E(d − v)⁺."""

    def surplus(self, supply: Floats) -> Floats:
        """The expected surplus, E(v − d)⁺ = v − E d + E(d − v)⁺."""
        return np.maximum(supply - self.mean + self.shortage(supply), 0.0)

    def survival_between(self, knots: Floats) -> tuple[Floats, Floats]:
        """P(d > v) just after each row of knots, and just before the next."""
        chance = self.survival(knots)
        return chance[:-1], chance[1:]


class Uniform(Distribution):
    """Equally likely anywhere from low to high; a known demand where the two are equal. Between them:

        P(d > v) = (high − v) / (high − low)
        E(d − v)⁺ = (high − v)² / 2(high − low)
        E(v − d)⁺ = (v − low)² / 2(high − low)

    >>> blank = np.array([np.nan])
    >>> demand = Uniform(DemandParameters(np.array([10.0]), np.array([30.0]), [], blank, blank))
    >>> demand.survival(np.array([25.0])).item(), demand.shortage(np.array([25.0])).item()
    (0.25, 0.625)
    """

    smooth = False

    def __init__(self, given: DemandParameters) -> None:
        self.low, self.high = given.low, given.high
        self.mean = (self.low + self.high) / 2
        self.breakpoints = np.array([np.zeros(len(self.low)), self.low, self.high])
        self._range = np.maximum(self.high - self.low, 1e-200)

    def survival(self, supply: Floats) -> Floats:
        return np.minimum(np.maximum(self.high - supply, 0.0) / self._range, 1.0)

    def inverse_survival(self, chance: Floats) -> Floats:
        return self.high - chance * (self.high - self.low)

    def shortage(self, supply: Floats) -> Floats:
        within = self.high - np.minimum(np.maximum(supply, self.low), self.high)
        shortage: Floats = within * within / (2 * self._range) + np.maximum(self.low - supply, 0.0)
        return shortage

    def surplus(self, supply: Floats) -> Floats:
        within = np.minimum(np.maximum(supply, self.low), self.high) - self.low
        surplus: Floats = within * within / (2 * self._range) + np.maximum(supply - self.high, 0.0)
        return surplus

    def survival_between(self, knots: Floats) -> tuple[Floats, Floats]:
        after, before = np.ones((2, 2, len(self.low)))
        before[1] = 0.0
        return after, before


class Normal(Distribution):
    """Normal, with the mean m and the standard deviation σ. A negative draw counts as 0.

        P(d > v) = Φ(−z),  where z = (v − m) / σ
        E(d − v)⁺ = σ·(φ(z) − z·Φ(−z))

    φ and Φ are the density and the distribution function of the standard normal.
    """

    def __init__(self, given: DemandParameters) -> None:
        self._center, self._deviation = _moments(given)
        zeros = np.zeros(len(self._center))
        self.mean = self.shortage(zeros)
        self.breakpoints = np.array([zeros, self.inverse_survival(zeros)])

    def survival(self, supply: Floats) -> Floats:
        return scipy.special.ndtr((self._center - supply) / self._deviation)

    def inverse_survival(self, chance: Floats) -> Floats:
        return np.maximum(
            self._center - self._deviation * scipy.special.ndtri(np.maximum(chance, NEGLIGIBLE)), 0.0
        )

    def shortage(self, supply: Floats) -> Floats:
        return self._expected_beyond(supply - self._center)

    def surplus(self, supply: Floats) -> Floats:
        return np.maximum(
            self._expected_beyond(self._center - supply) - self._expected_beyond(self._center), 0.0
        )

    def _expected_beyond(self, margin: Floats) -> Floats:
        """The loss function E(x − m − margin)⁺ of the untruncated normal x."""
        z = margin / self._deviation
        beyond: Floats = self._deviation * (
            np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * scipy.special.ndtr(-z)
        )
        return np.maximum(beyond, 0.0)


class Gamma(Distribution):
    """Gamma, with the mean m and the standard deviation σ: its shape is k = m²/σ², and its scale s = σ²/m.

        P(d > v) = Q(k, v/s)
        E(d − v)⁺ = m·Q(k + 1, v/s) − v·Q(k, v/s)

    Q is the regularized upper incomplete gamma function.
    """

    def __init__(self, given: DemandParameters) -> None:
        self.mean, deviation = _moments(given)
        self._shape, self._scale = (self.mean / deviation) ** 2, deviation**2 / self.mean
        zeros = np.zeros(len(self.mean))
        self.breakpoints = np.array([zeros, self.inverse_survival(zeros)])

    def survival(self, supply: Floats) -> Floats:
        return scipy.special.gammaincc(self._shape, supply / self._scale)

    def inverse_survival(self, chance: Floats) -> Floats:
        supply: Floats = self._scale * scipy.special.gammainccinv(self._shape, np.maximum(chance, NEGLIGIBLE))
        return supply

    def shortage(self, supply: Floats) -> Floats:
        above = self.mean * scipy.special.gammaincc(self._shape + 1, supply / self._scale)
        return np.maximum(above - supply * self.survival(supply), 0.0)

    def surplus(self, supply: Floats) -> Floats:
        below = self.mean * scipy.special.gammainc(self._shape + 1, supply / self._scale)
        surplus: Floats = np.maximum(
            supply * scipy.special.gammainc(self._shape, supply / self._scale) - below, 0.0
        )
        return surplus


class Empirical(Distribution):
    """Each of the sample's n values d_i, with equal chance.

    P(d > v) = (how many d_i are above v) / n, and E(d − v)⁺ = Σ (d_i − v)⁺ / n.
    """

    smooth = False

    def __init__(self, given: DemandParameters) -> None:
        samples = given.samples
        self._count = np.array([len(sample) for sample in samples])
        rank = np.arange(self._count.max())[:, None]
        # Shorter samples are padded with their last value, which no average counts.
        first = np.cumsum(self._count) - self._count
        self._values = np.concatenate(samples)[first + np.minimum(rank, self._count - 1)]
        self._observed = rank < self._count
        self.mean = self._average(self._values)
        self.breakpoints = np.vstack([np.zeros(len(samples)), self._values])

    def survival(self, supply: Floats) -> Floats:
        return self._average((self._values > supply).astype(float))

    def inverse_survival(self, chance: Floats) -> Floats:
        rank = self._count - 1 - np.floor(chance * self._count * (1 + 1e-15)).astype(np.intp)
        supply: Floats = self._values[np.maximum(rank, 0), np.arange(len(rank))]
        return supply

    def shortage(self, supply: Floats) -> Floats:
        return self._average(np.maximum(self._values - supply, 0.0))

    def surplus(self, supply: Floats) -> Floats:
        return self._average(np.maximum(supply - self._values, 0.0))

    def survival_between(self, knots: Floats) -> tuple[Floats, Floats]:
        chance = np.maximum(self._count - np.arange(len(self._values))[:, None], 0) / self._count
        return chance, chance

    def _average(self, values: Floats) -> Floats:
        average: Floats = values.sum(axis=0, where=self._observed) / self._count
        return average


DISTRIBUTIONS: dict[str, type[Distribution]] = {
    "uniform": Uniform,
    "normal": Normal,
    "gamma": Gamma,
    "empirical": Empirical,
}


def _moments(given: DemandParameters) -> tuple[Floats, Floats]:
    """The mean and the standard deviation: those given, or else the sample's, with n − 1."""
    count = np.array([len(sample) for sample in given.samples])
    point, values = np.repeat(np.arange(len(count)), count), np.concatenate(given.samples)
    mean = np.bincount(point, values, len(count)) / np.maximum(count, 1)
    variance = np.bincount(point, (values - mean[point]) ** 2, len(count)) / np.maximum(count - 1, 1)
    sampled = np.isnan(given.mean)
    return np.where(sampled, mean, given.mean), np.sqrt(np.where(sampled, variance, given.variance))
