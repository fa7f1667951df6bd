"""Where one product's units are, or are going, once a morning's orders have been carried out."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.orders import Order, OrderKind, Orders
from bloodnet.stock.paths import NONE, Paths
from bloodnet.stock.planner.params import TOLERANCE
from bloodnet.stock.product_data import Lots, ProductData, positions, supplied_lots


class OrderArrays(NamedTuple):
    """One product's orders for today, of every kind. Each array is [order]."""

    paths: Paths  # only a shipment has a `source`
    group: Ints  # NONE for the donors' mix
    life: Ints  # days of use left, today included
    units: Ints
    is_made: Flags  # it is production, so its `units` are only the most to make
    expected: Floats  # the units that are expected to set out

    @classmethod
    def of(cls, data: ProductData, today: Sequence[Order]) -> "OrderArrays":
        problem, link = data.problem, {name: at for at, name in enumerate(data.network.links.id.tolist())}
        group = positions([order.blood_group for order in today], problem.groups)
        if data.donor_share.max() == 1:
            group[group == NONE] = data.donor_share.argmax()
        fresh = problem.date + dt.timedelta(data.product.shelf_life)
        is_made = np.array([order.kind == OrderKind.PRODUCTION for order in today], bool)
        units = np.array([order.units for order in today], int)
        return cls(
            Paths(data.network, [tuple(link[name] for name in order.route) for order in today]),
            group,
            np.array([((order.expiry or fresh) - problem.date).days + 1 for order in today], int),
            units,
            is_made,
            np.where(is_made, [order.expected_units for order in today], units),
        )

    @property
    def is_at_once(self) -> Flags:
        """It can be sent on this morning. New units can only if nothing about them is left to chance."""
        is_certain = (self.paths.source != NONE) | (
            (self.paths.multiplier == 1) & (self.paths.variation == 0) & (self.group != NONE)
        )
        return np.asarray((self.paths.days == 0) & is_certain & ~self.is_made)

    def load(self, shape: tuple[int, ...]) -> Floats:
        """[link, day]: the units that enter it."""
        load = np.zeros(shape)
        np.add.at(load, (self.paths.leg_link, self.paths.leg_day), self.units[self.paths.leg_path])
        return load


class Movements(NamedTuple):
    unmoved: Lots  # on hand, in transit, and collected or made today
    # A lot for each shipment: on the shelf that it leaves, and on the one that it reaches.
    sent: Lots
    received: Lots

    @property
    def moved(self) -> Lots:
        """With the shipments. What a shelf sends is a lot of fewer than 0 units."""
        return self.unmoved.joined(self.sent._replace(units=-self.sent.units)).joined(self.received)


def with_todays_supply(data: ProductData, orders: Iterable[Order]) -> Lots:
    """The stock, and what is expected of today's collections and production."""
    today = [each for each in orders if each.date == data.problem.date and each.kind != OrderKind.SHIPMENT]
    routes, group, life, units, is_made, expected = OrderArrays.of(data, today)
    # What is still to be made is never certain, and so is never taken to be on hand.
    share = np.minimum(expected / np.maximum(units, 1), 1 - TOLERANCE * is_made)
    return data.stock.joined(supplied_lots(data.problem, routes, group, life, units, share))


def movements(data: ProductData, orders: Orders) -> Movements:
    """Other products' orders are passed over."""
    own = orders.of_product(data.product.name)
    lanes, group, life, units, *_ = OrderArrays.of(data, own.of_kind(OrderKind.SHIPMENT))
    unmoved = with_todays_supply(data, own.lines)
    sent = Lots(lanes.source, group, life, 0 * life, units.astype(float), np.zeros(len(lanes)))
    return Movements(unmoved, sent, sent._replace(shelf=lanes.target, arrival=lanes.days))
