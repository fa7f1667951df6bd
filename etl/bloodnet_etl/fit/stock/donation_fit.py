"""Builds the problem of donations, such as whole blood: their links as far as the laboratories."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.findings import Assumption, Code, name_list
from bloodnet.model.network import Network, shortest_path_prices
from bloodnet.region.histories import where
from bloodnet.region.region import Region
from bloodnet.region.tables.settings import settings_in_force
from bloodnet.region.values.blood import blood_group
from bloodnet.region.values.text import id_key
from bloodnet.stock.paths import usual_days
from bloodnet.stock.problem import LIMIT_COLUMNS, Product, ProductProblem
from bloodnet_etl.fit.holiday_warnings import holiday_warnings
from bloodnet_etl.fit.products import only_donations
from bloodnet_etl.fit.stock.firm_orders import coming_orders
from bloodnet_etl.fit.stock.opening_stock import in_stock_order
from bloodnet_etl.fit.stock.plan_groups import (
    GroupChoice,
    UnitsByGroup,
    detail_of,
    in_plan_groups,
    units_by_group,
    usual_detail,
)
from bloodnet_etl.fit.stock.sessions import forecast_days
from bloodnet_etl.fit.stock.supply import Supply, in_order, stock_as_of

_LIMIT_TYPES = dict(zip(LIMIT_COLUMNS, ("str", "str", "int64"), strict=True))


class DonationFit:
    """One kind of donations. It rests on no product's stock, so that a fault there stops no booking.

    `whole` has the links that distances make. Shares and links are fitted to the records up to `known_until`,
    which is by default the day of the count.
    """

    def __init__(self, whole: Region, name: str, known_until: dt.date | None = None) -> None:
        self._whole, self._name, self._as_of = whole, name, stock_as_of(whole)
        self._known_until = known_until or self._as_of
        self._region = region = in_order(only_donations(whole, name))
        self._choice = GroupChoice(replace(region, firm_orders=coming_orders(region, self._known_until)))
        demands = [self._demand(product) for product in whole.components_of(name)]
        # Where no donor_share is given, the product that is recorded best says what the donors are like.
        detail, best = max(demands, key=lambda demand: (demand[0], sum(demand[1].values())))
        self._demand_units = {group: 0.0 for _, units in demands for group in units} | dict(best)
        self.groups = self._choice.groups({}, self._demand_units, detail)

    def _demand(self, product: str) -> tuple[int, UnitsByGroup]:
        """The detail of a component's latest demand, and all its units by group."""
        history, forecast = self._whole.demand_history, self._whole.demand_forecast
        names = {id_key(product), *([""] if len(self._whole.products) == 1 else [])}
        rows = history[where(history["product"], lambda name: id_key(name) in names)]
        rows = rows if len(rows) else forecast[forecast["product"] == product]
        window = pd.Timedelta(days=int(settings_in_force(self._whole.settings)["window"]))
        known = rows[rows["date"] <= pd.Timestamp(self._known_until)]
        units = dict.fromkeys(_by_group(rows), 0.0) | _by_group(known if len(known) else rows)
        return usual_detail(_by_group(rows[rows["date"] > rows["date"].max() - window])), units

    def problem(self) -> tuple[ProductProblem, list[Assumption]]:
        """The problem for the day after the count, and what was assumed."""
        groups, days = self.groups, forecast_days(self._whole, self._name)
        supply = Supply(self._region, groups, self._known_until, self._as_of + dt.timedelta(days))
        network = supply.network(self._as_of, {})
        said = len(self._choice.assumed)  # each component says for itself how it is planned
        donor_share = self._choice.donor_share(groups, self._demand_units)
        stock, of_stock = self._on_their_way(network)
        findings = [*network.findings, *supply.findings]
        findings += [
            each for each in self._choice.findings if each.code is not Code.DEMAND_LACKS_GROUP_DETAIL
        ]
        if supply.open_days.assumed:
            findings += holiday_warnings(network.settings, self._known_until, supply.last)
        no_limits = pd.DataFrame(columns=list(LIMIT_COLUMNS)).astype(_LIMIT_TYPES)
        no_demand = np.zeros((0, len(groups.names), days))
        problem = ProductProblem(
            replace(network, findings=tuple(findings)),
            Product(self._name, self._whole.donations_life(self._name), "exact", 0.0, 0.0, 0.0),
            pd.DataFrame({"blood_group": groups.names, "donor_share": donor_share}),
            stock,
            no_limits,
            supply.open_days.calendar,
            no_demand,
            no_demand,
            supply.firm_orders,
            no_limits,
            supply.rounds(),
            supply.components(),
        )
        assumed = (*self._choice.assumed[said:], *self._of_links(), *supply.open_days.assumed, *of_stock)
        return problem, list(map(Assumption, assumed))

    def unit_costs(self) -> dict[str, float]:
        """By laboratory, the cheapest donation's cost, spread evenly over all the units that it gives."""
        network = Supply(self._region, self.groups, self._known_until, self._as_of).network(self._as_of, {})
        facilities, is_any = network.facilities, np.ones(len(network.links.id), bool)
        at_origins = np.where(facilities.is_origin, 0.0, np.inf)
        price = shortest_path_prices(at_origins, network.links, network.costs.total(is_any * 1.0), is_any)
        price = price[facilities.holds_stock] / self._region.components["yield"].sum()
        return dict(zip(facilities.id[facilities.holds_stock], price.tolist(), strict=True))

    def _on_their_way(self, network: Network) -> tuple[pd.DataFrame, list[str]]:
        """Its stock, and what was assumed. A row whose group is less detailed than the plan's is the mix."""
        stock, night = self._region.stock, pd.Timestamp(self._as_of)
        stock = stock[(stock["available"] > night) & stock["facility"].isin(network.facilities.id)]
        assumed = []
        if (undated := stock["expiry"].isna()).any():
            days = stock["facility"].map(pd.Series(usual_days(network), network.facilities.id))
            collected = stock["available"] - pd.to_timedelta(days, "D")
            collected = collected.where(collected <= night, night)
            expiry = collected + pd.Timedelta(days=self._whole.donations_life(self._name))
            stock = stock.assign(expiry=stock["expiry"].mask(undated, expiry).dt.as_unit("s"))
            assumed = ["Donations with no date in collected are taken to be on their route's usual days."]
        is_vague = stock["blood_group"].map(detail_of).to_numpy(int) < self.groups.detail
        stock = in_plan_groups(stock.assign(blood_group=stock["blood_group"].mask(is_vague, "")), self.groups)
        return in_stock_order(stock[stock["expiry"] >= stock["available"]]), assumed

    def _of_links(self) -> list[str]:
        links = self._whole.links
        blank = links["link"][(links["product"] == "") & links["link"].isin(self._region.links["link"])]
        text = (
            f"The donors on the way to a laboratory give {self._name}, though links names no product for "
            f"{name_list(sorted(blank))}."
        )
        return [text] if len(blank) else []


def _by_group(rows: pd.DataFrame) -> dict[str, float]:
    units: dict[str, float] = {}
    for written, amount in sorted(units_by_group(rows).items()):
        group = blood_group(written) or ""
        units[group] = units.get(group, 0.0) + amount
    return units
