"""Gather what a dispatch's report says, and fill in its template."""

from bloodnet.reporting import dispatch_lists
from bloodnet.reporting.charts.shelves import shelf_grid, shelf_legend
from bloodnet.reporting.charts.stock import collection_outlook, days_by_group, expiry_by_day
from bloodnet.reporting.dispatch_figures import DispatchFigures
from bloodnet.reporting.dispatch_overview import comparison
from bloodnet.reporting.templates import render
from bloodnet.stock.run import Dispatch


def dispatch_page(run: Dispatch, against: Dispatch | None = None) -> str:
    """`against` is the dispatch that a what-if is compared with."""
    day = DispatchFigures(*run.checked_orders())
    charts = {
        "days": days_by_group(day),
        "expiry": expiry_by_day(day),
        "outlook": collection_outlook(day),
    }
    return render(
        "dispatch.html",
        run=run,
        day=day,
        labels=day.labels,
        lists=dispatch_lists,
        compared=comparison(against, run, "Against the latest dispatch") if against else None,
        charts={name: chart for name, chart in charts.items() if chart},
        shelf_grid=shelf_grid(day),
        shelf_legend=shelf_legend(),
    )
