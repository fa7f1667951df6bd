"""Where one product's new units come from, for the terminal, the report and the nightly log."""

import pandas as pd

from bloodnet.findings import counted
from bloodnet.reporting.dispatch import donors, production
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.formats import in_words, unit_word
from bloodnet.reporting.overview import Column, Figure, Listing, if_any


def supply_headline(figures: DispatchFigures) -> list[Figure]:
    """The start of the headline. Where donors need notice, today's decision is whom to book."""
    collected, imported = figures.collected, figures.imported
    sites = figures.collections_today.query("not is_import")["site"].nunique()
    at_sites = f" at {counted(sites, 'site')}" if sites else ""
    collect = [Figure("Collect", collected, unit_word(collected) + at_sites)] * figures.has_donors
    ordered = figures.ordered
    return [
        *(donors.donor_figures(figures) if figures.books_ahead else collect),
        *[Figure("Order", ordered, f"{unit_word(ordered)} from suppliers, for a later day")] * bool(ordered),
        *[Figure("Import", imported, unit_word(imported))] * bool(imported),
        *production.production_figures(figures),
    ]


def todays_work(figures: DispatchFigures) -> str:
    """As in "book 40 donors, make about 30 units and send 25 units"."""
    own = f"book {counted(figures.booked, 'donor')}"
    steps = [
        (own if figures.books_ahead else f"collect {counted(figures.collected, 'unit')}")
        * figures.has_donors,
        f"import {figures.imported:,}" * bool(figures.imported),
        f"order {figures.ordered:,} for a later day" * bool(figures.ordered),
        f"make about {counted(figures.made, 'unit')}" * figures.plans_production,
        "make it as usual" * figures.is_made_as_usual,
        f"send {counted(figures.sent, 'unit')}" * (not figures.is_donations),
    ]
    return in_words(list(filter(None, steps)))


def supply(figures: DispatchFigures) -> list[Listing]:
    """Some may have no rows."""
    return [
        donors.bookings([figures]),
        donors.imports_ahead([figures]),
        _collections(figures),
        _imports(figures),
        production.donations(figures),
        production.making(figures),
    ]


def _collections(figures: DispatchFigures) -> Listing:
    rows = figures.collections_today.query("not is_import")
    in_doubt = Column("or order from", rows["origin_name"].mask(rows["is_sure"]))
    columns = [Column("site", rows["site_name"]), *if_any(in_doubt), *_collection_columns(rows, figures)]
    return Listing("Today's sessions" if figures.books_ahead else "What to collect today", columns, most=20)


def _imports(figures: DispatchFigures) -> Listing:
    rows = figures.collections_today.query("is_import")
    columns = [Column("from", rows["origin_name"]), *_collection_columns(rows, figures)]
    return Listing("What to import today", columns, most=10)


def _collection_columns(rows: pd.DataFrame, figures: DispatchFigures) -> list[Column]:
    by_group = rows["blood_group"].notna().any()
    return [
        *([Column("group", rows["blood_group"].fillna("any"))] if by_group else []),
        Column("units", rows["units"]),
        Column("for", rows["facility_name"]),
        Column("ready on", rows["available"]),
        *donors.fixed_cost_column(rows, figures),
    ]


def outlook(figures: DispatchFigures) -> Listing:
    """A row a week, with the weekdays across. It has no rows if no units are to come."""
    later = figures.outlook.iloc[1:]
    weeks = [later.iloc[start : start + 7] for start in range(0, len(later), 7)]
    actions = {
        "collected": "donors" if figures.books_ahead else "collect",
        "imported": "import",
        "made": "make",
    }
    rows = [
        [f"{action} from {week['date'].iloc[0]}", *map(round, week[column]), *[None] * (7 - len(week))]
        for column, action in actions.items()
        for week in weeks * bool(later[column].any())
    ]
    headings = ["", *(f"{date:%a}" for date in later["date"].iloc[:7])]
    columns = [Column(heading, [row[place] for row in rows]) for place, heading in enumerate(headings)]
    note = "These are not orders: each morning's dispatch decides that day's."
    if figures.books_ahead:
        note = "Donors include those who are booked. The sheet's calendar tells them from the outlook."
    return Listing("Outlook for the next days", columns, note=note)
