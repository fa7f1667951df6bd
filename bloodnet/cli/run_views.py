"""Runs as text, as JSON or as a file."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from bloodnet.cli.tables import print_overview
from bloodnet.cli.terminal import print_json, say, warn, written_first
from bloodnet.model.run import RunRecord
from bloodnet.pipeline.handler import handler_for
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.dispatch.overview import action_lines, all_products, all_warnings
from bloodnet.reporting.dispatch.sheet import write_sheet
from bloodnet.reporting.overview import Paragraph
from bloodnet.stock.run import Dispatch
from bloodnet.store.database import Database


def emit_run(run: RunRecord, db: str | None, as_json: bool, output: Path | None) -> None:
    """One run of any kind. It may have failed, unless there is an `output`."""
    handler = handler_for(run.kind, Database(db))
    baseline = handler.baseline(run)
    with written_first(output, partial(handler.write_output, run, baseline)):
        if as_json:
            print_json(handler.as_json(run, baseline))
        elif run.failed:
            _print_failure(run)
        else:
            print_overview(*handler.overview(run, baseline))
        warn(run.warnings)


def _print_failure(run: RunRecord) -> None:
    say(
        f"Run {run.run_id}: {run.region}, started {run.started_at} UTC. Failed, and has no {run.kind}:",
        bold=True,
    )
    for line in (run.reason or "").split("\n"):
        say(f"  {line}")


def emit_dispatches(
    dispatches: Sequence[Dispatch], db: str | None, as_json: bool, output: Path | None
) -> None:
    """One morning's products together. One that failed is only in the JSON and on the sheet."""
    handler = handler_for(Dispatch.kind, Database(db))
    planned = [run for run in dispatches if not run.failed]
    with written_first(output if planned else None, partial(write_sheet, dispatches)):
        if as_json:
            print_json([handler.as_json(run, handler.baseline(run)) for run in dispatches])
        else:
            if are_several := len(planned) > 1:
                totals = all_products([DispatchFigures(*run.checked_tables()) for run in planned])
                actions = action_lines(planned)
                print_overview([totals, Paragraph(actions)] if actions else [totals])
            for run in planned:
                if are_several:
                    say()
                print_overview(*handler.overview(run, handler.baseline(run)))
        warn(all_warnings(dispatches))
