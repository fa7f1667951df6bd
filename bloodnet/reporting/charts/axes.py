"""Round ticks, and the frame that the line and column charts share."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from markupsafe import Markup

from bloodnet.reporting.charts.markup import at, drawing, tag

_SUFFIXES = ((1e9, "bn"), (1e6, "M"), (1e3, "k"))


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: Mapping[float, str]
    title: str = ""

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        return (value - self.low) / (self.high - self.low) if self.high > self.low else 0.5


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


def framed(description: str, across: Axis, up: Axis, shapes: Iterable[Markup], height: int) -> Markup:
    """The shapes, over grid lines and with both axes labelled. `height` is in pixels."""
    frame = []
    for value, text in up.ticks.items():
        y = at(1 - up.share(value))
        frame.append(tag("line", x2="100%", y1=y, y2=y, class_="grid"))
        frame.append(tag("text", text, y=y, dx=-8, dy=4, text_anchor="end"))
    for value, text in across.ticks.items():
        share = across.share(value)
        # A long label at either end is turned inwards, or it would pass the edge of the page.
        anchor = {0.0: "start", 1.0: "end"}.get(share, "middle") if len(text) > 5 else "middle"
        lines = [tag("tspan", line, x=at(share), dy="1.3em") for line in text.split("\n")]
        frame.append(tag("text", *lines, y="100%", text_anchor=anchor, class_="across"))
    margin = f"padding-left:{max(map(len, up.ticks.values())) + 1.5}ch"
    label_lines = max((text.count("\n") + 1 for text in across.ticks.values()), default=1)
    margin += f";padding-bottom:{1.3 * label_lines + 0.7:g}em"
    plot = drawing(description, *frame, *shapes, style=f"height:{height}px")
    return Markup().join(
        [
            *[tag("p", up.title, class_="axis-title")] * bool(up.title),
            tag("div", plot, class_="plot", style=margin),
            *[tag("p", across.title, class_="axis-title across")] * bool(across.title),
        ]
    )
