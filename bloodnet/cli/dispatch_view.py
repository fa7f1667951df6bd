"""Dispatches as text, as JSON or as the morning's sheet."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bloodnet.cli.run_view import print_failure
from bloodnet.cli.tables import print_overview, records
from bloodnet.cli.terminal import note, print_json, say, warn
from bloodnet.pipeline.records import compared_run
from bloodnet.reporting.dispatch_overview import dispatch_overview
from bloodnet.reporting.sheet.write import write_sheet
from bloodnet.stock.run import DISPATCH_TOTALS, Dispatch


def emit_dispatches(
    dispatches: Sequence[Dispatch], db: str | None, as_json: bool, output: Path | None
) -> None:
    """A product that failed is left to the error, but for JSON and the sheet."""
    if as_json:
        print_json([dispatch_as_json(run, compared_run(run, db=db)) for run in dispatches])
    for count, run in enumerate(run for run in dispatches if not (as_json or run.failed)):
        if count:
            say()
        print_overview(dispatch_overview(run, compared_run(run, db=db)), "--output FILE.xlsx")
    warn(dict.fromkeys(warning for run in dispatches for warning in run.warnings))
    if output and not all(run.failed for run in dispatches):
        write_sheet(dispatches, output)
        note(f"Wrote {output}")


def emit_stored_dispatch(run: Dispatch, db: str | None, as_json: bool, output: Path | None) -> None:
    if as_json:
        print_json(dispatch_as_json(run, compared_run(run, db=db)))
    elif run.failed:
        print_failure(run)
    else:
        print_overview(dispatch_overview(run, compared_run(run, db=db)), "--output FILE.xlsx")
    warn(run.warnings)
    if output:
        write_sheet([run], output)
        note(f"Wrote {output}")


def dispatch_as_json(run: Dispatch, against: Dispatch | None) -> dict[str, Any]:
    heading = (
        "run_id",
        "kind",
        "region",
        "product",
        "date",
        "purpose",
        "status",
        "reason",
        "started_at",
        "changes",
    )
    return {
        **{name: getattr(run, name) for name in heading},
        "as_of": run.network.as_of if run.network else None,
        **{name: run.totals.get(name) for name in DISPATCH_TOTALS},
        "against": against and {"run_id": against.run_id, **against.totals},
        "inputs_digest": run.inputs_digest,
        "warnings": run.warnings,
        "assumptions": run.assumptions,
        **{name: records(table) for name, table in run.result_tables().items()},
    }
