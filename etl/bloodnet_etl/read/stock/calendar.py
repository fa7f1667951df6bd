"""The calendar table, to rows that never overlap."""

from itertools import pairwise

import numpy as np
import pandas as pd

from bloodnet.findings import Code
from bloodnet.model.arrays import Flags
from bloodnet.region.networks import link_ids
from bloodnet_etl.read.stock.reading import Reading
from bloodnet_etl.read.tables.dates import ONE_DAY, STOCK_DATES, DateColumn
from bloodnet_etl.read.tables.table import Table


def read_calendar(table: Table, reading: Reading) -> list[pd.DataFrame]:
    findings = reading.findings
    links = reading.required_ids(
        table, "link", link_ids(reading.region.links, reading.region.distances), "link"
    )
    columns = [DateColumn(table, name, STOCK_DATES) for name in ("date", "until")]
    order = reading.date_order(*columns)
    first, last = (column.checked_days(order, findings) for column in columns)
    reading.refuse_blanks(table, "date")
    reading.refuse(table, "until", last < first, "is before the row's first day. Check both, or swap them.")
    capacity = reading.numbers(table, "capacity")
    if findings.faults:
        return []
    until = np.where(np.isnat(last), first, last)
    rows = pd.DataFrame({"link": links, "date": first, "until": until, "capacity": capacity})
    overlapping = _overlapping(rows)
    if not overlapping.any():
        return [rows]
    findings.warn(
        Code.CALENDAR_ROWS_OVERLAP,
        table.name,
        "Where rows of the calendar overlap, the lower capacity holds",
        table.lines(overlapping),
    )
    return [rows[~overlapping], *(_lowest(part) for _, part in rows[overlapping].groupby("link"))]


def _overlapping(rows: pd.DataFrame) -> Flags:
    """The rows that share a day with another of their link."""
    ordered = rows.sort_values(["link", "date"])
    by_link = ordered.groupby("link")
    reached = by_link["until"].cummax().groupby(ordered["link"]).shift()
    shares = (ordered["date"] <= reached) | (by_link["date"].shift(-1) <= ordered["until"])
    return shares.sort_index().to_numpy()


def _lowest(rows: pd.DataFrame) -> pd.DataFrame:
    """One link's rows, cut at each first and last day, with the lowest capacity that covers each piece."""
    starts, ends = rows["date"].to_numpy("M8[D]"), rows["until"].to_numpy("M8[D]") + ONE_DAY
    capacity = rows["capacity"].to_numpy()
    pieces = [
        (rows["link"].iloc[0], start, end - ONE_DAY, capacity[covering].min())
        for start, end in pairwise(np.union1d(starts, ends))
        if (covering := (starts <= start) & (start < ends)).any()
    ]
    return pd.DataFrame(pieces, columns=rows.columns).astype(rows.dtypes)
