"""Gather what a dispatch's report says, and fill in its template."""

from bloodnet.model.study import Replay
from bloodnet.reporting.charts.replay import running_totals
from bloodnet.reporting.charts.shelves import shelf_grid, shelf_legend
from bloodnet.reporting.charts.stock import collection_outlook, days_by_group, expiry_by_day
from bloodnet.reporting.dispatch import lists as dispatch_lists
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.dispatch.overview import comparison
from bloodnet.reporting.overview import Listing
from bloodnet.reporting.overviews.replay import replay_overview
from bloodnet.reporting.templates import render
from bloodnet.stock.run import Dispatch


def dispatch_page(run: Dispatch, against: Dispatch | None = None, replay: Replay | None = None) -> str:
    """`against` is the dispatch that a what-if is compared with, and `replay` the product's latest."""
    day = DispatchFigures(*run.checked_tables())
    charts = {
        "days": days_by_group(day),
        "expiry": expiry_by_day(day),
        "outlook": collection_outlook(day),
    }
    replayed = replay_overview(replay, day.labels) if replay else []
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
        replay=replay,
        replay_answer=replayed[0] if replay else None,
        replay_lists=[block for block in replayed if isinstance(block, Listing)],
        replay_charts=running_totals(replay, day.labels) if replay else {},
    )
