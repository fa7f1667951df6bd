"""From the supply plan to whole orders: the donors to book, and what the laboratories are to make."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bloodnet.findings import Finding
from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.diary import booked_donors
from bloodnet.stock.donations import Donors
from bloodnet.stock.orders import Order, OrderStatus, Reason
from bloodnet.stock.planner.production_orders import production_orders
from bloodnet.stock.planner.rounding import round_collections
from bloodnet.stock.planner.schedule import Schedule
from bloodnet.stock.planner.supply import SupplyPlan
from bloodnet.stock.planner.supply_findings import donation_findings, supply_findings
from bloodnet.stock.product_data import ProductData


class SupplyOrders(NamedTuple):
    """Of one product, or of one kind of donation."""

    data: ProductData
    lines: list[Order]  # with the outlook
    findings: tuple[Finding, ...]
    residual_capacity: Floats  # [link, day]: what they leave for the shipments
    planned: Floats  # [route, day]: over the whole plan, and not whole


def supply_orders(schedules: Sequence[Schedule], supplies: Sequence[SupplyPlan]) -> list[SupplyOrders]:
    """For each product, and then for each kind of donation."""
    of_products, of_donations, donors = [], [], dict[Donors, Ints]()
    for schedule, supply in zip(schedules, supplies, strict=True):
        data, separation = schedule.data, schedule.sourcing.separation
        place = schedule.sourcing.zones.of_shelf[data.routes.target]
        units, residual = round_collections(data, supply.collected, place)
        lines = list(_collection_orders(data, units, supply.collected.is_firm))
        if separation and supply.donors and supply.made:
            if (shared := separation.donations) not in donors:
                donors[shared], left = round_collections(
                    shared.data, supply.donors, shared.data.routes.target
                )
                family = [at for at, each in enumerate(schedules) if _donations_of(each) is shared]
                findings = donation_findings(
                    [schedules[at] for at in family], [supplies[at] for at in family]
                )
                booked = list(_collection_orders(shared.data, donors[shared], supply.donors.is_firm))
                of_donations.append(
                    SupplyOrders(shared.data, booked, tuple(findings), left, supply.donors.units)
                )
            lines += production_orders(separation, supply.made, donors[shared], units, residual)
        of_products.append(
            SupplyOrders(
                data, lines, tuple(supply_findings(schedule, supply)), residual, supply.collected.units
            )
        )
    return [*of_products, *of_donations]


def _donations_of(schedule: Schedule) -> Donors | None:
    return schedule.sourcing.separation.donations if schedule.sourcing.separation else None


def _collection_orders(data: ProductData, donors: Ints, is_firm: Flags) -> Iterator[Order]:
    """Both are [route, day]. Donors whom only a firm order on a later link calls for must still be booked."""
    notice, is_in_diary = data.routes.notice, ~np.isnan(booked_donors(data))
    for day, route in np.argwhere(donors.T * ~data.is_production).tolist():
        order = data.collection(data.problem.date + dt.timedelta(day), route, donors.item(route, day))
        if is_firm[route, day] and (is_in_diary[route, day] or not notice[route]):
            order = order._replace(reason=Reason.FIRM)
        is_placed = not day or (day == notice[route] and not is_in_diary[route, day])
        yield order if is_placed else order._replace(status=OrderStatus.OUTLOOK)
