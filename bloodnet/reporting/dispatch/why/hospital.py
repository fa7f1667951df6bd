"""What a hospital holds, uses and gets; its risk until the next van; and what other orders would do."""

import datetime as dt
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from bloodnet.findings import counted, quoted
from bloodnet.model.arrays import Floats
from bloodnet.reporting.dispatch.figures import AT_RISK
from bloodnet.reporting.dispatch.why.facts import Explanation, Facts, chance, total_units, units_by_group
from bloodnet.reporting.formats import in_words
from bloodnet.reporting.overview import Column, Listing, if_any, if_filled
from bloodnet.stock.fixed_costs import Tariff, total_cost
from bloodnet.stock.paths import NONE

_NOTE = (
    "Risk is the chance that a patient of the group finds no suitable unit before the next van. "
    '"Saves" and "costs" are the chances that one unit decides whether a patient goes short.'
)
_URGENT_NOTE = ' "Urgent" is the chance that a unit is fetched for one of them.'
_LEAST_SHARE_TOLD = 0.01
_NO_VAN = "No usual van is in sight."
_WEIGHED = " The orders weigh the risk below against expiry, the cost of delivery and other hospitals' needs."


def explain_hospital(facts: Facts, point: int, alternatives: Mapping[str, Floats]) -> Explanation:
    """`point` is its position among the demand points, and so its row in each of the `alternatives`."""
    problem, waits = facts.figures.problem, facts.waits
    facility = problem.hospitals[point]
    shelf, next_van = facts.shelf(facility), waits.date(waits.hospital_next_van[point])
    lane = np.append(facts.supplying_lanes, NONE)[shelf]
    source = (
        waits.data.demand.point_shelf[point]
        if shelf == NONE
        else np.append(waits.data.lanes.source, NONE)[lane]
    )
    supplier = None if source == NONE else facts.facility(source)
    rows = facts.stock_rows(facility)
    more = {name: values[point] for name, values in alternatives.items()}
    more_rows = pd.DataFrame(
        {**more, "role": "hospital", "supplier": supplier, "next_van": next_van}, rows.index
    )
    rows = rows.join(more_rows).loc[facts.groups]
    use = f"uses about {rows['daily_demand'].sum():,.1f} a day"
    days = int(waits.hospital_days[point])
    is_whole_wait = next_van == problem.date + dt.timedelta(days)
    when = "before then" if is_whole_wait else "today" if days == 1 else f"in the next {days:,} days"
    risks = [*_risks(facts, rows, when), *_urgent_calls(facts, point, rows, when)]
    risks += ["Later days are not counted."] * (not is_whole_wait)
    decided = facts.decisions.lines(facility, facts.links_at(facility))

    if shelf == NONE:
        summary = f"It holds no stock, and {use}{facts.of_groups}."
        lines = [*_drawing(facts, point, supplier), *decided, *risks]
    else:
        coming, full = facts.coming(facility), facts.maximum_lines(facility)
        may_hold = waits.data.shelves.maximum[shelf, -1] >= 1
        gets = _gets(facts, facility, " by van" * bool(coming))
        summary = f"It holds {total_units(rows['on_hand'])}{facts.of_groups}, {use}, and gets {gets}."
        lines = [
            *facts.store_warnings(facility),
            *decided,
            *facts.shipment_lines("to", facility),
            *full,
            *(() if rows["received"].any() or not may_hold else _why_nothing(facts, facility, lane, rows)),
            *facts.shipment_lines("from", facility),
            *coming,
            *[f"Its next van after today is due {facts.day(next_van)}." if next_van else _NO_VAN]
            * bool(may_hold),
            *risks,
            *(_one_unit(facts, rows, lane) if may_hold else ()),
        ]
    if not rows[["on_hand", "received", "on_its_way", "daily_demand", "expected_shortage"]].to_numpy().any():
        summary = f"It holds none{facts.of_groups}, is forecast to use none, and gets none today."
        lines = decided
    return Explanation(facts.name(facility), summary, lines, _listing(rows, shelf != NONE), rows)


def _gets(facts: Facts, facility: str, how: str) -> str:
    """What today's vans bring, by the day on which it arrives."""
    by_day = facts.shipments("to", facility).groupby("arrives")["units"].sum()
    each = [f"{counted(by_day[day], 'unit')}{how} {facts.day(day)}" for day in by_day.index]
    if each or facts.are_all_groups:
        return in_words(each) or f"nothing{how} today"
    has_van = (facts.figures.shipments["to"] == facility).any()
    return f"no {' or '.join(facts.groups)}{how} today" + ", though it is sent other groups" * bool(has_van)


def _drawing(facts: Facts, point: int, supplier: str | None) -> Iterator[str]:
    if supplier is None:
        yield "No shelf can reach it on the same day, so every patient goes short."
        return
    held, name = facts.stock_rows(supplier).loc[facts.groups, "after"], facts.name(supplier)
    yield f"Its units are fetched from {name} as patients need them."
    yield f"After today's vans, {name} has {units_by_group(held) or 'none'}."
    ways = facts.waits.data.demand.shares
    is_used = (ways.point == point) & (ways.share[:, 0] > 0)
    names = dict.fromkeys(facts.name(facts.facility(shelf)) for shelf in ways.shelf[is_used])
    if others := [other for other in names if other != name]:
        yield f"What cannot come from there today comes from {in_words(others)}."
    if not is_used.any():
        yield "The way from there is closed today, so today's patients go short."
    elif (passing := ways.share[is_used, 0].sum()) < 1 - _LEAST_SHARE_TOLD:
        yield f"Its links have room for only about {passing:.0%} of what it needs today."
    if date := facts.waits.date(facts.waits.hospital_next_van[point]):
        yield f"The next van to {name} is due {facts.day(date)}."


def _why_nothing(facts: Facts, facility: str, lane: int, rows: pd.DataFrame) -> Iterator[str]:
    """The first cause that the facts bear out. A person's decision has been told already."""
    data = facts.waits.data
    short, urgent = (
        rows["any_" * facts.are_all_groups + name].max()
        for name in ("stockout_probability", "urgent_probability")
    )
    is_safe = max(short, urgent) < AT_RISK
    changed = [line for line in facts.decisions.changed_lines if line.to == facility]
    if any(line.blood_group in facts.groups for line in changed):
        return
    if lane == NONE:
        yield "No store usually sends it a van." + " It holds enough for now." * bool(is_safe)
        return
    links, store = data.lanes.link_ids(lane), facts.name(rows["supplier"].iloc[0])
    if any(map(facts.decisions.leave_no_choice, links)):
        return
    legs, load = data.lanes.legs(lane), np.array([facts.decisions.load[link] for link in links])
    if facts.capacity[legs].min() < 1:
        yield f"No van runs to it from {store} today."
        return
    yield from _trip_cost(facts, links, store, can_wait=short < AT_RISK)
    if is_safe:
        yield "It holds enough to last until its next van."
    elif short < AT_RISK:
        yield "If it runs out before its next van, units can be fetched urgently."
    elif (load + 1 > facts.capacity[legs]).any():
        yield f"The van from {store} is full."
    elif (load + 1 > data.link_capacity[legs]).any():
        yield f"A firm order for a later day fixes the load on part of the way from {store}."
    elif not facts.maximum_lines(facility):
        yield from _at_the_store(facts, rows, is_as_planned=not changed)


def _trip_cost(facts: Facts, route: tuple[str, ...], store: str, can_wait: bool) -> Iterator[str]:
    """What it would cost to send anything at all."""
    tariff = Tariff(facts.figures.problem)
    charges, on_round = tariff.charges(route), tariff.round(route)
    if not (unpaid := charges - facts.paid):
        if charges & facts.paid_by_others:
            yield "Its van runs today for other products."
        return
    what = f"A trip from {store}"
    if on_round:
        goes = any(each.is_round for each in charges - unpaid)
        what = (
            f"The round {quoted(on_round)} goes today, but a stop there"
            if goes
            else f"A trip on the round {quoted(on_round)}"
        )
    so = ", so no van comes just to top it up" * bool(can_wait)
    yield f"{what} costs {facts.money(total_cost(unpaid))} whatever it brings{so}."


def _at_the_store(facts: Facts, rows: pd.DataFrame, is_as_planned: bool) -> Iterator[str]:
    """What it has of the groups that could be given to the patients who are most at risk."""
    groups, supplier = facts.figures.problem.groups, rows["supplier"].iloc[0]
    neediest, store = str(rows["stockout_probability"].idxmax()), facts.name(supplier)
    suitable = np.array(groups)[facts.waits.data.compatibility.may_receive[groups.index(neediest)]]
    at_store = facts.stock_rows(supplier).loc[suitable]
    for_them = f" for {neediest} patients" if neediest else ""
    if at_store["after"].any():
        yield (
            f"A van could run, and {store} keeps {total_units(at_store['after'])}{for_them}."
            + _WEIGHED * is_as_planned
        )
    elif at_store["sent"].any():
        yield f"{store} has no unit left{for_them}: it sends its {total_units(at_store['sent'])} elsewhere."
    else:
        yield f"{store} has no unit{for_them}."


def _risks(facts: Facts, rows: pd.DataFrame, when: str) -> Iterator[str]:
    def sentence(who: str, row: "pd.Series[float]", column: str) -> str:
        return f"The chance that {who} goes short {when} is {_with_and_without(rows, row, column)}."

    if not facts.are_all_groups:
        yield from (
            sentence(f"one of its {group} patients", row, "stockout_probability")
            for group, row in rows.iterrows()
        )
        return
    line, worst = (
        sentence("a patient", rows.iloc[0], "any_stockout_probability"),
        rows["stockout_probability"],
    )
    if len(rows) > 1 and worst.max() >= AT_RISK:
        line += f" {worst.idxmax()} patients are most at risk, with {chance(worst.max())}."
    yield line


def _with_and_without(rows: pd.DataFrame, row: "pd.Series[float]", column: str) -> str:
    given, without = chance(row[column]), chance(row[f"{column}_without_van"])
    has_van = rows["received"].any() or given != without
    return f"{given} with today's van, and {without} without it" if has_van else given


def _urgent_calls(facts: Facts, point: int, rows: pd.DataFrame, when: str) -> Iterator[str]:
    points, sources, costs = facts.waits.data.urgent
    ways = [
        f"from {facts.name(facts.facility(source))} at {facts.money(cost)}"
        for source, cost in zip(sources[points == point], costs[points == point], strict=True)
    ]
    if not ways:
        return
    yield f"That allows for urgent deliveries: a unit can be fetched {', or else '.join(ways)}."
    chances = [("", rows.iloc[0], "any_urgent_probability")]
    if not facts.are_all_groups:
        chances = [(f" for {group} patients", row, "urgent_probability") for group, row in rows.iterrows()]
    for whom, row, column in chances:
        yield f"The chance of an urgent delivery{whom} {when} is {_with_and_without(rows, row, column)}."
    if units := round(rows["expected_urgent"].sum(), 1):
        cost = facts.money(rows["expected_urgent_cost"].sum())
        yield f"On average, that comes to {units:,.1f} units and costs {cost}."


def _one_unit(facts: Facts, rows: pd.DataFrame, lane: int) -> Iterator[str]:
    """For the group of which one more helps most. Of equals: one that the store has, then the busiest."""
    ranked = rows.assign(has=rows["supplier_has"] > 0).sort_values(
        ["one_more_shortage", "has", "daily_demand"], ascending=[True, False, False]
    )
    group, row = str(ranked.index[0]) or "unit", ranked.iloc[0]
    line = (
        f"For one more {group}, the chance is {chance(-row['one_more_shortage'])} that it saves a "
        f"patient from going short, and {chance(row['one_more_expiry'])} that one more expires there."
    )
    if lane != NONE:
        spare = f"{row['supplier_has']:,.0f}" if row["has"] else "none"
        line += f" {facts.name(row['supplier'])} has {spare} left to give."
    yield line
    if pd.notna(row["one_fewer_shortage"]):
        yield (
            f"For one fewer, it is {chance(row['one_fewer_shortage'])} that one more patient goes short, and "
            f"{chance(-row['one_fewer_expiry'])} that one fewer expires there."
        )


def _listing(rows: pd.DataFrame, holds_stock: bool) -> Listing:
    rows = rows[rows[["on_hand", "received", "daily_demand", "stockout_probability"]].any(axis=1)]
    without = Column("risk, no van", rows["stockout_probability_without_van"], "share")
    columns = [
        Column("uses a day", rows["daily_demand"].astype(float), "tenths"),
        *if_any(Column("gets", rows["received"])),
        *if_any(Column("sends", rows["sent"])),
        Column("risk", rows["stockout_probability"], "share"),
        *([without] if rows["received"].any() else []),
        *if_any(Column("urgent", rows["urgent_probability"], "share")),
        *if_filled(Column("1 more saves", (0 - rows["one_more_shortage"]).clip(0), "share")),
        *if_filled(Column("1 more expires", rows["one_more_expiry"].clip(0, 1).round(3), "share")),
        *if_filled(Column("1 fewer costs", rows["one_fewer_shortage"].clip(0), "share")),
        *if_filled(Column("store has", rows["supplier_has"].round().astype("Int64"))),
    ]
    held = [Column("holds", rows["on_hand"])] * holds_stock
    note = _NOTE * holds_stock + _URGENT_NOTE * bool(rows["urgent_probability"].any())
    return Listing("", [*if_any(Column("group", list(rows.index))), *held, *columns], note=note.strip())
