"""Exports that cover one hospital's days twice: a correction replaces the first, and another ward adds to it.

The setting overlapping_exports says which. Without it, what are plainly two wards are refused.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, counted, first_few, name_list, quoted
from bloodnet.model.arrays import Ints, sums_at
from bloodnet.region.histories import day_text, stacked, summed
from bloodnet.region.tables import HISTORY_KEYS
from bloodnet.region.translations import Translations
from bloodnet_etl.read.overlaps.export import Export, StackedExports
from bloodnet_etl.read.overlaps.mismatches import align_dates
from bloodnet_etl.read.overlaps.overlay import FEW_CORRECTIONS, overlay
from bloodnet_etl.read.tables.profile import HALF, NEARLY_ALL

_TABLE = "demand_history"
_SETTING = "overlapping_exports"
_SET_TO_ADD = f"set {_SETTING} to add"
_NAME_APART = "give them names that differ by a word, and not only by a date, a number or a version"


class _Overlap(NamedTuple):
    """The totals above 0 of one facility in an export, which a later one has too."""

    earlier: Export
    later: Export
    facility: str
    totals: int
    changed: int
    days: int
    first_day: int
    is_a_small_part: bool  # of the earlier file, or of the later export's dates

    @property
    def place(self) -> str:
        return f"{self.earlier.place} and {self.later.place}"


def check_wards(
    exports: Sequence[Export],
    translations: Translations,
    period: str,
    findings: FindingLog,
    is_series: bool = False,
) -> None:
    """Refuse an export that would replace another ward's, and warn of one that may.

    With `is_series`, the setting says to add exports, but these have the same name.
    """
    to_add = _NAME_APART if is_series else _SET_TO_ADD
    for overlap in _overlaps(exports, translations, period):
        where = f"{quoted(overlap.facility)} from {day_text(overlap.first_day)}"
        if _share_a_workbook(overlap) and overlap.changed and not _sign_of_wards(overlap):
            findings.refuse(
                f"{overlap.place} give different units for {where}. Keep each date in one sheet; or, if the "
                f"later sheet corrects the other, set {_SETTING} to replace."
            )
        elif sign := _sign_of_wards(overlap):
            findings.refuse(
                f"{overlap.place} both cover {where}, and {sign}. If each holds other units, as two wards "
                f"do, {to_add}. If the later corrects the other, "
                f"{'remove the earlier' if is_series else 'set it to replace'}."
            )
        elif overlap.changed > HALF * overlap.totals and (
            overlap.changed > FEW_CORRECTIONS or not overlap.is_a_small_part
        ):
            findings.warn(
                Code.EXPORTS_MAY_BE_WARDS,
                _TABLE,
                "A later export replaced most of the totals that it shares with an earlier one. If it is "
                "another ward's, the demand is now too low: keep both exports in the folder demand_history, "
                f"and {to_add}{'' if is_series else '. If it is a correction, set that to replace'}",
                f"{overlap.place} ({overlap.changed:,} of {counted(overlap.totals, 'total')} of {where})",
            )


def with_wards_added(
    exports: Sequence[Export], translations: Translations, period: str, findings: FindingLog
) -> list[Export]:
    """One export with the sum of each series, within which a later export still replaces an earlier one."""
    series: dict[str, list[Export]] = {}
    for export in (export for export in exports if len(export.days)):
        series.setdefault(export.series, []).append(export)
    for own in series.values():
        check_wards(own, translations, period, findings, is_series=True)
    if len(series) < 2:
        return list(exports)
    parts = [_merged(own, overlay(_TABLE, own, translations, period, findings)[0]) for own in series.values()]
    parts = align_dates(_TABLE, parts, period, findings)
    for pair in combinations(parts, 2):
        _check_addition(_overlaps(pair, translations, period), findings)
    return [_merged(parts, summed(stacked([part.rows for part in parts]), HISTORY_KEYS[_TABLE]))]


def _merged(exports: Sequence[Export], rows: pd.DataFrame) -> Export:
    periods = {export.period for export in exports}
    return Export(
        first_few((export.place for export in exports), len(exports), " + "),
        rows,
        stacked([export.withdrawn for export in exports]),
        periods.pop() if len(periods) == 1 else "",
        all(export.lists_bags for export in exports),
        wards=frozenset().union(*(export.wards for export in exports)),
        bags=[bags for export in exports for bags in export.bags],
    )


def _check_addition(overlaps: Sequence[_Overlap], findings: FindingLog) -> None:
    """Say which two series are added. Refuse them if one looks like a copy of the other."""
    for overlap in overlaps[:1]:
        one, other = overlap.earlier, overlap.later
        totals, changed = (sum(getattr(o, name) for o in overlaps) for name in ("totals", "changed"))
        are_alike = totals > 1 and totals - changed >= NEARLY_ALL * totals
        fewer = min(one.bag_numbers, other.bag_numbers, key=len)
        if len(one.bag_numbers & other.bag_numbers) > HALF * len(fewer) or (
            are_alike and not _sign_of_wards(overlap)
        ):
            findings.refuse(
                f"{overlap.place} hold much the same units, which {_SETTING} would add. Remove one; or name "
                "the exports of one ward alike, but for their dates."
            )
        what = f"Exports for the same facility and dates were added together, as {_SETTING} says"
        findings.warn(Code.ROWS_ADDED_TOGETHER, _TABLE, what, overlap.place)
        if one.days[-1] != other.days[-1]:
            findings.warn(
                Code.PART_OF_A_DAY_EXPORTED,
                _TABLE,
                "Exports that are added together end on different dates, so the last totals may lack a ward",
                f"{one.place} ({one.days[-1]}) and {other.place} ({other.days[-1]})",
            )


def _sign_of_wards(overlap: _Overlap) -> str:
    """What shows that two exports hold different units; "" if nothing does."""
    one, other = overlap.earlier, overlap.later
    if one.wards and other.wards and not one.wards & other.wards:
        return f"are of different wards ({name_list(sorted(one.wards))} and {name_list(sorted(other.wards))})"
    # On a single day, one export may go on where the other stopped.
    if overlap.days > 1 and one.bags and other.bags and one.bag_numbers.isdisjoint(other.bag_numbers):
        return "have no bag in common"
    return ""


def _share_a_workbook(overlap: _Overlap) -> bool:
    return len({export.place.partition(', sheet "')[0] for export in (overlap.earlier, overlap.later)}) == 1


def _overlaps(exports: Sequence[Export], translations: Translations, period: str) -> list[_Overlap]:
    """Each facility's overlap of an export with the last to replace it. Or the stored history's alone."""
    exports = align_dates(_TABLE, [export for export in exports if len(export.days)], period, FindingLog())
    if len(exports := [export for export in exports if len(export.days)]) < 2:
        return []
    stack = StackedExports(_TABLE, exports, translations)
    key = stack.key_ids()
    latest = stack.latest_source(key)
    replaced = (
        (stack.source < latest) & (stack.units > 0) & ((stack.source == 0) | (not exports[0].is_stored))
    )
    if not replaced.any():
        return []
    facility = stack.translated["facility"].cat
    rows = pd.DataFrame(
        {"source": stack.source, "later": latest, "facility": facility.codes, "day": stack.day}
    )
    sizes = rows.groupby(["source", "facility"]).size()
    totals = rows.assign(key=key, units=stack.units)[replaced].groupby([*rows, "key"], as_index=False).sum()
    after = sums_at(key, np.where(stack.source == latest, stack.units, 0.0), len(key))[totals["key"]]
    ends: Ints = np.array([export.days[-1] for export in exports]).astype(np.intp)
    goes_on = ends[totals["later"]] > ends[totals["source"]]
    # The earlier export may have been made before its last day was over.
    was_unfinished = goes_on & (totals["day"] == ends[totals["source"]]) & (after > totals["units"])
    totals = totals.assign(changed=~np.isclose(after, totals["units"]) & ~was_unfinished, goes_on=goes_on)
    found = totals.groupby(["source", "later", "facility"], as_index=False).agg(
        totals=("key", "size"),
        changed=("changed", "sum"),
        days=("day", "nunique"),
        first_day=("day", "min"),
        goes_on=("goes_on", "max"),
    )
    return [
        _Overlap(
            exports[source],
            exports[later],
            facility.categories[code],
            count,
            changed,
            days,
            first_day,
            goes_on or (not exports[source].is_stored and count < HALF * sizes[source, code]),
        )
        for source, later, code, count, changed, days, first_day, goes_on in found.itertuples(index=False)
    ]
