"""Plan one night: collections, then shipments, then what the shelves should expect."""

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Floats, Ints
from bloodnet.progress import announce
from bloodnet.stock.collect import plan_collections, whole_collections
from bloodnet.stock.night import Lots, Night
from bloodnet.stock.orders import ORDER_COLUMNS, Orders
from bloodnet.stock.packing import Shipments, pack
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.risks import risk_warnings
from bloodnet.stock.shelves import Shelves
from bloodnet.stock.ship import Shipping
from bloodnet.stock.zones import Zones


def plan_orders(problem: StockProblem) -> Orders:
    """Decide what to collect and what to send on the problem's date, in whole units.

    The orders are a good policy, and are not proved to be the best. The same problem always gives the same
    orders. `bloodnet.stock.check.order_faults` checks that they can be carried out.

    Raises:
        SolveError: A program could not be solved within its time limit.
    """
    announce("Finding routes")
    night = Night(problem)
    zones = Zones(night)
    outlook = plan_collections(night, zones)
    collected, room = whole_collections(night, zones, outlook.collected[:, 0])
    lots = night.lots.joined(_collected_lots(night, collected))
    shipping = Shipping(night, zones, outlook, lots, room)
    shipments = pack(night, lots, shipping.bands, shipping.solve(), room)
    announce("Working out each shelf's risks")
    shelves = Shelves(night, zones, lots, shipments)
    return Orders(
        _shipment_table(night, shipments),
        _collection_table(night, collected, outlook.collected),
        shelves.table(),
        shelves.expiring(),
        risk_warnings(night, zones, outlook, shelves),
    )


def _collected_lots(night: Night, units: Ints) -> Lots:
    life, routes = np.full(len(units), night.product.shelf_life + 1), night.routes
    return night.lots_of(
        night.route_shelf, night.route_group, life, routes.days, units.astype(float), routes.share
    )


def _shipment_table(night: Night, shipments: Shipments) -> pd.DataFrame:
    """A shipment that passes facilities with no shelf has a row for each of its links, one after another."""
    links, names = night.network.links, night.network.facilities.id
    chains = [night.lanes.chains[lane] for lane in shipments.lane]
    link = np.array([link for chain in chains for link in chain], int)
    row = np.repeat(np.arange(len(chains)), [len(chain) for chain in chains])
    columns = (
        links.id[link],
        names[links.tail[link]],
        names[links.head[link]],
        night.group_names(shipments.group[row]),
        night.dates(shipments.life[row] - 1),
        shipments.units[row],
    )
    return pd.DataFrame(dict(zip(ORDER_COLUMNS["shipments"], columns, strict=True)))


def _collection_table(night: Night, today: Ints, planned: Floats) -> pd.DataFrame:
    routes, links, names = night.routes, night.network.links, night.network.facilities.id
    horizon = night.problem.horizon
    # Rounding the running total keeps a route that is used a little on many days.
    later = np.diff(np.round(planned[:, 1:horizon].cumsum(axis=1)), prepend=0)
    units = np.column_stack([today, np.minimum(later, night.route_room[:, 1:horizon])]).astype(int)
    day, route = np.nonzero(units.T)
    columns = (
        night.dates(day),
        names[links.head[routes.first_link[route]]],
        pd.Series([links.id[list(routes.chains[at])].tolist() for at in route], dtype=object),
        names[routes.end[route]],
        night.dates(day + routes.days[route]),
        night.group_names(night.route_group[route]),
        units[route, day],
    )
    return pd.DataFrame(dict(zip(ORDER_COLUMNS["collections"], columns, strict=True)))
