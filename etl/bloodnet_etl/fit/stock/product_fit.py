"""Builds one product's `ProductProblem` from a region with stock: every blank filled, every table sorted.

What a problem holds is final. Written out as a region, with its demand as `demand_forecast` and with no
`demand_scale`, it reads back as the very same problem.
"""

import datetime as dt
import math
from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Assumption, Code, Finding, FindingLog, name_list, quoted
from bloodnet.model.network import Network
from bloodnet.progress import announce
from bloodnet.region.networks import network_from_tables, with_distance_links
from bloodnet.region.region import Region
from bloodnet.region.tables.settings import settings_in_force
from bloodnet.stock.problem import ProductProblem
from bloodnet_etl.fit.forecast import holiday_days, holidays_used, worked_days
from bloodnet_etl.fit.holiday_warnings import holiday_warnings
from bloodnet_etl.fit.links import fit_links
from bloodnet_etl.fit.products import last_history_date, only_product, product_named, stock_products
from bloodnet_etl.fit.stock.daily_demand import (
    DailyDemand,
    DemandSources,
    Moments,
    daily_demand_warnings,
    demand_assumptions,
    refuse_unknown_demand,
)
from bloodnet_etl.fit.stock.defaults import DefaultCosts, open_days
from bloodnet_etl.fit.stock.firm_orders import coming_orders, planned_orders
from bloodnet_etl.fit.stock.group_forecast import GroupForecaster, GroupHistory
from bloodnet_etl.fit.stock.opening_stock import OpeningStock
from bloodnet_etl.fit.stock.plan_groups import (
    GroupChoice,
    UnitsByGroup,
    in_plan_groups,
    refuse_groups_without_rhd,
    units_by_group,
    usual_detail,
)

LEAST_WEEKS = 3  # of forecast
_SETTINGS_OF_RUN = ("window", "distribution", "fit", "by_weekday")  # these play no part in a problem
_SORTED_BY = {
    "facilities": ["facility"],
    "links": ["link"],
    "demand_points": ["facility"],
    "blood_groups": ["blood_group"],
    "calendar": ["link", "date"],
    "demand_forecast": ["facility", "date", "blood_group", "units", "variance"],
}


def stock_problem(region: Region, product: str) -> tuple[ProductProblem, list[Assumption]]:
    """One product's problem for the day after `stock_as_of`, and what was assumed.

    Warnings are in `problem.network.findings`. With only one product, `product` may be blank.

    Raises:
        InputError: There is no such product, its stock is stale, or a demand point's demand is not known.
    """
    announce("Forecasting demand")
    return ProductFit(region, product).problem()


def stock_as_of(region: Region) -> dt.date:
    """The day at whose end the stock is known, for all products.

    It is the setting `as_of`, or else the last date of any product's history. If the stock was `counted`
    later than that, it is the day of the count.

    Raises:
        InputError: The region has none of the three.
    """
    counted = region.stock["counted"].max()
    known = [day for day in (_history_as_of(region), None if pd.isna(counted) else counted.date()) if day]
    if not known:
        raise InputError(
            "Nothing says which day the stock is of, as there is no demand_history. Give stock a column "
            "counted, with the date of the count, or give the setting as_of."
        )
    return max(known)


def _history_as_of(region: Region) -> dt.date | None:
    """The last day that the history covers. Days from then to a later count are unreported, never 0."""
    if "as_of" in region.settings:
        return dt.date.fromisoformat(str(region.settings["as_of"]))
    return last_history_date(region)


class ProductFit:
    """One product of a region, with its groups chosen and its demand ready to be forecast.

    `whole` is the region with all its products, and `region` has only this one.
    """

    def __init__(self, whole: Region, product: str) -> None:
        if not whole.has_stock:
            raise InputError(
                "The region has no stock: that needs a table products, with a column shelf_life."
            )
        if (period := whole.settings.get("period", "day")) != "day":
            raise InputError(f"settings: stock is planned day by day, but period is {period}. Set it to day.")
        product = product_named(whole, product)
        if faults := whole.stock_faults.get(product):
            raise InputError(*faults)
        self.whole, self.as_of = whole, stock_as_of(whole)
        region = only_product(with_distance_links(whole), product)
        tables: dict[str, Any] = {
            name: getattr(region, name).sort_values(columns, ignore_index=True)
            for name, columns in _SORTED_BY.items()
        }
        history_as_of = (_history_as_of(whole) or self.as_of).isoformat()
        self.region = region = replace(region, **tables, settings={**region.settings, "as_of": history_as_of})
        self.settings = settings_in_force(region.settings, has_stock=True)
        self.opening_stock, self.history = OpeningStock(region, self.as_of), GroupHistory(region)

        weeks = max(LEAST_WEEKS, math.ceil(int(self.settings["horizon"]) / 7) + 1)
        days = np.datetime64(self.as_of) + 1 + np.arange(7 * weeks)
        self.sources = DemandSources(region, self.history.observations > 0, days)
        refuse_unknown_demand(whole, self.history, self.sources)

        demand_units, self._detail = self.history.units, self.history.detail
        # The analyst's own forecast sets the groups only where it is all the demand that there is.
        if not demand_units and (self.sources.only_overrides | self.sources.fully_overridden).all():
            demand_units = units_by_group(self.sources.override_rows)
            self._detail = usual_detail(demand_units)
        self._fit(demand_units, self.as_of)

    def refit_until(self, day: dt.date) -> None:
        """Fit the groups' shares and the links to the records up to this day. The list of groups stays."""
        self._fit(dict.fromkeys(self.demand_units, 0.0) | self.history.units_until(day), day)

    def _fit(self, demand_units: UnitsByGroup, known_until: dt.date) -> None:
        self.demand_units, self._known_until = demand_units, known_until
        self.choice = GroupChoice(replace(self.region, firm_orders=coming_orders(self.region, known_until)))
        self.groups = self.choice.groups(
            units_by_group(self.opening_stock.on_hand), demand_units, self._detail
        )
        span = self.settings, self.history.totals, self.sources.days[-1].item()
        holidays = holiday_days(*span)
        self.forecaster = GroupForecaster(self.history, self.groups, holidays, worked_days(*span))
        self.demand = DailyDemand(self.region, self.sources, self.groups, holidays)

    def problem(self) -> tuple[ProductProblem, list[Assumption]]:
        """The problem for the day after `as_of`, and what was assumed."""
        (tonight,) = deque(self.forecaster.each_night(), maxlen=1)
        problem, assumed = self.problem_with(self.demand.tonight(tonight))
        of_demand = demand_assumptions(self.history, self.sources, self.as_of)
        return problem, [*map(Assumption, of_demand), *assumed]

    def problem_with(self, demand: Moments) -> tuple[ProductProblem, list[Assumption]]:
        """The problem with this forecast, and what was assumed of the groups and the costs."""
        groups, opening_stock = self.groups, self.opening_stock
        # Units collected on the last day may enter a link some days later.
        last = self.sources.days[-1].item() + dt.timedelta(
            int(np.nan_to_num(self.region.links["days"].max()))
        )
        morning = self._known_until + dt.timedelta(1)
        workdays = open_days(self.region, morning, last)
        firm_orders, of_orders = planned_orders(self.region, groups, morning, last)
        costs = DefaultCosts(self.region, self._network(workdays.weekdays))
        network, product = costs.with_penalties(), costs.product(len(groups.names))
        donor_share = self.choice.donor_share(groups, self.demand_units)
        stock, minimum_stock = opening_stock.stock(groups, network), opening_stock.minimum_stock(groups)
        maximum_stock = opening_stock.maximum_stock(groups)
        opening_stock.warn_of_gaps(network, ~self.sources.none)
        of_demand = daily_demand_warnings(self.whole, self.history, self.sources, groups, network)
        if self.sources.history.any() or workdays.assumed:
            first = self.history.totals.index[0].date() if self.sources.history.any() else self._known_until
            of_demand += holiday_warnings(self.settings, first, last)
        findings = (*network.findings, *opening_stock.findings, *self.choice.findings, *of_demand, *of_orders)
        problem = ProductProblem(
            replace(network, findings=(*findings, *_shared_link_warnings(self.whole, product.name))),
            product,
            pd.DataFrame({"blood_group": groups.names, "donor_share": donor_share}),
            stock,
            minimum_stock,
            workdays.calendar,
            *demand,
            firm_orders,
            maximum_stock,
            _rounds_named(self.region),
        )
        return problem, [*map(Assumption, (*self.choice.assumed, *workdays.assumed)), *costs.assumed]

    def _network(self, weekdays: "pd.Series[str]") -> Network:
        region, findings = self.region, FindingLog()
        refuse_groups_without_rhd("links", region.links, self.groups)
        numbers, link_fits = fit_links(region, self._known_until, findings)
        findings.raise_faults()
        no_demand = np.zeros(len(region.demand_points))
        tables: dict[str, Any] = {
            "facilities": dict(region.facilities) | {"holds_stock": region.holds_stock()},
            "links": dict(in_plan_groups(region.links, self.groups)) | numbers | {"weekdays": weekdays},
            "demand_points": {
                "facility": region.demand_points["facility"],
                "demand_low": no_demand,
                "demand_high": no_demand,
            },
        }
        settings = {name: value for name, value in self.settings.items() if name not in _SETTINGS_OF_RUN}
        return network_from_tables(
            region.name,
            tables,
            risk_aversion=float(settings["risk_aversion"]),
            as_of=self.as_of,
            settings=settings | {"as_of": self.as_of.isoformat()} | holidays_used(self.forecaster.holidays),
            link_fits=link_fits,
            findings=(*region.findings, *findings),
            product=str(settings["product"]),
            has_stock=True,
        )


def _rounds_named(region: Region) -> pd.DataFrame:
    """Only those of its own links, so that another product's round moves no digest."""
    named = set(region.links["round"]) - {""}
    if lost := sorted(named - set(region.rounds["round"])):  # from a database that was edited by hand
        raise InputError(f"rounds: there is no {name_list(lost)}. Load the region's files again.")
    return region.rounds[region.rounds["round"].isin(named)].reset_index(drop=True)


def _shared_link_warnings(whole: Region, product: str) -> list[Finding]:
    """The warning, if any, that other products may collect on this one's links from an origin."""
    facilities, links = whole.facilities, whole.links
    from_origin = links["from"].isin(facilities["facility"][facilities["kind"] == "origin"])
    shared = sorted(links["link"][from_origin & (links["product"] == "")])
    others = [name for name in stock_products(whole) if name != product]
    if not (shared and others):
        return []
    text = (
        f"{quoted(product)} is collected on the same links as {name_list(others)}: {name_list(shared)}. "
        "Each product is planned as if it had their whole capacity and its own donors. Give each its own "
        "links, with a product."
    )
    return [Finding(Code.SHARED_COLLECTION_LINKS, product, text)]
