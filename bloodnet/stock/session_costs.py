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
    size: Floats  # the donors of a session that is worth opening
    holding: Floats  # of each of them, as their units wait to be used

    @property
    def a_donor(self) -> Floats:
        """[route]: its share of the fixed costs, at such a session."""
        return np.asarray(self.of_routes @ (self.cost / self.size))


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
    life = min((each.product.shelf_life for each in products if each.demand.average.any()), default=0)
    longest = min(params.longest_session_share * life, params.cycle_days[-1])
    interval = np.where(data.is_production[route], 1, interval.clip(max=longest).clip(1))
    most, size = data.usual_route_capacity.max(axis=1, initial=0)[route], np.ones(len(position))
    donors = use * interval / routes.multiplier[route]
    np.maximum.at(size, charge, np.where(most > 0, np.minimum(donors, most), donors))
    holding = np.zeros(len(position))
    nights = (size[charge] * routes.multiplier[route] / use - 1).clip(0) / 2
    np.maximum.at(holding, charge, busiest.product.holding_cost * nights * routes.multiplier[route])
    return SessionCosts(list(position), of_routes, cost, size, holding)
