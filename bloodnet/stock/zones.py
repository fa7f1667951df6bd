"""Who usually supplies whom. A zone is a depot and the hospitals that it supplies.

A depot is a shelf that is filled by collections, or that supplies other shelves. The usual supply is the
cheapest flow that meets an average day's demand within an average day's capacity.
"""

import numpy as np
from scipy import sparse

from bloodnet.model.arrays import Flags, Floats, least_positive, sums_at
from bloodnet.stock.loads import LinkLoads, first_unit_cost
from bloodnet.stock.night import COMING_DAYS, NONE, Night
from bloodnet.stock.program import Program
from bloodnet.stock.rules_of_thumb import RESCUE_LOSS
from bloodnet.stock.steps import next_true

LEAST_DEMAND = 1e-3  # a day, so that every shelf gets a supplier
MAIN_SHARE = 0.3  # of a shelf's supply, for it to depend on a lane
LEAST_SHARE = 0.02  # of a shelf's supply, for a lane to count as usual


class Zones:
    def __init__(self, night: Night) -> None:
        self._night = night
        routes, lanes, shelves = night.routes, night.lanes, night.shape[0]
        tail, head = night.lane_from, night.lane_to
        collected, shipped, load = usual_flows(night)
        marginal = night.network.costs.marginal(load)

        # What a unit on its first shelf usually costs; and a positive cost to measure small ones by.
        route_cost = routes.total(marginal[routes.leg_link] * routes.leg_share) / routes.share
        arriving = collected * routes.share
        self.unit_cost = float(route_cost @ arriving / arriving.sum()) if arriving.sum() > 0 else 0.0
        self.cost_scale = self.unit_cost or least_positive(night.penalty / 10, marginal)
        self.lane_loss_cost = (1 - lanes.share) * self.unit_cost
        self.lane_cost = lanes.total(marginal[lanes.leg_link]) + self.lane_loss_cost

        received, landed = sums_at(head, shipped, shelves), sums_at(night.route_shelf, arriving, shelves)
        self.is_usual = shipped > LEAST_SHARE * (received + landed)[head]  # [lane]
        shipped = shipped * self.is_usual
        received = sums_at(head, shipped, shelves)
        is_filled = np.isin(np.arange(shelves), night.route_shelf) & (landed >= received)
        self.is_depot = (sums_at(tail, shipped, shelves) > 0) | is_filled | ~night.has_patients
        self.depot = np.flatnonzero(self.is_depot)  # [zone]

        # A hospital with two usual suppliers is a member of both zones, in proportion.
        self.is_delivery = self.is_usual & ~self.is_depot[head]  # [lane]
        delivery = np.flatnonzero(self.is_delivery)
        share = shipped[delivery] / received[head[delivery]]
        self.zone = np.where(self.is_depot, np.cumsum(self.is_depot) - 1, NONE)  # [shelf]: its main zone
        self.member_shelf = np.concatenate([self.depot, head[delivery]])
        self.member_zone = np.concatenate([self.zone[self.depot], self.zone[tail[delivery]]])
        self.member_share = np.concatenate([np.ones(len(self.depot)), share])
        rising = np.argsort(self.member_share, kind="stable")
        self.zone[self.member_shelf[rising]] = self.member_zone[rising]
        self.delivery_cost = sums_at(head[delivery], share * self.lane_cost[delivery], shelves)  # [shelf]

        part = shipped / np.maximum(received + landed * self.is_depot, 1e-12)[head]
        self.is_main = part > MAIN_SHARE  # [lane]
        self._supplies = sparse.csr_array((part, (tail, head)), shape=(shelves, shelves))
        self._supplies.eliminate_zeros()

        self.mean, self.variance = self.total(night.mean), self.total(night.variance)  # [zone, group, day]
        use = night.rate.sum(axis=1) + 1e-9
        self.penalty = self.total(use * (night.penalty - self.delivery_cost).clip(0)) / self.total(
            use
        )  # [zone]
        self._time_deliveries()
        self._time_supply(collected > 0)
        self._find_ways_back()

    def __len__(self) -> int:
        return len(self.depot)

    def total(self, by_shelf: Floats) -> Floats:
        """[shelf, ...] to [zone, ...]."""
        return self.member_total(by_shelf[self.member_shelf])

    def downstream(self, by_shelf: Floats) -> Floats:
        """[shelf, ...]: the total over the shelves that each one supplies, directly or through others."""
        layer = by_shelf.reshape(len(by_shelf), -1) if len(by_shelf) else by_shelf
        total = np.zeros(layer.shape)
        for _ in range(len(self)):
            layer = np.asarray(self._supplies @ layer)
            if not layer.any():
                break
            total += layer
        return total.reshape(by_shelf.shape)

    def member_total(self, by_member: Floats) -> Floats:
        totals = np.zeros((len(self), *by_member.shape[1:]))
        np.add.at(totals, self.member_zone, (by_member.T * self.member_share).T)
        return totals

    def loss_after_rescue(self, loss: Floats) -> Floats:
        """[shelf, group]: what an unwanted unit loses, if sending it back may cost less than expiry."""
        fare = np.append(self.lane_extra_cost, np.inf)[self.way_back, None]
        return np.asarray(np.minimum(loss, fare.clip(0) + RESCUE_LOSS * loss))

    def _time_deliveries(self) -> None:
        """`cover` is [shelf, day]: the days from that morning until the next morning's van could arrive."""
        night, days = self._night, np.arange(self._night.days)
        longest = min(night.product.shelf_life + 1, COMING_DAYS)
        usual = np.flatnonzero(self.is_usual)
        next_leaves = next_true(night.lane_room[usual] > 0)
        wait = np.append(next_leaves[:, 1:] - days[:-1], np.ones((len(usual), 1), int), axis=1)
        cover = np.full((night.shape[0], night.days), longest + night.lanes.days.max(initial=0))
        np.minimum.at(cover, night.lane_to[usual], np.minimum(wait, longest) + night.lanes.days[usual, None])
        self.travel_days = np.zeros(night.shape[0], int)  # [shelf], on its slowest usual lane
        np.maximum.at(self.travel_days, night.lane_to[usual], night.lanes.days[usual])
        has_van = np.isin(np.arange(night.shape[0]), night.lane_to[usual])
        self.cover = np.where(has_van[:, None], cover, np.where(self.is_depot, 1, longest)[:, None])

    def _time_supply(self, is_used: Flags) -> None:
        """`lead` is [zone]: the days from a collection to its use. `supply_room` is [zone, group, day]."""
        night = self._night
        # A collection's losses and groups are not known until it arrives, so it cannot be sent on at once.
        self.route_is_sure = (night.routes.share == 1) & (
            (night.route_group != NONE) | (night.mix.max() == 1)
        )
        waits = (night.routes.days == 0) & ~self.route_is_sure & ~night.has_patients[night.route_shelf]
        self.route_days = night.routes.days + waits
        zone = self.zone[night.route_shelf]
        lead = np.full(len(self), np.inf)
        direct = is_used & self.is_depot[night.route_shelf]
        np.minimum.at(lead, zone[direct], self.route_days[direct])
        room = np.zeros((len(self), night.shape[1] + 1, night.days))  # the last group is the mix
        landing = self.is_depot[night.route_shelf]
        np.add.at(
            room,
            (zone[landing], night.route_group[landing]),
            (night.route_room * night.routes.share[:, None])[landing],
        )
        trunk = np.flatnonzero(self.is_usual & ~self.is_delivery)
        source, target = self.zone[night.lane_from[trunk]], self.zone[night.lane_to[trunk]]
        is_fed = np.isinf(lead)[target]
        np.add.at(room[:, NONE], target[is_fed], night.lane_room[trunk[is_fed]])
        room = np.minimum(room, 100 * (night.rate.sum() + 1))
        self.supply_room = room[:, :NONE] + room[:, NONE:] * night.mix[:, None]
        for _ in range(len(self)):
            before = lead.copy()
            np.minimum.at(lead, target, lead[source] + night.lanes.days[trunk])
            if (lead == before).all():
                break
        self.lead = np.minimum(np.where(np.isinf(lead), 0, lead), night.product.shelf_life).astype(int)

    def _find_ways_back(self) -> None:
        """`way_back` is [shelf]: its cheapest lane to a depot or a busier hospital, for old units."""
        night, tail, head = self._night, self._night.lane_from, self._night.lane_to
        use = night.rate.sum(axis=1)
        # A unit's usual delivery is paid sooner or later, so a move costs only what it adds to that.
        self.lane_extra_cost = self.lane_cost + self.delivery_cost[tail] - self.delivery_cost[head]
        is_open = night.lane_room[:, :COMING_DAYS].any(axis=1)
        helps = np.flatnonzero(is_open & (self.is_depot[head] | (use[head] > use[tail])))
        falling = helps[np.argsort(-self.lane_extra_cost[helps], kind="stable")]
        self.way_back = np.full(night.shape[0], NONE)
        self.way_back[tail[falling]] = falling


def usual_flows(night: Night) -> tuple[Floats, Floats, Floats]:
    """An average day's units on each route, on each lane, and on each link."""
    program, routes, lanes = Program("Finding each hospital's usual supplier"), night.routes, night.lanes
    demand, cost = night.rate.sum(axis=1) + LEAST_DEMAND, first_unit_cost(night.network)
    dearest = night.network.costs.marginal(np.full(len(cost), demand.sum())).sum() / routes.share.min(
        initial=1
    )
    small = 1e-3 * least_positive(cost)  # of equal ways, the shortest and quickest
    route_cost = routes.total(cost[routes.leg_link] * routes.leg_share) + small * routes.days
    loss_cost = (1 - lanes.share) * (route_cost.min() if len(routes) else 0)
    lane_cost = lanes.total(cost[lanes.leg_link]) + loss_cost + small * (1 + lanes.days)
    lane_cost += night.product.holding_cost * lanes.days

    def average(room: Floats) -> Floats:
        mean: Floats = room[:, :COMING_DAYS].mean(axis=1)
        return mean

    # Donors called by group can meet only a part of the demand, however cheap they are.
    share_of_use = np.append(night.rate.sum(axis=0) / max(demand.sum(), LEAST_DEMAND), np.inf)[
        night.route_group
    ]
    most = np.minimum(average(night.route_room), share_of_use * max(demand.sum(), 1))
    collected = program.variables(route_cost, most)
    shipped = program.variables(lane_cost, average(night.lane_room))
    # Where donors are too few, the lack is put at a store if possible, so that its hospitals stay its own.
    is_first = np.isin(np.arange(len(demand)), night.route_shelf)
    tier = np.where(night.has_patients, np.where(is_first, 3, 4), np.where(is_first, 1, 2))
    lacking = program.variables(tier * (dearest + lane_cost.sum() + 1))
    balance = program.equations(demand)
    program.add(balance, lacking)
    program.add(balance[night.route_shelf], collected, routes.share)
    program.add(balance[night.lane_to], shipped)
    program.add(balance[night.lane_from], shipped, -1)
    loads = LinkLoads(
        program, night.network, average(night.capacity)[:, None], np.ones(1, int), 2 * demand.sum()
    )
    today = np.zeros(1, int)
    loads.enter(routes.leg_link, today, collected[routes.leg_way], np.ones(1), routes.leg_share)
    loads.enter(lanes.leg_link, today, shipped[lanes.leg_way], np.ones(1), np.ones(1))
    loads.close()
    values = program.solve().values
    load = sums_at(routes.leg_link, values[collected][routes.leg_way] * routes.leg_share, len(cost))
    return (
        values[collected],
        values[shipped],
        load + sums_at(lanes.leg_link, values[shipped][lanes.leg_way], len(cost)),
    )
