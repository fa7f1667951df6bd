"""Stored rows whose names have come to mean the same, through a new translation or spelling."""

from functools import partial

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, counted, names, quoted
from bloodnet.model.arrays import Flags, Ints
from bloodnet.region.histories import day_numbers, day_text, key_numbers, names_in, renamed, where
from bloodnet.region.tables import HISTORY_KEYS
from bloodnet.region.tables.settings import NAME_COLUMNS
from bloodnet.region.translations import Translations, meant_names

# Two names hold the same records where this share of them, and this many, have the same units.
SAME_SHARE, SAME_RECORDS = 0.8, 3


def sent_twice(stored: pd.DataFrame, before: Translations, now: Translations, findings: FindingLog) -> Flags:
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
            f"{names(sorted(set(added['name'])))}, on {counted(added['day'].nunique(), 'date')} "
            f"from {day_text(added['day'].min())}",
        )
