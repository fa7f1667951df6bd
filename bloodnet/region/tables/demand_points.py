"""The hospitals: what a unit short costs each, and any demand that is typed in."""

from bloodnet.region.declarations import (
    Condition,
    InputTable,
    count,
    declare,
    money,
    share,
    words,
)
from bloodnet.region.tables.common import (
    FACILITY,
)

TABLE = InputTable(
    "demand_points",
    (
        FACILITY,
        money(
            "shortage_penalty",
            "The cost of each unit short.",
            "shortage cost, penalty shortage",
            default=None,
            required=True,
            unless=("service_level", Condition.HAS_STOCK),
        ),
        money("surplus_penalty", "The cost of each unit left over.", "surplus cost, penalty surplus"),
        share("service_level", "The least chance with which supply must cover demand.", later=True),
        declare(
            "demand_low",
            "number",
            "With `demand_high`, a uniform demand for one period. Wins over history.",
            "low, demand min, min demand, minimum demand",
            unit="units",
        ),
        declare(
            "demand_high",
            "number",
            "The upper end of that demand. Equal ends are a known demand.",
            "high, demand max, max demand, maximum demand",
            unit="units",
        ),
        declare(
            "demand_observations",
            "numbers",
            "Demands of single periods, as in `12 9 14.5`, fitted in place of history. Bounds win over them.",
            unit="units",
        ),
        count(
            "demand_mean",
            "With `demand_variance`, a demand in the shape of `distribution`. Wins over history.",
            changeable=False,
            later=True,
        ),
        declare(
            "demand_variance",
            "number",
            "The variance of that demand.",
            unit="units²",
            changeable=False,
            later=True,
        ),
    ),
    required=True,
    spellings=words("demand point, hospitals"),
)
