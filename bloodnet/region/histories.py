"""Fast operations on histories, which have millions of rows but few distinct names and dates."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import union_categoricals

from bloodnet.model.arrays import Flags, Ints, Texts
from bloodnet.region.tables import TABLES

Days = NDArray[np.datetime64]
_DTYPES = {"date": "datetime64[s]", "number": "float64"}


def categorical(codes: NDArray[np.integer[Any]], texts: Texts) -> pd.Categorical:
    """The column whose cell `i` is `texts[codes[i]]`. The texts need not be distinct."""
    merged, distinct = pd.factorize(texts)
    return pd.Categorical.from_codes(merged[codes], pd.Index(distinct, dtype="str"), validate=False)


def renamed(column: "pd.Series[str] | pd.Categorical", name_for: Callable[[str], str]) -> pd.Categorical:
    """The column with each name replaced. `name_for` is called once for each distinct name."""
    values = pd.Categorical(column)
    return categorical(values.codes, np.array([name_for(text) for text in values.categories], object))


def where(column: "pd.Series[str]", test: Callable[[str], object]) -> Flags:
    """The rows whose name passes a test, which is made once for each distinct name."""
    values = pd.Categorical(column)
    passes: Flags = np.array([bool(test(text)) for text in values.categories], bool)[values.codes]
    return passes


def names_in(column: "pd.Series[str]") -> list[str]:
    """The names that occur, in the order of the categories."""
    values = pd.Categorical(column)
    return list(values.categories[np.bincount(values.codes, minlength=len(values.categories)) > 0])


def day_numbers(history: pd.DataFrame) -> Ints:
    """Each row's date, in days since 1970."""
    return history["date"].to_numpy("datetime64[s]").view(np.int64) // 86_400


def day_text(number: int | np.integer[Any]) -> str:
    return str(np.datetime64(int(number), "D"))


def empty_history(table: str) -> pd.DataFrame:
    no_text = categorical(np.array([], np.intp), np.array([], object))
    columns = TABLES[table].kept_columns
    return pd.DataFrame(
        {c.name: no_text if c.type == "text" else np.array([], _DTYPES[c.type]) for c in columns}
    )


def stacked(histories: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The histories concatenated. They have the same columns."""
    columns: dict[str, object] = {}
    for name in histories[0].columns:
        parts = [history[name] for history in histories]
        if parts[0].dtype.kind in "Mf":
            columns[name] = np.concatenate([part.to_numpy() for part in parts])
        else:
            columns[name] = union_categoricals([renamed(part, str) for part in parts])
    return pd.DataFrame(columns, copy=False)


def _codes(column: "pd.Series[Any]") -> NDArray[np.integer[Any]]:
    if column.dtype == "category":
        return column.cat.codes.to_numpy()
    if column.dtype.kind == "M" and len(column) and not column.hasnans:  # quicker than hashing
        days: Ints = column.to_numpy("datetime64[s]").view(np.int64) // 86_400
        return days - int(days.min())
    return pd.factorize(column)[0]


def key_numbers(history: pd.DataFrame, columns: Sequence[str]) -> Ints:
    """A number for each row, shared by just the rows that agree in these columns."""
    keys, size = np.zeros(len(history), np.intp), 1
    for name in columns:
        codes = _codes(history[name])
        count = int(codes.max(initial=0)) + 1
        if size * count > 2**62:
            keys, size = pd.factorize(keys)[0], len(keys)
        keys, size = keys * count + codes, size * count
    return keys


def repeated(keys: Ints) -> Flags:
    """The rows whose key an earlier row has."""
    ordered = np.sort(keys)  # far quicker than hashing, and most histories have no repeat
    if (ordered[1:] == ordered[:-1]).any():
        return pd.Index(keys).duplicated()
    return np.zeros(len(keys), bool)


def summed(history: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """One row for each combination of these columns, with the others added up. A blank leaves a sum blank."""
    keys = key_numbers(history, columns)
    again = repeated(keys)
    if not again.any():
        return history
    totals, group = history[~again].reset_index(drop=True), pd.factorize(keys)[0]
    for name in history.columns.difference(list(columns)):
        totals[name] = np.bincount(group, history[name].to_numpy())
    return totals


def month_ends(days: Days) -> Days:
    ends: Days = (days.astype("datetime64[M]") + 1).astype("datetime64[D]") - 1
    return ends


def distinct_days(days: Days) -> Days:
    """As `np.unique`, but with no sort."""
    if not len(days):
        return days
    first = days.min()
    distinct: Days = first + np.flatnonzero(np.bincount((days - first).astype(np.intp)))
    return distinct


def place_in_period(days: Days) -> dict[str, Ints]:
    """Under "month", each day's position in its month, with -1 for the last; under "week", in its week."""
    of_month = (days - days.astype("datetime64[M]")).astype(np.intp)
    return {"month": np.where(days == month_ends(days), -1, of_month), "week": days.astype(np.intp) % 7}


def spacing(days: Days) -> str:
    """How two or more distinct days, in ascending order, are spaced: by "day", "week" or "month"."""
    gaps, places, months = np.diff(days).astype(np.intp), place_in_period(days), days.astype("datetime64[M]")
    # Monthly rows may wander a few days, to the first or the last working day.
    wandering = len(days) > 2 and gaps.min() >= 25 and np.median(gaps) <= 32 and (gaps % 7).any()
    one_a_month = len(np.unique(months)) == len(days)
    same_day = np.ptp(places["month"]) == 0 or np.ptp((days - months).astype(np.intp)) == 0
    if same_day or (wandering and one_a_month):
        return "month"
    return "week" if np.ptp(places["week"]) == 0 else "day"
