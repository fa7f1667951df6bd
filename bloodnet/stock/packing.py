"""From the second program's answer to whole units of exact expiry."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.night import Lots, Night


class Shipments(NamedTuple):
    lane: Ints
    group: Ints
    life: Ints
    units: Ints


def pack(night: Night, lots: Lots, bands: Ints, planned: Floats, room: Floats) -> Shipments:
    """`planned` is [lane, group, band]. Only units that are there are packed, within the [link, day] `room`.

    Each move is rounded down. Then those that lost most get a unit back, while their shelf lacks half a unit.
    """
    packer = _Packer(night, lots, bands, room)
    lane, group, band = np.nonzero(planned > 1e-6)
    # Within a band, the busiest hospital gets the oldest units.
    order = np.argsort(-night.rate[night.lane_to[lane], group], kind="stable")
    moves = list(zip(lane[order].tolist(), group[order].tolist(), band[order].tolist(), strict=True))
    unsent = {move: int(planned[move] + 1e-6) for move in moves}
    remainder = {move: planned[move] - unsent[move] for move in moves if planned[move] - unsent[move] > 1e-6}
    packer.send_all(unsent)

    lacking: dict[tuple[int, int | None], float] = defaultdict(float)
    for move, part in remainder.items():
        for key in ((night.lane_to[move[0]], move[1]), (night.lane_to[move[0]], None)):
            lacking[key] += part
    for move in sorted(remainder, key=lambda move: -remainder[move]):
        keys = (night.lane_to[move[0]], move[1]), (night.lane_to[move[0]], None)
        if max(lacking[key] for key in keys) >= 0.499 and packer.send(*move, 1):
            for key in keys:
                lacking[key] -= 1
    packer.send_all(unsent)
    rows = sorted((*lot, units) for lot, units in packer.sent.items())
    return Shipments(*np.array(rows, int).reshape(-1, 4).T)


class _Packer:
    def __init__(self, night: Night, lots: Lots, bands: Ints, room: Floats) -> None:
        self._night, self._room = night, room.copy()
        self._is_limited = night.lanes.room(room, 1)[:, 0] < np.inf
        self._on_hand: dict[tuple[int, int, int], Counter[int]] = defaultdict(Counter)
        self.sent: Counter[tuple[int, int, int]] = Counter()
        lots = lots.only(lots.is_sure)
        band = np.searchsorted(bands, lots.life, side="right") - 1
        for shelf, group, at, life, units in (
            np.column_stack([lots.shelf, lots.group, band, lots.life, lots.units]).astype(int).tolist()
        ):
            self._on_hand[shelf, group, at][life] += units

    def send_all(self, unsent: dict[tuple[int, int, int], int]) -> None:
        """Go round again while anything moves, since a shelf may pass on what it has just received."""
        is_moving = True
        while is_moving:
            is_moving = False
            for move, units in unsent.items():
                if units and (sent := self.send(*move, units)):
                    unsent[move], is_moving = units - sent, True

    def send(self, lane: int, group: int, band: int, units: int) -> int:
        """Returns how many could be sent."""
        night = self._night
        on_hand = self._on_hand[night.lane_from[lane], group, band]
        units = left = min(units, on_hand.total())
        if self._is_limited[lane]:
            units = left = max(int(min(units, self._room[night.lanes.legs(lane)].min() + 1e-9)), 0)
            self._room[night.lanes.legs(lane)] -= units
        for life in sorted(on_hand):
            if taken := min(left, on_hand[life]):
                on_hand[life] -= taken
                self.sent[lane, group, life] += taken
                left -= taken
                if night.lanes.days[lane] == 0:
                    self._on_hand[night.lane_to[lane], group, band][life] += taken
        return units
