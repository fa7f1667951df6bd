"""A region's clean tables: what the files give, what the database keeps, and what is fitted."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bloodnet.findings import Finding, HasFindings
from bloodnet.model.arrays import Flags
from bloodnet.model.network import SettingValue
from bloodnet.region.declarations import InputColumn
from bloodnet.region.tables import TABLES

KEPT_TABLES = tuple(name for name, table in TABLES.items() if table.kept)


def blanks(column: InputColumn, length: int) -> Any:
    """A column of a clean table with nothing in it."""
    if column.type == "date":
        return np.full(length, "NaT", "datetime64[s]")
    return np.full(length, np.nan) if column.is_number else pd.array([""] * length, dtype="str")


def clean_table(name: str, columns: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """A table with just its kept columns, in order. Those that are not given are blank."""
    given = columns or {}
    length = max(map(len, given.values()), default=0)
    return pd.DataFrame(
        {c.name: given[c.name] if c.name in given else blanks(c, length) for c in TABLES[name].kept_columns}
    )


@dataclass(frozen=True, eq=False)
class Region(HasFindings):
    """Each table has all of its kept columns. A blank is NaN, NaT or "". Whole numbers are floats too.

    The histories hold one row a key, in any order, with categorical text and `datetime64[s]` dates.

    In the tables of stock, each facility, link and product is one of the region's own, and each blood group
    is written as in O- or AB+. Every row names its product, but in `links`, where a blank is all products.
    In `links`, `stock` and `firm_orders`, a product may also be one of the `donations`.
    """

    name: str
    facilities: pd.DataFrame
    links: pd.DataFrame  # every row has its `link` id; `weekdays` is as in "Mon Wed Fri", or "workdays"
    demand_points: pd.DataFrame
    demand_history: pd.DataFrame
    link_history: pd.DataFrame
    settings: Mapping[str, SettingValue]  # only those given; dates as ISO text
    findings: tuple[Finding, ...] = ()  # what reading the files dropped or reinterpreted
    translations: pd.DataFrame = field(default_factory=partial(clean_table, "translations"))
    distances: pd.DataFrame = field(default_factory=partial(clean_table, "distances"))
    products: pd.DataFrame = field(default_factory=partial(clean_table, "products"))
    # Each `product` is in `products`, and no `made_from` is. A blank `cost` is 0.
    components: pd.DataFrame = field(default_factory=partial(clean_table, "components"))
    # Only usable units, each row with its `units` and its `expiry`. A row of 0 units says "empty".
    # `status` is "coming" for units in testing or in transit, and else blank.
    # Donations are on their way to a laboratory. Each has `available`, and no `expiry` unless its day of
    # collection is known: it is then `donations_life` later.
    stock: pd.DataFrame = field(default_factory=partial(clean_table, "stock"))
    blood_groups: pd.DataFrame = field(default_factory=partial(clean_table, "blood_groups"))
    minimum_stock: pd.DataFrame = field(default_factory=partial(clean_table, "minimum_stock"))
    maximum_stock: pd.DataFrame = field(default_factory=partial(clean_table, "maximum_stock"))
    # It has every round that `links` names.
    rounds: pd.DataFrame = field(default_factory=partial(clean_table, "rounds"))
    # `until` is filled, and a link's rows never overlap.
    calendar: pd.DataFrame = field(default_factory=partial(clean_table, "calendar"))
    demand_forecast: pd.DataFrame = field(default_factory=partial(clean_table, "demand_forecast"))
    # With `bookings`. A row has a `date`, which may have passed, or else `weekdays` as in `links`.
    firm_orders: pd.DataFrame = field(default_factory=partial(clean_table, "firm_orders"))
    # Of the stock table's records as they are written, in any order. It shows when a count is not new.
    stock_digest: str = ""
    # By product, why it cannot be dispatched. Its rows are left out of the tables of stock; a component's
    # only out of those with a fault.
    stock_faults: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # demand_history under the names that the exports wrote, which is what is stored. None if the same.
    written_history: pd.DataFrame | None = None
    # Where it has been cut to one product of several, whether the whole history has daily rows.
    is_part_of_daily_history: bool = False

    @property
    def has_stock(self) -> bool:
        return len(self.products) > 0

    @property
    def donations(self) -> list[str]:
        """What components are made from, such as whole blood."""
        return sorted(set(self.components["made_from"]))

    def made_from(self, product: str) -> str:
        """The donations that a product is made from, or ""."""
        return next(iter(self.components["made_from"][self.components["product"] == product]), "")

    def components_of(self, donations: str) -> list[str]:
        return sorted(self.components["product"][self.components["made_from"] == donations])

    def donations_life(self, donations: str) -> int:
        """The longest shelf life of their components."""
        is_component = self.products["product"].isin(self.components_of(donations))
        return int(self.products["shelf_life"][is_component].max())

    def holds_stock(self) -> Flags:
        """For each facility, what its `holds_stock` says, or else what is usual for its kind."""
        facilities, links = self.facilities, pd.concat([self.links[["from", "to"]], self.distances])
        kind, given = facilities["kind"], facilities["holds_stock"]
        hospitals = facilities["facility"][kind == "demand_point"]
        delivers = facilities["facility"].isin(links["from"][links["to"].isin(hospitals)])
        usual = kind.isin(("storage_facility", "distribution_center", "demand_point")) | (
            kind.isin(("blood_center", "component_lab")) & delivers
        )
        return np.where(given == "", usual, given == "yes")

    def leaves_origin(self) -> Flags:
        """For each link."""
        origins = self.facilities["facility"][self.facilities["kind"] == "origin"]
        return self.links["from"].isin(origins).to_numpy()

    def kept_empty(self, product: str) -> set[str]:
        """The shelves whose maximum of this product is 0, so that a count need not list them."""
        rows = self.maximum_stock
        is_barred = (rows["product"] == product) & (rows["blood_group"] == "") & (rows["units"] == 0)
        return set(rows["facility"][is_barred])

    def ignores_rhd(self, product: str) -> bool:
        """RhD is an antigen of red cells, and plasma has none."""
        return product in set(self.products["product"][self.products["compatibility"] == "plasma"])

    def with_only(self, *kept: str) -> "Region":
        """Without the other tables, which would only be bulk to send to a worker."""
        emptied: dict[str, Any] = {name: pd.DataFrame() for name in KEPT_TABLES if name not in kept}
        return replace(self, written_history=None, **emptied)
