"""A plan as a workbook for people."""

from pathlib import Path

import pandas as pd

from bloodnet.model.run import Run
from bloodnet.reporting.figures import by_stockout_probability, collection, planned_period
from bloodnet.reporting.spreadsheets import write_workbook


def write_plan(run: Run, path: Path) -> None:
    plan = run.certified_plan()
    summary = {
        "run_id": run.run_id,
        "region": run.region,
        "purpose": run.purpose,
        "changes": "; ".join(run.changes) or None,
        "planned_for": planned_period(plan.network),
        "started_at (UTC)": run.started_at,
        "status": run.status,
        **run.totals,
        "gap": plan.certificate.gap,
        "inputs_digest": run.inputs_digest,
    }
    sheets = {
        "Summary": pd.DataFrame({"item": summary.keys(), "value": summary.values()}),
        "Collection": collection(run)[["link", "from", "to", "flow"]],
        "Demand points": by_stockout_probability(run),
        "Links": run.links,
        "Warnings": pd.DataFrame({"warning": run.warnings}),
    }
    write_workbook(sheets, path)
