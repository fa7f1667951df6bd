"""What amendments did to a morning's sheet: who made them, and how it differs from the one on the floor."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bloodnet.reporting.dispatch.sheet_lines import Bag, ProductOrders, Van, VanKey, collection_lines, vans_of
from bloodnet.stock.amendments import Action
from bloodnet.stock.run import Dispatch
from bloodnet.stock.tables import LinkEnds

ProductBags = list[tuple[str, Bag]]


class VanChange(NamedTuple):
    take_off: ProductBags
    add: ProductBags


class Differences(NamedTuple):
    """From the sheet that this one replaces."""

    vans: dict[VanKey, VanChange]
    emptied: list[Van]  # as they were. They now carry nothing
    collections: dict[bool, list[str]]  # by whether they are imports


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
        ends = LinkEnds(orders.problem)
        for link in filter(ends.tail.__contains__, links):  # an amendment may name other products' links
            cancelled.setdefault(VanKey(ends.tail[link], ends.head[link], link), []).append(
                orders.run.product
            )
    return cancelled


def differences(
    products: Sequence[ProductOrders], vans: Sequence[Van], earlier: Sequence[Dispatch]
) -> Differences:
    """A product with no `earlier` run is as it was. One that has no orders now has its own alert."""
    if not earlier:
        return Differences({}, [], {})
    replaced = {run.product: run for run in earlier}
    runs = (replaced.get(orders.run.product, orders.run) for orders in products)
    before = [ProductOrders(run) for run in runs if not run.failed]
    vans_before, going = vans_of(before), {van.key for van in vans}
    return Differences(
        _van_changes(vans, vans_before),
        [van for van in vans_before if van.key not in going],
        {flag: list(_collection_changes(products, before, flag)) for flag in (False, True)},
    )


def _van_changes(vans: Sequence[Van], earlier: Sequence[Van]) -> dict[VanKey, VanChange]:
    """For each van whose bags differ."""
    now, before = ({van.key: _units_by_bag(van) for van in each} for each in (vans, earlier))
    changes = {}
    for key in now | before:
        has, had = now.get(key, Counter()), before.get(key, Counter())
        if has != had:
            changes[key] = VanChange(_bags(had - has), _bags(has - had))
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


def _collection_changes(
    products: Sequence[ProductOrders], earlier: Sequence[ProductOrders], is_import: bool
) -> Iterator[str]:
    """A sentence for each order, of the collections or of the imports, whose units differ."""
    now, before = (_units_collected(each, is_import) for each in (products, earlier))
    for order in now | before:
        if now[order] != before[order]:
            yield f"{order}: now {now[order]:,}, was {before[order]:,}."


def _units_collected(products: Sequence[ProductOrders], is_import: bool) -> Counter[str]:
    units: Counter[str] = Counter()
    for line in collection_lines(products).to_dict("records") if products else []:
        if line["is_import"] == is_import:
            where, group = (
                line["origin_name" if is_import else "site_name"],
                line["blood_group"] or "any group",
            )
            units[f"{where}, {line['product']}, {group}, for {line['facility_name']}"] += line["units"]
    return units
