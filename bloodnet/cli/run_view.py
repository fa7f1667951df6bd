"""One run, as text, as JSON or as a file."""

from pathlib import Path
from typing import Any

from bloodnet.cli.tables import print_overview, records
from bloodnet.cli.terminal import print_json, say, warn, written_first
from bloodnet.model.run import TOTALS, Run, RunRecord
from bloodnet.reporting.plan.figures import by_stockout_probability
from bloodnet.reporting.plan.overview import plan_overview
from bloodnet.reporting.plan.workbook import write_plan
from bloodnet.reporting.spreadsheets import write_table


def emit_run(run: Run, against: Run | None, as_json: bool, output: Path | None) -> None:
    def write(path: Path) -> None:
        if path.suffix.lower() == ".xlsx":
            write_plan(run, path, against)
        else:
            write_table(by_stockout_probability(run), path)

    with written_first(output if run.plan else None, write):
        if as_json:
            print_json(_as_json(run, against))
        elif run.plan:
            print_overview(plan_overview(run, against), "--output FILE.xlsx writes them whole")
        else:
            print_failure(run)
        warn(run.warnings)


def print_failure(run: RunRecord) -> None:
    say(
        f"Run {run.run_id}: {run.region}, started {run.started_at} UTC. Failed, and has no {run.kind}:",
        bold=True,
    )
    for line in (run.reason or "").split("\n"):
        say(f"  {line}")


def _as_json(run: Run, against: Run | None) -> dict[str, Any]:
    certificate = run.plan.certificate if run.plan else None
    network = run.network
    heading = ("run_id", "region", "purpose", "status", "reason", "started_at", "method", "changes")
    return {
        **{name: getattr(run, name) for name in heading},
        "as_of": network.as_of if network else None,
        "period": network.period if network else None,
        **{name: run.totals.get(name) for name in TOTALS},
        **{name: getattr(certificate, name, None) for name in ("gap", "balance", "mismatch")},
        "against": against and {"run_id": against.run_id, **against.totals},
        "inputs_digest": run.inputs_digest,
        "warnings": run.warnings,
        "links": records(run.links),
        "demand_points": records(run.demand_points),
    }
