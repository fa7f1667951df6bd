"""What is on the shelves, or on its way to them, at the end of `as_of`."""

from dataclasses import replace

from bloodnet.region.declarations import (
    Condition,
    InputTable,
    declare,
)
from bloodnet.region.tables.common import (
    BLOOD_GROUP,
    FACILITY,
    PRODUCT,
)

TABLE = InputTable(
    "stock",
    (
        replace(FACILITY, help="Where the units are, or will be shelved."),
        PRODUCT,
        BLOOD_GROUP,
        declare("expiry", "date", "The last day of use."),
        declare(
            "units", "integer", "How many. Without this column, a row is one unit.", unit="units", high=1e9
        ),
        declare("unit_id", "text", "The bag's number."),
        declare("available", "date", "When a unit in testing or on the road can first be used."),
        declare("counted", "date", "The day at whose end the shelves were counted."),
    ),
    when=Condition.HAS_STOCK,
)
