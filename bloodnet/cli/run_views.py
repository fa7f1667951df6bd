"""Runs as text, as JSON or as a file."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from bloodnet.cli.tables import print_overview
from bloodnet.cli.terminal import note, print_json, say, warn, written_first
from bloodnet.model.run import RunRecord
from bloodnet.pipeline.sheets import replace_sheet
from bloodnet.pipeline.viewers import viewer_for
from bloodnet.reporting.dispatch.alerts import action_lines, skipped_alerts
from bloodnet.reporting.dispatch.amended import amended_overview, new_warnings
from bloodnet.reporting.dispatch.deliveries import Deliveries, trips, urgent_sentence
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.dispatch.overview import all_products, all_warnings
from bloodnet.reporting.overview import Overview, Paragraph
from bloodnet.stock.run import Dispatch

if TYPE_CHECKING:  # `show` need not import the planner
    from bloodnet.pipeline.amending import AmendedMorning
    from bloodnet.pipeline.dispatching import Morning


def emit_run(run: RunRecord, db: str | None, as_json: bool, output: Path | None) -> None:
    """One run of any kind. It may have failed."""
    viewer = viewer_for(run, db)
    baseline = viewer.baseline(run)
    with written_first(output, partial(viewer.write_output, run, baseline)):
        if as_json:
            print_json(viewer.as_json(run, baseline))
        elif run.failed:
            _print_failure(run)
        else:
            print_overview(*viewer.overview(run, baseline))
        warn(run.warnings)


def _print_failure(run: RunRecord) -> None:
    say(
        f"Run {run.run_id}: {run.region}, started {run.started_at} UTC. Failed, and has no {run.kind}:",
        bold=True,
    )
    for line in (run.reason or "").split("\n"):
        say(f"  {line}")


def emit_morning(morning: "Morning", db: str | None, as_json: bool, output: Path | None) -> None:
    """One morning's products together. One that failed is only in the JSON and on the sheet."""
    dispatches = morning.dispatches
    viewer = viewer_for(dispatches[0], db)
    planned = [run for run in dispatches if not run.failed]
    skipped = [name for name in morning.skipped if name not in {run.product for run in morning.donations}]
    write = partial(replace_sheet, [*dispatches, *morning.donations], alerts=skipped_alerts(skipped))
    with written_first(output, write):
        if as_json:
            print_json([viewer.as_json(run, viewer.baseline(run)) for run in dispatches])
        else:
            if are_several := len(planned) > 1:
                print_overview(_all_together(planned))
            for run in planned:
                if are_several:
                    say()
                print_overview(*viewer.overview(run, viewer.baseline(run)))
        warn(all_warnings(dispatches))


def _all_together(planned: Sequence[Dispatch]) -> Overview:
    """Products share their vans, so only here is each van counted once."""
    products, actions = [DispatchFigures.of(run) for run in planned], action_lines(planned)
    deliveries = Deliveries([one for one in products if not one.is_donations] or products)
    return [
        all_products(products),
        *[Paragraph(actions)] * bool(actions),
        *filter(len, [trips(deliveries)]),
        *[Paragraph([urgent_sentence(deliveries)])] * deliveries.has_urgent_links,
    ]


def emit_amended(morning: "AmendedMorning", db: str | None, as_json: bool, output: Path | None) -> None:
    """Only what changed. The sheet has the whole morning."""
    runs = [each.run for each in morning.amended]
    earlier, alerts = [each.earlier for each in morning.amended], skipped_alerts(morning.skipped)
    write = partial(replace_sheet, morning.dispatches, alerts=alerts, earlier=earlier)
    with written_first(output, write):
        if as_json:
            print_json([viewer_for(run, db).as_json(run, None) for run in runs])
        else:
            for count, each in enumerate(morning.amended):
                if count:
                    say()
                print_overview(amended_overview(each), "`bloodnet why` gives any hospital's")
        warn(new_warnings(morning.amended, [run for run in morning.dispatches if run not in runs]))
    if runs[0].run_id is None:
        note("This was a dry run. Nothing was changed.")
    elif not output:
        note("Printed sheets do not show this. `bloodnet sheet --output FILE` writes the amended one.")
