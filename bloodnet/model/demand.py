"""All the demand points of a network, whatever their distributions, with their penalties."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from bloodnet.model.arrays import Floats, Ints, Texts
from bloodnet.model.distributions import DISTRIBUTIONS, Distribution, Parameters
from bloodnet.model.table import NetworkTable


@dataclass(frozen=True, eq=False)
class DemandPoints(NetworkTable):
    """Penalties and demand, with `demand_scale` already applied.

    A uniform demand lies in [low, high], and low = high is a known demand. Any other distribution is
    defined by its sorted `sample` of at least two distinct values, and low and high are the sample's ends.
    A normal or gamma demand may instead have a `mean` and a `variance`, and then has no sample.
    """

    file_names: ClassVar = {name: f"demand_{name}" for name in ("low", "high", "mean", "variance")}
    facility_fields = ("facility",)

    facility: Ints
    shortage_penalty: Floats
    surplus_penalty: Floats
    distribution: Texts
    low: Floats
    high: Floats
    sample: tuple[Floats, ...]  # empty arrays where there is none
    observations: Ints  # how many periods were fitted; 0 where the demand was typed
    service_level: Floats  # NaN where there is none
    mean: Floats  # NaN where there is none
    variance: Floats

    @cached_property
    def demand(self) -> Demand:
        return Demand(self)

    def parameters(self, members: Ints | slice) -> Parameters:
        samples = self.sample[members] if isinstance(members, slice) else [self.sample[k] for k in members]
        return Parameters(
            self.low[members], self.high[members], samples, self.mean[members], self.variance[members]
        )


class Demand:
    """Each method takes and gives one value a demand point."""

    def __init__(self, points: DemandPoints) -> None:
        self.shortage_penalty, self.surplus_penalty = points.shortage_penalty, points.surplus_penalty
        self._both_penalties = self.shortage_penalty + self.surplus_penalty
        self.by_distribution: list[tuple[Ints | slice, Distribution]] = []
        names = sorted(set(points.distribution.tolist()))
        for name in names:
            members = slice(None) if len(names) == 1 else np.flatnonzero(points.distribution == name)
            self.by_distribution.append((members, DISTRIBUTIONS[name](points.parameters(members))))
        self.mean = self._gather(lambda group, _: group.mean)
        self.most = self._gather(lambda group, _: group.corners[-1])  # no plan gains by supplying more

    def exceeds(self, supply: Floats) -> Floats:
        """P(demand > supply)."""
        return self._gather(lambda group, members: group.exceeds(supply[members]))

    def shortage(self, supply: Floats) -> Floats:
        return self._gather(lambda group, members: group.shortage(supply[members]))

    def surplus(self, supply: Floats) -> Floats:
        return self._gather(lambda group, members: group.surplus(supply[members]))

    def penalty(self, supply: Floats) -> Floats:
        """λ⁻ E(d − v)⁺ + λ⁺ E(v − d)⁺."""
        return self.shortage_penalty * self.shortage(supply) + self.surplus_penalty * self.surplus(supply)

    def marginal_saving(self, supply: Floats) -> Floats:
        """The expected penalty that one more unit saves."""
        return self.saving_at_chance(self.exceeds(supply), slice(None))

    def saving_at_chance(self, chance: Floats, members: Ints | slice) -> Floats:
        """The same, for a unit that is used with this chance: λ⁻ P(d > v) − λ⁺ P(d ≤ v)."""
        return self.shortage_penalty[members] * chance - self.surplus_penalty[members] * (1 - chance)

    def best_supply(self, price: Floats) -> Floats:
        """The least supply that minimizes penalty + price × supply, for prices ≥ 0."""
        wanted = price < self.shortage_penalty
        chance = np.divide(
            price + self.surplus_penalty, self._both_penalties, np.zeros(len(price)), where=wanted
        )
        return self._gather(lambda group, members: group.covering(chance[members])) * wanted

    def distance_to_corner(self, supply: Floats) -> Floats:
        return self._gather(lambda group, members: np.abs(group.corners - supply[members]).min(axis=0))

    def _gather(self, ask: Callable[[Distribution, Ints | slice], Floats]) -> Floats:
        answers = np.empty(len(self.shortage_penalty))
        for members, group in self.by_distribution:
            answers[members] = ask(group, members)
        return answers
