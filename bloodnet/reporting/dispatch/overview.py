"""What a manager is shown of one product's orders: first the answer and the risks, then the work."""

from collections.abc import Sequence

from bloodnet.reporting.dispatch import lists
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.overview import Block, Headline, Listing, Overview, Paragraph
from bloodnet.stock.run import Dispatch

# How the warnings start that tell of a lack which today's figures do not show.
_LACK_AHEAD = ("Supply falls behind demand", "No open route")


def dispatch_overview(run: Dispatch, against: Dispatch | None = None) -> Overview:
    """`against` is the dispatch that a what-if is compared with."""
    day = DispatchFigures(*run.checked_orders())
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
            *lack_ahead([run]),
        ],
    )


def lack_ahead(runs: Sequence[Dispatch]) -> list[str]:
    """The warnings that belong on the first screen. With several products, each names its own."""
    return [
        f"SHORT{f' OF {run.product.upper()}' * (len(runs) > 1)} IN THE COMING DAYS. {warning}"
        for run in runs
        for warning in run.warnings
        if warning.startswith(_LACK_AHEAD)
    ]


def comparison(before: Dispatch, after: Dispatch, title: str) -> Listing:
    earlier, later = (DispatchFigures(*run.checked_orders()) for run in (before, after))
    if before.date != after.date:
        title += f", for {before.date} and {after.date}"
    return lists.comparison(earlier, later, title, _name(before), _name(after))


def all_warnings(runs: Sequence[Dispatch]) -> list[str]:
    """Each once. One that does not hold for every product starts with the product's name."""
    common = set.intersection(*(set(run.warnings) for run in runs)) if runs else set()
    named = (
        warning if warning in common or run.product in warning else f"{run.product}: {warning}"
        for run in runs
        for warning in run.warnings
    )
    return list(dict.fromkeys(named))


def _name(run: Dispatch) -> str:
    return "dry run" if run.run_id is None else f"run {run.run_id}"
