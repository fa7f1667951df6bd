"""The histories: the tables that grow with each load, and from which demand, losses and costs are fitted."""

from dataclasses import replace

from bloodnet.region.declarations import InputTable, count, words
from bloodnet.region.tables.common import (
    ABO,
    BLOOD_GROUP,
    DATE,
    DAY,
    FACILITY,
    LINK,
    MONTH,
    PRODUCT,
    RH,
    STATUS,
    UNIT_ID,
    YEAR,
)

# What each hospital used or asked for, by date.
DEMAND_HISTORY_TABLE = InputTable(
    "demand_history",
    (
        FACILITY,
        replace(
            DATE,
            unless=("month",),
            fallbacks=DATE.fallbacks
            + words("week ending date, week end date, w/e, week start date, week commencing date, w/c"),
        ),
        count(
            "units",
            "The units demanded.",
            "quantity, qty, units issued, units used, units requested",
            fallbacks="demand, units demanded, units ordered, quantity ordered, qty ordered, usage, "
            "units transfused, issued, quantity issued, qty issued, units shipped, quantity shipped, "
            "qty shipped, used, requested, number of units, no of units, bags, count, total units",
            required=True,
            unless=("unit_id",),
        ),
        PRODUCT,
        replace(BLOOD_GROUP, help="`run` adds the groups together, and `dispatch` plans each."),
        *(STATUS, UNIT_ID, ABO, RH, YEAR, MONTH, DAY),
    ),
    spellings=words("history, historical demand"),
    history_key=("facility", "date", "product", "blood_group"),
)


# Counts and invoices, from which blank multipliers and costs are fitted.
LINK_HISTORY_TABLE = InputTable(
    "link_history",
    (
        replace(LINK, fallbacks=(*LINK.fallbacks, "session")),
        replace(DATE, fallbacks=(*DATE.fallbacks, "session date")),
        count(
            "units_in",
            "The units that entered the link, or the donors booked.",
            "in, units sent, sent",
            fallbacks="booked, donors booked, bookings, appointments",
            required=True,
        ),
        count(
            "units_out",
            "The units that arrived, or the donors who came.",
            "out, units received, received",
            fallbacks="attended, donors attended, attendance, attendances",
        ),
        count(
            "cost",
            "What operating the link cost.",
            "total cost, operating cost",
            unit="money",
            sign="currency",
        ),
    ),
    spellings=words("links history"),
    history_key=("link", "date"),
)
