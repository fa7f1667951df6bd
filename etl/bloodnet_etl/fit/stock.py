"""A region with stock to one product's problem for the night: every blank filled, every table sorted.

What a problem holds is final. Written out as a region, with its demand as `demand_forecast` and with no
`demand_scale`, it reads back as the very same problem.
"""

import datetime as dt
import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Findings
from bloodnet.model.arrays import Floats
from bloodnet.model.network import Network
from bloodnet.progress import announce
from bloodnet.region.distance_links import with_distance_links
from bloodnet.region.networks import network_from_tables
from bloodnet.region.region import Region
from bloodnet.region.tables.settings import settings_in_force
from bloodnet.stock.problem import StockProblem
from bloodnet_etl.fit.history_forecast import holiday_days, holidays_used
from bloodnet_etl.fit.links import fit_links
from bloodnet_etl.fit.products import last_history_date, only_product, product_named, stock_products
from bloodnet_etl.fit.stock_costs import DefaultCosts
from bloodnet_etl.fit.stock_demand import Sources, StockDemand
from bloodnet_etl.fit.stock_groups import GroupChoice, units_by_group, usual_detail
from bloodnet_etl.fit.stock_history import HistoryForecast, StockHistory
from bloodnet_etl.fit.stock_notes import (
    assumed_of_demand,
    refuse_unknown_demand,
    shared_links,
    warnings_of_demand,
)
from bloodnet_etl.fit.stock_tables import StockTables, in_plan_groups, refuse_vague_groups

__all__ = ["PastDay", "past_days", "stock_as_of", "stock_problem", "stock_products"]

LEAST_WEEKS = 3
_SETTINGS_OF_RUN = ("window", "distribution", "fit", "by_weekday")
_SORTED_BY = {
    "facilities": ["facility"],
    "links": ["link"],
    "demand_points": ["facility"],
    "blood_groups": ["blood_group"],
    "calendar": ["link", "date"],
    "demand_forecast": ["facility", "date", "blood_group", "units", "variance"],
}


def stock_as_of(region: Region) -> dt.date:
    """The day at whose end the shelves stand, for all products.

    It is the setting `as_of`, or else the last date of any product's history.
    A later `counted` moves it there.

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


def stock_problem(region: Region, product: str) -> tuple[StockProblem, list[str]]:
    """One product's problem for the day after `stock_as_of`, and what was assumed, in plain sentences.

    Warnings are in `problem.network.warnings`. With only one product, `product` may be blank.

    Raises:
        InputError: There is no such product, its stock is stale, or a demand point's demand is not known.
    """
    announce("Forecasting demand")
    return _Night(region, product).problem()


@dataclass(frozen=True, eq=False)
class PastDay:
    """A day of the history, with `demand_scale` applied. The axes are those of `StockProblem`."""

    date: dt.date
    # [demand point, group, day], from this day on, as forecast the night before
    demand_mean: Floats
    demand_variance: Floats
    # [demand point, group]: what was then asked for. NaN where the day went unreported, or no history is
    # used. Units that were recorded with no group are split by the forecast's shares, and may be fractions.
    demanded: Floats


def past_days(region: Region, product: str, count: int) -> Iterator[PastDay]:
    """The last `count` days of the history, oldest first, from one pass. Its first day is never among them.

    Each forecast rests on earlier days alone. `demand_forecast`, being today's, does not win over it.
    """
    night = _Night(region, product)
    days, fitted = len(night.history.totals), night.sources.history[:, None]
    for row, forecast in enumerate(night.forecast.nights()):
        if max(days - count, 1) <= row < days:
            date = night.forecast.date(row)
            ahead = np.datetime64(date) + np.arange(len(night.sources.days))
            demanded = np.where(fitted, night.forecast.demanded(row, forecast) * night.demand.scale, np.nan)
            yield PastDay(date, *night.demand.on_past_night(forecast, ahead), demanded)


def _history_as_of(region: Region) -> dt.date | None:
    """The last day on which no record may mean no demand. Later days, up to a `counted`, are unreported."""
    if "as_of" in region.settings:
        return dt.date.fromisoformat(str(region.settings["as_of"]))
    return last_history_date(region)


class _Night:
    """One product of a region, with its groups chosen and its demand ready to be forecast."""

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
        self.tables, self.history = StockTables(region, self.as_of), StockHistory(region)

        weeks = max(LEAST_WEEKS, math.ceil(int(self.settings["horizon"]) / 7) + 1)
        days = np.datetime64(self.as_of) + 1 + np.arange(7 * weeks)
        self.sources = Sources(region, self.history.observations > 0, days)
        refuse_unknown_demand(whole, self.history, self.sources)

        self.asked, detail = self.history.units, self.history.detail
        # The analyst's own forecast sets the groups only where it is all the demand that there is.
        if not self.asked and (self.sources.own_only | self.sources.own_throughout).all():
            self.asked = units_by_group(self.sources.own_rows)
            detail = usual_detail(self.asked)
        self.choice = GroupChoice(region)
        self.groups = self.choice.groups(units_by_group(self.tables.on_hand), self.asked, detail)
        holidays = holiday_days(self.settings, self.history.totals, days[-1].item())
        self.forecast = HistoryForecast(self.history, self.groups, holidays)
        self.demand = StockDemand(region, self.sources, self.groups, holidays)

    def problem(self) -> tuple[StockProblem, list[str]]:
        groups, tables = self.groups, self.tables
        costs = DefaultCosts(self.region, self._network())
        network, product = costs.with_penalties(), costs.product(len(groups.names))
        donor_share = self.choice.donor_share(groups, self.asked)
        stock, minimum_stock = tables.stock(groups), tables.minimum_stock(groups)
        tables.warn_of_gaps(network, ~self.sources.none)
        assumed = assumed_of_demand(self.history, self.sources, self.as_of)
        of_demand = warnings_of_demand(self.whole, self.history, self.sources, groups, network)
        warnings = (*network.warnings, *tables.warnings, *self.choice.warnings, *of_demand)
        (tonight,) = deque(self.forecast.nights(), maxlen=1)
        problem = StockProblem(
            replace(network, warnings=(*warnings, *shared_links(self.whole, product.name))),
            product,
            pd.DataFrame({"blood_group": groups.names, "donor_share": donor_share}),
            stock,
            minimum_stock,
            self.region.calendar[["link", "date", "until", "capacity"]],
            *self.demand.tonight(tonight),
        )
        return problem, [*assumed, *self.choice.assumed, *costs.assumed]

    def _network(self) -> Network:
        region, findings = self.region, Findings()
        refuse_vague_groups("links", region.links, self.groups)
        numbers, link_fits = fit_links(region, self.as_of, findings)
        findings.raise_faults()
        no_demand = np.zeros(len(region.demand_points))
        tables: dict[str, Any] = {
            "facilities": dict(region.facilities) | {"holds_stock": region.holds_stock()},
            "links": dict(in_plan_groups(region.links, self.groups)) | numbers,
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
            settings=settings | {"as_of": self.as_of.isoformat()} | holidays_used(self.forecast.holidays),
            link_fits=link_fits,
            warnings=(*region.warnings, *findings.warnings),
            product=str(settings["product"]),
            has_stock=True,
        )
