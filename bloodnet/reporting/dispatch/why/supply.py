"""What a store holds and sends, and what a donor session collects or a laboratory passes on."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from bloodnet.findings import MOST_NAMED, counted, quoted
from bloodnet.reporting.dispatch.why.bookings import Session
from bloodnet.reporting.dispatch.why.facts import Explanation, Facts, chance, total_units, units_by_group
from bloodnet.reporting.dispatch.why.laboratory import made_for_store
from bloodnet.reporting.formats import in_words
from bloodnet.reporting.overview import Column, Listing, if_any, if_filled
from bloodnet.stock.amendments import amended_links
from bloodnet.stock.orders import OrderStatus, Reason
from bloodnet.stock.paths import NONE
from bloodnet.stock.tables import route_name


def explain_store(facts: Facts, facility: str) -> Explanation:
    waits, shelf = facts.waits, facts.shelf(facility)
    next_van = waits.date(waits.next_van[shelf])
    rows = facts.stock_rows(facility).assign(role="store", next_van=next_van).loc[facts.groups]
    sent, use = facts.shipments("from", facility), rows["daily_demand"].sum()
    gets = f"gets {total_units(rows['received'])}, " if rows["received"].any() else ""
    summary = (
        f"It holds {total_units(rows['on_hand'])}{facts.of_groups}, {gets}sends {total_units(rows['sent'])}, "
        f"and is left with {total_units(rows['after'])}."
    )
    lines = [
        *facts.store_warnings(facility),
        f"Its hospitals use about {use:,.1f} a day." if use else "No hospital usually depends on it.",
        *facts.decisions.lines(facility, facts.links_at(facility), with_totals=False),
        *facts.shipment_lines("to", facility),
        *facts.maximum_lines(facility),
    ]
    if len(sent):
        by_place = sent.groupby("to_name")["units"].sum().sort_values(ascending=False, kind="stable")
        named = MOST_NAMED + (len(by_place) == MOST_NAMED + 1)  # one other is as quickly named
        each = [f"{units:,} to {name}" for name, units in by_place.iloc[:named].items()]
        if len(rest := by_place.iloc[named:]):
            each.append(f"{rest.sum():,} to {len(rest):,} other places")
        lines.append(f"It sends {in_words(each)}.")
    if (sent["reason"] != "").any():
        by_reason = sent.groupby(sent["reason"].replace("", "amended"))["units"].sum()
        lines.append(f"By reason: {', '.join(f'{units:,} {reason}' for reason, units in by_reason.items())}.")
    lines += _kept_for_calls(facts, shelf, rows)
    lines += facts.coming(facility) or ["Nothing is in testing or on the road for it."]
    lines += made_for_store(facts, facility)
    lines.append(
        f"What sets out after today can first reach it {facts.day(next_van)}."
        if next_van
        else "No usual supply is in sight after today."
    )
    columns = [
        *if_any(Column("group", list(rows.index))),
        Column("holds", rows["on_hand"]),
        *if_any(Column("gets", rows["received"])),
        Column("sends", rows["sent"]),
        Column("left", rows["after"]),
        Column("its hospitals use a day", rows["daily_demand"].astype(float), "tenths"),
        *if_any(Column("on its way", rows["on_its_way"].round().astype(int))),
    ]
    return Explanation(facts.name(facility), summary, lines, Listing("", columns), rows)


def _kept_for_calls(facts: Facts, shelf: int, rows: pd.DataFrame) -> Iterator[str]:
    urgent, outflow = facts.waits.data.urgent, facts.today.outflow
    is_own, has_patients = urgent.source == shelf, facts.figures.problem.demand_mean.sum(axis=(1, 2)) > 0
    if not (callers := set(urgent.point[is_own & has_patients[urgent.point]])):
        return
    is_asked = np.isin(facts.figures.problem.groups, facts.groups)
    morning = facts.lots.moved.only((facts.lots.moved.shelf == shelf) & (facts.lots.moved.arrival == 0))
    held = pd.Series(
        np.bincount(morning.group, morning.units, len(is_asked))[is_asked].round().astype(int), rows.index
    )
    yield (
        f"After the vans it keeps {units_by_group(held) or 'none'}, for urgent calls from "
        f"{counted(len(callers), 'hospital')} and for later vans."
    )
    line = f"Today's calls are expected to take {outflow.fetched[is_own][:, is_asked].sum():,.1f} units"
    if urgent.is_cheapest[is_own].any():
        line += f", and the chance that one goes unanswered is {chance(outflow.unanswered[shelf])}"
    yield f"{line}."


def starts_collections(facts: Facts, facility: str) -> bool:
    """Whether donors give there."""
    network = facts.figures.problem.network
    links = network.links
    return bool(network.facilities.is_origin[links.tail[links.head == facts.position(facility)]].any())


def explain_collections(facts: Facts, facility: str) -> Explanation:
    """For any facility on a route: an origin, a donor session, or a laboratory that the units pass."""
    figures, data, at = facts.figures, facts.waits.data, facts.position(facility)
    links, is_origin = data.network.links, data.network.facilities.is_origin
    touches = (links.tail == at) | (links.head == at)
    own = set(links.id[touches])
    ordered = figures.collections[
        np.array([not own.isdisjoint(each) for each in figures.collections["route"]], bool)
    ]
    ordered = ordered.assign(link=[route[0] for route in ordered["route"]])
    ordered = ordered.fillna({"blood_group": "", "status": ""})  # older runs stored no status
    ordered = ordered[ordered["blood_group"].isin(["", *facts.groups])]
    today = ordered[ordered["date"] == figures.problem.date].astype({"units": int})
    # The links on which its own donors give, with today's capacity.
    is_session = touches & is_origin[links.tail] & np.isin(links.blood_group, ["", *facts.groups])
    capacity = pd.Series(facts.capacity[is_session, 0], links.id[is_session])

    sessions = [Session(facts, link) for link in np.flatnonzero(is_session).tolist()]
    ahead = [each.name for each in sessions if each.notice]

    summary = _summary(facts, facility, today, sessions)
    lines = [
        *facts.decisions.lines(facility, list(links.id[touches])),
        *(_collection_line(facts, row, facility) for _, row in today.iterrows()),
        *_capacity_lines(facts, capacity.drop(ahead), today),
        *(line for each in sessions for line in each.lines(is_brief=bool(is_origin[at]))),
    ]
    for store in () if figures.is_donations else today["facility"].unique():
        stock = facts.stock_rows(store).loc[facts.groups]
        lines.append(
            f"{facts.name(store)} holds {total_units(stock['after'])}{facts.of_groups} after today's vans, "
            f"has {total_units(stock['on_its_way'])} on the way from earlier days, and its patients use "
            f"about {stock['daily_demand'].sum():,.1f} a day."
        )
    later = ordered[ordered["date"] > figures.problem.date]
    lines += _later_lines(facts, later[~later["link"].isin(ahead) | (later["status"] == OrderStatus.OUTLOOK)])

    columns = [
        Column("at", today["site_name"]),
        *if_any(Column("group", today["blood_group"])),
        Column("units", today["units"]),
        *if_filled(Column("capacity", today["link"].map(capacity), "exact")),
        *if_any(Column("status", today["status"])),
        Column("for", today["facility_name"]),
        Column("ready on", today["available"]),
    ]
    role = "origin" if is_origin[at] else "session" if len(capacity) else "passage"
    rows = _rows(today, capacity, links.blood_group[is_session].tolist()).assign(role=role)
    rows = rows.join(_bookings(sessions))
    return Explanation(facts.name(facility), summary, lines, Listing("", columns), rows)


def _summary(facts: Facts, facility: str, today: pd.DataFrame, sessions: list[Session]) -> str:
    units, shipments = total_units(today["units"]), facts.figures.tables.shipments
    if any(each.notice and not each.is_import for each in sessions):
        if not len(today):
            return "It has no donors today."
        donors = counted(int(today["units"].sum()), "donor")
        return f"It has {donors} today, and about {today['turnout'].sum():,.0f} should give."
    if facts.figures.problem.network.facilities.is_origin[facts.position(facility)]:
        return f"It supplies {units} today."
    passing = shipments["units"][shipments["to"] == facility].sum() if facts.shelf(facility) == NONE else 0
    through = f" Vans carry {counted(int(passing), 'unit')} through it." if passing else ""
    if sessions:
        return (
            f"It {'orders or collects' if today['is_import'].any() else 'collects'} {units} today.{through}"
        )
    return f"Of what is collected today, {units} will come this way.{through}"


def _collection_line(facts: Facts, row: "pd.Series[Any]", facility: str) -> str:
    group = row["blood_group"]
    what = units_by_group(pd.Series({group: row["units"]})) + " of any group" * (
        facts.figures.has_groups and not group
    )
    where = (
        f" from {row['origin_name']}"
        if row["is_import"]
        else f" at {row['site_name']}" * (row["site"] != facility)
    )
    words, problem = facts.firm_words([row["link"]], [group]), facts.figures.problem
    ready = f"ready at {row['facility_name']} {facts.day(row['available'])}"
    is_ahead = problem.network.links.notice[problem.network.links.id == row["link"]].any()
    if is_ahead and not row["is_import"] and row["link"] not in amended_links(problem.amendments):
        donors = counted(row["units"], "donor") + f" of {group}" * bool(group)
        return f"The diary has {donors}{where} today{words}. What they give is {ready}."
    firm = f"a firm order{words}"
    is_changed = any(line.link == route_name(row["route"]) for line in facts.decisions.changed_lines)
    whose = firm if row["status"] == Reason.FIRM else "as amended" if is_changed else "bloodnet's order"
    return f"{what}{where}: {whose}, to be {ready}."


def _later_lines(facts: Facts, later: pd.DataFrame) -> Iterator[str]:
    """The next day of each kind: booked already, booked today, and only planned."""
    is_booked = later["status"] == Reason.FIRM
    for rows, sentence in (
        (later[is_booked], "A firm order books {} {}."),
        (later[later["status"] == OrderStatus.ORDER], "Today's bookings send {} this way {}."),
        (
            later[~is_booked & (later["status"] != OrderStatus.ORDER)],
            "The outlook is for {} {}, but that may change.",
        ),
    ):
        by_day = rows.groupby("date")["units"].sum().round()
        if len(by_day := by_day[by_day > 0]):
            yield sentence.format(counted(int(by_day.iloc[0]), "unit"), facts.day(by_day.index[0]))


def _capacity_lines(facts: Facts, capacity: "pd.Series[float]", today: pd.DataFrame) -> Iterator[str]:
    for link, most in capacity.items():
        units, name = today["units"][today["link"] == link].sum(), quoted(str(link))
        if facts.decisions.fixed.get(str(link), {}).get("") == 0:
            continue
        if most < 1:
            yield f"{name} is closed today."
        elif units + 1 > most:
            yield f"{name} is full, at its capacity of {most:,g}."
        else:
            limit = f"could take {most:,g}" if np.isfinite(most) else "has no limit"
            yield f"{name} is open and {limit}; the orders ask for {units or 'none'}."


def _bookings(sessions: list[Session]) -> pd.DataFrame:
    """By the group that donors are called by: how many to book today, and the first day that they are for."""
    ahead = [(each.called, each.to_book, each.date) for each in sessions if each.notice]
    rows = pd.DataFrame(ahead, columns=["blood_group", "to_book", "book_for"])
    days = rows.sort_values("book_for").sort_values("to_book", key=lambda units: units == 0, kind="stable")
    return days.groupby("blood_group").agg({"to_book": "sum", "book_for": "first"})


def _rows(today: pd.DataFrame, capacity: "pd.Series[float]", called: list[str]) -> pd.DataFrame:
    """A row for each group that donors are called by, where "" is any."""

    def listed(values: "pd.Series[str]") -> str | None:
        return ", ".join(dict.fromkeys(values)) or None

    rows = today.groupby("blood_group").agg(
        collected=("units", "sum"),
        expected_turnout=("turnout", "sum"),
        status=("status", listed),
        ready_on=("available", "min"),
        ready_at=("facility", listed),
    )
    rows = rows.reindex(sorted({*rows.index, *called}) or [""]).fillna(
        {"collected": 0, "expected_turnout": 0}
    )
    return rows.assign(capacity=capacity.groupby(np.array(called, object)).sum().replace(np.inf, np.nan))
