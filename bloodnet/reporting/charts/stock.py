"""A dispatch's charts: days of stock, what expires when, and the collections to come."""

import math
from typing import Any

import pandas as pd
from markupsafe import Markup

from bloodnet.reporting.charts.bars import Bar, bar_chart
from bloodnet.reporting.charts.days import day_chart
from bloodnet.reporting.dispatch.figures import DispatchFigures


def days_by_group(day: DispatchFigures) -> Markup:
    """The lowest group stands out. A rare group may last many times as long, so its bar is cut short."""
    rows = day.stock_by_group
    days = rows["days_of_stock"]
    longest = 3 * days.median() or math.inf

    def bar(row: dict[Any, Any]) -> Bar:
        name = row["blood_group"] or "All"
        if math.isnan(row["days_of_stock"]):
            return Bar(name, 0, "no demand")
        colour = "vermilion" if row["days_of_stock"] == days.min() < days.max() else "blue"
        return Bar(
            name, min(row["days_of_stock"], longest), f"{row['days_of_stock']:,.1f} days", colour=colour
        )

    return bar_chart([bar(row) for row in rows.to_dict("records")])


def expiry_by_day(day: DispatchFigures) -> Markup | None:
    stock, today = day.problem.stock, day.problem.date
    stock = stock[stock["available"] <= pd.Timestamp(today)]
    held = stock.groupby(stock["expiry"].dt.date)["units"].sum().astype(float)
    if not held.any():
        return None
    by_date = day.tables.expiring.groupby("expiry")["expected_expiry_unless_moved"].sum().astype(float)
    lost = by_date.reindex(held.index, fill_value=0).clip(upper=held)
    units = pd.DataFrame({"would expire unless moved": lost, "others": held - lost})
    colours = dict(zip(units.columns, ("vermilion", "sky"), strict=True))
    return day_chart("Units in stock by their last day of use", units, colours, today)


def collection_outlook(day: DispatchFigures) -> Markup | None:
    rows, today = day.outlook.set_index("date"), day.problem.date
    if not rows.to_numpy().any():
        return None
    is_today = rows.index == today
    units = {
        "to collect today": rows["collected"] * is_today,
        "to collect later": rows["collected"] * ~is_today,
        "to import": rows["imported"],
    }
    colours = dict(zip(units, ("blue", "sky", "orange"), strict=True))
    return day_chart("Units to collect on each day", pd.DataFrame(units).round(), colours, today)
