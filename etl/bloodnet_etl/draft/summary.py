"""What was read from an export, in lines that an analyst can check against their own figures."""

import pandas as pd

from bloodnet.findings import counted, quoted, some
from bloodnet.region.tables.settings import IGNORE
from bloodnet_etl.draft.draft import Draft

_MOST_LISTED = 10


def describe(history: pd.DataFrame | None, draft: Draft) -> list[str]:
    """A figure that rests on an open question is not given. `history` is None if it could not be read."""
    hospitals = draft.hospitals
    lines = [f"Hospitals: {len(hospitals):,} ({some(hospitals, len(hospitals), most=_MOST_LISTED)})"]
    if history is not None and len(history):
        order = draft.settings.get("date_order")
        if not (draft.is_open("date") or (order and order.is_open)):
            dates, period = history["date"], draft.settings["period"].value
            form = "%Y-%m" if period == "month" else "%Y-%m-%d"
            lines.append(
                f"Dates: {dates.min():{form}} to {dates.max():{form}}, {counted(dates.nunique(), period)}"
            )
            lines.append(f"Period: a plan covers one {period}")
        is_open = any(answer.is_open for answer in draft.translations.values())
        if not (is_open or draft.is_open("units") or draft.is_open("unit_id")):
            lines.append(f"Units: {history['units'].sum():,.10g}")
            lines += [
                f"Products: {_totals(history, 'product')}",
                f"Groups: {_totals(history, 'blood_group')}",
            ]
    if ignored := [header.value for name, header in draft.columns if name == IGNORE]:
        lines.append(f"Columns left out: {some(map(quoted, ignored), len(ignored), most=len(ignored))}")
    return lines


def _totals(history: pd.DataFrame, column: str) -> str:
    totals = history.groupby(column, observed=True)["units"].sum().sort_values(ascending=False, kind="stable")
    if list(totals.index) == [""]:
        return "not given"
    listed = (f"{name or 'blank'} {units:,.10g}" for name, units in totals.items())
    return some(listed, len(totals), most=_MOST_LISTED)
