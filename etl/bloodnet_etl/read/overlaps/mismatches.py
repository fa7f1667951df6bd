"""Exports whose rows cannot be matched key for key, so that their units would be counted twice.

They may date the same week or month differently, which `align_dates` corrects where it can. Or they may
write blood groups differently, such as O beside O+. What cannot be corrected is refused.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, capped, counted, name_list, quoted
from bloodnet.model.arrays import Flags, Ints
from bloodnet.region.histories import Days, day_text, key_numbers, month_ends, place_in_period, spacing, where
from bloodnet.region.tables import HISTORY_KEYS
from bloodnet.region.translations import Translations
from bloodnet.region.values.blood import blood_group, says_no_group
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


def beside_groups(history: pd.DataFrame, marked: Flags) -> Flags:
    """Which marked rows share their facility, date and product with a row that is not marked."""
    if marked.all() or not marked.any():
        return np.zeros(len(history), bool)
    keys = key_numbers(history, ("facility", "date", "product"))
    return marked & np.isin(keys, keys[~marked])


def mixed_group_faults(history: pd.DataFrame, place: str, remedy: str) -> list[str]:
    """A row with no blood group may be the total of those that have one, or be more units."""
    mixed = history[beside_groups(history, where(history["blood_group"], lambda group: not group))]
    faults = (
        f"{place}: {quoted(facility)} has rows with and without a blood_group on {date:%Y-%m-%d}, so units "
        f"may be counted twice. {remedy}"
        for facility, date in zip(mixed["facility"], mixed["date"], strict=True)
    )
    return capped(place, faults, len(mixed))


def unmatched_group_faults(stack: StackedExports, kept: Flags, translations: Translations) -> list[str]:
    """A fault where two exports cover one facility and date, and each has a group that the other lacks.

    That is harmless where the groups are plainly different, as with an export for each group.
    """
    groups = pd.Categorical(stack.translated["blood_group"])
    own = set(translations.of("blood_group").values())

    def may_overlap(one: str, other: str) -> bool:
        if not one or not other or one == other:
            return False
        if all(blood_group(group) or group in own or says_no_group(group) for group in (one, other)):
            return one.rstrip("+-") == other or other.rstrip("+-") == one
        return True

    if not any(may_overlap(*pair) for pair in product(groups.categories, repeat=2)):
        return []
    cell = stack.key_ids("blood_group")
    shared = np.flatnonzero(np.isin(cell, cell[stack.source < stack.latest_source(cell)]))
    rows = pd.DataFrame(
        {"row": shared, "cell": cell[shared], "source": stack.source[shared], "group": groups.take(shared)}
    )
    used = {source: set(its["group"]) for source, its in rows.groupby("source")}
    rows = rows[kept[shared]]
    pairs = rows.merge(rows, on="cell").query("source_x < source_y")
    for pair in pairs.drop_duplicates(["source_x", "source_y", "group_x", "group_y"]).to_dict("records"):
        earlier, later = used[pair["source_x"]], used[pair["source_y"]]
        one, other = pair["group_x"], pair["group_y"]
        if one not in later and other not in earlier and may_overlap(one, other):
            before, after = sorted(earlier - later), sorted(later - earlier)
            return [_group_fault(stack, pair["row_x"], pair["row_y"], before, after)]
    return []


def warn_of_dropped_groups(stack: StackedExports, earlier: Flags, findings: FindingLog) -> None:
    """An earlier row is kept where a later export covers its date, and has its group only on other dates.

    The later export may hold just some corrections, or the row's units may now be under another group.
    """
    groups = stack.translated["blood_group"].cat
    if len(groups.categories) < 2:
        return
    latest = stack.latest_source(stack.key_ids("blood_group"))
    codes, width = groups.codes.to_numpy(), len(groups.categories)
    listed = np.bincount(stack.source * width + codes, minlength=len(stack.exports) * width) > 0
    rows = np.flatnonzero(
        earlier & (stack.source < latest) & listed[latest * width + codes] & (stack.units > 0)
    )
    if len(rows):
        row = int(rows[0])
        findings.warn(
            Code.GROUP_MISSING_FROM_LATER_EXPORT,
            stack.table,
            "A later export has no row for a blood group on a date that it covers, so the earlier units were "
            "kept; if they are wrong, give that group a row of 0",
            f"{stack.exports[latest[row]].place}, {counted(len(rows), 'time')}, first "
            f"{quoted(stack.subject(row))} {groups.categories[codes[row]]} on {day_text(stack.day[row])}",
        )


def _group_fault(stack: StackedExports, earlier: int, later: int, before: list[str], after: list[str]) -> str:
    unknown = [group for group in (*after, *before) if not blood_group(group)]
    remedy = "Give RhD in both or in neither"
    if unknown:
        remedy = f"Add a row to translations for each, such as blood_group,{unknown[0]},O+ if it means O+"
    return (
        f"demand_history: {stack.place(earlier)} and {stack.place(later)} both cover "
        f"{quoted(stack.subject(later))} on {day_text(stack.day[later])}, but their blood groups cannot be "
        f"matched: {name_list(before)} against {name_list(after)}. The units would be counted twice. "
        f"{remedy}; or {stack.remedy(earlier, later)}."
    )
