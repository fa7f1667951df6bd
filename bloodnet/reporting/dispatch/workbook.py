"""A dispatch's record as a workbook: a first sheet for people, then every table under its stored names."""

from pathlib import Path

import pandas as pd

from bloodnet.reporting.dispatch.overview import dispatch_overview
from bloodnet.reporting.overview import with_warnings
from bloodnet.reporting.spreadsheets import write_workbook
from bloodnet.stock.run import Dispatch


def write_dispatch(run: Dispatch, path: Path) -> None:
    problem, _ = run.checked_tables()
    summary = {
        **{name: getattr(run, name) for name in ("run_id", "region", "product", "date", "purpose", "status")},
        "changes": "; ".join(run.changes) or None,
        "started_at (UTC)": run.started_at,
        **run.totals,
        "inputs_digest": run.inputs_digest,
    }
    stock = problem.stock.astype(dict.fromkeys(("expiry", "available"), "str"))
    sheets = {
        "Summary": pd.DataFrame({"item": summary.keys(), "value": summary.values()}),
        **{name.capitalize(): table for name, table in run.result_tables().items()},
        "Stock": stock,
        "Assumptions": pd.DataFrame({"assumption": run.assumptions}),
        "Warnings": pd.DataFrame({"warning": run.warnings}),
    }
    write_workbook({"Overview": with_warnings(dispatch_overview(run), run.warnings), **sheets}, path)
