"""What must be read before any order is carried out, and who is to act on it.

The analyst runs bloodnet, and the store packs the vans. Packers see only their own van's page, so whatever
bears on that van is said there again.
"""

from collections.abc import Collection, Sequence

from bloodnet.findings import Code, Finding, Severity, capped, first_few
from bloodnet.reporting.labels import Labels
from bloodnet.stock.run import Dispatch

# What heads a finding that needs action today. With several products, `{of}` names the finding's own.
_SHORT_AHEAD = "SHORT{of} IN THE COMING DAYS"
_HEADINGS = {
    Code.SUPPLY_FALLS_BEHIND: _SHORT_AHEAD,
    Code.NO_OPEN_ROUTE: _SHORT_AHEAD,
    Code.STOCK_ROWS_VANISHED: "STOCK{of} MISSING FROM THE COUNT",
}
_OTHER_HEADING = "CHECK THE ORDERS{of}"
_MOST_FAULTS_PRINTED = 3


def action_lines(runs: Sequence[Dispatch]) -> list[str]:
    """The findings that need action today, each with its heading. They head the screen and the sheet."""
    lines = []
    for run in runs:
        own = [
            _headed(finding, run, runs) for finding in run.findings if finding.severity is Severity.ACT_TODAY
        ]
        lines += capped(f"Among the warnings on {run.product}", own, len(own))
    return lines


def _headed(finding: Finding, run: Dispatch, runs: Sequence[Dispatch]) -> str:
    of = f" OF {run.product.upper()}" if len(runs) > 1 else ""
    return f"{_HEADINGS.get(finding.code, _OTHER_HEADING).format(of=of)}. {finding.text}"


def vanished_lines(runs: Sequence[Dispatch]) -> list[tuple[Dispatch, str, str]]:
    """The run, the facility and the line, for each shelf whose rows have gone from the count."""
    return [
        (run, finding.subject, _headed(finding, run, runs))
        for run in runs
        for finding in run.findings
        if finding.code is Code.STOCK_ROWS_VANISHED and not run.failed
    ]


def failure_lines(runs: Sequence[Dispatch]) -> list[str]:
    """Why each product that failed has no orders. Products that share a reason share a line."""
    by_reason: dict[str, list[Dispatch]] = {}
    for run in runs:
        if run.failed:
            by_reason.setdefault(str(run.reason), []).append(run)
    lines = []
    for reason, failed in by_reason.items():
        faults = reason.split("\n")
        why = first_few(faults, len(faults), " ", _MOST_FAULTS_PRINTED)
        whose = "Its run" if len(failed) == 1 and failed[0].product else "The runs"
        lines.append(f"NO ORDERS for {_products(failed)}. {whose} failed: {why}")
    return lines


def failure_alerts(runs: Sequence[Dispatch], telephone: str = "each hospital") -> list[str]:
    """Who must do what for the products that failed. Empty if none did."""
    if not (failed := [run for run in runs if run.failed]):
        return []
    return [
        f"NO ORDERS for {_products(failed)}. The store must telephone {telephone}, and order and send "
        "what is needed by hand. The analyst must mend the failure, and print a new sheet."
    ]


def _products(runs: Collection[Dispatch]) -> str:
    return ", ".join(run.product or "any product" for run in runs)


def past_alerts(labels: Labels) -> list[str]:
    remedy = "The store must not pick from this sheet. The analyst must print one from the latest stock."
    return [f"{note} {remedy}"] if (note := labels.past_note()) else []


def skipped_alerts(products: Sequence[str]) -> list[str]:
    """For the region's products that a sheet was not asked to hold."""
    if not products:
        return []
    return [
        f"NOT ON THIS SHEET: {', '.join(products)}. The store must get those orders from the analyst, "
        "or else order by hand."
    ]


def dropped_alerts(products: Sequence[str]) -> list[str]:
    if not products:
        return []
    return [
        f"NO ORDERS for {', '.join(products)}, which the table products no longer has. The analyst must "
        "check that this is meant. If it is not, the store must order by hand."
    ]


def replaced_alert(run: Dispatch, later_id: int) -> str:
    return (
        f"OUT OF DATE: {run.product} has a later run, {later_id}. The store must not pick from this sheet. "
        "The analyst must print the latest."
    )
