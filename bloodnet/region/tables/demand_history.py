"""What each hospital used or asked for, by date."""

from dataclasses import replace

from bloodnet.region.declarations import (
    InputTable,
    count,
    words,
)
from bloodnet.region.tables.common import (
    BLOOD_GROUP,
    DATE,
    FACILITY,
    PRODUCT,
)

TABLE = InputTable(
    "demand_history",
    (
        FACILITY,
        DATE,
        count(
            "units",
            "The units demanded.",
            "quantity, qty, units issued, units used, units requested",
            fallbacks="demand, units demanded, units ordered, quantity ordered, qty ordered, usage, "
            "units transfused, issued, quantity issued, qty issued, units shipped, quantity shipped, "
            "qty shipped, used, requested, number of units, no of units, bags, count, total units",
            required=True,
        ),
        PRODUCT,
        replace(BLOOD_GROUP, help="`run` adds the groups together, and `dispatch` plans each."),
    ),
    spellings=words("history, historical demand"),
    history_key=("facility", "date", "product", "blood_group"),
)
