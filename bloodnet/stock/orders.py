"""Orders: what a policy, or a person, decides. What follows from them is in projection.py."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from bloodnet.findings import Finding


class OrderKind(StrEnum):
    COLLECTION = "collection"  # from an origin to the first shelf, or to the laboratory that separates it
    PRODUCTION = "production"  # made at a laboratory, and sent from there to the first shelf
    SHIPMENT = "shipment"  # from one shelf to another


class OrderStatus(StrEnum):
    ORDER = "order"  # to be placed today. A collection's date is then its link's notice ahead
    OUTLOOK = "outlook"  # expected for a later day, and likely to change


class Reason(StrEnum):
    """Why a shipment is made. `planner/reasons.py` says how each is found."""

    COVER = "cover"  # patients of this group may need it before the next van
    MINIMUM = "minimum"  # it keeps up a minimum stock
    FIRM = "firm"  # a person ordered it
    SUBSTITUTE = "substitute"  # it stands in for other groups
    RESCUE = "rescue"  # it is old, and is likelier to be used there
    REBALANCE = "rebalance"  # it evens out the stores


class Order(NamedTuple):
    """So many units of one product, to set out along one route on one day."""

    kind: OrderKind
    product: str
    date: dt.date
    route: tuple[str, ...]  # link ids
    blood_group: str  # "" for the donors' mix, for any group that is made, or where the region has no groups
    units: int  # of a collection, the donors who are booked; of production, the most to make
    expiry: dt.date | None = None  # of a shipment's units, or as expected for those that are made
    status: OrderStatus = OrderStatus.ORDER
    reason: str = ""  # a `Reason`, if its policy gives one
    expected_units: float = 0.0  # of production: how many will be made, as the day's donors are not yet known

    @property
    def emptied(self) -> "Order":
        """With no units and no reason, so that it equals any order of the same lot on the same route."""
        return self._replace(units=0, reason="")

    @property
    def last_day(self) -> dt.date:
        """A shipment's expiry."""
        assert self.expiry, "a collection has no expiry"
        return self.expiry


@dataclass(frozen=True)
class Orders:
    """One morning's orders, for every product."""

    lines: tuple[Order, ...] = ()
    # By product: the trouble that the policy foresees and cannot prevent.
    findings: Mapping[str, tuple[Finding, ...]] = field(default_factory=dict)
    # By product and facility: when the first van that sets out after today is expected there, or None if none
    # is. A facility that is left out gets one whenever its usual link is open.
    next_vans: Mapping[str, Mapping[str, dt.date | None]] = field(default_factory=dict)

    def of_product(self, product: str) -> "Orders":
        return Orders(
            tuple(order for order in self.lines if order.product == product),
            {product: self.findings.get(product, ())},
            {product: self.next_vans.get(product, {})},
        )

    def of_kind(self, kind: OrderKind) -> list[Order]:
        """With the outlook."""
        return [order for order in self.lines if order.kind == kind]

    def setting_out(self, date: dt.date, kind: OrderKind) -> list[Order]:
        return [order for order in self.of_kind(kind) if order.date == date]

    def bookings(self, today: dt.date) -> list[Order]:
        """The collections that are ordered today for a later day."""
        collections = self.of_kind(OrderKind.COLLECTION)
        return [order for order in collections if order.status == OrderStatus.ORDER and order.date > today]
