"""Hospitals and products that change their names.

`warn_of_renames` finds a history that stops as another starts. Once a translation joins the two names,
`stored_copies` finds the stored rows that would then count twice.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher, get_close_matches
from functools import partial

import numpy as np
import pandas as pd

from bloodnet.findings import MOST_NAMED, Code, FindingLog, counted, name_list, quoted
from bloodnet.model.arrays import Flags, Floats, Ints, sums_at
from bloodnet.region.histories import day_numbers, day_text, key_numbers, names_in, renamed, where
from bloodnet.region.tables import HISTORY_KEYS
from bloodnet.region.tables.settings import NAME_COLUMNS
from bloodnet.region.translations import Translations, meant_names
from bloodnet.region.values.isbt import is_product_code
from bloodnet.region.values.products import product_named
from bloodnet.region.values.text import id_key

# The warnings that `merge_history` drops from those of the files, and finds anew in the whole history.
RENAME_CODES = (
    Code.POSSIBLE_RENAME,
    Code.PRODUCT_HISTORY_STOPS,
    Code.HISTORY_UNDER_ANOTHER_NAME,
    Code.UNTRANSLATED_PRODUCT_CODES,
)
_RENAMED = "One name's history stops as another's starts"
_STOPPED = "A planned product's history ends well before the rest; check its export, and its name there"
_UNMATCHED = "A demand point may have its history under another name"
_CODES = "Product codes with no row in translations are not planned"
# Two names hold the same records where this share of them, and this many, have the same units.
SAME_SHARE, SAME_RECORDS = 0.8, 3
# A series has stopped, or had not begun, after this many of its usual gaps between records.
SILENT_GAPS = 3
LONGEST_PAUSE = 31  # days between the two names, as when the exports failed for a while
MOST_COMPARED = 200  # series that stop, and series that start
# Two series may be one if their names are this similar, from 0 to 1. Otherwise the smaller level must be this
# share of the larger: where the units agree on shared days, after a short pause, or after a long one.
_SIMILAR_NAMES = 0.6
_SIZE_IF_SENT_AGAIN, _SIZE_AFTER_SHORT_PAUSE, _SIZE_AFTER_LONG_PAUSE = 0.5, 0.25, 0.7


@dataclass(frozen=True, eq=False)
class _Span:
    """The records of one series by date: of a facility, a product, or a product at a facility."""

    facility: str
    product: str
    days: Ints
    units: Floats
    first: int
    last: int
    gap: float  # the usual number of days between two records
    level: float  # the mean units of a record


def warn_of_renames(
    history: pd.DataFrame,
    demand_points: Collection[str],
    products: Collection[str],
    translations: Translations,
    findings: FindingLog,
) -> None:
    """Warn of likely renames. `history` is translated, and includes facilities that are no demand point.

    `products` are those that are planned; none where the region does not say. A name that is translated to
    itself is known to be no other's old name.
    """
    if history.empty:
        return
    codes = list(filter(is_product_code, names_in(history["product"])))
    if codes and products and not any(map(is_product_code, products)):
        findings.warn(Code.UNTRANSLATED_PRODUCT_CODES, "demand_history", _CODES, name_list(codes))
    hospitals = [s for s in _spans(history, ["facility"]) if not translations.means("facility", s.facility)]
    for old, new in _likely_renames(hospitals, "facility", set(demand_points)):
        _warn_of_rename("facility", old, new, demand_points, findings)
    if len(names_in(history["product"])) > 1:
        _warn_of_products(
            history[history["facility"].isin(demand_points)],
            set(map(id_key, products)),
            translations,
            findings,
        )


def _warn_of_products(
    history: pd.DataFrame, planned: set[str], translations: Translations, findings: FindingLog
) -> None:
    held = {name for name in names_in(history["product"]) if name and not translations.means("product", name)}
    wanted = {name for name in held if not planned or id_key(name) in planned}
    series = [span for span in _spans(history, ["facility", "product"]) if span.product in held]
    by_hospital: dict[str, list[_Span]] = {}
    for span in series:
        by_hospital.setdefault(span.facility, []).append(span)
    whole = [span for span in _spans(history, ["product"]) if span.product in held]
    warned: set[str] = set()
    for spans in (whole, *by_hospital.values()):
        for old, new in _likely_renames(spans, "product", wanted):
            # At one hospital, a rare product comes and goes by chance.
            if old.product not in warned and (spans is whole or _has_stopped(old, new.last)):
                warned.add(old.product)
                _warn_of_rename("product", old, new, wanted, findings)
    end = max((span.last for span in whole), default=0)
    for span in whole:
        if span.product in wanted - warned and _has_stopped(span, end) and end - span.last >= 7:
            findings.warn(
                Code.PRODUCT_HISTORY_STOPS,
                span.product,
                _STOPPED,
                f"{quoted(span.product)} ({day_text(span.last)}, not {day_text(end)})",
            )


def warn_of_unmatched_hospitals(history: pd.DataFrame, points: pd.DataFrame, findings: FindingLog) -> None:
    """A hospital that was renamed in the network alone has no history, which is under its old name."""
    held = set(names_in(history["facility"]))
    untyped = (
        points["demand_low"].isna() & points["demand_mean"].isna() & (points["demand_observations"] == "")
    )
    lacking, others = (
        sorted(set(points["facility"][untyped]) - held),
        sorted(held - set(points["facility"]) - {""}),
    )
    for name in lacking[:MOST_NAMED] if others else ():
        for old in others if len(others) == len(lacking) == 1 else get_close_matches(name, others, 1, 0.5):
            findings.warn(
                Code.HISTORY_UNDER_ANOTHER_NAME,
                name,
                _UNMATCHED,
                f"{quoted(name)} has none, and {quoted(old)} is no demand point. If they are one facility, "
                f"add the row {_csv_row('facility', old, name)} to translations",
            )


def _csv_row(*cells: str) -> str:
    return ",".join(
        '"{}"'.format(cell.replace('"', '""')) if re.search('[,"]', cell) else cell for cell in cells
    )


def _spans(history: pd.DataFrame, columns: list[str]) -> list[_Span]:
    """A span for each series; none where all cover the same dates, so that none stops or starts."""
    if history.empty:
        return []
    series, days = key_numbers(history, columns), day_numbers(history)
    size, start = int(series.max()) + 1, int(days.min())
    first, last, row = np.full(size, days.max()), np.full(size, start), np.full(size, -1)
    np.minimum.at(first, series, days)
    np.maximum.at(last, series, days)
    row[series] = np.arange(len(series))
    present = np.flatnonzero(row >= 0)
    if np.ptp(first[present]) == 0 == np.ptp(last[present]):
        return []
    width = int(days.max()) - start + 1
    cells, cell = np.unique(series * width + days - start, return_inverse=True)
    breaks = np.flatnonzero(np.diff(cells // width)) + 1
    totals = sums_at(cell, history["units"].to_numpy(), len(cells))
    least = float(np.median(np.diff(np.flatnonzero(np.bincount(days - start)))))
    labels = (
        history[name].iloc[row[present]].tolist() if name in columns else [""] * len(present)
        for name in ("facility", "product")
    )
    spans = []
    records = np.split(cells % width + start, breaks), np.split(totals, breaks)
    for facility, product, own, units in zip(*labels, *records, strict=True):
        gap = max(float(own[-1] - own[0]) / max(len(own) - 1, 1), least)
        spans.append(
            _Span(facility, product, own, units, int(own[0]), int(own[-1]), gap, float(units.mean()))
        )
    return spans


def _has_stopped(span: _Span, end: int) -> bool:
    return span.last > span.first and end - span.last >= SILENT_GAPS * span.gap


def _likely_renames(spans: list[_Span], column: str, planned: set[str]) -> Iterator[tuple[_Span, _Span]]:
    """Each old name with its likeliest new one. At least one of the two is planned."""
    start, end = min((s.first for s in spans), default=0), max((s.last for s in spans), default=0)
    ending = sorted((s for s in spans if s.last < end), key=lambda s: -s.level)[:MOST_COMPARED]
    starting = sorted(spans, key=lambda s: (s.first == start, -s.level))[:MOST_COMPARED]
    pairs = []
    for old in ending:
        for new in starting:
            both = getattr(old, column), getattr(new, column)
            if old.last >= new.last or not planned.intersection(both):
                continue
            size = min(old.level, new.level) / max(old.level, new.level, 1e-9)
            if size > _SIZE_IF_SENT_AGAIN and _is_sent_again(old, new, both[0] in planned):
                pairs.append((3.0, old, new))  # above any score below
            elif _follows(old, new, start, end, planned.issuperset(both)):
                similarity, pause = _name_similarity(column, *both), (new.first - old.last) / old.gap
                least_size = _SIZE_AFTER_SHORT_PAUSE if abs(pause) <= SILENT_GAPS else _SIZE_AFTER_LONG_PAUSE
                if similarity > _SIMILAR_NAMES or (similarity >= 0 and size > least_size):
                    pairs.append((similarity + size - abs(pause) / 100, old, new))
    taken: set[_Span] = set()
    for _, old, new in sorted(pairs, key=lambda pair: -pair[0]):
        if not {old, new} & taken:
            taken |= {old, new}
            yield old, new


def _is_sent_again(old: _Span, new: _Span, old_is_planned: bool) -> bool:
    """Whether the days that the two share have the same units, as when an export repeats recent days."""
    if new.first > old.last or (new.first <= old.first and not old_is_planned):  # then nothing is lost
        return False
    _, in_old, in_new = np.intersect1d(old.days, new.days, assume_unique=True, return_indices=True)
    same = old.units[in_old] == new.units[in_new]
    return len(set(old.units[in_old][same])) >= SAME_RECORDS and bool(same.mean() >= SAME_SHARE)


def _follows(old: _Span, new: _Span, start: int, end: int, both_planned: bool) -> bool:
    """Whether `new` begins about when `old` ends. The whole history runs from `start` to `end`."""
    pause = max(SILENT_GAPS * max(old.gap, new.gap), 0 if both_planned else LONGEST_PAUSE)
    if old.first >= new.first or new.first - old.last > pause:
        return False
    # A name that began earlier is no successor, unless the old one has plainly stopped since.
    if new.first < old.last and not _has_stopped(old, end):
        return False
    # Among names that are both planned, small clinics stop and start all the time.
    is_daily_use = old.gap <= 1.5 and old.last - old.first >= 7 and new.first >= old.last
    is_clear = _has_stopped(old, end) and new.first - start >= SILENT_GAPS * new.gap
    return not both_planned or is_clear or is_daily_use


def _name_similarity(column: str, old: str, new: str) -> float:
    """From 0 to 1; or -1 for names that are plainly of different products."""
    if column == "product" and (kind := product_named(old)) and (other := product_named(new)):
        return 1.0 if kind == other else -1.0
    return SequenceMatcher(None, id_key(old), id_key(new)).ratio()


def _warn_of_rename(
    column: str, old: _Span, new: _Span, planned: Collection[str], findings: FindingLog
) -> None:
    before, after = getattr(old, column), getattr(new, column)
    value, means = (before, after) if after in planned else (after, before)
    at = f" at {quoted(old.facility)}" if column == "product" and old.facility else ""
    spare = (
        f"take {quoted(value)} out of the network, and " if column == "facility" and value in planned else ""
    )
    findings.warn(
        Code.POSSIBLE_RENAME,
        means,
        _RENAMED,
        f"{quoted(before)} ends on {day_text(old.last)}{at}, and {quoted(after)} begins on "
        f"{day_text(new.first)}. If they are one {column}, {spare}"
        f"add the row {_csv_row(column, value, means)} to translations",
    )


def stored_copies(
    stored: pd.DataFrame, before: Translations, now: Translations, findings: FindingLog
) -> Flags:
    """Mark the stored rows that are copies, now that a new translation makes two names mean the same.

    After a rename, a rolling export sends the same days again under the new name: those are copies. Two
    product codes for red cells each hold their own units: those are added, with a warning.
    """
    twice = np.zeros(len(stored), bool)
    for column in NAME_COLUMNS:
        name_now = now.namer(column)
        meanings = {(before.as_given(column, name), name_now(name)) for name in names_in(stored[column])}
        if len(meanings) == len({new for _, new in meanings}):  # no two names have become one
            continue
        used = np.flatnonzero(~where(stored[column], partial(now.ignores, column)))
        rows = pd.DataFrame(
            {
                "row": np.arange(len(stored)),
                "key": key_numbers(meant_names(stored, now), HISTORY_KEYS["demand_history"]),
                "name": np.asarray(renamed(stored[column], partial(before.as_given, column))),
                "day": day_numbers(stored),
                "units": stored["units"].to_numpy(),
            }
        ).iloc[used]
        twice[_copies(rows, findings)] = True
        _warn_of_added(rows[~twice[used]], findings)
    return twice


def _copies(rows: pd.DataFrame, findings: FindingLog) -> Ints:
    """The old name's rows that the new name has too, for each pair of names whose units mostly agree."""
    days = {name: np.sort(its.to_numpy()) for name, its in rows.groupby("name")["day"]}
    colliding = rows[rows.duplicated("key", keep=False)]
    equal = colliding.merge(colliding, on=["key", "units"]).query("name_x < name_y")
    copies = [np.array([], np.intp)]
    for pair, same in equal.groupby(["name_x", "name_y"]):
        old, new = sorted(map(str, pair), key=lambda name: days[name][-1])
        first, last = max(days[old][0], days[new][0]), days[old][-1]
        most = max(((days[name] >= first) & (days[name] <= last)).sum() for name in (old, new))
        if len(same) >= max(SAME_RECORDS, SAME_SHARE * most):
            of_new = colliding["key"][colliding["name"] == new]
            is_copy = (colliding["name"] == old) & colliding["key"].isin(of_new)
            copies.append(colliding["row"][is_copy].to_numpy())
            findings.warn(
                Code.STORED_RECORDS_COUNTED_ONCE,
                "demand_history",
                "The stored history held the same records under two names, and they now count once",
                f"{quoted(old)} and {quoted(new)}, {day_text(first)} to {day_text(last)}",
            )
    return np.concatenate(copies)


def _warn_of_added(rows: pd.DataFrame, findings: FindingLog) -> None:
    distinct = rows.drop_duplicates(["key", "name"])
    added = distinct[distinct.duplicated("key", keep=False)]
    if len(added):
        findings.warn(
            Code.STORED_ROWS_ADDED_TOGETHER,
            "demand_history",
            "Stored rows whose names now mean the same were added together; if they are the same units, "
            "export those dates again",
            f"{name_list(sorted(set(added['name'])))}, on {counted(added['day'].nunique(), 'date')} "
            f"from {day_text(added['day'].min())}",
        )
