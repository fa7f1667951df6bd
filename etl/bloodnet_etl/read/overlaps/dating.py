"""Exports that date the same week or month differently: aligned where possible, and otherwise refused."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.model.arrays import Flags, Ints
from bloodnet.region.histories import Days, day_text, month_ends, place_in_period, spacing
from bloodnet.region.tables import HISTORY_KEYS
from bloodnet.region.values.dates import latest_today
from bloodnet_etl.read.overlaps.export import Export, StackedExports

# Beside daily rows, a row is a week's or month's total if it holds at least this share of their units.
TOTAL_SHARE = 0.6


def align_dates(table: str, exports: Sequence[Export], period: str, findings: FindingLog) -> list[Export]:
    """The exports, with one date for each week or month wherever it is plain which period a row is for.

    If one export dates March by its 1st and another by its 31st, the rows would pass for days and be added.
    """
    if period == "month":
        return _align_months(table, exports, findings)
    return _align_weeks(table, exports, findings) if period == "week" else list(exports)


def _row_periods(exports: Sequence[Export], period: str) -> list[str]:
    """Whether each export's rows are days, weeks or months. One with a single date is judged by the rest."""
    kinds = [e.period or (spacing(e.days) if len(e.days) > 1 else "") for e in exports]
    kinds = [
        kind if kind in (period, "") or e.period else "day" for e, kind in zip(exports, kinds, strict=True)
    ]
    if period == "day" or "day" in kinds:
        return [kind or "day" for kind in kinds]
    places = [int(place_in_period(export.days[-1:])[period][0]) for export in exports]
    usual = {place for place, kind in zip(places, kinds, strict=True) if kind == period}
    if period == "week":
        usual = {(place + step) % 7 for place in usual for step in (-1, 0, 1)}
    elif usual or len({e.days[0].astype("datetime64[M]") for e in exports}) < len(
        {e.days[0] for e in exports}
    ):
        usual |= {0, -1}
    all_fit = all(kind or place in usual for place, kind in zip(places, kinds, strict=True))
    return [kind or (period if all_fit else "day") for kind in kinds]


def _align_months(table: str, exports: Sequence[Export], findings: FindingLog) -> list[Export]:
    kinds = _row_periods(exports, "month")
    monthly = [export for export, kind in zip(exports, kinds, strict=True) if kind == "month"]
    days = np.unique(np.concatenate([export.days for export in monthly])) if monthly else np.array([])
    if len(days) < 2 or spacing(days) == "month":
        return list(exports)
    by_last_day = bool((monthly[-1].days == month_ends(monthly[-1].days)).all())

    def moved(days: Days) -> Days:
        return month_ends(days) if by_last_day else days.astype("datetime64[M]").astype("datetime64[D]")

    which = "last" if by_last_day else "first"
    what = f"Exports date a month differently, so these monthly rows were dated by its {which} day"
    return [_redated(table, e, moved, what, findings) if e in monthly else e for e in exports]


def _align_weeks(table: str, exports: Sequence[Export], findings: FindingLog) -> list[Export]:
    """Where an export says that its weeks end on Sundays, rows on Mondays bear their week's first day."""
    last_days = {_weekday(export.days[-1:])[0] for export in exports if export.period == "week"}
    if len(last_days) != 1 or any(not e.period and len(set(_weekday(e.days))) > 2 for e in exports):
        return list(exports)
    last = last_days.pop()

    def moved(days: Days) -> Days:
        ends: Days = days + 6 * (_weekday(days) == (last + 1) % 7)
        return np.where(ends <= np.datetime64(latest_today()), ends, np.datetime64("NaT", "D"))

    what = "Weekly rows that bore the week's first day were dated by its last day, as in the other exports"
    return [
        _redated(table, export, moved, what, findings)
        if not export.period and set(_weekday(export.days)) <= {last, (last + 1) % 7}
        else export
        for export in exports
    ]


def _weekday(days: Days) -> Ints:
    return place_in_period(days)["week"]


def _redated(
    table: str, export: Export, moved: Callable[[Days], Days], what: str, findings: FindingLog
) -> Export:
    if (moved(export.days) == export.days).all():
        return export
    findings.warn(Code.PERIODS_REDATED, table, what, export.place)

    def redate(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows.sort_values("date", kind="stable")
        rows["date"] = moved(rows["date"].to_numpy().astype("datetime64[D]")).astype("datetime64[s]")
        # A stored history may hold one period under both of its dates.
        return rows.dropna(subset="date").drop_duplicates(list(HISTORY_KEYS[table]), keep="last")

    return replace(export, rows=redate(export.rows), withdrawn=redate(export.withdrawn))


def dating_faults(stack: StackedExports, kept: Flags, period: str) -> list[str]:
    """A fault where a week's or month's total is kept beside another export's rows for the same days."""
    styles = [
        (kind, int(_weekday(export.days[-1:])[0]) if kind == "week" else 0)
        for export, kind in zip(stack.exports, _row_periods(stack.exports, period), strict=True)
    ]
    if len(set(styles)) < 2:
        return []
    series = stack.key_ids("date", "blood_group")
    rows = {
        s: np.flatnonzero(kept & np.array([s == own for own in styles])[stack.source]) for s in set(styles)
    }
    for whole, other in permutations(sorted(rows), 2):
        if whole[0] == "day":
            continue
        kind, weekday = whole
        days = stack.day.astype("datetime64[D]")
        ends = month_ends(days) if kind == "month" else days + (weekday - _weekday(days)) % 7
        cell = series * 100_000 + ends.astype(np.intp)
        totals = rows[whole][np.isin(cell[rows[whole]], cell[rows[other]])]
        parts = rows[other][np.isin(cell[rows[other]], cell[totals])]
        if len(totals) and (other[0] != "day" or _are_totals(stack, totals, parts)):
            return [_dating_fault(stack, kind, int(totals[0]), int(parts[cell[parts] == cell[totals[0]]][0]))]
    return []


def _are_totals(stack: StackedExports, totals: Ints, days: Ints) -> bool:
    """Whether these rows are totals of the daily rows, and not corrections that fall a period apart."""
    if stack.exports[stack.source[totals[0]]].period:
        return True
    several = len(np.unique(stack.day[days])) >= 2 * len(np.unique(stack.day[totals]))
    return several and bool(stack.units[totals].sum() >= TOTAL_SHARE * stack.units[days].sum())


def _dating_fault(stack: StackedExports, kind: str, total: int, other: int) -> str:
    hint = ' (under the header "week starting", a date is the week\'s first day)' if kind == "week" else ""
    return (
        f"{stack.table}: two exports date one {kind} differently, so its units would be counted twice. For "
        f"{quoted(stack.subject(total))}, {stack.place(total)} has a whole {kind} on "
        f"{day_text(stack.day[total])}, and {stack.place(other)} has a row on {day_text(stack.day[other])}. "
        f"Date them one way{hint}; or {stack.remedy(total, other)}."
    )
