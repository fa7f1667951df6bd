"""One run, on one screen or as JSON."""

from pathlib import Path
from typing import Any

import pandas as pd

from bloodnet.cli.tables import print_table, records
from bloodnet.cli.terminal import note, print_json, say, warn
from bloodnet.model.run import TOTALS, Run
from bloodnet.reporting import figures
from bloodnet.reporting.figures import number, percent, share
from bloodnet.reporting.spreadsheets import write_table
from bloodnet.reporting.workbook import write_plan

_RISKIEST = 5
_INVESTMENTS = 2
_COMPARED = {
    "collected": "units collected",
    "wasted": "units wasted",
    "expected_shortage": "expected shortage",
    "objective": "cost",
}


def emit_run(run: Run, against: Run | None, as_json: bool, output: Path | None) -> None:
    if as_json:
        print_json(_as_json(run, against))
    elif run.plan:
        _print_plan(run, against)
    else:
        say(
            f"Run {run.run_id}: {run.region}, started {run.started_at} UTC. Failed, and has no plan:",
            bold=True,
        )
        for line in (run.reason or "").split("\n"):
            say(f"  {line}")
    warn(run.warnings)
    if output and run.plan:
        if output.suffix.lower() == ".xlsx":
            write_plan(run, output)
        else:
            write_table(figures.by_stockout_probability(run), output)
        note(f"Wrote {output}")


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


def _print_plan(run: Run, against: Run | None) -> None:
    plan, total = run.certified_plan(), run.totals
    kind = "what-if" if run.changes else "plan"
    say(f"Run {run.run_id}: {run.region}, {kind} for {figures.planned_period(plan.network)}", bold=True)
    if run.changes:
        say(f"With {', '.join(run.changes)}")
    say(f"Certified optimal (gap {abs(plan.certificate.gap):.1g})")
    say()
    lost = percent(share(total["wasted"], total["collected"]))
    short = percent(share(total["expected_shortage"], total["expected_demand"]))
    operating, discarding, risk, shortage, surplus = (
        f"{label} {number(total[name])}" for name, label in figures.COST_NAMES.items()
    )
    say(f"Collect   {number(total['collected'])} units, to deliver {number(total['delivered'])}", bold=True)
    say(f"Cost      {number(total['objective'])}: {operating}, {discarding}, {risk},")
    say(f"          and expected penalties for {shortage} and {surplus}")
    say(f"Waste     {number(total['wasted'])} units, {lost} of those collected")
    say(f"Shortage  {number(total['expected_shortage'])} units expected, {short} of demand")
    if against:
        _print_against(run, against)
    _print_riskiest(run)
    if not against:
        _print_investments(run)


def _print_against(run: Run, against: Run) -> None:
    say()
    rows = [
        (
            label,
            number(against.totals[name]),
            number(run.totals[name]),
            figures.change(against.totals[name], run.totals[name]),
        )
        for name, label in _COMPARED.items()
    ]
    columns = ["Against the latest plan", f"run {against.run_id}", "what-if", "change"]
    print_table(pd.DataFrame(rows, columns=columns))


def _print_riskiest(run: Run) -> None:
    riskiest = figures.by_stockout_probability(run).head(_RISKIEST)
    units = figures.column_format(riskiest["demand_high"])
    ranges = zip(riskiest["demand_low"], riskiest["demand_high"], strict=True)
    names = figures.facility_names(run)
    hospitals = [key if names[key] == key else f"{names[key]} ({key})" for key in riskiest["facility"]]
    shown = {
        f"Most at risk ({len(riskiest)} of {len(run.demand_points):,})": hospitals,
        "demand": [units(low) if low == high else f"{units(low)} to {units(high)}" for low, high in ranges],
        "supply": riskiest["projected_demand"].map(units),
        "shortage": riskiest["expected_shortage"],
        "stockout probability": riskiest["stockout_probability"],
    }
    say()
    print_table(pd.DataFrame(shown))


def _print_investments(run: Run) -> None:
    rows = [
        (link["link"], figures.easing(kind, link), link["saves"])
        for kind in ("capacity", "loss")
        for _, link in figures.investments(run, kind).head(_INVESTMENTS).iterrows()
    ]
    if rows:
        say()
        print_table(
            pd.DataFrame(
                rows, columns=["Where to invest", "", f"saves a {run.certified_plan().network.period}"]
            )
        )
