"""The settings that an export needs: how its dates are written, its period, and what a gap in it means."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bloodnet.findings import counted, quoted
from bloodnet.region.histories import Days, spacing
from bloodnet.region.values.dates import ORDERS, Date
from bloodnet_etl.draft.draft import Answer, Draft
from bloodnet_etl.read.tables.dates import HISTORY_DATES, DateColumn, distinct_dates
from bloodnet_etl.read.tables.history_dates import vote_on_history
from bloodnet_etl.read.tables.table import Table

FEW_UNITS = 3  # a hospital that sometimes takes no more than this will sometimes take none


def draft_dates(tables: Sequence[Table], draft: Draft) -> None:
    """Draft date_order and period. Even a clear order is written, as a later export may not show it."""
    dates = distinct_dates([DateColumn(table, "date", HISTORY_DATES) for table in tables])
    periods = {order: _period(dates.dates, order) for order in ORDERS}
    given = draft.settings["date_order"].value if "date_order" in draft.settings else ""
    order, is_open = given if given in ORDERS else "dmy", False
    if not given and dates.has_order().any():
        vote = vote_on_history(dates)
        order, is_open = vote.order, bool(vote.unclear)
        draft.settings["date_order"] = Answer(order, is_open)
        if vote.unclear:
            _, row = vote.unclear
            dmy, mdy = (f"{day.day} {day:%B %Y}" for day in (dates.days(one)[row].item() for one in ORDERS))
            draft.questions.append(
                f"settings.csv: is {quoted(dates.text(row))} {dmy} or {mdy}? For date_order, write dmy if "
                "the day comes first, or mdy if the month does."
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
