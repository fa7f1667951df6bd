"""Reads how donors are booked: the columns `notice`, `turnout` and `multiplier_sd` of links."""

import numpy as np
import pandas as pd

from bloodnet.findings import Code, quoted
from bloodnet.region.rules import NOT_BOOKED, breaches
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.tables.table import Table


def with_turnout(table: Table, reader: StockReader) -> pd.DataFrame:
    """The region's links, with `turnout` as their multiplier.

    A region that books no donors may have had such a column for its own use, so there it is passed over.
    """
    links = reader.region.links
    if "turnout" not in table.cells:
        return links
    if table.cells.keys().isdisjoint({"notice", "multiplier_sd"}) and not reader.region.donations:
        what = "A column of links was left out, as no link has notice; to read it, call it multiplier"
        place = f"{table.place}, {quoted(table.headers['turnout'])}"
        reader.findings.warn(Code.UNKNOWN_COLUMNS, "links", what, place)
        return links
    turnout = reader.optional_numbers(table, "turnout")
    differs = np.abs(turnout - links["multiplier"].to_numpy()) > 1e-9
    fault = "is the link's multiplier, but the row gives another. Correct one, or leave one blank."
    reader.refuse(table, "turnout", differs, fault)
    return links.assign(multiplier=links["multiplier"].mask(~np.isnan(turnout), turnout))


def with_sessions(table: Table, reader: StockReader) -> pd.DataFrame:
    """The region's links, with `notice` and `multiplier_sd`. A fault in these never stops `run`."""
    links = reader.region.links
    notice, spread = (reader.optional_numbers(table, name) for name in ("notice", "multiplier_sd"))
    reader.refuse(table, "notice", (notice > 0) & ~reader.region.leaves_origin(), f"is on {NOT_BOOKED}")
    # A blank multiplier is 1, unless it is yet to be fitted.
    is_known = links["multiplier"].notna() | ~links["link"].isin(reader.region.link_history["link"])
    multiplier = links["multiplier"].fillna(1.0).where(is_known).to_numpy()
    for breach in breaches({"multiplier": multiplier, "multiplier_sd": spread}):
        reader.findings.refuse(*table.faults(breach.column, breach.rows, breach.fault))
    return links.assign(notice=notice, multiplier_sd=spread)
