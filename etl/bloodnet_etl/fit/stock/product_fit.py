"""Builds one product's `ProductProblem` from a region with stock: every blank filled, every table sorted.

What a problem holds is final. Written out as a region, with its demand as `demand_forecast` and with no
`demand_scale`, it reads back as the very same problem.
"""

import datetime as dt
from collections import deque
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Assumption, Code, Finding, name_list, quoted
from bloodnet.progress import announce
from bloodnet.region.donations import Carriers
from bloodnet.region.networks import with_distance_links
from bloodnet.region.region import Region, clean_table
from bloodnet.region.tables.settings import settings_in_force
from bloodnet.stock.problem import ProductProblem
from bloodnet_etl.fit.forecast import holiday_days, holidays_used, worked_days
from bloodnet_etl.fit.holiday_warnings import holiday_warnings
from bloodnet_etl.fit.products import only_product, product_named
from bloodnet_etl.fit.stock.daily_demand import (
    DailyDemand,
    DemandSources,
    Moments,
    daily_demand_warnings,
    demand_assumptions,
    refuse_unknown_demand,
)
from bloodnet_etl.fit.stock.defaults import DefaultCosts
from bloodnet_etl.fit.stock.donation_fit import DonationFit
from bloodnet_etl.fit.stock.firm_orders import coming_orders
from bloodnet_etl.fit.stock.group_forecast import GroupForecaster, GroupHistory
from bloodnet_etl.fit.stock.opening_stock import OpeningStock
from bloodnet_etl.fit.stock.plan_groups import (
    GroupChoice,
    UnitsByGroup,
    units_by_group,
    usual_detail,
)
from bloodnet_etl.fit.stock.sessions import forecast_days
from bloodnet_etl.fit.stock.stand_in import usual_stock
from bloodnet_etl.fit.stock.supply import Supply, history_as_of, in_order, stock_as_of


def stock_problem(region: Region, product: str) -> tuple[ProductProblem, list[Assumption]]:
    """One product's problem for the day after `stock_as_of`, and what was assumed.

    Warnings are in `problem.network.findings`. With only one product, `product` may be blank. It may also
    name donations.

    Raises:
        InputError: There is no such product, its stock is stale, or a demand point's demand is not known.
    """
    announce("Forecasting demand")
    name = _checked_name(region, product)
    if name in region.donations:
        return donations_problem(region, name)
    return ProductFit(region, name).problem()


def donations_problem(
    region: Region, name: str, known_until: dt.date | None = None
) -> tuple[ProductProblem, list[Assumption]]:
    """As `stock_problem`. The donors' mix and the links are fitted to the records up to `known_until`."""
    return DonationFit(with_distance_links(region), _checked_name(region, name), known_until).problem()


def with_usual_stock(region: Region, product: str) -> ProductProblem:
    """A product's problem with a usual stock in place of its own, whatever the faults of that."""
    others = region.stock[region.stock["product"] != product]
    # A row of 0 units keeps the day of the count.
    counted = clean_table("stock", {"product": [product], "units": [0.0]}).assign(
        counted=pd.Timestamp(stock_as_of(region))
    )
    stock = pd.concat([others, counted.astype(others.dtypes)], ignore_index=True)
    problem = stock_problem(replace(region, stock=stock, stock_faults={}), product)[0]
    if problem.separated_into:  # none is taken to be on its way
        return problem
    return replace(problem, network=replace(problem.network, findings=()), stock=usual_stock(problem))


def _checked_name(whole: Region, product: str) -> str:
    """As `product_named` gives it, if it can be dispatched."""
    if not whole.has_stock:
        raise InputError("The region has no stock: that needs a table products, with a column shelf_life.")
    if (period := whole.settings.get("period", "day")) != "day":
        raise InputError(f"settings: stock is planned day by day, but period is {period}. Set it to day.")
    product = product_named(whole, product)
    if faults := whole.stock_faults.get(product):
        raise InputError(*faults)
    return product


class ProductFit:
    """One product of a region, with its groups chosen and its demand ready to be forecast.

    `whole` is the region with all its products, and `region` has only this one.
    """

    def __init__(self, whole: Region, product: str) -> None:
        product, whole = _checked_name(whole, product), with_distance_links(whole)
        self.whole, self.as_of = whole, stock_as_of(whole)
        region, history_end = in_order(only_product(whole, product)), history_as_of(whole) or self.as_of
        self.region = region = replace(region, settings={**region.settings, "as_of": history_end.isoformat()})
        self.settings = settings_in_force(region.settings, has_stock=True)
        self.opening_stock, self.history = OpeningStock(region, self.as_of), GroupHistory(region)

        days = np.datetime64(self.as_of) + 1 + np.arange(forecast_days(whole, product))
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
        made_from = self.whole.made_from(str(self.settings["product"]))
        self._donations = DonationFit(self.whole, made_from, known_until) if made_from else None
        # A component may be made of any donor's group.
        of_donors = dict.fromkeys(self._donations.groups.names if self._donations else (), 0.0)
        on_hand = units_by_group(self.opening_stock.on_hand)
        self.groups = self.choice.groups(on_hand, {**of_donors, **demand_units}, self._detail)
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
        supply = Supply(self.region, groups, self._known_until, self.sources.days[-1].item())
        workdays = supply.open_days
        network = supply.network(self.as_of, holidays_used(self.forecaster.holidays))
        costs = DefaultCosts(self.region, network, self._cost_when_made)
        network, product = costs.with_penalties(), costs.product(len(groups.names))
        donor_share = self.choice.donor_share(groups, self.demand_units)
        stock, minimum_stock = opening_stock.stock(groups, network), opening_stock.minimum_stock(groups)
        maximum_stock = opening_stock.maximum_stock(groups)
        opening_stock.warn_of_gaps(network, ~self.sources.none)
        of_demand = daily_demand_warnings(self.whole, self.history, self.sources, groups, network)
        if self.sources.history.any() or workdays.assumed:
            first = self.history.totals.index[0].date() if self.sources.history.any() else self._known_until
            of_demand += holiday_warnings(self.settings, first, supply.last)
        findings = (
            *network.findings,
            *opening_stock.findings,
            *self.choice.findings,
            *of_demand,
            *supply.findings,
        )
        problem = ProductProblem(
            replace(network, findings=(*findings, *_shared_link_warnings(self.whole, product.name))),
            product,
            pd.DataFrame({"blood_group": groups.names, "donor_share": donor_share}),
            stock,
            minimum_stock,
            workdays.calendar,
            *demand,
            supply.firm_orders,
            maximum_stock,
            supply.rounds(),
            supply.components(),
        )
        return problem, [*map(Assumption, (*self.choice.assumed, *workdays.assumed)), *costs.assumed]

    def _cost_when_made(self) -> dict[str, float]:
        """By laboratory. A fault in the donations' links must not stop the product's vans."""
        if self._donations:
            making = float(np.nan_to_num(self.region.components["cost"].iloc[0]))
            with suppress(InputError):
                return {name: cost + making for name, cost in self._donations.unit_costs().items()}
        return {}


def _shared_link_warnings(whole: Region, product: str) -> list[Finding]:
    """The warning, if any, that other products may collect on this one's links from an origin."""
    carriers = Carriers(whole)
    shared = sorted(whole.links["link"][carriers.leaves_origin & carriers.is_blank & carriers.of[product]])
    others = sorted(set(whole.products["product"]) - {product})
    if not (shared and others):
        return []
    text = (
        f"{quoted(product)} is collected on the same links as {name_list(others)}: {name_list(shared)}. "
        "Each product is planned as if it had their whole capacity and its own donors. Give each its own "
        "links, with a product."
    )
    return [Finding(Code.SHARED_COLLECTION_LINKS, product, text)]
