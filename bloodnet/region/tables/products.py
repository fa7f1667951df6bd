"""What is kept in stock, for how long, and at what cost."""

from dataclasses import replace

from bloodnet.region.declarations import (
    Condition,
    InputTable,
    choice,
    declare,
    money,
)
from bloodnet.region.tables.common import (
    MOST_DAYS,
    PRODUCT,
)

TABLE = InputTable(
    "products",
    (
        replace(
            PRODUCT,
            help="Its name, as the other tables write it.",
            required=True,
            fallbacks=(*PRODUCT.fallbacks, "name"),
        ),
        declare(
            "shelf_life",
            "integer",
            "From collection to the last day of use.",
            "shelf life days",
            unit="days",
            required=True,
            low=1,
            high=MOST_DAYS,
        ),
        choice(
            "compatibility",
            "Which groups may stand in for which.",
            {"exact": "none", "red_cells": "red cell, rbc", "platelets": "platelet", "plasma": "ffp"},
            default="exact",
        ),
        money(
            "shortage_penalty",
            "The cost of each unit short. It wins over each hospital's own.",
            "shortage cost",
            default=None,
        ),
        money(
            "substitution_penalty",
            "The cost of giving a patient another group.",
            "substitution cost",
            default=None,
        ),
        money("expiry_cost", "The cost of discarding a unit that has expired.", "outdate cost", default=None),
        money("holding_cost", "The cost of keeping a unit for a night.", default=None),
    ),
    when=Condition.HAS_STOCK,
)
