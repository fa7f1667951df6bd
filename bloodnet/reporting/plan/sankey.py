"""A plan's Sankey diagram: the flow between tiers, with waste leaving it. Small facilities are grouped."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from markupsafe import Markup

from bloodnet.model.arrays import Floats, Ints
from bloodnet.model.network import KINDS
from bloodnet.model.plan import Plan
from bloodnet.reporting.charts import path_layer, path_point, pct, shortened, svg, tooltip
from bloodnet.reporting.formats import number
from bloodnet.reporting.markup import tag

_TIER_NAMES = ("Origins", "Collection", "Centers", "Labs", "Storage", "Distribution", "Hospitals")
# As shares of the box.
_GAP, _NODE_WIDTH, _RIGHT_MARGIN = 0.035, 0.009, 0.16
_LETTERS_ACROSS = 180  # how many letters of a label fill the box's width

_ROLES = ("facility", "group", "waste")  # in the order in which a tier stacks them
_NODES_PER_TIER = 7
_LEAST_WASTE_DRAWN = 0.03  # of all waste
_LEAST_NAMED = 0.02  # of a crowded tier's flow


@dataclass
class _Node:
    name: str
    tier: int  # a position in KINDS
    role: str
    size: float = 0.0  # units


def sankey(plan: Plan) -> Markup | None:
    nodes, node_of = _grouped_facilities(plan)
    bands = _bands(plan, nodes, node_of)
    if bands.empty:
        return None
    tiers = sorted({node.tier for node in nodes if node.size})
    spacing = (1 - _RIGHT_MARGIN) / (len(tiers) - 1)
    left = {tier: place * spacing for place, tier in enumerate(tiers)}
    top, scale = _stack(nodes, bands, tiers)
    shapes = [path_layer(*_band_shapes(nodes, bands.assign(height=bands["units"] * scale), left, top))]
    for tier, x in left.items():
        shapes.append(tag("text", _TIER_NAMES[tier], x=pct(x), dy=-10, class_="heading"))
    for node, y in zip(nodes, top, strict=True):
        if node.size:
            label_width = (_RIGHT_MARGIN if node.tier == tiers[-1] else spacing) - 2 * _NODE_WIDTH
            shapes.append(_node_shape(node, left[node.tier], y, node.size * scale, label_width))
    return svg("Flow of blood through the tiers", *shapes)


def _grouped_facilities(plan: Plan) -> tuple[list[_Node], Ints]:
    """The nodes, and each facility's node."""
    facilities, links = plan.network.facilities, plan.network.links
    count = len(facilities.id)
    handled = np.maximum(np.bincount(links.tail, plan.flow, count), np.bincount(links.head, plan.flow, count))
    nodes: list[_Node] = []
    node_of = np.zeros(count, dtype=np.intp)
    for tier, kind in enumerate(KINDS):
        members = np.flatnonzero((facilities.kind == kind) & (handled > 0))
        members = members[np.argsort(-handled[members], kind="stable")]
        named = len(members)
        if named > _NODES_PER_TIER:
            # Beside thousands of others even the largest is a hairline, and naming it would say nothing.
            largest = handled[members[: _NODES_PER_TIER - 1]]
            named = int(np.count_nonzero(largest >= _LEAST_NAMED * handled[members].sum()))
        for facility in members[:named]:
            node_of[facility] = len(nodes)
            nodes.append(_Node(facilities.name[facility], tier, "facility"))
        if rest := len(members) - named:
            node_of[members[named:]] = len(nodes)
            nodes.append(_Node(f"{rest:,} others" if named else f"All {rest:,}", tier, "group"))
    return nodes, node_of


def _bands(plan: Plan, nodes: list[_Node], node_of: Ints) -> pd.DataFrame:
    """The flows between nodes: `source` and `target` (positions in `nodes`), and `units`.

    Appends to `nodes` one for the waste on the way into each tier, and sets every node's size.
    """
    links, used = plan.network.links, plan.flow > 0
    source, target = node_of[links.tail[used]], node_of[links.head[used]]
    tier = np.array([node.tier for node in nodes])
    onward = tier[target] > tier[source]
    waste = plan.waste[used]
    parts = [pd.DataFrame({"source": source, "target": target, "units": plan.flow[used] - waste})[onward]]
    # A sideways link's loss is drawn as if on the way into the next tier in use.
    in_use = np.unique(tier)
    following = in_use[np.minimum(np.searchsorted(in_use, tier[source]) + 1, len(in_use) - 1)]
    lost_into = np.where(onward, tier[target], following)
    for into in np.unique(lost_into[waste > 0]):
        here = lost_into == into
        if waste[here].sum() < _LEAST_WASTE_DRAWN * plan.wasted:
            continue
        parts.append(
            pd.DataFrame({"source": source, "target": len(nodes), "units": waste})[
                here & (tier[source] < into)
            ]
        )
        nodes.append(_Node(f"Waste {number(waste[here].sum())}", int(into), "waste"))
    bands = pd.concat(parts).query("units > 0").groupby(["source", "target"], as_index=False).sum()
    leaving, arriving = (np.bincount(bands[end], bands["units"], len(nodes)) for end in ("source", "target"))
    for node, size in zip(nodes, np.maximum(leaving, arriving), strict=True):
        node.size = size
    return bands


def _stack(nodes: list[_Node], bands: pd.DataFrame, tiers: list[int]) -> tuple[Floats, float]:
    """Each node's top, and the height of one unit. Nodes go in barycentre order, so that few bands cross."""
    size = np.array([node.size for node in nodes])
    columns = [[n for n, node in enumerate(nodes) if node.tier == tier and node.size] for tier in tiers]
    scale = min((1 - _GAP * (len(column) - 1)) / size[column].sum() for column in columns)
    top = np.zeros(len(nodes))

    def rank(place: int) -> tuple[int, float]:
        feeding = bands[bands["target"] == place]
        middles = (top + scale * size / 2)[feeding["source"]]
        near = float(np.average(middles, weights=feeding["units"])) if len(feeding) else 0.0
        return _ROLES.index(nodes[place].role), near

    for column in columns:
        gap = (1 - scale * size[column].sum()) / max(len(column) - 1, 1)
        y = 0.0
        for place in sorted(column, key=rank):
            top[place] = y
            y += scale * size[place] + gap
    return top, scale


def _band_shapes(
    nodes: list[_Node], bands: pd.DataFrame, left: dict[int, float], top: Floats
) -> list[Markup]:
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
        shapes.append(tag("path", tooltip(text), d=f"M{upper}L{lower}Z", class_=classes))
    return shapes


def _curve(x0: float, y0: float, x1: float, y1: float) -> str:
    """A cubic Bézier curve that is level at both ends."""
    middle = (x0 + x1) / 2
    return f"{path_point(x0, y0)}C{path_point(middle, y0)} {path_point(middle, y1)} {path_point(x1, y1)}"


def _node_shape(node: _Node, x: float, y: float, height: float, label_width: float) -> Markup:
    colour = {"facility": "blue", "group": "grey", "waste": "vermilion"}[node.role]
    name = shortened(node.name, int(label_width * _LETTERS_ACROSS))
    return tag(
        "g",
        tooltip(f"{node.name} units" if node.role == "waste" else f"{node.name}: {number(node.size)} units"),
        tag(
            "rect", x=pct(x), y=pct(y), width=pct(_NODE_WIDTH), height=pct(max(height, 0.002)), class_=colour
        ),
        tag("text", name, x=pct(x + _NODE_WIDTH), y=pct(y + height / 2), dx=4, dy="0.35em", class_="label"),
        class_="node",
    )
