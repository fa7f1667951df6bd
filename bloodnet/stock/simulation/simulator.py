"""The rules of a day, unit by unit. `Simulator.step` lists its phases."""

import datetime as dt
import zlib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.compatibility import Compatibility, Issued
from bloodnet.stock.orders import Order, OrderKind, Orders
from bloodnet.stock.paths import daily_capacity, on_demand_paths
from bloodnet.stock.problem import ProductProblem, StockProblem

MIX = -1  # in place of a group: the donors' mix, drawn on arrival
MOST_DRAWN_SINGLY = 1_000_000  # of one collection or lot. The rest are drawn together, which bounds memory


@dataclass(frozen=True, eq=False)
class DayResult:
    """One product's day. Each array is [facility, group], in units.

    held = last night's held + arrived − sent − issued − expired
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


class Simulator:
    """A region's stock, day after day from the problem's date.

    Each route has a random stream of its own for each date, so two policies with one seed meet the same
    donors: the first n units of a collection have the same groups and losses, however many follow.

    Args:
        problem: The networks, the products, the calendar and the first morning's stock.
        seed: Fixes the losses and the donors' groups.
        replacement_costs: By product, the cost of a unit that a shipment's multiplier says is lost.
    """

    def __init__(
        self, problem: StockProblem, seed: int = 0, replacement_costs: Mapping[str, float] | None = None
    ) -> None:
        self.inventories = {each.product.name: Inventory(each, seed) for each in problem.products}
        self._replacement_costs = replacement_costs or {}

    def step(self, orders: Orders, demand: Mapping[str, Ints]) -> dict[str, DayResult]:
        """Simulate one day. `demand` has each product's, as [demand point, group] in whole units.

        Calendars and capacities are for `validate.order_faults` to check.

        Raises:
            ValueError: A shipment's units are not on its shelf, or would arrive expired.
        """
        results = {}
        for name, inventory in self.inventories.items():
            ordered, date = orders.of_product(name), inventory.date
            # Morning.
            collected, lost = inventory.collect(ordered.to_carry_out(OrderKind.COLLECTION))
            sent, shipping_loss = inventory.ship(ordered.to_carry_out(OrderKind.SHIPMENT))
            arrived = inventory.receive()
            # Day.
            wanted, issued = inventory.issue(demand[name])
            # Night.
            expired, held = inventory.outdate()
            link_flow = inventory.start_next_day()

            network, product = inventory.first_problem.network, inventory.first_problem.product
            points, replacing = network.demand_points, shipping_loss * self._replacement_costs.get(name, 0.0)
            results[name] = DayResult(
                date=date,
                collected=collected,
                lost=lost,
                arrived=arrived,
                sent=sent,
                issued=issued.taken,
                demand=wanted,
                substituted=issued.substituted,
                short=issued.short,
                expired=expired,
                held=held,
                costs={
                    "links": float(network.costs.total(link_flow).sum() + replacing),
                    "shortage": float(issued.short[points.facility].sum(axis=1) @ points.shortage_penalty),
                    "substitution": float(issued.substituted.sum() * product.substitution_penalty),
                    "expiry": float(expired.sum() * product.expiry_cost),
                    "holding": float(held.sum() * product.holding_cost),
                },
                risk_cost=float(network.risk_aversion * network.costs.risk.value(link_flow).sum()),
            )
        return results


class _Lot(NamedTuple):
    facility: int
    group: int  # or MIX
    last_day: int  # counted from the first morning
    units: int


class Inventory:
    """One product's units, on the shelves and in transit. Each phase of a day is a method."""

    def __init__(self, problem: ProductProblem, seed: int) -> None:
        self.first_problem, self._seed, self._day = problem, seed, 0
        network, stock = problem.network, problem.stock
        self._network, self._links, self._mix = network, network.links, problem.donor_share
        self._link = {name: at for at, name in enumerate(network.links.id)}
        self._group = {"": MIX} | {name: at for at, name in enumerate(problem.groups)}
        self._compatibility = Compatibility(problem.product.compatibility, problem.groups)
        self._on_demand = on_demand_paths(network)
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
            stock["blood_group"],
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
        return self.first_problem.on(self.date, self.stock(), demand_mean, demand_variance)

    def collect(self, orders: Iterable[Order]) -> tuple[int, int]:
        """Donors give. Returns the units that set out, and how many of them will be lost on the way."""
        collected = lost = 0
        for order in orders:
            links, day, share = [self._link[name] for name in order.route], self._day, 1.0
            stream, rest = self._random_stream(order.route), max(order.units - MOST_DRAWN_SINGLY, 0)
            survival, donor = stream.random((order.units - rest, 2)).T
            for link in links:
                self._link_flow[day][link] += np.count_nonzero(survival < share) + rest
                rest = rest and int(stream.binomial(rest, self._links.multiplier[link]))
                day, share = day + int(self._links.days[link]), share * self._links.multiplier[link]
            last_day = self._day + self.first_problem.product.shelf_life
            arriving = self._donors_by_group(donor[survival < share], rest, stream) * (day <= last_day)
            by_group = dict(enumerate(arriving.tolist()))
            if called := self._links.blood_group[links[0]]:
                by_group = {self._group[called]: int(arriving.sum())}
            shelf = int(self._links.head[links[-1]])
            self._arriving[day] += [_Lot(shelf, group, last_day, n) for group, n in by_group.items() if n]
            collected, lost = collected + order.units, lost + order.units - int(arriving.sum())
        return collected, lost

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

    def issue(self, demand: Ints) -> tuple[Ints, Issued]:
        """Patients get the oldest units. Returns the demand at each facility, and how it was met.

        A hospital that holds no stock draws on another shelf, after that shelf's own patients.
        """
        on_hand, paths, flow = self._shelves.sum(axis=-1), self._on_demand, self._link_flow[self._day]
        wanted = np.zeros_like(on_hand)
        wanted[self._network.demand_points.facility] = demand
        taken, substituted, short = self._compatibility.issue(on_hand, wanted)
        capacity = daily_capacity(self.first_problem, self._day, 1)[:, 0] if len(paths) else np.empty(0)
        for chain, hospital in zip(paths.chains, paths.end, strict=True):
            links, shelf = list(chain), self._links.tail[chain[0]]
            most = max(int(min((capacity - flow)[links].min(), wanted[hospital].sum())), 0)
            asked = _first_units(wanted[hospital], np.array(most))
            drawn = self._compatibility.issue(on_hand[shelf] - taken[shelf], asked)
            taken[shelf] += drawn.taken
            substituted[hospital], short[hospital] = drawn.substituted, drawn.short + wanted[hospital] - asked
            flow[links] += drawn.taken.sum()
        self._shelves -= _first_units(self._shelves, taken)
        return wanted, Issued(taken, substituted, short)

    def outdate(self) -> tuple[Ints, Ints]:
        """Units on their last day are discarded. Returns them, and those that are held overnight."""
        expired = self._shelves[..., 0].copy()
        self._shelves[..., 0] = 0
        return expired, self._shelves.sum(axis=-1)

    def start_next_day(self) -> Floats:
        """Units age, and those due by morning arrive. Returns the units that entered each link today."""
        flow = self._link_flow.pop(self._day)
        self._day, self._shelves = self._day + 1, np.roll(self._shelves, -1, axis=-1)
        self._arrived_overnight = self._unload()
        return flow

    def _unload(self) -> Ints:
        """Put what arrives today on its shelves. Returns the units, [facility, group]."""
        arrived = np.zeros(self._shelves.shape[:2], int)
        for facility, group, last_day, units in self._arriving.pop(self._day, ()):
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

    def _random_stream(self, names: Iterable[str]) -> np.random.Generator:
        return np.random.default_rng(
            [self._seed, self.date.toordinal(), zlib.crc32("\n".join(names).encode())]
        )

    def _donors_by_group(self, draws: Floats, rest: int, stream: np.random.Generator) -> Ints:
        """Of the units that each have a draw in [0, 1), and of `rest` more."""
        shares = self._mix.cumsum()
        drawn = np.bincount(np.searchsorted(shares / shares[-1], draws, side="right"), minlength=len(shares))
        return drawn + stream.multinomial(rest, self._mix / shares[-1]) if rest else drawn


def _first_units(queue: Ints, count: Ints) -> Ints:
    """The first `count` units along the last axis."""
    first: Ints = np.diff(np.minimum(queue.cumsum(axis=-1), count[..., None]), prepend=0)
    return first
