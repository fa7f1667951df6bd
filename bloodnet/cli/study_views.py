"""A sweep, an outage scan, a backtest or a replay as text, as JSON or as a file."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from bloodnet.cli.tables import emit, emit_overview, print_overview
from bloodnet.cli.terminal import note, print_json, say, warn
from bloodnet.errors import SolveError
from bloodnet.findings import capped
from bloodnet.model.study import BREAKDOWNS, REPLAYED, Replay
from bloodnet.pipeline.records import study_labels
from bloodnet.pipeline.studies import stored_replays
from bloodnet.reporting.overview import Overview, with_warnings
from bloodnet.reporting.replay import replay_overview
from bloodnet.reporting.spreadsheets import json_rows, write_table, write_workbook
from bloodnet.reporting.studies import backtest_overview, outages_overview, sweep_overview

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
    lines = (f"{scenario} failed: {why}" for scenario, why in failed[["scenario", "reason"]].to_numpy())
    warn(capped("Failed scenarios", lines, len(failed)))
    if len(failed) == len(rows):
        raise SolveError("Every scenario failed.")


def emit_replay(rows: pd.DataFrame, db: str | None, as_json: bool, output: Path | None) -> None:
    replays = stored_replays(rows["study_id"].unique().tolist(), db=db)
    overview = [block for one in replays for block in replay_overview(one, study_labels(one.study_id, db=db))]
    warnings = list(
        dict.fromkeys(
            f"{product}: {warning}" if len(replays) > 1 else warning
            for product, its_warnings in zip(rows["product"], rows["warnings"], strict=True)
            for warning in its_warnings
        )
    )
    if output:
        _write(rows, replays, with_warnings(overview, warnings), output)
        note(f"Wrote {len(rows):,} rows to {output}")
    if as_json:
        print_json(json_rows(rows))
    elif not output:
        print_overview(overview, "--output FILE.xlsx writes them whole")
    warn(warnings)
    cases = [", ".join(filter(None, case)) for case in rows[["product", "scenario", "policy"]].to_numpy()]
    warn_of_failures(rows.assign(scenario=cases))
    if not (rows["status"] == REPLAYED).groupby([rows["study_id"], rows["scenario"]]).all().any():
        raise SolveError("Nothing could be compared, as a policy failed.")


def _write(rows: pd.DataFrame, replays: Sequence[Replay], overview: Overview, path: Path) -> None:
    """A CSV file has the totals. A workbook has each breakdown too, on a sheet of its own."""
    totals = rows.drop(columns=[*BREAKDOWNS, "assumptions", "warnings"])
    if path.suffix.lower() != ".xlsx":
        write_table(totals, path)
        return
    breakdowns = {
        name.replace("_", " ").capitalize(): pd.concat(
            {one.product: getattr(one, name) for one in replays}, names=["product"]
        ).reset_index("product")
        for name in BREAKDOWNS
    }
    write_workbook({"Results": totals, "Overview": overview, **breakdowns}, path)
