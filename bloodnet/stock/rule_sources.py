"""Where each shelf orders from, under the order-up-to rule. It is chosen once a week.

The axes are those of `ProductData`. A component's routes are those of rule_components.py.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints, next_true, sums_at
from bloodnet.stock.paid_vans import paid_vans
from bloodnet.stock.paths import NONE, Paths
from bloodnet.stock.planner.params import ORDINARY_CALL_PRICE, ORDINARY_PRICE
from bloodnet.stock.problem import ProductProblem, StockProblem
from bloodnet.stock.product_data import ProductData, product_data
from bloodnet.stock.rule_components import DonationRoutes, donation_routes, with_donations
from bloodnet.stock.rule_sessions import DonorRoutes, without_diary
from bloodnet.stock.sourcing import Suppliers, find_suppliers

WEEK = 7


class PaidLane(NamedTuple):
    cost: float  # of a trip that serves it alone
    rounds: frozenset[str]


class Making(NamedTuple):
    """How a component is made. An *outlet* is a path from a laboratory to a first shelf."""

    donations: DonationRoutes
    units_a_donation: float
    is_main: bool
    groups: Floats  # [donors' group, group]: 1 where such a donor gives such a unit
    outlets: Paths
    laboratory: Ints  # [outlet]: among the donations' shelves
    usual_share: Floats  # [outlet]: of its shelf's supply


@dataclass(frozen=True, eq=False)
class WeeklySources:
    """The lists of routes and lanes are cheapest first."""

    suppliers: Suppliers
    quick_routes: Ints  # their notice is at most their shelf's lead
    ordinary_routes: Ints  # those of them that are usual, or not much dearer
    slow_routes: Ints  # the ordinary ones with a longer notice
    other_lanes: Ints  # those that are not usual
    lanes_from_idle_stores: Ints  # such a store is nobody's usual supplier
    paid_lanes: dict[int, PaidLane]
    # [shelf, day of that week]: how much longer an order must last than if a van came daily and at once.
    wait: Floats
    lead: Ints  # [shelf]: the notice of its quickest ordinary route for donors of any group
    supplied_share: Floats  # [shelf]: of its supply, that comes on routes
    donors: DonorRoutes
    making: Making | None
    # The rest are [route].
    donation_route: Ints  # or NONE, for the product's own donors
    notice: Ints
    called: Ints  # the group, or NONE
    brings: Floats  # [route, group]: the units that arrive, of each that sets out
    capacity: Floats  # [route, day]: the most that can arrive
    daily_most: Floats  # its mean, over the days that are booked this week
    open_share: Floats  # of those days


def weekly_sources(problem: StockProblem) -> dict[str, WeeklySources]:
    """By product, for the week from the problem's date. Donations are part of their components'."""
    sources, products = {}, [each for each in problem.products if not each.separated_into]
    shared: dict[str, DonationRoutes] = {}
    for donations in (each for each in problem.products if each.separated_into):
        made = [
            each for each in products if each.component and each.component.made_from == donations.product.name
        ]
        if made:
            shared |= dict.fromkeys((each.product.name for each in made), donation_routes(donations, made))
    for each in products:
        sources[each.product.name] = _sources(each, shared.get(each.product.name))
    return sources


def _sources(problem: ProductProblem, donations: DonationRoutes | None) -> WeeklySources:
    plain, notice = (
        replace(without_diary(problem), components=problem.components[:0]),
        problem.network.links.notice,
    )
    of_link = np.full(len(notice), NONE)
    if donations:
        plain, of_link = with_donations(without_diary(problem), donations)
        notice = np.append(notice, donations.donors.routes.notice[of_link[len(notice) :]])
    if notice.any():  # so that the capacities reach past the week's last booking
        settings = {**plain.network.settings, "horizon": int(notice.max()) + 2 * WEEK}
        plain = replace(plain, network=replace(plain.network, settings=settings))
    data = product_data(plain)
    suppliers, routes, lanes, shelves = find_suppliers(data), data.routes, data.lanes, data.shape[0]
    by_cost, by_lane_cost = (
        np.argsort(c, kind="stable") for c in (suppliers.route_cost, suppliers.lane_cost)
    )
    donors, notice = DonorRoutes(plain, routes, by_cost, notice), notice[routes.first_link]
    donation_route = of_link[routes.first_link]
    called = data.route_group if data.shape[1] > 1 else np.full(len(routes), NONE)
    making = _making(problem, suppliers, donations, donation_route) if donations else None
    is_call = called != NONE
    if donations:  # a product with no groups still has donations that are called by group
        is_call |= np.array([*donations.donors.called, ""])[donation_route] != ""
    is_by_product = (donation_route != NONE) & bool(making and not making.is_main)
    is_ordinary = _is_ordinary(suppliers, is_by_product, is_call & ((notice > 0) | (donation_route != NONE)))

    lead = np.zeros(shelves, int)
    for is_counted in (
        notice >= 0,
        ~is_call,
        is_ordinary & ~is_call,
    ):  # the last wins
        falling = np.flatnonzero(is_counted)[np.argsort(-notice[is_counted], kind="stable")]
        lead[routes.target[falling]] = notice[falling]
    is_quick = (notice <= lead[routes.target]) | (is_call & (notice <= WEEK))
    # A by-product's donors are booked only when it runs low, and never by group.
    by_cost = np.concatenate([by_cost[~is_by_product[by_cost]], by_cost[(is_by_product & ~is_call)[by_cost]]])

    capacity = routes.capacity(data.link_capacity, data.days)
    this_week = np.take_along_axis(capacity, notice[:, None] + np.arange(WEEK), axis=1)
    is_idle = ~data.shelves.has_patients & (sums_at(lanes.source, suppliers.lane_share, shelves) == 0)
    return WeeklySources(
        suppliers=suppliers,
        quick_routes=by_cost[is_quick[by_cost]],
        ordinary_routes=by_cost[(is_quick & is_ordinary)[by_cost]],
        slow_routes=by_cost[(~is_quick & is_ordinary & this_week.any(axis=1))[by_cost]],
        other_lanes=by_lane_cost[suppliers.lane_share[by_lane_cost] == 0],
        lanes_from_idle_stores=by_lane_cost[is_idle[lanes.source[by_lane_cost]]],
        paid_lanes=_paid_lanes(data),
        wait=_wait(suppliers, lead),
        lead=lead,
        supplied_share=sums_at(routes.target[by_cost], suppliers.route_share[by_cost], shelves),
        donors=donors,
        making=making,
        donation_route=donation_route,
        notice=notice,
        called=called,
        brings=np.vstack([np.eye(data.shape[1]), data.donor_share])[called] * routes.multiplier[:, None],
        capacity=capacity * routes.multiplier[:, None],
        daily_most=this_week.mean(axis=1) * routes.multiplier,
        open_share=(this_week > 0).mean(axis=1),
    )


def _is_ordinary(suppliers: Suppliers, is_by_product: Flags, is_call: Flags) -> Flags:
    """[route]. What a by-product gets for nothing does not set the price at which its own donors are fair."""
    target, cost, usual = suppliers.data.routes.target, suppliers.route_cost, suppliers.shelf_cost.copy()
    own = np.full(len(usual), np.inf)
    np.minimum.at(own, target[~is_by_product], cost[~is_by_product])
    usual[target[is_by_product]] = np.maximum(usual, own)[target[is_by_product]]
    is_fair = cost <= np.where(is_call, ORDINARY_CALL_PRICE, ORDINARY_PRICE) * usual[target]
    return np.asarray((is_fair | (suppliers.route_share > 0)) & ~is_by_product)


def _making(
    problem: ProductProblem, suppliers: Suppliers, donations: DonationRoutes, donation_route: Ints
) -> Making:
    assert problem.component
    data, shares, laboratory = suppliers.data, dict[tuple[int, ...], float](), {}
    for route in np.flatnonzero(donation_route != NONE).tolist():
        chain = data.routes.chains[route][1:]
        shares[chain] = shares.get(chain, 0) + suppliers.route_share[route]
        laboratory[chain] = donations.donors.routes.target[donation_route[route]]
    groups = [
        [each in ("", problem.group_of(donors)) for each in problem.groups]
        for donors in donations.problem.groups
    ]
    return Making(
        donations,
        problem.component.units_a_donation,
        problem.product.name == donations.main,
        np.array(groups, float),
        Paths(data.network, list(shares), are_routes=True),
        np.array(list(laboratory.values()), int),
        np.array(list(shares.values())),
    )


def _wait(suppliers: Suppliers, lead: Ints) -> Floats:
    """What counts for a route is the days with no donors after the one that is being booked."""
    data, wait = suppliers.data, np.zeros((len(lead), WEEK))
    for paths, share, ahead in (
        (data.routes, suppliers.route_share, lead[data.routes.target]),
        (data.lanes, suppliers.lane_share, np.zeros(len(data.lanes), int)),
    ):
        day, is_open = ahead[:, None] + np.arange(WEEK), paths.capacity(data.link_capacity, data.days) >= 1
        until_next = np.take_along_axis(next_true(is_open), day + 1, axis=1) - day
        until_next = until_next.clip(max=data.product.shelf_life + 1)
        np.add.at(wait, paths.target, share[:, None] * (until_next - 1 + paths.days[:, None]))
    return wait


def _paid_lanes(data: ProductData) -> dict[int, PaidLane]:
    by_link = paid_vans(data.problem)
    by_lane = ({van for link in chain for van in by_link.get(link, ())} for chain in data.lanes.chains)
    return {
        lane: PaidLane(
            sum(sorted(van.cost for van in vans)), frozenset(van.name for van in vans if van.is_round)
        )
        for lane, vans in enumerate(by_lane)
        if vans
    }
