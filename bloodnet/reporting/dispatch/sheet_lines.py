"""What the morning sheet lists: each van with its products, their bags and reasons, and the collections."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.stock.amendments import Action, amended_links
from bloodnet.stock.orders import Reason
from bloodnet.stock.run import Dispatch
from bloodnet.stock.tables import plain_rows


class Bag(NamedTuple):
    """A row of `Dispatch.bags`. A text that it lacks is ""."""

    group: str
    expiry: dt.date
    units: int
    unit_id: str
    product_code: str
    arrives_from: str

    @property
    def number(self) -> str:
        """A row of the stock file may give one number to several units."""
        return self.unit_id + f" ×{self.units}" * (self.units > 1)


class Shelf(NamedTuple):
    holds: int
    uses: float  # in a day
    will_hold: int


class ProductOrders:
    """One product's dispatch, with what its vans look up in it."""

    def __init__(self, run: Dispatch) -> None:
        self.run, self.figures = run, DispatchFigures.of(run)
        self.problem, self.names = self.figures.problem, self.figures.labels.names
        self.amended = amended_links(run.amendments)
        self.has_numbers = bool((self.problem.stock["unit_id"] != "").any())
        self.hospitals = set(self.problem.hospitals)

    @cached_property
    def shelves(self) -> dict[str, dict[str, Shelf]]:
        """By facility and group."""
        shelves: dict[str, dict[str, Shelf]] = defaultdict(dict)
        rows = self.figures.shelves[["facility", "blood_group", "on_hand", "daily_demand", "after"]]
        for facility, group, holds, uses, will_hold in plain_rows(rows):
            shelves[facility][group] = Shelf(int(holds), uses or 0.0, int(will_hold))
        return dict(shelves)

    def action_on(self, route: Iterable[str]) -> Action | None:
        """What an amendment last did to any of these links."""
        return next((self.amended[link][0].action for link in route if link in self.amended), None)

    def why_firm(self, route: Iterable[str], label: str) -> str:
        """The user's own words for today's firm orders of this group, and of the total, on these links."""
        said = self.figures.firm_reasons.of(route, [self.problem.group_of(label)])
        return "; ".join(words.text for words in said)


@dataclass
class Load:
    """One product on one van."""

    orders: ProductOrders
    route: Sequence[str]  # its links
    arrives: dt.date
    # By label and expiry, the units for each `Reason`. It is "" in a run that gave none.
    reasons: dict[tuple[str, dt.date], Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    bags: list[Bag] = field(default_factory=list)  # in the region's order of groups, first to expire first

    @property
    def product(self) -> str:
        return self.orders.run.product

    @property
    def units(self) -> int:
        return sum(bag.units for bag in self.bags)

    @property
    def action(self) -> Action | None:
        return self.orders.action_on(self.route)


class VanKey(NamedTuple):
    """Products may have links of their own, and so may use one id for different ends."""

    sender: str
    to: str
    link: str

    @property
    def route(self) -> list[str]:
        return list(dict.fromkeys([self.link, *self.link.split("; ")]))  # an id may have "; " in it


@dataclass
class Van:
    """What goes from one shelf to another by one route. On a round, it is one drop."""

    key: VanKey
    from_name: str
    to_name: str
    is_transfer: bool
    tier: int  # of the sender
    round: str  # "" is none
    loads: list[Load] = field(default_factory=list)
    is_awaited: bool = False  # some of its bags go on in other vans this morning

    @property
    def title(self) -> str:
        """It has no number, which would change under the packers' hands when another van is cancelled."""
        return f"{'Transfer' if self.is_transfer else 'Van'}: {self.from_name} to {self.to_name}"

    @property
    def rank(self) -> tuple[bool, int, str, str, str, str]:
        """Deliveries come before transfers, and a store's vans before those of the hubs that it feeds."""
        return self.is_transfer, self.tier, self.from_name, self.round, self.to_name, self.key.link

    def products_with(self, action: Action) -> list[str]:
        return [load.product for load in self.loads if load.action is action]


def vans_of(products: Sequence[ProductOrders]) -> list[Van]:
    """Deliveries and transfers, in the order of the sheet."""
    vans: dict[VanKey, Van] = {}
    for orders in products:
        loads: dict[str, Load] = {}
        for line in orders.figures.shipments.fillna({"label": "", "reason": ""}).to_dict("records"):
            key = VanKey(line["from"], line["to"], line["link"])
            if key not in vans:
                tier = orders.figures.tiers[key.sender]
                vans[key] = Van(
                    key, line["from_name"], line["to_name"], line["is_transfer"], tier, line["round"]
                )
            if key.link not in loads:
                loads[key.link] = Load(orders, key.route, line["arrives"])
                vans[key].loads.append(loads[key.link])
            loads[key.link].reasons[line["label"], line["expiry"]][line["reason"]] += line["units"]
        for link, _, _, *bag in plain_rows(orders.run.bags):
            loads[link].bags.append(Bag(*bag))
        ranks = {group: rank for rank, group in enumerate(orders.problem.groups)}
        for load in loads.values():
            load.bags.sort(key=lambda bag: (ranks[orders.problem.group_of(bag.group)], bag.group, bag.expiry))
    awaited = {
        (bag.arrives_from, key.sender) for key, van in vans.items() for load in van.loads for bag in load.bags
    }
    for key, van in vans.items():
        van.is_awaited = (key.sender, key.to) in awaited
    return sorted(vans.values(), key=lambda van: van.rank)


def units_by_product(units: Iterable[tuple[str, int]]) -> str:
    totals: Counter[str] = Counter()
    for product, count in units:
        totals[product] += count
    return ", ".join(f"{product} {count:,}" for product, count in totals.items())


def collection_lines(products: Sequence[ProductOrders]) -> pd.DataFrame:
    """`collections_today` with `run`, `product`, `who`, `round` and `onward_route` from the site.

    A firm one has the `reason` "firm", and the user's `firm_reason`. `amendment` is what one did to it.
    """
    tables = []
    for orders in products:
        run, figures = orders.run, orders.figures
        leads_to, rows = figures.link_ends.head, figures.collections_today.fillna({"blood_group": ""})
        onward = [
            " → ".join(figures.labels.names[leads_to[link]] for link in route[1:]) for route in rows["route"]
        ]
        lines, is_firm = rows.to_dict("records"), rows["status"] == Reason.FIRM
        added: dict[str, Any] = {
            "who": list(map(_who_acts, lines)),
            "reason": rows["status"].where(is_firm, ""),
            "firm_reason": [
                orders.why_firm(line["route"], line["blood_group"]) if firm else ""
                for line, firm in zip(lines, is_firm, strict=True)
            ],
            "round": list(map(figures.tariff.round, rows["route"])),
            "amendment": [str(orders.action_on(route) or "") for route in rows["route"]],
        }
        tables.append(rows.assign(run=run.run_id, product=run.product, onward_route=onward, **added))
    return pd.concat(tables, ignore_index=True).sort_values(["is_import", "site_name"], kind="stable")


def _who_acts(line: Mapping[Any, Any]) -> str:
    """Where an origin may be either, both are said, so that somebody places the order."""
    site, origin = line["site_name"], line["origin_name"]
    if line["is_import"]:
        return f"{site} orders from {origin}" + ", or collects if those are its donors" * (
            not line["is_sure"]
        )
    return f"{site} collects" + f", or orders from {origin} if that is a supplier" * (not line["is_sure"])
