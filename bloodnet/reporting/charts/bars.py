"""A list of bars. A bar's name and figure stand above it, so that nothing is cut on a phone."""

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from bloodnet.reporting.charts.markup import at, tag


@dataclass(frozen=True)
class Bar:
    name: str
    value: float
    figure: str  # the value, as it is written
    note: str = ""
    colour: str = "blue"


def bar_chart(bars: Sequence[Bar], whole: float = 0) -> Markup:
    """A bar of the full width stands for `whole`, or for the largest value if that is more."""
    longest = max([whole, *(bar.value for bar in bars)]) or 1
    return tag("ul", *(_row(bar, max(bar.value, 0) / longest) for bar in bars), class_="bars")


def _row(bar: Bar, length: float) -> Markup:
    return tag(
        "li",
        tag("span", bar.name, class_="name"),
        tag("span", bar.figure, class_="amount"),
        tag("span", tag("span", class_=f"mark {bar.colour}", style=f"width:{at(length)}"), class_="track"),
        *[tag("small", bar.note)] * bool(bar.note),
        title=f"{bar.name}: {bar.figure}",
    )
