"""What a dispatch assumes where the tables are silent, each with a sentence that tells the user.

`DefaultCosts` fills blank costs and penalties. `open_days` says which days "workdays" are.
"""

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.findings import Assumption, first_few, name_list
from bloodnet.model.arrays import least_positive
from bloodnet.model.network import Network, shortest_path_prices
from bloodnet.region.firm_orders import working_week
from bloodnet.region.limits import DAILY_UNITS
from bloodnet.region.region import Region
from bloodnet.region.values.numbers import number_text
from bloodnet.region.values.workdays import NO_HOLIDAYS, WORKDAYS, days_off, office_holidays, weekend_of
from bloodnet.stock.problem import Product

# Each blank cost, as a multiple of what the cheapest unit costs. docs/daily-orders.md says why.
DEFAULT_COSTS = {
    "shortage_penalty": 10.0,
    "substitution_penalty": 0.2,
    "expiry_cost": 0.15,
    "holding_cost": 0.003,
}


class DefaultCosts:
    """Fills one product's blank costs, in proportion to its cheapest unit, and lists them in `assumed`.

    `when_made` gives what a unit costs at each laboratory that makes it.
    """

    def __init__(self, region: Region, network: Network, when_made: Callable[[], dict[str, float]]) -> None:
        self._region, self._network, self._when_made = region, network, when_made
        self.assumed: list[Assumption] = []

    def with_penalties(self) -> Network:
        """The network with each demand point's shortage penalty."""
        points = self._region.demand_points
        penalty = points["shortage_penalty"].to_numpy(np.float64, copy=True)
        if (blank := np.isnan(penalty)).any():
            where = "" if blank.all() else f" for {name_list(sorted(points['facility'][blank]))}"
            penalty[blank] = self._default("shortage_penalty", where)
        penalties = replace(self._network.demand_points, shortage_penalty=penalty)
        return replace(self._network, demand_points=penalties)

    def product(self, groups: int) -> Product:
        given = self._region.products.iloc[0]
        compatibility = given["compatibility"] or "exact"
        if not given["compatibility"] and groups > 1:
            text = "No blood group stands in for another, as products gives no compatibility."
            self.assumed.append(Assumption(text, "compatibility"))
        costs = {name: float(given[name]) for name in ("substitution_penalty", "expiry_cost", "holding_cost")}
        if compatibility == "exact" or groups == 1:  # nothing is substituted, so there is nothing to assume
            costs["substitution_penalty"] = float(np.nan_to_num(costs["substitution_penalty"]))
        costs |= {name: self._default(name) for name, cost in costs.items() if np.isnan(cost)}
        return Product(given["product"], int(given["shelf_life"]), compatibility, **costs)

    def _default(self, name: str, where: str = "") -> float:
        unit, multiple = self._cheapest_unit, DEFAULT_COSTS[name]
        cost = float(f"{multiple * unit:.3g}")
        text = (
            f"{name} is blank{where}, so it is taken as {number_text(cost)}: {multiple:g} times the cheapest "
            f"unit, which is taken to cost {number_text(float(f'{unit:.3g}'))}."
        )
        self.assumed.append(Assumption(text, name))
        return cost

    @cached_property
    def _cheapest_unit(self) -> float:
        """The least cost above 0 of bringing one unit to a demand point, whether or not the links are open.

        Where links cost nothing, it is the least shortage penalty over its default multiple; failing that, 1.
        """
        network, links = self._network, len(self._network.links.id)
        made = self._when_made()
        at_start = np.where(
            network.facilities.is_origin, 0.0, [made.get(name, np.inf) for name in network.facilities.id]
        )
        price = shortest_path_prices(
            at_start, network.links, network.costs.total(np.ones(links)), np.ones(links, bool)
        )
        price = price[network.demand_points.facility]
        if ((price > 0) & np.isfinite(price)).any():
            return least_positive(price)
        penalties = self._region.demand_points["shortage_penalty"].to_numpy(np.float64)
        return least_positive(penalties / DEFAULT_COSTS["shortage_penalty"])


class OpenDays(NamedTuple):
    weekdays: "pd.Series[str]"  # of each link, as in "Mon Wed Fri"
    calendar: pd.DataFrame  # the region's, with a row for each exception to that week that it has none for
    assumed: list[str]


def open_days(region: Region, first: dt.date, last: dt.date) -> OpenDays:
    """When the links are open from `first` to `last`.

    `workdays` means the working days of the country in the setting `holidays`: its working week, less its
    public holidays, and with the days of a weekend that it works.
    """
    links, calendar = region.links, region.calendar[["link", "date", "until", "capacity"]]
    working = links[links["weekdays"] == WORKDAYS]
    if working.empty:
        return OpenDays(links["weekdays"], calendar, [])
    code = str(region.settings.get("holidays", NO_HOLIDAYS))
    weekend, closed = weekend_of(code, first), days_off(code, first, last)
    week = " ".join(working_week(region.settings, first))
    exceptions = [
        day for day in pd.date_range(first, last) if (day.date() in closed) != (day.weekday() in weekend)
    ]
    # A row of the calendar must give a number.
    capacities = dict(zip(working["link"], np.fmin(working["capacity"], DAILY_UNITS), strict=True))
    rows = [
        (link, day, day, 0.0 if day.date() in closed else capacities[link])
        for day in exceptions
        for link in sorted(
            set(capacities) - set(calendar["link"][(calendar["date"] <= day) & (day <= calendar["until"])])
        )
    ]
    if rows:
        added = pd.DataFrame(rows, columns=calendar.columns).astype(calendar.dtypes)
        calendar = pd.concat([calendar, added]).sort_values(["link", "date"], ignore_index=True)
    holiday_note = "public holidays too, as the setting holidays names no country"
    if code != NO_HOLIDAYS:
        holiday_note = f"but not the public holidays of {code}"
    assumed = [f"The workdays of {name_list(list(capacities))} are {week}, {holiday_note}."]
    if worked := [day.date() for day in exceptions if day.date() not in closed]:
        assumed.append(
            f"Workdays include {first_few(worked, len(worked))}, when {code} works at the weekend."
        )
    if offices := office_holidays(code, first, last):
        listed = first_few((f"{day} ({name})" for day, name in offices.items()), len(offices))
        assumed.append(
            f"Workdays include {listed}, when some offices close. If yours do, say so in calendar."
        )
    return OpenDays(links["weekdays"].replace(WORKDAYS, week), calendar, assumed)
