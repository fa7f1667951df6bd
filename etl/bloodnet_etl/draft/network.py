"""The simplest network that serves an export's hospitals: donors, one center, and a link to each."""

from collections.abc import Collection

from bloodnet.findings import names
from bloodnet.region.tables.network import (
    PLACEHOLDER_DELIVERY_COST,
    PLACEHOLDER_MAKING_COST,
    PLACEHOLDER_SHORTAGE_PENALTY,
    PLACEHOLDER_SURPLUS_PENALTY,
)
from bloodnet.region.values.text import id_key
from bloodnet_etl.draft.clues import product_family
from bloodnet_etl.draft.draft import Draft, Rows
from bloodnet_etl.draft.meanings import RED_CELLS

# Shelf lives in days, at the short end of what services allow, and who may stand in for whom.
_USUAL = {
    RED_CELLS: ("35", "red_cells"),
    "platelets": ("5", "platelets"),
    "plasma": ("365", "plasma"),
    "cryoprecipitate": ("365", "plasma"),
    "whole blood": ("21", "exact"),
}


def network_tables(hospitals: list[str], stocked: list[str] | None = None) -> dict[str, Rows]:
    """With `stocked` products, each has its own link from the donors, and links have the columns of stock."""
    donors, center = _unused("Donors", hospitals), center_name(hospitals)
    making, delivering = str(PLACEHOLDER_MAKING_COST), str(PLACEHOLDER_DELIVERY_COST)
    links: Rows = [
        ("link", "from", "to", "cost_linear", "capacity", "loss", "days", "weekdays", "product"),
        *(
            (f"collect {product}".strip(), donors, center, making, "", "", "", "", product)
            for product in stocked or [""]
        ),
        *((f"to {hospital}", center, hospital, delivering, "", "", "", "", "") for hospital in hospitals),
    ]
    penalties = str(PLACEHOLDER_SHORTAGE_PENALTY), str(PLACEHOLDER_SURPLUS_PENALTY)
    return {
        "facilities": [
            ("facility", "kind"),
            (donors, "origin"),
            (center, "blood_center"),
            *((hospital, "demand_point") for hospital in hospitals),
        ],
        "links": links if stocked else [row[:-3] for row in links],
        "demand_points": [
            ("facility", "shortage_penalty", "surplus_penalty"),
            *((hospital, *penalties) for hospital in hospitals),
        ],
    }


def center_name(hospitals: Collection[str]) -> str:
    return _unused("Blood center", hospitals)


def _unused(name: str, taken: Collection[str]) -> str:
    keys = set(map(id_key, taken))
    while id_key(name) in keys:
        name += " (ours)"
    return name


def stock_tables(draft: Draft) -> dict[str, Rows]:
    """`products`, and a count with no rows, which a dispatch refuses until it is filled in."""
    products = [name for name in draft.products if product_family(name)] or draft.products[:1] or [RED_CELLS]
    rows: Rows = [(name, *_USUAL.get(product_family(name) or "", ("", ""))) for name in products]
    if not draft.products:
        draft.assumed.append(f"The export names no product, so it is taken to be {RED_CELLS} (products.csv).")
    if others := [name for name in draft.products if name not in products]:
        draft.next_steps.append(f"products.csv: to dispatch {names(others)} too, add a row for each.")
    if rows[0][1]:
        lives = ", ".join(f"{name} {days} days" for name, days, _ in rows)
        draft.assumed.append(f"Shelf lives: {lives} (products.csv).")
    else:
        draft.questions.append(f"products.csv: give the shelf_life of {products[0]}, in days.")
    return {
        "products": [("product", "shelf_life", "compatibility"), *rows],
        "stock": [("facility", "product", "blood_group", "expiry", "units")],
    }
