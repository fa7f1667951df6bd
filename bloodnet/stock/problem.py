"""One product's night: everything that its orders depend on, with every blank filled."""

import datetime as dt
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Floats
from bloodnet.model.network import Network

# The fields of StockProblem that are tables.
PROBLEM_TABLES = ("blood_groups", "stock", "minimum_stock", "calendar")


@dataclass(frozen=True)
class Product:
    name: str
    shelf_life: int  # days from collection to the last day of use
    compatibility: str  # red_cells, platelets, plasma or exact
    substitution_penalty: float
    expiry_cost: float
    holding_cost: float  # of a unit, for a night


@dataclass(frozen=True, eq=False, repr=False)
class StockProblem:
    """Every table is sorted, the network's too, so that the order of the files' rows changes nothing.

    The tables have the columns of the input tables of the same names. Dates are `datetime64[s]`, and a blank
    text is "". Where a region has no blood groups, its one group is "".
    """

    # Only this product's links. Of its demand points, only the shortage penalty plays a part.
    network: Network
    product: Product
    # blood_group, donor_share (adding up to 1). Its rows are the group axis of every array.
    blood_groups: pd.DataFrame
    # facility, blood_group, expiry, available, units, unit_id. `available` is the planned date for a unit on
    # hand. A unit that comes later may have no group yet: it is the donors' mix.
    stock: pd.DataFrame
    # facility, blood_group ("" is the total), units
    minimum_stock: pd.DataFrame
    # link, date, until, capacity. No two rows of a link overlap.
    calendar: pd.DataFrame
    # [demand point, group, day]. Day 0 is the planned date; there are whole weeks of days, three or more.
    demand_mean: Floats
    demand_variance: Floats

    @property
    def date(self) -> dt.date:
        """The morning that the orders are for."""
        assert self.network.as_of is not None
        return self.network.as_of + dt.timedelta(days=1)

    @property
    def horizon(self) -> int:
        """How many days of collections are planned, today included."""
        return int(self.network.settings["horizon"])

    @property
    def groups(self) -> list[str]:
        return self.blood_groups["blood_group"].tolist()

    def tables(self) -> dict[str, pd.DataFrame]:
        """Its own input tables, which beside its network make a region with no history."""
        product = asdict(self.product)
        network, (_, groups, days) = self.network, self.demand_mean.shape
        hospitals = network.facilities.id[network.demand_points.facility]
        dates = (np.datetime64(self.date) + np.arange(days)).astype("datetime64[s]")
        forecast = {
            "facility": np.repeat(hospitals, groups * days),
            "blood_group": np.tile(np.repeat(self.groups, days), len(hospitals)),
            "date": np.tile(dates, len(hospitals) * groups),
            "units": self.demand_mean.ravel(),
            "variance": self.demand_variance.ravel(),
        }
        return {
            "products": pd.DataFrame([{"product": product.pop("name"), **product}]),
            **{name: getattr(self, name) for name in PROBLEM_TABLES},
            "demand_forecast": pd.DataFrame(forecast),
        }
