"""Donor sessions in the supply program: how many to book on each route and day.

A day that is nearer than a link's notice has only its diary. The day that is exactly so far ahead is ordered
today, and later days are an outlook.
"""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.planner.firm_supply import define_bookings
from bloodnet.stock.planner.lp import ABSENT, LinkFlow, Program, Solution
from bloodnet.stock.planner.params import (
    COLLECT_LEAST_AND_LATEST,
    TINY,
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
    is_firm: Flags  # a firm order fixes it
    size: Floats  # that is worth its own fixed cost, or 0 where it has none to pay


class Sessions(NamedTuple):
    offer: Offer
    # [route, day]: its variable, and the share of that which falls on this day.
    variable: Ints
    share: Floats
    is_firm: Flags
    is_unpaid: Flags  # [charge, day]: no firm order pays it
    is_later: Flags  # [charge, day]: nor does an order of today
    spread: Floats  # [charge, day]: the part of it that is in each donor's cost
    flow: LinkFlow

    def collected(self, solution: Solution) -> Collected:
        data, costs = self.offer.data, self.offer.session_costs
        route, charge = costs.of_routes.nonzero()
        first_links = np.bincount(np.unique([charge, data.routes.first_link[route]], axis=1)[0])
        is_own, size = (first_links[charge] == 1) & ~data.is_production[route], np.zeros(self.share.shape)
        np.maximum.at(size, route[is_own], (costs.size[:, None] * self.is_unpaid)[charge[is_own]])
        return Collected(solution.values[self.variable].clip(0) * self.share, self.is_firm, size)


def define_sessions(program: Program, offer: Offer, buckets: TimeBuckets, params: Params) -> Sessions:
    """A bucket's donors are spread over its days by their capacity, but a booked day has its own variable.

    A fixed cost is spread over a worthwhile session's donors. On a day that is ordered, it is spread over as
    many as could come, so that opening.py overlooks none that might pay.
    """
    data, routes, day, costs = offer.data, offer.data.routes, np.arange(offer.data.days), offer.session_costs
    booked, is_firm = define_bookings(program, data, offer.cost, offer.firm_priority)
    capacity = offer.capacity * ~is_firm
    most = buckets.total(capacity)
    share = capacity / np.maximum(most, TINY)[:, buckets.of(day)]
    is_unpaid = costs.of_routes.T @ (booked != ABSENT) == 0
    is_later = is_unpaid & (costs.of_routes.T @ (day == routes.notice[:, None]) == 0)
    if_full = costs.cost[:, None] / np.maximum(costs.of_routes.T @ capacity, 1)
    spread = np.where(is_later, (costs.cost / costs.size + costs.holding)[:, None], if_full * is_unpaid)
    fixed = buckets.total(share * (costs.of_routes @ spread))
    tie_break = COLLECT_LEAST_AND_LATEST * offer.cost_scale * (2 - buckets.first / data.days)
    collected = program.variables(offer.cost[:, None] + tie_break + fixed, most)
    usual = buckets.total(np.minimum(offer.usual, capacity)) * (fixed == 0)
    ahead = routes.notice.clip(1, params.average_days)
    _define_steadiness(program, collected, usual, params.unsteady_cost * offer.cost_scale * ahead, params)

    variable = np.where(is_firm, booked, collected[:, buckets.of(day)])
    share = np.where(is_firm, booked != ABSENT, share)
    enters = day + routes.leg_day[:, None]  # [leg, day]
    flow = LinkFlow(
        link=routes.leg_link[:, None],
        bucket=np.minimum(buckets.of(enters), len(buckets) - 1),
        variable=variable[routes.leg_path],
        units=share[routes.leg_path] * (enters < data.days),
        share=routes.leg_flow[:, None],
    )
    return Sessions(offer, variable, share, is_firm, is_unpaid, is_later, spread, flow)


def _define_steadiness(
    program: Program, collected: Ints, usual: Floats, cost: Floats, params: Params
) -> None:
    """donors − more + fewer = the usual number, at a [route] cost that grows with the difference.

    The further ahead a session is booked, the likelier that a swing in the plan will have passed by then.
    """
    rows = program.equations(usual, where=(usual > 0) & (cost[:, None] > 0))
    program.add(rows, collected)
    steps = np.array(params.unsteady_steps)
    width, cost = np.diff(steps, append=np.inf), cost[:, None, None] * (1 + np.arange(len(steps)))
    for sign in (1, -1):
        pieces = program.variables(cost, (usual[..., None] + TINY) * width, where=rows[..., None] != ABSENT)
        program.add(rows[..., None], pieces, sign)
