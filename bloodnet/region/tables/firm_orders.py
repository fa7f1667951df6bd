"""The tables of firm orders, which only a region with stock has."""

from dataclasses import replace

from bloodnet.region.declarations import Condition, InputTable, declare
from bloodnet.region.tables.common import LINK, PRODUCT, RH, STOCK_GROUP

# What people have decided already: vans that are promised, and donors who are booked.
FIRM_ORDERS_TABLE = InputTable(
    "firm_orders",
    (
        replace(
            LINK, fallbacks=(*LINK.fallbacks[:-1], "van", "session", *LINK.fallbacks[-1:], "site", "venue")
        ),
        declare(
            "units",
            "integer",
            "Exactly this many enter the link on that day. 0 is none.",
            "quantity, qty",
            "number of units, no of units, bags, donors, donors booked, booked, booked donors, "
            "appointments booked, appointments, bookings",
            unit="units",
            required=True,
            high=1e7,
        ),
        declare(
            "date",
            "date",
            "The day that they enter the link. It wins over a standing order.",
            "",
            "dispatch date, ship date, session date, collection date, day",
        ),
        declare(
            "weekdays",
            "text",
            "In place of `date`, for a standing order, as in `Mon Thu`, `daily` or `workdays`.",
            "weekday, days of week, days of the week, day of week, day of the week",
            "delivery days, days, day",
        ),
        PRODUCT,
        replace(STOCK_GROUP, help="Blank is the total of all groups."),
        declare(
            "reason",
            "text",
            "Why it was ordered. The sheet shows it.",
            "",
            "note, notes, comment, comments, remarks",
        ),
        RH,
    ),
    when=Condition.HAS_STOCK,
    later=True,
    refuses_lone_rh=True,
)
# A region may keep its donors' diary apart from its vans. Both are read.
BOOKINGS_TABLE = replace(FIRM_ORDERS_TABLE, name="bookings", kept=False)
