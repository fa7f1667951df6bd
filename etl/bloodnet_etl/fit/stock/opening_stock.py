"""One product's stock and its limits, as the planner takes them: in date, in the plan's groups, sorted."""

import datetime as dt

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, Finding, counted, first_few, name_list, quoted
from bloodnet.model.arrays import Flags
from bloodnet.model.network import Network
from bloodnet.region.region import Region
from bloodnet.region.stock_limits import most_units, without_rhd
from bloodnet.region.tables.settings import COMING
from bloodnet.stock.paths import usual_days
from bloodnet.stock.problem import LIMIT_COLUMNS
from bloodnet_etl.fit.stock.plan_groups import (
    PlanGroups,
    at_detail,
    detail_of,
    in_plan_groups,
    refuse_groups_without_rhd,
)

_STOCK_ORDER = ["facility", "blood_group", "expiry", "available", "unit_id", "units", "product_code"]
_STOCK_COLUMNS = ["facility", "blood_group", "expiry", "available", "units", "unit_id", "product_code"]


def in_stock_order(stock: pd.DataFrame) -> pd.DataFrame:
    """The rows as a problem holds them."""
    return stock.astype({"units": np.int64}).sort_values(_STOCK_ORDER, ignore_index=True)[_STOCK_COLUMNS]


class OpeningStock:
    """One product's stock at the end of `as_of`. Warnings on what is left out gather in `findings`."""

    def __init__(self, region: Region, as_of: dt.date) -> None:
        self._region, self._as_of = region, pd.Timestamp(as_of)
        self._morning = self._as_of + pd.Timedelta(days=1)
        self._next_morning = self._morning + pd.Timedelta(days=1)
        self.findings: list[Finding] = []
        self._refuse_old_counts()
        self._units = self._in_date(region.stock[region.stock["units"] > 0])

    @property
    def on_hand(self) -> pd.DataFrame:
        return self._units[self._units["available"] <= self._morning]

    def _refuse_old_counts(self) -> None:
        old = self._region.stock[self._region.stock["counted"] < self._as_of]
        if len(old):
            days = sorted(old["counted"].dt.strftime("%Y-%m-%d").unique())
            raise InputError(
                f"stock: the units at {name_list(sorted(old['facility'].unique()))} were counted on "
                f"{first_few(days, len(days))}, but the plan starts from the end of {self._as_of:%Y-%m-%d}. "
                "Some will have been used since. Export the stock again."
            )

    def _in_date(self, stock: pd.DataFrame) -> pd.DataFrame:
        # Nobody has yet confirmed that a coming unit is there and fit, so no van of this morning may take it.
        is_coming = stock["status"] == COMING
        earliest = pd.Series(self._morning, stock.index, "M8[s]").mask(is_coming, self._next_morning)
        available = stock["available"].where(stock["available"] > earliest, earliest)
        expired = ~(stock["expiry"] >= available)
        if 2 * expired.sum() > len(stock):
            raise InputError(
                f"stock: {expired.sum():,} of the {counted(len(stock), 'row')} of "
                f"{quoted(str(self._region.settings['product']))} have expired by {self._morning:%Y-%m-%d}, "
                "the day that is planned. Export the stock again, or correct as_of."
            )
        self._warn_left_out(
            Code.STOCK_EXPIRES_BEFORE_USE, stock[expired], "that expire before they can be used"
        )
        # A unit is collected by the end of as_of, or at the latest on the day that it becomes available.
        shelf_life = pd.Timedelta(days=int(self._region.products["shelf_life"].iloc[0]))
        too_late = stock["expiry"] > available + shelf_life
        self._warn_left_out(
            Code.EXPIRY_BEYOND_SHELF_LIFE, stock[too_late], "whose expiry is more than a shelf life ahead"
        )
        lacks_date = is_coming & stock["available"].isna()
        return stock.assign(available=available, lacks_date=lacks_date).loc[~expired & ~too_late]

    def _with_usual_arrivals(self, network: Network) -> pd.DataFrame:
        """The units, with those that are coming and have no date due after their route's usual days."""
        stock, undated = self._units, self._units["lacks_date"]
        if not undated.any():
            return stock
        days = pd.Series(usual_days(network, is_made=len(self._region.components) > 0), network.facilities.id)
        due = self._as_of + pd.to_timedelta(stock["facility"].map(days), "D")
        stock = stock.assign(available=stock["available"].mask(undated & (due > stock["available"]), due))
        totals = stock[undated].groupby(["facility", "available"], as_index=False)[["units"]].sum()
        listed = (f"{n:,.0f} at {quoted(name)} on {day:%Y-%m-%d}" for name, day, n in totals.to_numpy())
        text = (
            "Units that are coming, and have no date in available, are expected after their route's usual "
            f"days: {first_few(listed, len(totals))}."
        )
        self.findings.append(Finding(Code.ARRIVAL_ASSUMED, "stock", text))
        expired = stock["expiry"] < stock["available"]
        self._warn_left_out(Code.STOCK_EXPIRES_BEFORE_USE, stock[expired], "that expire before they arrive")
        return stock[~expired]

    def _warn_left_out(self, code: Code, rows: pd.DataFrame, why: str) -> None:
        if len(rows):
            where = name_list(sorted(rows["facility"].unique()))
            text = f"Left out {counted(int(rows['units'].sum()), 'unit')} of stock {why}, at {where}."
            self.findings.append(Finding(code, "stock", text))

    def stock(self, groups: PlanGroups, network: Network) -> pd.DataFrame:
        """The usable units. One whose group has less detail than the plan's is left out.

        But units in transit may have no group at all. They are taken to have the donors' mix.
        A bag of plasma keeps its label.
        """
        stock = self._with_usual_arrivals(network)
        is_mix = (stock["blood_group"] == "") & (stock["available"] > self._morning)
        vague = (stock["blood_group"].map(detail_of) < groups.detail) & ~is_mix
        self._warn_left_out(
            Code.STOCK_WITHOUT_GROUP, stock[vague], "whose blood group is blank or lacks its RhD"
        )
        return in_stock_order(stock[~vague] if groups.ignores_rhd else in_plan_groups(stock[~vague], groups))

    def minimum_stock(self, groups: PlanGroups) -> pd.DataFrame:
        """Minimums with more detail than the plan are added up. The greater of two for one group holds."""
        rows = self._region.minimum_stock
        refuse_groups_without_rhd("minimum_stock", rows, groups)
        rows = in_plan_groups(rows.assign(detail=rows["blood_group"].map(detail_of)), groups)
        sums = rows.groupby(["facility", "blood_group", "detail"], as_index=False)[["units"]].sum()
        return (
            sums.groupby(["facility", "blood_group"], as_index=False)[["units"]]
            .max()
            .astype({"units": np.int64})
        )

    def maximum_stock(self, groups: PlanGroups) -> pd.DataFrame:
        """Maximums with more detail than the plan are added up, if they cover all of one of its groups."""
        rows, found, unused = self._region.maximum_stock, [], []
        refuse_groups_without_rhd("maximum_stock", rows, groups)
        for facility, own in rows.groupby("facility"):
            given = dict(zip(own["blood_group"], own["units"], strict=True))
            given = without_rhd(given) if groups.ignores_rhd else given
            finer = {group: units for group, units in given.items() if detail_of(group) > groups.detail}
            for group in dict.fromkeys(("", *groups.names)):
                parts = [part for part in finer if at_detail(part, groups.detail) == group]
                of_parts = most_units(finer, group) if parts else np.inf
                unused += [f"{facility} {part}" for part in parts if np.isinf(of_parts)]
                if np.isfinite(units := min(given.get(group, np.inf), of_parts)):
                    found.append((facility, group, units))
        if unused:
            text = (
                f"Left out the maximum_stock of {name_list(unused)}, as the plan does not tell those "
                "groups from others that have no maximum."
            )
            self.findings.append(Finding(Code.MAXIMUM_LEFT_OUT, "maximum_stock", text))
        maximums = pd.DataFrame(found, columns=list(LIMIT_COLUMNS))
        return maximums.astype({"facility": "str", "blood_group": "str", "units": np.int64})

    def warn_of_gaps(self, network: Network, has_demand: Flags) -> None:
        """Warn of stock that the file may have failed to list. `has_demand` is by demand point."""
        stock, points = self._region.stock, self._region.demand_points["facility"]
        has_shelf = network.facilities.holds_stock[network.demand_points.facility]
        has_shelf &= ~points.isin(self._region.kept_empty(network.product)).to_numpy()
        if unlisted := points[~points.isin(stock["facility"]) & has_demand & has_shelf].tolist():
            text = (
                f"The stock has no row for {name_list(unlisted)}, so the shelves there are planned as "
                "empty. If they are, give a row of 0 units."
            )
            self.findings.append(Finding(Code.NO_STOCK_ROW, "stock", text))
        slow = network.links.id[network.links.days > 0].tolist()
        if slow and not ((stock["available"] > self._as_of) | (stock["status"] == COMING)).any():
            text = (
                f"Some links take days ({name_list(slow)}), but the stock lists nothing on its way. Earlier "
                "orders are never assumed, so you may collect or send twice. List the units in testing or on "
                "the road, each with the date that it is available, or with a status that means coming."
            )
            self.findings.append(Finding(Code.NOTHING_IN_TRANSIT, "stock", text))
