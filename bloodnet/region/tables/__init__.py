"""Every input table, by name."""

from bloodnet.region.declarations import InputTable
from bloodnet.region.tables.firm_orders import BOOKINGS_TABLE, FIRM_ORDERS_TABLE
from bloodnet.region.tables.history import DEMAND_HISTORY_TABLE, LINK_HISTORY_TABLE
from bloodnet.region.tables.network import (
    DEMAND_POINTS_TABLE,
    DISTANCES_TABLE,
    FACILITIES_TABLE,
    LINKS_TABLE,
    ROUNDS_TABLE,
)
from bloodnet.region.tables.settings import COLUMNS_TABLE, SETTINGS_TABLE, TRANSLATIONS_TABLE
from bloodnet.region.tables.stock import (
    BLOOD_GROUPS_TABLE,
    CALENDAR_TABLE,
    COMPONENTS_TABLE,
    DEMAND_FORECAST_TABLE,
    MAXIMUM_STOCK_TABLE,
    MINIMUM_STOCK_TABLE,
    PRODUCTS_TABLE,
    STOCK_TABLE,
)

TABLES: dict[str, InputTable] = {
    table.name: table
    for table in (
        FACILITIES_TABLE,
        LINKS_TABLE,
        DEMAND_POINTS_TABLE,
        DEMAND_HISTORY_TABLE,
        LINK_HISTORY_TABLE,
        SETTINGS_TABLE,
        COLUMNS_TABLE,
        TRANSLATIONS_TABLE,
        DISTANCES_TABLE,
        PRODUCTS_TABLE,
        COMPONENTS_TABLE,
        STOCK_TABLE,
        BLOOD_GROUPS_TABLE,
        MINIMUM_STOCK_TABLE,
        MAXIMUM_STOCK_TABLE,
        ROUNDS_TABLE,
        CALENDAR_TABLE,
        DEMAND_FORECAST_TABLE,
        FIRM_ORDERS_TABLE,
        BOOKINGS_TABLE,
    )
}
REQUIRED_TABLES = tuple(name for name, table in TABLES.items() if table.required)
HISTORY_KEYS = {name: table.history_key for name, table in TABLES.items() if table.history_key}
