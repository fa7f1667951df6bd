"""Where one product's units are, or are going, once a morning's orders have been carried out."""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Ints
from bloodnet.stock.orders import Order, OrderKind, Orders
from bloodnet.stock.paths import Paths
from bloodnet.stock.product_data import Lots, ProductData, collected_lots, positions


class Movements(NamedTuple):
    unmoved: Lots  # on hand, in transit and collected today
    # A lot for each shipment: on the shelf that it leaves, and on the one that it reaches.
    sent: Lots
    received: Lots

    @property
    def moved(self) -> Lots:
        """With the shipments. What a shelf sends is a lot of fewer than 0 units."""
        return self.unmoved.joined(self.sent._replace(units=-self.sent.units)).joined(self.received)


def movements(data: ProductData, orders: Orders) -> Movements:
    """Other products' orders are passed over."""
    problem, link = data.problem, {name: at for at, name in enumerate(data.network.links.id.tolist())}

    def paths_and_units(lines: list[Order], are_routes: bool) -> tuple[Paths, Ints]:
        chains = [tuple(link[name] for name in order.route) for order in lines]
        return Paths(data.network, chains, are_routes), np.array([order.units for order in lines], int)

    own = orders.of_product(problem.product.name)
    collections, shipments = map(own.to_carry_out, (OrderKind.COLLECTION, OrderKind.SHIPMENT))
    unmoved = data.stock.joined(collected_lots(problem, *paths_and_units(collections, are_routes=True)))
    lanes, units = paths_and_units(shipments, are_routes=False)
    group = positions([order.blood_group for order in shipments], problem.groups)
    life = np.array([(order.last_day - problem.date).days + 1 for order in shipments], int)
    sent = Lots(lanes.source, group, life, 0 * life, units.astype(float), np.zeros(len(lanes)))
    return Movements(unmoved, sent, sent._replace(shelf=lanes.target, arrival=lanes.days))
