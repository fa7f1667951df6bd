"""The rows of the stock table that are donations on their way to a laboratory."""

import numpy as np
import pandas as pd

from bloodnet.findings import Code
from bloodnet.model.arrays import Flags, Texts
from bloodnet.region.donations import Carriers
from bloodnet.region.histories import Days
from bloodnet.region.networks import with_every_link
from bloodnet_etl.read.stock.count_dates import whole_days
from bloodnet_etl.read.stock.product_count import ProductCount


class DonationCount(ProductCount):
    """Only those that are yet to reach a laboratory count. They need no group and no expiry.

    An export may also list whole blood on a hospital's shelf. That is no reason to book no donors.
    """

    def _check_shelves(self, facilities: Texts) -> None:
        laboratories = Carriers(with_every_link(self.reader.region)).laboratories(self.product)
        why = "that are not listed at a laboratory that separates them"
        self._leave_out(Code.DONATIONS_LEFT_OUT, ~np.isin(facilities, laboratories), why)

    def _leave_out_ungrouped(self, rows: Flags) -> None:
        """They have the donors' mix."""

    def _expiry(self, available: Days) -> Days:
        """A bag's own expiry says nothing of its components', so only its day of collection is read."""
        why = "that have no coming day in available, so may have been separated already"
        self._leave_out(Code.DONATIONS_LEFT_OUT, np.isnat(available) | (available <= self.as_of), why)
        collected = self.dates.collected.checked_days(self.order, self.findings)
        by_age = self.as_of - whole_days(self.reader.numbers(self.table, "age"))
        collected = np.where(np.isnat(collected), by_age, collected)
        why = "that are yet to be collected; donors who are booked go in firm_orders"
        self._leave_out(Code.DONATIONS_LEFT_OUT, collected > self.as_of, why)
        expiry: Days = collected + whole_days(self.shelf_life)
        why = "that will expire before they are available"
        self._leave_out(Code.STOCK_EXPIRES_BEFORE_USE, available > expiry, why)
        return expiry

    def _clean(self, rows: pd.DataFrame, unavailable: Flags) -> pd.DataFrame:
        """They are on no shelf, so none is listed as empty."""
        return rows.assign(is_counted=True, is_gone=False)[self.is_counted]
