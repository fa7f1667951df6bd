"""The paths that units can take, when they are open, and what they cost.

A path is a chain of links on which nothing waits. A *route* is a path from an origin to the first shelf, for
a collection; or from a laboratory, for what it makes. A *lane* is a path from one shelf to another, for a
shipment. A *leg* is one link of one path.
"""

import heapq
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints, least_positive
from bloodnet.model.network import Network, cost_from_origins
from bloodnet.region.values.workdays import DAYS
from bloodnet.stock.firm_orders import firm_orders
from bloodnet.stock.planner.params import (
    FEWEST_LINKS,
    FEWEST_PATHS_A_LINK,
    MOST_PATHS_A_LINK,
    PATHS_IN_ALL,
    TINY,
)
from bloodnet.stock.problem import ProductProblem

# In place of a position: no shelf, zone or lane; or no group, which is the donors' mix or the total.
NONE = -1

Chain = tuple[int, ...]  # positions in Links


def daily_capacity(problem: ProductProblem, first_day: int, days: int) -> Floats:
    """[link, day], from `first_day` days after the planned date. No more than a firm total may enter."""
    capacity, firm = scheduled_capacity(problem, first_day, days), firm_orders(problem, first_day, days)
    capacity[firm.link] = np.fmin(capacity[firm.link], firm.total)
    return capacity


def scheduled_capacity(problem: ProductProblem, first_day: int, days: int) -> Floats:
    """The same, without the firm orders. The calendar wins over the weekdays."""
    links, calendar = problem.network.links, problem.calendar
    patterns, pattern = np.unique(links.weekdays.astype(str), return_inverse=True)
    is_open = np.array([[not text or day in text for day in DAYS] for text in patterns], bool)
    weekday = (problem.date.weekday() + first_day + np.arange(days)) % 7
    capacity = np.where(is_open.reshape(-1, 7)[pattern][:, weekday], links.capacity[:, None], 0.0)
    if len(calendar):
        position = {link: at for at, link in enumerate(links.id)}
        start = np.datetime64(problem.date) + first_day
        first = (calendar["date"].to_numpy("datetime64[D]") - start).astype(int)
        last = (calendar["until"].fillna(calendar["date"]).to_numpy("datetime64[D]") - start).astype(int)
        names, units = calendar["link"].to_numpy(), calendar["capacity"].to_numpy()
        for row in np.flatnonzero((last >= 0) & (first < days)):
            if names[row] in position:
                capacity[position[names[row]], max(first[row], 0) : last[row] + 1] = units[row]
    return capacity


def shelf_positions(network: Network) -> Ints:
    """[facility]: its position among those that hold stock, or NONE."""
    holds_stock = network.facilities.holds_stock
    return np.where(holds_stock, np.cumsum(holds_stock) - 1, NONE)


def first_unit_cost(network: Network) -> Floats:
    """[link]: the marginal cost at no flow, which every unit pays. A rising cost adds to it."""
    return network.costs.marginal(np.zeros(len(network.links.id)))


class Paths:
    """Some paths of one network, as arrays.

    Attributes:
        source, target: [path]. The shelves at its ends; NONE where that facility holds no stock.
        end: [path]. The facility where it ends.
        days: [path]. How long it takes.
        multiplier: [path]. The product of its links' multipliers.
        variation: [path]. That product's variance from day to day, over its square.
        notice: [path]. The days ahead that its donors are booked.
        leg_path, leg_link: [leg]. The path and the link.
        leg_day: [leg]. The days from setting out to entering this link.
        leg_flow: [leg]. The share of the units that set out which enters this link. A collection loses units
            on the way, but a shipment arrives whole.
    """

    def __init__(self, network: Network, chains: Sequence[Chain], are_routes: bool = False) -> None:
        links, self.chains = network.links, list(chains)
        self._link_id = links.id
        lengths = np.array([len(chain) for chain in chains], int)
        self._first_leg = np.cumsum(lengths) - lengths
        self.leg_path = np.repeat(np.arange(len(chains)), lengths)
        self.leg_link = np.array([link for chain in chains for link in chain], int)
        self.first_link = self.leg_link[self._first_leg]
        self.end: Ints = links.head[self.leg_link[self._first_leg + lengths - 1]]
        shelf = shelf_positions(network)
        self.source, self.target = shelf[links.tail[self.first_link]], shelf[self.end]

        days, log_multiplier = links.days[self.leg_link], np.log(links.multiplier[self.leg_link])
        self.days = self._sum_of_legs(days).astype(int)
        self.multiplier = np.exp(self._sum_of_legs(log_multiplier))
        self.variation = self._sum_of_legs((links.multiplier_sd / links.multiplier)[self.leg_link] ** 2)
        self.notice: Ints = links.notice[self.first_link]
        self.leg_day = self._sum_of_earlier_legs(days).astype(int)
        self.leg_flow = np.exp(self._sum_of_earlier_legs(log_multiplier * are_routes))

    def __len__(self) -> int:
        return len(self.chains)

    def cost(self, link_cost: Floats, replacement_cost: float = 0.0) -> Floats:
        """[path]: what it costs for a unit to set out. This is the one definition of a path's cost.

        cost = Σ link_cost × leg_flow + (1 − multiplier) × replacement_cost

        A shipment arrives whole, so its expected loss is paid for at the `replacement_cost`. A collection
        needs none: its losses show in the units that arrive.
        """
        cost = self._sum_of_legs(link_cost[self.leg_link] * self.leg_flow)
        cost += (1 - self.multiplier) * replacement_cost
        return cost

    def capacity(self, link_capacity: Floats, days: int) -> Floats:
        """[path, day]: the most that could set out, if no other path used its links."""
        if not len(self):
            return np.zeros((0, days))
        by_leg = link_capacity[self.leg_link[:, None], self.leg_day[:, None] + np.arange(days)]
        capacity: Floats = np.minimum.reduceat(by_leg, self._first_leg)
        return capacity

    def link_ids(self, path: int) -> tuple[str, ...]:
        return tuple(map(self._link_id.item, self.chains[path]))

    def legs(self, path: int) -> tuple[Ints, Ints]:
        """The links of one path and the days on which they are entered, to index [link, day]."""
        legs = slice(self._first_leg[path], self._first_leg[path] + len(self.chains[path]))
        return self.leg_link[legs], self.leg_day[legs]

    def reserve(self, path: int, wanted: int, residual_capacity: Floats) -> int:
        """Take as many of the units as fit on the path out of `residual_capacity`, and return how many."""
        legs = self.legs(path)
        units = max(int(min(wanted, residual_capacity[legs].min() + TINY)), 0)
        residual_capacity[legs] -= units
        return units

    def _sum_of_legs(self, by_leg: Floats | Ints) -> Floats:
        return np.bincount(self.leg_path, by_leg, len(self)).astype(float)

    def _sum_of_earlier_legs(self, by_leg: Floats | Ints) -> Floats:
        running = np.cumsum(by_leg) - by_leg
        earlier: Floats = running - running[self._first_leg][self.leg_path]
        return earlier


def find_routes(network: Network, is_usable: Flags, most_days: int, is_made: bool = False) -> Paths:
    """On the usable links, in at most so many days; as for `find_lanes`. Those from laboratories are last."""
    is_origin, is_shelf = network.facilities.is_origin, network.facilities.holds_stock
    chains = _find_chains(network, is_origin, is_shelf & ~is_origin, is_usable, most_days)
    if is_made:
        is_laboratory = (network.facilities.kind == "component_lab") & ~is_shelf
        # A search passes none of its own starts, so where units can pass a laboratory, each gets its own.
        is_passed = is_laboratory[network.links.head].any()
        for is_start in np.diag(is_laboratory)[is_laboratory] if is_passed else [is_laboratory]:
            chains += _find_chains(network, is_start, is_shelf & ~is_origin, is_usable, most_days)
    return Paths(network, chains, are_routes=True)


def find_lanes(network: Network, is_usable: Flags, most_days: int) -> Paths:
    is_shelf = network.facilities.holds_stock
    return Paths(network, _find_chains(network, is_shelf, is_shelf, is_usable, most_days))


def on_demand_paths(network: Network) -> Paths:
    """The paths of 0 days from a shelf to a hospital that holds no stock, by hospital and cheapest first."""
    facilities, links = network.facilities, network.links
    has_no_shelf = (
        np.isin(np.arange(len(facilities.id)), network.demand_points.facility) & ~facilities.holds_stock
    )
    if not has_no_shelf.any():
        return Paths(network, [])
    is_usable = (links.days == 0) & (links.capacity > 0)
    paths = Paths(network, _find_chains(network, facilities.holds_stock, has_no_shelf, is_usable, 0))
    in_turn = np.lexsort((paths.cost(_cost_of_one_unit(network)), paths.end))
    return Paths(network, [paths.chains[path] for path in in_turn])


def usual_days(network: Network, is_made: bool = False) -> Ints:
    """[facility]: the days of the route or lane that supplies it most cheaply; of equals, the slowest.

    It is 0 where no open path leads to a shelf.
    """
    links, cost = network.links, _cost_of_one_unit(network)
    price, is_open, most_days = cost_from_origins(network, cost), links.capacity > 0, int(links.days.sum())
    routes, lanes = find_routes(network, is_open, most_days, is_made), find_lanes(network, is_open, most_days)
    paths = Paths(network, [*routes.chains, *lanes.chains])
    order = np.lexsort((-paths.days, price[links.tail[paths.first_link]] + paths.cost(cost)))
    ends, first = np.unique(paths.end[order], return_index=True)
    days = np.zeros(len(price), np.intp)
    days[ends] = paths.days[order[first]]
    return days


def _find_chains(
    network: Network, is_start: Flags, is_end: Flags, is_usable: Flags, most_days: int
) -> list[Chain]:
    """Chains from a start to the first end that they meet, on usable links, in at most so many days.

    A tiered network has too many to list. So each link gets its cheapest few, and its quickest.
    """
    links, facilities = network.links, network.facilities
    # The search needs a weight for each link. A lost unit weighs as much as the dearest link.
    weight = _cost_of_one_unit(network)
    weight = weight + (1 - links.multiplier) * weight.max(initial=0) + FEWEST_LINKS * least_positive(weight)
    is_through = ~(is_start | is_end | facilities.holds_stock | facilities.is_origin)
    usable = np.flatnonzero(
        is_usable & (is_start | is_through)[links.tail] & (is_end | is_through)[links.head]
    )
    tail, head, days = links.tail.tolist(), links.head.tolist(), links.days.tolist()
    is_direct = is_start[links.tail[usable]] & is_end[links.head[usable]]
    found: set[Chain] = {(link,) for link in usable[is_direct].tolist()}
    indirect = usable[~is_direct].tolist()
    choices = int(np.clip(PATHS_IN_ALL // max(len(indirect), 1), FEWEST_PATHS_A_LINK, MOST_PATHS_A_LINK))
    # Units seldom start from a hospital, so its cheap link to a hub must not crowd out a store's.
    cheapest = weight + np.isin(links.tail, network.demand_points.facility) * weight.sum()
    quickest = links.days + weight / (weight.sum() + 1)
    for weights, count in ((cheapest, choices), (quickest, 1)):
        before = _lightest_chains(indirect, tail, head, is_through.tolist(), weights.tolist(), count)
        after = _lightest_chains(indirect, head, tail, is_through.tolist(), weights.tolist(), count)
        for link in indirect:
            starts = before[tail[link]] if is_through[tail[link]] else [()]
            ends = after[head[link]] if is_through[head[link]] else [()]
            if starts and ends:
                found.update((*start, link, *ends[0][::-1]) for start in starts)
                found.update((*starts[0], link, *end[::-1]) for end in ends)

    def is_simple_and_in_time(chain: Chain) -> bool:
        visited = {tail[chain[0]], *(head[link] for link in chain)}
        return len(visited) > len(chain) and sum(days[link] for link in chain) <= most_days

    return sorted(filter(is_simple_and_in_time, found))


def _cost_of_one_unit(network: Network) -> Floats:
    return network.costs.total(np.ones(len(network.links.id)))


def _lightest_chains(
    links: list[int],
    tail: list[int],
    head: list[int],
    is_through: list[bool],
    weight: list[float],
    count: int,
) -> dict[int, list[Chain]]:
    """The `count` lightest chains without a loop that lead to each facility that units pass through."""
    leaving = defaultdict(list)
    queue: list[tuple[float, Chain]] = []
    for link in links:
        if is_through[head[link]] and is_through[tail[link]]:
            leaving[tail[link]].append(link)
        elif is_through[head[link]]:
            heapq.heappush(queue, (weight[link], (link,)))
    best: dict[int, list[Chain]] = defaultdict(list)
    while queue:
        total, chain = heapq.heappop(queue)
        if len(best[head[chain[-1]]]) < count:
            best[head[chain[-1]]].append(chain)
            visited = {head[link] for link in chain}
            for link in leaving[head[chain[-1]]]:
                if head[link] not in visited and len(best[head[link]]) < count:
                    heapq.heappush(queue, (total + weight[link], (*chain, link)))
    return best
