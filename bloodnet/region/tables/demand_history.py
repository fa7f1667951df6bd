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
from bloodnet.region.tables.export_columns import ABO, DAY, MONTH, RH, STATUS, UNIT_ID, YEAR

TABLE = InputTable(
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
