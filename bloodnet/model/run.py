"""A run as the database holds it: what every kind has, and what a plan adds."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from bloodnet.errors import InputError, SolveError
from bloodnet.findings import Finding, HasFindings

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from bloodnet.model.network import Network
    from bloodnet.model.plan import Plan

# The figures that sum up a plan. `risk` is before θ, and `risk_cost` after.
COSTS = ("operating_cost", "discard_cost", "risk_cost", "shortage_cost", "surplus_cost")
UNITS = ("collected", "delivered", "wasted", "expected_demand", "expected_shortage")
TOTALS = ("objective", *COSTS, "risk", *UNITS)
DEMAND_RESULTS = (
    "projected_demand",
    "expected_demand",
    "expected_shortage",
    "expected_surplus",
    "stockout_probability",
    "marginal_cost",
)
# How often demand passed the supply in the history that was fitted, and of how many periods.
TRACK_RECORD = ("history_stockout_rate", "history_periods")
# What easing a link would save: estimated from the prices and, for a few, confirmed by solving again.
WORTHS = ("capacity_worth", "capacity_worth_confirmed", "loss_worth", "loss_worth_confirmed")
ONE_POINT = 0.01  # of loss


def plan_totals(plan: Plan) -> dict[str, float]:
    costs = plan.costs
    figures = (
        plan.objective,
        costs.operating,
        costs.discard,
        costs.risk_cost,
        costs.shortage,
        costs.surplus,
        plan.risk,
        plan.collected,
        plan.delivered,
        plan.wasted,
        plan.expected_demand.sum(),
        plan.expected_shortage.sum(),
    )
    return dict(zip(TOTALS, map(float, figures), strict=True))


@dataclass(frozen=True, eq=False, repr=False)
class RunRecord(HasFindings, ABC):
    """What every kind of run has. A failed one has a reason, and no totals or results."""

    kind: ClassVar[str]
    success_status: ClassVar[str]
    is_per_product: ClassVar[bool]  # whether each product has a latest run of its own, or only the region

    run_id: int | None  # None where it was not stored
    region: str
    product: str  # "" for a plan whose region names none
    purpose: str  # plan or what_if
    status: str  # failed, or its kind's `success_status`
    started_at: str  # UTC
    method: str
    changes: tuple[str, ...]
    reason: str | None
    findings: tuple[Finding, ...]
    versions: Mapping[str, str]  # of bloodnet and its libraries
    digest: str | None
    inputs_digest: str | None
    totals: Mapping[str, float]
    network: Network | None

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.run_id} of {self.region!r}: {self.purpose}, {self.status}>"

    @property
    def failed(self) -> bool:
        return self.status == "failed"

    def more_inputs(self) -> dict[str, pd.DataFrame]:
        """The input tables that it has beside its network's, by name and with the files' columns."""
        return {}

    @abstractmethod
    def result_tables(self) -> dict[str, pd.DataFrame]:
        """By name."""

    @abstractmethod
    def to_networkx(self) -> nx.MultiDiGraph[str]:
        """Its network's graph, with its results as attributes."""

    def given_network(self) -> Network:
        if self.network is None:
            raise InputError(f"Run {self.run_id} failed before it had inputs: {self.reason}")
        return self.network

    def refuse_failed(self) -> None:
        if self.failed:
            raise SolveError(
                f"Run {self.run_id} has no {self.kind}. `bloodnet runs` lists others. "
                f"It failed: {self.reason}"
            )


@dataclass(frozen=True, eq=False, repr=False)
class Run(RunRecord):
    """A stored plan for one period. Its figures and tables are the stored ones.

    Attributes:
        run_id: Its number in the database.
        status: "optimal", or "failed" with a `reason`, no `plan`, and empty tables.
        purpose: "plan", or "what_if" with its `changes`.
        totals: The objective, its parts, and the units collected, delivered, wasted and short.
        links: A row a link, with its flow.
        demand_points: A row a hospital, with its supply and its risk.
    """

    kind, success_status, is_per_product = "plan", "optimal", False

    links: pd.DataFrame
    demand_points: pd.DataFrame
    plan: Plan | None

    def result_tables(self) -> dict[str, pd.DataFrame]:
        return {"links": self.links, "demand_points": self.demand_points}

    def to_networkx(self) -> nx.MultiDiGraph[str]:
        return self.certified_plan().to_networkx()

    def certified_plan(self) -> Plan:
        self.refuse_failed()
        assert self.plan
        return self.plan
