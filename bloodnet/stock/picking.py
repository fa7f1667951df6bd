"""Which bags go on which van. Orders name a group and an expiry; a packer, and a recall, need the numbers."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from bloodnet.findings import Code, Finding, Severity, name_list, quoted
from bloodnet.stock.amendments import Action, amended_links
from bloodnet.stock.orders import OrderKind, Orders
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.tables import TABLE_COLUMNS, LinkEnds, is_on_route, plain_rows, route_name

Lot = tuple[str, str, dt.date]  # facility, blood group, expiry


class Bag(NamedTuple):
    """Its label, and how it came to the sender. Any of these may be ""."""

    unit_id: str
    product_code: str
    arrives_from: str  # the facility that sends it there this morning, if it is not on the shelf yet


@dataclass
class _Line:
    """The units of one lot on one van."""

    link: str
    lot: Lot
    to: str
    arrives_today: bool
    units: int
    bags: Counter[Bag] = field(default_factory=Counter)
    picked: int = 0  # the total of `bags`

    @property
    def onward_lot(self) -> Lot:
        return self.to, *self.lot[1:]

    @property
    def lacking(self) -> int:
        return self.units - self.picked

    def take(self, bag: Bag, most: int, at_hand: dict[Lot, Counter[Bag]]) -> None:
        if units := min(most, self.lacking, at_hand[self.lot][bag]):
            at_hand[self.lot][bag] -= units
            self.bags[bag] += units
            self.picked += units
            if self.arrives_today:
                at_hand[self.onward_lot][bag._replace(arrives_from=self.lot[0])] += units


def pick_bags(problem: ProductProblem, orders: Orders, earlier: pd.DataFrame | None = None) -> pd.DataFrame:
    """The table `bags` for one product's shipments. `earlier` is that of the same morning's last run.

    A line keeps the bags that it had. It takes any others from the sender's own shelf, in order of number,
    and only then from what reaches the sender this morning.
    """
    ends = LinkEnds(problem)
    lines, at_hand, had = _lines(problem, orders, ends), _bags_on_hand(problem), _earlier_bags(earlier)
    by_lot: dict[Lot, list[_Line]] = {lot: [] for lot in _senders_first(lines)}
    for line in lines:
        by_lot[line.lot].append(line)
    # Where units go round in a circle, a sender has more to give when its turn comes again.
    lacking = -1
    while lacking != (lacking := sum(line.lacking for line in lines)):
        for lot, own in by_lot.items():
            for line in own:
                for bag, units in had[line.link, lot].items():
                    line.take(bag, units - line.bags[bag], at_hand)
            _fill(own, at_hand)

    # What is still lacking comes from today's collection, and has no numbers yet.
    collections = [order.route for order in orders.to_carry_out(OrderKind.COLLECTION)]
    origins = {ends.head[route[-1]]: ends.tail[route[0]] for route in collections if not ends.days(route)}
    rows = []
    for line in lines:
        line.bags[Bag("", "", origins.get(line.lot[0], ""))] += line.lacking
        for bag in sorted(+line.bags, key=lambda bag: (bag.arrives_from, not bag.unit_id, bag)):
            (sender, group, expiry), label = line.lot, (text or None for text in bag)
            rows.append((line.link, sender, line.to, group or None, expiry, line.bags[bag], *label))
    return pd.DataFrame(rows, columns=list(TABLE_COLUMNS["bags"]), dtype=object).astype({"units": int})


def kept_bags_lost(problem: ProductProblem, earlier: pd.DataFrame, bags: pd.DataFrame) -> Iterator[Finding]:
    """A warning for each van that is packed or gone, and yet no longer lists a bag that it had."""
    for link, (said, _) in amended_links(problem.amendments).items():
        if said.action is Action.KEEP:
            had, has = (
                {
                    number
                    for name, number in plain_rows(table[["link", "unit_id"]])
                    if number and is_on_route(link, name)
                }
                for table in (earlier, bags)
            )
            if lost := sorted(had - has):
                text = (
                    f"{quoted(link)} is packed or gone with {name_list(lost)}, which the stock no longer has "
                    "as fit to send. The store must find out why. If a bag is recalled, it must stop the van "
                    "or telephone the hospital."
                )
                yield Finding(Code.KEPT_VAN_LOST_BAGS, link, text, Severity.ACT_TODAY)


def _fill(lines: list[_Line], at_hand: dict[Lot, Counter[Bag]]) -> None:
    """Give one lot's lines its free bags, in order."""
    free = at_hand[lines[0].lot]
    left = list(+free)[::-1]
    for line in lines:
        while line.lacking and left:
            line.take(left[-1], line.lacking, at_hand)
            if not free[left[-1]]:
                left.pop()


def _lines(problem: ProductProblem, orders: Orders, ends: LinkEnds) -> list[_Line]:
    """In the order of the pick lists, so that each van's numbers follow one another."""
    lines: dict[tuple[str, Lot], _Line] = {}
    for order in orders.to_carry_out(OrderKind.SHIPMENT):
        link, to = route_name(order.route), ends.head[order.route[-1]]
        lot = ends.tail[order.route[0]], order.blood_group, order.last_day
        line = lines.setdefault((link, lot), _Line(link, lot, to, ends.days(order.route) == 0, 0))
        line.units += order.units
    facilities = problem.network.facilities
    names = dict(zip(facilities.id.tolist(), facilities.name.tolist(), strict=True))
    return sorted(lines.values(), key=lambda line: (names[line.to] or line.to, line.link))


def _senders_first(lines: list[_Line]) -> list[Lot]:
    """The lots that are sent, each after those that bring it more this morning."""
    depth = {line.lot: 0 for line in lines}
    feeding = [line for line in lines if line.arrives_today and line.onward_lot in depth]
    for _ in feeding:
        if not (late := [line for line in feeding if depth[line.onward_lot] <= depth[line.lot]]):
            break
        depth |= {line.onward_lot: depth[line.lot] + 1 for line in late}
    return sorted(depth, key=depth.__getitem__)


def _bags_on_hand(problem: ProductProblem) -> dict[Lot, Counter[Bag]]:
    """Each lot's, in order of number. Units with no number come last."""
    stock = problem.stock[problem.stock["available"] <= pd.Timestamp(problem.date)]
    stock = stock.assign(expiry=stock["expiry"].dt.date, unnumbered=stock["unit_id"] == "")
    stock = stock.sort_values(["unnumbered", "unit_id", "product_code"])
    on_hand: dict[Lot, Counter[Bag]] = defaultdict(Counter)
    columns = ["facility", "blood_group", "expiry", "unit_id", "product_code", "units"]
    for facility, group, expiry, number, code, units in stock[columns].to_numpy():
        on_hand[facility, group, expiry][Bag(number, code, "")] += int(units)
    return on_hand


def _earlier_bags(earlier: pd.DataFrame | None) -> dict[tuple[str, Lot], Counter[Bag]]:
    """By link and lot. If a line shrinks, it first keeps the bags that the next van was to take on."""
    had: dict[tuple[str, Lot], Counter[Bag]] = defaultdict(Counter)
    rows = [] if earlier is None else plain_rows(earlier)
    passed_on = {(source, number, code) for *_, number, code, source in rows if source}
    for link, sender, _, group, expiry, units, *label in sorted(
        rows, key=lambda row: (row[1], *row[-3:-1]) not in passed_on
    ):
        had[link, (sender, group, expiry)][Bag(*label)] += units
    return had
