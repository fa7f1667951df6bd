"""Where a morning's shipments stand against the maximum stocks, and the warnings about those.

A maximum holds on each day that a shipment reaches the shelf. It counts what is there or on its way by then,
with today's shipments. Collections do not count, and units of the donors' mix count only towards the total.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bloodnet.findings import Code, Finding, first_few, name_list, quoted
from bloodnet.model.arrays import Flags, Ints
from bloodnet.stock.movements import OrderArrays
from bloodnet.stock.orders import Order, OrderKind
from bloodnet.stock.paths import NONE
from bloodnet.stock.product_data import ProductData


class Limit(NamedTuple):
    """One maximum, on one day."""

    shelf: int
    group: int  # NONE is the total
    maximum: int
    before: int  # without today's shipments
    # The shipments that count, by their positions.
    arriving: Ints
    leaving: Ints

    @property
    def room(self) -> int:
        """What the shipments may add. A shelf that is over already may still swap units."""
        return max(self.maximum - self.before, 0)

    def added(self, units: Ints) -> int:
        return int(units[self.arriving].sum() - units[self.leaving].sum())

    def added_freely(self, units: Ints, is_fixed: Flags) -> int:
        """Without the shipments that a person fixed."""
        return self.added(units) - int(units[self.arriving] @ is_fixed[self.arriving])

    def is_broken(self, units: Ints, is_fixed: Flags) -> bool:
        """The shelf is over its maximum, and lines that nobody fixed add to it."""
        return self.added(units) > self.room and self.added_freely(units, is_fixed) > 0


def limits(data: ProductData, moves: OrderArrays) -> Iterator[Limit]:
    paths, maximum = moves.paths, data.shelves.maximum
    is_shipment = paths.source != NONE
    for shelf in np.intersect1d(paths.target[is_shipment], np.flatnonzero(np.isfinite(maximum).any(axis=1))):
        into, out = (
            np.flatnonzero(is_shipment & (paths.target == shelf)),
            np.flatnonzero(paths.source == shelf),
        )
        stock = data.stock.only(data.stock.shelf == shelf)
        for column in np.flatnonzero(np.isfinite(maximum[shelf])).tolist():
            group, arriving, leaving, lots = NONE, into, out, stock
            if column < data.shape[1]:
                group, lots = column, stock.only((stock.group == column) & (stock.variance == 0))
                arriving, leaving = into[moves.group[into] == group], out[moves.group[out] == group]
            for day in np.unique(paths.days[into]):
                before, by_then = round(lots.units[lots.arrival <= day].sum()), paths.days[arriving] <= day
                yield Limit(
                    int(shelf), group, int(maximum[shelf, column]), before, arriving[by_then], leaving
                )


def maximum_findings(data: ProductData, orders: Sequence[Order]) -> Iterator[Finding]:
    """For orders that pass their check, so that only what a person fixed can be over a maximum."""
    if np.isinf(data.shelves.maximum).all():
        return
    places, labels = data.network.facilities.id[data.shelves.facility], [*data.problem.groups, ""]
    moves = OrderArrays.of(data, [order for order in orders if order.kind == OrderKind.SHIPMENT])
    over = {
        (limit.shelf, limit.group): (
            f"{quoted(places[limit.shelf])} will hold {limit.before + added:,} "
            f"{labels[limit.group] or 'units'}, and its maximum is {limit.maximum:,}"
        )
        for limit in limits(data, moves)
        if (added := limit.added(moves.units)) > limit.room
    }
    if over:
        text = (
            "A firm order or an amendment takes a shelf above its maximum stock: "
            f"{first_few(over.values(), len(over), '; ')}. Check that there is room, or send fewer."
        )
        yield Finding(Code.MAXIMUM_STOCK_EXCEEDED, "", text)
    yield from _no_stock_allowed(data)


def _no_stock_allowed(data: ProductData) -> Iterator[Finding]:
    """Hospitals with patients for whom they may hold no suitable unit, and can fetch none."""
    maximum, points = data.shelves.maximum, data.network.demand_points.facility
    may_hold = np.minimum(maximum[:, :-1], maximum[:, -1:]) >= 1
    is_barred = np.zeros((len(data.network.facilities.id), data.shape[1]), bool)
    is_barred[data.shelves.facility] = ~(may_hold @ data.compatibility.may_receive.T)
    is_exposed = np.asarray((is_barred[points] & data.problem.demand_mean.any(axis=2)).any(axis=1))
    is_exposed[data.urgent.point] = False
    if is_exposed.any():
        text = (
            f"Patients will go short at {name_list(data.problem.hospitals[is_exposed].tolist())}: a maximum "
            "stock of 0 bars the units that they need, and none can be fetched urgently. Give a link from a "
            "store an urgent_cost, or raise the maximum."
        )
        yield Finding(Code.NO_STOCK_ALLOWED, "", text)
