"""Histories hold one row a key. A later export, or a later load, replaces the rows that it shares."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import union_categoricals

from bloodnet.errors import InputError
from bloodnet.findings import capped, quoted
from bloodnet.model.arrays import Flags, Ints, Texts
from bloodnet.region.region import Region
from bloodnet.region.tables import HISTORY_KEYS, TABLES
from bloodnet.region.values.text import id_key

_DTYPES = {"date": "datetime64[s]", "number": "float64"}


def merge_history(stored: Region, loaded: Region) -> Region:
    """`loaded`, with the stored rows of history whose keys it does not have."""
    demand = overlay("demand_history", [stored.demand_history, loaded.demand_history])
    remedy = "Load with --replace to keep only the files' history."
    if faults := mixed_group_faults(demand, "demand_history, with the stored history", remedy):
        raise InputError(*faults)
    links = overlay("link_history", [stored.link_history, loaded.link_history])
    return replace(loaded, demand_history=demand, link_history=links)


def categorical(codes: NDArray[np.integer[Any]], texts: Texts) -> pd.Categorical:
    """The column whose cell `i` is `texts[codes[i]]`. The texts need not be distinct."""
    merged, distinct = pd.factorize(texts)
    return pd.Categorical.from_codes(merged[codes], pd.Index(distinct, dtype="str"), validate=False)


def empty_history(table: str) -> pd.DataFrame:
    no_text = categorical(np.array([], np.intp), np.array([], object))
    return pd.DataFrame(
        {c.name: no_text if c.type == "text" else np.array([], _DTYPES[c.type]) for c in TABLES[table]}
    )


def key_numbers(history: pd.DataFrame, columns: Sequence[str]) -> Ints:
    """A number for each row, shared by just the rows that agree in these columns."""
    keys, size = np.zeros(len(history), np.intp), 1
    for name in columns:
        column = history[name]
        codes = column.cat.codes.to_numpy() if column.dtype == "category" else pd.factorize(column)[0]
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


def overlay(table: str, histories: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The rows of all the histories; for a key that several have, the row of the last."""
    histories = [history for history in histories if len(history)]
    if len(histories) < 2:
        return histories[0] if histories else empty_history(table)
    rows = stacked(table, histories)
    replaced = repeated(key_numbers(rows, HISTORY_KEYS[table])[::-1])[::-1]
    return rows[~replaced].reset_index(drop=True)


def stacked(table: str, histories: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One history below another."""
    columns: dict[str, object] = {}
    for column in TABLES[table]:
        parts = [history[column.name] for history in histories]
        if column.type == "text":
            joined = union_categoricals([_as_categorical(part) for part in parts])
            columns[column.name] = one_spelling(column.name, joined)
        else:
            columns[column.name] = np.concatenate([part.to_numpy(_DTYPES[column.type]) for part in parts])
    return pd.DataFrame(columns, copy=False)


def _as_categorical(column: "pd.Series[str]") -> pd.Categorical:
    values = pd.Categorical(column)
    return categorical(values.codes, np.asarray(values.categories, object))


def one_spelling(name: str, column: pd.Categorical) -> pd.Categorical:
    """RBC and rbc are one product, O+ and "O pos" one group. As two keys they would be counted twice."""
    texts = list(column.categories)
    if name == "blood_group":
        texts = [_blood_group(text) for text in texts]
    elif name != "product":
        return column
    first: dict[str, str] = {}
    spelt = np.array([first.setdefault(id_key(text), text) for text in texts], object)
    return categorical(column.codes, spelt)


def _blood_group(text: str) -> str:
    typed = re.fullmatch(
        r"(ab|a|b|o|0)(?:rhd?)?(?:(\+|pos|positive|\+ve)|(-|neg|negative|-ve))?", id_key(text)
    )
    if not typed:
        return text
    return typed[1].upper().replace("0", "O") + ("+" if typed[2] else "-" if typed[3] else "")


def beside_groups(history: pd.DataFrame, marked: Flags) -> Flags:
    """Which marked rows share their facility, date and product with a row that is not marked."""
    if marked.all() or not marked.any():
        return np.zeros(len(history), bool)
    keys = key_numbers(history, ("facility", "date", "product"))
    return marked & np.isin(keys, keys[~marked])


def mixed_group_faults(history: pd.DataFrame, place: str, remedy: str) -> list[str]:
    """A row with no blood group may be the total of those that have one, or be more units."""
    mixed = history[beside_groups(history, (history["blood_group"] == "").to_numpy())]
    faults = (
        f"{place}: {quoted(facility)} has rows with and without a blood_group on {date:%Y-%m-%d}, so units "
        f"may be counted twice. {remedy}"
        for facility, date in zip(mixed["facility"], mixed["date"], strict=True)
    )
    return capped(place, faults, len(mixed))
