"""A replay as text, as JSON or as a file."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from bloodnet.cli.study_views import warn_of_failures
from bloodnet.cli.tables import print_overview, records
from bloodnet.cli.terminal import note, print_json, warn
from bloodnet.errors import SolveError
from bloodnet.model.study import BREAKDOWNS, REPLAYED, Replay
from bloodnet.pipeline.records import study_labels
from bloodnet.pipeline.replaying import stored_replays
from bloodnet.reporting.overview import Overview, with_warnings
from bloodnet.reporting.overviews.replay import replay_overview
from bloodnet.reporting.spreadsheets import write_table, write_workbook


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
        print_json(records(rows))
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
