"""Studies as the database holds them, with the names of their columns.

A `Study` is a sweep, an outage scan or a backtest, with a row for each scenario. A `Replay` compares
bloodnet's orders with the days-of-stock rule over a product's history.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from bloodnet.model.run import TOTALS

if TYPE_CHECKING:
    import pandas as pd

STUDY_KINDS = ("sweep", "outages", "backtest")

# What a scenario's row may hold beside `scenario`, `status` and `changes`. Each kind fills its own.
STUDY_TEXTS = ("reason", "facility", "link", "hardest_hit", "cut_off", "method")
STUDY_NUMBERS = (
    *TOTALS,
    "extra_cost",
    "added_shortage",
    "periods",
    "cost",
    "shortage",
    "surplus",
    "fill_rate",
    "promised_stockout_rate",
    "stockout_rate",
    "cost_per_period",
    "spending_per_period",
    "in_use",
    "extra_spending",
    "added_below_target",
)


@dataclass(frozen=True, eq=False)
class Study:
    """A stored study. In `rows`, `changes` maps each key that the scenario set to its value."""

    study_id: int
    region: str
    kind: str
    started_at: str  # UTC
    as_of: str | None
    rows: pd.DataFrame


BLOODNET, RULE = POLICIES = ("bloodnet", "days-of-stock")
REPLAYED = "replayed"  # the status of a policy that was simulated to the last day; it claims no optimality

OUTCOMES = ("demand", "short", "expired", "substituted")  # in units
# The figures whose difference between the policies has a confidence half-width, in the column NAME_margin.
COMPARED = ("cost", "short", "expired", "substituted")
_OUTCOME_TYPES = dict.fromkeys(OUTCOMES, "whole")

# The columns of each table after `scenario` and `policy`, with their types. docs/outputs-and-sql.md has them.
REPLAY_COLUMNS = {
    "totals": {
        **{"status": "text", "reason": "text", "cost": "number", **_OUTCOME_TYPES, "days_of_stock": "number"},
        **dict.fromkeys(("spent", "penalties", "stock_used"), "number"),
        **dict.fromkeys(("opening", "collected", "lost", "closing"), "whole"),
        **{f"{name}_margin": "number" for name in COMPARED},
        **{"hospital_days": "number", "store_days": "number"},
        **{"first_date": "date", "last_date": "date", "days": "whole", "seed": "whole"},
        **dict.fromkeys(("changes", "assumptions", "warnings"), "json"),
        **{"trips": "whole", "urgent": "whole"},  # null where there is no fixed cost, or no urgent link
    },
    "by_group": {"blood_group": "text", **_OUTCOME_TYPES, "days_of_stock": "number"},
    "by_facility": {"facility": "text", **_OUTCOME_TYPES, "days_of_stock": "number"},
    "by_day": {"date": "date", "cost": "number", **_OUTCOME_TYPES, "held": "whole"},
}
BREAKDOWNS = ("by_group", "by_facility", "by_day")


@dataclass(frozen=True, eq=False)
class Replay:
    """A stored replay of one product. `totals` has a row for each scenario and policy."""

    study_id: int
    region: str
    product: str
    started_at: str  # UTC
    totals: pd.DataFrame
    by_group: pd.DataFrame
    by_facility: pd.DataFrame
    by_day: pd.DataFrame
