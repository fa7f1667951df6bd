"""A plan's flows, added up between a few nodes in each tier. Small facilities are grouped."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Ints
from bloodnet.model.network import KINDS
from bloodnet.model.plan import Plan
from bloodnet.reporting.formats import number

ROLES = ("facility", "group", "waste")  # in the order in which a tier stacks them
_NODES_A_TIER = 7
_TOO_LITTLE_TO_DRAW = 0.03  # of all waste


@dataclass
class Node:
    name: str
    tier: int  # a position in KINDS
    role: str
    size: float = 0.0  # units


def flows_between_tiers(plan: Plan) -> tuple[list[Node], pd.DataFrame]:
    """The nodes, and the bands: `source` and `target` (positions among the nodes), and `units`."""
    nodes, node_of = _grouped_facilities(plan)
    return nodes, _bands(plan, nodes, node_of)


def _grouped_facilities(plan: Plan) -> tuple[list[Node], Ints]:
    """The nodes, and each facility's node."""
    facilities, links = plan.network.facilities, plan.network.links
    count = len(facilities.id)
    handled = np.maximum(np.bincount(links.tail, plan.flow, count), np.bincount(links.head, plan.flow, count))
    nodes: list[Node] = []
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
            nodes.append(Node(facilities.name[facility], tier, "facility"))
        if rest := len(members) - named:
            node_of[members[named:]] = len(nodes)
            nodes.append(Node(f"{rest:,} others" if named else f"All {rest:,}", tier, "group"))
    return nodes, node_of


def _bands(plan: Plan, nodes: list[Node], node_of: Ints) -> pd.DataFrame:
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
        nodes.append(Node(f"Waste {number(waste[here].sum())}", int(into), "waste"))
    bands = pd.concat(parts).query("units > 0").groupby(["source", "target"], as_index=False).sum()
    leaving, arriving = (np.bincount(bands[end], bands["units"], len(nodes)) for end in ("source", "target"))
    for node, size in zip(nodes, np.maximum(leaving, arriving), strict=True):
        node.size = size
    return bands
