"""One product's accounts of some simulated days: units, money, and the value of the stock that is left."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Floats, Ints
from bloodnet.model.study import OUTCOMES
from bloodnet.stock.planner.params import TINY
from bloodnet.stock.simulation.inventory import Inventory
from bloodnet.stock.simulation.simulator import DayResult
from bloodnet.stock.sourcing import Suppliers

_COUNTED = (*OUTCOMES, "urgent", "held")


class Accounts:
    """Open them on the first morning, and `enter` each day's result as soon as the day is simulated.

    cost = spent + penalties + stock_used

    stock_used is the fall in the stock's value, at the cost that the `suppliers` give a unit on each shelf.
    Without it, a policy would look cheap for emptying the shelves. Units have a value only as far as the
    region could use them in time, at its usual `use` on that morning: [group], in units a day.
    """

    def __init__(self, inventory: Inventory, suppliers: Suppliers, use: Floats) -> None:
        self._problem, self._inventory, self._suppliers = inventory.first_problem, inventory, suppliers
        self._units, self._value = self._stock(use)
        self._opening = self._units
        self.pays_for_donations = False
        self.days: list[dict[str, Any]] = []
        self._sums = np.zeros((len(_COUNTED), *inventory.on_hand.shape[:2]), int)  # [count, facility, group]

    def enter(self, day: DayResult, use: Floats, donations: Sequence[DayResult] = ()) -> None:
        """`donations` are those that this product pays for."""
        cost, risk_cost = (
            sum(getattr(each, name) for each in (day, *donations)) for name in ("cost", "risk_cost")
        )
        self.pays_for_donations = bool(donations)
        counts = np.array([getattr(day, name) for name in _COUNTED])
        self._sums += counts
        value_before, (self._units, self._value) = self._value, self._stock(use)
        penalties = day.costs["shortage"] + day.costs["substitution"] + risk_cost
        self.days.append(
            {
                "date": day.date,
                "cost": cost + value_before - self._value,
                **dict(zip(_COUNTED, counts.sum(axis=(1, 2)).tolist(), strict=True)),
                "spent": cost - penalties,
                "penalties": penalties,
                "stock_used": value_before - self._value,
                "collected": day.collected,
                "lost": day.lost,
                "trips": day.trips,
                "drops": day.drops,
            }
        )

    @property
    def cost(self) -> float:
        return float(sum(day["cost"] for day in self.days))

    def totals(self) -> dict[str, Any]:
        sums = {name: sum(day[name] for day in self.days) for name in self.days[0] if name != "date"}
        held = sums.pop("held")
        days_of_stock = held / sums["demand"] if sums["demand"] else None
        return sums | {"days_of_stock": days_of_stock, "opening": self._opening, "closing": self._units}

    def breakdowns(self) -> dict[str, pd.DataFrame]:
        """What patients get or lack counts by their group, and expiry and stock by the unit's."""
        network, suppliers = self._problem.network, self._suppliers
        shelves = suppliers.data.shelves.facility
        by_group, by_facility = self._sums.sum(axis=1), self._sums.sum(axis=2)
        served = np.zeros(len(network.facilities.id))  # a store's days of stock are of its hospitals' demand
        demand = by_facility[0, network.demand_points.facility, None].astype(float)
        served[shelves] = suppliers.with_downstream(suppliers.at_shelves(demand))[:, 0]
        listed = np.union1d(shelves, network.demand_points.facility)
        groups = pd.Series([name or None for name in self._problem.groups], dtype=object)
        return {
            "by_group": _outcomes(by_group, by_group[0]).assign(blood_group=groups),
            "by_facility": _outcomes(by_facility, served).assign(facility=network.facilities.id).iloc[listed],
            "by_day": pd.DataFrame(self.days),
        }

    def _stock(self, use: Floats) -> tuple[int, float]:
        """The units on the shelves or in transit; and their value, less what is still to pay for them."""
        units = (self._inventory.on_hand + self._inventory.in_transit)[self._suppliers.data.shelves.facility]
        value = self._suppliers.shelf_cost @ units.sum(axis=2) @ usable_share(units.sum(axis=0), use)
        return round(units.sum()), float(value) - self._inventory.owed


def usable_share(units: Floats, use: Floats) -> Floats:
    """The share of each group's units that a steady use would take before they expire, oldest first.

    usable = the least, over the days d, of use × d + the units that outlast d days

    `units` is [group, days until expiry]. Of ten units, five expire tonight and two are used a day:

    >>> usable_share(np.array([[5.0, 0, 0, 5]]), np.array([2.0])).tolist()
    [0.7]
    """
    total, days = units.sum(axis=1), np.arange(1, units.shape[1] + 1)
    usable = (use[:, None] * days + total[:, None] - units.cumsum(axis=1)).min(axis=1)
    share: Floats = np.minimum(usable, total) / np.maximum(total, TINY)
    return share


def _outcomes(counts: Ints, demand: Floats | Ints) -> pd.DataFrame:
    """Days of stock are the units held on an average night, over an average day's demand."""
    table = pd.DataFrame(dict(zip(_COUNTED, counts, strict=True)))
    return table.assign(days_of_stock=table["held"] / np.where(demand > 0, demand, np.nan))
