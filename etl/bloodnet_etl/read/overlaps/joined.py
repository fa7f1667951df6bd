"""Two names in the stored history that now stand for one thing, by a new translation or spelling."""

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
    """The stored rows that are also stored under another name. Other rows that now meet are told, and added.

    Both arise. After a rename, a rolling export sends the same days again under the new name. And two
    product codes for red cells each hold their own units.
    """
    twice = np.zeros(len(stored), bool)
    for column in NAME_COLUMNS:
        meant = now.namer(column)
        was = {name: before.as_given(column, name) for name in names_in(stored[column])}
        if len({(was[name], meant(name)) for name in was}) == len(set(map(meant, was))):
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
    days = {name: np.sort(its.to_numpy()) for name, its in rows.groupby("name")["day"]}
    meeting = rows[rows.duplicated("key", keep=False)]
    equal = meeting.merge(meeting, on=["key", "units"]).query("name_x < name_y")
    copies = [np.array([], np.intp)]
    for pair, same in equal.groupby(["name_x", "name_y"]):
        old, new = sorted(map(str, pair), key=lambda name: days[name][-1])
        first, last = max(days[old][0], days[new][0]), days[old][-1]
        most = max(((days[name] >= first) & (days[name] <= last)).sum() for name in (old, new))
        if len(same) >= max(SAME_RECORDS, SAME_SHARE * most):
            of_new = meeting["key"][meeting["name"] == new]
            copies.append(meeting["row"][(meeting["name"] == old) & meeting["key"].isin(of_new)].to_numpy())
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
