"""The parts that charts are made of: bars, lines, columns by day, axes, legends and SVG elements.

Charts are inline SVG or HTML, and need no script. Positions are percentages of a chart's box, while text and
markers are sized in pixels. So one drawing fits a phone, a desktop and paper, and its words stay readable.
Colours are classes in assets/charts.css.
"""

import datetime as dt
import math
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
from markupsafe import Markup

from bloodnet.reporting.markup import tag

_COLOURS = ("blue", "vermilion", "green", "orange", "purple", "sky", "ink")
_LINE_STYLES = [f"{colour} {dash}" for dash in ("solid", "dashed", "dotted") for colour in _COLOURS]
MOST_LINES = len(_LINE_STYLES)
_MOST_DOTS = 200  # on one line; the line itself passes through every point

_MOST_COLUMNS = 60
_MOST_TICKS = 7
_COLUMN_WIDTH = 0.8  # as a share of the space for one column

_SUFFIXES = ((1e9, "bn"), (1e6, "M"), (1e3, "k"))
# A chance of running short is drawn in one of five shades.
_RISK_STEPS = (0.01, 0.05, 0.1, 0.25)
_RISK_NAMES = ("under 1%", "1–5%", "5–10%", "10–25%", "25% or more")


@dataclass(frozen=True)
class Bar:
    name: str
    value: float
    figure: str  # the value, as it is written
    note: str = ""
    colour: str = "blue"


def bar_chart(bars: Sequence[Bar], whole: float = 0) -> Markup:
    """Horizontal bars. The full width stands for `whole`, or for the largest value if that is more.

    A bar's name and figure stand above it, so that nothing is cut on a phone.
    """
    longest = max([whole, *(bar.value for bar in bars)]) or 1
    return tag("ul", *(_bar_row(bar, max(bar.value, 0) / longest) for bar in bars), class_="bars")


def _bar_row(bar: Bar, length: float) -> Markup:
    return tag(
        "li",
        tag("span", bar.name, class_="name"),
        tag("span", bar.figure, class_="amount"),
        tag("span", tag("span", class_=f"mark {bar.colour}", style=f"width:{pct(length)}"), class_="track"),
        *[tag("small", bar.note)] * bool(bar.note),
        title=f"{bar.name}: {bar.figure}",
    )


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: Mapping[float, str]
    title: str = ""

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        return (value - self.low) / (self.high - self.low) if self.high > self.low else 0.5


@dataclass(frozen=True)
class Line:
    x: Sequence[float]
    y: Sequence[float]
    tooltips: Sequence[str]
    name: str = ""
    labels: Sequence[str] = ()  # written beside the points


def line_chart(
    description: str, lines: Sequence[Line], x_axis: Axis, y_axis: Axis, height: int, legend_title: str = ""
) -> Markup:
    styled = list(zip(_LINE_STYLES, lines, strict=False))
    shapes = [tag("g", *_line_shapes(line, x_axis, y_axis), class_=style) for style, line in styled]
    entries = [(f"stroke {style}", line.name) for style, line in styled if line.name]
    plot = plot_area(description, x_axis, y_axis, shapes, height)
    return plot + legend(entries, legend_title) if entries else plot


def _line_shapes(line: Line, x_axis: Axis, y_axis: Axis) -> list[Markup]:
    places = [(x_axis.share(x), 1 - y_axis.share(y)) for x, y in zip(line.x, line.y, strict=True)]
    corners = " ".join(dict.fromkeys(path_point(x, y) for x, y in places))
    shapes = [path_layer(tag("polyline", points=corners, class_="line"))]
    radius = 3.5 if len(places) < 15 else 1.5
    for (x, y), text in list(zip(places, line.tooltips, strict=True))[:: 1 + len(places) // _MOST_DOTS]:
        shapes.append(tag("circle", tooltip(text), cx=pct(x), cy=pct(y), r=radius, class_="mark dot"))
    labelled: list[tuple[float, float]] = []
    for (x, y), text in zip(places, line.labels, strict=False):
        if all(abs(x - other_x) > 0.08 or abs(y - other_y) > 0.06 for other_x, other_y in labelled):
            labelled.append((x, y))
            shapes.append(tag("text", text, x=pct(x), y=pct(y), dx=5, dy=-7, class_="label"))
    return shapes


def day_chart(description: str, units: pd.DataFrame, colours: Mapping[str, str], first: dt.date) -> Markup:
    """Stacked columns of units by day. Over a long span, such as plasma's year, a column is some whole weeks.

    `units` is indexed by date, and has a column for each key of `colours`. They stack in that order.
    """
    offsets = [max((day - first).days, 0) for day in units.index]
    span = max([*offsets, 6]) + 1
    days = 1 if span <= _MOST_COLUMNS else 7 * math.ceil(span / 7 / _MOST_COLUMNS)  # in one column
    count = math.ceil(span / days)
    columns = units[list(colours)].groupby(pd.Index(offsets) // days).sum()
    starts = [first + dt.timedelta(days * place) for place in range(count)]
    title = "Units" if days == 1 else f"Units in {days} days"
    y_axis = number_axis([0, columns.sum(axis=1).max()], title, least_step=1)
    shapes = []
    for place, parts in zip(columns.index, columns.to_dict("records"), strict=True):
        when = f"{starts[place]:%a} {starts[place]}" if days == 1 else f"{days} days from {starts[place]}"
        where = {"x": pct((place + (1 - _COLUMN_WIDTH) / 2) / count), "width": pct(_COLUMN_WIDTH / count)}
        top, pieces = 1.0, []
        for name, colour in colours.items():
            if height := y_axis.share(parts[name]):
                top -= height
                pieces.append(tag("rect", **where, y=pct(top), height=pct(height), class_=f"mark {colour}"))
        amounts = ", ".join(f"{round(value, 1):,.10g} {name}" for name, value in parts.items() if value)
        shapes.append(tag("g", tooltip(f"{when}: {amounts or 0}"), *pieces, class_="day"))
    key = legend((colour, name.capitalize()) for name, colour in colours.items() if columns[name].any())
    return key + plot_area(description, _date_axis(starts, days), y_axis, shapes, 180)


def _date_axis(starts: Sequence[dt.date], days: int) -> Axis:
    every = math.ceil(len(starts) / _MOST_TICKS)
    if days == 1 and every > 3:
        every = 7 * math.ceil(every / 7)
    ticks = {
        place + 0.5: f"{day:%a}\n{day.day} {day:%b}" if days == 1 else f"{day:%b}\n{day.year}"
        for place, day in enumerate(starts)
        if place % every == 0
    }
    return Axis(0, len(starts), ticks)


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 … (or their tenths, hundredths …) that is at least `least`.

    >>> round_step(0.3), round_step(20), round_step(720)
    (0.5, 20.0, 1000.0)
    """
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))


def number_axis(values: Iterable[float], title: str = "", *, steps: int = 4, least_step: float = 0) -> Axis:
    """An axis that covers the values, and has round ticks at both of its ends.

    >>> list(number_axis([0, 705]).ticks.values())
    ['0', '200', '400', '600', '800']
    >>> list(number_axis([139_000, 174_000]).ticks.values())
    ['130k', '140k', '150k', '160k', '170k', '180k']
    """
    values = list(values)
    low, high = min(values), max(values)
    if math.isclose(low, high, rel_tol=1e-6):  # so that a solver's rounding is not drawn as a slope
        low, high = min(low, 0), max(high, 0) if high else 1
    step = round_step(max((high - low) / steps, least_step))
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    size, suffix = next(((size, suffix) for size, suffix in _SUFFIXES if step >= size), (1, ""))
    ticks = {n * step: f"{n * step / size:,.10g}{suffix if n else ''}" for n in range(first, last + 1)}
    return Axis(first * step, last * step, ticks, title)


def plot_area(description: str, x_axis: Axis, y_axis: Axis, shapes: Iterable[Markup], height: int) -> Markup:
    """The shapes, over grid lines and with both axes labelled. `height` is in pixels."""
    frame = []
    for value, text in y_axis.ticks.items():
        y = pct(1 - y_axis.share(value))
        frame.append(tag("line", x2="100%", y1=y, y2=y, class_="grid"))
        frame.append(tag("text", text, y=y, dx=-8, dy=4, text_anchor="end"))
    for value, text in x_axis.ticks.items():
        share = x_axis.share(value)
        # A long label at either end is turned inwards, or it would pass the edge of the page.
        anchor = {0.0: "start", 1.0: "end"}.get(share, "middle") if len(text) > 5 else "middle"
        lines = [tag("tspan", line, x=pct(share), dy="1.3em") for line in text.split("\n")]
        frame.append(tag("text", *lines, y="100%", text_anchor=anchor, class_="across"))
    margin = f"padding-left:{max(map(len, y_axis.ticks.values())) + 1.5}ch"
    label_lines = max((text.count("\n") + 1 for text in x_axis.ticks.values()), default=1)
    margin += f";padding-bottom:{1.3 * label_lines + 0.7:g}em"
    plot = svg(description, *frame, *shapes, style=f"height:{height}px")
    return Markup().join(
        [
            *[tag("p", y_axis.title, class_="axis-title")] * bool(y_axis.title),
            tag("div", plot, class_="plot", style=margin),
            *[tag("p", x_axis.title, class_="axis-title across")] * bool(x_axis.title),
        ]
    )


def risk_shade(chance: float) -> int:
    """0 to 4, for the CSS classes `shade-0` to `shade-4`."""
    return bisect_right(_RISK_STEPS, chance)


def risk_legend_entries(shape: str = "") -> list[tuple[str, str]]:
    return [(f"{shape} shade-{shade}", name) for shade, name in enumerate(_RISK_NAMES)]


def pct(share: float) -> str:
    """A share of the chart's box, as a CSS or SVG percentage.

    >>> pct(0.5), pct(1 / 3)
    ('50%', '33.33%')
    """
    return f"{round(100 * share, 2):g}%"


def tooltip(text: str) -> Markup:
    """The tooltip of the SVG shape that holds it."""
    return tag("title", text)


def svg(description: str, *shapes: Markup, style: str | None = None) -> Markup:
    return tag("svg", *shapes, class_="drawing", role="img", aria_label=description, style=style)


def path_layer(*paths: Markup) -> Markup:
    """A layer whose coordinates run from 0 to 100 each way, since SVG paths take no percentages."""
    return tag("svg", *paths, viewBox="0 0 100 100", preserveAspectRatio="none", class_="stretched")


def path_point(x: float, y: float) -> str:
    """A point in a `path_layer`, from its shares of the box."""
    return f"{round(100 * x, 2):g},{round(100 * y, 2):g}"


def legend(entries: Iterable[tuple[str, str]], title: str = "") -> Markup:
    """Each entry is the classes of a swatch, and what it stands for."""
    swatches = [tag("span", tag("span", class_=f"swatch {classes}"), text) for classes, text in entries]
    return tag("p", *[tag("span", title, class_="title")] * bool(title), *swatches, class_="legend")


def shortened(text: object, longest: int) -> str:
    """
    >>> shortened("Brindlemere Royal Infirmary", 18)
    'Brindlemere Royal…'
    """
    whole = str(text)
    return whole if len(whole) <= longest else whole[: longest - 1].rstrip() + "…"
