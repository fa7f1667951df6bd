"""The flow through the tiers, with waste leaving it. Small facilities are grouped."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Ints
from bloodnet.model.network import KINDS
from bloodnet.model.plan import Plan
from bloodnet.reporting.figures import number
from bloodnet.reporting.style import BLUE, GREY, INK, VERMILION, Chart, chart, label

_NODES_A_TIER = 7
_TOO_LITTLE_TO_DRAW = 0.03  # of all waste
_HEIGHT, _MARGIN, _PAD = 560, 36, 16
_TIER_NAMES = ("Origins", "Collection", "Centers", "Labs", "Storage", "Distribution", "Hospitals")


@dataclass
class _Node:
    name: str
    tier: int
    colour: str
    size: float = 0.0
    middle: float = 0.0  # from the top, as a share of the height


def sankey(plan: Plan) -> Chart | None:
    if not plan.collected:
        return None
    nodes, node_of = _grouped_facilities(plan)
    bands = _bands(plan, nodes, node_of)
    tiers = sorted({node.tier for node in nodes if node.size})
    _stack(nodes, bands, tiers)
    # The last gap is wider, because the labels of both its tiers stand in it.
    across = {tier: place / (len(tiers) - 0.2) for place, tier in enumerate(tiers)} | {tiers[-1]: 1.0}
    middles = np.array([node.middle for node in nodes])
    bands = bands.iloc[np.lexsort((middles[bands["target"]], middles[bands["source"]]))]
    # Plotly leaves out a node that has no band, and would then give the others the wrong places.
    drawn = np.union1d(bands["source"], bands["target"])
    shown = [nodes[place] for place in drawn]
    trace = {
        "type": "sankey",
        "arrangement": "fixed",
        "valueformat": ",.4~r",
        "valuesuffix": " units",
        "textfont": {"size": 12, "color": INK, "shadow": "0 0 3px white, 0 0 3px white, 0 0 3px white"},
        "node": {
            "label": [label(node.name, 20 if node.tier < tiers[-1] else 26) for node in shown],
            "customdata": [label(node.name) for node in shown],
            "hovertemplate": "%{customdata}",
            "color": [node.colour for node in shown],
            # Plotly takes a position of exactly 0 for none.
            "x": [0.001 + 0.998 * across[node.tier] for node in shown],
            "y": [node.middle for node in shown],
            "align": "left",
            "pad": _PAD,
            "thickness": 10,
            "line": {"width": 0},
        },
        "link": {
            "sort": "input",
            "source": np.searchsorted(drawn, bands["source"]).tolist(),
            "target": np.searchsorted(drawn, bands["target"]).tolist(),
            "value": bands["units"].tolist(),
            "color": [
                "rgba(213,94,0,0.55)" if nodes[target].colour == VERMILION else "rgba(0,114,178,0.2)"
                for target in bands["target"]
            ],
            "hovertemplate": "%{source.customdata} → %{target.customdata}",
        },
    }
    headings = [
        {"x": x, "y": 1, "yshift": 8, "yanchor": "bottom", "showarrow": False, "font": {"color": GREY}}
        | {"text": f"<b>{_TIER_NAMES[tier]}</b>", "xanchor": "right" if x == 1 else "left"}
        for tier, x in across.items()
    ]
    margin = {"l": 8, "r": 8, "t": _MARGIN, "b": 12}
    return chart([trace], _HEIGHT, annotations=headings, margin=margin)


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
        if named > _NODES_A_TIER:
            # Beside thousands of others even the largest is a hairline, and naming it would say nothing.
            largest = handled[members[: _NODES_A_TIER - 1]]
            named = int(np.count_nonzero(largest >= 0.02 * handled[members].sum()))
        for facility in members[:named]:
            node_of[facility] = len(nodes)
            nodes.append(_Node(facilities.name[facility], tier, BLUE))
        if rest := len(members) - named:
            node_of[members[named:]] = len(nodes)
            nodes.append(_Node(f"{rest:,} others" if named else f"All {rest:,}", tier, GREY))
    return nodes, node_of


def _bands(plan: Plan, nodes: list[_Node], node_of: Ints) -> pd.DataFrame:
    """What arrives down the tiers, and what is lost on the way into each. Adds the nodes for those losses."""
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
        if waste[here].sum() < _TOO_LITTLE_TO_DRAW * plan.wasted:
            continue
        parts.append(
            pd.DataFrame({"source": source, "target": len(nodes), "units": waste})[
                here & (tier[source] < into)
            ]
        )
        nodes.append(_Node(f"Waste {number(waste[here].sum())}", int(into), VERMILION))
    bands = pd.concat(parts).query("units > 0").groupby(["source", "target"], as_index=False).sum()
    leaving, arriving = (np.bincount(bands[end], bands["units"], len(nodes)) for end in ("source", "target"))
    for node, size in zip(nodes, np.maximum(leaving, arriving), strict=True):
        node.size = size
    return bands


def _stack(nodes: list[_Node], bands: pd.DataFrame, tiers: list[int]) -> None:
    """Place each tier's nodes near those that feed them, to keep the bands from crossing; waste goes last."""
    height = _HEIGHT - _MARGIN - 12
    columns = [
        [place for place, node in enumerate(nodes) if node.tier == tier and node.size] for tier in tiers
    ]
    scale = min(
        (height - _PAD * (len(column) - 1)) / sum(nodes[p].size for p in column) for column in columns
    )

    def rank(place: int) -> tuple[int, float]:
        feeding = bands[bands["target"] == place]
        middles = [nodes[source].middle for source in feeding["source"]]
        near = float(np.average(middles, weights=feeding["units"])) if middles else 0.0
        return (BLUE, GREY, VERMILION).index(nodes[place].colour), near

    for column in columns:
        spare = height - scale * sum(nodes[place].size for place in column)
        gap = spare / max(len(column) - 1, 1)
        top = 0.0
        for place in sorted(column, key=rank):
            nodes[place].middle = (top + scale * nodes[place].size / 2) / height
            top += scale * nodes[place].size + gap
