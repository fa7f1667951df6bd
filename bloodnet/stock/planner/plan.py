"""How a night's orders are made: five stages, each of which takes the values that the earlier ones return.

    stage        decides                                              sees          in
    sourcing     who usually supplies whom                            one product   ../sourcing.py
    trips        the days on which each hospital's van goes           all products  trips.py
    supply       the coming weeks' collections, and a unit's price    all products  supply.py
    allocation   where each unit does most good this morning          one product   allocation.py
    rounding     whole units, of exact expiry                         one product   rounding.py

Each of those files opens with its model. Every constant is in params.py. Transfers and returns that have a
fixed cost are weighed over all products, as their loads become known (extra_trips.py). Each stage allows for
the firm orders and maximum stocks, and ../least_change.py then makes good what rounding has spoilt.

Where a new cost goes depends on what it is paid for:

- For each unit that travels: `Paths.cost`, which every stage uses.
- For each unit that lies on a shelf: a term of `MarginalCosts`, and a block of the supply program.
- Once for a trip, whatever it carries: a `Charge` in ../fixed_costs.py. A donor session's is not yet weighed.

Teach a new rule to ../simulation/simulator.py and ../validate.py first, so that they can judge the planner.
"""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bloodnet.findings import Finding
from bloodnet.model.arrays import Flags, Ints
from bloodnet.progress import announce
from bloodnet.stock.firm_orders import FirmOrders
from bloodnet.stock.fixed_costs import charges_of
from bloodnet.stock.kept_vans import set_aside_kept
from bloodnet.stock.least_change import meet_firm_orders
from bloodnet.stock.movements import movements, with_todays_supply
from bloodnet.stock.orders import Order, Orders, OrderStatus, Reason
from bloodnet.stock.planner.allocator import Allocator
from bloodnet.stock.planner.extra_trips import close_crossings, close_unprofitable_trips, delay_transfers
from bloodnet.stock.planner.lane_charges import lane_charges
from bloodnet.stock.planner.params import DEFAULT_PARAMS, Params
from bloodnet.stock.planner.rounding import round_collections, round_shipments
from bloodnet.stock.planner.supply import plan_supply, supply_findings
from bloodnet.stock.planner.trips import Trips
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.product_data import ProductData, product_data
from bloodnet.stock.sourcing import Sourcing, find_sourcing


def plan_orders(problem: StockProblem, params: Params = DEFAULT_PARAMS, explain: bool = True) -> Orders:
    """Decide what to collect and what to send on the problem's date. This is bloodnet's `Policy`.

    The orders are good, and are not proved to be the best. The same problem always gives the same orders.
    `validate.order_faults` checks that they can be carried out, and `projection.project` gives their risks.
    Without `explain`, the orders are the same and are made sooner, but have no reasons.

    Raises:
        SolveError: A program could not be solved within its time limit.
    """
    announce("Finding routes")
    products, kept = zip(
        *(set_aside_kept(product_data(each, params)) for each in problem.products), strict=True
    )
    sourcings = [find_sourcing(data, params) for data in products]
    lines = [order for orders in kept for order in orders]
    paid = {
        charge
        for data, orders in zip(products, kept, strict=True)
        for charge in charges_of(data.problem, orders)
    }
    charges = lane_charges(products, sourcings, paid)
    trips = Trips(products, sourcings, charges, params)
    schedules = trips.schedules()
    supplies = delay_transfers(schedules, plan_supply(schedules, params), charges)

    # Collections are made whole first: they use the links too, and some can be sent on this morning.
    collections = [round_collections(*each) for each in zip(schedules, supplies, strict=True)]
    stocks = [
        with_todays_supply(data, _collection_orders(data, collected.units, supply.is_booked))
        for data, collected, supply in zip(products, collections, supplies, strict=True)
    ]
    allocators = [
        Allocator(schedule, supply, lots, collected.residual_capacity, params)
        for schedule, supply, lots, collected in zip(schedules, supplies, stocks, collections, strict=True)
    ]
    loads = [allocator.shipped.sum(axis=-1) for allocator in allocators]
    for allocator, is_top_up in zip(allocators, trips.top_ups(schedules, loads), strict=True):
        allocator.close(is_top_up[:, None])
        close_crossings(allocator)
    close_unprofitable_trips(allocators, charges)

    findings, moved = {}, []
    for at, (schedule, supply, allocator) in enumerate(zip(schedules, supplies, allocators, strict=True)):
        lots, (collected, residual_capacity) = stocks[at], collections[at]
        data = schedule.data
        close_crossings(allocator)  # closing a trip may have made another
        shipments = round_shipments(schedule, lots, allocator.allocation(explain), residual_capacity, params)
        sent = (data.shipment(problem.date, *shipment) for shipment in shipments)
        own = meet_firm_orders(data, [*_collection_orders(data, collected, supply.is_booked), *sent], paid)
        lines += own
        paid |= charges_of(data.problem, own)
        findings[data.product.name] = tuple(supply_findings(schedule, supply))
        moved.append(movements(data, Orders(tuple(own))).moved)
    return Orders(tuple(lines), findings, dict(zip(findings, trips.next_vans(moved), strict=True)))


class Outlook(NamedTuple):
    lines: list[Order]  # the collections of the coming days
    findings: tuple[Finding, ...]
    # Over the whole supply plan.
    spending: float  # on collections, today's too
    shortage: float  # units, after today


def plan_outlook(
    data: ProductData,
    sourcing: Sourcing,
    today: Mapping[tuple[str, ...], int],
    params: Params = DEFAULT_PARAMS,
) -> Outlook:
    """The supply stage alone, for a morning whose collections are settled. `today` has them by route."""
    data = _with_today_firm(data, today)
    (schedule,) = Trips([data], [sourcing], lane_charges([data], [sourcing]), params).schedules()
    (supply,) = plan_supply([schedule], params)
    orders = _collection_orders(data, round_collections(schedule, supply).units, supply.is_booked)
    routes, flow = data.routes, np.zeros((len(data.network.links.id), data.days))
    np.add.at(flow, routes.leg_link, supply.collected[routes.leg_path] * routes.leg_flow[:, None])
    return Outlook(
        [order for order in orders if order.status == OrderStatus.OUTLOOK],
        tuple(supply_findings(schedule, supply)),
        float(sum(data.network.costs.total(day).sum() for day in flow.T)),
        supply.later_shortage,
    )


def _with_today_firm(data: ProductData, today: Mapping[tuple[str, ...], int]) -> ProductData:
    """Each link from an origin has a firm order for what it collects today."""
    link = np.union1d(data.firm.link, data.routes.first_link)
    units = np.full((len(link), *data.firm.units.shape[1:]), np.nan)
    units[np.searchsorted(link, data.firm.link)] = data.firm.units
    collected: Counter[str] = Counter()
    for route, count in today.items():
        collected[route[0]] += count
    for first in np.unique(data.routes.first_link).tolist():
        units[np.searchsorted(link, first), -1, 0] = collected[data.network.links.id.item(first)]
    return replace(data, firm=FirmOrders(link, units))


def _collection_orders(data: ProductData, collected: Ints, is_booked: Flags) -> Iterator[Order]:
    """Both are [route, day]. Only today's are orders; the rest is an outlook."""
    for day, route in np.argwhere(collected.T).tolist():
        order = data.collection(data.problem.date + dt.timedelta(day), route, collected.item(route, day))
        order = order._replace(reason=Reason.FIRM) if is_booked[route, day] else order
        yield order._replace(status=OrderStatus.OUTLOOK) if day else order
