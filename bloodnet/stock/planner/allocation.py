"""The allocation stage: what to send this morning, at the supply plan's shadow prices.

A linear program over one product's shelves, blood groups and bands of life.

Variables:   the units shipped on each lane; and the units that end the morning in each segment of each
             shelf's queue.
Objective:   transport + each unit's marginal cost where it ends (marginal_costs.py) − the shortage that is
             prevented until each hospital's next van + missed minimums + changes to the planned transfers
             + missed firm orders (firm_allocation.py) − the urgent calls that a store can answer
             (urgent_reserve.py).
Constraints: every unit is kept or shipped; only units on hand are shipped, to arrive in date, and no more
             than a shelf could use; the links' capacities; maximum stocks (maximum_stock.py).

allocator.py puts these blocks together, and solves the program.
"""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.distributions import NegativeBinomial, breakpoints, distinct_integers, units_ahead
from bloodnet.stock.paths import NONE, first_unit_cost
from bloodnet.stock.planner.allocation_model import (
    AllocationModel,
    Shipments,
    add_net_shipments,
    pools,
    protected_demand,
    shortage_saved,
)
from bloodnet.stock.planner.firm_allocation import (
    most_given_up,
)
from bloodnet.stock.planner.lp import ABSENT, LinkFlow, define_link_limits
from bloodnet.stock.planner.marginal_costs import (
    MarginalCosts,
    marginal_costs,
)
from bloodnet.stock.planner.params import (
    AVOID,
    EARLY_VAN_SHARE,
    MOST_ZONES_JOINED,
    MOVE_LEAST,
    TINY,
    TOLERANCE,
)
from bloodnet.stock.planner.supply_transfers import Transfers, joined_clusters


def define_shipments(model: AllocationModel, residual_capacity: Floats, cluster: Ints) -> Shipments:
    """shipped out − received at once ≤ on hand; and each link's capacity and rising cost."""
    program, data, costs, lanes = model.program, model.data, model.sourcing.costs, model.data.lanes
    on_hand, capacity = model.by_band(model.lots.is_on_hand), lanes.capacity(residual_capacity, 1)[:, 0]
    capacity = np.minimum(capacity, model.schedule.lane_capacity[:, 0])
    most = np.floor(capacity + TINY)
    in_time = model.sourcing.zones.is_depot[lanes.target] | (
        lanes.days < model.protection_interval[lanes.target]
    )
    is_firm = np.isin(np.arange(len(lanes)), model.schedule.firm.lane)
    is_open = (most >= 1) & (is_firm | (in_time & _is_offered(model, capacity, cluster)))
    is_open = is_open[:, None, None] & (model.bands > lanes.days[:, None, None])
    # A unit that arrives this morning may go on at once.
    at_once, can_leave = lanes.days == 0, on_hand > 0
    while (
        reaches := can_leave[lanes.source] & is_open & ~can_leave[lanes.target] & at_once[:, None, None]
    ).any():
        lane, group, band = np.nonzero(reaches)
        can_leave[lanes.target[lane], group, band] = True

    # A unit's usual delivery is paid sooner or later, so a shipment costs only what it adds to that.
    cost = lanes.cost(first_unit_cost(data.network), costs.unit)
    cost += costs.delivery[lanes.source] - costs.delivery[lanes.target] + MOVE_LEAST * costs.scale
    is_possible = can_leave[lanes.source] & is_open
    units = program.variables(
        cost[:, None, None], np.minimum(most[:, None, None], most_given_up(model, on_hand)), where=is_possible
    )

    # Elsewhere the queue's balance already says that no more can leave than is there.
    has_more_coming = model.stock > on_hand
    np.logical_or.at(has_more_coming, lanes.target[~at_once], is_possible[~at_once])
    is_there = program.rows(upper=on_hand, where=has_more_coming & can_leave)
    program.add(is_there[lanes.source], units)
    program.add(is_there[lanes.target[at_once]], units[at_once], -1)

    days = np.ones(int(lanes.leg_day.max(initial=0)) + 1, int)
    flow = LinkFlow(lanes.leg_link[:, None, None], lanes.leg_day[:, None, None], units[lanes.leg_path])
    link_capacity = residual_capacity[:, : len(days)].clip(0)
    define_link_limits(program, data.network, [flow], link_capacity, days, on_hand.sum(), model.params)
    return Shipments(units, cost)


def _is_offered(model: AllocationModel, lane_capacity: Floats, cluster: Ints) -> Flags:
    """[lane]: whether it gets variables.

    A lane between two clusters of zones would join their programs into one slower one. So it gets variables
    only if it is a usual lane, or its target is short of stock. The emptiest are joined first, up to a limit.
    """
    data, sourcing, zones, lanes = model.data, model.sourcing, model.sourcing.zones, model.data.lanes
    donors, patients = pools(data)
    # A paid van can come again tomorrow, so its hospital is not short for want of a full load.
    days = np.where(model.schedule.has_paid_van, model.schedule.travel_days + 1, model.protection_interval)
    mean, variance = protected_demand(model, days, donors, patients)
    wanted = mean + model.params.lacking_margin * np.sqrt(variance)
    wanted = np.maximum(wanted, data.shelves.minimum[:, :-1] @ donors.T)
    van_is_too_small = sourcing.is_delivery & (lane_capacity < wanted.max(axis=1)[lanes.target])
    in_need = np.append(_zones_lacking(model, donors, wanted), True)[zones.of_shelf]
    in_need[lanes.target[van_is_too_small]] = True
    source, target = zones.of_shelf[lanes.source], zones.of_shelf[lanes.target]

    def is_within(cluster: Ints) -> Flags:
        return np.asarray(
            ~zones.is_depot[lanes.source]
            | (np.append(cluster, NONE)[source] == np.append(cluster, NONE)[target])
        )

    lane = np.flatnonzero(~is_within(cluster) & in_need[lanes.target] & (target != NONE))
    cover = (zones.total(model.stock.sum(axis=-1) @ donors.T) / (zones.total(wanted) + TINY)).min(
        axis=1, initial=np.inf
    )
    lane = lane[np.argsort(cover[target[lane]], kind="stable")]
    joined = joined_clusters(cluster, source[lane], target[lane], np.full(len(lane), MOST_ZONES_JOINED))
    helps = in_need[lanes.target] & (is_within(joined) | (target == NONE))
    return np.asarray(is_within(cluster) | sourcing.is_usual_lane | helps)


class ShortagePieces(NamedTuple):
    """Each is [shelf, pool, piece], but the last two."""

    pieces: Ints  # variables
    ahead: Floats  # the units before its middle
    fairness: Floats  # a factor on its value
    value: Floats
    rows: Ints  # [shelf, pool]
    most_useful: Floats  # [shelf, group]: the most units that could be of use


def define_shortage(model: AllocationModel, shipments: Shipments) -> ShortagePieces:
    """The n-th unit of a pool at a hospital saves the penalty × P(its demand until the next van ≥ n).

    Where a unit can be fetched urgently, it saves that cost in place of the penalty. `count_queues` then
    gives the rows their units.
    """
    lanes, travel_days, donors = model.data.lanes, model.schedule.travel_days, pools(model.data)[0]
    until_next_van = _define_pieces(model, model.protection_interval)
    # Until a slow van arrives, only a quicker one can help. So it is with units that arrive after that.
    is_quicker = lanes.days < travel_days[lanes.target]
    is_affected = np.isin(np.arange(len(travel_days)), np.append(lanes.target[is_quicker], lanes.source))
    last_arrival = np.zeros(len(travel_days), int)
    np.maximum.at(last_arrival, model.lots.shelf, model.lots.arrival)
    for days in (travel_days * is_affected, last_arrival * (last_arrival > travel_days)):
        if days.any():
            lasts = np.minimum(model.lives / np.maximum(days, 1)[:, None], 1)
            stock = np.round(model.by_band(model.lots.arrival < days[model.lots.shelf]))
            rows = _define_pieces(model, days, (stock * lasts[:, None]).sum(axis=-1) @ donors.T).rows
            add_net_shipments(model, shipments, rows, donors, lanes.days < days[lanes.target], lasts)
    return until_next_van


def _define_pieces(model: AllocationModel, days: Ints, stock: Floats | float = 0.0) -> ShortagePieces:
    """Σ pieces ≤ `stock` + what is added to the rows later, for each shelf's next `days`."""
    program, params, costs = model.program, model.params, model.sourcing.costs
    (donors, patients), saved = pools(model.data), shortage_saved(model)
    mean, variance = (moment[..., None] for moment in protected_demand(model, days, donors, patients))
    points = breakpoints(mean, variance, params.shortage_grid)
    steps = params.rationing_steps if _zones_lacking(model, donors, mean[..., 0]).any() else 1
    points = distinct_integers(np.concatenate([np.arange(steps) / steps * points[..., :1], points], axis=-1))
    ahead = units_ahead(points)
    # Units that are all but sure to be needed would tie. The hospital with the least of its demand wins.
    fairness = 1 + params.fairness * (1 - ahead / (mean + TINY)).clip(0)
    value = saved[..., None] * NegativeBinomial(mean, variance).survival(ahead) * fairness
    is_useful = value > AVOID * costs.scale
    pieces = program.variables(-value, np.diff(points), where=is_useful)
    rows = program.rows(lower=-stock, where=is_useful.any(axis=-1))
    program.add(rows[..., None], pieces, -1)
    most_useful = ((points[..., 1:] * is_useful).max(axis=-1)[..., None] * donors).max(axis=1)
    return ShortagePieces(pieces, ahead, fairness, value, rows, most_useful)


def count_queues(
    model: AllocationModel, shortage: ShortagePieces, costs: MarginalCosts, placed: Ints
) -> None:
    """A pool's units are those in its groups' queues, each as far as it `serves`."""
    program, (pool, group) = model.program, np.nonzero(pools(model.data)[0])
    held = program.variables(0, where=(placed != ABSENT).any(axis=(2, 3)))
    totals = program.equations(0, where=held != ABSENT)
    program.add(totals, held, -1)
    program.add(totals[..., None, None], placed, costs.serves)
    program.add(shortage.rows[:, pool], held[:, group])


def define_most_usable(model: AllocationModel, shipments: Shipments) -> None:
    """received − sent + stock ≤ the most that could be asked for in time, over each band and older ones.

    Where units would expire anyway, sending them costs next to nothing, and so the least chance of use would
    fill a fridge. Minimums and firm orders are on top.
    """
    program, data, lanes = model.program, model.data, model.data.lanes
    takers, zones, firm = data.compatibility.may_receive.T, model.sourcing.zones, model.schedule.firm
    own = [takers @ moment for moment in data.demand.before(model.lives[None, None])]
    # A store that is nobody's usual supplier could send to anyone.
    is_idle = (zones.downstream(data.demand.weight) == 0) & ~data.shelves.has_patients
    mean, variance = (zones.with_downstream(each) + is_idle[:, None, None] * each.sum(axis=0) for each in own)
    most = np.round(breakpoints(mean, variance, (model.params.usable_margin,))) * (mean > 0)
    promised = data.shelves.minimum.max(axis=1)
    np.add.at(promised, lanes.source[firm.lane], firm.units[:, -1, 1:].sum(axis=1))
    most += zones.with_downstream(promised)[:, None, None] - model.stock.cumsum(axis=-1)
    offered = np.zeros(most.shape)
    np.add.at(offered, lanes.target, (shipments.units != ABSENT) * model.stock.sum(axis=0))
    rows = program.rows(upper=most.clip(0), where=(offered > 0) & (offered.cumsum(axis=-1) > most))
    is_older = np.tri(len(model.bands))
    program.add(
        rows[lanes.target, :, :, None],
        shipments.units[:, :, None],
        is_older * ~model.schedule.is_firm[..., None, None],
    )
    program.add(rows[lanes.source, :, :, None], shipments.units[:, :, None], -is_older)


def define_queues(
    model: AllocationModel, shipments: Shipments, most_useful: Floats
) -> tuple[MarginalCosts, Ints]:
    """Σ units in a queue's segments = stock + received − shipped out, for each shelf, group and band.

    Returns the segments' costs, and their variables.
    """
    program, data, lanes, own_group = model.program, model.data, model.data.lanes, np.eye(model.data.shape[1])
    demand = protected_demand(model, model.protection_interval, own_group, own_group)
    most = np.maximum(most_useful, data.shelves.minimum[:, :-1])
    costs = marginal_costs(model, demand, model.stock.sum(axis=-1), most, model.lives)
    may_be_there = model.stock > 0
    np.logical_or.at(may_be_there, lanes.target, shipments.units != ABSENT)

    placed = program.variables(costs.total, costs.width[..., None], where=may_be_there[:, :, None])
    is_shared = np.isfinite(costs.width) & ((placed != ABSENT).sum(axis=-1) > 1)
    program.add(program.rows(upper=costs.width, where=is_shared)[..., None], placed)
    balance = program.equations(model.stock, where=may_be_there)
    program.add(balance[:, :, None], placed)
    program.add(balance[lanes.source], shipments.units)
    program.add(balance[lanes.target], shipments.units, -1)
    return costs, placed


def define_minimum_stock(model: AllocationModel, shipments: Shipments) -> Ints:
    """stock + missed ≥ minimum: this morning, and at a lower cost on the morning before the next van.

    Returns the missed.
    """
    program, data, params, shelves = model.program, model.data, model.params, model.data.shelves
    if not shelves.minimum.any():
        return np.empty(0, int)
    counted, interval, missed = shelves.limit_groups, model.protection_interval, []
    moving = model.prices.ageing.max() + model.sourcing.costs.scale + shipments.cost.max(initial=0)
    priority = params.minimum_stock_priority * moving
    penalties = np.where(
        shelves.has_patients, params.hospital_minimum_penalties, params.store_minimum_penalties
    )
    cost_today = priority + penalties * shelves.shortage_penalty.max()
    # A paid van can come sooner, so its store's last units are not spent on a later morning's minimum.
    cost_later = np.where(
        model.schedule.has_paid_van, EARLY_VAN_SHARE * model.sourcing.costs.scale, priority
    ) * (interval > 1)
    for days, cost in ((np.zeros_like(interval), cost_today), (interval - 1, cost_later)):
        mean, variance = (moment[..., 0] @ counted.T for moment in data.demand.before(days[:, None, None]))
        lasts = (model.bands > days[:, None]).astype(float)
        stock = model.by_band(model.lots.arrival <= days[model.lots.shelf])
        lasting = (stock * lasts[:, None]).sum(axis=-1) @ counted.T
        expiring = stock.sum(axis=-1) @ counted.T - lasting  # these meet the demand first
        demand = mean + params.minimum_stock_safety * np.sqrt(variance)
        wanted = shelves.minimum + np.maximum(demand - expiring, 0)
        is_required = (shelves.minimum > 0) & (cost > 0)[:, None]
        rows = program.rows(np.ceil(wanted - lasting - TOLERANCE), where=is_required)
        add_net_shipments(model, shipments, rows, counted, data.lanes.days <= days[data.lanes.target], lasts)
        missed.append(program.variables(cost[:, None], where=rows != ABSENT))
        program.add(rows, missed[-1])
    return np.ravel(missed)


def define_planned_transfers(model: AllocationModel, shipments: Shipments, transfers: Transfers) -> None:
    """shipped between two zones = planned + more − fewer. The supply plan sees further, so a change costs."""
    program, data, params, costs = model.program, model.data, model.params, model.sourcing.costs
    zones = model.sourcing.zones
    source, target = zones.of_shelf[data.lanes.source], zones.of_shelf[data.lanes.target]
    lane = np.flatnonzero(
        (source != target) & (source != NONE) & (target != NONE) & ~model.sourcing.is_delivery
    )
    pairs, pair = np.unique(source[lane] * len(zones) + target[lane], return_inverse=True)
    planned, transport = np.zeros((len(pairs), data.shape[1])), np.zeros(len(pairs))
    np.add.at(
        planned, np.searchsorted(pairs, transfers.source * len(zones) + transfers.target), transfers.units
    )
    np.maximum.at(transport, pair, costs.detour[lane])
    rows = program.equations(np.round(planned))
    is_free = ~model.schedule.is_firm  # firm transfers were planned apart
    program.add(rows[pair][..., None], shipments.units[lane], is_free[lane, :, None])

    daily_demand = zones.total(data.demand.average)[pairs % len(zones)]
    small = np.ceil((daily_demand + planned) * params.small_transfer_change + TINY)
    small_cost = params.small_transfer_change_cost * costs.scale
    large_cost = costs.scale + data.product.expiry_cost
    # Sending fewer must not pay for itself by the transport that it saves.
    # Nor must sending more, by a unit's being costed from a lower price in the other zone.
    price = model.prices.fresh[zones.depot]
    cheaper = (price[pairs // len(zones)] - price[pairs % len(zones)]).clip(0)
    for sign, saved in ((-1, cheaper), (1, transport[:, None])):
        program.add(rows, program.variables(saved + small_cost, small), sign)
        program.add(rows, program.variables(saved + large_cost, where=rows != ABSENT), sign)


def _zones_lacking(model: AllocationModel, donors: Floats, wanted: Floats) -> Flags:
    """[zone]: whether it has less of some pool than its shelves want. `wanted` is [shelf, pool]."""
    spare = model.sourcing.zones.total(model.stock.sum(axis=-1) @ donors.T - wanted)
    return np.asarray((spare < 0).any(axis=1))
