"""The costs that `products` and `demand_points` leave blank, in proportion to the cheapest unit."""

from dataclasses import replace

import numpy as np

from bloodnet.findings import Assumption, names
from bloodnet.model.arrays import least_positive
from bloodnet.model.network import Network
from bloodnet.model.reach import shortest_path_prices
from bloodnet.region.region import Region
from bloodnet.region.values.numbers import number_text
from bloodnet.stock.problem import Product

# Each blank cost, as a multiple of what the cheapest unit costs. docs/daily-orders.md says why.
DEFAULT_COSTS = {
    "shortage_penalty": 10.0,
    "substitution_penalty": 0.2,
    "expiry_cost": 0.15,
    "holding_cost": 0.003,
}


class DefaultCosts:
    """Fills the blank costs of a region with one product, and keeps a sentence on each in `assumed`."""

    def __init__(self, region: Region, network: Network) -> None:
        self._region, self._network = region, network
        self.assumed: list[Assumption] = []

    def with_penalties(self) -> Network:
        """The network with each demand point's shortage penalty."""
        points = self._region.demand_points
        penalty = points["shortage_penalty"].to_numpy(np.float64, copy=True)
        if (blank := np.isnan(penalty)).any():
            where = "" if blank.all() else f" for {names(sorted(points['facility'][blank]))}"
            penalty[blank] = self._default("shortage_penalty", where)
        penalties = replace(self._network.demand_points, shortage_penalty=penalty)
        return replace(self._network, demand_points=penalties)

    def product(self, groups: int) -> Product:
        given = self._region.products.iloc[0]
        compatibility = given["compatibility"] or "exact"
        if not given["compatibility"] and groups > 1:
            text = "No blood group stands in for another, as products gives no compatibility."
            self.assumed.append(Assumption(text, "compatibility"))
        costs = {name: float(given[name]) for name in ("substitution_penalty", "expiry_cost", "holding_cost")}
        if compatibility == "exact" or groups == 1:  # nothing is substituted, so there is nothing to assume
            costs["substitution_penalty"] = float(np.nan_to_num(costs["substitution_penalty"]))
        costs |= {name: self._default(name) for name, cost in costs.items() if np.isnan(cost)}
        return Product(given["product"], int(given["shelf_life"]), compatibility, **costs)

    def _default(self, name: str, where: str = "") -> float:
        unit, multiple = self._cheapest_unit(), DEFAULT_COSTS[name]
        cost = float(f"{multiple * unit:.3g}")
        text = (
            f"{name} is blank{where}, so it is taken as {number_text(cost)}: {multiple:g} times the cheapest "
            f"unit, which is taken to cost {number_text(float(f'{unit:.3g}'))}."
        )
        self.assumed.append(Assumption(text, name))
        return cost

    def _cheapest_unit(self) -> float:
        """The least cost above 0 of bringing one unit to a demand point, whether or not the links are open.

        Where links cost nothing, it is the least shortage penalty over its default multiple; failing that, 1.
        """
        network, links = self._network, len(self._network.links.id)
        at_origins = np.where(network.facilities.is_origin, 0.0, np.inf)
        price = shortest_path_prices(
            at_origins, network.links, network.costs.total(np.ones(links)), np.ones(links, bool)
        )
        price = price[network.demand_points.facility]
        if ((price > 0) & np.isfinite(price)).any():
            return least_positive(price)
        penalties = self._region.demand_points["shortage_penalty"].to_numpy(np.float64)
        return least_positive(penalties / DEFAULT_COSTS["shortage_penalty"])
