"""The overviews of the list of runs and the list of regions."""

import datetime as dt
from typing import NamedTuple

import pandas as pd

from bloodnet.reporting.formats import zero_if_negligible
from bloodnet.reporting.overview import Column, Listing, Overview, Paragraph, if_any, if_filled


class _KindStyle(NamedTuple):
    """How the list shows one kind of run."""

    what_if: str = "what-if"  # what a what-if of this kind is called
    whole_units: bool = False  # whether it collects whole units. Its shortage then has two decimals


_KIND_STYLES = {"plan": _KindStyle(), "dispatch": _KindStyle("dispatch what-if", whole_units=True)}


def runs_overview(rows: pd.DataFrame) -> Overview:
    if rows.empty:
        return [Paragraph(["There are no runs yet."])]
    is_whole = rows["kind"].map(lambda kind: _KIND_STYLES[kind].whole_units) & rows["collected"].notna()
    collected = [
        int(units) if whole else units for units, whole in zip(rows["collected"], is_whole, strict=True)
    ]
    shortage = zero_if_negligible(
        rows["expected_shortage"].astype(float), rows["expected_demand"].astype(float).fillna(0)
    )
    columns = [
        Column("run", rows["run_id"], "exact"),
        Column("region", rows["region"]),
        *if_any(Column("product", rows["product"])),
        Column("kind", list(map(_kind_words, rows["kind"], rows["purpose"], rows["status"], rows["fault"]))),
        Column("made (UTC)", _minutes(rows["started_at"])),
        *if_filled(Column("for", list(map(_first_day, rows["as_of"])))),
        Column("units to collect", collected, "mixed"),
        Column("units short", shortage.mask(is_whole, shortage.round(2)), "mixed"),
        *if_filled(Column("money spent", rows["spending"], "mixed")),
        *if_filled(Column("total cost", rows["objective"], "mixed")),
        *if_any(Column("currency", rows["currency"].where(rows["objective"].notna()))),
    ]
    return [Listing("", columns)]


def _minutes(moments: "pd.Series[str]") -> "pd.Series[str]":
    return moments.astype("str").str[:16]


def _kind_words(kind: str, purpose: str, status: str, fault: object) -> str:
    if isinstance(fault, str):
        return "DAMAGED"
    words = _KIND_STYLES[kind].what_if if purpose == "what_if" else kind
    return f"{words}, FAILED" if status == "failed" else words


def _first_day(as_of: object) -> dt.date | None:
    return dt.date.fromisoformat(as_of) + dt.timedelta(days=1) if isinstance(as_of, str) else None


def regions_overview(rows: pd.DataFrame) -> Overview:
    if rows.empty:
        return [Paragraph(["No region is loaded yet."])]
    latest = [
        None if pd.isna(run_id) else f"{run_id}, FAILED" if status == "failed" else str(run_id)
        for run_id, status in zip(rows["latest_run"], rows["status"], strict=True)
    ]
    columns = [
        Column("region", rows["region"]),
        Column("loaded (UTC)", _minutes(rows["loaded_at"])),
        Column("history ends", rows["history_end"]),
        Column("latest run", latest),
        *if_any(Column("state", ["retired" if retired else None for retired in rows["retired"]])),
        Column("source", rows["source"]),
    ]
    return [Listing("", columns)]
