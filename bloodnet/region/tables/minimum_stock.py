"""What a shelf keeps whatever the forecast, such as O- for emergencies."""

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
    "minimum_stock",
    (
        replace(FACILITY, help="A facility that holds stock."),
        declare(
            "units",
            "integer",
            "The least to hold after the morning's arrivals.",
            "minimum, min",
            unit="units",
            required=True,
            high=1e9,
        ),
        PRODUCT,
        replace(BLOOD_GROUP, help="Blank is the total of all groups."),
    ),
    when=Condition.HAS_STOCK,
)
