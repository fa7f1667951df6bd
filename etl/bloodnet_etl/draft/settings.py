"""The settings that an export needs: how its dates are written, its period, and what a gap in it means."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, counted, quoted
from bloodnet.region.histories import Days, spacing
from bloodnet.region.values.dates import Date, read_date
from bloodnet_etl.draft.draft import Answer, Draft
from bloodnet_etl.read.tables.date_columns import read_dates
from bloodnet_etl.read.tables.table import Table

FEW_UNITS = 3  # a hospital that sometimes takes no more than this will sometimes take none


def draft_dates(tables: Sequence[Table], draft: Draft) -> None:
    """`date_order` is written down even where the dates show it, as one night's export may not."""
    dates = {text: read_date(text) for table in tables for text in table.cells["date"].texts}
    periods = {order: _period(list(dates.values()), order) for order in ("dmy", "mdy")}
    given = draft.settings["date_order"].value if "date_order" in draft.settings else ""
    order, is_open = given if given in periods else "dmy", False
    if not given and any(date.has_order for date in dates.values()):
        findings = FindingLog()
        read_dates(tables, None, "day", findings)
        is_open = Code.DATE_ORDER_UNCLEAR in findings.fault_codes
        both = [text for text, date in dates.items() if date.dmy and date.mdy and date.dmy != date.mdy]
        order = max(periods, key=lambda order: sum(bool(date.day(order)) for date in dates.values()))
        draft.settings["date_order"] = Answer(order, is_open)
        if is_open:
            dmy, mdy = (f"{day.day} {day:%B %Y}" for day in dates[both[0]][:2] if day)
            draft.questions.append(
                f"settings.csv: is {quoted(both[0])} {dmy} or {mdy}? For date_order, write dmy if the day "
                "comes first, or mdy if the month does."
            )
    is_open &= periods["dmy"] != periods["mdy"]
    draft.settings.setdefault("period", Answer(periods[order], is_open))
    if is_open:
        draft.questions[-1] += f" For period, write {periods['dmy']} with dmy, or {periods['mdy']} with mdy."


def _period(dates: Sequence[Date], order: str) -> str:
    if len(stated := {date.period for date in dates if date.day(order)}) == 1 and stated != {"day"}:
        return stated.pop()
    days: Days = np.array(sorted({day for date in dates if (day := date.day(order))}), "datetime64[D]")
    return spacing(days) if len(days) > 1 else "day"


def draft_missing(history: pd.DataFrame, lists_bags: bool, draft: Draft) -> None:
    """`history` is that of the planned product. A gap is a date with no record, after a hospital's first."""
    totals = history.groupby(["facility", "date"], observed=True)["units"].sum().reset_index()
    period = draft.settings["period"].value
    step = {"day": 1, "week": 7, "month": 365.25 / 12}[period]
    by_hospital = totals.groupby("facility", observed=True)
    expected = ((totals["date"].max() - by_hospital["date"].min()).dt.days / step).round() + 1
    gaps = (expected - by_hospital.size()).clip(lower=0)
    count = int(gaps.sum())
    is_small = by_hospital["units"].min() <= FEW_UNITS
    # Such as the Sundays of a hospital that never orders on one.
    weekdays = totals["date"].dt.day_of_week.groupby(totals["facility"], observed=True).nunique()
    is_habit = (period == "day") & (expected >= 14) & (gaps <= expected * (7 - weekdays) / 7 * 1.25)
    lists_zeros = (totals["units"] == 0).any()
    is_zero = lists_bags or (not lists_zeros and gaps[is_small | is_habit].sum() > count / 2)
    is_open = not (is_zero or lists_zeros) and bool((gaps > expected / 2).any())
    draft.settings["missing"] = Answer("zero" if is_zero else "skip", is_open)
    how_many = f"{count:,} of {counted(int(expected.sum()), period)}"
    if is_open:
        draft.questions.append(
            f"settings.csv: the hospitals have no record on {how_many}. For missing, write zero if those had "
            "no demand, or skip if they went unreported."
        )
    elif count:
        taken, other = "as no demand", "went unreported, set missing to skip"
        if not is_zero:
            taken, other = "as unreported", "had no demand, set missing to zero"
        draft.assumed.append(
            f"A {period} with no record for a hospital counts {taken} ({how_many}). If those {other} "
            "(settings.csv)."
        )
