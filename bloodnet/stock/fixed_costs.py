"""What is paid once, whatever is carried: for a link or a round, on each day that it is used.

All products share these costs.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from bloodnet.stock.orders import Order
from bloodnet.stock.problem import ProductProblem

Route = tuple[str, ...]  # link ids
# For each product, its problem and the routes on which its units set out today.
Loads = Iterable[tuple[ProductProblem, Iterable[Route]]]


class Charge(NamedTuple):
    """One link's or one round's fixed cost, on the day that units enter it."""

    name: str
    is_round: bool
    day: int
    cost: float


class Trip(NamedTuple):
    """One van that leaves today: a round with all its drops, or else a single route."""

    round: str  # "" is none
    routes: tuple[Route, ...]
    products: tuple[str, ...]
    fixed_cost: float  # of its round and its links. A link that several trips share counts on the first


class Tariff:
    """One product's view of the fixed costs."""

    def __init__(self, problem: ProductProblem) -> None:
        links, self._round_costs = problem.network.links, problem.round_costs
        terms = zip(links.fixed_cost.tolist(), links.round.tolist(), links.days.tolist(), strict=True)
        self._links = dict(zip(links.id.tolist(), terms, strict=True))

    def round(self, route: Sequence[str]) -> str:
        """The first that any of its links is on, or ""."""
        return next((each.name for each in self._every_charge(route) if each.is_round), "")

    def charges(self, route: Sequence[str]) -> set[Charge]:
        """What must be paid, by this product or another, if units set out on it today."""
        return {each for each in self._every_charge(route) if each.cost}

    def _every_charge(self, route: Sequence[str]) -> Iterator[Charge]:
        day = 0
        for link in filter(self._links.__contains__, route):  # `verify` may be reading a damaged run
            cost, on_round, days = self._links[link]
            yield Charge(link, False, day, cost)
            if on_round:
                yield Charge(on_round, True, day, self._round_costs.get(on_round, 0.0))
            day += days


def charges_of(problem: ProductProblem, orders: Iterable[Order]) -> set[Charge]:
    """What one product's orders for today incur, its collections too."""
    tariff, routes = Tariff(problem), {order.route for order in orders if order.date == problem.date}
    return {charge for route in routes for charge in tariff.charges(route)}


def cost_over_days(problem: ProductProblem, orders: Iterable[Order]) -> float:
    """The fixed costs of one product's orders, of any dates."""
    tariff = Tariff(problem)
    dated = (
        (each, (order.date - problem.date).days) for order in orders for each in tariff.charges(order.route)
    )
    return total_cost({each._replace(day=each.day + day) for each, day in dated})


def total_cost(charges: Iterable[Charge]) -> float:
    return float(sum(each.cost for each in sorted(charges)))


def morning_trips(loads: Loads) -> list[Trip]:
    """In the order in which they are first met. `tables.shipment_routes` gives a dispatch's routes."""
    vans: dict[str | Route, list[tuple[Route, str, set[Charge]]]] = {}
    for problem, routes in loads:
        tariff = Tariff(problem)
        for route in dict.fromkeys(routes):
            drop = route, problem.product.name, tariff.charges(route)
            vans.setdefault(tariff.round(route) or route, []).append(drop)
    trips, paid = [], set[Charge]()
    for van, drops in vans.items():
        served, products, charges = zip(*drops, strict=True)
        due = set[Charge]().union(*charges) - paid
        paid |= due
        name = van if isinstance(van, str) else ""
        trips.append(
            Trip(name, tuple(dict.fromkeys(served)), tuple(dict.fromkeys(products)), total_cost(due))
        )
    return trips
