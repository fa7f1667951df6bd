"""The least change to a morning's orders that meets its firm orders, or comes as near as can be.

It finishes the orders of the planner and of the order-up-to rule, and it is all that an amendment does.

Variables:   for each lot on each path, the whole units added and taken off; and whether each *line*, which is
             one group on one path, changes at all.
Objectives:  in turn, the fewest firm units missed; the fewest other lines changed; the fewest units moved,
             taken from those who need them least, on vans that go anyway.
Constraints: no firm order is exceeded; only units that are there are sent; the links' capacities; only what
             is firm takes a shelf above a maximum. Production can only be cut, and no donor is added within
             a link's notice.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints, next_true, sums_at
from bloodnet.stock.amendments import amended_links
from bloodnet.stock.change_options import Morning, helpful_orders
from bloodnet.stock.diary import with_amended_bookings
from bloodnet.stock.distributions import NegativeBinomial
from bloodnet.stock.due_orders import due_orders, fixed_orders
from bloodnet.stock.fixed_costs import Charge, Tariff, total_cost
from bloodnet.stock.maximums import limits
from bloodnet.stock.movements import OrderArrays
from bloodnet.stock.orders import Order, Reason
from bloodnet.stock.paths import NONE, first_unit_cost
from bloodnet.stock.planner.lp import ABSENT, Program
from bloodnet.stock.planner.params import (
    CHANGE_COSTS,
    MISSED_FIRM_COSTS,
    NEED_PIECES,
    TINY,
)
from bloodnet.stock.product_data import ProductData


def meet_firm_orders(
    data: ProductData, orders: Sequence[Order], paid: Collection[Charge] = ()
) -> list[Order]:
    """One product's orders, changed as little as can be. The outlook stays, and what is added is `firm`.

    Kept vans are in neither `data` nor `orders`: see `set_aside_kept`. `paid` are their fixed costs, and
    those of other products' vans.
    """
    if not len(data.firm.link) and np.isinf(data.shelves.maximum).all():
        return list(orders)
    orders = with_amended_bookings(data.problem, orders)
    today = [order for order in orders if order.date == data.problem.date]
    moves = OrderArrays.of(data, today)
    all_due = due_orders(data, moves)
    is_fixed = fixed_orders(moves, all_due)
    is_over = any(limit.is_broken(moves.units, is_fixed) for limit in limits(data, moves))
    if not (is_over or any(due.is_unmet for due in all_due)):
        return list(orders)

    helpful = helpful_orders(data, today, moves, all_due)
    known = {order.emptied for order in today}
    today += [order for order in helpful if order not in known]
    may_grow = np.array([order.emptied in helpful for order in today], bool)
    units = (
        _least_change(Morning.of(data, OrderArrays.of(data, today), may_grow), paid).tolist() if today else []
    )
    changed = _with_units(today, units)
    return [*changed, *(order for order in orders if order.date != data.problem.date)]


def _with_units(orders: Sequence[Order], units: Sequence[int]) -> list[Order]:
    """A line that grows is `firm`. One that only takes other bags keeps its reason."""
    growth: Counter[tuple[tuple[str, ...], str]] = Counter()
    reasons = {(order.route, order.blood_group): order.reason for order in orders if order.units}
    for order, count in zip(orders, units, strict=True):
        growth[order.route, order.blood_group] += count - order.units
    changed = []
    for order, count in zip(orders, units, strict=True):
        line = order.route, order.blood_group
        if count:
            changed.append(
                order._replace(
                    units=count,
                    expected_units=min(order.expected_units, count),
                    reason=Reason.FIRM if growth[line] > 0 else order.reason or reasons.get(line, ""),
                )
            )
    return changed


class _Changes(NamedTuple):
    """Variables, [order]."""

    more: Ints
    fewer: Ints

    def add_to(self, program: Program, rows: Ints, chosen: Ints | slice = slice(None)) -> None:
        program.add(rows, self.more[chosen])
        program.add(rows, self.fewer[chosen], -1)


def _least_change(morning: Morning, paid: Collection[Charge]) -> Ints:
    """[order]: the units after it."""
    program, units = Program("Meeting the firm orders"), morning.moves.units
    changes = _Changes(
        program.variables(1 + _cost_of_lot(morning), morning.most_added, is_whole=True),
        program.variables(1, units * morning.may_change, is_whole=True),
    )
    _define_stock(program, morning, changes)
    _define_capacities(program, morning, changes)
    _define_maximums(program, morning, changes)
    _define_trips(program, morning, changes, paid)
    missed, missed_cost = _define_firm_orders(program, morning, changes)
    is_changed = _define_lines(program, morning, changes)

    for variables, cost in ((missed, missed_cost), (is_changed, np.ones(len(is_changed)))):
        if (variables != ABSENT).any():
            least = program.solve_for(variables, cost).values[variables] @ cost
            program.add(program.rows(upper=np.round(least) + 0.5), variables, cost)
    values = program.solve().values
    return np.round(units + values[changes.more] - values[changes.fewer]).astype(int)


def _cost_of_lot(morning: Morning) -> Floats:
    """Which units to add: those on the sender's own shelf, the oldest that will be used, the cheapest way."""
    data, moves, paths = morning.data, morning.moves, morning.moves.paths
    days, at = np.maximum(moves.life - paths.days, 0), (paths.target, moves.group)
    demand = NegativeBinomial(data.demand.average[at] * days, data.demand.average_variance[at] * days)
    unused = 1 - demand.survival(morning.held_after + morning.most_added / 2)
    age = moves.life / moves.life.max()
    is_waited_for = np.append(morning.on_hand == 0, False)[morning.source_lot]
    cost = paths.cost(first_unit_cost(data.network))
    # Where no unit is likely to be used in time, the freshest has the best chance.
    life_cost = CHANGE_COSTS.expiry * unused * (2 - age) / 2 + CHANGE_COSTS.order * age
    life_cost *= paths.source != NONE
    path_cost = CHANGE_COSTS.crossing * morning.is_crossing + CHANGE_COSTS.order * cost / (cost.max() + TINY)
    return np.asarray(life_cost + CHANGE_COSTS.waiting * is_waited_for + path_cost)


def _define_stock(program: Program, morning: Morning, changes: _Changes) -> None:
    """more sent − more received at once ≤ spare, for each lot."""
    is_sent = np.isin(np.arange(len(morning.spare)), morning.source_lot[morning.may_change])
    rows = np.append(program.rows(upper=morning.spare, where=is_sent), ABSENT)
    changes.add_to(program, rows[morning.source_lot])
    program.add(rows[morning.target_lot], changes.fewer)
    program.add(rows[morning.target_lot], changes.more, -1.0 * ~morning.is_in_circle)


def _define_capacities(program: Program, morning: Morning, changes: _Changes) -> None:
    paths, capacity = morning.moves.paths, morning.data.link_capacity
    legs, is_used = (paths.leg_link, paths.leg_day), np.zeros(capacity.shape, bool)
    np.logical_or.at(is_used, legs, morning.may_change[paths.leg_path])
    room = np.floor(capacity + TINY) - morning.moves.load(capacity.shape)
    rows = program.rows(upper=room, where=is_used & np.isfinite(room))
    changes.add_to(program, rows[legs], paths.leg_path)


def _define_maximums(program: Program, morning: Morning, changes: _Changes) -> None:
    """For each limit, with `is_over` 0 or 1, and `most` more than can be added:

    added ≤ room + over;  over ≤ most × is_over;  added freely ≤ most × (1 − is_over)
    """
    units = morning.moves.units
    for limit in morning.limits:
        most = (units + morning.most_added)[limit.arriving].sum()
        if most <= limit.room or not morning.may_change[limit.arriving].any():
            continue
        free = limit.arriving[~morning.is_fixed[limit.arriving]]
        over, is_over = program.variables(CHANGE_COSTS.over_maximum), program.variables(0, 1, is_whole=True)
        in_all = program.rows(upper=limit.room - limit.added(units))
        freely = program.rows(upper=most - limit.added_freely(units, morning.is_fixed))
        for row, arriving in ((in_all, limit.arriving), (freely, free)):
            changes.add_to(program, row, arriving)
            program.add(row, changes.more[limit.leaving], -1)
            program.add(row, changes.fewer[limit.leaving])
        switch = program.rows(upper=0)
        program.add(in_all, over, -1)
        program.add(switch, over)
        program.add(switch, is_over, -most)
        program.add(freely, is_over, most)


def _define_trips(program: Program, morning: Morning, changes: _Changes, paid: Collection[Charge]) -> None:
    """more ≤ most added × is_paid, for each order and each fixed cost on its way that is not paid yet."""
    paths, tariff = morning.moves.paths, Tariff(morning.data.problem)
    charges = [tariff.charges(paths.link_ids(at)) for at in range(len(paths))]
    paid = set(paid).union(*compress(charges, morning.moves.units))
    unpaid = {at: charges[at] - paid for at in np.flatnonzero(morning.most_added).tolist()}
    dearest = max(map(total_cost, unpaid.values()), default=0)
    for charge in sorted(set[Charge]().union(*unpaid.values())):
        orders = np.array([at for at, own in unpaid.items() if charge in own])
        rows = program.rows(upper=np.zeros(len(orders)))
        is_paid = program.variables(CHANGE_COSTS.trip * charge.cost / dearest, 1, is_whole=True)
        program.add(rows, changes.more[orders])
        program.add(rows, is_paid, -morning.most_added[orders])


def _define_firm_orders(program: Program, morning: Morning, changes: _Changes) -> tuple[Ints, Floats]:
    """sent + missed = firm. Returns the variables of the units missed, and what each costs.

    A firm order does not give up its units to another. Of those that lack some, an amendment comes first.
    """
    amended, links = amended_links(morning.data.problem.amendments), morning.data.network.links
    missed, costs = [np.empty(0, int)], []
    for due in morning.due:
        if morning.may_change[due.orders].any():
            lacking = due.units - due.sent
            row = program.rows(lacking if due.is_exact else -np.inf, lacking)
            changes.add_to(program, row, due.orders)
            missed.append(
                program.variables(0, [max(lacking, 0), min(due.sent, due.units)], where=due.is_exact)
            )
            program.add(row, missed[-1])
            is_amended = links.id[due.link] in amended
            costs += [
                MISSED_FIRM_COSTS.amended if is_amended else MISSED_FIRM_COSTS.firm,
                MISSED_FIRM_COSTS.given_up,
            ]
    return np.concatenate(missed), np.array(costs, float)


def _define_lines(program: Program, morning: Morning, changes: _Changes) -> Ints:
    """A line's units change only if it is marked as changed. Returns the marks, but for the firm lines'.

        more − fewer = Σ pieces gained − Σ pieces lost

    The pieces follow the need for each unit at the line's destination, so that the least needed are lost.
    """
    moves, paths, chosen = morning.moves, morning.moves.paths, np.flatnonzero(morning.may_change)
    lines: dict[tuple[tuple[int, ...], int], int] = {}
    line = np.array([lines.setdefault((paths.chains[at], moves.group[at]), len(lines)) for at in chosen], int)
    first = chosen[np.unique(line, return_index=True)[1]]
    units = sums_at(line, moves.units[chosen].astype(float), len(lines))
    most = sums_at(line, morning.most_added[chosen], len(lines))

    is_counted = ~np.isin(np.arange(len(lines)), line[morning.is_firm[chosen]])
    is_changed = program.variables(0, 1, where=is_counted, is_whole=True)
    for variables, bound in ((changes.more, most), (changes.fewer, units)):
        rows = program.rows(upper=0, where=is_counted & (bound > 0))
        program.add(rows[line], variables[chosen])
        program.add(rows, is_changed, -bound)

    net = program.equations(0, where=np.ones(len(lines), bool))
    changes.add_to(program, net[line], chosen)
    ends = np.append(0, 2.0 ** np.arange(NEED_PIECES))  # the last piece has no end
    width, held = np.diff(ends, append=np.inf), morning.held_after[first, None]
    gained, lost = (_need(morning, first, place) for place in (held + ends + 1, held - ends))
    program.add(
        net[:, None],
        program.variables(CHANGE_COSTS.need * (1 - gained), width, where=most[:, None] > ends),
        -1,
    )
    cost = CHANGE_COSTS.unreplaced + CHANGE_COSTS.need * lost
    program.add(net[:, None], program.variables(cost, width, where=units[:, None] > ends))
    return is_changed


def _need(morning: Morning, orders: Ints, place: Floats) -> Floats:
    """[order, piece], from 0 to 1: how much its destination needs the unit in that place of its queue.

    It is the mean of three things: P(demand until the next van ≥ place); that demand's share of itself and
    the stock, which tells apart those who hardly need it; and whether it keeps up a minimum stock.
    """
    data, paths = morning.data, morning.moves.paths
    at = paths.target[orders], morning.moves.group[orders]
    days = 1 + paths.days + next_true(paths.capacity(data.link_capacity, data.days)[:, 1:] >= 1)[:, 0]
    mean, variance = (
        moment[at][:, None] * days[orders, None]
        for moment in (data.demand.average, data.demand.average_variance)
    )
    place = np.maximum(place, 1)
    need = NegativeBinomial(mean, variance).survival(place - 1) + mean / (mean + place)
    need += place <= data.shelves.minimum[at][:, None]
    # A store's units are there for other hospitals, so it is taken to need them as much as not.
    return np.where(data.shelves.has_patients[at[0], None], need / 3, 0.5)
