"""Which bags go on which van. Orders name a group and an expiry; a packer, and a recall, need the numbers."""

import datetime as dt
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from bloodnet.stock.amendments import KeptBags, amended_links
from bloodnet.stock.orders import OrderKind, Orders
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.tables import TABLE_COLUMNS, LinkEnds, plain_rows, route_name

Lot = tuple[str, str, dt.date]  # facility, group of the plan, expiry


class Bag(NamedTuple):
    """Its label, and how it came to the sender. Any of these may be ""."""

    unit_id: str
    product_code: str
    arrives_from: str  # the facility that sends it there this morning, if it is not on the shelf yet
    label: str  # its blood group, with any RhD that the plan ignores


_Claims = dict[tuple[str, Lot], Counter[Bag]]  # by link and lot, the bags that a line is to have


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

    def reclaim(self, bags: Counter[Bag], at_hand: dict[Lot, Counter[Bag]]) -> None:
        for bag, units in bags.items():
            self.take(bag, max(units - self.bags[bag], 0), at_hand)


def pick_bags(problem: ProductProblem, orders: Orders, earlier: pd.DataFrame | None = None) -> pd.DataFrame:
    """The table `bags` for one product's shipments. `earlier` is that of the same morning's last run.

    A kept van has its own bags, and any other line keeps those that it had. It takes any others from the
    sender's own shelf, in order of number, and only then from what reaches the sender this morning.
    """
    ends = LinkEnds(problem)
    lines, at_hand, had = (
        _lines(problem, orders, ends),
        bags_on_hand(problem),
        _earlier_bags(problem, earlier),
    )
    kept, fresh = _kept_claims(problem), problem.date + dt.timedelta(problem.product.shelf_life)
    for order in orders.setting_out(problem.date, OrderKind.COLLECTION):
        if not ends.days(order.route):  # it has no numbers yet
            lot = ends.head[order.route[-1]], order.blood_group or _only_group(problem), fresh
            at_hand[lot][Bag("", "", ends.tail[order.route[0]], lot[1])] += order.units
    by_lot: dict[Lot, list[_Line]] = {lot: [] for lot in _senders_first(lines)}
    for line in lines:
        by_lot[line.lot].append(line)
    # Where units go round in a circle, a sender has more to give when its turn comes again.
    lacked, lacking = -1, sum(line.lacking for line in lines)
    while lacking != lacked:
        for lot, own in by_lot.items():
            for claims in (kept, had):
                for line in own:
                    line.reclaim(claims[line.link, lot], at_hand)
            _fill(own, at_hand)
        lacked, lacking = lacking, sum(line.lacking for line in lines)

    rows = []
    for line in lines:
        for bag in sorted(+line.bags, key=lambda bag: (bag.arrives_from, not bag.unit_id, bag)):
            (sender, _, expiry), (*texts, label) = line.lot, (text or None for text in bag)
            rows.append((line.link, sender, line.to, label, expiry, line.bags[bag], *texts))
    return pd.DataFrame(rows, columns=list(TABLE_COLUMNS["bags"]), dtype=object).astype({"units": int})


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
    for order in orders.of_kind(OrderKind.SHIPMENT):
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


def bags_on_hand(problem: ProductProblem) -> dict[Lot, Counter[Bag]]:
    """Each lot's, in order of number. Units with no number come last."""
    stock = problem.stock[problem.stock["available"] <= pd.Timestamp(problem.date)]
    stock = stock.assign(expiry=stock["expiry"].dt.date, unnumbered=stock["unit_id"] == "")
    stock = stock.sort_values(["unnumbered", "unit_id", "product_code"])
    on_hand: dict[Lot, Counter[Bag]] = defaultdict(Counter)
    only_group = _only_group(problem)
    columns = ["facility", "blood_group", "expiry", "unit_id", "product_code", "units"]
    for facility, written, expiry, number, code, units in stock[columns].to_numpy():
        label = written or only_group
        on_hand[facility, problem.group_of(label), expiry][Bag(number, code, "", label)] += int(units)
    return on_hand


def _only_group(problem: ProductProblem) -> str:
    """Where all donors are of one group, so are the units that name none."""
    return "".join(problem.blood_groups["blood_group"][problem.donor_share == 1])


def bag_of(kept: KeptBags) -> Bag:
    return Bag(kept.unit_id, kept.product_code, kept.arrives_from, kept.blood_group)


def _kept_claims(problem: ProductProblem) -> _Claims:
    claims: _Claims = defaultdict(Counter)
    for said, _ in amended_links(problem.amendments).values():
        for each in said.bags:
            lot = each.sender, problem.group_of(each.blood_group), each.expiry
            claims[route_name(each.route), lot][bag_of(each)] = each.units
    return claims


def _earlier_bags(problem: ProductProblem, earlier: pd.DataFrame | None) -> _Claims:
    """If a line shrinks, it first keeps the bags that the next van was to take on."""
    claims: _Claims = defaultdict(Counter)
    rows = [] if earlier is None else plain_rows(earlier)
    passed_on = {(source, number, code) for *_, number, code, source in rows if source}
    for are_passed_on in (True, False):
        for link, sender, _, label, expiry, units, number, code, source in rows:
            if ((sender, number, code) in passed_on) == are_passed_on:
                lot = sender, problem.group_of(label), expiry
                claims[link, lot][Bag(number, code, source, label)] += units
    return claims
