"""A dispatch's record as a workbook."""

from pathlib import Path

import pandas as pd

from bloodnet.reporting.dispatch.overview import dispatch_overview
from bloodnet.reporting.spreadsheets import write_run_workbook
from bloodnet.stock.run import Dispatch


def write_dispatch(run: Dispatch, path: Path, against: Dispatch | None = None) -> None:
    """The overview, then the stored tables. `against` is the dispatch that a what-if is compared with."""
    problem, _ = run.checked_tables()
    summary = {
        **{name: getattr(run, name) for name in ("run_id", "region", "product", "date", "purpose", "status")},
        "changes": "; ".join(run.changes) or None,
        "started_at (UTC)": run.started_at,
        **run.totals,
        "inputs_digest": run.inputs_digest,
    }
    tables = {
        **{name.capitalize(): table for name, table in run.result_tables().items()},
        "Stock": problem.stock.astype(dict.fromkeys(("expiry", "available"), "str")),
        "Assumptions": pd.DataFrame({"assumption": run.assumptions}),
    }
    write_run_workbook(run, dispatch_overview(run, against), summary, tables, path)
