"""What a morning's orders depend on: every product of a region, with its network, stock and forecast."""

import datetime as dt
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Flags, Floats, Texts
from bloodnet.model.network import Network
from bloodnet.stock.amendments import Amendment

# The fields of ProductProblem that are tables.
PROBLEM_TABLES = (
    "blood_groups",
    "stock",
    "minimum_stock",
    "calendar",
    "firm_orders",
    "maximum_stock",
    "rounds",
    "components",
)
FIRM_ORDER_COLUMNS = ("link", "date", "weekdays", "blood_group", "units", "reason")
LIMIT_COLUMNS = ("facility", "blood_group", "units")
COMPONENT_COLUMNS = ("made_from", "product", "yield", "cost")
USUAL_USE_DAYS = 14


def week_mean(by_day: Floats) -> Floats:
    """An average day of the coming week. Days are the last axis."""
    mean: Floats = by_day[..., :7].mean(axis=-1)
    return mean


def is_urgent_link(network: Network) -> Flags:
    """[link]: it has an `urgent_cost`, and leads from a shelf to a hospital."""
    links, to_hospital = network.links, np.isin(network.links.head, network.demand_points.facility)
    return np.asarray((links.urgent_cost > 0) & network.facilities.holds_stock[links.tail] & to_hospital)


@dataclass(frozen=True)
class Product:
    name: str
    shelf_life: int  # days from collection to the last day of use
    compatibility: str  # red_cells, platelets, plasma or exact
    substitution_penalty: float
    expiry_cost: float
    holding_cost: float  # of a unit, for a night


class Component(NamedTuple):
    """A row of the table components."""

    made_from: str
    product: str
    units_a_donation: float  # its `yield`
    cost: float  # of making a unit


@dataclass(frozen=True, eq=False, repr=False)
class ProductProblem:
    """One product on one morning, with every blank filled. It is what one run stores as its inputs.

    Every table is sorted, the network's too, so that the order of the files' rows changes nothing.
    The tables have the columns of the input tables of the same names. Dates are `datetime64[s]`, and a blank
    text is "". Where a region has no blood groups, its one group is "".

    What components are made from, such as whole blood, is a problem too. It has no demand points, and its
    only shelves are the laboratories that separate it. Its stock is the donations on their way there. Its
    shelf life is the longest of its components', so a row's `expiry` less that life is its day of collection.
    """

    # Only this product's links. Of its demand points, only the shortage penalty plays a part.
    network: Network
    product: Product
    # blood_group, donor_share (adding up to 1). Its rows are the group axis of every array.
    blood_groups: pd.DataFrame
    # facility, blood_group, expiry, available, units, unit_id, product_code. `available` is the planned date
    # for a unit on hand. A unit that comes later may have no group yet: it is the donors' mix.
    # A bag of plasma keeps its label's RhD, which its group lacks: see `group_of`.
    stock: pd.DataFrame
    # facility, blood_group ("" is the total), units
    minimum_stock: pd.DataFrame
    # link, date, until, capacity. No two rows of a link overlap.
    calendar: pd.DataFrame
    # [demand point, group, day]. Day 0 is the planned date; there are whole weeks of days, three or more.
    demand_mean: Floats
    demand_variance: Floats
    # FIRM_ORDER_COLUMNS. A row has a `date`, or else NaT and `weekdays` as in "Mon Thu". A blank group is the
    # total. No two dated rows, and no two standing ones, are for the same link, group and day.
    firm_orders: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=FIRM_ORDER_COLUMNS))
    # As minimum_stock.
    maximum_stock: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=LIMIT_COLUMNS))
    # round, fixed_cost. It has every round that the links name.
    rounds: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["round", "fixed_cost"]))
    # COMPONENT_COLUMNS: the row that makes this product, or the rows of all that is made from it.
    components: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=COMPONENT_COLUMNS))
    # This morning's, oldest first. A run stores them with its results, so they move no digest of inputs.
    amendments: tuple[Amendment, ...] = ()

    @property
    def date(self) -> dt.date:
        """The morning that the orders are for."""
        assert self.network.as_of is not None
        return self.network.as_of + dt.timedelta(days=1)

    @property
    def horizon(self) -> int:
        """How many days of collections are planned, today included."""
        return int(self.network.settings["horizon"])

    @cached_property
    def _components(self) -> list[Component]:
        return [Component(*row) for row in self.components[list(COMPONENT_COLUMNS)].to_numpy().tolist()]

    @property
    def component(self) -> Component | None:
        """How this product is made from donations, if it is."""
        return next((each for each in self._components if each.product == self.product.name), None)

    @property
    def separated_into(self) -> list[Component]:
        """What laboratories make from it. Only donations, such as whole blood, have any."""
        return [each for each in self._components if each.made_from == self.product.name]

    @property
    def family(self) -> str:
        """The name of the donations that it is made from, or else its own."""
        return self.component.made_from if self.component else self.product.name

    @cached_property
    def groups(self) -> list[str]:
        return self.blood_groups["blood_group"].tolist()

    def group_of(self, label: str) -> str:
        """The group that a bag counts as. Plasma is planned by ABO, so a bag labelled AB- is AB."""
        abo = label.rstrip("+-")
        return abo if abo in self.groups else label

    @cached_property
    def stock_groups(self) -> list[str]:
        """[row of `stock`]: its `group_of`."""
        labels = self.stock["blood_group"].tolist()
        groups = {label: self.group_of(label) for label in set(labels)}
        return [groups[label] for label in labels]

    @cached_property
    def has_finer_labels(self) -> bool:
        """Whether some bag's label has an RhD that the plan ignores."""
        return self.stock_groups != self.stock["blood_group"].tolist()

    @property
    def donor_share(self) -> Floats:
        """[group]: the donors' mix."""
        return self.blood_groups["donor_share"].to_numpy(float)

    @property
    def hospitals(self) -> Texts:
        """[demand point]: their ids."""
        return self.network.facilities.id[self.network.demand_points.facility]

    @property
    def usual_use(self) -> Floats:
        """[demand point, group]: an average day of the forecast's first two weeks."""
        use: Floats = self.demand_mean[..., :USUAL_USE_DAYS].mean(axis=-1)
        return use

    @cached_property
    def round_costs(self) -> dict[str, float]:
        """What each round's van costs on a day that it goes."""
        return dict(zip(self.rounds["round"].tolist(), self.rounds["fixed_cost"].tolist(), strict=True))

    def on(self, date: dt.date, stock: pd.DataFrame, mean: Floats, variance: Floats) -> "ProductProblem":
        """The same product and network on another morning, with that morning's stock and forecast."""
        network = replace(self.network, as_of=date - dt.timedelta(days=1))
        return replace(
            self, network=network, stock=stock, demand_mean=mean, demand_variance=variance, amendments=()
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        """Its own input tables, which beside its network make a region with no history."""
        product = asdict(self.product)
        hospitals, (_, groups, days) = self.hospitals, self.demand_mean.shape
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


@dataclass(frozen=True, eq=False, repr=False)
class StockProblem:
    """A region's products on one morning. A policy sees them together, since they share vans and donors.

    Products share a link if their networks have a link of the same id.
    """

    products: tuple[ProductProblem, ...]

    def __post_init__(self) -> None:
        names = {each.product.name for each in self.products}
        if len(names) < len(self.products) or len({each.date for each in self.products}) != 1:
            raise ValueError("A stock problem has one or more different products, all on the same morning.")

    @property
    def date(self) -> dt.date:
        """The morning that the orders are for."""
        return self.products[0].date
