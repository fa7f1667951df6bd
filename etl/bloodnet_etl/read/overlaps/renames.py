"""A hospital or product whose history stops as another's starts: most likely, it was renamed."""

import re
from collections.abc import Collection, Iterator
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.findings import Findings, names, quoted
from bloodnet.region.histories import day_numbers, day_text, key_numbers, names_in
from bloodnet.region.values.products import is_product_code, product_named
from bloodnet.region.values.text import id_key

RENAMED = "One name's history stops as another's starts"
_STOPPED = "A planned product's history ends well before the rest; check its export, and its name there"
_CODES = "Product codes with no row in translations are not planned"
# A series has stopped, or had not begun, after this many of its usual gaps between records.
SILENT_GAPS = 3
MOST_COMPARED = 200  # series that stop, and series that start


class Span(NamedTuple):
    """The records of one series: their first and last day, their usual gap in days, and their mean units."""

    facility: str
    product: str
    first: int
    last: int
    gap: float
    level: float


def is_about_names(warning: str) -> bool:
    """Whether `warn_of_renames` gave this warning."""
    return warning.startswith((RENAMED, _STOPPED, _CODES))


def warn_of_renames(
    history: pd.DataFrame, demand_points: Collection[str], products: Collection[str], findings: Findings
) -> None:
    """`history` is translated, and has the rows of facilities that are no demand point too.

    `products` are those that are planned; none where the region does not say.
    """
    if history.empty:
        return
    codes = list(filter(is_product_code, names_in(history["product"])))
    if codes and products and not any(map(is_product_code, products)):
        findings.warn(_CODES, names(codes))
    hospitals = _spans(history, ["facility"])
    for old, new in _successions(hospitals, "facility", set(demand_points)):
        findings.warn(RENAMED, _advice("facility", old, new, demand_points))
    if len(names_in(history["product"])) > 1:
        _warn_of_products(
            history[history["facility"].isin(demand_points)], set(map(id_key, products)), findings
        )


def _warn_of_products(history: pd.DataFrame, planned: set[str], findings: Findings) -> None:
    held = [name for name in names_in(history["product"]) if name]
    wanted = {name for name in held if not planned or id_key(name) in planned}
    series = [span for span in _spans(history, ["facility", "product"]) if span.product]
    by_hospital: dict[str, list[Span]] = {}
    for span in series:
        by_hospital.setdefault(span.facility, []).append(span)
    whole = [span for span in _spans(history, ["product"]) if span.product]
    told: set[str] = set()
    for spans in (whole, *by_hospital.values()):
        for old, new in _successions(spans, "product", wanted):
            # At one hospital, a rare product comes and goes by chance.
            if old.product not in told and (spans is whole or _has_stopped(old, new.last)):
                told.add(old.product)
                findings.warn(RENAMED, _advice("product", old, new, wanted))
    end = max((span.last for span in whole), default=0)
    for span in whole:
        if span.product in wanted - told and _has_stopped(span, end) and end - span.last >= 7:
            findings.warn(_STOPPED, f"{quoted(span.product)} ({day_text(span.last)}, not {day_text(end)})")


def _spans(history: pd.DataFrame, columns: list[str]) -> list[Span]:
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
    cells = np.sort(series * width + days - start)
    dates = np.bincount(cells[np.diff(cells, prepend=-1) > 0] // width, minlength=size)
    steps = np.diff(np.flatnonzero(np.bincount(days - start)))
    least = float(np.median(steps)) if len(steps) else 1.0
    gaps = np.maximum((last - first) / np.maximum(dates - 1, 1), least)
    levels = np.bincount(series, history["units"].to_numpy(), size) / np.maximum(dates, 1)
    labels = (
        history[name].iloc[row[present]].tolist() if name in columns else [""] * len(present)
        for name in ("facility", "product")
    )
    figures = (values[present].tolist() for values in (first, last, gaps, levels))
    return [Span(*fields) for fields in zip(*labels, *figures, strict=True)]


def _has_stopped(span: Span, end: int) -> bool:
    return span.last > span.first and end - span.last >= SILENT_GAPS * span.gap


def _successions(spans: list[Span], column: str, planned: set[str]) -> Iterator[tuple[Span, Span]]:
    """Each old name with its likeliest new one. At least one of the two is planned."""
    start, end = min((s.first for s in spans), default=0), max((s.last for s in spans), default=0)
    ending = sorted((s for s in spans if s.last < end), key=lambda s: -s.level)[:MOST_COMPARED]
    starting = sorted((s for s in spans if s.first > start), key=lambda s: -s.level)[:MOST_COMPARED]
    pairs = []
    for old in ending:
        for new in starting:
            both = getattr(old, column), getattr(new, column)
            if _follows(old, new, start, end, [name in planned for name in both]):
                likeness = _likeness(column, *both)
                size = min(old.level, new.level) / max(old.level, new.level, 1e-9)
                overlaps = new.first < old.last
                if likeness >= 0 and (likeness > 0.6 or size > (0.7 if overlaps else 0.25)):
                    pairs.append((likeness + size - abs(new.first - old.last) / old.gap / 100, old, new))
    taken: set[Span] = set()
    for _, old, new in sorted(pairs, reverse=True):
        if not {old, new} & taken:
            taken |= {old, new}
            yield old, new


def _follows(old: Span, new: Span, start: int, end: int, planned: list[bool]) -> bool:
    """The new name may start earlier than the old one stops, where an export sends the same days again."""
    if not any(planned) or old.first >= new.first or old.last >= new.last:
        return False
    if new.first - old.last > SILENT_GAPS * max(old.gap, new.gap):
        return False
    # Among names that are both planned, small clinics stop and start all the time.
    is_daily_use = old.gap <= 1.5 and old.last - old.first >= 7 and new.first >= old.last
    is_plain = _has_stopped(old, end) and new.first - start >= SILENT_GAPS * new.gap
    return not all(planned) or is_plain or is_daily_use


def _likeness(column: str, old: str, new: str) -> float:
    """From 0 to 1; or -1 for names that are plainly of different products."""
    if column == "product" and (kind := product_named(old)) and (other := product_named(new)):
        return 1.0 if kind == other else -1.0
    return SequenceMatcher(None, id_key(old), id_key(new)).ratio()


def _advice(column: str, old: Span, new: Span, planned: Collection[str]) -> str:
    before, after = getattr(old, column), getattr(new, column)
    value, means = (before, after) if after in planned else (after, before)
    row = ",".join('"{}"'.format(c.replace('"', '""')) if re.search('[,"]', c) else c for c in (value, means))
    at = f" at {quoted(old.facility)}" if column == "product" and old.facility else ""
    spare = (
        f"take {quoted(value)} out of the network, and " if column == "facility" and value in planned else ""
    )
    return (
        f"{quoted(before)} ends on {day_text(old.last)}{at}, and {quoted(after)} begins on "
        f"{day_text(new.first)}. If they are one {column}, {spare}"
        f"add the row {column},{row} to translations"
    )
