"""The supply stage: what each zone collects in the coming weeks, and so what a unit is worth tonight.

A linear program over zones, blood groups and time buckets, in expected units.

Variables:   the donors on each route (sessions.py); what the laboratories make (production.py); transfers
             between zones; each zone's stock; and the units that are short, substituted and expired.
Objective:   collection + making + transport + holding + expiry + the penalties for shortage, substitution and
             missed minimums − the value of the stock that is left at the end.
Constraints: each zone's stock balance, with the oldest units issued first; expected shortage as a falling
             curve of the stock, and expected outdating as a rising one; minimum stocks; the links'
             capacities; the donations' yields; and the firm orders (firm_supply.py).

Products that share donations are one program, and any other is a program of its own. The duals of the
balances are the shadow prices that the allocation works with.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.donations import Donors, usual_sessions
from bloodnet.stock.paths import NONE, first_unit_cost
from bloodnet.stock.planner.firm_supply import define_firm_transfers
from bloodnet.stock.planner.lp import LinkFlow, Program, Solution, define_link_limits
from bloodnet.stock.planner.opening import open_sessions
from bloodnet.stock.planner.params import AMPLE_ROUTE_DAYS, PRICE_FADE_DAYS, SUPPLY_CURVE_DAYS, TINY, Params
from bloodnet.stock.planner.production import Made, Production, define_production
from bloodnet.stock.planner.safety_stock import ShortageCurves, shortage_curves
from bloodnet.stock.planner.schedule import Schedule, firm_priority
from bloodnet.stock.planner.sessions import Collected, Offer, Sessions, define_sessions
from bloodnet.stock.planner.supply_costs import (
    Overstock,
    ShortageVariables,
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
    TransferLanes,
    Transfers,
    define_transfers,
    todays_transfers,
    transfer_lanes,
)
from bloodnet.stock.planner.time_buckets import TimeBuckets
from bloodnet.stock.product_data import ProductData
from bloodnet.stock.session_costs import session_costs


@dataclass(frozen=True, eq=False)
class SupplyPlan:
    """One product's. Units are not yet whole."""

    collected: Collected  # on its own routes, with the totals that the laboratories make
    # Of a component: the donations that it shares, and what is made of them today.
    donors: Collected | None
    made: Made | None
    # [donors' group]: what the donors of the mix who are not firm are worth to it; its own, and the shared.
    donor_worth: Floats
    donations_worth: Floats
    short: Floats  # [zone, day]: the units that patients are expected to lack
    firm_lacking: Floats  # [day]: the same for the firm deliveries
    later_shortage: float  # the units short after today, allowing for busy days too
    transfers: Transfers
    # [zone, group, life]: the shadow price of a unit that has so many days left today, and is there tonight.
    price_by_life: Floats
    # [zone, group, day]: what it is worth to have one more unit on each of the next few days alone.
    price_by_day: Floats


def plan_supply(schedules: Sequence[Schedule], params: Params) -> list[SupplyPlan]:
    """A plan for each product."""
    sharing: dict[Donors | Schedule, list[Schedule]] = defaultdict(list)
    for each in schedules:
        sharing[each.sourcing.separation.donations if each.sourcing.separation else each].append(each)
    plans = {
        each: plan
        for family in sharing.values()
        for each, plan in zip(family, _solve(family, params), strict=True)
    }
    return [plans[each] for each in schedules]


def _solve(schedules: Sequence[Schedule], params: Params) -> list[SupplyPlan]:
    separation, scale = schedules[0].sourcing.separation, max(each.sourcing.costs.scale for each in schedules)
    program = Program("Planning collections", scale, use_interior_point=True)
    main = max(schedules, key=_donations_used)  # the component that the donors are mostly booked for
    coarser = replace(params, bucket_days=params.minor_bucket_days)
    models = [
        supply_model(program, each, _notices(each, each is main), params if each is main else coarser)
        for each in schedules
    ]
    donors = _define_donations(models, separation.donations) if separation else None
    blocks = [_define_product(model, donors, model.schedule is main) for model in models]
    sessions = [*(each.sessions for each in blocks), *([donors] if donors else [])]
    has_fixed_costs = any(each.offer.session_costs.charges for each in sessions)
    has_fixed_costs |= any(each.lanes.is_paid.any() for each in blocks)
    solution = open_sessions(program, sessions, program.solve(will_change=has_fixed_costs))
    return [each.plan(solution, donors) for each in blocks]


def _notices(schedule: Schedule, is_main: bool) -> set[int]:
    """Those after which it is planned day by day. That takes time, so it has only those that it decides on.

    The main component decides on all the sessions of its donations, and another on the quickest.
    """
    own, separation = set(schedule.data.routes.notice.tolist()), schedule.sourcing.separation
    if not separation:
        return own
    data, usual = separation.donations.data, separation.donations.usual
    if is_main:
        return own | set(data.routes.notice.tolist())
    return own | set(np.sort(data.routes.notice[(usual > 0) & (data.route_group == NONE)])[:1].tolist())


def _donations_used(schedule: Schedule) -> float:
    """On an average day."""
    data = schedule.data
    return float(schedule.sourcing.usual_collected @ data.is_production / data.units_a_donation)


class _ProductBlock(NamedTuple):
    """One product's variables and rows."""

    model: SupplyModel
    balances: Balances
    curves: ShortageCurves
    overstock: Overstock
    shortage: ShortageVariables
    sessions: Sessions
    production: Production | None
    lanes: TransferLanes
    transferred: Ints

    def plan(self, solution: Solution, donors: Sessions | None) -> SupplyPlan:
        model, buckets, values = self.model, self.model.buckets, solution.values
        on_arrival = solution.duals[self.balances.arrival_rows]
        when_due = solution.duals[self.balances.due_rows]
        collected, donated = self.sessions.collected(solution), donors.collected(solution) if donors else None
        return SupplyPlan(
            collected=collected,
            donors=donated,
            made=self.production.today(model, solution) if self.production else None,
            donor_worth=_donor_worth(model, on_arrival, when_due, collected.units * ~collected.is_firm),
            donations_worth=(
                self.production.donor_worth(model, solution, donated.units * ~donated.is_firm)
                if self.production and donated
                else np.zeros(1)
            ),
            short=buckets.each_day(values[self.shortage.short].sum(axis=1) / buckets.length),
            later_shortage=float(self.shortage.with_chance(model, self.curves, values)[:, 1:].sum()),
            firm_lacking=buckets.each_day(values[self.overstock.undelivered].sum(axis=(0, 1))),
            transfers=todays_transfers(model, self.lanes, self.transferred, solution),
            price_by_life=_price_by_life(model, on_arrival, when_due),
            price_by_day=np.diff(on_arrival[..., 1 : model.params.pooling_days + 2]).clip(0),
        )


def _define_product(model: SupplyModel, donors: Sessions | None, is_main: bool) -> _ProductBlock:
    # Of equally good plans, the one that is found depends on this order.
    data, balances = model.data, define_balances(model)
    curves = shortage_curves(model, balances)
    overstock = define_overstock(model, balances, curves)
    shortage = define_shortage(model, balances, curves, overstock.units)
    define_outdating(model, balances)
    define_minimum_stock(model, balances, curves)
    define_maximum_stock(model, balances, curves)
    sessions = define_sessions(model.program, _offer(model, is_main), model.buckets, model.params)
    production = define_production(model, sessions, donors) if donors else None
    _define_arrivals(model, balances, sessions, production)
    lanes = transfer_lanes(model)
    transferred, on_lanes = define_transfers(model, balances, lanes)
    most = SUPPLY_CURVE_DAYS * data.demand.average.sum() + data.shelves.minimum.sum()
    _define_capacities(model, data, model.buckets, [sessions.flow, on_lanes], most)
    define_firm_transfers(model, balances)
    return _ProductBlock(
        model, balances, curves, overstock, shortage, sessions, production, lanes, transferred
    )


def _define_donations(models: Sequence[SupplyModel], donations: Donors) -> Sessions:
    """A time bucket of theirs ends wherever one of a component does."""
    model, data = models[0], donations.data
    first = np.unique(np.concatenate([each.buckets.first for each in models]))
    buckets = TimeBuckets.starting(first[first < data.days], data.days)
    cost = data.routes.cost(first_unit_cost(data.network))
    offer = Offer(
        data,
        cost,
        np.floor(donations.capacity + TINY) * (np.arange(data.days) + data.routes.days[:, None] < data.days),
        usual_sessions(data, donations.usual),
        session_costs(data, [each.data for each in models], model.params),
        max(each.sourcing.costs.scale for each in models),
        sum(firm_priority(each.data, each.sourcing) for each in models) + 2 * cost.max(initial=0),
    )
    sessions = define_sessions(model.program, offer, buckets, model.params)
    _define_capacities(model, data, buckets, [sessions.flow], SUPPLY_CURVE_DAYS * donations.usual.sum())
    return sessions


def _offer(model: SupplyModel, is_main: bool) -> Offer:
    """Bookings are to be steady, and so is what is made; but the main component follows its donors."""
    data, routes, sourcing = model.data, model.data.routes, model.sourcing
    cost = routes.cost(first_unit_cost(data.network)) + data.making_cost
    holding_less_delivery = data.product.holding_cost * routes.days - sourcing.costs.delivery[routes.target]
    return Offer(
        data,
        cost + routes.multiplier * holding_less_delivery.clip(-cost),
        _collection_capacity(model),
        usual_sessions(data, sourcing.usual_collected)
        * ((routes.notice > 0) | (data.is_production & (not is_main)))[:, None],
        session_costs(data, [data], model.params),
        sourcing.costs.scale,
        firm_priority(data, sourcing),
    )


def _define_arrivals(
    model: SupplyModel, balances: Balances, sessions: Sessions, production: Production | None
) -> None:
    """Units arrive after their route's days, and fall due a shelf life after they were collected."""
    program, data, buckets, zones = model.program, model.data, model.buckets, model.sourcing.zones
    routes, day, by_day = data.routes, np.arange(data.days), sessions.variable
    zone, age = zones.of_shelf[routes.target], model.schedule.route_age[:, None]
    is_made = np.isin(np.arange(len(routes)), production.route if production else [])
    is_mix, is_called = (data.route_group == NONE) & ~is_made, (data.route_group != NONE) & ~is_made
    arriving = sessions.share * (routes.multiplier * _is_of_use(model))[:, None]
    for rows, days in (
        (balances.arrival_rows, model.schedule.route_days[:, None]),
        (balances.due_rows, data.product.shelf_life - age),
    ):
        bucket = np.broadcast_to(buckets.of(day + days), by_day.shape)
        of_one_group = rows[zone[:, None], data.route_group[:, None], bucket]
        program.add(of_one_group[is_called], by_day[is_called], -arriving[is_called])
        if production:
            of_groups = rows[
                zone[is_made, None, None], np.arange(data.shape[1])[:, None], bucket[is_made, None]
            ]
            program.add(of_groups, production.variable, -arriving[is_made, None])
        # The donors' mix has one total a zone and bucket, as a large network has many more routes than zones.
        is_reached = np.zeros((len(zones), len(buckets) + 1), bool)
        route, when = np.nonzero(is_mix[:, None] & (arriving > 0) & (bucket < len(buckets)))
        is_reached[zone[route], bucket[route, when]] = True
        mixed, totals = program.variables(0, where=is_reached), program.equations(0, where=is_reached)
        program.add(totals, mixed, -1)
        program.add(totals[zone[route], bucket[route, when]], by_day[route, when], arriving[route, when])
        program.add(rows, mixed[:, None], -data.donor_share[:, None])


def _is_of_use(model: SupplyModel) -> Flags:
    """[route]: its units reach a zone in date."""
    schedule, zone = model.schedule, model.sourcing.zones.of_shelf[model.data.routes.target]
    return np.asarray(
        (zone != NONE) & (schedule.route_days + schedule.route_age <= model.data.product.shelf_life)
    )


def _collection_capacity(model: SupplyModel) -> Floats:
    """[route, day]: the most that could be collected, and arrive in date within the plan."""
    data, zones, route_days = model.data, model.sourcing.zones, model.schedule.route_days
    use, minimum, shelf = data.demand.average, data.shelves.minimum, data.routes.target
    # What goes straight to a hospital that supplies nobody can be of use only there.
    own_use = (model.params.direct_collection_days * use.sum(axis=1) + minimum.max(axis=1))[shelf]
    ample = AMPLE_ROUTE_DAYS * (use.sum() + minimum.sum() + 1)
    useful = np.where(zones.is_depot[shelf], ample, own_use / data.routes.multiplier)
    capacity: Floats = np.minimum(np.floor(model.schedule.route_capacity + TINY), useful[:, None])
    capacity *= _is_of_use(model)[:, None]
    capacity *= np.arange(data.days) + route_days[:, None] < data.days
    return capacity


def _define_capacities(
    model: SupplyModel, data: ProductData, buckets: TimeBuckets, flows: list[LinkFlow], most_a_day: float
) -> None:
    """Collections and transfers share each link's capacity, and its rising cost."""
    capacity = buckets.total(data.link_capacity)
    define_link_limits(model.program, data.network, flows, capacity, buckets.length, most_a_day, model.params)


def _donor_worth(model: SupplyModel, on_arrival: Floats, when_due: Floats, donors: Floats) -> Floats:
    data, buckets, day = model.data, model.buckets, np.arange(model.data.days)
    zone, route = model.sourcing.zones.of_shelf[data.routes.target], data.route_group == NONE
    route &= (zone != NONE) & donors.any(axis=1) & ~data.is_production
    arrives = buckets.of(day + model.schedule.route_days[route, None])
    due = buckets.of(day + data.product.shelf_life)
    price = -on_arrival[zone[route, None], :, arrives] - when_due[zone[route, None], :, due]
    return np.asarray(np.einsum("rd,rdg,rg->g", donors[route], price.clip(0), data.route_yield[route]))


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
