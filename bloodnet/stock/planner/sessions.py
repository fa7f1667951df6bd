"""Donor sessions in the supply program: how many to book, and whether to open one that has a fixed cost.

A day that is nearer than a link's notice has only its diary. The day that is exactly so far ahead is ordered
today, and later days are an outlook.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.fixed_costs import Charge
from bloodnet.stock.planner.firm_supply import define_bookings
from bloodnet.stock.planner.lp import ABSENT, LinkFlow, Program, Solution
from bloodnet.stock.planner.params import (
    COLLECT_LEAST_AND_LATEST,
    MOST_SESSION_ROUNDS,
    TINY,
    TOLERANCE,
    Params,
)
from bloodnet.stock.planner.time_buckets import TimeBuckets
from bloodnet.stock.product_data import ProductData
from bloodnet.stock.session_costs import SessionCosts


class Offer(NamedTuple):
    """The routes of one product, or of one kind of donation."""

    data: ProductData
    cost: Floats  # [route]: of a donor
    capacity: Floats  # [route, day]: the most that could be of use
    usual: Floats  # [route, day]: what a steady session would have, or 0 where it need not be steady
    session_costs: SessionCosts
    cost_scale: float
    firm_priority: float


class Collected(NamedTuple):
    """Each is [route, day]. Units are not yet whole."""

    units: Floats
    is_booked: Flags  # a firm order fixes it
    least: Floats  # the donors that would make its own fixed cost worth paying, or 0


class Sessions(NamedTuple):
    offer: Offer
    # [route, day]: its variable, and the share of that which falls on this day.
    variable: Ints
    share: Floats
    is_booked: Flags
    is_unpaid: Flags  # [charge, day]: no firm order pays it
    a_donor: Floats  # [charge, day]: the part of it that is in each variable's cost
    flow: LinkFlow

    def collected(self, solution: Solution) -> Collected:
        data, (_, of_routes, _, load) = self.offer.data, self.offer.session_costs
        route, charge = of_routes.nonzero()
        first_links = np.unique([charge, data.routes.first_link[route]], axis=1)
        is_own = (np.bincount(first_links[0], minlength=len(load)) == 1)[charge] & ~data.is_production[route]
        least = np.zeros(self.share.shape)
        np.maximum.at(least, route[is_own], (load[:, None] * self.is_unpaid)[charge[is_own]])
        return Collected(solution.values[self.variable].clip(0) * self.share, self.is_booked, least)


def define_sessions(program: Program, offer: Offer, buckets: TimeBuckets, params: Params) -> Sessions:
    """A bucket's donors are spread over its days by their capacity, but a booked day has its own variable.

    A fixed cost is spread over a worthwhile session's donors. On a day that is ordered, it is spread over as
    many as could come, so that `open_sessions` overlooks none that might pay.
    """
    data, routes, day, costs = offer.data, offer.data.routes, np.arange(offer.data.days), offer.session_costs
    booked, is_booked = define_bookings(program, data, offer.cost, offer.firm_priority)
    capacity = offer.capacity * ~is_booked
    most = buckets.total(capacity)
    share = capacity / np.maximum(most, TINY)[:, buckets.of(day)]
    is_unpaid = costs.of_routes.T @ (booked != ABSENT) == 0
    is_ordered = costs.of_routes.T @ (day == routes.notice[:, None]) > 0
    load = np.where(is_ordered, np.maximum(costs.of_routes.T @ capacity, 1), costs.load[:, None])
    a_donor = costs.cost[:, None] / load * is_unpaid
    fixed = buckets.total(share * (costs.of_routes @ a_donor))
    tie_break = COLLECT_LEAST_AND_LATEST * offer.cost_scale * (2 - buckets.first / data.days)
    collected = program.variables(offer.cost[:, None] + tie_break + fixed, most)
    usual = buckets.total(np.minimum(offer.usual, capacity)) * (fixed == 0)
    _define_steadiness(program, collected, usual, offer.cost_scale, params)

    variable, share = (
        np.where(is_booked, booked, collected[:, buckets.of(day)]),
        np.where(is_booked, booked != ABSENT, share),
    )
    enters = day + routes.leg_day[:, None]  # [leg, day]
    flow = LinkFlow(
        link=routes.leg_link[:, None],
        bucket=np.minimum(buckets.of(enters), len(buckets) - 1),
        variable=variable[routes.leg_path],
        units=share[routes.leg_path] * (enters < data.days),
        share=routes.leg_flow[:, None],
    )
    return Sessions(offer, variable, share, is_booked, is_unpaid, a_donor, flow)


def _define_steadiness(
    program: Program, collected: Ints, usual: Floats, cost_scale: float, params: Params
) -> None:
    """donors − more + fewer = the usual number, at a cost that grows with the difference.

    Staff and donors cannot follow every swing, and at equal costs the program would swing freely.
    """
    rows = program.equations(usual, where=(usual > 0) & (params.unsteady_cost > 0))
    program.add(rows, collected)
    steps = np.array(params.unsteady_steps)
    width, cost = (
        np.diff(steps, append=np.inf),
        params.unsteady_cost * cost_scale * (1 + np.arange(len(steps))),
    )
    for sign in (1, -1):
        pieces = program.variables(cost, (usual[..., None] + TINY) * width, where=rows[..., None] != ABSENT)
        program.add(rows[..., None], pieces, sign)


class _Opening(NamedTuple):
    """One fixed cost on one day, that some order of today would incur."""

    cost: float
    a_donor: Floats  # [variable]: its part of their cost
    variables: Ints  # all that would share it
    ordered: Ints  # those of them that are ordered today


def open_sessions(program: Program, blocks: Sequence[Sessions], solution: Solution) -> Solution:
    """Each session that is ordered today pays its whole fixed cost, or is closed.

    A full session pays already, and an empty one is as good as closed. For one that is part full, the program
    is solved both ways, and the cheaper stands. Parts of the program that share nothing each decide on one
    in the same solves. In the last round, a part decides on all of its together.
    """
    undecided, closing = _openings(blocks), max(each.offer.firm_priority for each in blocks)

    def costs(opened: Sequence[_Opening], closed: Sequence[_Opening]) -> tuple[Ints, Floats]:
        added = np.zeros(len(program.costs))
        for each in opened:
            added[each.variables] -= each.a_donor
        for each in closed:
            added[each.ordered] = closing
        return np.flatnonzero(added), (program.costs + added)[added != 0]

    for rounds_left in reversed(range(MOST_SESSION_ROUNDS)):
        paid = np.array([each.a_donor @ solution.values[each.variables] / each.cost for each in undecided])
        is_used = np.array([solution.values[each.ordered].sum() >= 0.5 for each in undecided], bool)
        if not len(tried := np.flatnonzero(is_used & (paid < 1 - TOLERANCE))):
            break
        part = program.independent_parts()
        of_opening = part[[each.ordered[0] for each in undecided]]
        if rounds_left:
            tried = tried[np.argsort(-paid[tried], kind="stable")]
            tried = tried[np.unique(of_opening[tried], return_index=True)[1]]
        else:
            program.change_costs(*costs([], list(compress(undecided, ~is_used))))
        both_ways = [undecided[at] for at in tried]
        if_closed, if_open = program.what_if(*costs([], both_ways)), program.what_if(*costs(both_ways, []))
        saved = np.bincount(part, if_closed.costs - if_open.costs)
        np.subtract.at(saved, of_opening[tried], [each.cost for each in both_ways])
        pays = saved[of_opening[tried]] > 0
        program.change_costs(*costs(list(compress(both_ways, pays)), list(compress(both_ways, ~pays))))
        undecided = [each for at, each in enumerate(undecided) if at not in tried]
        solution = program.solve_again()
    return solution


def _openings(blocks: Sequence[Sessions]) -> list[_Opening]:
    """An ordered day is a time bucket of its own."""
    sharing: dict[tuple[Charge, int], list[tuple[float, int, bool]]] = defaultdict(list)
    for block in blocks:
        costs, notice = block.offer.session_costs, block.offer.data.routes.notice
        days = np.unique(notice).tolist()
        for route, charge in zip(*costs.of_routes.nonzero(), strict=True):
            for day in days:
                if block.is_unpaid[charge, day] and (variable := block.variable[route, day]) != ABSENT:
                    sharing[costs.charges[charge], day].append(
                        (block.a_donor[charge, day], variable, notice[route] == day)
                    )
    openings = []
    for (shared, _), members in sharing.items():
        a_donor, variables, is_ordered = map(np.array, zip(*members, strict=True))
        if is_ordered.any():
            openings.append(_Opening(shared.cost, a_donor, variables, variables[is_ordered]))
    return openings
