"""The analyst's own figures for coming days, such as from a surgery list. They win over history."""

from dataclasses import replace

from bloodnet.region.declarations import (
    Condition,
    InputTable,
    count,
    declare,
)
from bloodnet.region.tables.common import (
    DATE,
    FACILITY,
    PRODUCT,
    STOCK_GROUP,
)
from bloodnet.region.tables.export_columns import RH

TABLE = InputTable(
    "demand_forecast",
    (
        FACILITY,
        replace(DATE, help="The day."),
        count("units", "The units expected.", "quantity, qty, forecast, mean", required=True),
        PRODUCT,
        replace(STOCK_GROUP, help="Blank is the total of all groups."),
        declare("variance", "number", "The variance of that demand.", unit="units²"),
        RH,
    ),
    when=Condition.HAS_STOCK,
)
