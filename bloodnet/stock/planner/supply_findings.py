"""The trouble that even the supply plan foresees."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np

from bloodnet.findings import Code, Finding, Severity, name_list
from bloodnet.model.arrays import Floats
from bloodnet.stock.paths import NONE, first_unit_cost
from bloodnet.stock.planner.params import FAR_PAST_DEMAND, LACKING_SHARE, RARE_DONORS, TINY, TOLERANCE
from bloodnet.stock.planner.schedule import Schedule
from bloodnet.stock.planner.supply import SupplyPlan
from bloodnet.stock.product_data import ProductData


def supply_findings(schedule: Schedule, supply: SupplyPlan) -> Iterator[Finding]:
    """Warnings, if even this plan leaves some zone, or a firm order, well short on a coming day."""
    data, zones = schedule.data, schedule.sourcing.zones
    days = slice(1, max(data.outlook_days, 2))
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
    if not data.problem.component:
        yield from _rare_group(
            data, supply.collected.units, supply.donor_worth, data.demand.mean.sum(axis=(0, 1))
        )


def donation_findings(schedules: Sequence[Schedule], supplies: Sequence[SupplyPlan]) -> Iterator[Finding]:
    """The same for the donations of these components."""
    separation, donors = schedules[0].sourcing.separation, supplies[0].donors
    assert separation and donors
    data, demand = separation.donations.data, {each.data.product.name: each.data.demand for each in schedules}
    if absent := [each.product for each in data.problem.separated_into if each.product not in demand]:
        yield Finding(
            Code.COMPONENT_NOT_PLANNED,
            "",
            f"These bookings take no account of {name_list(absent)}, which could not be planned. They may be "
            "far too few: book the usual numbers by hand.",
            Severity.ACT_TODAY,
        )
    needed = max(
        demand[each.product].mean.sum(axis=(0, 1)).mean() / each.units_a_donation
        for each in data.problem.separated_into
        if each.product in demand
    )
    worth = np.sum([supply.donor_worth for supply in supplies], axis=0)
    yield from _rare_group(data, donors.units, worth, np.full(data.days, needed))


def _rare_group(data: ProductData, donors: Floats, worth: Floats, needed: Floats) -> Iterator[Finding]:
    """`donors` is [route, day], `worth` is [group], and `needed` is [day]. The whole plan is judged."""
    group, days = int(worth.argmax()), data.days - int(data.routes.days.max(initial=0))
    share, arriving = data.donor_share[group], data.routes.multiplier @ donors[:, :days]
    weekly, weekly_need = 7 * arriving.mean(), 7 * needed[:days].mean()
    is_driving = share <= RARE_DONORS and worth[group] > worth.sum() / 2 > 0
    if is_driving and weekly > max(FAR_PAST_DEMAND * weekly_need, weekly_need + 7):
        a_unit = (
            data.routes.cost(first_unit_cost(data.network)) @ donors.sum(axis=1) / (arriving.sum() + TINY)
        )
        name, surplus = data.problem.groups[group], weekly - weekly_need
        yield Finding(
            Code.RARE_GROUP_DRIVES_COLLECTIONS,
            name,
            f"{name} drives the collections, as only one donor in {1 / share:,.0f} has it. They come to "
            f"about {weekly:,.0f} units a week, where patients need {weekly_need:,.0f}. The other "
            f"{surplus:,.0f} cost about {surplus * (a_unit + data.product.expiry_cost):,.0f} a week, and "
            f"most will not be used. If you can call more {name} donors or import it, give that a link with "
            "its blood_group.",
        )
