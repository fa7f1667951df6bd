"""What a manager is shown of one product's orders: first the answer and the risks, then the work."""

from collections.abc import Sequence

from bloodnet.findings import Code, Severity
from bloodnet.reporting.dispatch import lists
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.overview import Block, Headline, Listing, Overview, Paragraph
from bloodnet.stock.run import Dispatch

# What heads a finding that needs action today. With several products, `{of}` names the finding's own.
_SHORT_AHEAD = "SHORT{of} IN THE COMING DAYS"
_HEADINGS = {Code.SUPPLY_FALLS_BEHIND: _SHORT_AHEAD, Code.NO_OPEN_ROUTE: _SHORT_AHEAD}
_OTHER_HEADING = "CHECK THE ORDERS{of}"


def dispatch_overview(run: Dispatch, against: Dispatch | None = None) -> Overview:
    """`against` is the dispatch that a what-if is compared with."""
    day = DispatchFigures(*run.checked_tables())
    listings = [
        lists.collections(day),
        lists.imports(day),
        *lists.vans(day),
        lists.transfers(day),
        lists.stock_by_group(day),
        lists.expiring(day),
        lists.outlook(day),
    ]
    at_risk: Block = lists.at_risk(day) if len(day.at_risk) else Paragraph([lists.NOBODY_AT_RISK])
    headline = lists.headline(day)
    if against:
        compared = comparison(against, run, "Against the latest dispatch")
        answer = [compared, at_risk, Headline(headline, "The what-if in full")]
    else:
        answer = [Headline(headline), at_risk]
    return [
        introduction(run, day),
        *answer,
        *filter(len, listings),
        *(
            [Paragraph([f"- {words}" for words in run.assumptions], "What was assumed")]
            if run.assumptions
            else []
        ),
    ]


def introduction(run: Dispatch, day: DispatchFigures) -> Paragraph:
    labels = day.labels
    kind = "what-if" if run.changes else "orders"
    return Paragraph(
        title=f"{_name(run).capitalize()}: {labels.subject}, {kind} for {labels.planned_period}",
        lines=[
            f"What if: {', '.join(run.changes)}. These are not orders to follow." if run.changes else "",
            labels.past_note(),
            "Checked against the stock, the expiry dates, the calendar and the capacities.",
            *action_lines([run]),
        ],
    )


def action_lines(runs: Sequence[Dispatch]) -> list[str]:
    """The findings that need action today, each with its heading. They head the screen and the sheet."""
    lines = []
    for run in runs:
        of = f" OF {run.product.upper()}" if len(runs) > 1 else ""
        for finding in run.findings:
            if finding.severity is Severity.ACT_TODAY:
                heading = _HEADINGS.get(finding.code, _OTHER_HEADING).format(of=of)
                lines.append(f"{heading}. {finding.text}")
    return lines


def comparison(before: Dispatch, after: Dispatch, title: str) -> Listing:
    earlier, later = (DispatchFigures(*run.checked_tables()) for run in (before, after))
    if before.date != after.date:
        title += f", for {before.date} and {after.date}"
    return lists.comparison(earlier, later, title, _name(before), _name(after))


def all_warnings(runs: Sequence[Dispatch]) -> list[str]:
    """Each once. One that does not hold for every product starts with its product, unless it names it."""
    common = set.intersection(*(set(run.warnings) for run in runs)) if runs else set()
    named = (
        one.text if one.text in common or one.subject == run.product else f"{run.product}: {one.text}"
        for run in runs
        for one in run.findings
    )
    return list(dict.fromkeys(named))


def _name(run: Dispatch) -> str:
    return "dry run" if run.run_id is None else f"run {run.run_id}"
