"""Closures, and the dates of mobile drives. A row wins over its link's `weekdays` and `capacity`."""

from bloodnet.region.declarations import (
    Condition,
    InputTable,
    count,
    declare,
)
from bloodnet.region.tables.common import (
    LINK,
)

TABLE = InputTable(
    "calendar",
    (
        LINK,
        declare(
            "date",
            "date",
            "The first day.",
            "from, start, start date",
            "from date, date from, first day, day",
            required=True,
        ),
        declare(
            "until",
            "date",
            "The last day. Blank is the first.",
            "to, end, end date",
            "to date, date to, last day, through",
        ),
        count("capacity", "The most that may enter on each of those days. 0 closes the link.", required=True),
    ),
    when=Condition.HAS_STOCK,
)
