"""The fixed costs of links and of rounds, which all products share. Each is paid at most once a day."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bloodnet.model.arrays import Flags, Floats
from bloodnet.stock.orders import Order
from bloodnet.stock.planner.params import TRIP_DAYS
from bloodnet.stock.product_data import ProductData


class FixedCosts(NamedTuple):
    cost: Floats  # [fixed cost]
    of_lanes: list[sparse.csr_array]  # for each product, [lane, fixed cost]: 1 where a trip on it pays that
    is_paid: Flags  # [fixed cost, day]: whatever is planned, for a firm order or a kept van


def fixed_costs(products: Sequence[ProductData], kept: Sequence[Order] = ()) -> FixedCosts:
    """`kept` are the orders of the vans that are packed or gone."""
    position: dict[tuple[str, str], int] = {}
    cost: list[float] = []
    by_link: list[list[tuple[int, int]]] = []
    for data in products:
        links, rounds = data.network.links, data.problem.round_costs
        by_link.append([])
        for link in np.flatnonzero((links.fixed_cost > 0) | (links.round != "")).tolist():
            own = ("link", links.id[link]), links.fixed_cost[link]
            for name, amount in (own, (("round", links.round[link]), rounds.get(links.round[link], 0))):
                if amount > 0:
                    if position.setdefault(name, len(cost)) == len(cost):
                        cost.append(amount)
                    by_link[-1].append((link, position[name]))

    of_lanes, is_paid = [], np.zeros((len(cost), TRIP_DAYS), bool)
    for data, pairs in zip(products, by_link, strict=True):
        lanes, ids = data.lanes, data.network.links.id
        of_links = _ones(*np.array(pairs, int).reshape(-1, 2).T, (len(ids), len(cost)))
        of_lanes.append((_ones(lanes.leg_path, lanes.leg_link, (len(lanes), len(ids))) @ of_links).minimum(1))
        is_used, firm = np.zeros((len(ids), TRIP_DAYS)), data.firm.units[..., :TRIP_DAYS]
        is_used[data.firm.link, : firm.shape[-1]] = (firm > 0).any(axis=1)
        is_used[np.isin(ids, [link for order in kept for link in order.route]), 0] = 1
        is_paid |= of_links.T @ is_used > 0
    return FixedCosts(np.array(cost, float), of_lanes, is_paid)


def _ones(row: np.ndarray, column: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(row)), (row, column)), shape=shape)
