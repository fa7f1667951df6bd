"""The settings and translations that an export needs, for its dates, gaps, statuses and groups."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bloodnet.findings import counted, name_list, quoted
from bloodnet.region.histories import Days, spacing
from bloodnet.region.tables.settings import COUNT, IGNORE
from bloodnet.region.values.blood import blood_group, says_no_group
from bloodnet.region.values.dates import ORDERS, Date
from bloodnet.region.values.statuses import is_demand, is_no_demand
from bloodnet.region.values.text import id_key, is_summary, spreadsheet_error
from bloodnet_etl.draft.draft import Answer, Draft
from bloodnet_etl.draft.samples import number_in
from bloodnet_etl.read.tables.dates import HISTORY_DATES, DateColumn, distinct_dates
from bloodnet_etl.read.tables.history_dates import vote_on_history
from bloodnet_etl.read.tables.table import Table

_FEW_UNITS = 3  # a hospital that sometimes takes no more than this will sometimes take none
_FEWEST_DAYS = 14  # to show that a hospital never orders on some weekdays
_GAP_MARGIN = 1.25  # how many times more gaps than those weekdays explain are still regular


def draft_dates(tables: Sequence[Table], draft: Draft) -> None:
    """Draft date_order and period. Even a clear order is written, as a later export may not show it."""
    dates = distinct_dates([DateColumn(table, "date", HISTORY_DATES) for table in tables])
    periods = {order: _period(dates.dates, order) for order in ORDERS}
    given = draft.settings["date_order"].value if "date_order" in draft.settings else ""
    order, is_open = given if given in ORDERS else "dmy", False
    if not given and dates.has_order().any():
        vote = vote_on_history(dates)
        order, is_open = vote.order, bool(vote.unclear)
        draft.settings["date_order"] = Answer(order, is_open)
        if vote.unclear:
            _, row = vote.unclear
            dmy, mdy = (f"{day.day} {day:%B %Y}" for day in (dates.days(one)[row].item() for one in ORDERS))
            draft.questions.append(
                f"settings.csv: is {quoted(dates.text(row))} {dmy} or {mdy}? For date_order, write dmy if "
                "the day comes first, or mdy if the month does."
            )
    is_open &= periods["dmy"] != periods["mdy"]
    draft.settings.setdefault("period", Answer(periods[order], is_open))
    if is_open:
        draft.questions[-1] += f" For period, write {periods['dmy']} with dmy, or {periods['mdy']} with mdy."


def _period(dates: Sequence[Date], order: str) -> str:
    """The period that the dates state, or else the one by which they are spaced: "day", "week" or "month"."""
    if len(stated := {date.period for date in dates if date.day(order)}) == 1 and stated != {"day"}:
        return stated.pop()
    days: Days = np.array(sorted({day for date in dates if (day := date.day(order))}), "datetime64[D]")
    return spacing(days) if len(days) > 1 else "day"


def draft_missing(history: pd.DataFrame, lists_bags: bool, draft: Draft) -> None:
    """Draft the setting missing: is a gap no demand (zero), or no report (skip)?

    A gap is a period with no record, after a hospital's first. It is zero in a list of bags; and also where
    the export lists no zeros, and most gaps are at small hospitals, on regular weekdays, or beside another
    product's record. The analyst is asked if nothing settles it and a hospital lacks most of its records.
    `history` is that of the planned products, and each has its own gaps.
    """
    if not len(history):
        return
    totals = history.groupby(["facility", "product", "date"], observed=True)["units"].sum().reset_index()
    series = [totals["facility"], totals["product"]]
    period = draft.settings["period"].value
    step = {"day": 1, "week": 7, "month": 365.25 / 12}[period]
    by_hospital = totals.groupby(series, observed=True)
    expected = ((totals["date"].max() - by_hospital["date"].min()).dt.days / step).round() + 1
    gaps = (expected - by_hospital.size()).clip(lower=0)
    count = int(gaps.sum())
    is_small = by_hospital["units"].min() <= _FEW_UNITS
    # Regular gaps are those on weekdays that never have a record, such as a hospital's Sundays.
    weekdays = totals["date"].dt.day_of_week.groupby(series, observed=True).nunique()
    weekday_gaps = expected * (7 - weekdays) / 7
    is_regular = (period == "day") & (expected >= _FEWEST_DAYS) & (gaps <= weekday_gaps * _GAP_MARGIN)
    lists_zeros = (totals["units"] == 0).any()
    # A hospital that has a record of another product did report.
    reported = (
        totals.groupby("facility", observed=True)["date"]
        .transform("nunique")
        .groupby(series, observed=True)
        .first()
    )
    explained = gaps.where(is_small | is_regular, np.minimum(gaps, reported - by_hospital.size()))
    is_zero = lists_bags or (not lists_zeros and explained.sum() > count / 2)
    is_open = not (is_zero or lists_zeros) and bool((gaps > expected / 2).any())
    draft.settings["missing"] = Answer("zero" if is_zero else "skip", is_open)
    how_many = f"{count:,} of {counted(int(expected.sum()), period)}"
    if is_open:
        draft.questions.append(
            f"settings.csv: the hospitals have no record on {how_many}. For missing, write zero if those had "
            "no demand, or skip if they went unreported."
        )
    elif count:
        taken, other = "as no demand", "went unreported, set missing to skip"
        if not is_zero:
            taken, other = "as unreported", "had no demand, set missing to zero"
        draft.assumed.append(
            f"A {period} with no record for a hospital counts {taken} ({how_many}). If those {other} "
            "(settings.csv)."
        )


def draft_statuses(tables: Sequence[Table], draft: Draft) -> None:
    """Translate each status as count or ignore, and ask about those that are not clear."""
    units, given = units_by("status", tables), draft.translator()
    demanded = list(filter(is_demand, units))
    # Without bag numbers, one unit may be listed as issued and again as transfused.
    if len(demanded) > 1 and not all("unit_id" in table.cells for table in tables):
        demanded = []
    meanings = {text: IGNORE if is_no_demand(text) else COUNT if text in demanded else "" for text in units}
    if len(units) == 1 and not any(meanings.values()):  # it tells no rows apart
        meanings = dict.fromkeys(units, COUNT)
    for text, means in meanings.items():
        if answered := given.means("status", text):
            meanings[text] = answered
        else:
            draft.translations["status", text] = Answer(means or COUNT, is_open=not means)

    def listed(means: str) -> str:
        return ", ".join(f"{quoted(t)} ({units[t]:,.0f} units)" for t in units if meanings[t] == means)

    for means, what in ((COUNT, "These statuses count as demand"), (IGNORE, "These statuses are left out")):
        if listed(means):
            draft.assumed.append(f"{what}: {listed(means)} (translations.csv).")
    if listed(""):
        draft.questions.append(
            f"translations.csv: is each of these statuses demand? {listed('')}. Under means, write {COUNT} "
            f"if it is, or {IGNORE} if it is not, or if its units are also listed under another status."
        )


def draft_groups(tables: Sequence[Table], draft: Draft) -> None:
    """Ask about each group that cannot be read. Only a dispatch needs them: `run` adds them together."""
    given = draft.translator()
    unmatched = [
        text
        for text in units_by("blood_group", tables)
        if not (blood_group(text) or says_no_group(text) or given.means("blood_group", text))
    ]
    for text in unmatched:
        draft.translations["blood_group", text] = Answer(text, is_open=True)
    if unmatched:
        draft.questions.append(
            f"translations.csv: which blood group is each of {name_list(unmatched)}? Under means, write it "
            "as in O- or AB+, or write unknown."
        )


def units_by(column: str, tables: Sequence[Table]) -> dict[str, float]:
    """The approximate units for each value of a column, the largest first."""
    totals: dict[str, float] = {}
    spellings: dict[str, str] = {}
    for table in (table for table in tables if column in table.cells):
        units, cells = table.cells["units"], table.cells[column]
        numbers = np.nan_to_num(np.array([number_in(text) for text in units.texts]))[units.codes]
        for text, total in zip(cells.texts, np.bincount(cells.codes, numbers, len(cells.texts)), strict=True):
            if text and not spreadsheet_error(text) and not is_summary(text):
                name = spellings.setdefault(id_key(text), text)
                totals[name] = totals.get(name, 0) + total
    return dict(sorted(totals.items(), key=lambda item: -item[1]))
