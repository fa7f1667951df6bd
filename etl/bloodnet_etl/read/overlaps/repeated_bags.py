"""Counts each bag once in a demand history, however many rows and exports list it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, counted, quoted
from bloodnet.model.arrays import Flags, Ints
from bloodnet.region.histories import day_numbers, key_numbers, stacked
from bloodnet.region.tables import HISTORY_KEYS
from bloodnet.region.values.statuses import is_no_demand
from bloodnet_etl.read.tables.bags import bag_numbers, listed_again
from bloodnet_etl.read.tables.table import Table

_IGNORE_UNITS = "to count each bag once, ignore that column in the columns table"


@dataclass(frozen=True, eq=False)
class ExportListing:
    """An export's records before they are added up: their cells, their values, and whether each counts."""

    table: Table
    rows: pd.DataFrame
    is_counted: Flags
    period: str
    earlier_that_day: pd.DataFrame | None = None  # the bags of its first date that the export before it holds

    @property
    def lists_bags(self) -> bool:
        return "unit_id" in self.table.cells and bool((self.rows["units"] == 1).all())

    def take(self, records: Flags) -> ExportListing:
        rows = self.rows[records].reset_index(drop=True)
        return replace(self, table=self.table.take(records), rows=rows, is_counted=self.is_counted[records])


def each_bag_once(listings: Sequence[ExportListing], findings: FindingLog) -> list[ExportListing]:
    """The listings, in which a bag with several rows counts only on the last."""
    result = list(listings)
    chosen = [at for at, listing in enumerate(listings) if len(listing.rows) and listing.lists_bags]
    if not chosen:
        return result
    bags = bag_numbers([listings[at].table for at in chosen])
    days = np.concatenate([day_numbers(listings[at].rows) for at in chosen])
    is_counted = np.concatenate([listings[at].is_counted for at in chosen])
    source = np.repeat(chosen, [len(listings[at].rows) for at in chosen])
    # A later export decides for a bag whose date it covers, even if it now dates the bag earlier.
    again = listed_again(bags, is_counted, source * 100_000 + days)
    resent = np.zeros(len(bags), bool)
    if len(chosen) > 1:
        resent = listed_again(bags * 100_000 + np.where(bags < 0, 0, days), is_counted, source)
        resent &= pd.Series(source).groupby([bags, days]).transform("max").to_numpy() > source
    ends = np.cumsum([len(listings[at].rows) for at in chosen])
    parts = {at: slice(end - len(listings[at].rows), end) for at, end in zip(chosen, ends, strict=True)}
    for at, part in parts.items():
        result[at] = _without_repeats(listings[at], again[part] & ~resent[part], findings)
    _warn_of_returned(listings, parts, bags, days, is_counted & ~again, findings)
    for before, after in pairwise(chosen):
        result[after] = _with_start_of_day(
            result[before], result[after], bags[parts[before]], bags[parts[after]]
        )
    if len(chosen) > 1:
        _warn_of_replaced_bags(result, parts, bags, source, findings)
    return result


def _warn_of_replaced_bags(
    listings: Sequence[ExportListing], parts: dict[int, slice], bags: Ints, source: Ints, findings: FindingLog
) -> None:
    """Warn where the bags that replace an export's are all different ones, as in two wards' exports."""
    keys = key_numbers(stacked([listings[at].rows for at in parts]), HISTORY_KEYS["demand_history"])
    replaced_by, last_listed_by = (
        pd.Series(source).groupby(by).transform("max").to_numpy() for by in (keys, bags)
    )
    continuing_a_day = [at for at in parts if listings[at].earlier_that_day is not None]
    replaced = (replaced_by > source) & (bags >= 0) & ~np.isin(replaced_by, continuing_a_day)
    for at, part in parts.items():
        rows = replaced[part]
        if rows.any() and (last_listed_by[part][rows] == at).all():
            findings.warn(
                Code.BAGS_REPLACED,
                listings[at].table.name,
                "A later export lists other bags for the same facility and dates, and replaced these; if the "
                "two should be added, put them in one file",
                f"{listings[at].table.place} ({counted(int(rows.sum()), 'bag')})",
            )


def _without_repeats(listing: ExportListing, again: Flags, findings: FindingLog) -> ExportListing:
    table = listing.table
    if not again.any():
        return listing
    place = f"{table.lines(again)} (such as {quoted(table.cells['unit_id'].text(int(np.argmax(again))))})"
    if not table.row_is_a_unit:
        what = "Bags that are listed again were counted again, as each row has its units"
        findings.warn(Code.REPEATED_BAGS_COUNTED_AGAIN, table.name, f"{what}; {_IGNORE_UNITS}", place)
        return listing
    findings.warn(
        Code.REPEATED_BAGS_COUNTED_ONCE,
        table.name,
        "Bags that are listed again were counted once, on their last row",
        place,
    )
    return replace(listing, is_counted=listing.is_counted & ~again)


def _warn_of_returned(
    listings: Sequence[ExportListing],
    parts: dict[int, slice],
    bags: Ints,
    days: Ints,
    counts: Flags,
    findings: FindingLog,
) -> None:
    """Warn where a bag's issue counts, though a later row, which is ignored, says "returned" or the like."""
    for at, part in parts.items():
        listing = listings[at]
        if "status" not in listing.table.cells or listing.is_counted.all():
            continue
        undone = ~listing.is_counted & listing.table.cells["status"].where(is_no_demand) & (bags[part] >= 0)
        # An earlier export's row for the same date is replaced, so it does not count.
        earlier = np.arange(len(bags)) < part.start
        issued = counts & ~(earlier & (days >= days[part].min()))
        issued &= np.isin(bags, bags[part][undone])
        issued_on = pd.Series(days[issued]).groupby(bags[issued]).max()
        undone &= issued_on.reindex(bags[part]).to_numpy() <= days[part]
        if undone.any():
            findings.warn(
                Code.UNUSED_BAGS_COUNTED,
                listing.table.name,
                "Bags count as demand for their issue, though a later row, which is ignored, says that they "
                "were not used",
                f"{listing.table.lines(undone)} ({counted(int(undone.sum()), 'bag')})",
            )


def _with_start_of_day(
    before: ExportListing, after: ExportListing, bags_before: Ints, bags_after: Ints
) -> ExportListing:
    """Where one export ends in the middle of a day and the next goes on from there, both parts count."""
    days_before, days_after = day_numbers(before.rows), day_numbers(after.rows)
    shared = days_before == days_after.min()
    if days_before.max() != days_after.min() or np.isin(bags_before[shared], bags_after).any():
        return after
    rows = before.rows[shared & before.is_counted]
    if before.earlier_that_day is not None and shared.all():
        rows = stacked([before.earlier_that_day, rows])
    return replace(after, earlier_that_day=rows)
