"""The risks of hospitals that call on other shelves: urgently, or over paths that are narrow or several.

What one of them finds there depends on the others, so those that are linked are sampled together, each with
demands of its own. A day is the simulator's: every shelf serves its own patients, then those who hold no
stock draw over their paths, and last come the urgent calls.

No later orders are known. So nothing more is sent to a shelf or from it until its next van, and from then on
it is taken to start each day with at least what it has this morning.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.demand_shares import points_at
from bloodnet.stock.distributions import sample_scenarios
from bloodnet.stock.paths import NONE, on_demand_paths, shelf_positions
from bloodnet.stock.planner.params import DEMAND_SCENARIOS, SHELVES_A_BATCH, TINY
from bloodnet.stock.product_data import Lots, ProductData


class Risk(NamedTuple):
    """Each is [demand point, patient's group]. For `any_*`, the last axis has the length 1."""

    chance: Floats  # that a patient goes short, after urgent deliveries
    units: Floats
    substitutions: Floats
    any_chance: Floats
    urgent_chance: Floats  # that a unit is fetched urgently
    urgent_units: Floats
    urgent_cost: Floats
    any_urgent_chance: Floats


class Outflow(NamedTuple):
    """What is expected to leave the shelves today, by the donor's group."""

    substitutes: Floats  # [shelf, group]: for patients of other groups, other than urgently
    fetched: Floats  # [urgent link, group]
    # [shelf]: the chance that a patient goes short at a hospital whose first urgent call is to it.
    unanswered: Floats


class _Call(NamedTuple):
    """A hospital's way to another shelf."""

    hospital: int  # both are facilities
    source: int
    links: list[int]  # whose capacity limits it
    urgent_link: int  # or NONE


class SharedShelves:
    """The sets of facilities that must be sampled together.

    Attributes:
        of_facility: [facility]: the number of its set, or NONE where `shortage.py` is enough.
    """

    def __init__(self, data: ProductData) -> None:
        network, urgent, paths = data.network, data.urgent, on_demand_paths(data.network)
        self._data, shelves, points = data, data.shelves.facility, network.demand_points.facility
        hospital, source = points[urgent.point], shelves[urgent.source]
        ends = (
            np.append(network.links.tail[paths.leg_link], source),
            np.append(network.links.head[paths.leg_link], hospital),
        )
        graph = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(len(network.facilities.id),) * 2)
        part = connected_components(graph, directed=False)[1]
        shares = data.demand.shares
        is_plain = np.bincount(shares.point, minlength=len(points)) <= 1
        is_plain[shares.point[((shares.share > 0) & (shares.share < 1)).any(axis=1)]] = False
        is_plain[urgent.point] = False
        self.of_facility: Ints = np.where(np.isin(part, part[points[~is_plain]]), part, NONE)

        calls = [
            _Call(int(end), int(shelves[shelf]), list(chain), NONE)
            for end, shelf, chain in zip(paths.end, paths.source, paths.chains, strict=True)
        ]
        in_turn = np.argsort(hospital, kind="stable").tolist()
        calls += (_Call(int(hospital[at]), int(source[at]), [], at) for at in in_turn)
        self._calls: dict[int, list[_Call]] = {}
        for call in calls:
            self._calls.setdefault(int(self.of_facility[call.hospital]), []).append(call)

    @property
    def has_point(self) -> Flags:
        """[demand point]"""
        return np.asarray(self.of_facility[self._data.network.demand_points.facility] != NONE)

    def sample(
        self, cases: Sequence[Lots], days: Ints, next_van: Ints, risks: Sequence[Risk], outflow: Outflow
    ) -> None:
        """Fill in their rows of each case's `risks`, over each point's `days`, and of the first's `outflow`.

        The later cases change only the shelves of points with some `days`, and each as if it alone changed.
        Every case and every call meets the same demands. `next_van` is [shelf].
        """
        wanted = self.of_facility[self._data.network.demand_points.facility[days > 0]]
        for number in np.unique(wanted[wanted != NONE]).tolist():
            facilities = np.flatnonzero(self.of_facility == number)
            places = list(_places(self._data, facilities, cases, days, next_van))
            _Days(self._data, places, self._calls[number], outflow).play()
            for place in (place for place in places if place.days):
                for field, values in enumerate(place.risk()):
                    for case, risk in enumerate(risks):
                        risk[field][place.point] = values[min(case, len(values) - 1)]


class _Place:
    """One facility. Its units are [case, scenario, group], where either of the first two may be 1 long."""

    def __init__(self, facility: int, shelf: int, point: int, days: int, next_van: int, lots: Floats) -> None:
        """`lots` is the units that arrive, their variance and those that expire: [3, case, group, day]."""
        self.facility, self.shelf, self.point, self.days, self._next_van = (
            facility,
            shelf,
            point,
            days,
            next_van,
        )
        self._lots, (_, cases, groups, _) = lots, lots.shape
        self.held: Ints = np.zeros((cases, 1, groups), int)
        self.lacking = self.in_date = self._first_morning = self.held
        self.was_short, self.has_fetched = np.zeros((2, cases, DEMAND_SCENARIOS, groups), bool)
        self.short, self.substituted, self.fetched, self.cost = np.zeros((4, cases, groups))  # expected

    def is_refilled(self, day: int) -> bool:
        return self._next_van != NONE and day >= self._next_van

    def start(self, day: int) -> None:
        """The oldest go first, so no more are left than have come and are still in date.

        That is a little hopeful where units that come later are older than those that were used before.
        """
        units, variance = self._lots[:2, ..., day]
        if day and (expired := self._lots[2, ..., day - 1].round().astype(int)).any():
            self.in_date = (self.in_date - expired[:, None]).clip(0)
            self.held = np.minimum(self.held, self.in_date)
        if units.any():
            new = units[:, None].round().astype(int)
            if variance.any():
                drawn = sample_scenarios(units[:1].clip(0), variance[:1], DEMAND_SCENARIOS, 2 * day + 1)[0]
                new = (new - new[:1] + drawn[self.order(2 * day + 1)]).clip(0)
            self.held, self.in_date = (self.held + new).clip(0), self.in_date + new
        if not day:
            self._first_morning = self.held
        elif self.is_refilled(day):
            self.held = self.in_date = np.maximum(self.held, self._first_morning)

    def order(self, seed: int) -> Ints:
        """All shelves get the same scenarios from one seed. Each meets them in an order of its own."""
        return np.random.default_rng([seed, self.facility]).permutation(DEMAND_SCENARIOS)

    def risk(self) -> Risk:
        """With cases in place of demand points."""
        short, any_short, urgent, any_urgent = (
            each.mean(axis=1)
            for flags in (self.was_short, self.has_fetched)
            for each in (flags, flags.any(axis=-1, keepdims=True))
        )
        return Risk(
            short, self.short, self.substituted, any_short, urgent, self.fetched, self.cost, any_urgent
        )


def _places(
    data: ProductData, facilities: Ints, cases: Sequence[Lots], days: Ints, next_van: Ints
) -> Iterator[_Place]:
    shelves, points = shelf_positions(data.network)[facilities], points_at(data.network, facilities)
    own_days, own_van = np.append(days, 0)[points], np.append(next_van, NONE)[shelves]
    longest = int(own_days.max())
    # The last day stands for all later ones.
    lots = np.zeros((len(facilities), 3, len(cases), data.shape[1], longest + 1))
    for case, every in enumerate(cases):
        own = every.only(np.isin(every.shelf, shelves))
        place = np.searchsorted(facilities, data.shelves.facility[own.shelf])
        parts = (own.units, own.arrival), (own.variance, own.arrival), (own.units, own.life - 1)
        for part, (values, day) in enumerate(parts):
            np.add.at(lots[:, part, case], (place, own.group, np.minimum(day, longest)), values)
    for row, own_lots in zip(
        np.column_stack([facilities, shelves, points, own_days, own_van]), lots, strict=True
    ):
        facility, shelf, point, counted, van = row.tolist()
        yield _Place(facility, shelf, point, counted, van, own_lots if counted else own_lots[:, :1])


class _Days:
    """One set of facilities, day after day."""

    def __init__(self, data: ProductData, places: list[_Place], calls: list[_Call], outflow: Outflow) -> None:
        self._data, self._calls, self._outflow = data, calls, outflow
        self._places = {place.facility: place for place in places}
        self._hospitals = [place for place in places if place.point != NONE]
        # By call: how many more units it has taken in each case than in the first, which alone moves stock.
        self._taken_more: dict[int, Ints] = {}

    def play(self) -> None:
        for day in range(max(place.days for place in self._hospitals)):
            for place in self._places.values():
                place.start(day)
            self._serve_own_patients(day)
            flow: dict[int, Ints] = {}  # by link, [1, scenario, 1]
            for at, call in enumerate(self._calls):
                if self._places[call.source].is_refilled(day):
                    self._taken_more.pop(at, None)
                if self._places[call.hospital].lacking.any():
                    self._answer(at, day, flow)
            for place in self._hospitals:
                if day < place.days:
                    place.was_short |= place.lacking > 0
                    place.short += _expected(place.lacking)
            if not day:
                self._note_unanswered()

    def _serve_own_patients(self, day: int) -> None:
        for start in range(0, len(self._hospitals), SHELVES_A_BATCH):
            batch = self._hospitals[start : start + SHELVES_A_BATCH]
            mean, variance = self._data.demand.at_points[..., day][:, [place.point for place in batch]]
            scenarios = sample_scenarios(mean, variance, DEMAND_SCENARIOS, 2 * day)
            for place, demands in zip(batch, scenarios, strict=True):
                asked = demands[None, place.order(2 * day)]
                taken, substituted, place.lacking = self._data.compatibility.issue(place.held, asked)
                if not day and place.shelf != NONE:
                    self._outflow.substitutes[place.shelf] += _expected(
                        taken - np.minimum(place.held, asked)
                    )[0]
                place.held = place.held - taken
                if day < place.days:
                    place.substituted += _expected(substituted)

    def _answer(self, at: int, day: int, flow: dict[int, Ints]) -> None:
        call, data = self._calls[at], self._data
        hospital, source = self._places[call.hospital], self._places[call.source]
        asked, there = hospital.lacking, source.held[:1]
        capacity = np.floor(data.link_capacity[call.links, day] + TINY)
        limits = {link: int(most) for link, most in zip(call.links, capacity, strict=True) if most < np.inf}
        for link, most in limits.items():  # the first groups' patients get the room
            asked = np.diff(np.minimum(asked.cumsum(axis=-1), most - flow.get(link, 0)), prepend=0)
        if at in self._taken_more:
            there = (there - self._taken_more[at]).clip(0, source.in_date[:1])
        taken, substituted, short = data.compatibility.issue(there, asked)
        come = asked - short

        hospital.lacking, source.held = hospital.lacking - come, np.maximum(source.held - taken[:1], 0)
        if len(taken) > 1:
            self._taken_more[at] = self._taken_more.get(at, 0) + taken - taken[:1]
        for link in limits:
            flow[link] = flow.get(link, 0) + come[:1].sum(axis=-1, keepdims=True)
        if day < hospital.days:
            hospital.substituted += _expected(substituted)
        if call.urgent_link == NONE:
            if not day:
                self._outflow.substitutes[source.shelf] += _expected(taken - np.minimum(there, asked))[0]
            return
        if not day:
            self._outflow.fetched[call.urgent_link] = _expected(taken)[0]
        if day < hospital.days:
            units = _expected(come)
            hospital.has_fetched |= come > 0
            hospital.fetched += units
            hospital.cost += units * data.urgent.cost[call.urgent_link]

    def _note_unanswered(self) -> None:
        first_calls = {
            call.hospital: call.source for call in reversed(self._calls) if call.urgent_link != NONE
        }
        fails: dict[int, Flags] = {}
        for hospital, source in first_calls.items():
            fails[source] = fails.get(source, False) | self._places[hospital].lacking[0].any(axis=-1)
        for source, has_failed in fails.items():
            self._outflow.unanswered[self._places[source].shelf] = has_failed.mean()


def _expected(units: Ints) -> Floats:
    """[case, group], over the scenarios."""
    return np.asarray(np.einsum("csg->cg", units) / units.shape[1])
