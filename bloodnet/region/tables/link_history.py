"""Counts and invoices, from which blank multipliers and costs are fitted."""

from bloodnet.region.declarations import (
    InputTable,
    count,
    words,
)
from bloodnet.region.tables.common import (
    DATE,
    LINK,
)

TABLE = InputTable(
    "link_history",
    (
        LINK,
        DATE,
        count("units_in", "The units that entered the link.", "in, units sent, sent", required=True),
        count("units_out", "The units that arrived.", "out, units received, received"),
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
