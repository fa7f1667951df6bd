"""The hospitals that no shelf serves, and those whose stock will not last until a van can come.

One with an urgent link is neither: its patients' units are fetched on any day.
"""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from bloodnet.findings import Code, Finding, Severity, first_few, name_list, quoted
from bloodnet.model.arrays import Ints
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.params import TOLERANCE, UNKNOWN_WAIT
from bloodnet.stock.product_data import Lots, ProductData
from bloodnet.stock.until_next_van import Waits

_WEEK = 7  # days. No timetable makes a hospital wait longer, so a longer wait is a closure


def out_of_reach(waits: Waits, lots: Lots) -> Iterator[Finding]:
    """`lots` are as today's orders leave them."""
    data = waits.data
    hospitals, shelf = data.problem.hospitals, data.demand.point_shelf
    is_exposed = np.asarray(data.problem.demand_mean.any(axis=(1, 2)))
    is_exposed[data.urgent.point] = False
    if unserved := hospitals[is_exposed & (shelf == NONE)].tolist():
        yield Finding(
            Code.NO_SHELF_IN_REACH,
            "",
            f"Every patient goes short at {name_list(unserved)}: no stock is held there, and no shelf can "
            "reach it on the same day. Set holds_stock to yes, or give it a link of 0 days from a shelf.",
        )

    def date(day: int) -> dt.date:
        return data.problem.date + dt.timedelta(int(day))

    lacks = _lacks_before_a_van(waits, lots)
    named = sorted(
        (*lacks[at], hospital)
        for hospital, at in zip(hospitals[is_exposed], shelf[is_exposed].tolist(), strict=True)
        if at in lacks
    )
    for severity, is_soon in ((Severity.ACT_TODAY, True), (Severity.WARNING, False)):
        each = [
            f"at {quoted(hospital)} on {date(day)}, with no van "
            + (f"until {date(van)}" if van < data.days else "in sight")
            for day, van, hospital in named
            if (day < UNKNOWN_WAIT) == is_soon
        ]
        if each:
            text = (
                f"Stock is likely to run out before a van can come: {first_few(each, len(each), '; ')}. "
                "Open a route from donors or from a store before then."
            )
            yield Finding(Code.NO_OPEN_ROUTE, "", text, severity)


def _lacks_before_a_van(waits: Waits, lots: Lots) -> dict[int, tuple[int, int]]:
    """By shelf: the day on which it runs out, and the later one on which a van can come."""
    data, lanes, (leaves, arrives) = waits.data, waits.data.lanes, _first_van(waits)
    is_open = (lanes.capacity(data.link_capacity, 1 + _WEEK)[:, 1:] >= 1).any(axis=1)
    lacks = {}
    # The supply plan speaks for a depot.
    for shelf in np.flatnonzero((leaves > _WEEK) & ~waits.sourcing.zones.is_depot).tolist():
        # Neighbours that are cut off too can still share what they have.
        shared = np.union1d([shelf], lanes.source[is_open & (lanes.target == shelf)])
        day = max(_first_day_short(data, lots, shelves) for shelves in (np.array([shelf]), shared))
        if day < (van := int(arrives[shared].min())):
            lacks[shelf] = day, van
    return lacks


def _first_van(waits: Waits) -> tuple[Ints, Ints]:
    """[shelf]: the first day after today on which units can set out for it, and the first that they can come.

    Any path will do, but for one from a shelf that nothing supplies. With none, both are the plan's length.
    """
    data = waits.data
    leaves, arrives = np.full((2, data.shape[0]), data.days)
    is_supplied = waits.sourcing.zones.of_shelf[data.lanes.source, None] != NONE
    for paths, has_units in ((data.lanes, is_supplied), (data.routes, waits.has_supply[:, : data.days])):
        runs = (has_units & (paths.capacity(data.link_capacity, data.days) >= 1))[:, 1:]
        chosen, day = runs.any(axis=1), 1 + runs.argmax(axis=1)
        np.minimum.at(leaves, paths.target[chosen], day[chosen])
        np.minimum.at(arrives, paths.target[chosen], (day + paths.days)[chosen])
    return leaves, arrives


def _first_day_short(data: ProductData, lots: Lots, shelves: Ints) -> int:
    """The day by which these shelves together have lacked a unit of some pool, or else the plan's length.

    Demand is at its mean, the oldest units go first, and nothing more is sent.
    """
    pools, own = data.compatibility.pools(), lots.only(np.isin(lots.shelf, shelves))
    held = np.zeros((len(pools.donors), data.days))  # [pool, last day of use]
    lacked = np.zeros(len(held))
    for day in range(data.days):
        new = own.only(own.arrival == day)
        np.add.at(held.T, np.minimum(new.life, data.days) - 1, (pools.donors[:, new.group] * new.units).T)
        wanted = pools.patients @ data.demand.mean[shelves, :, day].sum(axis=0)
        lacked += (wanted - held[:, day:].sum(axis=1)).clip(0)
        if lacked.max() >= 1 - TOLERANCE:
            return day
        held[:, day:] = np.diff((held[:, day:].cumsum(axis=1) - wanted[:, None]).clip(0), prepend=0)
    return data.days
