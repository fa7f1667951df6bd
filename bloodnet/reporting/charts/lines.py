"""A line chart."""

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from bloodnet.reporting.charts.axes import Axis, framed
from bloodnet.reporting.charts.markup import at, hover, legend, point, stretched, tag

_COLOURS = ("blue", "vermilion", "green", "orange", "purple", "sky", "ink")
_LOOKS = [f"{colour} {dash}" for dash in ("solid", "dashed", "dotted") for colour in _COLOURS]
MOST_LINES = len(_LOOKS)
_MOST_DOTS = 200  # on one line; the line itself passes through every point


@dataclass(frozen=True)
class Line:
    x: Sequence[float]
    y: Sequence[float]
    hovers: Sequence[str]
    name: str = ""
    labels: Sequence[str] = ()  # written beside the points


def line_chart(
    description: str, lines: Sequence[Line], across: Axis, up: Axis, height: int, legend_title: str = ""
) -> Markup:
    looks = list(zip(_LOOKS, lines, strict=False))
    shapes = [tag("g", *_shapes(line, across, up), class_=look) for look, line in looks]
    keys = [(f"stroke {look}", line.name) for look, line in looks if line.name]
    plot = framed(description, across, up, shapes, height)
    return plot + legend(keys, legend_title) if keys else plot


def _shapes(line: Line, across: Axis, up: Axis) -> list[Markup]:
    places = [(across.share(x), 1 - up.share(y)) for x, y in zip(line.x, line.y, strict=True)]
    corners = " ".join(dict.fromkeys(point(x, y) for x, y in places))
    shapes = [stretched(tag("polyline", points=corners, class_="line"))]
    radius = 3.5 if len(places) < 15 else 1.5
    for (x, y), text in list(zip(places, line.hovers, strict=True))[:: 1 + len(places) // _MOST_DOTS]:
        shapes.append(tag("circle", hover(text), cx=at(x), cy=at(y), r=radius, class_="mark dot"))
    labelled: list[tuple[float, float]] = []
    for (x, y), text in zip(places, line.labels, strict=False):
        if all(abs(x - other_x) > 0.08 or abs(y - other_y) > 0.06 for other_x, other_y in labelled):
            labelled.append((x, y))
            shapes.append(tag("text", text, x=at(x), y=at(y), dx=5, dy=-7, class_="label"))
    return shapes
