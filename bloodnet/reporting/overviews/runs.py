"""What a person is shown of the list of runs."""

import datetime as dt

import pandas as pd

from bloodnet.reporting.overview import Column, Listing, Overview, Paragraph, if_any, if_filled
from bloodnet.reporting.plan.figures import without_rounding


def runs_overview(rows: pd.DataFrame) -> Overview:
    if rows.empty:
        return [Paragraph(["There are no runs yet."])]
    is_dispatch = (rows["kind"] == "dispatch") & rows["collected"].notna()
    collected = [
        int(units) if whole else units for units, whole in zip(rows["collected"], is_dispatch, strict=True)
    ]
    shortage = without_rounding(
        rows["expected_shortage"].astype(float), rows["expected_demand"].astype(float).fillna(0)
    )
    columns = [
        Column("run", rows["run_id"], "exact"),
        Column("region", rows["region"]),
        *if_any(Column("product", rows["product"])),
        Column("kind", list(map(_kind, rows["kind"], rows["purpose"], rows["status"]))),
        Column("made (UTC)", rows["started_at"].str[:16]),
        *if_filled(Column("for", list(map(_first_day, rows["as_of"])))),
        Column("units to collect", collected, "mixed"),
        Column("units short", shortage.mask(is_dispatch, shortage.round(2)), "mixed"),
        *if_filled(Column("money spent", rows["spending"], "mixed")),
        *if_filled(Column("total cost", rows["objective"], "mixed")),
        *if_any(Column("currency", rows["currency"].where(rows["objective"].notna()))),
    ]
    return [Listing("", columns)]


def _kind(kind: str, purpose: str, status: str) -> str:
    words = kind
    if purpose == "what_if":
        words = "dispatch what-if" if kind == "dispatch" else "what-if"
    return f"{words}, FAILED" if status == "failed" else words


def _first_day(as_of: object) -> dt.date | None:
    return dt.date.fromisoformat(as_of) + dt.timedelta(days=1) if isinstance(as_of, str) else None
