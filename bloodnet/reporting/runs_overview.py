"""What a person is shown of the list of runs."""

import datetime as dt

import pandas as pd

from bloodnet.reporting.overview import Column, Listing, Overview, Paragraph, if_any, if_filled


def runs_overview(rows: pd.DataFrame) -> Overview:
    if rows.empty:
        return [Paragraph(["There are no runs yet."])]
    more = rows.reindex(columns=["kind", "product"])
    columns = [
        Column("run", rows["run_id"], "exact"),
        Column("region", rows["region"]),
        *if_any(Column("product", more["product"])),
        Column("kind", list(map(_kind, more["kind"], rows["purpose"], rows["status"]))),
        Column("made (UTC)", rows["started_at"].str[:16]),
        *if_filled(Column("for", list(map(_first_day, rows["as_of"])))),
        Column("units to collect", rows["collected"]),
        Column("units short", rows["expected_shortage"]),
        *if_filled(Column("total cost", rows["objective"])),
    ]
    return [Listing("", columns)]


def _kind(kind: object, purpose: str, status: str) -> str:
    words = "dispatch" if kind == "dispatch" else "plan"
    if purpose == "what_if":
        words = "dispatch what-if" if kind == "dispatch" else "what-if"
    return f"{words}, FAILED" if status == "failed" else words


def _first_day(as_of: object) -> dt.date | None:
    return dt.date.fromisoformat(as_of) + dt.timedelta(days=1) if isinstance(as_of, str) else None
