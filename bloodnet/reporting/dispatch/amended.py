"""What an amendment changed, and what that costs or risks. It leaves out all that stays as it was."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from bloodnet.findings import Severity, name_list, quoted
from bloodnet.reporting.dispatch.alerts import action_lines, vanished_alerts
from bloodnet.reporting.dispatch.figures import AT_RISK, DispatchFigures
from bloodnet.reporting.formats import number
from bloodnet.reporting.labels import Labels, run_name
from bloodnet.reporting.overview import Column, Listing, Overview, Paragraph, if_any
from bloodnet.stock.amendments import Action, AmendmentCost
from bloodnet.stock.orders import OrderStatus
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.run import Dispatch
from bloodnet.stock.tables import plain_rows

_LEAST_UNITS = 0.005  # a smaller change in what is expected rounds to none
_LATER = "the outlook's later days"
_CHANCES = {
    "stockout_probability": "Chance of running short before the next van",
    "urgent_probability": "Chance of an urgent delivery before the next van",
}

# By link, sender, destination and group: the bags before, and after.
_Lines = dict[tuple[str, ...], tuple[Counter[str], Counter[str]]]


@dataclass(frozen=True, eq=False)
class AmendedRun:
    earlier: Dispatch
    run: Dispatch
    # The `risk_until_next_van` of the hospitals whose stock changed.
    risk_before: pd.DataFrame
    risk_after: pd.DataFrame


def amended_overview(amended: AmendedRun) -> Overview:
    earlier, run = amended.earlier, amended.run
    labels, last = Labels.of_run(run), run.amendments[-1]
    lines = _changed_lines(earlier, run)
    listings = _vans(lines, labels), _collections(earlier, run), _production(earlier, run)
    changes = [each for each in listings if len(each)]
    kept = [each.link for each in last.links if each.action is Action.KEEP]
    known = action_lines([earlier])
    alerts = [line for line in action_lines([run]) if line not in known]
    vanished = vanished_alerts([run])
    unsure = sorted({labels.names[at] for at in amended.risk_after["facility"] if at in vanished})
    subject = f"{labels.subject}, {labels.planned_period}"
    introduction = Paragraph(
        title=f"{run_name(run).capitalize()} amends run {earlier.run_id}: {subject}",
        lines=[
            f"{last.who}: {last.what}. Reason: {last.why}",
            labels.past_note(),
            *alerts,
            f"The count has no rows for {', '.join(unsure)}, so the risks below take it to be empty."
            * bool(unsure),
            f"Packed or gone, and now fixed: {', '.join(kept)}." * bool(kept),
            "Every other line stays, with its bags." if changes else "No line changes.",
        ],
    )
    overview: Overview = [introduction, *changes, *[_bags(lines)] * bool(lines)]
    overview += [risks for name in _CHANCES if len(risks := _risks(amended, name, labels))]
    urgent = amended.risk_after["expected_urgent"].sum() - amended.risk_before["expected_urgent"].sum()
    if any(abs(figure) >= _LEAST_UNITS for figure in last.cost):
        overview.append(_cost(last.cost, urgent, labels, run.checked_tables()[0]))
    return overview


def new_warnings(amended: Sequence[AmendedRun], others: Sequence[Dispatch]) -> list[str]:
    """`others` are the morning's products that were not amended."""
    vans = {
        said.link: said.action
        for each in amended
        for said in each.run.amendments[-1].links
        if said.action in (Action.CANCEL, Action.KEEP)
    }
    left_out = [
        f"{quoted(link)} also carries {run.product}, which this leaves as it is. For the whole van, "
        f"give --{action} without --product."
        for run in others
        for link, action in vans.items()
        if link in run.shipments["link"].tolist() or any(link in route for route in run.production["route"])
    ]
    missed = amended[0].run.amendments[-1].missed_products if vans else ()
    left_out += [
        f"{product} has no orders for this morning. When it is dispatched, "
        f"nothing more will go on {name_list(list(vans))}."
        for product in missed
    ]
    return left_out + [
        f"{each.run.product}: {finding.text}"
        for each in amended
        for finding in each.run.findings
        if finding not in each.earlier.findings and finding.severity is not Severity.ACT_TODAY
    ]


def _changed_lines(earlier: Dispatch, run: Dispatch) -> _Lines:
    lines: _Lines = {}
    for side, each in enumerate((earlier, run)):
        for link, sender, to, group, expiry, units, unit_id, *_ in plain_rows(each.bags):
            label = unit_id or f"expiry {expiry}"
            lines.setdefault((link, sender, to, group), (Counter(), Counter()))[side][label] += units
    return {line: bags for line, bags in sorted(lines.items()) if bags[0] != bags[1]}


def _vans(lines: _Lines, labels: Labels) -> Listing:
    columns = [
        Column("link", [link for link, *_ in lines]),
        Column("to", [labels.names[to] for _, _, to, _ in lines]),
        *if_any(Column("group", [group for *_, group in lines])),
        Column("was", [before.total() for before, _ in lines.values()]),
        Column("now", [after.total() for _, after in lines.values()]),
    ]
    return Listing("Lines that change", columns)


def _bags(changed: _Lines) -> Paragraph:
    def named(bags: Counter[str]) -> str:
        return ", ".join(label + f" ×{units}" * (units > 1) for label, units in bags.items())

    lines = []
    for (link, _, _, group), (before, after) in changed.items():
        moves = [
            f"{verb} {named(bags)}"
            for verb, bags in (("take off", before - after), ("add", after - before))
            if bags
        ]
        lines.append(f"- {link}{f', {group}' * bool(group)}: {'; '.join(moves)}")
    return Paragraph(lines, "For the packers")


def _collections(earlier: Dispatch, run: Dispatch) -> Listing:
    """Today's by site, then those that are booked today, and then the outlook's total."""
    figures = [DispatchFigures.of(each) for each in (earlier, run)]
    rows: dict[str, list[int]] = {}
    for side, each in enumerate(figures):
        today = each.collections_today
        places = today["site_name"].mask(
            today["is_import"], "import from " + today["origin_name"].astype(str)
        )
        for place, units in zip(places, today["units"].tolist(), strict=True):
            rows.setdefault(f"today, {place}", [0, 0])[side] += units
    later = [0, 0]
    for side, each in enumerate(figures):
        for date, site, *_, units, status in plain_rows(each.tables.collections):
            if date > each.problem.date and status == OrderStatus.ORDER:
                rows.setdefault(f"to book for {date}, {each.labels.names[site]}", [0, 0])[side] += round(
                    units
                )
            elif date > each.problem.date:
                later[side] += round(units)
    return _was_and_now("Collections that change", rows | {_LATER: later})


def _production(earlier: Dispatch, run: Dispatch) -> Listing:
    """Today's by laboratory, and then the outlook's total."""
    today: dict[str, list[float]] = {}
    later, names = [0.0, 0.0], Labels.of_run(run).names
    for side, each in enumerate((earlier, run)):
        for date, laboratory, units in plain_rows(each.production[["date", "facility", "expected_units"]]):
            row = today.setdefault(f"today, {names[laboratory]}", [0, 0]) if date == run.date else later
            row[side] += units
    rows = {name: list(map(round, units)) for name, units in (today | {_LATER: later}).items()}
    return _was_and_now(f"Units of {run.product} that are expected to be made", rows)


def _was_and_now(title: str, rows: dict[str, list[int]]) -> Listing:
    rows = {name: units for name, units in rows.items() if units[0] != units[1]}
    columns = [
        Column(heading, [units[side] for units in rows.values()])
        for side, heading in enumerate(("was", "now"))
    ]
    return Listing(title, [Column("", list(rows)), *columns])


def _risks(amended: AmendedRun, chance: str, labels: Labels) -> Listing:
    rows = amended.risk_after.assign(was=amended.risk_before[chance])
    rows = rows.assign(change=rows[chance] - rows["was"])
    rows = rows[rows["change"].abs() >= AT_RISK].sort_values("change", ascending=False, kind="stable")
    counted_to = [amended.run.checked_tables()[0].date + dt.timedelta(days) for days in rows["days"].tolist()]
    is_cut_short = counted_to != rows["next_van"].tolist()
    columns = [
        Column("hospital", rows["facility"].map(labels.names)),
        *if_any(Column("group", rows["blood_group"])),
        Column("next van", rows["next_van"]),
        *[Column("days counted", rows["days"])] * is_cut_short,
        Column("was", rows["was"], "share"),
        Column("now", rows[chance], "share"),
    ]
    return Listing(_CHANCES[chance], columns, most=12)


def _cost(cost: AmendmentCost, added_urgent: float, labels: Labels, problem: ProductProblem) -> Paragraph:
    def units(added: float) -> str:
        return (
            "no change"
            if abs(added) < _LEAST_UNITS
            else f"{abs(added):,.2f} units {'more' if added > 0 else 'fewer'}"
        )

    def money(added: float) -> str:
        amount = f"{number(abs(added))} {labels.currency}".strip()
        return "no change" if abs(added) < _LEAST_UNITS else f"{amount} {'more' if added > 0 else 'less'}"

    has_urgent = bool(abs(added_urgent) >= _LEAST_UNITS)
    if problem.separated_into:
        spent = f"Spent on donors: {money(cost.added_spending)}. Any shortage is told with each component."
        return Paragraph([spent], "What it is expected to cost")
    on = "vans" + ", urgent deliveries" * has_urgent + ", making" * bool(problem.component)
    lines = [
        f"Shortage: {units(cost.added_shortage)}.",
        f"Expiry: {units(cost.added_expiry)}.",
        *[f"Urgent deliveries: {units(added_urgent)}."] * has_urgent,
        f"Spent on {on} and donors: {money(cost.added_spending)}.",
        f"Penalties for shortage and substitutes, which nobody pays: {money(cost.added_penalties)}.",
    ]
    return Paragraph(lines, "What it is expected to cost")
