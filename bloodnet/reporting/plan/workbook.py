"""A plan as a workbook: a first sheet for people, then the stored tables under their stored names."""

from pathlib import Path

import pandas as pd

from bloodnet.model.run import Run
from bloodnet.reporting.overview import with_warnings
from bloodnet.reporting.plan.figures import by_stockout_probability, labels_of
from bloodnet.reporting.plan.overview import plan_overview
from bloodnet.reporting.spreadsheets import write_workbook


def write_plan(run: Run, path: Path, against: Run | None = None) -> None:
    """`against` is the plan that a what-if is compared with."""
    plan = run.certified_plan()
    summary = {
        "run_id": run.run_id,
        "region": run.region,
        "purpose": run.purpose,
        "changes": "; ".join(run.changes) or None,
        "planned_for": labels_of(run).planned_period,
        "started_at (UTC)": run.started_at,
        "status": run.status,
        **run.totals,
        "gap": plan.certificate.gap,
        "inputs_digest": run.inputs_digest,
    }
    from_origins = run.links[plan.network.facilities.is_origin[plan.network.links.tail]]
    collection = from_origins.sort_values("flow", ascending=False, kind="stable")
    sheets = {
        "Summary": pd.DataFrame({"item": summary.keys(), "value": summary.values()}),
        "Collection": collection[["link", "from", "to", "flow"]],
        "Demand points": by_stockout_probability(run),
        "Links": run.links,
        "Warnings": pd.DataFrame({"warning": run.warnings}),
    }
    write_workbook({"Overview": with_warnings(plan_overview(run, against), run.warnings), **sheets}, path)
