"""How a night's orders are made: five stages, each of which takes the values that the earlier ones return.

    stage        decides                                              sees          in
    sourcing     who usually supplies whom                            one product   ../sourcing.py
    trips        the days on which each van and donor session goes    all products  trips.py
    supply       the coming weeks' collections, and a unit's price    all products  supply.py
    allocation   where each unit does most good this morning          one product   allocation.py
    rounding     whole units, of exact expiry                         one product   rounding.py

Each of those files opens with its model. Every constant is in params.py. Each stage allows for the firm
orders, and ../least_change.py then makes good any unit of them that rounding has lost.

Products share no van and no donors today. So the stages that see them all still plan each alone, and the
commands pass in one at a time: see `RunHandler.batches`.

Where a new cost goes depends on what it is paid for:

- For each unit that travels: `Paths.cost`, which every stage uses.
- For each unit that lies on a shelf: a term of `MarginalCosts`, and a block of the supply program.
- Once for a van or a session, whatever it carries: the trips stage. Today a trip is free, so every link runs
  whenever it is open. With a fixed cost, that stage would close the days that are not worth it, and the later
  stages would load each van to last until the next.

Teach a new rule to ../simulation/simulator.py and ../validate.py first, so that they can judge the planner.
"""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from bloodnet.model.arrays import Flags, Ints
from bloodnet.progress import announce
from bloodnet.stock.least_change import meet_firm_orders
from bloodnet.stock.orders import Order, Orders, OrderStatus, Reason
from bloodnet.stock.planner.allocation import allocate
from bloodnet.stock.planner.params import DEFAULT_PARAMS, Params
from bloodnet.stock.planner.rounding import round_collections, round_shipments
from bloodnet.stock.planner.supply import plan_supply, supply_findings
from bloodnet.stock.planner.trips import schedule_trips
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.product_data import ProductData, collected_lots, product_data
from bloodnet.stock.sourcing import find_sourcing


def plan_orders(problem: StockProblem, params: Params = DEFAULT_PARAMS) -> Orders:
    """Decide what to collect and what to send on the problem's date. This is bloodnet's `Policy`.

    The orders are good, and are not proved to be the best. The same problem always gives the same orders.
    `validate.order_faults` checks that they can be carried out, and `projection.project` gives their risks.

    Raises:
        SolveError: A program could not be solved within its time limit.
    """
    announce("Finding routes")
    products = [product_data(each, params) for each in problem.products]
    sourcings = [find_sourcing(data, params) for data in products]
    schedules = schedule_trips(products, sourcings, params)
    supplies = plan_supply(schedules, params)

    lines: list[Order] = []
    findings = {}
    for schedule, supply in zip(schedules, supplies, strict=True):
        data = schedule.data
        # Collections are made whole first: they use the links too, and some can be sent on this morning.
        collected, residual_capacity = round_collections(schedule, supply)
        lots = data.stock.joined(collected_lots(data.problem, data.routes, collected[:, 0]))
        allocation = allocate(schedule, supply, lots, residual_capacity, params)
        shipments = round_shipments(schedule, lots, allocation, residual_capacity, params)

        sent = (data.shipment(problem.date, *shipment) for shipment in shipments)
        lines += meet_firm_orders(data, [*_collection_orders(data, collected, supply.is_booked), *sent])
        findings[data.product.name] = tuple(supply_findings(data, schedule.sourcing.zones, supply))
    return Orders(tuple(lines), findings)


def _collection_orders(data: ProductData, collected: Ints, is_booked: Flags) -> Iterator[Order]:
    """Both are [route, day]. Only today's are orders; the rest is an outlook."""
    for day, route in np.argwhere(collected.T).tolist():
        order = data.collection(data.problem.date + dt.timedelta(day), route, collected.item(route, day))
        order = order._replace(reason=Reason.FIRM) if is_booked[route, day] else order
        yield order._replace(status=OrderStatus.OUTLOOK) if day else order
