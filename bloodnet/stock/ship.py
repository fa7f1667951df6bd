"""The second program: what to send this morning, by lane, group and band of life.

Every unit ends the morning in some place of some shelf's queue, at the cost that `places` gives. Against that
stands the expected shortage of each pool at each hospital, until its next van.
"""

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.collect import Outlook
from bloodnet.stock.counts import TINY, Counts, rising_whole
from bloodnet.stock.loads import LinkLoads, first_unit_cost
from bloodnet.stock.night import NONE, Lots, Night
from bloodnet.stock.overflow import measured_costs, shelves_with_waste
from bloodnet.stock.places import Places
from bloodnet.stock.prices import Prices
from bloodnet.stock.program import ABSENT, Program
from bloodnet.stock.zones import Zones

# The fewest days of life in each band.
BANDS = np.array([1, 2, 3, 4, 5, 6, 8, 12, 18, 25, 32, 40, 60, 100, 200, 300])
_POOL_DEVIATIONS = np.array([-1.5, -0.5, 0.3, 1, 1.5, 2, 2.5, 3, 3.6, 4.3, 5.2, 6.5])
_SHARES_OF_DEMAND = np.arange(10) / 10
FAIRNESS = 0.1  # added to the penalty of a hospital that has nothing


class Shipping:
    """`lots` includes today's collections, and `room` is the [link, day] capacity that they leave."""

    def __init__(self, night: Night, zones: Zones, outlook: Outlook, lots: Lots, room: Floats) -> None:
        self._night, self._zones, self._program = night, zones, Program("Planning shipments")
        self._prices = Prices(night, zones, outlook)
        self._cover = zones.cover[:, 0]
        self._lots = lots = lots.only(lots.ready < self._cover[lots.shelf])
        lives = np.append(lots.life, self._prices.fresh_life)
        self.bands = np.unique(BANDS[np.searchsorted(BANDS, lives, side="right") - 1])
        self._held = self._by_band(lots.is_sure)  # [shelf, group, band]
        self._stock = np.round(self._by_band(lots.ready >= 0))
        self._add_moves(room, self._is_worth_offering(outlook, room))
        self._add_places(self._add_pools())
        self._add_minimums()
        self._follow_transfers(outlook)

    def solve(self) -> Floats:
        """[lane, group, band], nearly all in whole units."""
        night, places, values = self._night, self._places, self._program.solve().values
        filled = values[self._filled]
        shelves = shelves_with_waste(night, places, filled, 0.05 * self._zones.cost_scale)
        if len(shelves := shelves[self._cover[shelves] == 1]):
            cost = measured_costs(night, self._prices, places, filled, shelves)
            values = self._program.solve_again(self._filled[shelves], cost).values
        return values[self._moves]

    def _by_band(self, chosen: Flags) -> Floats:
        lots, units = self._lots.only(chosen), np.zeros((*self._night.shape, len(self.bands)))
        np.add.at(
            units,
            (lots.shelf, lots.group, np.searchsorted(self.bands, lots.life, side="right") - 1),
            lots.units,
        )
        return units

    def _is_worth_offering(self, outlook: Outlook, room: Floats) -> Flags:
        """[lane]. One between two clusters of zones would join their programs, so it waits for a need."""
        night, zones, tail, head = self._night, self._zones, self._night.lane_from, self._night.lane_to
        cluster = np.append(outlook.cluster, NONE)[zones.zone]
        donors, patients = night.compatibility.pools()
        mean, variance = self._demand(self._cover, donors.astype(float), patients.astype(float))
        wanted = np.maximum(mean + 2 * np.sqrt(variance), night.minimum[:, :-1] @ donors.T)
        is_lacking = (zones.total(self._stock.sum(axis=-1) @ donors.T - wanted) < 0).any(axis=1)
        is_limited = zones.is_delivery & (night.lanes.room(room, 1)[:, 0] < wanted.max(axis=1)[head])
        in_need = np.append(is_lacking, True)[zones.zone] | np.isin(
            np.arange(night.shape[0]), head[is_limited]
        )
        return np.asarray(
            (cluster[tail] == cluster[head]) | zones.is_usual | ~zones.is_depot[tail] | in_need[head]
        )

    def _add_moves(self, room: Floats, is_offered: Flags) -> None:
        night, zones, program = self._night, self._zones, self._program
        lanes, tail, head = night.lanes, night.lane_from, night.lane_to
        most = np.floor(lanes.room(room, 1)[:, 0] + 1e-9)
        in_time = zones.is_depot[head] | (lanes.days < self._cover[head])
        is_open = ((most >= 1) & in_time & is_offered)[:, None, None] & (
            self.bands > lanes.days[:, None, None]
        )
        # A unit that arrives this morning may go on at once.
        at_once, can_leave = lanes.days == 0, self._held > 0
        while True:
            lane, group, band = np.nonzero(
                can_leave[tail] & is_open & ~can_leave[head] & at_once[:, None, None]
            )
            if not len(lane):
                break
            can_leave[head[lane], group, band] = True
        # A unit's usual delivery is paid sooner or later, so a move costs only what it adds to that.
        self._lane_cost = lanes.total(first_unit_cost(night.network)[lanes.leg_link]) + zones.lane_loss_cost
        self._lane_cost += zones.delivery_cost[tail] - zones.delivery_cost[head] + 2e-4 * zones.cost_scale
        is_move = can_leave[tail] & is_open
        self._moves = program.variables(self._lane_cost[:, None, None], most[:, None, None], where=is_move)
        self._is_present = self._stock > 0
        np.logical_or.at(self._is_present, head, is_move)

        has_later = self._stock > self._held
        np.logical_or.at(has_later, head[~at_once], is_move[~at_once])
        on_hand = program.rows(upper=self._held, where=has_later & can_leave)
        program.add(on_hand[tail], self._moves)
        program.add(on_hand[head[at_once]], self._moves[at_once], -1)
        days = int(lanes.leg_day.max(initial=0)) + 1
        loads = LinkLoads(
            program, night.network, room[:, :days].clip(0), np.ones(days, int), self._held.sum()
        )
        one = np.ones(1)
        loads.enter(
            lanes.leg_link[:, None, None], lanes.leg_day[:, None, None], self._moves[lanes.leg_way], one, one
        )
        loads.close()

    def _count_moves(self, rows: Ints, counted: Floats, arrives: Flags, weight: Floats) -> None:
        """Add to the rows, [shelf, set], the net units of their groups. `weight` is [shelf, band]."""
        sets, group = np.nonzero(counted)
        for shelf, sign in ((self._night.lane_to, arrives), (self._night.lane_from, -1)):
            factor = (weight[shelf].T * sign).T
            self._program.add(rows[shelf][:, sets, None], self._moves[:, group], factor[:, None])

    def _demand(self, days: Ints, donors: Floats, patients: Floats) -> tuple[Floats, Floats]:
        """The mean and variance, [shelf, set], of the demand on so many days that a shipment could answer.

        What goes short before the usual van arrives is lost, and leaves nothing to make up.
        """
        night, travel = self._night, self._zones.travel_days
        mean, variance = (moment[..., 0] @ patients.T for moment in night.demand_before(days[:, None, None]))
        if not travel.any():
            return mean, variance
        before = np.where(travel < days, travel, 0)[:, None, None]
        early = Counts(*(moment[..., 0] @ patients.T for moment in night.demand_before(before)))
        lost = early.excess(self._stock.sum(axis=-1) @ donors.T)[0]
        share = (1 - lost / (mean + TINY)).clip(0)
        return mean * share, variance * share

    def _add_pools(self) -> Floats:
        """Returns the most units of each group that could be of use, [shelf, group]."""
        night, zones = self._night, self._zones
        donors, patients = (members.astype(float) for members in night.compatibility.pools())
        penalty = np.maximum(night.penalty - zones.delivery_cost, 0)[:, None]
        # A patient who goes short leaves a unit for another day. Today's patient still comes first.
        spared = self._prices.fresh @ (donors * (night.mix + TINY)).T / (donors @ (night.mix + TINY))
        saved = np.maximum(penalty - spared, penalty / 4)
        most = self._add_shortage(self._cover, donors, patients, saved, np.ones(len(night.lanes), bool))
        # Until a slow van arrives, only a quicker one can help.
        is_quicker = night.lanes.days < zones.travel_days[night.lane_to]
        is_helped = np.isin(np.arange(night.shape[0]), np.append(night.lane_to[is_quicker], night.lane_from))
        if (is_helped & (zones.travel_days > 0)).any():
            self._add_shortage(zones.travel_days * is_helped, donors, patients, saved, is_quicker)
        useful: Floats = (most[..., None] * donors).max(axis=1)
        return useful

    def _add_shortage(
        self, days: Ints, donors: Floats, patients: Floats, saved: Floats, arrives: Flags
    ) -> Floats:
        mean, variance = (moment[..., None] for moment in self._demand(days, donors, patients))
        spread = np.sqrt(variance) + np.maximum(_POOL_DEVIATIONS, 0) / 7 * variance / (mean + TINY)
        ends = mean + _POOL_DEVIATIONS * spread
        shares = _SHARES_OF_DEMAND if self._is_lacking(donors, mean[..., 0]) else _SHARES_OF_DEMAND[:1]
        ends = rising_whole(np.concatenate([shares * ends[..., :1], ends], axis=-1))
        ahead = (ends[..., 1:] + ends[..., :-1] - 1) / 2
        # Units that are all but sure to be needed would tie. The hospital with the least of its demand wins.
        fairness = 1 + FAIRNESS * (1 - ahead / (mean + TINY)).clip(0)
        worth = saved[..., None] * Counts(mean, variance).above(ahead) * fairness
        is_worth = worth > 1e-3 * self._zones.cost_scale
        pieces = self._program.variables(-worth, np.diff(ends), where=is_worth)
        # A unit that expires before the next van guards only a part of the days.
        lasts = np.minimum(self.bands / np.maximum(days, 1)[:, None], 1)
        stock = np.round(self._by_band(self._lots.ready < days[self._lots.shelf]))
        rows = self._program.rows(
            lower=-(stock * lasts[:, None]).sum(axis=-1) @ donors.T, where=is_worth.any(axis=-1)
        )
        self._program.add(rows[..., None], pieces, -1)
        self._count_moves(rows, donors, arrives, lasts)
        useful: Floats = (ends[..., 1:] * is_worth).max(axis=-1)
        return useful

    def _is_lacking(self, donors: Floats, demand: Floats) -> bool:
        """Whether some zone has less of some pool than its hospitals expect to need."""
        return bool((self._zones.total(self._stock.sum(axis=-1) @ donors.T - demand) < 0).any())

    def _add_places(self, most: Floats) -> None:
        night, program, own = self._night, self._program, np.eye(self._night.shape[1])
        window = self._demand(self._cover, own, own)
        most = np.maximum(most, night.minimum[:, :-1])
        self._places = places = Places(
            night, self._zones, self._prices, self.bands, window, self._stock.sum(axis=-1), most
        )
        width = places.width[..., None]
        self._filled = filled = program.variables(places.cost, width, where=self._is_present[:, :, None])
        shared = np.isfinite(places.width) & ((filled != ABSENT).sum(axis=-1) > 1)
        program.add(program.rows(upper=places.width, where=shared)[..., None], filled)
        balance = program.equations(self._stock, where=self._is_present)
        program.add(balance[:, :, None], filled)
        program.add(balance[night.lane_from], self._moves)
        program.add(balance[night.lane_to], self._moves, -1)

    def _add_minimums(self) -> None:
        """A minimum holds this morning if it can, and with less weight on the morning before the next van."""
        night, zones, program = self._night, self._zones, self._program
        if not night.minimum.any():
            return
        counted = night.minimum_groups
        floor = 2 * (self._prices.ageing.max() + zones.cost_scale + self._lane_cost.max(initial=0))
        # A hospital's minimum comes before all else. A store's gives way to patients who would go short.
        cost = floor + np.where(night.has_patients, 10, 0.25) * night.penalty.max()
        for days, weight in (
            (np.zeros_like(self._cover), cost),
            (self._cover - 1, floor * (self._cover > 1)),
        ):
            mean, variance = (
                moment[..., 0] @ counted.T for moment in night.demand_before(days[:, None, None])
            )
            lasts = (self.bands > days[:, None]).astype(float)
            stock = self._by_band(self._lots.ready <= days[self._lots.shelf])
            kept = (stock * lasts[:, None]).sum(axis=-1) @ counted.T
            wanted = night.minimum + np.maximum(
                mean + np.sqrt(variance) - (stock.sum(axis=-1) @ counted.T - kept), 0
            )
            rows = program.rows(
                np.ceil(wanted - kept - 1e-6), where=(night.minimum > 0) & (weight > 0)[:, None]
            )
            self._count_moves(rows, counted, night.lanes.days <= days[night.lane_to], lasts)
            program.add(rows, program.variables(weight[:, None], where=rows != ABSENT))

    def _follow_transfers(self, outlook: Outlook) -> None:
        """Between zones, the first program sees further. Each departure from its plan is charged."""
        night, zones, program = self._night, self._zones, self._program
        source, target = zones.zone[night.lane_from], zones.zone[night.lane_to]
        lane = np.flatnonzero((source != target) & (source != NONE) & (target != NONE) & ~zones.is_delivery)
        pairs, pair = np.unique(source[lane] * len(zones) + target[lane], return_inverse=True)
        planned = np.zeros((len(pairs), night.shape[1]))
        np.add.at(
            planned, np.searchsorted(pairs, outlook.source * len(zones) + outlook.target), outlook.transferred
        )
        fare = np.zeros(len(pairs))
        np.maximum.at(fare, pair, zones.lane_extra_cost[lane])
        rows = program.equations(np.round(planned))
        program.add(rows[pair][..., None], self._moves[lane])
        near, far = 0.1 * zones.cost_scale, zones.cost_scale + night.product.expiry_cost
        few = np.ceil(zones.total(night.rate)[pairs % len(zones)] / 4 + planned / 4 + TINY)
        for sign, base in ((-1, 0.0), (1, fare[:, None])):
            program.add(rows, program.variables(base + near, few), sign)
            program.add(rows, program.variables(base + far, where=rows != ABSENT), sign)
