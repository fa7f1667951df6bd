"""The figures of a dispatch's new units: its donors, imports and production. figures.py adds the rest."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from bloodnet.findings import Code
from bloodnet.model.arrays import Flags
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.origins import Source, is_import, sources
from bloodnet.stock.fixed_costs import Charge, Tariff, total_cost
from bloodnet.stock.orders import OrderStatus, Reason
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.run import Dispatch
from bloodnet.stock.tables import DispatchTables, LinkEnds


@dataclass(frozen=True, eq=False)
class SupplyFigures:
    problem: ProductProblem
    tables: DispatchTables
    is_made_as_usual: bool = False  # its donations' run failed, so no production never means none

    @classmethod
    def of(cls, run: Dispatch) -> Self:
        return cls(*run.checked_tables(), bool(run.findings_of(Code.DONATIONS_FAILED)))

    @cached_property
    def labels(self) -> Labels:
        return Labels.of(self.problem.network, self.problem.product.name)

    @cached_property
    def link_ends(self) -> LinkEnds:
        return LinkEnds(self.problem)

    @property
    def has_groups(self) -> bool:
        return self.problem.groups != [""]

    @property
    def is_donations(self) -> bool:
        """Whether this is what components are made from. It then has no hospitals, shelves or vans."""
        return bool(self.problem.separated_into)

    @property
    def plans_production(self) -> bool:
        return bool(self.problem.component) and not self.is_made_as_usual

    @cached_property
    def _donor_links(self) -> Flags:
        network = self.problem.network
        return np.asarray((network.facilities.is_origin & ~is_import(network))[network.links.tail])

    @property
    def has_donors(self) -> bool:
        """A component may have none of its own."""
        return bool(self._donor_links.any()) or not self.problem.component

    @property
    def books_ahead(self) -> bool:
        return bool(self.problem.network.links.notice[self._donor_links].any())

    @cached_property
    def tariff(self) -> Tariff:
        return Tariff(self.problem)

    @cached_property
    def collections(self) -> pd.DataFrame:
        """Of all dates, with the origin's `Source`, and `origin_name`, `site_name` and `facility_name`.

        `turnout` is how many of the donors are expected to come, and `fixed_cost` what the row adds to a day.
        """
        network, rows = self.problem.network, self.tables.collections
        rows = rows[rows["units"] > 0]
        first = pd.Index(network.links.id).get_indexer(pd.Index([route[0] for route in rows["route"]]))
        origins = network.links.tail[first]
        source_of = pd.DataFrame.from_dict(sources(network), orient="index", columns=list(Source._fields))
        flags = {name: source_of[name].loc[origins.tolist()].to_numpy(bool) for name in Source._fields}
        rows = rows.assign(
            origin=network.facilities.id[origins],
            turnout=rows["units"].astype(float) * network.links.multiplier[first],
            fixed_cost=self._fixed_costs(rows),
            **flags,
        )
        return self._named(rows, "origin", "site", "facility")

    def _fixed_costs(self, collections: pd.DataFrame) -> "pd.Series[float]":
        """A cost that sessions share counts on one that is booked already, or else on the largest."""
        rows = collections.assign(is_firm=collections["status"] == Reason.FIRM)
        rows = rows.sort_values(["is_firm", "units"], ascending=False, kind="stable")
        paid, costs = defaultdict[dt.date, set[Charge]](set), []
        for date, route in zip(rows["date"], rows["route"], strict=True):
            due = self.tariff.charges(route) - paid[date]
            paid[date] |= due
            costs.append(total_cost(due))
        return pd.Series(costs, rows.index, float)

    @cached_property
    def sessions(self) -> pd.DataFrame:
        """`collections` by their first `link` and date, as the diary has them, with the `product`."""
        rows = self.collections.fillna({"blood_group": "", "status": ""})
        rows = rows.assign(link=[route[0] for route in rows["route"]], product=self.labels.product)
        keys = ["product", "link", "date", "status", "blood_group", "site", "site_name"]
        keys += ["origin", "origin_name", *Source._fields]
        sums = rows.astype({"units": float}).groupby(keys)[["units", "turnout", "fixed_cost"]].sum()
        return sums.reset_index().astype(dict.fromkeys(Source._fields, bool))

    @property
    def booked(self) -> int:
        """The donors to book today, for whatever day."""
        return int(self.outlook["to_book"].sum())

    @property
    def ordered(self) -> int:
        """The units to order today from suppliers, for later days."""
        rows = self.sessions.query("is_import and status == 'order'")
        return int(rows["units"][rows["date"] > self.problem.date].sum())

    @cached_property
    def production_today(self) -> pd.DataFrame:
        rows = self.tables.production
        return rows[(rows["date"] == self.problem.date) & (rows["units"] > 0)]

    @property
    def made(self) -> int:
        """As expected today."""
        return round(float(self.production_today["expected_units"].sum()))

    @cached_property
    def collections_today(self) -> pd.DataFrame:
        """In whole units: donors before imports, then the sites that collect most."""
        rows = self.collections[self.collections["date"] == self.problem.date].astype({"units": int})
        rows = rows.assign(at_site=rows.groupby(["is_import", "site"])["units"].transform("sum"))
        order = {"is_import": True, "at_site": False, "site": True, "units": False}
        return rows.sort_values(list(order), ascending=list(order.values()), kind="stable").drop(
            columns="at_site"
        )

    @property
    def collected(self) -> int:
        return int(self.collections_today.query("not is_import")["units"].sum())

    @property
    def imported(self) -> int:
        return int(self.collections_today.query("is_import")["units"].sum())

    @cached_property
    def outlook(self) -> pd.DataFrame:
        """A row for each `date` that is planned, today first: the units `collected`, `imported` and `made`.

        Of the donors, `booked` are in the diary, and `to_book` are ordered today.
        """
        problem, donors = self.problem, self.collections.query("not is_import")
        days = problem.horizon + int(problem.network.links.notice.max(initial=0))
        # A component's outlook is as long as its donations', whose notice it does not know.
        listed = {*self.collections["date"], *self.tables.production["date"]}
        days = max([days, *((date - problem.date).days + 1 for date in listed)])
        dates = [problem.date + dt.timedelta(days=day) for day in range(days)]

        def by_date(rows: pd.DataFrame, column: str = "units") -> "pd.Series[float]":
            return rows.groupby("date")[column].sum().reindex(dates, fill_value=0).astype(float)

        units = {
            "collected": by_date(donors),
            "booked": by_date(donors[donors["status"] == Reason.FIRM]),
            "to_book": by_date(donors[donors["status"] == OrderStatus.ORDER]),
            "imported": by_date(self.collections.query("is_import")),
            "made": by_date(self.tables.production, "expected_units"),
        }
        return pd.DataFrame(units).rename_axis("date").reset_index()

    def _named(self, rows: pd.DataFrame, *columns: str) -> pd.DataFrame:
        """Add `COLUMN_name`, the display name, for each of these columns of facility ids."""
        return rows.assign(**{f"{column}_name": rows[column].map(self.labels.names) for column in columns})
