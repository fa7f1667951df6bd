"""A plan's overview: first what a director needs, then what the staff do. Also its diff and workbook."""

from dataclasses import replace
from pathlib import Path

from bloodnet.model.run import Run
from bloodnet.reporting.diff import RunDiff
from bloodnet.reporting.formats import number, percent
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.overview import (
    Column,
    Figure,
    Headline,
    Listing,
    Overview,
    Paragraph,
    before_and_after,
    if_any,
    if_filled,
)
from bloodnet.reporting.plan import figures
from bloodnet.reporting.plan.figures import COST_NAMES, PENALTY_PARTS, SPENDING_PARTS, PlanFigures
from bloodnet.reporting.spreadsheets import write_run_workbook

# What two plans are compared on, by the names of `PlanFigures`.
_COMPARED_UNITS = {
    "collected": "units collected",
    "imported": "units imported",
    "shortage": "units short",
    "below_target": "units below service levels",
    "waste": "units wasted",
    "left_over": "units left over",
}
_COMPARED_MONEY = {
    "spending": "money spent",
    "penalties_and_risk": "penalties and risk",
    "total_cost": "total cost",
}
_COST_PARTS = {
    "operating_cost": "spent on operating",
    "discard_cost": "spent on discarding",
    "risk_cost": "risk",
    "shortage_cost": "shortage penalty",
    "surplus_cost": "surplus penalty",
}


def plan_overview(run: Run, against: Run | None = None) -> Overview:
    """`against` is the plan that a what-if is compared with."""
    at_risk, moves = hospitals_at_risk(run), [collection(run), imports(run), routes(run)]
    if against:
        compared = comparison(against, run, "Against the latest plan")
        in_full = Headline(headline(run), "The what-if in full")
        return [_introduction(run), compared, at_risk, in_full, *filter(len, moves)]
    advice = [capacity_advice(run), loss_advice(run)]
    return [_introduction(run), Headline(headline(run)), at_risk, *filter(len, moves + advice)]


def plan_diff(diff: RunDiff, before: Run, after: Run) -> list[Listing]:
    """How two plans' results differ."""
    totals, flows, supply, risk = map(diff.section, ("total", "flow", "supply", "risk"))
    costs = totals[totals["column"].isin(_COST_PARTS)]
    parts = Column("", costs["column"].map(_COST_PARTS))
    return [
        comparison(before, after, "Totals"),
        diff.listing(Labels.of_run(after).money("Parts of the total cost"), [parts], costs),
        diff.listing("Units sent", [Column("link", flows["id"])], flows),
        diff.listing("Supply", [diff.facility_column("hospital", supply["id"])], supply),
        diff.listing(
            "Chance of running short", [diff.facility_column("hospital", risk["id"])], risk, "share"
        ),
    ]


def write_plan_workbook(run: Run, path: Path, against: Run | None = None) -> None:
    """The overview, then the stored tables. `against` is the plan that a what-if is compared with."""
    plan = run.certified_plan()
    summary = {
        "run_id": run.run_id,
        "region": run.region,
        "purpose": run.purpose,
        "changes": "; ".join(run.changes) or None,
        "planned_for": Labels.of_run(run).planned_period,
        "started_at (UTC)": run.started_at,
        "status": run.status,
        **run.totals,
        "gap": plan.certificate.gap,
        "inputs_digest": run.inputs_digest,
    }
    from_origins = run.links[plan.network.facilities.is_origin[plan.network.links.tail]]
    collected = from_origins.sort_values("flow", ascending=False, kind="stable")
    tables = {
        "Collection": collected[["link", "from", "to", "flow"]],
        "Demand points": figures.by_stockout_probability(run),
        "Links": run.links,
    }
    write_run_workbook(run, plan_overview(run, against), summary, tables, path)


def _introduction(run: Run) -> Paragraph:
    labels = Labels.of_run(run)
    kind = "what-if" if run.changes else "plan"
    return Paragraph(
        title=f"Run {run.run_id}: {labels.subject}, {kind} for {labels.planned_period}",
        lines=[
            f"What if: {', '.join(run.changes)}" if run.changes else "",
            labels.past_note(),
            f"Certified optimal for one {labels.period} that starts with empty shelves.",
            "To plan from the stock in your fridges, use `bloodnet dispatch`.",
        ],
    )


def headline(run: Run) -> list[Figure]:
    plan, currency = PlanFigures.of(run), Labels.of_run(run).currency

    def money(label: str, value: float, detail: str) -> Figure:
        return Figure(label, value, f"{currency} {detail}".strip())

    def parts(names: tuple[str, ...]) -> str:
        listed = [f"{COST_NAMES[name]} {number(run.totals[name])}" for name in names if run.totals[name]]
        return f"({', '.join(listed)})" if listed else ""

    imported = [Figure("Import", plan.imported, "units")]
    below_target = [Figure("Below target", plan.below_target, "units less than the service levels need")]
    return [
        Figure("Collect", plan.collected, "units"),
        *(imported if plan.imported else []),
        Figure("Deliver", plan.delivered, f"units, for an expected demand of {number(plan.demand)}"),
        Figure("Shortage", plan.shortage, f"units expected, {percent(plan.shortage_share)} of demand"),
        *(below_target if plan.below_target else []),
        Figure("Waste", plan.waste, f"units lost on the way, {percent(plan.waste_share)} of those sent"),
        Figure(
            "Left over",
            plan.left_over,
            f"units expected at hospitals, {percent(plan.left_over_share)} of those delivered",
        ),
        money("Spending", plan.spending, parts(SPENDING_PARTS)),
        money("Penalties", plan.penalties_and_risk, parts(PENALTY_PARTS)),
        money("Total cost", plan.total_cost, "(of which only the spending is money paid out)"),
    ]


def comparison(before: Run, after: Run, title: str) -> Listing:
    """Two plans' totals side by side."""
    labels, earlier, later = Labels.of_run(after), PlanFigures.of(before), PlanFigures.of(after)
    compared = _COMPARED_UNITS | {name: labels.money(words) for name, words in _COMPARED_MONEY.items()}
    rows = {words: (getattr(earlier, name), getattr(later, name)) for name, words in compared.items()}
    listing = before_and_after(title, f"run {before.run_id}", f"run {after.run_id}", rows)
    return (
        replace(listing, note=labels.service_level_note)
        if earlier.below_target or later.below_target
        else listing
    )


def hospitals_at_risk(run: Run) -> Listing:
    points = figures.hospitals(run)
    more = points.reindex(columns=["service_level", "history_stockout_rate"]).astype(float)
    seen = if_filled(Column("in history", more["history_stockout_rate"], "share"))
    period = Labels.of_run(run).period
    return Listing(
        "Hospitals at risk, most units short first",
        [
            Column("hospital", points["name"]),
            Column("demand", points["expected_demand"]),
            Column("supply", points["projected_demand"]),
            Column("units short", points["expected_shortage"]),
            Column("chance of running short", points["stockout_probability"], "share"),
            *seen,
            *if_filled(Column("chance allowed", 1 - more["service_level"], "share")),
        ],
        most=5,
        note=f"In history: the share of past {period}s in which demand was above this supply."
        if seen
        else "",
    )


def collection(run: Run) -> Listing:
    sites = figures.collection_by_site(run).query("not is_import")
    return Listing("Where to collect", [Column("site", sites["site"]), Column("units", sites["units"])], 15)


def imports(run: Run) -> Listing:
    bought = figures.collection_by_site(run).query("is_import")
    ends = Column("from", bought["origin"]), Column("to", bought["site"])
    return Listing("What to import", [*ends, Column("units", bought["units"])], most=5)


def routes(run: Run) -> Listing:
    links = figures.routes_in_use(run)
    is_parallel = links.duplicated(["from", "to"], keep=False)
    return Listing(
        "Routes in use, busiest first",
        [
            Column("from", links["from_name"]),
            Column("to", links["to_name"]),
            *if_any(Column("link", links["link"].where(is_parallel))),
            Column("units sent", links["flow"]),
            *if_any(Column("units lost", links["waste"])),
        ],
        most=10,
    )


def capacity_advice(run: Run) -> Listing:
    links = figures.bottlenecks(run)
    return Listing(
        "Where to invest in capacity",
        [
            Column("link", links["link"]),
            Column("full at", links["capacity"], "exact"),
            Column(Labels.of_run(run).money("one more unit is worth"), links["saves"]),
        ],
    )


def loss_advice(run: Run) -> Listing:
    links, labels = figures.losses_worth_cutting(run), Labels.of_run(run)
    return Listing(
        "Where to invest in losing less",
        [
            Column("link", links["link"]),
            Column(f"units lost a {labels.period}", links["waste"]),
            Column(labels.money("each unit saved is worth"), links["saves_a_unit"]),
        ],
    )
