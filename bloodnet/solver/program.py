"""The quadratic program that PIQP and Newton's method both solve."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints, sums_at


class Solution(NamedTuple):
    x: Floats  # the flow on each piece
    price: Floats  # at each node
    converged: bool = False


@dataclass(frozen=True, eq=False)
class Program:
    """Minimize Σ cost·x + slope·x²/2 over 0 ≤ x ≤ width, so that each node is left with `kept`.

    A piece takes x from its tail and gives gain·x to its head. Nodes are the facilities and then the
    ground, whose price is 0 and which need not balance: it stands for all origins and all patients.
    """

    owner: Ints  # a link's position, or the number of links plus a demand point's
    start: Floats  # the owner's flow where the piece begins
    end: Floats
    width: Floats
    cost: Floats
    slope: Floats
    tail: Ints
    head: Ints
    gain: Floats
    kept: Floats
    # The problem's own scale, which stands in where flows or prices are 0.
    least_flow: float
    least_price: float

    @property
    def ground(self) -> int:
        return len(self.kept) - 1

    def arrives(self, x: Floats) -> Floats:
        return sums_at(self.head, self.gain * x, len(self.kept))

    def leaves(self, x: Floats) -> Floats:
        return sums_at(self.tail, x, len(self.kept))

    def reward(self, price: Floats) -> Floats:
        return self.gain * price[self.head] - price[self.tail]

    def profit(self, x: Floats, price: Floats) -> Floats:
        """What one more unit on each piece would earn at these prices."""
        return self.reward(price) - self.cost - self.slope * x

    def flow_scale(self, x: Floats) -> Floats:
        """How much each piece might carry, going by what passes its ends."""
        through = np.maximum(self.leaves(x) + np.abs(self.kept), self.least_flow)
        through[-1] = 0.0
        return np.minimum(np.maximum(through[self.tail], through[self.head] / self.gain), self.end + 1e-150)

    def price_scale(self, price: Floats) -> Floats:
        size = np.abs(price)
        return np.maximum(np.maximum(size[self.tail], self.gain * size[self.head]), self.least_price)

    def only(self, chosen: Flags | Ints) -> Program:
        columns = ("owner", "start", "end", "width", "cost", "slope", "tail", "head", "gain")
        return replace(self, **{name: getattr(self, name)[chosen] for name in columns})
