"""A dispatch's overview: first the answer and the risks, then the work. Also its workbook.

The terminal, the workbook and the page share its headline and lists.
"""

import math
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from bloodnet.reporting.dispatch.alerts import action_lines, amendment_lines
from bloodnet.reporting.dispatch.comparing import comparison
from bloodnet.reporting.dispatch.deliveries import Deliveries, next_vans, spending_figures, urgent
from bloodnet.reporting.dispatch.figures import AT_RISK, REASON_WORDS, DispatchFigures
from bloodnet.reporting.dispatch.supply import outlook, supply, supply_headline
from bloodnet.reporting.formats import in_words, number, percent, share, unit_word
from bloodnet.reporting.labels import run_name
from bloodnet.reporting.overview import (
    Block,
    Column,
    Figure,
    Headline,
    Listing,
    Overview,
    Paragraph,
    Style,
    if_any,
)
from bloodnet.reporting.spreadsheets import write_run_workbook
from bloodnet.stock.run import Dispatch

NOBODY_AT_RISK = f"No hospital has as much as a {AT_RISK:.0%} chance of running short of a group today."

# With more senders than this, a list for each would fill many screens.
_MOST_SENDERS = 8


def dispatch_overview(run: Dispatch, against: Dispatch | None = None) -> Overview:
    """`against` is the dispatch that a what-if is compared with."""
    figures = DispatchFigures.of(run)
    risks: list[Block] = []
    lists = [*supply(figures), outlook(figures)]
    if not figures.is_donations:
        risks = [at_risk(figures) if len(figures.at_risk) else Paragraph([NOBODY_AT_RISK])]
        work = [urgent(Deliveries([figures])), *lists[:-1], *vans(figures), transfers(figures)]
        lists = [*work, stores(figures), stock_by_group(figures), expiring(figures), lists[-1]]
        lists.append(next_vans(figures))
    if against:
        compared = comparison(against, run, "Against the latest dispatch")
        answer = [compared, *risks, Headline(headline(figures), "The what-if in full")]
    else:
        answer = [Headline(headline(figures)), *risks]
    overview = [_introduction(run, figures), *answer, *filter(len, lists)]
    if run.assumptions:
        overview.append(Paragraph([f"- {words}" for words in run.assumptions], "What was assumed"))
    return overview


def write_dispatch_workbook(run: Dispatch, path: Path, against: Dispatch | None = None) -> None:
    """The overview, then the stored tables. `against` is the dispatch that a what-if is compared with."""
    problem, _ = run.checked_tables()
    summary = {
        **{name: getattr(run, name) for name in ("run_id", "region", "product", "date", "purpose", "status")},
        "changes": "; ".join(run.changes) or None,
        "started_at (UTC)": run.started_at,
        **run.totals,
        "inputs_digest": run.inputs_digest,
    }
    tables = {
        **{name.capitalize(): table for name, table in run.result_tables().items()},
        "Stock": problem.stock.astype(dict.fromkeys(("expiry", "available"), "str")),
        "Assumptions": pd.DataFrame({"assumption": run.assumptions}),
    }
    write_run_workbook(run, dispatch_overview(run, against), summary, tables, path)


def _introduction(run: Dispatch, figures: DispatchFigures) -> Paragraph:
    labels = figures.labels
    kind = "what-if" if run.changes else "orders"
    return Paragraph(
        title=f"{run_name(run).capitalize()}: {labels.subject}, {kind} for {labels.planned_period}",
        lines=[
            f"What if: {', '.join(run.changes)}. These are not orders to follow." if run.changes else "",
            labels.past_note(),
            "Checked against the stock, the expiry dates, the calendar and the capacities.",
            *action_lines([run]),
            *amendment_lines(run),
        ],
    )


def all_warnings(runs: Sequence[Dispatch]) -> list[str]:
    """The warnings of several products' dispatches, each once.

    One that only some products have is prefixed with its product, unless it shows that name already.
    """
    common = set.intersection(*(set(run.warnings) for run in runs)) if runs else set()
    named = (
        warning if warning in common or run.product in warning else f"{run.product}: {warning}"
        for run in runs
        for warning in run.warnings
    )
    return list(dict.fromkeys(named))


def all_products(products: Sequence[DispatchFigures]) -> Listing:
    """A row for each product's headline."""

    def column(heading: str, name: str, applies: Sequence[bool], style: Style = "plain") -> list[Column]:
        values = [getattr(one, name) if does else None for one, does in zip(products, applies, strict=True)]
        return [Column(heading, values, style)] * any(applies)

    is_stocked, books = [not one.is_donations for one in products], [one.books_ahead for one in products]
    columns = [
        Column("product", [one.labels.product for one in products]),
        *column("book", "booked", books),
        *column(
            "donors today" if any(books) else "collect", "collected", [one.has_donors for one in products]
        ),
        *if_any(Column("import", [one.imported for one in products])),
        *column("make", "made", [one.plans_production for one in products]),
        *column("send", "sent", is_stocked),
        *column("days of stock", "days_of_stock", is_stocked, "tenths"),
        *column("hospitals at risk", "hospitals_at_risk", is_stocked),
        *column("may expire", "expiry", is_stocked, "tenths"),
    ]
    return Listing(f"{products[0].labels.region}, {products[0].labels.planned_period}: all products", columns)


def headline(figures: DispatchFigures) -> list[Figure]:
    if figures.is_donations:
        return supply_headline(figures)
    sent, deliveries = figures.sent, Deliveries([figures])
    on_vans = f" on {deliveries.vans_words}" if sent else ""
    transferred = f", {figures.transferred:,} of them as transfers" if figures.transferred else ""
    shortage, demand = round(figures.shortage, 2), figures.demand_today
    short = percent(share(figures.shortage, demand) if shortage else 0)
    moved = int(figures.expiring["moved"].sum())
    after_moving = f", after moving {moved:,}" if moved else ""
    return [
        *supply_headline(figures),
        Figure("Send", sent, unit_word(sent) + on_vans + transferred),
        Figure("In stock", figures.on_hand, unit_word(figures.on_hand) + _days_of_stock_words(figures)),
        Figure("Shortage", shortage, f"units expected today, {short} of a demand of {number(demand)}"),
        Figure(
            "Expiry", round(figures.expiry, 2), f"units would expire if left where they are{after_moving}"
        ),
        *spending_figures(deliveries),
    ]


def _days_of_stock_words(figures: DispatchFigures) -> str:
    if math.isnan(figures.days_of_stock):
        return ""
    words, (groups, days) = f", enough for {figures.days_of_stock:.1f} days", figures.first_to_run_out
    if groups and not days:
        words += f"; {in_words(groups)} {'has' if len(groups) == 1 else 'have'} run out"
    elif groups:
        own = figures.stock_by_group.set_index("blood_group")["days_of_stock"][groups[0]]
        words += f"; {in_words(groups)} {'runs' if len(groups) == 1 else 'run'} out first, in {days:.1f} days"
        words += "" if math.isclose(days, own) else ", with substitutes"
    return words


def at_risk(figures: DispatchFigures) -> Listing:
    rows = figures.at_risk
    columns = [
        Column("hospital", rows["facility_name"]),
        *_group_column(rows),
        Column("will hold", rows["after"].astype(int)),
        Column("daily demand", rows["daily_demand"]),
        Column("units short", rows["expected_shortage"]),
        Column("chance of running short", rows["stockout_probability"], "share"),
    ]
    return Listing("Who is at risk today, most units short first", columns, most=5)


def vans(figures: DispatchFigures) -> list[Listing]:
    """A list for each sender, or one of the fullest vans where there are many senders. No transfers."""
    rows = figures.vans[~figures.vans["is_transfer"].astype(bool)]
    groups = [group for group in figures.problem.groups if group and rows[group].any()]

    def load(vans: pd.DataFrame) -> list[Column]:
        return [
            *if_any(Column("round", vans["round"])),
            Column("to", vans["to_name"]),
            *if_any(Column("link", vans["link"].where(vans.duplicated(["from", "to"], keep=False)))),
            Column("units", vans["units"]),
            *(Column(group, vans[group]) for group in groups),
            *_arrival_column(figures, vans),
        ]

    if rows["from"].nunique() > _MOST_SENDERS:
        return [Listing("Vans, fullest first", [Column("from", rows["from_name"]), *load(rows)], most=20)]
    by_sender = rows.sort_values("round", kind="stable").groupby("from_name")
    return [Listing(f"Vans from {name}", load(sent), most=20) for name, sent in by_sender]


def transfers(figures: DispatchFigures) -> Listing:
    rows = figures.shipments[figures.shipments["is_transfer"].astype(bool)]
    rows = rows.sort_values(["expiry", "units"], ascending=[True, False], kind="stable")
    columns = [
        Column("from", rows["from_name"]),
        Column("to", rows["to_name"]),
        *if_any(Column("group", rows["label"])),
        Column("units", rows["units"]),
        Column("expiry", rows["expiry"]),
        *_arrival_column(figures, rows),
        *if_any(Column("reason", rows["reason"])),
    ]
    return Listing("Transfers, first to expire first", columns, most=10)


def reasons(figures: DispatchFigures) -> Listing:
    """It has no rows if the run stored no reasons."""
    units = figures.shipments.groupby("reason")["units"].sum().sort_values(ascending=False, kind="stable")
    meanings = [REASON_WORDS.get(str(reason), "") for reason in units.index]
    columns = [Column("reason", list(units.index)), Column("units", units), Column("sent because", meanings)]
    return Listing("Why the units are sent", columns)


def stores(figures: DispatchFigures) -> Listing:
    held = figures.stores
    columns = [Column("store", list(held.index)), Column("units", held.sum(axis=1).astype(int))]
    columns += [Column(group, held[group]) for group in held.columns if group]
    return Listing("What the stores hold after today's vans", columns, most=_MOST_SENDERS)


def stock_by_group(figures: DispatchFigures) -> Listing:
    rows = figures.stock_by_group
    columns = [
        *_group_column(rows),
        Column("in stock", rows["on_hand"]),
        *if_any(Column("on its way", rows["on_its_way"].round().astype(int))),
        Column("daily demand", rows["daily_demand"]),
        Column("days of stock", rows["days_of_stock"], "tenths"),
        Column("may expire", rows["expected_expiry"].astype(float), "tenths"),
    ]
    return Listing("Days of stock in the whole region", columns)


def expiring(figures: DispatchFigures) -> Listing:
    rows = figures.expiring
    columns = [
        Column("where", rows["facility_name"]),
        *_group_column(rows),
        Column("expiry", rows["expiry"]),
        Column("units", rows["units"]),
        Column("would expire", rows["expected_expiry_unless_moved"], "tenths"),
        Column("moved today", rows["moved"]),
    ]
    return Listing("Units that may expire unless moved", columns, most=8)


def _group_column(rows: pd.DataFrame) -> list[Column]:
    return if_any(Column("group", rows["blood_group"]))


def _arrival_column(figures: DispatchFigures, rows: pd.DataFrame) -> list[Column]:
    """Only where something takes more than today."""
    return [Column("arrives", rows["arrives"])] if (rows["arrives"] != figures.problem.date).any() else []
