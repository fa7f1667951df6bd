"""A sweep, an outage scan or a backtest as text, as JSON or as a file."""

from pathlib import Path

import pandas as pd

from bloodnet.cli.tables import emit, emit_overview
from bloodnet.cli.terminal import say, warn
from bloodnet.errors import SolveError
from bloodnet.findings import capped
from bloodnet.pipeline.records import study_labels
from bloodnet.reporting.overviews.studies import backtest_overview, outages_overview, sweep_overview

_OVERVIEWS = {"sweep": sweep_overview, "outages": outages_overview, "backtest": backtest_overview}


def emit_study(kind: str, rows: pd.DataFrame, db: str | None, as_json: bool, output: Path | None) -> None:
    if rows.empty:  # only an outage scan can have no rows
        emit(rows, as_json, output, lambda _: say("There is nothing to close between origins and hospitals."))
        return
    labels = study_labels(int(rows["study_id"].iloc[0]), db=db)
    emit_overview(rows, _OVERVIEWS[kind](rows, labels), as_json, output)
    warn_of_failures(rows)


def warn_of_failures(rows: pd.DataFrame) -> None:
    """Raises a SolveError if every scenario failed."""
    failed = rows[rows["status"] == "failed"]
    told = (f"{scenario} failed: {why}" for scenario, why in failed[["scenario", "reason"]].to_numpy())
    warn(capped("Failed scenarios", told, len(failed)))
    if len(failed) == len(rows):
        raise SolveError("Every scenario failed.")
