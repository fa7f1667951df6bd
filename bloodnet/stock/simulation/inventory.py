"""One product's units, on the shelves and in transit, and what each phase of a day does to them."""

import datetime as dt
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.compatibility import Compatibility, Issued
from bloodnet.stock.orders import Order
from bloodnet.stock.paths import daily_capacity, on_demand_paths
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.product_data import urgent_links
from bloodnet.stock.simulation.diary import Session, booked_after, with_sessions
from bloodnet.stock.simulation.separation import Donations, first_units, made_units

MIX = -1  # in place of a group: the donors' mix, drawn on arrival
MOST_DRAWN_SINGLY = 1_000_000  # of one collection or lot. The rest are drawn together, which bounds memory


class Served(NamedTuple):
    """A day's patients, and how they were served. Each array is [facility, group]."""

    demand: Ints
    issued: Issued
    urgent: Ints
    urgent_cost: float


class Traffic(NamedTuple):
    link_flow: Floats  # [link]: the units that entered it today
    trips: int


class _Lot(NamedTuple):
    facility: int
    group: int  # or MIX
    last_day: int  # counted from the first morning
    units: int


class Inventory:
    """Each phase of a day is a method. Donations lie on a laboratory's shelf only until `separate`."""

    def __init__(self, problem: ProductProblem, seed: int) -> None:
        self.first_problem, self._seed, self._day = problem, seed, 0
        network, stock = problem.network, problem.stock
        self._network, self._links, self._mix = network, network.links, problem.donor_share
        self._link = {name: at for at, name in enumerate(network.links.id)}
        self._group = {"": MIX} | {name: at for at, name in enumerate(problem.groups)}
        self._compatibility = Compatibility(problem.product.compatibility, problem.groups)
        self._on_demand = on_demand_paths(network)
        self._urgent = _urgent_sources(problem)
        self.diary: Counter[Session] = Counter()  # the donors who have been booked, for today or later
        self._vans: set[str | tuple[int, ...]] = set()  # that have left today: rounds, and other paths
        # Both are by day, counted from the first morning.
        self._link_flow: dict[int, Floats] = defaultdict(lambda: np.zeros(len(self._link)))
        self._arriving: dict[int, list[_Lot]] = defaultdict(list)

        facility = {name: at for at, name in enumerate(network.facilities.id)}
        last_days, arrivals = (
            (stock[name].to_numpy("datetime64[D]") - np.datetime64(problem.date)).astype(int)
            for name in ("expiry", "available")
        )
        columns = (
            stock["facility"],
            problem.stock_groups,
            last_days.tolist(),
            arrivals.tolist(),
            stock["units"],
        )
        for name, group, last_day, day, units in zip(*columns, strict=True):
            if last_day >= max(day, 0):
                self._arriving[max(day, 0)].append(
                    _Lot(facility[name], self._group[group], last_day, int(units))
                )
        lives = max(problem.product.shelf_life, last_days.max(initial=0)) + 1
        self._shelves = np.zeros((len(facility), len(problem.groups), lives), int)  # by days after today
        self._arrived_overnight = 0 * self._unload()

    @property
    def date(self) -> dt.date:
        """The next morning to be simulated."""
        return self.first_problem.date + dt.timedelta(self._day)

    @property
    def on_hand(self) -> Ints:
        """[facility, group, days after `date` until it expires]: what is on the shelves this morning."""
        return self._shelves.copy()

    @property
    def in_transit(self) -> Floats:
        """As `on_hand`, for the units that reach each shelf later. The donors' mix is split by its shares."""
        units = np.zeros(self._shelves.shape)
        for lots in self._arriving.values():
            for facility, group, last_day, count in lots:
                if group == MIX:
                    units[facility, :, last_day - self._day] += count * self._mix
                else:
                    units[facility, group, last_day - self._day] += count
        return units

    @property
    def owed(self) -> float:
        """The cost of the links that the units in transit have yet to enter."""
        return float(sum(self._network.costs.total(flow).sum() for flow in self._link_flow.values()))

    def stock(self) -> pd.DataFrame:
        """What is on the shelves or in transit, as `ProductProblem.stock`."""
        facility, group, days = np.nonzero(self._shelves)
        on_hand = np.column_stack(
            [facility, group, self._day + days, self._day + 0 * days, self._shelves[facility, group, days]]
        )
        in_transit = [(*lot[:3], day, lot.units) for day, lots in self._arriving.items() for lot in lots]
        rows = np.vstack([on_hand, np.array(in_transit, int).reshape(-1, 5)])
        facility, group, last_day, arrival, units = rows[np.lexsort(rows.T[::-1])].T
        start = np.datetime64(self.first_problem.date)
        columns = {
            "facility": self._network.facilities.id[facility],
            "blood_group": np.array([*self.first_problem.groups, ""], object)[group],
            "expiry": (start + last_day).astype("datetime64[s]"),
            "available": (start + arrival).astype("datetime64[s]"),
            "units": units,
            **dict.fromkeys(("unit_id", "product_code"), np.full(len(units), "", object)),
        }
        return pd.DataFrame(columns)

    def problem(self, demand_mean: Floats, demand_variance: Floats) -> ProductProblem:
        """The next morning's problem, with this forecast from that morning on."""
        problem = self.first_problem.on(self.date, self.stock(), demand_mean, demand_variance)
        return with_sessions(problem, self.diary)

    def book(self, bookings: Iterable[Order]) -> None:
        self.diary = booked_after(self.date, self.diary, bookings)

    def collect(self, orders: Iterable[Order]) -> tuple[int, int]:
        """Donors give. Returns the units that set out, and how many of them will be lost on the way."""
        by_route, lost = Counter[tuple[str, ...]](), 0
        for order in orders:  # Drawn one by one, two orders of a route would each get its first donors.
            by_route[order.route] += order.units
        streams: dict[tuple[str, ...], np.random.Generator] = {}
        for route, units in by_route.items():
            links, day, share = [self._link[name] for name in route], self._day, 1.0
            # Booked donors are the same people, whichever way their donations go.
            donors = route[:1] if self._links.notice[links[0]] else route
            stream = streams[donors] = streams.get(donors) or self._random_stream(donors)
            rest = max(units - MOST_DRAWN_SINGLY, 0)
            survival, donor = stream.random((units - rest, 2)).T
            for link in links:
                self._link_flow[day][link] += np.count_nonzero(survival < share) + rest
                chance = self._chance(link, day)
                rest = rest and int(stream.binomial(rest, chance))
                day, share = day + int(self._links.days[link]), share * chance
            last_day = self._day + self.first_problem.product.shelf_life
            arriving = self._donors_by_group(donor[survival < share], rest, stream) * (day <= last_day)
            by_group = dict(enumerate(arriving.tolist()))
            if called := self._links.blood_group[links[0]]:
                by_group = {self._group[called]: int(arriving.sum())}
            shelf = int(self._links.head[links[-1]])
            self._arriving[day] += [_Lot(shelf, group, last_day, n) for group, n in by_group.items() if n]
            lost += units - int(arriving.sum())
        return by_route.total(), lost

    def separate(self) -> Donations:
        """The laboratories take all the donations that have reached them."""
        problem, units = self.first_problem, self._shelves[..., ::-1].copy()
        self._shelves[:] = 0
        age = np.arange(units.shape[-1]) + problem.product.shelf_life + 1 - units.shape[-1]
        is_there = units.any(axis=(0, 1))
        units, age = units[..., is_there], age[is_there].clip(0)
        at = np.flatnonzero(units.any(axis=(1, 2)))
        by_laboratory = dict(zip(self._network.facilities.id[at].tolist(), units[at], strict=True))
        return Donations(by_laboratory, problem.groups, age)

    def make(self, orders: Iterable[Order], donations: Donations) -> tuple[int, int]:
        """Laboratories make this product. Returns the units, and how many of them will be lost on the way."""
        made = lost = 0
        last_days = self._day + self.first_problem.product.shelf_life - donations.age
        for route, units in made_units(self.first_problem, orders, donations, self._random_stream).items():
            links, day, count = [self._link[name] for name in route], self._day, int(units.sum())
            stream, (groups, ages) = self._random_stream(route), np.nonzero(units)
            units = units[groups, ages]
            for link in links:
                self._link_flow[day][link] += units.sum()
                units = stream.binomial(units, self._chance(link, day))
                day += int(self._links.days[link])
            shelf = int(self._links.head[links[-1]])
            lots = zip(groups.tolist(), last_days[ages].tolist(), units.tolist(), strict=True)
            self._arriving[day] += [_Lot(shelf, *lot) for lot in lots if lot[-1]]
            made, lost = made + count, lost + count - int(units.sum())
        return made, lost

    def ship(self, orders: Iterable[Order]) -> tuple[Ints, float]:
        """Vans leave. Returns the units that leave each shelf, and the loss that the multipliers expect."""
        sent, loss, start = np.zeros(self._shelves.shape[:2], int), 0.0, self.first_problem.date.toordinal()
        for order in orders:
            links = [self._link[name] for name in order.route]
            group, day = self._group[order.blood_group], self._day
            source, last_day = int(self._links.tail[links[0]]), order.last_day.toordinal() - start
            if not 0 <= last_day - self._day < self._shelves.shape[-1]:
                raise ValueError(f"On {self.date}, units are shipped that are not on the shelf.")
            self._shelves[source, group, last_day - self._day] -= order.units
            sent[source, group] += order.units
            self._note_van(links, order.units)
            for link in links:
                self._link_flow[day][link] += order.units
                day += int(self._links.days[link])
                loss += order.units * (1 - self._links.multiplier[link])
            if day > last_day:
                raise ValueError(f"On {self.date}, units are shipped that would arrive expired.")
            self._arriving[day].append(_Lot(int(self._links.head[links[-1]]), group, last_day, order.units))
        return sent, loss

    def receive(self) -> Ints:
        """What takes 0 days arrives. Returns all that has arrived since last night."""
        arrived = self._arrived_overnight + self._unload()
        # A shelf may pass on what it receives, so only now does it show whether it sent too much.
        if self._shelves.min(initial=0) < 0:
            raise ValueError(f"On {self.date}, units are shipped that are not on the shelf.")
        return arrived

    def issue(self, demand: Ints) -> Served:
        """Patients get the oldest units, of their own group or else a substitute.

        Every shelf serves its own patients. Then the hospitals that hold no stock draw on other shelves, and
        last each hospital fetches urgently what it still lacks.
        """
        on_hand, paths, flow = self._shelves.sum(axis=-1), self._on_demand, self._link_flow[self._day]
        wanted, urgent, urgent_cost = np.zeros_like(on_hand), np.zeros_like(on_hand), 0.0
        wanted[self._network.demand_points.facility] = demand
        issued = taken, substituted, short = self._compatibility.issue(on_hand, wanted)

        def draw(shelf: int, hospital: int, asked: Ints) -> Ints:
            """Returns the units that come, by the patient's group."""
            drawn = self._compatibility.issue(on_hand[shelf] - taken[shelf], asked)
            come = asked - drawn.short
            taken[shelf] += drawn.taken
            substituted[hospital] += drawn.substituted
            short[hospital] -= come
            return come

        capacity = daily_capacity(self.first_problem, self._day, 1)[:, 0] if len(paths) else np.empty(0)
        for chain, hospital in zip(paths.chains, paths.end, strict=True):
            links = list(chain)
            if (most := int(min((capacity - flow)[links].min(), short[hospital].sum()))) > 0:
                asked = first_units(short[hospital], np.array(most))
                units = int(draw(self._links.tail[links[0]], hospital, asked).sum())
                flow[links] += units
                self._note_van(links, units)
        for hospital, cost, shelf in self._urgent:
            if short[hospital].any():
                fetched = draw(shelf, hospital, short[hospital])
                urgent[hospital] += fetched
                urgent_cost += cost * int(fetched.sum())
        self._shelves -= first_units(self._shelves, taken)
        return Served(wanted, issued, urgent, urgent_cost)

    def outdate(self) -> tuple[Ints, Ints]:
        """Units on their last day are discarded. Returns them, and those that are held overnight."""
        expired = self._shelves[..., 0].copy()
        self._shelves[..., 0] = 0
        return expired, self._shelves.sum(axis=-1)

    def start_next_day(self) -> Traffic:
        """Units age, and those due by morning arrive. Returns the traffic of the day that has ended."""
        traffic, self._vans = Traffic(self._link_flow.pop(self._day), len(self._vans)), set()
        self._day, self._shelves = self._day + 1, np.roll(self._shelves, -1, axis=-1)
        self._arrived_overnight = self._unload()
        return traffic

    def _note_van(self, links: Sequence[int], units: int) -> None:
        """A round is one van, however many paths it serves."""
        if units:
            self._vans.add(next(filter(None, map(self._links.round.item, links)), tuple(links)))

    def _unload(self) -> Ints:
        """Put what arrives today on its shelves. Returns the units, [facility, group]."""
        arrived, lots = np.zeros(self._shelves.shape[:2], int), Counter[tuple[int, int, int]]()
        for lot in self._arriving.pop(self._day, ()):  # Like lots are drawn as one, as in `collect`.
            lots[lot[:3]] += lot.units
        for (facility, group, last_day), units in lots.items():
            by_group = np.zeros(self._shelves.shape[1], int)
            if group == MIX:
                stream = self._random_stream((self._network.facilities.id[facility], str(last_day)))
                draws = stream.random(min(units, MOST_DRAWN_SINGLY))
                by_group = self._donors_by_group(draws, units - len(draws), stream)
            else:
                by_group[group] = units
            self._shelves[facility, :, last_day - self._day] += by_group
            arrived[facility] += by_group
        return arrived

    def _chance(self, link: int, day: int) -> float:
        """That a unit which enters the link on that day gets through it. It is drawn once a day."""
        mean, deviation = self._links.multiplier.item(link), self._links.multiplier_sd.item(link)
        if not deviation:
            return float(mean)
        stream = self._random_stream(("", self._links.id[link]), day - self._day)
        return min(max(stream.normal(mean, deviation), 0.0), 1.0)

    def _random_stream(self, names: Iterable[str], days_ahead: int = 0) -> np.random.Generator:
        day = self.date.toordinal() + days_ahead
        return np.random.default_rng([self._seed, day, zlib.crc32("\n".join(names).encode())])

    def _donors_by_group(self, draws: Floats, rest: int, stream: np.random.Generator) -> Ints:
        """Of the units that each have a draw in [0, 1), and of `rest` more."""
        shares = self._mix.cumsum()
        drawn = np.bincount(np.searchsorted(shares / shares[-1], draws, side="right"), minlength=len(shares))
        return drawn + stream.multinomial(rest, self._mix / shares[-1]) if rest else drawn


def _urgent_sources(problem: ProductProblem) -> list[tuple[int, float, int]]:
    """The hospital, the cost and the shelf of each urgent link: by hospital, and then cheapest first."""
    network, urgent = problem.network, urgent_links(problem.network)
    hospital = network.demand_points.facility[urgent.point]
    shelf = np.flatnonzero(network.facilities.holds_stock)[urgent.source]
    rows = zip(hospital.tolist(), urgent.cost.tolist(), shelf.tolist(), strict=True)
    return sorted(rows, key=lambda row: row[0])
