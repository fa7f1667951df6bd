"""The rules of a day, unit by unit: the morning's orders, the day's patients, the night's expiry."""

import datetime as dt
import zlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.groups import Compatibility
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.ways import daily_capacity, on_demand_ways

MIX = -1  # in place of a group: the donors' mix, drawn on arrival

Collection = tuple[Sequence[str], int]  # route, units
Shipment = tuple[str, str | None, dt.date, int]  # link, blood group, expiry, units


@dataclass(frozen=True, eq=False)
class Tally:
    """One day. Each array is [facility, group], in units. Last night's `held` + `arrived` − `sent` − `issued`
    − `expired` is `held`.
    """

    date: dt.date
    collected: int  # that set out today
    lost: int  # of those, on their way to the first shelf
    arrived: Ints  # collections and shipments
    sent: Ints
    issued: Ints  # by the donor's group, at the shelf
    demand: Ints  # by the patient's group, at the hospital, as are the next two
    substituted: Ints
    short: Ints
    expired: Ints
    held: Ints  # overnight
    # links, shortage, substitution, expiry and holding. A link is paid on the day that units enter it.
    costs: dict[str, float]
    risk_cost: float  # the part of the links' cost that nobody pays

    @property
    def cost(self) -> float:
        return sum(self.costs.values())


class Simulation:
    """A region's shelves from the problem's date on.

    Luck depends only on the seed, the date and the route, so two policies with one seed meet the same donors:
    the first n units of a collection have the same groups and losses, however many follow.

    Args:
        problem: The network, the product, the calendar and the first morning's stock.
        seed: Fixes the losses and the donors' groups.
        unit_cost: The cost of replacing a unit that a shipment's multiplier says is lost.
    """

    def __init__(self, problem: StockProblem, seed: int = 0, unit_cost: float = 0.0) -> None:
        self._first, self._seed, self._unit_cost, self._day = problem, seed, unit_cost, 0
        network, stock = problem.network, problem.stock
        self._network, self._links = network, network.links
        self._link = {name: at for at, name in enumerate(network.links.id)}
        self._group = {"": MIX} | {name: at for at, name in enumerate(problem.groups)}
        self._compatibility = Compatibility(problem.product.compatibility, problem.groups)
        self._on_demand = on_demand_ways(network)
        self._load: dict[int, Floats] = defaultdict(lambda: np.zeros(len(self._link)))  # by day
        # By the day of arrival: facility, group, last day, units. Days count from the problem's date.
        self._coming: dict[int, list[tuple[int, int, int, int]]] = defaultdict(list)

        facility = {name: at for at, name in enumerate(network.facilities.id)}
        start = np.datetime64(problem.date)
        last, ready = (
            (stock[name].to_numpy("datetime64[D]") - start).astype(int) for name in ("expiry", "available")
        )
        rows = zip(
            stock["facility"],
            stock["blood_group"],
            last.tolist(),
            ready.tolist(),
            stock["units"],
            strict=True,
        )
        for name, group, last_day, day, units in rows:
            if last_day >= max(day, 0):
                self._coming[max(day, 0)].append((facility[name], self._group[group], last_day, int(units)))
        lives = max(problem.product.shelf_life, last.max(initial=0)) + 1
        self._shelves = np.zeros((len(facility), len(problem.groups), lives), int)  # by days after today
        self._arrived = np.zeros(self._shelves.shape[:2], int)
        self._receive()
        self._arrived[:] = 0

    @property
    def date(self) -> dt.date:
        """The next morning to be played."""
        return self._first.date + dt.timedelta(self._day)

    @property
    def on_hand(self) -> Ints:
        """[facility, group, days after `date` until it expires]: what is on the shelves this morning."""
        return self._shelves.copy()

    @property
    def on_the_way(self) -> Floats:
        """As `on_hand`, for the units that reach each shelf later. The donors' mix is split by its shares."""
        units, mix = np.zeros(self._shelves.shape), self._first.blood_groups["donor_share"].to_numpy(float)
        for lots in self._coming.values():
            for facility, group, last_day, count in lots:
                if group == MIX:
                    units[facility, :, last_day - self._day] += count * mix
                else:
                    units[facility, group, last_day - self._day] += count
        return units

    @property
    def owed(self) -> float:
        """The cost of the links that the units on their way have yet to enter."""
        return float(sum(self._network.costs.total(load).sum() for load in self._load.values()))

    def stock(self) -> pd.DataFrame:
        """What is on the shelves or on its way, as `StockProblem.stock`."""
        facility, group, days = np.nonzero(self._shelves)
        held = np.column_stack(
            [facility, group, self._day + days, self._day + 0 * days, self._shelves[facility, group, days]]
        )
        coming = [(*lot[:3], day, lot[3]) for day, lots in self._coming.items() for lot in lots]
        rows = np.vstack([held, np.array(coming, int).reshape(-1, 5)])
        facility, group, last, ready, units = rows[np.lexsort(rows.T[::-1])].T
        start = np.datetime64(self._first.date)
        columns = {
            "facility": self._network.facilities.id[facility],
            "blood_group": np.array([*self._first.groups, ""], object)[group],
            "expiry": (start + last).astype("datetime64[s]"),
            "available": (start + ready).astype("datetime64[s]"),
            "units": units,
            "unit_id": np.full(len(units), "", object),
        }
        return pd.DataFrame(columns)

    def problem(self, demand_mean: Floats, demand_variance: Floats) -> StockProblem:
        """The next morning's problem, with this forecast from that morning on."""
        network = replace(self._network, as_of=self.date - dt.timedelta(1))
        return replace(
            self._first,
            network=network,
            stock=self.stock(),
            demand_mean=demand_mean,
            demand_variance=demand_variance,
        )

    def play(self, collections: pd.DataFrame, shipments: pd.DataFrame, demand: Ints) -> Tally:
        """Carry out the orders, serve `demand` ([demand point, group], whole units), and pass the night.

        Of `collections` it reads date, route and units, and skips later dates. Of `shipments` it reads link,
        blood_group, expiry and units. Calendars and capacities are for `order_faults` to check.

        Raises:
            ValueError: A shipment's units are not on its shelf, or would arrive expired.
        """
        today = collections[collections["date"] == self.date] if len(collections) else collections
        columns = (shipments[name].tolist() for name in ("link", "blood_group", "expiry", "units"))
        return self.play_rows(
            zip(today["route"], today["units"], strict=True) if len(today) else (),
            zip(*columns, strict=True) if len(shipments) else (),
            demand,
        )

    def play_rows(
        self, collections: Iterable[Collection], shipments: Iterable[Shipment], demand: Ints
    ) -> Tally:
        """As `play`, for orders that are not in tables."""
        luck = [self._collect(route, int(units)) for route, units in collections]
        sent, loss = self._ship(shipments)
        self._receive()
        if self._shelves.min(initial=0) < 0:
            raise ValueError(f"On {self.date}, units are shipped that are not on the shelf.")
        wanted = np.zeros_like(sent)
        wanted[self._network.demand_points.facility] = demand
        issued, substituted, short = self._serve(wanted)

        expired = self._shelves[..., 0].copy()
        self._shelves = np.roll(self._shelves, -1, axis=-1)
        self._shelves[..., -1] = 0
        held, product, points = self._shelves.sum(axis=-1), self._first.product, self._network.demand_points
        costs = {
            "links": float(self._network.costs.total(self._load[self._day]).sum() + loss * self._unit_cost),
            "shortage": float(short[points.facility].sum(axis=1) @ points.shortage_penalty),
            "substitution": float(substituted.sum() * product.substitution_penalty),
            "expiry": float(expired.sum() * product.expiry_cost),
            "holding": float(held.sum() * product.holding_cost),
        }
        collected, lost = (sum(pair[at] for pair in luck) for at in (0, 1))
        tally = Tally(
            self.date,
            collected,
            lost,
            self._arrived,
            sent,
            issued,
            wanted,
            substituted,
            short,
            expired,
            held,
            costs,
            float(self._network.risk_aversion * self._network.costs.risk.value(self._load[self._day]).sum()),
        )
        del self._load[self._day]
        self._day, self._arrived = self._day + 1, np.zeros_like(sent)
        self._receive()
        return tally

    def _luck(self, names: Iterable[str]) -> np.random.Generator:
        return np.random.default_rng(
            [self._seed, self.date.toordinal(), zlib.crc32("\n".join(names).encode())]
        )

    def _donors(self, draws: Floats) -> Ints:
        """How many of each group, from a draw in [0, 1) for each unit."""
        shares = self._first.blood_groups["donor_share"].to_numpy(float).cumsum()
        return np.bincount(np.searchsorted(shares / shares[-1], draws, side="right"), minlength=len(shares))

    def _collect(self, route: Sequence[str], units: int) -> tuple[int, int]:
        links, day, share = [self._link[name] for name in route], self._day, 1.0
        survival, donor = self._luck(route).random((units, 2)).T
        for link in links:
            self._load[day][link] += np.count_nonzero(survival < share)
            day, share = day + int(self._links.days[link]), share * self._links.multiplier[link]
        last_day, called = self._day + self._first.product.shelf_life, self._links.blood_group[links[0]]
        arrives = (survival < share) & (day <= last_day)
        by_group = (
            {self._group[called]: arrives.sum()} if called else dict(enumerate(self._donors(donor[arrives])))
        )
        shelf = int(self._links.head[links[-1]])
        self._coming[day] += [
            (shelf, group, last_day, int(count)) for group, count in by_group.items() if count
        ]
        return units, units - int(arrives.sum())

    def _ship(self, shipments: Iterable[Shipment]) -> tuple[Ints, float]:
        """Returns the units that leave each shelf, and the loss that the multipliers expect of them."""
        sent, loss, day = np.zeros_like(self._arrived), 0.0, self._day
        is_shelf, start = self._network.facilities.holds_stock, self._first.date.toordinal()
        for name, label, expiry, units in shipments:
            link, last_day = self._link[name], expiry.toordinal() - start
            group = self._group[label if isinstance(label, str) else ""]
            tail, head = int(self._links.tail[link]), int(self._links.head[link])
            if is_shelf[tail]:
                if not 0 <= last_day - self._day < self._shelves.shape[-1]:
                    raise ValueError(f"On {self.date}, units are shipped that are not on the shelf.")
                self._shelves[tail, group, last_day - self._day] -= units
                sent[tail, group] += units
                day = self._day
            self._load[day][link] += units
            day, loss = day + int(self._links.days[link]), loss + units * (1 - self._links.multiplier[link])
            if day > last_day:
                raise ValueError(f"On {self.date}, units are shipped that would arrive expired.")
            if is_shelf[head]:
                self._coming[day].append((head, group, last_day, int(units)))
        return sent, loss

    def _receive(self) -> None:
        for facility, group, last_day, units in self._coming.pop(self._day, ()):
            arriving = np.zeros(self._shelves.shape[1], int)
            if group == MIX:
                names = self._network.facilities.id[facility], str(last_day)
                arriving = self._donors(self._luck(names).random(units))
            else:
                arriving[group] = units
            self._shelves[facility, :, last_day - self._day] += arriving
            self._arrived[facility] += arriving

    def _serve(self, wanted: Ints) -> tuple[Ints, Ints, Ints]:
        """A hospital that holds no stock draws on another shelf, after that shelf's own patients."""
        on_hand, ways = self._shelves.sum(axis=-1), self._on_demand
        issued, substituted, short = self._compatibility.issue(on_hand, wanted)
        capacity = daily_capacity(self._first, self._day, 1)[:, 0] if len(ways) else np.empty(0)
        for chain, shelf, hospital in zip(ways.chains, ways.start, ways.end, strict=True):
            links, load = list(chain), self._load[self._day]
            room = max(int(min((capacity - load)[links].min(), wanted[hospital].sum())), 0)
            asked = _first_units(wanted[hospital], np.array(room))
            drawn = self._compatibility.issue(on_hand[shelf] - issued[shelf], asked)
            issued[shelf] += drawn.taken
            substituted[hospital], short[hospital] = drawn.substituted, drawn.short + wanted[hospital] - asked
            load[links] += drawn.taken.sum()
        self._shelves -= _first_units(self._shelves, issued)
        return issued, substituted, short


def _first_units(queue: Ints, count: Ints) -> Ints:
    """The first `count` units along the last axis."""
    first: Ints = np.diff(np.minimum(queue.cumsum(axis=-1), count[..., None]), prepend=0)
    return first
