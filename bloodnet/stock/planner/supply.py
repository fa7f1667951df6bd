"""The supply stage: what each zone collects in the coming weeks, and so what a unit is worth tonight.

A linear program over zones, blood groups and time buckets, in expected units.

Variables:   collections on each route; transfers between zones; each zone's stock; and the units that are
             short, substituted and expired.
Objective:   collection + transport + holding + expiry + the penalties for shortage, substitution and missed
             minimums − the value of the stock that is left at the end.
Constraints: each zone's stock balance, with the oldest units issued first; expected shortage as a falling
             curve of the stock, and expected outdating as a rising one; minimum stocks; the links'
             capacities; and the firm orders (firm_supply.py).

The duals of the balances are the shadow prices that the allocation works with.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bloodnet.findings import Code, Finding, Severity, name_list
from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.paths import NONE, first_unit_cost
from bloodnet.stock.planner.firm_supply import define_bookings, define_firm_transfers
from bloodnet.stock.planner.lp import ABSENT, LinkFlow, define_link_limits
from bloodnet.stock.planner.params import (
    AMPLE_ROUTE_DAYS,
    COLLECT_LEAST_AND_LATEST,
    LACKING_SHARE,
    PRICE_FADE_DAYS,
    SUPPLY_CURVE_DAYS,
    TINY,
    TOLERANCE,
    Params,
)
from bloodnet.stock.planner.safety_stock import shortage_curves
from bloodnet.stock.planner.schedule import Schedule
from bloodnet.stock.planner.supply_costs import (
    define_maximum_stock,
    define_minimum_stock,
    define_outdating,
    define_overstock,
    define_shortage,
)
from bloodnet.stock.planner.supply_model import (
    Balances,
    SupplyModel,
    define_balances,
    supply_model,
)
from bloodnet.stock.planner.supply_transfers import (
    Transfers,
    define_transfers,
    todays_transfers,
    transfer_lanes,
)


@dataclass(frozen=True, eq=False)
class SupplyPlan:
    """One product's. Units are not yet whole."""

    collected: Floats  # [route, day]
    is_booked: Flags  # [route, day]: a firm order fixes it
    short: Floats  # [zone, day]: the units that patients are expected to lack
    firm_lacking: Floats  # [day]: the same for the firm deliveries
    later_shortage: float  # the units short after today, allowing for busy days too
    transfers: Transfers
    # [zone, group, life]: the shadow price of a unit that has so many days left today, and is there tonight.
    price_by_life: Floats
    # [zone, group, day]: what it is worth to have one more unit on each of the next few days alone.
    price_by_day: Floats


def plan_supply(schedules: Sequence[Schedule], params: Params) -> list[SupplyPlan]:
    """A plan for each product. Each has donors of its own, so each is a program of its own."""
    return [_solve(supply_model(schedule, params)) for schedule in schedules]


def _solve(model: SupplyModel) -> SupplyPlan:
    # Of equally good plans, the one that is found depends on this order.
    balances = define_balances(model)
    curves = shortage_curves(model, balances)
    overstock = define_overstock(model, balances, curves)
    shortage = define_shortage(model, balances, curves, overstock.units)
    define_outdating(model, balances)
    define_minimum_stock(model, balances, curves)
    define_maximum_stock(model, balances, curves)
    collected, share_of_bucket, is_booked, on_routes = define_collections(model, balances)
    lanes = transfer_lanes(model)
    transferred, on_lanes = define_transfers(model, balances, lanes)
    define_capacities(model, [on_routes, on_lanes])
    define_firm_transfers(model, balances)
    solution = model.program.solve()

    buckets, values = model.buckets, solution.values
    on_arrival, when_due = solution.duals[balances.arrival_rows], solution.duals[balances.due_rows]
    return SupplyPlan(
        collected=values[collected].clip(0) * share_of_bucket,
        is_booked=is_booked,
        short=buckets.each_day(values[shortage.short].sum(axis=1) / buckets.length),
        later_shortage=float(shortage.with_chance(model, curves, values)[:, 1:].sum()),
        firm_lacking=buckets.each_day(values[overstock.undelivered].sum(axis=(0, 1))),
        transfers=todays_transfers(model, lanes, transferred, solution),
        price_by_life=_price_by_life(model, on_arrival, when_due),
        price_by_day=np.diff(on_arrival[..., 1 : model.params.pooling_days + 2]).clip(0),
    )


def define_collections(model: SupplyModel, balances: Balances) -> tuple[Ints, Floats, Flags, LinkFlow]:
    """Collections arrive after their route's days, and fall due a shelf life after they were collected.

    A bucket's collection is spread over its days in proportion to their capacity, but a booked day has a
    variable of its own. Returns each [route, day]'s variable, the share of it that falls on that day, and
    whether it is booked; and their flow on the links.
    """
    program, data, buckets, costs = model.program, model.data, model.buckets, model.sourcing.costs
    routes, day, zones = data.routes, np.arange(data.days), model.sourcing.zones
    cost = routes.cost(first_unit_cost(data.network))
    holding_less_delivery = data.product.holding_cost * routes.days - costs.delivery[routes.target]
    cost += routes.multiplier * holding_less_delivery.clip(-cost)
    booked, is_booked = define_bookings(model, cost)
    capacity = _collection_capacity(model) * ~is_booked
    most = buckets.total(capacity)
    share = np.where(is_booked, booked != ABSENT, capacity / np.maximum(most, TINY)[:, buckets.of(day)])
    tie_break = COLLECT_LEAST_AND_LATEST * costs.scale * (2 - buckets.first / data.days)
    collected = program.variables(cost[:, None] + tie_break, most)

    by_day = np.where(is_booked, booked, collected[:, buckets.of(day)])
    zone, is_mix = zones.of_shelf[routes.target], data.route_group == NONE
    is_of_use = (zone != NONE) & (model.schedule.route_days <= data.product.shelf_life)
    arriving = share * (routes.multiplier * is_of_use)[:, None]
    for rows, days in (
        (balances.arrival_rows, model.schedule.route_days[:, None]),
        (balances.due_rows, data.product.shelf_life),
    ):
        bucket = np.broadcast_to(buckets.of(day + days), by_day.shape)
        of_one_group = rows[zone[:, None], data.route_group[:, None], bucket]
        program.add(of_one_group[~is_mix], by_day[~is_mix], -arriving[~is_mix])
        # The donors' mix has one total a zone and bucket, as a large network has many more routes than zones.
        is_reached = np.zeros((len(zones), len(buckets) + 1), bool)
        route, when = np.nonzero(is_mix[:, None] & (arriving > 0) & (bucket < len(buckets)))
        is_reached[zone[route], bucket[route, when]] = True
        mixed, totals = program.variables(0, where=is_reached), program.equations(0, where=is_reached)
        program.add(totals, mixed, -1)
        program.add(totals[zone[route], bucket[route, when]], by_day[route, when], arriving[route, when])
        program.add(rows, mixed[:, None], -data.donor_share[:, None])

    enters = day + routes.leg_day[:, None]  # [leg, day]
    flow = LinkFlow(
        link=routes.leg_link[:, None],
        bucket=np.minimum(buckets.of(enters), len(buckets) - 1),
        variable=by_day[routes.leg_path],
        units=share[routes.leg_path] * (enters < data.days),
        share=routes.leg_flow[:, None],
    )
    return by_day, share, is_booked, flow


def _collection_capacity(model: SupplyModel) -> Floats:
    """[route, day]: the most that could be collected, and arrive in date within the plan."""
    data, zones, route_days = model.data, model.sourcing.zones, model.schedule.route_days
    use, minimum, shelf = data.demand.average, data.shelves.minimum, data.routes.target
    # What goes straight to a hospital that supplies nobody can be of use only there.
    own_use = (model.params.direct_collection_days * use.sum(axis=1) + minimum.max(axis=1))[shelf]
    ample = AMPLE_ROUTE_DAYS * (use.sum() + minimum.sum() + 1)
    useful = np.where(zones.is_depot[shelf], ample, own_use / data.routes.multiplier)
    capacity: Floats = np.minimum(np.floor(model.schedule.route_capacity + TINY), useful[:, None])
    capacity *= ((zones.of_shelf[shelf] != NONE) & (route_days <= data.product.shelf_life))[:, None]
    capacity *= np.arange(data.days) + route_days[:, None] < data.days
    return capacity


def define_capacities(model: SupplyModel, flows: list[LinkFlow]) -> None:
    """Collections and transfers share each link's capacity, and its rising cost."""
    data, buckets = model.data, model.buckets
    most = SUPPLY_CURVE_DAYS * data.demand.average.sum() + data.shelves.minimum.sum()
    capacity = buckets.total(data.link_capacity)
    define_link_limits(model.program, data.network, flows, capacity, buckets.length, most, model.params)


def _price_by_life(model: SupplyModel, on_arrival: Floats, when_due: Floats) -> Floats:
    """From the duals. A unit that is left tonight is as one that arrives tomorrow, with the same last day."""
    data, buckets = model.data, model.buckets
    last_day = np.arange(-1, data.stock.life.max(initial=data.product.shelf_life + 1))
    ends = np.append(buckets.last, data.days + PRICE_FADE_DAYS)
    place = np.interp(last_day, ends, np.arange(len(buckets) + 1))
    at = np.minimum(place.astype(int), len(buckets) - 1)
    price = (
        -on_arrival[..., 1:2] - when_due[..., at] - (when_due[..., at + 1] - when_due[..., at]) * (place - at)
    )
    price[..., :2] = -data.product.expiry_cost
    return np.maximum.accumulate(price, axis=-1)


def supply_findings(schedule: Schedule, supply: SupplyPlan) -> Iterator[Finding]:
    """Warnings, if even this plan leaves some zone, or a firm order, well short on a coming day."""
    data, zones = schedule.data, schedule.sourcing.zones
    days = slice(1, max(data.problem.horizon, 2))
    promised = schedule.firm.units[:, -1, days].sum(axis=0)
    if (is_unmet := (supply.firm_lacking[days] >= 1) & (promised > 0)).any():
        day = int(is_unmet.argmax())
        date, lacking = data.problem.date + dt.timedelta(1 + day), supply.firm_lacking[1 + day]
        yield Finding(
            Code.FIRM_ORDERS_OUTRUN_SUPPLY,
            "firm_orders",
            f"The firm orders for {date} come to {promised[day]:,.0f} units, and about "
            f"{min(lacking, promised[day]):,.0f} of them may be lacking. Until then the stores keep units "
            "back for them, and other hospitals get fewer. Lower those orders, or find more donors.",
            Severity.ACT_TODAY,
        )
    short, demand = supply.short[:, days], zones.total(data.demand.mean.sum(axis=1))[:, days]
    is_lacking = short > LACKING_SHARE * demand + TOLERANCE
    is_lacking &= (short * is_lacking).sum(axis=1, keepdims=True) >= 1
    if is_lacking.any():
        zone = np.append(zones.of_shelf, NONE)[data.demand.point_shelf]
        hospitals = data.problem.hospitals[np.append(is_lacking.any(axis=1), False)[zone]].tolist()
        first, last = np.datetime64(data.problem.date) + 1 + np.flatnonzero(is_lacking.any(axis=0))[[0, -1]]
        when = f"on {first}" if first == last else f"from {first} to {last}"
        yield Finding(
            Code.SUPPLY_FALLS_BEHIND,
            "",
            f"Supply falls behind demand {when}, by about {short[is_lacking].sum():,.0f} units. "
            f"The lack is shared among those at risk: {name_list(hospitals)}.",
            Severity.ACT_TODAY,
        )
