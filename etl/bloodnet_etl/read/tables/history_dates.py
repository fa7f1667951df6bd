"""The dates of a history's exports, which share one order. A week is kept under its last day."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.region.histories import Days, distinct_days, place_in_period, spacing
from bloodnet.region.values.dates import latest_today, read_date
from bloodnet_etl.read.tables.dates import (
    HISTORY_DATES,
    NO_DAY,
    DateColumn,
    Vote,
    WrittenDates,
    distinct_dates,
    refuse_swapped_by_excel,
    vote_on_order,
)
from bloodnet_etl.read.tables.table import Table

_USUAL_WEEKDAY_SHARE = 0.75  # dates are weekly if this share of them fall on one weekday
_WEEK = r"(?<![a-z])(?:week|wk)s?[\W_]*(?:date[\W_]*)?"
_FIRST_DAY = re.compile(
    rf"{_WEEK}(?:start|comm|beg|of(?![a-z])|from)|(?:start|beginning)[\W_]*(?:of[\W_]*)?(?:the )?week"
    r"|(?<![a-z])w/[cb](?![a-z])|^wc$|semaine du|woche ab|wochenbeginn|semana del?\b|settimana dal|week van",
    re.IGNORECASE,
)
_LAST_DAY = re.compile(rf"{_WEEK}(?:end(?:ing|ed)|end[\W_]*date)|^week[\W_]end$|(?<![a-z])w/e(?![a-z])", re.I)


def read_history_dates(
    tables: Sequence[Table], setting: str | None, period: str, findings: FindingLog
) -> list[Days]:
    """The date column of each export. NaT stands for a blank, and for a cell that was refused.

    `setting` is date_order, if the region gives it, and `period` is the period that the region plans.
    """
    if not tables:
        return []
    columns = [DateColumn(table, "date", HISTORY_DATES) for table in tables]
    dates, order = distinct_dates(columns), setting
    if not order:
        vote = vote_on_history(dates)
        vote.refuse_if_unclear(findings)
        order = vote.order if vote.is_settled else None
    if order:
        refuse_swapped_by_excel(dates, order, partial(_swap_is_likely, dates, order), findings)
    shared_faults = _period_faults(dates, order, period)
    # Exports of weeks or months that only date them differently are matched later.
    by_export = shared_faults and period != "day" and not _has_daily_rows(dates, order)
    results = []
    for column in columns:
        faults = _period_faults(column, order, period) if by_export else shared_faults
        findings.refuse(*column.table.faults_of_texts("date", faults))
        days = column.checked_days(order, findings).astype("M8[s]")
        if faults:
            days[column.table.cells["date"].where(faults.get)] = NO_DAY
        results.append(days)
    return results


def vote_on_history(dates: WrittenDates) -> Vote:
    """The vote among a history's `distinct_dates`, so that one slip counts once however many rows have it."""
    return vote_on_order([dates], doubt_single_vote=True)


def _swap_is_likely(dates: WrittenDates, order: str, swapped: Days) -> bool:
    """Whether the history would span fewer days with the dates that Excel converted swapped back."""
    days, as_text = dates.days(order), dates.has_order()
    known = ~np.isnat(days)
    # Over a whole year the two readings span the same days; the two styles then alternate month by month.
    months_as_text = np.unique(days[known & as_text].astype("M8[M]"))
    alternate = len(months_as_text) > 1 and (known & ~as_text).sum() > 12
    return bool(alternate or np.ptp(swapped[known]) < np.ptp(days[known]))


def _has_daily_rows(dates: WrittenDates, order: str | None) -> bool:
    days = sorted({day for date in dates.dates if date.period == "day" and (day := date.day(order))})
    return len(days) > 1 and spacing(np.array(days, "datetime64[D]")) == "day"


def _period_faults(dates: WrittenDates, order: str | None, period: str) -> dict[str, str]:
    """By text, the fault of each date such as "Jun 2025" or "2025-W23" whose total would pass for a day's."""
    days = {day for date in dates.dates if (day := date.day(order))}
    among_days = {
        "month": any(day.day > 1 for day in days),
        "week": len({day.weekday() for day in days}) > 1,
    }
    faults = {}
    for text, date in zip(dates.texts, dates.dates, strict=True):
        if date.period == "day":
            continue
        whole = f"{quoted(text)} is a whole {date.period}, but"
        if among_days[date.period]:
            faults[text] = f"{whole} other dates are not. Remove the totals, or write all dates one way."
        elif len(days) == 1 and date.period != period:  # several dates show this by their spacing
            faults[text] = f"{whole} period is {period}. Use daily rows, or set period to {date.period}."
    return faults


def by_last_day(table: Table, dates: Days, period: str, findings: FindingLog) -> tuple[Days, str]:
    """The table's dates with each week's first day moved to its last, and the period that the table states.

    The period is "" where nothing but the spacing of the dates shows it. A week that has not ended is NaT.
    """
    cells = table.cells["date"]
    periods = {read_date(text).period for text in cells.texts if text}
    starts = cells.where(_FIRST_DAY.search) if "week" in periods else np.zeros(len(table), bool)
    stated = str(periods.pop()) if len(periods) == 1 and "day" not in periods else ""
    header = table.headers.get("date", "")
    # A title speaks for the dates only where their own header does not.
    labels = [header, *(table.captions if period == "week" else ())]
    said = next((text for text in labels if _FIRST_DAY.search(text) or _LAST_DAY.search(text)), "")
    if said and not stated and _are_weekly(dates):
        stated = "week"
        if _FIRST_DAY.search(said):
            starts |= cells.where(lambda text: read_date(text).period == "day")
    if not starts.any():
        return dates, stated
    ends = np.where(starts, dates + np.timedelta64(6, "D"), dates)
    unfinished = ends > np.datetime64(latest_today())
    if unfinished.any():
        findings.warn(
            Code.UNFINISHED_WEEK,
            table.name,
            "A week that has not ended was left out",
            table.lines(unfinished),
        )
    return np.where(unfinished, np.datetime64("NaT", "s"), ends), stated


def _are_weekly(dates: Days) -> bool:
    """Whether most dates fall on one weekday. The fit refuses any date that does not."""
    days = distinct_days(dates[~np.isnat(dates)].astype("datetime64[D]"))
    by_weekday = np.bincount(place_in_period(days)["week"])
    return bool(len(days) and by_weekday.max() >= _USUAL_WEEKDAY_SHARE * len(days))
