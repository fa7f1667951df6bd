"""A plan: flows, supplies and the prices that prove them optimal. Other results are derived on demand."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from bloodnet.model.arrays import Columns, Floats, PicklesFields
from bloodnet.model.marginal import cost_of_one_more
from bloodnet.model.network import Network, to_networkx

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

BALANCE_TOLERANCE = 1e-7
GAP_TOLERANCE = 1e-7
MISMATCH_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Certificate:
    """The result of checking a plan: three relative errors. It is optimal only if all are small enough.

    Attributes:
        balance: The worst imbalance or excess over a capacity, relative to the largest flow. At most 1e-7.
        gap: How far the objective is from a proven lower bound, relative to the objective. At most 1e-7.
        mismatch: The worst disagreement of a marginal cost with its prices, or of the shares of hospitals
            that miss their service levels. At most 1e-5.
    """

    balance: float
    gap: float
    mismatch: float
    # Where the worst is, as in 'link "a"'; named only for a check that fails.
    unbalanced: str = field(default="", compare=False, repr=False)
    mismatched: str = field(default="", compare=False, repr=False)
    # The worst mismatch is in how missed service levels are shared, and not in a cost.
    is_about_sharing: bool = field(default=False, compare=False, repr=False)

    @property
    def passed(self) -> bool:
        return not self.faults

    @property
    def faults(self) -> list[str]:
        """A sentence for each check that failed."""
        faults = []
        if not self.balance <= BALANCE_TOLERANCE:
            faults.append(
                f"The flows do not balance or break a bound{_at(self.unbalanced)}: off by {self.balance:.2g} "
                f"of the largest flow, where {BALANCE_TOLERANCE:g} is allowed."
            )
        if not self.gap <= GAP_TOLERANCE:
            faults.append(
                f"The plan is not proven cheapest: its gap is {self.gap:.2g} of its cost, "
                f"where {GAP_TOLERANCE:g} is allowed."
            )
        if not self.mismatch <= MISMATCH_TOLERANCE:
            what = "The marginal cost does not match the prices"
            if self.is_about_sharing:
                what = "A missed service level could be met more nearly with blood that is"
            faults.append(
                f"{what}{_at(self.mismatched)}: off by {self.mismatch:.2g}, "
                f"where {MISMATCH_TOLERANCE:g} is allowed."
            )
        return faults


def _at(place: str) -> str:
    return f" at {place}" if place else ""


@dataclass(frozen=True)
class Costs:
    """The parts of the objective, for one period. `shortage` and `surplus` are expected penalties."""

    operating: float
    discard: float
    risk_cost: float  # the risk times θ
    shortage: float
    surplus: float

    @property
    def spending(self) -> float:
        """The money that is paid out: operating and discarding."""
        return self.operating + self.discard

    @property
    def risk(self) -> float:
        """Another name for `risk_cost`."""
        return self.risk_cost


@dataclass(frozen=True, eq=False, repr=False)
class Plan(PicklesFields):
    """The cheapest plan for one period, as `solve` returns it.

    Arrays follow the order of the network's links, demand points or facilities. `links` and `demand_points`
    give the same results as tables with ids.

    Attributes:
        network: What was planned.
        flow: The units that enter each link.
        supply: The units that each demand point keeps. The paper calls this its projected demand.
        price: For each facility, a price of a unit there that proves the plan. Other prices may prove it
            too, so use `marginal_cost` for what one more unit costs.
        algorithm: "qp" if it was solved from scratch, "newton" if from a `start`, or "euler".
        certificate: The check that it passed.
    """

    network: Network
    flow: Floats
    supply: Floats
    price: Floats
    algorithm: str
    certificate: Certificate

    def __repr__(self) -> str:
        return (
            f"<Plan for {self.network.name!r}: collect {self.collected:.6g}, objective {self.objective:.8g}>"
        )

    @property
    def method(self) -> str:
        """Another name for `algorithm`."""
        return self.algorithm

    @cached_property
    def objective(self) -> float:
        """What is minimized: the sum of all the `costs`."""
        costs = self.costs
        return costs.operating + costs.discard + costs.risk_cost + costs.shortage + costs.surplus

    @cached_property
    def costs(self) -> Costs:
        points = self.network.demand_points
        return Costs(
            operating=float(self.network.costs.operating(self.flow).sum()),
            discard=float(self.network.costs.discard.value(self.flow).sum()),
            risk_cost=self.network.risk_aversion * self.risk,
            shortage=float((points.shortage_penalty * self.expected_shortage).sum()),
            surplus=float((points.surplus_penalty * self.expected_surplus).sum()),
        )

    @cached_property
    def risk(self) -> float:
        """The links' risk, before it is multiplied by θ, the risk aversion."""
        return float(self.network.costs.risk.value(self.flow).sum())

    @cached_property
    def collected(self) -> float:
        """The units that leave the origins."""
        return float(self.flow[self.network.facilities.is_origin[self.network.links.tail]].sum())

    @cached_property
    def delivered(self) -> float:
        """The sum of the supplies."""
        return float(self.supply.sum())

    @cached_property
    def wasted(self) -> float:
        """The units lost on all links. It leaves out what is delivered and not used."""
        return float(self.waste.sum())

    @cached_property
    def waste(self) -> Floats:
        """The units lost on each link: (1 − multiplier)·flow."""
        return (1 - self.network.links.multiplier) * self.flow

    @property
    def expected_demand(self) -> Floats:
        return self.network.demand.mean

    @cached_property
    def expected_shortage(self) -> Floats:
        """At each demand point, the mean of max(demand − supply, 0)."""
        return self.network.demand.shortage(self.supply)

    @cached_property
    def expected_surplus(self) -> Floats:
        """At each demand point, the mean of max(supply − demand, 0)."""
        return self.network.demand.surplus(self.supply)

    @cached_property
    def stockout_probability(self) -> Floats:
        """P(demand > supply). A supply within rounding of a known or observed demand meets it."""
        exact = self.network.demand.survival(self.supply)
        rounded_up = self.network.demand.survival(self.supply * (1 + 1e-9))
        return np.where(exact - rounded_up > 1e-6, rounded_up, exact)

    @cached_property
    def marginal_cost(self) -> Floats:
        """The link cost of one more unit at each demand point; NaN where no more can be delivered."""
        return cost_of_one_more(self.network, self.flow, self.price)[self.network.demand_points.facility]

    @cached_property
    def below_target(self) -> Floats:
        """At each demand point, how many units its supply is under what its service level needs."""
        target = self.network.demand.target_supply
        return np.where(self.supply < target * (1 - 1e-6), target - self.supply, 0.0)

    @cached_property
    def links(self) -> pd.DataFrame:
        return result_frame(self.network, "links", self.link_results())

    @cached_property
    def demand_points(self) -> pd.DataFrame:
        return result_frame(self.network, "demand_points", self.demand_results())

    def link_results(self) -> Columns:
        return {"flow": self.flow, "waste": self.waste}

    def demand_results(self) -> Columns:
        return {
            "projected_demand": self.supply,
            "expected_shortage": self.expected_shortage,
            "expected_surplus": self.expected_surplus,
            "stockout_probability": self.stockout_probability,
            "marginal_cost": self.marginal_cost,
        }

    def to_networkx(self) -> nx.MultiDiGraph[str]:
        """The network's graph, with flow and waste on its links and the results on its demand points."""
        network, tables = self.network, self.network.tables()
        tables["links"] |= self.link_results()
        tables["demand_points"] |= self.demand_results()
        return to_networkx(tables, name=network.name, risk_aversion=float(network.risk_aversion))


_KEY_COLUMNS = {
    "links": ("link", "from", "to"),
    "demand_points": ("facility", "demand_low", "demand_high"),
}


def result_frame(network: Network, table: str, results: Columns) -> pd.DataFrame:
    """The results for `table` ("links" or "demand_points"), after the columns that identify each row."""
    import pandas as pd

    inputs = network.table(table)
    return pd.DataFrame({name: inputs[name] for name in _KEY_COLUMNS[table]} | results)
