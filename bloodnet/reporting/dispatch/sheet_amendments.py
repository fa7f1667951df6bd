"""What amendments did to a morning's sheet: who made them, and which printed pages they made void.

Nothing says which sheets were printed, so every sheet tells of all the morning's amendments. Times can tie,
so a copy is known by the runs at its top.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from bloodnet.reporting.dispatch.production import laboratories
from bloodnet.reporting.dispatch.sheet_layout import Block, paragraphs
from bloodnet.reporting.dispatch.sheet_lines import Bag, ProductOrders, Van, VanKey, vans_of
from bloodnet.reporting.labels import run_name
from bloodnet.reporting.origins import is_import
from bloodnet.stock.amendments import Action, Amendment, ChangedLine
from bloodnet.stock.run import Dispatch
from bloodnet.stock.tables import LinkEnds

ProductBags = list[tuple[str, Bag]]


class VanChange(NamedTuple):
    since: str  # the runs that it is measured from, as at the top of their pages
    take_off: ProductBags
    add: ProductBags


class Edit(NamedTuple):
    """One line that one amendment changed."""

    orders: ProductOrders
    amendment: Amendment
    line: ChangedLine


class Revision(NamedTuple):
    """When a list was last changed, and which copies of it are void."""

    at: str  # UTC, to the minute
    last_void: dict[str, int]  # by product, a run

    @property
    def void_copies(self) -> list[str]:
        return [f"{product}: run {run_id} or lower" for product, run_id in self.last_void.items()]

    @property
    def notice(self) -> str:
        return (
            f"CHANGED {self.at} UTC. An earlier copy is void: one whose top line has "
            f"{', or '.join(self.void_copies)}."
        )


class Said(NamedTuple):
    at: str  # UTC
    who: str
    what: str
    why: str


def amendments_made(products: Sequence[ProductOrders]) -> dict[Said, list[str]]:
    """Oldest first, with the products that each touched."""
    made: dict[Said, list[str]] = {}
    for orders in products:
        for each in orders.run.amendments:
            made.setdefault(Said(each.amended_at, each.who, each.what, each.why), []).append(
                orders.run.product
            )
    return dict(sorted(made.items(), key=lambda item: item[0].at))


def cancelled_links(products: Sequence[ProductOrders]) -> dict[VanKey, list[str]]:
    """With the products that each is cancelled for. Its ends need not be shelves."""
    cancelled: dict[VanKey, list[str]] = {}
    for orders in products:
        links = [link for link, (said, _) in orders.amended.items() if said.action is Action.CANCEL]
        ends = orders.figures.link_ends
        for link in filter(ends.tail.__contains__, links):  # an amendment may name other products' links
            cancelled.setdefault(VanKey(ends.tail[link], ends.head[link], link), []).append(
                orders.run.product
            )
    return cancelled


def replanned_at(dispatches: Sequence[Dispatch]) -> str:
    """When a product was last planned afresh after an amendment, in UTC. Else ""."""
    if not (amendments := [each for run in dispatches for each in run.amendments]):
        return ""
    first = min(each.amended_at for each in amendments)
    # A product that was never amended has no amendment to carry the time.
    starts = [run.started_at for run in dispatches if not run.failed and not run.amendments]
    times = [*(each.replanned_at or "" for each in amendments), *(at for at in starts if at > first)]
    return max(times)


def _planned_in(run: Dispatch) -> int | None:
    """The run that last planned this product afresh."""
    return next((each.amends for each in run.amendments if not each.replanned_at), run.run_id)


def plan_names(products: Sequence[ProductOrders]) -> str:
    """The runs that last planned afresh. A page from a lower one may differ in any way."""
    return " · ".join(f"{orders.run.product}: run {_planned_in(orders.run)}" for orders in products)


def outlasts_replanning(van: Van, products: Sequence[ProductOrders]) -> bool:
    """Whether it was packed or gone, for every product that may take it, before they were planned again.

    A round's pages never do, since its other drops may have changed.
    """

    def was_kept(orders: ProductOrders) -> bool:
        is_replanned = any(each.replanned_at for each in orders.run.amendments)
        said = (orders.amended[link] for link in van.key.route if link in orders.amended)
        return any(own.action is Action.KEEP and (by.replanned_at or not is_replanned) for own, by in said)

    carriers = [each for each in products if set(van.key.route) & set(each.problem.network.links.id)]
    return not van.round and all(map(was_kept, carriers))


def edits_by_list(
    products: Sequence[ProductOrders],
) -> tuple[dict[VanKey, list[Edit]], dict[bool, list[Edit]], dict[str, list[Edit]]]:
    """Those of each van; of the collections, by whether they are imports; and of each laboratory."""
    made: dict[str, list[Edit]] = defaultdict(list)
    vans: dict[VanKey, list[Edit]] = defaultdict(list)
    collections: dict[bool, list[Edit]] = defaultdict(list)
    for orders in (each for each in products if each.run.amendments):
        ends, suppliers, makers = orders.figures.link_ends, _suppliers(orders), laboratories(orders.figures)
        for amendment in orders.run.amendments:
            for line in amendment.changed_lines:
                first = _first_link(line, ends)
                if not first or line.to not in orders.names:
                    continue  # it has left the region since, so the morning was planned again
                edit = Edit(orders, amendment, line)
                if ends.tail[first] in makers:
                    made[ends.tail[first]].append(edit)
                elif ends.tail[first] == line.sender:
                    vans[VanKey(line.sender, line.to, line.link)].append(edit)
                else:  # a collection's `sender` is its site, where its first link ends
                    collections[ends.tail[first] in suppliers].append(edit)
    return dict(vans), dict(collections), dict(made)


def _suppliers(orders: ProductOrders) -> set[str]:
    return set(orders.problem.network.facilities.id[is_import(orders.problem.network)])


def _first_link(line: ChangedLine, ends: LinkEnds) -> str | None:
    """An id may have "; " in it."""
    starts = itertools.accumulate(line.link.split("; "), "{}; {}".format)
    return max((link for link in starts if link in ends.tail), key=len, default=None)


def revision(edits: Sequence[Edit], was_kept: bool = False) -> Revision | None:
    """Of the list that has these edits. Planning again makes its copies void too, unless it `was_kept`."""
    if not edits:
        return None
    last_void: dict[str, int] = {}
    for orders, amendment, _ in edits:
        before_plan = 0 if was_kept else (_planned_in(orders.run) or 0) - 1
        last_void[orders.run.product] = max(
            amendment.amends, before_plan, last_void.get(orders.run.product, 0)
        )
    return Revision(max(edit.amendment.amended_at for edit in edits)[:16], last_void)


def emptied_van(key: VanKey, orders: ProductOrders) -> Van:
    tiers, names = orders.figures.tiers, orders.names
    is_transfer, on_round = tiers[key.to] <= tiers[key.sender], orders.figures.tariff.round(key.route)
    return Van(key, names[key.sender], names[key.to], is_transfer, tiers[key.sender], on_round)


def collection_changes(edits: Sequence[Edit]) -> list[Block]:
    """Of collections. The figures from before the morning was planned again would mislead."""
    if not (revised := revision(edits)):
        return []
    sentences = []
    for orders, amendment, line in (edit for edit in edits if not edit.amendment.replanned_at):
        ends = orders.figures.link_ends
        start = ends.tail[_first_link(line, ends) or ""]
        where = start if start in _suppliers(orders) else line.sender
        what = f"to book for {line.booked_for}" if line.booked_for else f"for {orders.names[line.to]}"
        sentences.append(
            f"{amendment.amended_at[11:16]} UTC. {orders.names[where]}, {orders.run.product}, "
            f"{line.blood_group or 'any group'}, {what}: from {line.was:,} to {line.now:,}."
        )
    return [*paragraphs([revised.notice], "alert"), *paragraphs(sentences)]


def production_changes(edits: Sequence[Edit]) -> list[Block]:
    """It gives no figures, since a limit that is printed as "all" means nothing to the laboratory."""
    if not (revised := revision(edits)):
        return []
    groups: dict[str, list[str]] = defaultdict(list)
    for orders, _, line in edits:
        groups[orders.run.product].append(line.blood_group or "any group")
    each = "; ".join(f"{product} ({', '.join(dict.fromkeys(own))})" for product, own in groups.items())
    return [*paragraphs([revised.notice], "alert"), *paragraphs([f"Read these again: {each}."])]


def van_changes(
    products: Sequence[ProductOrders], vans: Sequence[Van], earlier: Sequence[Dispatch]
) -> dict[VanKey, VanChange]:
    """For each van whose bags differ from those of `earlier`. A product with no such run is as it was."""
    if not earlier:
        return {}
    replaced = {run.product: run for run in earlier}
    runs = [replaced.get(orders.run.product, orders.run) for orders in products]
    # Every product is named, since a page from any other run may differ in more than these bags.
    since = " · ".join(f"{run.product}: {run_name(run)}" for run in runs)
    vans_before = vans_of([ProductOrders(run) for run in runs if not run.failed])
    now, before = ({van.key: _units_by_bag(van) for van in each} for each in (vans, vans_before))
    changes = {}
    for key in now | before:
        has, had = now.get(key, Counter()), before.get(key, Counter())
        if has != had:
            changes[key] = VanChange(since, _bags(had - has), _bags(has - had))
    return changes


def _units_by_bag(van: Van) -> Counter[tuple[str, Bag]]:
    """How a bag reaches the sender changes nothing in the box."""
    units: Counter[tuple[str, Bag]] = Counter()
    for load in van.loads:
        for bag in load.bags:
            units[load.product, bag._replace(units=0, arrives_from="")] += bag.units
    return units


def _bags(units: Counter[tuple[str, Bag]]) -> ProductBags:
    return [(product, bag._replace(units=count)) for (product, bag), count in units.items()]
