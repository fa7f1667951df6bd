"""One policy's account of some days: units, money, and what the stock that is left is worth."""

from typing import Any

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Floats, Ints
from bloodnet.model.replay import OUTCOMES
from bloodnet.stock.day import Simulation, Tally
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.suppliers import Suppliers

_COUNTED = (*OUTCOMES, "held")


class Ledger:
    """Opens on the simulation's first morning. Give `enter` each day's tally as soon as the day is played.

    cost = spent + penalties + stock_used, where stock_used is the fall in what the stock is worth. Without
    it, a policy would look cheap for emptying the shelves.

    Args:
        suppliers: They price a unit on each shelf.
        use: The region's usual use on the first morning, by group, in units a day.
    """

    def __init__(
        self, problem: StockProblem, simulation: Simulation, suppliers: Suppliers, use: Floats
    ) -> None:
        self._problem, self._simulation, self._suppliers = problem, simulation, suppliers
        self._units, self._worth = self._stock(use)
        self._opening = self._units
        self._days: list[dict[str, Any]] = []
        self._sums = np.zeros((len(_COUNTED), *simulation.on_hand.shape[:2]), int)  # [count, facility, group]

    def enter(self, tally: Tally, use: Floats) -> None:
        counts = np.array([getattr(tally, name) for name in _COUNTED])
        self._sums += counts
        worth_before, (self._units, self._worth) = self._worth, self._stock(use)
        penalties = tally.costs["shortage"] + tally.costs["substitution"] + tally.risk_cost
        self._days.append(
            {
                "date": tally.date,
                "cost": tally.cost + worth_before - self._worth,
                **dict(zip(_COUNTED, counts.sum(axis=(1, 2)).tolist(), strict=True)),
                "spent": tally.cost - penalties,
                "penalties": penalties,
                "stock_used": worth_before - self._worth,
                "collected": tally.collected,
                "lost": tally.lost,
            }
        )

    @property
    def cost(self) -> float:
        return float(sum(day["cost"] for day in self._days))

    def totals(self) -> dict[str, Any]:
        sums = {name: sum(day[name] for day in self._days) for name in self._days[0] if name != "date"}
        held = sums.pop("held")
        days_of_stock = held / sums["demand"] if sums["demand"] else None
        return sums | {"days_of_stock": days_of_stock, "opening": self._opening, "closing": self._units}

    def breakdowns(self) -> dict[str, pd.DataFrame]:
        """Shortage and substitution count by the patient's group, and expiry and stock by the unit's."""
        network, suppliers = self._problem.network, self._suppliers
        by_group, by_facility = self._sums.sum(axis=1), self._sums.sum(axis=2)
        served = np.zeros(len(network.facilities.id))  # a store's days of stock are of its hospitals' demand
        demand = by_facility[0, network.demand_points.facility, None].astype(float)
        served[suppliers.facility] = suppliers.with_supplied(suppliers.at_shelves(demand))[:, 0]
        listed = np.union1d(suppliers.facility, network.demand_points.facility)
        groups = pd.Series([name or None for name in self._problem.groups], dtype=object)
        return {
            "by_group": _outcomes(by_group, by_group[0]).assign(blood_group=groups),
            "by_facility": _outcomes(by_facility, served).assign(facility=network.facilities.id).iloc[listed],
            "by_day": pd.DataFrame(self._days),
        }

    def _stock(self, use: Floats) -> tuple[int, float]:
        """The units on the shelves or on their way; and their worth, less what is still to pay for them."""
        units = (self._simulation.on_hand + self._simulation.on_the_way)[self._suppliers.facility]
        worth = self._suppliers.price @ units.sum(axis=2) @ usable_share(units.sum(axis=0), use)
        return round(units.sum()), float(worth) - self._simulation.owed


def usable_share(units: Floats, use: Floats) -> Floats:
    """The share of each group's units that a steady use would take before they expire, oldest first.

    usable = the least, over the days d, of use × d + the units that outlast d days

    `units` is [group, days until expiry]. Of ten units, five expire tonight and two are used a day:

    >>> usable_share(np.array([[5.0, 0, 0, 5]]), np.array([2.0])).tolist()
    [0.7]
    """
    total, days = units.sum(axis=1), np.arange(1, units.shape[1] + 1)
    usable = (use[:, None] * days + total[:, None] - units.cumsum(axis=1)).min(axis=1)
    share: Floats = np.minimum(usable, total) / np.maximum(total, 1e-9)
    return share


def _outcomes(counts: Ints, demand: Floats | Ints) -> pd.DataFrame:
    """Days of stock are the units held on an average night, over an average day's demand."""
    table = pd.DataFrame(dict(zip(_COUNTED, counts, strict=True)))
    return table.assign(days_of_stock=table["held"] / np.where(demand > 0, demand, np.nan))
