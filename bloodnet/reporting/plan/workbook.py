"""A plan as a workbook."""

from pathlib import Path

from bloodnet.model.run import Run
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.plan import figures
from bloodnet.reporting.plan.overview import plan_overview
from bloodnet.reporting.spreadsheets import write_run_workbook


def write_plan(run: Run, path: Path, against: Run | None = None) -> None:
    """The overview, then the stored tables. `against` is the plan that a what-if is compared with."""
    plan = run.certified_plan()
    summary = {
        "run_id": run.run_id,
        "region": run.region,
        "purpose": run.purpose,
        "changes": "; ".join(run.changes) or None,
        "planned_for": Labels.of_run(run).planned_period,
        "started_at (UTC)": run.started_at,
        "status": run.status,
        **run.totals,
        "gap": plan.certificate.gap,
        "inputs_digest": run.inputs_digest,
    }
    from_origins = run.links[plan.network.facilities.is_origin[plan.network.links.tail]]
    collected = from_origins.sort_values("flow", ascending=False, kind="stable")
    tables = {
        "Collection": collected[["link", "from", "to", "flow"]],
        "Demand points": figures.by_stockout_probability(run),
        "Links": run.links,
    }
    write_run_workbook(run, plan_overview(run, against), summary, tables, path)
