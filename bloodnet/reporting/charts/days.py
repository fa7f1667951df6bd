"""Units on each day, as stacked columns."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence

import pandas as pd
from markupsafe import Markup

from bloodnet.reporting.charts.axes import Axis, framed, number_axis
from bloodnet.reporting.charts.markup import at, hover, legend, tag

_MOST_COLUMNS = 60
_MOST_TICKS = 7
_FILLED = 0.8  # of a column's place


def day_chart(description: str, units: pd.DataFrame, colours: Mapping[str, str], first: dt.date) -> Markup:
    """`units` is indexed by date, and has a column for each key of `colours`. They stack in that order.

    Over a long span, such as frozen plasma's year, each column stands for one or more whole weeks.
    """
    offsets = [max((day - first).days, 0) for day in units.index]
    span = max([*offsets, 6]) + 1
    days = 1 if span <= _MOST_COLUMNS else 7 * math.ceil(span / 7 / _MOST_COLUMNS)  # in one column
    count = math.ceil(span / days)
    columns = units[list(colours)].groupby(pd.Index(offsets) // days).sum()
    starts = [first + dt.timedelta(days * place) for place in range(count)]
    up = number_axis([0, columns.sum(axis=1).max()], "Units" + f" in {days} days" * (days > 1), least_step=1)
    shapes = []
    for place, parts in zip(columns.index, columns.to_dict("records"), strict=True):
        when = f"{starts[place]:%a} {starts[place]}" if days == 1 else f"{days} days from {starts[place]}"
        where = {"x": at((place + (1 - _FILLED) / 2) / count), "width": at(_FILLED / count)}
        top, pieces = 1.0, []
        for name, colour in colours.items():
            if height := up.share(parts[name]):
                top -= height
                pieces.append(tag("rect", **where, y=at(top), height=at(height), class_=f"mark {colour}"))
        told = ", ".join(f"{round(value, 1):,.10g} {name}" for name, value in parts.items() if value)
        shapes.append(tag("g", hover(f"{when}: {told or 0}"), *pieces, class_="day"))
    keys = legend((colour, name.capitalize()) for name, colour in colours.items() if columns[name].any())
    return keys + framed(description, _calendar(starts, days), up, shapes, 180)


def _calendar(starts: Sequence[dt.date], days: int) -> Axis:
    every = math.ceil(len(starts) / _MOST_TICKS)
    if days == 1 and every > 3:
        every = 7 * math.ceil(every / 7)
    ticks = {
        place + 0.5: f"{day:%a}\n{day.day} {day:%b}" if days == 1 else f"{day:%b}\n{day.year}"
        for place, day in enumerate(starts)
        if place % every == 0
    }
    return Axis(0, len(starts), ticks)
