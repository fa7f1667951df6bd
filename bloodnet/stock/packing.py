"""From the second program's answer to whole units of exact expiry."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.night import Lots, Night

Move = tuple[int, int, int]  # lane, group, and band or life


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
    wanted = _without_circles(night, {move: float(planned[move]) for move in moves})
    unsent = {move: int(units + 1e-6) for move, units in wanted.items()}
    remainder = {move: units - unsent[move] for move, units in wanted.items() if units - unsent[move] > 1e-6}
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
    rows = sorted((*lot, units) for lot, units in _without_circles(night, dict(packer.sent)).items())
    return Shipments(*np.array(rows, int).reshape(-1, 4).T)


def _without_circles(night: Night, moves: Mapping[Move, float]) -> dict[Move, float]:
    """Cancel units of one kind that would come back to where they started on the same morning."""
    left, tail, head = dict(moves), night.lane_from.tolist(), night.lane_to.tolist()
    circling = [move for move in moves if night.lanes.days[move[0]] == 0]
    while circling:
        onward = {(tail[move[0]], *move[1:]): move for move in circling}
        going_on = [move for move in circling if (head[move[0]], *move[1:]) in onward]
        if len(going_on) == len(circling):  # every move leads to another, so following them must repeat
            path, move = [], circling[0]
            while move not in path:
                path.append(move)
                move = onward[head[move[0]], *move[1:]]
            circle = path[path.index(move) :]
            least = min(left[move] for move in circle)
            left.update({move: left[move] - least for move in circle})
        circling = [move for move in going_on if left[move] > 0]
    return {move: units for move, units in left.items() if units > 0}


class _Packer:
    def __init__(self, night: Night, lots: Lots, bands: Ints, room: Floats) -> None:
        self._night, self._room = night, room.copy()
        self._is_limited = night.lanes.room(room, 1)[:, 0] < np.inf
        self._on_hand: dict[tuple[int, int, int], Counter[int]] = defaultdict(Counter)
        self.sent: Counter[Move] = Counter()
        lots = lots.only(lots.is_sure)
        band = np.searchsorted(bands, lots.life, side="right") - 1
        for shelf, group, at, life, units in (
            np.column_stack([lots.shelf, lots.group, band, lots.life, lots.units]).astype(int).tolist()
        ):
            self._on_hand[shelf, group, at][life] += units

    def send_all(self, unsent: dict[Move, int]) -> None:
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
