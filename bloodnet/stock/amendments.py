"""What a person changed in a morning's orders after they were made: who, when, what, why, and the cost."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import NamedTuple


class Action(StrEnum):
    SEND = auto()
    CANCEL = auto()
    KEEP = auto()  # the van is packed or gone
    REOPEN = auto()  # the link's earlier amendments no longer hold
    BOOK = auto()  # any of those, done to the booking that is placed today. If reopened, nothing is `fixed`


class Request(NamedTuple):
    """One thing that a person asks of one link."""

    action: Action
    link: str
    blood_group: str = ""  # to send. "" is the total
    units: int = 0
    date: dt.date | None = None  # of the booking that is meant. None is what sets out today

    def __str__(self) -> str:
        load = f"={self.blood_group}{':' * bool(self.blood_group)}{self.units}"
        return (
            f"{self.action} {self.link}"
            + f"@{self.date}" * bool(self.date)
            + load * (self.action is Action.SEND)
        )


class FixedUnits(NamedTuple):
    """Exactly so many of this morning's units take a link."""

    blood_group: str  # "" is the total
    units: int
    is_asked: bool = True  # False where it was fixed before, or follows from what was asked


class KeptBags(NamedTuple):
    """A row of the pick list of a van that is packed or gone."""

    route: tuple[str, ...]
    sender: str
    to: str
    blood_group: str  # as on the label
    expiry: dt.date
    reason: str
    units: int
    unit_id: str
    product_code: str
    arrives_from: str


class AmendedLink(NamedTuple):
    """One link after an amendment. Unless it is reopened, this replaces its firm orders for the day.

    A van that is kept has its `bags`. Donors who are kept are `fixed`, like all that is sent or cancelled.
    """

    link: str
    action: Action
    fixed: tuple[FixedUnits, ...] = ()
    bags: tuple[KeptBags, ...] = ()


class ChangedLine(NamedTuple):
    """One group on one van, a collection, or the most to make. On a van, only the bags may differ."""

    link: str  # a `route_name`
    sender: str
    to: str
    blood_group: str
    was: int
    now: int
    booked_for: str = ""  # the date of a booking that is placed today


class AmendmentCost(NamedTuple):
    """What an amendment was expected to add. Below 0, it is what it took away."""

    added_spending: float  # really paid: for today's vans, urgent deliveries, and the supply plan's donors
    added_shortage: float  # units, until each hospital's next van; and later, if collections change
    added_expiry: float  # units
    added_penalties: float  # for shortage and substitutes. Nobody pays these


@dataclass(frozen=True)
class Amendment:
    """What one `amend` did to one product."""

    amends: int  # the run that it changed
    who: str
    amended_at: str  # UTC
    what: str  # as in "cancel van Ash; send van Birch=O-:4"
    why: str
    links: tuple[AmendedLink, ...]
    cost: AmendmentCost
    is_carried: bool = False  # an earlier run of this morning made it, and it still holds
    changed_lines: tuple[ChangedLine, ...] = ()
    replanned_at: str | None = None  # UTC. The whole morning was planned again after it, last at this time
    missed_products: tuple[str, ...] = ()  # it was meant for these too, but they had no orders yet


def amended_links(amendments: Iterable[Amendment]) -> dict[str, tuple[AmendedLink, Amendment]]:
    """By link, the last word on its load today, with the amendment that said it. A reopened link has none."""
    said = ((each, by) for by in amendments for each in by.links if each.action is not Action.BOOK)
    last = {each.link: (each, by) for each, by in said}
    return {link: said for link, said in last.items() if said[0].action is not Action.REOPEN}


def amended_bookings(amendments: Iterable[Amendment]) -> dict[str, tuple[int, Amendment]]:
    """By link, the donors whom a person last said to book today, with the amendment that said it."""
    last = {each.link: (each, by) for by in amendments for each in by.links if each.action is Action.BOOK}
    return {link: (each.fixed[0].units, by) for link, (each, by) in last.items() if each.fixed}
