"""The links of a network."""

from dataclasses import dataclass
from typing import ClassVar

from bloodnet.model.arrays import Floats, Ints, Texts
from bloodnet.model.table import NetworkTable


@dataclass(frozen=True, eq=False)
class Links(NetworkTable):
    file_names: ClassVar = {"id": "link", "tail": "from", "head": "to"}
    facility_fields = ("tail", "head")
    stock_fields = ("days", "weekdays", "blood_group")

    id: Texts
    tail: Ints
    head: Ints
    multiplier: Floats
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

    def price_difference(self, price: Floats) -> Floats:
        """α_a π_head − π_tail: what a unit that enters each link is worth at its head, less at its tail."""
        return self.multiplier * price[self.head] - price[self.tail]
