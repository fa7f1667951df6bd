"""The figures that sweeps and outage scans give of each scenario."""

from bloodnet.model.plan import Plan
from bloodnet.model.run import plan_totals

# They come last in a study's rows, so that the released columns keep their places.
LATER_FIGURES = ("extra_spending", "added_below_target")


def scenario_figures(start: Plan, plan: Plan) -> dict[str, float]:
    """The plan's totals, and how it differs from `start`, which is the plan of the unchanged region."""
    return {
        **plan_totals(plan),
        "extra_cost": plan.objective - start.objective,
        "extra_spending": plan.costs.spending - start.costs.spending,
        "added_below_target": float(plan.below_target.sum() - start.below_target.sum()),
    }
