"""A plan's link flows, split into flows along paths.

Each supply is followed back toward the origins as a batch. At each facility, the batches that leave it are
laid end to end, and so are the flows that arrive. A batch is cut wherever one arriving flow ends and the next
begins, and each part goes back over its own link.
"""

import numpy as np

from bloodnet.model.arrays import Floats, Ints, sums_at
from bloodnet.model.network import Network
from bloodnet.model.paths import Paths
from bloodnet.model.plan import Plan
from bloodnet.model.reach import spread

_ROUNDING = 1e-10  # of all that passes through a facility


def split_into_paths(plan: Plan) -> tuple[Paths, Floats]:
    """The paths that carry flow, by demand point, and the flow x_p that enters each.

    Many splits give the same link flows. This one has at most one path for each link and demand point.
    """
    network, links = plan.network, plan.network.links
    flow, depth = _without_cycles(network, plan.flow)
    points = np.flatnonzero((plan.supply > 0) & (depth[network.demand_points.facility] > 0))
    # For each batch: where it is, its units there, whom it supplies, and the last step that it took.
    at, units, point, step = (
        network.demand_points.facility[points],
        plan.supply[points],
        points,
        -np.ones_like(points),
    )
    # For each step: its link, and the step that comes after it on the path, or −1.
    step_link, next_step = np.empty(0, np.intp), np.empty(0, np.intp)
    for layer in range(depth.max(initial=0), 0, -1):
        here, waiting = np.flatnonzero(depth[at] == layer), np.flatnonzero(depth[at] != layer)
        if not len(here):
            continue
        into = np.flatnonzero((flow > 0) & (sums_at(at[here], units[here], len(depth)) > 0)[links.head])
        batch, link, share = _matched(
            at[here], units[here], links.head[into], (flow * links.multiplier)[into]
        )
        batch, link, new_steps = here[batch], into[link], len(step_link) + np.arange(len(batch))
        step_link, next_step = np.append(step_link, link), np.append(next_step, step[batch])
        at, step = np.append(at[waiting], links.tail[link]), np.append(step[waiting], new_steps)
        units = np.append(units[waiting], units[batch] * share / links.multiplier[link])
        point = np.append(point[waiting], point[batch])
    order = np.lexsort([step_link[step], point])
    return Paths.from_links(network, *_routes(step[order], step_link, next_step), point[order]), units[order]


def _matched(left_at: Ints, leaving: Floats, arrived_at: Ints, arriving: Floats) -> tuple[Ints, Ints, Floats]:
    """Pairs of a batch that leaves a facility and a flow that arrives there, and the batch's share in each.

    >>> here = np.zeros(2, np.intp)
    >>> [part.tolist() for part in _matched(here, np.array([2.0, 2]), here, np.array([1.0, 3]))]
    [[0, 0, 1], [0, 1, 1], [0.5, 0.5, 1.0]]
    """
    batches, start, end = _end_to_end(left_at, leaving)
    flows, flow_start, flow_end = _end_to_end(arrived_at, arriving)
    # A batch takes no part of a flow that it overlaps only by rounding.
    margin = np.minimum(_ROUNDING, (end - start) / 2)
    lowest = np.searchsorted(arrived_at[flows], left_at[batches], "left")
    highest = np.searchsorted(arrived_at[flows], left_at[batches], "right") - 1
    first = np.clip(np.searchsorted(flow_end, start + margin, "right"), lowest, highest)
    last = np.clip(np.searchsorted(flow_end, end - margin, "left"), first, highest)
    count = last - first + 1
    batch = np.repeat(np.arange(len(count)), count)
    flow = first[batch] + np.arange(len(batch)) - (np.cumsum(count) - count)[batch]
    overlap = np.minimum(end[batch], flow_end[flow]) - np.maximum(start[batch], flow_start[flow])
    overlap[count[batch] == 1] = 1.0
    real = overlap > 0
    batch, flow, overlap = batch[real], flow[real], overlap[real]
    return batches[batch], flows[flow], overlap / sums_at(batch, overlap, len(count))[batch]


def _end_to_end(facility: Ints, amount: Floats) -> tuple[Ints, Floats, Floats]:
    """The amounts' order by facility, and where each begins and ends. The nth facility's fill [n, n + 1]."""
    order = np.argsort(facility, kind="stable")
    facility, share = facility[order], (amount / np.bincount(facility, amount)[facility])[order]
    is_last = np.append(facility[1:] != facility[:-1], True)
    before = np.cumsum(is_last) - is_last
    # Taking 1 away after each facility keeps the sum small, and so keeps its last digits.
    end = np.where(is_last, 1.0, np.clip(np.cumsum(share - is_last), 0.0, 1.0)) + before
    return order, np.append(0.0, end[:-1]), end


def _routes(first_step: Ints, step_link: Ints, next_step: Ints) -> tuple[Ints, Ints]:
    """The `offsets` and `link` of the paths that begin with these steps."""
    path, step, layers = np.arange(len(first_step)), first_step, []
    lengths = np.zeros(len(path), np.intp)
    while len(path):
        layers.append((path, step_link[step]))
        lengths[path] += 1
        goes_on = next_step[step] >= 0
        path, step = path[goes_on], next_step[step[goes_on]]
    offsets = np.append(0, np.cumsum(lengths))
    link = np.empty(offsets[-1], np.intp)
    for position, (path, links) in enumerate(layers):
        link[offsets[path] + position] = links
    return offsets, link


def _without_cycles(network: Network, flow: Floats) -> tuple[Floats, Ints]:
    """The flow that comes from the origins, and for each facility the most links that it takes to get there.

    Blood that goes round and round is on no path. The solvers leave none, but other plans may.
    """
    links, is_origin = network.links, network.facilities.is_origin
    while True:
        flow = flow * spread(is_origin, links.tail[flow > 0], links.head[flow > 0])[links.tail]
        depth, left = np.zeros(len(is_origin), np.intp), np.flatnonzero(flow > 0)
        while len(left):
            depth[links.head[left]] += 1
            is_fed = np.bincount(links.head[left], minlength=len(depth)) > 0
            if (onward := is_fed[links.tail[left]]).all():
                break
            left = left[onward]
        else:
            return flow, depth
        # Each link that is left follows another, so walking back along them must come round.
        link_into = dict(zip(links.head[left].tolist(), left.tolist(), strict=True))
        walk = [int(left[0])]
        while (link := link_into[links.tail[walk[-1]]]) not in walk:
            walk.append(link)
        cycle = walk[walk.index(link) :]
        flow[cycle] -= flow[cycle].min()
