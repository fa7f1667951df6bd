"""A dispatch's figures and rankings, each worked out once for the terminal, the sheet and the page.

Every table keeps the columns of the orders that it comes from, and adds display names.
"""

import datetime as dt
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bloodnet.model.network import KINDS
from bloodnet.reporting.dispatch.supply_figures import SupplyFigures
from bloodnet.stock.bag_labels import shelves_by_group
from bloodnet.stock.compatibility import Compatibility
from bloodnet.stock.firm_orders import FirmReasons
from bloodnet.stock.fixed_costs import Route
from bloodnet.stock.orders import Reason
from bloodnet.stock.problem import is_urgent_link, week_mean
from bloodnet.stock.tables import route_name, shipment_routes

# The chance of running short from which a shelf is listed. Nearly every shelf has some small chance.
AT_RISK = 0.01
# Fewer units than this are not worth a line in the list of what may expire.
_LIKELY_TO_EXPIRE = 0.1
# Each follows "sent because".
REASON_WORDS: dict[str, str] = {
    Reason.COVER: "patients may need them before the next van",
    Reason.MINIMUM: "they keep up a minimum stock",
    Reason.FIRM: "a person ordered them",
    Reason.SUBSTITUTE: "they can stand in for other groups",
    Reason.RESCUE: "they are old, and likelier to be used where they go",
    Reason.REBALANCE: "they even out the stores",
}


class DispatchFigures(SupplyFigures):
    @cached_property
    def firm_reasons(self) -> FirmReasons:
        return FirmReasons(self.problem)

    @cached_property
    def has_paid_trips(self) -> bool:
        """Whether any van is on a round or has a fixed cost. A donor session is no van."""
        links, facilities = self.problem.network.links, self.problem.network.facilities
        return not self.is_donations and bool(
            (((links.fixed_cost > 0) | (links.round != "")) & ~facilities.is_origin[links.tail]).any()
        )

    @cached_property
    def with_urgent_link(self) -> set[str]:
        """The hospitals that have one."""
        network = self.problem.network
        return set(network.facilities.id[network.links.head[is_urgent_link(network)]])

    @cached_property
    def holding_none(self) -> set[str]:
        """The facilities that have no shelf, or whose maximum is 0."""
        facilities, limits = self.problem.network.facilities, self.problem.maximum_stock
        barred = limits["facility"][(limits["blood_group"] == "") & (limits["units"] == 0)]
        return {*facilities.id[~facilities.holds_stock], *barred}

    @cached_property
    def routes(self) -> list[Route]:
        """Those on which units are shipped today."""
        return shipment_routes(self.problem, self.tables.shipments)

    @cached_property
    def tiers(self) -> dict[str, int]:
        """Each facility's stage in the supply chain, by its id: 0 for an origin, and last for a hospital."""
        facilities = self.problem.network.facilities
        return dict(zip(facilities.id, map(KINDS.index, facilities.kind), strict=True))

    @cached_property
    def shipments(self) -> pd.DataFrame:
        """A row a journey between shelves, with `from_name`, `to_name`, when it `arrives`, and `is_transfer`.

        In the orders, a journey through a facility with no shelf has a row for each link, one after another.
        Here its `link` lists them all. A transfer goes to no later tier, but sideways or back. Its `round` is
        "" if it is on none. `label` is the group on the bags, and `blood_group` the plan's.
        """
        network, rows = self.problem.network, self.tables.shipments
        days = dict(zip(network.links.id, network.links.days.tolist(), strict=True))
        journey = rows["from"].isin(network.facilities.id[network.facilities.holds_stock]).cumsum().to_numpy()
        joined: dict[str, Any] = dict.fromkeys(rows.columns, "first")
        joined |= {"link": "; ".join, "to": "last", "days": "sum"}
        rows = rows.assign(days=rows["link"].map(days)).groupby(journey).agg(joined).reset_index(drop=True)
        rounds = {route_name(route): self.tariff.round(route) for route in self.routes}
        rows = rows.astype({"units": int}).assign(
            label=rows["blood_group"],
            blood_group=rows["blood_group"].map(self.problem.group_of, na_action="ignore"),
            round=[rounds[link] for link in rows["link"]],
            arrives=[self.problem.date + dt.timedelta(days=count) for count in rows["days"].tolist()],
            is_transfer=rows["to"].map(self.tiers) <= rows["from"].map(self.tiers),
        )
        return self._named(rows.drop(columns="days"), "from", "to")

    @cached_property
    def vans(self) -> pd.DataFrame:
        """A row for each link that carries a shipment, the fullest first.

        It has the columns that the link's shipments share, its `units`, and a column for each blood group.
        """
        shared = ["link", "from", "to", "from_name", "to_name", "arrives", "is_transfer", "round"]
        vans = self.shipments.groupby(shared)["units"].sum().reset_index()
        for group in filter(None, self.problem.groups):
            of_group = self.shipments[self.shipments["blood_group"] == group].groupby("link")["units"].sum()
            vans[group] = of_group.reindex(vans["link"], fill_value=0).to_numpy()
        return vans.sort_values("units", ascending=False, kind="stable")

    @property
    def sent(self) -> int:
        """A unit that the next shelf passes on the same morning counts on both of its vans."""
        return int(self.shipments["units"].sum())

    @property
    def transferred(self) -> int:
        return int(self.shipments.query("is_transfer")["units"].sum())

    @cached_property
    def shelves(self) -> pd.DataFrame:
        """By the plan's groups, with `facility_name`, `is_hospital`, and the units `after` the shipments."""
        network, rows = self.problem.network, shelves_by_group(self.problem, self.tables.shelves)
        rows = rows.assign(
            is_hospital=rows["facility"].isin(network.facilities.id[network.demand_points.facility]),
            after=rows["on_hand"] + rows["received"] - rows["sent"],
        )
        return self._named(rows, "facility")

    @cached_property
    def stock_by_group(self) -> pd.DataFrame:
        """The whole region, a row a `blood_group`.

        `on_hand` is on the shelves this morning, and `on_its_way` in testing or on the road. Units with no
        group yet count by the donors' shares. `days_of_stock` = `on_hand` / `daily_demand`, where the
        demand is the hospitals' mean over the coming week. It is NaN where there is no demand.
        """
        problem, groups = self.problem, self.problem.groups
        shelves = self.shelves.assign(blood_group=self.shelves["blood_group"].fillna(""))
        sums = shelves.groupby("blood_group")[["on_hand", "expected_expiry", "expected_shortage"]].sum()
        table = sums.reindex(groups, fill_value=0).astype({"on_hand": int})
        stock = problem.stock.assign(blood_group=problem.stock_groups)
        later = stock[stock["available"] > pd.Timestamp(problem.date)]
        coming = later.groupby("blood_group")["units"].sum()
        ungrouped = coming.get("", 0) if self.has_groups else 0
        table["on_its_way"] = (
            coming.reindex(groups, fill_value=0) + ungrouped * problem.blood_groups["donor_share"].to_numpy()
        )
        table["daily_demand"] = week_mean(problem.demand_mean).sum(axis=0)
        table["days_of_stock"] = table["on_hand"] / table["daily_demand"].where(table["daily_demand"] > 0)
        return table.rename_axis("blood_group").reset_index()

    @cached_property
    def first_to_run_out(self) -> tuple[list[str], float]:
        """The groups whose patients would first find no suitable unit in the region, and their days of stock.

        That is the pool with the least (units + 1) / daily demand, the time until one patient too many comes.
        So a rare group is not named for having none, nor any group while its substitutes last. There are no
        groups if all would run out together.
        """
        pools = Compatibility(self.problem.product.compatibility, self.problem.groups).pools()
        rows = self.stock_by_group
        units, use = (
            pools.donors @ rows["on_hand"].to_numpy(),
            pools.patients @ rows["daily_demand"].to_numpy(),
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            first, days = np.argmin((units + 1) / use), units / use
        if pools.donors[first].all() or not use[first]:
            return [], self.days_of_stock
        # After a heavy night, O- must not hide behind the larger lack of O+.
        is_named = (np.arange(len(use)) == first) | (pools.is_last_resort & (days < 1) & (days[first] < 1))
        return rows["blood_group"][pools.named_for[is_named].any(axis=0)].tolist(), float(
            days[is_named].max()
        )

    @cached_property
    def stores(self) -> pd.DataFrame:
        """What each shelf that is no hospital's holds after the shipments: a row a name, a column a group."""
        rows = self.shelves[~self.shelves["is_hospital"]].fillna({"blood_group": ""})
        rows = rows[(rows["after"] > 0) | (rows["daily_demand"] > 0)]
        held = rows.pivot_table("after", "facility_name", "blood_group", "sum")
        return held.reindex(columns=self.problem.groups).fillna(0).astype(int)

    @property
    def on_hand(self) -> int:
        return int(self.stock_by_group["on_hand"].sum())

    @property
    def days_of_stock(self) -> float:
        """All groups together; NaN where there is no demand."""
        demand = float(self.stock_by_group["daily_demand"].sum())
        return self.on_hand / demand if demand else float("nan")

    @property
    def demand_today(self) -> float:
        return float(self.problem.demand_mean[:, :, 0].sum())

    @property
    def shortage(self) -> float:
        """The units that patients can expect to go without today."""
        return float(self.shelves["expected_shortage"].sum())

    @property
    def expiry(self) -> float:
        """The units that are expected to expire, if they stay where today's shipments leave them."""
        return float(self.shelves["expected_expiry"].sum())

    @cached_property
    def at_risk(self) -> pd.DataFrame:
        """The `shelves` whose chance of running short today is `AT_RISK` or more, most units short first."""
        rows = self.shelves[self.shelves["stockout_probability"] >= AT_RISK]
        return rows.sort_values(["expected_shortage", "stockout_probability"], ascending=False, kind="stable")

    @property
    def hospitals_at_risk(self) -> int:
        return self.at_risk["facility"].nunique()

    @cached_property
    def expiring(self) -> pd.DataFrame:
        """The units that may expire where they lie, with `facility_name`, the greatest loss first."""
        rows = self.tables.expiring.astype({"units": int, "moved": int})
        rows = rows[(rows["expected_expiry_unless_moved"] >= _LIKELY_TO_EXPIRE) | (rows["moved"] > 0)]
        rows = rows.sort_values("expected_expiry_unless_moved", ascending=False, kind="stable")
        return self._named(rows, "facility")
