"""Columns of dates. Their order is settled once for all the exports of a history, never row by row."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.region.histories import spacing
from bloodnet.region.rules import date_fault, is_plausible
from bloodnet.region.values.dates import DATE_WARNINGS, ORDERS, Date, is_date, read_date
from bloodnet_etl.read.tables.table import Table

Dates = NDArray[np.datetime64]


def read_dates(
    tables: Sequence[Table], setting: str | None, period: str, findings: FindingLog
) -> list[Dates]:
    """The date column of each table. NaT stands for a blank, and for a cell that was refused."""
    texts = dict.fromkeys(text for table in tables for text in table.cells["date"].texts)
    dates = {text: read_date(text) for text in texts}
    order = setting or _order_shown(tables, dates, findings)
    if order:
        _check_half_converted(tables, dates, order, findings)
    faults = _totals_for_days(dates, order, period)
    # Exports of weeks or months that only date them differently are matched later.
    by_export = period != "day" and not _has_daily_rows(dates, order)
    columns = []
    for table in tables:
        if by_export and faults:
            own = _totals_for_days({text: dates[text] for text in table.cells["date"].texts}, order, period)
        else:
            own = faults
        findings.refuse(*table.faults_of_texts("date", own))
        columns.append(_column(table, dates, order, findings))
        if own:
            columns[-1][table.cells["date"].where(own.get)] = np.datetime64("NaT")
    return columns


def _has_daily_rows(dates: dict[str, Date], order: str | None) -> bool:
    days = sorted({day for date in dates.values() if date.period == "day" and (day := date.day(order))})
    return len(days) > 1 and spacing(np.array(days, "datetime64[D]")) == "day"


def _first_cell(tables: Sequence[Table], text: str) -> str:
    table = next(table for table in tables if text in table.cells["date"].texts)
    return table.cell("date", int(np.argmax(table.cells["date"].where(text.__eq__))))


def _order_shown(tables: Sequence[Table], dates: dict[str, Date], findings: FindingLog) -> str | None:
    day_first = [text for text, date in dates.items() if date.dmy and not date.mdy]
    month_first = [text for text, date in dates.items() if date.mdy and not date.dmy]
    ambiguous = [text for text, date in dates.items() if date.dmy and date.mdy and date.dmy != date.mdy]
    # One slip among many dates that allow both must not turn them all round.
    if day_first or month_first:
        order = "dmy" if len(day_first) >= len(month_first) else "mdy"
        if not _other_order_is_tighter(
            [dates[text] for text in ambiguous], order, len(day_first + month_first)
        ):
            return order
    if ambiguous:
        date = dates[ambiguous[0]]
        findings.refuse(
            f"{_first_cell(tables, ambiguous[0])}: {quoted(ambiguous[0])} may be {date.dmy} or {date.mdy}, "
            "and the other dates do not settle it. Give the setting date_order: dmy or mdy.",
            codes=[Code.DATE_ORDER_UNCLEAR],
        )
    return None


def _span(days: Sequence[dt.date | None]) -> int:
    known = [day for day in days if day]
    return (max(known) - min(known)).days


def _other_order_is_tighter(ambiguous: list[Date], order: str, witnesses: int) -> bool:
    if witnesses > 1 or len(ambiguous) < 3:
        return False
    spans = {name: _span([date.day(name) for date in ambiguous]) for name in ORDERS}
    return spans[order] > min(spans.values())


def _check_half_converted(
    tables: Sequence[Table], dates: dict[str, Date], order: str, findings: FindingLog
) -> None:
    """Excel set to the other order turns 01/06 into January 6th, and leaves 13/06 as text."""
    left = [date for date in dates.values() if date.has_order]
    converted = {text: date.dmy for text, date in dates.items() if date.dmy and not date.has_order}
    if not left or not converted or any(date.dmy and date.mdy for date in left):
        return
    if any(day.day > 12 for day in converted.values()):
        return
    as_text = [date.day(order) for date in left]
    swapped = {text: day.replace(month=day.day, day=day.month) for text, day in converted.items()}
    # Over a whole year the two readings span the same days; the two styles then alternate month by month.
    interleaved = len({(day.year, day.month) for day in as_text if day}) > 1 and len(converted) > 12
    if _span([*as_text, *swapped.values()]) < _span([*as_text, *converted.values()]) or interleaved:
        changed = [text for text in converted if swapped[text] != converted[text]]
        if changed:
            findings.refuse(
                f"{_first_cell(tables, changed[0])}: {quoted(changed[0])} may be {swapped[changed[0]]}. "
                "Only the dates up to the 12th are written this way, as when Excel swaps day and month. "
                "Use the export as it was before Excel opened it, or write all dates one way."
            )


def _totals_for_days(dates: dict[str, Date], order: str | None, period: str) -> dict[str, str]:
    """The fault in each date such as "Jun 2025" or "2025-W23" whose total would pass for one day's."""
    days = {day for date in dates.values() if (day := date.day(order))}
    among_days = {
        "month": any(day.day > 1 for day in days),
        "week": len({day.weekday() for day in days}) > 1,
    }
    faults = {}
    for text, date in dates.items():
        if date.period == "day":
            continue
        whole = f"{quoted(text)} is a whole {date.period}, but"
        if among_days[date.period]:
            faults[text] = f"{whole} other dates are not. Remove the totals, or write all dates one way."
        elif len(days) == 1 and date.period != period:  # several dates show this by their spacing
            faults[text] = f"{whole} period is {period}. Use daily rows, or set period to {date.period}."
    return faults


def _column(table: Table, dates: dict[str, Date], order: str | None, findings: FindingLog) -> Dates:
    cells = table.cells["date"]
    days: list[dt.date | None] = []
    faults: dict[str, str] = {}
    assumed: dict[Code | None, str] = {}
    for text in cells.texts:
        date = dates[text]
        day = date.day(order)
        if day and is_plausible(day):
            assumed.setdefault(date.assumed, f"{table.place} ({quoted(text)} as {day})")
        elif day or (text and not is_date(text)):
            faults[text], day = date_fault(text, day), None
        elif text and order:
            faults[text] = (
                f"{quoted(text)} cannot be {ORDERS[order]}, as the other dates or the setting date_order "
                "say. Write all dates in one order."
            )
        days.append(day)
    findings.refuse(*table.faults_of_texts("date", faults))
    for code, example in assumed.items():
        if code:
            findings.warn(code, table.name, DATE_WARNINGS[code], example)
    return np.array(days, "datetime64[s]")[cells.codes]
