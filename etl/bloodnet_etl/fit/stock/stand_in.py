"""A usual stock, in place of one that cannot be read, so that donors can still be booked for the product."""

import datetime as dt

import numpy as np
import pandas as pd

from bloodnet.model.network import reachable_from
from bloodnet.stock.problem import ProductProblem
from bloodnet_etl.fit.stock.opening_stock import in_stock_order

USUAL_DAYS = 7  # of use
MOST_OF_LIFE = 1 / 3


def usual_stock(problem: ProductProblem) -> pd.DataFrame:
    """Some days of each hospital's use, shared among the first shelves on the ways to it."""
    network, life = problem.network, problem.product.shelf_life
    facilities, links, points = network.facilities, network.links, network.demand_points.facility
    is_onward = ~facilities.holds_stock[links.tail]
    is_source = facilities.is_origin | (facilities.kind == "component_lab") & ~facilities.holds_stock
    is_store = (
        reachable_from(is_source, links.tail[is_onward], links.head[is_onward]) & facilities.holds_stock
    )
    stores, is_down = np.flatnonzero(is_store), ~is_store[links.head]
    supplies = np.zeros((len(stores), len(points)))
    for at, start in enumerate(stores):
        is_start = np.arange(len(is_store)) == start
        supplies[at] = reachable_from(is_start, links.tail[is_down], links.head[is_down])[points]
    days = min(USUAL_DAYS, MOST_OF_LIFE * life)
    units = np.round(days * (supplies / np.maximum(supplies.sum(axis=0), 1)) @ problem.usual_use)
    store, group = np.nonzero(units)
    rows = {
        "facility": facilities.id[stores[store]],
        "blood_group": np.array(problem.groups, object)[group],
        "expiry": problem.date + dt.timedelta(life - int(np.ceil(days))),
        "available": problem.date,
        "units": units[store, group],
        "unit_id": "",
        "product_code": "",
    }
    return in_stock_order(pd.DataFrame(rows).astype(problem.stock.dtypes))
