"""Blood groups that cannot be matched with each other, whose units would be counted twice."""

from itertools import product

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, capped, counted, names, quoted
from bloodnet.model.arrays import Flags
from bloodnet.region.histories import day_text, key_numbers, where
from bloodnet.region.translations import Translations
from bloodnet.region.values.groups import blood_group, says_no_group
from bloodnet_etl.read.overlaps.export import StackedExports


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
        f"matched: {names(before)} against {names(after)}. The units would be counted twice. {remedy}; "
        f"or {stack.remedy(earlier, later)}."
    )
