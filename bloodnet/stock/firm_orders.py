"""What people have fixed, by link and day: the table firm_orders, and this morning's amendments over it."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Floats, Ints
from bloodnet.region.values.workdays import DAYS
from bloodnet.stock.amendments import Action, amended_bookings, amended_links
from bloodnet.stock.problem import ProductProblem


class FirmOrders(NamedTuple):
    link: Ints  # [firm link]: positions in Links
    # [firm link, group, day]: exactly so many enter it, or NaN where that is left to the policy. The last
    # group is the total.
    units: Floats

    @property
    def total(self) -> Floats:
        """[firm link, day]."""
        return self.units[:, -1]

    @property
    def least(self) -> Floats:
        """[firm link, day]: the total, or else the sum of the groups. NaN where nothing is firm."""
        least = np.fmax(self.total, np.nansum(self.units[:, :-1], axis=1))
        return np.where(np.isnan(self.units).all(axis=1), np.nan, least)


def firm_orders(problem: ProductProblem, first_day: int, days: int) -> FirmOrders:
    """For so many days, from `first_day` days after the planned date.

    A dated total replaces all of its link's standing orders. A dated group replaces that group's, and a
    standing total makes room for it. An amendment replaces both. An amended booking counts until the diary
    has a row for its day.
    """
    table, amended = problem.firm_orders, amended_links(problem.amendments)
    bookings = amended_bookings(problem.amendments)
    named = {*table["link"].tolist(), *amended, *bookings}
    link = np.flatnonzero([name in named for name in problem.network.links.id.tolist()] if named else [])
    standing, dated = (np.full((len(link), len(problem.groups) + 1, days), np.nan) for _ in range(2))
    if not len(link):
        return FirmOrders(link, dated)

    row_of = {name: at for at, name in enumerate(problem.network.links.id[link].tolist())}
    column_of = {group: at for at, group in enumerate(problem.groups)} | {"": -1}
    weekday = (problem.date.weekday() + first_day + np.arange(days)) % 7
    day_of = (table["date"].to_numpy("datetime64[D]") - np.datetime64(problem.date)).astype(int) - first_day
    rows = table[["link", "weekdays", "blood_group", "units"]].to_numpy().tolist()
    for day, (name, weekdays, group, units) in zip(day_of.tolist(), rows, strict=True):
        if weekdays:
            is_ordered = np.array([each in weekdays for each in DAYS])[weekday]
            standing[row_of[name], column_of[group], is_ordered] = units
        elif 0 <= day < days:
            dated[row_of[name], column_of[group], day] = units
    firm: Floats = np.where(np.isnan(dated) & np.isnan(dated[:, -1:]), standing, dated)
    firm[:, -1] = np.maximum(firm[:, -1], np.nansum(firm[:, :-1], axis=1))

    # The files may have lost a link or a group since.
    for name in amended.keys() & row_of.keys() if first_day == 0 else ():
        firm[row_of[name], :, 0] = np.nan
        for group, units, _ in amended[name][0].fixed:
            if group in column_of:
                firm[row_of[name], column_of[group], 0] = units
    for name in bookings.keys() & row_of.keys():
        row = row_of[name]
        day = problem.network.links.notice[link[row]] - first_day
        if 0 <= day < days and np.isnan(firm[row, :, day]).all():
            firm[row, -1, day] = bookings[name][0]
    return FirmOrders(link, firm)


class OwnWords(NamedTuple):
    text: str
    who: str = ""  # only an amendment says


class FirmReasons:
    """What people wrote beside today's firm orders."""

    def __init__(self, problem: ProductProblem) -> None:
        table, self._by_link = problem.firm_orders, defaultdict[str, dict[str, OwnWords]](dict)
        dated = table[table["date"] == pd.Timestamp(problem.date)]
        is_standing = table["weekdays"].astype(str).str.contains(DAYS[problem.date.weekday()])
        standing = table[is_standing & ~table["link"].isin(dated["link"][dated["blood_group"] == ""])]
        for link, group, text in pd.concat([standing, dated])[["link", "blood_group", "reason"]].to_numpy():
            self._by_link[link][group] = OwnWords(text)
        for amendment in problem.amendments:
            for link, action, fixed, _ in amendment.links:
                asked = (each.blood_group for each in fixed if each.is_asked and action is Action.SEND)
                self._by_link[link] |= dict.fromkeys(asked, OwnWords(amendment.why, amendment.who))

    def of(self, links: Iterable[str], groups: Collection[str]) -> list[OwnWords]:
        """For these groups, and for the total, on any of these links."""
        said = (self._by_link[link].get(group) for link in links for group in (*groups, ""))
        return [words for words in dict.fromkeys(said) if words and words.text]
