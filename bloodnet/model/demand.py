"""The table of demand points, and their expected shortage and surplus penalties at a given supply."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from bloodnet.model.arrays import Floats, Ints, NetworkTable, Texts
from bloodnet.model.distributions import DISTRIBUTIONS, DemandParameters, Distribution


@dataclass(frozen=True, eq=False)
class DemandPoints(NetworkTable):
    """Penalties and demand, with `demand_scale` already applied.

    A uniform demand lies in [low, high], and low = high is a known demand. Any other distribution is
    defined by its sorted `sample` of at least two distinct values, and low and high are the sample's ends.
    A normal or gamma demand may instead have a `mean` and a `variance`, and then has no sample.
    """

    column_names: ClassVar = {name: f"demand_{name}" for name in ("low", "high", "mean", "variance")}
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

    def parameters(self, members: Ints | slice) -> DemandParameters:
        samples = self.sample[members] if isinstance(members, slice) else [self.sample[k] for k in members]
        return DemandParameters(
            self.low[members], self.high[members], samples, self.mean[members], self.variance[members]
        )


class Demand:
    """The demand d at every demand point. Methods take and return one value per demand point.

    v is a supply, λ⁻ the shortage penalty and λ⁺ the surplus penalty.

    Attributes:
        mean: E d.
        by_distribution: For each distribution in use, its demand points' positions and their `Distribution`.
        maximum: The highest possible demand. No plan gains by supplying more.
        target_supply: The least v with P(d ≤ v) ≥ the service level; 0 where there is no service level.
        required: The supply that must be delivered whatever it costs. It is 0 except after `with_required`.
        highest_saving: The most that one unit saves anywhere, and so the highest useful price.
    """

    def __init__(self, points: DemandPoints) -> None:
        self.shortage_penalty, self.surplus_penalty = points.shortage_penalty, points.surplus_penalty
        self._both_penalties = self.shortage_penalty + self.surplus_penalty
        self.by_distribution: list[tuple[Ints | slice, Distribution]] = []
        names = sorted(set(points.distribution.tolist()))
        for name in names:
            members = slice(None) if len(names) == 1 else np.flatnonzero(points.distribution == name)
            self.by_distribution.append((members, DISTRIBUTIONS[name](points.parameters(members))))
        self.mean = self._gather(lambda group, _: group.mean)
        self.maximum = self._gather(lambda group, _: group.breakpoints[-1])
        self.target_supply = self.required = np.zeros(len(self.mean))
        self.highest_saving = float(self.shortage_penalty.max(initial=0.0))
        has_level = points.service_level > 0
        self.has_service_levels = bool(has_level.any())
        if self.has_service_levels:
            # Rounded, as 1 − 0.9 is a little under 0.1, which would ask for one observed demand more.
            chance = np.where(has_level, np.minimum((1 - points.service_level).round(15), 1 - 1e-15), 0.0)
            self.target_supply = self._inverse_survival(chance) * has_level

    def with_required(self, required: Floats, reward: float) -> Demand:
        """The same demand, where each unit up to `required` saves `reward`, which is above every penalty.

        Only `best_supply` and the solver's pieces see the reward. It is in no penalty and no plan's cost.
        """
        changed = copy.copy(self)
        changed.required, changed.highest_saving = required, reward
        return changed

    def survival(self, supply: Floats) -> Floats:
        """P(demand > supply)."""
        return self._gather(lambda group, members: group.survival(supply[members]))

    def shortage(self, supply: Floats) -> Floats:
        """E(d − v)⁺."""
        return self._gather(lambda group, members: group.shortage(supply[members]))

    def surplus(self, supply: Floats) -> Floats:
        """E(v − d)⁺."""
        return self._gather(lambda group, members: group.surplus(supply[members]))

    def penalty(self, supply: Floats) -> Floats:
        """λ⁻ E(d − v)⁺ + λ⁺ E(v − d)⁺."""
        return self.shortage_penalty * self.shortage(supply) + self.surplus_penalty * self.surplus(supply)

    def marginal_saving(self, supply: Floats) -> Floats:
        """The expected penalty that one more unit saves: λ⁻ P(d > v) − λ⁺ P(d ≤ v)."""
        return self.saving_at_survival(self.survival(supply), slice(None))

    def saving_at_survival(self, chance: Floats, members: Ints | slice) -> Floats:
        """The marginal saving where P(d > v) = chance: λ⁻·chance − λ⁺·(1 − chance)."""
        return self.shortage_penalty[members] * chance - self.surplus_penalty[members] * (1 - chance)

    def best_supply(self, price: Floats) -> Floats:
        """The least supply that minimizes penalty + price·supply, for prices ≥ 0.

        This is the newsvendor quantity, the least v with P(d > v) ≤ (price + λ⁺) / (λ⁻ + λ⁺), raised to
        `required` where that is more.
        """
        wanted = price < self.shortage_penalty
        chance = np.divide(
            price + self.surplus_penalty, self._both_penalties, np.zeros(len(price)), where=wanted
        )
        best = self._inverse_survival(chance) * wanted
        return (
            np.maximum(best, self.required * (price < self.highest_saving))
            if self.has_service_levels
            else best
        )

    def distance_to_breakpoint(self, supply: Floats) -> Floats:
        """How far each supply is from the nearest one at which the marginal saving jumps or bends."""
        nearest = self._gather(lambda group, members: np.abs(group.breakpoints - supply[members]).min(axis=0))
        return np.minimum(nearest, np.abs(self.required - supply))

    def _inverse_survival(self, chance: Floats) -> Floats:
        return self._gather(lambda group, members: group.inverse_survival(chance[members]))

    def _gather(self, compute: Callable[[Distribution, Ints | slice], Floats]) -> Floats:
        """Call `compute` for each distribution, and put the results in the demand points' order."""
        results = np.empty(len(self.shortage_penalty))
        for members, group in self.by_distribution:
            results[members] = compute(group, members)
        return results
