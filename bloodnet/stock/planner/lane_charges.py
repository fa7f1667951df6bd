"""Which fixed costs a trip on each lane would incur, as arrays over all products."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bloodnet.model.arrays import Flags, Floats
from bloodnet.stock.fixed_costs import Charge, Tariff
from bloodnet.stock.planner.params import TRIP_DAYS
from bloodnet.stock.planner.schedule import firm_shipments
from bloodnet.stock.product_data import ProductData
from bloodnet.stock.sourcing import Sourcing


class LaneCharges(NamedTuple):
    cost: Floats  # [charge]
    of_lanes: list[sparse.csr_array]  # for each product, [lane, charge]: 1 where a trip on it incurs that
    is_paid: Flags  # [charge, day]: whatever is planned, for a firm order or a kept van


def lane_charges(
    products: Sequence[ProductData], sourcings: Sequence[Sourcing], paid: Collection[Charge] = ()
) -> LaneCharges:
    """`paid` are the charges of the vans that are packed or gone."""
    position: dict[Charge, int] = {}
    entries = []
    for data in products:
        tariff, lanes = Tariff(data.problem), data.lanes
        pairs = [
            (lane, position.setdefault(charge, len(position)))
            for lane in range(len(lanes))
            for charge in sorted(tariff.charges(lanes.link_ids(lane)))
        ]
        entries.append(np.array(pairs, int).reshape(-1, 2).T)

    of_lanes = [
        sparse.csr_array((np.ones(len(lane)), (lane, charge)), shape=(len(data.lanes), len(position)))
        for data, (lane, charge) in zip(products, entries, strict=True)
    ]
    is_paid = np.zeros((len(position), TRIP_DAYS), bool)
    is_paid[:, 0] = [charge in paid for charge in position]
    for data, sourcing, charges in zip(products, sourcings, of_lanes, strict=True):
        firm = firm_shipments(data, sourcing)
        is_paid[:, : data.days] |= charges[firm.lane].T @ firm.units[:, -1, :TRIP_DAYS] > 0
    return LaneCharges(np.array([charge.cost for charge in position], float), of_lanes, is_paid)
