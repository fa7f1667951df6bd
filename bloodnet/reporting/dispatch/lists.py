"""A dispatch's headline and lists, in the words that the terminal, the workbook and the page share."""

import math
from collections.abc import Sequence

import pandas as pd

from bloodnet.findings import counted
from bloodnet.reporting.dispatch.figures import AT_RISK, DispatchFigures
from bloodnet.reporting.formats import number, percent, share
from bloodnet.reporting.overview import Column, Figure, Listing, before_and_after, if_any

NOBODY_AT_RISK = f"No hospital has as much as a {AT_RISK:.0%} chance of running short of a group today."

# With more senders than this, a list for each would fill many screens.
_MOST_SENDERS = 8


def headline(day: DispatchFigures) -> list[Figure]:
    sites = day.collections_today.query("not is_import")["site"].nunique()
    moved = int(day.expiring["moved"].sum())
    transferred = day.transferred
    short = percent(share(day.shortage, day.demand_today) if round(day.shortage, 2) else 0)
    return [
        Figure(
            "Collect", day.collected, _units(day.collected) + (f" at {counted(sites, 'site')}" * bool(sites))
        ),
        *([Figure("Import", day.imported, _units(day.imported))] if day.imported else []),
        Figure(
            "Send",
            day.sent,
            _units(day.sent)
            + f" on {counted(len(day.vans), 'van')}" * bool(day.sent)
            + f", {transferred:,} of them as transfers" * bool(transferred),
        ),
        Figure("In stock", day.on_hand, _units(day.on_hand) + _cover(day)),
        Figure(
            "Shortage",
            round(day.shortage, 2),
            f"units expected today, {short} of a demand of {number(day.demand_today)}",
        ),
        Figure(
            "Expiry",
            round(day.expiry, 2),
            "units of today's stock expected to expire" + f", after moving {moved:,}" * bool(moved),
        ),
    ]


def _units(count: int) -> str:
    return "unit" if count == 1 else "units"


def _cover(day: DispatchFigures) -> str:
    if math.isnan(day.days_of_stock):
        return ""
    groups = day.stock_by_group.dropna(subset="days_of_stock")
    words = f", enough for {day.days_of_stock:.1f} days"
    if len(groups) > 1:
        lowest = groups.sort_values("days_of_stock", kind="stable").iloc[0]
        words += f"; {lowest['blood_group']} is lowest, with {lowest['days_of_stock']:.1f}"
    return words


def comparison(
    before: DispatchFigures, after: DispatchFigures, title: str, first: str, second: str
) -> Listing:
    def figures(day: DispatchFigures) -> dict[str, float]:
        later = day.outlook.iloc[1:]
        return {
            "units to collect today": day.collected,
            "units to import today": day.imported,
            "units to obtain on later days": round(later["collected"].sum() + later["imported"].sum()),
            "units to send": day.sent,
            "units in stock": day.on_hand,
            "units short today": round(day.shortage, 2),
            "units likely to expire": round(day.expiry, 2),
            "hospitals at risk": day.hospitals_at_risk,
        }

    earlier, later = figures(before), figures(after)
    return before_and_after(title, first, second, {name: (earlier[name], later[name]) for name in later})


def at_risk(day: DispatchFigures) -> Listing:
    rows = day.at_risk
    columns = [
        Column("hospital", rows["facility_name"]),
        *_group(rows),
        Column("will hold", rows["after"].astype(int)),
        Column("daily demand", rows["daily_demand"]),
        Column("units short", rows["expected_shortage"]),
        Column("chance of running short", rows["stockout_probability"], "share"),
    ]
    return Listing("Who is at risk today, most units short first", columns, most=5)


def collections(day: DispatchFigures) -> Listing:
    rows = day.collections_today.query("not is_import")
    return Listing("What to collect today", [Column("site", rows["site_name"]), *_obtained(rows)], most=20)


def imports(day: DispatchFigures) -> Listing:
    rows = day.collections_today.query("is_import")
    return Listing("What to import today", [Column("from", rows["origin_name"]), *_obtained(rows)], most=10)


def _obtained(rows: pd.DataFrame) -> list[Column]:
    by_group = rows["blood_group"].notna().any()
    return [
        *([Column("group", rows["blood_group"].fillna("any"))] if by_group else []),
        Column("units", rows["units"]),
        Column("for", rows["facility_name"]),
        Column("ready on", rows["available"]),
    ]


def vans(day: DispatchFigures) -> list[Listing]:
    """A list for each sender, or one of the fullest vans where there are many senders. No transfers."""
    rows = day.vans[~day.vans["is_transfer"].astype(bool)]
    groups = [group for group in day.problem.groups if group and rows[group].any()]

    def load(vans: pd.DataFrame) -> list[Column]:
        return [
            Column("to", vans["to_name"]),
            *if_any(Column("link", vans["link"].where(vans.duplicated(["from", "to"], keep=False)))),
            Column("units", vans["units"]),
            *(Column(group, vans[group]) for group in groups),
            *_arrival(day, vans),
        ]

    if rows["from"].nunique() > _MOST_SENDERS:
        return [Listing("Vans, fullest first", [Column("from", rows["from_name"]), *load(rows)], most=20)]
    return [Listing(f"Vans from {name}", load(sent), most=20) for name, sent in rows.groupby("from_name")]


def transfers(day: DispatchFigures) -> Listing:
    rows = day.shipments[day.shipments["is_transfer"].astype(bool)]
    rows = rows.sort_values(["expiry", "units"], ascending=[True, False], kind="stable")
    columns = [
        Column("from", rows["from_name"]),
        Column("to", rows["to_name"]),
        *_group(rows),
        Column("units", rows["units"]),
        Column("expiry", rows["expiry"]),
        *_arrival(day, rows),
    ]
    return Listing("Transfers, first to expire first", columns, most=10)


def stock_by_group(day: DispatchFigures) -> Listing:
    rows = day.stock_by_group
    columns = [
        *_group(rows),
        Column("in stock", rows["on_hand"]),
        *if_any(Column("on its way", rows["on_its_way"].round().astype(int))),
        Column("daily demand", rows["daily_demand"]),
        Column("days of stock", rows["days_of_stock"], "tenths"),
        Column("likely to expire", rows["expected_expiry"].astype(float), "tenths"),
    ]
    return Listing("Days of stock in the whole region", columns)


def expiring(day: DispatchFigures) -> Listing:
    rows = day.expiring
    columns = [
        Column("where", rows["facility_name"]),
        *_group(rows),
        Column("expiry", rows["expiry"]),
        Column("units", rows["units"]),
        Column("would expire", rows["expected_expiry_unless_moved"], "tenths"),
        Column("moved today", rows["moved"]),
    ]
    return Listing("Units that may expire unless moved", columns, most=8)


def outlook(day: DispatchFigures) -> Listing:
    """A row a week, with the weekdays across. It has no rows if nothing is to be collected."""
    later = day.outlook.iloc[1:]
    has_units = later[["collected", "imported"]].to_numpy().any()
    weeks = [later.iloc[start : start + 7] for start in range(0, len(later), 7) if has_units]
    actions = {"collected": "collect"} | ({"imported": "import"} if later["imported"].any() else {})
    rows = [
        [f"{action} from {week['date'].iloc[0]}", *map(round, week[column]), *[None] * (7 - len(week))]
        for column, action in actions.items()
        for week in weeks
    ]
    headings = ["", *(f"{date:%a}" for date in later["date"].iloc[:7])]
    columns = [Column(heading, [row[place] for row in rows]) for place, heading in enumerate(headings)]
    note = "These are not orders: each morning's dispatch decides that day's."
    return Listing("Outlook for the next days", columns, note=note)


def all_products(days: Sequence[DispatchFigures]) -> Listing:
    """A row for each product's headline."""
    columns = [
        Column("product", [day.labels.product for day in days]),
        Column("collect", [day.collected for day in days]),
        *if_any(Column("import", [day.imported for day in days])),
        Column("send", [day.sent for day in days]),
        Column("days of stock", [day.days_of_stock for day in days], "tenths"),
        Column("hospitals at risk", [day.hospitals_at_risk for day in days]),
        Column("likely to expire", [day.expiry for day in days], "tenths"),
    ]
    return Listing(f"{days[0].labels.region}, {days[0].labels.planned_period}: all products", columns)


def _group(rows: pd.DataFrame) -> list[Column]:
    return if_any(Column("group", rows["blood_group"]))


def _arrival(day: DispatchFigures, rows: pd.DataFrame) -> list[Column]:
    """Only where something takes more than today."""
    return [Column("arrives", rows["arrives"])] if (rows["arrives"] != day.problem.date).any() else []
