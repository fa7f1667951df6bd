"""What to collect and send on one morning, and what the shelves should then expect."""

from dataclasses import dataclass

import pandas as pd

from bloodnet.findings import Finding, HasFindings

# The columns of each table of `Orders`. Dates are `datetime.date`, and no blood group is None.
ORDER_COLUMNS = {
    "shipments": ("link", "from", "to", "blood_group", "expiry", "units"),
    # `route` is a list of link ids, and `site` the facility that its first link leads to.
    "collections": ("date", "site", "route", "facility", "available", "blood_group", "units"),
    "shelves": (
        "facility",
        "blood_group",
        "on_hand",  # before the morning's shipments
        "received",  # shipped to it today, however long that takes
        "sent",
        "days_of_stock",  # after the shipments, over `daily_demand`; NaN where that is 0
        "stockout_probability",  # that a patient of this group goes short here today; 0 at a store
        "expected_expiry",  # of the units that it holds after the shipments, if they stay there
        "daily_demand",  # over the coming week; at a store, that of the hospitals it serves
        "expected_shortage",  # today
    ),
    # The units on hand that may well expire where they lie, and how many of them the shipments move.
    "expiring": ("facility", "blood_group", "expiry", "units", "expected_expiry_unless_moved", "moved"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Orders(HasFindings):
    shipments: pd.DataFrame
    collections: pd.DataFrame
    shelves: pd.DataFrame
    expiring: pd.DataFrame
    findings: tuple[Finding, ...] = ()
