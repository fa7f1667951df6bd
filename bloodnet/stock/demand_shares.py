"""Which shelves each hospital's demand falls on.

One that holds stock uses its own. One that holds none fills its open paths in turn, cheapest first, and
fetches the rest over its cheapest urgent link. What can pass neither way falls on no shelf.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.model.network import Network
from bloodnet.stock.distributions import NegativeBinomial
from bloodnet.stock.paths import NONE, Paths, on_demand_paths, shelf_positions
from bloodnet.stock.planner.params import TINY, TOLERANCE


class UrgentLinks(NamedTuple):
    """The links over which a hospital can fetch a unit for a patient, cheapest first. Each is [link]."""

    point: Ints  # the demand point
    source: Ints  # the shelf
    cost: Floats

    @property
    def is_cheapest(self) -> Flags:
        """Of its hospital's."""
        return np.isin(np.arange(len(self.point)), np.unique(self.point, return_index=True)[1])


class DemandShares(NamedTuple):
    """A row for each way in which a hospital is served, the first choices first."""

    point: Ints  # [way]
    shelf: Ints
    share: Floats  # [way, day]: of the hospital's expected demand

    def by_point(self, points: int) -> Floats:
        """[demand point, day]: the share that falls on some shelf."""
        total = np.zeros((points, self.share.shape[1]))
        np.add.at(total, self.point, self.share)
        return total


def points_at(network: Network, facility: Ints) -> Ints:
    """Each facility's position among the demand points, or NONE."""
    return pd.Index(network.demand_points.facility).get_indexer(pd.Index(facility))


def demand_shares(
    network: Network, urgent: UrgentLinks, forecast: Floats, link_capacity: Floats
) -> DemandShares:
    """`forecast` is [mean and variance, demand point, day], for all groups together."""
    own, days = shelf_positions(network)[network.demand_points.facility], forecast.shape[-1]
    holders, paths = np.flatnonzero(own != NONE), on_demand_paths(network)
    drawing = points_at(network, paths.end)
    on_paths = DemandShares(drawing, paths.source, _path_shares(paths, drawing, forecast, link_capacity))
    is_used = urgent.is_cheapest & (own[urgent.point] == NONE)
    rest = (1 - on_paths.by_point(len(own))[urgent.point[is_used]]).clip(0)
    ways: tuple[tuple[Any, ...], ...] = (
        (holders, own[holders], np.ones((len(holders), days))),
        on_paths,
        (urgent.point[is_used], urgent.source[is_used], rest),
    )
    return DemandShares(*map(np.concatenate, zip(*ways, strict=True)))


def _path_shares(paths: Paths, drawing: Ints, forecast: Floats, link_capacity: Floats) -> Floats:
    """[path, day]. Of a demand D, a path takes the share (E(D − c)⁺ − E(D − c − room)⁺) / E(D).

    Here c is the room on the hospital's cheaper paths. Hospitals that share a link take it in turn.
    """
    days = forecast.shape[-1]
    shares, free = np.zeros((len(paths), days)), link_capacity[:, :days].copy()
    for point in np.unique(drawing):
        own, moments = np.flatnonzero(drawing == point), forecast[:, point]
        links = np.unique(np.concatenate([paths.chains[path] for path in own]))
        left, offered, waiting = free[links], np.zeros(days), np.ones(days)
        for path in own:
            chain = list(paths.chains[path])
            legs = np.searchsorted(links, chain)
            room = np.floor(left[legs].min(axis=0) + TINY).clip(0)
            left[legs] -= np.where(np.isinf(room), 0, room)
            offered += room
            beyond = _share_beyond(moments, offered)
            shares[path], waiting = waiting - beyond, beyond
            free[chain] -= shares[path] * moments[0]
    return shares


def _share_beyond(moments: Floats, room: Floats) -> Floats:
    """[day]: E(D − room)⁺ / E(D)."""
    share, is_limited = 1.0 * (room < 1), (room >= 1) & np.isfinite(room)
    if is_limited.any():
        mean, variance = moments[:, is_limited]
        excess = NegativeBinomial(mean, variance).loss(room[is_limited])[0]
        share[is_limited] = np.where(excess > TOLERANCE, excess / np.maximum(mean, TINY), 0)
    return np.asarray(share, float)
