"""The firm orders that bear on this morning: how far its orders meet each one, and why no further."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bloodnet.findings import Code, Finding, Severity, counted, first_few, name_list, quoted
from bloodnet.model.arrays import Flags, Ints
from bloodnet.stock.amendments import amended_links
from bloodnet.stock.diary import diary_on, has_donors_today
from bloodnet.stock.firm_orders import firm_orders
from bloodnet.stock.movements import OrderArrays
from bloodnet.stock.orders import Order
from bloodnet.stock.paths import NONE, scheduled_capacity
from bloodnet.stock.product_data import ProductData


class DueOrder(NamedTuple):
    """A firm order that today's orders could add to."""

    link: int
    day: int  # on which the units enter the link
    group: int  # NONE is the total
    units: int
    is_exact: bool  # False where a later morning's orders can still make it up
    orders: Ints  # those that count towards it
    sent: int

    @property
    def is_short(self) -> bool:
        return self.is_exact and self.sent < self.units

    @property
    def is_unmet(self) -> bool:
        return self.is_short or self.sent > self.units


def due_orders(data: ProductData, moves: OrderArrays) -> list[DueOrder]:
    paths, soonest, due = moves.paths, soonest_entry(data), []
    entering: dict[tuple[int, int], list[int]] = defaultdict(list)
    for order, link, day in np.column_stack([paths.leg_path, paths.leg_link, paths.leg_day]).tolist():
        entering[link, day].append(order)
    last_day = max(paths.leg_day.max(initial=0), soonest.max(initial=0))
    for row, column, day in np.argwhere(~np.isnan(data.firm.units[..., : last_day + 1])).tolist():
        link, group = data.firm.link.item(row), column if column < data.shape[1] else NONE
        orders = np.array(entering[link, day], int)
        orders = orders if group == NONE else orders[moves.group[orders] == group]
        units, sent = int(data.firm.units[row, column, day]), int(moves.units[orders].sum())
        due.append(DueOrder(link, day, group, units, bool(day == soonest[link]), orders, sent))
    return due


def fixed_orders(moves: OrderArrays, all_due: Sequence[DueOrder]) -> Flags:
    """[order]: it counts towards a firm order or an amendment."""
    is_fixed = np.zeros(len(moves.units), bool)
    for due in all_due:
        is_fixed[due.orders] = True
    return is_fixed


def soonest_entry(data: ProductData) -> Ints:
    """[link]: the first day on which units that set out today could enter it. 0 if none ever could."""
    soonest = np.full(len(data.network.links.id), np.inf)
    for paths in (data.routes, data.lanes):
        np.minimum.at(soonest, paths.leg_link, paths.leg_day)
    return np.where(np.isinf(soonest), 0, soonest).astype(int)


def firm_findings(data: ProductData, orders: Sequence[Order]) -> Iterator[Finding]:
    """A warning for each firm order that is not met today, and one for those that cannot be on later days."""
    if not len(data.firm.link):
        return
    today, links = [order for order in orders if order.date == data.problem.date], data.network.links
    moves = OrderArrays.of(data, today)
    due = due_orders(data, moves)
    for each in due:
        expected = round(moves.expected[each.orders].sum())
        if not each.is_exact or expected >= each.units:
            continue
        cause = shortfall_cause(data, moves, due, each)
        if links.notice[each.link]:
            how_far = f"Only {expected:,} can give" if expected else "None can give"
            text = (
                f"The diary has {ordered(data, each)}. {how_far}, as {cause}. "
                "Tell the session, or correct the diary."
            )
        else:
            about = "about " * bool(moves.is_made[each.orders].any())
            how_far = f"Only {about}{expected:,} can go" if expected else "None can go"
            text = f"There is a firm order for {ordered(data, each)}. {how_far}, as {cause}."
        yield Finding(Code.FIRM_ORDER_UNMET, links.id[each.link], text, Severity.ACT_TODAY)
    yield from _unbooked_findings(data, moves)
    yield from _later_findings(data)


def _unbooked_findings(data: ProductData, moves: OrderArrays) -> Iterator[Finding]:
    """A session may be amended above its diary, but someone must then find the donors."""
    links = data.network.links
    is_amended = np.isin(links.id, list(amended_links(data.problem.amendments)))
    for link in np.flatnonzero(is_amended & (links.notice > 0)).tolist():
        donors = int(moves.units[moves.paths.first_link == link].sum())
        if donors > (booked := int(np.nan_to_num(diary_on(data.problem, link, 0)))):
            text = (
                f"An amendment counts on {counted(donors, 'donor')} on {quoted(links.id[link])} today, but "
                f"the diary has {booked or 'none'}. So {donors - booked:,} were not booked, though the plan "
                "now expects them. Call them, or amend it back."
            )
            yield Finding(Code.DONORS_NOT_BOOKED, links.id[link], text, Severity.ACT_TODAY)


def _later_findings(data: ProductData) -> Iterator[Finding]:
    links, routes = data.network.links, data.routes
    days = data.problem.horizon + int(links.notice.max(initial=0))
    firm = firm_orders(data.problem, 0, days)
    wanted = np.nan_to_num(firm.units).max(axis=1)
    by_link = scheduled_capacity(data.problem, 0, days + int(routes.days.max(initial=0)))
    # Donors who are booked need a way onward too, which a closed laboratory takes from them.
    onward = np.zeros((len(links.id), days))
    np.add.at(onward, routes.first_link, routes.capacity(by_link, days))
    own, onward = by_link[firm.link, :days], np.where(links.notice[:, None] > 0, onward, np.inf)[firm.link]
    is_later = np.arange(days) > soonest_entry(data)[firm.link, None]
    day, row = np.nonzero(((wanted > np.minimum(own, onward)) & is_later).T)

    def described(at: int, when: int) -> str:
        link, date = firm.link[at], _date(data, when)
        name = "the way on from " * bool(onward[at, when] < own[at, when]) + quoted(links.id[link])
        booked = f", with {counted(int(wanted[at, when]), 'donor')} booked" * bool(links.notice[link])
        return f"{name} {_limit(min(own[at, when], onward[at, when]))} on {date}{booked}"

    if len(row):
        named = first_few(map(described, row.tolist(), day.tolist()), len(row), "; ")
        text = (
            f"Some later firm orders cannot be met in full: {named}. "
            "Change the order, or open the link in the calendar."
        )
        yield Finding(Code.LATER_FIRM_ORDER_AT_RISK, "firm_orders", text)


def ordered(data: ProductData, due: DueOrder) -> str:
    """As in `9 units of A+ on "van 2" to Ash General`."""
    links, group = data.network.links, data.problem.groups[due.group] * (due.group != NONE)
    return (
        counted(due.units, "donor" if links.notice[due.link] else "unit")
        + f" of {group}" * bool(group)
        + f" on {quoted(links.id[due.link])} to {_name(data, links.head[due.link])}"
        + f" for {_date(data, due.day)}" * (due.day > 0)
    )


def shortfall_cause(data: ProductData, moves: OrderArrays, all_due: Sequence[DueOrder], due: DueOrder) -> str:
    """Why no more can be sent, for orders that `meet_firm_orders` gave."""
    links, load = data.network.links, moves.load(data.link_capacity.shape)
    own_capacity = scheduled_capacity(data.problem, due.day, 1)[due.link, 0]
    # The most to make may fill a link, and still not be made.
    if own_capacity - load[due.link, due.day] < 1 and due.is_short:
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
    is_made = data.is_production[routes]
    if not (len(lanes) or is_made.any()) and due.group not in (NONE, *data.route_group[routes]):
        return "its donors are not called by that group"
    if len(lanes) and (lack := _lack_of_stock(data, moves, all_due, due, lanes)):
        return lack
    ways = [*map(data.routes.legs, routes), *map(data.lanes.legs, lanes)]
    room = scheduled_capacity(data.problem, 0, load.shape[1]) - load
    if due.is_short and all(room[legs].min() < 1 for legs in ways):
        full = ways[0][0][room[ways[0]].argmin()]
        return f"{quoted(links.id[full])}, on the same route, is closed or has no more room"
    if is_made.any():
        laboratory = _name(data, links.tail[data.routes.first_link[routes[is_made][0]]])
        return f"too few donations are expected at {laboratory} today"
    if not len(lanes) and not has_donors_today(data)[routes].any():
        return "its donors are booked ahead, and the diary has none for today"
    on_the_way = np.intersect1d(np.concatenate([legs[0] for legs in ways]), data.firm.link)
    if others := links.id[on_the_way[on_the_way != due.link]].tolist():
        return f"the load of {name_list(others)}, on the same route, is fixed too (firm or kept)"
    return "the rest of that link's load is fixed too, or its route's room is taken by other firm orders"


def _lack_of_stock(
    data: ProductData,
    moves: OrderArrays,
    all_due: Sequence[DueOrder],
    due: DueOrder,
    lanes: Ints,
) -> str:
    """The cause in words, if the senders have no suitable unit left that is free to go."""
    senders, days = np.unique(data.lanes.source[lanes]), data.lanes.days[lanes].min()
    named = [
        each.group for each in all_due if (each.link, each.day) == (due.link, due.day) and each.group != NONE
    ]
    groups = np.setdiff1d(np.arange(data.shape[1]), named) if due.group == NONE else due.group

    def suits(shelf: Ints, group: Ints, life: Ints) -> Flags:
        return np.asarray(np.isin(shelf, senders) & np.isin(group, groups) & (life > days))

    stock, leaves = data.stock, suits(moves.paths.source, moves.group, moves.life) & (moves.units > 0)
    there = stock.units[stock.is_on_hand & suits(stock.shelf, stock.group, stock.life)].sum()
    brought = moves.units[moves.is_at_once & suits(moves.paths.target, moves.group, moves.life)].sum()
    there += brought
    if there > moves.units[leaves].sum():
        return ""
    names = " and ".join(_name(data, facility) for facility in data.shelves.facility[senders])
    cause = f"{names} has {f'only {there:,.0f}' if there else 'none'}"
    cause += " of the groups that are not fixed" * (due.group == NONE and bool(named)) + " this morning"
    cause += " that would arrive in date" * bool(days)
    cause += f" (counting {brought:,} that can be brought there)" * bool(brought)
    leaves[due.orders] = False
    if leaves.any():
        vans = data.network.links.id[np.unique(moves.paths.first_link[leaves])].tolist()
        cause += f", of which {moves.units[leaves].sum():,} must go on {name_list(vans)} (firm or kept)"
    return cause


def _limit(capacity: float) -> str:
    return f"takes at most {int(capacity):,}" if capacity >= 1 else "is closed"


def _name(data: ProductData, facility: int) -> str:
    facilities = data.network.facilities
    return str(facilities.name[facility] or facilities.id[facility])


def _date(data: ProductData, day: int) -> dt.date:
    return data.problem.date + dt.timedelta(day)
