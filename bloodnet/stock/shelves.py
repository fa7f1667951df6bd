"""What each shelf should expect after the morning's shipments: who may go short, and what may expire."""

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.counts import TINY, Counts, run_down, versions
from bloodnet.stock.night import Lots, Night
from bloodnet.stock.orders import ORDER_COLUMNS
from bloodnet.stock.packing import Shipments
from bloodnet.stock.zones import Zones

SAMPLE_DAYS = 1000  # versions of today that are played out, where substitutes leave no formula
SHELVES_AT_ONCE = 100
LIKELY_TO_EXPIRE = 0.25  # of a lot's units, or half a unit, for it to be listed


class Shelves:
    """`lots` includes today's collections. Arrays are [shelf, group] unless they say otherwise."""

    def __init__(self, night: Night, zones: Zones, lots: Lots, shipments: Shipments) -> None:
        self._night, self._zones = night, zones
        lane, group, life, units = shipments
        none = np.zeros(len(lane))
        sent = Lots(night.lane_from[lane], group, life, 0 * lane, -units.astype(float), none)
        received = Lots(night.lane_to[lane], group, life, night.lanes.days[lane], units.astype(float), none)
        after = lots.joined(sent).joined(received)
        self._lives = np.unique(after.life)
        on_hand = night.lots.only(night.lots.is_sure)
        self._on_hand, self._sent, self._received = map(self._by_life, (on_hand, sent, received))

        today = after.only(after.ready == 0)
        self.this_morning = self._by_life(today).sum(axis=-1)
        doubt = self._by_life(today._replace(units=today.variance)).sum(axis=-1)
        chance, short, self._substitutes_given = self._play_today(doubt)
        # [demand point, group]. A hospital that holds no stock shares the luck of the shelf that it draws on.
        mean, variance = night.problem.demand_mean[..., 0], night.problem.demand_variance[..., 0]
        is_served, shelf = night.point_is_served[:, :1], night.point_shelf
        asks = np.where(mean > 0, Counts(mean, variance).above(np.zeros(1)), 0)
        chance, short, total = (
            np.vstack([x, np.zeros(night.shape[1])])[shelf] for x in (chance, short, night.mean[..., 0])
        )
        self.stockout_probability = np.where(is_served, np.minimum(chance, asks), asks)
        self.expected_shortage = np.where(is_served, short * mean / np.maximum(total, TINY), mean)

        # What is still to come has no part in `expected_expiry`, but it does take its turn in the queue.
        held = self._on_hand + self._sent + self._received
        before, after_moves = self._expiry(np.stack([self._by_life(lots), self._by_life(after)]))
        self._expiry_unless_moved = before * self._on_hand / np.maximum(self._by_life(lots), TINY)
        self._expected_expiry = (after_moves * held.clip(0) / np.maximum(self._by_life(after), TINY)).sum(
            axis=-1
        )

    def table(self) -> pd.DataFrame:
        night, facilities = self._night, self._night.network.facilities
        points, groups = night.network.demand_points.facility, night.shape[1]

        def column(by_shelf: Floats | None, by_point: Floats | None = None) -> Floats:
            values = np.zeros((len(facilities.id), groups))
            for rows, part in ((night.facility, by_shelf), (points, by_point)):
                if part is not None:
                    values[rows] = part
            return values[listed].ravel()

        listed = np.union1d(night.facility, points)
        on_hand, received, sent = (
            column(np.abs(x.sum(axis=-1))) for x in (self._on_hand, self._received, self._sent)
        )
        week = night.mean[..., :7].mean(axis=-1)
        daily = column(week + self._zones.downstream(week), night.problem.demand_mean[..., :7].mean(axis=-1))
        columns = (
            np.repeat(facilities.id[listed], groups),
            night.group_names(np.tile(np.arange(groups), len(listed))),
            *(units.round().astype(int) for units in (on_hand, received, sent)),
            (on_hand + received - sent).clip(0) / np.where(daily > 0, daily, np.nan),
            column(None, self.stockout_probability).round(6),
            column(self._expected_expiry).round(6),
            daily,
            column(None, self.expected_shortage).round(6),
        )
        return pd.DataFrame(dict(zip(ORDER_COLUMNS["shelves"], columns, strict=True)))

    def expiring(self) -> pd.DataFrame:
        night, expected = self._night, self._expiry_unless_moved
        lot = np.nonzero(
            (self._on_hand > 0) & (expected >= np.minimum(LIKELY_TO_EXPIRE * self._on_hand, 0.5))
        )
        shelf, group, life = lot
        columns = (
            night.network.facilities.id[night.facility[shelf]],
            night.group_names(group),
            night.dates(self._lives[life] - 1),
            self._on_hand[lot].round().astype(int),
            expected[lot].round(6),
            np.minimum(-self._sent, self._on_hand)[lot].round().astype(int),
        )
        return pd.DataFrame(dict(zip(ORDER_COLUMNS["expiring"], columns, strict=True)))

    def _by_life(self, lots: Lots) -> Floats:
        units = np.zeros((*self._night.shape, len(self._lives)))
        np.add.at(units, (lots.shelf, lots.group, np.searchsorted(self._lives, lots.life)), lots.units)
        return units

    def _play_today(self, doubt: Floats) -> tuple[Floats, Floats, Floats]:
        """The chance of a shortage, the units short, and the units given to other groups' patients."""
        night, stock = self._night, self.this_morning
        mean, variance = night.mean[..., 0], night.variance[..., 0]
        demand = Counts(mean, variance)
        chance, short, given = demand.above(stock.round()), demand.excess(stock)[0], np.zeros(night.shape)
        is_sampled = (night.compatibility.may_receive.sum(axis=1) > 1) | (doubt > 0)
        sampled = np.flatnonzero(is_sampled.any(axis=1) & night.has_patients)
        for start in range(0, len(sampled), SHELVES_AT_ONCE):
            shelf = sampled[start : start + SHELVES_AT_ONCE]
            asked = versions(mean[shelf], variance[shelf], SAMPLE_DAYS)  # [shelf, version, group]
            there: Ints = stock[shelf, None].round().astype(int)
            if doubt[shelf].any():
                there = versions(stock[shelf], doubt[shelf], SAMPLE_DAYS, seed=1)
            issued = night.compatibility.issue(there, asked)
            chance[shelf] = np.where(is_sampled[shelf], (issued.short > 0).mean(axis=1), chance[shelf])
            short[shelf] = np.where(is_sampled[shelf], issued.short.mean(axis=1), short[shelf])
            given[shelf] = (issued.taken - np.minimum(there, asked)).mean(axis=1)
        return chance, short, given

    def _expiry(self, stock: Floats) -> Floats:
        """The units that are expected to expire, like `stock`: [case, shelf, group, life].

        A depot's units are wanted by the hospitals that it supplies, once those have used their own.
        """
        night, zones = self._night, self._zones
        own = np.array(night.demand_before(self._lives[None, None]))
        dispersion = (night.rate_variance + TINY) / (night.rate + TINY)
        own += (
            np.stack([self._substitutes_given, self._substitutes_given * dispersion])[..., None] * self._lives
        )
        expired = np.zeros(stock.shape)
        is_leaf = ~zones.is_depot
        expired[:, is_leaf] = _run_down(stock[:, is_leaf], own[:, is_leaf])

        def below(values: Floats) -> Floats:
            return np.stack([zones.downstream(part)[zones.depot] for part in values])

        supplied = stock[:, zones.depot] + below(stock - expired)
        pooled = _run_down(supplied, own[:, zones.depot] + below(own))
        # A hospital's own units go first, so what expires is the depot's, though it may be of a later date.
        lost, held = np.zeros(pooled.shape[:-1]), stock[:, zones.depot]
        for life in range(len(self._lives)):
            lost += pooled[..., life]
            pooled[..., life] = np.minimum(lost, held[..., life])
            lost -= pooled[..., life]
        expired[:, zones.depot] = pooled
        return expired


def _run_down(stock: Floats, demand: Floats) -> Floats:
    """`demand` is the mean and the variance of all demand until each life ends: [2, shelf, group, life]."""
    mean, variance = (np.broadcast_to(moment, stock.shape) for moment in demand)
    is_at_risk: Flags = (stock.cumsum(axis=-1) > mean - 4 * np.sqrt(variance)) & (stock > 0)
    rows = is_at_risk.any(axis=-1)
    expired = np.zeros(stock.shape)
    by_period = (np.diff(moment[rows], prepend=0) for moment in (mean, variance))
    expired[rows] = run_down(stock[rows], *by_period).expired
    return expired
