"""The firm orders that bear on this morning: how far its orders meet each one, and why no further."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bloodnet.findings import Code, Finding, Severity, counted, first_few, quoted
from bloodnet.model.arrays import Flags, Ints
from bloodnet.stock.amendments import Action, amended_links
from bloodnet.stock.movements import OrderArrays
from bloodnet.stock.orders import Order, OrderStatus
from bloodnet.stock.paths import NONE, scheduled_capacity
from bloodnet.stock.product_data import ProductData


class DueOrder(NamedTuple):
    """A firm order that today's orders could add to."""

    link: int
    day: int  # on which the units enter the link
    group: int  # NONE is the total
    life: int  # NONE is any
    units: int
    is_exact: bool  # False where a later morning's orders can still make it up
    orders: Ints  # those that count towards it
    sent: int

    @property
    def is_unmet(self) -> bool:
        return self.sent > self.units or (self.is_exact and self.sent < self.units)


def due_orders(data: ProductData, moves: OrderArrays) -> list[DueOrder]:
    paths, kept, due = moves.paths, _kept_lots(data), []
    entering: dict[tuple[int, int], list[int]] = defaultdict(list)
    for order, link, day in np.column_stack([paths.leg_path, paths.leg_link, paths.leg_day]).tolist():
        entering[link, day].append(order)
    soonest = soonest_entry(data)

    def add(link: int, day: int, group: int, life: int, units: int, orders: Ints) -> None:
        sent = int(moves.units[orders].sum())
        due.append(DueOrder(link, day, group, life, units, bool(day == soonest[link]), orders, sent))

    last_day = max(paths.leg_day.max(initial=0), soonest.max(initial=0))
    for row, column, day in np.argwhere(~np.isnan(data.firm.units[..., : last_day + 1])).tolist():
        link, group = data.firm.link.item(row), column if column < data.shape[1] else NONE
        orders = np.array(entering[link, day], int)
        if not (day == 0 and link in kept):
            of_group = orders if group == NONE else orders[moves.group[orders] == group]
            add(link, day, group, NONE, int(data.firm.units[row, column, day]), of_group)
    # A van that has left takes no other units in place of those that are missing.
    for link, lots in kept.items():
        others = np.array(entering[link, 0], int)
        for group, life, units in lots:
            is_lot = (moves.group[others] == group) & (moves.life[others] == life)
            add(link, 0, group, life, units, others[is_lot])
            others = others[~is_lot]
        add(link, 0, NONE, NONE, 0, others)
    return due


def soonest_entry(data: ProductData) -> Ints:
    """[link]: the first day on which units that set out today could enter it. 0 if none ever could."""
    soonest = np.full(len(data.network.links.id), np.inf)
    for paths in (data.routes, data.lanes):
        np.minimum.at(soonest, paths.leg_link, paths.leg_day)
    return np.where(np.isinf(soonest), 0, soonest).astype(int)


def _kept_lots(data: ProductData) -> dict[int, list[tuple[int, int, int]]]:
    """By link, the group, life and units of each lot on a van that is packed or gone."""
    problem, kept = data.problem, defaultdict(list)
    for name, (said, _) in amended_links(problem.amendments).items():
        for link in np.flatnonzero(data.network.links.id == name).tolist():
            for group, expiry, units, _ in said.fixed if said.action is Action.KEEP else ():
                if expiry and group in problem.groups:
                    kept[link].append((problem.groups.index(group), (expiry - problem.date).days + 1, units))
    return dict(kept)


def firm_findings(data: ProductData, orders: Sequence[Order]) -> Iterator[Finding]:
    """A warning for each firm order that is not met today, and one for those that cannot be on later days."""
    if not len(data.firm.link):
        return
    moves, links = (
        OrderArrays.of(data, [o for o in orders if o.status != OrderStatus.OUTLOOK]),
        data.network.links,
    )
    due = due_orders(data, moves)
    for each in (each for each in due if each.is_unmet):
        how_far = f"Only {each.sent:,} can go" if each.sent else "None can go"
        cause = shortfall_cause(data, moves, due, each)
        text = f"There is a firm order for {ordered(data, each)}. {how_far}, as {cause}."
        yield Finding(Code.FIRM_ORDER_UNMET, links.id[each.link], text, Severity.ACT_TODAY)

    days = data.problem.horizon
    capacity = scheduled_capacity(data.problem, 0, days)[data.firm.link]
    is_over = np.nanmax(np.nan_to_num(data.firm.units[..., :days]), axis=1) > capacity
    row, day = np.nonzero(is_over & (np.arange(days) > soonest_entry(data)[data.firm.link, None]))
    if len(row):
        named = (
            f"{quoted(links.id[data.firm.link[at]])} {_limit(capacity[at, when])} on {_date(data, when)}"
            for when, at in sorted(zip(day.tolist(), row.tolist(), strict=True))
        )
        text = (
            f"Some later firm orders cannot be met in full: {first_few(named, len(row), '; ')}. "
            "Change the order, or open the link in the calendar."
        )
        yield Finding(Code.LATER_FIRM_ORDER_AT_RISK, "firm_orders", text)


def ordered(data: ProductData, due: DueOrder) -> str:
    """As in `9 units of A+ on "van 2" to Ash General`."""
    links, group = data.network.links, data.problem.groups[due.group] * (due.group != NONE)
    return (
        counted(due.units, "unit")
        + f" of {group}" * bool(group)
        + f" that expire on {_date(data, due.life - 1)}" * (due.life != NONE)
        + f" on {quoted(links.id[due.link])} to {_name(data, links.head[due.link])}"
        + f" for {_date(data, due.day)}" * (due.day > 0)
    )


def shortfall_cause(data: ProductData, moves: OrderArrays, all_due: Sequence[DueOrder], due: DueOrder) -> str:
    """Why no more can be sent, for orders that `meet_firm_orders` gave."""
    links, load = data.network.links, moves.load(data.link_capacity.shape)
    own_capacity = scheduled_capacity(data.problem, due.day, 1)[due.link, 0]
    if own_capacity - load[due.link, due.day] < 1:
        return f"the link {_limit(own_capacity)} on {_date(data, due.day)}"
    routes, lanes = (
        paths.leg_path[(paths.leg_link == due.link) & (paths.leg_day == due.day)]
        for paths in (data.routes, data.lanes)
    )
    if not len(routes) + len(lanes):
        head = links.head[due.link]
        if head in data.network.demand_points.facility and not data.network.facilities.holds_stock[head]:
            return f"{_name(data, head)} holds no stock, and is served only on demand"
        return "no open route leads through that link to a shelf"
    room = data.link_capacity - load
    ways = [*map(data.routes.legs, routes), *map(data.lanes.legs, lanes)]
    if all(room[legs].min() < 1 for legs in ways):
        full = ways[0][0][room[ways[0]].argmin()]
        return f"{quoted(links.id[full])}, on the same route, is closed or has no more room"
    if not len(lanes):
        return "its donors are not called by that group"
    return _stock_cause(data, moves, all_due, due, lanes)


def _stock_cause(
    data: ProductData, moves: OrderArrays, all_due: Sequence[DueOrder], due: DueOrder, lanes: Ints
) -> str:
    senders, days = np.unique(data.lanes.source[lanes]), data.lanes.days[lanes].min()

    def suits(shelf: Ints, group: Ints, life: Ints) -> Flags:
        is_kind = ((due.group == NONE) | (group == due.group)) & ((due.life == NONE) | (life == due.life))
        return np.asarray(np.isin(shelf, senders) & is_kind & (life > days))

    stock, is_spoken_for = data.stock, np.zeros(len(moves.units), bool)
    there = stock.units[stock.is_on_hand & suits(stock.shelf, stock.group, stock.life)].sum()
    there += moves.units[moves.is_at_once & suits(moves.paths.target, moves.group, moves.life)].sum()
    for other in all_due:
        is_spoken_for[other.orders] = True
    is_spoken_for[due.orders] = False
    is_spoken_for &= suits(moves.paths.source, moves.group, moves.life) & (moves.units > 0)

    names = " and ".join(_name(data, facility) for facility in data.shelves.facility[senders])
    cause = f"{names} has {f'only {there:,.0f}' if there else 'none'} this morning"
    cause += " that would arrive in date" * bool(days)
    if is_spoken_for.any():
        vans = data.network.links.id[np.unique(moves.paths.first_link[is_spoken_for])]
        taken = moves.units[is_spoken_for].sum()
        cause += f", of which {taken:,} must go on {first_few(map(quoted, vans), len(vans))} (firm or kept)"
    return cause


def _limit(capacity: float) -> str:
    return f"takes at most {int(capacity):,}" if capacity >= 1 else "is closed"


def _name(data: ProductData, facility: int) -> str:
    facilities = data.network.facilities
    return str(facilities.name[facility] or facilities.id[facility])


def _date(data: ProductData, day: int) -> dt.date:
    return data.problem.date + dt.timedelta(day)
