"""Many scenarios of one region, summed up a row each."""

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
