"""The trouble that even the supply plan foresees."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np

from bloodnet.findings import Code, Finding, Severity, name_list
from bloodnet.model.arrays import Floats
from bloodnet.stock.paths import NONE, first_unit_cost
from bloodnet.stock.planner.params import (
    FAR_PAST_DEMAND,
    LACKING_SHARE,
    RARE_WORTH,
    TOLERANCE,
    UNUSED_DONATIONS,
)
from bloodnet.stock.planner.schedule import Schedule
from bloodnet.stock.planner.sessions import Collected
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
    needed = _weekly(data, data.demand.mean.sum(axis=(0, 1))) - _weekly_made(data, supply)
    own = supply.collected._replace(units=supply.collected.units * ~data.is_production[:, None])
    yield from _rare_groups(data, own, supply.donor_worth, max(needed, 0))


def donation_findings(schedules: Sequence[Schedule], supplies: Sequence[SupplyPlan]) -> Iterator[Finding]:
    """The same for the donations of these components."""
    separation, donors = schedules[0].sourcing.separation, supplies[0].donors
    assert separation and donors
    data, planned = separation.donations.data, {each.data.product.name for each in schedules}
    if absent := [each.product for each in data.problem.separated_into if each.product not in planned]:
        yield Finding(
            Code.COMPONENT_NOT_PLANNED,
            "",
            f"These bookings take no account of {name_list(absent)}, which could not be planned. They may be "
            "far too few: book the usual numbers by hand.",
            Severity.ACT_TODAY,
        )
    # The donations that a week's patients need, and those of today that something is made from.
    needed, used = 0.0, 0.0
    for own, supply in zip((each.data for each in schedules), supplies, strict=True):
        units = min(_weekly(own, own.demand.mean.sum(axis=(0, 1))), _weekly_made(own, supply))
        needed = max(needed, units / own.units_a_donation)
        used = max(used, supply.collected.units[own.is_production, 0].sum() / own.units_a_donation)
    worth = np.sum([each.donations_worth for each in supplies], axis=0)
    today = separation.arriving(donors.units[:, :1])[..., 0].sum()
    if rare := list(_rare_groups(data, donors, worth, needed)):
        yield from rare
    elif today - used > max(UNUSED_DONATIONS * today, 1) and not absent:
        yield Finding(
            Code.DONATIONS_NOT_USED,
            "",
            f"About {today - used:,.0f} of today's {today:,.0f} donations are made into nothing, as their "
            "groups are not needed, or cannot be sent on from the laboratory. If that goes on, book fewer "
            "firm sessions, or check the laboratory's links.",
        )


def _weekly(data: ProductData, by_day: Floats) -> float:
    """An average week of the days that can still be booked, and whose units arrive within the plan."""
    first = data.outlook_days - data.problem.horizon
    return 7 * float(by_day[first : max(data.days - data.routes.days.max(initial=0), first + 1)].mean())


def _weekly_made(data: ProductData, supply: SupplyPlan) -> float:
    return _weekly(data, data.routes.multiplier * data.is_production @ supply.collected.units)


def _rare_groups(data: ProductData, donors: Collected, worth: Floats, needed: float) -> Iterator[Finding]:
    """`worth` is [group], and `needed` is a week's units."""
    is_driving = worth > RARE_WORTH * data.donor_share * worth.sum()
    weekly = _weekly(data, data.routes.multiplier @ donors.units)
    surplus = weekly - max(needed, _weekly(data, data.routes.multiplier @ (donors.units * donors.is_firm)))
    if worth @ is_driving > worth.sum() / 2 and surplus > max((FAR_PAST_DEMAND - 1) * needed, 7):
        spent = data.routes.cost(first_unit_cost(data.network)) @ donors.units.sum(axis=1)
        a_unit = spent / (data.routes.multiplier @ donors.units.sum(axis=1)) + data.product.expiry_cost
        names = " and ".join(
            name for name, drives in zip(data.problem.groups, is_driving, strict=True) if drives
        )
        yield Finding(
            Code.RARE_GROUP_DRIVES_COLLECTIONS,
            names,
            f"The collections are driven by {names}, which only one donor in "
            f"{1 / (data.donor_share @ is_driving):,.0f} has. They come to about {weekly:,.0f} units a week, "
            f"where patients need {needed:,.0f}. The {surplus:,.0f} that are added for this cost about "
            f"{surplus * a_unit:,.0f} a week, and most will not be used. If you can call more such donors "
            "or import their blood, give that a link with a blood_group.",
        )
