"""Dispatches as text, as JSON or as the morning's sheet."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from bloodnet.cli.run_view import print_failure
from bloodnet.cli.tables import print_overview, records
from bloodnet.cli.terminal import print_json, say, warn, written_first
from bloodnet.pipeline.records import compared_run
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.dispatch.lists import all_products
from bloodnet.reporting.dispatch.overview import action_lines, all_warnings, dispatch_overview
from bloodnet.reporting.overview import Paragraph
from bloodnet.reporting.sheet.write import write_sheet
from bloodnet.stock.run import Dispatch
from bloodnet.stock.tables import DISPATCH_TOTALS

_WHICH_RUN = ("run_id", "kind", "region", "product", "date", "purpose")
_HOW_IT_WENT = ("status", "reason", "started_at", "changes")


def emit_dispatches(
    dispatches: Sequence[Dispatch], db: str | None, as_json: bool, output: Path | None
) -> None:
    """A product that failed is left to the error, but for JSON and the sheet."""
    planned = [run for run in dispatches if not run.failed]
    with written_first(output if planned else None, partial(write_sheet, dispatches)):
        if as_json:
            print_json([dispatch_as_json(run, compared_run(run, db=db)) for run in dispatches])
        else:
            _print_products(planned, db)
        warn(all_warnings(dispatches))


def emit_stored_dispatch(run: Dispatch, db: str | None, as_json: bool, output: Path | None) -> None:
    with written_first(output, partial(write_sheet, [run])):
        if as_json:
            print_json(dispatch_as_json(run, compared_run(run, db=db)))
        elif run.failed:
            print_failure(run)
        else:
            _print_products([run], db)
        warn(run.warnings)


def _print_products(runs: Sequence[Dispatch], db: str | None) -> None:
    if len(runs) > 1:
        totals, lack = (
            all_products([DispatchFigures(*run.checked_tables()) for run in runs]),
            action_lines(runs),
        )
        print_overview([totals, Paragraph(lack)] if lack else [totals])
    for run in runs:
        if len(runs) > 1:
            say()
        for_all_rows = "--output FILE.xlsx writes every order"
        if run.run_id is not None:
            for_all_rows += f", and `bloodnet export {run.run_id} FILE.xlsx` every list"
        print_overview(dispatch_overview(run, compared_run(run, db=db)), for_all_rows)


def dispatch_as_json(run: Dispatch, against: Dispatch | None) -> dict[str, Any]:
    return {
        **{name: getattr(run, name) for name in (*_WHICH_RUN, *_HOW_IT_WENT)},
        "as_of": run.network.as_of if run.network else None,
        **{name: run.totals.get(name) for name in DISPATCH_TOTALS},
        "against": against and {"run_id": against.run_id, **against.totals},
        "inputs_digest": run.inputs_digest,
        "warnings": run.warnings,
        "assumptions": run.assumptions,
        **{name: records(table) for name, table in run.result_tables().items()},
    }
