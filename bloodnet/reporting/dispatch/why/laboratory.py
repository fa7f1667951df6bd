"""A laboratory that separates donations: what comes in, what it is to make and what not, and why."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from bloodnet.findings import counted, quoted
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.dispatch.production import ToMake, donations_today, groups_not_made, pooling, to_make
from bloodnet.reporting.dispatch.why.facts import Explanation, Facts, total_units
from bloodnet.reporting.formats import in_words
from bloodnet.reporting.overview import Column, Listing, if_any
from bloodnet.stock.movements import OrderArrays


def explain_arrivals(facts: Facts, facility: str) -> Explanation:
    """From the run of the donations."""
    figures, problem = facts.figures, facts.figures.problem
    arriving = pd.Series(donations_today(figures).get(facility, {}), facts.groups, float).fillna(0)
    total = round(arriving.sum())
    summary = f"It expects {'about ' + counted(total, 'donation') if total else 'no donations'}"
    lines = facts.decisions.lines(facility, facts.links_at(facility))
    sessions = figures.collections[figures.collections["facility"] == facility]
    by_site = sessions[sessions["available"] == problem.date].groupby("site_name")["units"].sum()
    if len(by_site):
        each = [f"{units:,.0f} at {site}" for site, units in by_site.items()]
        lines.append(f"The donors who give for it today are {in_words(each)}.")
    is_due = (problem.stock["facility"] == facility) & (problem.stock["available"].dt.date <= problem.date)
    if earlier := int(problem.stock["units"][is_due].sum()):
        lines.append(f"From earlier days it gets {counted(earlier, 'donation')}.")
    gives = [f"{each.units_a_donation:g} of {each.product}" for each in problem.separated_into]
    lines.append(f"A donation gives up to {in_words(gives)}. What is not made on the day is lost.")
    made = []
    for own in facts.family:
        units = round(sum(line.expected for line in _to_make(own, facility, own.problem.groups)))
        made.append(f"{f'about {units:,} of' if units else 'no'} {own.problem.product.name}")
    lines += [f"In all, it is to make {in_words(made)}."] if made and total else []
    columns = [*if_any(Column("group", facts.groups)), Column("expected today", arriving, "tenths")]
    rows = pd.DataFrame({"role": "laboratory", "expected_units": arriving})
    summary += f"{facts.of_groups} today."
    return Explanation(facts.name(facility), summary, lines, Listing("", columns), rows)


def explain_production(facts: Facts, facility: str) -> Explanation:
    """From the run of one component."""
    figures, problem = facts.figures, facts.figures.problem
    assert problem.component
    made = _to_make(figures, facility, facts.groups)
    rows = pd.DataFrame(made, columns=ToMake._fields).groupby("group")[["most", "expected"]].sum()
    rows = rows.reindex(list(dict.fromkeys([*facts.groups, *rows.index])), fill_value=0)
    rows = rows.astype({"most": int, "expected": float})
    expected = f"about {total_units(rows['expected'])}" if round(rows["expected"].sum()) else "no units"
    # Units of any group cannot be counted as those of the groups asked about.
    of_groups = "" if any(not line.group for line in made) else facts.of_groups
    lines = [
        *_instructions(facts, made),
        *filter(None, [pooling(problem.component)] * bool(made)),
        *facts.decisions.lines(facility, facts.links_at(facility)),
        *_why_no_more(facts, facility, made),
    ]
    columns = [
        *[Column("group", [line.group or "any" for line in made])] * figures.has_groups,
        Column("make", [line.words for line in made]),
        Column("expected", [float(line.expected) for line in made], "tenths"),
        Column("for", [line.goes for line in made]),
    ]
    return Explanation(
        facts.name(facility),
        f"It is expected to make {expected}{of_groups} today.",
        lines,
        Listing("", columns),
        rows.set_axis(["most_to_make", "expected_units"], axis=1).assign(role="laboratory"),
    )


def made_for_store(facts: Facts, store: str) -> Iterator[str]:
    """A store's next supply of a component, and how soon more donors could add to it."""
    problem, rows = facts.figures.problem, facts.figures.tables.production
    later = rows[(rows["to"] == store) & (rows["date"] > problem.date) & (rows["units"] > 0)]
    if len(later):
        first = later[later["date"] == later["date"].min()]
        places, units = in_words(list(map(facts.name, first["facility"].unique()))), first["expected_units"]
        yield (
            f"After today, {places} should next make about {total_units(units)}"
            f"{' of all groups' * (not facts.are_all_groups)} for it {facts.day(first['date'].min())}, "
            "but that may change."
        )
    if facts.donations:
        donations = facts.donations.problem
        links = donations.network.links
        if notice := min(
            links.notice[donations.network.facilities.is_origin[links.tail]].tolist(), default=0
        ):
            date = facts.day(problem.date + dt.timedelta(notice))
            yield f"Donors of {donations.product.name} who are booked today can first give {date}."


def _to_make(figures: DispatchFigures, facility: str, groups: Sequence[str]) -> list[ToMake]:
    return [line for line in to_make(figures) if line.laboratory == facility and line.group in ("", *groups)]


def _instructions(facts: Facts, made: Sequence[ToMake]) -> Iterator[str]:
    for to, ready in dict.fromkeys((line.to, line.available) for line in made):
        own = [line for line in made if (line.to, line.available) == (to, ready)]
        groups: dict[str, list[str]] = {}
        for line in own:
            groups.setdefault(line.words, []).append(line.group or "any group")
        each = [
            f"{words}{' each' * (len(names) > 1 and words[-1].isdigit())} of {in_words(names)}"
            if facts.figures.has_groups
            else words + " that it can" * (words == "all")
            for words, names in groups.items()
        ]
        yield f"For {facts.name(to)} it makes {'; '.join(each)}. These are ready there {facts.day(ready)}."


def _why_no_more(facts: Facts, facility: str, made: Sequence[ToMake]) -> Iterator[str]:
    """The stored run has no prices, so this gives the limit that binds, or else the stock that is in hand."""
    figures, data, component = facts.figures, facts.waits.data, facts.figures.problem.component
    assert component
    if facts.donations:
        arriving = donations_today(facts.donations).get(facility, {})
        if not any(arriving.values()):
            yield f"No {component.made_from} is expected there today."
            return
        asked = (
            n
            for label, n in arriving.items()
            if facts.are_all_groups or data.problem.group_of(label) in facts.groups
        )
        could = sum(asked) * component.units_a_donation
        yield f"Today's {component.made_from} could give up to about {could:,.0f}{facts.of_groups}."
    in_full = {line.group for line in made if line.is_all}
    if "" in in_full or not (held_back := [group for group in facts.groups if group not in in_full]):
        return
    if made and (none := [group for group in groups_not_made(figures, made) if group in facts.groups]):
        yield f"It makes no {in_words(none)}."
    routes, links = data.routes, data.network.links
    own = np.flatnonzero(links.tail[routes.first_link] == facts.position(facility))
    moves = OrderArrays.of(data, [order for order in facts.orders.lines if order.date == data.problem.date])
    room = routes.capacity(data.link_capacity - moves.load(data.link_capacity.shape), 1)[own, 0]
    which = f" {in_words(held_back)}" * (held_back != data.problem.groups)
    if (room < 1).all():
        ways = in_words(list(map(quoted, links.id[links.tail == facts.position(facility)])))
        yield f"It can make no more{which}, as the way on by {ways} is closed, full, or fixed by a person."
        return
    cost = f", at {facts.money(component.cost)} a unit" * bool(component.cost)
    yield f"The plan does not expect {'more' if made else 'any'}{which} to be worth making{cost}."
    for store in map(facts.facility, np.unique(routes.target[own]).tolist()):
        stock = facts.stock_rows(store).loc[held_back]
        held, use = total_units(stock["after"] + stock["on_its_way"]), stock["daily_demand"].sum()
        yield (
            f"{facts.name(store)} has {held}{f' of{which}' * bool(which)} in stock or on the way already, "
            f"and its patients use about {use:,.1f} a day."
        )
