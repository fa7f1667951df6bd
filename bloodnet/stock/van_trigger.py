"""Which paid vans the order-up-to rule sends. It looks at all the products that a van carries.

a van goes if:            lacking ≥ trigger × level at a shelf on its way, or the need is pressing
its round also calls if:  lacking ≥ TOP_UP_SHARE × trigger × level
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from bloodnet.stock.planner.params import TOP_UP_SHARE

Lane = tuple[str, ...]  # link ids, which mean the same to every product


class VanNeed(NamedTuple):
    """What one product's shelf asks of the paid lane that usually supplies it, in units."""

    lane: Lane
    rounds: frozenset[str]  # that the lane is on
    lacking: float
    level: float
    is_pressing: bool


def lanes_served(needs: Iterable[VanNeed], trigger: float) -> set[Lane]:
    """
    >>> north = frozenset({"North"})
    >>> needs = [VanNeed((name,), north, lacks, 10, False) for name, lacks in zip("ABC", (4, 2, 1))]
    >>> sorted(lanes_served(needs, 0.4)), lanes_served(needs, 0.5)
    ([('A',), ('B',)], set())
    """
    by_lane = defaultdict(list)
    for need in needs:
        by_lane[need.lane].append(need)

    def asks(lane: Lane, share: float) -> bool:
        lacking, level = (
            sum(each.lacking for each in by_lane[lane]),
            sum(each.level for each in by_lane[lane]),
        )
        return any(each.is_pressing for each in by_lane[lane]) or lacking >= max(share * level, 1)

    going = {name for lane, (need, *_) in by_lane.items() if asks(lane, trigger) for name in need.rounds}
    return {
        lane
        for lane, (need, *_) in by_lane.items()
        if asks(lane, TOP_UP_SHARE * trigger if need.rounds & going else trigger)
    }
