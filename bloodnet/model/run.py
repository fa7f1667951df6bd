"""One attempt to plan a region, as the database holds it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from bloodnet.errors import SolveError

if TYPE_CHECKING:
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
class Run:
    """The figures and tables are the stored ones. A failed run has a reason, no plan, and empty tables."""

    run_id: int
    region: str
    purpose: str  # plan or what_if
    status: str  # optimal or failed
    started_at: str  # UTC
    method: str
    changes: tuple[str, ...]
    reason: str | None
    warnings: tuple[str, ...]
    versions: Mapping[str, str]
    digest: str
    inputs_digest: str | None
    totals: Mapping[str, float]
    links: pd.DataFrame
    demand_points: pd.DataFrame
    network: Network | None
    plan: Plan | None

    def __repr__(self) -> str:
        return f"<Run {self.run_id} of {self.region!r}: {self.purpose}, {self.status}>"

    def certified_plan(self) -> Plan:
        if self.plan is None:
            raise SolveError(
                f"Run {self.run_id} has no plan. `bloodnet runs` lists others. It failed: {self.reason}"
            )
        return self.plan
