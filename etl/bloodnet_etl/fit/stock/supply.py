"""The parts of a problem that a product and donations have alike: the network, its days and its orders."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import FindingLog, name_list
from bloodnet.model.network import Network, SettingValue
from bloodnet.region.networks import network_from_tables
from bloodnet.region.region import Region
from bloodnet.region.tables.settings import settings_in_force
from bloodnet_etl.fit.links import fit_links
from bloodnet_etl.fit.products import last_history_date
from bloodnet_etl.fit.stock.defaults import open_days
from bloodnet_etl.fit.stock.firm_orders import planned_orders
from bloodnet_etl.fit.stock.plan_groups import PlanGroups, in_plan_groups, refuse_groups_without_rhd
from bloodnet_etl.fit.stock.sessions import diary_warnings

_SETTINGS_OF_RUN = ("window", "distribution", "fit", "by_weekday")  # these play no part in a problem
_SORTED_BY = {
    "facilities": ["facility"],
    "links": ["link"],
    "demand_points": ["facility"],
    "blood_groups": ["blood_group"],
    "calendar": ["link", "date"],
    "demand_forecast": ["facility", "date", "blood_group", "units", "variance"],
}


def stock_as_of(region: Region) -> dt.date:
    """The day at whose end the stock is known, for all products.

    It is the setting `as_of`, or else the last date of any product's history. If the stock was `counted`
    later than that, it is the day of the count.

    Raises:
        InputError: The region has none of the three.
    """
    counted = region.stock["counted"].max()
    known = [day for day in (history_as_of(region), None if pd.isna(counted) else counted.date()) if day]
    if not known:
        raise InputError(
            "Nothing says which day the stock is of, as there is no demand_history. Give stock a column "
            "counted, with the date of the count, or give the setting as_of."
        )
    return max(known)


def history_as_of(region: Region) -> dt.date | None:
    """The last day that the history covers. Days from then to a later count are unreported, never 0."""
    if "as_of" in region.settings:
        return dt.date.fromisoformat(str(region.settings["as_of"]))
    return last_history_date(region)


def in_order(region: Region) -> Region:
    """With its tables sorted, so that the order of the files' rows changes nothing."""
    tables: dict[str, Any] = {
        name: getattr(region, name).sort_values(columns, ignore_index=True)
        for name, columns in _SORTED_BY.items()
    }
    return replace(region, **tables)


class Supply:
    """One product's links, fitted to the records up to `known_until`, from the next day to `last_day`."""

    def __init__(self, region: Region, groups: PlanGroups, known_until: dt.date, last_day: dt.date) -> None:
        self._region, self._groups, self._known_until = region, groups, known_until
        # Units collected on the last day may enter a link some days later.
        self.last = last_day + dt.timedelta(int(np.nan_to_num(region.links["days"].max())))
        morning = known_until + dt.timedelta(1)
        self.open_days = open_days(region, morning, self.last)
        self.firm_orders, of_orders = planned_orders(region, groups, morning, self.last)
        self.findings = [*of_orders, *diary_warnings(region)]

    def network(self, as_of: dt.date, more_settings: Mapping[str, SettingValue]) -> Network:
        region, findings = self._region, FindingLog()
        refuse_groups_without_rhd("links", region.links, self._groups)
        numbers, link_fits = fit_links(region, self._known_until, findings, with_spread=True)
        findings.raise_faults()
        no_demand = np.zeros(len(region.demand_points))
        links = dict(in_plan_groups(region.links, self._groups))
        tables: dict[str, Any] = {
            "facilities": dict(region.facilities) | {"holds_stock": region.holds_stock()},
            "links": links | numbers | {"weekdays": self.open_days.weekdays},
            "demand_points": {
                "facility": region.demand_points["facility"],
                "demand_low": no_demand,
                "demand_high": no_demand,
            },
        }
        in_force = settings_in_force(region.settings, has_stock=True)
        settings = {name: value for name, value in in_force.items() if name not in _SETTINGS_OF_RUN}
        return network_from_tables(
            region.name,
            tables,
            risk_aversion=float(settings["risk_aversion"]),
            as_of=as_of,
            settings={**settings, "as_of": as_of.isoformat(), **more_settings},
            link_fits=link_fits,
            findings=(*region.findings, *findings),
            product=str(settings["product"]),
            has_stock=True,
        )

    def rounds(self) -> pd.DataFrame:
        """Only those of its own links, so that another product's round moves no digest."""
        rounds, named = self._region.rounds, set(self._region.links["round"]) - {""}
        if lost := sorted(named - set(rounds["round"])):  # from a database that was edited by hand
            raise InputError(f"rounds: there is no {name_list(lost)}. Load the region's files again.")
        return rounds[rounds["round"].isin(named)].reset_index(drop=True)

    def components(self) -> pd.DataFrame:
        return self._region.components.fillna({"cost": 0.0}).sort_values("product", ignore_index=True)
