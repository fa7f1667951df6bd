"""How a night's orders are made: five stages, each of which takes the values that the earlier ones return.

    stage        decides                                              sees          in
    sourcing     who usually supplies whom                            one family    ../sourcing.py
    trips        the days on which each hospital's van goes           all products  trips.py
    supply       whom to book, what to make, and a unit's price       one family    supply.py
    allocation   where each unit does most good this morning          one product   allocation.py
    rounding     whole units, of exact expiry                         one product   rounding.py

A family is the products that are made from the same donations, or else one product.

Each of those files opens with its model. Every constant is in params.py. Transfers and returns that have a
fixed cost are weighed over all products, as their loads become known (extra_trips.py). Each stage allows for
the firm orders and maximum stocks, and ../least_change.py then makes good what rounding has spoilt.

Where a new cost goes depends on what it is paid for:

- For each unit that travels: `Paths.cost`, which every stage uses.
- For each unit that lies on a shelf: a term of `MarginalCosts`, and a block of the supply program.
- Once for a trip or a donor session, whatever its size: a `Charge` in ../fixed_costs.py.

Teach a new rule to ../simulation/simulator.py and ../validate.py first, so that they can judge the planner.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bloodnet.errors import SolveError
from bloodnet.findings import Finding
from bloodnet.progress import announce
from bloodnet.stock.donations import families
from bloodnet.stock.firm_orders import FirmOrders
from bloodnet.stock.fixed_costs import charges_of
from bloodnet.stock.kept_vans import set_aside_kept
from bloodnet.stock.least_change import meet_firm_orders
from bloodnet.stock.movements import movements, with_todays_supply
from bloodnet.stock.orders import Order, OrderKind, Orders, OrderStatus
from bloodnet.stock.planner.allocator import Allocator
from bloodnet.stock.planner.extra_trips import close_crossings, close_unprofitable_trips, delay_transfers
from bloodnet.stock.planner.lane_charges import lane_charges
from bloodnet.stock.planner.params import DEFAULT_PARAMS, Params
from bloodnet.stock.planner.rounding import round_shipments
from bloodnet.stock.planner.supply import plan_supply
from bloodnet.stock.planner.supply_orders import SupplyOrders, supply_orders
from bloodnet.stock.planner.trips import Trips
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.product_data import ProductData, product_data
from bloodnet.stock.sourcing import Sourcing, family_sourcing, find_sourcing


def plan_orders(problem: StockProblem, params: Params = DEFAULT_PARAMS, explain: bool = True) -> Orders:
    """Decide whom to book, what to make and what to send on the problem's date. This is bloodnet's `Policy`.

    The orders are good, and are not proved to be the best. The same problem always gives the same orders.
    `validate.order_faults` checks that they can be carried out, and `projection.project` gives their risks.
    Without `explain`, the orders are the same and are made sooner, but have no reasons.

    Raises:
        SolveError: A program could not be solved within its time limit.
    """
    announce("Finding routes")
    every, kept = zip(*map(set_aside_kept, _family_data(problem, params)), strict=True)
    products, sourcings = _sourcings(every, params)
    lines = [order for orders in kept for order in orders]
    paid = {
        charge
        for data, orders in zip(every, kept, strict=True)
        for charge in charges_of(data.problem, orders)
    }
    charges = lane_charges(products, sourcings, paid)
    trips = Trips(products, sourcings, charges, params)
    schedules = trips.schedules()
    supplies = delay_transfers(schedules, plan_supply(schedules, params), charges)

    # Collections are made whole first: they use the links too, and some can be sent on this morning.
    supplied = supply_orders(schedules, supplies)
    stocks = [with_todays_supply(each.data, each.lines) for each in supplied[: len(products)]]
    allocators = [
        Allocator(schedule, supply, lots, orders.residual_capacity, params)
        for schedule, supply, lots, orders in zip(schedules, supplies, stocks, supplied, strict=False)
    ]
    loads = [allocator.shipped.sum(axis=-1) for allocator in allocators]
    for allocator, is_top_up in zip(allocators, trips.top_ups(schedules, loads), strict=True):
        allocator.close(is_top_up[:, None])
        close_crossings(allocator)
    close_unprofitable_trips(allocators, charges)

    moved = []
    for schedule, lots, allocator, orders in zip(schedules, stocks, allocators, supplied, strict=False):
        data = schedule.data
        close_crossings(allocator)  # closing a trip may have made another
        shipments = round_shipments(
            schedule, lots, allocator.allocation(explain), orders.residual_capacity, params
        )
        sent = (data.shipment(problem.date, *shipment) for shipment in shipments)
        own = meet_firm_orders(data, [*orders.lines, *sent], paid)
        lines += own
        paid |= charges_of(data.problem, own)
        moved.append(movements(data, Orders(tuple(own))).moved)
    for donations in supplied[len(products) :]:
        lines += meet_firm_orders(donations.data, donations.lines, paid)
    findings = {each.data.product.name: each.findings for each in supplied}
    return Orders(tuple(lines), findings, dict(zip(findings, trips.next_vans(moved), strict=False)))


def _family_data(problem: StockProblem, params: Params) -> list[ProductData]:
    members = {each: family.members for family in families(problem.products) for each in family.members}
    return [product_data(each, params, members[each]) for each in problem.products]


def _sourcings(every: Sequence[ProductData], params: Params) -> tuple[list[ProductData], list[Sourcing]]:
    """The products, which are all but the donations; and each one's sourcing."""
    data, sourcings = {each.problem: each for each in every}, {}
    for members, donations in families(list(data)):
        if not donations:
            sourcings[members[0]] = find_sourcing(data[members[0]], params)
        elif members:
            found = family_sourcing([data[each] for each in members], data[donations], params)
            sourcings |= dict(zip(members, found, strict=True))
        else:
            raise SolveError("None of its components could be planned, so no donors can be booked.")
    products = [each for each in every if each.problem in sourcings]
    return products, [sourcings[each.problem] for each in products]


class Outlook(NamedTuple):
    lines: list[Order]  # the collections of the coming days, and all production
    findings: tuple[Finding, ...]
    # Over the whole supply plan.
    spending: float  # on collections and production, today's too, without their fixed costs
    shortage: float  # units, after today


def plan_outlook(
    problem: StockProblem, settled: Orders, params: Params = DEFAULT_PARAMS
) -> dict[str, Outlook]:
    """The supply stage alone, by product, for a morning whose own collections and bookings are settled."""
    given = _family_data(problem, params)
    products, sourcings = _sourcings([_with_firm_orders(data, settled) for data in given], params)
    schedules = Trips(products, sourcings, lane_charges(products, sourcings), params).schedules()
    supplies = plan_supply(schedules, params)
    shortage = {
        data.product.name: supply.later_shortage for data, supply in zip(products, supplies, strict=True)
    }
    by_name, outlooks = {data.product.name: data for data in given}, {}
    for orders in supply_orders(schedules, supplies):
        name = orders.data.product.name
        lines = [order for order in orders.lines if not _is_settled(by_name[name], order)]
        outlooks[name] = Outlook(lines, orders.findings, _spending(orders), shortage.get(name, 0.0))
    return outlooks


def _with_firm_orders(data: ProductData, settled: Orders) -> ProductData:
    """Each link from an origin has a firm order for today, and for the day that it is booked for today."""
    first, links = np.unique(data.routes.first_link[~data.is_production]), data.network.links
    link = np.union1d(data.firm.link, first)
    units = np.full((len(link), *data.firm.units.shape[1:]), np.nan)
    units[np.searchsorted(link, data.firm.link)] = data.firm.units
    donors: Counter[tuple[str, int]] = Counter()
    for order in settled.of_product(data.product.name).of_kind(OrderKind.COLLECTION):
        donors[order.route[0], (order.date - data.problem.date).days] += order.units
    for each in first.tolist():
        for day in (0, links.notice.item(each)):
            units[np.searchsorted(link, each), -1, day] = donors[links.id.item(each), day]
    return replace(data, firm=FirmOrders(link, units))


def _is_settled(data: ProductData, order: Order) -> bool:
    """`data` has only the firm orders that people gave."""
    if order.kind != OrderKind.COLLECTION or order.status == OrderStatus.ORDER:
        return order.kind == OrderKind.COLLECTION
    link, day = data.network.links.id.tolist().index(order.route[0]), (order.date - data.problem.date).days
    return bool(
        day == data.network.links.notice[link]
        and np.isnan(data.firm.units[data.firm.link == link, :, day]).all()
    )


def _spending(orders: SupplyOrders) -> float:
    data, routes = orders.data, orders.data.routes
    flow = np.zeros((len(data.network.links.id), data.days))
    np.add.at(flow, routes.leg_link, orders.planned[routes.leg_path] * routes.leg_flow[:, None])
    making = data.making_cost @ orders.planned.sum(axis=1)
    return float(making + sum(data.network.costs.total(day).sum() for day in flow.T))
