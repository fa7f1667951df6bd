"""Rows that say that they stand for a week or a month. A week is kept under its last day."""

import re

import numpy as np

from bloodnet.findings import Code, FindingLog
from bloodnet.region.histories import distinct_days, place_in_period
from bloodnet.region.values.dates import latest_today, read_date
from bloodnet_etl.read.tables.date_columns import Dates
from bloodnet_etl.read.tables.table import Table

_WEEK = r"(?<![a-z])(?:week|wk)s?[\W_]*(?:date[\W_]*)?"
_FIRST_DAY = re.compile(
    rf"{_WEEK}(?:start|comm|beg|of(?![a-z])|from)|(?:start|beginning)[\W_]*(?:of[\W_]*)?(?:the )?week"
    r"|(?<![a-z])w/[cb](?![a-z])|^wc$|semaine du|woche ab|wochenbeginn|semana del?\b|settimana dal|week van",
    re.IGNORECASE,
)
_LAST_DAY = re.compile(rf"{_WEEK}(?:end(?:ing|ed)|end[\W_]*date)|^week[\W_]end$|(?<![a-z])w/e(?![a-z])", re.I)


def by_last_day(table: Table, dates: Dates, period: str, findings: FindingLog) -> tuple[Dates, str]:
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


def _are_weekly(dates: Dates) -> bool:
    """Most fall on one weekday. The fit refuses any stray date."""
    days = distinct_days(dates[~np.isnat(dates)].astype("datetime64[D]"))
    return bool(len(days) and np.bincount(place_in_period(days)["week"]).max() >= 0.75 * len(days))
