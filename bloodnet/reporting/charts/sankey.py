"""The flow through the tiers, with waste leaving it."""

import numpy as np
import pandas as pd
from markupsafe import Markup

from bloodnet.model.arrays import Floats
from bloodnet.model.plan import Plan
from bloodnet.reporting.charts.markup import at, drawing, hover, point, shortened, stretched, tag
from bloodnet.reporting.charts.tiers import ROLES, Node, flows_between_tiers
from bloodnet.reporting.formats import number

_TIER_NAMES = ("Origins", "Collection", "Centers", "Labs", "Storage", "Distribution", "Hospitals")
# As shares of the box.
_GAP, _NODE_WIDTH, _LAST_LABELS = 0.035, 0.009, 0.16
_LETTERS_ACROSS = 180  # how many letters of a label fill the box's width


def sankey(plan: Plan) -> Markup | None:
    nodes, bands = flows_between_tiers(plan)
    if bands.empty:
        return None
    tiers = sorted({node.tier for node in nodes if node.size})
    spacing = (1 - _LAST_LABELS) / (len(tiers) - 1)
    left = {tier: place * spacing for place, tier in enumerate(tiers)}
    top, scale = _stack(nodes, bands, tiers)
    shapes = [stretched(*_band_shapes(nodes, bands.assign(height=bands["units"] * scale), left, top))]
    for tier, x in left.items():
        shapes.append(tag("text", _TIER_NAMES[tier], x=at(x), dy=-10, class_="heading"))
    for node, y in zip(nodes, top, strict=True):
        if node.size:
            room = (_LAST_LABELS if node.tier == tiers[-1] else spacing) - 2 * _NODE_WIDTH
            shapes.append(_node_shape(node, left[node.tier], y, node.size * scale, room))
    return drawing("Flow of blood through the tiers", *shapes)


def _stack(nodes: list[Node], bands: pd.DataFrame, tiers: list[int]) -> tuple[Floats, float]:
    """Each node's top, and the height of one unit. A node stands near its sources, so few bands cross."""
    size = np.array([node.size for node in nodes])
    columns = [[n for n, node in enumerate(nodes) if node.tier == tier and node.size] for tier in tiers]
    scale = min((1 - _GAP * (len(column) - 1)) / size[column].sum() for column in columns)
    top = np.zeros(len(nodes))

    def rank(place: int) -> tuple[int, float]:
        feeding = bands[bands["target"] == place]
        middles = (top + scale * size / 2)[feeding["source"]]
        near = float(np.average(middles, weights=feeding["units"])) if len(feeding) else 0.0
        return ROLES.index(nodes[place].role), near

    for column in columns:
        gap = (1 - scale * size[column].sum()) / max(len(column) - 1, 1)
        y = 0.0
        for place in sorted(column, key=rank):
            top[place] = y
            y += scale * size[place] + gap
    return top, scale


def _band_shapes(nodes: list[Node], bands: pd.DataFrame, left: dict[int, float], top: Floats) -> list[Markup]:
    # In this order, the bands at each node are stacked as their other ends are.
    bands = bands.iloc[np.lexsort((top[bands["target"]], top[bands["source"]]))]
    start, end = (
        top[bands[side]] + bands.groupby(side)["height"].cumsum() - bands["height"]
        for side in ("source", "target")
    )
    shapes = []
    for band, y0, y1 in zip(bands.to_dict("records"), start, end, strict=True):
        source, target, height = nodes[band["source"]], nodes[band["target"]], band["height"]
        x0, x1 = left[source.tier] + _NODE_WIDTH, left[target.tier]
        upper, lower = _curve(x0, y0, x1, y1), _curve(x1, y1 + height, x0, y0 + height)
        lost = target.role == "waste"
        text = f"{source.name} → {'waste' if lost else target.name}: {number(band['units'])} units"
        classes = f"mark band {'vermilion' if lost else 'blue'}"
        shapes.append(tag("path", hover(text), d=f"M{upper}L{lower}Z", class_=classes))
    return shapes


def _curve(x0: float, y0: float, x1: float, y1: float) -> str:
    """Level at both of its ends."""
    middle = (x0 + x1) / 2
    return f"{point(x0, y0)}C{point(middle, y0)} {point(middle, y1)} {point(x1, y1)}"


def _node_shape(node: Node, x: float, y: float, height: float, room: float) -> Markup:
    colour = {"facility": "blue", "group": "grey", "waste": "vermilion"}[node.role]
    name = shortened(node.name, int(room * _LETTERS_ACROSS))
    return tag(
        "g",
        hover(f"{node.name} units" if node.role == "waste" else f"{node.name}: {number(node.size)} units"),
        tag("rect", x=at(x), y=at(y), width=at(_NODE_WIDTH), height=at(max(height, 0.002)), class_=colour),
        tag("text", name, x=at(x + _NODE_WIDTH), y=at(y + height / 2), dx=4, dy="0.35em", class_="label"),
        class_="node",
    )
