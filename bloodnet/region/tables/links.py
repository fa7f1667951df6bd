"""The ways between facilities. In the help texts, f is the flow that enters the link."""

import math
from dataclasses import replace

from bloodnet.region.declarations import (
    Condition,
    InputTable,
    declare,
    money,
    share,
    words,
)
from bloodnet.region.tables.common import (
    BLOOD_GROUP,
    FROM,
    LINK,
    PRODUCT,
    TO,
)

TABLE = InputTable(
    "links",
    (
        FROM,
        TO,
        replace(LINK, required=False, help="The link's id; `FROM->TO` where blank."),
        share(
            "multiplier",
            "The share of what enters that arrives.",
            "arc multiplier, alpha, yield",
            default=1.0,
            above_low=True,
        ),
        share(
            "loss",
            "The share of what enters that is lost: 1 − `multiplier`. Give one, or two that agree.",
            "loss rate, loss share, loss percent, loss percentage, loss pct, percent loss",
            default=0.0,
            kept=False,
            later=True,
        ),
        declare(
            "capacity",
            "number",
            "The most that may enter in one period. 0 closes the link.",
            "cap, max flow, max units, max capacity, limit",
            "max, maximum",
            unit="units",
            default=math.inf,
        ),
        money("cost_linear", "Operating cost: times f.", "linear cost, unit cost, cost per unit"),
        money("cost_quadratic", "Operating cost: times f².", "quadratic cost", unit="money"),
        money(
            "cost_power", "Operating cost: times f to the power `cost_exponent`.", "power cost", unit="money"
        ),
        declare("cost_exponent", "number", "The power of `cost_power`.", "exponent", default=1.0, low=1),
        money("discard_per_wasted_unit", "The cost of each unit lost on the link.", "cost per wasted unit"),
        money("discard_linear", "Discarding cost on all that enters: times f.", "linear discard"),
        money(
            "discard_quadratic",
            "Discarding cost on all that enters: times f².",
            "quadratic discard",
            unit="money",
        ),
        money("risk_linear", "Risk, weighted by `risk_aversion`: times f.", "linear risk"),
        money(
            "risk_quadratic", "Risk, weighted by `risk_aversion`: times f².", "quadratic risk", unit="money"
        ),
        declare(
            "days",
            "integer",
            "How long a unit takes to arrive.",
            "lead time, lead days, transit days, lead time days, lead time in days, travel days, "
            "travel time days, transit time days, days in transit",
            unit="days",
            default=0,
            high=365,
            when=Condition.HAS_STOCK,
        ),
        declare(
            "weekdays",
            "text",
            "When units may enter, as in `Mon-Fri`, `Mon Wed Fri` or `workdays`. Blank is every day.",
            "open days, days open, delivery days, weekday, days of week, days of the week, operating days, "
            "opening days",
            when=Condition.HAS_STOCK,
        ),
        replace(PRODUCT, help="The one product that it carries. Blank is all.", when=Condition.HAS_STOCK),
        replace(
            BLOOD_GROUP,
            help="On a link from an origin: the one group that is called or imported. Blank is the mix.",
            when=Condition.HAS_STOCK,
        ),
    ),
    required=True,
    spellings=words("link, routes, arcs, edges"),
)
