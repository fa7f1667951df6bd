"""The fixed costs on the donors' side, such as opening a hall, and the donors who share them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bloodnet.model.arrays import Floats
from bloodnet.stock.fixed_costs import Charge, Tariff
from bloodnet.stock.planner.params import TINY, Params
from bloodnet.stock.product_data import ProductData


class SessionCosts(NamedTuple):
    charges: list[Charge]
    of_routes: sparse.csr_array  # [route, charge]: 1 where a session on it incurs that
    cost: Floats  # [charge]
    load: Floats  # the donors of a session that is worth opening

    @property
    def a_donor(self) -> Floats:
        """[route]: its share of the fixed costs, at such a session."""
        return np.asarray(self.of_routes @ (self.cost / self.load))


def session_costs(data: ProductData, products: Sequence[ProductData], params: Params) -> SessionCosts:
    """`products` are what its routes give: its components, or else itself.

    A session is full, or else has the economic order quantity, √(2 × fixed cost × daily use / a night's
    holding). A laboratory's van has a day's units, since donations do not wait.
    """
    routes, links, position, pairs = data.routes, data.network.links, dict[Charge, int](), []
    is_paid = ((links.fixed_cost > 0) | (links.round != ""))[routes.leg_link]
    if is_paid.any():
        tariff = Tariff(data.problem)
        for route in np.unique(routes.leg_path[is_paid]).tolist():
            charges = sorted(tariff.charges(routes.link_ids(route)))
            pairs += [(route, position.setdefault(each, len(position))) for each in charges]
    route, charge = np.array(pairs, int).reshape(-1, 2).T
    of_routes = sparse.csr_array((np.ones(len(route)), (route, charge)), shape=(len(routes), len(position)))

    busiest = max(products, key=lambda each: each.demand.weight.sum())
    use = busiest.demand.weight.sum() / max(len(np.unique(routes.target)), 1)
    cost = np.array([each.cost for each in position], float)
    interval = np.sqrt(2 * cost[charge] / (use * busiest.product.holding_cost + TINY))
    longest = min(params.longest_trip_share * busiest.product.shelf_life, params.cycle_days[-1])
    interval = np.where(data.is_production[route], 1, interval.clip(max=longest).clip(1))
    most = routes.capacity(data.usual_capacity, data.usual_days).max(axis=1, initial=0)[route]
    load = np.ones(len(position))
    np.maximum.at(
        load, charge, np.minimum(use * interval / routes.multiplier[route], np.where(most, most, np.inf))
    )
    return SessionCosts(list(position), of_routes, cost, load)
