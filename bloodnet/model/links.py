"""The table of links, and the cost of each link as a function of its flow f:

    g(f) = operating + discarding + θ × risk

θ is the risk aversion. g is convex, rising, and 0 at f = 0. `LinkCosts` adds it up from a `Quadratic` and
any of the `SMOOTH_CURVES`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from bloodnet.model.arrays import Floats, Ints, NetworkTable, Texts


@dataclass(frozen=True, eq=False)
class Links(NetworkTable):
    column_names: ClassVar = {"id": "link", "tail": "from", "head": "to"}
    facility_fields = ("tail", "head")
    stock_fields = (
        *("days", "weekdays", "blood_group", "fixed_cost", "round", "urgent_cost"),
        *("notice", "multiplier_sd"),
    )

    id: Texts
    tail: Ints
    head: Ints
    multiplier: Floats  # α: the share of the flow that arrives
    capacity: Floats  # infinite where there is no limit
    cost_linear: Floats
    cost_quadratic: Floats
    cost_power: Floats
    cost_exponent: Floats  # 1 where there is no power cost
    discard_per_wasted_unit: Floats
    discard_linear: Floats
    discard_quadratic: Floats
    risk_linear: Floats
    risk_quadratic: Floats
    days: Ints
    weekdays: Texts  # each open day, as in "Mon Wed Fri"; "" is every day
    blood_group: Texts  # "" is the donors' mix
    fixed_cost: Floats  # once on each day that it carries anything, of any product
    round: Texts  # "" is none
    urgent_cost: Floats  # of a unit that is fetched for a patient; 0 where none can be
    notice: Ints  # the days ahead that donors are booked; 0 on a link that leaves no origin
    multiplier_sd: Floats  # the standard deviation of one day's multiplier

    def price_difference(self, price: Floats) -> Floats:
        """α·π_head − π_tail: the value that a unit gains by crossing each link, at the prices π."""
        return self.multiplier * price[self.head] - price[self.tail]


class LinkCosts:
    """The costs of all links. Methods take and return one value per link.

    Attributes:
        base: The linear and quadratic terms of operating cost, discarding and θ × risk, added up.
        discard: The cost of discarding alone.
        risk: The risk alone, before it is multiplied by θ, the risk aversion.
        smooth: The positions of the links whose cost has further terms, which are not quadratic.
        is_linear: For each link, whether its marginal cost is constant.
        is_free: For each link, whether it costs nothing.
    """

    def __init__(self, links: Links, risk_aversion: float) -> None:
        self._capacity = links.capacity
        per_unit = links.cost_linear + links.cost_power * (links.cost_exponent == 1)
        per_wasted_unit = links.discard_per_wasted_unit * (1 - links.multiplier)
        self._operating = Quadratic(per_unit, links.cost_quadratic)
        self.discard = Quadratic(per_wasted_unit + links.discard_linear, links.discard_quadratic)
        self.risk = Quadratic(links.risk_linear, links.risk_quadratic)
        self.base = Quadratic(
            per_unit + self.discard.linear + risk_aversion * links.risk_linear,
            links.cost_quadratic + links.discard_quadratic + risk_aversion * links.risk_quadratic,
        )
        self.smooth: Ints = np.empty(0, np.intp)
        self._curves: list[Curve] = []
        if any(len(curve.links_with(links)) for curve in SMOOTH_CURVES):
            self.smooth = np.unique(np.concatenate([curve.links_with(links) for curve in SMOOTH_CURVES]))
            self._curves = [curve(links, self.smooth) for curve in SMOOTH_CURVES]
        self.is_linear = self.base.quadratic == 0
        self.is_linear[self.smooth] = False
        self.is_free = self.is_linear & (self.base.linear == 0)

    def operating(self, flow: Floats) -> Floats:
        """cost_linear·f + cost_quadratic·f² + cost_power·f^cost_exponent, for the flow f."""
        return self._with_curves(self._operating.value(flow), flow)

    def total(self, flow: Floats) -> Floats:
        """g(f) = operating + discarding + θ × risk."""
        return self._with_curves(self.base.value(flow), flow)

    def marginal(self, flow: Floats) -> Floats:
        """g′(f): the cost of one more unit."""
        marginal = self.base.marginal(flow)
        if self._curves:
            marginal[self.smooth] = self.smooth_marginal(flow[self.smooth])
        return marginal

    def smooth_marginal(self, flow: Floats) -> Floats:
        """The marginal cost of the links in `smooth` alone."""
        marginal = self.base.linear[self.smooth] + 2 * self.base.quadratic[self.smooth] * flow
        for curve in self._curves:
            marginal += curve.marginal(flow)
        return marginal

    def best_flow(self, revenue: Floats) -> Floats:
        """The least flow within capacity that minimizes g(f) − revenue·f; infinite if none does.

        For g(f) = l·f + q·f², it is clip((revenue − l) / 2q, 0, capacity). Smooth curves use bisection.
        """
        profit = np.maximum(revenue - self.base.linear, 0.0)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            best = np.minimum(np.fmax(profit / (2 * self.base.quadratic), 0.0), self._capacity)
            if self._curves:
                best[self.smooth] = self._bisect(revenue[self.smooth], best[self.smooth])
        return best

    def _bisect(self, revenue: Floats, most: Floats) -> Floats:
        # Positive floats sort as their bits do, so bisecting the bits finds any flow to its last digit.
        low, high = np.zeros(len(most), np.int64), np.abs(most).view(np.int64)
        for _ in range(63):
            middle = low + (high - low) // 2
            is_profitable = self.smooth_marginal(middle.view(np.float64)) < revenue
            low, high = np.where(is_profitable, middle, low), np.where(is_profitable, high, middle)
        return np.where(low == 0, 0.0, high.view(np.float64))

    def _with_curves(self, cost: Floats, flow: Floats) -> Floats:
        for curve in self._curves:
            cost[self.smooth] += curve.value(flow[self.smooth])
        return cost


class Curve(Protocol):
    """One term of the cost of some links. Flows run along the last axis."""

    def value(self, flow: Floats) -> Floats: ...

    def marginal(self, flow: Floats) -> Floats: ...


class Quadratic:
    """linear·f + quadratic·f², for the flow f.

    >>> cost = Quadratic(np.array([10.0]), np.array([1.0]))
    >>> cost.value(np.array([3.0])).item(), cost.marginal(np.array([3.0])).item()
    (39.0, 16.0)
    """

    def __init__(self, linear: Floats, quadratic: Floats) -> None:
        self.linear, self.quadratic = linear, quadratic

    def value(self, flow: Floats) -> Floats:
        return (self.linear + self.quadratic * flow) * flow

    def marginal(self, flow: Floats) -> Floats:
        return self.linear + 2 * self.quadratic * flow


class Power:
    """cost_power·f^cost_exponent, with an exponent above 1."""

    def __init__(self, links: Links, members: Ints) -> None:
        self._factor = np.where(links.cost_exponent[members] > 1, links.cost_power[members], 0.0)
        self._exponent = np.where(self._factor > 0, links.cost_exponent[members], 1.0)

    @staticmethod
    def links_with(links: Links) -> Ints:
        return np.flatnonzero((links.cost_power > 0) & (links.cost_exponent > 1))

    def value(self, flow: Floats) -> Floats:
        return self._factor * flow**self._exponent

    def marginal(self, flow: Floats) -> Floats:
        marginal: Floats = self._factor * self._exponent * flow ** (self._exponent - 1)
        return marginal


# The terms of operating cost that no quadratic can express.
SMOOTH_CURVES = (Power,)
