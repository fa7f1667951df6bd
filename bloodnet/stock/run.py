"""One product's dispatch, as the database holds it."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from bloodnet.model.network import to_networkx
from bloodnet.model.run import RunRecord
from bloodnet.stock.amendments import Amendment
from bloodnet.stock.orders import Orders
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.tables import TABLE_COLUMNS, DispatchTables, table_orders

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, eq=False, repr=False)
class Dispatch(RunRecord):
    """One product's orders for one morning. They have been checked, but are not proved optimal.

    Attributes:
        run_id: Its number in the database; None for a dry run.
        product: The product's name.
        status: "checked", or "failed" with a `reason` and empty tables.
        warnings: What was left out of the files, and who is at risk.
        assumptions: The blanks that were filled, and with what.
        totals: The units on hand, collected and shipped; those expected to be made, to be short, to expire
            or to be fetched urgently, with the cost of that; and the trips.
    """

    kind, success_status, is_per_product = "dispatch", "checked", True

    assumptions: tuple[str, ...]
    problem: ProductProblem | None
    tables: DispatchTables | None

    @property
    def date(self) -> dt.date | None:
        """The morning that the orders are for."""
        return self.problem.date if self.problem else None

    @property
    def shipments(self) -> pd.DataFrame:
        """What to send today: a row for each link, blood group and expiry, with its reason."""
        return self._table("shipments")

    @property
    def collections(self) -> pd.DataFrame:
        """The donors, by date and route: those already booked, those to book today, and an outlook."""
        return self._table("collections")

    @property
    def production(self) -> pd.DataFrame:
        """The most that each laboratory is to make of each group today, and an outlook for later dates."""
        return self._table("production")

    @property
    def shelves(self) -> pd.DataFrame:
        """A row for each facility and blood group: its stock, its movements and its risks."""
        return self._table("shelves")

    @property
    def expiring(self) -> pd.DataFrame:
        """The units that may well expire where they lie, and how many of them are moved."""
        return self._table("expiring")

    @property
    def bags(self) -> pd.DataFrame:
        """The pick lists: which bags go on which van."""
        return self._table("bags")

    @property
    def amendments(self) -> tuple[Amendment, ...]:
        """What people have changed this morning, oldest first."""
        return self.problem.amendments if self.problem else ()

    @property
    def amends(self) -> int | None:
        """The run that `amend` changed to make this one."""
        return next((each.amends for each in self.amendments if not each.is_carried), None)

    def checked_orders(self) -> Orders:
        problem, tables = self.checked_tables()
        return table_orders(problem, tables.shipments, tables.collections, tables.shelves, tables.production)

    def more_inputs(self) -> dict[str, pd.DataFrame]:
        return self.problem.tables() if self.problem else {}

    def result_tables(self) -> dict[str, pd.DataFrame]:
        return {name: self._table(name) for name in TABLE_COLUMNS}

    def to_networkx(self) -> nx.MultiDiGraph[str]:
        network = self.checked_tables()[0].network
        tables = network.tables()
        shipped = self.shipments.groupby("link")["units"].sum()
        tables["links"]["shipped"] = shipped.reindex(network.links.id, fill_value=0).to_numpy()
        return to_networkx(tables, name=network.name, product=self.product)

    def checked_tables(self) -> tuple[ProductProblem, DispatchTables]:
        self.refuse_failed()
        assert self.problem and self.tables
        return self.problem, self.tables

    def _table(self, name: str) -> pd.DataFrame:
        return getattr(self.tables, name) if self.tables else pd.DataFrame(columns=TABLE_COLUMNS[name])


def donation_names(runs: Iterable[Dispatch]) -> set[str]:
    """What these products are made from."""
    return {run.problem.component.made_from for run in runs if run.problem and run.problem.component}
