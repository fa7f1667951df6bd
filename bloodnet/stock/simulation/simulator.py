"""The rules of a day, unit by unit. `Simulator` lists its phases, and pays for them."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.fixed_costs import Charge
from bloodnet.stock.orders import OrderKind, Orders
from bloodnet.stock.paid_vans import paid_vans
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.simulation.inventory import Inventory
from bloodnet.stock.simulation.separation import Donations


@dataclass(frozen=True, eq=False)
class DayResult:
    """One product's day. Each array is [facility, group], in units.

    held = last night's held + arrived − sent − issued − expired
    """

    date: dt.date
    collected: int  # that set out today: the donors who were booked, and the units that were made
    made: int
    lost: int  # of those, on their way to the first shelf
    arrived: Ints  # collections and shipments
    sent: Ints
    issued: Ints  # by the donor's group, at the shelf
    demand: Ints  # by the patient's group, at the hospital, as are the next three
    substituted: Ints
    urgent: Ints
    short: Ints
    expired: Ints
    held: Ints  # overnight
    trips: int  # the vans that left with this product: a round counts once, and so does each other path
    drops: int  # the links to hospitals that carried it
    # links, fixed, urgent, shortage, substitution, expiry and holding; and a component's making. A link is
    # paid on the day that units enter it. `fixed` is this product's share, by units, of what links and rounds
    # cost once for all.
    costs: dict[str, float]
    risk_cost: float  # the part of the links' cost that nobody pays

    @property
    def cost(self) -> float:
        return sum(self.costs.values())


class Simulator:
    """A region's stock, day after day from the problem's date.

    Each route has a random stream of its own for each date, so two policies with one seed meet the same
    donors: the first n units of a collection have the same groups and losses, however many follow. A
    link's chance of passing a unit, such as its turnout, is the same for both too.

    Donations are a product with no demand. Their day has their links' costs, and they are never held.

    Args:
        problem: The networks, the products, the calendar and the first morning's stock.
        seed: Fixes the losses and the donors' groups.
        replacement_costs: By product, the cost of a unit that a shipment's multiplier says is lost.
    """

    def __init__(
        self, problem: StockProblem, seed: int = 0, replacement_costs: Mapping[str, float] | None = None
    ) -> None:
        self.inventories = {each.product.name: Inventory(each, seed) for each in problem.products}
        self._paid_vans = {each.product.name: paid_vans(each) for each in problem.products}
        self._replacement_costs = replacement_costs or {}

    def step(self, orders: Orders, demand: Mapping[str, Ints]) -> dict[str, DayResult]:
        """Simulate one day. `demand` has each product's, as [demand point, group] in whole units.

        Calendars and capacities are for `validate.order_faults` to check.

        Raises:
            ValueError: A shipment's units are not on its shelf, or would arrive expired.
        """
        results, loads = {}, defaultdict[Charge, Counter[str]](Counter)
        donations: dict[str, Donations] = {}
        for name in sorted(
            self.inventories, key=lambda name: not self.inventories[name].first_problem.separated_into
        ):
            results[name], link_flow = self._product_day(name, orders.of_product(name), demand, donations)
            for link in np.flatnonzero(link_flow).tolist():
                for van in self._paid_vans[name].get(link, ()):
                    loads[van][name] += round(link_flow[link])
        for van, load in loads.items():
            for name, units in load.items():
                results[name].costs["fixed"] += van.cost * units / load.total()
        return {name: results[name] for name in self.inventories}

    def _product_day(
        self, name: str, orders: Orders, demand: Mapping[str, Ints], donations: dict[str, Donations]
    ) -> tuple[DayResult, Floats]:
        """With no fixed cost yet; and the units that entered each link. Donations join `donations`."""
        inventory = self.inventories[name]
        date, problem = inventory.date, inventory.first_problem
        network, product, component = problem.network, problem.product, problem.component
        # Morning.
        inventory.book(orders.bookings(date))
        collected, lost = inventory.collect(orders.setting_out(date, OrderKind.COLLECTION))
        made = failed = 0
        if component and component.made_from in donations:
            production = orders.setting_out(date, OrderKind.PRODUCTION)
            made, failed = inventory.make(production, donations[component.made_from])
        sent, shipping_loss = inventory.ship(orders.of_kind(OrderKind.SHIPMENT))
        arrived = inventory.receive()
        if problem.separated_into:
            donations[name] = inventory.separate()
        # Day.
        patients = np.zeros((0, len(problem.groups)), int) if problem.separated_into else demand[name]
        wanted, issued, urgent, urgent_cost = inventory.issue(patients)
        # Night.
        expired, held = inventory.outdate()
        link_flow, trips = inventory.start_next_day()

        points, replacing = network.demand_points, shipping_loss * self._replacement_costs.get(name, 0.0)
        result = DayResult(
            date=date,
            collected=collected + made,
            made=made,
            lost=lost + failed,
            arrived=arrived,
            sent=sent,
            issued=issued.taken,
            demand=wanted,
            substituted=issued.substituted,
            urgent=urgent,
            short=issued.short,
            expired=expired,
            held=held,
            trips=trips,
            drops=int(np.isin(network.links.head[link_flow > 0], points.facility).sum()),
            costs={
                "links": float(network.costs.total(link_flow).sum() + replacing),
                "fixed": 0.0,
                "urgent": urgent_cost,
                "shortage": float(issued.short[points.facility].sum(axis=1) @ points.shortage_penalty),
                "substitution": float(issued.substituted.sum() * product.substitution_penalty),
                "expiry": float(expired.sum() * product.expiry_cost),
                "holding": float(held.sum() * product.holding_cost),
                **({"making": made * component.cost} if component else {}),
            },
            risk_cost=float(network.risk_aversion * network.costs.risk.value(link_flow).sum()),
        )
        return result, link_flow
