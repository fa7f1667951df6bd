"""The laboratories' figures: the donations that reach each today, and what to make of them."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.overview import Column, Figure, Listing
from bloodnet.stock.problem import Component
from bloodnet.stock.tables import plain_rows

# A limit that is so many standard deviations above what is expected will hardly ever be reached.
_NO_LIMIT = 2.0


class ToMake(NamedTuple):
    """One of today's production orders."""

    laboratory: str
    group: str  # "" is any
    most: int
    is_all: bool  # the donations should run out before `most` is reached
    is_rest: bool  # an earlier line has the first of these donations
    expected: float
    route: Sequence[str]
    to: str
    available: dt.date
    goes: str  # where and when, in words

    @property
    def words(self) -> str:
        if self.is_all:
            return "all the rest" if self.is_rest else "all"
        return f"at most {self.most:,}" + " more" * self.is_rest


def to_make(figures: DispatchFigures) -> list[ToMake]:
    """By laboratory, in the order in which it must follow them: the named groups first.

    A count of donations has a variance of about its mean, so "all" is: most > expected + _NO_LIMIT √expected.
    """
    ranks, names = {group: at for at, group in enumerate(figures.problem.groups)}, figures.labels.names
    columns = ["facility", "blood_group", "units", "expected_units", "route", "to", "available"]
    rows = plain_rows(figures.production_today[columns])
    rows.sort(key=lambda row: (names[row[0]], ranks.get(row[1], len(ranks))))
    lines: list[ToMake] = []
    for at, (laboratory, group, most, expected, route, to, available) in enumerate(rows):
        has_later = any(row[:2] == [laboratory, group] for row in rows[at + 1 :])
        is_all = not has_later and most > expected + _NO_LIMIT * math.sqrt(expected)
        is_rest = any(each.laboratory == laboratory and group in ("", each.group) for each in lines)
        stops = " → ".join(names[figures.link_ends.head[link]] for link in route)
        goes = f"{stops}, ready {available}"
        lines.append(
            ToMake(laboratory, group, int(most), is_all, is_rest, expected, route, to, available, goes)
        )
    return lines


def groups_not_made(figures: DispatchFigures, lines: Sequence[ToMake]) -> list[str]:
    named = {line.group for line in lines}
    return [] if "" in named else [group for group in figures.problem.groups if group not in named]


def laboratories(figures: DispatchFigures) -> list[str]:
    """Those that separate these donations, or that can send this component on."""
    facilities, links = figures.problem.network.facilities, figures.problem.network.links
    if figures.is_donations:
        return list(facilities.id[facilities.holds_stock & (facilities.kind == "component_lab")])
    separates = (facilities.kind == "component_lab") & ~facilities.holds_stock
    return sorted(set(facilities.id[links.tail[separates[links.tail]]])) if figures.problem.component else []


def donations_today(figures: DispatchFigures) -> dict[str, dict[str, float]]:
    """By laboratory and group, those that are expected to reach it. Any other product has none."""
    problem, links = figures.problem, figures.problem.network.links
    if not figures.is_donations:
        return {}
    due = problem.stock[problem.stock["available"] <= pd.Timestamp(problem.date)]
    lots = plain_rows(due[["facility", "blood_group", "units"]])
    multiplier = dict(zip(links.id.tolist(), links.multiplier.tolist(), strict=True))
    today = figures.collections_today[["facility", "blood_group", "units", "route", "available"]]
    for laboratory, group, units, route, available in plain_rows(today):
        if available == problem.date:
            lots.append([laboratory, group, units * math.prod(multiplier[link] for link in route)])
    mix = dict(zip(problem.groups, problem.donor_share.tolist(), strict=True))
    expected = defaultdict[str, dict[str, float]](lambda: dict.fromkeys(mix, 0.0))
    for laboratory, group, units in lots:
        for each, share in ({group: 1.0} if group else mix).items():
            expected[laboratory][each] += units * share
    return dict(expected)


def about(expected: float) -> int | str:
    """A unit that may well come is not shown as none."""
    return round(expected) or ("<1" if expected else 0)


def pooling(component: Component) -> str:
    """Empty unless a unit takes several donations. A yield may allow for losses, so it is no pool's size."""
    donations = round(1 / component.units_a_donation)
    return f"About {donations} donations give a unit. Each pool is of one group." * (donations > 1)


def production_figures(figures: DispatchFigures) -> list[Figure]:
    """For the headline of a component, or of the donations."""
    if (component := figures.problem.component) and figures.plans_production:
        return [Figure("Make", figures.made, f"units expected today, from {component.made_from}")]
    expected = sum(sum(own.values()) for own in donations_today(figures).values())
    separate = Figure("Separate", round(expected), "donations expected at the laboratories today")
    return [separate] * figures.is_donations


def making(figures: DispatchFigures) -> Listing:
    lines, names = to_make(figures), figures.labels.names
    columns = [
        Column("laboratory", [names[line.laboratory] for line in lines]),
        *[Column("group", [line.group or "any" for line in lines])] * figures.has_groups,
        Column("make", [line.words for line in lines]),
        Column("expected", [float(line.expected) for line in lines], "tenths"),
        Column("for", [line.goes for line in lines]),
    ]
    pools = pooling(figures.problem.component) if figures.problem.component else ""
    note = "Make none of a group that a laboratory has no line for. " * figures.has_groups + pools
    return Listing("What to make today", columns, most=24, note=note.strip())


def donations(figures: DispatchFigures) -> Listing:
    expected = donations_today(figures)
    columns = [
        Column("laboratory", [figures.labels.names[laboratory] for laboratory in expected]),
        Column("in all", [round(sum(own.values())) for own in expected.values()]),
        *(
            Column(group, [round(own[group]) for own in expected.values()])
            for group in filter(None, figures.problem.groups)
        ),
    ]
    return Listing("Donations expected at the laboratories today", columns, most=10)
