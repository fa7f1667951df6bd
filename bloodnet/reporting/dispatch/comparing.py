"""Two dispatches side by side: a what-if and the latest, or any two for `diff`."""

import re

import pandas as pd

from bloodnet.reporting.diff import RunDiff
from bloodnet.reporting.dispatch.deliveries import Deliveries
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.labels import run_name
from bloodnet.reporting.overview import (
    Column,
    Listing,
    before_and_after,
    if_any,
)
from bloodnet.stock.run import Dispatch


def comparison(before: Dispatch, after: Dispatch, title: str) -> Listing:
    """Two dispatches' totals side by side."""

    def totals(run: Dispatch) -> dict[str, float]:
        figures = DispatchFigures.of(run)
        later, deliveries = figures.outlook.iloc[1:], Deliveries([figures])
        return {
            "donors to book today": figures.booked * figures.books_ahead,
            "units to collect today": figures.collected,
            "units to import today": figures.imported,
            "units to make today": figures.made,
            "units to obtain on later days": round(later["collected"].sum() + later["imported"].sum()),
            "units to send": figures.sent,
            "vans": len(deliveries.trips) * deliveries.has_paid_trips,
            figures.labels.money("their fixed cost"): deliveries.fixed_cost,
            "units fetched urgently today": round(deliveries.urgent_units, 2),
            "units in stock": figures.on_hand,
            "units short today": round(figures.shortage, 2),
            "units that may expire": round(figures.expiry, 2),
            "hospitals at risk": figures.hospitals_at_risk,
        }

    if before.date != after.date:
        title += f", for {before.date} and {after.date}"
    old, new = totals(before), totals(after)
    rows = {name: (old[name], new[name]) for name in new}
    return before_and_after(title, run_name(before), run_name(after), rows)


def dispatch_diff(diff: RunDiff, before: Dispatch, after: Dispatch) -> list[Listing]:
    """How two dispatches' results differ."""
    # A row's id is its keys joined by spaces, with the blood group last.
    groups = {group for run in (before, after) for group in run.checked_tables()[0].groups if group}
    groups |= {label for run in (before, after) for label in run.shelves["blood_group"].dropna()}
    pattern = f"(?s)^(.*?)(?: ({'|'.join(map(re.escape, groups)) or '(?!)'}))?$"

    def place_and_group(heading: str, ids: "pd.Series[str]") -> list[Column]:
        parts = ids.astype("str").str.extract(pattern)
        place = Column(heading, parts[0]) if heading == "link" else diff.facility_column(heading, parts[0])
        return [place, *if_any(Column("group", parts[1]))]

    collected, sent, risk = map(diff.section, ("collection", "shipment", "risk"))
    # A collection's id starts with its date. The other days are an outlook.
    collected = collected[collected["id"].str[:10].isin([str(before.date), str(after.date)])]
    sites = [Column("day", collected["id"].str[:10]), *place_and_group("site", collected["id"].str[11:])]
    return [
        comparison(before, after, "Totals"),
        diff.listing("Units to collect", sites, _as_counts(collected)),
        diff.listing("Units to send", place_and_group("link", sent["id"]), _as_counts(sent)),
        diff.listing("Chance of running short", place_and_group("hospital", risk["id"]), risk, "share"),
    ]


def _as_counts(rows: pd.DataFrame) -> pd.DataFrame:
    """Whole units, with 0 for an order that one run does not have."""
    return rows[["before", "after", "change"]].astype(float).fillna(0).round().astype(int)
