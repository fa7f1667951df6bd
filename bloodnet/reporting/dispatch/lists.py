"""The headlines of several products' dispatches, in one list."""

from collections.abc import Sequence

from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.overview import Column, Listing, if_any


def all_products(products: Sequence[DispatchFigures]) -> Listing:
    """A row for each product's headline."""
    columns = [
        Column("product", [one.labels.product for one in products]),
        Column("collect", [one.collected for one in products]),
        *if_any(Column("import", [one.imported for one in products])),
        Column("send", [one.sent for one in products]),
        Column("days of stock", [one.days_of_stock for one in products], "tenths"),
        Column("hospitals at risk", [one.hospitals_at_risk for one in products]),
        Column("likely to expire", [one.expiry for one in products], "tenths"),
    ]
    return Listing(f"{products[0].labels.region}, {products[0].labels.planned_period}: all products", columns)
