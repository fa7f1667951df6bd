"""Merges exports into one history: for each key, the latest export's total replaces the earlier ones."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, counted
from bloodnet.model.arrays import Flags, Floats, Ints, sums_at
from bloodnet.region.histories import day_text, empty_history, key_numbers
from bloodnet.region.translations import Translations
from bloodnet_etl.read.overlaps.export import Export, StackedExports
from bloodnet_etl.read.overlaps.mismatches import (
    align_dates,
    dating_faults,
    unmatched_group_faults,
    warn_of_dropped_groups,
)

FEW_CORRECTIONS = 5  # up to this many changed totals, or lost units, are no cause for a warning
# A date with less than this share of an earlier export's units may be only a part of that day.
WHOLE_DAY = 0.75


def overlay(
    table: str, exports: Sequence[Export], translations: Translations, period: str, findings: FindingLog
) -> tuple[pd.DataFrame, Flags]:
    """The history that these exports make, oldest first, and which of its rows are the stored history's.

    Rows are matched by what their names stand for, and keep the names that were written.
    """
    exports = align_dates(table, [export for export in exports if len(export.days)], period, findings)
    exports = [export for export in exports if len(export.days)]
    if len(exports) < 2:
        rows = exports[0].rows if exports else empty_history(table)
        return rows, np.full(len(rows), bool(exports) and exports[0].is_stored)
    stack = StackedExports(table, exports, translations)
    has_stored = exports[0].is_stored
    key = stack.key_ids()
    latest = stack.latest_source(key)
    kept = stack.is_counted & (stack.source == latest)
    # With the stored history among them, the files' effects on each other have been warned of already.
    replaced = stack.is_counted & ~kept & ((stack.source == 0) | (not has_stored))
    if replaced.any():
        _warn_of_replaced(stack, key, latest, kept, replaced, findings)
    for source, export in enumerate(exports):
        if source and export.lists_bags:
            kept &= ~_unlisted_rows(stack, source, kept, findings)
    findings.refuse(*dating_faults(stack, kept, period))
    if "blood_group" in stack.keys:
        findings.refuse(*unmatched_group_faults(stack, kept, translations))
        warn_of_dropped_groups(stack, kept & ((stack.source == 0) | (not has_stored)), findings)
    return stack.written[kept].reset_index(drop=True), (stack.source[kept] == 0) & has_stored


def _warn_of_replaced(
    stack: StackedExports, key: Ints, latest: Ints, kept: Flags, replaced: Flags, findings: FindingLog
) -> None:
    """A correction changes a few totals. Exports that differ in nearly all may be parts of one whole."""
    sources, rows = stack.source[replaced], np.flatnonzero(replaced)
    before: Floats = pd.Series(stack.units[rows]).groupby([key[rows], sources]).transform("sum").to_numpy()
    after = sums_at(key, np.where(kept, stack.units, 0.0), len(key))[key[rows]]
    changed = ~np.isclose(before, after, rtol=1e-12, atol=0)
    written = key_numbers(stack.written, stack.keys)
    renamed = ~np.isin(written[rows], written[kept]) & (after > 0)

    def count(flags: Flags) -> Ints:
        return np.bincount(sources[flags], minlength=len(stack.exports))

    counts = zip(stack.exports, count(changed), count(renamed), count(changed & renamed), strict=True)
    for export, differ, renamed_count, renamed_differ in counts:
        is_most = not export.is_stored and differ > max(FEW_CORRECTIONS, len(export.rows) / 2)
        if renamed_differ > renamed_count / 2:
            findings.warn(
                Code.TOTALS_REPLACED_UNDER_ANOTHER_NAME,
                stack.table,
                "A later export replaced totals with others, under another name that means the same; if "
                "the two should be added, put them in one file",
                export.place,
            )
        elif is_most and stack.table == "link_history":  # `check_wards` looks more closely at demand
            findings.warn(
                Code.MOST_TOTALS_REPLACED,
                stack.table,
                "Later exports replaced most of a file's totals with others; if they should be added, "
                "put them in one file",
                export.place,
            )
    _warn_of_partial_first_days(stack, rows, latest, before, after, findings)


def _warn_of_partial_first_days(
    stack: StackedExports, rows: Ints, latest: Ints, before: Floats, after: Floats, findings: FindingLog
) -> None:
    """An export of the last 72 hours begins in the middle of a day, and so lowers that day's totals.

    `before` and `after` are the old and the new total of the key of each of the replaced `rows`.
    """
    first_days = np.array([export.days[0] for export in stack.exports]).astype(np.intp)
    on_first_day = stack.day[rows] == first_days[latest[rows]]
    share = stack.units[rows] / np.where(before > 0, before, 1.0)  # of its key's total, for codes that add up
    lower = pd.DataFrame({"before": before * share, "after": after * share})[on_first_day]
    for source, (was, now) in lower.groupby(latest[rows][on_first_day]).sum().iterrows():
        if now < WHOLE_DAY * was and was - now > FEW_CORRECTIONS:
            export = stack.exports[int(str(source))]
            _warn_of_partial_day(
                stack.table,
                f"{export.place}, {export.days[0]} ({now:,.10g} units, not {was:,.10g})",
                findings,
            )


def _warn_of_partial_day(table: str, place: str, findings: FindingLog) -> None:
    what = "An export holds far fewer units for a date than an earlier one; each export must hold whole days"
    findings.warn(Code.PART_OF_A_DAY_EXPORTED, table, what, place)


def _unlisted_rows(stack: StackedExports, source: int, kept: Flags, findings: FindingLog) -> Flags:
    """Earlier rows to drop: this export lists each bag and covers their date, but has no bag for them.

    Such a bag was struck off, or moved to another date, hospital or group.
    """
    export, own = stack.exports[source], stack.source == source
    first, last = export.days[[0, -1]].astype(np.intp)
    earlier = (stack.source < source) & stack.is_counted & (stack.day >= first) & (stack.day <= last)
    unlisted: Flags = np.zeros(len(kept), bool)
    if not (earlier & kept).any():
        return unlisted
    for column in ("facility", "product", "blood_group"):
        codes = stack.translated[column].cat.codes.to_numpy()
        named = np.unique(codes[own])
        is_named = np.isin(codes, named)
        # An export with several ABO groups is an export of them all.
        letters = {group.rstrip("+-") for group in stack.translated[column].cat.categories[named]}
        if column != "blood_group" or len(letters) == 1 or not (earlier & is_named).any():
            earlier &= is_named

    def by_day(rows: Flags, units: Floats) -> Floats:
        return sums_at(stack.day[rows] - first, units[rows], last - first + 1)

    # A bag that was entered late, weeks before the export's other dates, must not wipe out the weeks between.
    lacking, listed = by_day(earlier & kept, stack.units), by_day(own, stack.written["units"].to_numpy())
    partial = np.flatnonzero(lacking > np.maximum(listed, 1))
    if len(partial):
        _warn_of_partial_day(stack.table, f"{export.place}, {day_text(first + partial[0])}", findings)
        earlier &= stack.day > first + partial[-1]
    unlisted |= earlier & kept
    if unlisted.any():
        units, days = round(stack.units[unlisted].sum()), stack.day[unlisted]
        findings.warn(
            Code.BAGS_NO_LONGER_LISTED,
            stack.table,
            "Bags that a later export no longer lists for their date were taken out of the history",
            f"{export.place} ({counted(units, 'unit')}, from {day_text(days.min())})",
        )
    return unlisted
