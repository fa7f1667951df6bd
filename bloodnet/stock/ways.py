"""When links are open, and the ways that units can take: from an origin to a shelf, or between shelves."""

import heapq
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints, least_positive
from bloodnet.model.network import Network
from bloodnet.region.values.weekdays import DAYS
from bloodnet.stock.problem import StockProblem

# Each link is tried with this many ways to it and from it: all of them in a small network.
FEWEST_CHOICES, MOST_CHOICES, CHOICES_IN_ALL = 3, 30, 2000

Way = tuple[int, ...]  # positions in Links


def daily_capacity(problem: StockProblem, first_day: int, days: int) -> Floats:
    """[link, day], from `first_day` days after the planned date. The calendar wins over the weekdays."""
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


class Ways:
    """Chains of links on which nothing waits. A leg is one link of one way."""

    def __init__(self, network: Network, chains: Sequence[Way]) -> None:
        links, self.chains = network.links, list(chains)
        lengths = np.array([len(chain) for chain in chains], int)
        self._first_leg = np.cumsum(lengths) - lengths
        self.leg_way = np.repeat(np.arange(len(chains)), lengths)
        self.leg_link = np.array([link for chain in chains for link in chain], int)
        days, kept = links.days[self.leg_link], np.log(links.multiplier[self.leg_link])
        self.leg_day = self._before(days).astype(int)  # on which the units enter the leg
        self.leg_share = np.exp(self._before(kept))  # of a collection, that enters the leg
        self.first_link = self.leg_link[self._first_leg]
        self.start: Ints = links.tail[self.first_link]
        self.end: Ints = links.head[self.leg_link[self._first_leg + lengths - 1]]
        self.days = self.total(days).astype(int)
        self.share = np.exp(self.total(kept))  # of a collection, that arrives

    def __len__(self) -> int:
        return len(self.chains)

    def legs(self, way: int) -> tuple[Ints, Ints]:
        """The links of one way and the days on which they are entered, to index [link, day]."""
        legs = slice(self._first_leg[way], self._first_leg[way] + len(self.chains[way]))
        return self.leg_link[legs], self.leg_day[legs]

    def total(self, by_leg: Floats | Ints) -> Floats:
        return np.bincount(self.leg_way, by_leg, len(self)).astype(float)

    def room(self, capacity: Floats, days: int) -> Floats:
        """[way, day]: the most that could set out, if no other way used its links."""
        if not len(self):
            return np.zeros((0, days))
        by_leg = capacity[self.leg_link[:, None], self.leg_day[:, None] + np.arange(days)]
        room: Floats = np.minimum.reduceat(by_leg, self._first_leg)
        return room

    def _before(self, by_leg: Floats | Ints) -> Floats:
        running = np.cumsum(by_leg) - by_leg
        before: Floats = running - running[self._first_leg][self.leg_way]
        return before


def find_ways(network: Network, is_start: Flags, is_end: Flags, is_usable: Flags, most_days: int) -> Ways:
    """Ways from a start to the first end that they meet, on usable links, in at most so many days.

    A tiered network has too many to list. So each link gets its cheapest few, and its quickest.
    """
    links, facilities = network.links, network.facilities
    cost = network.costs.total(np.ones(len(links.id)))
    cost = cost + (1 - links.multiplier) * cost.max(initial=0) + 1e-6 * least_positive(cost)
    is_through = ~(is_start | is_end | facilities.holds_stock | facilities.is_origin)
    usable = np.flatnonzero(
        is_usable & (is_start | is_through)[links.tail] & (is_end | is_through)[links.head]
    )
    tail, head, days = links.tail.tolist(), links.head.tolist(), links.days.tolist()
    is_direct = is_start[links.tail[usable]] & is_end[links.head[usable]]
    found: set[Way] = {(link,) for link in usable[is_direct].tolist()}
    indirect = usable[~is_direct].tolist()
    choices = int(np.clip(CHOICES_IN_ALL // max(len(indirect), 1), FEWEST_CHOICES, MOST_CHOICES))
    # Units seldom start from a hospital, so its cheap link to a hub must not crowd out a store's.
    from_hospital = np.isin(links.tail, network.demand_points.facility) * cost.sum()
    for weight, count in ((cost + from_hospital, choices), (links.days + cost / (cost.sum() + 1), 1)):
        before = _best_chains(indirect, tail, head, is_through.tolist(), weight.tolist(), count)
        after = _best_chains(indirect, head, tail, is_through.tolist(), weight.tolist(), count)
        for link in indirect:
            starts = before[tail[link]] if is_through[tail[link]] else [()]
            ends = after[head[link]] if is_through[head[link]] else [()]
            if starts and ends:
                found.update((*start, link, *ends[0][::-1]) for start in starts)
                found.update((*starts[0], link, *end[::-1]) for end in ends)

    def is_sound(chain: Way) -> bool:
        visited = {tail[chain[0]], *(head[link] for link in chain)}
        return len(visited) > len(chain) and sum(days[link] for link in chain) <= most_days

    return Ways(network, sorted(filter(is_sound, found)))


def _best_chains(
    links: list[int],
    tail: list[int],
    head: list[int],
    is_through: list[bool],
    weight: list[float],
    count: int,
) -> dict[int, list[Way]]:
    """The `count` lightest chains without a loop that lead to each facility that units pass through."""
    leaving = defaultdict(list)
    queue: list[tuple[float, Way]] = []
    for link in links:
        if is_through[head[link]] and is_through[tail[link]]:
            leaving[tail[link]].append(link)
        elif is_through[head[link]]:
            heapq.heappush(queue, (weight[link], (link,)))
    best: dict[int, list[Way]] = defaultdict(list)
    while queue:
        total, chain = heapq.heappop(queue)
        if len(best[head[chain[-1]]]) < count:
            best[head[chain[-1]]].append(chain)
            visited = {head[link] for link in chain}
            for link in leaving[head[chain[-1]]]:
                if head[link] not in visited and len(best[head[link]]) < count:
                    heapq.heappush(queue, (total + weight[link], (*chain, link)))
    return best


def on_demand_ways(network: Network) -> Ways:
    """For each hospital that holds no stock, the cheapest way by which a shelf reaches it on the same day."""
    facilities, links = network.facilities, network.links
    has_no_shelf = (
        np.isin(np.arange(len(facilities.id)), network.demand_points.facility) & ~facilities.holds_stock
    )
    if not has_no_shelf.any():
        return Ways(network, [])
    ways = find_ways(
        network, facilities.holds_stock, has_no_shelf, (links.days == 0) & (links.capacity > 0), 0
    )
    order = np.argsort(ways.total(network.costs.total(np.ones(len(links.id)))[ways.leg_link]), kind="stable")
    _, first = np.unique(ways.end[order], return_index=True)
    return Ways(network, [ways.chains[way] for way in order[first]])
