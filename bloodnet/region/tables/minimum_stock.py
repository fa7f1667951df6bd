"""What a shelf keeps whatever the forecast, such as O- for emergencies."""

from dataclasses import replace

from bloodnet.region.declarations import (
    Condition,
    InputTable,
    declare,
)
from bloodnet.region.tables.common import (
    FACILITY,
    PRODUCT,
    STOCK_GROUP,
)
from bloodnet.region.tables.export_columns import RH

TABLE = InputTable(
    "minimum_stock",
    (
        replace(FACILITY, help="A facility that holds stock."),
        declare(
            "units",
            "integer",
            "The least to hold after the morning's arrivals.",
            "minimum, min",
            "minimum stock, min stock, minimum units, min units, minimum level, min level, quantity, qty",
            unit="units",
            required=True,
            high=1e9,
        ),
        PRODUCT,
        replace(STOCK_GROUP, help="Blank is the total of all groups."),
        RH,
    ),
    when=Condition.HAS_STOCK,
)
