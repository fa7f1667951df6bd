"""The input tables, a module each."""

from bloodnet.region.declarations import InputTable
from bloodnet.region.tables import (
    blood_groups,
    calendar,
    columns,
    demand_forecast,
    demand_history,
    demand_points,
    distances,
    facilities,
    link_history,
    links,
    minimum_stock,
    products,
    settings,
    stock,
    translations,
)

TABLES: dict[str, InputTable] = {
    table.name: table
    for table in (
        facilities.TABLE,
        links.TABLE,
        demand_points.TABLE,
        demand_history.TABLE,
        link_history.TABLE,
        settings.TABLE,
        columns.TABLE,
        translations.TABLE,
        distances.TABLE,
        products.TABLE,
        stock.TABLE,
        blood_groups.TABLE,
        minimum_stock.TABLE,
        calendar.TABLE,
        demand_forecast.TABLE,
    )
}
REQUIRED_TABLES = tuple(name for name, table in TABLES.items() if table.required)
HISTORY_KEYS = {name: table.history_key for name, table in TABLES.items() if table.history_key}
